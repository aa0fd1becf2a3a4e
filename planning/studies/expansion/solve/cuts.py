"""Maximum flow and minimum cut of the transport network: the paper's view of adequacy."""

from dataclasses import dataclass
from math import inf

import numpy as np

from planning.studies.expansion.rules import OperatingState, Plan
from planning.studies.expansion.solve.problem import Network

TINY = 1e-9  # per unit


@dataclass(frozen=True)
class Cut:
    """`starved` are the buses behind the bottleneck, and `projects` all that could widen it."""

    flow_mw: float
    missing_mw: float
    starved: frozenset[int]
    projects: tuple[int, ...]


def minimum_cut(network: Network, plan: Plan, demand_mw: np.ndarray, wanted_mw: float, state: OperatingState) -> Cut:
    """Push power from the generators to the demands along shortest augmenting paths, up to `wanted_mw`."""
    count = len(network.buses)
    tiny = TINY * network.base_mw
    source = count
    sink = count + 1
    room: list[dict[int, float]] = [{} for _ in range(count + 2)]

    def join(one: int, two: int, forward: float, backward: float = 0.0) -> None:
        room[one][two] = room[one].get(two, 0.0) + forward
        room[two][one] = room[two].get(one, 0.0) + backward

    for index, (one, two) in enumerate(network.ends):
        least, most = network.corridor_mw(index, plan[index], state.out)
        if least or most:
            join(one, two, most, max(0.0, -least))
    for bus, available in zip(network.generator_bus, network.available_mw(plan, state).tolist()):
        join(source, bus, available)
    for bus in np.flatnonzero(network.fixed_mw < 0).tolist():
        join(source, bus, -float(network.fixed_mw[bus]))
    for bus, demand in enumerate(demand_mw.tolist()):
        join(bus, sink, demand)
    flow = 0.0
    while flow < wanted_mw - tiny:
        onward = {sink: sink}  # searched from the sink, so that the cut found is the nearest to it
        queue = [sink]
        for node in queue:
            for other in room[node]:
                if other not in onward and room[other][node] > tiny:
                    onward[other] = node
                    queue.append(other)
            if source in onward:
                break
        else:
            starved = frozenset(onward) - {sink}
            crossing = [(one in starved) != (two in starved) for one, two in network.ends]
            inside = [bus in starved for bus in network.generator_bus]
            return Cut(flow, wanted_mw - flow, starved, tuple(np.flatnonzero(crossing + inside).tolist()))
        path = []
        node = source
        pushed = inf
        while node != sink:
            path.append((node, onward[node]))
            pushed = min(pushed, room[node][onward[node]])
            node = onward[node]
        for one, two in path:
            room[one][two] -= pushed
            room[two][one] += pushed
        flow += pushed
    return Cut(flow, 0.0, frozenset(), ())


def bottleneck(network: Network, plan: Plan, margin_pct: float, state: OperatingState) -> Cut:
    """The cut that denies the plan this margin. Its `missing_mw` is 0 if there is none."""
    load = network.load_mw[state.snapshot]
    fixed = network.fixed_mw.clip(0)
    grown = 1 + margin_pct / 100
    wanted = float(load.sum() * grown + fixed.sum())
    if network.case.settings["margin"] == "uniform":
        return minimum_cut(network, plan, load * grown + fixed, wanted, state)
    cut = minimum_cut(network, plan, load + fixed, float(load.sum() + fixed.sum()), state)
    if cut.missing_mw > 0 or margin_pct <= 0:
        return cut
    return minimum_cut(network, plan, np.where(load > 0, wanted, fixed), wanted, state)
