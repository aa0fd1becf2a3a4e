"""An investment plan as the years that `adequacy` simulates: one for each stage."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from planning.adequacy.chronology import Unit, Year
from planning.adequacy.net_load import WEEKS, Limit
from planning.cases import Case
from planning.pareto.archive import Point
from planning.runtime.caches import remembered
from planning.studies.base.fleet import in_net_load
from planning.studies.base.simulating import Simulator, repair_notes, simulated_unit
from planning.studies.investment import rules
from planning.studies.investment.case import as_unit
from planning.studies.investment.maintenance import MaintainedFleet
from planning.studies.investment.rows import tables_of
from planning.system.year import WEEK_HOURS


def years_of(case: Case, point: Point) -> list[Year]:
    return [_year(case, stage, tuple(blocks)) for stage, blocks in enumerate(point.plan.tolist())]


@remembered(60)
def _year(case: Case, stage: int, blocks: rules.Configuration) -> Year:
    row = tables_of(case).stages[stage]
    deviation = case.settings["load_uncertainty_pct"] / 100
    return Year(row.year, row.peak_mw, rules.weather_years(case), list(_units(case, stage, blocks)), deviation)


def _units(case: Case, stage: int, blocks: rules.Configuration) -> Iterator[Unit]:
    """With the maintenance that the plan was scored with."""
    thermal, weeks = rules.thermal_and_loads(case, stage, blocks)
    hours = max(len(weather.load) for weather in rules.weather_years(case).values())
    edges = [*range(0, WEEKS * WEEK_HOURS, WEEK_HOURS), max(hours, WEEKS * WEEK_HOURS)]
    seen = Counter[str]()
    for unit, running in zip(thermal, MaintainedFleet(thermal, weeks).running):
        out = np.flatnonzero(~running).tolist()
        simulated = simulated_unit(unit, limits=(Limit(edges[out[0]], edges[out[-1] + 1]),) if out else ())
        seen[unit.name] += 1
        # Failures are drawn by name, so each block needs its own.
        yield simulated if seen[unit.name] == 1 else simulated._replace(name=f"{unit.name} (block {seen[unit.name]})")
    yield from map(simulated_unit, filter(in_net_load, rules.standing(case, stage, blocks)))


def convolved(case: Case, point: Point) -> dict[str, np.ndarray]:
    return {name: np.array([getattr(year, name) for year in point.detail]) for name in ("lole_hours", "eens_mwh")}


SIMULATOR = Simulator(
    years_of, convolved, lambda case: repair_notes([*case.rows("units"), *map(as_unit, case.rows("candidates"))])
)
