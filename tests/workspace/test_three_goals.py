"""Three goals, and a plan that is only scored, in scenarios, comparisons, sweeps, reports and rooms.

The figures are worked by hand at the top of each sample's case.toml.
"""

import io
from pathlib import Path

import openpyxl
import plotly.graph_objects as go
import pytest
from typer.testing import CliRunner

import planning
from planning.cli.commands import app
from planning.files.folder import case_files
from planning.runtime.caches import forget_everything
from planning.workspace import reports, scenarios, sweeps
from planning.workspace.comparison import compare
from planning.workspace.workshop import group, rooms
from tests.workspace.test_rooms import result_of, room_on

SAMPLES, STORED = Path(__file__).parents[1] / "samples", Path(__file__).parents[1] / "stored"
THREE = planning.load_case(SAMPLES / "replan-three-goals")
GIVEN = planning.load_case(SAMPLES / "replan-overrun").updated({"method": "given"})
FRONT = [[340, 20, 1], [400, 0, 0], [460, 60, 1], [500, 70, 2]]


def mapped(case):
    planning.trade_off(case)
    return planning.solve(case)


def kept(**results):
    """Saved, exported, and imported again."""
    for name, result in results.items():
        scenarios.save(name, result)
    names = scenarios.import_file(scenarios.export(scenarios.entries()[::-1]))
    forget_everything()
    by_name = {entry.name: entry for entry in scenarios.entries()}
    return [scenarios.load(by_name[name]) for name in names]


def drawn(figure):
    return {trace.name: trace for trace in go.Figure(figure.to_dict()).data}  # which validates it


def test_the_third_goal_is_a_colour_and_no_line_joins_the_plans():
    charts = mapped(THREE).charts()
    traces = drawn(charts["trade_off"])
    dots = traces["Efficient plans"]
    assert [list(plan) for plan in zip(dots.x, dots.y, dots.marker.color)] == FRONT == list(map(list, dots.customdata))
    assert "" not in traces
    assert drawn(charts["parallel"])["Chosen plan"].y[:3] == pytest.approx([1, 20 / 70, 0.5])


def test_moves_go_across_in_whole_numbers_and_reserve_goes_up():
    charts = mapped(THREE.updated({"use_goals": "moves+reserve"})).charts()
    line = drawn(charts["trade_off"])[""]
    assert (line.x, line.y, charts["trade_off"].to_dict()["layout"]["xaxis"]["dtick"]) == ((0, 1, 2), (0, 60, 70), 1)
    assert "parallel" not in charts


def test_a_scenario_keeps_three_goals_and_their_front():
    (scenario,) = kept(three=mapped(THREE))
    view = scenario.result.view
    assert [(goal.aspiration, goal.tolerance) for goal in view.goals] == [(340, 160), (70, 70), (0, 2)]
    assert view.archive.losses == [(cost, -mw, moves) for cost, mw, moves in FRONT]
    assert scenario.result.metrics["satisfaction"] == pytest.approx(2 / 7)


def test_a_scenario_keeps_a_plan_that_breaks_rules_with_its_reason():
    result = planning.solve(GIVEN)
    given, mended = kept(given=result, mended=planning.solve(GIVEN.updated({"method": "search"})))
    assert (given.result.status, given.result.reason) == ("infeasible", result.reason)
    assert len(given.result.tables["breaches"]) == 3
    figures = next(compare([given, mended])).table
    assert (figures[given.name][0], figures[mended.name][0]) == ("Breaks a rule", "Proven best")
    assert "The rules broken" in reports.html_report(given.result).decode()


def test_scenarios_with_different_goals_are_compared_on_those_that_all_have():
    cases = {"three": THREE, "pair": THREE.updated({"use_goals": None}), "paper": planning.load_case("choi-16")}
    three, pair, paper = kept(**{name: planning.solve(case) for name, case in cases.items()})
    parts = {part.heading: part for part in compare([three, pair])}
    assert "120 higher, minimum reserve is 40 MW higher and outages moved is the same" in parts["Figures"].paragraphs[0]
    assert parts["What differs in the inputs"].table[pair.name] == ["delay cost and minimum reserve"]
    assert drawn(parts["Delay cost against minimum reserve"].figure)[pair.name].text == ("Outages moved: 1",)
    figures, *_ = compare([paper, three])
    assert "moved" not in figures.paragraphs[0]


def test_sweeps_of_the_third_goal_and_of_the_goals_in_use():
    runs = sweeps.sweep(THREE, "moves.tolerance", [0, 2], jobs=1)
    assert [result.metrics["moves"] for _, result in runs] == [0, 1]
    with pytest.raises(planning.CaseError, match="not among the goals in use"):
        sweeps.variants(THREE.updated({"use_goals": None}), "moves.tolerance", [0, 2])
    options = ["--set", "use_goals=", "--vary", "use_goals=cost+reserve,moves+reserve", "--jobs", "1"]
    printed = CliRunner().invoke(app, ["sweep", str(SAMPLES / "replan-three-goals"), *options]).output
    assert [line.split()[2:] for line in printed.splitlines()[1:]] == [["460", "60", "1", s] for s in ("0.25", "0.5")]


def test_a_report_and_a_workbook_hold_all_three_goals(tmp_path):
    result = mapped(THREE)
    assert "The plans on all three goals" in reports.html_report(result).decode()
    (tmp_path / "result.xlsx").write_bytes(reports.result_workbook(result))
    goals = openpyxl.load_workbook(tmp_path / "result.xlsx")["goals"]
    assert [row[4] for row in goals.iter_rows(min_row=2, values_only=True)] == FRONT[0]
    assert planning.load_case(tmp_path / "result.xlsx") == THREE


def test_the_result_of_a_format_1_case_names_nothing_later():
    book = openpyxl.load_workbook(io.BytesIO(reports.result_workbook(planning.solve(planning.load_case("choi-16")))))
    named = {*book.sheetnames, *(cell.value for cell in (*book["settings"]["A"], *book["input units"][1]))}
    assert "delay_cost" in named and not named & {"today", "use_goals", "planned_start", "input limits"}


def test_a_room_weighs_three_goals():
    code = room_on(THREE)
    easy = {"cost.tolerance": 1000, "reserve.tolerance": 1000}
    rooms.set_goals(code, rooms.enter(code, "Stations"), easy | {"moves.tolerance": 1})
    found = result_of(code)
    assert found.least == pytest.approx(0.93)  # nothing moves, which leaves the reserve 70 MW short
    assert "delay cost 400, minimum reserve 0 MW and outages moved 0" in group.in_words(found)
    assert drawn(group.choices_chart(found))["Group plan"].x == (400,)
    assert any(part.table and "Outages moved" in part.table for part in group.minutes(rooms.load(code)))


def test_no_room_is_opened_on_a_plan_that_is_only_scored():
    with pytest.raises(planning.CaseError, match="nothing to choose"):
        rooms.open_room("Test", GIVEN)
    assert not rooms.listed()


@pytest.mark.parametrize("ending", ["", ".zip", ".xlsx"])
def test_case_format_2_opens_whole(ending):
    case = planning.load_case(STORED / f"case-format-2{ending}")
    assert case == planning.load_case(STORED / "case-format-2") and b"format = 2" in case_files(case)["case.toml"]
    assert (case.rows("limits")[0].max_out, case.rows("units")[0].fuel, case.goals["moves"]["tolerance"]) == (
        3,
        "coal",
        2,
    )
    found = [[point[name] for name in ("cost", "min_reserve_mw", "moves")] for point in planning.trade_off(case).points]
    assert found == FRONT
