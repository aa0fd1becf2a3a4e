"""Uploaded sheets: what each is used as, and the table that it gives."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning.cases import Case, CaseError, Problem, Schema
from planning.cases.tables import Sheet
from planning.dashboard.components.text import literal
from planning.dashboard.upload.fleet_form import Upload, fleet_form
from planning.dashboard.upload.series_form import series_form
from planning.dashboard.upload.table_form import table_form
from planning.files import columns
from planning.files.columns import Conventions
from planning.files.layout import Layout, lay_out
from planning.files.raw_sheet import RawSheet
from planning.importers.assembly import uploads
from planning.importers.assembly.imported import PROFILES, SERIES, STARTS, ImportedTable
from planning.importers.assembly.new_case import years_table
from planning.importers.assembly.starts import lists_starts, station_sheet_names, with_starts
from planning.importers.kinds import may_be_output, unit_names
from planning.importers.series.load_tables import FROM_SERIES
from planning.importers.series.profile_tables import at_peak, with_mean_peak
from planning.importers.series.profiles import WEATHER_KINDS, Profiles, beside_load, is_output, kind_in, read_profiles
from planning.importers.series.time_series import Series
from planning.importers.series.values import read_series
from planning.importers.units.unit_columns import UNIT_LIST

T = TypeVar("T")
WEATHERED = ("reliability", "commitment")
MOST_SHEETS, MOST_UNUSED = 40, 8  # of a workbook: that are looked at, and that are listed though they fit nothing


@dataclass(frozen=True)
class Use:
    """A sheet, what it is used as, and the box for the questions about it."""

    key: str
    grid: RawSheet
    target: str
    box: DeltaGenerator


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


def once(key: tuple[Any, ...], make: Callable[[], T]) -> T:
    """Kept with this visitor's session, so that nobody else can come by it, and only while the upload waits."""
    parsed = st.session_state.setdefault("parsed", {})
    if key not in parsed:
        parsed[key] = make()
    found: T = parsed[key]
    return found


def ask_uses(
    files: Mapping[str, list[RawSheet]], schema: Schema, conventions: Conventions, case: Case | None = None
) -> list[Use]:
    """The sheets that are used. `files` holds each file's sheets, under a key of its own."""
    targets = {table.name: table.label for table in schema.inputs} | {"": "Not used"}
    targets |= {PROFILES: "Hourly output of wind, sun or water"} if schema.study in WEATHERED else {}
    targets |= {SERIES: "A load series"} if schema.study in FROM_SERIES else {}
    targets |= {STARTS: "Planned starts, for the fleet's outages"} if schema.study == "maintenance" else {}
    uses: list[Use] = []
    files = {file: grids[:MOST_SHEETS] for file, grids in files.items()}
    with st.spinner("Reading the files"):
        guessed = once((*files, conventions, "targets"), partial(_guesses, files, schema, conventions, case))
    for file, grids in files.items():
        guesses = guessed[file]
        for index, (grid, guess) in enumerate(zip(grids, guesses)):
            if guess or index < MOST_UNUSED:
                box, key = st.container(border=True), f"{file}_{index}"
                label, place = literal(f"Use {grid.file} as"), list(targets).index(guess)
                target = box.selectbox(label, list(targets), place, targets.__getitem__, key=key + guess, width=420)
                uses += [Use(key, grid, target, box)] if target else []
    return uses


def _guesses(
    files: Mapping[str, list[RawSheet]], schema: Schema, conventions: Conventions, case: Case | None
) -> dict[str, list[str]]:
    """Output is told from load first, and may be known only by the names of the units."""
    has_units = case and schema.study in WEATHERED
    names, guesses = {unit.name for unit in case.rows("units")} if case and has_units else set(), {}
    for file, grids in files.items():
        names |= once((file, "names"), partial(unit_names, grids))
    for file, grids in files.items():
        if schema.study == "maintenance" and (issued := station_sheet_names(grids[0])):
            is_own = case is not None and any(unit.name in issued for unit in case.rows("units"))
            guesses[file] = [STARTS if is_own else "units", *("" for _ in grids[1:])]
            continue
        output = [
            schema.study in (*WEATHERED, "maintenance") and _is_output(f"{file}_{index}", grid, conventions, names)
            for index, grid in enumerate(grids)
        ]
        others = [grid for grid, is_one in zip(grids, output) if not is_one]
        rest = iter(once((file, conventions, *output), partial(uploads.guess_targets, others, schema, conventions)))
        guesses[file] = [PROFILES * (schema.study in WEATHERED) if is_one else next(rest) for is_one in output]
    return guesses


def _is_output(key: str, grid: RawSheet, conventions: Conventions, names: Collection[str]) -> bool:
    if not may_be_output(grid, conventions, names):
        return False
    try:
        return is_output(_layout(key, grid), _profiles(key, grid, conventions), names)
    except CaseError:  # reading it as output will say what is wrong with it
        return len(grid.rows) > 24 and kind_in(grid.sheet or grid.file) in WEATHER_KINDS and not lists_starts(grid)


def _layout(key: str, grid: RawSheet) -> Layout:
    return once((key, "layout"), partial(lay_out, grid))


def _profiles(key: str, grid: RawSheet, conventions: Conventions) -> Profiles:
    return once((key, conventions, PROFILES), lambda: read_profiles(_layout(key, grid), conventions))


def read(
    uses: list[Use],
    schema: Schema,
    settings: Mapping[str, Any],
    conventions: Conventions,
    case: Case | None = None,
    key: str = "",
) -> Read:
    """Every sheet gets its questions, whatever is wrong with another. `case` is the one that they go into."""
    found, series, outputs, load_box = Read(), None, list[Upload](), None
    # The load first: it fixes the calendar that dates are counted by. Starts last: they go into the fleet.
    for use in sorted(uses, key=lambda use: {SERIES: 0, "periods": 1, STARTS: 3}.get(use.target, 2)):
        known = {**settings, **{k: v for piece in found.pieces for k, v in piece.settings.items()}}
        known["horizon"] = found.horizon(case)
        try:
            with use.box:
                if use.target == SERIES:
                    series = once((use.key, conventions, SERIES), partial(_series, use.grid, conventions))
                    piece = series_form(series, schema.study, use.key)
                    if piece.taken and (beside := beside_load(piece.taken.series, [piece.taken.column])):
                        outputs.append(Upload(beside, use.box, use.key, True))
                elif use.target == PROFILES:
                    outputs.append(Upload(_profiles(use.key, use.grid, conventions), use.box, use.key))
                    continue
                elif use.target == STARTS:
                    piece = _with_starts(found, use.grid, case, known, conventions)
                else:
                    table = schema.table(use.target)
                    layout = once((use.key, use.target), partial(columns.layout_for, use.grid, table))
                    piece = table_form(layout, table, known, conventions, f"{use.key}_{use.target}")
        except CaseError as error:
            found.problems += error.problems
            continue
        found.pieces.append(piece)
        if (schema.study, piece.table) == ("reliability", "load") and all(use.target != "years" for use in uses):
            found.years = [years_table(piece, series if use.target == SERIES else None)]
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


def _with_starts(
    found: Read, grid: RawSheet, case: Case | None, known: Mapping[str, Any], conventions: Conventions
) -> ImportedTable:
    """The uploaded fleet, which this then replaces among the pieces, or else the open case's."""
    fleet = next((piece for piece in found.pieces if piece.table == "units"), None)
    if fleet is None and case is not None:
        fleet = ImportedTable("units", Sheet.of(case.records("units")), amends=True)
    if fleet is None:
        raise CaseError(f"{grid.file} has starts, but the units' capacities are missing. Add a list of the units.")
    period = {} if known.get("period_name") not in (None, "period") or case else {"period_name": "week"}
    piece = with_starts(columns.layout_for(grid, UNIT_LIST), fleet, {**known, **period}, conventions)
    piece.settings |= period
    found.pieces = [other for other in found.pieces if other is not fleet]
    return piece


def _series(grid: RawSheet, conventions: Conventions) -> Series:
    series = read_series(lay_out(grid), conventions)
    if series is None:
        raise CaseError(f"{grid.file} is not a load series: it needs dates and numbers, or a column of hourly numbers.")
    return series
