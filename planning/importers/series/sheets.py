"""A series that is split over sheets is joined; one that is stacked among other tables is cut out."""

import re
from collections import Counter
from dataclasses import replace
from datetime import datetime
from itertools import groupby, pairwise
from typing import Any

from planning.cases import CaseError
from planning.cases.cells import as_text, is_blank
from planning.files import limits
from planning.files.columns import Conventions, key_of
from planning.files.layout import Layout, lay_out
from planning.files.raw_sheet import RawSheet
from planning.importers.series.headings import role_of
from planning.importers.series.stamps import Stamps, find_stamps, usual_step
from planning.importers.series.time_of_day import DAY
from planning.text.notes import Severity, information
from planning.text.words import listing


def _stamps(layout: Layout, conventions: Conventions) -> Stamps | None:
    try:
        return find_stamps(layout, conventions)
    except CaseError:
        return None


def _extent(stamps: Stamps | None) -> tuple[datetime, datetime] | None:
    """None unless the rows follow at even steps, which those of an outage log do not."""
    times = sorted(set(stamps.times)) if stamps else []
    step = usual_step(times)
    if step is None or step > DAY or len(times) < 12 or (times[-1] - times[0]) / step > 1.2 * len(times):
        return None
    return times[0], times[-1]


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
        try:
            layout = lay_out(grid)
        except CaseError:
            continue
        if (stamps := _stamps(layout, conventions)) and (extent := _extent(stamps)):
            loads = [heading for heading in layout.header if role_of(heading) in ("load", "heat")]
            times = [heading for index, heading in enumerate(layout.header) if index in stamps.used]
            shared = frozenset(key_of(heading, False) for heading in times + (loads or layout.header) if heading)
            alike.setdefault(shared, []).append((extent, layout))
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
        whole = RawSheet(
            file,
            [*([title] for title in titles), list(header.values()), *rows],
            parts[0].grid.separator,
            f"{names[0]} to {names[-1]}",
            (
                information(
                    "sheets-joined", "Joined {names}, whose times follow one another.", names=listing(map(repr, names))
                ),
                *notes,
            ),
            origins=(
                *[(file, 1)] * (len(titles) + 1),
                *((part.file, number) for part in parts for number in part.row_numbers),
            ),
        )
        grids = [whole, *(grid for grid in grids if not any(grid is part.grid for part in parts))]
    return grids


def unstacked(grid: RawSheet, conventions: Conventions) -> list[RawSheet]:
    """The series of a text file that has several tables, with empty lines between them."""
    blocks, start = [], 0
    for empty, run in groupby(grid.rows, lambda row: not any(row)):
        rows = list(run)
        headings = [as_text(cell) for cell in rows[0] if not is_blank(cell)]
        if not empty and len(rows) > 1 and len(headings) > 1 and not any(re.match(r"[-+]?\d", h) for h in headings):
            blocks.append((start, tuple(headings), rows))
        start += len(rows)
    if not 1 < len({headings for _, headings, _ in blocks}) == len(blocks) < 20:
        return [grid]
    found = []
    for start, _, rows in blocks:
        name = f"rows {start + 1} to {start + len(rows)}"
        note = information(
            "stacked-table",
            "{file} holds {count} tables, and this one is in {rows}.",
            file=grid.file,
            count=len(blocks),
            rows=name,
        )
        part = replace(grid, rows=[[]] * start + rows, sheet=name, notes=(*grid.notes, note))
        try:
            if _extent(_stamps(lay_out(part), conventions)):
                found.append(part)
        except CaseError:
            continue
    # Rows that belong to no table may be the rest of the series, after a stray empty line.
    loose = sum(map(any, grid.rows)) - sum(len(rows) for _, _, rows in blocks)
    last_block_ends = blocks[-1][0] + len(blocks[-1][2])
    return found if found and loose < 6 and not any(map(any, grid.rows[last_block_ends:])) else [grid]
