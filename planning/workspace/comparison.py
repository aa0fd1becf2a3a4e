"""Scenarios side by side: what differs in the inputs, the figures and the plan."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from planning.cases import Case, CaseError, GoalSpec
from planning.cases.cells import as_text
from planning.pareto.archive import Point
from planning.results import Columns, Report
from planning.results import drawing as d
from planning.results.fronts import goal_axis, placed
from planning.results.labels import figures_of, input_label, input_value, status_in_words, with_labels
from planning.studies import study_named
from planning.text.notes import Severity, texts
from planning.text.words import amount, listing, lower_first, unit_of_change
from planning.workspace.documents import Part
from planning.workspace.scenarios import Scenario
from planning.workspace.snapshots import stored_notes

DASHES = ("solid", "dash", "dot", "dashdot")
SYMBOLS = ("circle", "diamond", "square", "triangle-up")
ABSENT = "–"


def compare(scenarios: Sequence[Scenario]) -> Iterator[Part]:
    if len({scenario.case.study for scenario in scenarios}) > 1:
        raise CaseError("These scenarios answer different questions. Choose scenarios of one study.")
    study = study_named(scenarios[0].case.study)
    planned = [(scenario, scenario.point) for scenario in scenarios if scenario.point]
    figures = [
        {"Answer": status_in_words(s.case, s.content["status"], s.point is not None)}
        | figures_of(study.report, s.case, s.content["metrics"])
        for s in scenarios
    ]
    reasons = [f"{s.name}: {s.content['reason']}" for s in scenarios if s.content["reason"]]
    yield Part(
        "Figures", [*_in_words(planned), *reasons], table=_side_by_side("Figure", scenarios, figures, everything=True)
    )
    if cautions := _cautions(scenarios):
        yield Part("Warnings and caveats", cautions)
    inputs = _side_by_side("Input", scenarios, [_inputs(scenario.case) for scenario in scenarios])
    yield Part("What differs in the inputs", [] if inputs else ["Nothing."], table=inputs)
    in_force = [_as_shown(s.case, s.content.get("goals") or {}) for s in scenarios]
    if any(in_force):
        yield Part("Goals in force", table=_side_by_side("Goal", scenarios, in_force, everything=True))
    if planned:
        decisions = _in_one_order([study.report.decisions(s.case.plain, point) for s, point in planned])
        plans = _side_by_side("Decision", [s for s, _ in planned], decisions)
        count = len(next(iter(plans.values()))) if plans else 0
        yield Part("What differs in the plan", [f"{study.report.decisions_are}: {count:,}."], table=plans)
        yield _overlaid(study.report, planned)
        yield _goal_against_goal(planned)


def _cautions(scenarios: Sequence[Scenario]) -> list[str]:
    """What stood beside each answer when it was saved. One that they all have is said once, and names none."""
    holders: dict[str, list[str]] = {}
    for scenario in scenarios:
        case = scenario.case
        notes = case.messages if scenario.early else stored_notes(scenario.content)
        caveats = texts((note for note in notes if note not in case.provenance.notes), Severity.ASSUMPTION)
        for text in dict.fromkeys(texts(notes, Severity.WARNING) + caveats):
            holders.setdefault(with_labels(text, case.schema), []).append(f"'{scenario.name}'")
    return [text if len(names) == len(scenarios) else f"{listing(names)}: {text}" for text, names in holders.items()]


def _in_one_order(plans: Sequence[Mapping[str, str]]) -> Sequence[Mapping[str, str]]:
    """Plans that list only what they build are put in order of name and number, or a later one's would come last."""
    names = {name for plan in plans for name in plan}
    if len(names) == len(plans[0]):
        return plans
    ordered = sorted(names, key=lambda name: (re.sub(r"\d+", lambda digits: digits[0].zfill(9), name), name))
    return [{name: plan.get(name, ABSENT) for name in ordered} for plan in plans]


def _makes_a_line(x: Sequence[Any]) -> bool:
    """Two or more periods in a row. A step between stages years apart would come halfway, before anything is built."""
    return not isinstance(x[0], str) and 0 < x[-1] - x[0] < len(x)


def _overlaid(report: Report, planned: Sequence[tuple[Scenario, Point]]) -> Part:
    heading = "The plans, overlaid"
    lines = []
    profiles = [report.profile(scenario.case.plain, point) for scenario, point in planned]
    if len(axes := dict.fromkeys(f"{each.y_title} by {lower_first(each.x_title)}" for each in profiles)) > 1:
        return Part(heading, [f"These plans do not go on one chart, as they have {listing(axes)}."])
    as_bars = not all(_makes_a_line(each.x) for each in profiles)
    for index, ((scenario, _), profile) in enumerate(zip(planned, profiles)):
        colour = d.SERIES[index % len(d.SERIES)]
        if as_bars:
            lines.append(d.bars(scenario.name, map(d.text, profile.x), profile.y, colour))
        else:
            lines.append(d.line(scenario.name, profile.x, profile.y, colour, DASHES[index % 4], shape="hvh"))
    x_axis = d.axis(profile.x_title, **({"type": "category"} if as_bars else {"tickformat": "d"}))
    if as_bars and not isinstance(profile.x[0], str):
        x_axis["categoryorder"] = "category ascending"
    few = all(height in range(6) for each in profiles for height in each.y)  # there is no fifth of a circuit
    y_axis = d.axis(profile.y_title, **({"dtick": 1} if few else {}))
    return Part(heading, figure=d.figure(lines, xaxis=x_axis, yaxis=y_axis))


def _goal_against_goal(planned: Sequence[tuple[Scenario, Point]]) -> Part:
    first = planned[0][0].case
    dots = []
    shown = placed(first, _weighed(planned))
    goals = shown[:2]
    heading = f"{goals[0].label} against {lower_first(goals[1].label)}"
    for goal in goals:
        if len(units := dict.fromkeys(scenario.case.unit(goal.unit) or "no unit" for scenario, _ in planned)) > 1:
            why = f"{lower_first(goal.label)} is stated in {listing(units)}"
            return Part(heading, [f"These plans do not go on one chart, as {why}."])
    for index, (scenario, point) in enumerate(planned):
        place = [[point.metrics[goal.metric]] for goal in goals]
        hollow = {"symbol": f"{SYMBOLS[index % 4]}-open", "line": {"width": 3}}  # two may be in one place
        figures = [f"{g.label}: {amount(point.metrics[g.metric], scenario.case.unit(g.unit))}" for g in shown]
        note = d.hover(["<br>".join(map(d.text, [scenario.name, *figures]))])
        colour = d.SERIES[index % len(d.SERIES)]
        dots.append(d.dots(scenario.name, place[0], place[1], colour, 16, marker=hollow, **note))
        if words := d.text("; ".join(figures[2:])):
            side = ("top center", "bottom center")[index % 2]
            dots[-1] |= {"mode": "markers+text", "text": [words], "textposition": side, "cliponaxis": False}
    x_axis, y_axis = (goal_axis(first, goal, [point.metrics[goal.metric] for _, point in planned]) for goal in goals)
    return Part(heading, figure=d.figure(dots, xaxis=x_axis, yaxis=y_axis))


def _weighed(planned: Sequence[tuple[Scenario, Point]]) -> Sequence[GoalSpec]:
    """The goals that any of them weighs and all have a figure for; failing two of those, the usual pair."""
    schema = planned[0][0].case.schema
    used = {goal for scenario, _ in planned for goal in scenario.case.goals_in_use}
    known = [g for g in schema.catalogue.values() if g in used and all(g.metric in p.metrics for _, p in planned)]
    return known if len(known) > 1 else schema.goals


def _in_words(planned: Sequence[tuple[Scenario, Point]]) -> Iterator[str]:
    """Each plan against the first."""
    for scenario, point in planned[1:]:
        first, base = planned[0]
        changes = []
        for goal in _weighed(planned):
            value, before = point.metrics[goal.metric], base.metrics[goal.metric]
            unit, first_unit = scenario.case.unit(goal.unit), first.case.unit(goal.unit)
            if unit != first_unit:
                how = f"{amount(value, unit)} against {amount(before, first_unit)}, in another unit"
            elif change := round(value - before, 6):
                how = f"{amount(abs(change), unit_of_change(unit))} {'higher' if change > 0 else 'lower'}"
            else:
                how = "the same"
            changes.append(f"{lower_first(goal.label)} is {how}")
        yield f"In '{scenario.name}', against '{first.name}': {listing(changes)}."


def _as_shown(case: Case, values: Mapping[str, Any]) -> dict[str, str]:
    return {input_label(case, key): input_value(case, key, value) for key, value in values.items()}


def _inputs(case: Case) -> dict[str, str]:
    stated = case.flat() | {"use_goals": "+".join(goal.name for goal in case.goals_in_use)}
    cells = _as_shown(case, stated)
    for table in (case.table(declared.name) for declared in case.schema.tables):
        identifying = (table.counts_within, *table.unique) if table.counts_within else table.unique
        for number, row in enumerate(case.rows(table.name), 1):
            which = ", ".join(filter(None, (as_text(getattr(row, name)) for name in identifying))) or f"row {number}"
            cells |= {f"{table.label}, {which}: {field.label}": as_text(cell) for field, cell in zip(table.fields, row)}
    return {what: cell for what, cell in cells.items() if cell}


def _side_by_side(
    heading: str, scenarios: Sequence[Scenario], values: Sequence[Mapping[str, Any]], everything: bool = False
) -> Columns | None:
    keys = dict.fromkeys(key for each in values for key in each)
    shown = [key for key in keys if everything or len({each.get(key) for each in values}) > 1]
    # The trailing space keeps a scenario with this very name from taking the column's place.
    columns = {scenario.name: [each.get(key, ABSENT) for key in shown] for scenario, each in zip(scenarios, values)}
    return {f"{heading} ": shown, **columns} if shown else None
