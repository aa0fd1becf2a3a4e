"""The line under a reopened scenario's figures: Search on, and the offer of a better plan."""

from functools import partial

import streamlit as st

from planning.api import allow_more_time
from planning.dashboard.components.actions import action
from planning.dashboard.components.text import say
from planning.dashboard.study.saved_scenario import SavedScenario
from planning.dashboard.study.solving import Job
from planning.dashboard.study.state import PageState
from planning.dashboard.what_if import held_plan
from planning.results.result import Result
from planning.text.words import amount, lower_first


def show_reopened(state: PageState, scenario: SavedScenario, job: Job, found: Result | None, busy: bool) -> None:
    if scenario.entry is None:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            say(scenario.why_held, "note")
            action("Let it go", partial(held_plan.let_go, state), "let_go", meaning="Show the search's own plan again.")
        return
    better, view = scenario.beaten_by(found), scenario.saved.view
    words = [f"This is '{scenario.entry.name}', as saved on {scenario.entry.saved[:10]}."]
    if scenario.early and not scenario.searching and scenario.saved.status == "optimal":
        words.append("Its proof is an earlier release's, which very large or small figures could mislead.")
    if found and better:
        words.append(f"The search has found a better plan: {figures_in_words(found)}.")
    elif found and not busy:
        words.append("The search found no better plan.")
    without_goals = bool(found and found.view and view and view.goals is None and not busy)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        say(" ".join(words), "good" if better else "note")
        if better or without_goals:
            label = "Use the better plan" if better else "Use today's goals"
            action(label, state.let_go, "let_go", meaning="The scenario stays as it was saved.", type="primary")
        if not busy and not state.only_scored and state.stopped_on != state.case.key:
            meaning = "Look for a better plan. One that is found is offered, and this one stays until you take it."
            action("Search on", partial(_search_on, scenario, job), "search_on", meaning=meaning)


def _search_on(scenario: SavedScenario, job: Job) -> None:
    scenario.searching = True
    allow_more_time(job.case, job.aims)


def figures_in_words(result: Result) -> str:
    case, metrics = result.case, result.metrics
    aimed = case.schema.objectives.get(case.settings["objective"])
    specs = {spec.metric: spec for spec in (*([aimed] if aimed else []), *case.goals_in_use)}
    parts = [f"{lower_first(s.label)} {amount(metrics[s.metric], case.unit(s.unit))}" for s in specs.values()]
    return ", ".join(
        parts if aimed or "satisfaction" not in metrics else [f"satisfaction {metrics['satisfaction']:.3f}", *parts]
    )
