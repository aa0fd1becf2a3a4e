"""A study page's goals: what the browser is told of them, and their controls in the sidebar."""

from dataclasses import dataclass, replace

from planning.cases import CaseError
from planning.cases.fields import COMPROMISE
from planning.dashboard.components import live
from planning.dashboard.components.text import say
from planning.dashboard.study import default_goals
from planning.dashboard.study.state import PageState
from planning.live.sliders import GoalControl, controls_for
from planning.live.state import state_of
from planning.results import View
from planning.results.labels import input_label, input_value
from planning.results.result import Result
from planning.studies.base.answers import aim_of


@dataclass(frozen=True)
class Told:
    """What the browser is sent in one run, and the view and the controls that it describes."""

    view: View
    controls: list[GoalControl]
    state: live.State


def told(state: PageState, result: Result | None, picture: live.Picture | None, busy: bool, curve: bool) -> Told | None:
    planned = result if result and result.view else None
    view = planned.view if planned else _as_it_was(state)
    if view is None:
        return None
    weighs = state.case.settings["objective"] == COMPROMISE and not state.only_scored
    controls = controls_for(view) if weighs else []
    is_unproven = planned is not None and planned.status == "feasible"
    provisional = busy and is_unproven and not (state.on_show or state.is_given)
    sent = state_of(view, controls, planned, state.answers.reference, provisional)
    if planned and controls:
        sent = live.with_plans(sent, view, picture, busy, curve)
    return Told(view, controls, sent)


def show(state: PageState, shown: Told | None, busy: bool) -> None:
    if state.only_scored:
        say("This plan is only scored as given, so there are no goals to move.", "small")
    elif state.is_given and state.case.settings["objective"] != COMPROMISE:
        say("This plan is scored as given. Choose an aim to search for another.", "small")
    elif state.case.settings["objective"] != COMPROMISE:
        say("One aim alone decides. Choose Compromise to weigh the goals against each other.", "small")
    elif shown and shown.controls:
        live.part(state.study.name, "echo")
        live.controls(state.study.name, shown.state, shown.controls, state.change_goal)
        say("The plan changes at each orange mark.", "marks")
        if busy and default_goals.of(state.study, shown.view):
            say("Goals that you have not set follow the plans found, so they may move during the search.", "small")
    elif state.on_show:
        say(_stated_goals(state), "small")
    else:
        say("The goals appear once there is a plan to judge.", "small")


def _as_it_was(state: PageState) -> View | None:
    """With no plan for the present inputs, the sliders stay, with the ranges that they last had."""
    last = state.answers.last.view if state.answers.last else None
    if last is None or last.case.goals_in_use != state.case.goals_in_use:
        return None
    try:
        case = replace(last.case, settings=state.case.settings, goals=state.case.goals)
        return replace(last, case=case, goals=aim_of(state.study, state.case).goals(last.archive))
    except CaseError:
        return last


def _stated_goals(state: PageState) -> str:
    case = state.case
    stated = [f"{input_label(case, key)}: {input_value(case, key, v)}." for key, v in case.flat().items() if "." in key]
    missing = "This scenario was saved without the goals that were left at their defaults. Search on works them out."
    return " ".join([*stated, missing])
