"""From the unit of measure that a heading states to that of a case's field. One that cannot be converted is named."""

import re
from collections.abc import Iterator

from planning.cases import Field
from planning.files.measures import power_unit
from planning.files.periods import SPAN_DAYS, span_in

_PER = r"(/|\bper\b)\s*"
_SHARE = r"%|\b(p\.?u|pct|per ?cent|per unit)\b"
_MULTIPLE = (
    r"\b(k|mn?|mm|bn)\s?([$€£]|(usd|eur|gbp)\b)|[$€£]\s?(k|mn?|mm|bn)\b|\b(thousand|million|billion|mio)s?\b"
    r"|(?<![\d,.])'?000s?\b|[천만억千万億]"
)
_SIZE = _PER + r"([kmg]w|km|mi(le)?)\b"
_FUEL = _PER + r"(gj|mmbtu|gcal|therm|t|tons?|tonnes?|kg|l|litres?|m3|bbl|gwh)\b"
_FOR_EACH_MW = ("outage_price", "cost_linear", "cost_quadratic")  # though their unit is the bare currency


def _says(words: str, heading: str) -> bool:
    return bool(re.search(words, heading.replace("_", " "), re.IGNORECASE))


def price_factor(heading: str) -> float:
    """From cents or mills to the currency, and from a price for a kWh to one for a MWh."""
    in_cents = _says(rf"(\b(ct?|p|cents?|pence|öre|øre)|¢)\s*{_PER}([km]wh|mmbtu|gj)", heading)
    part = 100 if in_cents else 1000 if _says(rf"\bmills?\s*{_PER}", heading) else 1
    return (1000 if _says("kwh", heading) else 1) / part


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
        if (factor := price_factor(heading)) != 1:
            yield "price-converted", factor, "a price per MWh"
    elif field.unit in ("h", "hours") and (span := span_in(heading)) not in ("", "hour"):
        yield "column-converted", 24 * SPAN_DAYS[span], "hours"
    if field.name.startswith("ramp") and _says(_PER + "min", heading):
        yield "ramp-converted", 60, "MW an hour"


def states_other_unit(field: Field, heading: str, currency: str) -> bool:
    """One that only the user can convert: a share of capacity, a cost for each kW, or thousands of the currency."""
    if field.unit in ("MW", "MWh"):
        return _says(_SHARE, heading) and not power_unit(heading)
    if "{currency}" not in field.unit:
        return field.unit == "t/MWh" and _says(r"\blbs?\b|btu|gj", heading)
    is_for_each = _says(_FUEL, heading) or _says(_PER + "kw\\b" if field.name in _FOR_EACH_MW else _SIZE, heading)
    return is_for_each or (_says(_MULTIPLE, heading) and not _says(_MULTIPLE, currency))
