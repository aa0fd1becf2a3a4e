"""What a file is, by its content; and the case, where it holds a whole one."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from planning.cases import Case
from planning.files import limits
from planning.files.columns import Conventions
from planning.files.encodings import decode
from planning.files.folder import TABLE_ENDINGS, read_zip
from planning.files.formats import refuse_unread
from planning.files.limits import refuse
from planning.files.raw_sheet import RawSheet
from planning.files.raw_sheets import is_spreadsheet, read_grids, size_of
from planning.files.workbook import is_case, read_workbook
from planning.importers.formats import entsoe
from planning.importers.series.sheets import joined, unstacked
from planning.studies import NAMES, schema_named, study_named


def read_file(
    file: str, content: bytes, conventions: Conventions, parallel_cost: float | None = None
) -> Case | list[RawSheet]:
    """A whole case, or else the file's sheets that hold anything."""
    limits.within(file, len(content), limits.FILE_BYTES, "bytes")
    if content.startswith(b"\x1f\x8b"):
        file, content = file.removesuffix(".gz"), limits.gunzip(file, content)
    if entsoe.is_outage_document(content):
        return [entsoe.outage_sheet(file, {file: content})]
    refuse_unread(file, content)
    if not is_spreadsheet(content):
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return _unzipped(file, content, conventions, parallel_cost)
        if b"{" not in content[:10]:  # finding a large table's encoding takes seconds
            _within_limits(file, {file: content})
        text = decode(file, content, conventions.encoding)[0]
        for study in map(study_named, NAMES):
            if study.case_format and study.case_format.recognises(file, text):
                return study.case_format.read(file, text, parallel_cost)
        if file.lower().endswith((".m", ".toml")):
            raise refuse(file, "this is not a MATPOWER case with mpc.bus, nor a case.toml in its folder or zip file.")
    grids = read_grids(file, content, conventions.encoding)
    if is_case(grids):
        return read_workbook(grids, schema_named, conventions)
    if not (grids := [grid for grid in grids if any(map(any, grid.rows))]):
        raise refuse(file, "this file is empty.")
    return unstacked(grids[0], conventions) if grids[0].separator else joined(file, grids, conventions)


def _unzipped(
    file: str, content: bytes, conventions: Conventions, parallel_cost: float | None
) -> Case | list[RawSheet]:
    """A case's folder, or a download: one file of any kind, outage documents, or tables."""
    if b"case.toml" in content.lower():
        return read_zip(file, content, schema_named, conventions)
    members = {name: data for name, data in limits.unzip(file, content).items() if "__MACOSX" not in name}
    if documents := {name: data for name, data in members.items() if entsoe.is_outage_document(data)}:
        return [entsoe.outage_sheet(file, documents)]
    tables = {name: data for name, data in members.items() if name.lower().endswith(TABLE_ENDINGS)}
    for name, data in members.items() if len(members) == 1 else ():
        if is_spreadsheet(data) or not data.startswith((b"PK", b"\x1f\x8b")):  # no archive within an archive
            return read_file(name, data, conventions, parallel_cost)
    if not tables:
        raise refuse(file, "this archive holds no case.toml and no table. Unpack it, and use the file that you need.")
    _within_limits(file, tables)
    grids: list[RawSheet] = []
    for name, data in tables.items():
        for grid in read_grids(name, data, conventions.encoding):
            if any(map(any, grid.rows)):
                grids.append(replace(grid, sheet=f"{name}, {grid.sheet}" if grid.sheet else name))
        limits.within(file, sum(len(grid.rows) * len(grid.rows[0]) for grid in grids), limits.CELLS, "cells")
    if not grids:
        raise refuse(file, "the tables in this archive are empty.")
    return joined(file, grids, conventions)


def _within_limits(file: str, tables: Mapping[str, bytes]) -> None:
    """Together they may be as large as one file, which is known before any is read."""
    limits.within(file, sum(map(len, tables.values())), limits.FILE_BYTES, "bytes when unpacked")
    totals = Counter[str]()
    most = {"bytes when unpacked": limits.UNPACKED_BYTES, "rows": limits.ROWS, "cells": limits.CELLS}
    for name, data in tables.items():
        totals.update(dict(zip(most, size_of(name, data))))
        for things, count in totals.items():
            limits.within(file, count, most[things], things)
