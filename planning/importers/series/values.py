"""Reading a series under a stated reading. Nothing here guesses what a column is."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from planning.cases import CaseError
from planning.cases.cells import Unknown, as_text, is_blank
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.measures import power_unit
from planning.files.numerals import as_number
from planning.importers.reading import HEAT, LOAD, PRICES, PROFILE, Reading
from planning.importers.series import checks, clocks
from planning.importers.series.ordering import Order, held, in_order
from planning.importers.series.stamps import Stamps, read_stamps
from planning.importers.series.time_series import SUM_OF_ALL, Series
from planning.importers.series.zones import never_whole, total_zone, whole_of, zones_of
from planning.text.notes import Note, information

NO_VALUE = ("-", "--", "–", "—", "－", "n/e", "n/a", "na", "nan", "null", "none", "#n/a", "nd", "n/d", "n.d.", "n.a.")
CONVERTED = "converted-to-mw"  # the code of a note
MW, KW, SHARE, PER_CENT = "MW", "kW", "shares of capacity", "per cent of capacity"
PRICE_UNITS = {"per MWh": 1.0, "per kWh": 1000.0, "cents per kWh": 10.0}
#: Each one's factor to MW or MWh, and whether it is energy.
HEAT_UNITS = {
    unit + per: (mwh, not per)
    for unit, mwh in (("GJ", 1 / 3.6), ("MMBtu", 0.293071), ("Gcal", 1.163))
    for per in ("/h", "")
}
MAIN_ROLE = {LOAD: "load_mw", HEAT: "heat_mw", PRICES: "price", PROFILE: "output"}
PRICE_ROLES = ("price", "sell_price", "fuel_price")
_SUMMED_ROLES = ("load_mw", "heat_mw")
_PREFIXES = ("", "k", "M", "G", "T")


def unit_in(text: str, is_price: bool = False, file: str = "") -> str:
    """The unit that a heading or a title states, as a reading names it; or blank."""
    if is_price:
        if re.search(r"(?i)(\b(ct?|p|cents?|öre|øre)|¢)\s*(/|per)\s*kwh", text):
            return "cents per kWh"
        return next((unit for unit in ("per kWh", "per MWh") if unit[-3:].lower() in text.lower()), "")
    if not (unit := power_unit(text, file)):
        return next((unit for unit in HEAT_UNITS if re.search(rf"(?i)(?<![a-z]){unit}r?(?![a-z/])", text)), "")
    exponent = round(math.log10(unit[0])) + 6
    thousands = min(max(exponent // 3, 0), len(_PREFIXES) - 1)
    multiple = f"{10.0 ** (exponent - 3 * thousands):.10g} " if exponent != 3 * thousands else ""
    return f"{multiple}{_PREFIXES[thousands]}{'Wh' if unit[1] else 'W'}"


def as_figure(cell: Any, decimal: str = "") -> float | None:
    return as_number(cell.removesuffix("%") if type(cell) is str else cell, decimal)


def is_gap(cell: Any) -> bool:
    return is_blank(cell) or as_text(cell).strip().lower() in NO_VALUE


def read_values(layout: Layout, reading: Reading) -> Series:
    main = MAIN_ROLE[reading.kind]
    roles = {role: reading.columns(layout, role) for role in (main, *_SUMMED_ROLES, *PRICE_ROLES, "areas", "output")}
    if not roles[main]:
        raise refuse(
            layout.file, f"no column was found for '{main}'. Choose one (--role {main}=COLUMN, or on the page)."
        )
    layout, stamps = read_stamps(layout, reading.columns(layout, "time"), roles[main], reading.conventions)
    notes, refusals = list(layout.notes), dict[str, CaseError]()
    names = {role: [layout.names[index] for index in indexes] for role, indexes in roles.items() if indexes}
    rows = np.array(layout.row_numbers)
    if stamps.slots:
        names = {main: ["load" if reading.kind == LOAD else main.removesuffix("_mw")]}
        rows = rows.repeat(len(stamps.slots))
    zones = zones_of(layout, reading.column(layout, "zone"), stamps)
    read = _columns(layout, reading, stamps, names, notes, refusals)
    parts = {name: zones.spread(values) for name, values in read.items()}
    table = np.array([values for name in names[main] for values in parts[name].values()])
    order = in_order(layout.file, zones.stamps, table, rows[zones.places.max(axis=0)], reading.mend, notes)
    for name, unit in _units(layout.file, reading, names, refusals).items():
        parts[name] = _converted(name, parts[name], unit, order, notes)
    series = Series(layout.file, order.times, order.hours, {}, stamps.dated, notes, refusals=refusals)
    series = replace(series, utc_offset=_utc_offset(layout, reading), zones=list(filter(None, zones.names)))
    return _with_roles(series, main, names, parts)


def _columns(
    layout: Layout,
    reading: Reading,
    stamps: Stamps,
    names: Mapping[str, list[str]],
    notes: list[Note],
    refusals: dict[str, CaseError],
) -> dict[str, np.ndarray]:
    """A fault in a column beside the main ones is put among `refusals`, since a study may not need that column."""
    main, columns = names[MAIN_ROLE[reading.kind]], {}
    if stamps.slots:
        sentence = "Each row is a day of {count} columns, the first of which starts at midnight."
        notes.append(information("row-a-day", sentence, count=len(stamps.slots)))
        return {main[0]: np.array([_numbers(layout, index, reading, notes) for index in stamps.slots]).T.ravel()}
    for name in dict.fromkeys(name for own in names.values() for name in own):
        try:
            columns[name] = _numbers(layout, layout.index_of(name), reading, notes)
        except CaseError as error:
            if name in main:
                raise
            columns[name], refusals[name] = np.full(len(layout.rows), np.nan), error
    return columns


def _numbers(layout: Layout, index: int, reading: Reading, notes: list[Note]) -> np.ndarray:
    decimal, cells = layout.decimal_of(index, reading.decimal, notes), layout.column(index)
    texts = {cell: as_figure(cell, decimal) for cell in {cell for cell in cells if type(cell) is str}}  # they repeat
    values = np.array([texts[cell] if type(cell) is str else as_number(cell, decimal) for cell in cells], dtype=float)
    for row in np.flatnonzero(np.isnan(values)):
        if not is_gap(cell := cells[row]):
            why = cell.why if isinstance(cell, Unknown) else f"'{as_text(cell)[:40]}' is not a number."
            raise refuse(layout.file, why, layout.row_numbers[row], layout.header[index])
    if np.isnan(values).all():
        raise refuse(layout.file, "this column has no values.", column=layout.names[index])
    return values


def _units(
    file: str, reading: Reading, names: Mapping[str, list[str]], refusals: dict[str, CaseError]
) -> dict[str, str]:
    """Each column's unit is its heading's, or else the reading's. One that overrules a heading holds for its like."""
    main, own, units = names[MAIN_ROLE[reading.kind]], {}, {}
    prices = [name for role in PRICE_ROLES for name in names.get(role, ())]
    stated = _stated_unit(file, reading)
    for name in (name for columns in names.values() for name in columns):
        try:
            own[name] = unit_in(name, name in prices, file)
        except CaseError as error:
            own[name] = ""
            refusals |= {} if name in main else {name: error}
    for name, unit in own.items():
        if (name in prices) != (reading.kind == PRICES):
            units[name] = unit or "per MWh"
        else:
            units[name] = stated if unit in ("", own[main[0]]) or stated in (SHARE, PER_CENT) else unit
    return units


def _stated_unit(file: str, reading: Reading) -> str:
    known = {PRICES: tuple(PRICE_UNITS), PROFILE: (SHARE, PER_CENT)}.get(reading.kind, ())
    unit = reading.unit if reading.unit in known else unit_in(f"({reading.unit})", reading.kind == PRICES, file)
    if not unit:
        advice = "'per MWh' or 'per kWh'" if reading.kind == PRICES else "kW, MW, GW, kWh or the like"
        raise refuse(file, f"'{reading.unit}' is no unit of this kind of file. Write {advice}.")
    return unit


def _converted(
    name: str, part: Mapping[str, np.ndarray], unit: str, order: Order, notes: list[Note]
) -> dict[str, np.ndarray]:
    """In order of time, and in MW or for one MWh. Shares and per cent stay as they are."""
    factor, energy = HEAT_UNITS.get(unit) or (PRICE_UNITS.get(unit, 1.0), False)
    if unit not in PRICE_UNITS:
        factor, energy = power_unit(f"({unit})") or (factor, energy)
    converted, every = {}, 1
    for zone, raw in part.items():
        values, every = held(raw[order.places], order.hours, order.ending)
        converted[zone] = values * factor / (order.hours * every if energy else 1)
    if factor != 1 and unit in PRICE_UNITS:
        notes.append(information("price-converted", "'{name}' was converted to a price per MWh.", name=name))
    elif factor != 1 or (energy and order.hours * every != 1):
        notes.append(information(CONVERTED, "'{name}' was converted to MW, from {unit}.", name=name, unit=unit))
    return converted


def _utc_offset(layout: Layout, reading: Reading) -> float | None:
    """A reading that was kept from a winter file is an hour off a summer file's own stamps, which then hold."""
    offset, column = clocks.offset_of(reading.clock, layout.file), reading.column(layout, "time")
    own = None if column is None else clocks.stated_offset(layout, column)
    return own if offset and own and abs(offset - own) <= 1 else offset


def _with_roles(
    series: Series, main: str, names: Mapping[str, list[str]], parts: Mapping[str, dict[str, np.ndarray]]
) -> Series:
    """Demands are added up over their zones and columns. Each plant's output stays apart."""
    columns: dict[str, np.ndarray] = {}
    roles: dict[str, str] = {}
    notes = list(series.notes)
    refusals = dict(series.refusals)
    for role in (role for role in _SUMMED_ROLES if role in names):
        own = {name: whole_of(name, parts[name], notes) for name in names[role]}
        notes += checks.of_sum(own)
        whole = names[role][0]
        if len(own) > 1:
            whole = SUM_OF_ALL if role == main else " + ".join(own)
        roles[role] = whole
        columns |= own | {whole: np.sum(list(own.values()), axis=0)}
        if faults := [refusals[name] for name in own if name in refusals]:
            refusals[whole] = faults[0]
        elif np.isnan(columns[whole]).all():
            refusals[whole] = never_whole(series.file, own if len(own) > 1 else parts[whole])
    for role in (role for role in PRICE_ROLES if role in names):
        name = roles[role] = names[role][0]
        columns[name] = next(iter(parts[name].values()))
        if len(parts[name]) > 1:
            message = "prices of several zones do not add up. Keep the rows of one (--column ZONE, or on the page)."
            refusals[name] = refuse(series.file, message, column=name)
    plants = _by_zone(names.get("output", []), parts)
    regions = _by_zone([name for name in names.get("areas", names[main]) if name not in refusals], parts)
    if series.zones:
        regions.pop(total_zone(regions) or "", None)
    areas = regions if len(regions) > 1 and main in _SUMMED_ROLES else {}
    series = replace(series, columns=columns | plants, notes=list(dict.fromkeys(notes)), refusals=refusals)
    return replace(series, roles=roles, areas=areas, outputs=[name for name in plants if name not in refusals])


def _by_zone(names: list[str], parts: Mapping[str, dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {
        zone if zone and len(names) == 1 else f"{name}: {zone}".removesuffix(": "): values
        for name in names
        for zone, values in parts[name].items()
    }
