"""What makes a fleet, its hourly load and its profiles sound, and how they are read."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from planning.adequacy.convolution import Machine
from planning.adequacy.net_load import Limit, Resource, Weather
from planning.cases import Case, Problem
from planning.cases.fields import Row, Rows, Settings, too_large, unknown_references
from planning.cases.tables import runs
from planning.runtime.caches import LruCache
from planning.studies.base.fleet_tables import LOAD, LONGEST_YEAR, PROFILES
from planning.text.notes import Note, warning
from planning.text.words import listing, spans, suggestion

NET_LOAD_COLUMNS = ("profile", "weekly_energy_mwh", "energy_mwh")
MOST_HOURS, MOST_PROFILE_CELLS = 40_000_000, 4_000_000
_WIND_OR_SUN = re.compile(
    r"(?i)wind(farm|park|power|kraft|energie|mill|turbine)?s?(?![a-z])|solar|solaire|(ph|f)otovolta"
    r"|(?<![a-z])(sun|(rt|u|d)?pv|csp|o(n|ff)shore|[eé]oli\w+)(?![a-z])|풍력|태양|[风風]力|[风風][电電]|光伏|太陽"
)
_STORING = re.compile(r"(?i)(?<![a-z])(batter(y|ies)|b?ess|storage|pumped)(?![a-z])|양수")
_SENTENCES = {
    "efficiency-unused": "Warning: '{name}' has an efficiency but no energy_mwh, so it is not a store, and the "
    "efficiency is not used.",
    "initial-energy-unused": "Warning: '{name}' has an initial_mwh but no energy_mwh, so it is not a store, and that "
    "is not used.",
    "duration-unused": "Warning: '{name}' is taken off the load, so no outage is planned, and its duration is not "
    "used.",
    "costs-unused": "Warning: '{name}' is taken off the load, so its energy is free and clean: no running cost, CO₂ or "
    "derated state is used.",
    "never-derated": "Warning: '{name}' has a derated_mw but no derated_rate, so it is never derated.",
    "weather-counted-firm": "Warning: '{name}' looks like wind or sun but has no profile, so it counts as firm in "
    "every hour, and the risk shown is too low. Give it a profile, or remove it.",
    "store-never-empty": "Warning: '{name}' looks like a store but has no energy_mwh, so it counts as if it never ran "
    "empty.",
}


def in_net_load(unit: Row) -> bool:
    """Whether it is wind, sun, a reservoir or a store, and so is taken off the load. The other units are thermal."""
    return unit.profile is not None or unit.weekly_energy_mwh is not None or unit.energy_mwh is not None


def looks_like_wind_or_sun(unit: Row) -> bool:
    """By its fuel, or if it has none, by its name."""
    return bool(_WIND_OR_SUN.search(unit.fuel or unit.name))


def serves(unit: Row, year: int) -> bool:
    """Whether it is in service at the end of that year."""
    return (unit.first_year is None or unit.first_year <= year) and (unit.last_year is None or year <= unit.last_year)


def machine_of(unit: Row) -> Machine:
    return Machine(unit.capacity_mw, unit.forced_outage_rate, unit.derated_mw or 0.0, unit.derated_rate)


def resource_of(unit: Row, limits: tuple[Limit, ...] = ()) -> Resource:
    """Its fields but the last are columns of the table `units`."""
    return Resource._make([*(getattr(unit, column) for column in Resource._fields[:-1]), limits])


def stores_first(unit: Row) -> tuple[bool, bool, float]:
    """For sorting: stores, then reservoirs, then wind and sun; each kind from the largest."""
    return unit.energy_mwh is None, unit.weekly_energy_mwh is None, -unit.capacity_mw


def areas_in(load: Sequence[Row]) -> tuple[str, ...]:
    """The names of the load's own columns. There are none if it has the one column `load`."""
    return () if not load or "load" in load[0]._fields else load[0]._fields[len(LOAD.fields) - 1 :]


def loads_in(hour: Row) -> Sequence[float]:
    """One row's load, or that of each area."""
    return hour[1:2] if hour._fields[1] == "load" else hour[len(LOAD.fields) - 1 :]


def area_shapes(case: Case) -> np.ndarray:
    """The load as it is written, by area and row. A case without areas has one."""
    return np.array([case.column("load", area) for area in areas_in(case.rows("load")) or ["load"]])


#: A case's futures all have its own tables of hours.
_WEATHERS: LruCache[tuple[dict[str | None, Weather], object]] = LruCache(1)


def read_weather_years(case: Case, used: Iterable[str | None]) -> dict[str | None, Weather]:
    """By name, in the table's order, with the profiles that are `used`. A case that names none has one, called None."""
    tables = case.rows("load"), case.rows("profiles")  # kept with the answer, so that no others take their ids
    names = frozenset(filter(None, used))
    return _WEATHERS.remember((*map(id, tables), names), lambda: (_weather_years(case, names), tables))[0]


def _weather_years(case: Case, used: Iterable[str]) -> dict[str | None, Weather]:
    loads, profiles = runs(LOAD, case.rows("load")), runs(PROFILES, case.rows("profiles"))
    by_area = area_shapes(case)
    shape = by_area.sum(axis=0)
    columns = {name: case.column("profiles", name) for name in used}
    mean_peak = np.mean([shape[run].max() for run in loads.values()])
    found = {}
    for name in profiles if None in loads and profiles else loads:
        hours = loads.get(name) or loads[None]
        same = np.array((profiles.get(name) or profiles.get(None, []))[: len(hours)], dtype=int)
        parts = by_area[:, hours] / mean_peak if len(by_area) > 1 else None
        found[name] = Weather(shape[hours] / mean_peak, {key: column[same] for key, column in columns.items()}, parts)
    return found


def unit_problems(unit: Row, longest: int) -> Iterator[tuple[str, str]]:
    """Each column at fault, and why. `longest` is its longest outage, in weeks."""
    if None not in (unit.first_year, unit.last_year) and unit.last_year < unit.first_year:
        yield "last_year", "retires before it enters service."
    if len(ways := [way for way in NET_LOAD_COLUMNS if getattr(unit, way) is not None]) > 1:
        advice = "Keep one, or make it two units."
        yield ways[-1], f"has {listing(ways)}, but can join the net load in one way only. {advice}"
    if unit.derated_rate and unit.derated_mw is None:
        yield "derated_mw", "has a derated_rate, so it needs the output that it then gives."
    if None not in (unit.derated_mw, unit.capacity_mw) and unit.derated_mw > unit.capacity_mw:
        yield "derated_mw", "cannot give more when derated than its capacity."
    if (unit.derated_rate or 0) + (unit.forced_outage_rate or 0) > 1 + 1e-12:
        yield "derated_rate", "has a derated_rate and a forced_outage_rate that add up to more than 1."
    if None not in (unit.initial_mwh, unit.energy_mwh) and unit.initial_mwh > unit.energy_mwh:
        yield "initial_mwh", f"cannot start with more than the {unit.energy_mwh:g} MWh that it holds."
    if unit.earliest_start and unit.latest_end:
        room = unit.latest_end - unit.earliest_start + 1
        if room < 1:
            yield "latest_end", "has a latest_end before its earliest_start. A window cannot run over the new year."
        elif room < longest:
            window = spans("week", range(unit.earliest_start, unit.latest_end + 1))
            yield "latest_end", f"has an outage of {longest} weeks, which does not fit into {window}."


def group_problems(rows: Rows) -> Iterator[Problem]:
    limits: dict[str, int] = {}
    for index, member in enumerate(rows["groups"]):
        if member.max_out is not None and limits.setdefault(member.group, member.max_out) != member.max_out:
            message = f"group '{member.group}' has {limits[member.group]} in an earlier row. Give it one limit."
            yield Problem(message, "groups", index, "max_out")


def outage_problems(rows: Rows) -> Iterator[Problem]:
    yield from unknown_references(rows, "outages", "name", (unit.name for unit in rows["units"]), "unit")
    for index, outage in enumerate(rows["outages"]):
        if None not in (outage.first_hour, outage.last_hour) and outage.last_hour < outage.first_hour:
            yield Problem(f"the outage of '{outage.name}' ends before it begins.", "outages", index, "last_hour")


def hour_problems(rows: Rows, settings: Settings, years: int) -> Iterator[Problem]:
    load, profiles = (Counter(row.weather for row in rows[table]) for table in ("load", "profiles"))
    if rows["load"] and all(mw == 0 for hour in rows["load"] for mw in loads_in(hour)):
        column = next(iter(areas_in(rows["load"])), "load")
        yield Problem("every hour is 0, so the shape cannot be scaled to a peak.", "load", column=column)
    for weather, count in load.items():
        if count > LONGEST_YEAR:
            which, hint = (f"'{weather}'", "") if weather else ("it", " Name each year in a column 'weather'.")
            message = f"this is too large: {which} has {count:,} hours, and the limit is {LONGEST_YEAR:,}.{hint}"
            yield Problem(message, "load")
    hours = max(load.total(), profiles.total()) * years * (7 if settings["load_uncertainty_pct"] else 1)
    yield from too_large("load", hours, MOST_HOURS, "hours, over all years, weather years and forecast steps")
    if not load or not profiles or any(None in table and len(table) > 1 for table in (load, profiles)):
        return
    if None not in load and None not in profiles and load.keys() != profiles.keys():
        message = f"its weather years are {listing(profiles)}, but the load's are {listing(load)}. Give both the same."
        yield Problem(message, "profiles", column="weather")
        return
    for weather, count in profiles.items():
        if count != (needed := load.get(weather) or max(load.values())):
            which = f"'{weather}'" if weather else "this table"
            yield Problem(f"{which} has {count:,} hours, but the load has {needed:,}. Give both the same.", "profiles")


def profile_problems(rows: Rows, tables: Sequence[str] = ("units",)) -> Iterator[Problem]:
    names = rows["profiles"][0]._fields[len(PROFILES.fields) :] if rows["profiles"] else ()
    cells = len(rows["profiles"]) * (len(names) + len(PROFILES.fields))
    yield from too_large("profiles", cells, MOST_PROFILE_CELLS, "cells of profiles")
    for table in tables:
        for index, unit in enumerate(rows[table]):
            if unit.profile is not None and unit.profile not in names:
                hint = suggestion(unit.profile, names) if names else "Add it as a column of the table profiles."
                yield Problem(f"there is no profile named '{unit.profile}'. {hint}".strip(), table, index, "profile")


def passed_over(unit: Row, has_lengths: bool = False) -> Iterator[Note]:
    """Warnings of figures that are not used, or that hardly fit the kind of unit."""
    is_thermal = not in_net_load(unit)
    is_firm = is_thermal and unit.capacity_mw
    holds = {
        "efficiency-unused": unit.efficiency != 1 and unit.energy_mwh is None,
        "initial-energy-unused": unit.initial_mwh is not None and unit.energy_mwh is None,
        "duration-unused": not is_thermal and (unit.duration or has_lengths),
        "costs-unused": not is_thermal and (unit.derated_rate or unit.co2_per_mwh or unit.cost_per_mwh),
        "never-derated": is_thermal and unit.derated_mw and not unit.derated_rate,
        "weather-counted-firm": is_firm and looks_like_wind_or_sun(unit),
        "store-never-empty": is_firm and not looks_like_wind_or_sun(unit) and _STORING.search(unit.fuel or unit.name),
    }
    return (warning(code, sentence, name=unit.name) for code, sentence in _SENTENCES.items() if holds[code])
