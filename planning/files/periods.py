"""Dates as the numbers of the days, weeks or months that hold them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from planning.cases import Table
from planning.cases.cells import as_text
from planning.files.dates import AmbiguousDates, first_day_of, moments
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.text.notes import Note, information, warning

DAYS_IN = {"hour": 1 / 24, "day": 1, "week": 7, "month": 365 / 12}
SPAN_DAYS = DAYS_IN | {"minute": 1 / 1440, "year": 365}
_SPAN_WORDS = {  # anywhere in a heading; and alone in its brackets
    "minute": ("minutes", "mins?"),
    "hour": ("hours?|hrs", "hr?|stunden|heures|horas|시간|時間|小时"),
    "day": ("days?", "d|tage|jours|d[ií]as|giorni|일|日|天"),
    "week": ("weeks?|wks", "wk?|wochen|semaines|semanas|settimane|주|週|周"),
    "month": ("months?", "mo|monate|mois|meses|mesi|개월|월"),
    "year": ("years", "yr?s?|year|jahre|ans|años|anni|년"),
}
_SPAN = re.compile(
    "|".join(
        rf"(?P<{span}>(?<![a-z])(?:{word})(?![a-z])|[(\[]\s*(?:in )?(?:{short})\.?\s*[)\]])"
        for span, (word, short) in _SPAN_WORDS.items()
    )
)


def span_in(heading: str) -> str:
    """The first unit of time that a heading states, or blank."""
    found = _SPAN.search(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading[:200]).lower())
    return str(found.lastgroup) if found else ""


def dates_as_periods(
    layout: Layout,
    table: Table,
    mapping: Mapping[str, int],
    settings: Mapping[str, Any],
    order: str,
    notes: list[Note],
    refuse_strays: bool,
) -> dict[str, list[Any]]:
    """Columns of period numbers may hold dates. They are read together, since one may settle the order of another."""
    names = [name for name in mapping if table.by_name[name].dated]
    period = as_text(settings.get("period_name")).lower()
    is_calendar = period in ("day", "week", "month")
    count = len(layout.rows)
    cells = [cell for name in names for cell in layout.column(mapping[name])]
    try:
        read = moments(cells, order)
    except AmbiguousDates as error:
        raise refuse(layout.file, str(error)) from None
    counted = [name for name in mapping if name == "duration" or (name in names and any(cells) and not any(read))]
    for heading in (layout.header[mapping[name]] for name in counted if names and is_calendar):
        if (stated := span_in(heading)) not in ("", period):
            message = f"this column is in {stated}s, but a period is a {period}. Convert it, or change period_name."
            raise refuse(layout.file, message, column=heading)
    if not any(read):
        return {}
    for place in stray_dates(read)[:1]:
        row = layout.row_numbers[place % count]
        message = f"{read[place]:%Y-%m-%d} is years away from the other dates, which are around {usual_year(read)}."
        if refuse_strays:
            heading = layout.header[mapping[names[place // count]]]
            raise refuse(layout.file, f"{message} Correct it, or remove the row.", row, heading)
        sentence = "Warning: in {file}, row {row}, {message}"
        notes.append(warning("stray-date", sentence, file=layout.file, row=row, message=message))
    first = first_day_of(settings) if settings.get("first_day") else datetime(min(filter(None, read)).year, 1, 1)
    if first is None or not is_calendar:
        message = "dates need the setting period_name to be day, week or month, and first_day to be a date."
        raise refuse(layout.file, message)
    sentence = "In {file}, each date became the {period} that holds it, counted from {first:%Y-%m-%d}."
    notes.append(information("dates-as-periods", sentence, file=layout.file, period=period, first=first))
    numbers = [period_of(day, first, period) if day else cell for day, cell in zip(read, cells)]
    return {name: numbers[place * count : (place + 1) * count] for place, name in enumerate(names)}


def period_of(day: datetime, first: datetime, period: str) -> int:
    """The day, week or month that holds a date. The last day or two of a year belong to week 52."""
    if period == "month":
        return 12 * (day.year - first.year) + day.month - first.month + 1
    days = (day - first).days
    return days + 1 if period == "day" else 52 if 364 <= days <= 365 else days // 7 + 1


def usual_year(days: Sequence[datetime | None]) -> int:
    return Counter(day.year for day in days if day).most_common(1)[0][0]


def stray_dates(days: Sequence[datetime | None]) -> list[int]:
    """The places of the few dates that three or more empty years part from the rest."""
    years = {day.year for day in days if day}
    low = high = usual_year(days)
    while near := [year for year in years if low - 3 <= year < low or high < year <= high + 3]:
        low, high = min(low, *near), max(high, *near)
    places = [place for place, day in enumerate(days) if day and not low <= day.year <= high]
    return places if len(places) <= len(days) / 4 else []
