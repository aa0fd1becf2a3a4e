"""The Data tab: the case's tables, to read and to edit."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from planning.cases import Case, Field, Table
from planning.dashboard.components.downloads import download, file_stem
from planning.dashboard.components.text import literal, say
from planning.dashboard.components.widgets import bound
from planning.dashboard.data import kind_form
from planning.dashboard.study.state import PageState
from planning.dashboard.upload import upload
from planning.files.folder import case_zip
from planning.files.workbook import case_workbook
from planning.text.words import listing, titled


def show(state: PageState) -> None:
    if not state.guest and upload.show(state):
        return
    tables = {table.name: table for table in state.study.schema.tables if table.since <= state.format_shown}
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.segmented_control(
            "Table",
            list(tables),
            default=next(iter(tables)),
            required=True,
            label_visibility="collapsed",
            format_func=lambda name: tables[name].label,
            key=f"{state.study.name}_table",
            persist_state="session",
        )
        st.space("medium")  # at the far right, the editor's toolbar would cover these buttons
        st.button(
            "Undo", on_click=state.undo, disabled=not (state.history or state.unsound_tables), icon=":material/undo:"
        )
        if state.undone:
            st.button("Redo", on_click=state.redo, icon=":material/redo:")
        st.button(
            "Reset", on_click=state.open, args=(state.name,), help=literal(f"Go back to {state.name} as bundled.")
        )
    name = name if name in tables else next(iter(tables))
    if (kinds := state.study.kinds) and kinds.table == name and not (state.guest or state.unsound_tables):
        kind_form.show(state, kinds)
    _editor(state, _with_own_columns(state, tables[name]))
    say(
        f"{tables[name].meaning} Double-click a cell to change it; hover over a heading to see what it means. A "
        f"blank cell takes its default.",
        "small",
    )
    stem = file_stem(state.label)
    downloads = (
        ("Download as a workbook", partial(case_workbook, state.case), f"{stem}.xlsx"),
        ("Download as a zip of CSV files", partial(case_zip, state.case), f"{stem}.zip"),
        ("Blank template", partial(case_workbook, state.case, blank=True), f"{state.study.name}-template.xlsx"),
    )
    with st.container(horizontal=True):
        for label, content, file in downloads:
            download(label, content, file)
    _offer_more(state)
    if state.case.source:
        say(f"Source: {state.case.source}", "small")


def _offer_more(state: PageState) -> None:
    schema, used = state.study.schema, state.case.fields_format
    parts: list[Table | Field] = [*schema.tables, *(f for t in schema.tables for f in t.fields), *schema.own_settings]
    if (later := [part.label for part in parts if part.since > used]) and not state.guest:
        st.toggle(
            "More tables, columns and assumptions",
            state.wants_more,
            help=literal(f"This case uses none of these: {listing(later, 20)}."),
            disabled=state.wants_more and bool(state.unsound_tables),  # what needs mending must stay in sight
            **bound(f"{state.study.name}_wants_more", state.wants_more, partial(setattr, state, "wants_more")),
        )


def _with_own_columns(state: PageState, table: Table) -> Table:
    """Where the user names columns, a control adds and removes them."""
    if table.named is None:
        return table
    unsound = state.unsound_tables.get(table.name)
    own = table.with_columns(list(unsound[0])) if unsound else state.case.table(table.name)
    names = [name for name in own.by_name if name not in table.by_name]
    key = f"{state.study.name}_columns_{table.name}_{state.edition}_{hash(tuple(names))}"

    def change() -> None:
        records = state.unsound_tables.get(table.name) or state.case.records(table.name) or [{table.counter: 1}]
        chosen = [name for name in st.session_state[key] if name not in table.by_name]
        rows = [{n: row.get(n) for n in table.by_name} | {n: row.get(n, 0.0) for n in chosen} for row in records]
        state.edit(table.name, rows if chosen else [])
        state.editor_inputs.pop(table.name, None)

    with st.popover("Add or remove columns", disabled=state.guest):
        label = "Type a new name, and press Enter. Its column starts at 0."
        st.multiselect(label, names, names, key=key, on_change=change, accept_new_options=True, placeholder="Name")
    return own


def _editor(state: PageState, table: Table) -> None:
    shown = [field.name for field in table.fields if field.since <= state.format_shown]
    key = f"{state.study.name}_editor_{table.name}_{state.edition}" + "_more" * (state.format_shown > 1)
    key += f"_{hash(tuple(shown))}" * bool(table.named)
    # The editor holds edits against a fixed input. Once it has been off screen they are gone, so it starts afresh.
    if key not in st.session_state or table.name not in state.editor_inputs:
        state.editor_inputs[table.name] = state.unsound_tables.get(table.name, None) or state.case.records(table.name)
    records = state.editor_inputs[table.name]
    frame = pd.DataFrame(records, columns=list(table.by_name), index=pd.RangeIndex(1, len(records) + 1))
    st.data_editor(
        frame.astype({field.name: _dtype(field) for field in table.fields}),
        key=key,
        disabled=state.guest,
        num_rows="dynamic",
        placeholder="",
        hide_index=False,
        column_order=shown,
        height=min(360, 80 + 33 * len(records)),
        column_config={field.name: _column(state.case, field) for field in table.fields},
        on_change=lambda: state.edit(table.name, with_edits(records, st.session_state[key])),
    )


def with_edits(records: list[dict[str, Any]], edits: dict[str, Any]) -> list[dict[str, Any]]:
    changed = {int(row): cells for row, cells in edits["edited_rows"].items()}
    deleted = set(edits["deleted_rows"])
    kept = [{**record, **changed.get(row, {})} for row, record in enumerate(records) if row not in deleted]
    return [{name: cell for name, cell in row.items() if name != "_index"} for row in kept + edits["added_rows"]]


def _dtype(field: Field) -> str:
    if field.choices:
        return "string"
    return {"flag": "boolean", "number": "float64", "fraction": "float64", "integer": "float64"}.get(
        field.kind, "string"
    )


def _column(case: Case, field: Field) -> Any:
    label, meaning = titled(field.label, case.unit(field.unit)), literal(field.meaning)
    if field.kind == "flag":
        return st.column_config.CheckboxColumn(label, help=meaning)
    if _dtype(field) == "string":
        return st.column_config.TextColumn(label, help=meaning)
    # Streamlit's "plain" format shows 250 as 249.99999999999997.
    step = 1 if field.kind == "integer" else None
    return st.column_config.NumberColumn(label, help=meaning, format="%.12g", step=step)
