"""Adding a row to a table by its kind and its usual figures."""

from collections.abc import Mapping
from itertools import count
from typing import Any

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.display import plot
from planning.dashboard.components.text import literal, say
from planning.dashboard.study.state import PageState
from planning.studies.base.declaration import Kinds
from planning.text.words import titled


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
        row: dict[str, Any] = {"kind": kind, "name": st.text_input("Name", free, key=f"{key}_{free}", width=170)}
        for name, usual in kinds.usual(case, kind).items():
            label, meaning = titled(fields[name].label, case.unit(fields[name].unit)), fields[name].meaning
            own: dict[str, Any] = {"key": f"{key}_{kind}_{name}", "format": "%g", "width": 170, "placeholder": "none"}
            row[name] = st.number_input(literal(label), value=usual, step=None, help=literal(meaning), **own)
    try:
        trial = case.with_tables({kinds.table: [*records, row]})
    except CaseError as error:
        problems = (
            f"{fields[p.column].label}: {p.message}" if p.column in fields else p.message for p in error.problems
        )
        return say("\n".join(problems), "error")
    with picture:
        plot(kinds.picture(trial), f"{key}_picture", f"The {kinds.noun}")
        say(kinds.caption, "small")
    with figures:
        st.button("Add", f"{key}_done", type="primary", on_click=_add, args=(state, kinds, row, key))


def _add(state: PageState, kinds: Kinds, row: Mapping[str, Any], key: str) -> None:
    state.edit(kinds.table, [*state.case.records(kinds.table), row])
    state.editor_inputs.pop(kinds.table, None)
    state.edition += 1
    st.session_state[key] = False
