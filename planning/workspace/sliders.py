"""The goals as their sliders hold them, and how far a slider can move before the plan changes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from planning.cases.fields import GOAL_PARTS
from planning.fuzzy.goals import Goal, Goals, Loss, rank
from planning.results import View

HALVINGS = 24  # of a slider's range, to find where the plan changes


def parts_of(goal: Goal) -> dict[str, float]:
    """Its aspiration, and its tolerance or its weight."""
    return {part: getattr(goal, part) for part in GOAL_PARTS if getattr(goal, part) is not None}


def slider_values(goals: Goals) -> dict[str, float]:
    """Under the keys that `Case.updated` takes."""
    return {f"{goal.spec.name}.{part}": value for goal in goals for part, value in parts_of(goal).items()}


def winner(losses: Sequence[Loss], goals: Goals, moved: Mapping[str, float]) -> int | None:
    """Which of the plans is the compromise with these sliders moved; None where the goals would mean nothing."""
    parts: dict[str, dict[str, Any]] = {goal.spec.name: {} for goal in goals}
    for key, value in moved.items():
        name, _, part = key.partition(".")
        parts[name][part] = value
    goals = tuple(replace(goal, **parts[goal.spec.name]) for goal in goals)
    if any(goal.weight is not None and not goal.spec.measure(goal.aspiration) for goal in goals):
        return None
    return min(range(len(losses)), key=lambda index: rank(goals, losses[index]))


def leeway(view: View, key: str, low: float, high: float) -> tuple[float, float]:
    """The stretch of one slider, within `low` to `high`, over which the compromise stays the present one."""
    assert view.goals is not None
    goals = view.goals
    losses = view.archive.losses
    present = winner(losses, goals, {})

    def furthest_towards(outside: float) -> float:
        if winner(losses, goals, {key: outside}) == present:
            return outside
        inside = slider_values(goals)[key]
        for _ in range(HALVINGS):
            middle = (inside + outside) / 2
            if winner(losses, goals, {key: middle}) == present:
                inside = middle
            else:
                outside = middle
        return inside

    return furthest_towards(low), furthest_towards(high)
