"""Answers do not depend on the units that a case is stated in, nor on an option that nobody could afford.

Each random case is solved by its study's own enumeration as it is, and by the product in other units.
"""

import itertools
import os
import random
import subprocess
import sys
from pathlib import Path

import highspy
import numpy as np
import pytest

import planning
from planning.cases.cells import as_text
from planning.runtime.caches import forget_everything
from planning.solver.scaling import common_step, median_of
from planning.studies.maintenance import engine as maintenance_engine
from planning.studies.reliability.check import judge
from tests.cogeneration import test_answers as cogeneration
from tests.commitment import test_answers as commitment
from tests.expansion import test_answers as expansion
from tests.maintenance import test_answers as maintenance
from tests.reliability.test_figures import by_every_state
from tests.support import efficient, make_case

SEEDS = int(os.environ.get("GRIDPLAN_SEEDS", 12))
SAMPLES = Path(__file__).parent / "samples"


def scales(rng):
    """For money and for power. The ends of each range come up often."""
    money = rng.choice([1e-4, 1e10, 6772320.26, *(round(rng.uniform(1, 10), 6) * 10.0**k for k in range(-4, 10, 3))])
    return money, rng.choice([1e-3, 1e3, 1.0, round(rng.uniform(1, 10), 3) * 10.0 ** rng.randint(-3, 2)])


def restated(case, factor):
    """With each number multiplied by `factor(its field's name)`."""

    def times(name, value):
        if factor(name) == 1 or value is None:
            return value
        return as_text(tuple(v * factor(name) for v in value)) if isinstance(value, tuple) else value * factor(name)

    tables = {
        table.name: [{name: times(name, v) for name, v in row._asdict().items()} for row in case.rows(table.name)]
        for table in case.schema.tables
    }
    return make_case(case.study, {name: times(name, value) for name, value in case.settings.items()}, **tables)


def with_row(case, table, row):
    return case.with_tables({table: [*case.records(table), row]})


def assert_same_answers(case, pairs, money, security_scale, rel=1e-9):
    """Both ends, the compromise between them and the front, each solved from nothing."""
    cost, security = case.goals_in_use
    front = efficient(pairs)

    def solved(objective):
        forget_everything()
        return planning.solve(case.updated({"objective": objective}))

    def unscaled(metrics):
        return metrics[cost.metric] / money, metrics[security.metric] / security_scale

    if not front:
        assert solved(cost.name).status == "infeasible"
        return
    spans = [(one - other) or 1 for one, other in zip(front[-1], front[0])]
    best = max(min(1 - (c - front[0][0]) / spans[0], 1 - (front[-1][1] - s) / spans[1]) for c, s in front)
    results = [solved(objective) for objective in (cost.name, security.name, "compromise")]
    assert [result.status for result in results] == ["optimal"] * 3
    for result, expected in zip(results, (front[0], front[-1])):
        assert unscaled(result.metrics) == pytest.approx(expected, rel=rel, abs=1e-6)
    assert results[2].metrics["satisfaction"] == pytest.approx(best, abs=1e-5)
    found = planning.trade_off(case)
    assert found.complete
    assert np.array([*map(unscaled, found.points)]) == pytest.approx(np.array(front), rel=rel, abs=1e-6)


@pytest.mark.parametrize("seed", range(2 * SEEDS))
def test_maintenance(seed, monkeypatch):
    rng = random.Random(f"scale{seed}")
    if seed % 3 == 0:
        monkeypatch.setattr(maintenance_engine, "SMALL", 0)
    case, (money, power) = maintenance.random_fleet(rng), scales(rng)
    if seed % 2:
        prices = [unit | {"delay_cost": round(rng.uniform(1, 9), 7)} for unit in case.records("units")]
        case = case.with_tables({"units": prices})
    pairs = [(plan["cost"], plan["min_reserve_mw"]) for plan in maintenance.every_plan(case)]
    idle = {"name": "X", "capacity_mw": 0, "duration": 1, "earliest_start": 1, "latest_end": 4}
    case = with_row(case, "units", idle | {"delay_cost": rng.choice([999_999_999, 1e14])})
    case = restated(case, lambda name: money if name == "delay_cost" else power if name.endswith("_mw") else 1)
    assert_same_answers(case, pairs, money, power)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_expansion(seed):
    rng = random.Random(f"scale{seed}")
    network, method = [("transport", "milp"), ("transport", "cutset"), ("dc", "milp"), ("dc", "milp")][seed % 4]
    settings = {"network": network, "method": method, "margin": rng.choice(["uniform", "total"])}
    case, (money, power) = expansion.random_network(rng, settings), scales(rng)
    # The prohibitive circuit is a real option: where it adds margin, it is on the front.
    rows = case.records("branches")
    rows[-1] |= {"max_new": 1, "cost": 999_999_999}
    rows[0] |= {"cost": round(rng.uniform(5, 30), 2)}
    case = case.with_tables({"branches": rows})
    pairs = list(expansion.every_plan(case))
    case = restated(case, lambda name: money if name == "cost" else power if name.endswith("_mw") else 1)
    dear = [cost for cost, _ in efficient(pairs) if cost > 1e8]
    if not dear:
        return assert_same_answers(case, pairs, money, 1)
    found = planning.trade_off(case)
    assert found.complete or "too far apart" in found.reason
    listed = [(point["cost"] / money, point["margin_pct"]) for point in found.points]
    held = slice(None if found.complete else len(efficient(pairs)) - len(dear))
    assert np.ravel(listed[held]) == pytest.approx(np.ravel(efficient(pairs)[held]), rel=1e-10, abs=1e-6)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_commitment(seed):
    rng = random.Random(f"scale{seed}")
    case = commitment.random_fleet(rng, method=["auto", "milp"][seed % 2])
    (money, power), pairs = scales(rng), commitment.by_dynamic_programming(case)
    dear = {rng.choice(["cost_fixed", "start_cost"]): rng.choice([999_999_999, 1e13])}
    idle = {"name": "X", "min_mw": 0, "max_mw": 0, "min_down": 1, "initial_hours": -5, "must_run": False}
    case = with_row(case, "units", case.records("units")[0] | idle | dear)
    if seed % 3 == 0:  # a ramp that never binds has it dispatched by linear programme
        case = case.with_tables({"units": [unit | {"ramp_mw": 500} for unit in case.records("units")]})
    factors = {"cost_linear": money / power, "cost_quadratic": money / power**2, "cold_extra": money}
    case = restated(case, lambda n: factors.get(n) or (money if "cost" in n else power if n.endswith("_mw") else 1))
    assert_same_answers(case, pairs, money, 1, rel=1e-7)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_commitment_leaves_a_prohibitive_unit_off(seed):
    rng = random.Random(f"dear{seed}")
    case, (money, power) = commitment.random_fleet(rng, method=["auto", "milp"][seed % 2]), scales(rng)
    cheapest = min(commitment.by_dynamic_programming(case), default=[None])[0]
    dear = {rng.choice(["cost_fixed", "cost_linear", "cost_quadratic", "start_cost"]): 999_999_999}
    spare = {"name": "X", "min_mw": 5, "max_mw": 500, "min_up": 1, "min_down": 1, "initial_hours": -5}
    case = with_row(case, "units", case.records("units")[0] | spare | dear | {"must_run": False})
    factors = {"cost_linear": money / power, "cost_quadratic": money / power**2, "cold_extra": money}
    case = restated(case, lambda n: factors.get(n) or (money if "cost" in n else power if n.endswith("_mw") else 1))
    result = planning.solve(case)
    if cheapest is None:
        assert result.status == "infeasible" or result.metrics["cost"] / money > 9e8
    else:
        assert (result.status, result.metrics["cost"] / money) == ("optimal", pytest.approx(cheapest, rel=1e-7))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_cogeneration(seed):
    rng = random.Random(f"scale{seed}")
    case, (money, power) = cogeneration.random_plant(rng).updated({"generator_max_mw": 0}), scales(rng)
    usual, crisp_cost = planning.solve(case).metrics, cogeneration.cheapest_of_every_direction(case)
    front = planning.trade_off(case).points
    case = case.updated({"generator_max_mw": 10, "generator_fuel_price": rng.choice([999_999_999, 1e14])})
    case = restated(case, lambda n: money if n.endswith("price") else power if n.endswith(("_mw", "_mwh")) else 1)
    result, found = planning.solve(case), planning.trade_off(case)
    assert result.status == "optimal" and found.complete
    assert result.metrics["crisp_cost"] / money / power == pytest.approx(crisp_cost, rel=1e-8)
    assert result.metrics["cost"] / money / power == pytest.approx(usual["cost"], rel=1e-7)
    assert result.metrics["satisfaction"] == pytest.approx(usual["satisfaction"], abs=1e-6)
    assert found.points[0]["cost"] / money / power == pytest.approx(front[0]["cost"], rel=1e-7)


@pytest.mark.parametrize("seed", range(SEEDS // 3))
def test_reliability(seed):
    rng = random.Random(f"scale{seed}")
    units = [
        {
            "name": f"U{i}",
            "capacity_mw": round(rng.uniform(10, 60), seed % 2),
            "forced_outage_rate": rng.choice([0.02, 0.1]),
            "cost_per_mwh": rng.choice([5, 12.5, 30]),
            "duration": duration,
        }
        for i, duration in enumerate((45, 46, 0, 0))
    ]
    years = [{"year": 2030, "peak_mw": 0.6 * sum(unit["capacity_mw"] for unit in units)}]
    load = [
        {"hour": 168 * w + h + 1, "load": mw} for w in range(52) for h, mw in enumerate([rng.uniform(0.3, 1)] * 168)
    ]
    case = make_case("reliability", {"outage_cost_per_mwh": 900}, units=units, years=years, load=load)
    plans = [np.array([[one], [two], [0], [0]]) for one, two in itertools.product(range(1, 9), range(1, 8))]
    best = min(plans, key=lambda plan: judge(case, plan).metrics["total_cost"])
    front = efficient([(m["total_cost"], -m["worst_lole_days"]) for m in (judge(case, plan).metrics for plan in plans)])
    days, _, unserved, production = by_every_state(case, best, case.rows("years")[0], 0)
    money, power = scales(rng)
    case = with_row(case, "units", units[3] | {"name": "X", "capacity_mw": 0, "cost_per_mwh": 999_999_999})
    case = restated(case, lambda name: money if name.endswith("per_mwh") else power if name.endswith("_mw") else 1)
    result = planning.solve(case.updated({"objective": "cost"}))
    assert result.status == "optimal"
    assert result.metrics["total_cost"] / money / power == pytest.approx(production + 900 * unserved, rel=1e-8)
    assert result.metrics["worst_lole_days"] == pytest.approx(days, rel=1e-8)
    found = planning.trade_off(case)
    listed = [(point["total_cost"] / money / power, -point["worst_lole_days"]) for point in found.points]
    assert found.complete and np.ravel(listed) == pytest.approx(np.ravel(front), rel=1e-8)


@pytest.mark.parametrize("price", [6772320.26, 1e-4, 1234567.89, 98765432.11, 3.3e9 + 0.07, 7777777.77])
def test_choi_16_has_its_front_at_any_price(price):
    case = planning.load_case("choi-16").updated({"delay_cost": price})
    cheapest = planning.solve(case.updated({"objective": "cost"}))
    assert (cheapest.status, cheapest.metrics["cost"]) == ("optimal", pytest.approx(15 * price))
    front = planning.trade_off(case)
    assert front.complete
    assert [(round(p["cost"] / price, 6), p["min_reserve_mw"]) for p in front.points] == [
        (15, 200),
        (21, 300),
        (29, 320),
    ]


def test_a_network_priced_in_won():
    result = planning.solve(planning.load_case(SAMPLES / "priced-in-won"))
    assert (result.status, round(result.metrics["cost"])) == ("optimal", 195_294_307_956)


def garver_with(prices):
    case = planning.load_case("garver-6").updated({"objective": "cost"})
    rows = [row | {"cost": prices.get(row["name"], row["cost"])} for row in case.records("branches")]
    assert rows != case.records("branches")
    return case.with_tables({"branches": rows})


@pytest.mark.parametrize("price", [999_999_999, 1e15])
def test_garver_ignores_a_prohibitive_line(price):
    result = planning.solve(garver_with({"1-3": price}))
    assert (result.status, result.metrics["cost"]) == ("optimal", 110)


def test_a_plan_that_must_pay_a_prohibitive_price_is_not_called_proven():
    case = garver_with({f"{bus}-6": 1e15 for bus in range(1, 6)})
    result = planning.solve(case)
    assert (result.status, result.gap) == ("feasible", None)
    assert any(note.startswith("Warning:") and "too far apart" in note for note in result.notes)


@pytest.mark.parametrize(
    ("values", "step"),
    [([20, 35.5, 0], 0.5), ([6772320.26, 3 * 6772320.26], 6772320.26), ([3e-7, 5e-7], 1e-7), ([1, 2**0.5, 3**0.5], 0)],
)
def test_a_common_step_is_found_at_any_scale(values, step):
    assert common_step(values) == pytest.approx(step, rel=1e-12, abs=0)


@pytest.mark.parametrize(("values", "median"), [([7], 7), ([9, 1], 5), ([4, 100, 1], 4), ([8, 1, 2, 100], 5)])
def test_a_median_is_the_middle_value_or_the_mean_of_two(values, median):
    assert median_of(np.array(values)) == median


def test_the_users_own_highs_runs_before_and_after_ours():
    script = """
import planning, pulp
def theirs():
    problem = pulp.LpProblem()
    problem += problem.add_variable("x", 1, 5, cat="Integer")
    return pulp.LpStatus[problem.solve(pulp.HiGHS(threads=2, msg=False))]
def ours(name):
    return planning.solve(planning.load_case(name)).status
print("=", ours("kim-21"), theirs(), ours("choi-16"), ours("lee-8"), theirs())
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert printed.endswith("= optimal Optimal optimal optimal Optimal\n")


@pytest.mark.parametrize(("name", "status"), [("lee-8", "no_solution"), ("choi-16", "feasible")])
def test_a_solvers_error_is_not_called_time_running_out(name, status, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda self: highspy.HighsStatus.kError)
    result = planning.solve(planning.load_case(name))
    said = " ".join([result.reason or "", *result.notes])
    assert result.status == status and "solver failed" in said and "time limit" not in said
