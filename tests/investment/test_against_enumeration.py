import itertools
import random

import numpy as np
import pytest

import planning
from planning.api import front_of
from planning.pareto.boxes import is_complete
from planning.runtime.caches import forget_everything
from planning.studies.investment import engine
from planning.studies.investment.solve.paths import Layer, best_plan, loss_of
from tests.investment.oracle import RISK, every_plan, random_case

GOALS = ("cost+risk", "cost+risk+emissions", "cost+emissions", "risk+emissions")


def efficient(losses):
    rounded = {tuple(float(f"{part + 1e-3:.10g}") - 1e-3 for part in loss) for loss in losses}
    return sorted(a for a in rounded if not any(b != a and all(map(float.__le__, b, a)) for b in rounded))


def solved(case, changes):
    forget_everything()
    return planning.solve(case.updated(changes))


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.long] if seed > 5 else []) for seed in range(60)]
)
def test_every_aim_equals_enumeration(seed):
    rng = random.Random(seed)
    case = random_case(rng, list(RISK)[seed % 3])
    plans = every_plan(case)
    if seed % 2:
        limit = rng.choice([plan["risk"] for plan in plans.values()])
        case = case.updated({"risk_limit": limit})
        plans = {key: plan for key, plan in plans.items() if plan["risk"] <= limit * (1 + 1e-9) + 1e-12}
    cheapest = solved(case, {"objective": "cost"})
    own = plans[tuple(map(tuple, cheapest.view.point.plan.tolist()))]
    assert cheapest.status == "optimal" and own["cost"] == pytest.approx(min(plan["cost"] for plan in plans.values()))
    metrics = ("total_cost", RISK[case.settings["risk_measure"]], "co2_t")
    assert [cheapest.metrics[metric] for metric in metrics] == pytest.approx(list(own.values()), rel=1e-9, abs=1e-9)
    for use_goals in GOALS[:2] if seed < 6 else GOALS:
        names = use_goals.split("+")
        losses = [[plan[name] for name in names] for plan in plans.values()]
        front = efficient(losses)
        changes = {"use_goals": use_goals}
        for name, values in zip(names, zip(*front)):
            changes[f"{name}.aspiration"] = min(plan[name] for plan in plans.values())
            changes[f"{name}.tolerance"] = rng.uniform(0.7, 1.5) * (max(values) - min(values)) + 0.01
        best = max(
            min(1 - (part - changes[f"{n}.aspiration"]) / changes[f"{n}.tolerance"] for n, part in zip(names, loss))
            for loss in losses
        )
        result = solved(case, changes)
        assert result.status == "optimal" and result.metrics["satisfaction"] == pytest.approx(
            min(max(best, 0), 1), abs=1e-6
        )
        planning.trade_off(result.case)
        archive = front_of(result.case).archive
        assert is_complete(archive)
        assert np.array(efficient(archive.losses)) == pytest.approx(np.array(front), rel=1e-8, abs=1e-8)


def test_the_best_path_under_limits_equals_enumeration():
    rng = np.random.default_rng(0)
    blocks = np.array(list(itertools.product(range(3), range(2))))
    plans = [np.array(plan) for plan in itertools.product(blocks, repeat=4) if (np.diff(plan, axis=0) >= 0).all()]
    names = ("cost", "risk", "emissions")
    for _ in range(15):
        layers = [Layer(blocks, {name: rng.integers(-3, 30, 6).astype(float) for name in names}) for _ in range(4)]
        losses = [{name: loss_of(layers, plan, name) for name in names} for plan in plans]
        for goal in names * 3:
            limits = {name: losses[rng.integers(len(plans))][name] for name in names if name != goal}
            within = [each[goal] for each in losses if all(each[name] <= limits[name] for name in limits)]
            plan = best_plan(layers, goal, limits)
            assert (None if plan is None else loss_of(layers, plan, goal)) == min(within, default=None)
            assert plan is None or all(loss_of(layers, plan, name) <= limits[name] for name in limits)


@pytest.mark.parametrize("seed", range(2))
def test_the_tunnel_search_comes_near_the_proven_cost_and_claims_no_proof(seed, monkeypatch):
    case = random_case(random.Random(100 + seed), "energy")
    smaller = [
        row
        | {name: row[name] and row[name] / 3 for name in ("capacity_mw", "energy_mwh", "build_cost")}
        | {"max_new": 5}
        for row in case.records("candidates")
    ]
    case = case.with_tables({"candidates": smaller}).updated({"objective": "cost", "outage_cost_per_mwh": 300})
    proven = solved(case, {})
    monkeypatch.setattr(engine, "MOST_LISTED", 0)
    searched = solved(case, {})
    assert (proven.status, searched.status) == ("optimal", "feasible")
    assert 1 - 1e-9 <= searched.metrics["total_cost"] / proven.metrics["total_cost"] < 1.005
    assert "tunnel-search" in [note.code for note in searched.messages]
