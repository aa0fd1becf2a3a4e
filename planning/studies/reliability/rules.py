"""Which units serve when, and each year's peak. The checker and the search share this, `net_load` and `adequacy`."""

from collections.abc import Sequence

import numpy as np

from planning.cases import Case
from planning.cases.fields import Row
from planning.runtime.caches import remembered
from planning.studies.reliability.fields import LOAD, WEEKS
from planning.studies.reliability.rows import UnitsRow, tables_of


def in_net_load(unit: UnitsRow) -> bool:
    """Whether it is wind, sun, a reservoir or a store, and so is taken off the load. The other units are thermal."""
    return unit.profile is not None or unit.weekly_energy_mwh is not None or unit.energy_mwh is not None


def areas_in(load: Sequence[Row]) -> tuple[str, ...]:
    """The names of the load's own columns. There are none if it has the one column `load`."""
    return () if not load or "load" in load[0]._fields else load[0]._fields[len(LOAD.fields) - 1 :]


def loads_in(hour: Row) -> Sequence[float]:
    """One row's load, or that of each area."""
    return hour[1:2] if hour._fields[1] == "load" else hour[len(LOAD.fields) - 1 :]


def serves(unit: UnitsRow, year: int) -> bool:
    """Whether it is in service at the end of that year."""
    return (unit.first_year is None or unit.first_year <= year) and (unit.last_year is None or year <= unit.last_year)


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
