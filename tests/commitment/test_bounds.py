"""Every lower bound that could be shown is true: for any objective and method, and at any moment of a solve."""

import functools
import itertools
import os
import random
from dataclasses import replace

import pytest

import planning
from planning.api import front_of
from planning.pareto.context import Context, Outcome, Turn
from planning.pareto.front import Front
from planning.pareto.turns import advance
from planning.results import View
from planning.runtime import compiled
from planning.runtime.caches import forget_everything
from planning.studies import study_named
from planning.studies.base.answers import aim_of
from planning.studies.commitment import engine
from planning.studies.commitment.case import RAMP_COLUMNS
from planning.studies.commitment.present.report import lower_bound
from planning.studies.commitment.solve import coupled
from tests.commitment.oracle import Oracle
from tests.commitment.test_modern import random_fleet
from tests.commitment.test_rules import CHEAP, DEAR, pair
from tests.support import loads

SEEDS = range(int(os.environ.get("GRIDPLAN_SEEDS", 3)))


def plain(case):
    """Without what ties its hours together."""
    units = [unit | dict.fromkeys((*RAMP_COLUMNS, "initial_mw")) for unit in case.records("units")]
    periods = loads(*case.column("periods", "load_mw"))
    tables = {"units": units, "periods": periods, "storage": [], "outages": []}
    return case.with_tables(tables).updated({"shortfall_price": None})


def solvable(rng, kind):
    while True:
        case = plain(random_fleet(rng)) if kind == "plain" else random_fleet(rng)
        if (oracle := Oracle(case)).cheapest is not None:
            return case, oracle


def moments(case, rng, monkeypatch):
    """Each state of the archive through a solve whose first turns are cut short."""
    forget_everything()
    front, seen = front_of(case), []
    for kernel in front.engine.kernels:
        compiled.load(kernel)

    def watched(changes):
        Front.change(front, changes)
        seen.append(front.archive)

    monkeypatch.setattr(front, "change", watched)
    aim = aim_of(study_named("commitment"), case)
    for looks in rng.randint(2, 30), rng.randint(30, 300):
        count = itertools.count()
        advance(front, aim, 60, lambda count=count, looks=looks: next(count) > looks)
    while advance(front, aim, 60, lambda: False):
        pass
    return seen


@pytest.mark.parametrize("kind", ["plain", "coupled", "by stages"])
@pytest.mark.parametrize("seed", SEEDS)
def test_no_plan_as_good_costs_less_than_the_bound(seed, kind, monkeypatch):
    rng = random.Random(f"{seed}{kind}")
    if kind == "by stages":
        monkeypatch.setattr(coupled, "QUICK_TO_PROVE", 0)
        monkeypatch.setattr(engine, "QUICK_TO_PROVE", 0)
        monkeypatch.setattr(engine, "ALWAYS_PROVEN", 0)
    case, oracle = solvable(rng, kind)
    others = ["reserve"] if kind == "plain" else [["reserve"], ["emissions"], ["reserve", "emissions"]][seed % 3]

    @functools.cache
    def least_cost(losses):
        held = (oracle.losses[name] <= loss + 1e-9 for name, loss in zip(others, losses))
        return oracle.least(oracle.losses["cost"], *held)

    methods = ["auto"] if kind == "coupled" else ["auto", "tabu", "priority", "milp"]  # a small one has only the one
    checked = 0
    for method, objective in itertools.product(methods, ["cost", *others, "compromise"]):
        asked = {"use_goals": "+".join(["cost", *others]), "method": method, "objective": objective, "iterations": 20}
        posed = case.updated(asked)
        for archive in moments(posed, rng, monkeypatch):
            for point in archive.points:
                bound = lower_bound(View(posed, archive, point, None, objective))["lower_bound"]
                least = least_cost(() if objective == "cost" else point.loss[1:])
                if least is not None and bound > -float("inf"):
                    assert bound <= least + 0.01, asked
                    checked += 1
    assert checked


@pytest.mark.parametrize("method", ["priority", "tabu"])
def test_the_most_reserve_by_a_list_claims_no_bound_that_a_cheaper_plan_beats(method):
    """Our search has the same reserve for 62,222.10."""
    result = planning.solve(planning.load_case("chun-10").updated({"objective": "reserve", "method": method}))
    assert result.metrics["cost"] > 62_600 and result.metrics["min_reserve_pct"] == pytest.approx(30.520765)
    assert result.metrics["lower_bound"] is None or result.metrics["lower_bound"] <= 62_222.11


@pytest.mark.parametrize("by_stages", [False, True])
def test_the_best_plan_may_be_one_that_a_worker_has_only_the_figures_of(by_stages, monkeypatch):
    """That happens when a cheaper plan leaves less unserved, and so rules out the one that the turn began with."""
    if by_stages:
        monkeypatch.setattr(coupled, "QUICK_TO_PROVE", 0)
        compiled.load(coupled.KERNEL)
    case = pair(CHEAP, DEAR, [150, 230], shortfall_price=100)
    point = planning.solve(case).view.point
    forget_everything()
    front = front_of(case)
    context = Context(front, Turn(seconds=60))
    context.keep(replace(point, plan=None, detail=None))
    assert front.engine.best(context) is Outcome.PROVEN
    assert context.incumbent().metrics["cost"] == pytest.approx(200 * 10 + 150 * 30 + 30 * 100)
