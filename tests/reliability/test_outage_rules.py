import random
import re

import numpy as np
import pytest

import planning
from planning.pareto.archive import BrokenPlan
from planning.runtime.clocks import Unhurried
from planning.studies.reliability import engine
from planning.studies.reliability.check import judge
from planning.studies.reliability.solve.groups import untangle
from planning.studies.reliability.solve.problem import OutageProblem
from tests.reliability import oracle
from tests.reliability.test_modern_fleets import HEAD, hours
from tests.support import make_case

YEARS = (2030, 2031, 2032)


def case_with(units, settings=None, years=YEARS, **tables):
    load = hours(*(3 + (hour // 168 * 7) % 5 for hour in range(168 * 6)))
    years = [{"year": year, "peak_mw": 70} for year in years]
    return make_case(
        "reliability", {"outage_cost_per_mwh": 500, **(settings or {})}, units=units, years=years, load=load, **tables
    )


def random_case(seed):
    rng = random.Random(seed)
    units = [
        {"name": name, "capacity_mw": rng.choice([20, 30, 50]), "forced_outage_rate": 0.1, "cost_per_mwh": price}
        | {"duration": rng.choice([1, 2]), "earliest_start": (first := rng.randint(1, 3)), "latest_end": first + 2}
        | {"max_shift": rng.choice([None, 0, 1])}
        | rng.choice([{}, {}, {"first_year": rng.choice([2029, 2030]), "first_week": rng.randint(1, 6)}])
        for price, name in enumerate("ABC")
    ]
    durations = [{"name": name, "year": rng.choice(YEARS), "duration": rng.choice([0, 0, 1, 3])} for name in "AB"]
    return case_with(units, durations=durations, groups="group,name,max_out; G,A,1; G,B,1; H,B,1; H,C,1")


@pytest.mark.parametrize("seed", [*range(12), 50])
def test_every_method_keeps_windows_groups_and_durations_or_says_why_none_can(seed, monkeypatch):
    case = random_case(seed)
    plans, fleet = {plan.tobytes(): plan for plan in oracle.every_plan(case)}, OutageProblem(case)
    assert {plan.tobytes() for plan in fleet.every_plan()} == plans.keys()
    if not fleet.stuck:
        _, found = untangle(fleet, fleet.earliest, Unhurried())
        assert (found + 1).tobytes() in plans if plans else found is None
    monkeypatch.setattr(engine, "FEW", 1)  # so that the search anneals, and does not list
    for method in ("levelise", "paper", "search"):
        result = planning.solve(case.updated({"method": method}))
        if plans:
            assert result.view.point.plan.tobytes() in plans
        else:
            assert result.status == "infeasible" and "'" in result.reason
    if plans:
        least = min(judge(case, plan).metrics["total_cost"] for plan in plans.values())
        assert result.metrics["total_cost"] == pytest.approx(least)
        given = case.with_tables({"plan": result.tables["schedule"]}).updated({"method": "given"})
        assert planning.solve(given).metrics["total_cost"] == pytest.approx(least)


WINDOWS = f"{HEAD},earliest_start,latest_end,first_year,first_week,max_shift;"
PAIR = "group,name,max_out; G,A,1; G,B,1"


@pytest.mark.parametrize(
    ("units", "tables", "words"),
    [
        ("A,50,0,1,3,1,5,,,; B,50,0,1,3,1,5,,,", {"groups": PAIR}, "6 weeks of outage .* room for 5.* at least 2"),
        ("A,50,0,1,3,1,5,,,; B,50,0,1,1,3,3,,,", {"groups": PAIR}, "group 'G' cannot .* max_out of 2 for 'G'"),
        ("A,50,0,1,2,,,2029,50,1", {"durations": "name,year,duration; A,2032,8"}, "by week 45.* max_shift of 3 would"),
    ],
)
def test_why_there_is_no_plan(units, tables, words):
    result = planning.solve(case_with(WINDOWS + units, **tables))
    assert result.status == "infeasible"
    assert re.search(words, result.reason), result.reason


@pytest.mark.parametrize(
    ("starts", "reader", "checker"),
    [
        ((2, 8), "not start before week 3", "window"),
        ((10, 8), "to end by week 10", "window"),
        ((7, 8), "week 8 of 2030 has A and B out", "too many of G"),
        ((3, 9), "anniversary, in week 8", "anniversary"),
    ],
)
def test_reader_and_checker_both_refuse_a_plan_that_breaks_a_rule(starts, reader, checker):
    case = case_with(WINDOWS + "A,50,0,1,2,3,10,,,; B,50,0,1,2,8,20,2029,4,", years=[2030], groups=PAIR)
    plan = [{"name": name, "year": 2030, "start_week": start} for name, start in zip("AB", starts)]
    with pytest.raises(planning.CaseError, match=reader):
        case.with_tables({"plan": plan}).updated({"method": "given"})
    with pytest.raises(BrokenPlan, match=checker):
        judge(case, np.array(starts)[:, None])
