"""A first look at a table: which columns seem to tell the time, name zones, or hold figures."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from planning.cases.cells import Unknown, as_text, is_blank
from planning.files.columns import key_of
from planning.files.dates import moment
from planning.files.layout import Layout
from planning.files.numerals import as_number, evidence
from planning.importers.reading import Reading
from planning.importers.series import stamps
from planning.importers.series.headings import ACTUAL, TOTAL, ZONE, quantity_in, says
from planning.importers.series.stamps import are_clocks, date_parts, holds_stamps

SAMPLE = 200  # rows
MOST_ZONES = 300
NO_VALUE = ("-", "--", "–", "—", "－", "n/e", "n/a", "na", "nan", "null", "none", "#n/a", "nd", "n/d", "n.d.", "n.a.")
_TIMELIKE = r"time|dat[aeu]|zeit|hour|stamp|unix|epoch|^ts$|fecha|tarih|дата|일시|날짜|일자|시간|日付|日時|日期|时间"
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

    def by_zone(self, column: str) -> dict[str, np.ndarray]:
        """A sample of each zone's figures in this column, at the same times."""
        if self.zone is None:
            return {}
        index = self.layout.index_of(column)
        zones: dict[str, dict[tuple[Any, ...], Any]] = {}
        for row in self.layout.rows:
            zones.setdefault(as_text(row[self.zone]).strip(), {})[tuple(row[at] for at in self.time)] = row[index]
        fullest = max(zones.values(), key=len)
        times = list(fullest)[:SAMPLE]
        return {zone: np.array([as_number(own.get(time)) for time in times], float) for zone, own in zones.items()}


def as_figure(cell: Any, decimal: str = "") -> float | None:
    return as_number(cell.removesuffix("%") if type(cell) is str else cell, decimal)


def is_gap(cell: Any) -> bool:
    return is_blank(cell) or as_text(cell).strip().lower() in NO_VALUE


def survey(given: Layout, stated: Reading) -> Survey:
    """What is stated is taken as it is."""
    columns = range(len(given.header))
    layout = stamps.with_heading_dates(given)
    slots = [index for index in columns if _SLOT.fullmatch(given.header[index])]
    slots = slots if len(slots) > 20 else []
    time = stated.columns(given, "time") if stated.is_decided("time") else _time_columns(layout, slots)
    dated = any(holds_stamps(layout, index) for index in time) or date_parts(layout, time)[0] is not None
    weather = next((i for i in columns if says(r"^(weather|climat\w*)([ _]?year)?$|^scenario$", given.header[i])), None)
    if weather is not None and len(set(layout.column(weather))) > len(layout.rows) / 24:
        weather = None
    zone = _zone_column(layout, time) if dated and weather is None else None
    zone = stated.column(given, "zone") if stated.is_decided("zone") else zone
    stride = len(layout.rows) // SAMPLE // 6 * 6 + 1  # which shares no factor with the hours of a day
    sample = layout.rows[::stride][: 2 * SAMPLE]
    decimal = stated.decimal or ("," if "," in evidence(cell for row in sample[:50] for cell in row) else ".")
    others = [index for index in columns if index not in (*time, zone, weather) and not _is_aside(layout, index)]
    figures = {
        given.names[index]: np.array([as_figure(row[index], decimal) for row in sample], float)
        for index in others
        if _holds_figures(layout.header[index], [row[index] for row in sample])
    }
    by_day = dated and (len(time) == 1 or None not in date_parts(layout, time[-3:]))
    hours = [given.names[index] for index in slots if by_day and index not in time]
    time = [index for index in time if index in columns]
    return Survey(given, time, dated, zone, weather, hours, figures, len(figures) < len(others))


def _time_columns(layout: Layout, slots: list[int]) -> list[int]:
    """Of several columns of dates, the local time at which the interval starts."""
    dates = []
    for index, heading in enumerate(layout.header):
        if holds_stamps(layout, index, says(_TIMELIKE, heading)):
            cells = layout.column(index)
            sparse = sum(map(is_blank, cells[:30])) > 0.2 * len(cells[:30])
            sample = (moment(cell, True, True) or moment(cell, False) for cell in cells[:50] + cells[49::97][:50])
            by_day = stamps.are_midnights(filter(None, sample))
            if not sparse or (index < 2 and not is_blank(cells[0]) and _hour_columns(layout, [index, *slots])):
                dates.append((sparse, says(_NOT_THE_START, heading), by_day, not says("local", heading), index))
    if dates:
        *_, by_day, _, index = min(dates)
        return [index, *_hour_columns(layout, [index, *slots])] if by_day else [index]
    year, month, day = date_parts(layout, range(len(layout.header)))
    if month is not None and day is not None:
        parts = [month, day] if year is None else [year, month, day]
        return [*parts, *_hour_columns(layout, parts + slots)]
    for index, heading in enumerate(layout.header):
        # Under a bare 'time', steps of 15 or 3,600 are not hours.
        longest = np.inf if stamps.counted_span(heading) else 1 if says(_HOUR, key_of(heading)) else 0
        if are_clocks(layout.column(index)[:300]) or 0 < _counting_step(layout, index) <= longest:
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
        fits = (are_clocks(cells[:300]) and len(set(cells)) > 1) or stamps.counts_a_day(cells)
        may_fit = named and cells and stamps.since_midnight(cells[0]) is not None
        if may_fit or (fits and (named or not _SLOT.fullmatch(heading))):
            found.append((not fits, not named, says(_NOT_THE_START, heading), index))
    if not found:
        return []
    hour = min(found)[-1]
    for index, heading in enumerate(layout.header):
        is_minutes = index != hour and says(r"^min|interval|quarter|viertel|^(分|분)$", heading)
        if is_minutes and as_number(layout.rows[0][hour]) is not None and stamps.parts_of_hours(layout.column(index)):
            return [hour, index]
    return [hour]


def _zone_column(layout: Layout, time: list[int]) -> int | None:
    """The one that tells apart the rows of one time."""
    cells = list(zip(*map(layout.column, time)))
    count, times = len(cells), len(set(cells))
    if times > 0.7 * count:
        return None
    for index in sorted(range(len(layout.header)), key=lambda index: not says(ZONE, layout.header[index])):
        heading, keys = layout.header[index], layout.column(index)
        figures = as_number(keys[0]) is not None and (not says(ZONE, heading) or quantity_in(heading) == "load")
        if index in time or figures or any(map(is_blank, set(keys))):
            continue
        if 1 < len(set(keys)) <= min(MOST_ZONES, 2 * count / times) and len(set(zip(keys, cells))) >= 0.95 * count:
            return index
    return None


def _counting_step(layout: Layout, index: int) -> float:
    """By how much the column counts up from its beginning, or 0 if it does not."""
    first, second = (as_number(row[index]) or 0 for row in (layout.rows[0], layout.rows[:2][-1]))
    step = second - first or 1
    counts = (as_number(row[index]) == first + n * step for n, row in enumerate(layout.rows))
    return step if first in (0, 1, step) and all(counts) else 0


def _is_aside(layout: Layout, index: int) -> bool:
    """Row numbers, another clock's times, or a note or a figure beside the table."""
    heading = layout.header[index]
    if quantity_in(heading) in ("load", "heat") or says(TOTAL, heading):
        return False
    if says(r"^(notes?|comments?|remarks?|bemerkung(en)?|비고|備考|备注)$", heading):
        return True
    if says(_TIMELIKE, heading) and not says("[kmg]w|wind|solar", heading) and holds_stamps(layout, index):
        return True
    if len(layout.header) > 1 and quantity_in(heading) == "unknown" and _counting_step(layout, index) == 1:
        return True
    return sum(not is_blank(row[index]) for row in layout.rows[:20_000]) < min(12, len(layout.rows) / 4)


def _holds_figures(heading: str, cells: list[object]) -> bool:
    """A spoilt load, or an empty column of actual load, still counts, so that no other is taken in its place."""
    is_load = quantity_in(heading) == "load"
    known = [cell for cell in cells if not is_gap(cell) and not isinstance(cell, Unknown)]
    if not known:
        is_spoilt = any(isinstance(cell, Unknown) for cell in cells)
        return (is_load and says(ACTUAL, heading)) or ((is_load or says(TOTAL, heading)) and is_spoilt)
    return sum(as_figure(cell) is not None for cell in known) > (0.1 if is_load else 0.7) * len(known)
