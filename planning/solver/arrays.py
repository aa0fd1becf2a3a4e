"""A programme written in whole arrays, for models whose rows repeat for thousands of periods."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from planning.solver.highs import Solver

Figures = np.ndarray | float
Term = tuple[np.ndarray, Figures]  # a column for each row, and its factor there
ABSENT = -1  # in place of a column, in a row that lacks the term


class ArrayProgramme(Solver):
    """Variables are column numbers. An objective or a cap is a vector of factors, as `vector` makes."""

    def __init__(self, base_mw: float = 1.0, **options: Any) -> None:
        super().__init__(base_mw, **options)
        self._bounds = np.zeros((0, 2))
        self._bases = np.zeros(0)
        self._row_count = 0

    def columns(
        self, count: int, low: Figures = 0.0, high: Figures = np.inf, *, integer: Any = False, base: Figures = 0.0
    ) -> np.ndarray:
        """`integer` and `base` are for all the columns, or for each. A base of 0 is `base_mw`."""
        new = np.arange(len(self._bases), len(self._bases) + count)
        self._bounds = np.concatenate([self._bounds, np.zeros((count, 2))])
        bases = np.where(integer, 1.0, np.where(base, base, self.base_mw))
        self._bases = np.concatenate([self._bases, np.full(count, bases)])
        self._integers += new[np.full(count, integer, bool)].tolist()
        self.bound(new, low, high)
        return new

    @property
    def integers(self) -> np.ndarray:
        return np.array(self._integers, dtype=int)

    def set_option(self, name: str, value: Any) -> None:
        self._highs.setOptionValue(name, value)

    def bound(self, columns: np.ndarray, low: Figures, high: Figures) -> None:
        self._bounds[columns, 0], self._bounds[columns, 1] = low, high

    def fix(self, columns: np.ndarray, values: np.ndarray) -> bool:
        """Those of the columns that are still free. False if none is."""
        free = self._bounds[columns, 0] < self._bounds[columns, 1]
        self.bound(columns[free], values[free], values[free])
        return bool(free.any())

    @contextmanager
    def fixing(self, columns: np.ndarray, values: Figures) -> Iterator[None]:
        before = self._bounds[columns]
        self.bound(columns, values, values)
        try:
            yield
        finally:
            self._bounds[columns] = before

    def rows(self, terms: Sequence[Term], low: Figures = -np.inf, high: Figures = np.inf) -> np.ndarray:
        """low ≤ Σ factor × column ≤ high, with no column twice in a row. Returns the rows' numbers."""
        count = len(terms[0][0])
        columns, factors = np.empty((count, len(terms)), np.int32), np.empty((count, len(terms)))
        for place, term in enumerate(terms):
            columns[:, place], factors[:, place] = term
        kept = (columns != ABSENT) & (factors != 0)
        return self.ragged_rows(kept.sum(axis=1), columns[kept], factors[kept], low, high)

    def ragged_rows(
        self, lengths: np.ndarray, columns: np.ndarray, factors: np.ndarray, low: Figures, high: Figures
    ) -> np.ndarray:
        """The same, with the rows' terms laid end to end."""
        count = len(lengths)
        self._new_rows.append((lengths, columns.astype(np.int32), factors, np.full(count, low), np.full(count, high)))
        self._row_count += count
        return np.arange(self._row_count - count, self._row_count)

    def vector(self, terms: Iterable[Term]) -> np.ndarray:
        factors = np.zeros(len(self._bases))
        for columns, factor in terms:
            factors[columns] += factor
        return factors

    def _factors(self, expression: np.ndarray) -> tuple[np.ndarray, float]:
        return np.concatenate([expression, np.zeros(len(self._bases) - len(expression))]), 0.0

    def _add_rows(self, rows: Sequence[Any], bases: np.ndarray) -> None:
        lengths, columns, factors, low, high = map(np.concatenate, zip(*rows))
        self._add_matrix(lengths.cumsum() - lengths, columns, factors, np.array([low, high]), bases)
