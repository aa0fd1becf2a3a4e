import itertools
import math
import random

import pytest

import planning
from planning.runtime.caches import forget_everything
from planning.studies.commitment.solve.programme.proof import Prover
from tests.support import assert_matches_enumeration, efficient, loads, make_case, solve_until, validated_charts

OPTIMA = {"chun-10": 61_839.02, "chun-10-flat": 47_195.70, "kazarlis-10": 563_937.69}


def fuel_cost(units, load):
    """By the dual: the best price's worth, found by bisection on the supply."""
    if not sum(u.min_mw for u in units) <= load <= sum(u.max_mw for u in units):
        return math.inf

    def output(u, price):
        free = (
            (price - u.cost_linear) / (2 * u.cost_quadratic)
            if u.cost_quadratic
            else math.copysign(math.inf, price - u.cost_linear)
        )
        return min(u.max_mw, max(u.min_mw, free))

    low, high = -1e3, 1e3
    for _ in range(70):
        price = (low + high) / 2
        low, high = (price, high) if sum(output(u, price) for u in units) < load else (low, price)
    return price * load + sum(
        u.cost_fixed + (u.cost_linear - price + u.cost_quadratic * output(u, price)) * output(u, price) for u in units
    )


def next_state(unit, hours, on):
    """The unit's signed hours after this one and the cost of switching, or None."""
    if unit.must_run and not on:
        return None
    if on == (hours > 0):
        return hours + (1 if on else -1), 0
    if not on:
        return (-1, unit.stop_cost) if hours >= unit.min_up else None
    cold = -hours > unit.cold_after if unit.cold_after is not None else 1 - math.exp(hours / unit.cooling_hours)
    return (1, unit.start_cost + unit.cold_extra * cold) if -hours >= unit.min_down else None


def by_dynamic_programming(case):
    """Every efficient (cost, least reserve), over the whole fleet's states."""
    units = case.rows("units")
    states = {tuple(unit.initial_hours for unit in units): [(0.0, math.inf)]}
    for period in case.rows("periods"):
        reached, load = {}, period.load_mw
        for on in itertools.product((False, True), repeat=len(units)):
            running = list(itertools.compress(units, on))
            fuel, spare = fuel_cost(running, load), sum(unit.max_mw for unit in running) - load
            if fuel == math.inf or spare < load * case.settings["reserve_pct"] / 100:
                continue
            for state, labels in states.items():
                moves = list(map(next_state, units, state, on))
                if None not in moves:
                    cost, share = fuel + sum(move[1] for move in moves), 100 * spare / load if load else math.inf
                    reached.setdefault(tuple(move[0] for move in moves), []).extend(
                        (c + cost, min(r, share)) for c, r in labels
                    )
        states = {state: efficient(labels) for state, labels in reached.items()}
    return [label for labels in states.values() for label in labels]


def random_fleet(rng, **settings):
    units = []
    for index in range(rng.randint(2, 4)):
        least = rng.choice([0, 5, 10, 25])
        units.append(
            {
                "name": f"U{index}",
                "min_mw": least,
                "max_mw": least + rng.choice([0, 30, 55.5, 80, 100]) or 40,
                "cost_fixed": rng.choice([0, 40, 150]),
                "cost_linear": rng.choice([10, 10, 14, 22.5]),
                "cost_quadratic": rng.choice([0, 0.01, 0.08]),
                "min_up": rng.choice([0, 1, 2, 3, 8]),
                "min_down": rng.choice([0, 1, 2, 4]),
                "initial_hours": rng.choice([-9, -3, -1, 1, 2, 9, 9]),
                "start_cost": rng.choice([0, 30, 200]),
                "cold_extra": rng.choice([0, 90, 400]),
                "stop_cost": rng.choice([0, 0, 35]),
                "must_run": rng.random() < 0.05,
                **rng.choice([{"cooling_hours": 2.5}, {"cold_after": rng.randint(0, 4)}]),
            }
        )
    capacity = sum(unit["max_mw"] for unit in units)
    shares = [0.25, *(rng.uniform(0.1, 0.8) for _ in range(rng.randint(1, 6)))]
    periods = loads(*(round(capacity * share, 1) for share in shares))
    return make_case("commitment", {"reserve_pct": rng.choice([0, 10]), **settings}, units=units, periods=periods)


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", range(16))
def test_random_fleets_equal_dynamic_programming(seed, method):
    rng = random.Random(f"{seed}{method}")
    case = random_fleet(rng, method=method)
    assert_matches_enumeration(case, by_dynamic_programming(case), rng, tolerance=1e-3, whole_front=seed < 6)


@pytest.mark.parametrize("seed", range(8))
def test_a_ramp_that_never_binds_changes_nothing(seed):
    case = random_fleet(random.Random(seed))
    ramped = case.with_tables({"units": [unit | {"ramp_mw": 500} for unit in case.records("units")]})
    expected = min(by_dynamic_programming(case), default=[None])[0]
    assert planning.solve(ramped).metrics.get("cost") == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_the_search_and_its_bound_need_no_solver(seed):
    """The integer programme would hide their faults, so here they stand alone."""
    from planning.studies.commitment.present.comparison import compare

    planning.runtime.compiled.load(planning.studies.commitment.engine.KERNEL)
    case = random_fleet(random.Random(100 + seed), iterations=30)
    found, optimum = compare(case), min(by_dynamic_programming(case), default=[None])[0]
    assert found.by_method["Our search, briefly"] == (optimum and pytest.approx(optimum, rel=0.01))
    assert optimum is None or found.bound <= optimum + 1e-6


@pytest.mark.parametrize("name", OPTIMA)
def test_ten_units(name, monkeypatch):
    case = planning.load_case(name)
    monkeypatch.setattr(Prover, "cheapest", lambda *arguments: pytest.fail("the search gave up before the optimum"))
    found = solve_until(case, lambda result: result.metrics["cost"] < OPTIMA[name] + 0.01)
    assert found.metrics["cost"] == pytest.approx(OPTIMA[name], abs=0.01)
    assert found.metrics["lower_bound"] <= found.metrics["cost"]
    tabu, listed = (planning.solve(case.updated({"method": method})) for method in ("tabu", "priority"))
    assert OPTIMA[name] - 0.01 <= tabu.metrics["cost"] <= min(1.01 * OPTIMA[name], listed.metrics["cost"])
    assert 0 < tabu.gap <= listed.gap < 0.03
    assert list(tabu.tables["trace"]["iteration"]) == list(range(601)) and tabu.tables["trace"]["relinked"].any()
    assert {"grid", "convergence", "methods", "list_sizes"} <= set(validated_charts(tabu))


def test_the_integer_programme_proves_kazarlis_10():
    result = planning.solve(planning.load_case("kazarlis-10").updated({"method": "milp"}))
    assert (result.status, round(result.metrics["cost"], 2)) == ("optimal", OPTIMA["kazarlis-10"])


@pytest.mark.parametrize("size", [None, "adaptive"])
def test_tabu_improves_110_units_the_same_way_each_time(size):
    case = planning.load_case("orero-110").updated({"method": "tabu", "iterations": 150, "tabu_size": size})
    first = planning.solve(case)
    forget_everything()
    assert planning.solve(case).tables["dispatch"].equals(first.tables["dispatch"])
    assert first.metrics["cost"] < planning.solve(case.updated({"method": "priority"})).metrics["cost"]
    assert first.metrics["lower_bound"] <= 3_798_455


def test_a_hundredth_of_a_second_is_never_optimal():
    result = planning.solve(planning.load_case("kazarlis-100").updated({"time_limit": 0.01}))
    assert result.status in ("feasible", "no_solution")
