"""Issuing a plan: the station sheet, the list of what changed, and a calendar file."""

import io
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any

from planning.cases import Case, CaseError
from planning.files.workbook import Book, writing
from planning.results import Columns, Export, View
from planning.results import drawing as d
from planning.studies.maintenance import in_force
from planning.studies.maintenance.case import ISSUED, TEXT_COLUMNS
from planning.studies.maintenance.dates import day_of, period_holding, why_undated
from planning.studies.maintenance.in_force import Change, Outage
from planning.studies.maintenance.rows import UnitsRow
from planning.studies.maintenance.rules import frozen_start, has_planned_starts, outages_of
from planning.text.words import number, titled

EPOCH = datetime(2020, 1, 1, tzinfo=UTC)


def _text_columns(case: Case) -> list[str]:
    return [name for name in TEXT_COLUMNS if any(getattr(unit, name) for unit in case.rows("units"))]


def _end_headings(case: Case) -> tuple[str, str]:
    """Of dates where the case has them, and else of period numbers."""
    period = case.settings["period_name"]
    return ("First day out", "Last day out") if day_of(case, 1) else (titled("Start", period), titled("End", period))


def _ends(headings: Sequence[str], outages: Sequence[Outage | None]) -> dict[str, list[Any]]:
    firsts = [outage and outage.first for outage in outages]
    lasts = [outage and outage.last for outage in outages]
    return dict(zip(headings, (firsts, lasts)))


def _listing(book: Book, name: str, case: Case, outages: Sequence[Outage], more: Columns) -> None:
    columns = {
        "Name": [outage.name for outage in outages],
        **{text.capitalize(): [outage.labels[text] for outage in outages] for text in _text_columns(case)},
        "Capacity out (MW)": [outage.out_mw for outage in outages],
        **more,
    }
    header = list(columns)
    sheet = book.sheet(name, header, zip(*columns.values()), [28, *(max(14, len(text) + 4) for text in header[1:])])
    sheet.autofilter(0, 0, len(outages), len(header) - 1)


def _calendar_sheet(book: Book, view: View, outages: list[tuple[UnitsRow, int]], moved: set[str]) -> None:
    case = view.case
    count = len(case.rows("periods"))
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
        colour, mark = (d.GREY, "S") if started else (d.CHANGED, "M") if unit.name in moved else (d.PLAN, "X")
        for period in range(max(1, start), min(count + 1, start + unit.duration)):
            sheet.write_string(row, period, mark, fills[colour])
    sheet.write_string(len(rows) + 2, 0, "X: out. M: out, and moved from the plan in force. S: already started.")
    sheet.freeze_panes(1, 1)


def station_sheet(view: View) -> bytes:
    case = view.case
    plan = in_force.proposed(view)
    agreed = in_force.plan_in_force(case)
    moved = {name for name, outage in plan.items() if name in agreed and agreed[name].first != outage.first}
    starts = outages_of(case, view.point.plan)
    starts.sort(key=lambda pair: (pair[0].owner or "", pair[0].plant or "", plan[pair[0].name].first))
    units = [unit for unit, _ in starts]
    outages = [plan[unit.name] for unit in units]
    more = _ends(_end_headings(case), outages)
    if any(unit.unit not in (None, unit.name) for unit in units):
        more["Machine"] = [unit.unit or unit.name for unit in units]
    if any(unit.derate_pct != 100 for unit in units):
        more["Capacity (MW)"] = [unit.capacity_mw for unit in units]
    target = io.BytesIO()
    with writing(target) as book:
        _listing(book, "Outages", case, outages, more)
        _calendar_sheet(book, view, starts, moved)
    return target.getvalue()


def _periods_moved(case: Case, change: Change) -> int | None:
    if change.was is None or change.now is None or type(change.was.first) is not type(change.now.first):
        return None
    days = (change.was.first, change.now.first)
    was, now = (period_holding(case, day) if isinstance(day, date) else day for day in days)
    return int(now - was)


def what_changed(view: View) -> bytes:
    case = view.case
    changes = in_force.changes(view)
    headings = _end_headings(case)
    more = {
        **_ends(headings, [change.now for change in changes]),
        **_ends([f"{heading}, as planned" for heading in headings], [change.was for change in changes]),
        f"Moved by ({case.settings['period_name']}s)": [_periods_moved(case, change) for change in changes],
        "Change": [change.words for change in changes],
    }
    target = io.BytesIO()
    with writing(target) as book:
        _listing(book, "Changes", case, [change.outage for change in changes], more)
    return target.getvalue()


def calendar_file(view: View) -> bytes:
    import icalendar

    plan = in_force.proposed(view)
    now = datetime.now(UTC).replace(microsecond=0)
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//Fuzzy Grid Planner//Outage plan//EN")
    calendar.add("version", "2.0")
    for outage in (plan | in_force.cancelled(view.case, plan)).values():
        if not isinstance(outage.last, date) or outage.last == date.max:
            raise CaseError(f"'{outage.name}' falls outside the calendar.")
        lines = [f"{number(outage.out_mw, 6)} MW out"]
        lines += [f"{name.capitalize()}: {value}" for name, value in outage.labels.items() if value]
        event = icalendar.Event()
        event.add("uid", outage.identifier)
        event.add("dtstamp", now)
        event.add("sequence", int((now - EPOCH).total_seconds()))  # a later file replaces an earlier one's events
        event.add("status", "CONFIRMED" if outage.name in plan else "CANCELLED")
        event.add("summary", outage.name)
        event.add("description", "\n".join(lines))
        event.add("dtstart", outage.first)
        event.add("dtend", outage.last + timedelta(1))
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _without_dates(case: Case) -> str:
    return "" if day_of(case, 1) else f"it needs dates: {why_undated(case)}"


def _without_planned_starts(case: Case) -> str:
    return "" if has_planned_starts(case) or case.rows(ISSUED.name) else "it needs planned starts"


def _without_stations(case: Case) -> str:
    return _without_dates(case) and _without_planned_starts(case)


EXPORTS = (
    Export("Station sheet", "-stations.xlsx", station_sheet, _without_stations),
    Export("What changed", "-changes.xlsx", what_changed, _without_planned_starts),
    Export("Calendar", ".ics", calendar_file, _without_dates),
)
