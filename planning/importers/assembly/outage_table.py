"""A log as a table of outages in whole periods, each with a window around its dates."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any

from planning.cases import Table
from planning.cases.cells import as_text
from planning.cases.tables import Sheet
from planning.files.dates import first_day_of
from planning.files.limits import refuse
from planning.files.periods import DAYS_IN, period_of, usual_year
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.study_table import within_table
from planning.importers.outages.logs import Log, Outage
from planning.importers.units.unit_rows import Names
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, number, spans

LEEWAY = 8  # weeks either way: an outage stays in its season
MUCH_ROUNDING = 0.1  # of the capacity that is out
BRIEF_KEPT = (
    "brief-kept",
    "Warning: a whole {period} is counted for {count} of less than half a {period}, which understates the reserve.",
)
BRIEF_LEFT_OUT = ("brief-left-out", "Warning: left out {count} of less than half a {period}.")


@dataclass(frozen=True)
class Calendar:
    first: datetime
    period: str
    count: int


@dataclass(frozen=True)
class Stay:
    """The periods for which a unit is out; none, if `last` is before `first`."""

    unit: str
    row: int
    first: int
    last: int
    lost_pct: float
    cut: bool = False  # by an end of the horizon, so that only a part of it is known here
    days: tuple[date, date] | None = None  # its first and last, uncut

    @property
    def duration(self) -> int:
        return self.last - self.first + 1


def _row(stay: Stay, name: str, capacity: float, leeway: int, horizon: int) -> dict[str, Any]:
    """`leeway` is in periods."""
    leeway = 0 if stay.cut else leeway
    return {
        "name": name,
        "unit": stay.unit,
        "capacity_mw": capacity,
        "duration": stay.duration,
        "earliest_start": max(1, stay.first - leeway),
        "latest_end": min(horizon, stay.last + leeway) if stay.duration else horizon,
        "planned_start": stay.first if stay.duration else None,
        "fixed_start": stay.first if stay.cut else None,
        "derate_pct": stay.lost_pct,
    }


def period_in(settings: Mapping[str, Any]) -> str:
    period = as_text(settings.get("period_name")).lower()
    return period if period in ("day", "week", "month") else "week"


def is_brief(outage: Outage, period: str) -> bool:
    return outage.end - outage.start < timedelta(days=DAYS_IN[period] / 2)


def outage_table(
    log: Log, table: Table, settings: Mapping[str, Any], keep_brief: bool = True, weeks: int = LEEWAY
) -> ImportedTable:
    """The horizon is `settings['horizon']` periods, or else a year. Each outage may move by `weeks` either way."""
    notes = list(log.notes)
    if lacking := [outage.row for outage in log.outages if outage.unit not in log.capacities]:
        if len(lacking) == len(log.outages):
            raise refuse(log.file, "no unit has a capacity. Fill in that column, or choose another.")
        sentence = "Warning: left out {rows} of {file}, whose units have no capacity."
        notes.append(warning("no-capacity", sentence, rows=spans("row", lacking), file=log.file))
    outages = [outage for outage in log.outages if outage.unit in log.capacities]
    calendar = _calendar(outages, settings, notes)
    period = calendar.period
    if brief := sum(is_brief(outage, period) for outage in outages):
        code, sentence = BRIEF_KEPT if keep_brief else BRIEF_LEFT_OUT
        notes.append(warning(code, sentence, count=counted(brief, "outage"), period=period))
    kept = [outage for outage in outages if keep_brief or not is_brief(outage, period)]
    stays = _stays(kept, calendar, notes)
    notes += _rounding(kept, log.capacities, calendar)
    leeway = math.ceil(weeks * 7 / DAYS_IN[period])
    names, rows, numbers = Names(log.capacities), [], []
    days: dict[str, tuple[date, date | None]] = {}
    for unit, row in {outage.unit: outage.row for outage in outages}.items():
        own = stays.get(unit) or [Stay(unit, row, 1, 0, 100.0)]
        for stay in own:
            name = names.numbered(unit) if own[1:] else unit
            rows.append(_row(stay, name, log.capacities[unit], leeway, calendar.count))
            if stay.days:
                days[name] = stay.days
        numbers += [stay.row for stay in own]
    within_table(log.file, len(rows), table)
    sentence = (
        "{file} is a log of outages. Its dates are the plan in force. Each outage takes every {period} that it "
        "touches, counted from {first:%Y-%m-%d}. Units that it does not name are not in the fleet."
    )
    notes.append(information("log-read", sentence, file=log.file, period=period, first=calendar.first))
    sentence = "Each outage is assumed free to start up to {periods} earlier or later than planned."
    notes.append(assumption("leeway", sentence, periods=counted(leeway, period)))
    sheet = replace(Sheet.of(rows), file=log.file, row_numbers=numbers, notes=notes)
    dated = {"period_name": period, "first_day": f"{calendar.first:%Y-%m-%d}"}
    return ImportedTable(table.name, sheet, dated, days=days, assumed=("earliest_start", "latest_end"))


def _rounding(outages: list[Outage], capacities: Mapping[str, float], calendar: Calendar) -> Iterator[Note]:
    """Outages that only share a week are counted as out together, which can hide much of the reserve."""

    def mean_mw(by: Calendar) -> float:
        stays = (stay for own in _stays(outages, by, []).values() for stay in own)
        return sum(capacities[stay.unit] * stay.lost_pct / 100 * stay.duration for stay in stays) / by.count

    mw = mean_mw(calendar)
    daily_mw = mean_mw(Calendar(calendar.first, "day", round(calendar.count * DAYS_IN[calendar.period])))
    if mw > (1 + MUCH_ROUNDING) * daily_mw:
        sentence = (
            "Warning: whole {period}s put {mw} MW out on average, where whole days put {daily_mw} MW, so the "
            "reserve is understated. To plan by days, take the load's daily peaks."
        )
        figures = {"mw": number(mw, 3), "daily_mw": number(daily_mw, 3)}
        yield warning("rounded-to-periods", sentence, period=calendar.period, **figures)


def _calendar(outages: list[Outage], settings: Mapping[str, Any], notes: list[Note]) -> Calendar:
    period, year = period_in(settings), usual_year([outage.start for outage in outages])
    count = int(settings.get("horizon") or 365 / DAYS_IN[period])
    first = first_day_of(settings) or datetime(year, 1, 1)
    inside = sum(1 <= period_of(outage.start, first, period) <= count for outage in outages)
    if inside < len(outages) / 20 and first.year != year:
        sentence = (
            "Warning: the load is of {load_year} and the outages of {year}, so they were matched by time of year."
        )
        notes.append(warning("outages-of-other-year", sentence, load_year=first.year, year=year))
        first = datetime(year, first.month, 1) + timedelta(days=first.day - 1)
    return Calendar(first, period, count)


def _stays(outages: list[Outage], calendar: Calendar, notes: list[Note]) -> dict[str, list[Stay]]:
    """Cut to the horizon; and merged where a unit's outages share a period, at the greater loss."""
    stays: dict[str, list[Stay]] = defaultdict(list)
    outside, cut, merged = [], [], []
    for outage in sorted(outages, key=lambda outage: outage.start):
        first, last = (period_of(day, calendar.first, calendar.period) for day in (outage.start, outage.end))
        if last < 1 or first > calendar.count:
            outside.append(outage.row)
        if last < 1 or first > calendar.count or not outage.lost_pct:
            continue
        if is_cut := first < 1 or last > calendar.count:
            cut.append(outage.row)
        days = (outage.start.date(), outage.end.date())
        stay = Stay(outage.unit, outage.row, max(first, 1), min(last, calendar.count), outage.lost_pct, is_cut, days)
        own = stays[outage.unit]
        if own and stay.first <= own[-1].last:
            last, lost = max(own[-1].last, stay.last), max(own[-1].lost_pct, stay.lost_pct)
            earlier = own[-1].days or days
            days = (earlier[0], max(earlier[1], days[1]))
            own[-1] = replace(own[-1], last=last, lost_pct=lost, cut=own[-1].cut or is_cut, days=days)
            merged.append(outage.row)
        else:
            own.append(stay)
    figures = {"horizon": counted(calendar.count, calendar.period), "period": calendar.period}
    harmless = [outage.row for outage in outages if not outage.lost_pct]
    joined = "Merged into an earlier outage of the same unit in the same {period}: {count} ({rows})."
    for rows, make, code, sentence in (
        (outside, warning, "outages-outside", "Warning: left out what lies outside the {horizon}: {count} ({rows})."),
        (cut, information, "outages-cut", "Cut to the {horizon}, and pinned there: {count} ({rows})."),
        (merged, information, "outages-merged", joined),
        (harmless, information, "no-capacity-lost", "Left out, since no capacity is lost: {count} ({rows})."),
    ):
        if rows:
            count = counted(len(rows), "outage")
            notes.append(make(code, sentence, count=count, rows=spans("row", rows, 5), **figures))
    return stays
