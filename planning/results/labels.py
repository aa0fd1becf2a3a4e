"""The words that stand for a result's tables and columns on screen."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from planning.cases import Case, Schema
from planning.cases.cells import as_text
from planning.cases.fields import GOAL_PARTS
from planning.cases.settings import goals_named
from planning.results.presentation import Columns, Figure, Report
from planning.text.words import listing, lower_first, spoken, spoken_title, spoken_value, titled

SATISFACTION = Figure("satisfaction", "Satisfaction", "0 to 1", "The lowest of the goals' scores.")
STATUS_WORDS = {
    "optimal": "Proven best",
    "feasible": "Best found",
    "infeasible": "No plan is possible",
    "no_solution": "No plan found",
}
SHARED = {"trace": "Search", "seconds": "Time (s)"}
#: Such as `min_mw` or `cost.aspiration`. In quotation marks, or as part of a file's name, it is the user's own word.
_KEY = re.compile(r"(?<!\w)'[^']*'|(?<![\w.-])[a-z][a-z0-9]*(?:[_.][a-z0-9]+)+(?![\w-])")


def status_in_words(case: Case, status: str, has_plan: bool) -> str:
    if has_plan and status == "infeasible":
        return "Breaks a rule"
    given = status == "feasible" and case.settings.get("method") == "given"
    return "Scored as given" if given else STATUS_WORDS.get(status, "")


def label_of(report: Report, case: Case, name: str) -> str:
    """The study's own label; else that of the input column of this name; else the name, tidied."""
    if name in report.labels:
        return case.unit(report.labels[name]).removesuffix(" ()")
    for table in case.schema.tables:
        if name in table.by_name:
            return titled(table.by_name[name].label, case.unit(table.by_name[name].unit))
    return SHARED.get(name) or name.replace("_", " ").capitalize()


def labelled(report: Report, case: Case, columns: Columns) -> dict[str, Any]:
    return {label_of(report, case, name): values for name, values in columns.items()}


def _goal_unit(case: Case, key: str) -> str:
    """Blank for a weight, and for a setting, which is shown as its case states it."""
    name, _, part = key.partition(".")
    return case.unit(case.schema.objectives[name].unit) if part in ("aspiration", "tolerance") else ""


def input_label(case: Case, key: str) -> str:
    """For a setting, or a part of a goal."""
    if field := case.schema.settings.get(key):
        return titled(field.label, case.unit(field.unit))
    name, _, part = key.partition(".")
    return spoken_title(f"{case.schema.objectives[name].label}: {part}", _goal_unit(case, key))


def input_size(case: Case, key: str) -> float:
    """What a value of the key is divided by, to stand under `input_label`."""
    return spoken(_goal_unit(case, key))[0]


def input_value(case: Case, key: str, value: Any, digits: int = 7) -> str:
    """A value of the key as its control shows it."""
    field = case.schema.settings.get(key)
    goals = case.schema.objectives
    if value is None:
        return ""
    if field is None:
        return spoken_value(value, _goal_unit(case, key), digits)
    if key == "objective":
        return goals[value].label if value in goals else str(value).capitalize()
    if key == "use_goals":
        return listing(lower_first(goal.label) for goal in goals_named(case.schema, value))
    return dict(zip(field.choices, field.choice_labels)).get(value, as_text(value))


def with_labels(message: str, schema: Schema) -> str:
    """A message for a page. It is written with the keys that files and `--set` take, and a page shows their labels."""
    columns = (field for table in reversed(schema.tables) for field in table.fields)
    labels = {field.name: field.label for field in (*columns, *schema.settings.values())}
    for name, goal in schema.catalogue.items():
        labels |= {f"{name}.{part}": f"{goal.label}: {part}" for part in GOAL_PARTS}
    return _KEY.sub(lambda key: f"“{labels[key[0]]}”" if key[0] in labels else key[0], message)


def figures_for(report: Report, case: Case) -> list[Figure]:
    """The study's figures, and one for any goal that it gives none. A goal in use is always a headline."""
    used = {goal.metric for goal in case.goals_in_use}
    own = {figure.metric for figure in report.figures}
    further = [
        Figure(goal.metric, goal.label, goal.unit, "")
        for goal in dict.fromkeys((*case.goals_in_use, *case.schema.further_goals))
        if goal.metric not in own
    ]
    return [replace(each, headline=True) if each.metric in used else each for each in (*report.figures, *further)]


def headlines(report: Report, case: Case) -> list[Figure]:
    """The figures that stand under the answer, after its satisfaction."""
    return [figure for figure in figures_for(report, case) if figure.headline]


def figure_title(figure: Figure, case: Case) -> str:
    return spoken_title(figure.relabel(case) or figure.label, case.unit(figure.unit))


def figure_value(figure: Figure, case: Case, metrics: Mapping[str, Any]) -> str:
    """In the unit of its title, and to the digits that mean something. Blank if the result has no such figure."""
    value = metrics.get(figure.metric)
    if value is None:
        return ""
    if figure.metric == SATISFACTION.metric:
        return f"{value:.2f}"
    return spoken_value(float(f"{value:.{figure.digits}g}") if figure.digits else value, case.unit(figure.unit))


def figures_of(report: Report, case: Case, metrics: Mapping[str, Any]) -> dict[str, str]:
    """A result's figures, labelled and rounded."""
    shown = (figure for figure in (SATISFACTION, *figures_for(report, case)) if metrics.get(figure.metric) is not None)
    return {figure_title(figure, case): figure_value(figure, case, metrics) for figure in shown}
