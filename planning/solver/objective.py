"""An objective in the terms that HiGHS can bear."""

from collections.abc import Sequence

import numpy as np

DEAREST = 2.0**22  # in the objective's base: the highest price that HiGHS is shown


class Objective:
    """An objective as HiGHS is shown it: in multiples of `base`, with prohibitive prices lowered.

    Lowering a price leaves every bound true, and an optimum that pays no lowered price is the true optimum.
    """

    def __init__(self, prices: np.ndarray, constant: float, bounds: np.ndarray, base: float) -> None:
        self._low, high = bounds.T
        free = self._low < high
        lowerable = free & np.isfinite(self._low) & (prices > 0)
        self.base = max(base, float(np.abs(prices[free & ~lowerable]).max(initial=0)) / DEAREST)
        shown = np.minimum(prices, DEAREST * self.base) * free
        self._prices = prices
        self._lowered = free & (shown < prices)
        self.shown = shown / self.base
        changed = shown != prices
        self._offset = constant + float((prices - shown)[changed] @ self._low[changed])

    def true(self, value: float) -> float:
        return value * self.base + self._offset

    def cleaned(self, values: Sequence[float]) -> np.ndarray:
        """A trace of a prohibitive option would be worth more than all the rest."""
        found = np.array(values)
        return np.where(self._lowered & (found < self._low + 1e-9), self._low, found)

    def dearest_paid(self, values: np.ndarray) -> float:
        """Of the lowered prices; 0 if none is paid."""
        return float(self._prices[self._lowered & (values > self._low)].max(initial=0))
