"""Random small networks with every field. EXPANSION_SEEDS asks for more of them."""

import os
import random

import pytest

import planning
from planning.runtime.caches import forget_everything
from planning.studies.expansion import engine
from planning.studies.expansion.solve import rebuilding
from tests.expansion.enumeration import real_network, scored_plans
from tests.support import assert_matches_enumeration, random_goals, score

SEEDS = range(int(os.environ.get("EXPANSION_SEEDS", 1)))
METRICS = {"cost": "cost", "margin": "margin_pct", "running": "running_cost"}


@pytest.fixture(autouse=True)
def never_listed(monkeypatch):
    """These networks have so few plans that listing would soon take over from the programme under test."""
    monkeypatch.setattr(engine, "LISTED_AFTER", 10**9)


def losses(values):
    cost, margin, running = values
    return {"cost": cost, "margin": round(-margin, 5), "running": round(running, 1)}


def flat(points):
    return [value for point in points for value in point]


def assert_goals_match(case, plans, names, rng):
    case = case.updated({"use_goals": "+".join(names)})
    scored = {tuple(losses(plan)[name] for name in names) for plan in plans}
    front = sorted(one for one in scored if not any(o != one and all(a <= b for a, b in zip(o, one)) for o in scored))

    def own(metrics):
        return tuple(losses([metrics[metric] for metric in METRICS.values()])[name] for name in names)

    def solved(changes):
        forget_everything()
        result = planning.solve(case.updated(changes))
        assert result.status == "optimal"
        return result.metrics

    for axis, name in enumerate(names):
        assert own(solved({"objective": name})) == pytest.approx(min(front, key=lambda one: (one[axis], one)), abs=2e-5)
    signs = [-1 if name == "margin" else 1 for name in names]
    goals = random_goals(rng, [[sign * loss for sign, loss in zip(signs, one)] for one in front])
    best = max(
        min(score(goal, loss - sign * goal["aspiration"]) for goal, sign, loss in zip(goals, signs, one))
        for one in front
    )
    stated = {f"{name}.{part}": value for name, goal in zip(names, goals) for part, value in goal.items()}
    assert solved(stated)["satisfaction"] == pytest.approx(best, abs=1e-3)
    forget_everything()
    found = planning.trade_off(case)
    assert found.complete
    assert flat(sorted(map(own, found.points))) == pytest.approx(flat(front), abs=2e-5)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("security", ["none", "n-1", "n-1-all"])
@pytest.mark.parametrize(("network", "margin"), [("dc", "uniform"), ("dc", "total"), ("transport", "uniform")])
def test_every_aim_equals_enumeration(network, margin, security, seed):
    """Networks are drawn until one has a choice of plans. Those with none must be refused with a reason."""
    rng, plans = random.Random(f"{network}{margin}{security}{seed}"), []
    while len(plans) < 3:
        case = real_network(rng, {"network": network, "margin": margin, "security": security})
        plans = list(scored_plans(case))
        assert_matches_enumeration(case, [plan[:2] for plan in plans], rng, tolerance=1e-4)
    assert_goals_match(case, plans, list(METRICS), rng)
    assert_goals_match(case, plans, [rng.choice(["cost", "margin"]), "running"], rng)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_beside_the_programme_equals_enumeration(seed, monkeypatch):
    monkeypatch.setattr(engine.ExpansionEngine, "kernels", (rebuilding.KERNEL,))
    test_every_aim_equals_enumeration("dc", ("uniform", "total")[seed % 2], "n-1", seed + 100)


@pytest.mark.parametrize("seed", SEEDS)
def test_listing_equals_enumeration(seed, monkeypatch):
    monkeypatch.setattr(engine, "LISTED_AFTER", 0)
    monkeypatch.setattr(engine, "PLANS_PER_PROGRAMME", 24)
    test_every_aim_equals_enumeration("dc", "uniform", "none", seed + 100)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("margin", "security"), [("uniform", "n-1-all"), ("total", "none")])
def test_minimum_cuts_take_snapshots_and_unit_outages(margin, security, seed):
    rng, plans = random.Random(f"{margin}{seed}"), []
    while len(plans) < 3:
        case = real_network(rng, {"margin": margin, "security": security})
        buses = [row | {"fixed_mw": abs(row["fixed_mw"])} for row in case.records("buses")]
        branches = [row | {"min_flow_mw": None} for row in case.records("branches")]
        case = case.with_tables({"buses": buses, "branches": branches}).updated({"method": "cutset"})
        plans = [plan[:2] for plan in scored_plans(case)]
        assert_matches_enumeration(case, plans, rng, tolerance=1e-4)
