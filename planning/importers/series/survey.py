"""A first look at a table: which columns seem to tell the time, name zones, or hold figures."""

import re
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from planning.cases.cells import Unknown, is_blank
from planning.files.columns import key_of
from planning.files.dates import moment
from planning.files.layout import Layout
from planning.files.numerals import as_number, evidence
from planning.importers.reading import Reading
from planning.importers.series.headings import TOTAL, quantity_in, says
from planning.importers.series.stamps import date_parts, holds_dates, with_heading_dates
from planning.importers.series.time_of_day import are_clocks, counts_a_day, parts_of_hours, since_midnight
from planning.importers.series.values import as_figure, is_gap
from planning.importers.series.zones import MOST_ZONES

SAMPLE = 200  # rows
ZONE = (
    r"(?<!time)(?<!time[ _])zon[aey]|area|área|r[eé]gi[oóã]|country|state|provinc|subs[iy]st|sistema|^name$|node|^bus"
    r"|substation|utility|gebiet|^land$|pays|périmètre|område|alue|obszar|bölge|зона|регион|оэс|지역|エリア|地域|区域|地区|區"
)
_TIMELIKE = r"time|dat[aeu]|zeit|hour|stamp|fecha|tarih|дата|일시|날짜|일자|시간|日付|日時|日期|时间"
_NOT_THE_START = r"utc|gmt|\bend|\b(to|bis|fin)\b|publish|creat|updat|issue"
_HOUR = (
    r"^(hour|hr|he$|[ht]$|time(?!zone)|period|interval|settlementperiod|stunde|uhrzeit|zeit|시간|시각|시$|거래시간"
    r"|heure|hora|ora$|uur|godz|saat|час|время|時刻|時間|时间|时刻|小时|時$)"
)
_SLOT = re.compile(
    r"(?i)(he?|hr|hour( ending)?|p|period|hora|heure|stunde|ora)?[ _]*"
    r"(\d{1,2})(:\d\d){0,2}\s*(시|時|时|点|h|[ap]m)?(\s*[-~–].*|\s*\(.*\))?|1 day.*"
)


@dataclass(frozen=True)
class Survey:
    layout: Layout
    time: list[int]
    dated: bool
    zone: int | None
    weather: int | None
    slots: list[str]  # the hours of a row a day
    figures: dict[str, np.ndarray]  # a sample of each other column of numbers
    has_text: bool  # in a column that was given no role


def survey(layout: Layout, stated: Reading) -> Survey:
    """What is stated is taken as it is."""
    width, given = len(layout.header), layout
    layout = with_heading_dates(layout)
    time = stated.columns(given, "time") if stated.is_decided("time") else _time_columns(layout)
    dated = any(holds_dates(layout, index) for index in time) or date_parts(layout, time)[0] is not None
    weather = next(
        (i for i in range(width) if says(r"^(weather|climat\w*)([ _]?year)?$|^scenario$", layout.header[i])), None
    )
    if weather is not None and len(set(layout.column(weather))) > len(layout.rows) / 24:
        weather = None
    zone = _zone_column(layout, time) if dated and weather is None else None
    zone = stated.column(given, "zone") if stated.is_decided("zone") else zone
    stride = len(layout.rows) // SAMPLE // 6 * 6 + 1  # which shares no factor with the hours of a day
    sample, figures, has_text = layout.rows[::stride][: 2 * SAMPLE], {}, False
    decimal = stated.decimal or ("," if "," in evidence(cell for row in sample[:50] for cell in row) else ".")
    for index in (index for index in range(width) if index not in (*time, zone, weather)):
        if _is_aside(layout, index):
            continue
        if _holds_figures(layout.header[index], [row[index] for row in sample]):
            figures[given.names[index]] = np.array([as_figure(row[index], decimal) for row in sample], float)
        else:
            has_text = True
    slots = [given.names[index] for index in range(width) if index not in time and _SLOT.fullmatch(given.header[index])]
    slots = slots if dated and len(slots) > 20 and (len(time) == 1 or None not in date_parts(layout, time[-3:])) else []
    return Survey(given, [index for index in time if index < width], dated, zone, weather, slots, figures, has_text)


def _time_columns(layout: Layout) -> list[int]:
    """Of several columns of dates, the local time at which the interval starts."""
    dates = []
    for index, heading in enumerate(layout.header):
        if holds_dates(layout, index, says(_TIMELIKE, heading)):
            cells = layout.column(index)
            sparse = sum(map(is_blank, cells[:30])) > 0.2 * len(cells[:30])
            sample = (moment(cell, True, True) or moment(cell, False) for cell in cells[:50] + cells[49::97][:50])
            by_day = all(time.time() == datetime.min.time() for time in sample if time)
            if not sparse or (index < 2 and not is_blank(cells[0]) and _hour_columns(layout, [index])):
                dates.append((sparse, says(_NOT_THE_START, heading), by_day, not says("local", heading), index))
    if dates:
        *_, by_day, _, index = min(dates)
        return [index, *_hour_columns(layout, [index])] if by_day else [index]
    year, month, day = date_parts(layout, range(len(layout.header)))
    if month is not None and day is not None:
        parts = [month, day] if year is None else [year, month, day]
        return [*parts, *_hour_columns(layout, parts)]
    for index, heading in enumerate(layout.header):
        if are_clocks(layout.column(index)[:300]) or (says(_HOUR, key_of(heading)) and _counts_rows(layout, index)):
            return [index]
    return []


def _hour_columns(layout: Layout, used: list[int]) -> list[int]:
    """The one that tells the time within a day, known by its content; and then any that tells the minutes."""
    found = []
    for index, heading in enumerate(layout.header):
        named = says(_HOUR, key_of(heading))
        if index in used or (not named and quantity_in(heading) not in ("unknown", "other")):
            continue
        cells = [row[index] for row in layout.rows[:20_000] if not is_blank(row[index])]
        fits = (are_clocks(cells[:300]) and len(set(cells)) > 1) or counts_a_day(cells)
        if (fits and (named or not _SLOT.fullmatch(heading))) or (
            named and cells and since_midnight(cells[0]) is not None
        ):
            found.append((not fits, not named, says(_NOT_THE_START, heading), index))
    hours = [min(found)[-1]] if found else []
    for index, heading in enumerate(layout.header if hours else ()):
        is_minutes = index not in hours and says(r"^min|interval|quarter|viertel|^(分|분)$", heading)
        if is_minutes and as_number(layout.rows[0][hours[0]]) is not None and parts_of_hours(layout.column(index)):
            return [*hours, index]
    return hours


def _zone_column(layout: Layout, time: list[int]) -> int | None:
    """The one that tells apart the rows of one time."""
    stamps = list(zip(*map(layout.column, time)))
    count, times = len(stamps), len(set(stamps))
    if times > 0.7 * count:
        return None
    for index in sorted(range(len(layout.header)), key=lambda index: not says(ZONE, layout.header[index])):
        heading, keys = layout.header[index], layout.column(index)
        figures = as_number(keys[0]) is not None and (not says(ZONE, heading) or quantity_in(heading) == "load")
        if index in time or figures or any(map(is_blank, set(keys))):
            continue
        if 1 < len(set(keys)) <= min(MOST_ZONES, 2 * count / times) and len(set(zip(keys, stamps))) >= 0.95 * count:
            return index
    return None


def _counts_rows(layout: Layout, index: int) -> bool:
    first = as_number(layout.rows[0][index])
    return first in (0, 1) and all(as_number(row[index]) == first + n for n, row in enumerate(layout.rows))


def _is_aside(layout: Layout, index: int) -> bool:
    """Row numbers, another clock's times, or a note or a figure beside the table."""
    heading = layout.header[index]
    if quantity_in(heading) in ("load", "heat") or says(TOTAL, heading):
        return False
    if says(r"^(notes?|comments?|remarks?|bemerkung(en)?|비고|備考|备注)$", heading):
        return True
    if says(_TIMELIKE, heading) and not says("[kmg]w|wind|solar", heading) and holds_dates(layout, index):
        return True
    if len(layout.header) > 1 and quantity_in(heading) == "unknown" and _counts_rows(layout, index):
        return True
    return sum(not is_blank(row[index]) for row in layout.rows[:20_000]) < min(12, len(layout.rows) / 4)


def _holds_figures(heading: str, cells: list[object]) -> bool:
    """A load that is spoilt still counts, so that no other column is taken in its place."""
    is_load = quantity_in(heading) == "load"
    known = [cell for cell in cells if not is_gap(cell) and not isinstance(cell, Unknown)]
    if not known:
        return (is_load or says(TOTAL, heading)) and any(isinstance(cell, Unknown) for cell in cells)
    return sum(as_figure(cell) is not None for cell in known) > (0.1 if is_load else 0.7) * len(known)
