"""Whether a table is a log of outages, and which of its columns date them and give the capacity lost."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import combinations
from statistics import median
from typing import Any

from planning.cases.cells import as_text
from planning.cases.spellings import CAPACITY_WORDS
from planning.files.dates import moment
from planning.files.layout import Layout
from planning.files.numerals import as_number
from planning.importers.reading import Reading
from planning.importers.units.unit_columns import holds_dates, holds_numbers, sample, with_main_columns, words_in
from planning.importers.units.unit_list import with_unit

DAY = timedelta(days=1)
START = re.compile(
    r"(?i)start|begin|first day"
    r"|from|\bvon\b|d[ée]but|inicio|início|inizio|desde|начал|시작|착수|開始|停止日|开始|开工"
)
_END = re.compile(
    r"(?i)\bend|end\b|finish|last day"
    r"|\bto\b|until|return|\bbis\b|\bfi[nm]e?\b|hasta|оконч|конец|종료|終了|復旧|结束|竣工"
)
NO_OUTAGE = re.compile(
    r"(?i)earliest|latest|window|최조|최지|가능|기한|commission|retire|closure|betriebnahme|stilllegung|publi|updat|creat"
    r"|更新|運転開始|稼働|extract|licen[cs]|valid|effective|cost|[kmg]w"
)
_LENGTH = re.compile(r"(?i)duration|\bdays\b|dauer|dur[ée]e|duraci|기간|일수|日数|天数|工期|длительн|продолжит")
_DAYS = re.compile(r"(?i)days|tage|jours|d[ií]as|giorni|일수|\(일\)|日|天|сут|дн")
_INTERVAL = re.compile(r"\s+(?:-|–|to)\s+|\s*[~～]\s*")
_LOST = re.compile(r"(?i)unavail|capacity out|indispon|nicht.?verf|reduction|lost|outage.*[kmg]w|低下量|감소|снижен")
_OUTAGE = re.compile(r"(?i)outage|unavail|indispon|nicht.?verf|ausfall|정지|정비|停止|检修|ремонт")
_TYPE = re.compile(r"(?i)(outage|unavail\w*)[ _]*(type|kind|categ)|type of (outage|unavail)")
_STATION_SIZES = ("Capacity out (MW)", "Capacity (MW)")
_LEFT = re.compile(r"(?i)avail|dispon|verfügbar|restante")


@dataclass(frozen=True)
class Dates:
    """The columns that date the outages. Without an `end`, `days` has their lengths; or `start` holds both."""

    start: int
    end: int | None = None
    days: int | None = None


def is_log(layout: Layout, listed: Reading) -> bool:
    """`listed` has its columns as a list of units. Windows to plan within, units' lives and a series are no log."""
    if not listed.roles["name"]:
        dates = _dates(layout, False, False)
        return dates is not None and dates.end is not None and bool(_END.search(layout.header[dates.end]))
    headed = listed.is_headed("name") or listed.is_headed("capacity_mw") or bool(listed.roles["fuel"])
    by_interval = listed.is_headed("name") and any(map(_OUTAGE.search, layout.header))
    if _dates(layout, headed, by_interval):
        return True
    names = words_in(layout, listed.columns(layout, "name")[0])
    return by_interval and bool(_dated(layout)) and len(set(names)) < len(names) / 4


def propose(layout: Layout, reading: Reading) -> Reading:
    reading = with_dates(layout, reading)
    taken = reading.columns_in_use(layout)
    if is_station_sheet(layout.header):  # as a log, it goes by its machines and their whole capacities
        reading = reading.guessing("name", ["Machine" if "Machine" in layout.header else "Name"])
        reading = reading.guessing("capacity_mw", [name for name in _STATION_SIZES if name in layout.header][-1:])
    figures = [
        index
        for index, heading in enumerate(layout.header)
        if index not in taken and not re.search(r"(?i)%|wh\b|\bid\b|hours|days", heading)
        if (_LOST.search(heading) or _LEFT.search(heading)) and holds_numbers(layout, index)
    ]
    types = [index for index, heading in enumerate(layout.header) if _TYPE.search(heading) and index not in taken]
    reading = with_main_columns(layout, reading.guessing_column(layout, "outage_type", types), set(figures))
    if not reading.is_headed("capacity_mw") and figures:
        # A 'capacity out' with no capacity beside it is that of a whole unit.
        whole = [i for i in figures if CAPACITY_WORDS.search(layout.header[i]) and not _LEFT.search(layout.header[i])]
        reading = reading.undecided("capacity_mw").guessing_column(layout, "capacity_mw", whole)
    figures = [index for index in figures if index not in reading.columns_in_use(layout)]
    lost = [index for index in figures if _LOST.search(layout.header[index])]
    reading = reading.guessing_column(layout, "lost_mw", [] if reading.roles.get("left_mw") else lost)
    left = [] if reading.roles["lost_mw"] else [index for index in figures if index not in lost]
    return with_unit(layout, reading.guessing_column(layout, "left_mw", left))


def is_station_sheet(header: Sequence[str]) -> bool:
    """The sheet of outages that this program writes for the stations."""
    return _STATION_SIZES[0] in header and header[0] == "Name"


def with_dates(layout: Layout, reading: Reading) -> Reading:
    dates = _dates(layout, True, True) or next(iter(_options(layout)), None)
    finest = sorted(_dated(layout), key=lambda index: -len(set(words_in(layout, index))))
    if dates is None and finest:
        dates = Dates(finest[0])
    if dates is None:
        return reading.guessing("start", ()).guessing("end", ()).guessing("days", ())
    stated = reading.columns_in_use(layout)
    others = [index for index in finest if index not in (dates.start, dates.end, *stated)]
    for role, index, words in (("start", dates.start, START), ("end", dates.end, _END)):
        if index is None or (role == "end" and reading.roles.get("days")):
            reading = reading.guessing(role, ())
        elif index in stated:
            free = [other for other in finest if other not in reading.columns_in_use(layout)]
            reading = reading.guessing_column(layout, role, free, is_close=len(free) > 1)
        else:
            is_close = dates.end is not None and bool(others) and not words.search(layout.header[index])
            reading = reading.guessing(role, _with_time(layout, index), [layout.names[i] for i in others], is_close)
    return reading.guessing_column(layout, "days", [] if dates.days is None else [dates.days])


def propose_starts(layout: Layout, reading: Reading) -> Reading:
    if not _dates(layout, True, False):
        reading = reading.guessing_column(layout, "start", start_columns(layout)).guessing("end", ())
    dated = with_dates(layout, reading)
    return dated.guessing("name", with_main_columns(layout, dated, set()).roles["name"])


def start_columns(layout: Layout) -> list[int]:
    """Of a list of starts, which are dates or the numbers of periods. A revised start comes before the first one."""
    fits = [
        index
        for index, heading in enumerate(layout.header)
        if START.search(heading) and not NO_OUTAGE.search(heading)
        if holds_dates(layout, index) or _holds_periods(layout, index)
    ]
    return sorted(fits, key=lambda index: not re.search(r"(?i)new|revis|request|변경", layout.header[index]))


def _holds_periods(layout: Layout, index: int) -> bool:
    is_other = re.search(r"(?i)cost|energy|heat|time|volume", layout.header[index])
    return not is_other and holds_numbers(layout, index)


def _with_time(layout: Layout, index: int) -> list[str]:
    """The column, and the next one if that has the times of day."""
    cells = sample(layout, index + 1) if index + 1 < len(layout.header) else []
    timed = all(isinstance(cell, time | timedelta) or re.match(r"\s*\d\d?:\d\d", as_text(cell)) for cell in cells)
    return layout.names[index : index + 2] if cells and timed else [layout.names[index]]


def _dated(layout: Layout) -> list[int]:
    return [
        index
        for index, text in enumerate(layout.header)
        if not NO_OUTAGE.search(text) and holds_dates(layout, index, bool(START.search(text) or _END.search(text)))
    ]


def _lengths(layout: Layout) -> list[int]:
    return [index for index, text in enumerate(layout.header) if _LENGTH.search(text) and holds_numbers(layout, index)]


def _dates(layout: Layout, headed: bool, by_interval: bool) -> Dates | None:
    return next((dates for dates in _options(layout) if _are_outages(layout, dates, headed, by_interval)), None)


def _options(layout: Layout) -> list[Dates]:
    dated = _dated(layout)
    pairs = sorted(
        [*combinations(dated[:6], 2), *combinations(dated[5::-1], 2)],
        key=lambda pair: -bool(START.search(layout.header[pair[0]])) - bool(_END.search(layout.header[pair[1]])),
    )
    options = [Dates(index) for index in dated if _INTERVAL.search(as_text(sample(layout, index)[0]))]
    options += [Dates(*pair) for pair in pairs]
    options += [
        Dates(index, days=length)
        for index in dated[: len(dated) == 1]
        for length in _lengths(layout)
        if START.search(layout.header[index]) and _DAYS.search(layout.header[length])
    ]
    # A day beside a stamp within it is no start and end.
    return [dates for dates in options if not _is_day_and_stamp(layout, dates)]


def _is_day_and_stamp(layout: Layout, dates: Dates) -> bool:
    if dates.end is None or _END.search(layout.header[dates.end]) or _END.search(layout.header[dates.start]):
        return False
    pairs = (
        [moment(row[index], True) or moment(row[index], False) for index in (dates.start, dates.end)]
        for row in layout.rows[:200]
    )
    return all(one and two and abs(one - two) < 2 * DAY for one, two in pairs)


def are_intervals(days: Sequence[float]) -> bool:
    """Whether nearly all of many rows have one length, of a day at most."""
    return any(usual <= 1 and count > max(0.9 * len(days), 11) for usual, count in Counter(days).most_common(1))


def _are_outages(layout: Layout, dates: Dates, headed: bool, by_interval: bool) -> bool:
    lengths = _lengths(layout)
    rows = layout.rows[:: len(layout.rows) // 200 + 1]
    for day_first in (True, False):
        ends = [[moment(cell, day_first, serial=True) for cell in date_cells(row, dates, day_first)] for row in rows]
        timed = [(row, (end - start) / DAY) for row, (start, end) in zip(rows, ends) if start and end]
        days = [span for _, span in timed]
        if len(days) < 0.5 * len(rows) or sum(span >= 0 for span in days) < 0.6 * len(days) or median(days) > 400:
            continue
        if (are_intervals(days) and not by_interval) or (not headed and max(days) - min(days) <= 3):
            return False
        if not lengths or any(_agrees(timed, index, layout.header[index]) for index in lengths):
            return True
    return False


def _agrees(timed: Sequence[tuple[list[Any], float]], index: int, heading: str) -> bool:
    """Whether a stated length is the time between the dates. If it is shorter, they are a window."""
    stated = [(length, days) for row, days in timed if (length := as_number(row[index])) is not None]
    return any(
        sum(abs(length * unit - days) <= max(1.5, unit) for length, days in stated) >= 0.7 * len(stated)
        for unit in ((1,) if _DAYS.search(heading) else (1 / 24, 1, 7))
    )


def date_cells(row: Sequence[Any], dates: Dates, day_first: bool) -> tuple[Any, Any]:
    cell = row[dates.start]
    if dates.end is not None:
        return cell, row[dates.end]
    if dates.days is None:
        start, end, *_ = [*_INTERVAL.split(as_text(cell)), ""]
        return start, end
    return cell, cell if as_number(row[dates.days]) is None else days_after(
        moment(cell, day_first, serial=True), row[dates.days]
    )


def days_after(start: datetime | None, days: Any) -> datetime | None:
    length = as_number(days)
    if start is None or length is None or not 0 < length < 40_000:
        return None
    return start + timedelta(days=length) - timedelta(minutes=1)
