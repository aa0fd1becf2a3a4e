"""Investment: how soon `island-2045` has a good plan and a front, and its cheapest plan beside PyPSA's."""

import logging
import time
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import pairwise, product
from typing import Any

import numpy as np

import planning
from benchmarks.harness import SEEDS, Row, alone, bundled, duration, solve_afresh, timed, with_peak_memory
from planning.api import front_of
from planning.cases import Case
from planning.studies.base.fleet import in_net_load, serves
from planning.studies.investment import check, rules
from planning.studies.investment.case import as_unit
from planning.text.words import brief, number

ISLAND = "island-2045"
SHORT, LONG = 10, 60  # seconds
RESERVE_MARGIN = 0.15
PYPSA_SECONDS = 1800.0
FULL_CREDIT_HOURS = 6  # a store that lasts this long counts in full towards the margin
HARDEST_HOURS = 100  # of net load, over which the mean of a profile is its credit
HIGHS = {"output_flag": False, "mip_rel_gap": 1e-3}


def run() -> Iterator[Row]:
    long = alone(bundled, ISLAND, {"objective": "cost", "time_limit": LONG})
    yield Row(f"`{ISLAND}`, first plan", duration(long["first"]), target="3 s", met=long["first"] <= 3)
    short = [alone(bundled, ISLAND, {"objective": "cost", "time_limit": SHORT, "seed": seed}) for seed in SEEDS]
    above_pct = 100 * (max(each["total_cost"] for each in short) / long["total_cost"] - 1)
    baseline = f"{brief(long['total_cost'], 5)} with {LONG} s allowed; it ended after {duration(long['seconds'])}"
    yield Row(f"Its cost in {SHORT} s", f"worst {above_pct:+.3f} %", baseline, "0.5 %", above_pct <= 0.5)
    plans, megabytes = with_peak_memory(_map_front)
    what = f"Its three-goal front in {LONG} s"
    yield Row(what, f"{plans} plans, {megabytes:.0f} MB", target="30, 1,500 MB", met=plans >= 30 and megabytes < 1500)
    if find_spec("pypsa"):
        yield against_pypsa(four_weeks(bundled(ISLAND, {"objective": "cost"})))
    else:
        yield Row("Against PyPSA: not run", 'install it with `pip install -e ".[peers]"`')


def _map_front() -> int:
    case = bundled(ISLAND, {"use_goals": "cost+risk+emissions", "time_limit": LONG})
    planning.trade_off(case)
    return len(front_of(case).archive.points)


def four_weeks(case: Case) -> Case:
    """One week of each quarter, with a thirteenth of each block's costs and no maintenance.

    Both tools get these same hours. PyPSA's programme takes minutes even on them.
    """

    def cut(table: str) -> list[dict[str, Any]]:
        kept = (row for row in case.records(table) if (row["hour"] - 1) // 168 % 13 == 2)
        return [row | {"hour": hour} for hour, row in enumerate(kept, 1)]

    candidates = [
        row | {"build_cost": row["build_cost"] / 13, "fixed_cost": row["fixed_cost"] / 13, "duration": 0}
        for row in case.records("candidates")
    ]
    units = [row | {"duration": 0} for row in case.records("units")]
    return case.with_tables(
        {"load": cut("load"), "profiles": cut("profiles"), "candidates": candidates, "units": units}
    )


def against_pypsa(case: Case) -> Row:
    """Its plan is scored by our checker. Ours is then searched for under that plan's risk."""
    what = f"Cheapest plan on four weeks, against PyPSA with a {100 * RESERVE_MARGIN:.0f} % reserve margin"
    logging.disable(logging.WARNING)
    began = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        plan = by_pypsa(case)
    seconds = time.perf_counter() - began
    if plan is None:
        return Row(what, "", f"PyPSA had no plan after {duration(seconds)}")
    theirs = check.figures_of(case, plan).metrics
    found = []
    ours_seconds = timed(lambda: found.append(solve_afresh(case, risk_limit=theirs["worst_eens_mwh"]).metrics))
    ours = found[0]

    def in_words(metrics: Any, seconds: float) -> str:
        return f"{brief(metrics['total_cost'], 5)}, {number(metrics['worst_eens_mwh'])} MWh, in {duration(seconds)}"

    met = ours["total_cost"] <= theirs["total_cost"]
    return Row(what, in_words(ours, ours_seconds), f"PyPSA {in_words(theirs, seconds)}", "no dearer or riskier", met)


def by_pypsa(case: Case) -> np.ndarray | None:
    """The same candidates, in whole blocks, and the same hours. Each stage has a bus of its own.

    PyPSA has no outages, so thermal units are derated by theirs, and firm capacity must exceed the peak by a margin.
    """
    import pypsa

    (weather,) = rules.weather_years(case).values()
    network = pypsa.Network()
    network.set_snapshots(range(len(weather.load)))
    settings = case.settings
    rate = settings["discount_pct"] / 100
    spans = rules.stage_years(case)
    candidates = case.rows("candidates")
    most = rules.block_ranges(case)[1]
    for stage, span, most_blocks in zip(case.rows("stages"), spans, most):
        bus = str(stage.year)
        worth = sum((1 + rate) ** (spans[0][0] - year) for year in span) / 1e3  # in thousands, for the solver
        network.add("Bus", bus)
        network.add("Load", bus, bus=bus, p_set=stage.peak_mw * weather.load)
        lost = {"p_nom": stage.peak_mw, "marginal_cost": worth * settings["outage_cost_per_mwh"]}
        network.add("Generator", f"Unserved {bus}", bus=bus, **lost)
        for unit in _by_fuel([unit for unit in case.rows("units") if serves(unit, stage.year)]):
            _add(network, unit, bus, weather, worth, p_nom=unit.capacity_mw)
        for block, count in zip(candidates, most_blocks):
            yearly_per_mw = (check.yearly_capital(block, rate) + block.fixed_cost) / block.capacity_mw
            size = {"p_nom_extendable": True, "p_nom_mod": block.capacity_mw, "p_nom_max": count * block.capacity_mw}
            _add(network, as_unit(block), bus, weather, worth, capital_cost=worth * yearly_per_mw, **size)

    def built(model: Any, block: Any, year: int) -> Any:
        component = "Generator" if block.energy_mwh is None else "StorageUnit"
        return model[f"{component}-p_nom"].sel(name=f"{block.name} {year}", drop=True)

    def further_rules(network: Any, snapshots: Any) -> None:
        model = network.model
        for stage in case.rows("stages"):
            existing = [unit for unit in case.rows("units") if serves(unit, stage.year)]
            given = sum(unit.capacity_mw * weather.profiles[unit.profile] for unit in existing if unit.profile)
            hardest = np.argsort(given - stage.peak_mw * weather.load)[:HARDEST_HOURS]
            firm_mw = sum(unit.capacity_mw * _credit(unit, weather, hardest) for unit in existing)
            new = sum(_credit(as_unit(b), weather, hardest) * built(model, b, stage.year) for b in candidates)
            model.add_constraints(new >= (1 + RESERVE_MARGIN) * stage.peak_mw - firm_mw)
        for (earlier, later), block in product(pairwise(case.rows("stages")), candidates):
            model.add_constraints(built(model, block, later.year) - built(model, block, earlier.year) >= 0)

    options = HIGHS | {"time_limit": PYPSA_SECONDS}
    network.optimize(solver_name="highs", solver_options=options, extra_functionality=further_rules, progress=False)
    if network.objective is None or not np.isfinite(network.objective):
        return None
    sizes = {**network.generators.p_nom_opt, **network.storage_units.p_nom_opt}
    stages = case.rows("stages")
    return np.array([[round(sizes[f"{b.name} {stage.year}"] / b.capacity_mw) for b in candidates] for stage in stages])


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
