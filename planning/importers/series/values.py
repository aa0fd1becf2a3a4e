"""Reading a load, heat, prices or output under a stated reading. Nothing here guesses what a column is."""

import math
import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from planning.cases import CaseError
from planning.cases.cells import Unknown, as_text
from planning.files import limits
from planning.files.conversions import IN_MWH, NO_POWER, fuel_price_factor
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.measures import power_unit
from planning.files.numerals import as_number
from planning.importers.reading import HEAT, LOAD, NO_TOTAL, PRICES, PROFILE, Reading
from planning.importers.series import checks, clocks
from planning.importers.series.checks import Figures
from planning.importers.series.headings import TOTAL, says
from planning.importers.series.ordering import in_order
from planning.importers.series.stamps import Stamps, read_stamps
from planning.importers.series.survey import MOST_ZONES, as_figure, is_gap
from planning.importers.series.time_series import HOUR, SUM_OF_ALL, Series
from planning.text.notes import Note, information
from planning.text.words import listing, suggestion

CONVERTED = "converted-to-mw"  # the code of a note
MW, KW, SHARE, PER_CENT = "MW", "kW", "shares of capacity", "per cent of capacity"
PRICE_UNITS = {"per MWh": 1.0, "per kWh": 1000.0, "cents per kWh": 10.0, "cents per therm": 0.01 / IN_MWH["therm"]}
PRICE_UNITS |= {f"per {unit}": 1 / mwh for unit, mwh in IN_MWH.items()}
#: Each one's factor to MW or MWh, and whether it is energy.
HEAT_UNITS = {unit + per: (IN_MWH[unit], not per) for unit in ("GJ", "MMBtu", "Gcal") for per in ("/h", "")}
MAIN_ROLE = {LOAD: "load_mw", HEAT: "heat_mw", PRICES: "price", PROFILE: "output"}
PRICE_ROLES = ("price", "sell_price", "fuel_price")
_DEMANDS = ("load_mw", "heat_mw")
_PREFIXES = ("", "k", "M", "G", "T")


def unit_in(text: str, is_price: bool = False, file: str = "") -> str:
    """The unit that a heading or a title states, as a reading names it; or blank."""
    if is_price:
        stated = [unit for unit, factor in PRICE_UNITS.items() if math.isclose(factor, fuel_price_factor(text) or 0)]
        if not stated:
            raise refuse(file, "this price is in a unit that cannot be converted. Give it for a MWh.", column=text)
        return stated[0] if stated[0] != "per MWh" or re.search("(?i)[km]wh", text) else ""
    if not (unit := power_unit(text, file)):
        return next((unit for unit in HEAT_UNITS if re.search(rf"(?i)(?<![a-z]){unit}r?(?![a-z/])", text)), "")
    exponent = round(math.log10(unit[0])) + 6
    thousands = min(max(exponent // 3, 0), len(_PREFIXES) - 1)
    multiple = f"{10.0 ** (exponent - 3 * thousands):.10g} " if exponent != 3 * thousands else ""
    return f"{multiple}{_PREFIXES[thousands]}{'Wh' if unit[1] else 'W'}"


def read_values(layout: Layout, reading: Reading) -> Series:
    """A fault in a column beside the main ones is kept among its `refusals`, since a study may not need that column."""
    main = MAIN_ROLE[reading.kind]
    if not (places := reading.columns(layout, main)):
        message = f"no column was found for '{main}'. Choose one (--role {main}=COLUMN, or on the page)."
        raise refuse(layout.file, message)
    notes = list(layout.notes)
    stamps = read_stamps(layout, reading.columns(layout, "time"), places, reading.dates, notes)
    roles = [role for role in (main, *_DEMANDS, *PRICE_ROLES, "areas", "output") if reading.roles.get(role)]
    names = {role: [layout.names[index] for index in reading.columns(layout, role)] for role in roles}
    if stamps.slots:
        names = {main: [main.removesuffix("_mw")]}
        sentence = "Each row is a day of {count} columns, the first of which starts at midnight."
        notes.append(information("row-a-day", sentence, count=len(stamps.slots)))
    read: dict[str, np.ndarray] = {}
    refusals: dict[str, CaseError] = {}
    for name in dict.fromkeys(name for own in names.values() for name in own):
        try:
            read[name] = _numbers(stamps.layout, list(stamps.slots) or [layout.index_of(name)], reading, notes)
        except CaseError as error:
            if name in names[main]:
                raise
            read[name] = np.full(len(stamps.times), np.nan)
            refusals[name] = error
    listed, zones, cells = _by_time(stamps, reading.column(layout, "zone"))
    tables = {name: np.append(values, np.nan)[cells] for name, values in read.items()}
    known, step, ending = in_order(listed, np.hstack([tables[name] for name in names[main]]), stamps, reading, notes)
    parts = {
        name: dict(zip(zones, _converted(name, tables[name][known.index].T, unit, step, ending, notes)))
        for name, unit in _units(layout.file, reading, names, refusals).items()
    }
    times = known.time.to_numpy("datetime64[m]")
    series = Series(layout.file, times, step / HOUR, {}, stamps.dated, notes, refusals=refusals)
    series = replace(series, utc_offset=clocks.offset_under(layout, reading), zones=list(filter(None, zones)))
    return _with_roles(series, reading, names, parts)


def _numbers(layout: Layout, columns: list[int], reading: Reading, notes: list[Note]) -> np.ndarray:
    """Of one column; or of a day's columns, row after row."""
    table = np.empty((len(layout.rows), len(columns)))
    for values, index in zip(table.T, columns):
        decimal = layout.decimal_of(index, reading.decimal, notes)
        cells = layout.column(index)
        distinct = {cell for cell in cells if type(cell) is str}  # texts repeat, and reading one is slow
        texts = {cell: as_figure(cell, decimal) for cell in distinct}
        values[:] = [texts[cell] if type(cell) is str else as_number(cell, decimal) for cell in cells]
        for row in np.flatnonzero(np.isnan(values)):
            if not is_gap(cell := cells[row]):
                why = cell.why if isinstance(cell, Unknown) else f"'{as_text(cell)[:40]}' is not a number."
                raise refuse(layout.file, why, layout.row_numbers[row], layout.header[index])
    if np.isnan(table).all():
        raise refuse(layout.file, "this column has no values. Choose another.", column=layout.names[columns[0]])
    if len(columns) == 25:  # on a day with no extra hour, some write a zero
        table[table[:, -1] == 0, -1] = np.nan
    return table.ravel()


def _by_time(stamps: Stamps, column: int | None) -> tuple[pd.DataFrame, list[str], np.ndarray]:
    """Each `time` once, with its last `row`; the zones; and for each time and zone, the place of its value, or -1.

    Without a column of zones, there is one with no name. The hour that is lived twice keeps both its turns.
    """
    layout = stamps.layout
    labels = ["" if column is None else as_text(row[column]).strip() for row in layout.rows]
    codes, zones = pd.factorize(np.array(labels, object))
    limits.within(layout.file, len(zones), MOST_ZONES, "zones")
    each = len(stamps.slots) or 1
    cells = pd.DataFrame({"time": stamps.times, "zone": codes.repeat(each), "row": np.repeat(layout.row_numbers, each)})
    times = cells.assign(turn=cells.groupby(["zone", "time"]).cumcount()).groupby(["time", "turn"], sort=False)
    limits.within(layout.file, len(zones) * times.ngroups, 2 * limits.CELLS, "pairs of a zone and a time")
    places = np.full((times.ngroups, len(zones)), -1)
    places[times.ngroup(), cells.zone] = cells.index
    return times.row.max().reset_index(), list(zones), places


def _units(file: str, reading: Reading, names: dict[str, list[str]], refusals: dict[str, CaseError]) -> dict[str, str]:
    """Each column's unit is its heading's, or else the reading's. One that overrules a heading holds for its like."""
    is_prices = reading.kind == PRICES
    known = {PRICES: tuple(PRICE_UNITS), PROFILE: (SHARE, PER_CENT)}.get(reading.kind, ())
    stated = reading.unit if reading.unit in known else unit_in(f"({reading.unit})", is_prices, file)
    if not stated:
        advice = "'per MWh' or 'per kWh'" if is_prices else "kW, MW, GW, kWh or the like"
        raise refuse(file, f"'{reading.unit}' is no unit of this kind of file. Write {advice}.")
    main = names[MAIN_ROLE[reading.kind]]
    prices, demands = ([name for role in roles for name in names.get(role, ())] for roles in (PRICE_ROLES, _DEMANDS))
    own, units = {}, {}
    for name in (name for columns in names.values() for name in columns):
        try:
            own[name] = unit_in(name, name in prices, file)
            if not own[name] and name in demands and re.search(NO_POWER, name, re.IGNORECASE):
                raise refuse(file, "this heading gives no unit of power. Convert the column to MW.", column=name)
        except CaseError as error:
            own[name] = ""
            refusals |= {} if name in main else {name: error}
        if (name in prices) != is_prices:
            units[name] = own[name] or "per MWh"
        else:
            units[name] = stated if own[name] in ("", own[main[0]]) or stated in (SHARE, PER_CENT) else own[name]
    return units


def _converted(
    name: str, zones: np.ndarray, unit: str, step: timedelta, ending: bool, notes: list[Note]
) -> list[np.ndarray]:
    """In MW, or for one MWh. Shares and per cent stay as they are. A value given every few rows holds for them."""
    factor, is_energy = HEAT_UNITS.get(unit) or (PRICE_UNITS.get(unit, 1.0), False)
    if unit not in PRICE_UNITS:
        factor, is_energy = power_unit(f"({unit})") or (factor, is_energy)
    converted = []
    for values in zones:
        apart = np.diff(np.flatnonzero(~np.isnan(values)))
        every = int(np.median(apart)) if len(apart) > 10 else 1
        hours = step / HOUR
        if every > 1 and every * step <= HOUR and (apart == every).mean() >= 0.9:
            fill = pd.Series.bfill if ending else pd.Series.ffill
            values = fill(pd.Series(values), limit=every - 1).to_numpy()
            hours = every * step / HOUR
        converted.append(values * factor / (hours if is_energy else 1))
    if factor != 1 and unit in PRICE_UNITS:
        notes.append(information("price-converted", "'{name}' was converted to a price per MWh.", name=name))
    elif factor != 1 or (is_energy and hours != 1):
        notes.append(information(CONVERTED, "'{name}' was converted to MW, from {unit}.", name=name, unit=unit))
    return converted


def _with_roles(series: Series, reading: Reading, names: dict[str, list[str]], parts: dict[str, Figures]) -> Series:
    """Demands are added up over their zones and columns. Each plant's output stays apart."""

    def apart(own: list[str]) -> Figures:
        return {
            zone if zone and len(own) == 1 else f"{name}: {zone}".removesuffix(": "): values
            for name in own
            for zone, values in parts[name].items()
        }

    main = MAIN_ROLE[reading.kind]
    if reading.total_zone not in ("", NO_TOTAL, *series.zones) and not any(reading.keep.values()):
        advice = suggestion(reading.total_zone, series.zones)
        raise refuse(series.file, f"there is no zone '{reading.total_zone}' to be the total. {advice}".strip())
    for role in (role for role in _DEMANDS if role in names):
        own = {name: _whole_of(name, parts[name], reading, series.notes) for name in names[role]}
        series.notes.extend(checks.of_sum(own))
        whole = series.roles[role] = SUM_OF_ALL if role == main and len(own) > 1 else " + ".join(own)
        series.columns.update(own | {whole: np.sum(list(own.values()), axis=0)})
        if faults := [series.refusals[name] for name in own if name in series.refusals]:
            series.refusals[whole] = faults[0]
        elif np.isnan(series.columns[whole]).all():
            series.refusals[whole] = _never_whole(series, own if len(own) > 1 else parts[whole])
    for role in (role for role in PRICE_ROLES if role in names):
        name = series.roles[role] = names[role][0]
        series.columns[name], *others = parts[name].values()
        if others:
            message = "prices of several zones do not add up. Keep the rows of one (--column ZONE, or on the page)."
            series.refusals[name] = refuse(series.file, message, column=name)
    plants = apart(names.get("output", []))
    series.columns.update(plants)
    regions = apart([name for name in names.get("areas", names[main]) if name not in series.refusals])
    if series.zones:
        regions.pop(_total_zone(regions, reading), None)
    areas = regions if len(regions) > 1 and main in _DEMANDS else {}
    outputs = [name for name in plants if name not in series.refusals]
    return replace(series, notes=list(dict.fromkeys(series.notes)), areas=areas, outputs=outputs)


def _total_zone(zones: Figures, reading: Reading) -> str:
    """As stated, or else as the figures or the names show. It is blank if no zone is the total of the others."""
    if reading.total_zone:
        return reading.total_zone if reading.total_zone in zones else ""
    named = [zone for zone in zones if says(rf"^({TOTAL}|all)\b", zone)]
    return checks.total_among(zones, 0.02 if len(zones) > 4 else 2e-3) or (named[0] if len(named) == 1 else "")


def _whole_of(name: str, zones: Figures, reading: Reading, notes: list[Note]) -> np.ndarray:
    """The zones' sum, or the zone that is already that. It is missing wherever a zone is."""
    zones = {zone: values for zone, values in zones.items() if not np.isnan(values).all()} or zones
    if len(zones) > 1 and (total := _total_zone(zones, reading)):
        sentence = "In '{name}', '{total}' is the total of the other zones, and was taken alone."
        notes.append(information("total-zone", sentence, name=name, total=total))
        return zones[total]
    if len(zones) > 1:
        sentence = "'{name}' is the sum of {count} zones: {zones}."
        notes.append(information("zones-summed", sentence, name=name, count=len(zones), zones=listing(zones)))
    elif zone := next(iter(zones)):
        notes.append(information("one-zone", "Took the zone '{zone}' alone.", zone=zone))
    return np.asarray(np.sum(list(zones.values()), axis=0))


def _never_whole(series: Series, parts: Figures) -> CaseError:
    counts = pd.DataFrame(parts).count()
    message = (
        f"no time has a value for every zone, so they cannot be added up. {counts.idxmin()[:40]!r} has "
        f"{counts.min():,} of {len(series.times):,} times. Correct a misspelt name, or choose one zone."
    )
    return refuse(series.file, message)
