"""The rivals of tabu search, their race, and the picture of one tabu step."""

import random

import numpy as np
import pytest

import planning
from planning.runtime import compiled
from planning.studies.commitment.case import RIVALS
from planning.studies.commitment.check import judge
from planning.studies.commitment.engine import KERNEL
from planning.studies.commitment.present.comparison import race, tabu_move
from planning.studies.commitment.solve.problem import ThermalFleet
from tests.commitment.test_answers import OPTIMA, by_dynamic_programming, random_fleet


@pytest.fixture(autouse=True)
def kernel():
    compiled.load(KERNEL)


def test_no_rival_beats_enumeration_and_most_runs_equal_it():
    """In the race they stand alone: no other method can step in."""
    equal = dict.fromkeys(("priority", *RIVALS), 0)
    solvable = 0
    for seed in range(30):
        case = random_fleet(random.Random(seed), iterations=40)
        optimum = min(by_dynamic_programming(case), default=[None])[0]
        solvable += optimum is not None
        for method in equal:
            run = race(case).runs[method]
            if run.cost is not None:
                assert run.cost >= optimum - 1e-6
                assert method == "priority" or run.best[-1] == pytest.approx(run.cost)
                equal[method] += run.cost < optimum + 1e-3
    assert equal["genetic"] >= 0.9 * solvable
    assert equal["lagrangian"] > equal["priority"]


@pytest.mark.parametrize("method", RIVALS)
def test_a_rival_is_a_method_with_a_trace_and_a_place_in_the_race(method, tmp_path):
    case = planning.load_case("kazarlis-10").updated({"method": method, "iterations": 100})
    result = planning.solve(case)
    trace = result.tables["trace"]
    assert OPTIMA["kazarlis-10"] - 0.01 <= result.metrics["cost"] < trace["best"][0] - 500
    assert len(trace) == 101
    charts = result.charts()
    assert "tabu_step" not in charts
    assert len(charts["race"].data) == 5
    curve = next(line for line in charts["race"].data if line.name.lower().startswith(method))
    assert curve.y[-1] == pytest.approx(result.metrics["cost"])
    assert (case.format, case.updated({"method": "tabu"}).format) == (3, 1)


@pytest.mark.parametrize("method", RIVALS)
def test_a_rival_plans_a_fleet_with_ramps(method):
    case = planning.load_case("kazarlis-10")
    ramped = case.with_tables({"units": [unit | {"ramp_mw": 500} for unit in case.records("units")]})
    result = planning.solve(ramped.updated({"method": method, "iterations": 100}))
    assert len(result.tables["trace"]) == 101
    assert OPTIMA["kazarlis-10"] - 0.01 <= result.metrics["cost"] < 566_100  # the priority list's is 566,123


def test_the_step_that_is_shown_is_the_cheapest_neighbour_that_is_not_tabu():
    case = planning.load_case("kazarlis-10").updated({"method": "tabu", "tabu_size": 5})
    fleet = ThermalFleet(case)
    move = tabu_move(case, 40)
    assert move.tabu.sum() == 5
    ((unit, hour),) = np.argwhere(move.before != move.after)
    assert move.change == pytest.approx(move.neighbours[unit, hour])
    assert move.change == pytest.approx(np.nanmin(move.neighbours[~move.tabu]))
    cost = judge(case, fleet.dispatch(move.before)).metrics["cost"]
    for unit, hour in np.argwhere(np.isfinite(move.neighbours)):
        flipped = move.before.copy()
        flipped[unit, hour] ^= 1
        change = judge(case, fleet.dispatch(flipped)).metrics["cost"] - cost
        assert change == pytest.approx(move.neighbours[unit, hour], abs=1e-4)


def test_the_large_neighbourhood_repairs_the_flips_that_the_small_one_refuses():
    case = planning.load_case("kazarlis-10").updated({"method": "tabu"})
    small, large = (tabu_move(case.updated({"neighbourhood": size}), 1).neighbours for size in ("small", "large"))
    allowed = np.isfinite(small)
    assert large[allowed] == pytest.approx(small[allowed])
    assert np.isfinite(large).sum() > allowed.sum()


def test_the_step_chart_opens_on_a_relinking():
    result = planning.solve(planning.load_case("chun-10").updated({"method": "tabu", "iterations": 100}))
    marks = {trace.name: trace for trace in result.charts()["tabu_step"].data}
    assert len(marks["Copied by relinking"].x) > 0
    assert len(marks["On the tabu list"].x) > 0


def test_the_charts_load_the_search_if_the_plan_came_from_another_process(monkeypatch):
    result = planning.solve(planning.load_case("chun-10").updated({"method": "tabu", "iterations": 20}))
    monkeypatch.setattr(compiled, "ready", lambda module: False)
    assert {"race", "tabu_step", "methods", "list_sizes"} <= set(result.charts())
