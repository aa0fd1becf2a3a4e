import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import planning
from planning.cases import GoalSpec
from planning.fuzzy.goals import Goal, satisfaction
from tests.support import loads, make_case

COST, MARGIN = GoalSpec("cost", "", "", ""), GoalSpec("margin", "", "", "", more_is_better=True)


def choi(**changes):
    """Its front is (150, 200), (210, 300), (290, 320)."""
    return planning.solve(planning.load_case("choi-16").updated({k.replace("_", "."): v for k, v in changes.items()}))


@pytest.mark.parametrize(
    ("plan", "cost", "margin", "expected"),
    [
        ((294, 14.738), (300, 20), (15, 5), 0.916),
        ((294, 14.738), (315, 15), (15, 15), 0.770),
        ((383, 17.186), (370, 5), (17, 20), 0.839),
    ],
)
def test_exponential_scores_published_by_kim_and_others(plan, cost, margin, expected):
    goals = Goal(COST, cost[0], weight=cost[1]), Goal(MARGIN, margin[0], weight=margin[1])
    assert satisfaction(goals, (plan[0], -plan[1])) == pytest.approx(expected, abs=6e-4)


@given(st.floats(1, 1e6), st.floats(0, 1e3), st.floats(0, 2e6), st.floats(0, 2e6), st.booleans())
def test_a_worse_value_never_scores_more(aspiration, width, one, two, linear):
    goal = Goal(COST, aspiration, **{"tolerance" if linear else "weight": width})
    better, worse = sorted((one, two))
    assert 1 >= goal.satisfaction(better) >= goal.satisfaction(worse) >= 0
    assert goal.discontent(better) <= goal.discontent(worse)


@pytest.mark.parametrize(
    ("changes", "cost", "score"),
    [
        ({"cost_aspiration": 500, "reserve_aspiration": 100}, 150, 1),  # all tie, so the cheapest
        ({"cost_weight": 0}, 290, 1),
        ({"cost_aspiration": 210, "cost_tolerance": 0}, 210, 1 - 20 / 120),
        ({"cost_weight": 1}, 210, math.exp(-60 / 150)),
        ({"cost_weight": 1e5, "reserve_weight": 1e5}, 150, 0),  # underflows, yet 120/320 is less than 60/150
        ({"cost_aspiration": 100, "cost_tolerance": 10, "reserve_tolerance": 5}, 210, 0),  # 11 beats 24 and 19
        ({"reserve_aspiration": 400, "reserve_tolerance": 0}, 290, 0),  # nearest to the hard limit
    ],
)
def test_the_choice_on_a_known_front(changes, cost, score):
    result = choi(**changes)
    assert (result.status, result.metrics["cost"]) == ("optimal", cost)
    assert result.metrics["satisfaction"] == pytest.approx(score)


def test_a_goal_out_of_reach_is_named_with_what_is_attainable():
    (note,) = choi(reserve_aspiration=500, reserve_tolerance=50).notes
    assert "reserve goal is out of reach" in note and "320 MW" in note


def test_missing_goals_come_from_the_payoff_table():
    result = choi(cost_aspiration=None, cost_tolerance=None, reserve_tolerance=None)
    assert result.metrics["satisfaction"] == pytest.approx(1 - 60 / 140)
    assert "satisfaction" not in choi(objective="cost", cost_tolerance=None).metrics
    assert choi(objective="reserve").metrics["satisfaction"] == pytest.approx(1 - 140 / 220)


def test_both_goals_best_at_one_plan():
    case = make_case(
        "maintenance", units="name,capacity_mw,duration,earliest_start,latest_end; A,5,1,1,1", periods=loads(0)
    )
    assert planning.solve(case).metrics["satisfaction"] == 1
    with pytest.raises(planning.CaseError, match="aspiration cannot be 0"):
        planning.solve(case.updated({"cost.weight": 2}))


def test_an_exponential_aspiration_of_zero_is_refused():
    with pytest.raises(planning.CaseError, match="aspiration cannot be 0"):
        choi(cost_aspiration=0, cost_weight=3)
