"""Why this, and what would help most, against enumeration and hand arithmetic."""

import random

import pytest

import planning
from planning.studies import study_named
from planning.what_if.help_most import help_most
from planning.what_if.runs import last
from planning.what_if.why_this import alternatives, items, why_this
from tests.futures.small_cases import STUDIES, figures, with_plans
from tests.futures.test_robust import here
from tests.support import loads, make_case


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("study", STUDIES)
def test_a_forced_decision_costs_what_enumeration_says(study, seed):
    case, plans = with_plans(study, seed)
    result = planning.solve(case.updated({"objective": "cost"}))
    choices = [wanted for item in items(result) for wanted in list(alternatives(result, item).values())[:3]]
    assert choices
    metric = case.goals_in_use[0].metric
    for wanted in random.Random(seed).sample(choices, min(3, len(choices))):
        allowed = [found[0] for plan in plans if wanted.items() <= plan.items() and (found := figures(case, plan))]
        answer = last(why_this(result, wanted, where=here()))
        if allowed:
            assert answer.status == "optimal"
            assert answer.metrics[metric] == pytest.approx(min(allowed), rel=1e-6)
            assert answer.losses["cost"] == pytest.approx(min(allowed) - result.metrics[metric], abs=1e-3)
        else:
            assert answer.status == "infeasible" and answer.alone and answer.words.startswith("No plan allows that.")


def test_a_forced_circuit_is_judged_with_its_cost():
    buses = "name,load_mw; a,0; b,100"
    branches = "name,from_bus,to_bus,capacity_mw,existing,max_new,cost; x,a,b,10,10,1,10; y,a,b,20,0,1,10"
    goals = {"cost.aspiration": 10, "cost.tolerance": 12, "margin.aspiration": 30, "margin.tolerance": 30}
    case = make_case("expansion", goals, buses=buses, generators="name,bus,capacity_mw; G,a,500", branches=branches)
    result = planning.solve(case)
    answer = last(why_this(result, alternatives(result, ("circuit", "x"))["Build one new circuit"]))
    assert answer.moved == [("circuit", "y")]  # both would score 1/6, and x alone scores 1/3
    assert answer.losses == pytest.approx({"cost": 0, "margin": 10})


@pytest.mark.parametrize("study", STUDIES)
def test_each_gain_is_that_of_the_eased_case_solved_alone(study):
    case = with_plans(study, "help")[0].updated({"objective": "cost"})
    found = last(help_most(case, where=here()))
    what_if = study_named(study).what_if
    metric = case.goals_in_use[0].metric
    expected = {}
    for easing in what_if.easings(case, what_if.decisions(case, found.result.view.point.plan)):
        eased = planning.solve(case.edited(easing.tables).updated({**easing.settings, "seed": 1}))
        expected[easing.what] = max(0, found.result.metrics[metric] - eased.metrics.get(metric, float("inf")))
    assert expected and {rule.what: rule.gain for rule in found.rules} == pytest.approx(expected, abs=1e-3)
    assert [rule.gain for rule in found.rules] == sorted((rule.gain for rule in found.rules), reverse=True)


def test_one_more_in_the_crew_saves_a_period_of_delay():
    units = "name,capacity_mw,duration,earliest_start,latest_end,crew; A,10,1,1,2,2; B,10,1,1,2,2; C,100,0,1,2,"
    periods = [row | {"crew_available": 3} for row in loads(50, 50)]
    case = make_case("maintenance", {"objective": "cost", "delay_cost": 7}, units=units, periods=periods)
    best, *others = planning.why(case).to_dict()["rules"]
    assert (best["what"], best["gain"], best["proven"]) == ("One more person in the crew", 7, True)
    assert others and not any(rule["gain"] for rule in others)
