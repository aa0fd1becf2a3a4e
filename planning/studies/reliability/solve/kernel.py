"""Compiled: annealing over outage starts. Weeks that come round again are remembered by their set of units.

Annealing is from Kirkpatrick, Gelatt and Vecchi, "Optimization by Simulated Annealing" (1983). The moves and the
memory are our own.
"""

from typing import NamedTuple

import numpy as np

from planning.runtime.compiled import hot, inlined, jit
from planning.studies.reliability.solve import kernel_level
from planning.studies.reliability.solve.kernel_level import WEEKS, Rules, Weeks, over_limit
from planning.studies.reliability.solve.kernel_weeks import Array, RiskTables, tabulate, week_figures

SHARPNESS = 24  # of the norm that stands in for the worst year, so that years near the worst are improved too


class Walk(NamedTuple):
    starts: Array
    running: Array
    marks: Array  # of each week's units: the sum of their tags and the week's own
    figures: Array  # week: cost, days lost
    tags: Array  # by unit; alike units share one
    known_marks: Array
    known_figures: Array


@hot
def refresh(tables: RiskTables, walk: Walk, week: int, work: Array) -> None:
    slot = walk.marks[week] % len(walk.known_marks)
    if walk.known_marks[slot] != walk.marks[week]:
        cost, days, _, _ = week_figures(tables, week, walk.running[week], work, True)
        walk.known_marks[slot] = walk.marks[week]
        walk.known_figures[slot, 0] = cost
        walk.known_figures[slot, 1] = days
    walk.figures[week, 0], walk.figures[week, 1] = walk.known_figures[slot, 0], walk.known_figures[slot, 1]


@hot
def refresh_all(tables: RiskTables, walk: Walk, work: Array) -> None:
    for week in range(len(walk.marks)):
        refresh(tables, walk, week, work)


@inlined
def _move(rules: Rules, walk: Walk, unit: int, year: int, start: int) -> None:
    for step in range(2):
        first = WEEKS * year + (start if step else walk.starts[unit, year])
        for week in range(first, first + rules.duration[unit, year]):
            walk.running[week, unit] = step == 0
            walk.marks[week] += -walk.tags[unit] if step else walk.tags[unit]
    walk.starts[unit, year] = start


@inlined
def _score(totals: Array, for_risk: bool, limit: float, fine: float) -> tuple[float, float, float]:
    """What is annealed, the total cost, and the worst year's risk."""
    cost = worst = excess = norm = 0.0
    for year in range(len(totals)):
        cost = cost + totals[year, 0]
        worst = max(worst, totals[year, 1])
        excess += max(0.0, totals[year, 1] - limit)
    if not for_risk:
        return cost + fine * excess, cost, worst
    for year in range(len(totals)):
        norm += (totals[year, 1] / (worst + 1e-300)) ** SHARPNESS
    return worst * norm ** (1 / SHARPNESS) + fine * cost, cost, worst


@inlined
def _propose(rules: Rules, walk: Walk, unit: int, year: int, start: int, every_year: bool, row: Array) -> None:
    """Move the unit in one year, dragging other years along only as its shift demands; or in all years alike."""
    by = start - walk.starts[unit, year] if every_year else 0
    start = min(max(start, rules.earliest[unit, year]), rules.latest[unit, year])
    for other in range(len(row)):
        row[other] = -1
        if rules.earliest[unit, other] >= 0:
            tied = rules.run[unit, other] == rules.run[unit, year]
            reach = rules.shift[unit] * abs(other - year) if tied else WEEKS
            wanted = min(max(walk.starts[unit, other] + by, start - reach), start + reach)
            row[other] = min(max(wanted, rules.earliest[unit, other]), rules.latest[unit, other])


@hot
def _crowds(rules: Rules, running: Array, unit: int, now: Array, before: Array) -> bool:
    """Whether the unit, just moved, is one too many in a group."""
    for year in range(len(now)):
        if now[year] != before[year]:
            first = WEEKS * year + now[year]
            for week in range(first, first + rules.duration[unit, year]):
                if over_limit(rules, running, week, unit):
                    return True
    return False


@inlined
def _move_back(rules: Rules, walk: Walk, movers: Array, count: int, rows: Array) -> None:
    for index in range(count):
        for at in range(rows.shape[1]):
            if rows[index, at] != rows[2 + index, at]:
                _move(rules, walk, movers[index], at, rows[2 + index, at])


@jit
def anneal(
    tables: RiskTables,
    rules: Rules,
    walk: Walk,
    outages: Array,
    work: Array,
    for_risk: bool,
    limit: float,
    fine: float,
    best: Array,
    to_beat: float,
    heat: float,
    moves: int,
    seed: int,
) -> tuple[float, float]:
    """Moves at one temperature. Returns the new value to beat, and the mean logarithm of the moves' effects."""
    np.random.seed(seed)
    years = walk.starts.shape[1]
    totals, trial = np.zeros((years, 2)), np.zeros((years, 2))
    for week in range(len(walk.marks)):
        for figure in range(2):
            totals[week // WEEKS, figure] += walk.figures[week, figure]
    rows = np.zeros((4, years), np.int64)
    movers = np.zeros(2, np.int64)
    marks = walk.marks.copy()
    touched, saved = np.zeros(len(marks), np.int64), np.zeros((len(marks), 2))
    score = _score(totals, for_risk, limit, fine)[0]
    effects = 0.0
    counted = 0
    for _ in range(moves):
        chosen = np.random.randint(len(outages))
        kind = np.random.random()
        count = 1
        one = outages[chosen, 0]
        year = outages[chosen, 1]
        every_year = np.random.random() < 0.08
        start = walk.starts[one, year] + (1 if np.random.random() < 0.5 else -1) * (1 + (kind < 0.1))
        if kind > 0.4:
            reach = WEEKS if every_year or kind > 0.98 else rules.shift[one] + 1
            start = np.random.randint(max(0, start - reach), min(WEEKS, max(0, start) + reach) + 1)
        for _ in range(8 if kind > 0.6 else 0):  # trade places with a unit that is out there
            two = np.random.randint(len(walk.starts))
            if (
                walk.tags[two] != walk.tags[one]
                and walk.starts[two, year] >= 0
                and abs(walk.starts[two, year] - start) <= 2
            ):
                slack = rules.duration[one, year] - rules.duration[two, year]
                start = walk.starts[two, year] - slack * np.random.randint(2)
                movers[1] = two
                count = 2
                _propose(
                    rules, walk, two, year, walk.starts[one, year] + slack * np.random.randint(2), every_year, rows[1]
                )
                break
        movers[0] = one
        _propose(rules, walk, one, year, start, every_year, rows[0])
        for index in range(count):
            for at in range(years):
                rows[2 + index, at] = walk.starts[movers[index], at]
                if rows[index, at] != rows[2 + index, at]:
                    _move(rules, walk, movers[index], at, rows[index, at])
        changed = 0
        crowded = False
        for index in range(count if len(rules.max_out) else 0):
            crowded = crowded or _crowds(rules, walk.running, movers[index], rows[index], rows[2 + index])
        if crowded:
            _move_back(rules, walk, movers, count, rows)
            continue
        for at in range(years):
            trial[at, 0], trial[at, 1] = totals[at, 0], totals[at, 1]
        for week in range(len(marks)):
            if marks[week] != walk.marks[week]:
                touched[changed] = week
                saved[changed, 0] = walk.figures[week, 0]
                saved[changed, 1] = walk.figures[week, 1]
                refresh(tables, walk, week, work)
                for figure in range(2):
                    trial[week // WEEKS, figure] += walk.figures[week, figure] - saved[changed, figure]
                changed += 1
        tried, cost, worst = _score(trial, for_risk, limit, fine)
        if abs(tried - score) > 1e-12 * abs(score):
            effects = effects + np.log(abs(tried - score))
            counted = counted + 1
        if tried - score <= -heat * np.log(np.random.random() + 1e-300):
            score, totals, trial = tried, trial, totals
            for index in range(changed):
                marks[touched[index]] = walk.marks[touched[index]]
            if (worst if for_risk else cost) < to_beat and worst <= limit:
                to_beat = worst if for_risk else cost
                for unit in range(len(best)):
                    for at in range(years):
                        best[unit, at] = walk.starts[unit, at]
        else:
            _move_back(rules, walk, movers, count, rows)
            for index in range(changed):
                walk.figures[touched[index], 0], walk.figures[touched[index], 1] = saved[index, 0], saved[index, 1]
    return to_beat, effects / counted if counted else -np.inf


def warm_up() -> None:
    real = np.ones(1)
    whole = np.zeros(1, np.int64)
    table = np.zeros((WEEKS, 8))
    work = np.zeros((2, 8))
    starts = np.zeros((1, 1), np.int64)
    serving = np.ones((WEEKS, 1), bool)
    each_week = np.ones(WEEKS, np.int64)
    tabulate(real, real, 2.0, 1.0, 0.0, np.zeros(8))
    tables = RiskTables(real, real / 9, real, real / 9, real, whole, table, table, table, 2.0, 1.0)
    rules = Rules(starts + 1, whole, starts, starts, starts, serving, starts - 1, starts - 1, whole)
    weeks = Weeks(serving.copy(), table.copy(), each_week.copy(), np.zeros(WEEKS))
    kernel_level.begin(tables, weeks, work)
    kernel_level.take_out(tables, rules, weeks, 0, 0, 1, work)
    kernel_level.level(tables, rules, weeks, starts.copy(), whole, 0, work)
    walk = Walk(starts.copy(), serving.copy(), each_week, np.zeros((WEEKS, 2)), whole, whole.copy(), np.zeros((1, 2)))
    refresh_all(tables, walk, work)
    anneal(tables, rules, walk, np.zeros((1, 2), np.int64), work, False, 1.0, 1.0, starts.copy(), 0.0, 1.0, 0, 0)
