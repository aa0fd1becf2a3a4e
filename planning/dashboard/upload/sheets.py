"""Uploaded sheets: what each is used as, and the table that it gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning.cases import Case, CaseError, Problem, Schema
from planning.cases.tables import Sheet
from planning.dashboard.components.text import literal, say
from planning.dashboard.upload.fleet_form import Upload, fleet_form
from planning.dashboard.upload.reading_form import answers, reading_form, with_answers
from planning.dashboard.upload.series_form import series_form
from planning.dashboard.upload.table_form import table_form
from planning.files.columns import Conventions
from planning.files.raw_sheet import RawSheet
from planning.importers import reader, remembered
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.loose.sheets import outcome_of
from planning.importers.assembly.new_case import years_table
from planning.importers.assembly.prices import with_prices
from planning.importers.assembly.profile_tables import at_peak, with_mean_peak
from planning.importers.assembly.starts import with_starts
from planning.importers.assembly.uses import (
    STARTS,
    WEATHERED,
    likely_uses,
    names_in,
    table_filled,
    use_of,
    used_as,
    uses_in,
)
from planning.importers.reading import HEAT, LOAD, PRICES, PROFILE, Reading
from planning.importers.series.profiles import Profiles, beside_load
from planning.importers.series.time_series import Series
from planning.importers.tables import Rows, fixed_tables

T = TypeVar("T")
MOST_SHEETS, MOST_UNUSED = 40, 8  # of a workbook: that are looked at, and that are listed though they fit nothing
#: The load comes first: it fixes the calendar that dates are counted by. Starts and prices go into other tables.
ORDER = {LOAD: 0, HEAT: 0, "table:periods": 1, STARTS: 3, PRICES: 3}


@dataclass(frozen=True)
class Use:
    """A sheet, what it is used as, what came of reading it so, and the box for the questions about it."""

    key: str
    grid: RawSheet
    target: str
    box: DeltaGenerator
    contents: reader.Contents | None
    problems: Sequence[Problem]
    record: Mapping[str, Any]  # of its reading, to be kept with the case


@dataclass
class Read:
    pieces: list[ImportedTable] = field(default_factory=list)
    years: list[ImportedTable] = field(default_factory=list)  # that a reliability case's load gives, if no sheet does
    problems: list[Problem] = field(default_factory=list)
    rescaled: bool = False  # to a peak that was typed

    def horizon(self, case: Case | None) -> int:
        """How many periods there will be, with the open case if there is one; 0 until that is known."""
        counts = (len(piece.sheet.cells) for piece in self.pieces if piece.table == "periods")
        return next(counts, len(case.rows("periods")) if case and case.study == "maintenance" else 0)


def once(key: tuple[Any, ...], make: Callable[[], T], version: object = None) -> T:
    """Kept with this visitor's session, so that nobody else can come by it, and only while the upload waits."""
    parsed = st.session_state.setdefault("parsed", {})
    if key not in parsed or parsed[key][0] != version:
        parsed[key] = version, make()
    found: T = parsed[key][1]
    return found


def ask_uses(
    files: Mapping[str, list[RawSheet]],
    schema: Schema,
    conventions: Conventions,
    case: Case | None = None,
    earlier: Sequence[Reading] = (),
) -> list[Use]:
    """The sheets that are used, each with its form. `files` holds each file's sheets, under a key of its own."""
    offered = uses_in(schema)
    files = {file: grids[:MOST_SHEETS] for file, grids in files.items()}
    plain = Reading(decimal=conventions.decimal, dates=conventions.dates)
    encodings = [grid.encoding for grids in files.values() for grid in grids]
    with st.spinner("Reading the files"):
        guess = partial(_guesses, files, schema, plain, case, earlier)
        guessed, expected = once((*files, "uses"), guess, (conventions, encodings))
    uses: list[Use] = []
    for file, grids in files.items():
        for index, (grid, (likely, first)) in enumerate(zip(grids, guessed[file])):
            if not likely and index >= MOST_UNUSED:
                continue
            key = f"{file}_{index}"
            with (box := st.container(border=True)):
                # A close call between kinds has no answer until the user gives one.
                kinds = [kind for asked in first.questions if asked.decision == "kind" for kind in asked.options]
                rivals = [offered[kind].lower() for kind in kinds if kind in offered]
                place = None if len(rivals) > 1 else list(offered).index(likely)
                label = literal(f"Use {grid.file} as")
                target = st.selectbox(label, list(offered), place, offered.__getitem__, key=f"{key}_as", width=420)
                if target is None:
                    say(f"Which is it: {' or '.join(rivals)}?", "note")
                    problem = Problem("say above what this file is.", file=grid.file)
                    uses.append(Use(key, grid, likely, box, None, [problem], {}))
                elif target:
                    stated = replace(used_as(plain, target), encoding=answers(file).get("encoding", ""))
                    stated = remembered.starting_from(grid, stated, earlier)
                    file_key = file if index == 0 else ""
                    uses.append(_use(grid, stated, expected, f"{key}_{target.replace(':', '_')}", file_key, box))
    return uses


def _use(
    grid: RawSheet, stated: Reading, expected: reader.Expected, key: str, file_key: str, box: DeltaGenerator
) -> Use:
    problems: list[Problem] = []
    if "header_row" in answers(key):  # an earlier file's columns were under another header
        stated = replace(stated, roles={}, keep={})
    try:
        stated = with_answers(stated, key)
    except CaseError as error:
        problems += error.problems
    outcome = once((key, "read"), partial(outcome_of, grid, stated, expected), (stated, grid.encoding, expected))
    reading_form(grid, outcome, expected, key, file_key)
    problems += outcome.error.problems if outcome.error else ()
    record = remembered.record_of(outcome.reading, stated)
    return Use(key, grid, use_of(stated), box, outcome.contents, problems, record)


def _guesses(
    files: Mapping[str, list[RawSheet]], schema: Schema, plain: Reading, case: Case | None, earlier: Sequence[Reading]
) -> tuple[dict[str, list[tuple[str, Reading]]], reader.Expected]:
    """Each sheet's likely use and first reading. Output may be known only by the names of the units."""

    def proposed(grid: RawSheet, expected: reader.Expected) -> Reading:
        try:
            return reader.propose(grid, remembered.starting_from(grid, plain, earlier), expected)
        except CaseError:  # its form will say what is wrong with it
            return plain

    tables = fixed_tables(schema)
    fleet = (
        {unit.name for unit in case.rows("units")} if case and schema.study in (*WEATHERED, "maintenance") else set()
    )
    expected = reader.Expected(tables, fleet)
    readings = {file: [proposed(grid, expected) for grid in grids] for file, grids in files.items()}
    names = fleet.union(*(names_in(*pair) for file in files for pair in zip(files[file], readings[file])))
    expected = reader.Expected(tables, names)
    guesses = {}
    for file, grids in files.items():
        own = [
            proposed(grid, expected) if names != fleet and reading.kind in (LOAD, PROFILE) else reading
            for grid, reading in zip(grids, readings[file])
        ]
        guesses[file] = list(zip(likely_uses(grids, own, schema, fleet), own))
    return guesses, expected


def read(uses: list[Use], schema: Schema, settings: Mapping[str, Any], case: Case | None = None, key: str = "") -> Read:
    """Every sheet gets its questions, whatever is wrong with another. `case` is the one that they go into."""
    found, outputs, load_box = Read(), list[Upload](), None
    for use in sorted(uses, key=lambda use: ORDER.get(use.target, 2)):
        known = {**settings, **{k: v for piece in found.pieces for k, v in piece.settings.items()}}
        known["horizon"] = found.horizon(case)
        contents = use.contents
        found.problems += use.problems
        if contents is None or use.problems:
            continue
        try:
            with use.box:
                if isinstance(contents, Profiles):
                    outputs.append(Upload(contents, use.box, use.key))
                    continue
                if isinstance(contents, Series) and use.target == PRICES:
                    found.pieces = with_prices(found.pieces, contents, case)
                    continue
                if isinstance(contents, Series):
                    piece = series_form(contents, schema.study, use.key)
                    if beside := beside_load(contents):
                        outputs.append(Upload(beside, use.box, use.key, True))
                elif isinstance(contents, Rows) and use.target == STARTS:
                    piece = _with_starts(found, contents, case, known)
                else:
                    piece = table_form(contents, schema.table(table_filled(use.target, schema)), known, use.key)
        except CaseError as error:
            found.problems += error.problems
            continue
        found.pieces.append(piece)
        if (schema.study, piece.table) == ("reliability", "load") and all(use.target != "table:years" for use in uses):
            found.years = [years_table(piece, contents if isinstance(contents, Series) else None)]
            load_box = use.box
    if schema.study in WEATHERED and not found.problems:
        try:
            found.pieces, peak = fleet_form(found.pieces, outputs, schema, case, key)
            found.years = [with_mean_peak(years, peak) if peak else years for years in found.years]
        except CaseError as error:
            found.problems += error.problems
    if load_box and (own := max(found.years[0].numbers("peak_mw"))) > 0:
        meaning = "The load is scaled to this. Wind, sun and water are not."
        peak = load_box.number_input(
            "Peak load (MW)", 0.0, None, own, 100.0, "%.10g", f"{key}_peak_{own}", meaning, width=220
        )
        found.rescaled = bool(peak) and peak != own
        found.years = [at_peak(found.years[0], peak)] if found.rescaled else found.years
    return found


def _with_starts(found: Read, starts: Rows, case: Case | None, known: Mapping[str, Any]) -> ImportedTable:
    """The uploaded fleet, which this then replaces among the pieces, or else the open case's."""
    fleet = next((piece for piece in found.pieces if piece.table == "units"), None)
    if fleet is None and case is not None:
        fleet = ImportedTable("units", Sheet.of(case.records("units")), amends=True)
    if fleet is None:
        raise CaseError(
            f"{starts.layout.file} has starts, but the units' capacities are missing. Add a list of the units."
        )
    period = {} if known.get("period_name") not in (None, "period") or case else {"period_name": "week"}
    piece = with_starts(starts, fleet, {**known, **period})
    piece.settings |= period
    found.pieces = [other for other in found.pieces if other is not fleet]
    return piece
