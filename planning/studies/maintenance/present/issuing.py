"""Issuing a plan: the station sheet, the list of what changed, and a calendar file."""

import hashlib
import io
import json
from datetime import UTC, datetime, timedelta
from typing import Any

from planning.cases import Case, CaseError
from planning.cases.fields import Row
from planning.files.workbook import Book, writing
from planning.results import Export, View
from planning.results import drawing as d
from planning.studies.maintenance.case import TEXT_COLUMNS, frozen_start
from planning.studies.maintenance.dates import day_of, days_out, why_undated
from planning.text.words import number, titled

EPOCH = datetime(2020, 1, 1, tzinfo=UTC)


def _outages(view: View) -> list[tuple[Row, int]]:
    return [(unit, start) for unit, start in zip(view.case.rows("units"), view.point.plan) if unit.duration]


def _moved(unit: Row, start: int) -> bool:
    return unit.planned_start not in (None, start)


def _text_columns(case: Case) -> list[str]:
    return [name for name in TEXT_COLUMNS if any(getattr(unit, name) for unit in case.rows("units"))]


def _listing(book: Book, name: str, view: View, outages: list[tuple[Row, int]], changes: bool) -> Any:
    """With dates where the case has them, and else with period numbers."""
    case, texts, dated = view.case, _text_columns(view.case), day_of(view.case, 1) is not None
    period = case.settings["period_name"]
    ends = ["First day out", "Last day out"] if dated else [titled("Start", period), titled("End", period)]
    header = ["Name", *map(str.capitalize, texts), "Capacity out (MW)", *ends]
    header += [*(f"{end}, as planned" for end in ends), f"Moved by ({period}s)"] * changes
    rows = []
    for unit, start in outages:
        starts = (start, unit.planned_start) if changes else (start,)
        spans = [end for at in starts for end in days_out(case, at, unit.duration) or (at, at + unit.duration - 1)]
        row = [unit.name, *(getattr(unit, text) for text in texts), unit.capacity_mw * unit.derate_pct / 100, *spans]
        rows.append([*row, start - unit.planned_start] if changes else row)
    sheet = book.sheet(name, header, rows, [28, *(max(14, len(heading) + 4) for heading in header[1:])])
    sheet.autofilter(0, 0, len(rows), len(header) - 1)
    return sheet


def _grid(book: Book, view: View, outages: list[tuple[Row, int]]) -> None:
    case, count = view.case, len(view.case.rows("periods"))
    periods = [str(day_of(case, period) or period) for period in range(1, count + 1)]
    totals = [["Capacity out (MW)", *view.point.detail.out_mw], ["Reserve (MW)", *view.point.detail.reserve_mw]]
    rows = [*([unit.name] for unit, _ in outages), *totals]
    sheet = book.sheet("Calendar", ["Name", *periods], rows, [28, *[3] * count])
    upright = book.workbook.add_format({"rotation": 90, "num_format": "0", "align": "center"})
    for row, cells in ((0, periods), *enumerate((total[1:] for total in totals), len(outages) + 1)):
        sheet.set_row(row, 62)
        sheet.write_row(row, 1, cells, upright)
    fills = {
        colour: book.workbook.add_format({"bg_color": colour, "align": "center"})
        for colour in (d.PLAN, d.CHANGED, d.GREY)
    }
    for row, (unit, start) in enumerate(outages, 1):
        started = frozen_start(unit, case.settings["today"]) is not None
        colour, mark = (d.GREY, "S") if started else (d.CHANGED, "M") if _moved(unit, start) else (d.PLAN, "X")
        for period in range(max(1, start), min(count + 1, start + unit.duration)):
            sheet.write_string(row, period, mark, fills[colour])
    sheet.write_string(len(rows) + 2, 0, "X: out. M: out, and moved from the plan in force. S: already started.")
    sheet.freeze_panes(1, 1)


def station_sheet(view: View) -> bytes:
    texts, target = _text_columns(view.case), io.BytesIO()
    by = [name for name in ("owner", "plant") if name in texts]
    outages = sorted(_outages(view), key=lambda pair: ([getattr(pair[0], name) or "" for name in by], pair[1]))
    with writing(target) as book:
        _listing(book, "Outages", view, outages, changes=False)
        _grid(book, view, outages)
    return target.getvalue()


def what_changed(view: View) -> bytes:
    target = io.BytesIO()
    with writing(target) as book:
        _listing(book, "Changes", view, [pair for pair in _outages(view) if _moved(*pair)], changes=True)
    return target.getvalue()


def _identifier(case: Case, unit: Row) -> str:
    """From what tells one generator from another, and from nothing that re-planning changes.

    A calendar then moves the event and adds no twin, and another station's 'Unit 1' does not overwrite it.
    """
    parts = [str(day_of(case, 1)), unit.name, unit.plant, unit.owner, unit.region, unit.capacity_mw]
    return f"{hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]}@fuzzy-grid-planner"


def calendar_file(view: View) -> bytes:
    import icalendar

    case, now, calendar = view.case, datetime.now(UTC).replace(microsecond=0), icalendar.Calendar()
    calendar.add("prodid", "-//Fuzzy Grid Planner//Outage plan//EN")
    calendar.add("version", "2.0")
    for unit, start in _outages(view):
        if (days := days_out(case, start, unit.duration)) is None:
            raise CaseError(f"'{unit.name}' falls outside the calendar.")
        lines = [f"{number(unit.capacity_mw * unit.derate_pct / 100, 6)} MW out"]
        lines += [f"{name.capitalize()}: {value}" for name in TEXT_COLUMNS if (value := getattr(unit, name))]
        event = icalendar.Event()
        event.add("uid", _identifier(case, unit))
        event.add("dtstamp", now)
        event.add("sequence", int((now - EPOCH).total_seconds()))  # a later file replaces an earlier one's events
        event.add("summary", unit.name)
        event.add("description", "\n".join(lines))
        event.add("dtstart", days[0])
        event.add("dtend", days[1] + timedelta(1))
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _without_dates(case: Case) -> str:
    return "" if day_of(case, 1) else f"it needs dates: {why_undated(case)}"


def _without_planned_starts(case: Case) -> str:
    return "" if any(unit.planned_start is not None for unit in case.rows("units")) else "it needs planned starts"


def _without_stations(case: Case) -> str:
    return _without_dates(case) and _without_planned_starts(case)


EXPORTS = (
    Export("Station sheet", "-stations.xlsx", station_sheet, _without_stations),
    Export("What changed", "-changes.xlsx", what_changed, _without_planned_starts, compares=True),
    Export("Calendar", ".ics", calendar_file, _without_dates),
)
