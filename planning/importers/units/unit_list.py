"""A list of units: proposing the roles of its columns and their unit of power, and reading it under them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from planning.cases import CaseError, Table
from planning.cases.cells import Unknown, as_text
from planning.cases.fuels import fuel_of
from planning.files import columns
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.measures import power_unit
from planning.files.numerals import as_number
from planning.importers.reading import Reading, Role, role_for
from planning.importers.units import checks, unit_rows
from planning.importers.units.extras import EXTRAS
from planning.importers.units.labels import LABELS
from planning.importers.units.unit_columns import (
    CAPACITY,
    closest_fuel,
    fitting,
    holds_power_units,
    holds_years,
    lacking,
    sample,
    with_main_columns,
    words_in,
)
from planning.studies import NAMES, schema_named
from planning.text.notes import warning

POWER_UNITS = {1.0: "MW", 1e-3: "kW", 1e3: "GW", 1e-6: "W", 10.0: "10 MW"}
MAIN_ROLES = (
    Role("name", "Name", True, True, "Several columns are joined, as a plant's name and its unit's number."),
    Role("capacity_mw", "Capacity", True),
    Role("fuel", "Fuel", several=True, meaning="A second column tells pumped storage, and what the first does not."),
    Role("plant", "Plant"),
    Role("owner", "Owner"),
    Role("region", "Region"),
)


@dataclass(frozen=True)
class Units:
    """The rows that are units. `columns` has one column of `layout` for each role that the file gives."""

    layout: Layout
    columns: Mapping[str, int]
    reading: Reading

    def words(self, role: str) -> list[str]:
        return words_in(self.layout, self.columns[role]) if role in self.columns else [""] * len(self.layout.rows)

    @property
    def capacities_mw(self) -> list[float | None]:
        cells = columns.cells_of(self.layout, CAPACITY, self.columns["capacity_mw"], self.reading.conventions, [])
        return [as_number(cell, ".") for cell in cells]


@cache
def _unit_tables() -> list[Table]:
    return [table for name in NAMES for table in schema_named(name).inputs if columns.size_field(table)]


@cache
def roles() -> tuple[Role, ...]:
    """Whatever any study can know of a unit."""
    known = {role.name: role for role in MAIN_ROLES}
    for table in _unit_tables():
        for role in map(role_for, table.fields):
            known.setdefault(role.name, replace(role, required=False))
    del known["max_mw"]  # it is the capacity
    return tuple(known.values())


def propose(layout: Layout, reading: Reading) -> Reading:
    found = _other_columns(layout)
    reading = with_main_columns(layout, reading, {index for fits in found.values() for index in fits})
    main = {index for role in MAIN_ROLES[:3] for index in reading.columns(layout, role.name)}
    for role, fits in found.items():
        free = [index for index in fits if index not in main]
        names = [layout.names[index] for index in free]
        reading = reading.guessing(role, names) if len(names) == 1 else reading.guessing(role, (), names)
    used = reading.columns_in_use(layout)
    for role in EXTRAS:
        fits = [index for index in layout.headed(f"^{role}$") if index not in used] or fitting(layout, role, used)
        if role == "efficiency" and reading.roles["energy_mwh"]:
            fits = fits or fitting(layout, "any efficiency", used)
        reading = reading.guessing_column(layout, role, fits)
    return with_unit(layout, reading)


def _other_columns(layout: Layout) -> dict[str, list[int]]:
    """Those that a study's table of units has a field for."""
    found: dict[str, list[int]] = {}
    for table in _unit_tables():
        matched = columns.match(table, layout.header)
        if not all(field.name in matched for field in table.fields if field.required):
            matched.pop("unit", None)  # in a register, it is the number of a unit within its plant
        for name, fits in matched.items():
            is_main = name in ("name", columns.size_field(table), *LABELS, *EXTRAS)
            if not is_main and not any(_only_sounds_like(layout, index, name) for index in fits):
                found.setdefault(role_for(table.by_name[name]).name, fits)
    return found


def _only_sounds_like(layout: Layout, index: int, field: str) -> bool:
    heading = layout.header[index].lower()
    if field in ("cost_per_mwh", "cost_linear"):  # the price of a fuel
        return bool(re.search(r"btu|gj|gcal|/\s*t(on|\b)", heading))
    if field == "duration":  # for how long a store lasts
        return heading == field and "" in words_in(layout, index) and bool(fitting(layout, "energy_mwh"))
    # A share of the capacity, or the year of a 'shutdown'.
    return field.endswith("_mw") and ("%" in heading or ("mw" not in heading and holds_years(layout, index)))


def is_list(layout: Layout, listed: Reading) -> bool:
    if not listed.roles["name"] or not listed.roles["capacity_mw"]:
        return False
    headed = [listed.is_headed(role) for role in ("name", "capacity_mw")]
    names = words_in(layout, listed.columns(layout, "name")[0])
    return all(headed) or bool(listed.roles["fuel"]) or (any(headed) and len(set(names)) > 0.8 * len(names))


def with_unit(layout: Layout, reading: Reading) -> Reading:
    """As the capacity's heading, a column of units or a title states it; and else by the sizes."""
    size = reading.column(layout, "capacity_mw")
    if reading.unit or size is None:
        return reading.guessing("unit", "MW")
    try:
        stated = _stated_units(layout, size)
    except CaseError as error:
        why = error.problems[0].message
        return reading.guessing("unit", "MW", ("kW", "GW"), True, why[0].upper() + why[1:])
    if len(stated) == 1:
        return reading.stating("unit", stated[0])
    if stated:
        return reading.guessing("unit", stated[0], stated[1:], True, "The file names more than one.")
    sizes = [value for cell in sample(layout, size) if (value := as_number(cell))]
    largest = max(filter(None, map(as_number, layout.column(size))), default=0)
    if sum(value > 5000 for value in sizes) > len(sizes) / 2 and largest < 1e3 * checks.LARGEST_MW:
        return reading.guessing("unit", "kW", ["MW"], by_content=True)
    if largest > 10_000:
        why = f"No unit is stated, and the largest size is {largest:,.0f}."
        return reading.guessing("unit", "kW", ["MW", "W"], True, why)
    fuels = {fuel_of(word).name for index in reading.columns(layout, "fuel") for word in set(words_in(layout, index))}
    if 0 < largest < 5 and fuels & {"nuclear", "coal"}:
        return reading.guessing("unit", "GW", ["MW"], True, f"No unit is stated, and the largest size is {largest:g}.")
    return reading.guessing("unit", "MW")


def _stated_units(layout: Layout, size: int) -> list[str]:
    if own := power_unit(layout.header[size], layout.file):
        return [_unit_name(own[0])]
    stating = [index for index in range(len(layout.header)) if holds_power_units(layout, index)]
    texts = [word for index in stating for word in dict.fromkeys(words_in(layout, index))]
    texts = texts or [part for title in layout.titles for part in re.split(r"(?<=[)\]])|[;,]\s", title[:300])]
    found = (power_unit(text, layout.file) for text in texts if not re.search(r"\d ?[kMG]W\b(?!\s*[)\]])", text))
    return list(dict.fromkeys(_unit_name(unit[0]) for unit in found if unit and not unit[1]))


def _unit_name(factor: float) -> str:
    return POWER_UNITS.get(factor, f"{factor:g} MW")


def in_unit(layout: Layout, index: int, unit: str) -> Layout:
    """With this unit in the column's heading, in place of whatever that says."""
    stated = power_unit(f"({unit})", layout.file)
    if stated is None or stated[1]:
        raise refuse(layout.file, f"'{unit}' is not a unit of capacity. Use W, kW, MW or GW.")
    try:
        own = power_unit(layout.header[index]) or (1.0, False)
    except CaseError:
        own = (0.0, False)
    if own[0] == stated[0]:
        return layout
    return replace(layout, header=[*layout.header[:index], f"Capacity ({unit})", *layout.header[index + 1 :]])


def listed_rows(layout: Layout, reading: Reading) -> Units:
    """Of a list or a log: with one column of names, one of fuels, and the capacities under their unit."""
    chosen = {role: reading.columns(layout, role) for role, names in reading.roles.items() if names}
    if refusal := layout.lost_row([*chosen["name"], *chosen.get("capacity_mw", ())]):
        raise refusal
    notes = list(layout.notes)
    for role, what in (("name", "names"), ("capacity_mw", "capacities")):
        if role in chosen and not reading.is_headed(role):
            sentence = "Warning: no heading says which column has the {what}, so '{heading}' was taken, by its content."
            notes.append(warning("column-by-content", sentence, what=what, heading=reading.roles[role][0]))
    places = {role: indexes[0] for role, indexes in chosen.items()}
    for role, combine in (("name", _whole_name), ("fuel", closest_fuel)):
        if len(chosen.get(role, ())) > 1:
            places[role] = len(layout.header)
            rows = [[*row, combine([row[index] for index in chosen[role]])] for row in layout.rows]
            layout = replace(layout, header=[*layout.header, " + ".join(reading.roles[role])], rows=rows)
    if "capacity_mw" in places:
        if "unit" in reading.guesses and reading.unit != "MW":
            sentence = "Warning: '{column}' is assumed to be in {unit}."
            column = reading.roles["capacity_mw"][0]
            notes.append(warning("capacity-unit-assumed", sentence, column=column, unit=reading.unit))
        layout = in_unit(layout, places["capacity_mw"], reading.unit)
    return Units(replace(layout, notes=notes), places, reading)


def _whole_name(cells: Sequence[Any]) -> Any:
    """An error in any cell must still be refused. A unit's name may hold its plant's already."""
    if errors := [cell for cell in cells if isinstance(cell, Unknown)]:
        return errors[0]
    first, *rest = (as_text(cell).strip() for cell in cells)
    others = " ".join(rest)
    return others if first in others and len(first) > 2 else f"{first} {others}".strip()


def read_units(layout: Layout, reading: Reading) -> Units:
    for role, what in (("name", "names"), ("capacity_mw", "capacities")):
        if not reading.roles.get(role):
            raise lacking(layout, what)
    units = listed_rows(unit_rows.warned_of_lapsed(layout), reading)
    units = replace(units, layout=unit_rows.with_capacity(units.layout, units.columns["capacity_mw"]))
    notes = checks.of_list(units.layout, units.columns, units.capacities_mw)
    return replace(units, layout=unit_rows.numbered(units.layout, units.columns["name"]).noted(*notes))
