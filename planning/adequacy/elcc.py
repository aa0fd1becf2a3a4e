"""Effective load-carrying capability (ELCC): the load that can be added to every hour at a given risk."""

import math
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial

import numpy as np

from planning.adequacy.convolution import Failures, Machine, Tail
from planning.adequacy.production import ThermalFleet
from planning.adequacy.weekly_loads import Loads


def failures_of(
    fleet: ThermalFleet, sets: list[set[tuple[int, Machine]]], before: Failures | None = None
) -> Iterator[Failures]:
    """Of each of these sets of units, by place. Neighbours share most of theirs, which are convolved once for all."""
    shared = set.intersection(*sets)
    half = len(sets) // 2
    failures = copy(before) if before else Failures(fleet.step_mw)
    for _, machine in sorted(shared):
        failures.add(*machine)
    if not half:
        yield failures
        return
    for part in (sets[:half], sets[half:]):
        yield from failures_of(fleet, [units - shared for units in part], failures)


def risk_of(tail: Tail, loads: Loads, measure: str, more_mw: float = 0.0) -> float:
    """In one of MEASURES, given the loads that it looks at."""
    count = tail.shortfall if measure == "energy" else tail.losses
    return count(loads.mw + more_mw, loads.chances)


def most_load(risk: Callable[[float], float], allowed: float, low: float, high: float) -> float:
    """The most load, between `low` and `high`, that can be added to every hour within the allowed risk."""
    size = high - low or 1.0
    for _ in range(32):
        middle = (low + high) / 2
        low, high = (middle, high) if risk(middle) <= allowed * (1 + 1e-9) else (low, middle)
    return round(high, 4 + max(0, -math.floor(math.log10(size))))


def load_carried(tail: Tail, loads: Loads, measure: str, allowed: float, most_mw: float) -> float:
    order = np.flatnonzero(loads.mw + most_mw >= tail.least_mw)  # the rest are never lost
    order = order[loads.mw[order].argsort()]  # they are looked up much faster in order
    in_order = Loads(loads.mw[order], loads.chances[order], loads.hour[order])
    return most_load(partial(risk_of, tail, in_order, measure), allowed, 0.0, most_mw)
