"""A study page's sidebar: the case, the aim, the examples, which goals are weighed, and the assumptions."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import Case, Field, GoalSpec
from planning.cases.fields import COMPROMISE
from planning.dashboard.components.actions import action
from planning.dashboard.components.text import literal, say
from planning.dashboard.components.widgets import bound, setting_control
from planning.dashboard.study import system_view
from planning.dashboard.study.case_menu import case_menu
from planning.dashboard.study.demo_leftovers import is_demo
from planning.dashboard.study.state import PageState
from planning.results.verdicts import every_goal
from planning.studies import bundled_cases
from planning.studies.base.declaration import Preset, Study

#: How a plan is searched for, and not what is asked of it.
OF_THE_SEARCH = ("method", "seed", "time_limit")


def case_and_aim(state: PageState) -> None:
    case_menu(state)
    system_view.choices(state)
    if state.starting or state.only_scored:
        return
    with st.container(gap="xxsmall", key="presets"):
        _aim(state)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            _examples(state)
            _further_goal(state)


def assumed(state: PageState) -> dict[str, Any]:
    """The settings that the sidebar shows apart from the goals."""
    controls = state.study.controls
    in_force = controls.settings_in_force(state.case)
    return {name: value for name, value in in_force.items() if name not in controls.goal_levers.values()}


def assumptions(state: PageState) -> None:
    study = state.study
    case = state.case
    if state.guest:
        return
    for name in study.controls.levers(case):
        if name in state.settings_shown:
            _setting(state, case.schema.settings[name])
    with st.expander("Assumptions and method", key=f"{study.name}_assumptions", on_change="rerun") as folded:
        # The aim has its own row, and these have sliders.
        elsewhere = ("objective", *study.controls.levers(case), *study.controls.goal_levers.values())
        fields = [field for field in state.settings_shown.values() if field.name not in elsewhere]
        for field in sorted(fields, key=lambda field: field.name in OF_THE_SEARCH) if folded.open else ():
            _setting(state, field)
        if folded.open and not state.only_scored:
            _offer(state, [goal for goal in _addable(case) if _is_folded_away(case, goal)])


def _aim(state: PageState) -> None:
    labels = _aims(state.study, state.case)
    present = None if state.is_given else state.case.settings["objective"]
    st.segmented_control(
        "Aim",
        list(labels),
        default=present,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        format_func=labels.__getitem__,
        **bound(f"{state.study.name}_aim", present, partial(_choose_aim, state), [*labels]),
    )


def _choose_aim(state: PageState, objective: str) -> None:
    searching = {"method": state.case.schema.settings["method"].default} if state.is_given else {}
    state.change({"objective": objective, **searching})


def _aims(study: Study, case: Case) -> dict[str, str]:
    """By objective: each goal in use on its own, any other that has been chosen, and the compromise."""
    usual = zip(case.schema.goals, ("Cheapest", "Most secure"))
    labels = dict(study.controls.extremes) or {goal.name: label for goal, label in usual}
    labels |= {goal.name: f"{'Fewest' if goal.is_count else 'Least'} {goal.word}" for goal in case.schema.further_goals}
    present = case.settings["objective"]
    if present not in (*labels, COMPROMISE):
        labels[present] = study.report.aims.get(present, case.schema.objectives[present].label).capitalize()
    labels[COMPROMISE] = "Compromise"
    return {name: label for name, label in labels.items() if name in case.objectives_in_use}


def _examples(state: PageState) -> None:
    study = state.study
    original = is_demo(state.case, state.name)
    if original and state.name == study.opening_name != study.opens_on:
        meaning = f"Open the case '{bundled_cases()[study.opens_on]['title']}'."
        papers = partial(state.open, study.opens_on)
        action(study.controls.papers_case, papers, f"{study.name}_papers", meaning=meaning)
    presets = [each for each in study.controls.presets if not each.cases or (state.name in each.cases and original)]
    if presets:
        with st.popover("Examples", key=f"{study.name}_examples", on_change="rerun"):
            for preset in presets:
                key = f"{study.name}_preset_{preset.label}"
                action(preset.label, partial(_apply, state, preset), key, state.identity)
                say(preset.meaning, "small")


def _apply(state: PageState, preset: Preset) -> None:
    state.change(preset.changes)
    st.session_state[f"{state.study.name}_examples"] = False
    if preset.tab:
        st.session_state[f"{state.study.name}_tab"] = preset.tab


def _further_goal(state: PageState) -> None:
    """With two goals in use it adds a third. With three it takes the further one away, and a menu any other."""
    case = state.case
    used = case.goals_in_use
    if state.guest:
        return
    if len(used) < 3:
        return _offer(state, [goal for goal in _addable(case) if not _is_folded_away(case, goal)])
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, width="content", key="weighing"):
        _offer(state, used[-1:], on=True)
        with st.popover("Leave out", type="tertiary"):
            for goal in used:
                left_out = partial(_weigh, state, goal, False)
                action(goal.label, left_out, f"{state.study.name}_without_{goal.name}", type="tertiary")


def _addable(case: Case) -> list[GoalSpec]:
    unused = [goal for goal in case.schema.catalogue.values() if goal not in case.goals_in_use]
    return list(filter(case.can_weigh, unused)) if len(case.goals_in_use) < 3 else []


def _is_folded_away(case: Case, goal: GoalSpec) -> bool:
    return goal.is_minor and not case.goals.get(goal.name)


def _offer(state: PageState, goals: Iterable[GoalSpec], on: bool = False) -> None:
    for goal in goals:
        flipped = bound(f"{state.study.name}_weigh_{goal.name}", on, partial(_weigh, state, goal))
        st.toggle(literal(f"Also weigh {goal.word}"), on, **flipped)


def _weigh(state: PageState, goal: GoalSpec, on: bool) -> None:
    case = state.case
    used = {*case.goals_in_use, goal} if on else {*case.goals_in_use} - {goal}
    names = "+".join(name for name, each in case.schema.catalogue.items() if each in used)
    changes = {"use_goals": None if used == set(case.schema.goals) else names}
    aimless = not on and case.settings["objective"] == goal.name
    ignored = on and case.settings["objective"] != COMPROMISE  # by a single aim
    state.change(changes | ({"objective": COMPROMISE} if aimless or ignored else {}))
    if ignored and not state.refusal:
        state.notice = f"You added a goal, so the aim is now the compromise between {every_goal(len(used))}."
    if aimless and not state.refusal:
        state.notice = "You left out the goal that was the aim, so the aim is now the compromise between the other two."


def _setting(state: PageState, field: Field) -> None:
    value = state.study.controls.settings_in_force(state.case)[field.name]
    setting_control(state.case, field, value, f"{state.study.name}_{field.name}", partial(_set, state, field.name))


def _set(state: PageState, name: str, value: Any) -> None:
    state.change({name: value})
