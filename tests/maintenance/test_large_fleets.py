"""The search at shadow prices, which is for many outages, against a programme written here and against enumeration."""

import itertools
import random

import pulp
import pytest

import planning
from planning.runtime import compiled
from planning.runtime.clocks import Unhurried
from planning.studies.maintenance import engine
from planning.studies.maintenance.solve import search
from planning.studies.maintenance.solve.problem import Problem
from planning.studies.maintenance.solve.relaxation import Relaxation
from tests.support import assert_matches_enumeration, loads, make_case, solve_until


def fleet(rng, count, weeks):
    units = [
        {"name": f"U{index}", "capacity_mw": rng.randint(20, 400), "duration": rng.randint(1, 2)}
        | {"earliest_start": rng.randint(1, 2), "latest_end": weeks, "delay_cost": rng.randint(1, 30)}
        for index in range(count)
    ]
    whole = sum(unit["capacity_mw"] for unit in units)
    groups = [{"group": f"G{index // 3}", "name": f"U{index}", "max_out": 1} for index in range(count)]
    peaks = [round(whole * (1 - rng.uniform(1.8, 3.2) / weeks)) for _ in range(weeks)]
    return make_case("maintenance", units=units, groups=groups, periods=loads(*peaks))


def starts_of(unit):
    return range(unit.earliest_start, unit.latest_end - unit.duration + 2)


def test_three_hundred_outages_come_within_one_per_cent_of_the_linear_bound():
    case = fleet(random.Random(1), 300, 20).updated({"objective": "cost"})
    units, programme = case.rows("units"), pulp.LpProblem()
    share = {(u, s): programme.add_variable(f"{u.name}_{s}", 0) for u in units for s in starts_of(u)}
    programme += pulp.lpSum(u.delay_cost * (s - u.earliest_start) * x for (u, s), x in share.items())
    for unit in units:
        programme += pulp.lpSum(share[unit, start] for start in starts_of(unit)) == 1
    for week in case.rows("periods"):
        out = [(u, x) for (u, s), x in share.items() if s <= week.period < s + u.duration]
        programme += pulp.lpSum(u.capacity_mw * x for u, x in out) <= sum(u.capacity_mw for u in units) - week.load_mw
        for _, members in itertools.groupby(out, key=lambda pair: int(pair[0].name[1:]) // 3):
            programme += pulp.lpSum(x for _, x in members) <= 1
    programme.solve(pulp.HiGHS(msg=False))
    bound, problem = programme.objective.value(), Problem(case)
    assert Relaxation(problem).solve(problem.limits, Unhurried()).cost == pytest.approx(bound, rel=1e-6)
    result = solve_until(case, lambda result: result.metrics["cost"] <= 1.01 * bound)
    assert bound <= result.metrics["cost"] <= 1.01 * bound and result.gap <= 0.01


@pytest.mark.parametrize("seed", range(4))
def test_its_bounds_leave_small_fleets_exact(seed, monkeypatch):
    monkeypatch.setattr(engine, "MANY_BLOCKS", 1)
    monkeypatch.setattr(engine, "SMALL", 1)
    monkeypatch.setattr(engine, "WORTH_A_PROOF", 0)
    monkeypatch.setattr("planning.studies.maintenance.solve.shadow_price_search.MOVES_PER_CALL", 2000)
    monkeypatch.setattr(search, "MOVES_PER_CALL", 2000)
    compiled.load(search.KERNEL)
    case, pairs = fleet(rng := random.Random(seed), 5, 6), []
    units = case.rows("units")
    for starts in itertools.product(*map(starts_of, units)):
        out = [[u for u, s in zip(units, starts) if s <= week < s + u.duration] for week in range(1, 7)]
        least = min(
            sum(u.capacity_mw for u in units if u not in gone) - week.load_mw
            for gone, week in zip(out, case.rows("periods"))
        )
        if least >= 0 and all(len({int(u.name[1:]) // 3 for u in gone}) == len(gone) for gone in out):
            pairs.append((sum(u.delay_cost * (s - u.earliest_start) for u, s in zip(units, starts)), least))
    assert_matches_enumeration(case, pairs, rng)
    assert bool(pairs) == (planning.solve(case).status == "optimal")
