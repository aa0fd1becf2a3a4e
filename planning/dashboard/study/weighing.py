"""Which goals a case weighs: the switch for a further goal, and the aims that go with the goals in use."""

from functools import partial

import streamlit as st

from planning.cases import Case, GoalSpec
from planning.cases.fields import COMPROMISE
from planning.dashboard.components.actions import action
from planning.dashboard.components.text import literal
from planning.dashboard.components.widgets import bound
from planning.dashboard.study.state import PageState
from planning.results.sentences import every_goal
from planning.studies.base.declaration import Preset, Study
from planning.text.words import lower_first


def aims(study: Study, case: Case) -> list[Preset]:
    """Each goal in use on its own, and the compromise."""

    def alone(label: str, goal: GoalSpec) -> Preset:
        return Preset(label, f"Only {lower_first(goal.label)} counts.", {"objective": goal.name})

    usual = study.controls.extremes or map(alone, ("Cheapest", "Most secure"), case.schema.goals)
    further = (alone(f"{'Fewest' if g.is_count else 'Least'} {g.word}", g) for g in case.schema.further_goals)
    together = f"The plan that best satisfies {every_goal(len(case.goals_in_use))} below."
    every = (*usual, *further, Preset("Compromise", together, {"objective": COMPROMISE}))
    return [aim for aim in every if aim.changes["objective"] in case.objectives_in_use]


def switch(state: PageState) -> None:
    """With two goals in use it adds the third. With three it takes the further one away, and a menu any other."""
    case = state.case
    name = state.study.name
    used = case.goals_in_use
    possible = [goal for goal in case.schema.catalogue.values() if case.can_weigh(goal)]
    if state.guest or len(possible) < 3:
        return
    goal = next((goal for goal in possible if goal not in used), used[-1])
    on = goal in used
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="weighing"):
        flipped = bound(f"{name}_weigh", on, lambda new: _weigh(state, goal, new), goal.name)
        st.toggle(literal(f"Also weigh {goal.word}"), on, **flipped)
        if on:
            with st.popover("Leave out", type="tertiary"):
                for other in used:
                    left_out = partial(_weigh, state, other, False)
                    action(other.label, left_out, f"{name}_without_{other.name}", type="tertiary")


def _weigh(state: PageState, goal: GoalSpec, on: bool) -> None:
    case = state.case
    used = {*case.goals_in_use, goal} if on else {*case.goals_in_use} - {goal}
    names = "+".join(name for name, each in case.schema.catalogue.items() if each in used)
    changes = {"use_goals": None if used == set(case.schema.goals) else names}
    aimless = not on and case.settings["objective"] == goal.name
    ignored = on and case.settings["objective"] != COMPROMISE and not state.only_scored  # by a single aim
    state.change(changes | ({"objective": COMPROMISE} if aimless or ignored else {}))
    if ignored and not state.refusal:
        state.notice = f"You added a goal, so the aim is now the compromise between {every_goal(len(used))}."
    if aimless and not state.refusal:
        state.notice = "You left out the goal that was the aim, so the aim is now the compromise between the other two."
