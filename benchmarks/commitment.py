"""Commitment: plan quality against the clock, against the integer programme, and at size."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import planning
from benchmarks import fleets
from benchmarks.harness import SEEDS, Row, alone, duration, over_seeds, solve_afresh
from planning.cases import Case
from planning.text.words import number

OPTIMA = {"chun-10": 61_839.02, "chun-10-flat": 47_195.70, "kazarlis-10": 563_937.69}
BEST_KNOWN = {"kazarlis-100": 5_597_770, "orero-110": 3_798_455}


def unlike_fleet(copies: int, days: int, time_limit: float) -> Case:
    """Copies of kazarlis-10 with every size and cost moved by up to a tenth, so that no two units are alike."""
    base, random = planning.load_case("kazarlis-10"), np.random.default_rng(7)
    varied = ("min_mw", "max_mw", "cost_fixed", "cost_linear", "cost_quadratic", "start_cost", "cold_extra")
    units = [
        unit | {name: unit[name] * random.uniform(0.9, 1.1) for name in varied} | {"name": f"{unit['name']}-{copy}"}
        for copy in range(copies)
        for unit in base.records("units")
    ]
    shares = (0.97, 0.95, 0.96, 0.94, 0.93, 0.8, 0.76)[:days]
    load = np.concatenate([base.column("periods", "load_mw") * copies * share for share in shares])
    periods = [{"period": hour, "load_mw": mw} for hour, mw in enumerate(load, 1)]
    return base.with_tables({"units": units, "periods": periods}).updated({"time_limit": time_limit})


def seconds_to_reach(case: Case, cost: float, time_limit: float = 5) -> list[float]:
    """For each seed."""
    traces = (solve_afresh(case, seed=seed, time_limit=time_limit).tables["trace"] for seed in SEEDS)
    return [min(trace["seconds"][trace["best"] <= cost], default=np.inf) for trace in traces]


def _against_the_programme(name: str, case: Case) -> Row:
    programme = solve_afresh(case, method="milp", gap_pct=0.1, time_limit=120)
    cost, trace = programme.metrics["cost"], programme.tables["trace"]
    needed, times = min(trace["seconds"][trace["best"] <= cost]), seconds_to_reach(case, cost, 2)
    measured = f"median {duration(statistics.median(times))}, worst {duration(max(times))}: 1/{needed / max(times):.0f}"
    baseline = f"{number(cost)} in {duration(needed)}"
    return Row(f"{name}, to the cost of `milp` at a 0.1 % gap", measured, baseline, "1/5", max(times) <= needed / 5)


def run(folder: Path | None = None) -> Iterator[Row]:
    yield from fleets.rows(folder)
    for name, optimum in OPTIMA.items():
        case = planning.load_case(name)
        times = seconds_to_reach(case, optimum + 0.01, 1)
        yield Row(
            f"`{name}`, to the optimum", f"worst {duration(max(times))}", number(optimum, 8), "1 s", max(times) < 1
        )
        tabu = solve_afresh(case, method="tabu")
        excess = 100 * (tabu.metrics["cost"] / optimum - 1)
        yield Row(f"`{name}`, `tabu`", f"{excess:+.2f} % in {duration(tabu.seconds)}", "the optimum", "1 %", excess < 1)
    orero = planning.load_case("orero-110")
    tabu, listed = (solve_afresh(orero, method=method) for method in ("tabu", "priority"))
    measured, better = (
        f"{number(tabu.metrics['cost'])} in {duration(tabu.seconds)}",
        tabu.metrics["cost"] < listed.metrics["cost"],
    )
    yield Row(
        "`orero-110`, `tabu`",
        measured,
        f"priority list {number(listed.metrics['cost'])}",
        "less, in 5 s",
        better and tabu.seconds < 5,
    )
    for name, best in BEST_KNOWN.items():
        case = planning.load_case(name)
        for seconds, within in ((5, 0.05), (15, 0.02)):
            yield over_seeds(case, "cost", best, within, f"`{name}` in {seconds} s", time_limit=seconds)
        yield _against_the_programme(f"`{name}`", case)
    unlike = unlike_fleet(10, 1, 5)
    yield _against_the_programme("100 unlike units", unlike)
    programme = solve_afresh(unlike, method="milp", time_limit=60)
    row = over_seeds(unlike, "cost", programme.metrics["cost"], 0.05, "100 unlike units in 5 s")
    yield Row(
        row.what,
        row.measured,
        f"`milp` after 60 s: {number(programme.metrics['cost'])}, bound {number(programme.metrics['lower_bound'])}",
        row.target,
        row.met,
    )
    for what, copies, days in (("1,000 units, 24 hours", 100, 1), ("100 units, 168 hours", 10, 7)):
        found = alone(unlike_fleet, copies, days, 29)
        measured = f"{100 * found['gap']:.3f} % in {duration(found['seconds'])}, {found['mb']:.0f} MB"
        yield Row(
            what,
            measured,
            "its bound",
            "1 %, 30 s, 1 GB",
            found["gap"] < 0.01 and found["seconds"] < 30 and found["mb"] < 1000,
        )
