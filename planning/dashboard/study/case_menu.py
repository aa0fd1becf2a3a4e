"""The case menu: the user's systems and own cases by name, then the bundled ones by what they are."""

from contextlib import suppress
from functools import partial

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.actions import action, attempt
from planning.dashboard.components.text import say
from planning.dashboard.components.widgets import bound
from planning.dashboard.study.state import PageState
from planning.studies import bundled_cases
from planning.workspace import library, systems
from planning.workspace.library import Entry
from planning.workspace.store import LONGEST_NAME

# Beside these, an option is a bundled case's name, an entry's number, or SYSTEM and a version's token.
UNKEPT, BIN, NEW = "", "deleted cases", "new case"
SYSTEM = "system "


def case_menu(state: PageState) -> None:
    entries = _entries(state)
    own = next((entry for entry in entries if state.draft and entry.id == state.draft.entry), None)
    deleted = [entry for entry in entries if entry.deleted]
    labels: dict[str | int, str] = {entry.id: entry.name for entry in entries if not entry.deleted}
    chosen: str | int = state.name
    if own and state.draft and not own.deleted and own.latest == state.draft.token:
        chosen = own.id
    elif own:
        chosen, labels = UNKEPT, {UNKEPT: f"{'Deleted' if own.deleted else 'Earlier tables'}: {own.name}", **labels}
    elif state.viewpoint:
        chosen = SYSTEM + state.viewpoint.token
    elif state.edited:
        chosen, labels = UNKEPT, {UNKEPT: f"Your data: {state.case.title}", **labels}
    labels = {**_systems(state), **labels}
    labels |= {name: it["title"] for name, it in bundled_cases().items() if it["study"] == state.study.name}
    labels |= {BIN: "Deleted cases…"} if deleted else {}
    labels = labels if state.guest else {NEW: "New case from my files: a blank start", **labels}
    chosen = NEW if state.starting else BIN if state.in_bin and deleted else chosen
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xxsmall"):
        st.selectbox(
            "Case",
            list(labels),
            list(labels).index(chosen),
            format_func=labels.__getitem__,
            label_visibility="collapsed",
            **bound(f"{state.study.name}_case", chosen, partial(_choose, state), labels),
        )
        if own and not own.deleted and not state.starting:
            _manage(state, own)
    if chosen == BIN:
        say("A deleted case can be brought back for 30 days.", "small")
    for entry in deleted:
        if chosen == BIN or entry is own or entry.id == state.just_deleted:
            action(f"Bring back '{entry.name}'", partial(_restore, state, entry), "restore_case", about=entry.id)


def _entries(state: PageState) -> list[Entry]:
    """The bundled cases are there even when the workspace cannot be read."""
    try:
        return [] if state.guest else library.entries(state.study.name)
    except CaseError as error:
        say(str(error), "small")
        return []


def _systems(state: PageState) -> dict[str | int, str]:
    """The newest version of each, and the one on view, which goes by the title of its view."""
    labels: dict[str | int, str] = {}
    if state.study.system_view and not state.guest:
        with suppress(CaseError):  # listing the cases has said what is wrong with the workspace
            labels = {SYSTEM + version.token: f"System: {version.name}" for version in systems.entries()}
    if state.viewpoint and not state.draft:
        labels[SYSTEM + state.viewpoint.token] = state.case.title
    return labels


def _choose(state: PageState, option: str | int) -> None:
    state.in_bin, state.starting = option == BIN, option == NEW
    if isinstance(option, int):
        attempt(state.open_own, option)
    elif option.startswith(SYSTEM):
        if version := systems.find(option.removeprefix(SYSTEM)):
            attempt(state.open_view, systems.newest(version))
    elif option not in (UNKEPT, BIN, NEW):
        state.open(option)


def _manage(state: PageState, entry: Entry) -> None:
    with st.popover("Manage", key=f"{state.study.name}_manage"):
        rename = bound(
            f"{state.study.name}_case_name", entry.name, partial(attempt, library.rename, entry.id), entry.id
        )
        st.text_input("Name of the case", entry.name, max_chars=LONGEST_NAME, **rename)
        action(
            "Delete this case", partial(_delete, state, entry), "delete_case", about=entry.id, icon=":material/delete:"
        )


def _delete(state: PageState, entry: Entry) -> None:
    library.delete(entry.id)
    state.open(state.name)
    state.just_deleted = entry.id


def _restore(state: PageState, entry: Entry) -> None:
    library.restore(entry.id)
    if state.draft is None or state.draft.entry != entry.id:
        state.open_own(entry.id)
    state.in_bin = False
