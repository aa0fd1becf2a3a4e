"""A series that is split over sheets is joined; one that is stacked among other tables is cut out."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from planning.cases import CaseError
from planning.cases.cells import as_text, is_blank
from planning.files import limits
from planning.files.columns import Conventions, key_of
from planning.files.layout import Layout, lay_out
from planning.files.measures import power_unit
from planning.files.numerals import as_number
from planning.files.raw_sheet import RawSheet
from planning.importers.reading import Reading
from planning.importers.series.headings import quantity_in
from planning.importers.series.stamps import read_stamps, usual_step
from planning.importers.series.survey import survey
from planning.importers.series.time_series import DAY
from planning.text.notes import Severity, information
from planning.text.words import listing


def extent(layout: Layout, conventions: Conventions, longest_step: timedelta = DAY) -> tuple[datetime, datetime] | None:
    """None unless most rows follow at even steps, which those of an outage log do not."""
    if not layout.rows or not (seen := survey(layout, Reading())).dated or not seen.figures:
        return None
    values = list(map(layout.index_of, seen.slots or seen.figures))
    times = np.unique(np.array(read_stamps(layout, seen.time, values, conventions.dates, []).times, "datetime64[m]"))
    step = usual_step(times)
    is_even = step <= longest_step and (np.diff(times) == np.timedelta64(step)).sum() > 0.8 * len(times)
    return (times[0].item(), times[-1].item()) if is_even and len(times) >= 12 else None


def _keys(layout: Layout) -> list[tuple[str, int]]:
    """Each column's heading, and which of those with that heading it is."""
    seen, keys = Counter[str](), []
    for heading in layout.header:
        seen[key := key_of(heading, False)] += 1
        keys.append((key, seen[key]))
    return keys


def _under(keys: list[tuple[str, int]], layout: Layout) -> list[list[Any]]:
    own = {key: index for index, key in enumerate(_keys(layout))}
    places = [own.get(key) for key in keys]
    return [["" if place is None else row[place] for place in places] for row in layout.rows]


def joined(file: str, grids: list[RawSheet], conventions: Conventions) -> list[RawSheet]:
    """Sheets with the same headings for time and load, whose times follow one another, become one."""
    alike: dict[frozenset[str], list[tuple[tuple[datetime, datetime], Layout]]] = {}
    for grid in grids if len(grids) > 1 else ():
        with suppress(CaseError):
            if times := extent(layout := lay_out(grid), conventions):
                loads = [heading for heading in layout.header if quantity_in(heading) in ("load", "heat")]
                shared = frozenset(key_of(heading, False) for heading in loads or layout.header if heading)
                alike.setdefault(shared, []).append((times, layout))
    for dated in alike.values():
        dated.sort(key=lambda pair: pair[0])
        if len(dated) < 2 or any(one[0][1] > two[0][0] for one, two in pairwise(dated)):
            continue
        parts = [layout.with_unknown_rows() for _, layout in dated]
        if len({layout.stated_unit for layout in parts}) > 1:
            continue
        limits.within(file, sum(len(part.rows) for part in parts), limits.ROWS, "rows")
        names = [part.grid.sheet for part in parts]
        notes = [note for part in parts for note in part.notes if len(parts) < 4 or note.severity is Severity.WARNING]
        titles, header = parts[0].titles, {key: h for part in parts for key, h in zip(_keys(part), part.header)}
        limits.within(file, len(header) * sum(len(part.rows) for part in parts), limits.CELLS, "cells")
        rows = [row for part in parts for row in _under(list(header), part)]
        sentence = "Joined {names}, whose times follow one another."
        note = information("sheets-joined", sentence, names=listing(map(repr, names)))
        origins = [(file, 1)] * (len(titles) + 1) + [(part.file, row) for part in parts for row in part.row_numbers]
        rows = [*([title] for title in titles), list(header.values()), *rows]
        name = f"{names[0]} to {names[-1]}"
        whole = RawSheet(file, rows, parts[0].grid.separator, name, (note, *notes), origins=tuple(origins))
        grids = [whole, *(grid for grid in grids if not any(grid is part.grid for part in parts))]
    return grids


def unstacked(grid: RawSheet, conventions: Conventions) -> list[RawSheet]:
    """The series of a text file that has several tables, with empty lines between them."""
    blocks, start = [], 0
    for _, run in groupby(grid.rows, lambda row: not any(row)):
        rows = list(run)
        # A table's headings are its last words before the figures; there may be a title above them.
        has_figures = any(as_number(cell) is not None for row in rows[1:4] for cell in row)
        for row in reversed(rows[: min(2, len(rows) - 1)]):
            headings = [as_text(cell) for cell in row if not is_blank(cell)]
            if has_figures and len(headings) > 1 and not any(re.match(r"[-+]?\d", heading) for heading in headings):
                blocks.append((start, tuple(headings), _closed_up(rows, row) if grid.separator == "\t" else rows))
                break
        start += len(rows)
    if len(blocks) == 1:
        start, _, rows = blocks[0]
        return [replace(grid, rows=[*grid.rows[:start], *rows, *grid.rows[start + len(rows) :]])]
    if not 1 < len({headings for _, headings, _ in blocks}) == len(blocks) < 20:
        return [grid]
    found, layouts = list[RawSheet](), list[Layout]()
    for start, _, rows in blocks:
        name = f"rows {start + 1} to {start + len(rows)}"
        sentence = "{file} holds {count} tables, and this one is in {rows}."
        note = information("stacked-table", sentence, file=grid.file, count=len(blocks), rows=name)
        part = replace(grid, rows=[[]] * start + rows, sheet=name, notes=(*grid.notes, note))
        with suppress(CaseError):
            layouts.append(lay_out(part))
            found += [part] if extent(layouts[-1], conventions) else []
    # Rows that belong to no table may be the rest of the series, after a stray empty line.
    loose = sum(map(any, grid.rows)) - sum(len(rows) for _, _, rows in blocks)
    if loose >= 6 or any(map(any, grid.rows[blocks[-1][0] + len(blocks[-1][2]) :])):
        return [grid]
    return (len(layouts) == len(blocks) and _side_by_side(grid, layouts)) or found or [grid]


def _closed_up(rows: list[list[Any]], header: list[Any]) -> list[list[Any]]:
    """Without the runs of tabs that line a table up for the eye, which put figures under the wrong headings."""
    places = {tuple(index for index, cell in enumerate(row) if cell) for row in rows[rows.index(header) :]}
    filled = set().union(*places)
    is_padded = len(filled) <= max(filled) - min(filled)
    if not is_padded or len({(own[0], len(own)) for own in places}) > 1:
        return rows
    return [[cell for cell in row if cell] for row in rows]


def _side_by_side(grid: RawSheet, layouts: list[Layout]) -> list[RawSheet]:
    """As one table, if they all have the same times and the same unit."""
    if not all(layout.rows for layout in layouts) or len({power_unit(each.stated_unit) for each in layouts}) > 1:
        return []
    times = [survey(layout, Reading()).time for layout in layouts]
    if not times[0] or len({tuple(zip(*map(each.column, own))) for each, own in zip(layouts, times)}) > 1:
        return []
    first = layouts[0]
    columns = [[heading, *first.column(index)] for index, heading in enumerate(first.header) if heading]
    for layout, own in zip(layouts[1:], times[1:]):
        columns += [[h, *layout.column(index)] for index, h in enumerate(layout.header) if h and index not in own]
    sentence = "The tables of {file} have the same times, and were read as one."
    note = information("tables-joined", sentence, file=grid.file)
    rows = [*grid.rows[: first.header_row - 1], *map(list, zip(*columns))]
    return [replace(grid, rows=rows, notes=(*grid.notes, note))]
