"""Cogeneration: a slider move on a day and on a week, and whole years, one of them beside PyPSA."""

import contextlib
import io
import logging
import time
import warnings
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

import planning
from benchmarks.harness import Row, alone, duration, slider_move, solve_afresh, timed
from planning.api import front_of
from planning.cases import Case
from planning.text.words import number

PEER_SECONDS, NEAR = 300, 0.005


def year() -> Case:
    """The constructed week through 8,760 hours, with seasons and noise so that no two hours are alike."""
    week, random = planning.load_case("sound-week"), np.random.default_rng(3)
    hours, rows = week.records("periods"), []
    for hour in range(8760):
        row, season, price = hours[hour % 168], 0.7 + 0.3 * np.cos(hour * 2 * np.pi / 8760), random.uniform(0.8, 1.2)
        demands = {"heat_mw": row["heat_mw"] * season, "power_mw": row["power_mw"] * random.uniform(0.9, 1.1)}
        rows.append(
            row
            | demands
            | {"period": hour + 1, "buy_price": row["buy_price"] * price, "sell_price": row["sell_price"] * price}
        )
    return week.with_tables({"periods": rows})


def district_network(case: Case) -> Any:
    """The crisp plant in PyPSA's own parts. The extraction unit is a boiler, and two ways to use its steam."""
    import pypsa

    network, periods, plant = pypsa.Network(), case.tables["periods"], case.settings
    network.set_snapshots(periods.index)
    network.add("Bus", ["heat", "power", "fuel", "steam", "tank"])
    network.add("Load", "heat", bus="heat", p_set=periods.heat_mw / plant["load_pipe_efficiency"])
    network.add("Load", "power", bus="power", p_set=periods.power_mw)
    network.add("Generator", "fuel", bus="fuel", p_nom=1e3)
    network.add("Generator", "buy", bus="power", p_nom=1e3, marginal_cost=periods.buy_price)
    network.add("Generator", "sell", bus="power", p_nom=1e3, p_min_pu=-1, p_max_pu=0, marginal_cost=periods.sell_price)
    size, first, loss = (plant[f"tank_{name}"] for name in ("max_mwh", "start_mwh", "loss_per_hour"))
    least = (periods.index == periods.index[-1]) * first / size
    network.add(
        "Store", "tank", bus="tank", e_nom=size, e_initial=first * (1 - loss), standing_loss=loss, e_min_pu=least
    )
    network.add("Link", "tank", bus0="heat", bus1="tank", p_nom=plant["tank_fill_max_mw"], p_min_pu=-1)
    for device in case.rows("devices"):
        heat, power, fuel = device.heat_mw[-1], device.power_mw[-1], device.fuel_mw[-1]
        if not fuel:
            network.add("Link", device.name, bus0="power", bus1="heat", p_nom=-power, efficiency=-heat / power)
            continue
        burning = {"bus0": "fuel", "p_nom": fuel, "marginal_cost": device.fuel_price}
        if device.fuel_mw[0]:
            burning |= {"committable": True, "p_min_pu": device.fuel_mw[0] / fuel, "start_up_cost": device.start_cost}
            burning |= {"min_up_time": int(device.min_up_hours), "up_time_before": 100 * device.initially_on}
        if len(device.heat_mw) == 2:
            outputs = {"bus1": "heat", "efficiency": heat / fuel, "bus2": "power", "efficiency2": power / fuel}
            network.add("Link", device.name, **burning, **outputs)
            continue
        network.add("Link", device.name, **burning, bus1="steam")
        network.add("Link", "condensing", bus0="steam", bus1="power", p_nom=fuel, efficiency=device.power_mw[-2] / fuel)
        outputs = {"bus1": "heat", "efficiency": heat / fuel, "bus2": "power", "efficiency2": power / fuel}
        network.add("Link", "tapped", bus0="steam", p_nom=fuel, **outputs)
    return network


def by_pypsa(case: Case, **options: float) -> tuple[float, float]:
    """The cost that it ends with, and its seconds."""
    import pypsa  # noqa: F401

    logging.disable(logging.WARNING)
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        began, network = time.perf_counter(), district_network(case)
        options = {"threads": 1, "output_flag": False, "time_limit": PEER_SECONDS, **options}
        network.optimize(solver_name="highs", solver_options=options, progress=False, io_api="direct")
    return float(network.objective or np.inf), time.perf_counter() - began


def beside_pypsa() -> Iterator[Row]:
    if not find_spec("pypsa"):
        yield Row("`district-year` beside PyPSA", 'not run: install it with `pip install -e ".[peers]"`')
        return
    week, case = planning.load_case("district-week"), planning.load_case("district-year")
    same = abs(by_pypsa(week, mip_rel_gap=0)[0] / solve_afresh(week, objective="cost").metrics["cost"] - 1) < 1e-6
    solve_afresh(case)
    plans = [(event.seconds, event.metrics["cost"]) for event in front_of(case).archive.events if event.metrics]
    cost, theirs = by_pypsa(case, mip_rel_gap=NEAR)
    ours = next((seconds for seconds, own in plans if own <= cost), np.inf)
    yield Row(
        f"`district-year`, time to the cost at which PyPSA stops (a gap of {100 * NEAR:g} %, or {PEER_SECONDS} s)",
        f"{duration(ours)}: {theirs / ours:.1f}× sooner; {'the same' if same else 'ANOTHER'} optimum on the week",
        f"PyPSA {duration(theirs)} to {number(cost, 7) if np.isfinite(cost) else 'no plan'}",
        "5×",
        same and theirs / ours >= 5,
    )


def run() -> Iterator[Row]:
    for name, target in (("lee-8", 0.1), ("sound-week", 1.0), ("district-week", 1.0)):
        case = planning.load_case(name)
        afresh = timed(partial(solve_afresh, case), 3)
        move = slider_move(case, "heat_tolerance_pct", np.arange(1.5, 20, 1.5))
        yield Row(
            f"`{name}`, slider move",
            duration(move),
            f"solving afresh {duration(afresh)}",
            duration(target),
            move < target,
        )
    found = alone(year)
    met = found["status"] == "optimal" and found["seconds"] < 30 and found["mb"] < 1500
    yield Row(
        "8,760 hours, compromise",
        f"{found['status']} in {duration(found['seconds'])}, {found['mb']:.0f} MB",
        "",
        "30 s, 1.5 GB",
        met,
    )
    found = alone(planning.load_case, "district-year")
    gap = np.inf if found["gap"] is None else found["gap"]
    yield Row(
        "`district-year`, crisp cost",
        f"a plan in {duration(found['first'])}; within {100 * gap:.2f} % of its bound in {duration(found['seconds'])}, "
        f"{found['mb']:.0f} MB",
        "",
        "15 s; 0.5 % in 60 s, 1.5 GB",
        found["first"] < 15 and gap <= NEAR and found["mb"] < 1500,
    )
    yield from beside_pypsa()
