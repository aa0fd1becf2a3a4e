"""The exact distribution of failed capacity, and its risk to a load. All reported figures come from here."""

import math
from collections.abc import Sequence

import numpy as np

from planning.fuzzy.questions import grain

BELOW_MW = 1e-7  # load is lost when capacity is below it by more than this
NEGLIGIBLE = 1e-18  # a tail of less probability than this is dropped
MOST_CELLS, MOST_LISTED = 100_000, 16


def grid_step(capacities_mw: Sequence[float]) -> tuple[float | None, bool]:
    """The step of the grid for a fleet, or None where listing its states is shorter; and whether that is exact."""
    step, whole = grain(capacities_mw, 1e-9), sum(capacities_mw)
    if whole / step <= min(MOST_CELLS, 8 * 2 ** min(len(capacities_mw), 30)):
        return step, True
    if len(capacities_mw) <= MOST_LISTED:
        return None, True
    return min(step for step in np.outer(10.0 ** np.arange(-6, 9), (1, 2, 5)).flat if whole / step <= MOST_CELLS), False


class Failures:
    """How much of the capacity added so far has failed: `chance[i]` that it is `lost_mw[i]`."""

    def __init__(self, step: float | None) -> None:
        self.step, self.capacity_mw = step, 0.0
        self.chance: np.ndarray = np.ones(1)
        self._listed: np.ndarray = np.zeros(1)

    @property
    def lost_mw(self) -> np.ndarray:
        return self._listed if self.step is None else self.step * np.arange(len(self.chance))

    def add(self, capacity_mw: float, rate: float) -> None:
        self.capacity_mw += capacity_mw
        before = self.chance
        if not rate or not capacity_mw:
            return
        if self.step is None:
            self._listed, same = np.unique(np.round([self._listed, self._listed + capacity_mw], 9), return_inverse=True)
            self.chance = np.bincount(same.ravel(), np.concatenate([before * (1 - rate), before * rate]))
            return
        # A capacity between two grid points is shared between them, which keeps its mean.
        cells = math.floor(capacity_mw / self.step + 1e-6)
        share, size = capacity_mw / self.step - cells, len(before)
        share *= share > 1e-6
        after = np.zeros(size + cells + 1)
        np.multiply(before, 1 - rate, out=after[:size])
        after[cells:-1] += rate * (1 - share) * before
        if share:
            after[cells + 1 :] += rate * share * before
        while len(after) > 512 and after[-256:].sum() < NEGLIGIBLE:
            after = after[:-256]
        self.chance = after

    def tail(self) -> "Tail":
        return Tail(self.capacity_mw - self.lost_mw[::-1], self.chance[::-1])


class Tail:
    """Available capacity in rising order, with its running probability."""

    def __init__(self, available_mw: np.ndarray, chance: np.ndarray) -> None:
        self._available_mw, self._chance = available_mw, chance
        self._below = np.concatenate([[0.0], chance.cumsum()])

    def losses(self, loads_mw: np.ndarray) -> float:
        """The expected number of these loads that are lost."""
        return float(self._below[self._available_mw.searchsorted(loads_mw - BELOW_MW)].sum())

    def unserved_mwh(self, loads_mw: np.ndarray) -> float:
        states = self._available_mw.searchsorted(loads_mw)
        carried = np.concatenate([[0.0], (self._chance * self._available_mw).cumsum()])
        return max(0.0, float((loads_mw * self._below[states] - carried[states]).sum()))


class Demand:
    """A week's hourly loads, and the energy that they leave above any capacity."""

    def __init__(self, loads_mw: np.ndarray, step: float | None) -> None:
        self.loads_mw, self._step = np.sort(loads_mw), step
        levels = np.concatenate([[-1e15], self.loads_mw])
        above = np.concatenate([self.loads_mw[::-1].cumsum()[::-1], [0.0]]) - levels * np.arange(len(loads_mw), -1, -1)
        self._top = math.ceil(self.loads_mw[-1] / step) + 1 if step else 0
        levels[0], above[0] = -1.0 - 1e3 * (step or 0), self.loads_mw.sum() + (1.0 + 1e3 * (step or 0)) * len(loads_mw)
        self._curve = levels, above
        if step and self._top <= 2 * MOST_CELLS:  # from the top down, so that failures read it forwards
            self._table = np.interp(step * np.arange(self._top, -MOST_LISTED - 256, -1), levels, above)
        else:
            self._step = None

    def unserved_mwh(self, failures: Failures) -> float:
        if self._step is None:
            return float(failures.chance @ np.interp(failures.capacity_mw - failures.lost_mw, *self._curve))
        place = self._top - failures.capacity_mw / self._step
        first = math.floor(place + 1e-6)
        share = place - first
        return self._read(failures.chance, first) * (1 - share) + (
            share * self._read(failures.chance, first + 1) if share > 1e-6 else 0
        )

    def _read(self, chance: np.ndarray, first: int) -> float:
        chance = chance[max(0, -first) :]
        table = self._table[max(0, first) :][: len(chance)]
        return float(np.einsum("i,i", chance[: len(table)], table))
