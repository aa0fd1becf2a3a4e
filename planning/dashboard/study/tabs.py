"""The Trade-off, Search and Model tabs."""

from urllib.parse import urlencode

import streamlit as st

from planning.cases.fields import COMPROMISE
from planning.dashboard.components.display import plot
from planning.dashboard.components.text import literal, say
from planning.dashboard.study.address import address_of
from planning.dashboard.study.plan_tab import chart
from planning.dashboard.study.state import PageState
from planning.fuzzy.goals import Goal
from planning.pareto.boxes import is_complete
from planning.results import View, sentences
from planning.results.charts import PARALLEL, charts_of
from planning.results.result import Result
from planning.text.words import number, spoken


def trade_off(state: PageState, result: Result, view: View) -> None:
    if state.only_scored:
        return say("This plan is only scored as given. A search would find the plans to weigh it against.", "small")
    front, *others = (c for c in charts_of(state.study.report) if c.tab == "trade-off" and c is not PARALLEL)
    place = st.container()
    if PARALLEL.applies(view.case) and st.toggle(
        "Parallel coordinates", key=f"{state.study.name}_parallel", persist_state="session"
    ):
        front = PARALLEL
    key = f"{state.study.name}_front_parallel" if front is PARALLEL else f"{state.study.name}_front"
    with place:
        plot(
            front.drawing(view),
            key,
            front.title,
            on_select=lambda mark: _adopt(state, mark),
            store=state.study.name,
            follows="goals",
        )
    if is_complete(view.archive):
        extent = "These are the whole Pareto front."
    elif result.status == "optimal":
        extent = "The Pareto front may have other plans, but none that suits your present aim better."
    else:
        extent = "The Pareto front may hold more."
    say(f"{front.caption} {extent} Click a plan to adopt it.", "small")
    if len(view.archive.points) > 1 or not state.on_show:  # a scenario may have been saved without its neighbours
        say(sentences.why_this_plan(view))
    for other in others:
        chart(state, other, view)


def search(state: PageState, result: Result, view: View) -> None:
    if not state.guest:
        _other_searches(state)
    if state.on_show:
        say("This plan is kept as it was, without the course of the search that found it.", "small")
    for each in charts_of(state.study.report):
        if each.tab == "search" and not state.on_show:
            chart(state, each, view)
    say(
        f"{sentences.certainty(result)}. Every plan shown has passed a check that is independent of the search.",
        "small",
    )


def _other_searches(state: PageState) -> None:
    """A paper's method may need a case and settings of its own, so it opens beside this page, and not in its place."""
    with st.container(horizontal=True):
        for trial in state.study.teaching.things_to_try:
            here = state.name in trial.cases and trial.changes.items() <= state.case.flat().items()
            if trial.tab == "Search" and not here:
                address = (
                    f"{state.study.name.capitalize()}?{urlencode(address_of(trial.cases[0], trial.changes, trial.tab))}"
                )
                st.link_button(
                    literal(trial.label),
                    address,
                    help=literal(trial.meaning),
                    icon=":material/open_in_new:",
                    type="tertiary",
                )


def model(state: PageState, result: Result, view: View) -> None:
    say("The rules", "heading")
    for equation in state.study.report.equations(view):
        say(equation.words)
        st.latex(equation.latex)
    if view.goals and not state.only_scored:
        say("Your goals", "heading")
        say(
            "A goal's miss is how far the plan falls short of your aspiration. Its membership function turns that "
            "into a score, μ, from 0 to 1."
        )
        for goal in view.goals:
            _goal_equation(goal, view)
        unused = "" if view.case.settings["objective"] == COMPROMISE else " (Just now, one aim alone decides.)"
        say(f"The compromise is the plan whose lowest score is highest.{unused}")
        scores = ", ".join(rf"\mu_{index + 1}" for index in range(len(view.goals)))
        st.latex(rf"\max_{{\text{{plans}}}}\ \min({scores})")
    say(f"After {state.study.paper}.", "small")


def _adopt(state: PageState, values: list[float]) -> None:
    """Aspire to exactly the clicked plan, which then satisfies every goal in full."""
    last = state.answers.last
    if not (last and last.view and last.view.goals):
        return
    changes: dict[str, float] = {}
    for goal, value in zip(last.view.goals, values):
        changes[f"{goal.spec.name}.aspiration"] = value
        if goal.weight == 0 or (goal.weight and not goal.spec.measure(value)):  # such a goal could not hold the plan
            changes[f"{goal.spec.name}.tolerance"] = 0
    state.change_goal(changes)
    state.notice = "Your aspirations now match the plan that you clicked."


def _goal_equation(goal: Goal, view: View) -> None:
    value = view.point.metrics[goal.spec.metric]
    size, unit = spoken(view.case.unit(goal.spec.unit), (value, goal.aspiration))
    stated = f"{number(value / size, 5)} {unit}".strip()
    say(f"{goal.spec.label} is {stated}, against an aspiration of {number(goal.aspiration / size, 5)}.")
    miss = _tex(goal.miss(value) / size)
    if goal.weight is not None:
        measure = _tex(goal.spec.measure(goal.aspiration) / size)
        formula = (
            rf"\exp\left(-\text{{weight}} \times \frac{{\text{{miss}}}}{{{measure}}}\right) = "
            rf"\exp\left(-{_tex(goal.weight)} \times \frac{{{miss}}}{{{measure}}}\right)"
        )
    elif goal.tolerance:
        formula = (
            rf"\max\left(0,\ 1 - \frac{{\text{{miss}}}}{{\text{{tolerance}}}}\right) = \max\left(0,\ 1 - "
            rf"\frac{{{miss}}}{{{_tex(goal.tolerance / size)}}}\right)"
        )
    else:
        formula = r"1 \text{ if the limit is met, else } 0"
    st.latex(rf"\mu = {formula} = {goal.satisfaction(value):.3f}")


def _tex(value: float) -> str:
    return number(value).replace(",", "{,}")
