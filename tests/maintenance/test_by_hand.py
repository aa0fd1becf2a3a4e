"""The Plan tab's tools for a plan in force, and its main picture."""

import plotly.graph_objects as go
import pytest

import planning
from planning.loading import bundled_case
from planning.results import sentences
from planning.studies.base.plan_editor import Filter
from planning.studies.maintenance import check
from planning.studies.maintenance.present import gantt, plan_editor, report
from tests.maintenance.test_replanning import OVERRUN

GIVEN = OVERRUN.updated({"method": "given"})


def after(case, edit):
    return case.edited(edit.tables).updated(edit.changes)


def press(offered, label, number=0):
    return next(action for action in offered if action.label == label).edit(number)


def drawn(view, **chosen):
    figure = gantt.filtered_view(view, Filter(**chosen)).drawing
    go.Figure(figure)  # validates it
    return {trace["name"]: trace for trace in figure["data"]}, figure["layout"]


def test_the_papers_cases_get_no_more_controls():
    assert [
        plan_editor.PLAN_EDITOR.applies(case) for case in (bundled_case("choi-16"), bundled_case("rts-32"), OVERRUN)
    ] == [False, False, True]


def test_breaches_started_outages_today_and_old_places_are_drawn_on_dates():
    marks, layout = drawn(planning.solve(GIVEN).view)
    assert marks["Breach"]["x"] == ["2027-03-18T12:00"] and layout["xaxis"]["type"] == "date"
    assert marks["In breach"]["customdata"] == ["A", "C"] and marks["Started"]["customdata"] == ["A", "B"]
    assert layout["annotations"][0]["x"] == "2027-03-15T00:00"
    assert "Tightest: 10 MW" in marks  # week 2 has less, and is past
    marks, _ = drawn(planning.solve(OVERRUN).view)
    assert (marks["Old place"]["base"], marks["Moved"]["base"]) == (["2027-03-15T00:00"], ["2027-04-05T00:00"])
    assert marks["Moved"]["x"] == [7 * 86_400_000] and "Breach" not in marks


def test_what_each_start_would_leave_is_what_the_checker_finds():
    case = GIVEN.with_tables({"units": [unit | {"credit_pct": 80} for unit in GIVEN.records("units")]})
    left = plan_editor.reserves_left(planning.solve(case).view, 3)
    assert {start: least for start, (least, _, _) in left.items()} == pytest.approx(
        {start: check.judge(case, (1, 2, 3, start)).metrics["min_reserve_mw"] for start in (3, 4, 5)}
    )


def test_mending_counts_more_reserve_from_the_plan_in_force():
    for view in (planning.solve(GIVEN).view, None):
        asked = after(OVERRUN, press(plan_editor.actions(OVERRUN, view), "Mend it", 50))
        assert asked.goals["reserve"] == {"aspiration": 60, "tolerance": 0}
    assert planning.solve(asked).view.point.plan == (1, 2, 6, 4)
    assert after(OVERRUN, press(plan_editor.actions(OVERRUN, None), "Show the plan as given")) == GIVEN


def test_a_reserve_that_no_move_can_give_is_explained():
    result = planning.solve(GIVEN.updated(plan_editor.mending(GIVEN, 100)))
    assert any("(week 3) has only 90 MW" in note for note in result.notes)


def test_a_place_spans_the_whole_outage():
    longer = [unit | {"duration": 2} if unit["name"] == "C" else unit for unit in GIVEN.records("units")]
    placing = plan_editor.placing(planning.solve(GIVEN.with_tables({"units": longer})).view, "C")
    assert placing.places[4].startswith("22 Mar to 4 Apr 2027 (weeks 4 and 5)")
    assert "(weeks 4 and 5)" in press(placing.actions(4), "Lock it there").done


def test_a_lock_says_when_it_changes_the_goals():
    for case, changes in ((GIVEN, True), (OVERRUN, False)):
        placing = plan_editor.placing(planning.solve(case).view, "C")
        assert ("The goals are now" in press(placing.actions(placing.present), "Lock it there").done) == changes


def test_a_new_start_does_not_read_as_a_span_of_days():
    assert "C to start on 5 Apr" in report.decision(planning.solve(OVERRUN).view)


def test_an_outage_is_locked_and_unlocked_unless_it_has_started():
    view = planning.solve(GIVEN).view
    assert not plan_editor.placing(view, "A").places
    locked = planning.solve(after(GIVEN, press(plan_editor.placing(view, "C").actions(5), "Lock it there")))
    assert locked.view.point.plan[2] == 5
    freed = after(locked.case, press(plan_editor.placing(locked.view, "C").actions(5), "Unlock"))
    assert freed.same_tables(GIVEN)


def test_a_large_fleet_opens_grouped_and_every_row_in_view_is_named():
    units = [
        {"name": f"Unit {n}", "capacity_mw": 10, "duration": 1, "earliest_start": 1, "latest_end": 6}
        | {"planned_start": 1 + n % 6, "fuel": ("coal", "gas")[n % 2]}
        for n in range(2400)
    ]
    view = planning.solve(GIVEN.with_tables({"units": units, "limits": []})).view
    marks, layout = drawn(view)
    assert layout["yaxis"]["ticktext"] == ["coal (4,000 MW)", "gas (4,000 MW)"]
    assert marks["coal"]["y"][::2] == [4000, 0] * 3
    assert drawn(view, search="GAS 2399")[1]["yaxis"]["ticktext"] == ["Unit 2399"]
    assert drawn(view, only=("fuel", "gas"), page=1)[1]["yaxis"]["ticktext"] == [f"Unit {n}" for n in range(41, 80, 2)]
    assert gantt.filtered_view(view, Filter("no such")).caption == "No outage matches."


def test_the_equations_count_credit_other_supply_and_prices():
    case = GIVEN.with_tables(
        {
            "units": [unit | {"credit_pct": 50} for unit in GIVEN.records("units")],
            "periods": [period | {"other_mw": 200, "outage_price": 1} for period in GIVEN.records("periods")],
        }
    )
    words = " ".join(equation.words for equation in report.equations(planning.solve(case).view))
    # Week 3 has more out, but less load: 150 − 90 + 200 − 110 = 150 MW.
    assert "week 4: 150 − 35 + 200 − 170 = 145 MW" in words and "price on every MW out" in words


def test_an_even_reserve_is_said_without_its_sum_of_squares():
    words = sentences.answer(planning.solve(OVERRUN.updated({"objective": "level"})))
    assert words.endswith("The only aim is an even reserve.") and "MW²" not in words
