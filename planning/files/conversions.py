"""From the unit of measure that a heading states to that of a case's field. One that cannot be converted is named."""

import re
from collections.abc import Iterator

from planning.cases import Field
from planning.files.measures import power_unit
from planning.files.periods import SPAN_DAYS, span_in

NO_POWER = (
    r"[(\[]\s*([km]?va|k?[av]|amps?|n?m[3³](/[hs])?|(kg|t|k?lbs?)(/(s|hr?))?|(k?btu|[km]cal)(/hr?)?|therms?|[mt]j|°.?|%)"
    r"\s*[)\]]"
)
IN_MWH = {"GJ": 1 / 3.6, "MMBtu": 0.293071, "Gcal": 1.163, "therm": 0.0293071}
_PER = r"(/|\bper\b)\s*"
_SHARE = r"%|\b(p\.?u|pct|per ?cent|per unit)\b"
_MULTIPLE = (
    r"\b(k|mn?|mm|bn)\s?([$€£]|(usd|eur|gbp)\b)|[$€£]\s?(k|mn?|mm|bn)\b|\b(thousand|million|billion|mio)s?\b"
    r"|(?<![\d,.])'?000s?\b|[천만억千万億]"
)
_SIZE = _PER + r"([kmg]w|km|mi(le)?)\b"
_FUEL = _PER + r"(gj|mmbtu|gcal|therm|t|tons?|tonnes?|kg|l|litres?|m3|bbl|gwh)\b"
_OTHERS = {"t/MWh": r"\blbs?\b|btu|gj", "p.u.": r"ohm|Ω|%|/km", "°": r"\brad"}
_FOR_EACH_MW = ("outage_price", "cost_linear", "cost_quadratic")  # though their unit is the bare currency


def _says(words: str, heading: str) -> bool:
    return bool(re.search(words, heading.replace("_", " "), re.IGNORECASE))


def price_factor(heading: str) -> float:
    """From cents or mills to the currency, and from a price for a kWh to one for a MWh."""
    in_cents = _says(rf"(\b(c[t€]?|p|cents?|pence|snt|öre|øre)|¢)\s*{_PER}([km]wh|mmbtu|gj|therm)", heading)
    part = 100 if in_cents else 1000 if _says(rf"\bmills?\s*{_PER}", heading) else 1
    return (1000 if _says("kwh", heading) else 1) / part


def fuel_price_factor(heading: str) -> float | None:
    """To a price for a MWh of heat. None for a fuel that is priced by mass or volume."""
    mwh = next((mwh for unit, mwh in IN_MWH.items() if _says(_PER + unit, heading)), None)
    return None if mwh is None and _says(_FUEL, heading) else price_factor(heading) / (mwh or 1)


def conversions(field: Field, heading: str, file: str) -> Iterator[tuple[str, float, str]]:
    """Each is a note's code, the factor, and the unit reached."""
    if field.unit in ("MW", "MWh"):
        if (stated := power_unit(heading, file)) and stated[0] != 1:
            yield "column-converted", stated[0], field.unit
    elif field.unit == "t/MWh":
        tonnes = 1e-3 if _says(r"\bkg\b", heading) else 1e-6 if _says(r"\bg\b", heading) else 1
        if (factor := round(tonnes * price_factor(heading), 9)) != 1:
            yield "column-converted", factor, field.unit
    elif "MWh" in field.unit or field.name == "cost_linear":
        if (factor := _to_price(field, heading) or 1) != 1:
            yield "price-converted", factor, "a price per MWh"
    elif field.unit in ("h", "hours") and (span := span_in(heading)) not in ("", "hour"):
        yield "column-converted", 24 * SPAN_DAYS[span], "hours"
    if field.name.startswith("ramp") and _says(_PER + "min", heading):
        yield "ramp-converted", 60, "MW an hour"


def _to_price(field: Field, heading: str) -> float | None:
    if field.name.endswith("fuel_price"):
        return fuel_price_factor(heading)
    return None if _says(_FUEL, heading) else price_factor(heading)


def states_other_unit(field: Field, heading: str, currency: str) -> bool:
    """One that only the user can convert: a share of capacity, amperes, a cost for each kW, or thousands of dollars."""
    if field.unit in ("MW", "MWh"):
        return _says(f"{_SHARE}|{NO_POWER}", heading) and not (power_unit(heading) or _says("mva", heading))
    if "{currency}" not in field.unit:
        return field.unit in _OTHERS and _says(_OTHERS[field.unit], heading)
    if _to_price(field, heading) is None or _says(_PER + r"kw\b" if field.name in _FOR_EACH_MW else _SIZE, heading):
        return True
    return _says(_MULTIPLE, heading) and not _says(_MULTIPLE, currency)
