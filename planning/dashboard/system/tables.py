"""A system's tables, to read and to correct. Each correction makes its next version."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from planning.cases import Field
from planning.cases.cells import as_text
from planning.cases.fuels import FIGURES
from planning.dashboard.components.actions import attempt
from planning.dashboard.components.text import literal, say
from planning.system.fields import ASSUMED, TABLES
from planning.system.model import System, records
from planning.system.renaming import following
from planning.text.words import titled

Revise = Callable[[System], None]
NUMERIC = ("number", "integer", "fraction")


def show(system: System, key: str, revise: Revise) -> None:
    name = st.segmented_control(
        "Table",
        list(TABLES),
        default="units",
        required=True,
        label_visibility="collapsed",
        format_func=lambda name: TABLES[name].label,
        key="system_table",
        persist_state="session",
    )
    table = TABLES[name]
    rows = records(system.rows(name))
    shown = {field.name: _column(field, rows) for field in table.fields}
    if table is ASSUMED:
        shown["column"] = pd.Series([FIGURES[row["column"]][0] for row in rows], dtype="string")
    # The columns that hold anything come first.
    order = sorted(table.fields, key=lambda field: all(row[field.name] == field.default for row in rows))
    currency = system.settings["currency"]
    headings = {
        field.name: st.column_config.Column(
            titled(field.label, field.unit.format(currency=currency)), help=literal(field.meaning)
        )
        for field in table.fields
    }
    key = f"system_editor_{name}_{key}"
    st.data_editor(
        pd.DataFrame(shown),
        hide_index=True,
        column_order=[field.name for field in order],
        column_config=headings,
        num_rows="fixed" if table is ASSUMED else "dynamic",
        disabled=["column", "fuel"] if table is ASSUMED else False,
        placeholder="",
        key=key,
        on_change=partial(attempt, _correct, system, name, key, revise),
    )
    say(f"{table.meaning} Double-click a cell to change it. Every study then sees the change.", "small")


def _column(field: Field, rows: list[dict[str, Any]]) -> "pd.Series[Any]":
    cells = [row[field.name] for row in rows]
    if field.kind in NUMERIC and not field.choices:
        return pd.Series(cells, dtype="Float64")
    if field.kind == "flag":
        return pd.Series(cells, dtype="boolean")
    return pd.Series(list(map(as_text, cells)), dtype="string")


def _correct(system: System, name: str, key: str, revise: Revise) -> None:
    edits = st.session_state[key]
    rows = records(system.rows(name))
    renamed = {}
    for place, cells in edits["edited_rows"].items():
        if new_name := as_text(cells.get("name")).strip():
            renamed[rows[int(place)]["name"]] = new_name
        rows[int(place)] |= cells
    kept = [row for place, row in enumerate(rows) if place not in edits["deleted_rows"]]
    blank = dict.fromkeys(TABLES[name].by_name)
    added = [{column: row.get(column) for column in blank} for row in edits["added_rows"] if row]
    revise(system.with_tables({**following(system, name, renamed), name: [*kept, *added]}))
