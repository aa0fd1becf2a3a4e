"""A study page's sidebar: the case, the presets, the goals, and the assumptions."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import CaseError, Field, GoalSpec
from planning.cases.cells import as_text
from planning.dashboard.components.actions import action
from planning.dashboard.components.goal_controls import goal_controls
from planning.dashboard.components.slider_ranges import attainable_in
from planning.dashboard.components.text import say
from planning.dashboard.components.widgets import bound, setting_control
from planning.dashboard.study import default_goals, weighing
from planning.dashboard.study.case_menu import case_menu
from planning.dashboard.study.demo_leftovers import is_demo
from planning.dashboard.study.state import PageState
from planning.results import View, sentences
from planning.results.labels import key_label
from planning.studies import bundled_cases
from planning.studies.base.answers import aim_of
from planning.studies.base.declaration import Preset


def case_and_aim(state: PageState) -> None:
    case_menu(state)
    if not state.starting and not state.only_scored:
        _presets(state)
        weighing.switch(state)


def goals(state: PageState, view: View | None, busy: bool) -> None:
    study = state.study
    case = state.case
    if state.only_scored:
        return say("This plan is only scored as given, so there are no goals to move.", "small")
    # On a phone the sidebar covers the page, so the answer is repeated where the sliders are.
    say(sentences.compromise(view) if view and view.goals and view.objective == "compromise" else "", "phone")
    shown = view or _as_it_was(state)
    if shown and shown.goals:
        for goal in shown.goals:
            present = view.point.metrics[goal.spec.metric] if view else None
            attainable = _attainable(state, shown, goal.spec, busy)
            key = f"{study.name}_{goal.spec.name}"
            lever = (
                partial(_goal_lever, state, goal.spec.name) if study.controls.lever_of(case, goal.spec.name) else None
            )
            unit = case.unit(goal.spec.unit)
            compact = len(shown.goals) > 2
            goal_controls(goal, unit, attainable, present, key, state.change_goal, lever, compact)
        if busy and default_goals.of(state.study, shown):
            say("Goals that you have not set follow the plans found, so they may move during the search.", "small")
    elif state.on_show:
        say(_stated_goals(state), "small")
    else:
        say("The goals appear once there is a plan to judge.", "small")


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
    with st.expander("Assumptions", key=f"{study.name}_assumptions", on_change="rerun") as folded:
        for field in state.settings_shown.values() if folded.open else ():
            if field.name not in (*study.controls.levers(case), *study.controls.goal_levers.values()):
                _setting(state, field)


def _as_it_was(state: PageState) -> View | None:
    """With no plan for the present inputs, the sliders stay, with the ranges that they last had."""
    last = state.answers.last.view if state.answers.last else None
    if last is None or last.case.goals_in_use != state.case.goals_in_use:
        return None
    try:
        return replace(last, goals=aim_of(state.study, state.case).goals(last.archive))
    except CaseError:
        return last


def _stated_goals(state: PageState) -> str:
    case = state.case
    stated = [f"{key_label(case, key)}: {as_text(value)}." for key, value in case.flat().items() if "." in key]
    missing = "This scenario was saved without the goals that were left at their defaults. Search on works them out."
    return " ".join([*stated, missing])


def _presets(state: PageState) -> None:
    by_objective = {aim.changes["objective"]: aim for aim in weighing.aims(state.study, state.case)}
    present = state.case.settings["objective"] if state.case.settings["objective"] in by_objective else None
    original = is_demo(state.case, state.name)
    with st.container(gap="xxsmall", key="presets"):
        st.segmented_control(
            "Aim",
            list(by_objective),
            default=present,
            required=True,
            label_visibility="collapsed",
            width="stretch",
            format_func=lambda objective: by_objective[objective].label,
            **bound(
                f"{state.study.name}_aim",
                present,
                lambda objective: state.change({"objective": objective}),
                [*by_objective],
            ),
        )
        with st.container(horizontal=True, gap="xxsmall"):
            if original and state.name == state.study.opening_name != (papers := state.study.opens_on):
                meaning = f"Open {papers}: {bundled_cases()[papers]['title']}."
                action("The paper's case", partial(state.open, papers), f"{state.study.name}_papers", meaning=meaning)
            for preset in state.study.controls.presets:
                if not preset.cases or (state.name in preset.cases and original):
                    key = f"{state.study.name}_preset_{preset.label}"
                    action(preset.label, partial(_apply, state, preset), key, state.identity, meaning=preset.meaning)


def _apply(state: PageState, preset: Preset) -> None:
    state.change(preset.changes)
    if preset.tab:
        st.session_state[f"{state.study.name}_tab"] = preset.tab


def _attainable(state: PageState, view: View, spec: GoalSpec, busy: bool) -> list[float]:
    """The goal's range. While plans are still coming it changes only in jumps: a new range resets a held slider."""
    values = attainable_in(view, spec)
    metric = spec.metric
    held = state.scales.get(metric)
    if busy and held and held[0] < held[1]:
        room = (held[1] - held[0]) / 2
        if held[0] - room <= min(values) and max(values) <= held[1] + room and max(values) - min(values) > room / 2:
            return list(held)
    state.scales[metric] = (min(values), max(values))
    return list(state.scales[metric])


def _setting(state: PageState, field: Field) -> None:
    value = state.study.controls.settings_in_force(state.case)[field.name]
    setting_control(state.case, field, value, f"{state.study.name}_{field.name}", partial(_set, state, field.name))


def _goal_lever(state: PageState, goal: str) -> bool:
    """Draw the setting that states a goal, unless the goal has been given parts of its own."""
    if state.case.goals[goal]:
        return False
    field = state.case.schema.settings[state.study.controls.goal_levers[goal]]
    value = state.case.settings[field.name]
    key = f"{state.study.name}_{field.name}"
    setting_control(state.case, field, value, key, lambda new: state.change_goal({field.name: new}))
    return True


def _set(state: PageState, name: str, value: Any) -> None:
    state.change({name: value})
