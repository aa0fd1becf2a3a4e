"""The archive of a Pareto front: the efficient plans found, and the regions shown to hold no plan.

Everything is in losses (less is better on every axis). An *empty region* (a, b, …) says that no plan has first loss
below a, second loss below b, and so on. An optimum under a limit, a solver's bound and a proof of infeasibility each
give one.
"""

import math
import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from planning.cases import Case
from planning.fuzzy.goals import Loss, noise

INF = math.inf
FAR_APART_CURE = "Look for a figure far larger or smaller than the rest; remove an option rather than price it out."
FAR_APART = f"The case's costs are too far apart for the solver to prove which plan is best. {FAR_APART_CURE}"


class BrokenPlan(AssertionError):
    """A plan failed its study's checker. That is a bug in a model or a search, never a result."""


def insist(rule_holds: object, otherwise: str) -> None:
    if not rule_holds:
        raise BrokenPlan(otherwise)


@dataclass(frozen=True)
class Verdict:
    """A checker's figures for a plan. `detail` is whatever the study's tables and charts need."""

    metrics: Mapping[str, float]
    detail: Any = None


@dataclass(frozen=True, eq=False)
class Point:
    """A checked plan."""

    plan: Any
    metrics: Mapping[str, float]
    detail: Any
    loss: Loss
    tie: float = 0.0  # of two plans equal on every goal, the one with less is kept

    @classmethod
    def judged(cls, case: Case, plan: Any, verdict: Verdict) -> "Point":
        loss = tuple(float(goal.loss(verdict.metrics[goal.metric])) for goal in case.goals_in_use)
        return cls(plan, verdict.metrics, verdict.detail, loss, verdict.metrics.get(case.schema.last_tie_break, 0.0))


def below(value: float, other: float) -> bool:
    return value < other - noise(other)


def with_point(
    points: Sequence[Point], new: Point, outdoes: Callable[[Loss, Loss], bool] = lambda one, other: False
) -> tuple[Point, ...] | None:
    """The efficient points, cheapest first, with `new` among them; None if it is no gain."""
    for old in points:
        if not any(map(below, new.loss, old.loss)) and (new.tie >= old.tie or any(map(below, old.loss, new.loss))):
            return None
    if any(outdoes(old.loss, new.loss) for old in points):
        return None
    kept = [old for old in points if any(map(below, old.loss, new.loss)) and not outdoes(new.loss, old.loss)]
    return tuple(sorted([*kept, new], key=lambda point: point.loss))


def with_region(empty: Sequence[Loss], new: Loss) -> tuple[Loss, ...]:
    if any(all(map(operator.ge, old, new)) for old in empty):
        return tuple(empty)
    return tuple(sorted([*(old for old in empty if any(map(operator.gt, old, new))), new]))


def making_room(empty: Sequence[Loss], loss: Loss) -> tuple[Loss, ...]:
    """The empty regions, any that holds this plan cut back to it: a bound may overshoot by a solver's tolerance."""
    kept = tuple(region for region in empty if not all(map(operator.gt, region, loss)))
    for region in set(empty) - set(kept):
        axis = min(range(len(loss)), key=lambda axis: (region[axis] - loss[axis]) / (abs(loss[axis]) + 1))
        kept = with_region(kept, (*region[:axis], loss[axis], *region[axis + 1 :]))
    return kept


def drawn_back(region: Loss, losses: Sequence[Loss], margins: Sequence[float]) -> Loss:
    """The region, with each edge that clears a plan by less than its margin put at that plan.

    So small a difference may be a rounding, and the region would then rule out the plans that tie with that one.
    """
    edges = []
    for axis, (edge, margin) in enumerate(zip(region, margins)):
        near = [loss[axis] for loss in losses if edge - margin < loss[axis] <= edge]
        edges.append(max(near, default=edge))
    return tuple(edges)


@dataclass(frozen=True)
class OpenRegion:
    """Room for an undiscovered plan: below `corner` on both axes, and no better than one of the `ideals`."""

    left: Point | None
    right: Point | None
    corner: Loss
    ideals: tuple[Loss, ...]


def open_regions(points: Sequence[Point], empty: Sequence[Loss]) -> Iterator[OpenRegion]:
    """With two goals: the steps of the staircase under which a plan could still lie."""
    ideals = [(one[0], two[1]) for one, two in pairwise([(-INF, INF), *empty, (INF, -INF)])]
    rising, falling = [ideal[0] for ideal in ideals], [-ideal[1] for ideal in ideals]
    for left, right in pairwise([None, *points, None]):
        corner = (right.loss[0] if right else INF, left.loss[1] if left else INF)
        # The ideals rise on the first axis and fall on the second, so those below the corner stand together.
        first = bisect_right(falling, noise(corner[1]) - corner[1])
        if inside := tuple(ideals[first : bisect_left(rising, corner[0] - noise(corner[0]))]):
            yield OpenRegion(left, right, corner, inside)


def floor(empty: Sequence[Loss], axis: int, up_to: Sequence[float] = (INF, INF, INF)) -> float:
    """The least loss on `axis` not ruled out for plans whose other losses are at most `up_to`."""
    for other, most in enumerate(up_to):
        if other != axis and empty and other < len(empty[0]):
            empty = [r for r in empty if (edge := r[other]) == INF or (most < edge and below(most, edge))]
    return max((region[axis] for region in empty), default=-INF)


@dataclass(frozen=True)
class Event:
    """A better plan (`metrics`), or a better bound on one objective's loss, at a time in the solving."""

    seconds: float
    metrics: Mapping[str, float] | None = None
    objective: str = ""
    bound: float = -INF


@dataclass(frozen=True)
class Archive:
    """One consistent view of a front. `tried` adds to `empty` the regions where a search gave up."""

    points: tuple[Point, ...] = ()
    empty: tuple[Loss, ...] = ()
    tried: tuple[Loss, ...] = ()
    leaders: Mapping[str, Point] = field(default_factory=dict)  # the best plan for each objective beside the goals
    bounds: Mapping[str, float] = field(default_factory=dict)
    finished: frozenset[str] = frozenset()
    tied_costs: frozenset[float] = frozenset()
    events: tuple[Event, ...] = ()
    records: Mapping[str, Any] = field(default_factory=dict)  # what a study's search wants to show of its work
    reason: str | None = None
    why_given_up: str = ""  # of some subproblem, if not for want of time
    worker_warning: str = ""  # what went wrong on the way, and was made good
    version: int = 0
    open_for: dict[object, Any] = field(default_factory=dict, init=False, compare=False)  # subproblems, by aim

    @property
    def infeasible(self) -> bool:
        return not self.points and floor(self.empty, 0) == INF

    @property
    def trouble(self) -> str:
        """What held the search back, other than the time limit."""
        return self.why_given_up or self.worker_warning

    @property
    def losses(self) -> list[Loss]:
        return [point.loss for point in self.points]

    def end(self, *axes: int) -> Point:
        """The best plan on these goals in turn. Ties go by the others, in order."""
        points = self.points
        for next_axis in (*axes, *range(len(points[0].loss))):
            best = min(point.loss[next_axis] for point in points)
            points = tuple(point for point in points if not below(best, point.loss[next_axis]))
        return points[0]

    @cached_property
    def payoff_table(self) -> list[Loss]:
        return [self.end(axis).loss for axis in range(len(self.points[0].loss))]

    def spread(self, most: int) -> tuple[Point, ...]:
        """About so many of the points, evenly through their order, with every end."""
        count = min(most, len(self.points))
        kept = {self.points[round(step * (len(self.points) - 1) / max(1, count - 1))] for step in range(count)}
        return tuple(point for point in self.points if point in kept or point.loss in self.payoff_table)
