"""What a register says of CO₂ and of storage. Its 'energy' or 'efficiency' may as well be a thermal unit's."""

import re
from collections.abc import Mapping
from typing import Any

from planning.cases import Field
from planning.cases.cells import Unknown, as_text
from planning.cases.fuels import fuel_of
from planning.files import columns
from planning.files.columns import Conventions
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.importers.assembly.imported import ImportedTable
from planning.importers.units.heat_rates import GJ_IN_MMBTU, full_load_rates
from planning.importers.units.labels import label_in, with_columns
from planning.importers.units.unit_columns import STORAGE_HOURS, has_no_value, sample
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing

STORES = ("batteries", "pumped storage")
EXTRAS = ("co2_per_mwh", "energy_mwh", "efficiency")
POUND = 0.00045359237  # tonnes
_MASSES = {r"lbs?|pounds?": POUND, "kg": 1e-3, "g": 1e-6, r"t|tons?|tonnes?": 1.0}


def holds_weeks(layout: Layout, index: int) -> bool:
    return all(1 <= (as_number(cell) or 0) <= 52 for cell in sample(layout, index))


def is_store(name: str, fuel: str) -> bool:
    by_name = fuel_of(fuel).name in ("other", "hydro") and fuel_of(name).name in STORES
    return fuel_of(fuel).name in STORES or by_name


def extended(
    imported: ImportedTable, layout: Layout, mapping: Mapping[str, int], size: str, conventions: Conventions
) -> ImportedTable:
    """The table, whose rows are the layout's, with its fuel and the extras that `mapping` has."""
    rows = imported.records()
    notes: list[Note] = []
    added: dict[str, list[Any]] = {}
    fuels = [label_in(row[mapping["fuel"]]) if "fuel" in mapping else "" for row in layout.rows]
    if "fuel" in mapping:
        added["fuel"] = [fuel or None for fuel in fuels]
    if "co2_per_mwh" in mapping:
        added["co2_per_mwh"] = _co2(layout, mapping["co2_per_mwh"], conventions, notes)
    stores = [is_store(as_text(row["name"]), fuel) for row, fuel in zip(rows, fuels)]
    if "energy_mwh" in mapping:
        heading = layout.header[mapping["energy_mwh"]]
        energies = _numbers(layout, mapping["energy_mwh"], conventions, notes, "MWh")
        if re.search(STORAGE_HOURS, heading, re.IGNORECASE):
            energies = [hours and hours * (as_number(row[size], ".") or 0) for hours, row in zip(energies, rows)]
        # Under the field's own name, it is as in a case's table: whatever has it is a store.
        own = heading.casefold() == "energy_mwh" and size in layout.header
        stores = [store or bool(energy and (own or not fuel)) for store, energy, fuel in zip(stores, energies, fuels)]
        added["energy_mwh"] = [energy if store and energy else None for energy, store in zip(energies, stores)]
        if others := [repr(row["name"]) for row, energy, store in zip(rows, energies, stores) if energy and not store]:
            sentence = "'{heading}' was not used for units that are no stores: {others}."
            notes.append(information("energy-unused", sentence, heading=heading, others=listing(others, 4)))
        if count := sum(map(bool, added["energy_mwh"])):
            sentence = "Took the energy of {stores} from '{heading}'."
            notes.append(information("energy-read", sentence, stores=counted(count, "store"), heading=heading))
    if "efficiency" in mapping:
        shares = _numbers(layout, mapping["efficiency"], conventions, [])
        shares = [share / 100 if share and share > 1 else share for share in shares]
        added["efficiency"] = [share if store and share else None for share, store in zip(shares, stores)]
    return with_columns(imported, added, [note for note in notes if note not in imported.sheet.notes])


def _numbers(layout: Layout, index: int, conventions: Conventions, notes: list[Note], unit: str = "") -> list[Any]:
    """None where there is no value."""
    values = []
    cells = columns.cells_of(layout, Field("", "", "number", "", unit), index, conventions, notes)
    for row, cell in zip(layout.row_numbers, cells):
        values.append(as_number(as_text(cell).rstrip("% "), "."))
        if values[-1] is None and not has_no_value(cell):
            why = cell.why if isinstance(cell, Unknown) else f"'{as_text(cell)[:40]}' is not a number."
            advice = "Correct it, or set this column to 'Not in the file'."
            raise refuse(layout.file, f"{why} {advice}", row, layout.header[index])
    return values


def _co2(layout: Layout, index: int, conventions: Conventions, notes: list[Note]) -> list[float | None]:
    """In tonnes for each MWh."""
    heading = layout.header[index]
    text = re.sub(r"co[2₂]e?q?|_", " ", heading.casefold())
    values = _numbers(layout, index, conventions, notes)
    mass = next((factor for words, factor in _MASSES.items() if re.search(rf"\b({words})\b", text)), None)
    if per_fuel := re.search(r"btu|gj|whth|wh.?\(?(th|fuel)", text):
        rates = full_load_rates(layout, conventions)  # MMBtu for each MWh
        if mass is None or not any(rates) or "wh" in per_fuel[0]:
            sentence = "Warning: '{heading}' is for fuel burnt, and cannot be put in t/MWh, so CO₂ was left out."
            notes.append(warning("co2-left-out", sentence, heading=heading))
            return [None] * len(values)
        scale = mass * (GJ_IN_MMBTU if per_fuel[0] == "gj" else 1)
        sentence = "CO₂ for each MWh is '{heading}' times the heat rate at full output."
        notes.append(information("co2-from-heat-rate", sentence, heading=heading))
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
