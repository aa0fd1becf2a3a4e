"""Dates and times as they are written, on the clock of the place that wrote them."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"\s*(?:[A-Za-z]{3,9},\s*)?(?:(\d{4})(\d\d)(\d\d)|(\d\d?)([A-Za-z]{3})(\d{4}):?"
    r"|(\d{1,4}|[A-Za-z]{3,9})\s*[-./년年 ]\s*(\d{1,2}|[A-Za-z]{3,9})\s*[-./월月, ]\s*(\d{1,4})(?![\d:]))[.일日]?"
)
_CLOCK = re.compile(
    r"(?i)[\sT,_]*(오전|오후)?\s*(?:HE?|hour)?\s*(\d{1,2})(?:[:시時时h.]?\s*(\d\d)(?:[분分]|:(\d\d)(?:\.\d+)?)?)?\s*(?:([ap])\.?m\b)?"
)
_EXCEL_EPOCH = datetime(1899, 12, 30)
UNIX_TIME = re.compile(r"1[0-8]\d{8}(000)?")  # in seconds or milliseconds


class AmbiguousDates(ValueError):
    """Both day-first and month-first fit."""


def clock(cell: Any) -> timedelta | None:
    """A time of day, 24:00 included; of an interval, its start."""
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        return timedelta(hours=cell.hour, minutes=cell.minute)
    if isinstance(cell, datetime) and cell.year < 1905:  # how a spreadsheet keeps 24:00
        return timedelta(hours=cell.hour or 24, minutes=cell.minute)
    found = _CLOCK.match(cell) if isinstance(cell, str) else None
    if found is None or int(found[2]) > 24 or int(found[3] or 0) > 59:
        return None
    half = {"오전": "a", "오후": "p"}.get(found[1]) or (found[5] or "").lower()
    hours = int(found[2]) % 12 + 12 * (half == "p") if half else int(found[2])
    return timedelta(hours=hours, minutes=int(found[3] or 0) + (int(found[4] or 0) >= 30))


def moment(cell: Any, day_first: bool, serial: bool = False) -> datetime | None:
    """With `serial`, a number is a spreadsheet's day count or a Unix time."""
    if isinstance(cell, datetime):
        if cell.year == 9999:  # stands for never
            return None
        return (cell.replace(tzinfo=None) + timedelta(seconds=30)).replace(second=0, microsecond=0)
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()
    if serial and re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        return _EXCEL_EPOCH + timedelta(minutes=round(float(text.replace(",", ".")) * 1440))
    if serial and UNIX_TIME.fullmatch(text):
        return datetime(1970, 1, 1) + timedelta(seconds=int(text[:10]))
    found = _DATE.match(text)
    if found is None:
        return None
    one, two, three = (part for part in found.groups() if part)
    if len(one) == 4 and one.isdigit():
        year, month, day = one, two, three
    elif len(three) in (2, 4):
        year, (day, month) = three, (one, two) if (day_first and one.isdigit()) or not two.isdigit() else (two, one)
    else:
        return None
    try:
        month_number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
        begins = datetime(int(year) + (2000 if len(year) == 2 else 0), month_number, int(day))
        return begins + (clock(text[found.end() :]) or timedelta()) if 1900 < begins.year < 2500 else None
    except ValueError:
        return None


def first_day_of(settings: Mapping[str, Any]) -> datetime | None:
    """The setting `first_day`, if it is a date. Where the day or the month could come first, the day does."""
    stated = settings.get("first_day") or ""
    return moment(stated, True) or moment(stated, False)


def moments(
    cells: Sequence[Any], order: str = "", serial: bool = False, in_sequence: bool = False
) -> list[datetime | None]:
    """`order` is 'day' or 'month' first. Unstated, it is the one under which more cells are dates at all; or, for cells
    `in_sequence`, the one that keeps them closer together. Dates with dots are day first."""
    if order or not any(isinstance(cell, str) and re.match(r"\s*\d{1,2}[-/ ]\d{1,2}[-/ ]", cell) for cell in cells):
        return [moment(cell, order != "month", serial) for cell in cells]
    days, months = ([moment(cell, day_first, serial) for cell in cells] for day_first in (True, False))
    if days.count(None) != months.count(None) or days == months:
        return min(days, months, key=lambda read: read.count(None))
    extents = [max(filter(None, read)) - min(filter(None, read)) for read in (days, months)]
    if in_sequence and extents[0] != extents[1]:
        return days if extents[0] < extents[1] else months
    example = next(cell for cell, one, two in zip(cells, days, months) if one != two)
    raise AmbiguousDates(
        f"'{example}' is ambiguous: the day or the month could come first. Say which (--dates, or on the page), or "
        "write dates as 2024-01-31."
    )
