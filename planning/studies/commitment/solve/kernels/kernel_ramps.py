"""Compiled: what each ramped unit and each store would do at given prices, by dynamic programming.

A unit's ramps are kept as limits on its output by the hours since its start and until its stop, and on the reserve
that it can reach. Its other ramps are left out, so its value is a true bound.
"""

from typing import Any, NamedTuple

import numpy as np

from planning.runtime.compiled import hot, inlined
from planning.studies.commitment.solve.ramps import RampedUnits

Array = np.ndarray
LONGEST_RAMP = 5  # hours at each end of a long run in which its limits are kept
FROM_BEFORE = -1  # the start of a run that began before hour 1


class Market(NamedTuple):
    energy: Array  # by hour: paid for output
    capacity: Array  # by hour: paid for what output could reach
    cost_weight: float
    co2_weight: float
    by_ramp: bool
    tiny: float


class Scratch(NamedTuple):
    values: Array  # rows: the running sum of plain hours, heads, and the least cost up to a start and a stop
    links: Array  # for a stop its start, and for a start its stop
    totals: Array  # by hour: output, and what it could reach

    @classmethod
    def of(cls, hours: int) -> "Scratch":
        return cls(np.zeros((4, hours + 1)), np.zeros((2, hours + 1), np.int64), np.zeros((2, hours)))


@inlined
def _hour(
    units: RampedUnits, market: Market, unit: int, hour: int, low: float, high: float, paid: float, knee: float
) -> tuple[float, float]:
    """The least net cost and its output. Each megawatt up to the `knee` is also `paid`."""
    price, weight = market.energy[hour] - market.co2_weight * units.co2[unit], market.cost_weight
    value = weight * (units.idle_cost[unit] - units.sag[unit]) - (price + market.capacity[hour]) * units.least[unit]
    made = 0.0
    for piece in range(units.pieces[unit], units.pieces[unit + 1]):
        end, slope = min(units.ends[piece], high), weight * units.slopes[piece] - price
        wanted = end if slope < 0 else min(end, max(low, knee if slope < paid else 0.0))
        if wanted > made:
            value, made = value + slope * (wanted - made), wanted
        if made < units.ends[piece]:
            break
    return value, made


@hot
def _hours(
    units: RampedUnits, market: Market, unit: int, start: int, stop: int, first: int, end: int, totals: Array, add: bool
) -> float:
    """The net cost of hours `first` up to `end` of a run from `start` up to `stop`. Either may be far outside."""
    hours, rise, fall, was = len(market.energy), units.rise[unit], units.fall[unit], units.was[unit]
    gentle, known = not units.derated[unit], start == FROM_BEFORE and not np.isnan(was)
    stops = stop < hours and not units.out[unit, stop]
    value = 0.0
    for hour in range(first, end):
        low, high = 0.0, units.room[unit, hour]
        if start >= 0:
            high = min(high, units.first[unit] + (hour - start) * rise)
        elif known:
            high = min(high, was + (hour + 1) * rise)
            if gentle:
                low = was - (hour + 1) * fall
            elif hour == 0:
                low = min(was - fall, units.room[unit, 0] if units.room[unit, 0] < units.span[unit] else np.inf)
        if stops and (gentle or hour == stop - 1):
            last = min(high, units.last[unit] + (stop - 1 - hour) * fall)
            high, reach = last, last if hour == stop - 1 else high
        else:
            reach = high
        if max(low, 0.0) > high + market.tiny:
            return np.inf
        if hour == max(start, 0):
            reach = reach if market.by_ramp else units.room[unit, hour]
            value -= market.capacity[hour] * reach
            if add:
                totals[1, hour] += reach
        paid, next_reach, step = 0.0, 0.0, rise if market.by_ramp else np.inf
        if hour + 1 < min(stop, hours):
            paid, next_reach = market.capacity[hour + 1], units.room[unit, hour + 1]
            if market.by_ramp and stops and hour + 2 == stop:
                next_reach = min(next_reach, units.last[unit])
        cost, made = _hour(units, market, unit, hour, low, high, paid, next_reach - step)
        next_reach = min(next_reach, made + step)
        value += cost - paid * next_reach
        if add:
            totals[0, hour] += units.least[unit] + made
            totals[1, hour] += units.least[unit]
            totals[1, min(hour + 1, hours - 1)] += next_reach
    return value


@inlined
def _ramp_hours(gap: float, ramp: float) -> int:
    return 0 if not gap > 0 else LONGEST_RAMP if gap > ramp * LONGEST_RAMP else int(np.ceil(gap / ramp))


@hot
def _best_runs(units: RampedUnits, market: Market, unit: int, scratch: Scratch, on: Array) -> float:
    hours, values, links, totals = len(market.energy), scratch.values, scratch.links, scratch.totals
    up, down, initial, weight = units.min_up[unit], units.min_down[unit], units.initial[unit], market.cost_weight
    span, never, gain = units.span[unit], 2 * hours + 9, 0.0
    # As figures and not literals, for each of which `_hours` would be compiled again.
    no, zero, before = hours < 0, 0 * hours, 0 * hours + FROM_BEFORE
    step, held = units.rise[unit] if market.by_ramp else np.inf, False
    for hour in range(hours):
        paid, reach = (market.capacity[hour + 1], units.room[unit, hour + 1]) if hour + 1 < hours else (0.0, 0.0)
        cost, made = _hour(units, market, unit, hour, 0.0, units.room[unit, hour], paid, reach - step)
        cost -= paid * min(reach, made + step)
        values[0, hour + 1], on[unit, hour], held = values[0, hour] + cost, 0, held or units.held_on[unit, hour]
        gain += min(0.0, cost - market.capacity[hour] * (units.first[unit] if market.by_ramp else span))
    if initial < 0 and not held and weight * units.first_start_cost[unit, 0] + gain >= 0:
        return 0.0  # no run could pay for its start
    head = max(1, _ramp_hours(span - units.first[unit], units.rise[unit]))
    if initial > 0:
        was = units.was[unit]
        head = max(head, _ramp_hours(span - was, units.rise[unit]) - 1, _ramp_hours(was, units.fall[unit]) - 1)
    tail = max(1 + (units.last[unit] < span), _ramp_hours(span - units.last[unit], units.fall[unit]))
    long, cold = max(up, head + tail), max(units.cold_from[unit], down)
    # Row 1 is the least cost up to the end of a run's head, less the running sum there. The first run's is `opening`.
    opening = np.inf
    if initial > 0 and head <= hours:
        opening = _hours(units, market, unit, before, never, zero, head, totals, no) - values[0, head]
    running, running_from, rested, rested_from = np.inf, 0, np.inf, 0
    barred, needed = -2, -1  # the last hours held off and on
    for hour in range(hours + 1):
        # A run that ends before this hour.
        forced = hour == hours or units.out[unit, hour]
        if hour > 0 and units.held_off[unit, hour - 1]:
            barred, running = hour - 1, np.inf
        if hour - long > barred and hour >= long and values[1, hour - long] < running:
            running, running_from = values[1, hour - long], hour - long
        least, source = np.inf, FROM_BEFORE
        if hour == hours or not units.held_on[unit, hour]:
            ending = np.inf
            if hour >= head + tail:
                ending = _hours(units, market, unit, -never, hour, hour - tail, hour, totals, no)
                ending += values[0, hour - tail]
            if initial > 0 and barred < 0:
                least = opening + ending
                if hour < head + tail:
                    least = _hours(units, market, unit, before, hour, zero, hour, totals, no)
            if running + ending < least:
                least, source = running + ending, running_from
            for start in range(max(hour - long + 1, barred + 1, 0), hour if forced else hour - up + 1):
                if values[2, start] < np.inf:
                    cost = values[1, start] + ending
                    if hour - start < head + tail:
                        cost = values[2, start] + _hours(units, market, unit, start, hour, start, hour, totals, no)
                    if cost < least:
                        least, source = cost, start
        values[3, hour], links[0, hour] = least + weight * units.stop_cost[unit] * (hour < hours), source
        if hour == hours:
            break
        # A rest that ends before this hour.
        if hour > 0 and units.held_on[unit, hour - 1]:
            needed, rested = hour - 1, np.inf
        if hour - cold > needed and values[3, hour - cold] < rested:
            rested, rested_from = values[3, hour - cold], hour - cold
        least, source = np.inf, FROM_BEFORE
        if not units.held_off[unit, hour]:
            if initial < 0 and needed < 0:
                least = weight * units.first_start_cost[unit, hour]
            if hour >= cold and rested + weight * units.restart_cost[unit, cold] < least:
                least, source = rested + weight * units.restart_cost[unit, cold], rested_from
            for stop in range(max(hour - cold, needed) + 1, hour - down + 1):
                if values[3, stop] + weight * units.restart_cost[unit, hour - stop] < least:
                    least, source = values[3, stop] + weight * units.restart_cost[unit, hour - stop], stop
        values[2, hour], values[1, hour], links[1, hour] = least, np.inf, source
        if least < np.inf and hour + head <= hours:
            values[1, hour] = least + _hours(units, market, unit, hour, never, hour, hour + head, totals, no)
            values[1, hour] -= values[0, hour + head]
    best, stop = (0.0 if initial < 0 and not held else np.inf), FROM_BEFORE
    for hour in range(hours, -1, -1):
        if hour < hours and units.held_on[unit, hour]:
            break
        if values[3, hour] < best:
            best, stop = values[3, hour], hour
    while stop > 0:
        start = links[0, stop]
        _hours(units, market, unit, start, stop, max(start, 0), stop, totals, not no)
        for hour in range(max(start, 0), stop):
            on[unit, hour] = 1
        stop = links[1, start] if start >= 0 else FROM_BEFORE
    return best


@hot
def respond(units: RampedUnits, market: Market, scratch: Scratch, on: Array) -> float:
    """The sum of the units' least net costs. Their schedules go in `on`, and their sums in `scratch.totals`."""
    for hour in range(on.shape[1]):
        scratch.totals[0, hour] = scratch.totals[1, hour] = 0.0
    total = 0.0
    for unit in range(len(on)):
        total += _best_runs(units, market, unit, scratch, on)
    return total


@hot
def trade(store: Array, price: Array, offers: Array, order: Array, given: Array) -> None:
    """Add a store's most gainful net discharge to `given`. It may flow both ways at once, so its gain is a true bound.

    Each hour begins by discharging and spilling all it can, and offers three ways to keep more: each a price, an
    amount, and the discharge given up for each MWh. The cheapest are taken when it would be overdrawn, and the dearest
    are dropped when it would be overfull. `order[low:high]` are those still open, by price.
    """
    power, energy, intake, efficiency, level, final, inflow = (
        store[0], store[1], store[2], store[3], store[4], store[5], store[6]
    )  # fmt: skip
    low, high, offered = 0, 0, 0.0
    for hour in range(len(price)):
        given[hour] += power
        level -= power
        for way in range(3):
            new, loss = 3 * hour + way, 1.0 if way == 0 else 1 / efficiency if way == 1 else 0.0
            offers[0, new], offers[2, new] = price[hour] * loss, loss
            offers[1, new] = power if way == 0 else intake * efficiency if way == 1 else inflow
            place, high, offered = high, high + 1, offered + offers[1, new]
            while place > low and offers[0, order[place - 1]] > offers[0, new]:
                order[place], place = order[place - 1], place - 1
            order[place] = new
        ending = hour == len(price) - 1
        while low < high:
            best = order[low]
            wanted = energy if ending and offers[0, best] < 0 else final if ending else 0.0
            taken = min(offers[1, best], wanted - level)
            if taken > 0:
                given[best // 3] -= taken * offers[2, best]
                offers[1, best] -= taken
                level, offered = level + taken, offered - taken
            if offers[1, best] > 0:
                break
            low += 1
        while low < high and level + offered > energy:
            worst = order[high - 1]
            dropped = min(offers[1, worst], level + offered - energy)
            offers[1, worst] -= dropped
            offered -= dropped
            if offers[1, worst] > 0:
                break
            high -= 1


def warm_up() -> None:
    real, whole, flag, grid = np.ones(1), np.ones(1, np.int64), np.zeros((1, 1), bool), np.ones((1, 2))
    kinds: dict[str, Any] = dict.fromkeys(RampedUnits._fields, real)
    kinds |= dict.fromkeys(("min_up", "min_down", "initial", "cold_from"), whole)
    kinds |= dict.fromkeys(("held_on", "held_off", "out"), flag) | {"derated": flag[0], "pieces": np.arange(2)}
    kinds |= dict.fromkeys(("room", "restart_cost", "first_start_cost"), grid)
    respond(RampedUnits(**kinds), Market(real, real, 1.0, 0.0, True, 0.0), Scratch.of(1), np.zeros((1, 1), np.int8))
    trade(np.ones(7), real, np.zeros((3, 3)), np.zeros(3, np.int64), np.zeros(1))
