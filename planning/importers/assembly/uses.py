"""What a study can use an uploaded sheet as, and which of those it seems to be."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from planning.cases import CaseError, Schema
from planning.files import columns
from planning.files.raw_sheet import RawSheet
from planning.importers import reader, tables
from planning.importers.assembly.load_tables import FROM_SERIES
from planning.importers.assembly.starts import station_sheet_names
from planning.importers.reading import HEAT, KINDS, LOAD, OUTAGES, PRICES, PROFILE, TABLE, UNITS, Reading
from planning.importers.units import unit_rows
from planning.importers.units.unit_columns import words_in
from planning.importers.units.unit_list import listed_rows

WEATHERED = ("reliability", "commitment")
STARTS = f"{TABLE}:{tables.START_LIST.name}"


def uses_in(schema: Schema) -> dict[str, str]:
    """Each is a kind of file, or TABLE and a table's name; with its label."""
    fixed = tables.fixed_tables(schema)
    kinds = [UNITS, OUTAGES] if any(map(columns.size_field, fixed)) else []
    if schema.study in FROM_SERIES:
        kinds += [LOAD, HEAT, PRICES] if schema.study == "cogeneration" else [LOAD]
    if schema.study in WEATHERED:
        kinds.append(PROFILE)
    uses = {kind: KINDS[kind].capitalize() for kind in kinds}
    if schema.study == "maintenance":
        uses[STARTS] = "Planned starts, for the fleet's outages"
    others = [table for table in fixed if not columns.size_field(table)]
    return uses | {f"{TABLE}:{table.name}": f"The table {table.label}" for table in others} | {"": "Not used"}


def table_filled(use: str, schema: Schema) -> str:
    """Blank for what only goes into another upload's table."""
    if use in (UNITS, OUTAGES):
        return next(table.name for table in schema.inputs if columns.size_field(table))
    if use in (LOAD, HEAT):
        return FROM_SERIES[schema.study][0]
    return "" if use == STARTS else use.partition(":")[2]


def used_as(stated: Reading, use: str) -> Reading:
    kind, _, table = use.partition(":")
    return replace(stated, kind=kind, table=table)


def use_of(reading: Reading) -> str:
    return f"{TABLE}:{reading.table}" if reading.kind == TABLE else reading.kind


def likely_uses(
    sheets: Sequence[RawSheet], readings: Sequence[Reading], schema: Schema, fleet: Collection[str] = ()
) -> list[str]:
    """For the sheets of one file. Of several that look like one thing, the fullest is taken; a cover sheet is not.

    `fleet` has the names of the open case's units.
    """
    if schema.study == "maintenance" and (issued := station_sheet_names(sheets[0])):
        return [STARTS if issued & set(fleet) else OUTAGES, *("" for _ in sheets[1:])]
    uses = [_likely_use(sheet, reading, schema, len(sheets) == 1) for sheet, reading in zip(sheets, readings)]

    def rank(place: int) -> tuple[bool, bool, int, int]:
        sheet = sheets[place]
        is_named = bool(uses[place]) and sheet.sheet.lower() == table_filled(uses[place], schema)
        return is_named, not sheet.is_hidden and not unit_rows.is_lapsed(sheet.sheet), len(sheet.rows), -place

    best = {uses[place]: place for place in sorted(range(len(sheets)), key=rank)}
    return [use if best[use] == place or use == PROFILE else "" for place, use in enumerate(uses)]


def _likely_use(sheet: RawSheet, reading: Reading, schema: Schema, is_alone: bool) -> str:
    use, offered = use_of(reading), uses_in(schema)
    fixed = tables.fixed_tables(schema)
    if use and not is_alone and not reader.is_understood(sheet, reading, reader.Expected(fixed)):
        return ""
    if use == OUTAGES and STARTS in offered and not any(map(reading.roles.get, ("capacity_mw", "lost_mw"))):
        return STARTS
    if use or not is_alone:
        return use if use in offered else ""
    # A file that fits nothing opens as the table that it is most like, so that its columns can be chosen.
    best = max(fixed, key=lambda table: len(columns.match(table, reading.headings)))
    return UNITS if columns.size_field(best) else f"{TABLE}:{best.name}"


def names_in(sheet: RawSheet, reading: Reading) -> set[str]:
    """Those of its units, if it lists some."""
    if reading.kind in (UNITS, OUTAGES) and reading.roles.get("name"):
        with suppress(CaseError):
            return set(listed_rows(reader.layout_of(sheet, reading), reading).words("name"))
    return set()


def in_service(sheet: RawSheet, reading: Reading) -> Reading:
    """Without the rows whose status is retired, planned or cancelled, unless rows have been chosen by it."""
    layout = reader.layout_of(sheet, reading)
    found = unit_rows.lapsed(layout, reading.kind == OUTAGES) if reading.kind in (UNITS, OUTAGES) else None
    if found is None or layout.names[found[0]] in reading.keep:
        return reading
    index, gone = found
    kept = sorted(set(words_in(layout, index)) - set(gone))
    return replace(reading, keep={**reading.keep, layout.names[index]: tuple(kept)})
