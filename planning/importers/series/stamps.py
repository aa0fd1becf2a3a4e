"""When each row of a series begins, from the columns that are said to tell the time."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import accumulate, pairwise
from typing import Any

from planning.cases.cells import as_text, is_blank
from planning.files.columns import Conventions, key_of
from planning.files.dates import AmbiguousDates, clock, moment, moments
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.importers.series.time_of_day import DAY, HOUR, are_clocks, within_days
from planning.importers.series.time_series import UNDATED_START
from planning.text.notes import Note, information, warning
from planning.text.words import spans

DAY_COLUMNS = (24, 25, 48, 96)
PACKED = re.compile(r"\d{8}:\d{4}")  # as PVGIS writes its stamps
_ENDING = re.compile(r"(?i)ending|^he$|\bend\b|_end\b|종료|終了")
_STARTING = re.compile(r"(?i)start|begin|local.time$")
_PARTS = (
    ("year", "년", "연도", "jahr", "année", "año", "ano", "anno", "jaar", "rok", "år", "год", "年"),
    ("month", "월", "monat", "mois", "mes", "mês", "mese", "maand", "miesiąc", "månad", "месяц", "月"),
    ("day", "일", "tag", "jour", "día", "dia", "giorno", "dag", "dzień", "день", "日"),
)


@dataclass(frozen=True)
class Stamps:
    """One for each row; or, where `slots` names the columns of a day, one for each row and slot."""

    times: list[datetime]
    dated: bool
    ending: bool | None = None  # whether each stamp is the end of its interval, if the file says
    slots: Sequence[int] = ()


def is_date(cell: Any, serial: bool = False) -> bool:
    return any(moment(cell, day_first, serial) for day_first in (True, False))


def holds_dates(layout: Layout, index: int, serial: bool = True) -> bool:
    filled = [row[index] for row in layout.rows[:30] if not is_blank(row[index])]
    return sum(is_date(cell, serial) for cell in filled) > 0.8 * len(filled)


def date_parts(layout: Layout, among: Sequence[int]) -> list[int | None]:
    """The columns that are headed year, month and day."""
    return [next((index for index in among if key_of(layout.header[index]) in words), None) for words in _PARTS]


def read_stamps(
    layout: Layout, columns: list[int], values: list[int], conventions: Conventions
) -> tuple[Layout, Stamps]:
    """The layout without the heading rows between its days, and the times of the rows that are left.

    `values` are the hours of a day if there are as many as a day has, and the time columns give only dates.
    """
    if lost := layout.lost_row(columns):
        raise lost
    at = next((index for index in columns if holds_dates(layout, index)), None)
    if at is None and (headed := with_heading_dates(layout)) is not layout:
        layout, at = headed, len(layout.header)
    if at is not None:
        read, dated = _moments(layout, at, conventions), True
        within = [index for index in columns if index != at and not holds_dates(layout, index)]
    elif len(columns) > 1:
        read, within, dated = _days_from_parts(layout, columns)
        at = columns[0]
    else:
        return _undated(layout, columns)
    layout, days = _dated_rows(layout, read, at, within, values)
    if within:
        midnights = [datetime.combine(day.date(), datetime.min.time()) for day in days]
        times, ending = within_days(layout, within, midnights)
        return layout, Stamps(times, dated, ending)
    if len(values) in DAY_COLUMNS and all(day.time() == datetime.min.time() for day in days):
        step = DAY / (24 if len(values) == 25 else len(values))
        # A 25th column holds the extra hour of the day on which clocks go back.
        times = [day + min(slot * step, DAY - step) for day in days for slot in range(len(values))]
        return layout, Stamps(times, dated, False, _in_order_of_time(layout, values))
    texts = [cell for cell in layout.column(at)[:200] if isinstance(cell, str) and " - " not in cell]
    if _ENDING.search(layout.header[at]) or any(re.search(r"[ T]24(:00|시)(?!.*-)", text) for text in texts):
        return layout, Stamps(days, dated, True)
    return layout, Stamps(days, dated, False if _STARTING.search(layout.header[at]) else None)


def _moments(layout: Layout, index: int, conventions: Conventions) -> list[datetime | None]:
    cells = layout.column(index)
    if PACKED.fullmatch(as_text(cells[0])):
        cells = [as_text(cell).replace(":", " ") for cell in cells]
    try:
        return moments(cells, conventions.dates, True, in_sequence=True)
    except AmbiguousDates as error:
        raise refuse(layout.file, str(error)) from None


def _days_from_parts(layout: Layout, columns: list[int]) -> tuple[list[datetime | None], list[int], bool]:
    """Each row's day, the columns left to tell the time within it, and whether the year is given.

    Columns that are not headed month and day are taken in that order.
    """
    year, month, day = date_parts(layout, columns)
    if year is None:
        year = next((index for index in columns if (as_number(layout.rows[0][index]) or 0) > 1900), None)
    rest = [index for index in columns if index not in (year, month, day)]
    if len(rest) < (month is None) + (day is None):
        raise refuse(layout.file, "the time columns give no date. Choose one of dates, or a year, a month and a day.")
    month = rest.pop(0) if month is None else month
    day = rest.pop(0) if day is None else day
    days = [f"{_whole(row[month])}-{_whole(row[day])}" for row in layout.rows]
    any_year = 2004 if {"2-29", "02-29"} & set(days) else UNDATED_START.year
    years = [any_year] * len(days) if year is None else layout.column(year)
    return [moment(f"{_whole(own)}-{text}", True) for own, text in zip(years, days)], rest, year is not None


def _whole(cell: Any) -> str:
    return as_text(cell).strip().removesuffix(".0")


def _undated(layout: Layout, columns: list[int]) -> tuple[Layout, Stamps]:
    """By a column of clock times, or of counted hours; or else each row is an hour."""
    layout = layout.with_unknown_rows()  # without them, later hours would move up
    cells = layout.column(columns[0]) if columns else []
    notes = [information("undated", "The file has no dates, so it was taken to begin at the start of a year.")]
    if are_clocks(cells):
        clocks, ending = within_days(layout, columns, [UNDATED_START] * len(cells))
        days = accumulate((later < earlier for earlier, later in pairwise(clocks)), initial=0)
        stamps = Stamps([time + day * DAY for time, day in zip(clocks, days)], False, ending)
        return _noted(layout, notes), stamps
    hours = [hour for cell in cells if (hour := as_number(cell)) is not None and abs(hour) < 1e6]
    if len(hours) < len(cells):
        raise refuse(layout.file, "this holds no dates, clock times or counted hours.", column=layout.names[columns[0]])
    if not hours or (hours != sorted(hours) and len(set(hours)) < len(hours)):
        hours = list(range(len(layout.rows)))
        notes.append(information("row-an-hour", "Each row was taken as one hour."))
        if skipped := [above + 1 for above, below in pairwise(layout.row_numbers) if below > above + 1]:
            sentence = "Warning: {rows} had no value, so the later hours moved up."
            notes.append(warning("hours-moved-up", sentence, rows=spans("row", skipped, 4)))
    first = min(hours)
    return _noted(layout, notes), Stamps([UNDATED_START + (hour - first) * HOUR for hour in hours], False, False)


def _noted(layout: Layout, notes: list[Note]) -> Layout:
    return replace(layout, notes=[*layout.notes, *notes])


def _dated_rows(
    layout: Layout, read: list[datetime | None], at: int, within: list[int], values: list[int]
) -> tuple[Layout, list[datetime]]:
    kept, days, last = [], [], None
    for place, (day, row) in enumerate(zip(read, layout.rows)):
        if day is None and within and is_blank(row[at]):
            day = last  # the date is written once a day
        last = day or last
        timeless = day is None or (within and not re.search(r"\d", as_text(row[within[0]])))
        if timeless and all(as_number(row[index]) is None for index in values):
            continue
        if day is None:
            message = f"this row has no date that can be read: '{as_text(row[at])[:40]}'. Write it as 2024-01-31."
            raise refuse(layout.file, message, layout.row_numbers[place], layout.header[at])
        kept.append(place)
        days.append(day)
    if not kept:
        raise refuse(layout.file, "no row has both a time and a figure.")
    if left := set(layout.row_numbers) - {layout.row_numbers[place] for place in kept}:
        note = information("rows-timeless", "Left out {rows}, with no time and no figure.", rows=spans("row", left, 4))
        layout = _noted(layout.only(kept), [note])
    return layout, days


def _date_in(cell: Any) -> Any:
    if isinstance(cell, str):
        found = re.search(r"\d{1,4}\W{1,2}\w{1,9}\W{1,2}\d{1,4}.*|\d{4}[年년].*", cell[:100])
        cell = cell if is_date(cell) or not found else found[0]
    return cell if is_date(cell) else None


def with_heading_dates(layout: Layout) -> Layout:
    """Where the date stands only in a row of its own above each day, it becomes the last column."""

    def lone_date(row: list[Any]) -> Any:
        cells = [cell for cell in row if not is_blank(cell)]
        return _date_in(cells[0]) if len(cells) == 1 < len(row) else None

    sample = [row for row in layout.rows[:30] if not lone_date(row)]
    if len(sample) < 12 or any(is_date(cell) for cell in sample[0]):
        return layout
    day = next(filter(None, map(_date_in, reversed(layout.titles))), None)
    heads = [lone_date(row) for row in layout.rows]
    if not any(heads) or not (day or heads[0]):
        return layout
    rows, numbers = [], []
    for head, row, number in zip(heads, layout.rows, layout.row_numbers):
        day = head or day
        if not head:
            rows.append([*row, day])
            numbers.append(number)
    note = information("dates-from-headings", "Each row's date was taken from the heading above it.")
    return _noted(replace(layout, header=[*layout.header, "Date"], rows=rows, row_numbers=numbers), [note])


def _in_order_of_time(layout: Layout, slots: list[int]) -> list[int]:
    """A day's columns by the hours that head them. A last column of 00:00 is the end of the day."""
    times = [time for index in slots if (time := clock(layout.header[index])) is not None]
    if len(set(times)) < len(slots) or (times[:-1] == sorted(times[:-1]) and not times[-1]):
        return slots
    return [index for _, index in sorted(zip(times, slots))]


def usual_step(times: list[datetime]) -> timedelta | None:
    steps = Counter(abs(two - one) for one, two in pairwise(times) if two != one)
    return min(steps, key=lambda step: (-steps[step], step)) if steps else None
