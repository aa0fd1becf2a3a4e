"""What the core asks, of an engine that knows a fixed list of plans and answers at once."""

import dataclasses

import pytest

import planning
from planning import api
from planning.pareto.archive import Archive, Point, Verdict
from planning.pareto.context import Outcome
from planning.pareto.engine import Engine
from planning.pareto.subproblems import Resolution, Subproblem
from planning.studies import study_named
from planning.studies.base.answers import aim_of

CASE = planning.load_case("choi-16").updated({"time_limit": 600})


@pytest.fixture
def listing(monkeypatch):
    """Makes the case's plans the given (cost, reserve) pairs, and returns the questions asked so far."""

    def use(plans, resolution, outcome):
        asked = []

        class Listed(Engine):
            def best(self, context):
                asked.append((context.goal, context.limit))
                assert len(asked) < 200, "the questions do not end"
                if context.goal == "cost":
                    allowed = [plan for plan in plans if context.limit is None or plan[1] >= context.limit]
                else:
                    allowed = [plan for plan in plans[::-1] if context.limit is None or plan[0] <= context.limit]
                for plan in allowed[:1]:
                    context.offer(plan)
                return outcome

        def judge(case, plan):
            return Verdict({"cost": plan[0], "min_reserve_mw": plan[1], "sum_squared_reserve": 0})

        Listed.resolution = resolution
        real = study_named("maintenance")
        method = dataclasses.replace(real.method, engine=Listed, judge=judge)
        study = dataclasses.replace(real, method=method, report=dataclasses.replace(real.report, notes=lambda view: ()))
        monkeypatch.setattr(api, "study_named", lambda name: study)
        return asked

    return use


def test_a_cheaper_plan_too_close_to_tell_apart_settles_the_tie(listing):
    asked = listing([(100, 10), (200, 49.5), (300, 50)], Resolution((1, 1)), Outcome.PROVEN)
    case = CASE.updated({"objective": "reserve"})
    result, archive = planning.solve(case), api.front_of(case).archive
    assert (result.status, result.metrics["cost"], len(asked)) == ("optimal", 300, 2)
    assert not aim_of(study_named("maintenance"), case).open_subproblems(archive, archive.empty, Resolution((1, 1)))


def test_a_sampled_front_holds_its_own_compromise_and_other_goals_are_read_from_it(listing):
    plans = [(cost, 200 + cost / 3) for cost in range(100, 400)]
    asked = listing(plans, Resolution((0.1, 0.1), dense=True), Outcome.CONVERGED)
    sample = planning.trade_off(CASE).points
    best = max(min(1 - max(0, cost - 150) / 220, 1 - max(0, 320 - mw) / 120) for cost, mw in plans)
    assert len(sample) < 40 and max(point["satisfaction"] for point in sample) == pytest.approx(best)

    count, moved = len(asked), CASE.updated({"cost.aspiration": 37})
    read = planning.solve(moved).metrics
    assert len(asked) == count and read["cost"] in [point["cost"] for point in sample]
    searched = planning.solve(moved.updated({"time_limit": 601})).metrics
    assert len(asked) > count and searched["satisfaction"] > read["satisfaction"]


def test_poor_early_plans_do_not_keep_the_search_among_the_cheapest():
    case = planning.load_case("island-2030")
    early = [(1947, 392), (1975, 416), (2219, 421), (3494, 423), (6014, 441), (6157, 708)]
    figures = ({"cost": cost, "min_reserve_mw": mw, "sum_squared_reserve": 0} for cost, mw in early)
    archive = Archive(points=tuple(Point.judged(case, None, Verdict(metrics)) for metrics in figures))
    asked = aim_of(study_named("maintenance"), case).open_subproblems(archive, (), Resolution((0.5, 0.5)))
    # On the line from (1975, 416) to (6157, 708), both goals score 0.385 at 496.2 MW.
    assert -asked[0].edge(1) == pytest.approx(496.2, abs=0.6)
    assert asked[-1] == Subproblem(0)  # the cheapest plan of all


@pytest.mark.parametrize(("last_cost", "cut_at"), [(6000, [560]), (1900, [])])
def test_a_narrow_step_that_holds_most_of_the_cost_is_cut_in_the_middle(last_cost, cut_at):
    plans = [(1000 + 100 * step, 90 * step) for step in range(7)] + [(last_cost, 580)]
    figures = ({"cost": cost, "min_reserve_mw": mw, "sum_squared_reserve": 0} for cost, mw in plans)
    archive = Archive(points=tuple(Point.judged(CASE, None, Verdict(metrics)) for metrics in figures))
    asked = api.whole_front(CASE).open_subproblems(archive, (), Resolution((0.5, 0.5)))
    assert [-each.edge(1) for each in asked if each.axis == 0 and 540 < -each.edge(1) < 580] == cut_at
