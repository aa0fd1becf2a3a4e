"""The method for large fleets, on fleets small enough for the integer programme to prove their answers."""

import itertools
import os
import random
from dataclasses import replace

import numpy as np
import pytest

import planning
from planning.api import front_of
from planning.pareto.context import Context, Turn
from planning.pareto.engine import Workload
from planning.pareto.subproblems import Subproblem
from planning.runtime.caches import forget_everything
from planning.runtime.clocks import Unhurried
from planning.studies.commitment.check import judge
from planning.studies.commitment.solve.dispatch import Question
from planning.studies.commitment.solve.large.lagrangian import Lagrangian
from planning.studies.commitment.solve.large.neighbourhood_search import LargeNeighbourhoodSearch
from planning.studies.commitment.solve.large.neighbourhoods import Neighbourhoods
from planning.studies.commitment.solve.large.relaxation import RelaxationSolver
from planning.studies.commitment.solve.large.restricted_lp import RestrictedLp
from planning.studies.commitment.solve.problem import ThermalFleet
from tests.support import make_case

SEEDS = range(int(os.environ.get("GRIDPLAN_SEEDS", 9)))


def random_unit(rng, name, quadratic=False):
    least, initial, span = rng.choice([0, 10, 25]), rng.choice([-4, -1, 1, 2, 5]), rng.choice([0, 30, 55, 80, 80])
    most = least + span or 20
    unit = {
        "name": name, "min_mw": least, "max_mw": most, "cost_fixed": rng.choice([0, 40, 150]),
        "cost_linear": rng.uniform(10, 60), "cost_quadratic": quadratic * rng.choice([0, 0.2]),
        "min_up": rng.choice([1, 1, 2, 3, 5]), "min_down": rng.choice([1, 1, 2, 3]), "initial_hours": initial,
        "start_cost": rng.choice([0, 200]), "cold_extra": rng.choice([0, 300]), "stop_cost": rng.choice([0, 35]),
        "must_run": initial > 0 and rng.random() < 0.15, "ramp_mw": rng.choice([None, 8, 20]),
        "ramp_down_mw": rng.choice([None, None, 30]), "startup_mw": rng.choice([None, least, least + 15]),
        "shutdown_mw": rng.choice([None, least, least + 5]), "co2_per_mwh": rng.choice([0, 0.4, -0.7, 1.1]),
        "initial_mw": rng.choice([None, rng.uniform(least, most)]) if initial > 0 else None,
    }  # fmt: skip
    unit |= rng.choice(
        [{"cold_after": 2}, {"cooling_hours": 3}, {"start_lags": [1, 3], "start_costs": [20, 90], "cold_extra": 0}]
    )
    if most > least and rng.random() < 0.5:
        unit |= {"curve_mw": [least, (least + most) / 2, most], "curve_cost": [50, 100, 400]}
    return unit


def random_outages(rng, names, hours):
    return [
        {"name": rng.choice(names), "first_hour": (first := rng.randint(1, hours)),
         "last_hour": first + rng.choice([0, 1, 3]), "available_mw": rng.choice([0, 0, 28, 40])}
        for _ in range(rng.choice([0, 1, 3]))
    ]  # fmt: skip


def random_fleet(rng, quadratic=False):
    hours, units = rng.randint(3, 7), [random_unit(rng, f"U{index}", quadratic) for index in range(5)]
    periods = [
        {"period": hour + 1, "load_mw": rng.randint(70, 130) if hour != 2 else rng.choice([90] * 7 + [-5])}
        | rng.choice([{}, {"renewable_max_mw": 60}, {"renewable_min_mw": 10, "renewable_max_mw": 30, "reserve_mw": 8}])
        for hour in range(hours)
    ]
    storage = [
        {"name": f"S{index}", "power_mw": 30, "energy_mwh": 40, "charge_mw": rng.choice([None, 0, 25]),
         "efficiency": rng.choice([1, 0.8]), "initial_mwh": rng.choice([0, 15, 40]),
         "final_mwh": rng.choice([None, 0]), "inflow_mw": rng.choice([0, 0, 6])}
        for index in range(rng.randint(0, 2))
    ]  # fmt: skip
    settings = {
        "reserve_pct": rng.choice([0, 10]),
        "reserve_rule": rng.choice(["capacity", "ramp"]),
        "carbon_price": rng.choice([0, 25]),
        "shortfall_price": rng.choice([None, 45.5, 1000]),
    }
    outages = random_outages(rng, [unit["name"] for unit in units], hours)
    return make_case("commitment", settings, units=units, periods=periods, storage=storage, outages=outages)


def proven(seed, quadratic=False, **changes):
    """The first random fleet from this seed that has a plan, and its result."""
    for rng in map(random.Random, itertools.count(1000 * seed)):
        forget_everything()
        result = planning.solve(case := random_fleet(rng, quadratic).updated(changes))
        if result.status == "optimal":
            return case, result


@pytest.mark.parametrize("seed", SEEDS)
def test_bounds_and_plans_agree_with_the_proof(seed):
    case, result = proven(seed, quadratic=seed % 3 == 2)
    cheapest, lp, clock = result.metrics["cost"], RestrictedLp(fleet := ThermalFleet(case)), Unhurried()
    form, bounds, costs, sag = Question().form(fleet), [], [], fleet.hours * lp.units.sag.sum()

    def dispatched(on):
        if found := lp.dispatch(form, on, clock):
            costs.append(judge(case, lp.plan(form, found, clock)).metrics["cost"])
            assert found.loss - sag - 1e-3 <= costs[-1] <= found.loss + 1e-3
        return found

    relaxer = RelaxationSolver(lp, form, lambda wanted: dispatched(fleet.stretched(wanted) > 0), bounds.append)
    relaxer.relax(None, clock)
    relaxer.relax_whole(clock)
    assert bounds and max(bounds) <= cheapest + 1e-3
    for _ in range(10):
        dispatched(np.random.default_rng(len(costs) + _).random((fleet.count, fleet.hours)) < 0.9)
    assert dispatched(result.view.point.plan.on > 0) and min(costs) >= cheapest - 1e-3
    whole = lp.part(form, *lp.limits(form, lp.units.held_on, ~lp.units.held_off, True), presolve="on")
    least = whole.search(lp.objective(form), form.base, clock, None, 0).objective
    assert least <= cheapest + sag + 1e-3
    assert fleet.case.rows("storage") or least >= cheapest - 1e-3  # there, a store may flow both ways


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_bounds_hold_under_limits_and_along_rays(seed):
    case, result = proven(seed, use_goals="cost+reserve+emissions", shortfall_price=None)
    cost, reserve, tonnes = result.view.point.loss
    cut = 0.3 * abs(tonnes)
    for subproblem in (
        Subproblem(1),
        Subproblem(2, (cost + 0.1 * abs(cost),)),
        Subproblem(0, (np.inf, reserve + 1, tonnes + 1)),
        Subproblem(corner=(cost, reserve - 30, tonnes - cut), direction=(0.3 * abs(cost) + 1, 30, cut + 1)),
    ):
        forget_everything()
        context, bounds = Context(front := front_of(case), Turn(subproblem, seconds=60)), []
        front.engine.best(context)
        form, best = Question(context).form(front.engine.fleet), context.incumbent()
        relaxer = RelaxationSolver(RestrictedLp(front.engine.fleet), form, lambda wanted: None, bounds.append)
        relaxation = relaxer.relax(best.plan.on > 0, Unhurried())
        assert bounds and max(bounds) <= context.loss_of(best) + 1e-4
    # A ray that starts 0.05 further on has a level less by as much.
    moved = replace(form, most=form.most - 0.05 * form.caps[:, -1])
    assert moved.resembles(form) and not replace(form, most=form.most - form.caps[:, -1]).resembles(form)
    own = relaxation.least - relaxation.relaxed.paid
    assert moved.least_level(relaxation.relaxed.weights, relaxation.least) == pytest.approx(own - 0.05, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_unit_at_given_prices_against_a_programme(seed):
    """The value is exact unless a ramp binds within a run, and never too high."""
    rng = random.Random(seed)
    for gentle in (False, True, True):
        unit, hours = random_unit(rng, "U"), 12
        unit |= {} if gentle else {"ramp_mw": None, "ramp_down_mw": None}
        periods = [{"period": hour + 1, "load_mw": 200, "renewable_max_mw": 200} for hour in range(hours)]
        tables = {"units": [unit], "periods": periods, "outages": random_outages(rng, ["U"], hours)}
        lp = RestrictedLp(
            fleet := ThermalFleet(make_case("commitment", {"reserve_rule": rng.choice(["capacity", "ramp"])}, **tables))
        )
        prices = np.array([[rng.uniform(0, 80), rng.choice([0, 0, 15])] for _ in range(hours)]).T.copy()
        formulation, form, units = lp.formulation, Question().form(fleet), lp.units
        earned = formulation.sparse.vector(
            (formulation.on, prices[0] * fleet.min_mw + prices[1] * fleet.available_mw),
            (formulation.pieces, prices[0]),
            (formulation.beyond_reach, -prices[1]),
        )
        whole = lp.part(form, *lp.limits(form, units.held_on, ~units.held_off, True), presolve="on")
        least = whole.search(formulation.totals[0] - earned, 1, Unhurried(), None, 0).objective
        value = Lagrangian(fleet, units, form.objective).at(prices)[0]
        assert value <= least + 1e-4 and (gentle or value == pytest.approx(least, abs=1e-4))


def test_a_coarse_programme_exchanges_whole_runs_and_holds_each_stretch_together():
    """One large unit costs 399 an hour more than two small ones. In every third hour, one of those would do."""
    alike = {"min_mw": 0, "cost_linear": 10, "initial_hours": 5, "ramp_mw": 100}
    alike |= {"cost_quadratic": 0, "min_up": 1, "min_down": 1, "start_cost": 0}
    sizes = ("Large", 100, 1000), ("A", 50, 300), ("B", 50, 301)
    units = [alike | {"name": name, "max_mw": mw, "cost_fixed": fixed} for name, mw, fixed in sizes]
    periods = [{"period": hour, "load_mw": 100 if hour % 3 else 50} for hour in range(1, 46)]
    lp = RestrictedLp(fleet := ThermalFleet(make_case("commitment", {"reserve_pct": 0}, units=units, periods=periods)))
    form, clock = Question().form(fleet), Unhurried()
    plan = lp.dispatch(form, np.array([[True], [False], [False]]).repeat(45, 1), clock)
    search = Neighbourhoods(lp, form, RelaxationSolver(lp, form, lambda wanted: plan, abs).relax(None, clock), plan)
    free, tied = search._coarse(plan, np.random.default_rng(0))
    part = search._part(form, plan, free, tied)
    found = part.search(lp.objective(form), form.base, clock, plan.values, 0)
    on = found.values[lp.formulation.on] > 0.5
    assert not on[0].any() and on[1].all() and not np.diff(on)[tied].any()
    rests = (~on[2]).sum()
    assert rests < 15 and plan.loss - found.objective == pytest.approx(45 * 399 + 301 * rests)


def sunny(**changes):
    """`chun-10` for four days, with a megawatt of sun, a battery and an outage."""
    case = planning.load_case("chun-10")
    periods = [hour | {"period": n, "renewable_max_mw": 1} for n, hour in enumerate(case.records("periods") * 4, 1)]
    outages = [{"name": case.rows("units")[0].name, "first_hour": 8, "last_hour": 14}]
    storage = [{"name": "S", "power_mw": 20, "energy_mwh": 60, "efficiency": 0.9}]
    forget_everything()
    return case.with_tables({"periods": periods, "storage": storage, "outages": outages}).updated(changes)


def solved_here(case):
    front_of(case).engine.workload = Workload.LIGHT
    return planning.solve(case)


def test_every_method_runs_on_a_large_coupled_fleet():
    listed, tabu = (solved_here(sunny(method=method, iterations=100)) for method in ("priority", "tabu"))
    ours = solved_here(sunny(gap_pct=0.3))
    assert ours.metrics["cost"] <= 1.0031 * ours.metrics["lower_bound"]
    assert tabu.metrics["lower_bound"] < ours.metrics["cost"] < tabu.metrics["cost"] < listed.metrics["cost"]
    assert len(tabu.tables["trace"]) == 101 and any("trace is an estimate" in note for note in tabu.notes)


def test_a_load_that_only_a_prohibitive_unit_can_meet_gets_a_first_plan():
    plain = {"min_mw": 0, "min_up": 1, "min_down": 1, "initial_hours": 1, "ramp_mw": 90}
    plain |= dict.fromkeys(("cost_fixed", "cost_quadratic", "start_cost"), 0)
    units = [{"name": f"U{index}", "max_mw": 100, "cost_linear": 20, **plain} for index in range(10)]
    units.append({"name": "Last resort", "max_mw": 10, "cost_linear": 1e5, **plain})
    periods = [{"period": hour, "load_mw": load} for hour, load in enumerate((900, 1005, 900), 1)]
    front = front_of(case := make_case("commitment", {"reserve_pct": 0}, units=units, periods=periods))
    search = LargeNeighbourhoodSearch(RestrictedLp(ThermalFleet(case)), Question(), False)
    assert search.begin(Context(front, Turn(seconds=60)), None, ())
    assert front.archive.points[0].metrics["cost"] == pytest.approx(2800 * 20 + 5 * 1e5)
