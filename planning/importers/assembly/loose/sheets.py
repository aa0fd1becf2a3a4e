"""The sheets of loose files, and what comes of reading each."""

import posixpath
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from planning.cases import Case, CaseError
from planning.files.columns import Conventions
from planning.files.raw_sheet import RawSheet
from planning.importers import reader
from planning.importers.assembly.uploads import with_series_joined
from planning.importers.assembly.uses import in_service, names_in
from planning.importers.reading import PROFILE, SERIES_KINDS, Reading
from planning.importers.recognise import read_file
from planning.system.folder import Folder

ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".m", ".json", ".xml", ".gz", ".zip")
MOST_FILES, MOST_SHEETS = 100, 40


@dataclass(frozen=True)
class Outcome:
    """A reading, as far as one could be proposed, and what came of it."""

    reading: Reading
    contents: reader.Contents | None = None
    error: CaseError | None = None


def outcome_of(sheet: RawSheet, stated: Reading, expected: reader.Expected) -> Outcome:
    reading = stated
    try:
        reading = reader.with_layout(sheet, stated)
        reading = in_service(sheet, reader.propose(sheet, reading, expected))
        return Outcome(reading, reader.read(sheet, reading, expected))
    except CaseError as error:
        return Outcome(reading, error=error)


@dataclass(frozen=True)
class LooseFiles:
    title: str
    cases: Mapping[str, Case]  # by file: those that hold a whole case, as a MATPOWER file does
    sheets: Mapping[str, RawSheet]  # by file and sheet
    kinds: Mapping[str, Reading]  # each sheet's likely reading, of no kind if it is not to be used
    expected: reader.Expected

    def outcomes(self) -> dict[str, Outcome]:
        """With nothing stated."""
        used = (name for name, reading in self.kinds.items() if reading.kind)
        return {name: outcome_of(self.sheets[name], Reading(), self.expected) for name in used}


def table_files(folder: Folder) -> list[str]:
    return [path for path in folder.readers if path.lower().endswith(ENDINGS)]


def loose_files(folder: Folder, conventions: Conventions, encodings: Mapping[str, str] | None = None) -> LooseFiles:
    paths = table_files(folder)
    if len(paths) > MOST_FILES:
        raise CaseError(f"'{folder.name}' has {len(paths):,} files, and at most {MOST_FILES} loose ones are read.")
    cases, grids = {}, {}
    for path in paths:
        own = replace(conventions, encoding=(encodings or {}).get(path, conventions.encoding))
        found = read_file(posixpath.basename(path), folder.readers[path](), own)
        if isinstance(found, Case):
            cases[path] = found
        else:
            grids[path] = found[:MOST_SHEETS]
    sheets, is_alone = {}, {}
    for path, several in with_series_joined(grids, conventions).items():
        for place, sheet in enumerate(several, 1):
            name = f"{path}, sheet {sheet.sheet or place}" if several[1:] else path if path in grids else sheet.file
            sheets[name] = sheet
            is_alone[name] = len(several) == 1
    plain = Reading(decimal=conventions.decimal, dates=conventions.dates)
    kinds = {name: _likely(sheet, plain, reader.ANYTHING, is_alone[name]) for name, sheet in sheets.items()}
    # Output may be known only by the names of the units.
    expected = reader.Expected(unit_names={unit for name in sheets for unit in names_in(sheets[name], kinds[name])})
    for name, reading in kinds.items():
        if expected.unit_names and reading.kind in SERIES_KINDS and reading.kind != PROFILE:
            kinds[name] = _likely(sheets[name], plain, expected, is_alone[name])
    return LooseFiles(folder.name, cases, sheets, kinds, expected)


def _likely(sheet: RawSheet, plain: Reading, expected: reader.Expected, is_alone: bool) -> Reading:
    with suppress(CaseError):
        reading = reader.propose(sheet, plain, expected)
        if is_alone or (not sheet.is_hidden and reader.is_understood(sheet, reading, expected)):
            return reading
    return plain
