"""An ε-constraint subproblem, the resolution that it is solved to, and those that find a front's ends.

The method is that of Haimes, Lasdon and Wismer, "On a Bicriterion Formulation of the Problems of Integrated System
Identification and System Optimization" (1971).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from planning.fuzzy.goals import Loss, noise
from planning.pareto.archive import INF, Archive, Point, below, floor

EXACT = 1e-6  # how near its bound a compromise's ray is closed, as a share of the goals' widths
CLEARLY = 1000  # steps: on a front with slopes, a gain that is worth half a step on the other goals


@dataclass(frozen=True)
class Subproblem:
    """The least loss on `axis` among plans that lie below `corner` on every axis. Axes past its end are free.

    An objective beside the goals is asked for by `other`. With a `direction` it is a ray: the least level at which a
    plan lies within corner + level × direction. Where the direction is 0, the corner is a plain limit.
    """

    axis: int = 0
    corner: Loss = ()
    other: str = ""
    direction: Loss = ()

    def __post_init__(self) -> None:
        while self.corner[-1:] == (INF,):  # so that equal subproblems compare equal
            object.__setattr__(self, "corner", self.corner[:-1])

    def edge(self, axis: int) -> float:
        return self.corner[axis] if axis < len(self.corner) else INF

    @property
    def limited(self) -> bool:
        """Whether any other goal has a limit."""
        return bool(self.direction) or any(edge < INF for axis, edge in enumerate(self.corner) if axis != self.axis)

    def level(self, loss: Loss) -> float:
        """Of a plan, along a ray."""
        return max((loss[axis] - self.edge(axis)) / width for axis, width in enumerate(self.direction) if width)

    def floor(self, empty: Sequence[Loss]) -> float:
        """The least level along a ray that is not ruled out."""
        widths = list(enumerate(self.direction))
        levels = (
            min((region[axis] - self.edge(axis)) / width for axis, width in widths if width)
            for region in empty
            if all(width or region[axis] >= self.edge(axis) for axis, width in widths)
        )
        return max(levels, default=-INF)


@dataclass(frozen=True)
class Resolution:
    """The kind of front that a case has.

    `steps` are the least differences in each goal that count. On the `gridded` axes, every plan's value is a multiple
    of twice the step. A `dense` front has too many plans to list. On a `continuous` one, any level between two plans
    can be had. A `divisible` one has both steps and slopes; its engine must solve rays, and is `dense` if that is slow.
    Values within `shares` of each other are not told apart either, which matters once that is a noticeable part of the
    `least_price` that a choice can have. `screen` is for a rule that holds between plans: it gives the changes that a
    new plan makes to the archive before it is kept, or None to refuse it.
    """

    steps: Loss
    dense: bool = False
    continuous: bool = False
    shares: Loss = (1e-10, 0.0, 0.0)
    least_price: float = INF
    gridded: tuple[int, ...] = ()
    divisible: bool = False
    #: Whether to map it evenly over the goals that are limited, since a very dear end would draw all the work.
    spread_by_limits: bool = False
    screen: Callable[[Archive, Point], dict[str, Any] | None] | None = None

    @property
    def solved_afresh(self) -> bool:
        """Whether new goals have a new plan between the known ones, which takes only a moment to find."""
        return self.continuous or (self.divisible and not self.dense)

    def outdoes(self, one: Loss, other: Loss) -> bool:
        """On a divisible front: no worse beyond a solver's tolerance, and either clearly better or just the same."""
        if not self.divisible:
            return False
        gains = [(theirs - own) / self.step(axis, theirs) for axis, (own, theirs) in enumerate(zip(one, other))]
        return min(gains) >= -0.5 and (max(gains) > CLEARLY or max(map(abs, gains)) < 0.25)

    def step(self, axis: int, loss: float) -> float:
        """The least difference that counts, near this loss."""
        unseen = self.shares[axis] * abs(loss) if abs(loss) < INF else 0.0
        return max(self.steps[axis], unseen, 4 * noise(loss))

    def aligned(self, axis: int, edge: float) -> float:
        """An edge with the same plans below it, none of them within a step of it."""
        if axis not in self.gridded or abs(edge) == INF or self.step(axis, edge) > self.steps[axis]:
            return edge
        spacing = 2 * self.steps[axis]
        return max(edge, spacing * math.ceil(edge / spacing - 1e-4))

    def blurs(self, point: Point) -> bool:
        """Whether the plan costs so much that whole choices are lost in the last digits."""
        return self.step(0, point.loss[0]) > max(self.steps[0], self.least_price / 100)


def for_end(points: Sequence[Point], empty: Sequence[Loss], axis: int, resolution: Resolution) -> list[Subproblem]:
    """The best plan on one axis; then, of those too close to it to tell apart, the best on each other axis in turn."""
    if not points:
        return [Subproblem(axis)] if floor(empty, axis) < INF else []
    count = len(points[0].loss)
    corner, held = [INF] * count, [INF] * count
    for next_axis in (axis, *(other for other in range(count) if other != axis)):
        best = min(point.loss[next_axis] for point in points)
        if below(floor(empty, next_axis, held), best):
            corner[next_axis] = INF if next_axis == axis else best
            return [Subproblem(next_axis, tuple(corner))]
        if resolution.continuous and axis == 0:  # that tie is slow to break, so it waits until the end is wanted
            break
        step = resolution.step(next_axis, best)
        corner[next_axis], held[next_axis] = best + 2 * step, best
        points = [point for point in points if point.loss[next_axis] <= best + 1.5 * step]
    return []
