"""Compiled: adding circuits until a plan serves the load, and removing those that it can spare.

`watched` lists the tests to pass, the one that failed last at its front.
"""

import numpy as np

from planning.runtime.compiled import hot, inner
from planning.studies.expansion.solve.kernel_flows import TOLERANCE, least_cost
from planning.studies.expansion.solve.search_data import Flows, GridArrays, Tests, flows_for

PASSES, STUCK, UNFINISHED = range(3)


@inner
def _add_promise(grid: GridArrays, tests: Tests, flows: Flows, trial: int, promise: np.ndarray) -> None:
    """What one more of each project would save at the trial's prices: the power it moves, times what that is worth."""
    matrix = flows.reactance
    root = flows.root
    price = flows.price
    weight = tests.weight[trial]
    for corridor in range(len(grid.one)):
        one = grid.one[corridor]
        two = grid.two[corridor]
        susceptance = grid.susceptance[corridor]
        worth = price[two] - price[one]
        rating = grid.rating[corridor]
        if susceptance != 0 and root[one] == root[two]:
            across = flows.angle[one] - flows.angle[two] - grid.shift[corridor]
            moved = across / (1 / susceptance + matrix[one, one] + matrix[two, two] - 2 * matrix[one, two])
            promise[corridor] += weight * worth * min(max(moved, -rating), rating)
        else:  # a circuit to an empty bus is of no use alone
            empty = (grid.idle[one] and root[one] == one) or (grid.idle[two] and root[two] == two)
            promise[corridor] += weight * abs(worth) * rating * (1e-3 if empty else 1.0)
    for source in range(len(grid.tail)):
        if grid.owner[source] >= len(grid.one):
            condition = tests.condition[trial]
            gain = price[grid.head[source]] - tests.cost[condition, source]
            useful = tests.most[condition, source] if gain > 0 else tests.least[condition, source]
            promise[grid.owner[source]] += weight * gain * useful


@inner
def shortfall(
    grid: GridArrays, tests: Tests, flows: Flows, plan: np.ndarray, test: int, enough: float, promise: np.ndarray
) -> float:
    """By how much a plan fails a test, or any figure above `enough`. Adds to `promise`, unless that is empty."""
    first = tests.first[test]
    last = tests.first[test + 1]
    total = -tests.allowance[test]
    for trial in range(first, last):
        out = tests.out[trial]
        if out < 0 or grid.standing[out] + plan[out]:
            alone = last == first + 1 and tests.weight[trial] == 1
            cost = least_cost(grid, tests, flows, plan, trial, enough - total if alone else np.inf)
            total += tests.weight[trial] * cost
            if len(promise) and (cost > TOLERANCE or not alone):
                _add_promise(grid, tests, flows, trial, promise)
    return total if total > TOLERANCE else 0.0


@hot
def first_failed(grid: GridArrays, tests: Tests, flows: Flows, plan: np.ndarray, among: np.ndarray) -> int:
    """Its place, or -1."""
    for place in range(len(among)):
        if shortfall(grid, tests, flows, plan, among[place], 0.0, flows.price[:0]):
            return place
    return -1


@hot
def trim(
    grid: GridArrays, tests: Tests, flows: Flows, plan: np.ndarray, watched: np.ndarray, order: np.ndarray
) -> None:
    """Take out, in this order, whatever the plan passes without."""
    for project in order:
        while plan[project]:
            plan[project] -= 1
            place = first_failed(grid, tests, flows, plan, watched)
            if place >= 0:
                plan[project] += 1
                for later in range(place, 0, -1):
                    watched[later], watched[later - 1] = watched[later - 1], watched[later]
                break


@hot
def mend(
    grid: GridArrays,
    tests: Tests,
    flows: Flows,
    plan: np.ndarray,
    watched: np.ndarray,
    favour: np.ndarray,
    promise: np.ndarray,
    tries: int,
    steps: int,
    budget: float,
) -> int:
    """Add what saves most shedding for its price, times its favour. Only the most promising few are tried."""
    failing = len(watched)
    for _ in range(steps):
        for project in range(len(plan)):
            promise[project] = 0.0
        # Tests that pass go to the back, and are taken again only when all the others pass too.
        among, failing, missing = failing, 0, 0.0
        for place in range(len(watched)):
            if place == among and failing:
                break
            short = shortfall(grid, tests, flows, plan, watched[place], np.inf, promise)
            if short > 0:
                watched[place], watched[failing] = watched[failing], watched[place]
                failing = failing + 1
                missing = missing + short
        if not failing:
            return PASSES
        for project in range(len(plan)):
            price = grid.prices[project, plan[project]]
            promise[project] = min(promise[project], missing) * favour[project] / (price + 1e-9) * (price <= budget)
        chosen = -1
        best = 0.0
        for _ in range(tries):
            project = 0
            for other in range(len(plan)):
                if promise[other] > promise[project]:
                    project = other
            if not promise[project] > best:
                break
            promise[project] = 0.0
            rate = favour[project] / (grid.prices[project, plan[project]] + 1e-9)
            plan[project] += 1
            saved = missing - TOLERANCE
            for test in watched[:failing]:
                if saved * rate > best:
                    saved -= shortfall(grid, tests, flows, plan, test, saved - best / rate, promise[:0])
            plan[project] -= 1
            if chosen < 0 or saved * rate > best:
                chosen = project
                best = max(saved * rate, 0.0)
        if chosen < 0:
            return STUCK
        budget -= grid.prices[chosen, plan[chosen]]
        plan[chosen] += 1
    return UNFINISHED


def warm_up() -> None:
    whole, real, table = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0))
    grid = GridArrays(whole, whole, real, real, table, real, whole, table, np.zeros(0, bool), whole, whole, whole, real)
    tests = Tests(table, table, table, table, whole, whole, real, whole, real)
    flows = flows_for(grid, tests)
    mend(grid, tests, flows, whole, whole, real, real, 0, 0, 0.0)
    trim(grid, tests, flows, whole, whole, whole)
    first_failed(grid, tests, flows, whole, whole)
