"""The first minute: what each page shows to someone who has chosen nothing."""

import pytest

import planning
from planning.api import opening_case
from planning.live import scales
from planning.results import drawing as d
from planning.results.fronts import front_axes
from planning.results.labels import figures_of
from planning.results.sentences import warnings
from planning.studies import NAMES, study_named
from tests.dashboard.test_pages import page_of, patient_and_strict  # noqa: F401
from tests.live.pages import answer, figures, move, sliders
from tests.support import solve_until


@pytest.mark.parametrize("name", NAMES)
def test_a_page_opens_on_a_dilemma_in_round_figures(name):
    case = opening_case(study_named(name))
    result = solve_until(case, lambda result: result.metrics.get("satisfaction", 0) >= 0.45)
    assert case.settings["objective"] == "compromise" and 0.45 <= result.metrics["satisfaction"] <= 0.9
    assert not warnings(result)
    stated = [value for goal in case.goals.values() for value in goal.values()]
    assert len(stated) == 4 or name == "cogeneration"  # whose goals are two settings
    assert all(value and float(f"{value:.3g}") == value for value in stated)


def test_the_papers_case_is_one_click_away_and_old_addresses_still_mean_it():
    app = page_of("cogeneration")
    assert app.session_state["state:cogeneration"].name == "sound-week"
    app.button("cogeneration_papers").click().run()
    assert app.session_state["state:cogeneration"].case == planning.load_case("lee-8")
    assert page_of("cogeneration", heat_tolerance_pct="8").session_state["state:cogeneration"].name == "lee-8"
    assert page_of("expansion", case="kim-21").session_state["state:expansion"].case == planning.load_case("kim-21")


def test_large_figures_are_stated_in_millions():
    app = page_of(
        "maintenance", delay_cost="1e6", currency="$", **{"cost.aspiration": "15e6", "cost.tolerance": "22e6"}
    )
    slider = sliders(app)["cost.aspiration"]
    assert (slider["unit"].split()[0], slider["value"] / slider["size"]) == ("million", 15)
    assert scales.multiple([9e6]) == (1, "")


@pytest.mark.parametrize("name", ["maintenance", "expansion", "cogeneration"])  # whose fronts take only a moment
def test_a_quarter_of_the_first_sliders_track_changes_the_plan(name):
    app = page_of(name)
    before = figures(app)[1]
    key, slider = next(iter(sliders(app).items()))
    assert figures(move(app, {key: slider["value"] + (slider["high"] - slider["low"]) / 4}))[1] != before


@pytest.mark.long
def test_reliability_opens_on_a_plan_both_cheaper_and_safer_than_the_conventional_one():
    result = solve_until(
        opening_case(study_named("reliability")), lambda result: result.metrics.get("satisfaction", 0) >= 0.55
    )
    conventional = result.view.archive.records["conventional"].metrics
    assert result.metrics["worst_lole_days"] < conventional["worst_lole_days"]
    assert result.metrics["saving"] == conventional["total_cost"] - result.metrics["total_cost"] > 0
    assert not any("worst" in title.lower() for title in figures_of(result.report, result.case, result.metrics))
    axes = front_axes(result.view)
    assert (axes["xaxis"]["exponentformat"], axes["yaxis"]["exponentformat"]) == ("B", "none")


def test_a_proven_plan_is_not_put_in_doubt_by_a_front_that_is_a_curve():
    app = page_of("cogeneration", case="lee-8", tab="Trade-off")
    said = " ".join(element.proto.body for element in app.get("html")) + answer(app)
    assert "Proven best" in said and "none that suits your present aim better" in said and "may hold more" not in said


def test_no_fuel_has_the_colour_of_outages_or_of_the_reserve():
    island = planning.load_case("island-2030")
    view = solve_until(island, lambda result: result.view is not None).view
    traces = study_named("maintenance").report.charts[0].drawing(view)["data"]
    colours = [trace["line"]["color"] for trace in traces if trace.get("stackgroup")]
    assert len(set(colours)) == 6 and not {d.PLAN, d.SKY, d.SECURE, d.CHANGED} & set(colours)


def test_cases_are_listed_by_what_they_are_and_one_aim_has_no_goals_to_move():
    app = page_of("maintenance")
    assert "16 units over a year (Choi and Do)" in app.sidebar.selectbox[0].options and len(sliders(app)) == 4
    assert not sliders(page_of("maintenance", objective="cost"))


def test_later_plans_are_compared_with_the_saved_one_until_that_is_stopped():
    app = page_of("maintenance")
    app.button("save_plan").click().run()
    app.button("save_scenario").click().run()
    answers = app.session_state["state:maintenance"].answers
    move(move(app, {"cost.aspiration": 290}), {"cost.aspiration": 280})
    assert answers.reference.metrics["cost"] == 210
    app.button("stop_comparing").click().run()
    assert answers.reference.metrics["cost"] == 290
