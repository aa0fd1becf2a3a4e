"""The rivals of tabu search in the paper's tables 5 and 10: Lagrangian relaxation and a genetic algorithm.

The paper is Chun, Kim, Hwang, Mun and Park, "Thermal Unit Commitment using Tabu Search". It gives only its rivals'
costs, so these are plain forms of our own. The first is after Muckstadt and Koenig, "An Application of Lagrangian
Relaxation to Scheduling in Power-Generation Systems" (1977). The second is after Kazarlis, Bakirtzis and Petridis,
"A Genetic Algorithm Solution to the Unit Commitment Problem" (1996).

Like the tabu search, both start from the priority list, cost their plans by the same kernel, and never read the clock.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from planning.studies.commitment.solve.heuristics.search_data import SearchData
from planning.studies.commitment.solve.heuristics.tabu import Step, tabu_search
from planning.studies.commitment.solve.kernels import kernel_prices

#: The most that a step of the prices aims to gain, as a share of the cost. A broken plan's cost is no guide.
WIDEST_GAP = 0.05
PATIENCE, SHORTER = 10, 0.7  # after so many iterations with no better bound, steps shrink by this factor
POPULATION, ELITE = 30, 2  # plans in a generation, and the best of them that pass on unchanged


def lagrangian_search(data: SearchData, start: np.ndarray, settings: Mapping[str, Any]) -> Iterator[Step]:
    """Each unit plans alone, at hourly prices of energy and capacity. A price rises where the units offer too little.

    What they offer seldom keeps the reserve, so the priority list tops it up to a plan.
    """
    fleet = data.fleet
    needs = np.array([fleet.load_mw, data.needed_mw])
    prices = np.array([np.nan_to_num(fleet.dispatch(start).price), np.zeros(fleet.hours)])
    offered = start.copy()
    shortfall = np.zeros_like(needs)
    best = data.state(start)[1]
    bound = -np.inf
    stride = 1.0
    stalled = 0
    yield Step(0, best, best, False, start)
    for iteration in range(1, settings["iterations"] + 1):
        value = kernel_prices.relax(data.units, data.fuel, needs, prices, offered, shortfall)
        plan = fleet.topped_up(offered, data.needed_mw)
        cost = data.state(plan)[1]
        gained = cost < best - 1e-9 * abs(best)
        best = cost if gained else best
        yield Step(iteration, cost, best, False, plan if gained else None)
        stalled = 0 if value > bound else stalled + 1
        bound = max(bound, value)
        if stalled == PATIENCE:
            stride *= SHORTER
            stalled = 0
        shortfall[1, (prices[1] <= 0) & (shortfall[1] < 0)] = 0
        gap = np.clip(best - value, 0, WIDEST_GAP * abs(best))
        prices += stride * gap / ((shortfall**2).sum() + fleet.tiny_mw) * shortfall
        prices[1] = prices[1].clip(0)


def genetic_search(data: SearchData, start: np.ndarray, settings: Mapping[str, Any]) -> Iterator[Step]:
    """An iteration is a generation: parents win tournaments of two, and their children are mutated and repaired."""
    random = np.random.default_rng(settings["seed"])
    best = data.state(start)[1]
    plans = start[None].repeat(POPULATION, axis=0)
    costs = np.full(POPULATION, best)
    yield Step(0, best, best, False, start)
    for iteration in range(1, settings["iterations"] + 1):
        # The plans are kept cheapest first, so the lower place wins.
        mothers, fathers = plans[random.integers(POPULATION, size=(2, 2, POPULATION - ELITE)).min(axis=0)]
        children = data.fleet.topped_up(_mutated(_crossed(mothers, fathers, random), random), data.needed_mw)
        known = {plan.tobytes(): cost for plan, cost in zip(plans, costs)}
        found = [known.get(child.tobytes()) or data.state(child)[1] for child in children]
        plans = np.concatenate([plans[:ELITE], children])
        costs = np.concatenate([costs[:ELITE], found])
        order = np.argsort(costs, kind="stable")
        plans, costs = plans[order], costs[order]
        gained = costs[0] < best - 1e-9 * abs(best)
        best = float(costs[0]) if gained else best
        yield Step(iteration, float(np.median(costs)), best, False, plans[0].copy() if gained else None)


def _windows(count: int, hours: int, random: np.random.Generator) -> np.ndarray:
    """By plan and hour: whether the hour lies in a run drawn at random. Short runs are the likelier."""
    length = np.ceil((2 * hours) ** random.random((count, 1)) - 0.5).astype(int)
    first = random.integers(1 - length, hours)
    return (first <= np.arange(hours)) & (np.arange(hours) < first + length)


def _crossed(mothers: np.ndarray, fathers: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Each child has a run of hours from its father, and the rest from its mother."""
    count, _, hours = mothers.shape
    return np.where(_windows(count, hours, random)[:, None], fathers, mothers)


def _mutated(plans: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """For a run of hours, one unit of each plan is switched off. In half of the plans, one is also switched on."""
    count, units, hours = plans.shape
    windows = _windows(count, hours, random)
    each = np.arange(count)
    stopped, started = random.integers(units, size=(2, count))
    plans[each, stopped] &= ~windows
    plans[each, started] |= windows & (random.random((count, 1)) < 0.5)
    return plans


SEARCHES = {"tabu": tabu_search, "lagrangian": lagrangian_search, "genetic": genetic_search}
