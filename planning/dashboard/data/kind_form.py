"""Adding a row to a table by its kind and its usual figures."""

from contextlib import suppress
from itertools import count
from typing import Any

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.actions import action
from planning.dashboard.components.display import plot
from planning.dashboard.components.text import literal, say
from planning.dashboard.study.state import PageState
from planning.studies.base.declaration import Kinds
from planning.text.words import titled
from planning.workspace.typed import checked


def show(state: PageState, kinds: Kinds) -> None:
    key = f"{state.study.name}_add_{kinds.table}"
    with st.expander(f"Add a {kinds.noun}", key=key, on_change="rerun", icon=":material/add:") as folded:
        if folded.open:
            _form(state, kinds, key)


def _form(state: PageState, kinds: Kinds, key: str) -> None:
    case, fields = state.case, state.case.schema.table(kinds.table).by_name
    labels, records = dict(zip(fields["kind"].choices, fields["kind"].choice_labels)), case.records(kinds.table)
    figures, picture = st.columns([3, 2], gap="medium")
    with figures, st.container(horizontal=True):
        kind = st.selectbox("Kind", list(labels), format_func=labels.__getitem__, key=f"{key}_kind", width=170)
        names = (f"{labels[kind]} {number}" if number > 1 else labels[kind] for number in count(1))
        free = next(name for name in names if all(record["name"] != name for record in records))
        boxes = {"name": f"{key}_{free}"}
        st.text_input("Name", free, key=boxes["name"], width=170)
        for name, usual in kinds.usual(case, kind).items():
            label, meaning = titled(fields[name].label, case.unit(fields[name].unit)), fields[name].meaning
            boxes[name] = f"{key}_{kind}_{name}"
            own: dict[str, Any] = {"key": boxes[name], "format": "%g", "width": 170, "placeholder": "none"}
            st.number_input(literal(label), value=usual, step=None, help=literal(meaning), **own)

    def with_new_row() -> list[dict[str, Any]]:
        row = {name: st.session_state[box] for name, box in boxes.items()}
        return [*state.case.records(kinds.table), {"kind": kind, **row}]

    def add() -> None:
        with suppress(CaseError):  # the form stays open, and says what is wrong
            checked(state.case, {kinds.table: with_new_row()})
            state.edit(kinds.table, with_new_row())
            st.session_state[key] = False

    with figures:
        action("Add", add, f"{key}_done", about=(kind, free), type="primary")
    try:
        trial = checked(case, {kinds.table: with_new_row()})
    except CaseError as error:
        problems = (
            f"{fields[p.column].label}: {p.message}" if p.column in fields else p.message for p in error.problems
        )
        return say("\n".join(problems), "error")
    with picture:
        plot(kinds.picture(trial), f"{key}_picture", f"The {kinds.noun}")
        say(kinds.caption, "small")
