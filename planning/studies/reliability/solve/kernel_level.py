"""Compiled: levelling, which puts each unit in turn into the weeks of least risk. Weeks count from 0 here.

This is the LOLP levelisation of the study's paper, whose title and authors are missing from the copy at hand.
"""

from typing import NamedTuple

import numpy as np

from planning.runtime.compiled import hot, inlined, jit
from planning.studies.reliability.solve.kernel_weeks import Array, RiskTables, deconvolve, expected, week_figures

WEEKS = 52


class Rules(NamedTuple):
    duration: Array  # unit, year
    shift: Array
    run: Array  # unit, year: equal among the years that the shift ties together
    earliest: Array  # unit, year; -1 where it has no outage
    latest: Array
    serving: Array  # week of the horizon, unit
    groups: Array  # by unit, those that it is in; filled up with -1
    members: Array  # by group, likewise
    max_out: Array


class Weeks(NamedTuple):
    """Each week of the horizon with the outages placed so far."""

    running: Array
    chance: Array
    length: Array
    capacity: Array


@inlined
def over_limit(rules: Rules, running: Array, week: int, unit: int) -> int:
    """How many of the unit's groups would have too many out in that week, with the unit out."""
    count = 0
    for place in range(rules.groups.shape[1]):
        group = rules.groups[unit, place]
        out = 1
        if group < 0:
            break
        for index in range(rules.members.shape[1]):
            other = rules.members[group, index]
            if other >= 0 and other != unit and rules.serving[week, other] and not running[week, other]:
                out += 1
        count += out > rules.max_out[group]
    return count


@jit
def begin(tables: RiskTables, weeks: Weeks, work: Array) -> None:
    for week in range(len(weeks.running)):
        _, _, weeks.length[week], weeks.capacity[week] = week_figures(tables, week, weeks.running[week], work, False)
        for lost in range(weeks.length[week]):
            weeks.chance[week, lost] = work[0, lost]


@hot
def _without(tables: RiskTables, weeks: Weeks, week: int, unit: int, work: Array) -> float:
    """The week's risk with the unit out. Its failures are left in `work[0]`."""
    length = weeks.length[week]
    if tables.rate[unit] + tables.derated_rate[unit] < 0.45:
        derating = tables.derating[unit]
        derated_rate = tables.derated_rate[unit]
        deconvolve(weeks.chance[week], work[0], length, tables.size[unit], tables.rate[unit], derating, derated_rate)
    else:
        weeks.running[week, unit] = False
        for lost in range(week_figures(tables, week, weeks.running[week], work, False)[2], length):
            work[0, lost] = 0.0
        weeks.running[week, unit] = True
    return expected(tables.days_lost, week, work[0], length, tables.top - weeks.capacity[week] + tables.size[unit])


@hot
def take_out(tables: RiskTables, rules: Rules, weeks: Weeks, unit: int, year: int, start: int, work: Array) -> None:
    for week in range(WEEKS * year + start, WEEKS * year + start + rules.duration[unit, year]):
        _without(tables, weeks, week, unit, work)
        for lost in range(weeks.length[week]):
            weeks.chance[week, lost] = work[0, lost]
        weeks.running[week, unit] = False
        weeks.capacity[week] -= tables.size[unit]


@jit
def level(
    tables: RiskTables, rules: Rules, weeks: Weeks, starts: Array, order: Array, base_year: int, work: Array
) -> None:
    """Place the units of `order`, first year first; but the first of them from `base_year` outwards.

    A unit crowds a group only where every start that is left to it does.
    """
    years = starts.shape[1]
    risk = np.zeros(WEEKS)
    crowding = np.zeros(WEEKS, np.int64)
    for turn, unit in enumerate(order):
        base = base_year if turn == 0 else 0
        for step in range(years):
            year = base + step if base + step < years else years - 1 - step
            if rules.earliest[unit, year] < 0:
                continue
            first = rules.earliest[unit, year]
            last = rules.latest[unit, year]
            duration = rules.duration[unit, year]
            beside = year - 1 if year > base else year + 1
            if year != base and starts[unit, beside] >= 0:
                first = max(first, starts[unit, beside] - rules.shift[unit])
                last = min(last, starts[unit, beside] + rules.shift[unit])
            for week in range(first, last + duration):
                risk[week] = _without(tables, weeks, WEEKS * year + week, unit, work)
                if len(rules.max_out):
                    crowding[week] = over_limit(rules, weeks.running, WEEKS * year + week, unit)
            least, fewest = np.inf, np.inf
            for start in range(first, last + 1):
                summed, crowded = 0.0, 0.0
                for week in range(start, start + duration):
                    summed = summed + risk[week]
                    crowded = crowded + crowding[week]
                if crowded < fewest or (crowded == fewest and summed < least - 1e-14):
                    least = summed
                    fewest = crowded
                    starts[unit, year] = start
            take_out(tables, rules, weeks, unit, year, starts[unit, year], work)
