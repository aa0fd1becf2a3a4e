"""Slider ranges that follow the data, and whose ends never meet."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from planning.cases import GoalSpec
from planning.fuzzy.goals import Goal
from planning.results import View
from planning.studies import study_named

MOST_OF_TRACK = 0.8  # how far along a widened track its thumb may lie


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    step: float
    whole: bool = False

    def holding(self, value: float) -> "Scale":
        """Widened, if need be, to reach a value that was typed or came in a link."""
        if self.low <= value <= self.high:
            return self
        wider = rounded(min(self.low, value), max(self.high, value), self.whole)
        return Scale(min(wider.low, value), max(wider.high, value), wider.step, self.whole)

    def with_room_for(self, value: float) -> "Scale":
        """Where a value lies past an end, the track doubles that way until the thumb can move to either side.

        Doubling keeps the track the same for most values nearby, so the thumb stays where it is let go.
        """
        if self.low <= value <= self.high:
            return self
        length = self.high - self.low
        needed = max(value - self.low, self.high - value) / MOST_OF_TRACK
        length *= 2 ** math.ceil(math.log2(needed / length))
        if value > self.high:
            return rounded(self.low, self.low + length, self.whole)
        low = self.high - length
        return rounded(max(low, 0.0) if value >= 0 else low, self.high, self.whole)


def rounded(low: float, high: float, whole: bool = False, steps: int = 100) -> Scale:
    """About so many round steps that cover the range."""
    high = max(high, low + max(abs(low) * 1e-6, 1e-6))
    power = 10.0 ** math.floor(math.log10((high - low) / steps))
    step = max(factor * power for factor in (1, 2, 5) if factor * power <= (high - low) / steps * (1 + 1e-9))
    step = max(step, 1.0) if whole else step
    low, high = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    return Scale(round(low, 10), round(high, 10), step, whole)


def attainable_in(view: View, spec: GoalSpec) -> list[float]:
    """The goal's values along the front; or, where one setting states the goal, the stretch that this speaks of."""
    study, values = study_named(view.case.study), [point.metrics[spec.metric] for point in view.archive.points]
    if not study.controls.lever_of(view.case, spec.name):
        return values
    unstated = replace(view.case, goals={name: {} for name in view.case.goals})
    usual = study.method.given_goals(unstated, view.archive)[spec.name]
    aspiration, tolerance = usual["aspiration"], usual["tolerance"]
    return [max(aspiration - tolerance, min(*values, aspiration)), aspiration + tolerance]


def _spread(values: list[float]) -> float:
    return max(values) - min(values) or abs(values[0]) / 10 or 1.0


def aspiration_scale(attainable: Iterable[float], whole: bool = False) -> Scale:
    values = list(attainable) or [0.0, 100.0]
    room = _spread(values)
    low = min(values) - room
    return rounded(max(low, 0.0) if min(values) >= 0 else low, max(values) + room, whole, steps=150)


def tolerance_scale(attainable: Iterable[float], whole: bool = False) -> Scale:
    return rounded(0.0, 2.5 * _spread(list(attainable) or [0.0, 100.0]), whole)


def weight_scale(attainable: Iterable[float], measure: float) -> Scale:
    """Up to a weight at which the far end of the front scores almost nothing."""
    return rounded(0.0, max(50.0, 5 * measure / _spread(list(attainable) or [0.0, 100.0])))


def of_goal(goal: Goal, part: str, attainable: Sequence[float]) -> Scale:
    if part == "weight" and goal.spec.is_count:  # at the top, missing by one scores almost nothing
        return rounded(0.0, 3 * (goal.spec.measure(goal.aspiration) or 1))
    if part == "weight":
        return weight_scale(attainable, goal.spec.scale or max(map(abs, attainable)))
    return (aspiration_scale if part == "aspiration" else tolerance_scale)(attainable, goal.spec.is_count)
