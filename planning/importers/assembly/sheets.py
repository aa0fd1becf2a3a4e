"""The sheets of loose files: what each seems to be for, and what comes of reading it."""

import posixpath
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from planning.cases import Case, CaseError, Table
from planning.files import columns
from planning.files.columns import Conventions
from planning.files.limits import within
from planning.files.raw_sheet import RawSheet
from planning.importers import reader, remembered, tables
from planning.importers.assembly.starts import station_sheet_names
from planning.importers.reading import KINDS, LOAD, OUTAGES, PROFILE, SERIES_KINDS, TABLE, UNITS, Reading
from planning.importers.series.headings import kind_in
from planning.importers.series.sheets import joined
from planning.importers.units import unit_rows
from planning.importers.units.unit_columns import words_in
from planning.importers.units.unit_list import listed_rows
from planning.system.folder import Folder

ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".m", ".json", ".xml", ".gz", ".zip")
MOST_FILES, MOST_SHEETS = 100, 200
STARTS = f"{TABLE}:{tables.START_LIST.name}"
SYSTEM_TABLES = ("buses", "branches", "groups", "years", "limits", "candidates")


@dataclass(frozen=True)
class Target:
    """What the files go into. A use is a kind of file, or TABLE and a table's name; a blank one is none."""

    uses: Mapping[str, str]  # with their labels
    tables: Sequence[Table] = ()  # of a study; none for a system
    unit_names: frozenset[str] = frozenset()  # of the open case
    earlier: Sequence[Reading] = ()  # of the files that it was made from


SYSTEM = Target(
    {kind: KINDS[kind].capitalize() for kind in (UNITS, OUTAGES, LOAD, PROFILE)}
    | {f"{TABLE}:{name}": f"A table of {name}" for name in SYSTEM_TABLES}
)


@dataclass(frozen=True)
class Outcome:
    """A reading, as far as one could be proposed from what was stated, and what came of it."""

    stated: Reading
    reading: Reading
    contents: reader.Contents | None = None
    error: CaseError | None = None


def outcome_of(sheet: RawSheet, stated: Reading, expected: reader.Expected) -> Outcome:
    reading = stated
    try:
        reading = reader.with_layout(sheet, stated)
        reading = _in_service(sheet, reader.propose(sheet, reading, expected))
        return Outcome(stated, reading, reader.read(sheet, reading, expected))
    except CaseError as error:
        return Outcome(stated, reading, error=error)


def _in_service(sheet: RawSheet, reading: Reading) -> Reading:
    """Without the rows whose status is retired, planned or cancelled, unless rows have been chosen by it."""
    layout = reader.layout_of(sheet, reading)
    found = unit_rows.lapsed(layout, reading.kind == OUTAGES) if reading.kind in (UNITS, OUTAGES) else None
    if found is None or layout.names[found[0]] in reading.keep:
        return reading
    index, gone = found
    kept = sorted(set(words_in(layout, index)) - set(gone))
    return replace(reading, keep={**reading.keep, layout.names[index]: tuple(kept)})


def use_of(reading: Reading) -> str:
    return f"{TABLE}:{reading.table}" if reading.kind == TABLE else reading.kind


@dataclass(frozen=True)
class LooseFiles:
    folder: Folder
    cases: Mapping[str, Case]  # by file: those that hold a whole case, as a MATPOWER file does
    sheets: Mapping[str, RawSheet]  # by file and sheet
    uses: Mapping[str, str | None]  # each sheet's likely one; None if the user must say
    expected: reader.Expected
    plain: Reading  # with the stated decimal mark and order of dates

    def outcomes(self) -> dict[str, Outcome]:
        """With nothing else stated."""
        used = (name for name, use in self.uses.items() if use != "")
        return {name: outcome_of(self.sheets[name], self.plain, self.expected) for name in used}


def table_files(folder: Folder) -> list[str]:
    return [path for path in folder.readers if path.lower().endswith(ENDINGS)]


def loose_files(
    folder: Folder, conventions: Conventions, encodings: Mapping[str, str] | None = None, target: Target = SYSTEM
) -> LooseFiles:
    """A system's folder may hold anything beside its tables, whereas each file for a study was chosen."""
    paths = list(folder.readers) if target.tables else table_files(folder)
    if len(paths) > MOST_FILES:
        raise CaseError(f"'{folder.name}' has {len(paths):,} files, and at most {MOST_FILES} loose ones are read.")
    cases, files = {}, {}
    for path in paths:
        own = replace(conventions, encoding=(encodings or {}).get(path, conventions.encoding))
        found = remembered.read_again(posixpath.basename(path), folder.readers[path](), own, target.earlier)
        if isinstance(found, Case):
            cases[path] = found
        else:
            within(path, len(found), MOST_SHEETS, "sheets")
            files[path] = found
    books = [
        {f"{path}, sheet {sheet.sheet or place}" if own[1:] else path: sheet for place, sheet in enumerate(own, 1)}
        for path, own in _with_series_joined(files, conventions).items()
    ]
    sheets = {name: sheet for book in books for name, sheet in book.items()}
    plain = Reading(decimal=conventions.decimal, dates=conventions.dates)

    def proposed(sheet: RawSheet) -> Reading:
        with suppress(CaseError):  # its form will say what is wrong with it
            return reader.propose(sheet, remembered.starting_from(sheet, plain, target.earlier), expected)
        return plain

    expected = reader.Expected(target.tables, target.unit_names)
    readings = {name: proposed(sheet) for name, sheet in sheets.items()}
    if listed := {unit for name, sheet in sheets.items() for unit in _names_in(sheet, readings[name])}:
        expected = reader.Expected(target.tables, target.unit_names | listed)  # output may be known only by these
        readings |= {name: proposed(sheets[name]) for name in sheets if readings[name].kind in SERIES_KINDS}
    uses = {name: use for book in books for name, use in likely_uses(book, readings, target).items()}
    return LooseFiles(folder, cases, sheets, uses, expected, plain)


def _with_series_joined(files: Mapping[str, list[RawSheet]], conventions: Conventions) -> dict[str, list[RawSheet]]:
    """Files that carry on one series, such as one for each year, become one."""
    single = {path: replace(own[0], sheet=own[0].file) for path, own in files.items() if len(own) == 1}
    found = []
    for kind in dict.fromkeys(kind_in(sheet.file) for sheet in single.values()):  # wind does not carry on from sun
        found += joined("the joined files", [s for s in single.values() if kind_in(s.file) == kind], conventions)
    taken = [path for path, sheet in single.items() if not any(sheet is other for other in found)]
    wholes = [sheet for sheet in found if not any(sheet is other for other in single.values())]
    apart = {path: own for path, own in files.items() if path not in taken}
    return apart | {sheet.sheet: [replace(sheet, file=sheet.sheet)] for sheet in wholes}


def _names_in(sheet: RawSheet, reading: Reading) -> list[str]:
    """Those of its units, if it lists some."""
    if reading.kind in (UNITS, OUTAGES) and reading.roles.get("name"):
        with suppress(CaseError):
            return listed_rows(reader.layout_of(sheet, reading), reading).words("name")
    return []


def likely_uses(book: Mapping[str, RawSheet], readings: Mapping[str, Reading], target: Target) -> dict[str, str | None]:
    """For the sheets of one file. Of several that look like one table of a study, the fullest is taken."""
    first = next(iter(book))
    if STARTS in target.uses and (issued := station_sheet_names(book[first])):
        use = STARTS if issued & target.unit_names else OUTAGES
        return {name: use if name == first else "" for name in book}
    uses = {name: _likely_use(sheet, readings[name], target, len(book) == 1) for name, sheet in book.items()}
    if not target.tables:
        return uses

    def rank(name: str) -> tuple[bool, bool, int]:
        sheet = book[name]
        is_named = sheet.sheet.lower() in (table.name for table in target.tables)
        return is_named, not sheet.is_hidden and not unit_rows.is_lapsed(sheet.sheet), len(sheet.rows)

    best = {use: max((name for name in book if uses[name] == use), key=rank) for use in uses.values()}
    return {name: use if best[use] == name or use == PROFILE else "" for name, use in uses.items()}


def _likely_use(sheet: RawSheet, reading: Reading, target: Target, is_alone: bool) -> str | None:
    use = use_of(reading)
    if not is_alone and not reader.is_understood(sheet, reading, reader.Expected(target.tables)):
        return ""
    kinds = [kind for question in reading.questions if question.decision == "kind" for kind in question.options]
    if not target.tables:
        if not use or (sheet.is_hidden and not is_alone):
            return ""
        return use if use in target.uses and not kinds else None
    if sum(kind in target.uses for kind in kinds) > 1:
        return None
    if use == OUTAGES and STARTS in target.uses and not any(map(reading.roles.get, ("capacity_mw", "lost_mw"))):
        return STARTS
    if use:
        return use if use in target.uses else ""
    # A file that fits nothing opens as the table that it is most like, so that its columns can be chosen.
    best = max(target.tables, key=lambda table: len(columns.match(table, reading.headings)))
    return UNITS if columns.size_field(best) else f"{TABLE}:{best.name}"
