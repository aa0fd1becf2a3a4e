"""A matrix that is filled in once, by grids. An `ArrayProgramme` is made of it all, or of the part left open."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from planning.runtime.clocks import Clock
from planning.solver.arrays import ABSENT, ArrayProgramme, Figures
from planning.solver.highs import Solution

TOLERANCE = 1e-7  # per unit
PASSES = 4  # of turning rows into bounds
LAZY, PLAIN, PRICED = range(3)  # a row is shown once it is broken; unless it is needless; always


@dataclass(frozen=True)
class Caps:
    """For one part only: factors @ columns ≤ most."""

    factors: np.ndarray
    most: np.ndarray


class Sparse:
    """Columns and rows come in grids of their numbers, with ABSENT where `wanted` is false."""

    def __init__(self, base_mw: float) -> None:
        self.base_mw = base_mw
        self.width = self.height = 0
        self._columns: list[tuple[np.ndarray, ...]] = []
        self._rows: list[tuple[np.ndarray, ...]] = []
        self._terms: list[tuple[np.ndarray, ...]] = []

    def columns(
        self, wanted: np.ndarray, low: Figures, high: Figures, *, integer: bool = False, base: Figures = 0.0
    ) -> np.ndarray:
        grid, self.width = _numbered(wanted, self.width)
        self._columns.append(_picked(wanted, low, high, 0.0 if integer else np.where(base, base, self.base_mw)))
        return grid

    def rows(
        self, wanted: np.ndarray, low: Figures = -np.inf, high: Figures = np.inf, kind: Figures = PLAIN
    ) -> np.ndarray:
        grid, self.height = _numbered(wanted, self.height)
        self._rows.append(_picked(wanted, low, high, kind))
        return grid

    def put(self, rows: np.ndarray, columns: np.ndarray, factors: Figures) -> None:
        """The three are broadcast together. No column may come twice in a row."""
        self._terms.append(_picked((rows != ABSENT) & (columns != ABSENT) & (factors != 0), rows, columns, factors))

    def vector(self, *terms: tuple[np.ndarray, Figures]) -> np.ndarray:
        total = np.zeros(self.width)
        for columns, factors in terms:
            present, given = _picked(columns != ABSENT, columns, factors)
            total[present] += given
        return total

    @cached_property
    def whole(self) -> tuple[np.ndarray, ...]:
        """Columns' limits and bases (0 for an integer); rows' limits and kinds; terms' rows, columns and factors."""
        parts, self._terms = (self._columns, self._rows, self._terms), []
        return tuple(np.concatenate(figures) for part in parts for figures in zip(*part))

    def programme(self, **options: Any) -> tuple[ArrayProgramme, list[int]]:
        """All of it, with its columns and rows numbered as here; and the PRICED rows."""
        low, high, bases, least, most, kinds, rows, columns, factors = self.whole
        programme = ArrayProgramme(self.base_mw, **options)
        programme.columns(self.width, low, high, integer=bases == 0, base=bases)
        order = np.argsort(rows, kind="stable")
        programme.ragged_rows(np.bincount(rows, minlength=self.height), columns[order], factors[order], least, most)
        return programme, np.flatnonzero(kinds == PRICED).tolist()

    @cached_property
    def once_broken(self) -> np.ndarray:
        """By row: the LAZY ones that have had to be shown. The next part is likely to need them too."""
        return np.zeros(self.height, bool)


def _numbered(wanted: np.ndarray, first: int) -> tuple[np.ndarray, int]:
    grid, end = np.full(wanted.shape, ABSENT, np.int32), first + int(wanted.sum())
    grid[wanted] = np.arange(first, end)
    return grid, end


def _picked(wanted: np.ndarray, *figures: Figures) -> tuple[np.ndarray, ...]:
    return tuple(np.broadcast_to(figure, wanted.shape)[wanted] for figure in figures)


class Part:
    """What is left between `low` and `high`. Solutions have a value for every column of the whole.

    Their prices are those of the PRICED rows, and then of the caps.
    """

    def __init__(self, sparse: Sparse, low: np.ndarray, high: np.ndarray, caps: Caps, **options: Any) -> None:
        bases, least, most, kinds, rows, columns, factors = sparse.whole[2:]
        self._tiny = TOLERANCE * min(1.0, sparse.base_mw)
        self._low, self._high, self._least, self._most = low.copy(), high.copy(), least.copy(), most.copy()
        rows, columns, factors = self._reduced(rows, columns, factors, kinds == PRICED)
        self.possible = bool((self._low <= self._high + 10 * self._tiny).all() and self._rows_hold(rows, kinds))
        free = np.flatnonzero(self._low < self._high)
        self._open = free = free[np.argsort(bases[free], kind="stable")]
        self._place = np.full(sparse.width, ABSENT)
        self._place[free] = np.arange(len(free))
        self._fixed = np.where(self._place == ABSENT, self._low, 0.0)
        self.programme = programme = ArrayProgramme(sparse.base_mw, **options)
        programme.columns(len(free), self._low[free], self._high[free], integer=bases[free] == 0, base=bases[free])
        programme.columns(1, 0, 0)  # so that it is never empty
        order = np.argsort(rows, kind="stable")
        self._terms = rows[order], self._place[columns[order]], factors[order]
        self._waiting = np.bincount(rows, minlength=sparse.height) > 0
        self._priced = self._show(kinds == PRICED).tolist()
        self._once_broken = sparse.once_broken
        self._show(self._waiting & ((kinds == PLAIN) | self._once_broken))
        for capped, room in zip(caps.factors[:, free], caps.most - caps.factors @ self._fixed):
            held = np.flatnonzero(capped)
            self._priced += programme.ragged_rows(np.array([len(held)]), held, capped[held], -np.inf, room).tolist()

    def _reduced(
        self, rows: np.ndarray, columns: np.ndarray, factors: np.ndarray, kept: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Fixed columns go into the rows' limits, and a row with one column left goes into that column's."""
        low = self._low
        high = self._high
        least = self._least
        most = self._most
        count = len(kept)
        left = np.flatnonzero(((low != 0) | (high != 0))[columns])  # most are fixed at 0, and add nothing
        rows, columns, factors = rows[left], columns[left], factors[left]
        for more in range(PASSES, -1, -1):
            free = high - low > self._tiny
            high[~free & (high > low)] = low[~free & (high > low)]
            settled = np.bincount(rows, factors * np.where(free, 0.0, low)[columns], count)
            least -= settled
            most -= settled
            left = np.flatnonzero(free[columns])
            rows, columns, factors = rows[left], columns[left], factors[left]
            alone = ((np.bincount(rows, minlength=count) == 1) & ~kept)[rows]
            if not more or not alone.any():
                break
            row, column, factor = rows[alone], columns[alone], factors[alone]
            ends = least[row] / factor, most[row] / factor
            np.maximum.at(low, column, np.minimum(*ends))
            np.minimum.at(high, column, np.maximum(*ends))
            least[row], most[row] = -np.inf, np.inf
            rows, columns, factors = rows[~alone], columns[~alone], factors[~alone]
        ends = factors * low[columns], factors * high[columns]
        lowest, highest = (np.bincount(rows, end(*ends), count) for end in (np.minimum, np.maximum))
        needless = (lowest >= least - self._tiny) & (highest <= most + self._tiny) & ~kept
        least[needless], most[needless] = -np.inf, np.inf
        left = ~needless[rows]
        return rows[left], columns[left], factors[left]

    def _rows_hold(self, rows: np.ndarray, kinds: np.ndarray) -> bool:
        """Those with no column left."""
        broken = (self._least > 10 * self._tiny) | (self._most < -10 * self._tiny)
        broken[rows] = False
        return not (broken & (kinds != PRICED)).any()

    def _show(self, wanted: np.ndarray) -> np.ndarray:
        rows, columns, factors = self._terms
        self._waiting &= ~wanted
        chosen = wanted[rows]
        self._terms = rows[~chosen], columns[~chosen], factors[~chosen]
        lengths = np.bincount(rows[chosen], minlength=len(wanted))[wanted]
        limits = self._least[wanted], self._most[wanted]
        return self.programme.ragged_rows(lengths, columns[chosen], factors[chosen], *limits)

    def bound(self, columns: np.ndarray, low: Figures, high: Figures) -> None:
        """Narrow those of the columns that are open."""
        self.programme.bound(*_picked(self._place[columns] != ABSENT, self._place[columns], low, high))

    def tie(self, columns: np.ndarray, others: np.ndarray) -> None:
        """Hold each column equal to its other, where both are open."""
        pairs = self._place[np.column_stack([columns, others])]
        pairs = pairs[(pairs != ABSENT).all(axis=1)]
        self.programme.ragged_rows(np.full(len(pairs), 2), pairs.ravel(), np.tile([1.0, -1.0], len(pairs)), 0, 0)

    def relax(self, objective: np.ndarray, base: float, clock: Clock) -> Solution:
        """The linear programme, from where the last one ended."""
        while self.possible:
            found = self.programme.minimise(objective[self._open], clock, base=base, relaxed=True, priced=self._priced)
            if found.status != "optimal" or found.values is None:
                return Solution(found.status)
            rows, columns, factors = self._terms
            sums = np.bincount(rows, factors * found.values[columns], len(self._least))
            broken = self._waiting & ((sums < self._least - self._tiny) | (sums > self._most + self._tiny))
            if not broken.any():
                return self._widened(found, objective)
            self._once_broken |= broken
            self._show(broken)
        return Solution("infeasible")

    def search(
        self,
        objective: np.ndarray,
        base: float,
        clock: Clock,
        start: np.ndarray | None,
        gap: float,
        on_plan: Callable[[Solution], object] | None = None,
    ) -> Solution:
        """The integer programme, until it is within `gap`, in the objective's own units."""
        if not self.possible:
            return Solution("infeasible")
        self._show(self._waiting.copy())
        self.programme.start = None if start is None else np.append(start[self._open], 0.0)
        self.programme.set_option("mip_abs_gap", gap / base)
        heard = on_plan and (lambda found: on_plan(self._widened(found, objective)))
        return self._widened(self.programme.minimise(objective[self._open], clock, base=base, on_plan=heard), objective)

    def _widened(self, found: Solution, objective: np.ndarray) -> Solution:
        if found.values is None:
            return found
        values, constant = self._fixed.copy(), float(objective @ self._fixed)
        values[self._open] = found.values[:-1]
        return replace(found, values=values, objective=found.objective + constant, bound=found.bound + constant)
