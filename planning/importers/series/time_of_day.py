"""The time within a day: clock times, or numbered intervals."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from planning.cases.cells import as_text
from planning.files.dates import clock
from planning.files.layout import Layout
from planning.files.limits import refuse

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
_CLOCK = re.compile(
    r"(?i)\s*(오전|오후|HE?|hour)?\s*\d{1,2}\s*(:\d\d|[h시時时点]|[ap]m|[-–~]\s*\d\d?\s*$)|\s*HE?\s*\d\d?$"
)
_COUNT = re.compile(r"(?i)(\d{1,4})(?:[.,]0+)?\s*[abx*]?")  # a letter marks the repeated hour
_SIZES = (24, 48, 96, 288)


def is_clock_change(moment: datetime) -> bool:
    """Whether clocks may have changed about then: in the small hours of a weekend, in spring or autumn."""
    late = moment + 2 * HOUR
    return late.month in (3, 4, 9, 10, 11) and late.weekday() in (4, 5, 6) and late.hour <= 6


def are_clocks(cells: Sequence[Any]) -> bool:
    fit = sum(clock(c) is not None and (not isinstance(c, str) or bool(_CLOCK.match(c))) for c in cells)
    return fit > 0.9 * len(cells)


def _count(cell: Any) -> int | None:
    found = None if isinstance(cell, time | timedelta) else _COUNT.fullmatch(as_text(cell).strip())
    return int(found[1]) if found else None


def counts_a_day(cells: Sequence[Any]) -> bool:
    if not cells or _count(cells[0]) is None:
        return False
    seen = {count for cell in set(cells) if (count := _count(cell)) is not None}
    whole = min(seen) <= 1 and len(seen) == max(seen) - min(seen) + 1
    return whole and any(size <= len(seen) <= size + size // 24 for size in _SIZES)


def since_midnight(cell: Any) -> timedelta | None:
    if type(cell) is date and cell.year < 1905:  # how a spreadsheet keeps 24:00
        return DAY
    if isinstance(cell, str) and re.fullmatch(r"\s*0[.,]\d{3,}\s*", cell):
        cell = float(cell.replace(",", "."))
    if isinstance(cell, int | float) and 0 <= cell <= 1:  # a spreadsheet's share of a day
        return timedelta(minutes=round(cell * 1440))
    return timedelta() if (_count(cell) or 9999) <= 2400 and clock(cell) is None else clock(cell)


def within_days(layout: Layout, columns: list[int], days: list[datetime]) -> tuple[list[datetime], bool | None]:
    """Each row's time, and whether it ends its interval, if the file says. A second column has parts of the hour."""
    cells, heading = layout.column(columns[0]), layout.header[columns[0]]
    counts = [count for cell in cells if (count := _count(cell)) is not None]
    numbered, ending = len(counts) > 0.9 * len(cells), bool(re.search(r"(?i)ending|^he$|_end$", heading))
    read = [_count(cell) if numbered else since_midnight(cell) for cell in cells]
    for value, cell, number in zip(read, cells, layout.row_numbers):
        if value is None or (isinstance(value, int) and value > 2400):
            message = f"'{as_text(cell)[:40]}' is no time of day. Write it as in the other rows."
            raise refuse(layout.file, message, number, heading)
    if not numbered:
        offsets = [value for value in read if isinstance(value, timedelta)]
        ending |= max(offsets) >= DAY
    elif max(counts) >= 2300:
        offsets = [timedelta(hours=count // 100, minutes=count % 100) for count in counts]
        ending |= max(offsets) >= DAY
    else:
        size = min(_SIZES, key=lambda size: abs(size - max(counts)))
        first = int(min(counts) == 1 or (min(counts) > 1 and max(counts) >= size))
        offsets = _numbered([count - first for count in counts], days, size)
        if len(columns) > 1:
            minutes = parts_of_hours(layout.column(columns[1]))
            if minutes is None or size != 24:
                raise refuse(layout.file, "this holds no parts of an hour.", column=layout.names[columns[1]])
            return [day + hour + minute for day, hour, minute in zip(days, offsets, minutes)], False
        if first:
            offsets, ending = [offset + DAY / size for offset in offsets], True
    return [day + offset for day, offset in zip(days, offsets)], ending or None


def _numbered(places: list[int], days: list[datetime], size: int) -> list[timedelta]:
    """Intervals are numbered as they are lived, so after a change of the clocks they are an hour off the clock."""
    step, an_hour, seen = DAY / size, size // 24, dict[datetime, dict[int, None]]()
    for day, place in zip(days, places):
        seen.setdefault(day, {})[place] = None
    moved, last = dict[tuple[datetime, int], int](), max(seen)
    for day, listed in seen.items():
        if not is_clock_change(day + 2 * HOUR):
            continue
        order = list(listed)
        if max(order) >= size:
            # Some operators put the extra hour where it was lived, and call it 25.
            in_place = order[0] == 0 and order[-1] == size - 1 and len(order) == size + an_hour
            for rank, place in enumerate(order) if in_place else zip(order, order):
                moved[day, place] = rank - an_hour * (rank >= 3 * an_hour)
        elif len(order) == max(order) + 1 == size - an_hour and (day != last or day.weekday() == 6):
            moved |= {(day, place): place + an_hour for place in order if place >= 2 * an_hour}
    for day, place in zip(days, places):
        if place >= size and (day, place) not in moved:
            moved[day, place] = size - 1  # it then comes twice, and is refused as that
    return [moved.get((day, place), place) * step for day, place in zip(days, places)]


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
