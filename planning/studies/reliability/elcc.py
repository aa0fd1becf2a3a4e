"""Firm capacity: each unit's effective load-carrying capability (ELCC), and a plan's gain in megawatts."""

from collections.abc import Container, Hashable

import numpy as np

from planning.adequacy.convolution import Machine, Tail
from planning.adequacy.elcc import failures_of, load_carried, most_load, risk_of
from planning.adequacy.weekly_loads import Loads
from planning.cases import Case
from planning.runtime.allowance import OutOfTime, ReportClock
from planning.runtime.caches import LruCache, remembered
from planning.studies.base.fleet import stores_first
from planning.studies.reliability.case import always_in_maintenance, outage_lengths
from planning.studies.reliability.check import available, thermal_fleet
from planning.studies.reliability.fixed_outages import spells
from planning.studies.reliability.net_load import demand, load_key, load_model, resources
from planning.studies.reliability.rules import in_net_load, peaks_mw, serves, thermal_in_service, thermal_mw

# Keyed by `_risk_key`, so that a change of method or of outage cost does not work them out again.
_ELCC: LruCache[np.ndarray] = LruCache(16)
_TOGETHER: LruCache[float] = LruCache(4000)


def _risk_key(case: Case) -> Hashable:
    return load_key(case), case.settings["risk_measure"]


def elcc_mw(case: Case) -> np.ndarray:
    """Each unit's effective load-carrying capability, in its first year of the horizon, with no maintenance.

    The fleet is that of the year's end, taken to serve all year. Risk is counted in the case's `risk_measure`.
    """
    found = convolved_elcc_mw(case).copy()
    for unit in net_load_units(case):
        found[unit] = net_load_elcc_mw(case, unit)
    return found


def convolved_elcc_mw(case: Case) -> np.ndarray:
    """With 0 for wind, sun, reservoirs and stores."""
    return _ELCC.remember(_risk_key(case), lambda: _convolved_elcc_mw(case))


@remembered()
def first_years(case: Case) -> list[int | None]:
    """For each unit, the place of the year in which its ELCC is taken. None if it never runs."""
    units, years = case.rows("units"), case.rows("years")
    lengths = outage_lengths(units, years, case.rows("durations"))
    # Risk rises in steps. A unit that never runs would be credited with the room below the next one.
    return [
        None
        if unit.forced_outage_rate == 1 or always_in_maintenance(lengths[unit.name], unit, years)
        else next((index for index, row in enumerate(years) if serves(unit, row.year)), None)
        for unit in units
    ]


def _at_years_end(case: Case, year: int) -> set[tuple[int, Machine]]:
    return set(thermal_fleet(case).in_service(thermal_in_service(case)[year, -1]).items())


@remembered(4)
def _loads(case: Case, year: int) -> Loads:
    return _loads_without(case, year, ())


def _loads_without(case: Case, year: int, names: Container[str]) -> Loads:
    measure = case.settings["risk_measure"]
    serving = resources(case, case.rows("years")[year].year)
    others = [unit._replace(limits=()) for unit in serving if unit.name not in names]
    return load_model(case).whole_year(peaks_mw(case)[year], others, thermal_mw(case, year)[-1], measure)


def _watch_the_clock() -> None:
    if ReportClock().stopped():
        raise OutOfTime


def _convolved_elcc_mw(case: Case) -> np.ndarray:
    machines = thermal_fleet(case).machines
    measure = case.settings["risk_measure"]
    found = np.zeros(len(case.rows("units")))
    alike: dict[tuple[int, Machine], list[int]] = {}
    for unit, year in enumerate(first_years(case)):
        if year is not None and unit in machines:
            alike.setdefault((year, machines[unit]), []).append(unit)
    if not (kinds := sorted(alike)):
        return found
    others = [_at_years_end(case, year) - {(alike[year, machine][0], machine)} for year, machine in kinds]
    for (year, machine), failures in zip(kinds, failures_of(thermal_fleet(case), others)):
        _watch_the_clock()
        loads = _loads(case, year)
        without = risk_of(failures.tail(), loads, measure)
        failures.add(*machine)
        found[alike[year, machine]] = load_carried(failures.tail(), loads, measure, without, machine.capacity_mw)
    return found


def net_load_units(case: Case) -> list[int]:
    """Their places in the table, stores first."""
    units = case.rows("units")
    places = (place for place, unit in enumerate(units) if in_net_load(unit))
    return sorted(places, key=lambda place: stores_first(units[place]))


def net_load_elcc_mw(case: Case, unit: int) -> float:
    year = first_years(case)[unit]
    row = case.rows("units")[unit]
    return 0.0 if year is None else _together(case, year, {row.name: row.capacity_mw})


def joint_elcc_mw(case: Case) -> float | None:
    """Of all wind, sun, reservoirs and stores together, in the last year. None if it has none."""
    units = {unit.name: unit.capacity_mw for unit in resources(case, case.rows("years")[-1].year)}
    return _together(case, len(case.rows("years")) - 1, units) if units else None


def _together(case: Case, year: int, capacities_mw: dict[str, float]) -> float:
    names = frozenset(capacities_mw)

    def make() -> float:
        _watch_the_clock()
        measure = case.settings["risk_measure"]
        loads = _loads(case, year)
        without = _loads_without(case, year, names)
        tail = _whole_fleet(case, year)
        # More than the deepest cut in a load that counts would be only the room below the next step of the risk.
        deepest = float(np.clip((without.mw - loads.mw).max(), 0, sum(capacities_mw.values())))
        return load_carried(tail, loads, measure, risk_of(tail, without, measure), deepest)

    return _TOGETHER.remember((_risk_key(case), year, names), make)


@remembered(2)
def _whole_fleet(case: Case, year: int) -> Tail:
    return next(failures_of(thermal_fleet(case), [_at_years_end(case, year)])).tail()


@remembered(2)
def _tails_and_loads(case: Case, year: int, starts: tuple[int, ...]) -> list[tuple[Tail, Loads]]:
    """Of each week, or of its spells between fixed outages."""
    fleet = thermal_fleet(case)
    machines = []
    loads = []
    for running, week, parts in zip(available(case, np.array(starts), year), demand(case)[year], spells(case)[year]):
        for first, end, limits_mw in parts:
            machines.append(set(fleet.in_service(running, limits_mw).items()))
            loads.append(week.counted(case.settings["risk_measure"]).during(first, end))
    return [(failures.tail(), own) for failures, own in zip(failures_of(fleet, machines), loads)]


@remembered(256)
def firm_capacity_for(case: Case, year: int, starts: tuple[int, ...], target: float) -> float:
    """The capacity that never fails which would bring that year, with those outages, to the risk `target`."""
    parts = _tails_and_loads(case, year, starts)
    most = float(max(peaks_mw(case)[year], *(np.abs(loads.mw).max(initial=0) for _, loads in parts)))

    def risk(more_mw: float) -> float:
        return sum(risk_of(tail, loads, case.settings["risk_measure"], more_mw) for tail, loads in parts)

    if abs(risk(0.0) - target) <= 1e-9 * target:
        return 0.0
    return -most_load(risk, target, *((-most, 0.0) if target < risk(0.0) else (0.0, most))) + 0.0
