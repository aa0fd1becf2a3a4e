"""Simulating a study's plan: what the study declares, and one stretch of the work."""

import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planning.adequacy.chronology import KERNEL, USUAL_REPAIR_HOURS, Unit, Year
from planning.adequacy.firm_capacity import firm_capacity
from planning.adequacy.net_load import Limit
from planning.adequacy.simulation import replay, simulate
from planning.cases import Case
from planning.cases.fields import Row
from planning.pareto.archive import Point
from planning.results.simulation import Outline, Simulation
from planning.runtime import compiled
from planning.runtime.allowance import OutOfTime
from planning.runtime.clocks import Clock, Within
from planning.studies.base.fleet import stores_first
from planning.text.notes import Note, assumption
from planning.text.words import counted

#: Round figures in hours, near those of the IEEE Reliability Test System and its 2019 update. The first match holds.
REPAIR_HOURS = {
    "nuc": 150.0,
    "coal|lign": 60.0,
    "hydro(?!gen)|water|reservoir|pumped|batter|stor": 20.0,
    r"gas|lng|\bng\b": 30.0,
}


@dataclass(frozen=True)
class Simulator:
    """How a study's plans are simulated. Its cases have the settings `seed` and `samples`."""

    #: The power system in each year of a plan.
    years: Callable[[Case, Point], Sequence[Year]]
    #: `lole_hours` and `eens_mwh`, as the study itself counts them, in each of those years.
    convolved: Callable[[Case, Point], Mapping[str, np.ndarray]]
    #: What is assumed for the simulation.
    notes: Callable[[Case], Iterable[Note]]


def repair_hours(unit: Row) -> float:
    """Its own, or else what is assumed for its fuel."""
    fuel = (unit.fuel or "").lower()
    usual = (hours for words, hours in REPAIR_HOURS.items() if re.search(words, fuel))
    return unit.mttr_hours or next(usual, USUAL_REPAIR_HOURS)


def simulated_unit(unit: Row, area: int = 0, limits: tuple[Limit, ...] = ()) -> Unit:
    """From a row of the table `units`."""
    return Unit(
        name=unit.name,
        capacity_mw=unit.capacity_mw,
        forced_outage_rate=unit.forced_outage_rate,
        mttr_hours=repair_hours(unit),
        area=area,
        derated_mw=unit.derated_mw or 0.0,
        derated_rate=unit.derated_rate,
        profile=unit.profile,
        weekly_energy_mwh=unit.weekly_energy_mwh,
        energy_mwh=unit.energy_mwh,
        efficiency=unit.efficiency,
        initial_mwh=unit.initial_mwh,
        limits=limits,
    )


def repair_notes(units: Iterable[Row]) -> Iterator[Note]:
    failing = (unit for unit in units if unit.profile is None and 0 < unit.forced_outage_rate + unit.derated_rate < 1)
    if hours := [repair_hours(unit) for unit in failing if unit.mttr_hours is None]:
        yield assumption(
            "repair-times-assumed",
            "Repair times are assumed for {units}: {hours} hours. They shape how long shortages last, how bad a bad "
            "year is, and what stores are worth. Give your own as mttr_hours.",
            units=counted(len(hours), "unit"),
            hours=f"{min(hours):g} to {max(hours):g}" if len(set(hours)) > 1 else f"{hours[0]:g}",
        )


def go_on(
    simulator: Simulator, case: Case, point: Point, clock: Clock, seconds: float, so_far: Simulation | None = None
) -> Simulation:
    """Simulate until the case has its samples or its precision, or for so many seconds. Compiling is not counted."""
    case = case.plain
    compiled.load(KERNEL)
    began = time.perf_counter()
    clock = Within(clock, seconds)
    years = simulator.years(case, point)
    seed = case.settings["seed"]
    tally = simulate(years, clock, seed, case.settings["samples"], so_far.tally if so_far else None)
    bad = tally.one_in_twenty() or tally.middle_short_year()
    outline = Outline(
        years=[year.year for year in years],
        weathers=list(years[0].weathers),
        areas=years[0].areas,
        ties=years[0].ties,
        has_stores=any(year.stores for year in years),
        samples=case.settings["samples"],
        convolved=simulator.convolved(case, point),
        remarks=tuple(simulator.notes(case)),
        with_firm_capacity=[unit.name for _, unit in _credited(years)],
    )
    event = replay(years[bad.year], seed, bad.number) if bad else None
    spent = time.perf_counter() - began + (so_far.seconds if so_far else 0.0)
    return Simulation(case.study, outline, tally, event, seconds=round(spent, 4))


def with_firm_capacity(
    simulator: Simulator, case: Case, point: Point, clock: Clock, so_far: Simulation, most: int | None = None
) -> Simulation:
    """With that of the next stores, reservoirs, wind or solar farms: `most` of them, or all there is time for."""
    case = case.plain
    began = time.perf_counter()
    firm = list(so_far.firm)
    for year, unit in _credited(simulator.years(case, point))[len(firm) :][:most]:
        try:
            firm.append(firm_capacity(year, unit, case.settings["seed"], clock))
        except OutOfTime:
            break
    return replace(so_far, firm=firm, seconds=round(so_far.seconds + time.perf_counter() - began, 4))


def _credited(years: Sequence[Year]) -> list[tuple[Year, Unit]]:
    """Stores, then reservoirs, then wind and sun, from the largest. Each goes with the last year in which it serves."""
    last = {
        unit.name: (year, unit)
        for year in years
        for unit in year.units
        if unit.capacity_mw and (unit.holds_energy or unit.profile is not None)
    }
    return sorted(last.values(), key=lambda pair: stores_first(pair[1]))
