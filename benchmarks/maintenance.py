"""Maintenance: plan quality on rts-32 and on national fleets, and the cost of a slider move."""

from collections.abc import Iterator, Mapping

import numpy as np

import planning
from benchmarks.harness import SEEDS, Row, alone, case_of, duration, over_seeds, slider_move, solve_afresh, timed
from planning.cases import Case
from planning.runtime.caches import forget_everything
from planning.runtime.clocks import Unhurried
from planning.studies.maintenance.solve.problem import Problem
from planning.studies.maintenance.solve.relaxation import Relaxation, Relaxed


def large_fleet(count: int = 400) -> Case:
    """Constructed units over 52 weeks with two peaks, crews, and stations of four."""
    random = np.random.default_rng(1)
    sizes = random.choice([50, 100, 200, 350, 500, 1000], count, p=[0.25, 0.25, 0.2, 0.15, 0.1, 0.05])
    units = [
        {
            "name": f"U{index}",
            "capacity_mw": size,
            "duration": 2 + size // 200,
            "crew": random.integers(4, 16),
            "earliest_start": random.integers(1, 20),
            "latest_end": random.integers(40, 53),
        }
        for index, size in enumerate(sizes)
    ]
    load = sizes.sum() * (0.72 + 0.07 * np.cos(np.arange(52) * 4 * np.pi / 52))
    periods = [
        {"period": week, "load_mw": round(mw), "crew_available": 330 * count // 400} for week, mw in enumerate(load, 1)
    ]
    groups = [{"group": f"Station {index // 4}", "name": f"U{index}", "max_out": 2} for index in range(count)]
    return case_of("maintenance", {"min_reserve_pct": 15, "time_limit": 5}, units=units, periods=periods, groups=groups)


def national_fleet() -> Case:
    """Constructed like Korea's: 430 units of any size up to 1,400 MW, whose delay costs in proportion to it."""
    random = np.random.default_rng(2)
    sizes = random.lognormal(5.1, 1.05, 430).clip(6, 1400).round(1)
    whole_year = {"earliest_start": 1, "latest_end": 52}
    units = [
        {"name": f"U{index}", "capacity_mw": mw, "duration": 2 + mw // 300, "delay_cost": round(mw / 10), **whole_year}
        for index, mw in enumerate(sizes)
    ]
    load = sizes.sum() * (0.68 + 0.09 * np.cos((np.arange(52) - 4) * 4 * np.pi / 52) + random.normal(0, 0.015, 52))
    periods = [{"period": week, "load_mw": round(mw)} for week, mw in enumerate(load, 1)]
    return case_of("maintenance", {"min_reserve_pct": 15}, units=units, periods=periods)


def against_the_bound(name: str, case: Case) -> Iterator[Row]:
    problem = Problem(case)
    relaxation = Relaxation(problem)

    def over_pct(plan: Mapping[str, float], reserve_mw: float | None) -> float:
        relaxed = relaxation.solve(problem.limits_with(reserve_mw), Unhurried())
        assert isinstance(relaxed, Relaxed)
        return 100 * (plan["cost"] / (problem.least["cost"] + relaxed.cost) - 1)

    cheapest = (solve_afresh(case, objective="cost", time_limit=10, seed=seed) for seed in SEEDS)
    gaps = [over_pct(result.metrics, None) for result in cheapest]
    measured = f"median +{np.median(gaps):.2f} %, worst +{max(gaps):.2f} %"
    yield Row(f"{name}, cost in 10 s", measured, "its linear bound", "1 %", max(gaps) <= 1)
    fronts = []
    for seed in SEEDS:
        forget_everything()
        plans = planning.trade_off(case.updated({"time_limit": 30, "seed": seed})).points
        fronts.append([over_pct(plan, plan["min_reserve_mw"]) for plan in plans])
    fewest, medians = min(map(len, fronts)), [float(np.median(gaps)) for gaps in fronts]
    measured = (
        f"at least {fewest} plans; their median +{np.median(medians):.2f} %, on the worst seed +{max(medians):.2f} %; "
        f"the worst plan +{max(map(max, fronts)):.2f} %"
    )
    met = fewest >= 10 and max(medians) <= 2
    yield Row(f"{name}, front in 30 s", measured, "each plan's linear bound", "10 plans, median 2 %", met)


def run() -> Iterator[Row]:
    rts, choi = planning.load_case("rts-32").updated({"time_limit": 5}), planning.load_case("choi-16")
    yield over_seeds(rts, "cost", 227, 2, "`rts-32`, cost in 5 s", objective="cost")
    yield over_seeds(rts, "sum_squared_reserve", 33_627_292, 0.1, "`rts-32`, sum of squares in 5 s", objective="level")
    large = alone(large_fleet)
    measured = f"first plan in {duration(large['first'])}, {large['mb']:.0f} MB"
    yield Row("400 units, 52 weeks", measured, "", "5 s, 1 GB", large["first"] < 5 and large["mb"] < 1000)
    yield from against_the_bound("430 units", national_fleet())
    yield from against_the_bound("430 units with crews and stations", large_fleet(430))
    afresh = timed(lambda: solve_afresh(choi), 5)
    move = slider_move(choi, "cost.aspiration", range(100, 300, 5))
    yield Row(
        "`choi-16`, slider move", duration(move), f"1/{afresh / move:.0f} of solving afresh", "30 ms", move < 0.03
    )
