"""Compiled: the capacity outage probability table of a very large fleet, and each unit's expected energy."""

import numpy as np

from planning.runtime.compiled import jit, reordered

Array = np.ndarray


@jit
def unserved_by_capacity(loads_mw: Array, chances: Array, step: float, top: int, cells: int) -> Array:
    """The expected energy that is lacking with `top` steps of capacity, one step fewer, and so on."""
    count, lacking = np.zeros(cells), np.zeros(cells)  # of the loads that first exceed the capacity at each cell
    for index in range(len(loads_mw)):
        cell = max(0, int(np.floor(top - loads_mw[index] / step)) + 1)
        count[cell] += chances[index]
        lacking[cell] += chances[index] * (loads_mw[index] - (top - cell) * step)
    above = count[0]
    for cell in range(1, cells):
        lacking[cell] += lacking[cell - 1] + above * step
        above += count[cell]
    return lacking


@reordered
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@reordered
def _mix(out: Array, first: Array, first_weight: float, second: Array, second_weight: float) -> None:
    for index in range(len(out)):
        out[index] = first_weight * first[index] + second_weight * second[index]


@reordered
def _add(out: Array, chance: Array, weight: float) -> None:
    for index in range(len(chance)):
        out[index] += weight * chance[index]


@jit
def load_in_turn(machines: Array, lacking: Array, top: int, negligible: float) -> tuple[Array, Array, float]:
    """The energy still unserved before the first unit and after each; the chance of each failed capacity; the capacity.

    A row of `machines` is a unit's capacity, rate, derated output and derated rate, with power in steps. It stops
    once every state meets every load: further units would produce nothing, and the risk would stay 0.
    """
    margin = int(machines[:, 0].max()) + 2 if len(machines) else 0  # of zeros, from which a loss shifts nothing in
    before, after = np.zeros(len(lacking) + 2 * margin), np.zeros(len(lacking) + 2 * margin)
    before[margin] = 1.0
    length = 1
    capacity = 0.0
    unserved = np.zeros(len(machines) + 1)
    unserved[0] = lacking[top]
    for unit in range(len(machines)):
        size, rate, derated, derated_rate = machines[unit, 0], machines[unit, 1], machines[unit, 2], machines[unit, 3]
        cells, share = _cell_and_share(size)
        grown = length + cells + (share > 0)
        old, new = before[margin : margin + length], after[margin : margin + grown]
        before[margin + length : margin + grown] = 0.0
        _mix(new, before[margin:], abs(1 - rate - derated_rate), before[margin - cells :], rate * (1 - share))
        if share:
            _add(new[cells + 1 :], old, rate * share)
        if derated_rate:
            cells, share = _cell_and_share(size - derated)
            _add(new[cells:], old, derated_rate * (1 - share))
            if share:
                _add(new[cells + 1 :], old, derated_rate * share)
        length = grown
        dropped = new[grown - 1]
        while length > 1 and dropped < negligible:
            length -= 1
            dropped += new[length - 1]
        capacity += size
        cells, share = _cell_and_share(capacity)
        before, after = after, before
        if lacking[top - cells + length - 1] == 0:
            break
        unserved[unit + 1] = (1 - share) * _dot(new[:length], lacking[top - cells :])
        if share:
            unserved[unit + 1] += share * _dot(new[:length], lacking[top - cells - 1 :])
    return unserved, before[margin : margin + length].copy(), capacity


@jit
def _cell_and_share(steps: float) -> tuple[int, float]:
    cell = int(steps + 1e-6)
    return cell, steps - cell if steps - cell > 1e-6 else 0.0


def warm_up() -> None:
    load_in_turn(np.zeros((1, 4)), unserved_by_capacity(np.ones(1), np.ones(1), 1.0, 2, 6), 2, 0.0)
