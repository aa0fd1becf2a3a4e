"""Compiled: the risk and cost of one week, on a grid that is exact for a small fleet and coarse for a large one.

It is the capacity outage probability table, as in Billinton and Allan, "Reliability Evaluation of Power Systems" (2nd
edition, 1996). The grid is our own.
"""

from typing import NamedTuple

import numpy as np

from planning.runtime.compiled import inlined, jit, reordered

Array = np.ndarray
NEGLIGIBLE = 1e-11


class RiskTables(NamedTuple):
    """Capacities are in grid steps. The tables run from `top` steps of available capacity downwards."""

    size: Array  # by unit, as are the next five
    rate: Array
    derating: Array  # what it loses when derated
    derated_rate: Array
    price: Array
    merit: Array  # the units, cheapest first
    unserved: Array  # week of the horizon, steps below the top: MWh, with the stores' charging
    energy_lost: Array  # likewise, without it
    days_lost: Array  # likewise: daily peaks
    top: float
    outage_cost: float


@jit
def tabulate(loads: Array, chances: Array, top: float, step: float, blur: float, row: Array) -> None:
    """With `blur` 0, the energy above each capacity; else the count of loads above it, each spread over `blur`."""
    for index in range(len(loads)):
        edge = top - loads[index] / step
        chance = chances[index]
        first = max(0, int(np.floor(edge - blur / 2)))
        for cell in range(first, min(len(row), first + 3) if loads[index] > 0 else 0):
            now = cell - edge
            before = cell - 1 - edge if cell else -np.inf
            if blur:
                row[cell] += chance * (min(1, max(0, now / blur + 0.5)) - min(1, max(0, before / blur + 0.5)))
            else:  # second differences, which the two running sums below turn into a ramp
                row[cell] += chance * step * (max(0, now) - 2 * max(0, before) + (max(0, now - 2) if cell > 1 else 0))
    for _ in range(1 if blur else 2):
        for cell in range(1, len(row)):
            row[cell] += row[cell - 1]


@reordered
def expected(table: Array, week: int, chance: Array, length: int, place: float) -> float:
    """The table's mean over the failures, where `place` is the row's cell with none."""
    first = int(np.floor(place + 1e-6))
    share = place - first
    row = table[week, first:]
    low = high = 0.0
    for lost in range(min(length, len(row) - 1)):
        low += chance[lost] * row[lost]
        high += chance[lost] * row[lost + 1]
    return low + share * (high - low)


@reordered
def convolve(
    before: Array, after: Array, length: int, size: float, rate: float, derating: float, derated_rate: float
) -> int:
    """Add a unit to a distribution of failed capacity. Returns the new length."""
    grown = min(length + int(size + 1e-6) + 1, len(after))
    whole = 1 - rate - derated_rate
    for lost in range(length):
        after[lost] = before[lost] * whole
    for lost in range(length, grown):
        after[lost] = 0.0
    for state in range(2 if derated_rate else 1):
        loss, chance = (derating, derated_rate) if state else (size, rate)
        cells = int(loss + 1e-6)
        share = loss - cells
        for extra in range(2 if share > 1e-6 else 1):
            shifted = after[cells + extra : grown]
            weight = chance * (share if extra else 1 - share)
            for lost in range(min(length, len(shifted))):
                shifted[lost] += weight * before[lost]
    while grown > 1 and after[grown - 1] < NEGLIGIBLE * 1e-2:
        grown -= 1
    return grown


@inlined
def _shared(loss: float, rate: float) -> tuple[int, float, float]:
    """A loss between two cells: the lower one, and the chance of each."""
    cells = int(loss + 1e-6)
    return cells, rate * (1 - (loss - cells)), rate * (loss - cells)


@inlined
def _shifted(chance: Array, lost: int, cells: int, near: float, far: float) -> float:
    """What a loss has moved into this cell from lower ones."""
    # Unsigned places spare the test for a negative one.
    if lost > cells:
        below = far * chance[np.uint64(lost - cells - 1)]
        return below + near * chance[np.uint64(lost - cells)] if cells else below
    return near * chance[0] if cells and lost == cells else 0.0


@inlined
def deconvolve(
    before: Array, after: Array, length: int, size: float, rate: float, derating: float, derated_rate: float
) -> None:
    """Take a unit out of a distribution. Errors die away as long as its two rates add up to less than a half."""
    cells, near, far = _shared(size, rate)
    part, part_near, part_far = _shared(derating, derated_rate)
    scale = 1 / (1 - rate - derated_rate + (near if cells == 0 else 0.0) + (part_near if part == 0 else 0.0))
    if not derated_rate:  # most units: levelling spends its time here, and the second state would slow it by a fifth
        for lost in range(length):
            after[lost] = (before[lost] - _shifted(after, lost, cells, near, far)) * scale
        return
    for lost in range(length):
        failed, derated = _shifted(after, lost, cells, near, far), _shifted(after, lost, part, part_near, part_far)
        after[lost] = (before[lost] - failed - derated) * scale


@reordered
def week_figures(
    tables: RiskTables, week: int, running: Array, work: Array, costed: bool
) -> tuple[float, float, int, float]:
    """Cost and days lost with these units running; and the length and capacity of their failures, left in `work[0]`."""
    work[0, 0] = 1.0
    length = 1
    capacity = 0.0
    cost = 0.0
    price = 0.0
    side = 0
    for unit in tables.merit:
        if running[unit]:
            # Energy still unserved at each step of the merit order is bought at that step's rise in price.
            if costed and tables.price[unit] != price:
                unserved = expected(tables.unserved, week, work[side], length, tables.top - capacity)
                cost = cost + (tables.price[unit] - price) * unserved
                price = tables.price[unit]
            length = convolve(
                work[side],
                work[1 - side],
                length,
                tables.size[unit],
                tables.rate[unit],
                tables.derating[unit],
                tables.derated_rate[unit],
            )
            capacity = capacity + tables.size[unit]
            side = 1 - side
    if side:
        for lost in range(length):
            work[0, lost] = work[1, lost]
    cost -= price * expected(tables.unserved, week, work[0], length, tables.top - capacity)
    cost += tables.outage_cost * expected(tables.energy_lost, week, work[0], length, tables.top - capacity)
    return cost, expected(tables.days_lost, week, work[0], length, tables.top - capacity), length, capacity
