"""The editor of one table, and above it the cells that need mending."""

from typing import Any

import pandas as pd
import streamlit as st

from planning.cases import Case, CaseError, Field, Table
from planning.cases.cells import as_text
from planning.dashboard.components.text import MOST_PROBLEMS, literal, say
from planning.dashboard.study.state import PageState
from planning.text.words import titled
from planning.workspace.typed import Records, without_separators

MARK, MARKED = "⚠", "background-color: #FBE3E0; color: #8C1D13; font-weight: bold"


def show(state: PageState, table: Table, format_shown: int) -> None:
    shown = [field.name for field in table.fields if field.since <= format_shown]
    key = f"{state.study.name}_editor_{table.name}_{state.edition}_{hash(tuple(shown))}"
    # The editor holds edits against a fixed input. Once it has been off screen they are gone, so it starts afresh.
    if key not in st.session_state or table.name not in state.editor_inputs:
        records = state.editing.records(table.name)
        state.editor_inputs[table.name] = (records, _frame(table, records))
    records, frame = state.editor_inputs[table.name]

    def edited() -> None:
        edits = st.session_state[key]
        state.editing.edit({table.name: with_edits(table, records, edits)})
        if edits["deleted_rows"] and state.table_error:  # rows keep their old numbers, and a problem names the new
            state.restart_editor()

    columns = {field.name: _column(state.case, field) for field in table.fields}
    with st.container():  # always there, so that the editor keeps its place among the elements
        if state.table_error:
            _bad_cells(table, state.editing.records(table.name), state.table_error, columns)
    st.data_editor(
        frame,
        key=key,
        disabled=state.guest,
        num_rows="dynamic",
        placeholder="",
        hide_index=False,
        column_order=shown,
        height=min(360, 80 + 33 * len(records)),
        column_config=columns,
        on_change=edited,
    )


def with_edits(table: Table, records: Records, edits: dict[str, Any]) -> list[dict[str, Any]]:
    def read(cells: dict[str, Any]) -> dict[str, Any]:
        return {name: without_separators(table.by_name[name], cells[name]) for name in cells if name in table.by_name}

    changed = {int(row): read(cells) for row, cells in edits["edited_rows"].items()}
    deleted = set(edits["deleted_rows"])
    kept = [{**record, **changed.get(row, {})} for row, record in enumerate(records) if row not in deleted]
    return [*kept, *map(read, edits["added_rows"])]


def _bad_cells(table: Table, records: Records, error: CaseError, columns: dict[str, Any]) -> None:
    """These are copies: Streamlit colours no cell that can be edited, and a new input loses the editor's place."""
    places = [
        (problem.row - 1, problem.column)
        for problem in error.problems[:MOST_PROBLEMS]
        if problem.table == table.name and problem.row and problem.column in table.by_name
    ]
    if not places:
        return
    numbers = sorted({number for number, _ in places})
    names = list(dict.fromkeys([table.fields[0].name, *(name for _, name in places)]))
    cells = pd.DataFrame([[_text(records[n - 1].get(name)) or "" for name in names] for n in numbers], numbers, names)
    looks = pd.DataFrame("", numbers, names)
    for number, name in set(places):
        cells.loc[number, name] = f"{MARK} {cells.loc[number, name]}"
        looks.loc[number, name] = MARKED
    say("Mend these cells in the table below:", "small")
    cells.columns = looks.columns = [literal(columns[name]["label"]) for name in names]
    st.table(cells.map(literal).style.apply(lambda _: looks, axis=None), width="content", hide_index=False)


def _frame(table: Table, records: Records) -> pd.DataFrame:
    """Numbers are edited as text. Streamlit's own number cell changes or drops what it cannot read, without a word."""
    columns = {}
    for field in table.fields:
        cells = [record.get(field.name) for record in records]
        flags = field.kind == "flag"
        columns[field.name] = pd.array(cells, "boolean") if flags else pd.array(list(map(_text, cells)), "string")
    return pd.DataFrame(columns, index=pd.RangeIndex(1, len(records) + 1))


def _text(cell: Any) -> str | None:
    return f"{cell:.12g}" if isinstance(cell, float) else as_text(cell) or None


def _column(case: Case, field: Field) -> Any:
    label, meaning = titled(field.label, case.unit(field.unit)), literal(field.meaning)
    if field.kind == "flag":
        return st.column_config.CheckboxColumn(label, help=meaning)
    is_number = field.kind in ("number", "fraction", "integer")
    return st.column_config.TextColumn(label, help=meaning, alignment="right" if is_number else "left")
