"""The questions about an uploaded table. Each starts at the reading that is plainly meant."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from planning.cases import CaseError, Table
from planning.cases.cells import as_text
from planning.dashboard.components.text import literal, say
from planning.dashboard.upload import rows_form
from planning.dashboard.upload.fuel_form import figures_by_fuel
from planning.files import columns
from planning.files.columns import Conventions
from planning.files.layout import Layout
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.outage_table import LEEWAY, is_brief, outage_table, period_in
from planning.importers.assembly.starts import with_station_columns
from planning.importers.assembly.study_table import ByFuel, absent, is_by_fuel, study_table, usual_by_fuel, usual_value
from planning.importers.outages.logs import Dates, find_dates, read_log
from planning.importers.units import unit_rows
from planning.importers.units.extras import EXTRAS, extended, extras_found, with_extras
from planning.importers.units.labels import LABELS, with_labels
from planning.importers.units.unit_columns import UNIT_LIST, Found, find_columns, holds_numbers, lacking
from planning.text.words import counted, listing

MANY_BRIEF = 20  # outages: a whole period for each of so many would show shortages that never were


def table_form(
    layout: Layout, table: Table, settings: Mapping[str, Any], conventions: Conventions, key: str
) -> ImportedTable:
    found, size = find_columns(layout, table), columns.size_field(table)
    dates = find_dates(found) if size else None
    is_maintenance = "fixed_start" in table.by_name
    if dates and is_maintenance:
        meaning = "Otherwise, each row's dates are the window within which its outage is to be planned."
        if st.checkbox("The dates are those of the outages themselves", True, f"{key}_log", meaning):
            return _log_form(layout, dates, table, settings, conventions, key)
    modern = bool(size) and "co2_per_mwh" in table.by_name
    layout, mapping = found.layout, _columns_form(extras_found(found) if modern else found, with_extras(table), key)
    labels = _labels_out_of(mapping) | {name: mapping.pop(name) for name in EXTRAS if modern and name in mapping}
    missing = absent(table, mapping)
    fuelled, fuel = [name for name in missing if is_by_fuel(table, name)], found.fuel
    if fuelled:
        fuel = _fuel_column(layout, fuel, key)
    if size and layout.rows:
        layout = rows_form.chosen_rows(rows_form.capacity_unit(layout, mapping[size], key), table, key)
        if dates and not is_maintenance:
            layout = unit_rows.one_for_each_unit(layout, mapping["name"])
        layout = rows_form.usable_units(layout, table, mapping, fuel, key)
    by_fuel = _fuel_form(usual_by_fuel(layout, fuel, fuelled, settings), key) if fuelled else ByFuel()
    fills = {}
    with st.container(horizontal=True):
        for name in missing:
            if name not in fuelled and (usual := usual_value(table, name)) is not None:
                label = literal(f"{table.by_name[name].label}, for every row")
                typed = st.text_input(label, as_text(usual), key=f"{key}_{name}_fill_all", width=260)
                fills[name] = usual if typed == usual else typed
    _say_unused(layout, {*mapping.values(), *labels.values(), fuel})
    piece = study_table(layout, table, mapping, fills, by_fuel, settings, conventions)
    if modern:
        return extended(piece, layout, labels, size, conventions)
    return with_labels(piece, layout, labels) if is_maintenance else piece


def _labels_out_of(mapping: dict[str, int]) -> dict[str, int]:
    return {name: mapping.pop(name) for name in LABELS if name in mapping}


def _log_form(
    layout: Layout, dates: Dates, table: Table, settings: Mapping[str, Any], conventions: Conventions, key: str
) -> ImportedTable:
    listed = replace(UNIT_LIST, fields=(*UNIT_LIST.fields, *(table.by_name[name] for name in LABELS)))
    found = with_station_columns(find_columns(layout, listed))
    mapping, period = _columns_form(found, listed, key), period_in(settings)
    layout = rows_form.capacity_unit(found.layout, mapping["capacity_mw"], key)
    layout = rows_form.chosen_rows(layout, table, key, of_outages=True)
    log = read_log(
        unit_rows.firm(layout, mapping["name"], found.fuel, False),
        mapping["name"],
        mapping["capacity_mw"],
        dates,
        conventions,
    )
    brief = sum(is_brief(outage, period) for outage in log.outages)
    label = f"Leave out {counted(brief, 'outage')} of less than half a {period}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "It sets each outage's window: so much earlier or later than its dates."
        weeks = st.number_input("Each may move by (weeks)", 0, 52, LEEWAY, key=f"{key}_leeway", help=meaning, width=220)
        keep_brief = not (brief and st.checkbox(label, brief >= MANY_BRIEF, f"{key}_brief"))
    return with_labels(outage_table(log, table, settings, keep_brief, weeks), layout, _labels_out_of(mapping))


def _columns_form(found: Found, table: Table, key: str) -> dict[str, int]:
    layout, mapping = found.layout, {}
    usual = st.container(horizontal=True)
    rare = (
        usual if all(f.required for f in table.fields) else st.expander("Optional columns").container(horizontal=True)
    )
    for field in table.fields:
        best = found.fields.get(field.name, [])
        index = (usual if field.required or best else rare).selectbox(
            literal(field.label),
            [None, *range(len(layout.header))],
            best[0] + 1 if len(best) == 1 else 0,
            lambda i: "Not in the file" if i is None else rows_form.heading(layout, i),
            key=f"{key}_{field.name}",
            help=literal(field.meaning),
            width=170,
        )
        if index is not None:
            mapping[field.name] = index
    for name, best in found.fields.items():
        if len(best) > 1 and name not in mapping and table.by_name[name].required:
            could = listing((f"'{layout.header[index]}'" for index in best), joint="or")
            raise CaseError(f"{table.by_name[name].label} could be {could}. Choose one above.")
    if size := columns.size_field(table):
        for name, what in (("name", "names"), (size, "capacities")):
            if name not in mapping:
                raise lacking(layout, what, "Choose the column above, or add one to the file.")
    return mapping


def _fuel_column(layout: Layout, usual: int | None, key: str) -> int | None:
    options = [None, *(index for index in range(len(layout.header)) if not holds_numbers(layout, index))]
    return st.selectbox(
        "Set what is missing by",
        options,
        options.index(usual),
        lambda index: "One value for all" if index is None else rows_form.heading(layout, index),
        key=f"{key}_by",
        help="The column of fuels.",
        width=260,
    )


def _fuel_form(usual: ByFuel, key: str) -> ByFuel:
    say("These are assumed round figures, for what the file lacks. Type your own over them.", "small")
    return ByFuel(usual.column, figures_by_fuel(usual.figures, key))


def _say_unused(layout: Layout, used: Collection[int | None]) -> None:
    if unused := [name for index, name in enumerate(layout.header) if index not in used and name]:
        say(f"Other columns: {listing(unused, 12)}.", "small")
