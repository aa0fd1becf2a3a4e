"""The one form that shows how a sheet is read, whatever its kind, and lets the user overrule any of it."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.text import literal, say
from planning.dashboard.upload import preview
from planning.files.columns import Conventions
from planning.files.encodings import USUAL_ENCODINGS
from planning.files.layout import Layout, under_header
from planning.files.raw_sheet import RawSheet
from planning.importers import reader
from planning.importers.assembly.sheets import Outcome
from planning.importers.reading import (
    DECISIONS,
    HEAT,
    LOAD,
    NO_TOTAL,
    OUTAGES,
    SERIES_KINDS,
    STAMPS,
    UNITS,
    Reading,
    Role,
    rows_in,
    rows_in_words,
)
from planning.importers.series import reader as series
from planning.importers.units.unit_columns import holds_words, words_in
from planning.importers.units.unit_list import POWER_UNITS
from planning.text.words import listing, lower_first

MOST_CHOICES = 300  # different words in a column by which rows can be chosen
MOST_IN_VIEW = 7  # roles; of more, the optional ones with no column are folded away
AS_SHOWN = "As the file shows"
CLOCKS = ["local", *(f"UTC{hours:+03}:00" for hours in range(-12, 15))]


def answers(key: str) -> dict[str, Any]:
    """What the user has stated in one form, by decision or role."""
    stated: dict[str, Any] = st.session_state.setdefault(f"{key}_answers", {})
    return stated


def with_answers(reading: Reading, key: str) -> Reading:
    for name, value in answers(key).items():
        if name == "left_out":
            reading = reading.stating(name, rows_in(value))
        elif name == "mend":
            reading = replace(reading, mend=value)
        elif name == "keep":
            reading = replace(reading, keep={**reading.keep, **value})
        else:
            reading = reading.stating(name, value)
    return reading


def ask_conventions() -> Conventions:
    with st.expander("Numbers and dates"):
        marks = {"": AS_SHOWN, ".": "Point", ",": "Comma"}
        decimal = st.radio("Decimal mark", list(marks), format_func=marks.__getitem__, horizontal=True)
        orders = {"": AS_SHOWN, "day": "1 February", "month": "2 January"}
        dates = st.radio("01/02/2024 is", list(orders), format_func=orders.__getitem__, horizontal=True)
    return Conventions(decimal, dates)


def ask_encoding(key: str, chosen: str) -> None:
    """`key` is the file's, since its text is decoded before it has any sheet."""
    options = list(dict.fromkeys([chosen, *USUAL_ENCODINGS]))
    _control(key, "encoding", chosen, st.selectbox, "Encoding", options, format_func=_encoding_name, width=170)


def _encoding_name(encoding: str) -> str:
    return USUAL_ENCODINGS.get(encoding, encoding.upper() or AS_SHOWN)


def reading_form(sheet: RawSheet, outcome: Outcome, expected: reader.Expected, key: str, file_key: str) -> None:
    """It starts open if the file could not be read, and stays open once it has been."""
    reading = outcome.reading
    if outcome.error:
        st.session_state[f"{key}_opened"] = True
    layout = None
    with suppress(CaseError):
        layout = under_header(sheet, reading.header_row or 0)
    roles = reader.roles_of(layout, reading, expected) if layout else ()
    labels = {name: label for name, (label, _) in DECISIONS.items()} | {r.name: lower_first(r.label) for r in roles}
    for question in reading.questions:
        options = listing((f"'{option}'" for option in question.options), 12, "or")
        say(f"Which is the {labels[question.decision]}: {options}? {question.why}", "note")
    with st.expander("How this file is read", expanded=f"{key}_opened" in st.session_state):
        controls, shown = st.columns([2, 3])
        with controls:
            if layout:
                _ask_roles(layout, reading, roles, key)
            _ask_sheet(sheet, reading, key, file_key)
            if layout and reading.kind in SERIES_KINDS:
                _ask_series(layout, reading, key)
            if layout:
                _ask_rows(layout, reading, key)
        with shown:
            preview.show(sheet, reading, roles, outcome.contents, key)


def _control(key: str, name: str, value: Any, widget: Callable[..., Any], *arguments: Any, **options: Any) -> None:
    """A widget that shows what is decided now. A change of it is the user's answer, after `as_answer`.

    An open question shows no answer, so that choosing the likelier one is a change too.
    """
    own, as_answer = f"{key}_{name}", options.pop("as_answer", lambda chosen: chosen)

    def answered() -> None:
        if name == "header_row":  # the columns and the rows are others now
            answers(key).clear()
        answers(key)[name.partition(":")[0]] = as_answer(st.session_state[own])

    st.session_state[own] = value
    widget(*arguments, key=own, on_change=answered, **options)


def _ask_roles(layout: Layout, reading: Reading, roles: Collection[Role], key: str) -> None:
    in_view = st.container(horizontal=True)
    folded = st.expander("More columns").container(horizontal=True) if len(roles) > MOST_IN_VIEW else in_view
    for role in roles:
        chosen = [n for n in reading.roles.get(role.name, ()) if n in layout.names and not reading.is_open(role.name)]
        is_usual = role.required or role.name in ("time", "end", "capacity_mw", "fuel") or reading.roles.get(role.name)
        ask = partial(_control, key, role.name, placeholder="Not in the file", help=literal(role.meaning), width=170)
        with in_view if is_usual else folded:
            if role.several:
                ask(chosen, st.multiselect, literal(role.label), layout.names, as_answer=tuple)
            else:
                ask(next(iter(chosen), None), st.selectbox, literal(role.label), layout.names, None, as_answer=_one)


def _one(column: str | None) -> tuple[str, ...]:
    return () if column is None else (column,)


def _ask_sheet(sheet: RawSheet, reading: Reading, key: str, file_key: str) -> None:
    units = POWER_UNITS.values() if reading.kind in (UNITS, OUTAGES) else series.UNITS.get(reading.kind, ())
    with st.container(horizontal=True):
        if units:
            unit = None if reading.is_open("unit") else reading.unit or None
            options = list(filter(None, dict.fromkeys([*units, unit])))
            _control(key, "unit", unit, st.selectbox, "Values in", options, width=170)
        row = None if reading.is_open("header_row") else reading.header_row
        meaning = "0 if the table has no header."
        _control(
            key, "header_row", row, st.number_input, "Header row", 0, len(sheet.rows), None, help=meaning, width=170
        )
        typed = answers(key).get("left_out", rows_in_words(reading.left_out or ()))
        _control(key, "left_out", typed, st.text_input, "Rows left out", placeholder="Such as 4, 7-9", width=170)
        if sheet.encoding and file_key:
            ask_encoding(file_key, sheet.encoding)


def _ask_series(layout: Layout, reading: Reading, key: str) -> None:
    def choose(name: str, label: str, options: list[str]) -> None:
        value = reading.value(name) or options[0]
        options = list(dict.fromkeys([*options, value]))
        _control(key, name, value, st.selectbox, label, options, format_func=lambda own: own or AS_SHOWN, width=170)

    with st.container(horizontal=True):
        choose("clock", "Clock", CLOCKS)
        choose("stamps", "Stamps mark the interval's", ["", *STAMPS])
        zone = next((name for name in reading.roles.get("zone", ()) if name in layout.names), None)
        if zone and reading.kind in (LOAD, HEAT):
            zones = sorted(set(words_in(layout, layout.index_of(zone))))
            choose("total_zone", "Total of the zones", ["", NO_TOTAL, *zones[:MOST_CHOICES]])
    _control(key, "mend", reading.mend, st.checkbox, "Put a misdated row where the rows around it say")


def _ask_rows(layout: Layout, reading: Reading, key: str) -> None:
    def with_values(column: str, values: list[str]) -> dict[str, tuple[str, ...]]:
        return {**answers(key).get("keep", {}), column: tuple(values)}

    def with_columns(names: list[str]) -> dict[str, tuple[str, ...]]:
        st.session_state[f"{key}_by"] = names
        return {name: reading.keep.get(name, ()) if name in names else () for name in (*reading.keep, *names)}

    words = st.session_state.setdefault(f"{key}_words", {})
    if layout.header_row not in words:
        worded = (index for index in range(len(layout.header)) if holds_words(layout, index))
        words[layout.header_row] = {layout.names[index]: sorted(set(words_in(layout, index))) for index in worded}
    choices = {name: own for name, own in words[layout.header_row].items() if len(own) <= MOST_CHOICES}
    by = [name for name in choices if reading.keep.get(name) or name in st.session_state.get(f"{key}_by", ())]
    if choices:
        _control(key, "keep", by, st.multiselect, "Keep only some rows, by", list(choices), as_answer=with_columns)
    for name in by:
        kept = [word for word in reading.keep.get(name, ()) if word in choices[name]]
        look: dict[str, Any] = {"format_func": lambda word: word or "(blank)", "placeholder": "All"}
        arguments = st.multiselect, literal(name), choices[name]
        _control(key, f"keep:{name}", kept, *arguments, as_answer=partial(with_values, name), **look)
