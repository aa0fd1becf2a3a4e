"""A case as a folder or a zip file: `case.toml`, and one file for each table."""

import csv
import io
import posixpath
import tomllib
import zipfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import tomli_w

from planning.cases import Case, CaseError, Problem, Schema
from planning.cases.case import FORMAT, build_case
from planning.cases.cells import as_text
from planning.cases.tables import Sheet
from planning.files import limits
from planning.files.columns import Conventions, read_sheet
from planning.files.dates import moment
from planning.files.encodings import decode
from planning.files.limits import refuse
from planning.files.raw_sheet import RawSheet
from planning.files.raw_sheets import read_grids
from planning.text.words import listing

SchemaOf = Callable[[str], Schema]
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
HEADER_BYTES = 1_000_000


def schema_for(header: Mapping[str, Any], schema_of: SchemaOf, file: str) -> Schema:
    """The schema that a case's `format` and `study` name."""
    if missing := [key for key in ("format", "study") if key not in header]:
        raise CaseError(Problem(f"'{key}' is missing.", file=file) for key in missing)
    if as_text(header["format"]).strip() not in map(str, range(1, FORMAT + 1)):
        message = f"format {as_text(header['format'])[:20]} is unknown: this release reads formats up to {FORMAT}."
        raise refuse(file, f"{message} A newer release may read it.")
    return schema_of(as_text(header["study"]).strip().lower())


def assemble(
    schema: Schema,
    header: Mapping[str, Any],
    grids: Mapping[str, Callable[[], RawSheet]],
    file: str,
    conventions: Conventions,
) -> Case:
    """A table that cannot be read does not hide the problems of the others."""
    settings = header["settings"] if isinstance(header.get("settings"), Mapping) else {}
    if conventions.dates and (day := moment(settings.get("first_day"), conventions.dates == "day")):
        settings = {**settings, "first_day": f"{day:%Y-%m-%d}"}
        header = {**header, "settings": settings}
    sheets = {}
    for name, grid in grids.items():
        try:
            sheets[name] = read_sheet(grid(), schema.table(name), settings, conventions, int(as_text(header["format"])))
        except CaseError as error:
            sheets[name] = Sheet([], [], problems=error.problems)
    return build_case(schema, {**header, "tables": sheets}, file)


def read_folder(folder: Path, schema_of: SchemaOf, conventions: Conventions) -> Case:
    names = [path.name for path in folder.iterdir()]
    return _read_files(names, lambda name: limits.read_bytes(folder / name), schema_of, conventions)


def read_zip(file: str, content: bytes, schema_of: SchemaOf, conventions: Conventions) -> Case:
    members = {name: data for name, data in limits.unzip(file, content).items() if "__MACOSX" not in name}
    homes = [posixpath.dirname(name) for name in members if posixpath.basename(name).lower() == "case.toml"]
    if len(homes) != 1:
        raise refuse(file, f"a zipped case holds one case.toml, and this archive has {len(homes)}.")
    files = {posixpath.basename(name): data for name, data in members.items() if posixpath.dirname(name) == homes[0]}
    return _read_files(files, files.__getitem__, schema_of, conventions)


def _read_files(
    names: Iterable[str], read: Callable[[str], bytes], schema_of: SchemaOf, conventions: Conventions
) -> Case:
    by_lower = {name.lower(): name for name in names}
    content = read(by_lower["case.toml"])
    limits.within("case.toml", len(content), HEADER_BYTES, "bytes")
    text = decode("case.toml", content, conventions.encoding)[0]
    try:
        header = tomllib.loads(io.StringIO(text, newline=None).read())  # with any kind of line end
    except (ValueError, RecursionError) as error:
        raise refuse("case.toml", f"this is not valid TOML: {error}.") from None
    schema = schema_for(header, schema_of, "case.toml")

    def grid_of(files: list[str]) -> RawSheet:
        if len(files) > 1:
            raise refuse(files[0], f"{listing(files)} are the same table. Keep one.")
        grids = read_grids(files[0], read(files[0]), conventions.encoding)
        grids = [grid for grid in grids if any(map(any, grid.rows))]
        named = [grid for grid in grids if grid.sheet.lower() == files[0].lower().rpartition(".")[0]]
        if len(named or grids) > 1:
            raise refuse(files[0], "this has several sheets. Keep one, or name the right one after its table.")
        return (named or grids or [RawSheet(files[0], [])])[0]

    grids = {}
    for table in schema.tables:
        if files := [by_lower[table.name + end] for end in TABLE_ENDINGS if table.name + end in by_lower]:
            grids[table.name] = partial(grid_of, files)
    return assemble(schema, header, grids, "case.toml", conventions)


def case_files(case: Case) -> dict[str, bytes]:
    """The files of the case's folder, by name."""
    files = {"case.toml": tomli_w.dumps(case.header()).encode()}
    for table, fields in case.stored_tables.items():
        text, names = io.StringIO(), [field.name for field in fields]
        csv.writer(text).writerows([names, *(map(as_text, row) for row in case.cells(table, fields))])
        files[f"{table}.csv"] = text.getvalue().encode("utf-8-sig")
    return files


def case_zip(case: Case) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in case_files(case).items():
            archive.writestr(name, content)
    return packed.getvalue()
