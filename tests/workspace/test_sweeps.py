"""Sweeps and comparisons must not mislead."""

import json
import subprocess
import sys

import pytest

import planning
from planning.studies import study_named
from planning.studies.base.idle import idle_settings
from planning.workspace import scenarios, sweeps
from planning.workspace.comparison import compare
from tests.support import make_case

FLEET = make_case(
    "maintenance",
    units="name,capacity_mw,duration,earliest_start,latest_end; A,100,1,1,3; B,100,1,1,3; C,100,0,1,3",
    periods="period,load_mw; 1,90; 2,80; 3,20",
)


def test_every_run_is_scored_by_the_same_goals():
    # The plans are (0 delay, 10 MW), (1, 110) and (3, 120): the goals are a cost of 0 to 3, and 120 down to 10 MW.
    runs = sweeps.sweep(FLEET, "delay_cost", [1, 2, 4], jobs=1)
    assert [result.metrics["cost"] for _, result in runs] == [1, 2, 0]
    assert [result.metrics["satisfaction"] for _, result in runs] == pytest.approx([2 / 3, 1 / 3, 0])


def test_a_goal_that_a_setting_states_still_follows_it():
    plant = planning.load_case("lee-8")
    swept = [result.metrics["cost"] for _, result in sweeps.sweep(plant, "heat_tolerance_pct", [2, 8], jobs=1)]
    alone = [planning.solve(plant.updated({"heat_tolerance_pct": pct})).metrics["cost"] for pct in (2, 8)]
    assert swept == pytest.approx(alone) and swept[0] > swept[1]


def test_a_setting_that_cannot_act_says_so():
    command = [sys.executable, "-m", "planning", "sweep", "rts-given-plan", "--vary", "load_growth_pct=0,5", "--json"]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert [run["value"] for run in printed["runs"]] == [0, 5]
    assert "load_growth_pct" in printed["notes"][0] and "one year" in printed["notes"][0]
    result = planning.solve(planning.load_case("rts-given-plan").updated({"load_growth_pct": 5}))
    assert any("load_growth_pct" in note and "one year" in note for note in result.notes)
    assert not sweeps.why_idle(planning.load_case("rts-10-years"), "load_growth_pct", [0, 5])
    assert sweeps.why_idle(FLEET.updated({"objective": "cost"}), "cost.aspiration", [0, 5])


UNITS = """name,min_mw,max_mw,cost_fixed,cost_linear,cost_quadratic,min_up,min_down,initial_hours,start_cost;
    A,10,110,0,10,0,1,1,1,0; B,10,50,0,20,0,1,1,1,0"""
PLANT = {"heat_max_mw": 10, "buy_max_mw": 50, "cost.aspiration": 1, "cost.tolerance": 1000}
WITH_IDLE_SETTINGS = {
    "maintenance": FLEET.with_tables({"units": [unit | {"delay_cost": 3} for unit in FLEET.records("units")]}),
    "expansion": planning.load_case("garver-6").updated({"objective": "cost"}),
    "cogeneration": make_case(
        "cogeneration",
        PLANT,
        periods="period,hours,power_mw,heat_mw,buy_price,sell_price,chp_fuel_price; 1,1,20,8,30,5,9",
    ),
    "commitment": make_case("commitment", units=UNITS, periods="period,load_mw,reserve_mw; 1,95,10; 2,40,5"),
}


@pytest.mark.parametrize("study", WITH_IDLE_SETTINGS)
def test_a_setting_that_is_called_idle_changes_no_figure(study):
    case = WITH_IDLE_SETTINGS[study]
    idle, expected = idle_settings(study_named(study).controls.idle, case), planning.solve(case).metrics
    assert idle
    for name in idle:
        field = case.schema.settings[name]
        value = {"choice": field.choices[-1:], "fraction": [0.5], "flag": [True]}.get(field.kind, [7])[0]
        found = planning.solve(case.updated({name: value})).metrics
        for goal in case.goals_in_use:
            assert found[goal.metric] == pytest.approx(expected[goal.metric]), name


def compared(*cases):
    for number, case in enumerate(cases):
        scenarios.save(f"S{number}", planning.solve(case))
    parts = compare([scenarios.load(entry) for entry in sorted(scenarios.entries(), key=lambda entry: entry.name)])
    return {part.heading: part for part in parts}


def test_figures_in_different_units_are_neither_subtracted_nor_charted_together():
    case = FLEET.updated({"objective": "reserve"})
    parts = compared(case.updated({"currency": "million $"}), case.updated({"currency": "thousand $", "delay_cost": 2}))
    assert "6 thousand $ against 3 million $" in parts["Figures"].paragraphs[0]
    assert (
        parts["Delay cost against minimum reserve"].figure is None and parts["The plans, overlaid"].figure is not None
    )


def test_per_cents_differ_by_points():
    fleet = make_case("commitment", units=UNITS, periods="period,load_mw; 1,100")
    parts = compared(fleet.updated({"objective": "cost"}), fleet.updated({"objective": "reserve"}))
    assert "50 percentage points higher" in parts["Figures"].paragraphs[0]


def test_a_change_in_any_weather_year_is_among_the_differences():
    def with_load(dry_hour):
        return make_case(
            "reliability",
            units="name,capacity_mw,forced_outage_rate,cost_per_mwh,duration; A,200,0.1,1,0",
            years="year,peak_mw; 2030,100",
            load=f"hour,load,weather; 1,1,dry; 2,{dry_hour},dry; 1,1,wet; 2,0.5,wet",
        )

    differences = compared(with_load(0.7), with_load(0.9))["What differs in the inputs"].table
    assert differences == {"Input ": ["Load shape, dry, 2: Load"], "S0": ["0.7"], "S1": ["0.9"]}


def test_two_prices_by_fuel_are_no_range():
    assert sweeps.values_of("gas:100, gas:200") == ["gas:100", "gas:200"]
    assert sweeps.values_of("gas:200+coal:90") == ["gas:200+coal:90"]
    assert sweeps.values_of("1e+2:2e+2:50") == ["100", "150", "200"]
    with pytest.raises(planning.CaseError, match="is not a range"):
        sweeps.values_of("1,000:2,000:500")
