"""Risk stated in megawatts: what each unit can carry, and what a better plan is worth."""

import math
from collections.abc import Callable, Container, Iterator
from copy import copy

import numpy as np

from planning.cases import Case
from planning.cases.fields import Row
from planning.runtime.caches import LruCache, remembered
from planning.studies.reliability.case import always_in_maintenance, outage_lengths
from planning.studies.reliability.check import available, calendar, serves
from planning.studies.reliability.convolution import Failures, Machine, Tail
from planning.studies.reliability.demand import Loads, daily_peaks, demand, load_key
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.net_load import in_service, thermal_in_service

_ELCC: LruCache[np.ndarray] = LruCache(16)
_TOGETHER: LruCache[float] = LruCache(4000)
_PEAKS: LruCache[Loads] = LruCache(12)


def _failures(case: Case, fleets: list[set[int]], before: Failures | None = None) -> Iterator[Failures]:
    """Of each of these sets of units. Neighbours share most of their units, and those are convolved once for all."""
    dates, shared, half = calendar(case), set.intersection(*fleets), len(fleets) // 2
    failures = copy(before) if before else Failures(dates.step_mw)
    for unit in sorted(shared):
        failures.add(*dates.machines[unit])
    if not half:
        yield failures
        return
    for part in (fleets[:half], fleets[half:]):
        yield from _failures(case, [units - shared for units in part], failures)


def _most_load(risk: Callable[[float], float], allowed: float, low: float, high: float) -> float:
    """The most load, between `low` and `high`, that can be added to every hour within the allowed risk."""
    size = high - low or 1.0
    for _ in range(32):
        middle = (low + high) / 2
        low, high = (middle, high) if risk(middle) <= allowed * (1 + 1e-9) else (low, middle)
    return round(high, 4 + max(0, -math.floor(math.log10(size))))


def _carried(tail: Tail, peaks: Loads, allowed: float, most_mw: float) -> float:
    order = peaks.mw.argsort()  # they are looked up much faster in order
    order = order[peaks.mw[order] + most_mw >= tail.least_mw]  # the rest are never lost
    mw, chances = peaks.mw[order], peaks.chances[order]
    return _most_load(lambda more_mw: tail.losses(mw + more_mw, chances), allowed, 0.0, most_mw)


def elcc_mw(case: Case) -> np.ndarray:
    """Each unit's effective load-carrying capability, in its first year of the horizon, with no maintenance.

    The fleet is that of the year's end, taken to serve all year.
    """
    found = convolved_elcc_mw(case).copy()
    for unit in shaping_units(case):
        found[unit] = shaping_elcc_mw(case, unit)
    return found


def convolved_elcc_mw(case: Case) -> np.ndarray:
    """With 0 for the units that shape the load."""
    return _ELCC.remember(load_key(case), lambda: _convolved_elcc_mw(case))


@remembered(16)
def first_years(case: Case) -> list[int | None]:
    """For each unit, the place of the year in which its worth is taken. None if it never runs."""
    units, years = case.rows("units"), case.rows("years")
    lengths = outage_lengths(units, years, case.rows("durations"))
    # Risk rises in steps. A unit that never runs would be credited with the room below the next one.
    return [
        None
        if unit.forced_outage_rate == 1 or always_in_maintenance(lengths[unit.name], unit, years)
        else next((index for index, row in enumerate(years) if serves(unit, row.year, WEEKS)), None)
        for unit in units
    ]


def _places(running: np.ndarray) -> set[int]:
    return set(np.flatnonzero(running).tolist())


def _at_years_end(case: Case, year: int) -> set[int]:
    return _places(thermal_in_service(case)[year, -1])


def _peaks(case: Case, year: int, without: Container[str] = ()) -> Loads:
    def make() -> Loads:
        units = [(unit, 1) for unit, _ in in_service(case, case.rows("years")[year].year) if unit.name not in without]
        return daily_peaks(case, year, units)

    return make() if without else _PEAKS.remember((load_key(case), year), make)


def _convolved_elcc_mw(case: Case) -> np.ndarray:
    machines, found = calendar(case).machines, np.zeros(len(case.rows("units")))
    alike: dict[tuple[int, Machine], list[int]] = {}
    for unit, year in enumerate(first_years(case)):
        if year is not None and unit in machines:
            alike.setdefault((year, machines[unit]), []).append(unit)
    if not (kinds := sorted(alike)):
        return found
    others = [_at_years_end(case, year) - {alike[year, machine][0]} for year, machine in kinds]
    for (year, machine), failures in zip(kinds, _failures(case, others)):
        peaks = _peaks(case, year)
        without = failures.tail().losses(peaks.mw, peaks.chances)
        failures.add(*machine)
        found[alike[year, machine]] = _carried(failures.tail(), peaks, without, machine.capacity_mw)
    return found


def shaping_units(case: Case) -> list[int]:
    """Their places in the table: stores, then reservoirs, then the rest; each kind from the largest."""
    units = case.rows("units")
    return sorted(
        (index for index in range(len(units)) if index not in calendar(case).machines),
        key=lambda i: (units[i].energy_mwh is None, units[i].weekly_energy_mwh is None, -units[i].capacity_mw),
    )


def shaping_elcc_mw(case: Case, unit: int) -> float:
    year = first_years(case)[unit]
    return 0.0 if year is None else _together(case, year, [case.rows("units")[unit]])


def joint_elcc_mw(case: Case) -> float | None:
    """Of all shaping units together, in the last year. None if it has none."""
    units = [unit for unit, _ in in_service(case, case.rows("years")[-1].year)]
    return _together(case, len(case.rows("years")) - 1, units) if units else None


def _together(case: Case, year: int, units: list[Row]) -> float:
    def make() -> float:
        peaks, without, tail = _peaks(case, year), _peaks(case, year, names), _whole_fleet(case, year)
        # More than the deepest cut in a daily peak would be only the room below the next step of the risk.
        deepest = float(np.clip((without.mw - peaks.mw).max(), 0, sum(unit.capacity_mw for unit in units)))
        return _carried(tail, peaks, tail.losses(without.mw, without.chances), deepest)

    names = frozenset(unit.name for unit in units)
    return _TOGETHER.remember((load_key(case), year, names), make)


@remembered(2)
def _whole_fleet(case: Case, year: int) -> Tail:
    return next(_failures(case, [_at_years_end(case, year)])).tail()


@remembered(2)
def _weekly_tails(case: Case, year: int, starts: tuple[int, ...]) -> list[Tail]:
    weeks = list(map(_places, available(case, np.array(starts), year)))
    return [failures.tail() for failures in _failures(case, weeks)]


@remembered(256)
def firm_capacity_for(case: Case, year: int, starts: tuple[int, ...], days: float) -> float:
    """The capacity that never fails which would bring that year, with those outages, to `days`."""
    peaks, tails = [week.days for week in demand(case)[year]], _weekly_tails(case, year, starts)
    most = float(max(calendar(case).peaks_mw[year], *(np.abs(week.mw).max(initial=0) for week in peaks)))

    def risk(more_mw: float) -> float:
        return sum(tail.losses(week.mw + more_mw, week.chances) for tail, week in zip(tails, peaks))

    if abs(risk(0.0) - days) <= 1e-9 * days:
        return 0.0
    return -_most_load(risk, days, *((-most, 0.0) if days < risk(0.0) else (0.0, most))) + 0.0
