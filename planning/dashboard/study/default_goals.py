"""Goals that the user has not set come from the plans found, so they move with the inputs. The page says when."""

from functools import partial

import streamlit as st

from planning.cases.fields import COMPROMISE
from planning.dashboard.components.actions import action
from planning.dashboard.components.text import say
from planning.dashboard.study.state import PageState
from planning.results import View
from planning.results.labels import input_label, input_value
from planning.results.result import Result
from planning.studies.base.declaration import Study
from planning.text.words import brief
from planning.workspace.sliders import slider_values


def of(study: Study, view: View) -> dict[str, float]:
    """By key, the parts of goals that neither the user nor a setting has stated."""
    case = view.case
    goals = tuple(goal for goal in view.goals or () if not study.controls.lever_of(case, goal.spec.name))
    stated = case.flat()
    return {key: value for key, value in slider_values(goals).items() if stated.get(key) is None}


def say_if_moved(state: PageState, result: Result) -> None:
    previous = state.answers.previous
    if not (previous and previous.view and result.view) or result.view.objective != COMPROMISE:
        return
    before = of(state.study, previous.view)
    now = of(state.study, result.view)
    moved = [key for key in now if key in before and brief(before[key]) != brief(now[key])]
    if not moved:
        return
    shown = partial(input_value, result.case, digits=4)
    moves = "; ".join(
        f"{input_label(result.case, key)} from {shown(key, before[key])} to {shown(key, now[key])}" for key in moved
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        say(f"Goals that you have not set moved with this change, and satisfaction is scored on them. {moves}.", "note")
        action("Keep the earlier goals", partial(state.change, before), "earlier_goals", about=before)
