"""A series of any kind: the roles that its columns can have, proposing a reading, and reading under one."""

import re
from dataclasses import replace

import numpy as np

from planning.cases import CaseError, Problem
from planning.cases.cells import as_text
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.importers.reading import HEAT, LOAD, PRICES, PROFILE, Reading, Role
from planning.importers.series import checks
from planning.importers.series.guessing import candidates, kinds_of, propose
from planning.importers.series.headings import SUM, says
from planning.importers.series.profiles import Profiles, read_profiles
from planning.importers.series.report import report
from planning.importers.series.survey import survey
from planning.importers.series.time_series import SUM_OF_ALL, Series
from planning.importers.series.values import HEAT_UNITS, MAIN_ROLE, PER_CENT, PRICE_UNITS, SHARE, read_values
from planning.importers.series.zones import total_among

__all__ = ["ROLES", "UNITS", "drawn", "is_dated", "kinds_of", "propose", "read", "report", "with_column"]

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


def is_dated(layout: Layout, reading: Reading) -> bool:
    return bool(layout.rows) and survey(layout, reading).dated


def with_column(layout: Layout, stated: Reading, column: str) -> Reading:
    """What `--column` states. It names a column, several as 'A+B', their sum, a zone, or both as 'Load: North'."""
    seen, role, wanted = survey(layout, stated), MAIN_ROLE[stated.kind], column.strip().casefold()
    zones = [] if seen.zone is None else [as_text(cell).strip() for cell in set(layout.column(seen.zone))]
    for zone in zones:
        if seen.zone is not None and (wanted == zone.casefold() or wanted.endswith(f": {zone.casefold()}")):
            stated = replace(stated, keep={**stated.keep, layout.names[seen.zone]: (zone,)})
            stated = stated.stating("zone", [layout.names[seen.zone]])
            name = column.strip()[: -len(zone)].rstrip(": ")
            return stated.stating(role, [layout.names[layout.index_of(name)]]) if name else stated
    if wanted in (name.casefold() for name in layout.names):
        name = layout.names[layout.index_of(column)]
        is_proposed = stated.kind == PROFILE and name in propose(layout, stated).roles[role]
        return stated if is_proposed else stated.stating(role, [name])
    if wanted in (SUM_OF_ALL.casefold(), "sum") and seen.zone is not None:
        return stated.stating("zone", [layout.names[seen.zone]])
    if wanted in (SUM_OF_ALL.casefold(), "sum") and stated.kind in (LOAD, HEAT):
        return stated.stating(role, candidates(role, seen.figures))
    if wanted == SUM_OF_ALL.casefold() or (seen.slots and wanted == "load"):
        return stated
    return stated.stating(role, [layout.names[layout.index_of(name)] for name in column.split("+")])


def read(layout: Layout, reading: Reading) -> Series | Profiles:
    if not layout.rows:
        raise refuse(layout.file, "there are no rows under the header.")
    seen = survey(layout, reading)
    try:
        if reading.kind == PROFILE:
            found = read_profiles(layout, reading)
            total = total_among({n: own for n, own in seen.figures.items() if n in found.columns or says(SUM, n)})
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
        message = re.sub(
            r"(?<=row )\d+", lambda found: "{1} of {0}".format(*origins[int(found[0]) - 1]), problem.message
        )
        file, row = origins[problem.row - 1]
        return replace(problem, message=problem.message if problem.column else message, file=file, row=row)

    return CaseError(map(moved, error.problems)) if origins else error


def drawn(found: Series | Profiles) -> dict[str, np.ndarray]:
    """The main columns, for a chart."""
    if isinstance(found, Profiles):
        return {name: found.first.columns[name] for name in found.columns}
    demands = [name for role, name in found.roles.items() if role.endswith("_mw")]
    return {name: found.columns[name] for name in demands or found.roles.values()}
