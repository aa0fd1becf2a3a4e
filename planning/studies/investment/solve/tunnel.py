"""The search for large cases: dynamic programming within a tunnel around the best plan, moved until the plan stays.

The tunnel is that of the IAEA's "Wien Automatic System Planning (WASP) Package" (version IV, 2001). Here its
configurations are estimated, and only those on the best path are scored, until that path has no estimate left in it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import combinations, product
from math import comb

import numpy as np

from planning.studies.investment.solve.paths import Layer, best_plan, loss_of
from planning.studies.investment.solve.scores import StageScores

WIDEST = 750  # configurations of one stage: every step of six candidates
FIRST_SHARES = (1.0, 0.5, 0.25, 0.0)  # of the most blocks, for the first configurations that are scored
STRIDES = 5  # the first stride is about this part of a candidate's range


class Interrupted(Exception):
    """Time is up. What was scored is kept, so the next turn goes on from there."""


class Tunnel:
    """`found` is called with each better plan."""

    def __init__(
        self, stages: Sequence[StageScores], stopped: Callable[[], bool], found: Callable[[np.ndarray], object]
    ) -> None:
        self._stages = stages
        self._stopped = stopped
        self._found = found

    def search(self, goal: str, limits: Mapping[str, float]) -> None:
        for share in FIRST_SHARES:
            self._score([stage.within_range((share * stage.most).round().astype(int)) for stage in self._stages])
        if self._reach(limits) and (plan := best_plan(self._scored(), goal, limits)) is not None:
            self._found(plan)
            self._descend(plan, goal, limits, self._found)

    def _reach(self, limits: Mapping[str, float]) -> bool:
        """Find a plan that keeps the limits, taking them on one at a time. Building everything has the least risk."""
        kept = {"risk": limits["risk"]}
        for goal in ("emissions", "cost"):
            if (plan := best_plan(self._scored(), goal, kept)) is None:
                return False
            if goal in limits:
                self._descend(plan, goal, kept, lambda plan: None, enough=limits[goal])
                kept[goal] = limits[goal]
        return True

    def _descend(
        self,
        plan: np.ndarray,
        goal: str,
        limits: Mapping[str, float],
        found: Callable[[np.ndarray], object],
        enough: float = -np.inf,
    ) -> None:
        loss = loss_of(self._scored(), plan, goal)
        strides = np.maximum(self._stages[-1].most // STRIDES, 1)
        probed = False
        while loss > enough:
            if self._stopped():
                raise Interrupted
            layers = [
                stage.estimated(_around(blocks, strides, stage), blocks) for stage, blocks in zip(self._stages, plan)
            ]
            hoped = best_plan(layers, goal, limits)
            if hoped is not None and loss_of(layers, hoped, goal) < loss and self._score(hoped):
                scored = self._scored()
                best = best_plan(scored, goal, limits)
            elif not probed:
                self._probe(plan, strides)
                probed = True
                continue
            else:
                scored = self._scored()
                best = best_plan(scored, goal, limits)
                if best is None or loss_of(scored, best, goal) >= loss:
                    if (strides == 1).all():
                        return
                    strides = (strides + 1) // 2
                    probed = False
            if best is not None and loss_of(scored, best, goal) < loss:
                plan = best
                loss = loss_of(scored, best, goal)
                probed = False
                found(plan)

    def _probe(self, plan: np.ndarray, strides: np.ndarray) -> None:
        """Score a step each way along each candidate, unless some neighbour has been scored on that side."""
        for stage, blocks in zip(self._stages, plan):
            offsets = np.array(list(stage.known)) - blocks
            near = offsets[(np.abs(offsets) <= strides).all(axis=1)]
            for step in np.vstack([np.diag(strides), -np.diag(strides)]):
                if (near @ step > 0).sum() < 2:
                    self._score_one(stage, stage.within_range(blocks + step))

    def _score(self, plan: Iterable[np.ndarray]) -> bool:
        """Whether any of its configurations was new."""
        return sum(map(self._score_one, self._stages, plan)) > 0

    def _score_one(self, stage: StageScores, blocks: np.ndarray) -> bool:
        if (configuration := tuple(blocks.tolist())) in stage.known:
            return False
        if self._stopped():
            raise Interrupted
        stage.score(configuration)
        return True

    def _scored(self) -> list[Layer]:
        return [stage.scored() for stage in self._stages]


def _around(blocks: np.ndarray, strides: np.ndarray, stage: StageScores) -> np.ndarray:
    """The configurations within a stride of this one. A stride that would leave the range stops at its end."""
    steps = _steps(len(blocks))
    possible = ((steps <= 0) | (blocks < stage.most)) & ((steps >= 0) | (blocks > stage.fewest))
    return stage.within_range(blocks + strides * steps[possible.all(axis=1)])


@cache
def _steps(candidates: int) -> np.ndarray:
    """Each way to add or drop a stride of some candidates: of two at once, and of more if the tunnel has room."""
    steps = [np.zeros(candidates, int)]
    for count in range(1, candidates + 1):
        if count > 2 and len(steps) + comb(candidates, count) * 2**count > WIDEST:
            break
        for places, signs in product(combinations(range(candidates), count), product((1, -1), repeat=count)):
            steps.append(np.zeros(candidates, int))
            steps[-1][list(places)] = signs
    return np.array(steps)
