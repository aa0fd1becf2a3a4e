"""The linear relaxation of the cheapest plan: a bound, and a shadow price for each resource in each period."""

from dataclasses import dataclass

import numpy as np

from planning.runtime.clocks import Clock
from planning.solver.arrays import ArrayProgramme
from planning.solver.highs import Ending
from planning.studies.maintenance.solve.problem import CREW, Problem


@dataclass(frozen=True)
class Relaxed:
    cost: float  # over the least that each block could have
    starts: np.ndarray  # each block's, where most of it lies
    prices: np.ndarray  # by cell, none negative
    reduced_costs: np.ndarray  # by column, over the best of its block


class Relaxation:
    """Every start of every block is a column. A cell is a resource in a period."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        blocks = problem.blocks
        periods = problem.limits.shape[1]
        self.counts = np.array([len(block.starts) for block in blocks])
        self.first = self.counts.cumsum() - self.counts
        self.origin = self.first - [block.first for block in blocks]  # plus a start, is its column
        self.block = np.arange(len(blocks)).repeat(self.counts)
        self.cost = np.concatenate([problem.extra("cost", block) for block in blocks])
        terms = [
            np.broadcast_arrays(origin + starts, resources * periods + offsets + starts, amounts)
            for block, origin in zip(blocks, self.origin)
            for starts in [np.array(block.starts)[:, None]]
            for resources, offsets, amounts in [block.cells]
        ]
        column, cell, amount = (np.concatenate([term[part].ravel() for term in terms]) for part in range(3))
        order = np.argsort(cell, kind="stable")
        self.column, self.cell, self.amount = column[order], cell[order], amount[order]

    def solve(self, limits: np.ndarray, clock: Clock) -> Relaxed | Ending:
        """Most groups bind in few periods, so their rows are added only once an answer overdraws them."""
        problem = self.problem
        programme = ArrayProgramme(1.0, presolve="off")
        columns = programme.columns(len(self.cost), 0, 1)
        programme.ragged_rows(self.counts, columns, np.ones(len(columns)), 1, 1)
        room = (limits + problem.slack).ravel()
        rows = np.full(limits.size, -1)
        wanted = (np.arange(limits.size) // limits.shape[1] <= CREW) & np.isfinite(room)
        while True:
            kept = wanted[self.cell]
            lengths = np.bincount(self.cell, minlength=limits.size)[wanted]
            rows[wanted] = programme.ragged_rows(lengths, self.column[kept], self.amount[kept], -np.inf, room[wanted])
            found = programme.minimise(self.cost, clock, base=problem.prices.base)
            if found.status != "optimal" or found.values is None:
                return found.status
            drawn = np.bincount(self.cell, self.amount * found.values[self.column], limits.size)
            if not (wanted := (drawn > room) & (rows < 0)).any():
                break
        prices = np.zeros(limits.size)
        prices[rows >= 0] = (-programme.shadow_prices(rows[rows >= 0].tolist())).clip(0)
        priced = self.cost + np.bincount(self.column, self.amount * prices[self.cell], len(self.cost))
        starts = np.lexsort((-found.values, self.block))[self.first] - self.origin
        return Relaxed(found.objective, starts, prices, priced - np.minimum.reduceat(priced, self.first)[self.block])
