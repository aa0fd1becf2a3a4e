"""Checking a case's settings and goals."""

from collections.abc import Mapping
from typing import Any

from planning.cases.cells import is_blank, read_cell
from planning.cases.errors import Problem
from planning.cases.fields import GOAL_PARTS, Schema
from planning.words import suggestion

Goals = Mapping[str, Mapping[str, float]]
ZERO_ASPIRATION = (
    "an exponential goal measures its miss as a share of the aspiration, so the aspiration cannot be 0. "
    "Give another aspiration, or a tolerance in place of the weight."
)


def keys_of(schema: Schema) -> list[str]:
    return [*schema.settings, *(f"{goal.name}.{part}" for goal in schema.goals for part in GOAL_PARTS)]


def read_settings(schema: Schema, given: Mapping[str, Any], problems: list[Problem]) -> dict[str, Any]:
    settings = {}
    for name in given:
        if name not in schema.settings:
            problems.append(Problem(f"there is no setting '{name}'. {suggestion(name, keys_of(schema))}", "settings"))
    for name, field in schema.settings.items():
        try:
            settings[name] = read_cell(field, given.get(name))
        except ValueError as error:
            problems.append(Problem(f"{name}: {error}", "settings"))
            settings[name] = None
    return settings


def read_goals(schema: Schema, given: Mapping[str, Any], problems: list[Problem]) -> dict[str, dict[str, float]]:
    goals: dict[str, dict[str, float]] = {goal.name: {} for goal in schema.goals}

    def complain(message: str) -> None:
        problems.append(Problem(message, "goals"))

    for name, parts in given.items():
        if name not in goals:
            complain(f"there is no goal '{name}'. {suggestion(name, goals)}")
            continue
        if not isinstance(parts, Mapping):
            complain(f"{name} needs an aspiration, and a tolerance or a weight.")
            continue
        for part, value in parts.items():
            try:
                if part not in GOAL_PARTS:
                    raise ValueError(f"a goal has no such part. {suggestion(part, GOAL_PARTS)}")
                if not is_blank(value):
                    goals[name][part] = read_cell(GOAL_PARTS[part], value)
            except ValueError as error:
                complain(f"{name}.{part}: {error}")
        goal = goals[name]
        if "tolerance" in goal and "weight" in goal:
            complain(f"{name} has both a tolerance (linear) and a weight (exponential). Keep one.")
        if "weight" in goal and goal.get("aspiration") == 0 and schema.objectives[name].scale is None:
            complain(f"{name}.aspiration: {ZERO_ASPIRATION}")
    return goals


def change_goal(goals: dict[str, dict[str, Any]], key: str, value: Any) -> None:
    """Apply `GOAL.part = value`. A tolerance or a weight switches the goal to its shape."""
    name, _, part = key.partition(".")
    goal = goals.setdefault(name, {})
    if part in ("tolerance", "weight") and not is_blank(value):
        goal.pop("weight" if part == "tolerance" else "tolerance", None)
    goal[part] = value
