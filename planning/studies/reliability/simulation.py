"""A reliability plan as the years that `adequacy` simulates."""

import numpy as np

from planning.adequacy.chronology import USUAL_REPAIR_HOURS, Tie, Year
from planning.adequacy.net_load import Limit
from planning.adequacy.production import FIGURES
from planning.cases import Case
from planning.pareto.archive import Point
from planning.runtime.caches import remembered
from planning.studies.base.fleet import areas_in, serves
from planning.studies.base.simulating import Simulator, repair_notes, simulated_unit
from planning.studies.reliability.check import durations
from planning.studies.reliability.fixed_outages import first_hour_of, limits_of
from planning.studies.reliability.net_load import weather_years
from planning.studies.reliability.rows import tables_of
from planning.studies.reliability.rules import peaks_mw


def years_of(case: Case, point: Point) -> list[Year]:
    return _years(case, np.asarray(point.plan, np.int64).tobytes())


@remembered(1)
def _years(case: Case, plan: bytes) -> list[Year]:
    tables = tables_of(case)
    areas = areas_in(tables.load)
    places = {area: place for place, area in enumerate(areas)}
    ties = [
        Tie(
            name=tie.name,
            from_area=places[tie.from_area],
            to_area=places[tie.to_area],
            capacity_mw=tie.capacity_mw,
            reverse_mw=tie.capacity_mw if tie.reverse_mw is None else tie.reverse_mw,
            forced_outage_rate=tie.forced_outage_rate,
            mttr_hours=tie.mttr_hours or USUAL_REPAIR_HOURS,
        )
        for tie in tables.ties
    ]
    deviation = case.settings["load_uncertainty_pct"] / 100
    starts_by_year = np.frombuffer(plan, np.int64).reshape(len(tables.units), -1).T.tolist()
    years = []
    for row, peak_mw, starts, lengths in zip(tables.years, peaks_mw(case).tolist(), starts_by_year, durations(case)):
        units = []
        for unit, start, length in zip(tables.units, starts, lengths):
            if serves(unit, row.year):
                limits = limits_of(case, unit, row.year)
                if start:
                    limits += (Limit(first_hour_of(start), first_hour_of(start + length)),)
                units.append(simulated_unit(unit, places.get(unit.area or "", 0), limits))
        years.append(Year(row.year, peak_mw, weather_years(case), units, deviation, areas, ties))
    return years


def convolved(case: Case, point: Point) -> dict[str, np.ndarray]:
    return {name: point.detail[:, :, FIGURES.index(name)].sum(axis=1) for name in ("lole_hours", "eens_mwh")}


SIMULATOR = Simulator(years_of, convolved, lambda case: repair_notes(case.rows("units")))
