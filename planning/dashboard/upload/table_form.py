"""What a study takes of an uploaded list, log or table: figures for what it lacks, and how far outages may move."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from planning.cases import Table
from planning.cases.cells import as_text
from planning.dashboard.components.text import literal, say
from planning.dashboard.upload.fuel_form import figures_by_fuel
from planning.files import columns
from planning.importers.assembly import study_table
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.outage_table import LEEWAY, is_brief, outage_table, period_in
from planning.importers.outages.logs import Log
from planning.importers.tables import Rows
from planning.importers.units import unit_rows
from planning.importers.units.extras import EXTRAS, extended
from planning.importers.units.labels import LABELS, with_labels
from planning.importers.units.unit_columns import lacking
from planning.importers.units.unit_list import Units
from planning.text.words import counted

MANY_BRIEF = 20  # outages: a whole period for each of so many would show shortages that never were


def table_form(contents: Units | Log | Rows, table: Table, settings: Mapping[str, Any], key: str) -> ImportedTable:
    if isinstance(contents, Rows):
        return _filled(contents, None, settings, key)
    plans_outages = "fixed_start" in table.by_name
    if isinstance(contents, Log) and plans_outages:
        return _log_form(contents, table, settings, key)
    units = study_table.fleet_of(contents) if isinstance(contents, Log) else contents
    layout, name, fuel = units.layout, units.columns["name"], units.columns.get("fuel")
    follows_weather = "co2_per_mwh" in table.by_name  # then fleet_form asks about wind, sun and batteries
    if not follows_weather and (weak := sum(unit_rows.not_firm(layout, name, fuel))):
        label = f"Leave out wind, sun and batteries ({counted(weak, 'unit')})"
        layout = unit_rows.firm(layout, name, fuel, st.checkbox(label, False, f"{key}_firm"))
    imported = _filled(Rows(layout, table, study_table.unit_fields(units, table), units.reading), fuel, settings, key)
    if follows_weather:
        extras = _columns_of(units, (*LABELS, *EXTRAS))
        return extended(imported, layout, extras, columns.size_field(table), units.reading.conventions)
    return with_labels(imported, layout, _columns_of(units, LABELS)) if plans_outages else imported


def _columns_of(units: Units, roles: tuple[str, ...]) -> dict[str, int]:
    return {role: units.columns[role] for role in roles if role in units.columns}


def _filled(rows: Rows, fuel: int | None, settings: Mapping[str, Any], key: str) -> ImportedTable:
    table = rows.table
    missing = study_table.absent(table, rows.columns)
    fuelled = [name for name in missing if study_table.is_by_fuel(table, name)]
    by_fuel = study_table.ByFuel()
    if fuelled:
        say("These are assumed round figures, for what the file lacks. Type your own over them.", "small")
        usual_figures = study_table.usual_by_fuel(rows.layout, fuel, fuelled, settings).figures
        by_fuel = study_table.ByFuel(fuel, figures_by_fuel(usual_figures, key))
    fills = {}
    with st.container(horizontal=True):
        for name in missing:
            if name not in fuelled and (usual := study_table.usual_value(table, name)) is not None:
                label = literal(f"{table.by_name[name].label}, for every row")
                typed = st.text_input(label, as_text(usual), key=f"{key}_{name}_fill_all", width=260)
                fills[name] = usual if typed == usual else typed
    return study_table.study_table(rows.layout, table, rows.columns, fills, by_fuel, settings, rows.reading.conventions)


def _log_form(log: Log, table: Table, settings: Mapping[str, Any], key: str) -> ImportedTable:
    rows, period = log.rows, period_in(settings)
    if "capacity_mw" not in rows.columns:
        raise lacking(rows.layout, "capacities")
    warned = unit_rows.firm(
        replace(rows.layout, notes=log.notes), rows.columns["name"], rows.columns.get("fuel"), False
    )
    brief = sum(is_brief(outage, period) for outage in log.outages)
    label = f"Leave out {counted(brief, 'outage')} of less than half a {period}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "It sets each outage's window: so much earlier or later than its dates."
        weeks = st.number_input("Each may move by (weeks)", 0, 52, LEEWAY, key=f"{key}_leeway", help=meaning, width=220)
        keep_brief = not (brief and st.checkbox(label, brief >= MANY_BRIEF, f"{key}_brief"))
    imported = outage_table(replace(log, notes=warned.notes), table, settings, keep_brief, weeks)
    return with_labels(imported, rows.layout, _columns_of(rows, LABELS))
