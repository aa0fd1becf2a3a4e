"""The units in which figures are compared and solved, so that no answer depends on those that a case is stated in."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

LEAST, MOST = 16.0, 16_384.0  # the sizes that absolute tolerances, ours and the solver's, are made for
FINEST_PARTS = 10**7  # of the smallest value: no common step is looked for below that


def base_of(size: float) -> float:
    """The per-unit base for figures of this size: 1 for usual ones, else a power of two, which scales exactly."""
    if not 0 < size < math.inf or LEAST <= size <= MOST:
        return 1.0
    return 2.0 ** (math.floor(math.log2(size / LEAST)) if size < LEAST else math.ceil(math.log2(size / MOST)))


def row_bases(largest: np.ndarray, usual: np.ndarray | float) -> np.ndarray:
    """What to divide each row by: its usual base, or the nearest that leaves its largest factor from 1 to MOST."""
    power = np.log2(np.where(largest > 0, largest, usual))
    return np.asarray(np.clip(usual, 2.0 ** np.ceil(power) / MOST, 2.0 ** np.floor(power)))


def common_step(values: Iterable[float]) -> float:
    """The largest step of which every value is a multiple, and so every sum of them. 0 if there is none."""
    sizes = sorted({abs(float(value)) for value in values if value and math.isfinite(value)})
    parts = 1
    for size in sizes[1:]:
        ratio = size / sizes[0] * parts
        if abs(ratio - round(ratio)) > 4e-15 * ratio:
            fraction = Fraction(ratio).limit_denominator(FINEST_PARTS // parts)
            if abs(fraction - ratio) > 4e-15 * ratio:
                return 0.0
            parts *= fraction.denominator
    return float(f"{sizes[0] / parts:.15g}") if sizes else 1.0


class Prices:
    """The scales of a cost that is a sum of given prices. All follow the cheapest: the dearest may be prohibitive."""

    def __init__(self, prices: Iterable[float]) -> None:
        paid = [float(price) for price in prices if price > 0]
        self.least = min(paid, default=1.0)
        self.step = common_step(paid)
        #: Whole numbers, where the prices allow them, let the solver round its bounds.
        self.base = self.step if self.step > self.least / 200 else self.least
        self.resolution = max(self.step, 1e-6 * self.least) / 2


def tidy(value: float) -> float:
    """Without the last digits, which depend on the order of adding up."""
    return float(f"{value:.14g}") + 0.0


def median_of(values: np.ndarray) -> float:
    """`np.median` imports `numpy.ma`, which takes longer than a small case's whole solve."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
