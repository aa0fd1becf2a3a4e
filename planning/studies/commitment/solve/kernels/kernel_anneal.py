"""Compiled: simulated annealing whose moves are short chains of changes.

Reserve is tight in a good schedule, so one change alone either breaks it or wastes money. A chain switches one unit,
then switches others on where reserve has run short, or off where it is now spare, and is judged as a whole.

Annealing is from Kirkpatrick, Gelatt and Vecchi, "Optimization by Simulated Annealing" (1983). The chains are our own.
"""

from typing import NamedTuple

import numpy as np

from planning.runtime.compiled import hot, inlined
from planning.studies.commitment.solve.kernels.kernel_state import (
    TINY_MW,
    Array,
    ScheduleState,
    System,
    Units,
    adopt,
    hour_cost,
    stretch,
    switching_cost,
)

LONGEST_CHAIN = 6


class Chain(NamedTuple):
    """Working space: the units changed so far, their new schedules, and the spare capacity that would result."""

    members: Array
    rows: Array
    spare_mw: Array
    flipped: Array
    signs: Array
    random: Array


def new_chain(hours: int, seed: int) -> Chain:
    members, rows = np.zeros(LONGEST_CHAIN, np.int64), np.zeros((LONGEST_CHAIN, hours), np.int8)
    random = np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)
    return Chain(members, rows, np.zeros(hours), members.copy(), np.zeros(LONGEST_CHAIN), random)


@inlined
def _below(chain: Chain, count: int) -> int:
    """A random whole number below `count`, by xorshift: numpy's generator would be a third of the running time."""
    bits = chain.random[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    chain.random[0] = bits
    return np.int64(((bits >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))  # type: ignore[return-value]


@inlined
def _pick(state: ScheduleState, chain: Chain, count: int, likely: Array, hour: int, now: int) -> int:
    """A unit not yet in the chain whose state in this hour is `now`, or -1."""
    for _ in range(12):
        unit = likely[hour, _below(chain, likely.shape[1])]
        fresh = state.on[unit, hour] == now
        for index in range(count):
            fresh = fresh and chain.members[index] != unit
        if fresh:
            return unit
    return -1


@inlined
def _change_in_fuel(system: System, state: ScheduleState, chain: Chain, count: int, first: int, last: int) -> float:
    change = 0.0
    for hour in range(first, last + 1):
        flips = 0
        for index in range(count):
            sign = chain.rows[index, hour] - state.on[chain.members[index], hour]
            if sign:
                chain.flipped[flips], chain.signs[flips] = chain.members[index], sign
                flips += 1
        if flips:
            change += hour_cost(system, state, hour, chain.flipped, chain.signs, flips)[0] - state.hour_cost[hour]
    return change


@inlined
def _span(units: Units, state: ScheduleState, chain: Chain, unit: int, hour: int, opening: bool) -> tuple[int, int]:
    """The hours round this one in which to flip the unit."""
    hours, now, first, last = len(state.place), state.on[unit, hour], hour, hour
    if opening:  # to the start of its run, to the end, both or neither
        kind = _below(chain, 4)
        while kind & 1 and first > 0 and state.on[unit, first - 1] == now:
            first -= 1
        while kind & 2 and last < hours - 1 and state.on[unit, last + 1] == now:
            last += 1
    elif now:  # off, for as long as it can be spared
        size = units.max_mw[unit] - TINY_MW
        while first > 0 and state.on[unit, first - 1] and chain.spare_mw[first - 1] >= size:
            first -= 1
        while last < hours - 1 and state.on[unit, last + 1] and chain.spare_mw[last + 1] >= size:
            last += 1
    else:  # on, for as long as reserve is short
        while first > 0 and chain.spare_mw[first - 1] < -TINY_MW:
            first -= 1
        while last < hours - 1 and chain.spare_mw[last + 1] < -TINY_MW:
            last += 1
    return first, last


@inlined
def _exchange(
    units: Units, system: System, state: ScheduleState, chain: Chain, likely: Array, hour: int, allowed: float
) -> int:
    """Two units trade schedules for a while. Returns 2 if the chain now holds a change to make, else 0."""
    hours, one, two = len(state.place), _pick(state, chain, 0, likely, hour, 0), _pick(state, chain, 0, likely, hour, 1)
    if one < 0 or two < 0:
        return 0
    first, last = max(0, hour - _below(chain, 16)), min(hours - 1, hour + _below(chain, 16))
    while first > 0 and state.on[one, first - 1] != state.on[two, first - 1]:
        first -= 1
    while last < hours - 1 and state.on[one, last + 1] != state.on[two, last + 1]:
        last += 1
    gain_mw = units.max_mw[one] - units.max_mw[two]
    for at in range(first, last + 1):
        if (
            chain.spare_mw[at] + gain_mw * (state.on[two, at] - state.on[one, at])
            < min(0, chain.spare_mw[at]) - TINY_MW
        ):
            return 0
    chain.members[0], chain.members[1] = one, two
    for at in range(hours):
        inside = first <= at <= last
        chain.rows[0, at], chain.rows[1, at] = (
            state.on[two if inside else one, at],
            state.on[one if inside else two, at],
        )
    change = switching_cost(units, one, chain.rows, 0) + switching_cost(units, two, chain.rows, 1)
    change -= state.switching_cost[one] + state.switching_cost[two]
    return 2 if change < np.inf and change + _change_in_fuel(system, state, chain, 2, first, last) < allowed else 0


@inlined
def _grow(
    units: Units,
    system: System,
    state: ScheduleState,
    chain: Chain,
    likely: Array,
    worth: Array,
    hour: int,
    allowed: float,
) -> int:
    """Lengthen a chain until it is worth making, and return its length; or give up, and return 0."""
    hours, now, count = len(state.place), 1 if _below(chain, 4) else 0, 0
    low, high, switching, priced = hour, hour, 0.0, 0.0
    for _ in range(LONGEST_CHAIN + 3):
        unit = _pick(state, chain, count, likely, hour, now)
        if unit < 0:
            return 0
        first, last = _span(units, state, chain, unit, hour, count == 0)
        for at in range(hours):
            chain.rows[count, at] = state.on[unit, at]
        first, last = stretch(units, unit, chain.rows, count, first, last, 1 - now, _below(chain, 2) == 0)
        more = switching_cost(units, unit, chain.rows, count) - state.switching_cost[unit]
        more_priced = more
        for at in range(first, last + 1):
            more_priced += (chain.rows[count, at] - state.on[unit, at]) * worth[unit, at]
        if (
            priced + more_priced > allowed + worth[-1, hour]
        ):  # at the Lagrangian prices, it has lost more than it can win
            if count == 0:
                return 0
            continue
        for at in range(first, last + 1):
            chain.spare_mw[at] += (chain.rows[count, at] - state.on[unit, at]) * units.max_mw[unit]
        chain.members[count], switching, priced = unit, switching + more, priced + more_priced
        low, high, count, short = min(low, first), max(high, last), count + 1, 0
        for at in range(low, high + 1):
            if chain.spare_mw[at] < min(0, state.capacity_mw[at] - system.needed_mw[at]) - TINY_MW:
                short += 1
                hour = at if _below(chain, short) == 0 else hour
        if not short:
            if switching + _change_in_fuel(system, state, chain, count, low, high) < allowed:
                return count
            hour = first + _below(chain, last - first + 1)
        if count == LONGEST_CHAIN:
            break
        now = 0 if short else 1
    return 0


@hot
def anneal(
    units: Units,
    system: System,
    state: ScheduleState,
    chain: Chain,
    likely: Array,
    busy_hours: Array,
    worth: Array,
    cost: float,
    best: Array,
    to_beat: float,
    heat: float,
    moves: int,
) -> tuple[float, float]:
    """Moves at one temperature. A schedule that costs less than `to_beat` is copied to `best`.

    `likely[hour]` and `busy_hours` are tables to draw units and hours from. Returns the new `cost` and `to_beat`.
    """
    hours = len(state.place)
    for _ in range(moves):
        hour = busy_hours[_below(chain, len(busy_hours))]
        allowed = -heat * np.log((_below(chain, 1 << 24) + 1) / (1 << 24))
        for at in range(hours):
            chain.spare_mw[at] = state.capacity_mw[at] - system.needed_mw[at]
        if _below(chain, 5) == 0:
            count = _exchange(units, system, state, chain, likely, hour, allowed)
        else:
            count = _grow(units, system, state, chain, likely, worth, hour, allowed)
        for index in range(count):
            cost += adopt(units, system, state, chain.members[index], chain.rows, index)
        if count and cost < to_beat:
            to_beat = cost - 1e-9 * abs(cost)
            for unit in range(len(best)):
                for at in range(hours):
                    best[unit, at] = state.on[unit, at]
    return cost, to_beat
