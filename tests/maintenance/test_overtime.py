"""Fuzzy crews, and the paper's own plan scored as given."""

import random

import pytest

import planning
from planning.studies.maintenance import engine
from tests.maintenance.replanning_oracle import every_plan, random_case
from tests.proofs import Listed, assert_no_false_proof
from tests.support import make_case, validated_charts

CHOICES = ("cost+overtime", "cost+reserve+overtime", "reserve+overtime", "cost+moves+overtime")
STRETCH = {"use_goals": "cost+overtime", "overtime.aspiration": 0, "overtime.tolerance": 4}


def two_outages(**settings):
    """Together they need 22 people, of 20. To keep them apart costs 10."""
    return make_case(
        "maintenance",
        {"delay_cost": 10, **settings},
        units="name,capacity_mw,duration,earliest_start,latest_end,crew; A,10,1,1,2,12; B,10,1,1,2,10; C,90,0,1,2,",
        periods="period,load_mw,crew_available; 1,50,20; 2,50,20",
    )


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.long] * (not 0 < seed < 5)) for seed in range(32)]
)
def test_overtime_equals_enumeration(seed, monkeypatch):
    rng = random.Random(f"overtime{seed}")
    if seed % 3 == 0:
        monkeypatch.setattr(engine, "SMALL", 0)
    plans = []
    while len({plan["overtime"] for plan in plans}) < 3:
        case = random_case(rng)
        units = [row | {"crew": rng.choice([2, 3.5, 5, 8])} for row in case.records("units")]
        periods = [row | {"crew_available": rng.choice([3, 6, 9])} for row in case.records("periods")]
        periods[-1]["crew_available"] = rng.choice([None, 4])
        case = case.with_tables({"units": units, "periods": periods}).updated({"use_goals": CHOICES[seed % 4]})
        plans = every_plan(case)
    metrics = [plan | {"min_reserve_mw": plan["reserve"], "most_overtime": plan["overtime"]} for plan in plans]
    oracle = Listed(case, metrics)
    assert_no_false_proof(case, oracle, rng, cuts=1)
    least = planning.solve(case.updated({"objective": "overtime"}))
    assert (least.status, least.metrics["most_overtime"]) == ("optimal", oracle.least("overtime"))


def test_crews_are_crisp_until_overtime_is_weighed():
    crisp = planning.solve(two_outages(objective="cost"))
    assert (crisp.metrics["cost"], crisp.metrics["most_overtime"]) == (10, 0)
    fuzzy = planning.solve(two_outages(**STRETCH, **{"cost.aspiration": 0, "cost.tolerance": 10}))
    assert [fuzzy.metrics[name] for name in ("cost", "most_overtime", "satisfaction")] == [0, 2, 0.5]
    assert any("in period 1: at most 2 more" in note for note in fuzzy.notes)
    assert "crew" in validated_charts(fuzzy)


def test_only_a_case_that_weighs_overtime_needs_format_3(tmp_path):
    assert two_outages().format == 1
    case = two_outages(use_goals="cost+overtime")
    case.save(tmp_path / "case.xlsx")
    assert case.format == 3 and planning.load_case(tmp_path / "case.xlsx") == case


def test_overtime_needs_crews_and_is_one_of_three_goals_at_most():
    with pytest.raises(planning.CaseError, match="crew_available"):
        planning.load_case("choi-16").updated(STRETCH)
    with pytest.raises(planning.CaseError, match="two or three"):
        two_outages(use_goals="cost+reserve+moves+overtime")


def test_the_papers_table_3_scores_as_printed():
    result = planning.solve(planning.load_case("choi-16-table-3"))
    assert (result.metrics["cost"], len(result.tables["breaches"])) == (370, 0)
    printed = [330, 340, 320, 370, 350, 420, 430, 350, 330, 390, 420, 510]
    assert list(result.tables["periods"]["reserve_mw"]) == printed


def test_a_plan_as_given_breaks_no_crew_rule_while_overtime_is_weighed():
    case = two_outages()
    case = case.with_tables({"units": [row | {"planned_start": 1} for row in case.records("units")]})
    for goals, breaches in (("cost+reserve", ["crew"]), ("cost+overtime", [])):
        result = planning.solve(case.updated({"method": "given", "use_goals": goals}))
        assert (list(result.tables["breaches"]["rule"]), result.metrics["most_overtime"]) == (breaches, 2)
