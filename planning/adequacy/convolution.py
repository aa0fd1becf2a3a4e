"""The exact distribution of failed capacity, and its risk to a load. All reported figures come from here.

This is the capacity outage probability table, built a unit at a time, as in Billinton and Allan, "Reliability
Evaluation of Power Systems" (2nd edition, 1996).
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planning.runtime import compiled
from planning.solver.scaling import common_step

BELOW = 3e-11  # load is lost when capacity is below it by more than this share
NEGLIGIBLE = 1e-18  # a tail of less probability than this is dropped
MOST_CELLS, MOST_LISTED = 100_000, 2**16  # points of a grid, and states of a list


class Machine(NamedTuple):
    """A unit that has failed with the chance `rate`, and gives only `derated_mw` with the chance `derated_rate`."""

    capacity_mw: float
    rate: float
    derated_mw: float = 0.0
    derated_rate: float = 0.0

    def limited_to(self, mw: float) -> "Machine":
        return self._replace(capacity_mw=min(self.capacity_mw, mw), derated_mw=min(self.derated_mw, mw))


def grid_step(machines: Sequence[Machine], limits_mw: Sequence[float] = ()) -> tuple[float | None, bool]:
    """The step of the grid for a fleet, or None where listing its states is shorter; and whether that is exact.

    `limits_mw` are the capacities that its units have in partial outages.
    """
    capacities = [m.capacity_mw for m in machines]
    derated = [m.derated_mw for m in machines if m.derated_rate]
    step = common_step([*capacities, *derated, *limits_mw])
    whole = sum(capacities)
    states = 2 ** (len(machines) - len(derated)) * 3 ** len(derated)
    if step and whole / step <= min(MOST_CELLS, 8 * states):
        return step, True
    if states <= MOST_LISTED:
        return None, True
    return min(step for step in np.outer(10.0 ** np.arange(-6, 9), (1, 2, 5)).flat if whole / step <= MOST_CELLS), False


class Failures:
    """How much of the capacity added so far has failed: `chance[i]` that it is `lost_mw[i]`."""

    def __init__(self, step: float | None) -> None:
        self.step = step
        self.capacity_mw = 0.0
        self.chance: np.ndarray = np.ones(1)
        self._listed: np.ndarray = np.zeros(1)

    @property
    def lost_mw(self) -> np.ndarray:
        return self._listed if self.step is None else self.step * np.arange(len(self.chance))

    def add(self, capacity_mw: float, rate: float, derated_mw: float = 0.0, derated_rate: float = 0.0) -> None:
        self.capacity_mw += capacity_mw
        losses = [(capacity_mw, rate)] if capacity_mw and rate else []
        if derated_rate and derated_mw < capacity_mw:
            losses.append((capacity_mw - derated_mw, derated_rate))
        else:
            derated_rate = 0.0
        if not losses:
            return
        before = self.chance
        whole = abs(1 - rate - derated_rate)  # rates that add up to 1 may round to just over it
        if self.step is None:
            levels = np.concatenate([self._listed, *(self._listed + mw for mw, _ in losses)])
            _, first, same = np.unique(np.round(levels / self.capacity_mw, 13), return_index=True, return_inverse=True)
            self._listed = levels[first]
            self.chance = np.bincount(same, np.concatenate([before * whole, *(before * q for _, q in losses)]))
            return
        size = len(before)
        after = np.empty(size + math.ceil(losses[0][0] / self.step - 1e-7))  # the first loss is the larger
        np.multiply(before, whole, out=after[:size])
        after[size:] = 0.0
        for mw, chance in losses:
            cells, share = _cell_and_share(mw, self.step)
            after[cells : cells + size] += chance * (1 - share) * before
            if share:
                after[cells + 1 : cells + 1 + size] += chance * share * before
        # Testing one cell first spares most of the sums.
        while len(after) > 512 and after[-256] < NEGLIGIBLE and after[-256:].sum() < NEGLIGIBLE:
            after = after[:-256]
        self.chance = after

    def tail(self) -> "Tail":
        return Tail(self.capacity_mw - self.lost_mw[::-1], self.chance[::-1])


class Tail:
    """Levels of available capacity in rising order, each with a weight: its chance, or as `MeritOrder` has it."""

    def __init__(self, available_mw: np.ndarray, weight: np.ndarray) -> None:
        self._available_mw = available_mw
        self._weight = weight
        self.least_mw = float(available_mw[0])
        self._below = np.concatenate([[0.0], weight.cumsum()])

    @cached_property
    def _carried(self) -> np.ndarray:
        return np.concatenate([[0.0], (self._weight * self._available_mw).cumsum()])

    def losses(self, loads_mw: np.ndarray, chances: np.ndarray | float = 1.0) -> float:
        """The expected number of these loads that are lost."""
        return float((chances * self._below[self._available_mw.searchsorted(loads_mw * (1 - BELOW))]).sum())

    def shortfall(self, loads_mw: np.ndarray, chances: np.ndarray | float = 1.0) -> float:
        """Over these loads and every level, the weight times the megawatts that are lacking."""
        states = self._available_mw.searchsorted(loads_mw)
        return float((chances * (loads_mw * self._below[states] - self._carried[states])).sum())


class MeritOrder:
    """Units in the order of loading. `risk` then serves for any loads, and so does each of `sums`.

    Each of `factors` has a figure for each unit's MWh, such as its price. A unit produces the energy by which it lowers
    what is unserved. Summed by parts, production cost is what is unserved after each unit times the step in price to
    the next: a shortfall, with those steps as weights.
    """

    def __init__(self, machines: Sequence[Machine], factors: Sequence[Sequence[float]], step: float | None) -> None:
        failures = Failures(step)
        rises = np.diff([[0.0, *each, 0.0] for each in factors]).T.tolist()
        below_zero = len(machines) + 1  # cells: sharing a capacity between two can lose more than there is
        cells = math.ceil(sum(machine.capacity_mw for machine in machines) / step) + 2 if step else 0
        # The grid runs from the top down, as failures do, which is quicker to add to.
        gridded = [np.zeros(below_zero + cells) for _ in factors]
        listed = [[np.zeros((2, 1))] for _ in factors]
        for machine, steps in zip([Machine(0.0, 0.0), *machines], rises):
            failures.add(*machine)
            for index, rise in enumerate(steps):
                if rise and step:
                    top, share = _cell_and_share(failures.capacity_mw, step)
                    for cell, part in ((top, 1 - share), (top + 1, share)):
                        if part:
                            gridded[index][cells - 1 - cell :][: len(failures.chance)] += rise * part * failures.chance
                elif rise:
                    listed[index].append(np.array([failures.capacity_mw - failures.lost_mw, rise * failures.chance]))
        self.risk = failures.tail()
        if step:
            self.sums = [Tail(step * np.arange(-below_zero, cells), weights[::-1]) for weights in gridded]
        else:
            self.sums = [Tail(np.sort(mw), weights[mw.argsort()]) for mw, weights in map(np.hstack, listed)]


def load_compiled(
    machines: np.ndarray, step: float, loads_mw: np.ndarray, chances: np.ndarray
) -> tuple[np.ndarray, Tail]:
    """Each unit's expected energy, and the risk to these loads or lower ones.

    `machines` has a `Machine` in each row, in the order of loading. For a very large fleet this is several times as
    quick as `MeritOrder`, but it has to be compiled.
    """
    compiled.load("planning.adequacy.kernel_convolution")
    from planning.adequacy import kernel_convolution

    top = math.ceil(machines[:, 0].sum() / step) + 2
    below_zero = len(machines) + 2  # cells: sharing a capacity between two can lose more than there is
    lacking = kernel_convolution.unserved_by_capacity(loads_mw, chances, step, top, top + below_zero)
    unserved, chance, cells = kernel_convolution.load_in_turn(machines / (step, 1, step, 1), lacking, top, NEGLIGIBLE)
    return -np.diff(unserved), Tail(step * (cells - np.arange(len(chance))[::-1]), chance[::-1])


def _cell_and_share(mw: float, step: float) -> tuple[int, float]:
    """A capacity between two grid points is shared between them, which keeps its mean."""
    cell = math.floor(mw / step + 1e-6)
    share = mw / step - cell
    return cell, share if share > 1e-6 else 0.0
