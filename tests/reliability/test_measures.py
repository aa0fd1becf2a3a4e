"""Risk in hours and in energy, and fixed outages, against sums over every state."""

import random

import numpy as np
import pytest

import planning
from planning.adequacy import production
from planning.runtime import compiled
from planning.runtime.caches import forget_everything
from planning.studies.reliability.engine import KERNEL
from planning.studies.reliability.solve.problem import OutageProblem
from tests.reliability import oracle
from tests.support import make_case, validated_charts

MEASURES = [("days", "worst_lole_days", 0), ("hours", "worst_lole_hours", 1), ("energy", "worst_eens_mwh", 2)]
HEAD = "name,capacity_mw,forced_outage_rate,cost_per_mwh,duration"


def three_weeks(measure, **more):
    """A sharp peak every day, a long plateau on a few days, and one very high day: each measure fears another."""
    shape = ([20] * 23 + [75]) * 7 + [72] * 72 + [30] * 96 + [128] * 20 + [25] * 148
    tables = {
        "units": f"{HEAD},latest_end,energy_mwh; A,60,0.1,10,1,3,; B,40,0.05,30,1,3,; C,30,0.2,90,1,3,; S,6,0,0,0,,8",
        "years": "year,peak_mw; 2030,128",
        "load": [{"hour": hour, "load": mw} for hour, mw in enumerate(shape, 1)],
    }
    return make_case("reliability", {"risk_measure": measure}, **tables | more)


@pytest.fixture(scope="module")
def every_plan():
    case = three_weeks("days")
    return {plan.tobytes(): oracle.year_figures(case, plan, 0) for plan in oracle.every_plan(case)}


@pytest.mark.parametrize(("measure", "metric", "column"), MEASURES)
def test_every_method_and_the_front_equal_enumeration(every_plan, measure, metric, column):
    case = three_weeks(measure)
    pairs = sorted({(round(figures[3], 6), round(figures[column], 9)) for figures in every_plan.values()})
    front = [pair for index, pair in enumerate(pairs) if all(pair[1] < other[1] for other in pairs[:index])]
    found = planning.trade_off(case)
    assert found.complete
    assert np.array([(point["total_cost"], point[metric]) for point in found.points]) == pytest.approx(np.array(front))
    safest = planning.solve(case.updated({"objective": "risk"}))
    assert safest.status == "optimal" and safest.metrics[metric] == pytest.approx(front[-1][1])
    assert [goal.metric for goal in safest.case.goals_in_use] == ["total_cost", metric]
    given = case.with_tables({"plan": safest.tables["schedule"]})
    for method in ("levelise", "paper", "given"):
        result = planning.solve(given.updated({"method": method}))
        assert result.metrics[metric] == pytest.approx(every_plan[result.view.point.plan.tobytes()][column])
    assert sum(validated_charts(result)["risk_map"].data[0].z[0]) == pytest.approx(result.metrics[metric])


def test_the_measures_choose_different_plans(every_plan):
    assert len({min(every_plan, key=lambda plan: every_plan[plan][column]) for column in range(3)}) > 1


@pytest.mark.parametrize(("measure", "metric", "column"), MEASURES)
def test_the_search_counts_the_measure(every_plan, measure, metric, column):
    compiled.load(KERNEL)
    from planning.studies.reliability.solve.search import Planner

    planner = Planner(OutageProblem(three_weeks(measure)))
    for plan, figures in every_plan.items():
        starts = np.frombuffer(plan, int).reshape(-1, 1) - 1
        assert planner.estimate(starts)[1][0] == pytest.approx(figures[column])


@pytest.mark.parametrize(("measure", "metric", "column"), MEASURES[1:])
def test_elcc_is_the_most_load_at_no_more_risk(measure, metric, column):
    case = three_weeks(measure)
    thermal = case.rows("units")[:3]

    def loads(left_out=None):
        return [each for week in (1, 2, 3) for each in oracle.net_load(case, 2030, week, left_out)]

    def risk(units, weeks, more_mw):
        return oracle.figures(units, weeks, more_mw)[column]

    with_all = loads()
    for unit, mw in zip(case.rows("units"), planning.solve(case).tables["units"]["elcc_mw"]):
        allowed = risk([other for other in thermal if other != unit], loads(unit.name), 0) * (1 + 1e-7)
        assert risk(thermal, with_all, mw - 1e-3) <= allowed
        assert mw == pytest.approx(unit.capacity_mw) or risk(thermal, with_all, mw + 1e-3) > allowed


def test_goal_levels_do_not_outlive_their_measure():
    case = three_weeks("days").updated({"risk.aspiration": 0.1, "risk.tolerance": 1, "cost.aspiration": 5})
    changed = case.updated({"risk_measure": "energy", "risk.tolerance": 40})
    assert changed.goals == {"cost": {"aspiration": 5}, "risk": {"tolerance": 40}}


def test_a_new_case_with_a_store_starts_on_energy():
    tables = three_weeks("days").tables
    assert planning.new_case("reliability", tables).settings["risk_measure"] == "energy"
    assert (
        planning.new_case("reliability", tables, settings={"risk_measure": "days"}).settings["risk_measure"] == "days"
    )
    assert planning.new_case("reliability", tables | {"units": tables["units"][:3]}).settings["risk_measure"] == "days"


def test_a_case_that_uses_nothing_new_keeps_its_digests():
    case = planning.load_case("rts-10-years")
    assert (case.rows_digest, case.front_key) == (
        "1cc62bb3e349db9ce52775937aa92d44",
        "2ffd8247af6f4433e5bea7587518e0c3",
    )


@pytest.mark.parametrize("seed", range(3))
def test_fixed_outages_count_hour_by_hour(seed, monkeypatch):
    if seed == 2:
        monkeypatch.setattr(production, "COMPILED_FROM", 0)
    rng = random.Random(seed)
    load = [rng.randint(40, 110) + 0.5 for _ in range(360)]
    outages = []
    for name in "AABBCC":
        first = rng.randint(1, 330)
        last = first + rng.randint(0, 150)
        outages.append({"name": name, "first_hour": first, "last_hour": last, "available_mw": rng.choice([0, 15, 25])})
    case = make_case(
        "reliability",
        {"method": "given"},
        units=f"{HEAD},derated_mw,derated_rate; A,60,0.1,10,1,20,0.1; B,40,0.05,30,0,,; C,30,0.2,90,0,,",
        years=[{"year": 2030, "peak_mw": max(load)}],
        load=[{"hour": hour, "load": mw} for hour, mw in enumerate(load, 1)],
        plan="name,year,start_week; A,2030,2",
        outages=outages,
    )
    expected = np.zeros(4)
    for hour, mw in enumerate(load):
        is_peak = hour == max(range(hour - hour % 24, hour - hour % 24 + 24), key=load.__getitem__)
        dated = [row for row in outages if row["first_hour"] <= hour + 1 <= row["last_hour"]]
        units = [unit for unit in case.rows("units") if unit.name != "A" or hour // 168 != 1]
        for chance, sizes in oracle.states(units):
            left = mw
            cost = 0
            for unit, size in zip(units, sizes):
                made = min([left, size, *(row["available_mw"] for row in dated if row["name"] == unit.name)])
                cost += made * unit.cost_per_mwh
                left -= made
            expected += chance * np.array([is_peak and left > 0, left > 0, left, cost])
    forget_everything()
    found = planning.solve(case).tables["years"].iloc[0]
    assert list(found[list(production.FIGURES[:4])]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("duration", "words"),
    [
        (
            1,
            "The plan as given has one outage: A from week 2. "
            "The risk also includes one fixed outage, making 2 in all.",
        ),
        (0, "There is nothing to schedule. The risk includes one fixed outage."),
    ],
)
def test_fixed_outages_are_told_and_drawn(duration, words):
    case = make_case(
        "reliability",
        {"method": "given"},
        units=f"{HEAD}; A,60,0.1,10,{duration}; B,40,0.05,30,0",
        years=[{"year": 2030, "peak_mw": 50}],
        load=[{"hour": hour, "load": 50} for hour in range(1, 505)],
        plan=[{"name": "A", "year": 2030, "start_week": 2}] if duration else [],
        outages="name,year,first_hour,last_hour; B,2030,337,420; B,2031,1,24",
    )
    result = planning.solve(case)
    assert result.report.decision(result.view) == words
    charts = validated_charts(result)
    for name in ("calendar", "gantt"):
        (bars,) = (trace for trace in charts[name].data if trace.name == "Fixed outage")
        assert (list(bars.base), list(bars.x)) == ([2.5], [0.5])  # the first half of week 3
