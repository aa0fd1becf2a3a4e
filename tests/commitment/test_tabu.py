"""What the tabu search is taught with: memory, relinking, and the charts that show them."""

import numpy as np
import pytest

import planning
from planning.api import front_of
from planning.pareto.context import Context, Outcome, Turn
from planning.runtime import allowance, compiled
from planning.runtime.caches import forget_everything
from planning.studies.commitment.engine import KERNEL
from planning.studies.commitment.present.charts import escapes
from planning.studies.commitment.present.comparison import compare
from planning.studies.commitment.solve.kernels import kernel


def traced(name, **changes):
    result = planning.solve(planning.load_case(name).updated({"method": "tabu", "objective": "cost", **changes}))
    return result, result.tables["trace"]


def test_an_escape_is_a_new_best_after_an_iteration_without_one():
    assert list(escapes(np.array([9, 8, 7, 7, 7, 6, 5, 5, 4]))) == [5, 8]
    assert not len(escapes(np.array([9.0])))


def test_relinking_neither_cuts_a_descent_short_nor_holds_the_search_in_one_cycle():
    _, trace = traced("chun-10")
    later = trace["current"][100:]
    assert later.round(2).nunique() > 100
    assert later.median() - trace["best"].min() < (trace["current"][0] - trace["best"].min()) / 2


def test_memory_climbs_out_of_local_minima_to_the_published_optimum():
    result, trace = traced("kazarlis-10", tabu_size=15)
    assert result.metrics["cost"] == pytest.approx(563_937.69, abs=0.01)
    stars = next(each for each in result.charts()["convergence"].data if each.name.startswith("Escape"))
    assert len(stars.x) >= 4 and max(stars.x) > 300
    assert all(trace["current"][at - 1] >= trace["best"][at - 1] > trace["best"][at] for at in stars.x)


def test_with_no_memory_only_relinking_breaks_the_cycle():
    (stuck, circles), (freed, _) = (traced("kazarlis-10", tabu_size=0, relink_after=after) for after in (600, 50))
    assert circles["current"][10:].round(2).nunique() == 2
    assert freed.metrics["cost"] < stuck.metrics["cost"] - 1000


def test_the_methods_chart_names_the_pages_own_plan_for_what_it_is():
    result, _ = traced("chun-10")
    chart = result.charts()["methods"]
    costs = dict(zip(chart.layout.yaxis.ticktext, chart.data[0].text))
    assert costs["The plan on this page"] == costs["Tabu search"] != costs["Our search, briefly"]


def test_a_stopped_search_goes_on_from_where_it_was(monkeypatch):
    compiled.load(KERNEL)
    unbroken = traced("kazarlis-10", iterations=200)[1]
    forget_everything()
    front = front_of(planning.load_case("kazarlis-10").updated({"method": "tabu", "iterations": 200}))
    moves, tabu_step = [], kernel.tabu_step
    monkeypatch.setattr(kernel, "tabu_step", lambda *arguments: moves.append(1) or tabu_step(*arguments))
    stop = Context(front, Turn(seconds=60), lambda: len(moves) >= 80)
    assert front.engine.best(stop) is Outcome.UNFINISHED
    before = front.archive.records["tabu"]
    assert front.engine.best(Context(front, Turn(seconds=60, attempt=1, seed=7))) is Outcome.CONVERGED
    after = front.archive.records["tabu"]
    assert 80 < len(before) < len(after) and after[: len(before)] == before  # their times too
    assert [step[2] for step in after] == list(unbroken["current"])


def test_the_comparison_is_left_out_when_the_reports_time_is_up(monkeypatch):
    forget_everything()
    monkeypatch.setattr(allowance, "GRACE", 0.0)
    late, case = allowance.Allowance(), planning.load_case("chun-10")
    assert late.attempt("the methods", lambda: compare(case)) is None
    assert late.missing["the methods"].code == "part-out-of-time"
    assert compare(case).by_method["Tabu search"] > 61_839
