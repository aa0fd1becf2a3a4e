"""What a file is, by its content; and the case, where it holds a whole one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from planning.cases import Case
from planning.cases.case import build_case
from planning.files import limits
from planning.files.columns import Conventions
from planning.files.encodings import decode
from planning.files.folder import TABLE_ENDINGS, read_zip
from planning.files.formats import refuse_unread
from planning.files.limits import refuse
from planning.files.raw_sheet import RawSheet
from planning.files.raw_sheets import is_spreadsheet, read_grids
from planning.files.workbook import is_case, read_workbook
from planning.importers.formats import matpower, pglib
from planning.importers.series.sheets import joined, unstacked
from planning.studies import schema_named
from planning.text.notes import Note


def read_file(
    file: str, content: bytes, conventions: Conventions, parallel_cost: float | None = None
) -> Case | list[RawSheet]:
    """A whole case, or else the file's sheets that hold anything."""
    limits.within(file, len(content), limits.FILE_BYTES, "bytes")
    if content.startswith(b"\x1f\x8b"):
        file, content = file.removesuffix(".gz"), limits.gunzip(file, content)
    refuse_unread(file, content)
    if not is_spreadsheet(content):
        if content.startswith(b"PK\x03\x04") or content.startswith(b"PK\x05\x06"):
            return _zipped_series(file, content, conventions) or read_zip(file, content, schema_named, conventions)
        text = decode(file, content)[0]
        if text.lstrip()[:1] == "{" or file.lower().endswith(".json"):
            return _built(file, *pglib.commitment_document(file, text))
        if matpower.is_matpower(text):
            return _built(file, *matpower.expansion_document(file, text.replace("\r\n", "\n"), parallel_cost))
        if file.lower().endswith((".m", ".toml")):
            raise refuse(file, "this is not a MATPOWER case with mpc.bus, nor a case.toml in its folder or zip file.")
    grids = read_grids(file, content)
    if is_case(grids):
        return read_workbook(grids, schema_named, conventions)
    if not (grids := [grid for grid in grids if any(map(any, grid.rows))]):
        raise refuse(file, "this file is empty.")
    return unstacked(grids[0], conventions) if grids[0].separator else joined(file, grids, conventions)


def _zipped_series(file: str, content: bytes, conventions: Conventions) -> list[RawSheet]:
    """A download: one table in a zip, or the files of one series. Anything else is taken for a case."""
    if b".toml" in content or b".TOML" in content:
        return []
    members = limits.unzip(file, content)
    tables = {n: data for n, data in members.items() if n.lower().endswith(TABLE_ENDINGS) and "__MACOSX" not in n}
    limits.within(file, sum(map(len, tables.values())), limits.FILE_BYTES, "bytes when unpacked")
    limits.within(file, sum(data.count(b"\n") for data in tables.values()), limits.ROWS, "rows")
    grids: list[RawSheet] = []
    for name, data in tables.items():
        grids += [
            replace(grid, sheet=grid.sheet or name) for grid in read_grids(name, data) if any(map(any, grid.rows))
        ]
        limits.within(file, sum(len(grid.rows) * len(grid.rows[0]) for grid in grids), limits.CELLS, "cells")
    grids = joined(file, grids, conventions)
    return grids if len(grids) == 1 else []


def _built(file: str, document: Mapping[str, Any], notes: list[Note]) -> Case:
    case = build_case(schema_named(document["study"]), document, file)
    return case.noted(notes)
