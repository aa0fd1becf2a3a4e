"""A system as it is stored: `system.toml`, and a CSV file for each table."""

import csv
import io
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import tomli_w

from planning.cases import CaseError
from planning.cases.cells import as_text
from planning.cases.provenance import note_from, note_record
from planning.files.limits import refuse
from planning.system.fields import TABLES
from planning.system.folder import Folder
from planning.system.model import System, build_system
from planning.system.series import SERIES_TABLES, frame_of, series_of

FORMAT = 1
HEADER = "system.toml"
#: So that a weather year called 01 or NA keeps its name.
AS_WRITTEN: dict[str, Any] = {"dtype": {"weather": str}, "keep_default_na": False}


def system_files(system: System) -> dict[str, bytes]:
    """The files of its folder, by name. The units keep their blanks, and `assumed.csv` holds what stands in."""
    files = {}
    for name, table in TABLES.items():
        files[f"{name}.csv"] = _csv(list(table.by_name), system.rows(name) if name == "assumed" else system.given[name])
    for name, rules in system.rules.items():
        files[f"{name}.csv"] = _csv(list(rules[0]), (rule.values() for rule in rules))
    for name in SERIES_TABLES:
        text = frame_of(system.series, name).to_csv(index=False, date_format="%Y-%m-%d %H:%M")
        files[f"{name}.csv"] = text.encode("utf-8-sig")
    header = {
        "format": FORMAT,
        "title": system.title,
        "tables": [name.removesuffix(".csv") for name in files],
        "typed": sorted(map(list, system.typed)),
        "settings": dict(system.settings),
        "studies": {study: dict(changes) for study, changes in system.study_settings.items()},
        "files": dict(system.files),
        "notes": list(map(note_record, system.notes)),
    }
    return {HEADER: tomli_w.dumps(header).encode(), **files}


def _csv(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([header, *(map(as_text, row) for row in rows)])
    return text.getvalue().encode("utf-8-sig")


def read_stored(folder: Folder) -> System:
    header = _header(folder)
    names = header.get("tables", [name for name in (*TABLES, *SERIES_TABLES) if folder.find(f"{name}.csv")])
    why = f"{HEADER} lists it."
    tables = {name: folder.sheet(f"{name}.csv", why) for name in names if name not in SERIES_TABLES}
    hours = {name: folder.frame(f"{name}.csv", why, **AS_WRITTEN) for name in names if name in SERIES_TABLES}
    try:
        notes = list(map(note_from, header.get("notes", ())))
        typed = frozenset((str(table), str(column), str(fuel)) for table, column, fuel in header.get("typed", ()))
        by_study = {study: dict(changes) for study, changes in header.get("studies", {}).items()}
    except (KeyError, TypeError, ValueError):
        raise refuse(HEADER, "its notes, its record of edits or its studies' settings are damaged.") from None
    try:
        series = series_of(hours.get("load"), hours.get("profiles"))
        title = as_text(header.get("title")) or folder.name
        system = build_system(title, tables, series, settings=header.get("settings"), study_settings=by_study)
    except CaseError as error:
        named = (
            replace(p, file=p.file or (HEADER if p.table == "settings" else f"{p.table}.csv")) for p in error.problems
        )
        raise CaseError(named) from None
    files = header.get("files", {name: f"{name}.csv" for name in (*tables, *hours)})
    return replace(system, files=files, typed=typed).noted(notes)


def _header(folder: Folder) -> Mapping[str, Any]:
    content = folder.read(HEADER)
    try:
        header = tomllib.loads(content.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise refuse(HEADER, f"this is not valid TOML: {error}.") from None
    if "format" not in header:
        raise refuse(HEADER, "'format' is missing.")
    if header["format"] != FORMAT:
        message = f"format {as_text(header['format'])[:20]} is unknown: this release reads format {FORMAT}."
        raise refuse(HEADER, f"{message} A newer release may read it.")
    for key, kind in {"settings": dict, "studies": dict, "files": dict, "tables": list}.items():
        if not isinstance(header.get(key, kind()), kind):
            raise refuse(HEADER, f"'{key}' must be a {'section' if kind is dict else 'list'}.")
    return header
