"""What makes a system sound, beyond its single cells."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from planning.cases import Problem
from planning.cases.cells import read_cell
from planning.cases.fields import Field, Row, Rows, unknown_references
from planning.cases.fuels import FIGURES
from planning.system.fields import REFERENCES, UNITS
from planning.system.series import TOTAL, Series
from planning.text.words import listing, number, suggestion

LIMITED_ENERGY = ("profile", "weekly_energy_mwh", "energy_mwh")
PER_CENT = Field("min_mw", "Minimum output", "number", "", high=100)


def span_of(outage: Row) -> tuple[datetime, datetime]:
    """When the unit goes out, and when it is back. An end with no time of day includes that day."""
    start, end = (datetime.fromisoformat(text).replace(tzinfo=None) for text in (outage.start, outage.end))
    return start, end if len(outage.end) > len("2027-03-01") else end + timedelta(days=1)


def problems_among(rows: Rows, series: Sequence[Series]) -> Iterator[Problem]:
    """A problem's `row` is an index into its table. Every cell has been read."""
    buses = [bus.name for bus in rows["buses"]]
    if rows["branches"] and not buses:
        yield Problem("the branches need this table.", "buses")
    for table, column, named in REFERENCES:
        names = [row.name for row in rows[named]]
        yield from unknown_references(rows, table, column, names, "bus" if named == "buses" else "unit")
    profiles = series[0].profiles if series else {}
    for index, unit in enumerate(rows["units"]):
        if unit.profile is not None and unit.profile not in profiles:
            yield Problem(f"there is no profile named '{unit.profile}'.", "units", index, "profile")
        for column, words in _unit_problems(unit):
            yield Problem(f"'{unit.name}' {words}", "units", index, column)
    for index, outage in enumerate(rows["outages"]):
        try:
            start, end = span_of(outage)
        except (ValueError, OverflowError):
            yield Problem("start and end must be written as 2027-03-01 or 2027-03-01 13:00.", "outages", index, "start")
            continue
        if end <= start:
            yield Problem(f"the outage of '{outage.unit}' ends before it begins.", "outages", index, "end")
    yield from _figure_problems(rows["assumed"])
    if series and buses:
        yield from _load_problems(rows["buses"], list(series[0].load))


def _unit_problems(unit: Row) -> Iterator[tuple[str, str]]:
    if len(ways := [way for way in LIMITED_ENERGY if getattr(unit, way) is not None]) > 1:
        yield ways[-1], f"has {listing(ways)}. Keep one, or make it two units."
    for column, limit in (("min_mw", "capacity_mw"), ("derated_mw", "capacity_mw"), ("initial_mwh", "energy_mwh")):
        value, most = getattr(unit, column), getattr(unit, limit)
        if value is not None and most is not None and value > most:
            yield column, f"has a {column} of {number(value)}, above its {limit} of {number(most)}."
    for places, values in (("curve_mw", "curve_cost"), ("start_lags", "start_costs")):
        if len(getattr(unit, places) or ()) != len(getattr(unit, values) or ()):
            yield values, f"needs as many figures in {values} as in {places}."


def _figure_problems(figures: Sequence[Row]) -> Iterator[Problem]:
    for index, row in enumerate(figures):
        if row.column not in FIGURES:
            yield Problem(f"this is not assumed by fuel. {suggestion(row.column, FIGURES)}", "assumed", index, "column")
            continue
        try:
            read_cell(PER_CENT if row.column == "min_mw" else UNITS.by_name[row.column], row.value)
        except ValueError as error:
            yield Problem(str(error), "assumed", index, "value")


def _load_problems(buses: Sequence[Row], names: Sequence[str]) -> Iterator[Problem]:
    if names == [TOTAL]:
        return
    for known in ({bus.area for bus in buses}, {bus.name for bus in buses}):
        if known.issuperset(names):
            return
    strange = [name for name in names if name not in {bus.area or bus.name for bus in buses}] or names
    yield Problem(f"name every column after an area, or every one after a bus, or the only one '{TOTAL}'. "
                  f"'{strange[0]}' does not fit the buses.", "load")  # fmt: skip
