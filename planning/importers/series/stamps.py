"""When each row of a series begins. Layouts: one time column; a date and an hour; or one row a day."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from planning.cases.cells import as_text, is_blank
from planning.files.columns import Conventions, key_of
from planning.files.dates import AmbiguousDates, clock, moment, moments
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.importers.series.time_of_day import DAY, ENDING, time_column, within_days
from planning.text.notes import information
from planning.text.words import spans

_TIMELIKE = re.compile(r"(?i)time|dat[aeu]|zeit|hour|stamp|fecha|tarih|дата|일시|날짜|일자|시간|日付|日時|日期|时间")
_NOT_THE_START = re.compile(r"(?i)utc|gmt|\bend|\bto\b|publish|creat|updat|issue")
_PARTS = (
    ("year", "년", "연도", "jahr", "année", "año", "ano", "anno", "jaar", "rok", "år", "год", "年"),
    ("month", "월", "monat", "mois", "mes", "mês", "mese", "maand", "miesiąc", "månad", "месяц", "月"),
    ("day", "일", "tag", "jour", "día", "dia", "giorno", "dag", "dzień", "день", "日"),
)
_SLOT = re.compile(
    r"(?i)(he?|hr|hour( ending)?|p|period|hora|heure|stunde|ora)?[ _]*"
    r"(\d{1,2})(:\d\d){0,2}\s*(시|時|时|点|h|[ap]m)?(\s*[-~–].*|\s*\(.*\))?"
)


@dataclass(frozen=True)
class Stamps:
    """One for each row; or, where `slots` names the columns of a day, one for each row and slot."""

    times: list[datetime]
    used: frozenset[int]  # the columns that tell the time
    slots: list[int]
    ending: bool  # each stamp is the end of its interval


def find_stamps(layout: Layout, conventions: Conventions) -> Stamps | None:
    return dated_rows(layout, conventions)[1]


def dated_rows(layout: Layout, conventions: Conventions) -> tuple[Layout, Stamps | None]:
    """The layout without the heading rows between its days, and the times of the rows that are left."""
    given, layout = layout, _days_from_headings(layout)
    try:
        dated = _dates(layout, conventions)
    except AmbiguousDates as error:
        raise refuse(layout.file, str(error)) from None
    if dated is None:
        return given, None
    read, used = dated
    slots, at = _slots(layout), min(used)
    by_day = not slots and all(day.time() == datetime.min.time() for day in read if day)
    within = time_column(layout, used) if by_day else None
    kept, days, last = [], [], None
    for place, (day, row) in enumerate(zip(read, layout.rows)):
        if day is None and within is not None and is_blank(row[at]):
            day = last  # the date is written once a day
        last = day or last
        timeless = day is None or (within is not None and not re.search(r"\d", as_text(row[within])))
        if timeless and all(as_number(cell) is None for index, cell in enumerate(row) if index not in used):
            continue
        if day is None:
            message = f"this row has no date that can be read: '{as_text(row[at])[:40]}'. Write it as 2024-01-31."
            raise refuse(layout.file, message, layout.row_numbers[place], layout.header[at])
        kept.append(place)
        days.append(day)
    if not kept:
        return given, None
    if len(kept) < len(read):
        left = spans("row", set(layout.row_numbers) - {layout.row_numbers[place] for place in kept}, 4)
        layout = replace(
            layout.only(kept),
            notes=[
                *layout.notes,
                information("rows-timeless", "Left out {rows}, with no time and no figure.", rows=left),
            ],
        )
    if slots:
        step = DAY / (24 if len(slots) == 25 else len(slots))
        # A 25th column holds the extra hour of the day on which clocks go back.
        times = [day + min(slot * step, DAY - step) for day in days for slot in range(len(slots))]
        return layout, Stamps(times, frozenset(used), slots, False)
    if within is not None:
        times, columns, ending = within_days(layout, within, days)
        return layout, Stamps(times, frozenset(used | columns), [], ending)
    ending = any(ENDING.search(layout.header[index]) for index in used) or any(
        re.search(r"[ T]24(:00|시)(?!.*-)", cell) and " - " not in cell
        for cell in layout.column(at)[:200]
        if isinstance(cell, str)
    )
    return layout, Stamps(days, frozenset(used), [], ending)


def _date_in(cell: Any) -> Any:
    if isinstance(cell, str):
        found = re.search(r"\d{1,4}\W{1,2}\w{1,9}\W{1,2}\d{1,4}.*|\d{4}[年년].*", cell[:100])
        cell = cell if _is_date(cell) or not found else found[0]
    return cell if _is_date(cell) else None


def _is_date(cell: Any, serial: bool = False) -> bool:
    return any(moment(cell, day_first, serial) for day_first in (True, False))


def _days_from_headings(layout: Layout) -> Layout:
    """Where the date stands only in a row of its own above each day, it becomes a column."""

    def lone_date(row: list[Any]) -> Any:
        cells = [cell for cell in row if not is_blank(cell)]
        return _date_in(cells[0]) if len(cells) == 1 < len(row) else None

    sample = [row for row in layout.rows[:30] if not lone_date(row)]
    if len(sample) < 12 or any(_is_date(cell) for cell in sample[0]):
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
    notes = [*layout.notes, information("dates-from-headings", "Each row's date was taken from the heading above it.")]
    return replace(layout, header=[*layout.header, "Date"], rows=rows, row_numbers=numbers, notes=notes)


def _dates(layout: Layout, conventions: Conventions) -> tuple[list[datetime | None], set[int]] | None:
    keys, dated = [key_of(heading) for heading in layout.header], []
    for index, heading in enumerate(layout.header):
        serial, sample = bool(_TIMELIKE.search(heading)), [row[index] for row in layout.rows[:30]]
        filled = [cell for cell in sample if not is_blank(cell)]
        sparse = len(filled) < 0.8 * len(sample)
        if sum(_is_date(cell, serial) for cell in filled) <= 0.8 * len(filled):
            continue
        if not sparse or (index < 2 and not is_blank(sample[0]) and time_column(layout, {index}) is not None):
            dated.append((sparse, bool(_NOT_THE_START.search(heading)), index, serial))
    if dated:  # of several, the local time at which the interval starts
        *_, index, serial = min(dated)
        return moments(layout.column(index), conventions.dates, serial, in_sequence=True), {index}
    parts = [next((keys.index(word) for word in words if word in keys), -1) for words in _PARTS]
    if -1 in parts:
        return None
    return [moment("-".join(as_text(row[index]).strip() for index in parts), True) for row in layout.rows], set(parts)


def _slots(layout: Layout) -> list[int]:
    """The columns of a row a day: 24, 48 or 96 headings that count through it."""
    slots = [
        index for index, heading in enumerate(layout.header) if _SLOT.fullmatch(heading) or heading.startswith("1 day")
    ]
    if len(slots) not in (24, 25, 48, 96):
        if len(slots) > 20:
            raise refuse(
                layout.file, f"there are {len(slots)} columns for the hours of a day, and a day needs 24, 48 or 96."
            )
        return []
    times = {index: clock(layout.header[index]) for index in slots}
    steps = [two - one for one, two in pairwise(time for time in times.values() if time is not None)]
    # A last column of 00:00 is the end of the day; any other step backwards means that the columns were shuffled.
    shuffled = None not in times.values() and any(
        step < timedelta() for step in steps[:-1] + steps[-1:] * bool(times[slots[-1]])
    )
    return sorted(slots, key=lambda index: times[index] or timedelta()) if shuffled else slots


def usual_step(times: list[datetime]) -> timedelta | None:
    steps = Counter(abs(two - one) for one, two in pairwise(times) if two != one)
    return min(steps, key=lambda step: (-steps[step], step)) if steps else None
