"""What a register says of CO₂ and of storage. Its 'energy' or 'efficiency' may as well be a thermal unit's."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from planning.cases import Field
from planning.cases.cells import Unknown, as_text
from planning.files import columns
from planning.files.columns import Conventions
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.importers.assembly.imported import ImportedTable
from planning.importers.units.heat_rates import GJ_IN_MMBTU, full_load_rates
from planning.importers.units.unit_columns import has_no_value, holds_numbers, sample
from planning.system.fuels import fuel_of
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing

STORES = ("batteries", "pumped storage")
ENERGY = Field("energy_mwh", "Stored energy", "number", "What a battery or pumped storage holds when full.", "MWh")
EFFICIENCY = Field("efficiency", "Efficiency", "fraction", "A store's round trip.")
EXTRAS = ("co2_per_mwh", ENERGY.name, EFFICIENCY.name)
POUND = 0.00045359237  # tonnes
_CO2 = r"co[2₂]|carbon|emission.?(factor|intensity|rate)|배출"
_HOURS = r"(storage|discharge).?(duration|hours)|max.?hours|hours.of.storage"
_HEADINGS = {
    "co2_per_mwh": (rf"^(?!.*(price|cost|[$€£]|so2|nox))(?=.*({_CO2})).*(wh|btu|gj|factor|intensity|rate|계수)",),
    "energy_mwh": (
        r"^(?!.*(/|per\b|_per_|annual|year|week|generat|produc|cost|price))"
        r"(?=.*(stor|speicher|energy|capacity|batter|저장)).*[kmg]wh",
        _HOURS,
    ),
    "efficiency": (r"round.?trip|\brte\b|(stor|cycle).*efficiency", r"efficiency|wirkungsgrad|효율"),
}


def extra_columns(layout: Layout, taken: set[int]) -> dict[str, list[int]]:
    free = [index for index in range(len(layout.header)) if index not in taken]
    found: dict[str, list[int]] = {}
    for name, patterns in _HEADINGS.items():
        own = [i for i in free if layout.header[i].strip().casefold() == name]
        for words in patterns if name != "efficiency" else patterns[:1]:
            own = own or [i for i in free if re.search(words, layout.header[i], re.I) and holds_numbers(layout, i)]
        if name == "efficiency" and found[ENERGY.name]:
            own = own or [i for i in free if re.search(patterns[1], layout.header[i], re.I)]
        if name == "co2_per_mwh":
            own = own or [i for i in free if re.fullmatch(r"(?i)co[2₂]( per mwh)?", layout.header[i])]
        found[name] = own
    return found


def holds_weeks(layout: Layout, index: int) -> bool:
    return all(1 <= (as_number(cell) or 0) <= 52 for cell in sample(layout, index))


def is_store(name: str, fuel: str) -> bool:
    by_name = fuel_of(fuel).name in ("other", "hydro") and fuel_of(name).name in STORES
    return fuel_of(fuel).name in STORES or by_name


def extended(
    piece: ImportedTable, layout: Layout, mapping: Mapping[str, int], size: str, conventions: Conventions
) -> ImportedTable:
    """The piece, whose rows are the layout's, with its fuel and the extras that `mapping` has."""
    rows, notes, added = piece.records(), list(piece.sheet.notes), dict[str, list[Any]]()
    if "fuel" in mapping:
        cells = layout.column(mapping["fuel"])
        added["fuel"] = [None if isinstance(cell, Unknown) else as_text(cell).strip() or None for cell in cells]
    if "co2_per_mwh" in mapping:
        added["co2_per_mwh"] = _co2(layout, mapping["co2_per_mwh"], conventions, notes)
    fuels = added.get("fuel") or [None] * len(rows)
    stores = [is_store(as_text(row["name"]), fuel or "") for row, fuel in zip(rows, fuels)]
    if ENERGY.name in mapping:
        heading = layout.header[mapping[ENERGY.name]]
        energies = _numbers(layout, ENERGY, mapping[ENERGY.name], conventions, notes)
        if re.search(_HOURS, heading, re.I):
            energies = [hours and hours * (as_number(row[size], ".") or 0) for hours, row in zip(energies, rows)]
        # Under the field's own name, it is as in a case's table: whatever has it is a store.
        own = heading.strip().casefold() == ENERGY.name and size in layout.header
        stores = [store or bool(energy and (own or not fuel)) for store, energy, fuel in zip(stores, energies, fuels)]
        added[ENERGY.name] = [energy if store and energy else None for energy, store in zip(energies, stores)]
        if others := [repr(row["name"]) for row, e, store in zip(rows, energies, stores) if e and not store]:
            notes.append(
                information(
                    "energy-unused",
                    "'{heading}' was not used for units that are no stores: {others}.",
                    heading=heading,
                    others=listing(others, 4),
                )
            )
        if count := sum(map(bool, added[ENERGY.name])):
            notes.append(
                information(
                    "energy-read",
                    "Took the energy of {stores} from '{heading}'.",
                    stores=counted(count, "store"),
                    heading=heading,
                )
            )
    if EFFICIENCY.name in mapping:
        shares = _numbers(layout, ENERGY, mapping[EFFICIENCY.name], conventions, [])
        added[EFFICIENCY.name] = [
            (share / 100 if share > 1 else share) if store and share else None for share, store in zip(shares, stores)
        ]
    sheet = piece.sheet
    cells = [[*row, *(column[place] for column in added.values())] for place, row in enumerate(sheet.cells)]
    return replace(piece, sheet=replace(sheet, header=[*sheet.header, *added], cells=cells, notes=notes))


def _numbers(
    layout: Layout, field: Field, index: int, conventions: Conventions, notes: list[Note]
) -> list[float | None]:
    values: list[float | None] = []
    for row, cell in zip(layout.row_numbers, columns.cells_of(layout, field, index, conventions, notes)):
        value = None if isinstance(cell, Unknown) else as_number(as_text(cell).rstrip("% "), ".")
        if value is None and not has_no_value(cell):
            why = cell.why if isinstance(cell, Unknown) else f"'{as_text(cell)[:40]}' is not a number."
            advice = "Correct it, or set this column to 'Not in the file'."
            raise refuse(layout.file, f"{why} {advice}", row, layout.header[index])
        values.append(value)
    return values


def _co2(layout: Layout, index: int, conventions: Conventions, notes: list[Note]) -> list[float | None]:
    """In tonnes for each MWh."""
    heading = layout.header[index]
    text = re.sub(r"co[2₂]e?q?|_", " ", heading.casefold())
    values = _numbers(layout, replace(ENERGY, unit=""), index, conventions, notes)
    masses = {r"lbs?|pounds?": POUND, "kg": 1e-3, "g": 1e-6, r"t|tons?|tonnes?": 1.0}
    mass = next((factor for words, factor in masses.items() if re.search(rf"\b({words})\b", text)), None)
    if per_fuel := re.search(r"btu|gj|whth|wh.?\(?(th|fuel)", text):
        rates = full_load_rates(layout, conventions)  # MMBtu for each MWh
        if mass is None or not any(rates) or "wh" in per_fuel[0]:
            notes.append(
                warning(
                    "co2-left-out",
                    "Warning: '{heading}' is for fuel burnt, and cannot be put in t/MWh, so CO₂ was left out.",
                    heading=heading,
                )
            )
            return [None] * len(values)
        scale = mass * (GJ_IN_MMBTU if per_fuel[0] == "gj" else 1)
        notes.append(
            information(
                "co2-from-heat-rate",
                "CO₂ for each MWh is '{heading}' times the heat rate at full output.",
                heading=heading,
            )
        )
        return [value and (round(value * scale * rate, 4) if rate else None) for value, rate in zip(values, rates)]
    if mass is None and max(map(abs, filter(None, values)), default=0) > 5:
        notes.append(warning("co2-unit-assumed", "Warning: '{heading}' is assumed to be in kg/MWh.", heading=heading))
        mass, text = 1e-3, ""
    scale = (mass or 1.0) * (1e3 if "kwh" in text and mass else 1e-3 if "gwh" in text else 1)
    if scale == 1:
        notes.append(information("co2-read", "Took CO₂ from '{heading}'.", heading=heading))
    else:
        notes.append(information("co2-converted", "Took CO₂ from '{heading}', converted to t/MWh.", heading=heading))
    return [value and round(value * scale, 6) for value in values]
