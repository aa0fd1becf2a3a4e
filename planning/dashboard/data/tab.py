"""The Data tab: the case's tables, to read and to edit."""

from functools import partial

import streamlit as st

from planning.cases import Field, Table
from planning.dashboard.components.actions import action
from planning.dashboard.components.downloads import download, file_stem
from planning.dashboard.components.text import literal, say
from planning.dashboard.components.widgets import bound
from planning.dashboard.data import kind_form, table_editor
from planning.dashboard.study import system_view
from planning.dashboard.study.state import PageState
from planning.dashboard.upload import upload
from planning.files.folder import case_zip
from planning.files.workbook import case_workbook
from planning.loading import bundled_case
from planning.text.words import listing


def show(state: PageState) -> None:
    if not state.guest and upload.show(state):
        return
    system_view.say_if_view(state)
    editing = state.editing
    # What needs mending stays in sight after a reload, though only an unsound table may use it.
    format_shown = max(state.format_shown, editing.for_download.fields_format)
    tables = {table.name: table for table in state.study.schema.inputs if table.since <= format_shown}
    with st.container(horizontal=True, vertical_alignment="center"):
        name = next(iter(tables))
        if len(tables) > 1:
            name = st.segmented_control(
                "Table",
                list(tables),
                default=name,
                required=True,
                label_visibility="collapsed",
                format_func=lambda name: tables[name].label,
                key=f"{state.study.name}_table",
                persist_state="session",
            )
            st.space("medium")  # at the far right, the editor's toolbar would cover these buttons
        action("Undo", state.undo, "repeat_undo", disabled=not editing.history, icon=":material/undo:")
        action("Redo", state.redo, "repeat_redo", disabled=not editing.undone, icon=":material/redo:")
        first = state.viewpoint.case if state.viewpoint else bundled_case(state.name)
        meaning = f"Go back to '{first.title}' as {'the system gives it' if state.viewpoint else 'bundled'}."
        unchanged = not (state.draft or state.table_error) and state.case == first
        action("Reset", state.reset, "reset", about=first.key, meaning=meaning, disabled=unchanged)
    name = name if name in tables else next(iter(tables))
    if (kinds := state.study.kinds) and kinds.table == name and not (state.guest or state.table_error):
        kind_form.show(state, kinds)
    table_editor.show(state, _with_own_columns(state, tables[name]), format_shown)
    say(
        f"{tables[name].meaning} Double-click a cell to change it; hover over a heading to see what it means. A "
        f"blank cell takes its default. Decimals take a point, as in 1,200.5.",
        "small",
    )
    _origins(state)
    stem = file_stem(state.label)
    downloads = (
        ("Download as a workbook", lambda: case_workbook(editing.for_download), f"{stem}.xlsx"),
        ("Download as a zip of CSV files", lambda: case_zip(editing.for_download), f"{stem}.zip"),
        ("Blank template", partial(case_workbook, state.case, blank=True), f"{state.study.name}-template.xlsx"),
    )
    with st.container(horizontal=True):
        for label, content, file in downloads:
            download(label, content, file)
    _offer_more(state)
    if state.case.source:
        say(f"Source: {state.case.source}", "small")


def _origins(state: PageState) -> None:
    if lines := state.case.provenance.in_words(state.study.schema):
        say("Where the tables came from, and what was assumed", "heading")
        say("\n".join(f"• {line}" for line in lines), "note")


def _offer_more(state: PageState) -> None:
    schema, used = state.study.schema, state.case.fields_format
    parts: list[Table | Field] = [*schema.inputs, *(f for t in schema.inputs for f in t.fields), *schema.own_settings]
    if (later := [part.label for part in parts if part.since > used]) and not state.guest:
        st.toggle(
            "More tables, columns and assumptions",
            state.wants_more,
            help=literal(f"This case uses none of these: {listing(later, 20)}."),
            disabled=state.wants_more and bool(state.table_error),  # what needs mending must stay in sight
            **bound(f"{state.study.name}_wants_more", state.wants_more, partial(setattr, state, "wants_more")),
        )


def _with_own_columns(state: PageState, table: Table) -> Table:
    """Where the user names columns, a control adds and removes them."""
    if table.named is None and not table.splits:
        return table
    unsound = state.editing.now.unsound.get(table.name)
    own = table.with_columns(list(unsound[0])) if unsound else state.case.table(table.name)
    if table.splits:
        return own
    names = [name for name in own.by_name if name not in table.by_name]
    key = f"{state.study.name}_columns_{table.name}_{state.edition}_{hash(tuple(names))}"

    def change() -> None:
        records = state.editing.records(table.name) or [{table.counter: 1}]
        chosen = [name for name in st.session_state[key] if name not in table.by_name]
        rows = [{n: row.get(n) for n in table.by_name} | {n: row.get(n, 0.0) for n in chosen} for row in records]
        state.edit(table.name, rows if chosen else [])

    with st.popover("Add or remove columns", disabled=state.guest):
        label = "Type a new name, and press Enter. Its column starts at 0."
        st.multiselect(label, names, names, key=key, on_change=change, accept_new_options=True, placeholder="Name")
    return own
