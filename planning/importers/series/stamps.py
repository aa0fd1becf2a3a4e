"""When each row of a series begins, from the columns that are said to tell the time."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from planning.cases.cells import as_text, is_blank
from planning.files.columns import key_of
from planning.files.dates import AmbiguousDates, clock, moment, moments
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.importers.series.time_series import DAY, HOUR, UNDATED_START, is_clock_change
from planning.text.notes import Note, information, warning
from planning.text.words import spans

DAY_COLUMNS = (24, 25, 48, 96)  # a 25th holds the extra hour of the day on which clocks go back
PACKED = re.compile(r"\d{8}:\d{4}")  # as PVGIS writes its stamps
_INTERVALS = (24, 48, 96, 288)  # in a day
_ENDING = re.compile(r"(?i:ending|^he$|\bend(\b|_?time)|_end\b)|[a-z]End\b|종료|終了")
_AEMO = ("settlementdate", "interval_datetime")  # its stamps end their intervals
_STARTING = re.compile(r"(?i)start|begin|local.time$")
_CLOCK = re.compile(
    r"(?i)\s*(오전|오후|HE?|hour)?\s*\d{1,2}\s*(:\d\d|[h시時时点]|[ap]m|[-–~]\s*\d\d?\s*$)|\s*HE?\s*\d\d?$"
)
_COUNT = re.compile(r"(?i)(\d{1,4})(?:[.,]0+)?\s*[abx*]?")  # a letter marks the repeated hour
_COUNTED = {  # what a heading may count, in seconds
    r"half.?h": 1800,
    r"quarter.?h|viertelst": 900,
    r"^min(ute)?s?$|time.*\bmin(ute)?s?\b": 60,
    r"^sec(ond)?s?$|time.*\b(s|sec(ond)?s?)\b": 1,
    r"^(days?|tag|doy|day of year|일)$": 86_400,
}
_PARTS = (
    ("year", "년", "연도", "jahr", "année", "año", "ano", "anno", "jaar", "rok", "år", "год", "年"),
    ("month", "월", "monat", "mois", "mes", "mês", "mese", "maand", "miesiąc", "månad", "месяц", "月"),
    ("day", "일", "tag", "jour", "día", "dia", "giorno", "dag", "dzień", "день", "日"),
)


@dataclass(frozen=True)
class Stamps:
    """A time for each row of `layout`; or, where `slots` names the columns of a day, for each row and slot."""

    layout: Layout
    times: Sequence[datetime]
    dated: bool
    ending: bool | None = None  # whether each stamp is the end of its interval, if the file says
    slots: Sequence[int] = ()
    is_counted: bool = False  # each value's place gives its start, so there is no stamp to mark anything


def read_stamps(layout: Layout, columns: list[int], values: list[int], dates: str, notes: list[Note]) -> Stamps:
    """`values` are the hours of a day if there are as many as a day has, and the time columns give only dates."""
    if lost := layout.lost_row(columns):
        raise lost
    at = next((index for index in columns if holds_stamps(layout, index)), None)
    if at is None and (headed := with_heading_dates(layout)) is not layout:
        notes.append(information("dates-from-headings", "Each row's date was taken from the heading above it."))
        at = len(layout.header)
        layout = headed
    if at is not None:
        read = _moments(layout, at, dates)
        within = [index for index in columns if not holds_stamps(layout, index)]
        dated = True
    elif len(columns) > 1:
        read, within, dated = _days_from_parts(layout, columns)
        at = columns[0]
    else:
        return _undated(layout.with_unknown_rows(), columns, notes)  # without those rows, later hours would move up
    layout, days = _dated_rows(layout, read, at, within, values, notes)
    if within:
        times, ending = _within_days(layout, within, [datetime.combine(day, time()) for day in days])
        return Stamps(layout, times, dated, ending)
    if len(values) in DAY_COLUMNS and are_midnights(days):
        step = DAY / (24 if len(values) == 25 else len(values))
        times = [day + min(slot * step, DAY - step) for day in days for slot in range(len(values))]
        return Stamps(layout, times, dated, False, _in_order_of_time(layout, values), is_counted=True)
    texts = [cell for cell in layout.column(at)[:200] if isinstance(cell, str) and " - " not in cell]
    is_aemo = layout.header[at].lower() in _AEMO and not are_midnights(days)
    if is_aemo or _ENDING.search(layout.header[at]) or any(re.search(r"[ T]24(:00|시)(?!.*-)", text) for text in texts):
        return Stamps(layout, days, dated, True)
    return Stamps(layout, days, dated, False if _STARTING.search(layout.header[at]) else None)


def usual_step(times: np.ndarray) -> timedelta:
    """The commonest between neighbours in time, whatever the order of the rows. It is zero if all are the same."""
    steps, counts = np.unique(np.diff(np.unique(times)), return_counts=True)
    return steps[counts.argmax()].item() if len(steps) else timedelta()


def is_date(cell: Any, serial: bool = False) -> bool:
    return any(moment(cell, day_first, serial) for day_first in (True, False))


def holds_stamps(layout: Layout, index: int, serial: bool = True) -> bool:
    filled = [row[index] for row in layout.rows[:30] if not is_blank(row[index])]
    return sum(is_date(cell, serial) for cell in filled) > 0.8 * len(filled)


def are_midnights(times: Iterable[datetime]) -> bool:
    return all(each.time() == time() for each in times)


def date_parts(layout: Layout, among: Sequence[int]) -> list[int | None]:
    """The columns that are headed year, month and day."""
    return [next((index for index in among if key_of(layout.header[index]) in words), None) for words in _PARTS]


def with_heading_dates(layout: Layout) -> Layout:
    """Where the date stands only in a row of its own above each day, it becomes the last column."""

    def date_in(cell: Any) -> Any:
        if isinstance(cell, str) and not is_date(cell):
            found = re.search(r"\d{1,4}\W{1,2}\w{1,9}\W{1,2}\d{1,4}.*|\d{4}[年년].*", cell[:100])
            cell = found and found[0]
        return cell if is_date(cell) else None

    def lone_date(row: list[Any]) -> Any:
        cells = [cell for cell in row if not is_blank(cell)]
        return date_in(cells[0]) if len(cells) == 1 < len(row) else None

    sample = [row for row in layout.rows[:30] if not lone_date(row)]
    if len(sample) < 12 or any(map(is_date, sample[0])):
        return layout
    heads = list(map(lone_date, layout.rows))
    first = heads[0] or next(filter(None, map(date_in, reversed(layout.titles))), None)
    if not first or not any(heads):
        return layout
    days: Iterable[Any] = accumulate([first, *heads[1:]], lambda day, head: head or day)
    dated = replace(layout, header=[*layout.header, "Date"], rows=[[*row, day] for row, day in zip(layout.rows, days)])
    return dated.only([place for place, head in enumerate(heads) if not head])


def _moments(layout: Layout, index: int, dates: str) -> list[datetime | None]:
    cells = layout.column(index)
    if PACKED.fullmatch(as_text(cells[0])):
        cells = [as_text(cell).replace(":", " ") for cell in cells]
    try:
        return moments(cells, dates, True, in_sequence=True)
    except AmbiguousDates as error:
        raise refuse(layout.file, str(error)) from None


def _days_from_parts(layout: Layout, columns: list[int]) -> tuple[list[datetime | None], list[int], bool]:
    """Each row's day, the columns left to tell the time within it, and whether the year is given."""

    def whole(index: int) -> list[str]:
        return [as_text(cell).strip().removesuffix(".0") for cell in layout.column(index)]

    year, month, day = date_parts(layout, columns)
    if year is None:
        year = next((index for index in columns if (as_number(layout.rows[0][index]) or 0) > 1900), None)
    rest = [index for index in columns if index not in (year, month, day)]
    if len(rest) < (month is None) + (day is None):
        raise refuse(layout.file, "the time columns give no date. Choose one of dates, or a year, a month and a day.")
    month = rest.pop(0) if month is None else month  # with no such headings, they are taken in this order
    day = rest.pop(0) if day is None else day
    days = list(map("-".join, zip(whole(month), whole(day))))
    any_year = 2004 if {"2-29", "02-29"} & set(days) else UNDATED_START.year
    years = [str(any_year)] * len(days) if year is None else whole(year)
    return [moment(f"{own}-{text}", True) for own, text in zip(years, days)], rest, year is not None


def counted_span(heading: str) -> timedelta | None:
    """What a column of numbers counts, if its heading names a span other than the hour."""
    words = heading.casefold().replace("_", " ").strip()
    return next((timedelta(seconds=span) for named, span in _COUNTED.items() if re.search(named, words)), None)


def _undated(layout: Layout, columns: list[int], notes: list[Note]) -> Stamps:
    """By a column of clock times, or of counted hours or other spans; or else each row is an hour."""
    cells = layout.column(columns[0]) if columns else []
    notes.append(information("undated", "The file has no dates, so it was taken to begin at the start of a year."))
    if are_clocks(cells):
        clocks, ending = _within_days(layout, columns, [UNDATED_START] * len(cells))
        days = accumulate((later < earlier for earlier, later in pairwise(clocks)), initial=0)
        return Stamps(layout, [own + day * DAY for own, day in zip(clocks, days)], False, ending)
    span = (counted_span(layout.header[columns[0]]) if columns else None) or HOUR
    hours = [hour for cell in cells if (n := as_number(cell)) is not None and abs(hour := n * (span / HOUR)) < 1e6]
    if len(hours) < len(cells):
        raise refuse(layout.file, "this holds no dates, clock times or counted hours.", column=layout.names[columns[0]])
    if not hours or (hours != sorted(hours) and len(set(hours)) < len(hours)):
        hours = list(range(len(layout.rows)))
        notes.append(information("row-an-hour", "Each row was taken as one hour."))
        if skipped := [above + 1 for above, below in pairwise(layout.row_numbers) if below > above + 1]:
            sentence = "Warning: {rows} had no value, so the later hours moved up."
            notes.append(warning("hours-moved-up", sentence, rows=spans("row", skipped, 4)))
    first = min(hours)
    return Stamps(layout, [UNDATED_START + (hour - first) * HOUR for hour in hours], False, False, is_counted=True)


def _dated_rows(
    layout: Layout, read: list[datetime | None], at: int, within: list[int], values: list[int], notes: list[Note]
) -> tuple[Layout, list[datetime]]:
    """Without the rows of words between the days."""
    days: dict[int, datetime] = {}
    last = None
    for place, (day, row) in enumerate(zip(read, layout.rows)):
        if within and is_blank(row[at]):
            day = last  # the date is written once a day
        last = day or last
        timeless = day is None or (within and not re.search(r"\d", as_text(row[within[0]])))
        if timeless and all(as_number(row[index]) is None for index in values):
            continue
        if day is None:
            message = f"this row has no date that can be read: '{as_text(row[at])[:40]}'. Write it as 2024-01-31."
            raise refuse(layout.file, message, layout.row_numbers[place], layout.header[at])
        days[place] = day
    if not days:
        raise refuse(layout.file, "no row has both a time and a figure.")
    if left := [number for place, number in enumerate(layout.row_numbers) if place not in days]:
        sentence = "Left out {rows}, with no time and no figure."
        notes.append(information("rows-timeless", sentence, rows=spans("row", left, 4)))
    return layout.only(list(days)), list(days.values())


def _in_order_of_time(layout: Layout, slots: list[int]) -> list[int]:
    """A day's columns by the hours that head them. A last column of 00:00 is the end of the day."""
    times = [own for index in slots if (own := clock(layout.header[index])) is not None]
    if len(set(times)) < len(slots) or (times[:-1] == sorted(times[:-1]) and not times[-1]):
        return slots
    return [index for _, index in sorted(zip(times, slots))]


def are_clocks(cells: Sequence[Any]) -> bool:
    fit = sum(clock(c) is not None and (not isinstance(c, str) or bool(_CLOCK.match(c))) for c in cells)
    return fit > 0.9 * len(cells)


def _count(cell: Any) -> int | None:
    found = _COUNT.fullmatch(as_text(cell).strip())
    return int(found[1]) if found else None


def counts_a_day(cells: Sequence[Any]) -> bool:
    if not cells or _count(cells[0]) is None:
        return False
    seen = {count for cell in set(cells) if (count := _count(cell)) is not None}
    whole = min(seen) <= 1 and len(seen) == max(seen) - min(seen) + 1
    return whole and any(size <= len(seen) <= size + size // 24 for size in _INTERVALS)


def since_midnight(cell: Any) -> timedelta | None:
    if type(cell) is date and cell.year < 1905:  # how a spreadsheet keeps 24:00
        return DAY
    if isinstance(cell, str) and re.fullmatch(r"\s*0[.,]\d{3,}\s*", cell):
        cell = float(cell.replace(",", "."))
    if isinstance(cell, int | float) and 0 <= cell <= 1:  # a spreadsheet's share of a day
        return timedelta(minutes=round(cell * 1440))
    return timedelta() if (_count(cell) or 9999) <= 2400 and clock(cell) is None else clock(cell)


def parts_of_hours(cells: Sequence[Any]) -> list[timedelta] | None:
    """If these are minutes, or numbered parts of the hour: how far into its hour each begins."""
    counts = [count for cell in cells if (count := _count(cell)) is not None]
    seen = sorted(set(counts))
    if len(counts) < len(cells) or len(seen) not in (1, 2, 4, 6, 12):
        return None
    step = 60 // len(seen)
    if seen not in (list(range(0, 60, step)), list(range(step, 61, step)), list(range(1, len(seen) + 1))):
        return None
    return [timedelta(minutes=step * seen.index(count)) for count in counts]


def _within_days(layout: Layout, columns: list[int], days: list[datetime]) -> tuple[list[datetime], bool | None]:
    """Each row's time, and whether it ends its interval, if the file says. A second column has parts of the hour."""
    cells = layout.column(columns[0])
    heading = layout.header[columns[0]]
    counts = [count for cell in cells if (count := _count(cell)) is not None]
    numbered = len(counts) > 0.9 * len(cells)
    read = [_count(cell) if numbered else since_midnight(cell) for cell in cells]
    for value, cell, number in zip(read, cells, layout.row_numbers):
        if value is None or (isinstance(value, int) and value > 2400):
            message = f"'{as_text(cell)[:40]}' is no time of day. Write it as in the other rows."
            raise refuse(layout.file, message, number, heading)
    ending = bool(_ENDING.search(heading))
    if not numbered or max(counts) >= 2300:  # clock times, with or without their colon
        offsets = [timedelta(hours=own // 100, minutes=own % 100) if isinstance(own, int) else own for own in read]
        times = [day + (offset or timedelta()) for day, offset in zip(days, offsets)]
        return times, ending or any(own >= day + DAY for own, day in zip(times, days)) or None
    size = min(_INTERVALS, key=lambda size: abs(size - max(counts)))
    first = int(min(counts) == 1 or (min(counts) > 1 and max(counts) >= size))
    starts = _numbered([count - first for count in counts], days, size)
    if len(columns) == 1:
        return [start + first * DAY / size for start in starts], ending or first == 1 or None
    minutes = parts_of_hours(layout.column(columns[1]))
    if minutes is None or size != 24:
        raise refuse(layout.file, "this holds no parts of an hour.", column=layout.names[columns[1]])
    return [start + minute for start, minute in zip(starts, minutes)], False


def _numbered(places: list[int], days: list[datetime], size: int) -> list[datetime]:
    """Intervals are numbered as they are lived, so after a change of the clocks they are an hour off the clock."""
    an_hour = size // 24
    seen: dict[datetime, dict[int, None]] = {}
    for day, place in zip(days, places):
        seen.setdefault(day, {})[place] = None
    last = max(seen)
    moved = {}
    for day in (day for day in seen if is_clock_change(day + 2 * HOUR)):
        order = list(seen[day])
        if max(order) >= size:
            # Some operators put the extra hour where it was lived, and call it 25.
            in_place = order[0] == 0 and order[-1] == size - 1 and len(order) == size + an_hour
            for rank, place in enumerate(order) if in_place else zip(order, order):
                moved[day, place] = rank - an_hour if rank >= 3 * an_hour else rank
        elif len(order) == max(order) + 1 == size - an_hour and (day != last or day.weekday() == 6):
            moved |= {(day, place): place + an_hour for place in order if place >= 2 * an_hour}
    # Any other interval past the end of its day comes twice, and is refused as that.
    return [day + moved.get((day, place), min(place, size - 1)) * DAY / size for day, place in zip(days, places)]
