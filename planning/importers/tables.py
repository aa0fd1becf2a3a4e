"""A table of a study, such as branches or weekly peaks: which one a file is, and which column is which field."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from planning.cases import CaseError, Field, Schema, Table
from planning.cases.fields import name_field
from planning.files import columns
from planning.files.layout import Layout
from planning.importers.reading import Reading, role_for
from planning.importers.units.unit_columns import UNIT_LIST, holds_dates
from planning.studies import NAMES, schema_named
from planning.text.words import suggestion

#: Not a table of any case: its starts are merged into a fleet by name.
START_LIST = Table(
    "starts",
    "Planned starts",
    "",
    (
        name_field("The outage, or its machine."),
        Field("start", "Start", "text", "A date, or the number of a period.", required=True),
        Field("end", "End", "text", "A date."),
        Field("days", "Length in days", "text", "In place of an end."),
    ),
    unique=(),
    most_rows=UNIT_LIST.most_rows,
)


@dataclass(frozen=True)
class Rows:
    """`columns` has the column of `layout` for each field that the file gives."""

    layout: Layout
    table: Table
    columns: Mapping[str, int]
    reading: Reading


def fixed_tables(schema: Schema) -> list[Table]:
    """Those that their headings can tell: the profiles' are the user's own."""
    return [table for table in schema.inputs if not table.named]


@cache
def study_tables() -> list[Table]:
    return [table for name in NAMES for table in fixed_tables(schema_named(name))]


def is_whole(table: Table, layout: Layout) -> bool:
    """Whether it has every required column, or those that no other table has."""
    header = layout.header
    found = columns.match(table, header)
    if table.name == "devices":  # it requires only a name, which any list has
        headings = {heading.strip().lower().replace(" ", "_") for heading in header}
        return "name" in found and ({"heat_mw", "fuel_mw"} <= found.keys() or {"kind", "size_mw"} <= headings)
    ends = [found[name][0] for name in found if name.startswith(("from_", "to_"))]
    if ends and holds_dates(layout, ends[0], serial=len(header[ends[0]]) < 5):  # an outage has a 'from' and a 'to' too
        return False
    if table.name == "branches" and len(ends) == 2:
        return True
    lists_units = "capacity_mw" in columns.match(UNIT_LIST, header)
    if table.name == "buses" and re.match(r"(?i)(bus|node)(\b|_)", header[0] if header else ""):
        return "load_mw" in found and not lists_units
    if table.name == "durations" and lists_units:
        return False
    return all(field.name in found for field in table.fields if field.required)


def whole_table(layout: Layout, tables: Sequence[Table]) -> Table | None:
    """Of the tables that the file gives whole, the one with most columns."""
    whole = [table for table in tables if is_whole(table, layout)]
    return max(whole, key=lambda table: len(columns.match(table, layout.header)), default=None)


def table_named(name: str, layout: Layout, tables: Sequence[Table]) -> Table:
    """Several studies have a table of periods, for one: the first that fits best is taken."""
    known = [*tables, START_LIST]
    fits = [table for table in known if name in (table.name, "")] or [t for t in study_tables() if t.name == name]
    if not fits:
        raise CaseError(f"There is no kind of file or table '{name}'. {suggestion(name, [t.name for t in known])}")
    return max(fits, key=lambda table: (is_whole(table, layout), len(columns.match(table, layout.header))))


def propose(layout: Layout, reading: Reading, table: Table) -> Reading:
    taken = reading.columns_in_use(layout)
    found = columns.match(table, layout.header)
    if table.name == "buses" and "name" not in found:
        found["name"] = [0]  # the buses' numbers, which generators and branches refer to
    for field in table.fields:
        fits = [index for index in found.get(field.name, ()) if index not in taken]
        reading = reading.guessing_column(layout, role_for(field).name, fits, is_close=len(fits) > 1)
    return reading


def read_rows(layout: Layout, reading: Reading, table: Table) -> Rows:
    places = {field.name: reading.column(layout, role_for(field).name) for field in table.fields}
    return Rows(layout, table, {name: index for name, index in places.items() if index is not None}, reading)
