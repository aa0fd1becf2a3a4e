"""The compiled search's entry point for warming up, and the paper's tabu step.

The paper is Chun, Kim, Hwang, Mun and Park, "Thermal Unit Commitment using Tabu Search".
"""

import numpy as np

from planning.runtime.compiled import hot, inlined
from planning.studies.commitment.solve.kernels import kernel_anneal, kernel_prices
from planning.studies.commitment.solve.kernels.kernel_anneal import Chain
from planning.studies.commitment.solve.kernels.kernel_state import (
    Array,
    ScheduleState,
    System,
    Units,
    adopt,
    hour_cost,
    settle,
    stretch,
    switching_cost,
)


@inlined
def _flip(
    units: Units, system: System, state: ScheduleState, chain: Chain, unit: int, hour: int, repair: bool
) -> float:
    """What flipping a unit-hour would cost; infinite if not allowed. The flip is left in the chain's first row."""
    for at in range(len(state.place)):
        chain.rows[0, at] = state.on[unit, at]
    value, first, last = 1 - state.on[unit, hour], hour, hour
    if repair:
        first, last = stretch(units, unit, chain.rows, 0, hour, hour, value, False)
    chain.rows[0, hour], chain.flipped[0], chain.signs[0] = value, unit, 2 * value - 1
    change = switching_cost(units, unit, chain.rows, 0) - state.switching_cost[unit]
    for at in range(first, last + 1):
        if change < np.inf and state.on[unit, at] != value:
            change += hour_cost(system, state, at, chain.flipped, chain.signs, 1)[0] - state.hour_cost[at]
    return change if change < system.fine / 2 else np.inf


@hot
def tabu_step(
    units: Units,
    system: System,
    state: ScheduleState,
    chain: Chain,
    flipped_at: Array,
    flips: int,
    size: int,
    large: bool,
    cost: float,
    best: float,
) -> tuple[float, int]:
    """One iteration. Returns the new cost, and the count of flips made so far.

    The small neighbourhood makes the best flip of all. The large one makes each hour's best flip if it is a gain, and
    the least bad of all if none is. One of the last `size` flips may be undone only for a new best plan.
    """
    least, least_unit, least_hour, gained = np.inf, -1, -1, False
    for hour in range(len(state.place) + 1):
        ended = hour == len(state.place)
        for unit in range(0 if ended else len(state.on)):
            change = _flip(units, system, state, chain, unit, hour, large)
            if change < least and (flips - flipped_at[unit, hour] >= size or cost + change < best - 1e-9 * abs(best)):
                least, least_unit, least_hour = change, unit, hour
        if (large and least < -1e-9) or (ended and not gained and least < np.inf):
            _flip(units, system, state, chain, least_unit, least_hour, large)
            flips += 1
            for at in range(len(state.place)):
                if chain.rows[0, at] != state.on[least_unit, at]:
                    flipped_at[least_unit, at] = flips
            cost += adopt(units, system, state, least_unit, chain.rows, 0)
            least, gained = np.inf, True
    return cost, flips


def warm_up() -> None:
    real, whole, grid, on = np.ones(1), np.ones(1, np.int64), np.ones((1, 2)), np.ones((1, 1), np.int8)
    units = Units(real, real, whole, whole, whole, np.zeros(1, bool), real, grid, grid, whole)
    system = System(np.ones(2), grid, grid, real, real, np.ones((1, 3)), 1.0)
    state = ScheduleState(on, grid.copy(), grid.copy(), real.copy(), whole * 0, real.copy(), real.copy())
    chain, fuel, prices, table = (
        kernel_anneal.new_chain(1, 0),
        np.ones((1, 3)),
        np.ones((2, 1)),
        np.zeros((1, 1), np.int64),
    )
    settle(units, system, state)
    adopt(units, system, state, 0, on, 0)
    tabu_step(units, system, state, chain, table.copy(), 0, 1, False, 0.0, 0.0)
    kernel_prices.descend(units, system, state, whole * 0)
    kernel_prices.relax(units, fuel, prices, prices, on.copy(), prices.copy())
    kernel_prices.regrets(units, fuel, prices, np.ones((1, 1)), 0, 1.0)
    kernel_anneal.anneal(units, system, state, chain, table, whole * 0, prices, 0.0, on.copy(), 0.0, 1.0, 0)
