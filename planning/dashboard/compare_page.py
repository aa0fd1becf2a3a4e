"""The Compare page: saved scenarios, side by side."""

from functools import partial

import streamlit as st

from planning.dashboard.components.actions import action, attempt, show_outcome, subject_box
from planning.dashboard.components.display import show_parts
from planning.dashboard.components.downloads import download
from planning.dashboard.components.text import say
from planning.dashboard.components.widgets import bound
from planning.dashboard.frame import guarded, page, script_of
from planning.dashboard.study.state import state_for
from planning.studies import study_named
from planning.workspace import scenarios
from planning.workspace.comparison import compare
from planning.workspace.documents import as_html, as_workbook
from planning.workspace.scenarios import Entry


def show() -> None:
    with page("Compare") as owner:
        say("Compare scenarios", "title")
        if not owner:
            return say("Saved scenarios belong to this server's owner.", "note")
        with st.container():
            show_outcome()
            if entry := st.session_state.pop("reopening", None):
                with guarded("Compare"):
                    _open(entry)
        saved = scenarios.entries()
        _manage(saved)
        if not saved:
            return say(
                "Nothing is saved yet. On any study's page, press Save beside the figures, and come back here.", "note"
            )
        warnings = st.container()
        with guarded("Compare"):
            _compare(saved)
        with warnings:  # last, since the first look at a large workspace takes a while
            for fault in scenarios.faults(saved).values():
                say(f"{fault} Export leaves it out.", "warning")


def _compare(saved: list[Entry]) -> None:
    by_id = {entry.id: entry for entry in saved}
    mixed = len({entry.study for entry in saved}) > 1
    names = {entry.id: f"{entry.name} ({entry.study.capitalize()})" if mixed else entry.name for entry in saved}
    usual = [entry.id for entry in saved if entry.study == saved[0].study][:2][::-1]
    held = [number for number in st.session_state.get("compared", usual) if number in by_id]
    kept = bound("compared", held, partial(st.session_state.__setitem__, "compared"), names)
    chosen = [by_id[number] for number in st.multiselect("Scenarios", list(names), held, names.__getitem__, **kept)]
    if len(chosen) < 2:
        return say("Choose two or more scenarios of one study.", "note")
    parts = list(compare([scenarios.load(entry) for entry in chosen]))
    title = "Scenarios compared: " + ", ".join(entry.name for entry in chosen)
    with st.container(horizontal=True):
        download("Report", partial(as_html, title, parts), "comparison.html")
        download("Workbook", partial(as_workbook, {p.heading: p.table for p in parts if p.table}), "comparison.xlsx")
    show_parts(parts, "compare")


def _manage(saved: list[Entry]) -> None:
    with st.sidebar:
        say("Saved scenarios", "heading")
        if saved:
            _manage_one({entry.id: entry for entry in saved})
            download("Export all as one file", partial(scenarios.export, saved), "scenarios.json")
        for gone in scenarios.entries(deleted=True)[:1]:
            action(f"Undo deleting '{gone.name}'", partial(_restore, gone), "restore", gone.id, icon=":material/undo:")
        upload = f"import_{st.session_state.get('imports', 0)}"
        st.file_uploader("Import scenarios", key=upload, on_change=_import, args=(upload,))


def _manage_one(saved: dict[int, Entry]) -> None:
    if st.session_state.get("scenario") not in saved:
        st.session_state["scenario"] = next(iter(saved))
    entry = saved[st.session_state["scenario"]]
    names = {number: each.name for number, each in saved.items()}
    in_box = subject_box("Scenario", "scenario", names, label_visibility="collapsed")

    def reopen() -> None:
        st.session_state["reopening"] = saved[in_box() or entry.id]

    def delete() -> None:
        chosen = saved[in_box() or entry.id]
        attempt(scenarios.delete, chosen.id, done=f"Deleted '{chosen.name}'.")

    say(f"{entry.study.capitalize()}, saved on {entry.saved[:10]}", "small")
    with st.container(horizontal=True):
        action("Reopen", reopen, "reopen", entry.id, type="primary")
        action("Delete", delete, "delete", entry.id)
    rename = partial(attempt, scenarios.rename, entry.id)
    st.text_input("Rename it", entry.name, **bound(f"rename_{entry.id}", entry.name, rename))


def _restore(entry: Entry) -> None:
    scenarios.restore(entry.id)
    st.session_state["scenario"] = entry.id


def _import(key: str) -> None:
    if st.session_state[key]:
        attempt(scenarios.import_file, st.session_state[key].getvalue(), done="Imported.")
        st.session_state["imports"] = st.session_state.get("imports", 0) + 1


def _open(entry: Entry) -> None:
    state_for(study_named(entry.study)).reopen(entry)
    st.switch_page(script_of(entry.study))
