"""Snapshots, running cost, fixed power, shifters and angle limits, against answers worked by hand."""

import re
from dataclasses import replace
from pathlib import Path

import plotly.graph_objects as go
import pytest

import planning
from planning.pareto.archive import BrokenPlan
from planning.runtime.clocks import Unhurried
from planning.solver.highs import total
from planning.studies.expansion import STUDY
from planning.studies.expansion.check import judge
from planning.studies.expansion.power_flow import BuiltNetwork
from planning.studies.expansion.rules import OperatingState
from tests.support import make_case, validated_charts

WIND, SHIFTER, OUTAGES = (
    planning.load_case(Path(__file__).parents[1] / "samples" / f"network-{name}")
    for name in ("wind", "shifter", "outages")
)
MAP = STUDY.report.charts[0]
HEAD = "name,from_bus,to_bus,capacity_mw,reactance_pu,existing,max_new,cost,shift_deg,max_angle_deg;"


def edited(case, table, name, **cells):
    return case.with_tables({table: [row | cells if row["name"] == name else row for row in case.records(table)]})


def built(result):
    return list(result.tables["additions"]["name"])


def front(case, *metrics):
    found = planning.trade_off(case)
    assert found.complete
    return [tuple(round(point[metric], 4) for metric in metrics) for point in found.points]


def two_buses(buses, branches, generators="G,A,500", **tables):
    return make_case(
        "expansion",
        {"network": "dc", "objective": "cost", **tables.pop("settings", {})},
        buses=f"name,load_mw,fixed_mw;{buses}",
        generators=f"name,bus,capacity_mw,cost_per_mwh;{generators}",
        branches=HEAD + branches,
        **tables,
    )


def test_a_wind_farm_and_a_city():
    assert front(WIND, "cost", "margin_pct", "running_cost") == [
        (0, 20, 32_280_000),
        (8, 140, 32_280_000),
        (10, 70, 14_140_000),
        (18, 190, 14_140_000),
        (20, 80, 7_640_000),
        (28, 200, 7_640_000),
    ]
    result = planning.solve(WIND)
    assert built(result) == ["Hill-City", "Gas"] and result.metrics["satisfaction"] == pytest.approx(10 / 28)
    assert result.metrics["curtailed_mwh"] == 410_000
    assert list(result.tables["prices"]["price_per_mwh"]) == [0, 50, 0, 50, 50, 50]
    assert list(result.tables["dispatch"]["output_mw"]) == pytest.approx([50, 50, 50, 30, 30, 30])
    assert list(result.tables["snapshots"]["margin_pct"]) == pytest.approx([190, 262.5, 350])
    assert list(result.tables["snapshots"]["congested"]) == ["Hill-City", "Hill-City", ""]
    assert "dispatch" in validated_charts(result)
    result = planning.solve(WIND.updated({"use_goals": "cost+running"}))
    assert built(result) == ["Hill-City"] and result.metrics["satisfaction"] == pytest.approx(0.5)


def test_where_cost_is_no_goal_nothing_useless_is_built():
    assert planning.solve(WIND.updated({"use_goals": "margin+running"})).metrics["cost"] == 28


def test_minimum_cuts_hand_running_cost_to_the_programme():
    result = planning.solve(WIND.updated({"method": "cutset"}))
    assert result.metrics["cost"] == 18 and "the integer programme was used" in result.notes[-1]


def test_a_shifter_beside_a_compensated_line():
    assert front(SHIFTER, "cost", "margin_pct") == [(4, 5.0803), (10, 41.8224)]
    flows = planning.solve(SHIFTER).tables["flows"]["flow_mw"]
    assert list(flows) == pytest.approx([56.504, 33.496, -16.748, 50.245], abs=1e-3)
    with pytest.raises(BrokenPlan):
        judge(SHIFTER, (0, 0, 0, 1, 1, 0))
    assert planning.solve(edited(SHIFTER, "branches", "shifter", shift_deg=-6)).status == "infeasible"
    assert front(edited(SHIFTER, "branches", "shifter", shift_deg=0), "cost", "margin_pct")[0] == (0, 33.3333)
    assert front(SHIFTER.updated({"base_mva": 50}), "cost", "margin_pct")[0] == (0, 4.2445)
    limited = edited(SHIFTER, "branches", "direct", max_angle_deg=6)
    assert front(limited, "cost", "margin_pct") == [(4, 5.0803), (10, 16.3553)]


@pytest.mark.parametrize(
    ("changes", "names", "figures"),
    [
        ({"security": "none"}, [], (0, 66.6667, 17_520_000)),
        ({"security": "n-1"}, ["Plant-Town", "Dam-Town"], (17, 66.6667, 14_016_000)),
        ({}, ["Dam-Town", "Local"], (35, 33.3333, 17_520_000)),
    ],
)
def test_a_town_with_a_smelter_and_a_dam(changes, names, figures):
    result = planning.solve(OUTAGES.updated(changes))
    assert built(result) == names
    assert [result.metrics[name] for name in ("cost", "margin_pct", "running_cost")] == pytest.approx(figures, 1e-5)


def test_growth_leaves_fixed_power_alone():
    metrics = planning.solve(OUTAGES.updated({"security": "none", "load_growth_pct": 10})).metrics
    assert metrics["margin_pct"] == pytest.approx(100 * (100 / 66 - 1))
    assert metrics["generation_margin_pct"] == pytest.approx(100 * ((250 - 20) / 66 - 1))


def test_of_equally_cheap_dispatches_the_one_that_curtails_least():
    """L limits a + b / 2 to 30 MW. A's wind with the dear plant costs what B's plant does: 30 × 40 = 60 × 20."""
    case = make_case(
        "expansion",
        {"network": "dc", "objective": "cost"},
        buses="name,load_mw; A,0; B,0; C,60",
        generators="name,bus,capacity_mw,cost_per_mwh; Mid,B,99,20; Dear,C,99,40; Wind,A,99,0",
        branches=HEAD + "L,A,C,20,1,1,0,,,; M,A,B,99,1,1,0,,,; N,B,C,99,1,1,0,,,",
    )
    metrics = planning.solve(case).metrics
    assert (metrics["running_cost"], metrics["curtailed_mwh"]) == pytest.approx((1200 * 8760, 69 * 8760))


def test_the_diagnosis_is_of_the_snapshot_that_sets_the_margin():
    case = WIND.with_tables({"availability": [{"snapshot": "calm", "generator": "Gas", "available_pct": 55}]})
    result = planning.solve(case.updated({"objective": "cost"}))
    assert result.metrics["margin_pct"] == 10 and "least in the snapshot 'calm'" in " ".join(result.notes)
    assert list(result.tables["diagnosis"]["load_mw"]) == [60, 60]
    assert result.metrics["generation_margin_pct"] == pytest.approx(100 * (216 / 60 - 1))
    assert result.tables["prices"]["price_per_mwh"][0] == 0


def test_the_checker_verifies_the_solvers_flows():
    network = BuiltNetwork(SHIFTER, (0, 0, 0, 1, 0, 0))
    solution = network.programme.minimise(total([]), Unhurried(), within=network.bounds(OperatingState()))
    for variable, words in ((network.angle[1], "reactance"), (network.output[0], "does not balance")):
        values = solution.values.copy()
        values[variable.index] += 1
        with pytest.raises(BrokenPlan, match=words):
            network.verified(replace(solution, values=values), OperatingState())


NIGHT = "name,hours,load_pct; day,8000,100; night,760,0"


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (two_buses("A,90,; B,0,-50", "L,A,B,30,1,1,0,,,"), "20 MW of the fixed injection at bus 'B' .* fill 'L'"),
        (two_buses("A,90,; B,0,-5", "L,A,B,30,1,1,0,,,", snapshots=NIGHT), "'night', 5 MW .* exceed the whole load"),
        (two_buses("A,90,; B,0,50", "L,A,B,30,1,1,0,,,"), "20 MW is missing at bus 'B', behind the cut 'L'"),
        (two_buses("A,0,; B,60,", "L,A,B,99,1,1,0,,,30"), "7.64012 MW cannot reach bus 'B'.* angle limit of 'L'"),
        (two_buses("A,0,; B,5,", "L,A,B,9,1,1,0,,30,; M,A,B,9,1,1,0,,,"), "the phase shift of 'L' drives"),
        (two_buses("A,0,; B,5,", "L,A,B,9,1,1,0,,30,2"), "the phase shift of 'L' drives"),
        (
            two_buses("A,0,; B,5,", "L,A,B,9,1,2,0,,,", settings={"security": "n-1-all"}),
            "one unit of 'G' out, generation is 5 MW short",
        ),
    ],
)
def test_reasons_for_no_plan(case, words):
    result = planning.solve(case)
    assert result.status == "infeasible" and re.search(words, result.reason), result.reason


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"snapshots": []}, "needs a snapshots table"),
        ({"availability": [{"snapshot": "pek", "generator": "Wind", "available_pct": 5}]}, "Did you mean 'peak'"),
        ({"availability": [{"snapshot": "peak", "generator": "Sun", "available_pct": 5}]}, "no generator named 'Sun'"),
        ({"snapshots": [{"name": "peak", "hours": 1, "load_pct": 0}], "availability": []}, "no snapshot has any load"),
        ({"generators": [{"name": "Wind", "bus": "City", "capacity_mw": 200}]}, "add the column cost_per_mwh"),
    ],
)
def test_bad_tables_are_named(tables, words):
    with pytest.raises(planning.CaseError, match=words):
        WIND.with_tables(tables)


def test_minimum_cuts_refuse_a_fixed_injection():
    with pytest.raises(planning.CaseError, match="bus 'Dam' has a fixed injection"):
        OUTAGES.updated({"method": "cutset"})


def test_the_map_shows_any_snapshot_with_its_congestion_and_prices():
    view = planning.solve(WIND).view
    assert MAP.choice(view).options == ("Before", "After", "peak", "windy", "calm") and MAP.find(view) is None
    windy, calm = ({t.name: t for t in go.Figure(MAP.drawing(view, name)).data} for name in ("windy", "calm"))
    assert "Congested" in windy and windy["Price"].text == ("0/MWh", "50/MWh")
    assert "Congested" not in calm and calm["Price"].text == ("50/MWh", "50/MWh")


def test_a_large_map_names_what_is_new_or_full_and_finds_a_bus():
    chain = "".join(f"L{bus},B{bus},B{bus + 1},{ {7: 8, 40: 11}.get(bus, 99) },1,1,1,5,,;" for bus in range(59))
    buses = ";".join(f"B{bus},{10 * (bus == 59)}," for bus in range(60))
    view = planning.solve(two_buses(buses, chain[:-1], "G,B0,99")).view
    whole, near = (go.Figure(MAP.drawing(view, "After", found)) for found in (None, "B30"))
    assert {"<b>L7 (+1)</b>", "<b>L40</b>"} <= {note.text for note in whole.layout.annotations}
    assert "B30" in MAP.find(view).options and not any(trace.text for trace in whole.data)
    ring, (left, right) = next(trace for trace in near.data if trace.name == "Found"), near.layout.xaxis.range
    assert ring.x[0] == pytest.approx((left + right) / 2) and right - left < whole.layout.xaxis.range[1]
    assert any("B30" in (trace.text or ()) for trace in near.data)


def test_garver_wind_builds_to_the_wind_farm_only_for_running_cost():
    case = planning.load_case("garver-wind")
    three, two = planning.solve(case), planning.solve(case.updated({"use_goals": "cost+margin"}))
    assert (three.status, three.metrics["cost"], three.metrics["satisfaction"]) == (
        "optimal",
        280e6,
        pytest.approx(0.48),
    )
    assert "5-W" in built(three) and not any("W" in name for name in built(two))
    assert three.metrics["running_cost"] < two.metrics["running_cost"]
