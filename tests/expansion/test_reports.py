"""What a result says that it tested, what its crosses mark, and that it keeps its plan when a part of it fails."""

import random
from dataclasses import replace

import pytest

import planning
from planning import api
from planning.results import sentences
from planning.runtime import allowance
from planning.runtime.allowance import ReportWarning
from planning.runtime.caches import forget_everything
from planning.solver.highs import SolverError
from planning.studies.base.answers import result_of
from planning.studies.expansion import STUDY, check, engine
from planning.studies.expansion.present import diagnosis
from planning.workspace.reports import html_report
from tests.expansion.enumeration import operated, real_network
from tests.support import make_case, validated_charts


def two_routes(security="none", max_new=0):
    """With Big out, Small's 60 MW serve the town's 50. With nothing out, the plant's 200 MW are the limit."""
    return make_case(
        "expansion",
        {"security": security, "objective": "cost"},
        buses="name,load_mw; Plant,0; Town,50",
        generators="name,bus,capacity_mw; G,Plant,200",
        branches="name,from_bus,to_bus,capacity_mw,existing,max_new,cost; "
        f"Big,Plant,Town,300,1,0,; Small,Plant,Town,60,1,{max_new},5",
    )


def garver():
    return planning.load_case("garver-6").updated({"objective": "cost"})


def test_with_no_candidates_and_no_outages_it_says_so():
    result = planning.solve(two_routes())
    said = " ".join(result.notes)
    assert sentences.certainty(result) == "The only plan, since nothing can be built"
    assert any("no circuit or generator can be built" in note.text for note in sentences.caveats(result))
    assert all(words in said for words in ("transport model", "one level of load", "No outage was tested"))
    assert "limited by the generation" in said
    assert sentences.certainty(planning.solve(two_routes(max_new=1))) == "Proven best"


def test_the_snapshots_and_outages_tested_are_named():
    case = planning.load_case("garver-wind").updated({"objective": "cost"})
    (tested,) = (note for note in planning.solve(case).notes if note.startswith("Tested"))
    assert "4 snapshots" in tested and all(row.name in tested for row in case.rows("snapshots"))
    assert "but no generating unit" in " ".join(planning.solve(two_routes("n-1")).notes)


def test_a_margin_that_even_growth_would_not_find_has_a_caveat():
    def caveats(result):
        return [note.code for note in sentences.caveats(result)]

    case = planning.load_case("kim-21").updated({"objective": "cost"})
    total, uniform = planning.solve(case), planning.solve(case.updated({"margin": "uniform"}))
    assert total.metrics["cost"] == uniform.metrics["cost"]
    assert uniform.metrics["margin_pct"] < 1 and total.metrics["margin_pct"] > 10
    assert "margin-in-total" in caveats(total) and "margin-in-total" not in caveats(uniform)
    assert any(trace.name.endswith("where it fits") for trace in validated_charts(total)["network"].data if trace.name)


def test_a_cross_marks_what_limits_the_margin_and_names_the_outage():
    result = planning.solve(two_routes("n-1"))
    after = result.tables["diagnosis"].iloc[-1]
    assert (result.metrics["margin_pct"], after["bottleneck"], after["outage"]) == (20, "Small", "one circuit of Big")
    key = [trace.name for trace in validated_charts(result)["network"].data]
    assert "At its limit with 20 % more load, when one circuit of Big is out" in key
    assert "Worst outage: one circuit of Big" in key


@pytest.mark.parametrize("network", ["dc", "transport"])
def test_lifting_every_limit_but_those_crossed_gains_no_margin(network):
    rng, seen = random.Random(network), 0
    while seen < 8:
        case = real_network(rng, {"network": network, "security": "n-1", "objective": "cost"})
        if (view := planning.solve(case).view) is None:
            continue
        state, margin, crossed = view.point.detail.limit
        rows = (*case.rows("branches"), *case.rows("generators"))
        counts = [row.existing + new - (i == state.out) for i, (row, new) in enumerate(zip(rows, view.point.plan))]
        free = {"capacity_mw": "unlimited", "min_flow_mw": None, "min_angle_deg": None, "max_angle_deg": None}
        branches = [row if i in crossed else row | free for i, row in enumerate(case.records("branches"))]
        lifted = case.with_tables({"branches": branches})
        found = operated(lifted, counts[:6], counts[6:], case.rows("snapshots")[state.snapshot])
        assert found[0] == pytest.approx(100 * margin, abs=1e-4) and all(counts[i] for i in crossed)
        seen += bool(crossed)


def test_with_no_time_left_the_plan_is_given_without_what_needs_solving(monkeypatch):
    forget_everything()
    case = garver()
    api.remember_plan(case, tuple(row.max_new for row in (*case.rows("branches"), *case.rows("generators"))))
    monkeypatch.setattr(allowance, "GRACE", 0)
    result = result_of(STUDY, case, api.front_of(case), case.settings["time_limit"])
    warned = " ".join(note.text for note in sentences.warnings(result))
    assert "lacks the diagnosis of the network before, as time ran out" in warned and "lacks the flows" in warned
    assert "builds every candidate" in warned
    assert len(result.tables["additions"]) == 15 and "flows" not in result.tables
    assert list(result.tables["diagnosis"]["network"]) == ["after"] and "network" in validated_charts(result)
    assert "flows" in result_of(STUDY, case, api.front_of(case), 0).tables


def test_the_shortcuts_for_a_large_network_change_no_answer(monkeypatch):
    case = planning.load_case("garver-wind").updated({"objective": "cost"})
    usual = planning.solve(case).metrics
    forget_everything()
    for module in (check, diagnosis, engine):
        monkeypatch.setattr(module, "LARGE", 0)
    result = planning.solve(case)
    assert result.metrics | {"nodes": 0} == pytest.approx(usual | {"nodes": 0})
    assert result.view.archive.events[0].metrics["cost"] > usual["cost"]
    assert result.tables["flows"]["loading_pct"].max() <= 100.001


def fail(*arguments):
    raise SolverError("HiGHS gave up")


def test_a_diagnosis_that_fails_loses_no_plan(monkeypatch):
    forget_everything()
    monkeypatch.setattr(diagnosis, "operate", fail)
    with pytest.warns(ReportWarning):
        result = planning.solve(garver())
    assert (result.status, result.metrics["cost"], result.tables["additions"]["cost"].sum()) == ("optimal", 110, 110)
    with pytest.warns(ReportWarning):  # the file's sliders appraise each plan again
        assert b"as working that out failed" in html_report(result)


def test_every_part_of_a_report_may_fail():
    case = garver()
    planning.solve(case)
    charts = tuple(replace(chart, draw=fail) for chart in STUDY.report.charts)
    broken = replace(STUDY, report=replace(STUDY.report, tables=fail, notes=fail, more_metrics=fail, charts=charts))
    with pytest.warns(ReportWarning):
        result = result_of(broken, case, api.front_of(case), 0)
        found, drawn = result.to_dict(), validated_charts(result)
    assert found["metrics"]["cost"] == 110
    assert found["tables"]["plan"] == [{"name": "3-5", "decision": "1 new"}, {"name": "4-6", "decision": "3 new"}]
    assert sum(message["code"] == "part-failed" for message in found["messages"]) == 3
    assert "lacks the chart" in drawn["network"].layout.annotations[0].text
