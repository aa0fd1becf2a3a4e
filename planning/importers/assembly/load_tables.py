"""A study's tables from series: its hours or peaks, the prices in them, and each year's peak."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from planning.cases import CaseError, Table
from planning.cases.cells import as_text
from planning.cases.tables import Sheet
from planning.importers.assembly.imported import ImportedTable, Taken
from planning.importers.assembly.questions import Interview
from planning.importers.assembly.study_table import DEFAULTS
from planning.importers.series import clocks, resampling
from planning.importers.series.alignment import Span, fitted, on_clock_of
from planning.importers.series.profiles import Profiles, weather_years
from planning.importers.series.time_series import Series
from planning.studies.base.uploads import FromSeries
from planning.system.year import LONGEST_YEAR
from planning.text.notes import Note, assumption, information
from planning.text.words import listing, number

HOURLY_MEANS = "hourly-means"  # the code of a note
WHOLE_YEAR = 8736  # hours


def series_table(series: Series, declared: FromSeries, table: Table, ask: Interview) -> ImportedTable:
    chosen = _columns_for(series, declared.roles)
    column = next(iter(chosen.values()))
    span = declared.spans[0]
    if declared.spans[1:]:
        label = "Peak of each" if declared.takes_peaks else "Take one"
        span = ask(label, span.capitalize(), map(str.capitalize, declared.spans)).lower()
    if declared.takes_peaks or span == "year":
        starts = _year_starts(series)
        year = next(iter(starts))
        start = starts[ask("Year", year, starts) if len(starts) > 1 else year]
    else:
        first, last = resampling.days_of(series)
        start = ask("From", first, limits=(first, last))
    notes = list(series.notes)
    settings: dict[str, Any] = {}
    if declared.takes_peaks:
        cells: dict[str, Any] = dict.fromkeys(chosen, resampling.peaks(series, column, start, span))
        settings = {"period_name": span, "first_day": start.isoformat() if series.dated else None}
        sentence = "Each {span}'s load is its highest value in '{column}'."
        notes.append(information("peaks", sentence, span=span, column=column))
    else:
        cells = {name: hours_of(Taken(series, own, start), notes, span).tolist() for name, own in chosen.items()}
        sources = listing(f"{name} from {own!r}" for name, own in chosen.items())
        notes.append(information(HOURLY_MEANS, "Hourly means from {start}: {sources}.", start=start, sources=sources))
    count = len(next(iter(cells.values())))
    cells[table.counter] = range(1, count + 1)
    for field in (field for field in table.fields if field.required and field.name not in cells):
        cells[field.name] = [DEFAULTS.get(field.name) or ask(f"{field.label}, throughout", 0.0, is_minor=True)] * count
        if declared.roles.get(field.name) == "load_mw":
            sentence = "The file has no electric load, so that is {mw} MW throughout."
            notes.append(information("no-electric-load", sentence, mw=number(cells[field.name][0])))
    sheet = Sheet(list(cells), list(zip(*cells.values())), series.file, notes=notes)
    return ImportedTable(table.name, sheet, settings, Taken(series, column, start))


def _columns_for(series: Series, fields: Mapping[str, str]) -> dict[str, str]:
    """Of each field whose role the series has. Power is sold at the price that it is bought at, unless that differs."""
    roles = {"sell_price": series.roles["price"], **series.roles} if "price" in series.roles else series.roles
    return {name: roles[role] for name, role in fields.items() if role in roles}


def _year_starts(series: Series) -> dict[int, date]:
    """The fullest year first. A series from July to June is one year, and not two with the same start."""
    years: dict[date, int] = {}
    for year in resampling.years_of(series):
        years.setdefault(resampling.year_start(series, year), year)
    return {year: start for start, year in years.items()}


def hours_of(taken: Taken, notes: list[Note], span: str = "year") -> np.ndarray:
    start = taken.start
    days = {"day": 1, "week": 7}.get(span) or (date(start.year + 1, start.month, 1) - start.replace(day=1)).days
    return resampling.hourly(taken.series, taken.column, start, days, notes)[:LONGEST_YEAR]


def span_of(series: Series, start: date, hours: int) -> Span:
    return Span(hours, start, clocks.offset_on(series, start)) if series.dated else Span(hours)


def spans_of(load: ImportedTable) -> dict[str, Span]:
    """By weather year, which is blank where the load has only one."""
    if load.taken:
        return {"": span_of(load.taken.series, load.taken.start, len(load.sheet.cells))}
    labels = [as_text(row.get("weather")).strip() for row in load.records()]
    return {label: Span(labels.count(label)) for label in dict.fromkeys(labels or [""])}


def with_prices(hours: ImportedTable, prices: Series, declared: FromSeries) -> ImportedTable:
    """A file of prices alone takes the place of those that the hours have."""
    if set(hours.numbers("hours")) != {1}:
        raise CaseError(f"The prices of {prices.file} need periods of one hour. Upload an hourly demand with them.")
    chosen, span, notes = _columns_for(prices, declared.roles), spans_of(hours)[""], list(prices.notes)
    if span.start is None and prices.dated:
        span = replace(span, start=resampling.days_of(prices)[0], utc_offset=prices.utc_offset)
        sentence = "The demand has no dates, so it is assumed to begin with the prices, on {start}."
        notes.append(assumption("prices-start", sentence, start=span.start))
    hourly = on_clock_of(Profiles(prices.file, weather_years(prices, []), list(prices.columns)), span)
    columns = {name: fitted(hourly, column, "", span, notes).tolist() for name, column in chosen.items()}
    rows = [row | {name: own[hour] for name, own in columns.items()} for hour, row in enumerate(hours.records())]
    sources = listing(f"{name} from {column!r}" for name, column in chosen.items())
    notes.append(information("prices-taken", "{file} gives {sources}.", file=prices.file, sources=sources))
    return hours.with_records(rows).noted([*dict.fromkeys(notes), *hourly.notes])


def yearly_peaks(load: ImportedTable, column: str) -> tuple[dict[int, float], Note]:
    """Of the year whose shape was taken, and of the whole years next to it in the file."""
    taken = load.taken
    if taken is None or not taken.series.dated:
        year = date.today().year
        sentence = "The load has no dates, so its year is assumed to be {year}. Its highest value is the peak, in MW."
        return {year: max(load.numbers(column), default=0.0)}, assumption("year-assumed", sentence, year=year)
    starts = _year_starts(taken.series)
    found = {}
    for year, start in starts.items():
        with suppress(CaseError):
            hours = hours_of(replace(taken, start=start), [])
            if len(hours) >= WHOLE_YEAR or start == taken.start:
                found[year] = float(hours.max())
    first = last = next(year for year, start in starts.items() if start == taken.start)
    while first - 1 in found:
        first -= 1
    while last + 1 in found:
        last += 1
    peaks = {year: found[year] for year in range(first, last + 1)}
    stated = listing(f"{year}, {number(mw)} MW" for year, mw in peaks.items())
    return peaks, information("years-from-file", "The years and their peaks are the file's: {peaks}.", peaks=stated)
