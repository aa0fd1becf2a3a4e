"""A plan that stays on the page, whatever a search finds: one that is being tested, or one that was adopted."""

from dataclasses import replace

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.study.saved_scenario import SavedScenario
from planning.dashboard.study.state import PageState
from planning.results.result import Result
from planning.workspace import work
from planning.workspace.packing import point_from, reading
from planning.workspace.snapshots import pack_result, unpack_result

NAME = "held plan"  # among the work in hand
TESTED = "This plan is held while you test it, so the search has paused."


def hold(state: PageState, result: Result, why: str) -> None:
    """It lasts as a reopened scenario does: until the inputs change."""
    _show(state, result, why)
    packed = pack_result(result) | {"case": None}  # the page has it
    stored = {"key": state.case.key, "why": why, "kept": result.kept is not None, "result": packed}
    work.keep(state.identity, NAME, stored)


def hold_for_testing(state: PageState, result: Result | None) -> None:
    """A proven plan needs no holding, since no search will replace it."""
    if result is None or result.view is None or result.case != state.case:
        return
    if result.status != "optimal" and not state.on_show and not state.only_scored:
        hold(state, result, TESTED)


def let_go(state: PageState) -> None:
    state.let_go()
    work.keep(state.identity, NAME, None)


def take_up(state: PageState) -> None:
    """After a reload."""
    looked = (state.identity, state.case.key)
    if state.guest or state.on_show or st.session_state.get("looked_for_held_plan") == looked:
        return
    st.session_state["looked_for_held_plan"] = looked
    try:
        if (stored := work.kept(state.identity, NAME)) is None:
            return
        with reading(NAME, state.identity):
            if stored["key"] == state.case.key:
                result = unpack_result(state.case, point_from(state.case, stored["result"]["plan"]), stored["result"])
                _show(state, replace(result, kept={} if stored["kept"] else None), stored["why"])
    except CaseError as error:
        state.notice = f"Any plan that was held here could not be taken up again. {error}"


def _show(state: PageState, result: Result, why: str) -> None:
    held = SavedScenario(None, replace(result, case=state.case), early=False, why_held=why)
    state.editing.now = replace(state.editing.now, saved_scenario=held)
