"""A case from uploads alone: what each study needs, and the case once it has that."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from planning.cases import Case, CaseError, Schema, Table
from planning.cases.case import build_case
from planning.cases.provenance import SETTINGS, Origin, Provenance, Source
from planning.cases.tables import Sheet
from planning.importers.assembly import uploads
from planning.importers.assembly.defaults import Default, opening_settings, plan_notes
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.origins import provenance_with
from planning.importers.series import resampling
from planning.importers.series.time_series import Series
from planning.text.notes import assumption, information
from planning.text.words import amount, listing, number

FLEET = "A list of units", "A name and a capacity for each. What else is missing is offered by fuel."
#: A table in a newcomer's words, and what to bring for it.
NEEDS = {
    ("maintenance", "units"): (FLEET[0], f"{FLEET[1]} Or outages, with their start and end dates."),
    ("maintenance", "periods"): ("The load", "A year of hourly or daily load, or a peak for each week or month."),
    ("reliability", "units"): FLEET,
    ("reliability", "load"): ("The load", "A year of hourly load, or several."),
    ("reliability", "years"): ("Years and their peaks", "Taken from the load, unless you bring a table of them."),
    ("commitment", "units"): FLEET,
    ("commitment", "periods"): ("The load", "Hourly load for a day or more."),
    ("cogeneration", "periods"): (
        "Heat demand",
        "By the hour or finer; with power demand and prices, if you have them.",
    ),
    ("expansion", "buses"): ("Buses", "A name and a load for each. One MATPOWER file gives all three tables."),
    ("expansion", "generators"): ("Generators", "A name, a bus and a capacity for each."),
    ("expansion", "branches"): ("Branches", "Their ends and capacities; how many may be built, and at what cost."),
}
WHOLE_YEAR = 8736  # hours


def needs(schema: Schema) -> list[tuple[Table, str, str]]:
    """Each table that a case must have, what to call it, and what to bring for it."""
    order = [name for study, name in NEEDS if study == schema.study]
    tables = [schema.table(name) for name in order] or [table for table in schema.tables if not table.optional]
    return [(table, *NEEDS.get((schema.study, table.name), (table.label, table.meaning))) for table in tables]


def is_complete(schema: Schema, pieces: Sequence[ImportedTable]) -> bool:
    return {table.name for table in schema.tables if not table.optional} <= {piece.table for piece in pieces}


def years_table(load: ImportedTable, series: Series | None) -> ImportedTable:
    """A reliability case's years: the one whose shape was taken, and the whole years next to it in the file."""
    shape = load.numbers("load")
    peaks = _peaks_by_year(series, shape) if series and series.dated else {}
    if peaks:
        note = information(
            "years-from-file",
            "The years and their peaks are the file's: {peaks}.",
            peaks=listing((f"{y}, {number(mw)} MW" for y, mw in peaks.items())),
        )
    else:
        peaks = {date.today().year: max(shape, default=0.0)}
        note = assumption(
            "year-assumed",
            "The load has no dates, so its year is assumed to be {year}. Its highest value is the peak, in MW.",
            year=min(peaks),
        )
    return ImportedTable("years", Sheet(["year", "peak_mw"], list(peaks.items()), load.sheet.file, notes=[note]))


def _peaks_by_year(series: Series, shape: list[float]) -> dict[int, float]:
    hours = {year: _hours(series, series.roles["load_mw"], year) for year in resampling.years_of(series)}
    for year in hours:
        if np.array_equal(hours[year][: len(shape)], shape):
            first = last = year
            while len(hours.get(first - 1, ())) >= WHOLE_YEAR:
                first -= 1
            while len(hours.get(last + 1, ())) >= WHOLE_YEAR:
                last += 1
            return {each: float(hours[each].max()) for each in range(first, last + 1)}
    return {}


def _hours(series: Series, column: str, year: int) -> np.ndarray:
    start = resampling.year_start(series, year)
    days = (date(start.year + 1, start.month, 1) - start.replace(day=1)).days
    try:
        return resampling.hourly(series, column, start, days, []) if _own_year(series, year, start) else np.empty(0)
    except CaseError:
        return np.empty(0)


def _own_year(series: Series, year: int, start: date) -> bool:
    """A series from July to June is one year, and not two with the same start."""
    return next(y for y in resampling.years_of(series) if resampling.year_start(series, y) == start) == year


def new_case(schema: Schema, pieces: Sequence[ImportedTable], currency: str, offered: Sequence[Default] = ()) -> Case:
    """All that is not in the pieces is an offer, marked as assumed, or else the field's own default."""
    tables, settings = uploads.sheets_of(pieces), opening_settings(schema, pieces)
    for piece in pieces:
        settings |= piece.settings
    settings["currency"] = currency
    provenance = provenance_with(Provenance(), pieces)
    for offer in offered:
        if offer.table:
            tables[offer.table] = _with_column(tables[offer.table], offer.field.name, offer.value)
        else:
            settings[offer.field.name] = offer.value
        unit = offer.field.unit.format(currency=currency).strip()
        label = offer.field.label.replace(":", ",")
        note = assumption(
            "figure-assumed", "{label} is assumed to be {value}.", label=label, value=amount(offer.value, unit)
        )
        about = offer.table or SETTINGS
        origin = provenance.origin(about) or Origin(SETTINGS, Source.FILE, uploads.title_of(pieces))
        origin = replace(origin, assumed=(*origin.assumed, offer.field.name))
        provenance = provenance.with_origins([origin]).with_notes([note.about(about)])
    if schema.study == "maintenance":
        uploads.fit_windows(tables, 0, [])
    header = {
        "title": uploads.title_of(pieces),
        "source": uploads.source_of(pieces),
        "provenance": provenance.records(),
    }
    built = build_case(schema, header | {"settings": settings, "tables": tables})
    built = built.updated(schema.starts_with(vars(built.row_tables)))
    return uploads.with_plan_recorded(built, None, pieces).noted(plan_notes(pieces))


def _with_column(sheet: Sheet, name: str, value: float) -> Sheet:
    others = [index for index, heading in enumerate(sheet.header) if heading != name]
    return replace(
        sheet,
        header=[*(sheet.header[index] for index in others), name],
        cells=[[*(row[index] for index in others), value] for row in sheet.cells],
    )
