"""A case as a folder: `case.toml` and one CSV file per table."""

import csv
import io
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from planning.cases.case import FORMAT, Case, build_case
from planning.cases.cells import as_text
from planning.cases.errors import CaseError, Problem
from planning.cases.fields import Schema
from planning.cases.tables import Sheet

SchemaOf = Callable[[str], Schema]


def schema_for(header: Mapping[str, Any], schema_of: SchemaOf, file: str) -> Schema:
    """The schema that a case's `format` and `study` name."""
    missing = [key for key in ("format", "study") if key not in header]
    if missing:
        raise CaseError(Problem(f"'{key}' is missing.", file=file) for key in missing)
    if as_text(header["format"]) != str(FORMAT):
        message = f"format {as_text(header['format'])} is unknown: this release reads format {FORMAT}."
        raise CaseError([Problem(f"{message} A newer release may read it.", file=file)])
    return schema_of(as_text(header["study"]).strip().lower())


def read_folder(folder: Path, schema_of: SchemaOf) -> Case:
    try:
        header = tomllib.loads(_text(folder / "case.toml"))
    except tomllib.TOMLDecodeError as error:
        raise CaseError([Problem(f"this is not valid TOML: {error}.", file="case.toml")]) from None
    schema = schema_for(header, schema_of, "case.toml")
    paths = {table.name: folder / f"{table.name}.csv" for table in schema.tables}
    sheets = {name: _sheet(path) for name, path in paths.items() if path.exists()}
    return build_case(schema, {**header, "tables": sheets}, "case.toml")


def case_files(case: Case) -> dict[str, bytes]:
    """The files of the case's folder, by name."""
    files = {"case.toml": tomli_w.dumps(case.header()).encode()}
    for table in case.schema.tables:
        text = io.StringIO()
        csv.writer(text).writerows([table.by_name, *(map(as_text, row) for row in case.rows(table.name))])
        files[f"{table.name}.csv"] = text.getvalue().encode("utf-8-sig")
    return files


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise CaseError([Problem(f"this file cannot be read: {error.strerror}.", file=path.name)]) from None
    except UnicodeDecodeError:
        raise CaseError([Problem("this file is not UTF-8 text. Save it as UTF-8.", file=path.name)]) from None


def _sheet(path: Path) -> Sheet:
    try:
        header, *cells = list(csv.reader(io.StringIO(_text(path)))) or [[]]
    except csv.Error as error:
        raise CaseError([Problem(f"this is not a CSV file: {error}.", file=path.name)]) from None
    return Sheet([name.strip() for name in header], cells, path.name)
