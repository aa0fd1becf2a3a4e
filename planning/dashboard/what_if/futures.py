"""Futures: fuzzy drivers, the plan's verdict in each future, and the robust plan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import Case, CaseError
from planning.cases.drivers import FUEL, FUTURES
from planning.cases.fields import COMPROMISE
from planning.dashboard.components.actions import action, attempt
from planning.dashboard.components.display import plot
from planning.dashboard.components.text import literal, say
from planning.dashboard.components.widgets import bound
from planning.dashboard.study.state import PageState
from planning.dashboard.what_if import asking, held_plan, questions
from planning.dashboard.what_if.findings import ROBUST, VERDICTS, Finding, basis_of, present_digest
from planning.dashboard.what_if.heat_map import heat_map, plan_name
from planning.live.scales import Scale
from planning.results.result import Result
from planning.studies.base.keeping import best_run
from planning.text.words import titled
from planning.what_if.scoring import kept_result
from planning.what_if.triangles import Triangles, fuzzy_keys, own_value, triangles_of, with_triangles
from planning.workspace.snapshots import efficient

Row = Mapping[str, Any]
Adopt = Callable[[Mapping[str, Any], int], None]  # given the grid, and a plan's number
FIRST_SPREAD = 10  # steps of its slider, each way, of a driver that has just been made fuzzy
READING = (
    "Each cell is that plan's satisfaction in that future, from 0 to 1. Its robust score is its worst cell, "
    "where a future counts as no worse than 1 less its possibility."
)


def show(state: PageState, result: Result | None) -> None:
    case = state.case
    say("Futures", "heading")
    triangles = triangles_of(case)
    labels = {key: _label(case, key) for key in fuzzy_keys(case)}
    named = _named(case)
    left, right = st.columns((1, 2), gap="medium")
    chosen = bound("fuzzy_drivers", list(triangles), partial(attempt, _choose, state, result), list(labels))
    left.multiselect(
        "Make a figure fuzzy",
        list(labels),
        list(triangles),
        labels.__getitem__,
        placeholder="Choose a figure",
        select_all=False,
        **chosen,
    )
    for place, (key, ends) in enumerate(triangles.items()):
        scale = _scale(case, key).holding(ends[0]).holding(ends[1])
        moved = bound(f"fuzzy_{place}", ends, partial(attempt, _move, state, result, key), (key, scale))
        label = literal(f"{labels[key]}: lowest and highest")
        right.slider(label, float(scale.low), float(scale.high), ends, float(scale.step), "%g", **moved)
    if named:
        with left.popover("Remove a future", type="tertiary"):
            for row in named:
                action(row["name"], partial(_remove, state, result, row["name"]), "remove_future", row["name"])
    if not case.rows(FUTURES):
        words = "Give a figure a lowest and a highest value, or add the changes above as a future."
        return say(f"{words} The plan is then tested in each future.", "small")
    if result and result.view:
        show_for(state.identity, result, partial(_adopt, state, result))


def show_for(subject: str | None, result: Result, adopt: Adopt | None = None) -> None:
    """That plan in the futures of its case, and beside the robust plan."""
    verdicts = partial(questions.in_each_future, result)
    asking.ask(asking.Question(subject, VERDICTS, basis_of(VERDICTS, result), verdicts))
    search = partial(questions.robust_plan, result.case, result)
    question = asking.Question(subject, ROBUST, basis_of(ROBUST, result), search)
    asking.ask(question, "Find the robust plan", partial(show_plans, present=present_digest(result), adopt=adopt))


def show_plans(finding: Finding, present: str = "", adopt: Adopt | None = None) -> None:
    with st.container():
        asking.show_finding(finding)
    if (grid := finding.grid) is None:
        return
    if asking.is_going(ROBUST):  # the rows are still changing places
        adopt = None

    description = "The satisfaction of each plan in each future"
    plot(
        heat_map(grid, present), "futures_map", description, on_select=partial(attempt, adopt, grid) if adopt else None
    )
    say(f"{READING} Click a plan to adopt it." if adopt else READING, "small")
    robust = grid["plans"][0]
    if adopt and robust["digest"] != present:
        label = f"Adopt {plan_name(grid, robust, present).lower()}"
        action(label, partial(adopt, grid, robust["number"]), "adopt_robust", robust["digest"], type="primary")


def add(state: PageState, result: Result | None, future: Row) -> None:
    others = [row for row in _named(state.case) if row["name"] != future["name"]]
    _write(state, result, [*others, future], triangles_of(state.case))


def _label(case: Case, key: str) -> str:
    name, _, fuel = key.partition(":")
    field = case.schema.settings[name]
    return f"Price of {fuel} (%)" if fuel else titled(field.label, field.unit)


def _scale(case: Case, key: str) -> Scale:
    slider = case.schema.settings.get(key, FUEL).slider
    assert slider
    return Scale(*slider)


def _named(case: Case) -> list[Row]:
    """The futures that no fuzzy driver wrote."""
    triangles = triangles_of(case)
    written = {row.name for row in with_triangles(case, triangles).rows(FUTURES)} if triangles else ()
    return [row for row in case.records(FUTURES) if row["name"] not in written]


def _choose(state: PageState, result: Result | None, keys: Sequence[str]) -> None:
    case = state.case

    def first_ends(key: str) -> tuple[float, float]:
        top, scale = own_value(case, key), _scale(case, key)
        spread = FIRST_SPREAD * scale.step
        return min(top, max(scale.low, top - spread)), top + spread

    known = triangles_of(case)
    _write(state, result, _named(case), {key: known.get(key) or first_ends(key) for key in keys})


def _move(state: PageState, result: Result | None, key: str, ends: tuple[float, float]) -> None:
    """A handle stops at the case's own value, which is the top of the triangle."""
    top = own_value(state.case, key)
    triangles = triangles_of(state.case) | {key: (min(ends[0], top), max(ends[1], top))}
    _write(state, result, _named(state.case), triangles)


def _remove(state: PageState, result: Result | None, name: str) -> None:
    _write(state, result, [row for row in _named(state.case) if row["name"] != name], triangles_of(state.case))


def _write(state: PageState, result: Result | None, named: Sequence[Row], triangles: Triangles) -> None:
    """The plan on the page stays, since futures do not change the case that it was made for."""
    for name in (VERDICTS, ROBUST):  # first, so that their work does not slow the edit
        asking.drop(name, state.identity)
    taken = {row["name"] for row in named}
    fuzzy = with_triangles(state.case, triangles).records(FUTURES) if triangles else []
    written = [row for row in fuzzy if row["name"] not in taken]
    rows = state.case.edited({FUTURES: [*named, *written]}).records(FUTURES)
    held_plan.hold_for_testing(state, result)
    held = state.on_show
    state.edit_tables({FUTURES: rows}, of_plan=True)
    if held and not state.table_error:
        why = f"This is the plan of '{held.entry.name}'." if held.entry else held.why_held
        held_plan.hold(state, held.saved, why)


def _adopt(state: PageState, present: Result, grid: Mapping[str, Any], number: int) -> None:
    plan = next(plan for plan in grid["plans"] if plan["number"] == number)
    case = present.case.updated({"objective": COMPROMISE})
    judged = case.updated(grid["goals"])
    decisions = {tuple(key): value for *key, value in plan["decisions"]}
    result = kept_result(case, judged, decisions, best_run(state.study, judged, decisions))
    if result.view is None:
        raise CaseError(
            f"Plan {number} cannot be adopted, since it breaks a rule as things stand. {plan['reasons'][0]}"
        )
    assert present.view
    around = efficient([result.view.point], present.view.archive.points)  # so that the sliders keep their ranges
    archive = replace(result.view.archive, points=around, records=present.view.archive.records)
    state.change({"objective": COMPROMISE})
    why = f"This is plan {number}, adopted for how it holds up over the futures. Moving a goal lets it go."
    held_plan.hold(state, replace(result, view=replace(result.view, archive=archive)), why)
