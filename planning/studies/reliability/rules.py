"""Which units serve when, and each year's peak. The checker and the search share this, `net_load` and `adequacy`."""

import numpy as np

from planning.cases import Case
from planning.runtime.caches import remembered
from planning.studies.base.fleet import in_net_load as in_net_load
from planning.studies.base.fleet import serves as serves
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.rows import tables_of


def peaks_mw(case: Case) -> np.ndarray:
    peaks = case.column("years", "peak_mw")
    return peaks * (1 + case.settings["load_growth_pct"] / 100) ** np.arange(len(peaks))


@remembered()
def thermal_in_service(case: Case) -> np.ndarray:
    """By year, week and unit: whether it is thermal and in service, maintenance aside."""
    year = case.column("years", "year")[:, None, None]
    week = np.arange(1, WEEKS + 1)[:, None]
    first = case.column("units", "first_year", -np.inf)
    last = case.column("units", "last_year", np.inf)
    begun = (year > first) | ((year == first) & (week >= case.column("units", "first_week")))
    return np.asarray(begun & (year <= last) & [not in_net_load(unit) for unit in tables_of(case).units])


def thermal_mw(case: Case, year_index: int) -> np.ndarray:
    """By week, the capacity of those units. No store charges beyond it."""
    return (thermal_in_service(case)[year_index] * case.column("units", "capacity_mw")).sum(axis=1)
