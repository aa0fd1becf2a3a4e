"""The unit's electric limits, and the paper's figures 8 and 9."""

import random

import pytest

import planning
from planning.pareto.archive import BrokenPlan
from planning.studies.cogeneration.check import judge
from tests.cogeneration.oracle import Enumeration, random_plant
from tests.support import make_case, validated_charts


def an_hour(sell_price, **settings):
    """10 MW of heat at 20 a MWh bring 5 to 10 MW of power, all of it sold. The boiler's heat costs 50."""
    unit = {"heat_max_mw": 10, "power_ratio_min": 0.5, "chp_fuel_price": 20, "objective": "cost"}
    periods = f"period,hours,power_mw,heat_mw,buy_price,sell_price; 1,1,0,10,99,{sell_price}"
    return make_case("cogeneration", unit | {"boiler_max_mw": 10, "boiler_fuel_price": 50} | settings, periods=periods)


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.long] * (seed >= 4)) for seed in range(16)])
def test_power_limits_equal_enumeration(seed):
    rng = random.Random(f"power{seed}")
    every = None
    while not (every and every.patterns):
        if (case := random_plant(rng, 2)).settings["heat_max_mw"]:
            limits = {"power_min_mw": rng.choice([3, 4.5]), "power_max_mw": rng.choice([None, 4.5, 6])}
            case = case.updated(limits | {"heat_min_mw": rng.choice([0, 4]), "objective": "overrun"})
            every = Enumeration(case)
    expected = every.in_turn("overrun", "cost")
    metrics = planning.solve(case).metrics
    assert [metrics["overrun_pct"], metrics["cost"]] == pytest.approx(list(expected.values()), rel=1e-5, abs=1e-3)


@pytest.mark.parametrize(
    ("price", "limits", "cost"),
    [
        (10, {"power_max_mw": 4}, 8 * 20 + 2 * 50 - 4 * 10),
        (-10, {"power_min_mw": 8}, 10 * 20 + 8 * 10),
        (-50, {"power_min_mw": 8}, 10 * 20 + 8 * 50),
        (-50, {"power_min_mw": 8, "chp_can_stop": True}, 10 * 50),
    ],
)
def test_power_limits_by_hand_and_in_the_checker(price, limits, cost):
    case = an_hour(price, **limits)
    assert case.format == 3 and planning.solve(case).metrics["cost"] == pytest.approx(cost)
    with pytest.raises(BrokenPlan, match="the unit's power"):
        judge(case, planning.solve(an_hour(price)).view.point.plan)


@pytest.mark.parametrize(
    "limits", [{"power_min_mw": 6, "power_max_mw": 5}, {"power_min_mw": 11}, {"heat_min_mw": 8, "power_max_mw": 3}]
)
def test_limits_that_leave_the_unit_no_room_are_refused(limits):
    with pytest.raises(planning.CaseError, match=r"power_m.._mw"):
        an_hour(10, **limits)


def test_the_overlaid_heat_is_that_of_each_compromise():
    lee = planning.load_case("lee-8")
    charts = validated_charts(planning.solve(lee))
    for chart, setting, value, name in (
        ("heat_by_tolerance", "heat_tolerance_pct", 8, "8 % (0.73)"),
        ("heat_by_saving", "cost_saving_pct", 3.3, "3.3 % (0.48)"),
    ):
        drawn = next(trace for trace in charts[chart].data if trace.name == name)
        peak = planning.solve(lee.updated({setting: value})).metrics["peak_heat_mw"]
        assert max(drawn.y) == pytest.approx(peak, abs=1e-3) and peak > 25


def test_a_store_s_level_is_drawn_at_the_end_of_its_period():
    chart = validated_charts(planning.solve(planning.load_case("lee-8")))["stores"]
    assert chart.data[0].x[:-1] == pytest.approx(chart.layout.xaxis.tickvals[1:], abs=0.01)
