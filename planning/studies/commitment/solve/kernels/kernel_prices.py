"""Compiled: one unit's best schedule by dynamic programming; and from that, descent and Lagrangian prices.

The relaxation by unit is that of Muckstadt and Koenig, "An Application of Lagrangian Relaxation to Scheduling in
Power-Generation Systems" (1977). The descent and the regrets are our own.
"""

import numpy as np

from planning.runtime.compiled import hot, inlined, jit
from planning.studies.commitment.solve.kernels.kernel_state import Array, ScheduleState, System, Units, adopt, hour_cost


@hot
def best_schedule(units: Units, unit: int, worth: Array, rows: Array, work: Array, links: Array) -> float:
    """The least switching cost plus `worth[hour]` for each hour on. The schedule goes in `rows[0]`."""
    hours, up, down, initial = len(worth), units.min_up[unit], units.min_down[unit], units.initial[unit]
    # work: 0 the running sum of worth; 1 the least cost up to a start in this hour; 2 the same up to a stop.
    work[0, 0] = 0.0
    for hour in range(hours):
        work[0, hour + 1] = work[0, hour] + worth[hour]
    if units.must_run[unit]:
        for hour in range(hours):
            rows[0, hour] = 1
        return work[0, hours] + (units.first_start_cost[unit, 0] if initial < 0 else 0.0)
    cold = max(units.cold_from[unit], down)
    may_stop, may_stop_from, long_off, long_off_from = np.inf, -1, np.inf, -1
    for hour in range(hours):
        if initial > 0 and hour + initial >= up and may_stop > 0:
            may_stop, may_stop_from = 0.0, -1
        if hour >= up and work[1, hour - up] - work[0, hour - up] < may_stop:
            may_stop, may_stop_from = work[1, hour - up] - work[0, hour - up], hour - up
        work[2, hour], links[0, hour] = may_stop + work[0, hour] + units.stop_cost[unit], may_stop_from
        least, source = units.first_start_cost[unit, hour] if initial < 0 and hour - initial >= down else np.inf, -1
        if hour >= cold:
            if work[2, hour - cold] < long_off:
                long_off, long_off_from = work[2, hour - cold], hour - cold
            if long_off + units.restart_cost[unit, cold] < least:
                least, source = long_off + units.restart_cost[unit, cold], long_off_from
        for off in range(down, min(cold, hour + 1)):
            if work[2, hour - off] + units.restart_cost[unit, off] < least:
                least, source = work[2, hour - off] + units.restart_cost[unit, off], hour - off
        work[1, hour], links[1, hour] = least, source
    best, running, since = (work[0, hours], 1, -1) if initial > 0 else (0.0, 0, -1)
    for hour in range(hours):
        if work[1, hour] + work[0, hours] - work[0, hour] < best:
            best, running, since = work[1, hour] + work[0, hours] - work[0, hour], 1, hour
        if work[2, hour] < best:
            best, running, since = work[2, hour], 0, hour
    for hour in range(hours - 1, -1, -1):
        rows[0, hour] = running
        if hour == since:
            running, since = 1 - running, links[running, hour]
    return best


@jit
def _scratch(hours: int) -> tuple[Array, Array, Array, Array]:
    return np.zeros(hours), np.zeros((1, hours), np.int8), np.zeros((3, hours + 1)), np.zeros((2, hours), np.int64)


@jit
def descend(units: Units, system: System, state: ScheduleState, order: Array) -> float:
    """Give each unit in turn its best schedule, given the others, until none changes. Returns the change in cost."""
    hours = len(state.place)
    worth, rows, work, links = _scratch(hours)
    flipped, signs = np.zeros(1, np.int64), np.zeros(1)
    change, unchanged, turn = 0.0, 0, 0
    while unchanged < len(order) and turn < 50 * len(order):
        unit = flipped[0] = order[turn % len(order)]
        present, turn, unchanged = state.switching_cost[unit], turn + 1, unchanged + 1
        for hour in range(hours):
            signs[0] = 1 - 2 * state.on[unit, hour]
            worth[hour] = signs[0] * (hour_cost(system, state, hour, flipped, signs, 1)[0] - state.hour_cost[hour])
            present += worth[hour] * state.on[unit, hour]
        if best_schedule(units, unit, worth, rows, work, links) < present - 1e-13 * system.fine - 1e-12 * abs(present):
            change += adopt(units, system, state, unit, rows, 0)
            unchanged = 0
    return change


@inlined
def _output_at(units: Units, fuel: Array, unit: int, price: float) -> float:
    if fuel[unit, 2] > 0:
        return min(units.max_mw[unit], max(units.min_mw[unit], (price - fuel[unit, 1]) / (2 * fuel[unit, 2])))
    return units.max_mw[unit] if price > fuel[unit, 1] else units.min_mw[unit]


@inlined
def _price_hours(units: Units, fuel: Array, unit: int, prices: Array, worth: Array, made: Array) -> None:
    for hour in range(len(worth)):
        mw = made[hour] = _output_at(units, fuel, unit, prices[0, hour])
        cost = fuel[unit, 0] + mw * (fuel[unit, 1] + fuel[unit, 2] * mw)
        worth[hour] = cost - prices[0, hour] * mw - prices[1, hour] * units.max_mw[unit]


@jit
def relax(units: Units, fuel: Array, needs: Array, prices: Array, on: Array, shortfall: Array) -> float:
    """The Lagrangian bound at these prices of energy and capacity (rows 0 and 1, as in `needs` and `shortfall`)."""
    hours = needs.shape[1]
    worth, rows, work, links = _scratch(hours)
    made, bound = np.zeros(hours), 0.0
    for kind in range(2):
        for hour in range(hours):
            shortfall[kind, hour] = needs[kind, hour]
            bound += prices[kind, hour] * needs[kind, hour]
    for unit in range(len(on)):
        _price_hours(units, fuel, unit, prices, worth, made)
        bound += best_schedule(units, unit, worth, rows, work, links)
        for hour in range(hours):
            on[unit, hour] = rows[0, hour]
            shortfall[0, hour] -= rows[0, hour] * made[hour]
            shortfall[1, hour] -= rows[0, hour] * units.max_mw[unit]
    return bound


@jit
def regrets(units: Units, fuel: Array, prices: Array, regret: Array, unit: int, huge: float) -> None:
    """For each hour, what it costs the unit at these prices to be in the state that it would not choose."""
    hours = prices.shape[1]
    worth, rows, work, links = _scratch(hours)
    _price_hours(units, fuel, unit, prices, worth, np.zeros(hours))
    best = best_schedule(units, unit, worth, rows, work, links)
    chosen = rows.copy()
    for hour in range(hours):
        push = huge if chosen[0, hour] else -huge
        worth[hour] += push
        regret[unit, hour] = best_schedule(units, unit, worth, rows, work, links) - min(push, 0.0) - best
        worth[hour] -= push
