"""A result says so when it has no cost at all, or a load far from its fleet's size."""

import pytest

import planning
from planning.files.workbook import case_workbook
from planning.studies import bundled_cases, study_named
from planning.studies.base.plausibility import size_warnings
from tests.support import loads, make_case
from tests.test_cli import gridplan

OUTAGES = "name,capacity_mw,duration,earliest_start,latest_end; A,100,1,1,2; B,100,1,1,2"
THERMAL = "name,min_mw,max_mw,cost_fixed,cost_linear,cost_quadratic,min_up,min_down,initial_hours,start_cost"


def maintenance(load, cost):
    return make_case("maintenance", {"delay_cost": cost}, units=OUTAGES, periods=loads(load, load))


def commitment(load, cost):
    units = f"{THERMAL}; A,0,200,0,{cost},0,1,1,1,0"
    return make_case("commitment", {"method": "milp"}, units=units, periods=loads(load))


def reliability(load, cost):
    return make_case(
        "reliability",
        {"method": "given", "outage_cost_per_mwh": 100},
        units=f"name,capacity_mw,forced_outage_rate,cost_per_mwh,duration,first_year; A,200,0.1,{cost},0,; "
        f"Later,9000,0.1,{cost},0,2031",
        years=f"year,peak_mw; 2030,{load}",
        load="hour,load; 1,1",
    )


def cogeneration(load, cost):
    periods = f"period,hours,power_mw,heat_mw,buy_price,sell_price; 1,1,0,{load},0,0"
    return make_case("cogeneration", {"boiler_max_mw": 200, "boiler_fuel_price": cost}, periods=periods)


def expansion(load, cost):
    return make_case(
        "expansion",
        buses=f"name,load_mw; A,0; B,{load}",
        generators="name,bus,capacity_mw; G,A,200",
        branches=f"name,from_bus,to_bus,capacity_mw,existing,max_new,cost; L,A,B,500,1,1,{cost}",
    )


def said(case, *words):
    return [note for note in planning.solve(case).notes if any(word in note for word in words)]


@pytest.mark.parametrize("make", [maintenance, commitment, reliability, cogeneration, expansion])
def test_no_cost_and_a_load_out_of_scale_are_warned_of(make):
    assert not said(make(90, 5), "costs nothing", "costs 0", "far ")
    assert [note[:8] for note in said(make(90, 0), "costs nothing", "costs 0")] == ["Warning:"]
    for load, words in ((20, "20 MW, far below the 200 MW"), (90_000, "90,000 MW, far above the 200 MW")):
        assert [note[:8] for note in said(make(load, 5), words)] == ["Warning:"]


def test_an_even_reserve_needs_no_cost_and_says_so():
    assert [note[:7] for note in said(maintenance(90, 0).updated({"objective": "level"}), "cost")] == ["Caveat:"]


def test_the_command_line_warns_too(tmp_path):
    (tmp_path / "case.xlsx").write_bytes(case_workbook(commitment(20, 0)))
    printed = gridplan("solve", tmp_path / "case.xlsx").stdout
    assert "Warning: this plan costs nothing" in printed and "far below" in printed


def test_no_bundled_case_is_out_of_scale():
    for case in map(planning.load_case, bundled_cases()):
        assert not size_warnings(study_named(case.study), case), case
