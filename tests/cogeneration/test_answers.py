import itertools
import math
import random
import re

import numpy as np
import pytest

import planning
from planning.pareto.archive import BrokenPlan
from planning.runtime.clocks import Unhurried
from planning.studies.cogeneration.check import judge
from planning.studies.cogeneration.present.charts import balances
from planning.studies.cogeneration.present.report import NAMES
from planning.studies.cogeneration.solve.model import Model
from planning.studies.cogeneration.solve.problem import Plant
from tests.support import make_case, validated_charts

LEE = planning.load_case("lee-8")
HEAD = "period,hours,power_mw,heat_mw,buy_price,sell_price;"
UNIT = {"heat_max_mw": 10, "power_ratio_min": 1, "power_ratio_max": 1, "chp_fuel_price": 10}


def plant(periods, **settings):
    return make_case("cogeneration", UNIT | settings, periods=HEAD + periods)


def test_the_crisp_cost():
    result = planning.solve(LEE.updated({"objective": "cost"}))
    assert (result.status, result.metrics["overrun_pct"]) == ("optimal", 0)
    assert result.metrics["cost"] == pytest.approx(43_623.188, abs=5e-4)


@pytest.mark.parametrize(
    ("heat", "saving", "score", "cost"),
    [
        (2, 2.2, 0.405102, 43_234.41),
        (4, 2.2, 0.576421, 43_069.99),
        (6, 2.2, 0.671129, 42_979.10),
        (8, 2.2, 0.731225, 42_921.42),
        (4, 1.1, 0.731517, 43_272.17),
        (4, 3.3, 0.475587, 42_938.55),
    ],
)
def test_the_papers_sweeps(heat, saving, score, cost):
    result = planning.solve(LEE.updated({"heat_tolerance_pct": heat, "cost_saving_pct": saving}))
    assert result.status == "optimal"
    assert result.metrics["satisfaction"] == pytest.approx(score, abs=6e-7)
    assert result.metrics["cost"] == pytest.approx(cost, abs=6e-3)


def test_exponential_goals_balance_at_a_plan_that_the_crisp_model_confirms():
    metrics = planning.solve(LEE.updated({"cost.weight": 40, "overrun.weight": 15})).metrics
    share, aspiration = metrics["overrun_pct"] / 100, metrics["crisp_cost"] * (1 - 0.022)
    assert metrics["satisfaction"] == pytest.approx(math.exp(-15 * share), abs=1e-6)
    assert metrics["satisfaction"] == pytest.approx(
        math.exp(-40 * (metrics["cost"] - aspiration) / aspiration), abs=1e-6
    )
    wider = LEE.updated({"objective": "cost", "heat_max_mw": 25 * (1 + share), "heat_min_mw": 5 * (1 - share)})
    assert planning.solve(wider).metrics["cost"] == pytest.approx(metrics["cost"])


def test_the_front_is_a_falling_curve_that_ends_at_the_crisp_plan():
    front = planning.trade_off(LEE)
    assert front.complete and len(front.points) > 10 and front.points[-1]["overrun_pct"] == 0


@pytest.mark.parametrize(("name", "warned"), [("lee-8", True), ("sound-week", False)])
def test_only_an_impossible_plant_is_warned_of(name, warned):
    result = planning.solve(planning.load_case(name))
    assert (
        (result.metrics["efficiency_pct"] > 100)
        == warned
        == any("more energy than the fuel" in n for n in result.notes)
    )
    assert {"balances", "sankey", "tolerance_sweep"} <= set(validated_charts(result))


def random_plant(rng):
    periods = [
        {
            "period": period,
            "hours": rng.choice([0.5, 1, 3]),
            "power_mw": rng.uniform(0, 30),
            "heat_mw": rng.uniform(0, 22),
            "buy_price": rng.uniform(-30, 150),
            "sell_price": rng.uniform(-30, 110),
        }
        for period in range(1, 4)
    ]
    efficiencies = {name: rng.choice([1, 0.9, 0.6]) for name in LEE.settings if name.endswith("efficiency")}
    limits = {name: rng.choice([None, 2, 40]) for name in ("battery_charge_max_mw", "battery_discharge_max_mw")}
    sizes = {"battery_max_mwh": rng.choice([0, 5, 20]), "boiler_max_mw": 25, "chp_fuel_price": rng.uniform(5, 80)}
    return LEE.with_tables({"periods": periods}).updated(efficiencies | limits | sizes)


def cheapest_of_every_direction(case):
    model, costs = Model(Plant(case)), []
    pairs = [
        pair
        for one, two in (("buy", "sell"), ("charge", "discharge"))
        for pair in zip(model.flow[one], model.flow[two])
    ]
    for shut in itertools.product(*pairs):
        with model.programme.fixing(np.array(shut), 0):
            costs.append(model.programme.minimise(model.totals["cost"], Unhurried()).objective)
    return min(costs)


@pytest.mark.parametrize("seed", range(15))
def test_random_plants(seed):
    """Every plan has passed the checker. The crisp cost is the least over every choice of directions."""
    case = random_plant(random.Random(seed))
    crisp = cheapest_of_every_direction(case)
    results = [planning.solve(case.updated({"heat_tolerance_pct": pct})) for pct in (0, 1, 3, 10, 40)]
    assert {result.status for result in results} == {"optimal"}
    assert results[0].metrics["crisp_cost"] == pytest.approx(crisp)
    scores = [result.metrics["satisfaction"] for result in results]
    eased = planning.solve(
        case.updated({"objective": "cost", "heat_max_mw": 25 * 1.2, "heat_min_mw": 5 * 0.8})
    ).metrics["cost"]
    assert scores[-1] >= min(0.5, (crisp - eased) / abs(0.022 * crisp)) - 1e-6  # what an overrun of 20 % scores
    assert all(wider >= narrower - 1e-7 for narrower, wider in itertools.pairwise(scores))


@pytest.mark.parametrize("flow", ["heat", "buy", "battery", "tank", "waste"])
def test_the_checker_notices_an_open_balance(flow):
    run = dict(planning.solve(LEE).view.point.plan)
    run[flow] = run[flow] + np.eye(8)[3] / 10
    with pytest.raises(BrokenPlan):
        judge(LEE, run)


def test_selling_for_more_than_buying_is_finite_and_one_way():
    result = planning.solve(plant("1,1,4,0,20,50", objective="cost"))
    assert result.metrics["cost"] == pytest.approx(10 * 10 - 6 * 50)
    assert result.tables["operation"]["buy_mw"][0] == 0


def test_negative_prices_do_not_burn_power_in_a_lossy_battery():
    battery = {
        "battery_max_mwh": 5,
        "battery_charge_efficiency": 0.5,
        "battery_discharge_efficiency": 0.5,
        "heat_max_mw": 0,
    }
    result = planning.solve(plant("1,1,1,0,-10,-20; 2,1,1,0,-10,-20", objective="cost", **battery))
    assert result.metrics["cost"] == pytest.approx(-10 * (2 + 10))  # the demand, and one filling of the battery
    assert (result.tables["operation"][["charge_mw", "discharge_mw"]].min(axis=1) < 1e-9).all()


@pytest.mark.parametrize(
    ("heat", "words"), [(12.3, r"period 2: by 0\.3 MW.* 3 % past.*within"), (40, "period 2: by 28 MW. Add")]
)
def test_too_much_heat_demand_names_the_period_and_the_shortfall(heat, words):
    result = planning.solve(plant(f"1,1,0,5,1,1; 2,1,0,{heat},1,1", boiler_max_mw=2, objective="cost"))
    assert result.status == "infeasible" and re.search(words, result.reason)


def test_a_profit_is_still_asked_to_grow():
    metrics = planning.solve(plant("1,1,0,0,60,50", cost_saving_pct=4, heat_tolerance_pct=4)).metrics
    assert (metrics["crisp_cost"], metrics["cost"], metrics["satisfaction"]) == pytest.approx((-400, -408, 0.5))


def test_a_long_horizon_is_drawn_by_days_and_zooms_to_one():
    week = planning.load_case("sound-week")
    rows = [row | {"period": period} for period, row in enumerate(week.records("periods") * 3, 1)]
    view = planning.solve(week.with_tables({"periods": rows})).view
    chart = planning.studies.cogeneration.STUDY.report.charts[0]
    assert list(chart.figure(view).data[0].x) == list(range(1, 22))
    assert list(chart.figure(view, "Day 2").data[0].x) == list(range(25, 49))


@pytest.mark.parametrize("name", ["lee-8", "sound-week"])
def test_the_power_bars_add_up_to_the_demand_and_name_the_flow_on_their_side_of_the_axis(name):
    case = planning.load_case(name)
    drawn = balances(planning.solve(case).view, None)["data"]
    bars = [trace for trace in drawn if trace["type"] == "bar" and trace["yaxis"] == "y2"]
    assert [sum(heights) for heights in zip(*(bar["y"] for bar in bars))] == pytest.approx(
        case.column("periods", "power_mw"), abs=1e-3
    )
    (store,) = (bar for bar in bars if bar["name"] == "Tank, battery")
    named = {(words, height > 0) for words, height in zip(store["hovertext"], store["y"]) if height}
    assert named == {(NAMES["discharge"], True), (NAMES["charge"], False)}
