"""The questions about an uploaded series. Each starts at the reading that is plainly meant."""

from dataclasses import replace

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.text import literal
from planning.importers.assembly.imported import ImportedTable
from planning.importers.series import resampling
from planning.importers.series.load_tables import FROM_SERIES, series_piece
from planning.importers.series.time_series import Series
from planning.studies import schema_named
from planning.text.notes import Note, information

SPANS = {
    "maintenance": ("day", "week", "month"),
    "commitment": ("day", "week"),
    "cogeneration": ("week", "day", "year"),
    "reliability": ("year",),
}


def series_form(series: Series, study: str, key: str) -> ImportedTable:
    name, roles = FROM_SERIES[study]
    table, chosen, notes = schema_named(study).table(name), dict[str, str | float](), list[Note]()
    if series.misdated and st.checkbox("Mend the misdated row: put it where the rows around it say", key=f"{key}_mend"):
        series = series.mended()
    if series.zones:
        zone = st.selectbox(
            "Zone", ["", *series.zones], format_func=lambda name: name or "All together", key=f"{key}_zone", width=220
        )
        series, key = (series.in_zone(zone), f"{key}_one") if zone else (series, key)
    options: list[str | None] = [None, *series.columns]
    with st.container(horizontal=True):
        for field, role in ((table.by_name[field], role) for field, role in roles.items()):
            fitting = [series.plain_load[0]] if role == "load" else series.with_role(role)
            usual = fitting[0] if len(fitting) == 1 else None
            column = st.selectbox(
                literal(field.label),
                options,
                options.index(usual),
                lambda name: name or "Not in the file",
                key=f"{key}_{field.name}",
                width=220,
            )
            no_power = role == "load" and series.heat_alone
            if role == "load" and column in (None, usual) and not no_power:
                notes += series.choose(None)[1] if usual is None or column else []
            if column is not None:
                chosen[field.name] = column
            elif no_power and "heat" not in roles.values():
                raise CaseError(
                    f"{series.file} holds heat, and this study needs an electric load. Use it in Cogeneration."
                )
            elif role == "load" and not no_power:
                raise CaseError("Choose the column that holds the load.")
            elif field.required or no_power:
                chosen[field.name] = st.number_input(
                    literal(f"{field.label}, throughout"), value=0.0, key=f"{key}_{field.name}_all", width=220
                )
        spans, words = SPANS[study], "Peak of each" if study == "maintenance" else "Take one"
        first_span = "week" if study == "maintenance" else spans[0]
        span = st.segmented_control(
            words, spans, default=first_span, required=True, format_func=str.capitalize, key=f"{key}_span"
        )
        if study == "maintenance" or span == "year":
            years = resampling.years_of(series)
            start = resampling.year_start(
                series, st.selectbox("Year", years, key=f"{key}_year", width=120) if len(years) > 1 else years[0]
            )
        else:
            first, last = resampling.days_of(series)
            start = st.date_input("From", first, first, last, key=f"{key}_start", format="YYYY-MM-DD", width=150)
    if not any(isinstance(column, str) for column in chosen.values()):
        raise CaseError("Choose the column that holds the heat demand.")
    if series.heat_alone:
        notes.append(
            information("no-electric-load", "The file has no electric load, so that is the figure given above.")
        )
    piece = series_piece(series, study, chosen, start, span)
    piece.sheet = replace(piece.sheet, notes=[*notes, *piece.sheet.notes])
    return piece
