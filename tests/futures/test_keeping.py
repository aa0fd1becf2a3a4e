"""A kept plan's figures against an independent dispatch; the verdict, the gain and the breaking point."""

import json
import random

import pytest

import planning
from planning.studies import study_named
from planning.what_if.verdicts import keep_plan
from tests.commitment import test_modern
from tests.commitment.oracle import Oracle
from tests.futures.small_cases import STUDIES, as_result, every_decision, figures, with_plans
from tests.support import loads, make_case


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("study", STUDIES)
def test_kept_decisions_equal_an_independent_dispatch(study, seed):
    case, plans = with_plans(study, seed)
    rng = random.Random(seed)
    case = case.updated({"objective": "cost", "demand_pct": rng.choice([93, 104])})
    sound = [plan for plan in plans if figures(case.plain, plan)]
    for decisions in (*rng.sample(plans, min(6, len(plans))), *sound[:3]):
        expected, kept = figures(case.plain, decisions), planning.score(case, as_result(case, decisions))
        if expected:
            assert kept.status == "feasible"
            assert [kept.metrics[goal.metric] for goal in case.goals_in_use] == pytest.approx(expected, 1e-6, 1e-4)
        else:
            assert kept.status == "infeasible" and len(kept.tables["breaches"]) and kept.reason
        again = planning.score(case, json.loads(json.dumps(kept.to_dict())))  # its decisions are in its tables
        assert (again.status, again.reason) == (kept.status, kept.reason)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_kept_commitment_with_ramps_and_stores_equals_another_programme(seed):
    case = test_modern.random_fleet(random.Random(seed))
    case = case.with_tables({"periods": case.records("periods")[:2]}).updated({"demand_pct": 90})
    what_if, judge = study_named(case.study).what_if, study_named(case.study).method.judge
    kept = (what_if.keep(case.plain, decisions) for decisions in every_decision(case))
    costs = [judge(case.plain, each.plan).metrics["cost"] for each in kept if not each.breaches]
    cheapest = Oracle(case.plain).cheapest
    assert not costs if cheapest is None else min(costs) == pytest.approx(cheapest, rel=1e-6)


@pytest.mark.parametrize("name", ["choi-16", "kim-21", "lee-8"])
def test_a_plan_kept_in_its_own_case_has_its_own_figures(name):
    result = planning.solve(case := planning.load_case(name))
    for source in (result, result.to_dict()):
        kept = planning.score(case, source)
        for goal in case.goals_in_use:
            assert kept.metrics[goal.metric] == pytest.approx(result.metrics[goal.metric], rel=1e-6)
    assert kept.charts()


def two_outages():
    """B goes out first, at no delay; A then leaves 200 - 100 - 80 = 20 MW in period 2."""
    units = "name,capacity_mw,duration,earliest_start,latest_end,delay_cost; A,100,1,1,3,1; B,100,1,1,3,5"
    goals = {"cost.aspiration": 1, "cost.tolerance": 10, "reserve.aspiration": 20, "reserve.tolerance": 10}
    return make_case("maintenance", goals, units=units, periods=loads(50, 80, 50))


@pytest.mark.parametrize(("pct", "verdict", "reached"), [(105, "holds", 0.6), (120, "misses", 0), (150, "breaks", 0)])
def test_the_verdict_the_gain_and_the_breaking_point_by_hand(pct, verdict, reached):
    approved = planning.solve(case := two_outages())
    first, *_, final = keep_plan(approved, case.updated({"demand_pct": pct}))
    assert first.progress and first.verdict == final.verdict == verdict and not final.progress
    assert final.satisfaction == pytest.approx(reached)
    assert final.gain == pytest.approx(0.9 - reached)  # A moves to period 3, for one more period of delay
    assert (final.breaking_point.rules_pct, final.breaking_point.goals_pct) == (125, 112.4)
    if verdict == "breaks":
        assert (
            final.kept.to_dict()["tables"]["breaches"][0].items()
            >= {"rule": "reserve", "period": 2, "amount": 20}.items()
        )


def test_a_plan_with_one_aim_and_no_rule_to_break_is_judged_by_its_risk():
    """Two units of 100 MW, each out with a chance of 0.01, serve 80 MW for a week: 7 × 0.0001 days are lost.

    Past 100 MW either failure loses load: 7 × 0.0199 = 0.14 days, which is over the usual standard.
    """
    units = "name,capacity_mw,forced_outage_rate,cost_per_mwh,duration; A,100,0.01,10,0; B,100,0.01,20,0"
    load = [{"hour": hour, "load": 1} for hour in range(1, 169)]
    case = make_case("reliability", {"objective": "cost"}, units=units, years="year,peak_mw; 2030,80", load=load)
    approved = planning.solve(case)
    for pct, verdict in ((125, "holds"), (126, "misses"), (300, "misses")):
        *_, final = keep_plan(approved, case.updated({"demand_pct": pct}))
        assert final.verdict == verdict and final.breaking_point.goals_pct == 125
        assert "0.1 days a year (the usual standard) above 125 %" in final.breaking_point.words
    assert "loss-of-load expectation is 7 days a year" in final.words and "holds" not in final.words


def test_what_is_lost_is_dropped_and_what_is_foreign_is_named():
    result = planning.solve(case := two_outages())
    lost = planning.score(case.updated({"without": "A", "demand_pct": 1e-9}), result)
    assert list(lost.tables["schedule"]["name"]) == ["B"] and "decisions-dropped" not in [n.code for n in lost.messages]
    renamed = case.with_tables({"units": [case.records("units")[0], case.records("units")[1] | {"name": "C"}]})
    kept = planning.score(renamed, result)
    assert "'C' has no start" in kept.reason and any("no 'B'" in note for note in kept.notes)
    for other, wrong, words in (
        (planning.load_case("choi-16"), result, "another system"),
        (planning.load_case("lee-8"), result, "'maintenance'"),
        (case, [], "not a result"),
        (case, {"study": "maintenance", "tables": {"schedule": [{"name": "A", "start": 1.5}]}}, "whole number"),
    ):
        with pytest.raises(planning.CaseError, match=words):
            planning.score(other, wrong)
