"""Simulated annealing over outage starts, compiled. Broken rules are allowed, at a price that adapts.

Annealing is from Kirkpatrick, Gelatt and Vecchi, "Optimization by Simulated Annealing" (1983). The moves and the
pricing are our own.
"""

from typing import NamedTuple

import numpy as np

from planning.runtime.compiled import inlined, jit
from planning.studies.maintenance.solve import kernel_priced

Array = np.ndarray
COST, MOVES, RESERVE, LEVEL = range(4)  # the first two are also the rows of `Blocks.measures`
WINDOW = 256  # moves between adjustments of the temperature and the price of a broken rule


class Blocks(NamedTuple):
    first: Array
    last: Array
    home: Array  # the planned start, or -1
    origin: Array  # where a start of 0 would stand in `measures`
    measures: Array  # measure, block and start: what it adds to the least
    typical: Array  # change in each measure
    begins: Array  # where each block's uses begin in the next three
    resources: Array
    offsets: Array
    amounts: Array
    units: Array  # a typical use of each resource


class Task(NamedTuple):
    goal: int
    limits: Array  # resource, period
    margin: Array
    budgets: Array  # by measure
    step: float  # by which a plan must beat the last


class State(NamedTuple):
    starts: Array
    room: Array
    reserve: Array
    spent: Array  # by measure


@inlined
def _excess(room: float, unit: float) -> float:
    # The fixed part keeps a tiny overrun from looking almost free.
    return 0.25 - room / unit if room < -1e-7 else 0.0


@inlined
def _place(blocks: Blocks, state: State, block: int, start: int, sign: float) -> tuple[float, float]:
    """Add (+1) or remove (-1) a block. Returns the change in broken rules, and in the sum of squared reserves."""
    broken = squares = 0.0
    for use in range(blocks.begins[block], blocks.begins[block + 1]):
        resource, period, amount = blocks.resources[use], start + blocks.offsets[use], sign * blocks.amounts[use]
        before = state.room[resource, period]
        state.room[resource, period] = before - amount
        broken += _excess(before - amount, blocks.units[resource]) - _excess(before, blocks.units[resource])
        if resource == 0:
            squares += amount * (amount - 2 * state.reserve[period])
            state.reserve[period] -= amount
    return broken, squares


@inlined
def _shift(blocks: Blocks, state: State, block: int, start: int) -> tuple[float, float]:
    out, back = _place(blocks, state, block, state.starts[block], -1.0), _place(blocks, state, block, start, 1.0)
    state.starts[block] = start
    return out[0] + back[0], out[1] + back[1]


@inlined
def _added(blocks: Blocks, state: State, measure: int, block: int, start: int) -> float:
    if block < 0:
        return 0.0
    origin = blocks.origin[block]
    return blocks.measures[measure, origin + start] - blocks.measures[measure, origin + state.starts[block]]


@inlined
def _overspent(blocks: Blocks, task: Task, measure: int, spent: float) -> float:
    over = spent - task.budgets[measure]
    return 0.25 + over / (4 * blocks.typical[measure]) if over > 0 else 0.0


@jit
def _all_broken(room: Array, units: Array) -> float:
    broken = 0.0
    for resource in range(room.shape[0]):
        for period in range(room.shape[1]):
            broken += _excess(room[resource, period], units[resource])
    return broken


@inlined
def _propose(blocks: Blocks, starts: Array) -> tuple[int, int, int, int]:
    """A block and its new start; and a second that trades places with it, or -1."""
    one, kind = np.random.randint(len(starts)), np.random.random()
    if kind < 0.25:
        if blocks.home[one] not in (-1, starts[one]) and kind < 0.1:
            return one, blocks.home[one], -1, 0
        return one, np.random.randint(blocks.first[one], blocks.last[one] + 1), -1, 0
    if kind < 0.5:
        return one, starts[one] + (1 if kind < 0.375 else -1) * (1 + (np.random.random() < 0.3)), -1, 0
    two = np.random.randint(len(starts))
    new_one, new_two = starts[two], starts[one]
    if kind < 0.75:  # outages of unlike length trade places only with a nudge
        new_one += np.random.randint(-2, 3)
        new_two += np.random.randint(-2, 3)
    return one, new_one, two if two != one and blocks.first[two] <= new_two <= blocks.last[two] else -1, new_two


@jit
def _begin(blocks: Blocks, task: Task, starts: Array) -> State:
    state = State(starts, task.limits.copy(), task.margin.copy(), np.zeros(2))
    for block in range(len(starts)):
        _place(blocks, state, block, starts[block], 1.0)
        for measure in range(2):
            state.spent[measure] += blocks.measures[measure, blocks.origin[block] + starts[block]]
    return state


@inlined
def _raise_floor(state: State, to_beat: float) -> None:
    for period in range(len(state.reserve)):
        state.room[0, period] = min(state.room[0, period], state.reserve[period] + to_beat)


@jit
def anneal(
    blocks: Blocks, task: Task, starts: Array, best: Array, to_beat: float, price: float, cooling: tuple
) -> tuple[float, float]:
    """Cool, changing `starts`. A plan whose loss is at most `to_beat` is copied to `best`.

    Returns the new loss to beat, and the price of a broken rule, which goes on from call to call. For the reserve goal,
    the reserve to beat is itself a rule, raised whenever it is met.
    """
    hot, cold, moves, seed = cooling
    np.random.seed(seed)
    state, goal = _begin(blocks, task, starts), task.goal
    if goal == RESERVE and to_beat < np.inf:
        _raise_floor(state, to_beat)
    squares, broken, sound_moves, heat = (state.reserve**2).sum(), _all_broken(state.room, blocks.units), 0, hot
    # Evening out the reserve leads towards more of it, unless that spends a budget.
    evening = (goal == LEVEL or (goal == RESERVE and task.budgets.min() == np.inf)) / (2 * blocks.units[0] ** 2)
    dearest, over = 4.0 if goal == RESERVE else 300.0, 0.0
    for measure in range(2):
        over += _overspent(blocks, task, measure, state.spent[measure])
    for move in range(moves):
        if move % WINDOW == 0 and move:
            heat = hot * (cold / hot) ** (move / moves)
            price = min(price * 1.01, dearest) if sound_moves < 0.75 * WINDOW else max(price / 1.005, 0.05)
            sound_moves = 0
        one, new_one, two, new_two = _propose(blocks, starts)
        old_one, old_two = starts[one], starts[two]
        if new_one != old_one and blocks.first[one] <= new_one <= blocks.last[one]:
            cost = _added(blocks, state, COST, one, new_one) + _added(blocks, state, COST, two, new_two)
            moved = _added(blocks, state, MOVES, one, new_one) + _added(blocks, state, MOVES, two, new_two)
            new_over = _overspent(blocks, task, COST, state.spent[COST] + cost)
            new_over += _overspent(blocks, task, MOVES, state.spent[MOVES] + moved)
            worse = cost / blocks.typical[COST] if goal == COST else moved if goal == MOVES else 0.0
            allowed = -heat * np.log(np.random.random() + 1e-300) - worse - price * (new_over - over)
            if evening or -price * broken <= allowed:
                more_broken, more_squares = _shift(blocks, state, one, new_one)
                if two >= 0:
                    change = _shift(blocks, state, two, new_two)
                    more_broken, more_squares = more_broken + change[0], more_squares + change[1]
                if evening * more_squares + price * more_broken <= allowed:
                    squares, broken, over = squares + more_squares, broken + more_broken, new_over
                    state.spent[COST] += cost
                    state.spent[MOVES] += moved
                else:
                    _shift(blocks, state, one, old_one)
                    if two >= 0:
                        _shift(blocks, state, two, old_two)
        if broken < 0.1 and over == 0:
            broken, sound_moves = 0.0, sound_moves + 1
            loss = squares if goal == LEVEL else -state.reserve.min() if goal == RESERVE else state.spent[goal]
            if loss <= to_beat:
                to_beat = loss - task.step
                for block in range(len(starts)):
                    best[block] = starts[block]
                if goal == RESERVE:
                    _raise_floor(state, to_beat)
                    broken = _all_broken(state.room, blocks.units)
    return to_beat, price


def warm_up() -> None:
    kernel_priced.anneal_once()
    whole, real = np.zeros(1, np.int64), np.ones(1)
    blocks = Blocks(
        whole, whole, whole, whole, np.zeros((2, 1)), np.ones(2), np.array([0, 1]), whole, whole, real, real
    )
    task = Task(COST, np.ones((1, 1)), real, np.ones(2), 1.0)
    anneal(blocks, task, whole.copy(), whole.copy(), np.inf, 1.0, (1.0, 1.0, 1, 0))
