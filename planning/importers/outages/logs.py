"""An outage log: a row for each outage, with its unit and the dates on which it starts and ends."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

from planning.cases import CaseError, Problem
from planning.cases.cells import Unknown, as_text
from planning.files import columns, periods
from planning.files.columns import Conventions
from planning.files.dates import AmbiguousDates, clock, moments
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.importers.outages.log_columns import DAY, Dates, are_intervals, date_cells, days_after
from planning.importers.reading import Reading, Role
from planning.importers.units import checks
from planning.importers.units.unit_columns import CAPACITY, POWER, has_no_value, lacking, words_in
from planning.importers.units.unit_list import MAIN_ROLES, Units, in_unit, listed_rows
from planning.importers.units.unit_rows import warned_of_lapsed
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing, spans

MINUTE = timedelta(minutes=1)
ROLES = (
    MAIN_ROLES[0],
    Role("start", "Start", True, True, "Its date, and its time if that has a column of its own."),
    Role("end", "End", several=True, meaning="With no end and no length, each row is one interval of an outage."),
    Role("days", "Length in days"),
    replace(MAIN_ROLES[1], required=False),
    Role("lost_mw", "Capacity lost"),
    Role("left_mw", "Capacity left"),
    Role("outage_type", "Type of outage", meaning="It tells apart a unit's outages that run at the same time."),
    *MAIN_ROLES[2:],
)


@dataclass(frozen=True)
class Outage:
    row: int
    unit: str
    start: datetime
    end: datetime  # the last moment out
    lost_pct: float = 100.0
    lost_mw: float | None = None  # where the log gives it


@dataclass(frozen=True)
class Log:
    """`capacities` has each unit that has one."""

    file: str
    outages: list[Outage]
    capacities: dict[str, float]
    notes: list[Note]
    rows: Units  # the log's own, with each one's unit and labels


def read_log(layout: Layout, reading: Reading) -> Log:
    if not reading.roles.get("name"):
        raise lacking(layout, "names")
    if not reading.roles.get("start"):
        raise refuse(layout.file, "the outages' starts are missing. Choose their column (--role start=COLUMN).")
    if refusal := layout.lost_row(reading.columns(layout, "start")):
        raise refusal
    rows = listed_rows(warned_of_lapsed(layout, True), reading)
    name = rows.columns["name"]
    layout = _spelt_alike(rows.layout, name)
    notes = [*layout.notes, *checks.of_log_names(layout, reading, name), *checks.of_spellings(layout, name)]
    starts, ends, by_interval = _moments(layout, rows.columns, reading)
    sizes = _megawatts(layout, rows.columns.get("capacity_mw"), reading.conventions, notes)
    names = words_in(layout, name)
    capacities = _capacities(names, sizes, notes)
    losses = _losses(rows, [size or capacities.get(unit) for unit, size in zip(names, sizes)], notes)
    outages, undated, backwards, problems = [], [], [], []
    for place, (number, unit) in enumerate(zip(layout.row_numbers, names)):
        start, end, cell = starts[place], ends[place], layout.rows[place][name]
        if not unit or isinstance(cell, Unknown):
            message = cell.why if unit else "this outage names no unit. Fill it in, or remove the row."
            problems.append(Problem(message, row=number, column=layout.header[name], file=layout.file))
        elif start is None or end is None:
            undated.append(number)
        else:
            if end < start:
                backwards.append(number)
            lost, size = losses[place], sizes[place] or capacities.get(unit)
            share = 100.0 if lost is None or not size else round(min(lost / size, 1) * 100, 4)
            outages.append(Outage(number, unit, start, max(start, end), share, lost))
    if problems:
        raise CaseError(problems)
    if not outages:
        raise refuse(layout.file, "no row has both a start and an end. Write both as dates, such as 2024-01-31.")
    if undated:
        sentence = "Warning: left out {rows} of {file}, with no start or end that can be read."
        notes.append(warning("outages-undated", sentence, rows=spans("row", undated), file=layout.file))
    if backwards:
        sentence = "Warning: the end is before the start in {rows}, so only the first day counts."
        notes.append(warning("end-before-start", sentence, rows=spans("row", backwards)))
    if by_interval:
        outages = _joined(outages, rows, notes)
    days = [day for outage in outages for day in (outage.start, outage.end)]
    if strays := periods.stray_dates(days):
        by_row = defaultdict(list)
        for place in strays:
            by_row[outages[place // 2].row].append(f"{days[place]:%Y-%m-%d}")
        named = listing(f"row {row} ({' to '.join(found)})" for row, found in by_row.items())
        sentence = "Warning: some dates are years away from {year}. Check {rows}."
        notes.append(warning("stray-dates", sentence, year=periods.usual_year(days), rows=named))
    notes += checks.of_sizes(layout, sizes)
    return Log(layout.file, outages, capacities, notes, replace(rows, layout=layout))


def _spelt_alike(layout: Layout, name: int) -> Layout:
    """A unit goes by the first of its spellings."""
    names = words_in(layout, name)
    first = checks.first_spellings(names, checks.plain_name)
    if not first:
        return layout
    rows = [
        [*row[:name], first[word], *row[name + 1 :]] if word in first else row for row, word in zip(layout.rows, names)
    ]
    sentence = "Warning: names that differ only in their spelling were taken as one unit: {pairs}."
    note = warning("names-joined", sentence, pairs=checks.spellings_in_words(layout, names, first))
    return replace(layout, rows=rows, notes=[*layout.notes, note])


def _moments(
    layout: Layout, places: Mapping[str, int], reading: Reading
) -> tuple[list[datetime | None], list[datetime | None], bool]:
    """The starts, the ends, and whether each row is one interval of an outage.

    An end with no time of day includes its day; one at 00:00, where times are given, does not.
    """
    count = len(layout.rows)
    dates = Dates(places["start"], places.get("end"), None if "end" in places else places.get("days"))
    cells = [date_cells(row, dates, True) for row in layout.rows]
    has_ends = dates.days is None and (dates.end is not None or any(end for _, end in cells))
    written = [pair[side] for side in ((0, 1) if has_ends else (0,)) for pair in cells]
    try:
        read = moments(written, reading.dates, serial=True, in_sequence=not has_ends and dates.days is None)
    except AmbiguousDates as error:
        raise refuse(layout.file, str(error)) from None
    starts = _with_times(layout, reading.roles["start"], read[:count])
    if dates.days is not None:
        return starts, list(map(days_after, starts, layout.column(dates.days))), False
    if not has_ends:
        step = _step(layout, starts)
        return starts, [start and start + step - MINUTE for start in starts], True
    ends = _with_times(layout, reading.roles.get("end", ()), read[count:])
    clocked = [end for _, end in cells if isinstance(end, str) and ":" in end]
    timed = any(end and end.time() != time() for end in ends) or any(end.endswith("Z") for end in clocked)
    timed = timed or (bool(clocked) and any(start and start.time() != time() for start in starts))
    lengths = [(end - start) / DAY for start, end in zip(starts, ends) if start and end]
    has_time_column = len(reading.roles.get("end", ())) > 1

    def last_moment(start: datetime | None, end: datetime, cell: Any) -> datetime:
        is_bare_day = isinstance(cell, str) and ":" not in cell and end.time() == time() and not has_time_column
        if is_bare_day or not timed:
            return end + DAY - MINUTE
        return end if end == start else end - MINUTE

    last_moments = [end and last_moment(start, end, cell) for start, end, (_, cell) in zip(starts, ends, cells)]
    return starts, last_moments, are_intervals(lengths)


def _with_times(layout: Layout, names: Sequence[str], days: list[datetime | None]) -> list[datetime | None]:
    if len(names) < 2:
        return days
    times = layout.column(layout.index_of(names[1]))
    return [day and day + (clock(cell) or timedelta()) for day, cell in zip(days, times)]


def _step(layout: Layout, starts: Sequence[datetime | None]) -> timedelta:
    steps = Counter(two - one for one, two in pairwise(sorted(set(filter(None, starts)))))
    if not steps or (step := steps.most_common(1)[0][0]) > DAY:
        advice = "Choose the column of their ends or lengths (--role end=COLUMN, or on the page)."
        raise refuse(layout.file, f"the outages have no ends, and the rows are not intervals of one length. {advice}")
    return step


def _joined(intervals: Sequence[Outage], rows: Units, notes: list[Note]) -> list[Outage]:
    """A unit's intervals that follow one another, with the same type and loss, are one outage."""
    types = dict(zip(rows.layout.row_numbers, rows.words("outage_type")))
    outages: list[Outage] = []
    latest: dict[tuple[str, str, float | None], int] = {}
    for interval in sorted(intervals, key=lambda interval: interval.start):
        key = interval.unit, types[interval.row], interval.lost_mw
        if key in latest and interval.start <= outages[latest[key]].end + 2 * MINUTE:
            outages[latest[key]] = replace(outages[latest[key]], end=interval.end)
        elif interval.lost_mw != 0:
            latest[key] = len(outages)
            outages.append(interval)
    if not outages:
        raise refuse(rows.layout.file, "no capacity is lost in any row. Check the column of the capacity lost.")
    sentence = "Each row is one interval. Those that follow one another were joined, into {outages}."
    notes.append(information("intervals-joined", sentence, outages=counted(len(outages), "outage")))
    return outages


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


def _losses(rows: Units, sizes: Sequence[float | None], notes: list[Note]) -> list[float | None]:
    """From a column of the MW that are lost, or that are left. With no unit of its own, it has the capacity's."""
    layout = rows.layout
    is_lost = "lost_mw" in rows.columns
    index = rows.columns.get("lost_mw", rows.columns.get("left_mw"))
    if index is None:
        return [None] * len(sizes)
    sentence = "'{column}' was read as the capacity that is {meaning}."
    meaning = "lost" if is_lost else "left"
    notes.append(information("partial-outages", sentence, column=layout.header[index], meaning=meaning))
    if not POWER.search(layout.header[index]):
        layout = in_unit(layout, index, rows.reading.unit)
    values = _megawatts(layout, index, rows.reading.conventions, [])
    if is_lost:
        return values
    return [None if left is None or size is None else max(size - left, 0) for left, size in zip(values, sizes)]


def _capacities(units: Sequence[str], sizes: Sequence[float | None], notes: list[Note]) -> dict[str, float]:
    first: dict[str, float] = {}
    differing = {
        unit: 0 for unit, size in zip(units, sizes) if size is not None and first.setdefault(unit, size) != size
    }
    if differing:
        names = listing((f"'{unit}'" for unit in differing), 5)
        sentence = "Warning: the rows of {names} differ in capacity. Each unit's first row was taken."
        notes.append(warning("capacities-differ", sentence, names=names))
    return first
