"""Proposing a reading of a series: its kind, which columns are what, the unit and the clock."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planning.cases import CaseError
from planning.cases.cells import as_text
from planning.files.conversions import NO_POWER
from planning.files.layout import Layout
from planning.files.numerals import as_number
from planning.importers.reading import HEAT, LOAD, PRICES, PROFILE, Reading
from planning.importers.series import clocks, headings
from planning.importers.series.checks import Figures, subtotal_among, total_among
from planning.importers.series.headings import ACTUAL, TOTAL, WEATHER_KINDS, kind_in, names_load, quantity_in, says
from planning.importers.series.sheets import extent
from planning.importers.series.stamps import DAY_COLUMNS, PACKED, is_date
from planning.importers.series.survey import Survey, as_figure, is_gap, survey
from planning.importers.series.time_series import HOUR, SUM_OF_ALL
from planning.importers.series.values import MAIN_ROLE, MW, PER_CENT, SHARE, unit_in
from planning.text.words import listing

BEYOND_ANY_GRID_MW = 2e6
_NO_OUTPUT = (
    r"speed|m/s|temp|°|radia|/m[2²]|humid|direction|capacity(?!.?factor)|installed|curtail|consum|albedo|풍속|일사"
    r"|^(g[bdr]?\(i\)|h.sun|t2m|ws10m|int|index|(pt)?id|year|month|day|week|hour|period)$|^unnamed"
)
_FACTOR = r"(capacity|load).?factor|(?<![a-z])cf(?![a-z])|이용률"
_RATING = re.compile(r'(?i)(?:system size \(kw\)|nominal power.*\(kwp\)|\bcapacity"*(?=: "))[:"\s]*(\d+(?:\.\d+)?)')
#: Beside other columns, each of these says the same again.
_REPEATS = (
    headings.WORDS["forecast"],
    rf"^\W*(per.?unit|p\.?u\.?)\W*$|{_FACTOR}|_profile$",
    headings.PER_CENT_SIGN,
    headings.DIRECT_CURRENT,
)


def kinds_of(layout: Layout, stated: Reading, unit_names: Collection[str] = ()) -> list[str]:
    """The kinds of series that it could be, likeliest first. More than one is a close call."""
    if len(layout.rows) < 2:
        return []
    seen = survey(layout, stated)
    if not seen.figures or (not seen.dated and len(layout.rows) < 24):
        return []
    kinds = _kinds(seen, set(map(headings.name_key, unit_names)))
    is_plain = not seen.has_text and (len(seen.figures) <= 3 or kinds == [PROFILE])
    return kinds if seen.time or is_plain or stated.is_decided("time") else []


def is_plain_series(layout: Layout, stated: Reading) -> bool:
    """Whether it has a load, the weather's output or a day's columns for every hour. It is then no list and no log."""
    if any(says(r"outage|unavail|derat|reduc|loss", heading) for heading in layout.header):
        return False
    seen = survey(layout, stated)
    if seen.slots or any(names_load(heading) or kind_in(heading) in WEATHER_KINDS for heading in seen.figures):
        places = range(len(layout.rows))
        for part in (places, places[: len(places) // 2], places[len(places) // 2 :]):  # one time may be spoilt
            with suppress(CaseError):
                if extent(layout.only(part), stated.conventions, HOUR):
                    return True
    return False


def _kinds(seen: Survey, unit_keys: set[str]) -> list[str]:
    """By the headings; or else by the file's name and titles; or else by what the figures look like."""
    layout = seen.layout
    names = [] if seen.slots else list(seen.figures)
    labels = list(seen.by_zone(layout.names[0])) if len(names) < 2 else []
    quantities = {quantity_in(name) for name in names}
    if any(names_load(name) and quantity_in(name) != "heat" for name in names + labels):
        return [LOAD]
    plants = _outputs(seen.figures) if names else []
    for own in (plants, labels):
        named = [name for name in own if headings.name_key(name) in unit_keys and as_number(name) is None]
        if own and (_is_by_fuel(own) or 2 * len(named) >= len(own)) and quantities not in ({"heat"}, {"fuel price"}):
            if named or any(kind_in(name) in WEATHER_KINDS for name in own):
                return [PROFILE]
            if not any(quantity_in(name) == "load" and kind_in(name) == "other" for name in names):
                return [PROFILE, LOAD]
    if "load" not in quantities and quantities & {"heat", "price", "fuel price"}:
        kind = HEAT if "heat" in quantities else PRICES
        others = [name for name in names if quantity_in(name) in ("unknown", "forecast")]
        if not others:
            return [kind]
        return [LOAD] if kind == HEAT or says("[kmg]w", " ".join(others)) else [PRICES, LOAD]
    for text in (" ".join(layout.header) if seen.slots else "", *_surroundings(layout)):
        if quantity_in(text) == "price" and not says(r"[kmg]w", " ".join(names)):
            return [PRICES, LOAD] if says(headings.DEMAND, text) else [PRICES]
        if quantity_in(text) == "heat" and not quantities & {"heat", "load"}:
            return [HEAT, LOAD]
        if names_load(text):
            return [LOAD]
        if kind_in(text) in WEATHER_KINDS or says(_FACTOR, text):
            return [PROFILE]
    if any(says(_FACTOR, name) for name in names) or {"wind", "sun"} <= set(map(kind_in, names)):
        return [PROFILE]
    if "load" in map(quantity_in, labels):
        return [LOAD]
    plants = candidates("load_mw", seen.figures) or plants
    values = np.concatenate([seen.figures[name] for name in plants or seen.figures])
    values = values[~np.isnan(values)]
    if (values < 0).sum() > 0.01 * len(values) and not quantities & {"load", "other"}:
        return [LOAD, PRICES]
    often_nothing = len(plants) < 3 and (values <= 0.02 * values.max(initial=0)).sum() > 0.1 * len(values)
    shares = len(plants) > 1 and values.max(initial=0) <= 1
    generated = names and all(says(headings.GENERATION, name) for name in plants)
    return [PROFILE, LOAD] if plants and (often_nothing or shares or generated) else [LOAD]


def _surroundings(layout: Layout) -> list[str]:
    """The words round the table: the name of the sheet or file, then the titles."""
    texts = ["PV" if _is_from_pvgis(layout) else "", layout.grid.sheet, layout.file, *layout.titles[:50]]
    return [text.replace("_", " ") for text in texts]


def _is_from_pvgis(layout: Layout) -> bool:
    """By its stamps, or by its heading for the sun's height. Its output is in W."""
    return any(PACKED.fullmatch(as_text(cell)) for row in layout.rows[:1] for cell in row) or "H_sun" in layout.header


def weather_in(layout: Layout) -> str:
    """Wind, sun or hydro, if the words round the table speak of one."""
    return next((kind for kind in map(kind_in, _surroundings(layout)) if kind in WEATHER_KINDS), "other")


def rating_in(layout: Layout) -> float:
    """In MW, of the simulated plant that the titles describe; or 0."""
    rating = _RATING.search(" ".join(title[:1000] for title in layout.titles[:100]))
    return float(rating[1]) / 1000 if rating else 0


def _is_by_fuel(names: Collection[str]) -> bool:
    return 2 * sum(kind_in(name) != "other" for name in names) > len(names)


def with_column(layout: Layout, stated: Reading, column: str) -> Reading:
    """What `--column` states. It names a column, several as 'A+B', their sum, a zone, or both as 'Load: North'."""
    seen, role, wanted = survey(layout, stated), MAIN_ROLE[stated.kind], column.strip().casefold()
    is_sum = wanted in (SUM_OF_ALL.casefold(), "sum")
    by_zone = stated if seen.zone is None else stated.stating("zone", [layout.names[seen.zone]])
    for zone in seen.by_zone(layout.names[0]):
        if wanted == zone.casefold() or wanted.endswith(f": {zone.casefold()}"):
            stated = replace(by_zone, keep={**stated.keep, by_zone.roles["zone"][0]: (zone,)})
            name = column.strip()[: -len(zone)].rstrip(": ")
            return stated.stating(role, [layout.names[layout.index_of(name)]]) if name else stated
    if wanted in map(str.casefold, layout.names):
        name = layout.names[layout.index_of(column)]
        proposed = propose(layout, stated) if stated.kind == PROFILE else None
        is_one_output = proposed and name in proposed.roles[role] and not proposed.is_open(role)
        return stated if is_one_output else stated.stating(role, [name])
    if is_sum and seen.zone is not None:
        return by_zone
    if is_sum and stated.kind in (LOAD, HEAT):
        return stated.stating(role, candidates(role, seen.figures))
    if wanted == SUM_OF_ALL.casefold() or (seen.slots and wanted == "load"):
        return stated
    return stated.stating(role, [layout.names[layout.index_of(name)] for name in column.split("+")])


def propose(layout: Layout, stated: Reading) -> Reading:
    """`stated.kind` is set. What the user can put right is left empty or marked as a close call, and never raised."""
    if not layout.rows:
        return stated
    seen, main = survey(layout, stated), MAIN_ROLE[stated.kind]
    reading = stated.guessing("time", tuple(layout.names[index] for index in seen.time))
    if stated.kind == PROFILE:
        reading = reading.guessing("weather", () if seen.weather is None else (layout.names[seen.weather],))
    taken = {name for role, names in stated.roles.items() if role != main for name in names}
    figures = {name: values for name, values in seen.figures.items() if name not in taken}
    if seen.slots:
        why = f"There are {len(seen.slots)} columns for the hours of a day, and a day needs 24, 48 or 96."
        is_odd = len(seen.slots) not in DAY_COLUMNS
        reading = reading.guessing(main, tuple(seen.slots), (), is_odd, why if is_odd else "")
    elif stated.kind == PROFILE:
        reading = _with_outputs(reading, layout, figures)
    else:
        reading = _with_others(_with_main(reading, main, figures), figures)
    offset = clocks.stated_offset(layout, seen.time[0]) if seen.time and seen.dated else None
    if offset is not None and not reading.clock:
        reading = reading.stating("clock", clocks.clock_name(offset))
    return _with_header_checked(_with_unit(_with_zones(reading.guessing("clock", clocks.LOCAL), seen), seen), seen)


def _with_header_checked(reading: Reading, seen: Survey) -> Reading:
    """Figures in the header, or words in the row below it, suggest that it was guessed wrongly."""
    layout, other = seen.layout, None
    first = [layout.rows[0][index] for index in reading.columns(layout, MAIN_ROLE[reading.kind])]
    if any(is_date(layout.header[index]) for index in seen.time) or (
        not seen.time and all(as_number(name) is not None and not says(headings.YEAR, name) for name in layout.names)
    ):
        other = 0
    elif not all(map(is_gap, first)) and not any(
        as_figure(cell) is not None or is_date(cell) for cell in layout.rows[0]
    ):
        other = layout.row_numbers[0]
    if other is None or "header_row" not in reading.guesses:
        return reading
    why = "Both rows hold words." if other else "That row holds figures, and 0 means that there is no header."
    return replace(reading, header_row=None).guessing("header_row", reading.header_row, [str(other)], True, why)


def _with_outputs(reading: Reading, layout: Layout, figures: Figures) -> Reading:
    outputs = _outputs(figures)
    keys = {headings.name_key(layout.header[layout.index_of(name)] or name) for name in outputs}
    has_power_and_energy = all(any(says(unit, name) for name in outputs) for unit in (r"\b[kmg]w\b", r"\b[kmg]wh\b"))
    if len(keys) < len(outputs) or has_power_and_energy:
        why = "They may be the same output twice."
    elif outputs and all(says(headings.DIRECT_CURRENT, name) for name in outputs):
        why = "The file has no AC output, which is what the grid gets: DC is more, by the inverter's losses."
    elif subtotal := subtotal_among({name: figures[name] for name in outputs}):
        why = f"'{subtotal}' is the total of some others, so they do not all add up."
    else:
        return reading.guessing("output", tuple(outputs), [name for name in figures if name not in outputs])
    return reading.guessing("output", tuple(outputs[:1]), outputs[1:], True, why)


def candidates(role: str, figures: Figures) -> list[str]:
    """The columns that could have a role: those of the first quantities that any heading speaks of."""
    if sum(kind_in(name) != "other" for name in figures) > 1 and role == "load_mw":  # a table of supply by fuel
        figures = {name: figures[name] for name in figures if names_load(name)} or figures
    tiers = {
        "load_mw": (("load", "unknown"), ("forecast",)),
        "heat_mw": (("heat",), ("load", "unknown")),
        "price": (("price",), ("unknown", "forecast")),
    }
    found = ([name for name in figures if quantity_in(name) in tier] for tier in tiers[role])
    return next(filter(None, found), [])


def _plainly_meant(figures: Figures) -> str | None:
    """Of several that could be a demand: their total, or the actual one, or the one that is called a load."""
    if total := total_among(figures):
        return total
    for words in (ACTUAL, headings.WORDS["load"]):
        if len(fitting := [name for name in figures if says(words, name)]) == 1:
            is_part = words != ACTUAL and any(_may_hold(whole, figures[fitting[0]]) for whole in figures.values())
            return None if is_part else fitting[0]
    totals = [name for name in figures if says(TOTAL, name)] or list(figures)
    return totals[0] if len(totals) == 1 else None


def _may_hold(whole: np.ndarray, part: np.ndarray) -> bool:
    """A larger column of the same shape may be the system, of which the one called load is a region."""
    known = (abs(whole) < 1e12) & (abs(part) < 1e12)
    whole, part = whole[known], part[known]
    if len(part) < 3 or min(whole.std(), part.std()) < 1e-9 or not 1.05 * part.sum() < whole.sum() < 20 * part.sum():
        return False
    return bool(np.corrcoef(whole, part)[0, 1] > 0.98)


def _with_main(reading: Reading, role: str, figures: Figures) -> Reading:
    names = candidates(role, figures)
    if role == "price":
        names = [name for name in names if not _is_for_selling(name)] or names
    name = names[0] if len(names) == 1 else None
    if len(names) > 1 and role != "price":
        name = _plainly_meant({name: figures[name] for name in names})
    if name is not None:
        return reading.guessing(role, (name,), [other for other in figures if other != name])
    why = f"To add them up, choose several, or --column '{SUM_OF_ALL}'." if len(names) > 1 and role != "price" else ""
    if why and all(quantity_in(name) == "unknown" for name in names):
        return reading.guessing(role, tuple(names), names, True, why)
    names = names or list(figures)
    return reading.guessing(role, tuple(names[:1]), names[1:], bool(names), why or "No heading settles it.")


def _is_for_selling(name: str) -> bool:
    return says(r"sell|sale|export|feed|verkauf|einspeis|판매", name)


def _with_others(reading: Reading, figures: Figures) -> Reading:
    """The roles beside the main one. Each is left empty unless one column plainly has it."""
    main = reading.roles[MAIN_ROLE[reading.kind]]
    rest = {name: quantity_in(name) for name in figures if name not in main}
    prices = [name for name in rest if rest[name] == "price" and not says(r"(cost|amount)[^/]*$", name)]
    found = {
        "price": [name for name in prices if not _is_for_selling(name)],
        "sell_price": list(filter(_is_for_selling, prices)),
        "fuel_price": [name for name in rest if rest[name] == "fuel price"],
    }
    if reading.kind != PRICES:
        found["heat_mw"] = [name for name in rest if rest[name] == "heat"]
        # Where one 'load' was declared to be heat, another may be heat too.
        found["load_mw"] = [name for name in rest if rest[name] == "load" and "load" not in map(quantity_in, main)]
    for role, names in found.items():
        reading = reading.guessing(role, tuple(names) if len(names) == 1 else (), names if len(names) > 1 else ())
    if reading.kind != LOAD:
        return reading
    parts = {name: figures[name] for name in candidates("load_mw", figures)}
    has_areas = len(main) == 1 and total_among(parts) == main[0]
    reading = reading.guessing("areas", tuple(name for name in parts if name not in main) if has_areas else ())
    weather = [name for name in rest if kind_in(name) in WEATHER_KINDS]
    supply = {name: figures[name] for name in weather if not says(f"{headings.DEMAND}|embedded", name)}
    return reading.guessing("output", tuple(_outputs(supply)))


def _outputs(figures: Figures) -> list[str]:
    """The columns that are plant's output and can be added up."""
    names = [name for name in figures if "price" not in quantity_in(name) and not says(_NO_OUTPUT, name)]
    for words in _REPEATS:
        names = [name for name in names if not says(words, name) or says(ACTUAL, name)] or names
    if _is_by_fuel(names):
        names = [name for name in names if kind_in(name) in WEATHER_KINDS] or names
    names = [name for name in names if not says(headings.SUM, name) or kind_in(name) in WEATHER_KINDS] or names
    for kind in (*WEATHER_KINDS, None):
        group = {name: figures[name] for name in names if kind in (None, kind_in(name))}
        if total := total_among(group):
            # Among plants that share one shape, one can be the size of the others by chance.
            table = np.nan_to_num(list(group.values()))
            shapes = table / np.maximum(table.max(axis=1, keepdims=True), 1e-9)
            is_named = says(TOTAL, total) or (kind_in(total) != "other" and total.isalpha())
            if is_named or not np.allclose(shapes, shapes[0], atol=0.01):
                names.remove(total)
    return names


def _with_zones(reading: Reading, seen: Survey) -> Reading:
    """Zones add up. Of rows that are quantities or fuels, such as actual and forecast, only some are kept."""
    if seen.zone is None:
        return reading.guessing("zone", ())
    column = seen.layout.names[seen.zone]
    main = reading.roles[MAIN_ROLE[reading.kind]]
    if column in reading.keep or reading.is_decided("zone") or reading.total_zone or not main:
        return reading.guessing("zone", (column,))
    figures = seen.by_zone(main[0])
    if reading.kind == PROFILE:
        kept = _outputs(figures)
    elif reading.kind != PRICES and any(quantity_in(zone) in ("load", "forecast", "price") for zone in figures):
        own = {zone: figures[zone] for zone in candidates(MAIN_ROLE[reading.kind], figures)}
        kept = list(filter(None, [_plainly_meant(own)]))
    else:
        kept = list(figures) if reading.kind != PRICES and says(headings.ZONE, column) else []
    if not kept:
        why = f"Each time has a row for {listing(map(repr, figures))}. Unless those add up, keep one (--column)."
        return reading.guessing("zone", (column,), (), True, why)
    added = {zone: figures[zone] for zone in kept}
    if not total_among(added, 0.02) and (subtotal := subtotal_among(added)):
        why = f"'{subtotal}' is the total of some others, so they do not all add up. Keep only some (--column)."
        return reading.guessing("zone", (column,), (), True, why)
    if len(kept) < len(figures):
        reading = replace(reading, keep={**reading.keep, column: tuple(kept)})
    return reading.guessing("zone", (column,), [zone for zone in figures if zone not in kept])


def _with_unit(reading: Reading, seen: Survey) -> Reading:
    layout, is_price = seen.layout, reading.kind == PRICES
    names = [layout.names[index] for index in reading.columns(layout, MAIN_ROLE[reading.kind])]
    if reading.unit or not names:
        return reading.guessing("unit", "per MWh" if is_price else MW)
    cells = [as_text(cell) for cell in layout.column(layout.index_of(names[0]))[:48]]
    if reading.kind == PROFILE and says(headings.PER_CENT_SIGN, names[0] + "".join(cell[-1:] for cell in cells)):
        return reading.stating("unit", PER_CENT)
    if not is_price and says(NO_POWER, names[0]):
        return reading.guessing("unit", MW, ["kW"], True, f"The heading '{names[0]}' gives no unit of power.")
    for texts in _unit_texts(layout, names[0]):
        try:
            units = sorted({unit for text in texts if (unit := unit_in(text, is_price))})
        except CaseError as error:
            why = error.problems[0].message
            usual, other = ("per MWh", "per kWh") if is_price else (MW, "kW")
            return reading.guessing("unit", usual, [other], True, why[0].upper() + why[1:])
        if len(units) == 1:
            return reading.stating("unit", units[0])
        if units:
            why = "The rows have different units: keep those of one."
            return reading.guessing("unit", units[0], units[1:], True, why)
    peak = max((np.nan_to_num(seen.figures[name]).max() for name in names if name in seen.figures), default=2.0)
    if is_price:
        return reading.guessing("unit", "per MWh", ["per kWh"], bool(peak < 1), "The file states no unit.")
    if reading.kind == PROFILE and peak <= 1.05:
        return reading.guessing("unit", SHARE, [MW])
    if 0 < 2 * rating_in(layout) < peak:
        return reading.guessing("unit", "kW", ["W"], True, "The file states no unit. In MW, it would exceed its plant.")
    return reading.guessing("unit", MW, ["kW"], bool(peak > BEYOND_ANY_GRID_MW), "The file states no unit.")


def _unit_texts(layout: Layout, name: str) -> list[Collection[str]]:
    """Where a unit may stand, nearest first: the heading, a line that explains it, a column of units, a title."""
    below = [" ".join(map(as_text, row)) for row in layout.grid.rows[layout.row_numbers[-1] :][:40]]
    legend = re.compile(rf"(?i)(?<!\w){re.escape(name)}(?::| in )([^,]*)")
    texts: list[Collection[str]] = [[name], ["(W)"] if _is_from_pvgis(layout) else []]
    texts += [[f"({found[1]})", found[1]] for line in layout.titles + below if (found := legend.search(line[:500]))]
    for index, cell in enumerate(layout.rows[0]):
        if isinstance(cell, str) and re.fullmatch(r"(?i)\W*(\S{1,4}/)?[万千]?([kmg]wh?|(kilo|mega)watt.*)\W*", cell):
            texts.append(set(map(as_text, layout.column(index))))
    if not says(r"kwp|size|capacity|nominal", layout.stated_unit):  # the plant's rating is not the unit of its output
        texts.append([layout.stated_unit])
    return texts
