"""Cheap plans for a large fleet. With many outages to a period, the relaxation places nearly all of them whole.

So its bound is close, and a good plan differs from it only in starts of low reduced cost. Each round anneals over
those, from the relaxation's own answer.
"""

from collections.abc import Callable
from itertools import count

import numpy as np

from planning.pareto.context import Context, Outcome
from planning.studies.maintenance.solve.relaxation import Relaxation, Relaxed

MOVES_PER_CALL = 500_000
IDLE_ROUNDS = 12
HEAT = 0.016, 0.004  # times the relaxation's cost for one block
#: Rounds take turns: the starts on the shortlist for each block, and a factor on the heat.
VARIANTS = ((3, 1.0), (5, 1.0), (2, 1.0), (3, 0.5), (8, 3.0))
#: The same, while no plan is near the bound: under tight rules a cool search freezes with some still broken.
HOT_VARIANTS = ((8, 12.0), (16, 36.0), (30, 100.0), (5, 4.0))


class PricedSearch:
    """One subproblem's rounds. Each call of `improve` goes on where the last ended."""

    def __init__(self, relaxation: Relaxation, relaxed: Relaxed, limits: np.ndarray, context: Context) -> None:
        self.relaxation = relaxation
        self.relaxed = relaxed
        self.limits = limits
        self.context = context
        self.rounds = count(2 * context.attempt)
        self.seed = np.array([context.seed * 2654435761 + 1], np.uint64)

    @property
    def is_far(self) -> bool:
        """Whether the best plan so far is still well above the bound."""
        return self.context.loss_to_beat() - self.relaxation.problem.least["cost"] > 1.1 * self.relaxed.cost

    def improve(self, offer: Callable[[np.ndarray], object], rounds: int | None = None) -> Outcome:
        idle = 0
        while rounds != 0 and idle < IDLE_ROUNDS:
            idle = 0 if self._round(next(self.rounds), offer) else idle + 1
            rounds = rounds and rounds - 1
            if self.context.stopped():
                return Outcome.UNFINISHED
        return Outcome.CONVERGED

    def _round(self, number: int, offer: Callable[[np.ndarray], object]) -> bool:
        from planning.studies.maintenance.solve import kernel_priced as kernel

        table = self.relaxation
        relaxed = self.relaxed
        context = self.context
        problem = table.problem
        blocks = problem.blocks
        periods = self.limits.shape[1]
        starts = relaxed.starts.copy()
        listed, heat_factor = VARIANTS[number % len(VARIANTS)]
        doublings = number
        if number and self.is_far:
            doublings, place = divmod(number - 1, len(HOT_VARIANTS))
            listed, heat_factor = HOT_VARIANTS[place]
        most = min(len(table.cost) - 1, listed * len(blocks))
        shortlist = np.flatnonzero(relaxed.reduced_costs <= np.partition(relaxed.reduced_costs, most)[most])
        resources, offsets, amounts = map(np.concatenate, zip(*(block.cells for block in blocks)))
        columns = kernel.Columns(
            table.first - table.origin,
            table.first - table.origin + table.counts - 1,
            table.origin,
            np.cumsum([0, *(len(block.uses) for block in blocks)]),
            resources * periods + offsets,
            amounts,
            table.cost,
            relaxed.reduced_costs,
            table.block[shortlist],
            shortlist - table.origin[table.block[shortlist]],
        )
        calls = min(4 * 2**doublings, 32)
        scale = heat_factor * relaxed.cost / len(blocks)
        heat = (scale * np.geomspace(*HEAT, calls + 1)).tolist()
        uses, drawn = (np.bincount(resources, weights, len(self.limits)) for weights in (amounts > 0, amounts))
        least = relaxed.prices + heat[-1] / np.where(uses > 0, drawn / uses.clip(1), 1.0).repeat(periods)
        best = starts.copy()
        gained = False
        cells = kernel.Cells(np.zeros(0), relaxed.prices, 2 * least, least)
        for call in range(calls):
            if context.stopped():
                break
            # Worked out again for each call, so that no rounding builds up.
            cells = cells._replace(room=problem.room_after(self.limits - problem.slack / 2, starts).ravel())
            to_beat = context.loss_to_beat() - problem.least["cost"]
            cooling = heat[call], heat[call + 1], MOVES_PER_CALL
            if kernel.anneal(columns, cells, starts, best, to_beat, self.seed, cooling) < to_beat:
                offer(best)
                gained = True
        return gained
