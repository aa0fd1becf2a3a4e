"""A series of any kind: the roles that its columns can have, reading it, and what `gridplan inspect` says of it.

`survey` finds the time axis, and `guessing` proposes the columns and their unit. `values` reads by that, with `stamps`
and `ordering` for the times, and `checks` looks at the result. `resampling` and `alignment` put it on a load's hours.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from planning.cases import CaseError, Problem
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.importers.reading import HEAT, LOAD, PRICES, PROFILE, Reading, Role
from planning.importers.series import checks
from planning.importers.series.clocks import clock_name
from planning.importers.series.headings import SUM, quantity_in, says
from planning.importers.series.profile_units import usual_scale
from planning.importers.series.profiles import Profiles, read_profiles
from planning.importers.series.survey import survey
from planning.importers.series.time_series import SUM_OF_ALL, Series
from planning.importers.series.values import (
    CONVERTED,
    HEAT_UNITS,
    MAIN_ROLE,
    MW,
    PER_CENT,
    PRICE_UNITS,
    SHARE,
    read_values,
)
from planning.text.notes import Note, information, warning

_SUMMED = "Several columns are added up. With a row for each day, choose the day's 24, 48 or 96 columns."
_TIME = Role("time", "Time", False, True, "A stamp; or a date, or year, month and day, and then the hour and minute.")
_ZONE = Role("zone", "Zone or plant", meaning="Where each time has several rows: the column that tells them apart.")
_LOAD = Role("load_mw", "Electric load", True, True, _SUMMED)
_HEAT = Role("heat_mw", "Heat demand", True, True, _SUMMED)
_PRICE = Role("price", "Power price", True, True, "One column; or, with a row for each day, the day's columns.")
_OUTPUT = Role("output", "Wind, sun or water", True, True, "A column for each plant or fuel, or for each weather year.")
_AREAS = Role("areas", "Regions", False, True, "The parts of a load that is their total.")
_OTHER_PRICES = (Role("sell_price", "Selling price, if it differs"), Role("fuel_price", "Fuel price"))
_PRICES = (Role("price", "Power price"), *_OTHER_PRICES)
ROLES = {
    LOAD: (_LOAD, _TIME, _ZONE, _AREAS, replace(_HEAT, required=False), *_PRICES, replace(_OUTPUT, required=False)),
    HEAT: (_HEAT, _TIME, _ZONE, replace(_LOAD, required=False), *_PRICES),
    PRICES: (_PRICE, _TIME, _ZONE, *_OTHER_PRICES),
    PROFILE: (_OUTPUT, _TIME, _ZONE, Role("weather", "Weather year")),
}
_POWER = ("MW", "kW", "W", "GW", "10 MW", "MWh", "kWh", "Wh", "GWh")
UNITS = {LOAD: _POWER, HEAT: (*_POWER, *HEAT_UNITS), PRICES: tuple(PRICE_UNITS), PROFILE: (*_POWER, SHARE, PER_CENT)}


def read(layout: Layout, reading: Reading) -> Series | Profiles:
    if not layout.rows:
        raise refuse(layout.file, "there are no rows under the header.")
    seen = survey(layout, reading)
    try:
        if reading.kind == PROFILE:
            found = read_profiles(layout, reading)
            total = checks.total_among({n: v for n, v in seen.figures.items() if n in found.columns or says(SUM, n)})
            return replace(found, offered=list(seen.figures), total=total if total and says(SUM, total) else SUM_OF_ALL)
        series = read_values(layout, reading)
        column = series.roles[MAIN_ROLE[reading.kind]]
        series.values(column)
    except CaseError as error:
        raise _at_origin(layout, error) from None
    notes = series.notes if reading.kind == PRICES else [*series.notes, *checks.of_demand(series, column)]
    offered = [column] if seen.slots else list(dict.fromkeys([*seen.figures, column]))
    refusals = {name: _at_origin(layout, error) for name, error in series.refusals.items()}
    return replace(series, notes=notes, offered=offered, refusals=refusals)


def _at_origin(layout: Layout, error: CaseError) -> CaseError:
    """In joined sheets, a row is named as its own sheet numbers it."""
    origins = layout.grid.origins

    def moved(problem: Problem) -> Problem:
        if not problem.row:
            return problem
        message = re.sub(r"(?<=row )\d+", lambda row: "{1} of {0}".format(*origins[int(row[0]) - 1]), problem.message)
        file, row = origins[problem.row - 1]
        return replace(problem, message=problem.message if problem.column else message, file=file, row=row)

    return CaseError(map(moved, error.problems)) if origins else error


def drawn(found: Series | Profiles) -> dict[str, np.ndarray]:
    """The main columns, for a chart."""
    if isinstance(found, Profiles):
        return {name: found.first.columns[name] for name in found.columns}
    demands = [name for role, name in found.roles.items() if role.endswith("_mw")]
    return {name: found.columns[name] for name in demands or found.roles.values()}


def report(found: Series | Profiles, reading: Reading, column: str | None = None) -> dict[str, Any]:
    """`column` may pick one of several outputs."""
    if isinstance(found, Profiles):
        return _of_profiles(found, (column or "").strip().casefold())
    name, notes = found.roles[MAIN_ROLE[reading.kind]], list(found.notes)
    values = found.values(name)
    told = {"kind": PRICES if reading.kind == PRICES else LOAD} | _extent(found, name, values, notes)
    if reading.kind == PRICES:
        told |= {"lowest_price": float(np.nanmin(values)), "highest_price": float(np.nanmax(values))}
        told["mean_price"] = round(float(np.nanmean(values)), 6)
    else:
        told |= _power(found, values)
    if reading.kind == HEAT or quantity_in(name) == "heat":
        told["heat"] = True
    if reading.kind == HEAT and "load_mw" not in found.roles:
        notes.append(information("heat-alone", "'{column}' is heat, and the file has no electric load.", column=name))
    told |= {key: list(names) for key, names in (("zones", found.zones), ("areas", found.areas)) if names}
    return told | {"columns": found.offered, "notes": notes}


def _extent(series: Series, name: str, values: np.ndarray, notes: list[Note]) -> dict[str, Any]:
    if missing := int(np.isnan(values).sum()):
        sentence = "Warning: {missing} values of '{name}' are missing."
        notes.append(warning("values-missing", sentence, missing=missing, name=name))
    hours = round(float((len(values) - missing) * series.step_hours), 6)
    told = {"column": name, "hours": int(hours) if hours.is_integer() else hours}
    if series.dated:
        told |= {"first": str(series.times[0]), "last": str(series.times[-1]), "clock": clock_name(series.utc_offset)}
    return told


def _power(series: Series, values: np.ndarray) -> dict[str, Any]:
    told = {
        "peak_mw": round(float(np.nanmax(values)), 9),
        "energy_mwh": round(float(np.nansum(values) * series.step_hours), 6),
    }
    return told | {"peak_at": str(series.times[np.nanargmax(values)])} if series.dated else told


def _of_profiles(profiles: Profiles, wanted: str) -> dict[str, Any]:
    """The figures are those of the column that is wanted, or else of all the output."""
    series, (scale, doubt) = profiles.first, usual_scale(profiles, {})
    said = {note.code for note in series.notes}
    notes = [*series.notes, *(note for note in profiles.notes if note.code not in said), *profiles.night_sun()]
    names = [name for name in profiles.columns if name.casefold() == wanted] or profiles.columns
    whole = np.sum([series.values(name) for name in names], axis=0)
    told = {"kind": PROFILE} | _extent(series, names[0] if len(names) == 1 else profiles.total, whole, notes)
    if scale != MW:
        means = {name: float(np.nanmean(profiles.values(name))) * profiles.factor(scale) for name in names}
        told["capacity_factors"] = {name: round(mean, 4) for name, mean in means.items()}
        notes = [note for note in notes if note.code != CONVERTED]
    elif not np.isnan(whole).all():
        told |= _power(series, whole)
    if doubt and profiles.total == SUM_OF_ALL:  # nobody adds up per cent
        notes.append(warning("may-be-per-cent", "Warning: no value is above 100, so they may be per cent of capacity."))
    told |= {"columns": profiles.offered, "profiles": profiles.columns, "values": scale}
    if len(profiles.years) > 1:
        told["weather_years"] = list(profiles.years)
    if any(year.series is not series for year in profiles.years.values()):
        sentence = "The figures are those of the weather year '{year}'."
        notes.append(information("weather-year-shown", sentence, year=next(iter(profiles.years))))
    return told | {"notes": notes}
