"""A network and its required margin, as arrays for the compiled search. Power is in per unit.

A *source* moves power from one node to another, within bounds: a generator, a controllable link, load that is shed.
The last node is the ground. A *trial* is one linear programme, and a *test* limits the weighted cost of some trials.
"""

import math
from typing import NamedTuple

import numpy as np

from planning.studies.expansion.solve.problem import Network

DEAREST = 0.01  # the price of the dearest generator, where shedding load costs 1
NOBODY = -1
SPOILT = 2**62  # as a count of updates: the matrix must be made afresh


class GridArrays(NamedTuple):
    one: np.ndarray  # by corridor
    two: np.ndarray
    susceptance: np.ndarray  # of one circuit; 0 where flow does not follow the angles
    shift: np.ndarray
    angles: np.ndarray  # the least and the most across it
    rating: np.ndarray
    standing: np.ndarray  # by project: circuits or units that exist
    prices: np.ndarray  # of each new one, and then infinity
    idle: np.ndarray  # by node: it has neither load nor generator
    tail: np.ndarray  # by source
    head: np.ndarray
    owner: np.ndarray  # the project whose count multiplies its bounds
    jitter: np.ndarray  # added to its cost, so that no two tie


class Tests(NamedTuple):
    demand: np.ndarray  # by condition, which is a snapshot at some level of load, and by node
    least: np.ndarray  # by condition and source
    most: np.ndarray
    cost: np.ndarray
    condition: np.ndarray  # by trial
    out: np.ndarray
    weight: np.ndarray
    first: np.ndarray  # by test: its first trial
    allowance: np.ndarray


class Flows(NamedTuple):
    """What one trial leaves for the next."""

    reactance: np.ndarray  # the inverse of the susceptance matrix, with each island grounded at its root
    root: np.ndarray
    held: np.ndarray  # the circuits that it is for
    updates: np.ndarray  # since it was last made afresh
    bases: np.ndarray  # by trial: pairs of a limit that binds and a source between its bounds
    sizes: np.ndarray  # how many pairs
    tableau: np.ndarray
    angle: np.ndarray
    price: np.ndarray
    reals: np.ndarray  # scratch
    whole: np.ndarray


def grid_of(network: Network) -> GridArrays:
    buses, corridors = len(network.buses), len(network.branches)
    pool, ground = buses, buses + 1  # the pool takes a `total` margin from any bus with load
    tied = np.array(network.follows_angles)
    reactance = np.where(tied, network.case.column("branches", "reactance_pu", 1), np.inf)
    # Islands are grounded through this reactance. It is no round figure, so that no capacitor resonates with it.
    unit = math.pi / 3 * float(np.median(abs(reactance[tied]))) if tied.any() else 1.0
    flows = np.array(network.flow_range) / network.base_mw
    shift = np.array(network.shift) / network.base_mw / unit
    angles = flows * np.where(tied, reactance / unit, 0)[:, None] + shift[:, None]
    angles[reactance < 0] = angles[reactance < 0, ::-1]
    prices = np.full((len(network.projects), max(network.everything) + 1), np.inf)
    for row, steps in zip(prices, network.prices):
        row[: len(steps)] = steps
    loaded = network.load_mw.any(axis=0)
    busy = network.load_mw.any(axis=0) | (network.fixed_mw != 0)
    sources = [(ground, bus, project) for project, bus in enumerate(network.generator_bus, corridors)]
    sources += [(*network.ends[index], index) for index in np.flatnonzero(~tied).tolist()]
    sources += [(ground, bus, NOBODY) for bus in np.flatnonzero(busy).tolist()]
    if network.case.settings["margin"] == "total":
        sources += [(ground, pool, NOBODY), *((bus, pool, NOBODY) for bus in np.flatnonzero(loaded).tolist())]
    (tail, head, owner), (one, two) = (np.array(rows, np.int64).T.copy() for rows in (sources, network.ends))
    return GridArrays(
        one,
        two,
        unit / reactance,
        shift,
        angles,
        abs(flows).max(axis=1),
        network.existing,
        prices,
        ~np.isin(np.arange(ground), [*tail, *head]),
        tail,
        head,
        owner,
        np.random.default_rng(0).uniform(1e-8, 1e-7, len(sources)),
    )


def tests_of(network: Network, grid: GridArrays, margin_pct: float, running_cost: float) -> Tests:
    """The intact network's tests come first."""
    corridors = len(network.branches)
    security = network.case.settings["security"]
    snapshots = range(len(network.hours))
    # Flows for a larger load can be scaled down, unless something stays as it is.
    rigid = network.fixed_mw.any() or any(network.shift) or max(network.least_flow_mw) > 0 or network.held_apart
    levels = {margin_pct, 0.0} if rigid else {margin_pct}
    served = [(snapshot, level / 100) for level in sorted(levels) for snapshot in snapshots]
    conditions = [_condition(network, grid, *pair) for pair in served]
    tests = [[(index, NOBODY, 1.0)] for index in range(len(served))]
    allowance = [0.0] * len(tests)
    if running_cost < math.inf:
        dearest = float(abs(network.cost_per_mwh).max()) or 1.0
        hours = float(network.hours.sum()) or 1.0
        tests.append([(len(served) + s, NOBODY, network.hours[s] / hours / DEAREST) for s in snapshots])
        allowance.append(running_cost / (dearest * hours * network.base_mw))
        conditions += [_condition(network, grid, s, 0.0, network.cost_per_mwh * DEAREST / dearest) for s in snapshots]
    outages = range({"none": 0, "n-1": corridors}.get(security, len(network.projects)))
    tests += [[(index, out, 1.0)] for index in range(len(served)) for out in outages]
    demand, least, most, cost = map(np.array, zip(*conditions))
    condition, out, weight = map(np.array, zip(*(trial for test in tests for trial in test)))
    first = np.cumsum([0, *map(len, tests)])
    allowed = np.pad(allowance, (0, len(tests) - len(allowance)))
    return Tests(demand, least, most, cost, condition, out, weight, first, allowed)


def _condition(
    network: Network, grid: GridArrays, snapshot: int, margin: float, prices: np.ndarray | float = 0.0
) -> tuple[np.ndarray, ...]:
    load = network.load_mw[snapshot]
    units = len(network.generators)
    by_total = network.case.settings["margin"] == "total"
    demand = np.append(load * (1 + margin * (not by_total)) + network.fixed_mw, by_total * margin * load.sum())
    # Where more enters a bus than it takes, what is shed is that surplus.
    least, most = demand[grid.head].clip(max=0), demand[grid.head].clip(0)
    cost = np.where(grid.tail == len(demand), np.where(least < 0, -1.0, 1.0), 0.0)
    least[:units] = -network.intake_mw
    most[:units] = network.unit_mw[snapshot]
    cost[:units] = prices
    links = np.flatnonzero((grid.owner != NOBODY) & (grid.owner < len(network.branches)))
    least[links], most[links] = np.array(network.flow_range)[grid.owner[links]].T
    return demand / network.base_mw, least / network.base_mw, most / network.base_mw, cost


def flows_for(grid: GridArrays, tests: Tests) -> Flows:
    nodes = len(grid.idle) + 1
    sources = len(grid.tail)
    trials = len(tests.out)
    rank = min(nodes, sources) + 1
    width = sources + len(grid.one) + nodes
    return Flows(
        np.zeros((nodes, nodes)),
        np.zeros(nodes, np.int64),
        np.zeros(len(grid.one), np.int64),
        np.full(1, SPOILT),
        np.zeros((trials, rank, 2), np.int64),
        np.zeros(trials, np.int64),
        np.zeros((rank, sources)),
        np.zeros(nodes),
        np.zeros(nodes),
        np.zeros((9, width)),
        np.zeros((3, width), np.int64),
    )
