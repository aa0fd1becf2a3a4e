"""What a study takes of an uploaded series: which hours, and a figure for what the file lacks."""

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.text import literal
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.load_tables import FROM_SERIES, columns_for, series_table
from planning.importers.series import resampling
from planning.importers.series.time_series import Series
from planning.studies import schema_named
from planning.text.notes import information

SPANS = {
    "maintenance": ("day", "week", "month"),
    "commitment": ("day", "week"),
    "cogeneration": ("week", "day", "year"),
    "reliability": ("year",),
}


def series_form(series: Series, study: str, key: str) -> ImportedTable:
    name, roles = FROM_SERIES[study]
    table, chosen = schema_named(study).table(name), dict[str, str | float](columns_for(series, roles))
    if not chosen:
        raise CaseError(f"{series.file} holds heat, and this study needs an electric load. Use it in Cogeneration.")
    with st.container(horizontal=True):
        for field in (table.by_name[name] for name in roles if name not in chosen):
            if field.required or field.name == "power_mw":
                label = literal(f"{field.label}, throughout")
                chosen[field.name] = st.number_input(label, value=0.0, key=f"{key}_{field.name}_all", width=220)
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
    piece = series_table(series, study, chosen, start, span)
    if "load_mw" in series.roles:
        return piece
    return piece.noted(
        [information("no-electric-load", "The file has no electric load, so that is the figure given above.")]
    )
