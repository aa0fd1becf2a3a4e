"""A list of names and starts, with or without ends, merged into a fleet by name."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from planning.cases.cells import Unknown, as_text, is_blank
from planning.cases.tables import Sheet
from planning.files.dates import AmbiguousDates, first_day_of, moments
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.files.periods import period_of, usual_year
from planning.files.raw_sheet import RawSheet
from planning.importers.assembly.imported import ImportedTable
from planning.importers.outages.log_columns import Dates, date_cells, is_station_sheet
from planning.importers.outages.logs import read_log
from planning.importers.tables import Rows
from planning.importers.units.checks import bare_name
from planning.importers.units.unit_list import listed_rows
from planning.importers.units.unit_rows import Names
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing, spans


@dataclass(frozen=True)
class Request:
    row: int
    name: str
    start: int = 0  # a period; one that is given by its days has none until it is placed
    duration: int | None = None
    first_day: datetime | None = None
    last_day: datetime | None = None


def station_sheet_names(grid: RawSheet) -> set[str]:
    """The outages on a station sheet that this program wrote. None for any other sheet."""
    if not grid.rows or not is_station_sheet([as_text(cell) for cell in grid.rows[0]]):
        return set()
    return {as_text(row[0]) for row in grid.rows[1:] if row}


def with_starts(starts: Rows, fleet: ImportedTable, settings: Mapping[str, Any]) -> ImportedTable:
    """The fleet, with these planned starts. A start is a date, or the number of a period."""
    file = starts.layout.file
    notes = list(fleet.sheet.notes)
    changed = dict(fleet.settings)
    period = as_text(settings.get("period_name")).lower()
    requests = _requests(starts, period, notes)
    if any(request.first_day for request in requests):
        if period not in ("day", "week", "month"):
            raise refuse(file, "dates need the setting period_name to be day, week or month.")
        first = first_day_of(settings) or datetime(usual_year([request.first_day for request in requests]), 1, 1)
        requests = [_placed(request, first, period) for request in requests]
        changed["first_day"] = f"{first:%Y-%m-%d}"
        sentence = "In {file}, each date became the {period} that holds it, counted from {first:%Y-%m-%d}."
        notes.append(information("dates-as-periods", sentence, file=file, period=period, first=first))
    requests = _inside(requests, int(settings.get("horizon") or 10_000), file, notes)
    rows = fleet.records()
    met = _merge(rows, requests, file, notes)
    days = {name: own for name, own in fleet.days.items() if name not in met}
    days |= {name: (r.first_day.date(), r.last_day and r.last_day.date()) for name, r in met.items() if r.first_day}
    sheet = replace(Sheet.of(rows), file=fleet.sheet.file or file, notes=notes)
    return replace(fleet, sheet=sheet, settings=changed, days=days, is_request=True)


def _requests(starts: Rows, period: str, notes: list[Note]) -> list[Request]:
    layout = starts.layout
    if not {"name", "start"} <= starts.columns.keys():
        raise refuse(layout.file, "this needs a column of names and one of starts. Choose them above.")
    index = starts.columns["start"]
    if any(date_cells(row, Dates(index), True)[1] for row in layout.rows) or starts.columns.keys() & {"end", "days"}:
        log = read_log(layout, starts.reading)
        notes += log.notes
        return [Request(each.row, each.unit, first_day=each.start, last_day=each.end) for each in log.outages]
    notes += layout.notes
    cells = layout.column(index)
    try:
        days = moments(cells, starts.reading.dates, serial=all((as_number(cell) or 1e9) > 10_000 for cell in cells))
    except AmbiguousDates as error:
        raise refuse(layout.file, str(error)) from None
    found = []
    for row, name, cell, day in zip(layout.row_numbers, listed_rows(layout, starts.reading).words("name"), cells, days):
        if day:
            found.append(Request(row, name, first_day=day))
        elif (start := as_number(cell)) is not None and start == int(start):
            found.append(Request(row, name, int(start)))
        elif isinstance(cell, Unknown) or not is_blank(cell):
            why = f"'{as_text(cell)[:40]}' is neither a date nor the number of a {period or 'period'}."
            raise refuse(layout.file, why, row, layout.header[index])
    return found


def _placed(request: Request, first: datetime, period: str) -> Request:
    start = period_of(request.first_day, first, period) if request.first_day else request.start
    duration = period_of(request.last_day, first, period) - start + 1 if request.last_day else None
    return replace(request, start=start, duration=duration)


def _inside(requests: list[Request], horizon: int, file: str, notes: list[Note]) -> list[Request]:
    outside = {r.row for r in requests if r.start > horizon or r.start + (r.duration or 1) <= 1}
    if len(outside) == len(requests):
        raise refuse(file, f"no start lies within the case's {counted(horizon, 'period')}. Check the dates' year.")
    if outside:
        sentence = "Warning: left out {rows} of {file}, outside the case's periods."
        notes.append(warning("starts-outside", sentence, rows=spans("row", sorted(outside)), file=file))
    return [
        replace(request, duration=request.duration and min(request.duration, horizon - request.start + 1))
        for request in requests
        if request.row not in outside
    ]


def _merge(rows: list[dict[str, Any]], requests: list[Request], file: str, notes: list[Note]) -> dict[str, Request]:
    """Changes the rows, and returns the request that each outage took.

    A name is an outage's or a machine's. Case and spaces count only where they tell two names apart.
    """
    exact, loose = defaultdict(list), defaultdict(list)
    for place, row in enumerate(rows):
        for name in {as_text(row["name"]).strip(), as_text(row.get("unit")).strip()} - {""}:
            exact[name].append(place)
            loose[bare_name(name)].append(name)
    names = Names(exact)
    taken: dict[int, Request] = {}
    unmatched, again, idle, nearest = [], [], [], []
    for request in requests:
        alike = set(loose.get(bare_name(request.name), ()))
        own = exact.get(request.name) or (exact[alike.pop()] if len(alike) == 1 else [])
        free = [place for place in own if place not in taken]
        if not own:
            unmatched.append(f"'{request.name}'")
            continue
        if not free and request.duration is None:
            again.append(request.row)
            continue
        if not free:
            first = rows[own[0]]
            first["unit"] = first.get("unit") or first["name"]
            free = [len(rows)]
            rows.append(first | {"name": names.numbered(first["unit"])} | dict.fromkeys(("follows", "fixed_start")))
        if len(free) > 1:
            nearest.append(f"'{request.name}'")
        place = min(free, key=lambda place: abs((as_number(rows[place].get("planned_start")) or 0) - request.start))
        taken[place] = request
        rows[place] |= {"planned_start": request.start, "duration": request.duration or rows[place]["duration"]}
        if not as_number(rows[place]["duration"]):
            idle.append(f"'{request.name}'")
    if not taken:
        known = listing((f"'{row['name']}'" for row in rows), 3)
        raise refuse(file, f"none of its names is in the fleet. It has {listing(unmatched, 3)}; the fleet has {known}.")
    sentence = "{file} gave the planned start of {outages}, matched by name."
    notes.append(information("starts-matched", sentence, file=file, outages=counted(len(taken), "outage")))
    if unmatched:
        sentence = "Warning: these names in {file} are not in the fleet, and were left out: {names}."
        notes.append(warning("starts-unmatched", sentence, file=file, names=listing(dict.fromkeys(unmatched), 400)))
    if idle:
        sentence = "Warning: these have a duration of 0, so their starts count for nothing: {names}."
        notes.append(warning("starts-idle", sentence, names=listing(dict.fromkeys(idle), 400)))
    if nearest:
        sentence = "Of a machine's several outages, the one that was planned nearest took the start: {names}."
        notes.append(information("starts-nearest", sentence, names=listing(dict.fromkeys(nearest), 400)))
    if again:
        sentence = "Warning: left out {rows} of {file}: an earlier row gave that outage its start."
        notes.append(warning("starts-repeated", sentence, rows=spans("row", again), file=file))
    return {as_text(rows[place]["name"]).strip(): request for place, request in taken.items()}
