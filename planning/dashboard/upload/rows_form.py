"""The offers about a register's rows. Each appears only where the file calls for it."""

from collections.abc import Mapping

import streamlit as st

from planning.cases import Table
from planning.dashboard.components.text import literal
from planning.files import columns
from planning.files.layout import Layout
from planning.importers.units import unit_rows
from planning.importers.units.unit_columns import holds_numbers, words_in
from planning.text.words import counted

SHORT_LIST = 40  # rows: no choice of rows is offered, unless a status calls for one
MOST_CHOICES = 300


def heading(layout: Layout, index: int) -> str:
    return layout.header[index] or f"Column {index + 1}"


def capacity_unit(layout: Layout, size: int, key: str) -> Layout:
    usual = unit_rows.doubtful_unit(layout, size)
    if usual is None:
        return layout
    units = list(filter(None, dict.fromkeys([*unit_rows.POWER_UNITS.values(), usual])))
    label = literal(f"'{heading(layout, size)}' is in")
    unit = st.selectbox(label, units, units.index(usual) if usual else None, key=f"{key}_{size}_in", width=260)
    return unit_rows.in_unit(layout, size, unit) if unit else layout


def chosen_rows(layout: Layout, table: Table, key: str, of_outages: bool = False) -> Layout:
    status, gone = unit_rows.lapsed(layout, of_outages) or (None, [])
    if len(layout.rows) <= SHORT_LIST and status is None:
        return layout
    whole, worded = layout, (index for index in range(len(layout.header)) if not holds_numbers(layout, index))
    values = {index: sorted(set(words_in(layout, index))) for index in worded}
    options = [index for index, words in values.items() if 1 < len(words) <= MOST_CHOICES or index == status]
    with st.expander("Keep only some rows", expanded=status is not None or len(layout.rows) > table.most_rows):
        usual = [index for index in options if index == status]
        for index in st.multiselect("By", options, usual, lambda i: heading(whole, i), key=f"{key}_rows"):
            kept = st.multiselect(
                literal(heading(whole, index)),
                values[index],
                [word for word in values[index] if word not in gone] if index == status else [],
                lambda word: word or "(blank)",
                key=f"{key}_rows_{index}",
                placeholder="All",
            )
            layout = unit_rows.with_values(layout, index, kept) if kept else layout
    return unit_rows.warned_of_lapsed(layout, of_outages)


def usable_units(layout: Layout, table: Table, mapping: Mapping[str, int], fuel: int | None, key: str) -> Layout:
    name, size = mapping["name"], mapping[columns.size_field(table)]
    if 0 < (lacking := sum(unit_rows.lack_capacity(layout, size))) < len(layout.rows):
        label = f"Go on with the {counted(len(layout.rows) - lacking, 'row')} with a capacity"
        if st.checkbox(label, True, f"{key}_sized"):
            layout = unit_rows.with_capacity(layout, size)
    if "co2_per_mwh" not in table.by_name and (weak := sum(unit_rows.not_firm(layout, name, fuel))):  # else: fleet_form
        label = f"Leave out wind, sun and batteries ({counted(weak, 'unit')})"
        layout = unit_rows.firm(layout, name, fuel, st.checkbox(label, False, f"{key}_firm"))
    if any(unit_rows.lack_own_name(layout, name)) and st.checkbox(
        "Number the names that are repeated or blank", True, f"{key}_numbered"
    ):
        layout = unit_rows.numbered(layout, name)
    return layout
