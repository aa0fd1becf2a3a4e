"""The independent checker: the rules of a plan, and its risk and cost week by week, from the case's rows."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from planning.cases import Case
from planning.cases.fields import Row
from planning.pareto.archive import Verdict, insist
from planning.runtime.caches import remembered
from planning.studies.reliability.case import shapes
from planning.studies.reliability.convolution import Machine, MeritOrder, Tail, grid_step, load_compiled
from planning.studies.reliability.demand import demand
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.net_load import peaks_mw, thermal_in_service

FIGURES = ("lole_days", "lole_hours", "eens_mwh", "production_cost", "curtailed_mwh", "co2_t")
COMPILED_FROM = 3e8  # units × grid points × years, from which checking one plan takes longer than compiling


@dataclass(frozen=True)
class Calendar:
    peaks_mw: np.ndarray  # by year
    machines: dict[int, Machine]  # the convolved units, by their place in the table
    lengths: list[list[int]]  # by year and unit: the weeks of its outage, if it has one
    table: np.ndarray  # by unit: the fields of a Machine
    per_mwh: np.ndarray  # each unit's price, and in a second row its CO₂
    captures_co2: bool
    work: float  # to set against COMPILED_FROM
    step_mw: float | None
    exact: bool


@remembered(16)
def calendar(case: Case) -> Calendar:
    units, stated = case.rows("units"), {(row.name, row.year): row.duration for row in case.rows("durations")}
    every = [Machine(u.capacity_mw, u.forced_outage_rate, u.derated_mw or 0.0, u.derated_rate) for u in units]
    machines = {index: every[index] for index, unit in enumerate(units) if not shapes(unit)}
    lengths = [[stated.get((unit.name, row.year), unit.duration) for unit in units] for row in case.rows("years")]
    per_mwh = np.array([case.column("units", name, 0) for name in ("cost_per_mwh", "co2_per_mwh")])
    step, exact = grid_step(list(machines.values()))
    points = sum(machine.capacity_mw for machine in machines.values()) / step if step else 0
    work = len(machines) * points * len(lengths)
    return Calendar(
        peaks_mw(case), machines, lengths, np.array(every, float), per_mwh, per_mwh[1].min() < 0, work, step, exact
    )


def serves(unit: Row, year: int, week: int) -> bool:
    begun = unit.first_year is None or (year, week) >= (unit.first_year, unit.first_week)
    return begun and (unit.last_year is None or year <= unit.last_year)


def available(case: Case, starts: np.ndarray, year_index: int) -> np.ndarray:
    """By week and unit: whether it is convolved, in service and not in maintenance. `starts` are that year's."""
    week, lengths = np.arange(1, WEEKS + 1)[:, None], calendar(case).lengths[year_index]
    return thermal_in_service(case)[year_index] & ~((starts > 0) & (starts <= week) & (week < starts + lengths))


def _cheapest_first(case: Case, running: bytes) -> np.ndarray:
    units = np.flatnonzero(np.frombuffer(running, bool))
    return units[calendar(case).per_mwh[0, units].argsort(kind="stable")]


@remembered(2)  # weeks in a row often have the same units
def _merit_order(case: Case, running: bytes) -> MeritOrder:
    dates, order = calendar(case), _cheapest_first(case, running)
    prices, co2 = dates.per_mwh[:, order].tolist()
    return MeritOrder(
        [dates.machines[unit] for unit in order.tolist()], [prices, co2] if any(co2) else [prices], dates.step_mw
    )


def _produce(case: Case, running: bytes, loads_mw: np.ndarray, chances: np.ndarray) -> tuple[float, float, Tail]:
    """The cost and CO₂ of meeting these loads, and the risk to them or to lower ones."""
    dates = calendar(case)
    if dates.step_mw and dates.work > COMPILED_FROM:
        order = _cheapest_first(case, running)
        energy, risk = load_compiled(dates.table[order], dates.step_mw, loads_mw, chances)
        cost, co2 = (dates.per_mwh[:, order] * energy).sum(axis=1).tolist()
        return cost, co2, risk
    fleet = _merit_order(case, running)
    cost, *emitted = (each.shortfall(loads_mw, chances) for each in fleet.sums)
    return cost, sum(emitted, 0.0), fleet.risk


@remembered(6000)
def week_figures(case: Case, year_index: int, week: int, running: bytes) -> tuple[float, ...]:
    """`running` is a row of `available`."""
    loads = demand(case)[year_index][week - 1]
    hours, at_risk, chances = np.maximum(loads.hours.mw, 0), np.maximum(loads.at_risk.mw, 0), loads.hours.chances
    cost, co2, risk = _produce(case, running, hours, chances)
    return (
        risk.losses(loads.days.mw, loads.days.chances),
        risk.losses(at_risk, chances),
        max(0.0, risk.shortfall(at_risk, chances)),
        cost,
        float(((hours - loads.hours.mw) * chances).sum()),
        co2 if calendar(case).captures_co2 else max(0.0, co2),  # rounding can leave it just below 0
    )


def judge(case: Case, plan: np.ndarray) -> Verdict:
    """`plan[unit, year]` is a start week, or 0. The detail is FIGURES by year and week."""
    units, years = case.rows("units"), [row.year for row in case.rows("years")]
    insist(plan.shape == (len(units), len(years)), "the plan has the wrong size")
    for unit, starts, lengths in zip(units, plan.tolist(), zip(*calendar(case).lengths)):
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
    days, _, unserved, production, curtailed, co2 = weekly.sum(axis=1).T
    outage_cost = float(unserved.sum() * case.settings["outage_cost_per_mwh"])
    metrics = {
        "total_cost": float(production.sum()) + outage_cost,
        "production_cost": float(production.sum()),
        "outage_cost": outage_cost,
        "worst_lole_days": float(days.max()),
        "mean_lole_days": float(days.mean()),
        "lole_variance": float(days.var()),
        "curtailed_mwh": float(curtailed.sum()),
        "co2_t": float(co2.sum()),
    }
    return Verdict(metrics, weekly)


def _check_rules(unit: Row, starts: dict[int, int], lengths: tuple[int, ...]) -> None:
    for (year, start), length in zip(starts.items(), lengths):
        due = length > 0 and serves(unit, year, WEEKS) and year != unit.first_year and not shapes(unit)
        insist(due == (start != 0), f"{unit.name} should{' not' * (not due)} have an outage in {year}")
        if not due:
            continue
        insist(start >= 1 and start + length - 1 <= WEEKS, f"{unit.name} leaves the year {year}")
        fitting = range(unit.earliest_start, unit.latest_end - length + 2)
        insist(start in fitting, f"{unit.name} leaves its window in {year}")
        if year - 1 == unit.first_year:
            nearest = min(fitting, key=lambda week: abs(week - unit.first_week))
            insist(start == nearest, f"{unit.name} misses its anniversary")
        if starts.get(year - 1) and unit.max_shift is not None:
            insist(abs(start - starts[year - 1]) <= unit.max_shift, f"{unit.name} shifts too far in {year}")


def _check_groups(case: Case, plan: np.ndarray) -> None:
    places, out = {unit.name: index for index, unit in enumerate(case.rows("units"))}, Counter[tuple[str, int, int]]()
    for member in case.rows("groups"):
        unit = places[member.name]
        for year, (start, lengths) in enumerate(zip(plan[unit].tolist(), calendar(case).lengths)):
            for week in range(start, start + lengths[unit]) if start else ():
                out[member.group, year, week] += 1
                insist(out[member.group, year, week] <= member.max_out, f"too many of {member.group} are out")
