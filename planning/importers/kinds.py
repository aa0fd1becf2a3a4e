"""Whether a grid is a list of units or a log of outages, whatever its headings' language."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from planning.cases import CaseError, Schema, Table
from planning.files import columns
from planning.files.columns import Conventions
from planning.files.layout import Layout, lay_out
from planning.files.raw_sheet import RawSheet
from planning.importers.outages.logs import find_dates
from planning.importers.series.profiles import hints_at_output
from planning.importers.units.unit_columns import UNIT_LIST, Found, find_columns, holds_dates, words_in
from planning.studies import NAMES, schema_named

GLANCE = 2000  # rows that are enough to tell


def kind_of(grid: RawSheet, conventions: Conventions) -> str:
    """'units', 'outages', or '' for anything else."""
    try:
        layout = columns.layout_for(RawSheet(grid.file, grid.rows[:GLANCE], grid.separator), UNIT_LIST)
    except CaseError:
        return ""
    return kind_found(find_columns(layout, UNIT_LIST))


def kind_found(found: Found) -> str:
    layout, table = found.layout, whole_table(found.layout)
    if "name" not in found.fields or (table and not columns.size_field(table) and "name" in table.by_name):
        return ""
    if find_dates(found):
        return "outages"
    if "capacity_mw" not in found.fields:
        return ""
    names = words_in(layout, found.fields["name"][0])
    if len(set(names)) < len(names) / 10 and any(holds_dates(layout, i) for i in range(len(layout.header))):
        return ""  # a series with a row for each zone or plant
    sure = len(found.by_heading) == 2 or found.fuel is not None
    return "units" if sure or (found.by_heading and len(set(names)) > 0.8 * len(names)) else ""


def fixed_tables(schema: Schema) -> list[Table]:
    """Those that their headings can tell: the profiles' are the user's own."""
    return [table for table in schema.inputs if not table.named]


def study_tables() -> list[Table]:
    return [table for name in NAMES for table in fixed_tables(schema_named(name))]


def is_whole(table: Table, header: Sequence[str]) -> bool:
    """Whether it has every required column. A list of units may have a year and a duration too, beside its capacity."""
    found = columns.match(table, header)
    if table.name == "devices":  # it requires only a name, which any list has
        headings = {heading.strip().lower().replace(" ", "_") for heading in header}
        return "name" in found and ({"heat_mw", "fuel_mw"} <= found.keys() or {"kind", "size_mw"} <= headings)
    lists_units = table.name == "durations" and "capacity_mw" in columns.match(UNIT_LIST, header)
    return all(field.name in found for field in table.fields if field.required) and not lists_units


def whole_table(layout: Layout) -> Table | None:
    """Of the studies' tables whose every required column is there, the one with most."""
    matches = [(table, columns.match(table, layout.header)) for table in study_tables()]
    whole = [(table, found) for table, found in matches if is_whole(table, layout.header)]
    return max(whole, key=lambda pair: len(pair[1]))[0] if whole else None


def may_be_output(grid: RawSheet, conventions: Conventions, names: Collection[str]) -> bool:
    """By its first rows: it is no list, no load and no table of a study. `names` are the fleet's."""
    glance = replace(grid, rows=grid.rows[:200], origins=())
    try:
        layout = lay_out(glance)
    except CaseError:
        return False
    return hints_at_output(layout, names) and not kind_of(glance, conventions) and not whole_table(layout)


def unit_names(grids: Sequence[RawSheet]) -> set[str]:
    """Of those that list units."""
    names = set[str]()
    for grid in grids:
        with suppress(CaseError):
            head = RawSheet(grid.file, grid.rows[:GLANCE], grid.separator)
            if kind_of(RawSheet(grid.file, grid.rows[:200], grid.separator), Conventions()):
                found = find_columns(columns.layout_for(head, UNIT_LIST), UNIT_LIST)
                names.update(words_in(found.layout, found.fields["name"][0]) if "name" in found.fields else ())
    return names
