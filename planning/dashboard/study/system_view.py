"""A study's page as a view of a system: its choices, and taking its plan to the system and to the next study."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from planning.dashboard.components.actions import action, attempt
from planning.dashboard.components.text import literal, say
from planning.dashboard.components.widgets import setting_control
from planning.dashboard.frame import script_of
from planning.dashboard.study.state import PageState, state_for
from planning.results import View
from planning.studies import study_named
from planning.workspace import library, systems
from planning.workspace.systems import SystemVersion

#: Settings that say how a plan is looked for. They do not outlast the plan being put in force.
OF_THE_PLAN = ("method", "objective", "use_goals")


def choices(state: PageState) -> None:
    viewpoint = state.viewpoint
    if viewpoint is None or state.study.system_view is None or state.starting:
        return
    version = viewpoint.version
    if not version.is_newest:
        say("This is not the newest version of the system.", "note")
        action("Open the newest", partial(_reopen, state, systems.newest(version)), "open_newest", version.token)
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        if state.draft is None:
            with st.popover("Year and other choices", key=f"{state.study.name}_choices"):
                for choice in state.study.system_view.choices(version.system):
                    value = viewpoint.choices.get(choice.name, choice.default)
                    key = f"{state.study.name}_choice_{choice.name}"
                    setting_control(state.case, choice, value, key, partial(attempt, _choose, state, choice.name))
        st.page_link(script_of("system"), label="The system", query_params={"system": version.token})


def _choose(state: PageState, name: str, value: Any) -> None:
    if viewpoint := state.viewpoint:
        chosen = {**viewpoint.choices, name: value}
        _reopen(state, viewpoint.version, {key: each for key, each in chosen.items() if each not in (None, "")})


def _reopen(state: PageState, version: SystemVersion, chosen: Mapping[str, Any] | None = None) -> None:
    """With the settings and goals that are on the page, which may have come with its address."""
    if state.viewpoint and not state.draft:
        systems.leave(state.viewpoint, state.editing.now.changes)
    state.open_view(version, chosen)


def onward(state: PageState, view: View, offers_in_force: bool) -> None:
    """The buttons under a plan. A study with a plan editor offers the plan in force there."""
    declared = state.study.system_view
    if state.guest or declared is None or declared.put_in_force is None:
        return
    about = (state.case.rows_digest, view.point.plan)
    with st.container(horizontal=True, key="onward"):
        if step := declared.next_view:
            title = study_named(step.study).title
            meaning = f"Make this the plan in force of its system, and open that in {title}."
            go_on = partial(_go_on, state, view)
            action(step.label, go_on, "next_view", about, meaning=meaning, icon=":material/arrow_forward:")
        if offers_in_force and state.viewpoint and not _is_in_force(state):
            meaning = "Write these outages to the system, so that the other studies see them."
            action(
                "Make this the plan in force", partial(put_in_force, state, view), "in_force", about, meaning=meaning
            )


def put_in_force(state: PageState, view: View) -> None:
    state.open_view(_with_plan(state, view), state.viewpoint.choices if state.viewpoint else None)
    state.notice = "This is now the system's plan in force, so the other studies see it."


def _is_in_force(state: PageState) -> bool:
    """Whether the page only scores the system's own plan."""
    return state.draft is None and state.is_given


def _with_plan(state: PageState, view: View) -> SystemVersion:
    if state.viewpoint and _is_in_force(state):
        return state.viewpoint.version
    version = systems.with_plan(state.viewpoint, view)
    if viewpoint := state.viewpoint:
        changes = library.changes_between(viewpoint.case, state.case)
        kept = {key: value for key, value in changes.items() if key not in OF_THE_PLAN and "." not in key}
        systems.leave(systems.Viewpoint(version.token, viewpoint.study, viewpoint.choices), kept)
    return version


def _go_on(state: PageState, view: View) -> None:
    assert state.study.system_view and state.study.system_view.next_view
    step = state.study.system_view.next_view
    chosen = dict(step.choices(view))
    if state.viewpoint and "peak_mw" not in state.viewpoint.choices and not state.case.drivers:
        chosen.pop("peak_mw", None)  # it is the system's own, and must follow a correction of that
    open_study(_with_plan(state, view), step.study, chosen)


def open_study(version: SystemVersion, study: str, chosen: Mapping[str, Any] | None = None) -> None:
    """For a button on another page. `frame.page` then goes to the study's."""
    state_for(study_named(study)).open_view(version, chosen)
    st.session_state[f"{study}_next_tab"] = "Plan"
    st.session_state["next_page"] = study


def say_if_view(state: PageState) -> None:
    """On the Data tab."""
    if viewpoint := state.viewpoint:
        name = viewpoint.version.name
        say(f"These tables come from the system {name}. Editing them here makes a case of its own.", "note")
        label = literal("Correct the system instead, for every study")
        st.page_link(script_of("system"), label=label, query_params={"system": viewpoint.token})
