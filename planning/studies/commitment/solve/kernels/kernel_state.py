"""Compiled: a schedule under search, and what a change to it would cost.

Each hour keeps the total output and total cost of its committed units at every price of a grid. Dispatch with a few
units flipped is then a short walk along that grid, and one interpolation.

This bookkeeping is our own.
"""

from typing import NamedTuple

import numpy as np

from planning.runtime.compiled import hot, inlined

Array = np.ndarray
TINY_MW = 1e-7


class Units(NamedTuple):
    min_mw: Array
    max_mw: Array
    min_up: Array
    min_down: Array
    initial: Array
    must_run: Array
    stop_cost: Array
    restart_cost: Array  # unit, hours off
    first_start_cost: Array  # unit, hour
    cold_from: Array  # the hours off beyond which a start costs no more


class System(NamedTuple):
    prices: Array
    outputs: Array  # unit, price
    costs: Array  # unit, price
    load_mw: Array
    needed_mw: Array
    # A breach of b MW (load or reserve not covered, or output that cannot be avoided) costs these times 1, b and b².
    fines: Array  # hour, power
    fine: float  # the least that a breach costs when fines are strict


class ScheduleState(NamedTuple):
    on: Array  # unit, hour
    output_mw: Array  # hour, price
    cost: Array  # hour, price
    capacity_mw: Array
    place: Array  # where on the grid each hour's price lies
    hour_cost: Array  # fuel and fines
    switching_cost: Array  # by unit


@inlined
def switching_cost(units: Units, unit: int, rows: Array, row: int) -> float:
    """The starts and stops of `rows[row]` as this unit's schedule; infinite if it breaks the unit's rules."""
    running, since, cost = units.initial[unit] > 0, -abs(units.initial[unit]), 0.0
    if units.must_run[unit] and rows[row, 0] == 0:
        return np.inf
    for hour in range(rows.shape[1]):
        if (rows[row, hour] == 1) != running:
            if running:
                if hour - since < units.min_up[unit] or units.must_run[unit]:
                    return np.inf
                cost += units.stop_cost[unit]
            else:
                if hour - since < units.min_down[unit]:
                    return np.inf
                cost += units.first_start_cost[unit, hour] if since < 0 else units.restart_cost[unit, hour - since]
            running, since = not running, hour
    return cost


@inlined
def _total(totals: Array, table: Array, hour: int, place: int, flipped: Array, signs: Array, count: int) -> float:
    value = totals[hour, place]
    for index in range(count):
        value += signs[index] * table[flipped[index], place]
    return value


@inlined
def hour_cost(
    system: System, state: ScheduleState, hour: int, flipped: Array, signs: Array, count: int
) -> tuple[float, int]:
    """With the first `count` of `flipped` switched on (+1) or off (-1). Also, the new place on the grid."""
    load, last, place = system.load_mw[hour], len(system.prices) - 1, state.place[hour]
    low = _total(state.output_mw, system.outputs, hour, place, flipped, signs, count)
    high = _total(state.output_mw, system.outputs, hour, place + 1, flipped, signs, count)
    while low > load and place > 0:
        place, high = place - 1, low
        low = _total(state.output_mw, system.outputs, hour, place, flipped, signs, count)
    while high < load and place + 1 < last:
        place, low = place + 1, high
        high = _total(state.output_mw, system.outputs, hour, place + 1, flipped, signs, count)
    more = min(max(load, low), high) - low
    rise = (system.prices[place + 1] - system.prices[place]) * more / (high - low) if more > TINY_MW else 0.0
    cost = _total(state.cost, system.costs, hour, place, flipped, signs, count) + more * (
        system.prices[place] + rise / 2
    )
    short = system.needed_mw[hour] - _total(state.output_mw, system.outputs, hour, last, flipped, signs, count)
    for breach in (short, low - load):
        if breach > TINY_MW:
            cost += system.fines[hour, 0] + breach * (system.fines[hour, 1] + breach * system.fines[hour, 2])
    return cost + max(0.0, load - high) * system.prices[last], place


@hot
def adopt(units: Units, system: System, state: ScheduleState, unit: int, rows: Array, row: int) -> float:
    """Make `rows[row]` the unit's schedule. Returns the change in cost."""
    before = state.switching_cost[unit]
    state.switching_cost[unit] = switching_cost(units, unit, rows, row)
    change = state.switching_cost[unit] - before
    for hour in range(rows.shape[1]):
        sign = rows[row, hour] - state.on[unit, hour]
        if sign:
            state.on[unit, hour] = rows[row, hour]
            state.capacity_mw[hour] += sign * units.max_mw[unit]
            for place in range(len(system.prices)):
                state.output_mw[hour, place] += sign * system.outputs[unit, place]
            for place in range(len(system.prices)):
                state.cost[hour, place] += sign * system.costs[unit, place]
            cost, state.place[hour] = hour_cost(system, state, hour, state.place, state.hour_cost, 0)
            change += cost - state.hour_cost[hour]
            state.hour_cost[hour] = cost
    return change


@hot
def settle(units: Units, system: System, state: ScheduleState) -> float:
    """Work out the costs of a state whose totals are set. Returns their sum."""
    total = 0.0
    for unit in range(len(state.on)):
        state.switching_cost[unit] = switching_cost(units, unit, state.on, unit)
        total += state.switching_cost[unit]
    for hour in range(len(state.place)):
        state.hour_cost[hour], state.place[hour] = hour_cost(system, state, hour, state.place, state.hour_cost, 0)
        total += state.hour_cost[hour]
    return total


@inlined
def stretch(
    units: Units, unit: int, rows: Array, row: int, first: int, last: int, value: int, back: bool
) -> tuple[int, int]:
    """Set hours `first` to `last` to `value`, and as many more as the minimum up and down times call for.

    A run that is too short grows backwards if `back`, else forwards. Returns the hours that may have changed.
    """
    hours, before = rows.shape[1], abs(units.initial[unit])
    began_so = (units.initial[unit] > 0) == (value == 1)
    own, other = (units.min_up[unit], units.min_down[unit]) if value else (units.min_down[unit], units.min_up[unit])
    start, end = first, last
    while start > 0 and rows[row, start - 1] == value:
        start -= 1
    while end < hours - 1 and rows[row, end + 1] == value:
        end += 1
    lacking = own - (end - start + 1) - (before if start == 0 and began_so else 0)
    if lacking > 0 and end < hours - 1:
        if back and start >= lacking:
            first = start - lacking
        else:
            last = min(hours - 1, end + lacking)
    start, end = first, last
    while start > 0 and rows[row, start - 1] != value and first - start < other:
        start -= 1
    if first - start < other and (start > 0 or began_so):
        first = start
    while end < hours - 1 and rows[row, end + 1] != value and end - last < other:
        end += 1
    if end - last < other and end < hours - 1:
        last = end
    for hour in range(first, last + 1):
        rows[row, hour] = value
    return first, last
