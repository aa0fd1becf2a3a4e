"""What stands in a stage, and a year's figures for it. The checker and the search share this.

A configuration is the number of blocks of each candidate that stand in a stage.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planning.adequacy.net_load import WEEKS, Weather
from planning.adequacy.production import ThermalFleet
from planning.adequacy.weekly_loads import MEASURES, LoadModel, Loads, Week, joined
from planning.cases import Case
from planning.runtime.caches import LruCache, remembered
from planning.studies.base.fleet import in_net_load, machine_of, read_weather_years, resource_of, serves
from planning.studies.investment.case import as_unit
from planning.studies.investment.maintenance import MaintainedFleet
from planning.studies.investment.rows import UnitsRow, tables_of

Configuration = tuple[int, ...]


class Year(NamedTuple):
    """The figures of each year of a stage. The first six are `production.FIGURES`, led by those of MEASURES."""

    lole_days: float
    lole_hours: float
    eens_mwh: float
    production_cost: float
    curtailed_mwh: float
    co2_t: float
    thermal_mwh: float


_SCORED: LruCache[Year] = LruCache(40_000)


def stage_years(case: Case) -> list[range]:
    firsts = [stage.year for stage in tables_of(case).stages]
    return list(map(range, firsts, [*firsts[1:], firsts[-1] + case.settings["last_stage_years"]]))


@remembered()
def block_ranges(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """The fewest and the most blocks that can stand, by stage and candidate."""
    tables = tables_of(case)
    years = case.column("stages", "year")
    begun = years[:, None] >= case.column("candidates", "first_year", 0)
    most = np.where(begun, case.column("candidates", "max_new"), 0).astype(np.int64)
    fewest = np.zeros_like(most)
    places = {candidate.name: place for place, candidate in enumerate(tables.candidates)}
    for row in tables.decided:
        place = places[row.name]
        fewest[years >= row.year, place] = fewest[years >= row.year, place].clip(row.blocks)
        most[years <= row.year, place] = most[years <= row.year, place].clip(None, row.blocks)
    return fewest, most


def risk_of(case: Case, year: Year) -> float:
    return float(year[MEASURES.index(case.settings["risk_measure"])])


def highest_risk_allowed(case: Case) -> float:
    """The limit, with room for rounding: a risk of 0.1 may be worked out as 0.10000000000000002."""
    limit = case.settings["risk_limit"]
    return np.inf if limit is None else float(limit * (1 + 1e-9) + 1e-12)


def standing(case: Case, stage: int, blocks: Configuration) -> list[UnitsRow]:
    """The existing units in service, and then the new ones."""
    tables = tables_of(case)
    units = [unit for unit in tables.units if serves(unit, tables.stages[stage].year)]
    for candidate, count in zip(tables.candidates, blocks):
        block = as_unit(candidate)
        if not in_net_load(block):
            units += [block] * count
        elif count:
            units.append(as_unit(candidate, count))
    return units


@remembered(4)  # each can take tens of megabytes
def weather_years(case: Case) -> dict[str | None, Weather]:
    return read_weather_years(case, (row.profile for table in ("units", "candidates") for row in case.rows(table)))


@remembered(4)
def load_model(case: Case) -> LoadModel:
    return LoadModel(weather_years(case).values(), case.settings["load_uncertainty_pct"] / 100)


def demand_mwh(case: Case) -> np.ndarray:
    """By stage, in a mean year."""
    return case.column("stages", "peak_mw") * np.mean([weather.load.sum() for weather in load_model(case).weathers])


def thermal_and_loads(case: Case, stage: int, blocks: Configuration) -> tuple[list[UnitsRow], list[Week]]:
    """The thermal units, and the load that is left to them in each week."""
    units = standing(case, stage, blocks)
    thermal = [unit for unit in units if not in_net_load(unit)]
    resources = [resource_of(unit) for unit in units if in_net_load(unit)]
    ceilings_mw = np.full(WEEKS, sum(unit.capacity_mw for unit in thermal))
    return thermal, load_model(case).weeks(tables_of(case).stages[stage].peak_mw, resources, ceilings_mw)


def year_figures(case: Case, stage: int, blocks: Configuration) -> Year:
    """Remembered across cases that differ only in their goals, their risk limit, and how they price and discount."""
    key = (case.rows_digest, case.settings["load_uncertainty_pct"], stage, blocks)
    return _SCORED.remember(key, lambda: _figures(*thermal_and_loads(case, stage, blocks)))


def firm_mw_lacking(case: Case, stage: int, blocks: Configuration) -> float:
    """The capacity that never fails, with which this configuration would just keep the risk limit."""
    thermal, weeks = thermal_and_loads(case, stage, blocks)
    low, high = 0.0, max(float(week.at_risk.mw.max(initial=0)) for week in weeks)
    for _ in range(14):
        middle = (low + high) / 2
        eased = [Week(week.hours, _less(week.at_risk, middle), _less(week.days, middle)) for week in weeks]
        if risk_of(case, _figures(thermal, eased)) > highest_risk_allowed(case):
            low = middle
        else:
            high = middle
    return high


def _less(loads: Loads, mw: float) -> Loads:
    return replace(loads, mw=(loads.mw - mw).clip(0))


def _figures(thermal: list[UnitsRow], weeks: list[Week]) -> Year:
    prices = np.array([unit.cost_per_mwh for unit in thermal], dtype=float)
    co2 = np.array([unit.co2_per_mwh or 0 for unit in thermal], dtype=float)
    hours = joined(week.hours for week in weeks)
    if any(unit.duration for unit in thermal):
        days, short_hours, unserved_mwh, energy_mwh = MaintainedFleet(thermal, weeks).run()
        curtailed_mwh = float(np.maximum(-hours.mw, 0) @ hours.chances)
        cost, emitted = float(prices @ energy_mwh), float(co2 @ energy_mwh)
        return Year(days, short_hours, unserved_mwh, cost, curtailed_mwh, emitted, float(energy_mwh.sum()))
    whole_year = Week(hours, joined(week.at_risk for week in weeks), joined(week.days for week in weeks))
    fleet = ThermalFleet(dict(enumerate(map(machine_of, thermal))), prices, co2)
    figures = fleet.week_figures(np.ones(len(thermal), bool), whole_year)
    thermal_mwh = float(np.maximum(hours.mw, 0) @ hours.chances) - figures[MEASURES.index("energy")]
    return Year._make([*figures, max(0.0, thermal_mwh)])
