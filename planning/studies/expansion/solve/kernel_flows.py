"""Compiled: the least load that a plan must shed in one snapshot, with one outage.

Angles come from the inverse of the susceptance matrix, which one circuit more or less changes by rank one. Few limits
bind, so a dual simplex keeps a tableau of those alone, and starts from the ones that bound last time. Variables are
numbered: the sources, the angle across each corridor, and the angle at each node. An island balances when the angle at
its root is 0. Every variable has two bounds, so any basis is dual feasible.
"""

import numpy as np

from planning.runtime.compiled import inlined, inner
from planning.studies.expansion.solve.search_data import SPOILT, Flows, GridArrays, Tests

HOPELESS = 1e3  # the cost of a trial that no shedding can save
TOLERANCE, PIVOT = 1e-9, 1e-7
FRESH_FOR = 20  # updates for each corridor, before rounding errors are cleared
LOW, HIGH, VALUE, REDUCED, ROW, RATIO, FACTOR, INJECTED, SPARE = range(9)
SLOT, BASIC, PLACE = range(3)


@inner
def _tie(flows: Flows, one: int, two: int, susceptance: float) -> None:
    matrix = flows.reactance
    column = flows.reals[SPARE]
    for node in range(len(matrix)):
        column[node] = matrix[one, node] - matrix[two, node]
    scale = susceptance / (1 + susceptance * (column[one] - column[two]))
    if not abs(scale) * PIVOT < abs(susceptance):  # resonance
        flows.updates[0] = SPOILT
    for node in range(len(matrix)):
        factor = scale * column[node]
        row = matrix[node]
        if factor != 0:
            for other in range(len(row)):
                row[other] -= factor * column[other]


@inner
def _switch(grid: GridArrays, flows: Flows, corridor: int, circuits: int) -> None:
    matrix = flows.reactance
    root = flows.root
    one = grid.one[corridor]
    two = grid.two[corridor]
    change = (circuits - flows.held[corridor]) * grid.susceptance[corridor]
    ground = len(root) - 1
    at_one = matrix[one, one] - matrix[two, one]
    at_two = matrix[one, two] - matrix[two, two]
    kept, lost = root[one], root[two]
    if circuits == 0 and abs(1 + change * (at_one - at_two)) < PIVOT:  # the last tie to what lies beyond
        beyond = one if abs(at_one) > abs(at_two) else two
        for node in range(ground):
            if abs(change * (matrix[one, node] - matrix[two, node])) > 0.5:
                root[node] = beyond
        _tie(flows, beyond, ground, 1.0)
    _tie(flows, one, two, change)
    if kept != lost:
        _tie(flows, lost, ground, -1.0)
        for node in range(ground):
            if root[node] == lost:
                root[node] = kept
    flows.held[corridor] = circuits
    flows.updates[0] += 1


@inner
def _set_up(grid: GridArrays, tests: Tests, flows: Flows, plan: np.ndarray, trial: int) -> None:
    """The network in service, each variable's bounds, and what enters each node with every source at 0."""
    sources, corridors, ground = len(grid.tail), len(grid.one), len(grid.idle)
    low, high, injected = flows.reals[LOW], flows.reals[HIGH], flows.reals[INJECTED]
    condition = tests.condition[trial]
    out = tests.out[trial]
    if flows.updates[0] > FRESH_FOR * corridors:
        flows.updates[0] = 0
        for node in range(ground + 1):
            flows.root[node] = node
            for other in range(ground + 1):
                flows.reactance[node, other] = node == other and node < ground
        for corridor in range(corridors):
            flows.held[corridor] = 0
    for node in range(ground):
        injected[node] = -tests.demand[condition, node]
    for corridor in range(corridors):
        circuits = (grid.standing[corridor] + plan[corridor] - (corridor == out)) * (grid.susceptance[corridor] != 0)
        if circuits != flows.held[corridor]:
            _switch(grid, flows, corridor, circuits)
        low[sources + corridor] = grid.angles[corridor, 0] if circuits else -np.inf
        high[sources + corridor] = grid.angles[corridor, 1] if circuits else np.inf
        if grid.shift[corridor] != 0:
            pushed = circuits * grid.susceptance[corridor] * grid.shift[corridor]
            injected[grid.one[corridor]] += pushed
            injected[grid.two[corridor]] -= pushed
    for node in range(ground):
        reach = 0.0 if flows.root[node] == node else np.inf
        low[sources + corridors + node] = -reach
        high[sources + corridors + node] = reach
    for source in range(sources):
        owner = grid.owner[source]
        count = 1 if owner < 0 else grid.standing[owner] + plan[owner] - (owner == out)
        low[source] = count * tests.least[condition, source]
        high[source] = count * tests.most[condition, source]
        flows.reals[VALUE, source] = 0.0
        flows.whole[SLOT, source] = source
        flows.whole[PLACE, source] = source
        flows.reals[REDUCED, source] = tests.cost[condition, source] + grid.jitter[source]
    for node in range(ground + 1):
        flows.angle[node] = 0.0


@inlined
def _ends(grid: GridArrays, limit: int) -> tuple[int, int]:
    index = limit - len(grid.tail)
    return (grid.one[index], grid.two[index]) if index < len(grid.one) else (index - len(grid.one), len(grid.idle))


@inner
def _express(grid: GridArrays, flows: Flows, variable: int, size: int) -> None:
    """How a basic variable moves with the variable in each slot."""
    row = flows.reals[ROW]
    factor = flows.reals[FACTOR]
    sources = len(grid.tail)
    if variable < sources:
        for slot in range(sources):
            row[slot] = flows.tableau[-1 - flows.whole[PLACE, variable], slot]
        return
    one, two = _ends(grid, variable)
    for node in range(len(flows.angle)):
        factor[node] = flows.reactance[one, node] - flows.reactance[two, node]
    for slot in range(sources):
        source = flows.whole[SLOT, slot]
        row[slot] = factor[grid.head[source]] - factor[grid.tail[source]] if source < sources else 0.0
    for place in range(size):
        source = flows.whole[BASIC, place]
        other = flows.tableau[place]
        by = factor[grid.head[source]] - factor[grid.tail[source]]
        for slot in range(sources):
            row[slot] += by * other[slot]


@inner
def _pivot(flows: Flows, leaving: int, slot: int, size: int) -> int:
    """Swap the variable just expressed with that in a slot. Returns how many sources are then basic."""
    row = flows.reals[ROW]
    tableau = flows.tableau
    sources = flows.tableau.shape[1]
    basic = flows.whole[BASIC]
    places = flows.whole[PLACE]
    entering = flows.whole[SLOT, slot]
    scale = 1 / row[slot]
    row[slot] = -1.0
    for other in range(sources):
        row[other] *= -scale
    if leaving < sources:
        size = size - 1
        place = -1 - places[leaving]
        for other in range(sources):
            tableau[place, other] = tableau[size, other]
        basic[place] = basic[size]
        places[basic[size]] = -1 - place
        places[leaving] = slot
    for place in range(size + 1):
        changed = tableau[place] if place < size else flows.reals[REDUCED]
        by = changed[slot]
        changed[slot] = 0.0
        if by != 0:
            for other in range(sources):
                changed[other] += by * row[other]
    flows.whole[SLOT, slot] = leaving
    if entering < sources:
        for other in range(sources):
            tableau[size, other] = row[other]
        basic[size] = entering
        places[entering] = -1 - size
        size += 1
    return size


@inlined
def _move(grid: GridArrays, flows: Flows, source: int, by: float) -> None:
    flows.reals[VALUE, source] += by
    flows.reals[INJECTED, grid.head[source]] += by
    flows.reals[INJECTED, grid.tail[source]] -= by


@inner
def _spread(flows: Flows) -> None:
    angle = flows.angle
    injected = flows.reals[INJECTED]
    for node in range(len(angle) - 1):
        power = injected[node]
        row = flows.reactance[node]
        injected[node] = 0.0
        if power != 0:
            for other in range(len(angle)):
                angle[other] += power * row[other]


@inner
def _settle(grid: GridArrays, flows: Flows, size: int) -> None:
    """Put each variable in a slot at its cheaper bound, and let the rest follow: the sources first, then the limits."""
    reals = flows.reals
    sources = len(grid.tail)
    for slot in range(sources):
        source = flows.whole[SLOT, slot]
        if source < sources:
            by = reals[LOW if reals[REDUCED, slot] > 0 else HIGH, source] - reals[VALUE, source]
            if by != 0:
                _move(grid, flows, source, by)
    _spread(flows)
    for slot in range(sources):
        limit = flows.whole[SLOT, slot]
        if limit >= sources:
            one, two = _ends(grid, limit)
            by = reals[LOW if reals[REDUCED, slot] > 0 else HIGH, limit] - flows.angle[one] + flows.angle[two]
            for place in range(size):
                _move(grid, flows, flows.whole[BASIC, place], by * flows.tableau[place, slot])
    _spread(flows)


@inner
def _worst(grid: GridArrays, flows: Flows, size: int) -> tuple[int, float]:
    """The variable furthest outside its bounds, and the change that would bring it back."""
    low = flows.reals[LOW]
    high = flows.reals[HIGH]
    sources = len(grid.tail)
    corridors = len(grid.one)
    worst = -1
    furthest = TOLERANCE
    change = 0.0
    for index in range(size + corridors + len(grid.idle)):
        variable = index - size + sources
        weight = 1.0
        if index < size:
            variable = flows.whole[BASIC, index]
            value = flows.reals[VALUE, variable]
        elif index < size + corridors:
            value = flows.angle[grid.one[index - size]] - flows.angle[grid.two[index - size]]
            weight = abs(grid.susceptance[index - size])
        else:
            value = flows.angle[index - size - corridors]
        beyond = max(low[variable] - value, value - high[variable])
        if beyond * weight > furthest:
            worst = variable
            furthest = beyond * weight
            change = beyond if value < low[variable] else -beyond
    return worst, change


@inner
def _entering(flows: Flows, change: float) -> int:
    """The slot at which the change is made up, each cheaper one having gone to its other bound. -1 if it cannot be."""
    reals = flows.reals
    ratio = flows.reals[RATIO]
    sources = flows.tableau.shape[1]
    count = 0
    left = abs(change)
    for slot in range(sources):
        rate, reduced = reals[ROW, slot], reals[REDUCED, slot]
        if abs(rate) > PIVOT and (rate * change > 0) == (reduced > 0):
            ratio[count] = abs(reduced / rate)
            reals[SPARE, count] = slot
            count += 1
    while count:
        best = 0
        for index in range(count):
            if ratio[index] < ratio[best]:
                best = index
        slot = int(reals[SPARE, best])
        count = count - 1
        variable = flows.whole[SLOT, slot]
        left -= abs(reals[ROW, slot]) * (reals[HIGH, variable] - reals[LOW, variable])
        if left <= TOLERANCE / 10:
            return slot
        ratio[best] = ratio[count]
        reals[SPARE, best] = reals[SPARE, count]
    return -1


@inner
def least_cost(grid: GridArrays, tests: Tests, flows: Flows, plan: np.ndarray, trial: int, enough: float) -> float:
    """Of a trial. It may stop at any figure above `enough`. Leaves each node's angle and price in `flows`."""
    _set_up(grid, tests, flows, plan, trial)
    sources = len(grid.tail)
    reals = flows.reals
    basis = flows.bases[trial]
    size = sources - sources  # a literal 0 would have each callee compiled once more, for that value
    for pair in range(flows.sizes[trial]):
        limit = basis[pair, 0]
        slot = -sources
        if reals[HIGH, limit] < np.inf:
            _express(grid, flows, limit, size)
            largest = 1e-4
            for other in range(flows.sizes[trial]):
                place = flows.whole[PLACE, basis[other, 1]]
                if place >= 0 and abs(reals[ROW, place]) > largest:
                    slot = place
                    largest = abs(reals[ROW, place])
            if slot >= 0:
                size = _pivot(flows, limit, slot, size)
    found = HOPELESS
    for _ in range(50 + 2 * sources):
        _settle(grid, flows, size)
        cost = 0.0
        for source in range(sources):
            cost += tests.cost[tests.condition[trial], source] * reals[VALUE, source]
        leaving, change = _worst(grid, flows, size)
        if leaving < 0 or cost > enough + 1e-5:
            found = cost
            break
        _express(grid, flows, leaving, size)
        slot = _entering(flows, change)
        if slot < 0 or size == len(basis) - 1 or reals[LOW, leaving] > reals[HIGH, leaving]:
            break
        size = _pivot(flows, leaving, slot, size)
        reals[REDUCED, slot] += 1e-18 if change > 0 else -1e-18  # in a tie, it rests at the bound that it broke
    if not abs(found) < HOPELESS or flows.updates[0] >= SPOILT:
        found = HOPELESS
        size = 0
    _keep(grid, flows, trial, size)
    return found


@inner
def _keep(grid: GridArrays, flows: Flows, trial: int, size: int) -> None:
    price = flows.price
    pairs = 0
    for node in range(len(price)):
        price[node] = 0.0
    for slot in range(len(grid.tail)):
        limit = flows.whole[SLOT, slot]
        if limit >= len(grid.tail):
            one, two = _ends(grid, limit)
            for node in range(len(price)):
                price[node] += flows.reals[REDUCED, slot] * (flows.reactance[one, node] - flows.reactance[two, node])
            flows.bases[trial, pairs, 0] = limit
            flows.bases[trial, pairs, 1] = flows.whole[BASIC, pairs]
            pairs += 1
    flows.sizes[trial] = size
