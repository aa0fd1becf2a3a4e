"""The independent checker: the rules of a plan, and its risk and cost week by week, from the case's rows."""

from collections import Counter

import numpy as np

from planning.adequacy.production import ThermalFleet
from planning.cases import Case
from planning.pareto.archive import Verdict, insist
from planning.runtime.caches import remembered
from planning.studies.base.fleet import machine_of
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.fixed_outages import spells
from planning.studies.reliability.net_load import demand
from planning.studies.reliability.rows import UnitsRow, tables_of
from planning.studies.reliability.rules import in_net_load, serves, thermal_in_service


@remembered()
def thermal_fleet(case: Case) -> ThermalFleet:
    machines = {place: machine_of(unit) for place, unit in enumerate(tables_of(case).units) if not in_net_load(unit)}
    prices, co2 = (case.column("units", name, 0) for name in ("cost_per_mwh", "co2_per_mwh"))
    every_spell = [spell for year in spells(case) for week in year for spell in week]
    limits_mw = {mw for spell in every_spell for mw in spell.limits_mw.values() if mw}
    return ThermalFleet(machines, prices, co2, len(every_spell) / WEEKS, sorted(limits_mw))


@remembered()
def durations(case: Case) -> list[list[int]]:
    """By year and unit: the weeks of its outage, if it has one."""
    tables = tables_of(case)
    stated = {(row.name, row.year): row.duration for row in tables.durations}
    return [[stated.get((unit.name, row.year), unit.duration) for unit in tables.units] for row in tables.years]


def available(case: Case, starts: np.ndarray, year_index: int) -> np.ndarray:
    """By week and unit: whether it is thermal, in service and not in maintenance. `starts` are that year's."""
    week = np.arange(1, WEEKS + 1)[:, None]
    lengths = durations(case)[year_index]
    return thermal_in_service(case)[year_index] & ~((starts > 0) & (starts <= week) & (week < starts + lengths))


@remembered(6000)
def week_figures(case: Case, year_index: int, week: int, running: bytes) -> tuple[float, ...]:
    """`running` is a row of `available`."""
    loads = demand(case)[year_index][week - 1]
    parts = [
        thermal_fleet(case).week_figures(np.frombuffer(running, bool), loads.during(first, end), limits_mw)
        for first, end, limits_mw in spells(case)[year_index][week - 1]
    ]
    return tuple(map(sum, zip(*parts)))


def judge(case: Case, plan: np.ndarray) -> Verdict:
    """`plan[unit, year]` is a start week, or 0. The detail is `production.FIGURES` by year and week."""
    units = case.rows("units")
    years = [row.year for row in case.rows("years")]
    insist(plan.shape == (len(units), len(years)), "the plan has the wrong size")
    for unit, starts, lengths in zip(units, plan.tolist(), zip(*durations(case))):
        _check_rules(unit, dict(zip(years, starts)), lengths)
    _check_groups(case, plan)
    weekly = np.array(
        [
            [
                week_figures(case, index, week, running.tobytes())
                for week, running in enumerate(available(case, starts, index), 1)
            ]
            for index, starts in enumerate(plan.T)
        ]
    )
    days, hours, unserved, production, curtailed, co2 = weekly.sum(axis=1).T
    outage_cost = float(unserved.sum() * case.settings["outage_cost_per_mwh"])
    metrics = {
        "total_cost": float(production.sum()) + outage_cost,
        "production_cost": float(production.sum()),
        "outage_cost": outage_cost,
        "worst_lole_days": float(days.max()),
        "worst_lole_hours": float(hours.max()),
        "worst_eens_mwh": float(unserved.max()),
        "mean_lole_days": float(days.mean()),
        "lole_variance": float(days.var()),
        "curtailed_mwh": float(curtailed.sum()),
        "co2_t": float(co2.sum()),
    }
    return Verdict(metrics, weekly)


def _check_rules(unit: UnitsRow, starts: dict[int, int], lengths: tuple[int, ...]) -> None:
    for (year, start), length in zip(starts.items(), lengths):
        due = length > 0 and serves(unit, year) and year != unit.first_year and not in_net_load(unit)
        if not due:
            insist(start == 0, f"{unit.name} should not have an outage in {year}")
            continue
        insist(start != 0, f"{unit.name} should have an outage in {year}")
        insist(start >= 1 and start + length - 1 <= WEEKS, f"{unit.name} leaves the year {year}")
        fitting = range(unit.earliest_start, unit.latest_end - length + 2)
        insist(start in fitting, f"{unit.name} leaves its window in {year}")
        if year - 1 == unit.first_year:
            nearest = min(fitting, key=lambda week: abs(week - unit.first_week))
            insist(start == nearest, f"{unit.name} misses its anniversary")
        if starts.get(year - 1) and unit.max_shift is not None:
            insist(abs(start - starts[year - 1]) <= unit.max_shift, f"{unit.name} shifts too far in {year}")


def _check_groups(case: Case, plan: np.ndarray) -> None:
    places = {unit.name: index for index, unit in enumerate(case.rows("units"))}
    out = Counter[tuple[str, int, int]]()
    for member in case.rows("groups"):
        unit = places[member.name]
        for year, (start, lengths) in enumerate(zip(plan[unit].tolist(), durations(case))):
            for week in range(start, start + lengths[unit]) if start else ():
                out[member.group, year, week] += 1
                insist(out[member.group, year, week] <= member.max_out, f"too many of {member.group} are out")
