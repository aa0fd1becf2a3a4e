"""The answer's sentence, its figures and its main picture, against the plan that they speak of."""

import re
from dataclasses import replace

import numpy as np
import pytest

import planning
from planning.loading import opening_case
from planning.results import drawing as d
from planning.results import sentences
from planning.results.fuels import fuel_colours
from planning.results.labels import figure_value, figures_of, headlines
from planning.studies import NAMES, study_named
from planning.text.words import amount
from tests.support import solve_until


def traces(result):
    chart = result.report.main_chart(result.case)
    return {trace.get("name"): trace for trace in chart.drawing(result.view)["data"]}


@pytest.mark.parametrize(
    ("value", "unit", "said"),
    [
        (210, "100 million won", "21 billion won"),
        (350, "10,000 won", "3.5 million won"),
        (12, "1000 $", "12 thousand $"),
        (290, "million $", "290 million $"),
        (5, "2024 $", "5 (2024 $)"),  # a year's dollars, and no multiple
    ],
)
def test_a_multiple_of_a_currency_is_said_as_people_say_it(value, unit, said):
    assert amount(value, unit) == said


def test_a_neighbour_whose_figure_reads_as_the_chosen_plans_is_passed_over():
    view = planning.solve(planning.load_case("choi-16")).view
    metrics = {**view.point.metrics, "cost": 209.999, "min_reserve_mw": 290}
    twin = replace(view.point, metrics=metrics, loss=(209.999, -290))
    points = tuple(sorted((*view.archive.points, twin), key=lambda point: point.loss))
    said = sentences.why_this_plan(replace(view, archive=replace(view.archive, points=points)))
    assert said.startswith("The next cheaper plan has delay cost 15 billion won")


def test_the_answer_leads_with_the_decision_and_the_stored_figures_stay():
    result = planning.solve(planning.load_case("choi-16"))
    late = result.tables["schedule"].query("delay > 0")
    said = sentences.answer(result)
    assert said.startswith(f"Put off {len(late)} of 16 outages: ")
    assert said.endswith("Delay cost holds it back: 6 billion won over what you hope for.")
    assert result.metrics["cost"] == 210
    assert figures_of(result.report, result.case, result.metrics)["Delay cost (billion won)"] == "21"
    gantt = result.report.main_chart(result.case).drawing(result.view)
    assert gantt["layout"]["xaxis"]["ticktext"][::11] == ["Jan", "Dec"]


@pytest.mark.parametrize("name", NAMES)
def test_a_page_opens_with_one_short_sentence_and_few_figures(name):
    result = solve_until(opening_case(study_named(name)), lambda result: result.view is not None)
    decision = result.report.decision(result.view)
    assert sentences.answer(result).startswith(decision) and len(decision) < 130
    shown = [figure_value(figure, result.case, result.metrics) for figure in headlines(result.report, result.case)]
    assert 2 <= len([value for value in shown if value]) <= 3


def test_the_circuits_named_are_those_built_and_no_bottleneck_is_drawn_as_lightly_loaded():
    result = planning.solve(opening_case(study_named("expansion")))
    assert result.report.decision(result.view) == "Build four circuits: 1-21, 1-4, 8-19 and 13-15."
    lines = {
        name: {tuple(zip(trace["x"], trace["y"]))[at : at + 2] for at in range(0, len(trace["x"]), 3)}
        for name, trace in traces(result).items()
        if name in ("Bottleneck", "Under 60 % loaded")
    }
    assert lines["Bottleneck"] and not lines["Bottleneck"] & lines["Under 60 % loaded"]


def test_the_overrun_is_drawn_in_the_hours_that_the_answer_counts():
    case = planning.load_case("sound-week")
    result = planning.solve(case)
    heat = result.tables["operation"]["heat_mw"].to_numpy()
    past = 100 * np.maximum(heat / case.settings["heat_max_mw"] - 1, 1 - heat / case.settings["heat_min_mw"]).clip(0)
    assert traces(result)["Overrun"]["y"] == pytest.approx(past, abs=1e-4)
    assert re.match(rf"Run past the heat limits in {(past > 1e-4).sum()} of the 168 hours", sentences.answer(result))


def test_periods_are_marked_with_the_time_at_which_they_start():
    three_hourly = d.clock_axis(1, range(0, 25, 3))
    assert (three_hourly["tickvals"][2], three_hourly["ticktext"][2]) == (2.5, "06:00")
    assert d.clock_axis(25, range(24, 49))["ticktext"][:2] == ["00:00", "03:00"]
    assert d.clock_axis(1, range(169))["ticktext"][-1] == "Day 7"
    assert "ticktext" not in d.clock_axis(1, [0, 0.25, 0.5])


def test_an_axis_of_sums_counts_as_the_answer_does():
    (bars,), axis = d.in_spoken_unit([d.bars("Fuel", [1, 2], [782e6, 5e6], d.PLAN)], "Cost", "$")
    assert (bars["y"], axis["title"]["text"]) == ([782, 5], d.text("Cost (million $)"))
    (bars,), axis = d.in_spoken_unit([d.bars("Fuel", [1], [210], d.PLAN)], "Cost", "100 million won")
    assert (bars["y"], axis["title"]["text"]) == ([21], "Cost (billion won)")


def test_a_fuel_has_its_colour_in_any_language_and_no_two_share_one():
    assert fuel_colours(["원자력", "Braunkohle", "風力"]) == fuel_colours(["Nuclear", "Coal", "Wind"])
    assert len(set(fuel_colours(["Gas", "LNG", "Unobtainium", "Sun"]))) == 4
    fuels = ["Pumped storage", "Battery", "Geothermal"]
    assert fuel_colours(fuels) == [fuel_colours([fuel])[0] for fuel in fuels]
