"""When each row of a series begins. Layouts: one time column; a date and an hour; or one row a day."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from planning.cases.cells import as_text, is_blank
from planning.files.columns import Conventions, key_of
from planning.files.dates import AmbiguousDates, clock, moment, moments
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
_TIMELIKE = re.compile(r"(?i)time|date|zeit|datum|hour|stamp|일시|날짜|일자|시간")
_WITHIN_DAY = re.compile(
    r"(?i)^(hour|hr|he$|h$|time|period|interval|settlementperiod|stunde|uhrzeit|zeit|시간|시각|시$|거래시간)"
)
_PARTS = (("year", "년", "연도", "jahr"), ("month", "월", "monat"), ("day", "일", "tag"))
_SLOT = re.compile(
    r"(?i)(he?|hr|hour( ending)?|p|period)?[ _]*(\d{1,2})(:\d\d){0,2}\s*(시|h|[ap]m)?(\s*[-~–].*|\s*\(.*\))?"
)


@dataclass(frozen=True)
class Stamps:
    """One for each row; or, where `slots` names the columns of a day, one for each row and slot."""

    times: list[datetime | None]
    used: frozenset[int]  # the columns that tell the time
    slots: list[int]
    ending: bool  # each stamp is the end of its interval


def find_stamps(layout: Layout, conventions: Conventions) -> Stamps | None:
    try:
        dated = _dates(layout, conventions)
    except AmbiguousDates as error:
        raise refuse(layout.file, str(error)) from None
    if dated is None:
        return None
    days, used = dated
    for day, number in zip(days, layout.row_numbers):
        if day is None:
            raise refuse(layout.file, "this row has no date that can be read.", number, layout.header[min(used)])
    if slots := _slots(layout):
        step = DAY / (24 if len(slots) == 25 else len(slots))
        # A 25th column holds the extra hour of the day on which clocks go back.
        times = [day + min(slot * step, DAY - step) for day in filter(None, days) for slot in range(len(slots))]
        return Stamps(list(times), frozenset(used), slots, False)
    ending = any(re.search(r"(?i)ending|^he$|\bend\b|종료", layout.header[index]) for index in used)
    if all(day and day.time() == datetime.min.time() for day in days):
        for index, heading in enumerate(layout.header):
            if index not in used and _WITHIN_DAY.match(key_of(heading)) and (offsets := _offsets(layout.column(index))):
                ending = max(offsets) >= DAY or bool(re.search(r"(?i)ending|^he$", heading))
                return Stamps(
                    [day and day + offset for day, offset in zip(days, offsets)], frozenset({*used, index}), [], ending
                )
    ending |= any(
        re.search(r"[ T]24(:00|시)(?!.*-)", cell) and " - " not in cell
        for cell in layout.column(min(used))[:200]
        if isinstance(cell, str)
    )
    return Stamps(days, frozenset(used), [], ending)


def _dates(layout: Layout, conventions: Conventions) -> tuple[list[datetime | None], set[int]] | None:
    sample, keys = layout.rows[:30], [key_of(heading) for heading in layout.header]
    dated = []
    for index, heading in enumerate(layout.header):
        serial = bool(_TIMELIKE.search(heading))
        if sample and sum(
            any(moment(row[index], first, serial) for first in (True, False)) for row in sample
        ) > 0.8 * len(sample):
            dated.append((bool(re.search(r"(?i)utc|gmt|\bend|\bto\b", heading)), index, serial))
    if dated:  # of several, the local time at which the interval starts
        _, index, serial = min(dated)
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


def _offsets(cells: list[Any]) -> list[timedelta] | None:
    """Each row's time of day, from clock times or from a count of the day's intervals."""
    numbers = [as_number(cell) for cell in cells]
    if None not in numbers:
        counts = [number or 0.0 for number in numbers]
        if not 0 <= min(counts) <= max(counts) <= 2400:
            return None
        if max(counts) <= 1 and len(set(counts)) > 2:
            return [timedelta(minutes=round(share * 1440)) for share in counts]
        if max(counts) >= 2300:
            return [timedelta(hours=count // 100, minutes=count % 100) for count in counts]
        a_day = min((24, 48, 96, 288), key=lambda size: abs(size - max(counts)))
        return [min(count, a_day) * DAY / a_day for count in counts]
    read = [None if is_blank(cell) else clock(cell) for cell in cells]
    return None if None in read else [offset or timedelta() for offset in read]


def usual_step(times: list[datetime]) -> timedelta | None:
    steps = Counter(abs(two - one) for one, two in pairwise(times) if two != one)
    return min(steps, key=lambda step: (-steps[step], step)) if steps else None


def is_clock_change(time: datetime) -> bool:
    """Whether clocks may have changed about then: in the small hours of a weekend, in spring or autumn."""
    late = time + 2 * HOUR
    return late.month in (3, 4, 9, 10, 11) and late.weekday() in (4, 5, 6) and late.hour <= 6
