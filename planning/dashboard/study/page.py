"""The page of any study: sidebar, answer, and six tabs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning.cases import CaseError
from planning.dashboard.components import simulation
from planning.dashboard.components.actions import show_outcome
from planning.dashboard.components.text import say, say_problems
from planning.dashboard.data import tab as data_tab
from planning.dashboard.frame import SCHEDULER, guarded, is_leaving, page, session_id
from planning.dashboard.server.background import prepare_report
from planning.dashboard.study import goals, plan_tab, sidebar, tabs
from planning.dashboard.study.address import TABS, follow_address, write_address
from planning.dashboard.study.answer import save_form, show_answer
from planning.dashboard.study.reopened import show_reopened
from planning.dashboard.study.solving import Job, progress
from planning.dashboard.study.state import PageState, state_for
from planning.dashboard.upload import upload
from planning.dashboard.what_if import held_plan
from planning.dashboard.what_if import tab as what_if_tab
from planning.results import View
from planning.results.result import Result
from planning.studies import study_named
from planning.text.words import lower_first

NO_PLAN_YET = "There is no plan to show yet. The Data tab and the assumptions can still be changed."
TO_THE_TOP = """<script>((upload) => {
  if (window.lastUpload !== upload) document.querySelector('[data-testid="stMain"]').scrollTo(0, 0);
  window.lastUpload = upload;
})("%s")</script>"""


@dataclass
class Layout:
    """A page as it was last drawn whole: where the answer goes, and what the parts around it took for granted."""

    top: DeltaGenerator
    plan_tab: DeltaGenerator | None  # while it is open
    follow_bounds: bool
    assumptions: Mapping[str, Any]
    edition: int
    has_plan: bool | None = None  # until the answer has been drawn
    polling: bool = False


def show(name: str) -> None:
    study = study_named(name)
    with page(study.title) as owner:
        state = state_for(study)
        state.guest = not owner
        follow_address(state)
        held_plan.take_up(state)
        with st.sidebar:
            sidebar.case_and_aim(state)
        if state.starting:
            SCHEDULER.release(session_id())
            write_address(state)
            upload.show_new(state)
            return
        with (top := st.container(gap="xsmall")):
            with (heading := st.container(horizontal=True, vertical_alignment="center", key="heading")):
                say(f"{study.title}: {lower_first(study.question)}", "title")
            say("The sliders are behind » at the top left.", "phone")
        if f"{name}_next_tab" in st.session_state:
            st.session_state[f"{name}_tab"] = st.session_state.pop(f"{name}_next_tab")
            st.session_state["applied"] = st.session_state.get("applied", 0) + 1
        plan, trade_off, what, search, data, model = st.tabs(TABS, key=f"{name}_tab", on_change="rerun")
        layout = Layout(top, plan if plan.open else None, bool(search.open), sidebar.assumed(state), state.edition)
        with st.sidebar:
            if plan.open:
                result, view = st.fragment(_move)(state, layout)
            else:  # the other tabs have widgets and jobs of their own, so there a move redraws the whole page
                with st.container():
                    result, view = _move(state, layout)
            sidebar.assumptions(state)
        _to_the_top()
        if layout.has_plan is None:
            return
        drawn_by = ((trade_off, tabs.trade_off), (search, tabs.search), (model, tabs.model))
        for tab, draw in drawn_by:
            if tab.open:
                with tab:
                    _fill(draw, state, result, view)
        if what.open:
            with what:
                what_if_tab.show(state, result, view)
        if view:
            plan_tab.downloads(state, heading, plan if plan.open else None)
        if data.open:
            with data:
                data_tab.show(state)


def _to_the_top() -> None:
    """Once for each upload: Apply is at the foot of a long form, and the answer and its warnings are at the top."""
    with st.container(key="unseen_scroll"):
        if applied := st.session_state.get("applied"):
            st.html(TO_THE_TOP % f"{session_id()}-{applied}", unsafe_allow_javascript=True)


def _move(state: PageState, layout: Layout) -> tuple[Result | None, View | None]:
    """All that moving a goal can change. If it has changed more than that, the whole page is drawn again."""
    if sidebar.assumed(state) != layout.assumptions or state.edition != layout.edition or is_leaving():
        st.rerun()
    drawn = _draw_answer(state, layout)
    write_address(state)  # last, since a new address makes the browser go over the whole page
    return drawn


def _draw_answer(state: PageState, layout: Layout) -> tuple[Result | None, View | None]:
    with guarded(state.study.title, layout.top):
        job = Job.of(state.case, state.guest)
        busy = _start(state, job)
        scenario = state.on_show
        archive = job.front.archive
        result = found = _result(state, job) if scenario is None or scenario.searching else None
        if scenario:
            scenario.recover_goals()
            result = scenario.result(state.case, found)
        view = result.view if result else None
        # The downloads come and go with the plan, and only a whole run ends a poll's timer.
        if layout.has_plan not in (None, view is not None) or (layout.polling and not busy):
            st.rerun()
        if result and view:
            state.answers.note(result)
            view = replace(view, previous=state.answers.reference_point(state.case))
        picture = None
        if layout.plan_tab:
            with guarded(state.study.title, layout.top), layout.plan_tab:
                plan_tab.actions(state, view)
                if view:
                    picture = plan_tab.main_picture(state, view)
                else:
                    say(NO_PLAN_YET, "small")
        told = goals.told(state, result, picture, busy, job.front.resolution.continuous)
        with layout.top.container(gap="xsmall"):
            _messages(state)
            if result:
                show_answer(state, result, told, busy)
            save_form(state, busy and not scenario)
            show_outcome(state.study.schema)
            if scenario:
                show_reopened(state, scenario, job, found, busy)
        with layout.top.container():  # a poll is known by its place, which must not change
            progress(state, job, archive, busy, follow_bounds=not scenario and layout.follow_bounds)
        goals.show(state, told, busy)
        if layout.plan_tab and result and view:
            with layout.plan_tab:
                plan_tab.more(state, result, view)
                simulation.show(view, state.guest, waits=busy)
        layout.has_plan = view is not None
        layout.polling = busy
        return result, view
    return None, None


def _fill(draw: Callable[..., None], state: PageState, result: Result | None, view: View | None) -> None:
    if result and view:
        draw(state, result, view)
    else:
        say(NO_PLAN_YET, "small")


def _start(state: PageState, job: Job) -> bool:
    """Whether work is still going on."""
    resting = state.on_show and not state.on_show.searching
    if state.saved_scenario and not resting:
        state.saved_scenario.share()
    if resting or state.stopped_on == state.case.key or state.table_error:
        SCHEDULER.release(session_id())
        return False
    state.stopped_on = ""
    job.solve_at_once()
    job.watch()
    if not job.front.archive.points:
        prepare_report(job.case)
    job.wait()
    return job.open_aim() is not None


def _result(state: PageState, job: Job) -> Result | None:
    if state.table_error:
        return None
    try:
        return job.result()
    except CaseError as error:
        state.refusal = error
        return None


def _messages(state: PageState) -> None:
    if state.table_error:
        say_problems(
            "Your edits are kept, but there is no plan until these are mended:", state.table_error, state.study.schema
        )
    if state.refusal:
        with st.container(key="refusal"):
            say_problems("That change was not made:", state.refusal, state.study.schema)
    if state.unkept:
        say(state.unkept, "warning")
    if state.notice:
        say(state.notice, "note")
