"""A list of names and starts, with or without ends, merged into a fleet by name."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from planning.cases.cells import Unknown, as_text, is_blank
from planning.cases.tables import Sheet
from planning.files import periods
from planning.files.dates import AmbiguousDates, first_day_of, moments
from planning.files.limits import refuse
from planning.files.numerals import as_number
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
    start: int
    duration: int | None = None
    days: tuple[date, date | None] | None = None  # its first and last, as far as they were given


def station_sheet_names(grid: RawSheet) -> set[str]:
    """The outages on a station sheet that this program wrote. None for any other sheet."""
    if not grid.rows or not is_station_sheet([as_text(cell) for cell in grid.rows[0]]):
        return set()
    return {as_text(row[0]) for row in grid.rows[1:] if row}


def with_starts(starts: Rows, fleet: ImportedTable, settings: Mapping[str, Any]) -> ImportedTable:
    """The fleet, with these planned starts. A start is a date, or the number of a period."""
    notes, changed = list(fleet.sheet.notes), dict(fleet.settings)
    layout = starts.layout
    requests = _requests(starts, settings, notes, changed)
    days = dict(fleet.days)
    rows = _merged(fleet.records(), requests, layout.file, notes, days)
    sheet = replace(Sheet.of(rows), file=fleet.sheet.file or layout.file, notes=notes)
    dated = {name: own for name, own in days.items() if own}
    return replace(fleet, sheet=sheet, settings=changed, days=dated, is_request=True)


def _requests(starts: Rows, settings: Mapping[str, Any], notes: list[Note], changed: dict[str, Any]) -> list[Request]:
    layout = starts.layout
    period = as_text(settings.get("period_name")).lower()
    if not {"name", "start"} <= starts.columns.keys():
        raise refuse(layout.file, "this needs a column of names and one of starts. Choose them above.")

    def counter(days: Sequence[datetime | None]) -> Any:
        if period not in ("day", "week", "month"):
            raise refuse(layout.file, "dates need the setting period_name to be day, week or month.")
        first = first_day_of(settings) or datetime(periods.usual_year(days), 1, 1)
        changed["first_day"] = f"{first:%Y-%m-%d}"
        notes.append(
            information(
                "dates-as-periods",
                "In {file}, each date became the {period} that holds it, counted from {first:%Y-%m-%d}.",
                file=layout.file,
                period=period,
                first=first,
            )
        )
        return lambda day: periods.period_of(day, first, period)

    index = starts.columns["start"]
    if any(date_cells(row, Dates(index), True)[1] for row in layout.rows) or starts.columns.keys() & {"end", "days"}:
        log = read_log(layout, starts.reading)
        notes += log.notes
        place = counter([outage.start for outage in log.outages])
        read = [
            Request(o.row, o.unit, place(o.start), place(o.end) - place(o.start) + 1, (o.start.date(), o.end.date()))
            for o in log.outages
        ]
    else:
        cells, read = layout.column(index), []
        notes += layout.notes
        try:
            days = moments(cells, starts.reading.dates, serial=all((as_number(cell) or 1e9) > 10_000 for cell in cells))
        except AmbiguousDates as error:
            raise refuse(layout.file, str(error)) from None
        names = listed_rows(layout, starts.reading).words("name")
        period_of = counter(days) if any(days) else None
        for row, name, cell, day in zip(layout.row_numbers, names, cells, days):
            start = period_of(day) if day and period_of else as_number(cell)
            if start is not None and start == int(start):
                read.append(Request(row, name, int(start), days=(day.date(), None) if day else None))
            elif isinstance(cell, Unknown) or not is_blank(cell):
                why = f"'{as_text(cell)[:40]}' is neither a date nor the number of a {period or 'period'}."
                raise refuse(layout.file, why, row, layout.header[index])
    return _inside(read, int(settings.get("horizon") or 10_000), layout.file, notes)


def _inside(requests: list[Request], horizon: int, file: str, notes: list[Note]) -> list[Request]:
    outside = {r.row for r in requests if r.start > horizon or r.start + (r.duration or 1) <= 1}
    if len(outside) == len(requests):
        raise refuse(file, f"no start lies within the case's {counted(horizon, 'period')}. Check the dates' year.")
    if outside:
        notes.append(
            warning(
                "starts-outside",
                "Warning: left out {rows} of {file}, outside the case's periods.",
                rows=spans("row", sorted(outside)),
                file=file,
            )
        )
    return [
        replace(request, duration=request.duration and min(request.duration, horizon - request.start + 1))
        for request in requests
        if request.row not in outside
    ]


def _merged(
    rows: list[dict[str, Any]], requests: list[Request], file: str, notes: list[Note], days: dict[str, Any]
) -> list[dict[str, Any]]:
    """A name is an outage's or a machine's. Case and spaces count only where they tell two names apart."""
    exact, loose = defaultdict(list), defaultdict(list)
    for place, row in enumerate(rows):
        for name in {as_text(row["name"]).strip(), as_text(row.get("unit")).strip()} - {""}:
            exact[name].append(place)
            loose[bare_name(name)].append(name)
    names, taken, unmatched, again, idle, nearest = Names(exact), set[int](), [], [], [], []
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
        taken.add(place)
        rows[place] |= {"planned_start": request.start, "duration": request.duration or rows[place]["duration"]}
        days[as_text(rows[place]["name"]).strip()] = request.days
        if not as_number(rows[place]["duration"]):
            idle.append(f"'{request.name}'")
    if not taken:
        known = listing((f"'{row['name']}'" for row in rows), 3)
        raise refuse(file, f"none of its names is in the fleet. It has {listing(unmatched, 3)}; the fleet has {known}.")
    notes.append(
        information(
            "starts-matched",
            "{file} gave the planned start of {outages}, matched by name.",
            file=file,
            outages=counted(len(taken), "outage"),
        )
    )
    if unmatched:
        notes.append(
            warning(
                "starts-unmatched",
                "Warning: these names in {file} are not in the fleet, and were left out: {names}.",
                file=file,
                names=listing(dict.fromkeys(unmatched), 400),
            )
        )
    if idle:
        notes.append(
            warning(
                "starts-idle",
                "Warning: these have a duration of 0, so their starts count for nothing: {names}.",
                names=listing(dict.fromkeys(idle), 400),
            )
        )
    if nearest:
        notes.append(
            information(
                "starts-nearest",
                "Of a machine's several outages, the one that was planned nearest took the start: {names}.",
                names=listing(dict.fromkeys(nearest), 400),
            )
        )
    if again:
        notes.append(
            warning(
                "starts-repeated",
                "Warning: left out {rows} of {file}: an earlier row gave that outage its start.",
                rows=spans("row", again),
                file=file,
            )
        )
    return rows
