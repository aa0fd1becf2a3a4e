"""The first minute: what each page shows to someone who has chosen nothing."""

from dataclasses import replace

import pytest

import planning
from planning.dashboard.study import goals
from planning.loading import opening_case
from planning.results import drawing as d
from planning.results.fronts import front_axes
from planning.results.labels import figures_of, input_label, input_value
from planning.results.sentences import warnings
from planning.studies import NAMES, study_named
from planning.text.notes import warning
from planning.text.words import spoken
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
    assert spoken("$", [9e6]) == (1, "$")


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
    assert axes["xaxis"]["title"]["text"] == "Total cost (million &#36;)" and "136" in axes["xaxis"]["ticktext"]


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


def test_no_aim_is_marked_for_a_given_plan_and_choosing_one_searches():
    app = page_of("reliability", case="rts-given-plan", time_limit="1")
    aims = app.sidebar.get("button_group")[0]
    assert aims.value is None and "Scored as given" in answer(app)
    aims.set_value("cost").run()
    assert app.session_state["state:reliability"].case.settings["method"] == "search"


def test_an_unproven_plan_reads_as_the_best_so_far_until_the_search_ends():
    state = page_of("maintenance", **{"reserve.aspiration": "900"}).session_state["state:maintenance"]
    proven = state.answers.last
    early = replace(
        proven, status="feasible", remarks=(warning("goals-not-reached", "Not yet."), warning("x", "Kept."))
    )

    def told(result, busy):
        sent = goals.told(state, result, None, busy, False).state
        return sent["words"]["lead"], sent["figures"][0]["label"], sent["answer"]["plan"]["warnings"]

    assert told(early, True) == ("Still searching. Best so far: ", "Satisfaction so far", ["Kept."])
    assert told(early, False) == ("", "Satisfaction (0 to 1)", ["Not yet.", "Kept."])
    lead, _, (said,) = told(proven, True)
    assert lead == "" and "minimum reserve goal is out of reach" in said


def test_the_model_tab_and_every_input_count_as_the_sliders_do():
    app = page_of("maintenance", tab="Model")
    said = " ".join(element.proto.body for element in app.get("html"))
    assert "Delay cost is 21 billion won, against an aspiration of 15." in said and "100 million" not in said
    assert any(r"\frac{6}{22}" in formula.value for formula in app.latex)
    case = planning.load_case("choi-16")
    inputs = {"cost.tolerance": 220, "cost.weight": 20, "objective": "cost", "use_goals": "cost+reserve"}
    assert {input_label(case, key): input_value(case, key, value) for key, value in inputs.items()} == {
        "Delay cost: tolerance (billion won)": "22",
        "Delay cost: weight": "20",
        "Aim": "Delay cost",
        "Goals in use": "delay cost and minimum reserve",
    }


def test_a_goal_is_swept_in_the_unit_of_its_slider():
    app = page_of("maintenance", tab="What if")
    for key, value in {"sweeps": True, "what_if": "Sweep a setting", "vary": "cost.aspiration"}.items():
        app.session_state[f"maintenance_{key}"] = value
    box = next(box for box in app.run().text_input if box.label == "Over these values")
    box.set_value("15:29:14")
    app.session_state["maintenance_tab"] = "What if"
    app.session_state["maintenance_sweeps"] = True
    runs = app.run().dataframe[0].value
    assert list(runs["Delay cost: aspiration (billion won)"]) == ["15", "29"]
    assert list(runs["Delay cost (billion won)"]) == ["21", "29"]
