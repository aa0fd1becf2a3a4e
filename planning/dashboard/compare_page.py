"""The Compare page: saved scenarios, side by side."""

from functools import partial

import streamlit as st

from planning.dashboard.components.actions import attempt, show_outcome
from planning.dashboard.components.display import show_parts
from planning.dashboard.components.downloads import download
from planning.dashboard.components.text import literal, say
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
    usual = [entry for entry in saved if entry.study == saved[0].study][:2][::-1]
    chosen = st.multiselect("Scenarios", saved, usual, lambda entry: f"{entry.name} ({entry.study})")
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
            entry = st.selectbox("Scenario", saved, format_func=lambda entry: entry.name, label_visibility="collapsed")
            say(f"{entry.study.capitalize()}, saved on {entry.saved[:10]}", "small")
            with st.container(horizontal=True):
                if st.button("Reopen", type="primary"):
                    with guarded("Compare"):
                        _open(entry)
                st.button(
                    "Delete",
                    on_click=attempt,
                    args=(scenarios.delete, entry.id),
                    kwargs={"done": f"Deleted '{entry.name}'."},
                )
            key = f"rename_{entry.id}_{entry.name}"
            st.text_input(
                "Rename it",
                entry.name,
                key=key,
                on_change=lambda: attempt(scenarios.rename, entry.id, st.session_state[key]),
            )
            download("Export all as one file", partial(scenarios.export, saved), "scenarios.json")
        for gone in scenarios.entries(deleted=True)[:1]:
            st.button(
                literal(f"Undo deleting '{gone.name}'"),
                on_click=attempt,
                args=(scenarios.restore, gone.id),
                icon=":material/undo:",
            )
        upload = f"import_{st.session_state.get('imports', 0)}"
        st.file_uploader("Import scenarios", key=upload, on_change=_import, args=(upload,))


def _import(key: str) -> None:
    if st.session_state[key]:
        attempt(scenarios.import_file, st.session_state[key].getvalue(), done="Imported.")
        st.session_state["imports"] = st.session_state.get("imports", 0) + 1


def _open(entry: Entry) -> None:
    state_for(study_named(entry.study)).reopen(entry)
    st.switch_page(script_of(entry.study))
