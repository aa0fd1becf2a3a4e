"""Annealing at the relaxation's shadow prices, compiled.

Any plan's cost is the relaxation's, plus its starts' reduced costs, plus the worth of the room that it leaves unused.
Moves are judged by that sum, which is level where the cost itself is steep. Each cell has its own price for being
overdrawn, which rises while it is, as in Morris, "The Breakout Method for Escaping from Local Minima" (1993).
"""

from typing import NamedTuple

import numpy as np

from planning.runtime.compiled import hot, inlined

Array = np.ndarray
WINDOW = 8192  # moves between adjustments of the temperature and the penalties
RISE, FALL, PAIRED = 1.1, 0.995, 0.7


class Columns(NamedTuple):
    first: Array  # by block, as are the next three
    last: Array
    origin: Array
    begins: Array  # where its uses begin in the next two
    cells: Array  # at a start of 0
    amounts: Array
    cost: Array  # by column
    reduced: Array
    listed_blocks: Array  # the shortlist of starts that a move is drawn from
    listed_starts: Array


class Cells(NamedTuple):
    room: Array
    price: Array
    penalty: Array
    least_penalty: Array


@inlined
def _random(seed: Array) -> float:
    """Marsaglia's xorshift: numba's own generator would take a third of the time."""
    bits = seed[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    seed[0] = bits = bits ^ (bits << np.uint64(17))
    return (bits >> np.uint64(11)) * 2.0**-53


@inlined
def _shift(columns: Columns, cells: Cells, block: int, old: int, new: int) -> tuple[float, int]:
    """The change in unused worth and penalties, and in the number of overdrawn cells."""
    change, overdrawn = 0.0, 0
    for start, sign in ((old, 1.0), (new, -1.0)):
        for use in range(columns.begins[block], columns.begins[block + 1]):
            cell, amount = columns.cells[use] + start, sign * columns.amounts[use]
            before = cells.room[cell]
            after = cells.room[cell] = before + amount
            change += cells.price[cell] * amount + cells.penalty[cell] * (min(before, 0.0) - min(after, 0.0))
            overdrawn += (after < 0) - (before < 0)
    return change, overdrawn


@inlined
def _partner(starts: Array, one: int, place: int, seed: Array) -> int:
    for _ in range(30):
        two = int(_random(seed) * len(starts))
        if two != one and abs(starts[two] - place) <= 1:
            return two
    return -1


@hot
def anneal(
    columns: Columns, cells: Cells, starts: Array, best: Array, to_beat: float, seed: Array, cooling: tuple
) -> float:
    """Cool, changing `starts` and `cells`. A sound plan that costs under `to_beat` goes to `best`; returns its cost."""
    first_heat, last_heat, moves = cooling
    cost, overdrawn, heat = 0.0, 0, first_heat
    for block in range(len(starts)):
        cost += columns.cost[columns.origin[block] + starts[block]]
    for move in range(moves):
        if move % WINDOW == 0:
            heat, overdrawn = first_heat * (last_heat / first_heat) ** (move / moves), 0
            for cell in range(len(cells.room)):
                least = cells.least_penalty[cell]
                overdrawn += cells.room[cell] < 0
                factor = RISE if cells.room[cell] < 0 else FALL
                cells.penalty[cell] = min(max(cells.penalty[cell] * factor, least), 1e6 * least)
        drawn = int(_random(seed) * len(columns.listed_blocks))
        one, new_one = columns.listed_blocks[drawn], columns.listed_starts[drawn]
        old_one, two, old_two, new_two = starts[one], one, 0, 0
        if new_one == old_one:
            continue
        at = columns.origin[one]
        worse, dearer = (
            columns.reduced[at + new_one] - columns.reduced[at + old_one],
            columns.cost[at + new_one] - columns.cost[at + old_one],
        )
        if _random(seed) < PAIRED:
            two = _partner(starts, one, new_one, seed)
            old_two = starts[two]
            new_two = old_one + (old_two - new_one if _random(seed) < 0.6 else int(3 * _random(seed)) - 1)
            if two < 0 or not columns.first[two] <= new_two <= columns.last[two]:
                continue
            at = columns.origin[two]
            worse += columns.reduced[at + new_two] - columns.reduced[at + old_two]
            dearer += columns.cost[at + new_two] - columns.cost[at + old_two]
        allowed = -heat * np.log(_random(seed) + 1e-300)
        if worse > allowed + 8 * heat:
            continue
        change, more = _shift(columns, cells, one, old_one, new_one)
        if two != one:
            second = _shift(columns, cells, two, old_two, new_two)
            change, more = change + second[0], more + second[1]
        if worse + change > allowed:
            _shift(columns, cells, one, new_one, old_one)
            if two != one:
                _shift(columns, cells, two, new_two, old_two)
            continue
        starts[one], cost, overdrawn = new_one, cost + dearer, overdrawn + more
        if two != one:
            starts[two] = new_two
        if overdrawn == 0 and cost < to_beat:
            to_beat = cost
            for block in range(len(starts)):
                best[block] = starts[block]
    return to_beat


def anneal_once() -> None:
    whole, real = np.zeros(1, np.int64), np.ones(1)
    columns = Columns(whole, whole, whole, np.array([0, 1]), whole, real, real, real, whole, whole)
    cells = Cells(real.copy(), real, real.copy(), real)
    anneal(columns, cells, whole.copy(), whole.copy(), np.inf, np.ones(1, np.uint64), (1.0, 1.0, 1))
