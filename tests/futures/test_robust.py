"""The robust score, its bound and the regrets, against hand arithmetic and enumeration."""

import math
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import planning
from planning.runtime.caches import forget_everything
from planning.what_if.robust_search import search_futures
from planning.what_if.runs import Where, last
from planning.what_if.triangles import with_triangles
from tests.futures.small_cases import STUDIES, figures, plant_pattern, with_plans
from tests.support import loads, make_case

FUEL_DOUBLES = {"name": "All fuel doubles", "fuel_pct": 200}


def here():
    return Where(ThreadPoolExecutor(1), 1)


def coal_and_gas(*futures):
    units = (
        "name,fuel,min_mw,max_mw,cost_linear,cost_fixed,cost_quadratic,min_up,min_down,initial_hours,start_cost;"
        "Coal,coal,0,100,10,0,0,1,1,1,0; Gas,gas,20,50,20,0,0,1,1,1,0"
    )
    goals = {"cost.aspiration": 1000, "cost.tolerance": 800, "reserve.aspiration": 50, "reserve.tolerance": 80}
    return make_case("commitment", goals, units=units, periods=loads(100), futures=list(futures))


@pytest.mark.parametrize(("possibility", "gas_on", "score"), [(None, 1, 0.5), (1, 0, 0.375), (0.55, 1, 0.45)])
def test_coal_and_gas_by_hand(possibility, gas_on, score):
    triples = [{"name": "Gas triples", "by_fuel_pct": "gas:300", "possibility": possibility}] if possibility else []
    found = planning.futures(coal_and_gas(FUEL_DOUBLES, *triples))
    assert found.score == pytest.approx(score) == found.bound and found.status == "optimal"
    assert list(found.tables["dispatch"]["on"]) == [1, gas_on]
    table = {(row["min_reserve_pct"], row["future"]): row for row in found.to_dict()["outcomes"]}
    expected = {(0, "base"): (1000, 0.375, 0.375), (50, "base"): (1200, 0.75, 0)}
    expected |= {(0, "All fuel doubles"): (2000, 0.375, 0.125), (50, "All fuel doubles"): (2400, 0.5, 0)}
    if triples:
        expected |= {(0, "Gas triples"): (1000, 0.375, 0), (50, "Gas triples"): (2000, 0, 0.375)}
        assert table[50, "Gas triples"]["regret_cost"] == pytest.approx(1000)
    assert table.keys() == expected.keys()
    for key, row in table.items():
        assert (row["cost"], row["satisfaction"], row["regret"]) == pytest.approx(expected[key])


def test_an_exponential_goal_is_moved_and_not_widened():
    found = planning.futures(coal_and_gas(FUEL_DOUBLES).updated({"cost.weight": 1}))
    assert found.score == pytest.approx(math.exp(-400 / 1000))


def satisfactions(case, plans, goals, base_least):
    """Each plan's, and the least running cost. `goals` are an aspiration and a tolerance for each."""
    found = [figures(case, plan) for plan in plans]
    least = min((each[0] for each in found if each), default=None)
    moves = case.study in ("reliability", "cogeneration", "commitment") and None not in (least, base_least)
    shifts = (least - base_least if moves else 0, 0)
    if case.study == "cogeneration":
        if least is None:
            return None, None
        limits = {name: (goal[0] + shift, goal[1]) for name, goal, shift in zip(("cost", "overrun"), goals, shifts)}
        patterns = (plant_pattern(case, plan) for plan in plans)
        return [min(1, max(0, 1 - each.least("level", limits))) if each else 0 for each in patterns], least

    def graded(values):
        parts = zip(case.goals_in_use, values, goals, shifts)
        return min(
            min(1, max(0, 1 - spec.loss(value - shift - goal[0]) / goal[1])) for spec, value, goal, shift in parts
        )

    return [graded(each) if each else 0 for each in found], least


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 8))])
@pytest.mark.parametrize("study", STUDIES)
def test_score_bound_and_regrets_agree_with_enumeration(study, seed):
    case, plans = with_plans(study, f"robust{seed}", 3)
    rng = random.Random(seed)
    sound = list(filter(None, (figures(case, plan) for plan in plans)))
    goals = []
    for spec, values in zip(case.goals_in_use, zip(*sound)):
        width = (
            (max(values) - min(values)) * rng.uniform(1, 2) + 0.02 * abs(max(values)) + (5 if spec.unit == "%" else 0.1)
        )
        goals.append((spec.loss(min(map(spec.loss, values))), width))
        case = case.updated({f"{spec.name}.aspiration": goals[-1][0], f"{spec.name}.tolerance": width})
    further = {"maintenance": {"extra_crew": -2}, "expansion": {"build_pct": 130}}.get(study, {"fuel_pct": 140})
    lost = {"expansion": "G2", "cogeneration": "spare"}.get(study) or case.rows("units")[-1].name
    changes = [{"demand_pct": rng.choice([92, 106])}, further, {"without": lost}]
    possibilities = [1, *(rng.choice([1, 0.7, 0.3]) for _ in changes[1:]), 0.4]
    rows = [{"name": f"F{n}", "possibility": possibilities[n], **cells} for n, cells in enumerate(changes, 1)]
    table, base_least = [], None
    for cells in ({}, *changes):
        column, least = satisfactions(case.updated(cells).plain, plans, goals, base_least)
        if column is None:  # a plant with no crisp plan there, whose least cost the oracle does not give
            rows = [row for row in rows if not cells.items() <= row.items()]
            continue
        table.append(column)
        base_least = least if base_least is None else base_least
    possibilities = [1, *(row["possibility"] for row in rows)]

    def score_of(values):
        return min(max(value, 1 - possibility) for value, possibility in zip(values, possibilities, strict=True))

    found = last(search_futures(case.with_tables({"futures": rows}), where=here()))
    outcomes = iter(found.outcomes)
    for plan in found.plans:
        expected = [column[plans.index(plan.decisions)] for column in table]
        assert plan.score == pytest.approx(score_of(expected), abs=1e-4)
        for value, column, row in zip(expected, table, outcomes):
            assert (row["satisfaction"], row["regret"]) == pytest.approx((value, max(column) - value), abs=1e-4)
    best = max(map(score_of, zip(*table)))
    assert found.score == max(plan.score for plan in found.plans) <= best + 1e-4
    assert found.bound == pytest.approx(score_of(map(max, table)), abs=1e-4)
    assert (found.status == "optimal") == (found.score > found.bound - 1e-6)


def test_a_search_cut_short_claims_no_more_than_it_knows():
    case = with_triangles(planning.load_case("choi-16"), {"demand_pct": (100, 106)})
    forget_everything()
    whole = last(search_futures(case, where=here()))
    assert whole.status == "optimal"
    forget_everything()
    steps = []
    for step in search_futures(case, stopped=lambda: any(each.plans for each in steps), where=here()):
        steps.append(step)
    assert steps[0].progress and not steps[-1].progress
    assert steps[-1].status == "feasible" and steps[-1].score <= whole.score <= steps[-1].bound


def test_a_future_that_no_plan_survives_is_named():
    found = planning.futures(coal_and_gas({"name": "Boom", "demand_pct": 200, "possibility": 0.2}))
    assert (found.status, found.score) == ("optimal", pytest.approx(0.75))
    assert any("'Boom'" in note and "50 MW short" in note for note in found.notes)
    hopeless = planning.futures(coal_and_gas().updated({"demand_pct": 200}))
    assert (hopeless.status, hopeless.to_dict()["score"]) == ("infeasible", None) and "short" in hopeless.reason
