"""An outage log: a row for each outage, with its unit and the dates on which it starts and ends."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import combinations
from statistics import median
from typing import Any

from planning.cases import CaseError, Problem
from planning.cases.cells import Unknown, as_text
from planning.files import columns, periods
from planning.files.columns import Conventions
from planning.files.dates import AmbiguousDates, clock, moment, moments
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.importers.units.unit_columns import (
    CAPACITY,
    POWER,
    Found,
    has_no_value,
    holds_dates,
    holds_numbers,
    sample,
    with_column,
    words_in,
)
from planning.text.notes import Note, information, warning
from planning.text.words import listing, spans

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
    r"|更新|運転開始|稼働|licen[cs]|valid|effective|cost|[kmg]w"
)
_LENGTH = re.compile(r"(?i)duration|\bdays\b|dauer|dur[ée]e|duraci|기간|일수|日数|天数|工期|длительн|продолжит")
_DAYS = re.compile(r"(?i)days|tage|jours|d[ií]as|giorni|일수|\(일\)|日|天|сут|дн")
_INTERVAL = re.compile(r"\s+(?:-|–|to)\s+|\s*[~～]\s*")
_LOST = re.compile(r"(?i)unavail|capacity out|indispon|nicht.?verf|reduction|低下量|감소|снижен")
_LEFT = re.compile(r"(?i)avail|dispon|verfügbar|restante")


@dataclass(frozen=True)
class Dates:
    """The columns that date the outages. Without an `end`, `days` has their lengths; or `start` holds both."""

    start: int
    end: int | None = None
    days: int | None = None


@dataclass(frozen=True)
class Outage:
    row: int
    unit: str
    start: datetime
    end: datetime  # the last moment out
    lost_pct: float = 100.0


@dataclass(frozen=True)
class Log:
    """`capacities` has each unit that has one."""

    file: str
    outages: list[Outage]
    capacities: dict[str, float]
    notes: list[Note]


def find_dates(found: Found) -> Dates | None:
    """None unless the rows are outages: windows to plan within, units' lives and a series' intervals are not."""
    layout = found.layout
    if "name" not in found.fields:
        return None
    dated = [
        index
        for index, text in enumerate(layout.header)
        if not NO_OUTAGE.search(text) and holds_dates(layout, index, bool(START.search(text) or _END.search(text)))
    ]
    headed = bool(found.by_heading) or found.fuel is not None
    lengths = [i for i, text in enumerate(layout.header) if _LENGTH.search(text) and holds_numbers(layout, i)]
    pairs = sorted(
        [*combinations(dated[:6], 2), *combinations(dated[5::-1], 2)],
        key=lambda pair: -bool(START.search(layout.header[pair[0]])) - bool(_END.search(layout.header[pair[1]])),
    )
    options = [Dates(index) for index in dated if _INTERVAL.search(as_text(sample(layout, index)[0]))]
    options += [Dates(*pair) for pair in pairs]
    options += [
        Dates(index, days=length)
        for index in dated[: len(dated) == 1]
        for length in lengths
        if START.search(layout.header[index]) and _DAYS.search(layout.header[length])
    ]
    return next((dates for dates in options if _are_outages(layout, dates, lengths, headed)), None)


def _are_outages(layout: Layout, dates: Dates, lengths: Sequence[int], headed: bool) -> bool:
    rows = layout.rows[:: len(layout.rows) // 200 + 1]
    for day_first in (True, False):
        ends = [[moment(cell, day_first, serial=True) for cell in _cells(row, dates, day_first)] for row in rows]
        timed = [(row, (end - start) / DAY) for row, (start, end) in zip(rows, ends) if start and end]
        days = [span for _, span in timed]
        if len(days) < 0.5 * len(rows) or sum(span >= 0 for span in days) < 0.6 * len(days) or median(days) > 400:
            continue
        usual, count = Counter(days).most_common(1)[0]
        if (usual <= 1 and count > max(0.9 * len(days), 11)) or (not headed and max(days) - min(days) <= 3):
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


def _cells(row: Sequence[Any], dates: Dates, day_first: bool) -> tuple[Any, Any]:
    cell = row[dates.start]
    if dates.end is not None:
        return cell, row[dates.end]
    if dates.days is None:
        start, end, *_ = [*_INTERVAL.split(as_text(cell)), ""]
        return start, end
    return cell, cell if as_number(row[dates.days]) is None else _after(
        moment(cell, day_first, serial=True), row[dates.days]
    )


def _after(start: datetime | None, days: Any) -> datetime | None:
    length = as_number(days)
    if start is None or length is None or not 0 < length < 40_000:
        return None
    return start + timedelta(days=length) - timedelta(minutes=1)


def read_log(layout: Layout, name: int, capacity: int | None, dates: Dates, conventions: Conventions) -> Log:
    notes = list(layout.notes)
    if refusal := layout.lost_row([name, dates.start]):
        raise refusal
    starts, ends = _moments(layout, dates, conventions)
    sizes = _megawatts(layout, capacity, conventions, notes)
    outages, undated, backwards, problems = [], [], [], []
    shares = _lost_pct(layout, capacity, sizes, conventions, notes)
    for place, (number, unit) in enumerate(zip(layout.row_numbers, words_in(layout, name))):
        start, end, cell = starts[place], ends[place], layout.rows[place][name]
        if not unit or isinstance(cell, Unknown):
            message = cell.why if unit else "this outage names no unit. Fill it in, or remove the row."
            problems.append(Problem(message, row=number, column=layout.header[name], file=layout.file))
        elif start is None or end is None:
            undated.append(number)
        else:
            if end < start:
                backwards.append(number)
            outages.append(Outage(number, unit, start, max(start, end), shares[place]))
    if problems:
        raise CaseError(problems)
    if not outages:
        raise refuse(layout.file, "no row has both a start and an end. Write both as dates, such as 2024-01-31.")
    if undated:
        notes.append(
            warning(
                "outages-undated",
                "Warning: left out {rows} of {file}, with no start or end that can be read.",
                rows=spans("row", undated),
                file=layout.file,
            )
        )
    if backwards:
        notes.append(
            warning(
                "end-before-start",
                "Warning: the end is before the start in {rows}, so only the first day counts.",
                rows=spans("row", backwards),
            )
        )
    days = [day for outage in outages for day in (outage.start, outage.end)]
    if strays := periods.stray_dates(days):
        by_row = defaultdict(list)
        for place in strays:
            by_row[outages[place // 2].row].append(f"{days[place]:%Y-%m-%d}")
        named = listing(f"row {row} ({' to '.join(found)})" for row, found in by_row.items())
        notes.append(
            warning(
                "stray-dates",
                "Warning: some dates are years away from {year}. Check {rows}.",
                year=periods.usual_year(days),
                rows=named,
            )
        )
    return Log(layout.file, outages, _capacities(words_in(layout, name), sizes, notes), notes)


def _moments(
    layout: Layout, dates: Dates, conventions: Conventions
) -> tuple[list[datetime | None], list[datetime | None]]:
    """An end with no time of day includes its day; one at 00:00, where times are given, does not."""
    count, cells = len(layout.rows), [_cells(row, dates, True) for row in layout.rows]
    try:
        read = moments(
            [pair[side] for side in ((0, 1) if dates.days is None else (0,)) for pair in cells],
            conventions.dates,
            serial=True,
        )
    except AmbiguousDates as error:
        raise refuse(layout.file, str(error)) from None
    starts = _with_times(layout, dates.start, read[:count])
    if dates.days is not None:
        return starts, list(map(_after, starts, layout.column(dates.days)))
    ends = read[count:] if dates.end is None else _with_times(layout, dates.end, read[count:])
    timed = any(end and end.time() != time() for end in ends) or (
        any(start and start.time() != time() for start in starts)
        and any(isinstance(end, str) and ":" in end for _, end in cells)
    )
    minute = timedelta(minutes=1)
    return starts, [
        end and (end if timed and end == start else end - minute if timed else end + DAY - minute)
        for start, end in zip(starts, ends)
    ]


def _with_times(layout: Layout, index: int, days: list[datetime | None]) -> list[datetime | None]:
    """With the times of day, if the next column has them."""
    cells = sample(layout, index + 1) if index + 1 < len(layout.header) else []
    if not cells or not all(isinstance(c, time | timedelta) or re.match(r"\s*\d\d?:\d\d", as_text(c)) for c in cells):
        return days
    return [day and day + (clock(cell) or timedelta()) for day, cell in zip(days, layout.column(index + 1))]


def _megawatts(layout: Layout, index: int | None, conventions: Conventions, notes: list[Note]) -> list[float | None]:
    if index is None:
        return [None] * len(layout.rows)
    cells = columns.cells_of(layout, CAPACITY, index, conventions, notes)
    values = [as_number(cell, ".") for cell in cells]
    for number, cell, value in zip(layout.row_numbers, cells, values):
        if (value is None and not has_no_value(cell)) or (value or 0) < 0:
            why = cell.why if isinstance(cell, Unknown) else f"'{as_text(cell)[:40]}' is not a capacity in MW."
            raise refuse(layout.file, why, number, layout.header[index])
    return values


def _lost_pct(
    layout: Layout, capacity: int | None, sizes: Sequence[float | None], conventions: Conventions, notes: list[Note]
) -> list[float]:
    """From a column of the MW that are lost, or that are left."""
    others = [i for i in range(len(layout.header)) if i != capacity and holds_numbers(layout, i)]
    fits = [
        (index, words is _LOST)
        for words in (_LOST, _LEFT)
        for index in others
        if words.search(layout.header[index]) and not re.search(r"(?i)%|wh\b|\bid\b|hours|days", layout.header[index])
    ]
    if not fits or capacity is None:
        return [100.0] * len(sizes)
    index, is_lost = fits[0]
    notes.append(
        information(
            "partial-outages",
            "'{column}' was read as the capacity that is {meaning}.",
            column=layout.header[index],
            meaning="lost" if is_lost else "left",
        )
    )
    same_unit = (
        layout
        if POWER.search(layout.header[index])
        else with_column(layout, layout.header[capacity], layout.column(index))
    )
    values = _megawatts(same_unit, index if same_unit is layout else len(layout.header), conventions, [])
    return [
        100.0
        if value is None or not size
        else round(min(max(value if is_lost else size - value, 0) / size, 1) * 100, 4)
        for value, size in zip(values, sizes)
    ]


def _capacities(units: Sequence[str], sizes: Sequence[float | None], notes: list[Note]) -> dict[str, float]:
    first: dict[str, float] = {}
    differing = {
        unit: 0 for unit, size in zip(units, sizes) if size is not None and first.setdefault(unit, size) != size
    }
    if differing:
        names = listing((f"'{unit}'" for unit in differing), 5)
        notes.append(
            warning(
                "capacities-differ",
                "Warning: the rows of {names} differ in capacity. Each unit's first row was taken.",
                names=names,
            )
        )
    return first
