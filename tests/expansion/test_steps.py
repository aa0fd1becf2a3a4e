"""A capacity for each step of a corridor, and the picture of the minimum cut."""

import random

import pytest

import planning
from planning.studies.expansion import from_system
from planning.studies.expansion.present import source_and_sink
from planning.studies.expansion.what_if import force, keep
from tests.expansion.enumeration import real_network, scored_plans
from tests.support import assert_matches_enumeration, make_case, validated_charts


def town(load_mw, line="100,1,3,10+30,60+200", **settings):
    return make_case(
        "expansion",
        {"objective": "cost", **settings},
        buses=f"name,load_mw; North,0; Town,{load_mw}",
        generators="name,bus,capacity_mw; Plant,North,900",
        branches=f"name,from_bus,to_bus,reactance_pu,capacity_mw,existing,max_new,cost,step_mw; L,North,Town,1,{line}",
    )


def cut_mw(result, picked):
    names = [trace["name"] for trace in source_and_sink.picture(result.view, picked)["data"]]
    return float(next(name for name in names if name.startswith("Minimum cut")).split()[2].replace(",", ""))


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.long] * (seed >= 4)) for seed in range(24)])
def test_unlike_steps_equal_enumeration(seed):
    rng = random.Random(f"steps{seed}")
    settings = {"security": ("none", "n-1", "n-1-all")[seed % 3], "method": ("milp", "cutset")[seed % 2]}
    plans = []
    while len(plans) < 3:
        case = real_network(rng, {"margin": rng.choice(["uniform", "total"])})
        buses = [row | {"fixed_mw": abs(row["fixed_mw"])} for row in case.records("buses")]
        branches = [
            row | {"min_flow_mw": None, "capacity_mw": rng.choice([15, 25, 40])} for row in case.records("branches")
        ]
        for row in branches:
            row["step_mw"] = rng.choice(["10+60", "70+5", "30", "20+45"])
        case = case.with_tables({"buses": buses, "branches": branches}).updated(settings)
        plans = [plan[:2] for plan in scored_plans(case)]
    assert_matches_enumeration(case, plans, rng, tolerance=1e-4)


@pytest.mark.parametrize(
    ("load_mw", "security", "cost", "carried_mw"),
    [(150, "none", 10, 160), (200, "none", 40, 360), (400, "none", 70, 560), (150, "n-1", 40, 160)],
)
def test_steps_by_hand(load_mw, security, cost, carried_mw):
    result = planning.solve(town(load_mw, security=security))
    assert result.metrics["cost"] == cost
    assert result.metrics["margin_pct"] == pytest.approx(100 * (carried_mw / load_mw - 1))
    assert (cut_mw(result, "Before"), cut_mw(result, "After")) == (100, carried_mw)


def test_kept_and_forced_plans_and_systems_keep_the_steps():
    case = town(200)
    assert case.format == 3 and keep(case, {("circuit", "L"): 1}).breaches[0].amount == pytest.approx(40)
    forced = planning.solve(force(case, {("circuit", "L"): 2}).case)
    assert forced.metrics["margin_pct"] == pytest.approx(80)
    assert from_system.system_of(case).rows("branches")[0].step_mw == (60, 200)


def test_steps_are_refused_where_their_meaning_is_not_known():
    with pytest.raises(planning.CaseError, match="or use transport"):
        town(150, network="dc")
    with pytest.raises(planning.CaseError, match="cannot be unlimited"):
        town(150, "unlimited,1,3,10,60")


def test_the_cut_that_is_drawn_carries_the_maximum_flow():
    result = planning.solve(planning.load_case("kim-21").updated({"objective": "cost"}))
    diagnosis = result.tables["diagnosis"]
    assert cut_mw(result, "Before") == pytest.approx(diagnosis["max_flow_mw"][0], abs=0.1)
    carried = diagnosis["load_mw"][1] * (1 + result.metrics["margin_pct"] / 100)
    assert cut_mw(result, "After") == pytest.approx(carried, abs=0.1)
    assert "minimum_cut" in validated_charts(result)
