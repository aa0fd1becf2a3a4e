"""A study page's address: the case or the view, its changed settings, the scenario on show, and the open tab."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from planning.cases import CaseError, Problem
from planning.cases.cells import as_text, read_cell
from planning.cases.settings import keys_of
from planning.dashboard.components.actions import attempt
from planning.dashboard.study.state import PageState
from planning.studies import bundled_cases
from planning.workspace import library, scenarios, systems
from planning.workspace.systems import Viewpoint

NEW = "new"
TABS = ("Plan", "Trade-off", "What if", "Search", "Data", "Model")


def address_of(case: str, changes: Mapping[str, Any], tab: str = "") -> dict[str, str]:
    """For a link to a bundled case."""
    return {"case": case, **{key: as_text(value) for key, value in changes.items()}, **({"tab": tab} if tab else {})}


def follow_address(state: PageState) -> None:
    """Take the case from the address, on arriving by a link or a reload."""
    arriving = st.session_state.get("showing") != state.study.name
    st.session_state["showing"] = state.study.name
    # While a page stays open its state leads: the browser may still be sending an address that is one move old.
    if arriving:
        _open(state)
        if st.query_params.get("tab") in TABS:
            st.session_state[f"{state.study.name}_tab"] = st.query_params["tab"]
        state.starting = NEW in st.query_params and not state.guest


def _open(state: PageState) -> None:
    keys = {"case", "draft", "scenario", "system", *keys_of(state.study.schema)}
    asked = {key: value for key, value in st.query_params.to_dict().items() if key in keys}
    if not asked:
        _follow_system(state)
    if not asked or {key: value for key, value in st.query_params.items() if key != "tab"} == state.address:
        return
    system = asked.pop("system", "")
    name = asked.pop("case", state.study.opens_on)
    token = asked.pop("draft", "")
    number = asked.pop("scenario", "")
    problems = []
    if bundled_cases().get(name, {}).get("study") != state.study.name:
        problems.append(Problem(f"The address names the case '{name}', which this study does not have."))
        name = state.study.opens_on
    draft = library.find(token) if token and not state.guest else None
    draft = draft if draft and draft.case.study == state.study.name else None
    saved = scenarios.entries() if number and not state.guest else []
    entry = next((e for e in saved if (str(e.id), e.study) == (number, state.study.name)), None)
    if entry:
        state.reopen(entry, draft)
        stated = {key: as_text(value) for key, value in state.case.flat().items()}
        asked = {key: value for key, value in asked.items() if value != stated.get(key, "")}
    else:
        viewpoint = _viewpoint(state, system, asked, problems) if system and not state.guest else None
        state.arrive(name, draft, viewpoint)
    problems += _change_what_is_valid(state, asked)
    state.refusal = CaseError(problems) if problems else None
    if state.guest and (token or number or system):
        state.notice = "This address points at work that belongs to the server's owner, so this is the bundled case."
    elif token and not draft and not entry:
        state.notice = "The case in this address is not in the workspace, so this is the bundled case."
    elif number and not entry:
        state.notice = "The scenario in this address is not among the saved ones, so its case is solved afresh."


def _follow_system(state: PageState) -> None:
    """An address that names nothing means the newest version of the system that the page was showing."""
    if state.viewpoint and not state.draft and not (version := state.viewpoint.version).is_newest:
        attempt(state.open_view, systems.newest(version))


def _viewpoint(state: PageState, token: str, asked: dict[str, str], problems: list[Problem]) -> Viewpoint | None:
    """It takes the view's choices out of what is `asked`, and adds to the `problems`."""
    version = systems.find(token)
    declared = state.study.system_view
    if version is None or declared is None:
        problems.append(Problem("The system in this address is not in the workspace, so this is the bundled case."))
        return None
    choices = {}
    for choice in () if declared.missing(version.system) else declared.choices(version.system):
        asked.pop(choice.name, None)
        try:
            if text := st.query_params.get(choice.name):
                choices[choice.name] = read_cell(choice, text)
        except ValueError as error:
            problems.append(Problem(f"{choice.label}: {error}"))
    for stated in (choices, {}):
        try:
            viewpoint = Viewpoint(token, state.study.name, stated)
            return viewpoint if viewpoint.case else None
        except CaseError as error:
            problems += [problem for problem in error.problems if problem not in problems]
    return None


def _change_what_is_valid(state: PageState, changes: Mapping[str, str]) -> list[Problem]:
    """Gives the problems of the rest. One value may need another, so those refused are tried again."""
    state.change(changes, keep=False)
    if state.refusal is None:
        return []
    refused = {}
    for key, value in changes.items():
        state.change({key: value}, keep=False)
        if state.refusal:
            refused[key] = state.refusal.problems
    if len(refused) < len(changes):
        return _change_what_is_valid(state, {key: changes[key] for key in refused})
    return list(dict.fromkeys(problem for problems in refused.values() for problem in problems))


def write_address(state: PageState) -> None:
    address = {"case": state.name}
    if viewpoint := state.viewpoint:
        address = {"system": viewpoint.token, **{key: as_text(value) for key, value in viewpoint.choices.items()}}
    if state.draft:
        address["draft"] = state.draft.token
    if (held := state.on_show) and held.entry:
        address["scenario"] = str(held.entry.id)
    address |= {key: as_text(value) for key, value in state.editing.now.changes.items()}
    state.address = address
    tab = st.session_state.get(f"{state.study.name}_tab")
    if state.starting:
        address = address | {NEW: "1"}
    elif tab in TABS[1:]:
        address = address | {"tab": tab}
    if st.query_params.to_dict() != address:
        st.query_params.from_dict(address)
