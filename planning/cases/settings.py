"""Checking a case's settings and goals."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from planning.cases.cells import is_blank, read_cell
from planning.cases.errors import Problem
from planning.cases.fields import GOAL_PARTS, GoalSpec, Rows, Schema, Settings
from planning.text.words import listing, suggestion

Goals = Mapping[str, Mapping[str, float]]
ZERO_ASPIRATION = (
    "an exponential goal measures its miss as a share of the aspiration, so the aspiration cannot be 0. "
    "Give another aspiration, or a tolerance in place of the weight."
)


def keys_of(schema: Schema) -> list[str]:
    return [*schema.settings, *(f"{goal.name}.{part}" for goal in schema.catalogue.values() for part in GOAL_PARTS)]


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


def goals_named(schema: Schema, use_goals: str | None) -> tuple[GoalSpec, ...]:
    """In the catalogue's order, whatever order they were named in."""
    names = _names_in(use_goals)
    return tuple(goal for goal in schema.catalogue.values() if goal.name in names) or schema.goals


def _names_in(use_goals: str | None) -> list[str]:
    return re.findall(r"[^\s+,;]+", (use_goals or "").lower())


def can_weigh(goal: GoalSpec, rows: Rows, settings: Settings) -> bool:
    if any(settings[name] is not None for name in goal.or_settings):
        return True
    return goal.needs is None or any(getattr(row, goal.needs[1]) is not None for row in rows[goal.needs[0]])


def check_goals_in_use(schema: Schema, rows: Rows, settings: Settings) -> Iterator[Problem]:
    names = _names_in(settings["use_goals"])
    used = goals_named(schema, settings["use_goals"])
    if unknown := [name for name in names if name not in schema.catalogue]:
        yield Problem(
            f"use_goals: there is no goal '{unknown[0]}'. {suggestion(unknown[0], schema.catalogue)}", "settings"
        )
    elif len(used) not in (2, 3) or len(set(names)) < len(names):
        message = "name two or three different goals, joined by +. For one goal alone, set objective."
        yield Problem(f"use_goals: {message}", "settings")
    aimed = schema.catalogue.get(settings["objective"])
    for goal in dict.fromkeys((*used, *filter(None, [aimed]))):
        if goal.needs and not can_weigh(goal, rows, settings):
            table, column = goal.needs
            sentence = "the goal '{goal}' needs data: add the column {column} to the table {table}."
            if goal.or_settings:
                sentence = "the goal '{goal}' needs data: add the column {column} to the table {table}, or set {keys}."
            keys = listing(goal.or_settings, joint="or")
            yield Problem(sentence.format(goal=goal.name, column=column, table=table, keys=keys), "settings")
        elif goal not in used:
            yield Problem(f"objective: '{goal.name}' is not among the goals in use. Add it to use_goals.", "settings")


def read_goals(
    schema: Schema, given: Mapping[str, Any], use_goals: str | None, problems: list[Problem]
) -> dict[str, dict[str, float]]:
    goals: dict[str, dict[str, float]] = {name: {} for name in schema.catalogue}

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
        if "weight" in goal and not schema.catalogue[name].measure(goal.get("aspiration", 1)):
            complain(f"{name}.aspiration: {ZERO_ASPIRATION}")
    listed = (*schema.goals, *goals_named(schema, use_goals))
    return {name: parts for name, parts in goals.items() if parts or schema.catalogue[name] in listed}


def change_goal(goals: dict[str, dict[str, Any]], key: str, value: Any) -> None:
    """Apply `GOAL.part = value`. A tolerance or a weight switches the goal to its shape."""
    name, _, part = key.partition(".")
    goal = goals.setdefault(name, {})
    if part in ("tolerance", "weight") and not is_blank(value):
        goal.pop("weight" if part == "tolerance" else "tolerance", None)
    goal[part] = value
