"""Investment: how soon `island-2045` has a good plan and a front, and its cheapest plan beside PyPSA's."""

import logging
import tempfile
import time
import warnings
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np

import planning
from benchmarks.harness import SEEDS, Row, alone, bundled, duration, solve_afresh, with_peak_memory
from planning.adequacy.net_load import WEEKS, Weather
from planning.api import front_of
from planning.cases import Case
from planning.studies.base.fleet import in_net_load, serves
from planning.studies.investment import check, rules
from planning.studies.investment.case import as_unit
from planning.text.words import brief, number

ISLAND = "island-2045"
SHORT, LONG = 10, 60  # seconds
RESERVE_MARGINS = (0.10, 0.15, 0.20)
#: PyPSA gets one week in so many. The three margins then take about two minutes on one core.
EVERY = 7
FULL_CREDIT_HOURS = 6  # a store that lasts this long counts in full towards the margin
HARDEST_HOURS = 100  # of net load, over which the mean of a profile is its credit
HIGHS = {"output_flag": False, "threads": 1}


def run() -> Iterator[Row]:
    long = alone(bundled, ISLAND, {"objective": "cost", "time_limit": LONG})
    short = [alone(bundled, ISLAND, {"objective": "cost", "time_limit": SHORT, "seed": seed}) for seed in SEEDS]
    runs = [long, *short]
    first = max(each["plans"][0][0] for each in runs)
    what = f"`{ISLAND}`, first plan, with the workers' start: the slowest of {len(runs)} runs"
    yield Row(what, duration(first), target="3 s", met=first <= 3)

    above_pct = 100 * (max(each["total_cost"] for each in short) / long["total_cost"] - 1)
    what = f"Its cost in {SHORT} s: the worst of {len(short)} seeds, though the search draws nothing at random"
    baseline = f"{brief(long['total_cost'], 3)} with {LONG} s allowed; it ended after {duration(long['seconds'])}"
    yield Row(what, f"{above_pct:+.3f} %", baseline, "0.5 %", above_pct <= 0.5)

    plans, front_mb = with_peak_memory(_map_front)
    yield Row(f"Its three-goal front in {LONG} s", f"{plans} plans", target="30", met=plans >= 30)
    most_mb = max(front_mb, *(each["mb"] for each in runs))
    yield Row("The most memory of any of these", f"{most_mb:.0f} MB", target="1,500 MB", met=most_mb < 1500)

    if find_spec("pypsa"):
        yield from against_pypsa(bundled(ISLAND, {"objective": "cost", "time_limit": SHORT}))
    else:
        yield Row("Against PyPSA: not run", 'install it with `pip install -e ".[peers]"`')


def _map_front() -> int:
    case = bundled(ISLAND, {"use_goals": "cost+risk+emissions", "time_limit": LONG})
    planning.trade_off(case)
    return len(front_of(case).archive.points)


def against_pypsa(case: Case) -> Iterator[Row]:
    """PyPSA's plans are scored by our checker, and ours are then searched for under the same risk.

    PyPSA cannot solve the whole year in minutes. So both get the same typical weeks, each standing for those around
    it. PyPSA's plan is then scored on the case itself too, where our search has the advantage of seeing every hour.
    """
    hours = _typical_hours(case)
    repeated = {
        table: [rows[hour] | {"hour": place} for place, hour in enumerate(hours.tolist(), 1)]
        for table in ("load", "profiles")
        if (rows := case.records(table))
    }
    weeks = len(set(hours)) // 168
    cases = {f"the same {weeks} weeks": case.with_tables(repeated), "the whole year": case}
    for margin, blocks, their_seconds in _by_pypsa(case, hours):
        for words, each in cases.items():
            # Its blocks are not whole. It gets the cheaper of rounding them up and rounding to the nearest.
            plans = (np.ceil(blocks - 1e-3).astype(int), blocks.round().astype(int))
            theirs = min((check.figures_of(each, plan).metrics for plan in plans), key=lambda of: of["total_cost"])
            began = time.perf_counter()
            ours = solve_afresh(each, risk_limit=theirs["worst_eens_mwh"]).metrics
            yield Row(
                f"Against PyPSA with a {100 * margin:.0f} % reserve margin, on {words}",
                _in_words(ours, time.perf_counter() - began),
                f"PyPSA {_in_words(theirs, their_seconds)}",
                "no dearer or riskier",
                ours["total_cost"] <= theirs["total_cost"],
            )


def _in_words(metrics: Mapping[str, float], seconds: float) -> str:
    return f"{brief(metrics['total_cost'], 3)}, {number(metrics['worst_eens_mwh'])} MWh, in {duration(seconds)}"


def _typical_hours(case: Case) -> np.ndarray:
    """For each hour of the year, the one that stands for it. The week of the peak is among the typical ones."""
    peak_week = int(case.column("load", "load").argmax()) // 168
    typical = np.arange(peak_week % EVERY, WEEKS, EVERY)
    nearest = typical[np.abs(np.arange(WEEKS)[:, None] - typical).argmin(axis=1)]
    return (168 * nearest[:, None] + np.arange(168)).ravel()


def _by_pypsa(case: Case, hours: np.ndarray) -> Iterator[tuple[float, np.ndarray, float]]:
    """Each reserve margin, the blocks by stage and candidate, and the seconds taken.

    It is the usual linear expansion, over all stages at once. Later margins start warm, and so take less time.
    PyPSA has no outages, so thermal units are derated by theirs, and firm capacity must exceed the peak by the margin.
    """
    logging.disable(logging.WARNING)
    stages = case.rows("stages")
    candidates = case.rows("candidates")
    with tempfile.TemporaryDirectory() as folder:
        basis = Path(folder) / "basis.bas"
        for margin in RESERVE_MARGINS:
            began = time.perf_counter()
            with warnings.catch_warnings(action="ignore"):
                network = _network(case, hours)
                _add_rules(network.optimize.create_model(), case, margin)
                start = {"basis_fn": basis, "warmstart_fn": basis if basis.exists() else None}
                _, ending = network.optimize.solve_model(solver_options=HIGHS, io_api="direct", **start)
            if ending != "optimal":
                raise RuntimeError(f"PyPSA ended with '{ending}'.")
            mw = {**network.generators.p_nom_opt, **network.storage_units.p_nom_opt}
            blocks = [[mw[f"{row.name} {stage.year}"] / row.capacity_mw for row in candidates] for stage in stages]
            yield margin, np.array(blocks), time.perf_counter() - began


def _network(case: Case, hours: np.ndarray) -> Any:
    """Each stage has a bus of its own, which takes fewer variables than PyPSA's investment periods do."""
    import pypsa

    typical, repeats = np.unique(hours, return_counts=True)
    (year,) = rules.weather_years(case).values()
    weather = Weather(year.load[typical], {name: shares[typical] for name, shares in year.profiles.items()})
    network = pypsa.Network()
    network.set_snapshots(range(len(typical)))
    network.snapshot_weightings["objective"] = repeats.astype(float)
    settings = case.settings
    rate = settings["discount_pct"] / 100
    spans = rules.stage_years(case)
    for stage, span, most_blocks in zip(case.rows("stages"), spans, rules.block_ranges(case)[1]):
        bus = str(stage.year)
        worth = sum((1 + rate) ** (spans[0][0] - year) for year in span) / 1e3  # in thousands, for the solver
        network.add("Bus", bus)
        network.add("Load", bus, bus=bus, p_set=stage.peak_mw * weather.load)
        lost = {"p_nom": stage.peak_mw, "marginal_cost": worth * settings["outage_cost_per_mwh"]}
        network.add("Generator", f"Unserved {bus}", bus=bus, **lost)
        for unit in _by_fuel([unit for unit in case.rows("units") if serves(unit, stage.year)]):
            _add(network, unit, bus, weather, worth, p_nom=unit.capacity_mw)
        for block, count in zip(case.rows("candidates"), most_blocks):
            yearly_per_mw = (check.yearly_capital(block, rate) + block.fixed_cost) / block.capacity_mw
            size = {"p_nom_extendable": True, "p_nom_max": count * block.capacity_mw}
            _add(network, as_unit(block), bus, weather, worth, capital_cost=worth * yearly_per_mw, **size)
    return network


def _add_rules(model: Any, case: Case, margin: float) -> None:
    """The reserve margin, with credits from the whole year; and that nothing which is built is removed."""
    (weather,) = rules.weather_years(case).values()
    candidates = case.rows("candidates")

    def built(block: Any, stage: Any) -> Any:
        component = "Generator" if block.energy_mwh is None else "StorageUnit"
        return model[f"{component}-p_nom"].sel(name=f"{block.name} {stage.year}", drop=True)

    for stage in case.rows("stages"):
        existing = [unit for unit in case.rows("units") if serves(unit, stage.year)]
        given = sum(unit.capacity_mw * weather.profiles[unit.profile] for unit in existing if unit.profile)
        hardest = np.argsort(given - stage.peak_mw * weather.load)[:HARDEST_HOURS]
        firm_mw = sum(unit.capacity_mw * _credit(unit, weather, hardest) for unit in existing)
        new_mw = sum(_credit(as_unit(block), weather, hardest) * built(block, stage) for block in candidates)
        model.add_constraints(new_mw >= (1 + margin) * stage.peak_mw - firm_mw)
    for (earlier, later), block in product(pairwise(case.rows("stages")), candidates):
        model.add_constraints(built(block, later) - built(block, earlier) >= 0)


def _available(unit: Any) -> float:
    return float((1 - unit.forced_outage_rate) * (1 - unit.duration / 52))


def _by_fuel(units: list[Any]) -> list[Any]:
    """Thermal units of one fuel as one, which makes the programme a third of the size."""
    fuels: dict[str, list[Any]] = {}
    for unit in units:
        if not in_net_load(unit):
            fuels.setdefault(unit.fuel, []).append(unit)
    merged = []
    for alike in fuels.values():
        sizes = [unit.capacity_mw * _available(unit) for unit in alike]
        price = np.average([unit.cost_per_mwh for unit in alike], weights=sizes)
        merged.append(alike[0]._replace(capacity_mw=sum(sizes), cost_per_mwh=price, forced_outage_rate=0, duration=0))
    return [*merged, *filter(in_net_load, units)]


def _add(network: Any, unit: Any, bus: str, weather: Any, worth: float, **size: Any) -> None:
    name = f"{unit.name} {bus}"
    if unit.energy_mwh is not None:
        lasting = {"max_hours": unit.energy_mwh / unit.capacity_mw, "efficiency_store": unit.efficiency}
        network.add("StorageUnit", name, bus=bus, cyclic_state_of_charge=True, **lasting, **size)
    elif unit.weekly_energy_mwh is not None:
        water = {"max_hours": unit.weekly_energy_mwh / unit.capacity_mw, "inflow": unit.weekly_energy_mwh / 168}
        network.add("StorageUnit", name, bus=bus, cyclic_state_of_charge=True, p_min_pu=0, **water, **size)
    else:
        share = weather.profiles[unit.profile] if unit.profile else _available(unit)
        network.add("Generator", name, bus=bus, p_max_pu=share, marginal_cost=worth * unit.cost_per_mwh, **size)


def _credit(unit: Any, weather: Any, hardest: np.ndarray) -> float:
    if unit.profile:
        return float(weather.profiles[unit.profile][hardest].mean())
    return 1.0 if unit.energy_mwh is None else min(1.0, unit.energy_mwh / unit.capacity_mw / FULL_CREDIT_HOURS)
