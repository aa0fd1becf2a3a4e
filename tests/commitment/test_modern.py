"""Storage, outages, CO₂ and shortfall: worked cases, and random fleets against another programme."""

import json
import os
import random
import re
from pathlib import Path

import pytest

import planning
from planning.pareto.archive import BrokenPlan
from planning.runtime.caches import forget_everything
from planning.studies.commitment.check import Schedule, judge
from planning.studies.commitment.solve import coupled
from planning.workspace.packing import dumps, packed
from tests.commitment.oracle import Oracle
from tests.commitment.test_rules import CHEAP, DEAR, pair
from tests.support import make_case, validated_charts

WORKED = Path(__file__).parents[1] / "samples"
METRICS = {"cost": ("cost", 1), "reserve": ("min_reserve_pct", -1), "emissions": ("co2_t", 1)}
SEEDS = range(int(os.environ.get("GRIDPLAN_SEEDS", 16)))


def worked(name, **changes):
    forget_everything()
    return planning.solve(planning.load_case(WORKED / f"dispatch-{name}").updated(changes))


def figures(result, *names):
    assert result.status == "optimal"
    return pytest.approx([result.metrics[name] for name in names], abs=1e-2)


def test_a_full_battery_cannot_keep_a_unit_on():
    result = worked("battery")
    assert figures(result, "cost", "fuel_cost", "carbon_cost", "co2_t", "curtailed_mwh") == [
        7315,
        4060,
        1655,
        165.5,
        20,
    ]
    storage = result.tables["storage"]
    assert list(storage) == ["name", "period", "charge_mw", "discharge_mw", "level_mwh"]
    assert list(storage["level_mwh"]) == pytest.approx([15, 30, 10, 16])
    charts = validated_charts(result)
    bands = {trace.name: trace.y for trace in next(iter(charts.values())).data}
    assert bands == {
        "Coal": (0, 0, 100, 58),
        "Gas": (0, 0, 15, 0),
        "Renewable": (0, 80, 0, 0),
        "From storage": (15, 0, 20, 0),
        "Into storage": (0, -20, 0, -8),
        "Curtailed": (0, 20, 0, 0),
        "Load": (15, 60, 135, 50),
    }
    assert figures(worked("battery", carbon_price=100), "cost", "co2_t") == [21_020, 116]


@pytest.mark.parametrize("method", ["auto", "tabu", "priority", "milp"])
def test_outages_a_reservoir_and_unserved_load(method):
    result = worked("outage", method=method)
    assert figures(result, "cost", "start_cost", "stop_cost", "unserved_mwh") == [29_850, 600, 50, 20]
    assert "Warning: 20 MWh of load goes unserved, in hour 3." in result.notes
    assert "Outage" in [trace.name for trace in validated_charts(result)["grid"].data]
    result = worked("outage", shortfall_price=None, method=method)
    assert result.status == "infeasible" and "hour 3 is 15 MW short, with 'Coal' and 'Gas' out" in result.reason


def test_three_goals_in_one_hour():
    names = "cost", "min_reserve_pct", "co2_t"
    for objective, row in {"cost": [2000, 0, 100], "reserve": [2400, 150, 100], "emissions": [4100, 100, 40]}.items():
        assert figures(worked("three-goals", objective=objective), *names) == row
    result = worked("three-goals")
    assert figures(result, *names) == [3075.61, 100, 70.7317]
    assert result.metrics["satisfaction"] == pytest.approx(20 / 41, abs=1e-6)
    assert {"fuels", "parallel", "trade_off"} <= set(validated_charts(result))


def random_fleet(rng):
    hours, units = rng.randint(2, 4), []
    for index in range(3):
        least, initial = rng.choice([0, 10, 25]), rng.choice([-4, -1, 1, 2, 5])
        most = least + rng.choice([30, 55, 80])
        units.append({
            "name": f"U{index}", "min_mw": least, "max_mw": most, "cost_fixed": rng.choice([0, 40, 150]),
            "cost_linear": rng.uniform(10, 60), "cost_quadratic": 0, "min_up": rng.choice([1, 2, 4]),
            "min_down": rng.choice([1, 1, 2, 3]), "initial_hours": initial, "start_cost": rng.choice([0, 200]),
            "cold_extra": rng.choice([0, 300]), "cold_after": rng.randint(0, 2), "stop_cost": rng.choice([0, 35]),
            "must_run": rng.random() < 0.15, "ramp_mw": rng.choice([None, 8, 20]),
            "startup_mw": rng.choice([None, None, least + 15]), "shutdown_mw": rng.choice([None, None, least + 5]),
            "initial_mw": rng.choice([None, most - 5]) if initial > 0 else None,
            "co2_per_mwh": rng.choice([0, 0.4, -0.7, 1.1]), "fuel": rng.choice(["coal", "gas", None]),
        })  # fmt: skip
    periods = [
        {"period": hour + 1, "load_mw": rng.choice([rng.randint(30, 110)] * 7 + [-15]) if hour else 70}
        | rng.choice([{}, {"renewable_max_mw": 60}, {"renewable_min_mw": 20, "renewable_max_mw": 30}])
        for hour in range(hours)
    ]
    storage = [
        {"name": f"S{index}", "power_mw": rng.choice([10, 30]), "energy_mwh": 40,
         "charge_mw": rng.choice([None, 0, 25]),
         "efficiency": rng.choice([1, 0.8, 0.5]), "initial_mwh": rng.choice([0, 15, 40]),
         "final_mwh": rng.choice([None, 0, 10]), "inflow_mw": rng.choice([0, 0, 6])}
        for index in range(rng.randint(0, 2))
    ]  # fmt: skip
    outages = [
        {"name": f"U{rng.randrange(3)}", "first_hour": (first := rng.randint(1, hours)),
         "last_hour": first + rng.choice([0, 0, 1, 5]), "available_mw": rng.choice([0, 0, 12, 28, 200])}
        for _ in range(rng.randint(0, 3))
    ]  # fmt: skip
    settings = {
        "reserve_pct": rng.choice([0, 10]),
        "carbon_price": rng.choice([0, 25]),
        "shortfall_price": rng.choice([None, 45.5, 1000]),
    }
    return make_case("commitment", settings, units=units, periods=periods, storage=storage, outages=outages)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_fleets_equal_another_programme(seed, monkeypatch):
    rng = random.Random(seed)
    if seed % 4 == 3:  # by the stages of a large case
        monkeypatch.setattr(coupled, "QUICK_TO_PROVE", 0)
    case = random_fleet(rng)
    oracle, used = Oracle(case), rng.choice([list(METRICS)] * 2 + [[a for a in METRICS if a != b] for b in METRICS])

    def solved(changes):
        forget_everything()
        result = planning.solve(case.updated({"use_goals": "+".join(used), **changes}))
        if oracle.cheapest is not None:
            assert result.status == "optimal", result.notes
            assert result.metrics["unserved_mwh"] <= oracle.unserved + 1e-4
        return result, {name: sign * result.metrics.get(metric, 0) for name, (metric, sign) in METRICS.items()}

    if oracle.cheapest is None:
        result, _ = solved({"objective": used[0]})
        assert result.status == "infeasible" and result.reason
        return
    table = [oracle.in_order([first, *(name for name in used if name != first)]) for first in used]
    for first, expected in zip(used, table):
        _, losses = solved({"objective": first})
        assert losses[first] == pytest.approx(expected[first], abs=2e-3)
        assert {name: losses[name] for name in used} == pytest.approx(expected, abs=0.05, rel=1e-4)
    goals, changes = {}, {"objective": "compromise"}
    for name in used:
        best, worst = (pick(row[name] for row in table) for pick in (min, max))
        goals[name] = best + rng.uniform(0, 0.2) * (worst - best), rng.uniform(0.7, 1.5) * (worst - best) + 1
        changes |= {f"{name}.aspiration": METRICS[name][1] * goals[name][0], f"{name}.tolerance": goals[name][1]}
    result, losses = solved(changes)
    assert result.metrics["satisfaction"] == pytest.approx(oracle.satisfaction(goals), abs=2e-4)
    for name in used:  # no plan beats it
        held = [oracle.losses[other] <= losses[other] + 1e-6 for other in used if other != name]
        best = oracle.least(oracle.losses[name], *held)
        assert best is None or best > losses[name] - 0.2


@pytest.mark.parametrize("used", ["cost+emissions", "cost+reserve+emissions"])
def test_a_compromise_with_quadratic_costs(used):
    """With x MW from B, cost is 1,000 + x² / 10 and CO₂ 100 − x. They score 1 − (x / 100)² and x / 100."""
    a, b = {"cost_linear": 10, "co2_per_mwh": 1}, {"cost_linear": 10, "cost_quadratic": 0.1, "co2_per_mwh": 0}
    result = planning.solve(pair(a | {"min_mw": 0}, b, [100], objective="compromise", use_goals=used))
    assert result.status == "optimal" and result.metrics["satisfaction"] == pytest.approx((5**0.5 - 1) / 2, abs=1e-4)


@pytest.mark.parametrize("method", ["auto", "tabu", "priority", "milp"])
def test_every_method_pays_the_carbon_price(method):
    case = pair(CHEAP | {"co2_per_mwh": 1}, DEAR | {"co2_per_mwh": 0}, [150], method=method, carbon_price=50)
    metrics = planning.solve(case).metrics
    assert (metrics["cost"], metrics["co2_t"]) == pytest.approx((100 * 30 + 50 * 60, 50))


def with_tables(a, hours, outages=(), storage=(), **settings):
    rows = [dict(zip(("name", "first_hour", "last_hour", "available_mw"), ("A", *row))) for row in outages]
    stores = [{"name": "S", "power_mw": 20, "energy_mwh": 30} | store for store in storage]
    return pair(CHEAP | a, DEAR, hours, **settings).with_tables({"outages": rows, "storage": stores})


@pytest.mark.parametrize(
    ("a", "outages", "outputs"),
    [
        ({"ramp_mw": 10, "initial_mw": 100, "must_run": 1}, [(2, 2, 40)], [100, 40, 50, 60]),
        ({"ramp_mw": 10, "initial_mw": 100, "must_run": 1}, [(1, 1, 40)], [40, 50, 60, 70]),
        ({"shutdown_mw": 20, "initial_mw": 100}, [(1, 1, 0), (3, 3, 19)], [0, 100, 0, 100]),
        ({"must_run": 1, "min_down": 2, "min_up": 9, "initial_hours": 1}, [(2, 2, 0)], [100, 0, 0, 100]),
        ({}, [(1, 3, 70), (2, 9, 50)], [70, 50, 50, 50]),
    ],
)
def test_rules_yield_to_an_outage(a, outages, outputs):
    result = planning.solve(with_tables(a, [100] * 4, outages))
    assert list(result.tables["dispatch"]["output_mw"][:4]) == pytest.approx(outputs)


def test_a_load_below_zero_is_stored_or_curtailed():
    result = planning.solve(with_tables({}, [-50, 60], storage=[{"efficiency": 0.5}]))
    assert figures(result, "cost", "curtailed_mwh") == [500, 30]
    assert any("below zero in hour 1" in note for note in result.notes) and validated_charts(result)


@pytest.mark.parametrize(
    ("hours", "store", "settings", "words"),
    [
        ([50], {"final_mwh": 30}, {}, "'S' must end with 30 MWh, but can reach only 20 MWh"),
        ([210], {"initial_mwh": 30}, {}, "only if 'S' may end below the final level"),
        ([200, 210, 50], {}, {}, "through hour 2.*what 'S' can store"),
        ([150], {}, {"reserve_pct": 150, "shortfall_price": 99}, "225 MW of reserve.* 200 MW"),
    ],
)
def test_no_plan_names_the_store(hours, store, settings, words):
    result = planning.solve(with_tables({}, hours, storage=[store], **settings))
    assert result.status == "infeasible" and re.search(words, result.reason)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("battery", {"charge_mw": (0, 0, 5)}, "charges and discharges at once"),
        ("battery", {"discharge_mw": (0, 2, 21)}, "exceeds its power"),
        ("battery", {"level_mwh": (0, 1, 31)}, "overfull"),
        ("battery", {"level_mwh": (0, 3, 17)}, "does not follow"),
        ("outage", {"level_mwh": (0, 3, 9)}, "ends too low"),
        ("outage", {"on": (0, 1, 1)}, "during its outage"),
        ("outage", {"output_mw": (1, 2, 60)}, "outside its limits"),
        ("outage", {"on": (0, 3, 0), "output_mw": (0, 3, 0)}, "must run"),
        ("outage", {"unserved_mw": (2, 10)}, "does not meet load"),
    ],
)
def test_the_checker_catches_a_broken_rule(name, changes, words):
    view = worked(name).view
    stored = json.loads(dumps(packed(view.point.plan)))
    assert judge(view.case, Schedule.of(stored)).metrics == view.point.metrics
    plan = Schedule.of(stored)
    for part, (*place, value) in changes.items():
        getattr(plan, part)[tuple(place)] = value
    with pytest.raises(BrokenPlan, match=words):
        judge(view.case, plan)


def test_a_plan_stored_before_there_was_storage_still_unpacks():
    plan = Schedule.of({"on": [[1], [0]], "output_mw": [[50], [0]], "price": [10]})
    assert judge(pair(CHEAP, DEAR, [50]), plan).metrics["cost"] == 500


def test_a_front_never_buys_its_goals_by_shedding_load():
    a, b = CHEAP | {"co2_per_mwh": 1}, DEAR | {"co2_per_mwh": 0.5}
    found = planning.trade_off(pair(a, b, [150, 230], shortfall_price=100, use_goals="cost+emissions"))
    assert len(found.points) > 5 and [p["unserved_mwh"] for p in found.points] == pytest.approx(
        [30] * len(found.points)
    )
    assert [point["co2_t"] for point in (found.points[0], found.points[-1])] == pytest.approx([275, 250], abs=1e-3)


def test_reserve_that_is_bought_by_degrees_has_an_exact_compromise():
    """Each MW more from A in hour 1 lets it reach one more in hour 2, so the front is a straight line."""
    hours = [
        {"period": 1, "load_mw": 100, "renewable_max_mw": 80},
        {"period": 2, "load_mw": 30, "renewable_max_mw": 10},
    ]
    a = CHEAP | {"ramp_up_mw": 3, "must_run": 1}
    case = pair(a, DEAR | {"max_mw": 0}, hours, reserve_rule="ramp", objective="compromise")
    result = planning.solve(case)
    assert result.status == "optimal" and result.metrics["satisfaction"] == pytest.approx(0.5, abs=1e-5)


@pytest.mark.parametrize("method", ["auto", "tabu", "priority", "milp"])
def test_a_unit_that_captures_co2_earns_the_carbon_price(method):
    result = worked("negative-co2", method=method)
    assert figures(result, "cost", "co2_t", "carbon_cost", "lower_bound") == [1600, -64, -3200, 1600]


def test_default_goals_span_co2_on_both_sides_of_zero():
    """Each MW from A in place of B costs 30 more, and saves 1.2 t. So the compromise is half of each."""
    result = worked("negative-co2", carbon_price=0, use_goals="cost+emissions", objective="compromise")
    assert figures(result, "cost", "co2_t", "satisfaction") == [3600, -16, 0.5]
    assert (result.view.goals[1].aspiration, result.view.goals[1].tolerance) == pytest.approx((-64, 96), abs=1e-3)
    assert validated_charts(result)


@pytest.mark.parametrize("method", ["auto", "tabu", "priority", "milp"])
def test_a_surplus_is_no_reserve(method):
    """B, at 7 an hour, is on for the reserve of hour 2 alone."""
    hours = [{"period": 1, "load_mw": 50}, {"period": 2, "load_mw": -50, "reserve_mw": 30}]
    result = planning.solve(pair(CHEAP, DEAR | {"cost_fixed": 7}, hours, method=method))
    assert result.metrics["cost"] == pytest.approx(507)
