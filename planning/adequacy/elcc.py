"""Effective load-carrying capability (ELCC): the load that can be added to every hour at a given risk."""

import math
from collections.abc import Callable, Iterator
from copy import copy

from planning.adequacy.convolution import Failures, Tail
from planning.adequacy.production import ThermalFleet
from planning.adequacy.weekly_loads import Loads


def failures_of(fleet: ThermalFleet, sets: list[set[int]], before: Failures | None = None) -> Iterator[Failures]:
    """Of each of these sets of units. Neighbours share most of their units, and those are convolved once for all."""
    shared = set.intersection(*sets)
    half = len(sets) // 2
    failures = copy(before) if before else Failures(fleet.step_mw)
    for unit in sorted(shared):
        failures.add(*fleet.machines[unit])
    if not half:
        yield failures
        return
    for part in (sets[:half], sets[half:]):
        yield from failures_of(fleet, [units - shared for units in part], failures)


def most_load(risk: Callable[[float], float], allowed: float, low: float, high: float) -> float:
    """The most load, between `low` and `high`, that can be added to every hour within the allowed risk."""
    size = high - low or 1.0
    for _ in range(32):
        middle = (low + high) / 2
        low, high = (middle, high) if risk(middle) <= allowed * (1 + 1e-9) else (low, middle)
    return round(high, 4 + max(0, -math.floor(math.log10(size))))


def load_carried(tail: Tail, peaks: Loads, allowed: float, most_mw: float) -> float:
    order = peaks.mw.argsort()  # they are looked up much faster in order
    order = order[peaks.mw[order] + most_mw >= tail.least_mw]  # the rest are never lost
    mw = peaks.mw[order]
    chances = peaks.chances[order]
    return most_load(lambda more_mw: tail.losses(mw + more_mw, chances), allowed, 0.0, most_mw)
