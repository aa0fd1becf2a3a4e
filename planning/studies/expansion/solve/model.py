"""The integer programme: a binary for each circuit or generator that could be built, and a flow for each state.

These are the field's usual transport and disjunctive DC models; no one paper was followed.
"""

import math
from itertools import pairwise

import numpy as np

from planning.solver.highs import PLAIN_BRANCHING, Expression, Programme, Range, Solution, Variable, total
from planning.studies.expansion.rules import OperatingState, Plan
from planning.studies.expansion.solve.problem import Network, shortest_paths

Terms = list[tuple[Variable, float]]
LEAN = {"mip_feasibility_tolerance": 1e-8, **PLAIN_BRANCHING}


class Model:
    """Begins with no state to serve. States are added as plans fail in them."""

    def __init__(self, network: Network, with_running: bool = False) -> None:
        self.network = network
        self.programme = Programme(network.base_mw, **LEAN)
        self.built = [[self.programme.binary() for _ in prices] for prices in network.prices]
        self.cost = total(pair for steps, prices in zip(self.built, network.prices) for pair in zip(steps, prices))
        self.margin_pct = self.programme.variable(base=1)
        self._held: set[tuple[OperatingState, bool]] = set()
        self._spans: dict[tuple[bool, ...], list[float]] = {}
        self.circuits_are_built_in_order()
        self.running = total(self.snapshots_are_dispatched() if with_running else [])

    def circuits_are_built_in_order(self) -> None:
        for steps in self.built:
            for earlier, later in pairwise(steps):
                self.programme.require(later <= earlier)

    def snapshots_are_dispatched(self) -> Terms:
        spent: Terms = []
        for snapshot, hours in enumerate(self.network.hours):
            if hours:
                spent += zip(self.loads_are_served(OperatingState(snapshot), False), hours * self.network.cost_per_mwh)
        return spent

    def running_within(self, most: float) -> list[tuple[Expression, float]]:
        return [(self.running, most)] if most < math.inf else []

    def add_state(self, state: OperatingState, with_margin: bool = True) -> bool:
        """False if the model holds it already."""
        if new := (state, with_margin) not in self._held:
            self.loads_are_served(state, with_margin)
        return new

    def loads_are_served(self, state: OperatingState, with_margin: bool) -> list[Variable]:
        """Returns each generator's output."""
        self._held.add((state, with_margin))
        network = self.network
        programme = self.programme
        loads = self.network.load_mw[state.snapshot]
        arriving: list[Terms] = [[] for _ in network.buses]
        outputs = self.generators_stay_within_capacity(arriving, state)
        self.circuits_carry_power(arriving, state.out)
        loaded = [(bus, float(load)) for bus, load in enumerate(loads) if load > 0 and with_margin]
        if network.case.settings["margin"] == "uniform":
            for bus, load in loaded:
                arriving[bus].append((self.margin_pct, -load / 100))
        elif loaded:
            extras = [programme.variable() for _ in loaded]
            for (bus, _), extra in zip(loaded, extras):
                arriving[bus].append((extra, -1))
            programme.require(total((extra, 1) for extra in extras) >= float(loads.sum()) / 100 * self.margin_pct)
        for terms, load in zip(arriving, loads + network.fixed_mw):
            programme.require(total(terms) == float(load))
        return outputs

    def generators_stay_within_capacity(self, arriving: list[Terms], state: OperatingState) -> list[Variable]:
        network = self.network
        outputs = []
        units = zip(network.generator_bus, network.unit_mw[state.snapshot].tolist(), network.intake_mw.tolist())
        for project, (bus, each, intake) in enumerate(units, len(network.branches)):
            existing, new = self._in_service(project, state.out)
            output = self.programme.variable(-intake * (existing + len(new)), each * (existing + len(new)))
            outputs.append(output)
            arriving[bus].append((output, 1))
            if new:
                self.programme.require(total([(output, 1), *((step, -each) for step in new)]) <= each * existing)
            if new and intake:
                self.programme.require(total([(output, 1), *((step, intake) for step in new)]) >= -intake * existing)
        return outputs

    def _in_service(self, project: int, out: int | None) -> tuple[int, list[Variable]]:
        """Those that exist, and the new ones. All are alike, so where none exists the first new one is the one out."""
        existing = self.network.projects[project].existing
        new = self.built[project]
        if project != out:
            return existing, new
        return (existing - 1, new) if existing else (0, new[1:])

    def circuits_carry_power(self, arriving: list[Terms], out: int | None) -> None:
        network = self.network
        existing, new = zip(*(self._in_service(index, out) for index in range(len(network.branches))))
        angles = [self.programme.variable(None) for _ in network.buses] if any(network.follows_angles) else []
        spans = self._widest_angles(tuple(map(bool, existing))) if angles else []
        for index, (one, two) in enumerate(network.ends):
            if network.follows_angles[index]:
                flow = self.flows_follow_angles(
                    index, existing[index], new[index], (angles[one], angles[two]), spans[index]
                )
            else:
                flow = self.flow_is_free_within_capacity(index, out)
            arriving[one] += [(variable, -factor) for variable, factor in flow]
            arriving[two] += flow

    def flow_is_free_within_capacity(self, index: int, out: int | None) -> Terms:
        """Circuits are built in order, so each adds a known amount to what the corridor can carry."""
        steps = self.built[index]
        ranges = [self.network.corridor_mw(index, new, out) for new in range(len(steps) + 1)]
        if not steps:
            return [(self.programme.variable(*ranges[0]), 1)]
        least, most = ranges[0]
        less, more = np.diff(ranges, axis=0).T
        flow = self.programme.variable(None)
        self.programme.require(total([(flow, 1), *zip(steps, (-more).tolist())]) <= most)
        self.programme.require(total([(flow, 1), *zip(steps, (-less).tolist())]) >= least)
        return [(flow, 1)]

    def flows_follow_angles(self, index: int, existing: int, new: list[Variable], angles: tuple, span: float) -> Terms:
        """A built circuit carries (angle − shift) ÷ reactance. One not built carries nothing, and ties no angles."""
        programme = self.programme
        reactance = self.network.branches[index].reactance_pu
        shift = self.network.shift[index]
        low, high = sorted(((-span - shift) / reactance, (span - shift) / reactance))
        least, most = max(self.network.flow_range[index][0], low), min(self.network.flow_range[index][1], high)
        if existing:
            low, high = least, most
        driven = programme.variable(low, high)  # what one circuit would carry
        programme.require(total([(angles[0], 1), (angles[1], -1), (driven, -reactance)]) == shift)
        flows = [(driven, float(existing))]
        for step in new:
            flow = programme.variable(min(least, 0), max(most, 0))
            flows.append((flow, 1))
            programme.require(total([(flow, 1), (step, -most)]) <= 0)
            programme.require(total([(flow, 1), (step, -least)]) >= 0)
            programme.require(total([(driven, 1), (flow, -1), (step, high)]) <= high)
            programme.require(total([(driven, 1), (flow, -1), (step, low)]) >= low)
        return flows

    def _widest_angles(self, standing: tuple[bool, ...]) -> list[float]:
        """A bound on the angle across each corridor: the shortest existing path, each circuit at its limit."""
        if standing in self._spans:
            return self._spans[standing]
        network = self.network
        corridors = [
            (*ends, max(abs(flow * row.reactance_pu + shift) for flow in flows), stands)
            for ends, flows, shift, row, stands, tied in zip(
                network.ends, network.flow_range, network.shift, network.branches, standing, network.follows_angles
            )
            if tied
        ]
        spans = shortest_paths(len(network.buses), [corridor[:3] for corridor in corridors if corridor[3]])
        # Between islands, a path crosses each island at most once, and one new circuit to reach the next.
        island = np.isfinite(spans).argmax(axis=1)
        reach = np.where(np.isfinite(spans), spans, 0).max(axis=1)
        widths = [reach[island == first].max() for first in np.unique(island)]
        bridges = sorted((span for one, two, span, _ in corridors if island[one] != island[two]), reverse=True)
        spans = np.where(np.isfinite(spans), spans, sum(widths) + sum(bridges[: len(widths) - 1]))
        return self._spans.setdefault(standing, [float(spans[ends]) for ends in network.ends])

    def exclude(self, plan: Plan) -> None:
        pairs = [(step, k < new) for steps, new in zip(self.built, plan) for k, step in enumerate(steps)]
        self.programme.require(total((step, -1 if built else 1) for step, built in pairs) >= 1 - sum(plan))

    def between(self, least: Plan, most: Plan) -> dict[Variable, Range]:
        return {
            step: (k < low, k < high)
            for steps, low, high in zip(self.built, least, most)
            for k, step in enumerate(steps)
        }

    def amounts(self, solution: Solution) -> np.ndarray:
        return np.array([solution.of(steps).sum() for steps in self.built])

    def plan(self, solution: Solution) -> Plan:
        return tuple(round(float(amount)) for amount in self.amounts(solution))
