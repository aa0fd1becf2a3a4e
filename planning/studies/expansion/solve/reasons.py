"""Why no plan exists: the state that fails with everything built, where, and by how much."""

from collections.abc import Iterable

import numpy as np

from planning.runtime.clocks import Clock, Unhurried
from planning.studies.expansion.check import SLACK, margins
from planning.studies.expansion.power_flow import Operation
from planning.studies.expansion.present.diagnosis import NOTICEABLE, operate
from planning.studies.expansion.rules import OperatingState
from planning.studies.expansion.solve.cuts import Cut, bottleneck
from planning.studies.expansion.solve.problem import Network
from planning.text.words import listing, number


def hopeless_cut(network: Network, clock: Clock) -> tuple[Cut, OperatingState] | None:
    """A cut that falls short even with everything built, and the state in which it does."""
    for state, margin in margins(network.case, network.everything):
        if clock.stopped():
            break
        if margin < -SLACK:
            cut = bottleneck(network, network.everything, 0, state)
            if cut.missing_mw > NOTICEABLE * network.base_mw:
                return cut, state
    return None


def why_no_plan(network: Network) -> str:
    case, everything = network.case, network.everything
    found = hopeless_cut(network, Unhurried())
    state = found[1] if found else min(margins(case, everything), key=lambda pair: pair[1])[0]
    lead = "Even with every candidate built" + ("" if state.out is None else f" and {network.outage(state.out)}")
    if name := network.snapshots[state.snapshot]:
        lead += f", in the snapshot '{name}'"
    if found:
        return f"{lead}, {_short_cut(network, *found)}"
    if (operation := operate(case, everything, state)) is None:
        return f"{lead}, {_forced_flows(network)}"
    return f"{lead}, {_short_flows(network, operation, state)}"


def _short_cut(network: Network, cut: Cut, state: OperatingState) -> str:
    missing = f"{number(cut.missing_mw, 6)} MW"
    (load, generation) = network.totals_mw(network.everything, state)
    if cut.flow_mw > generation - NOTICEABLE * network.base_mw:
        have, need = number(generation, 6), number(load, 6)
        return f"generation is {missing} short: {have} MW for a load of {need} MW. Add generation, or lower the load."
    demand = network.load_mw[state.snapshot] + network.fixed_mw.clip(0)
    buses = _buses(network, (bus for bus in sorted(cut.starved) if demand[bus] > 0))
    crossing = [p for p in cut.projects if p < len(network.ends)]
    names = _branches(network, (p for p in crossing if network.branches[p].existing + network.everything[p]))
    if not names:
        return (
            f"{missing} is missing at {buses}, which no circuit reaches. Add a circuit, or {missing} of "
            f"generation there."
        )
    return (
        f"{missing} is missing at {buses}, behind the cut {names}. Allow {missing} more across it, or lower that load."
    )


def _forced_flows(network: Network) -> str:
    """The network fails even with no load and no generation."""
    usable = [(index, row) for index, row in enumerate(network.branches) if row.existing + row.max_new]
    links = _branches(network, (index for index, row in usable if (row.min_flow_mw or 0) > 0))
    shifters = _branches(network, (index for index, _ in usable if network.shift[index]))
    apart = _branches(network, (index for index, _ in usable if index in network.held_apart))
    found = [
        (links, f"the network cannot supply and take up the least flow of {links}", "that least flow"),
        (shifters, f"the phase shift of {shifters} drives a circuit past its capacity or angle limit", "that shift"),
        (apart, f"the network cannot hold the ends of {apart} as far apart as its angle limits ask", "that angle"),
    ]
    causes = ", or ".join(cause for names, cause, _ in found if names)
    return f"{causes}. Lower {' or '.join(cure for names, _, cure in found if names)}."


def _short_flows(network: Network, operation: Operation, state: OperatingState) -> str:
    noticeable = NOTICEABLE * network.base_mw
    at_angle = [index for index in operation.full if (operation.loading_pct[index] or 0) <= 99.999]
    rated = _branches(network, (index for index in operation.full if index not in at_angle))
    limits = [f"fill {rated}"] if rated else []
    if at_angle:
        limits.append(f"reach the angle limit of {_branches(network, at_angle)}")
    flows = "flows that follow the reactances" if any(network.follows_angles) else "flows"
    because = f": {flows} {' and '.join(limits)} first" if limits else ""
    stranded, unserved = operation.stranded_mw, operation.unserved_mw
    if stranded.sum() > min(noticeable, unserved.sum()):
        where = _buses(network, np.flatnonzero(stranded > min(noticeable, stranded.max() / 2)))
        lead = f"{number(stranded.sum(), 6)} MW of the fixed injection at {where} has nowhere to go"
        intake = network.units(network.everything, state.out) @ network.intake_mw
        if network.fixed_mw.sum() + network.load_mw[state.snapshot].sum() + intake < -noticeable:
            return f"{lead}: fixed injections exceed the whole load. Lower them, or make them generators."
        return f"{lead}{because}. Allow more circuits there, or make it a generator, which can be turned down."
    where = _buses(network, np.flatnonzero(unserved >= min(noticeable, unserved.max())))
    return (
        f"{number(unserved.sum(), 6)} MW cannot reach {where}{because}. Allow more circuits there, or lower that load."
    )


def _branches(network: Network, indices: Iterable[int]) -> str:
    return listing(f"'{network.branches[index].name}'" for index in indices)


def _buses(network: Network, indices: Iterable[int]) -> str:
    quoted = [f"'{network.buses[index]}'" for index in indices]
    return f"{'buses' if len(quoted) > 1 else 'bus'} {listing(quoted)}"
