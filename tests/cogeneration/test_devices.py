import math
import os
import random
from pathlib import Path

import numpy as np
import pytest

import planning
from planning.pareto.archive import BrokenPlan
from planning.studies.cogeneration.check import judge
from planning.studies.cogeneration.rules import points_of
from planning.workspace.packing import packed, point_from
from tests.cogeneration.oracle import Enumeration, random_plant
from tests.support import make_case, validated_charts

SAMPLES = Path(__file__).parents[1] / "samples"
SEEDS = int(os.environ.get("PLANT_SEEDS", 10))
METRICS = {"cost": "cost", "overrun": "overrun_pct", "emissions": "co2_t"}
HEAD = "period,hours,power_mw,heat_mw,buy_price,sell_price;"


def worked(name, device=None, **changes):
    case = planning.load_case(SAMPLES / f"plant-{name}").updated(changes)
    rows = case.records("devices")
    return case.with_tables({"devices": [rows[0] | device, *rows[1:]]}) if device else case


def figures(case, *names):
    result = planning.solve(case)
    assert result.status == "optimal"
    return [result.metrics[name] for name in names]


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_plants_equal_an_enumeration_of_on_and_off(seed):
    rng = random.Random(seed)
    case = random_plant(rng)
    every = Enumeration(case)
    if not every.patterns:
        result = planning.solve(case)
        assert result.status == "infeasible" and "period" in result.reason
        return
    cheapest, cleanest = (every.in_turn("overrun", *pair) for pair in (("cost", "emissions"), ("emissions", "cost")))
    is_crisp = cheapest["overrun"] < 1e-6
    three = case.updated({"use_goals": "cost+overrun+emissions"})
    for objective, expected in (("overrun", cheapest), ("cost", cheapest), ("emissions", cleanest)):
        if is_crisp or objective == "overrun":
            found = figures(three.updated({"objective": objective}), *(METRICS[name] for name in expected))
            assert found == pytest.approx(list(expected.values()), rel=1e-5, abs=1e-3)
        else:
            assert planning.solve(three.updated({"objective": objective})).status == "infeasible"

    tolerance, saving = rng.choice([5, 20, 100]), abs(cheapest["cost"]) / 20
    papers = {"cost": (cheapest["cost"] - saving, saving), "overrun": (0, tolerance)}
    payoff = {
        name: (best[name], abs(cheapest[name] - cleanest[name]))
        for name, best in (("cost", cheapest), ("emissions", cleanest))
    }
    asked = [(case, papers), (three, payoff | {"overrun": (0, tolerance)})]
    asked += [(case.updated({"use_goals": "cost+emissions"}), payoff | {"overrun": 0})] * is_crisp
    for weighed, goals in asked:
        if min(width for _, width in payoff.values()) > 1e-3 or goals is papers:
            levers = {"heat_tolerance_pct": tolerance, "cost_saving_pct": 5}
            score, crisp = figures(weighed.updated(levers), "satisfaction", "crisp_cost")
            assert score == pytest.approx(np.clip(1 - every.least("level", **goals), 0, 1), abs=1e-4), goals
            assert crisp == (pytest.approx(cheapest["cost"], rel=1e-6) if is_crisp else None)

    fading = {"cost.aspiration": papers["cost"][0], "cost.weight": 8, "overrun.weight": 3}
    level = every.least("level", cost=(papers["cost"][0], abs(papers["cost"][0]) / 8), overrun=(0, 100 / 3))
    assert figures(case.updated(fading), "satisfaction") == pytest.approx([math.exp(-max(level, 0))], abs=1e-4)


@pytest.mark.parametrize(
    ("device", "changes", "cost", "on"),
    [
        ({}, {}, 620, [1, 2]),
        ({}, {"dump_heat": False}, 960, []),
        ({"min_up_hours": 0}, {}, 420, [1]),
        ({"min_up_hours": 3.5}, {}, 640, [1, 2, 3]),
        ({"initially_on": True}, {}, 320, [1]),
        ({"must_run": True}, {}, 640, [1, 2, 3]),
    ],
)
def test_an_engine_with_a_start_cost_and_a_least_run(device, changes, cost, on):
    result = planning.solve(worked("engine", device, **changes))
    table = result.tables["devices"]
    assert list(table) == ["name", "period", "on", "heat_mw", "power_mw", "fuel_mw"]
    assert (result.metrics["cost"], list(table[(table.name == "engine") & table.on].period)) == (
        pytest.approx(cost),
        on,
    )


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"objective": "cost"}, [140, 1, 0]),
        ({"objective": "emissions"}, [190, 0.5, 0.5]),
        ({}, [520 / 3, 2 / 3, 2 / 3]),
        ({"objective": "cost", "tank_draw_max_mw": 3}, [168]),
        ({"objective": "cost", "tank_end_mwh": 1}, [170]),
    ],
)
def test_a_heat_pump_and_spare_power(changes, expected):
    found = figures(worked("heat-pump", **changes), "cost", "co2_t", "satisfaction")
    assert found[: len(expected)] == pytest.approx(expected, abs=1e-6)


def test_an_overrun_that_spares_a_start_makes_a_front_of_two_plans():
    names = "overrun_pct", "cost", "satisfaction"
    assert figures(worked("jump"), *names) == pytest.approx([3, 206, 0.4])
    assert figures(worked("jump", **{"overrun.tolerance": 3.5}), *names) == pytest.approx([0, 366, 0.17])
    front = planning.trade_off(worked("jump"))
    assert front.complete and [point["cost"] for point in front.points] == pytest.approx([206, 366])


def test_a_day_that_only_an_overrun_can_cover():
    result = planning.solve(worked("cold-day"))
    found = [result.metrics[name] for name in ("overrun_pct", "cost", "satisfaction")]
    assert found == pytest.approx([4.425087, 676.5993, 0.557491], rel=1e-6)
    assert result.metrics["crisp_cost"] is None and any("no crisp plan" in note for note in result.notes)
    assert "crisp" in validated_charts(result)
    assert figures(worked("cold-day", objective="overrun"), "overrun_pct", "cost") == pytest.approx([2, 696])
    crisp = planning.solve(worked("cold-day", objective="cost"))
    assert crisp.status == "infeasible" and "period 1: by 0.2 MW. Running 2 % past" in crisp.reason
    # A unit that cannot stop runs at 4 (1 − g) in period 3, for 80 (1 − g) in place of the boiler's 60.
    assert figures(worked("cold-day", objective="overrun", chp_can_stop=False), "cost") == pytest.approx([714.4])
    without = planning.solve(worked("cold-day", use_goals="cost+emissions", chp_co2_per_mwh=0.2))
    assert without.status == "infeasible" and "add overrun to the goals" in without.reason


@pytest.mark.parametrize(
    ("period", "device", "words"),
    [
        ("1,1,0,1,9,9", {}, "minimum output or a minimum up time"),
        ("1,1,0,1,9,9", {"must_run": True}, "dump_heat is off, in period 1: by 3 MW"),
        ("1,1,0,30,9,9", {}, "more than the plant can give in period 1: by 20 MW"),
    ],
)
def test_reasons_for_no_plan(period, device, words):
    engine = {"name": "E", "heat_mw": "4+10", "power_mw": "3+9", "fuel_mw": "8+22"} | device
    result = planning.solve(make_case("cogeneration", {"dump_heat": False}, periods=HEAD + period, devices=[engine]))
    assert result.status == "infeasible" and words in result.reason


def test_heat_that_may_not_be_dumped_is_not_lost_in_a_tank_that_fills_and_empties_at_once():
    settings = {"dump_heat": False, "tank_max_mwh": 1, "tank_fill_efficiency": 0.5, "objective": "cost"}
    devices = "name,heat_mw,power_mw,fuel_mw; E,0+10,0+-10,0+0"
    case = make_case("cogeneration", settings, periods=HEAD + "1,1,0,1,-10,-20; 2,1,0,0,-10,-20", devices=devices)
    assert figures(case, "cost") == pytest.approx([-10 * (1 + 2)])  # the demand, and one filling


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        ({"device_heat": (0, 0, -1)}, "heat does not balance"),
        ({"device_power": (0, 0, -1)}, "power does not balance"),
        ({"device_fuel": (0, 0, -0.01)}, "outside its operating points"),
        ({"device_fuel": (0, 2, 1)}, "is off, and yet"),
        ({"on": (0, 2, 1)}, "outside its operating points"),
        ({"device_heat": (1, 2, 3), "device_fuel": (1, 2, 3), "waste": (2, 3)}, "outside its operating points"),
    ],
)
def test_the_checker_notices_a_spoilt_plan(spoil, words):
    case = worked("engine")
    run = {name: values.copy() for name, values in planning.solve(case).view.point.plan.items()}
    assert point_from(case, packed(run)).metrics["cost"] == pytest.approx(620)
    for name, (*place, more) in spoil.items():
        run[name][tuple(place)] += more
    with pytest.raises(BrokenPlan, match=words):
        judge(case, run)


def test_the_checker_holds_a_plan_to_rules_that_it_was_not_made_for():
    run = planning.solve(worked("engine")).view.point.plan
    for case, words in (
        (worked("engine", {"min_up_hours": 3.5}), "too soon"),
        (worked("engine", {"must_run": True}), "must run"),
        (worked("engine", dump_heat=False), "dumped"),
    ):
        with pytest.raises(BrokenPlan, match=words):
            judge(case, run)


@pytest.mark.parametrize(
    ("figures", "points"),
    [
        ({"kind": "heat pump", "size_mw": 6}, [(0, 0, 0), (6, -2, 0)]),
        ({"kind": "electric boiler", "size_mw": 4, "heat_efficiency": 0.8}, [(0, 0, 0), (4, -5, 0)]),
        (
            {"kind": "boiler", "size_mw": 11, "heat_efficiency": "110%", "least_load_pct": 20},
            [(2.2, 0, 2), (11, 0, 10)],
        ),
        ({"kind": "engine", "size_mw": 4.2}, [(2.2, 2.1, 5), (4.4, 4.2, 10)]),
        ({"kind": "back-pressure", "size_mw": 2.8}, [(2.32, 1.12, 4), (5.8, 2.8, 10)]),
        ({"kind": "extraction", "size_mw": 38}, [(0, 15.2, 40), (22, 11.9, 40), (0, 38, 100), (55, 29.75, 100)]),
    ],
)
def test_usual_figures_stand_for_points(figures, points):
    case = worked("engine").with_tables({"devices": [{"name": "new"} | figures]})
    assert points_of(case.rows("devices")[0]) == pytest.approx(np.array(points))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"heat_mw": "0+6", "power_mw": "0", "fuel_mw": "0+0"}, "power_mw.*this has 1, and heat_mw has 2"),
        ({"heat_mw": "0+6", "power_mw": "0+0"}, "fuel_mw.*each operating point"),
        ({"kind": "boiler"}, "size_mw.*needs a size"),
        ({"kind": "boiler", "size_mw": 3, "cop": 3}, "cop.*stated by"),
        ({"size_mw": 3}, "only with a kind"),
    ],
)
def test_a_device_that_is_half_stated_is_refused_by_its_cell(row, words):
    with pytest.raises(planning.CaseError, match=words):
        worked("engine").with_tables({"devices": [{"name": "new"} | row]})


def test_emissions_need_a_factor_and_a_paper_case_keeps_its_format():
    lee = planning.load_case("lee-8")
    assert lee.format == 1 and "co2_t" not in planning.solve(lee).metrics
    with pytest.raises(planning.CaseError, match=r"co2_per_mwh.*grid_co2_per_mwh"):
        lee.updated({"use_goals": "cost+emissions"})


@pytest.mark.parametrize(("fuel", "warned"), [("0+10", False), ("0+8", True)])
def test_efficiency_leaves_out_a_heat_pump_and_allows_for_condensing(fuel, warned):
    devices = f"name,heat_mw,power_mw,fuel_mw; boiler,0+11,0+0,{fuel}; pump,0+6,0+-2,0+0"
    result = planning.solve(make_case("cogeneration", periods=HEAD + "1,1,0,17,50,40", devices=devices))
    assert result.metrics["efficiency_pct"] == pytest.approx(137.5 if warned else 110)
    assert any("more energy" in note for note in result.notes) == warned


@pytest.mark.parametrize(
    ("device", "heat", "cost", "words"),
    [
        ({"start_cost": 100}, (6, 0, 0, 6), 220, "'Pump' avoids its start cost by staying on at 0 MW"),
        ({"start_cost": 100, "initially_on": True}, (0, 6, 6, 0), 120, "'Pump' avoids its start cost"),
        ({"min_up_hours": 3}, (6, 0, 0, 0), 60, "'Pump' fills its minimum up time by staying on at 0 MW"),
        ({"start_cost": 100, "least_load_pct": 90}, (6, 0, 0, 6), 320, None),
        ({"start_cost": 100, "min_up_hours": 2}, (0, 6, 6, 0), 220, None),
        ({"start_cost": 100, "must_run": True}, (6, 0, 0, 6), 220, None),
    ],
)
def test_a_device_that_gains_by_idling_at_no_load_is_named(device, heat, cost, words):
    periods = HEAD + ";".join(f"{period},1,0,{mw},30,0" for period, mw in enumerate(heat, 1))
    pump = {"name": "Pump", "kind": "heat pump", "size_mw": 6} | device
    result = planning.solve(make_case("cogeneration", {"objective": "cost"}, periods=periods, devices=[pump]))
    assert result.metrics["cost"] == pytest.approx(cost)
    warned = [note for note in result.notes if "0 MW" in note]
    assert [words in note for note in warned] == [True] if words else not warned


@pytest.mark.parametrize("seed", range(4))
def test_negative_emission_factors_equal_an_enumeration(seed):
    case = random_plant(random.Random(seed))
    devices = [row | {"co2_per_mwh": -(row["co2_per_mwh"] or 0)} for row in case.records("devices")]
    negative = {"chp_co2_per_mwh": -0.2, "boiler_co2_per_mwh": -0.3, "generator_co2_per_mwh": -0.1}
    case = case.with_tables({"devices": devices}).updated(negative | {"use_goals": "cost+overrun+emissions"})
    cleanest = Enumeration(case).in_turn("overrun", "emissions", "cost")
    assert cleanest["emissions"] < 0
    found = figures(case.updated({"objective": "emissions"}), "co2_t", "cost")
    assert found == pytest.approx([cleanest["emissions"], cleanest["cost"]], rel=1e-5, abs=1e-3)
