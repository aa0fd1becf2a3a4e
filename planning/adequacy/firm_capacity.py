"""Firm capacity by simulation: the load that a unit carries at equal energy unserved, on the same random draws."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from planning.adequacy.chronology import Unit, Year
from planning.adequacy.simulation import FEWEST_SHORT, PILOT, batch_size, batches, on_every_core
from planning.runtime.allowance import OutOfTime
from planning.runtime.clocks import Clock

FIRST_SAMPLES, MOST_SAMPLES = 2000, 200_000
PRECISION = 0.015  # the standard error at which to stop, as a share of the capacity
SLOPE_STEP = 0.02  # likewise, the load that is added to find how fast the energy unserved rises
MOST_TRIALS = 20


class Firm(NamedTuple):
    """`mw` and `error` are None if no sample is short even without the unit."""

    name: str
    year: int
    capacity_mw: float
    mw: float | None
    error: float | None
    samples: int


def firm_capacity(year: Year, unit: Unit, seed: int, clock: Clock) -> Firm:
    """The load is added to every hour in the unit's own area. Raises OutOfTime if the clock stops before any figure."""
    without = replace(year, units=[other for other in year.units if other is not unit])
    found = None
    samples = FIRST_SAMPLES
    while True:
        try:
            found, shortages = _carried(year, without, unit, seed, samples, clock, found)
        except OutOfTime:
            if found is None:
                raise
            return found
        needed = samples * FEWEST_SHORT / max(shortages, 10)
        if found.error:
            needed = max(needed, samples * (found.error / (PRECISION * unit.capacity_mw)) ** 2)
        if needed <= samples or samples == MOST_SAMPLES:
            return found
        samples = min(MOST_SAMPLES, math.ceil(max(1.3 * needed, 2 * samples)))


def _unserved(year: Year, area: int, seed: int, samples: int, clock: Clock, more_mw: float) -> np.ndarray:
    """By sample."""
    more = np.zeros(len(year.areas) or 1)
    more[area] = more_mw
    _, effort = year.run(seed, range(PILOT), more)
    size = min(batch_size(effort / PILOT), math.ceil(samples / 8))
    parts = []
    for sums, _ in on_every_core(partial(year.run, seed, batch, more) for batch in batches(0, samples, size)):
        if clock.stopped():
            raise OutOfTime
        parts.append(sums.unserved)
    return np.concatenate(parts)


def _carried(
    year: Year, without: Year, unit: Unit, seed: int, samples: int, clock: Clock, rough: Firm | None
) -> tuple[Firm, int]:
    """With the number of samples that are short without the unit."""
    allowed = _unserved(without, unit.area, seed, samples, clock, 0.0)
    if not allowed.any():
        return Firm(unit.name, year.year, unit.capacity_mw, None, None, samples), 0
    with_load = partial(_unserved, year, unit.area, seed, samples, clock)
    step = SLOPE_STEP * unit.capacity_mw
    low = 0.0
    high = unit.capacity_mw
    mw = high / 2 if rough is None or rough.mw is None else rough.mw
    # Newton's method on the logarithm, which is nearly straight; halving where that leaves the bracket.
    for _ in range(MOST_TRIALS):
        here = with_load(mw)
        further = with_load(mw + step).mean()
        if here.mean() <= allowed.mean():
            low = mw
        else:
            high = mw
        if further > here.mean() > 0:
            move = step * math.log(allowed.mean() / here.mean()) / math.log(further / here.mean())
            if abs(move) <= 2 * step:
                mw = mw + move
                break
            mw = mw + move if low < mw + move < high else (low + high) / 2
        else:
            mw = (low + high) / 2
        if high - low <= step / 4:
            break
    slope = float(further - here.mean()) / step
    error = float((here - allowed).std(ddof=1)) / math.sqrt(samples) / slope if slope > 0 else 0.0
    firm_mw = min(max(mw, 0.0), unit.capacity_mw)
    return Firm(unit.name, year.year, unit.capacity_mw, firm_mw, error, samples), int(np.count_nonzero(allowed))
