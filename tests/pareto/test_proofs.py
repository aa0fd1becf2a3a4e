"""Each study's random cases: every bound and gap is true, and every proven plan efficient, wherever solving stops.

GRIDPLAN_SEEDS asks for more of them.
"""

import itertools
import math
import os
import random
from pathlib import Path

import numpy as np
import pytest

import planning
from planning.api import front_of
from planning.runtime.caches import forget_everything
from planning.runtime.clocks import Unhurried
from planning.studies import study_named
from planning.studies.base.answers import aim_of
from planning.studies.cogeneration import engine as plant_engine
from planning.studies.cogeneration.solve import windows
from planning.studies.cogeneration.solve.model import Model
from planning.studies.cogeneration.solve.problem import Plant
from planning.studies.commitment.solve import coupled
from planning.studies.expansion import engine as expansion_engine
from planning.studies.maintenance import engine as maintenance_engine
from planning.studies.reliability import engine as reliability_engine
from planning.studies.reliability.check import judge
from tests.cogeneration import oracle as plants
from tests.cogeneration import test_answers as linear_plants
from tests.commitment import test_answers as plain_fleets
from tests.commitment import test_modern as coupled_fleets
from tests.commitment.oracle import Oracle
from tests.expansion import enumeration as networks
from tests.maintenance import replanning_oracle as replanning
from tests.maintenance import test_answers as maintenance
from tests.proofs import Listed, assert_no_false_proof, solve_for
from tests.reliability import oracle as reliability
from tests.reliability import test_outage_rules as outage_rules

SAMPLES = Path(__file__).parents[1] / "samples"
SEEDS = range(int(os.environ.get("GRIDPLAN_SEEDS", 4)))


def some_goals(case, rng, names):
    used = rng.choice([names, *itertools.combinations(names, 2)])
    return case.updated({"use_goals": "+".join(used), "objective": "compromise"})


class CoupledFleet:
    hair = 1e-6

    def __init__(self, case):
        self.oracle = Oracle(case)

    def least(self, goal, **limits):
        losses = self.oracle.losses
        found = self.oracle.least(losses[goal], *(losses[name] <= most for name, most in limits.items()))
        return math.inf if found is None else found


class SwitchedPlant(plants.Enumeration):
    hair = 1e-8

    def __init__(self, case):
        super().__init__(case)
        self.crisp = {} if case.held_axes else {"overrun": 0}

    def least(self, goal, **limits):
        if limits.get("overrun", 0) < 0:  # which the solver's tolerance would let through
            return math.inf
        return super().least(goal, **limits, **self.crisp)


class LinearPlant:
    """A linear programme for every way that the grid's and the battery's flows can go."""

    hair = 1e-8

    def __init__(self, case):
        self.model = Model(Plant(case), 100, sought=True)
        flow = self.model.flow
        pairs = [*zip(flow["buy"], flow["sell"]), *zip(flow["charge"], flow["discharge"])]
        self.ways = list(itertools.product(*pairs))

    def least(self, goal, **limits):
        programme, totals, found = self.model.programme, self.model.totals, []
        caps = [(totals[name], most) for name, most in limits.items()]
        for shut in self.ways:
            with programme.fixing(np.array(shut), 0):
                found.append(programme.minimise(totals[goal], Unhurried(), caps=caps).objective)
        return min(found)


@pytest.mark.parametrize("seed", SEEDS)
def test_maintenance(seed, monkeypatch):
    rng, plans = random.Random(seed), []
    if seed % 2:
        monkeypatch.setattr(maintenance_engine, "SMALL", 0)
    while len(plans) < 3:
        case = maintenance.random_fleet(rng)
        plans = list(maintenance.every_plan(case))
    assert_no_false_proof(case, Listed(case, plans), rng, cuts=1)


@pytest.mark.parametrize("seed", SEEDS)
def test_replanning(seed):
    rng, plans = random.Random(seed), []
    while len(plans) < 3:
        case = some_goals(replanning.random_case(rng), rng, ("cost", "reserve", "moves"))
        plans = [plan | {"min_reserve_mw": plan["reserve"]} for plan in replanning.every_plan(case)]
        assert_no_false_proof(case, Listed(case, plans), rng)


@pytest.mark.parametrize("seed", SEEDS)
def test_expansion(seed, monkeypatch):
    rng, plans = random.Random(seed), []
    if seed % 4:
        monkeypatch.setattr(expansion_engine, "LISTED_AFTER", 10**9)
    settings = {"network": rng.choice(["dc", "transport"]), "security": rng.choice(["none", "none", "n-1"])}
    while len(plans) < 3:
        case = some_goals(networks.real_network(rng, settings), rng, ("cost", "margin", "running"))
        plans = [dict(zip(("cost", "margin_pct", "running_cost"), plan)) for plan in networks.scored_plans(case)]
    assert_no_false_proof(case, Listed(case, plans, hair=1e-5), rng)


@pytest.mark.parametrize("seed", SEEDS)
def test_reliability(seed, monkeypatch):
    rng, plans = random.Random(seed), []
    if seed % 4 == 3:  # so that it anneals
        monkeypatch.setattr(reliability_engine, "FEW", 1)
    while not 3 <= len(plans) <= 100:
        case = outage_rules.random_case(rng.random())
        plans = list(reliability.every_plan(case))
    oracle = Listed(case, [judge(case, plan).metrics for plan in plans], hair=1e-12)
    assert_no_false_proof(case, oracle, rng, cuts=1, slack=1e-9, proves=not front_of(case).resolution.dense)


@pytest.mark.parametrize("seed", sorted({*SEEDS, 6}))  # there the priority list leaves a tie unbroken
def test_commitment(seed):
    rng, plans, method = random.Random(seed), [], ("auto", "milp", "priority", "tabu")[seed % 4]
    while len(plans) < 2:
        case = plain_fleets.random_fleet(rng, method=method)
        plans = [{"cost": cost, "min_reserve_pct": pct} for cost, pct in plain_fleets.by_dynamic_programming(case)]
    assert_no_false_proof(case, Listed(case, plans), rng, cuts=1, proves=method in ("auto", "milp"))


@pytest.mark.parametrize("seed", SEEDS)
def test_coupled_commitment(seed, monkeypatch):
    rng = random.Random(seed)
    if seed % 4 == 3:  # by the stages of a large case
        monkeypatch.setattr(coupled, "QUICK_TO_PROVE", 0)
    case = some_goals(coupled_fleets.random_fleet(rng), rng, ("cost", "reserve", "emissions"))
    assert_no_false_proof(case, CoupledFleet(case), rng, cuts=1, slack=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_switched_plants(seed):
    rng = random.Random(seed)
    case = some_goals(plants.random_plant(rng), rng, ("cost", "overrun", "emissions"))
    assert_no_false_proof(case, SwitchedPlant(case), rng, cuts=1)


@pytest.mark.parametrize("seed", SEEDS)
def test_plants_cut_into_windows(seed, monkeypatch):
    monkeypatch.setattr(plant_engine, "EXACT_UP_TO", 0)
    for name, periods in {"KEPT": 1, "AHEAD": 1, "IMPROVED": 2, "APART": 2}.items():
        monkeypatch.setattr(windows, name, periods)
    rng = random.Random(seed)
    case = some_goals(plants.random_plant(rng), rng, ("cost", "overrun", "emissions"))
    assert_no_false_proof(case, SwitchedPlant(case), rng, cuts=1, proves=False)


@pytest.mark.parametrize("seed", SEEDS)
def test_linear_plants(seed):
    rng = random.Random(seed)
    case = linear_plants.random_plant(rng)
    case = case.with_tables({"periods": case.records("periods")[:2]})
    assert_no_false_proof(case, LinearPlant(case), rng)


def test_a_ray_that_stops_at_a_step_has_its_tie_broken():
    result = planning.solve(planning.load_case(SAMPLES / "plant-at-a-step"))
    assert result.status == "optimal"
    assert result.metrics["overrun_pct"] == pytest.approx(17.6968, abs=1e-4)
    assert result.metrics["cost"] <= 6200.68


@pytest.mark.parametrize("looks", [20, 40])
def test_a_tie_on_reserve_is_broken_after_a_solve_that_was_cut_short(looks):
    goals = {"reserve.aspiration": 7, "reserve.tolerance": 4.5, "emissions.aspiration": 342, "emissions.tolerance": 95}
    case = planning.load_case(SAMPLES / "commit-tie")
    case = case.updated({"use_goals": "reserve+emissions", "objective": "compromise", **goals})
    solve_for(front_of(case), aim_of(study_named(case.study), case), looks)
    result = planning.solve(case)
    assert result.status == "optimal"
    assert (result.metrics["min_reserve_pct"], result.metrics["co2_t"]) == pytest.approx((8.5427, 299.984), abs=1e-3)


@pytest.mark.parametrize("saving_pct", [1, 50, 5000])
@pytest.mark.parametrize("tolerance_pct", [20, 100])
def test_no_overrun_is_taken_where_the_curve_is_flat(saving_pct, tolerance_pct):
    """The unit's heat costs 20. Up to 11 MW it spares power bought at 30; the boiler's heat costs 20 as well."""
    settings = {"chp_fuel_price": 20, "boiler_max_mw": 30, "boiler_fuel_price": 20}
    goals = {"cost.aspiration": 400 * (1 - saving_pct / 100), "cost.tolerance": 50, "heat_tolerance_pct": tolerance_pct}
    case = linear_plants.plant("1,1,11,20,30,0", **settings).updated(goals)
    assert_no_false_proof(case, LinearPlant(case), random.Random(0), aims=[{}])
    assert planning.solve(case).metrics["overrun_pct"] <= 10 + 1e-6
    forget_everything()
    assert planning.trade_off(case).points[0]["overrun_pct"] == pytest.approx(10)
