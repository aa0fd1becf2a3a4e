"""Fuzzy drivers: a low and a high value make a triangle around the case's own value, and that writes futures."""

from collections.abc import Mapping
from typing import Any

from planning.cases import Case, CaseError
from planning.cases.cells import as_text
from planning.cases.drivers import BY_FUEL, FUTURES, fuel_shares
from planning.studies.base.driver_words import driver_in_words
from planning.text.words import number, suggestion

#: By driver, its low and its high value. One fuel is `by_fuel_pct:gas`.
Triangles = Mapping[str, tuple[float, float]]
CUTS = {0.5: 0.5, 0.1: 0.9}  # by possibility, how far from the top towards each end
CORNERS = {0.5: "All worse, half-way", 0.1: "All worse, nearly in full"}
DIGITS = 10


def fuzzy_keys(case: Case) -> list[str]:
    """The drivers that can be made fuzzy in this case."""
    numbers = [name for name, driver in case.schema.driver_named.items() if driver.worse and case.offers(name)]
    has_fuels = BY_FUEL.name in case.schema.driver_named and case.offers(BY_FUEL.name)
    fuels = case.names_for(BY_FUEL.name) if has_fuels else []
    return list(dict.fromkeys([*numbers, *(f"{BY_FUEL.name}:{fuel.casefold()}" for fuel in fuels)]))


def own_value(case: Case, key: str) -> float:
    """The top of its triangle."""
    return _value_in(case.settings, key)


def with_triangles(case: Case, triangles: Triangles) -> Case:
    """With the futures that these triangles write, in place of any that it had."""
    known = fuzzy_keys(case)
    for key, (low, high) in triangles.items():
        if key not in known:
            raise CaseError(f"This case has no driver '{key}' to make fuzzy. {suggestion(key, known)}")
        if not low <= own_value(case, key) <= high:
            own = number(own_value(case, key), 6)
            raise CaseError(f"{key}: the low value must not be above the case's own, {own}, nor the high one below it.")
    rows = []
    corners: dict[float, dict[str, float]] = {possibility: {} for possibility in CUTS}
    for key, ends in triangles.items():
        top = own_value(case, key)
        worse = ends[1] if ":" in key or case.schema.driver_named[key].worse > 0 else ends[0]
        for end in (end for end in ends if end != top):
            for possibility, share in CUTS.items():
                value = float(f"{top + share * (end - top):.{DIGITS}g}")
                rows.append({"name": _name(case, key, value), "possibility": possibility, **_cells(case, {key: value})})
                if end == worse:
                    corners[possibility][key] = value
    for possibility, values in corners.items():
        if len(values) > 1:
            rows.append({"name": CORNERS[possibility], "possibility": possibility, **_cells(case, values)})
    return case.edited({FUTURES: rows})


def triangles_of(case: Case) -> dict[str, tuple[float, float]]:
    """The triangles that its futures were written from, read back from those half-way to each end."""
    found: dict[str, tuple[float, float]] = {}
    halfway = [row._asdict() for row in case.rows(FUTURES) if row.possibility == 0.5]
    for key in fuzzy_keys(case):
        top = own_value(case, key)
        for row in (row for row in halfway if row[key.partition(":")[0]] is not None):
            value = _value_in(row, key)
            if row["name"] == _name(case, key, value):
                end = float(f"{top + (value - top) / CUTS[0.5]:.{DIGITS - 1}g}")
                low, high = found.get(key, (top, top))
                found[key] = (min(low, end), max(high, end))
    return found


def _value_in(drivers: Mapping[str, Any], key: str) -> float:
    name, _, fuel = key.partition(":")
    return fuel_shares(drivers[name]).get(fuel, 100.0) if fuel else float(drivers[name])


def _name(case: Case, key: str, value: float) -> str:
    name, _, fuel = key.partition(":")
    words = driver_in_words(case, name, f"{fuel}:{value}" if fuel else value)
    return words[0].upper() + words[1:]


def _cells(case: Case, values: Mapping[str, float]) -> dict[str, Any]:
    cells: dict[str, Any] = {key: value for key, value in values.items() if ":" not in key}
    if fuels := {key.partition(":")[2]: value for key, value in values.items() if ":" in key}:
        cells[BY_FUEL.name] = fuel_text(fuel_shares(case.settings[BY_FUEL.name]) | fuels)
    return cells


def fuel_text(shares: Mapping[str, float]) -> str:
    """As `by_fuel_pct` takes it."""
    return "+".join(f"{fuel}:{as_text(pct)}" for fuel, pct in shares.items())
