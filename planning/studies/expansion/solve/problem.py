"""An expansion case in arrays, as the model and the searches see it. Branches and generators are all *projects*."""

import math

import numpy as np

from planning.cases import Case
from planning.solver.scaling import Prices, base_of
from planning.studies.expansion.rules import (
    UNLIMITED,
    YEAR_HOURS,
    OperatingState,
    Plan,
    angle_limits_deg,
    has_unlike_circuits,
    steps_mw,
)

#: Near resonance nothing bounds the flow on an unrated series capacitor. It is taken to be within this many times
#: all the power that enters the network.
RESONANCE = 100


class Network:
    """Angles are in radians × base_mva, so that an angle over a reactance is a flow in MW."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.branches = case.rows("branches")
        self.generators = case.rows("generators")
        self.buses = [bus.name for bus in case.rows("buses")]
        index = {name: position for position, name in enumerate(self.buses)}
        self.ends = [(index[row.from_bus], index[row.to_bus]) for row in self.branches]
        self.generator_bus = [index[row.bus] for row in self.generators]
        self.projects = (*self.branches, *self.generators)
        self.everything = tuple(row.max_new for row in self.projects)
        self.existing = np.array([row.existing for row in self.projects], np.int64)
        self.nothing = (0,) * len(self.projects)
        self.prices = [[row.cost[min(k, len(row.cost) - 1)] for k in range(row.max_new)] for row in self.projects]
        self.price_scales = Prices(price for prices in self.prices for price in prices)
        self.cost_per_mwh = case.column("generators", "cost_per_mwh", 0)
        self.intake_mw = case.column("generators", "max_intake_mw")
        self.fixed_mw = case.column("buses", "fixed_mw")
        self._read_snapshots()
        self.follows_angles = [case.settings["network"] == "dc" and not row.controllable for row in self.branches]
        degree = math.radians(case.settings["base_mva"])
        self.shift = (degree * case.column("branches", "shift_deg") * self.follows_angles).tolist()
        self._angle_limits = (degree * np.array([angle_limits_deg(row) for row in self.branches])).tolist()
        #: The corridors whose angle limits do not let both ends have the same angle.
        self.held_apart = [
            index
            for index, (low, high) in enumerate(self._angle_limits)
            if self.follows_angles[index] and not low <= 0 <= high
        ]
        rated = [math.inf if row.capacity_mw == UNLIMITED else row.capacity_mw for row in self.branches]
        ample = self._most_flow_mw(rated)
        self.capacity_mw = [min(most, ample) for most in rated]
        #: By project, the capacity of each new circuit or unit.
        self.steps_mw = [[min(mw, ample) for mw in steps_mw(row, row.max_new)] for row in self.branches]
        self.steps_mw += [[row.capacity_mw] * row.max_new for row in self.generators]
        self.unlike = [has_unlike_circuits(row) for row in self.branches]
        self.least_flow_mw = [
            -most if row.min_flow_mw is None else row.min_flow_mw for row, most in zip(self.branches, self.capacity_mw)
        ]
        #: Of one circuit in service, by its capacity and its angle limit. The least may exceed the most.
        self.flow_range = [
            self._range(index, *ends) for index, ends in enumerate(zip(self.least_flow_mw, self.capacity_mw))
        ]

    def _read_snapshots(self) -> None:
        case = self.case
        rows = self.case.rows("snapshots")
        load = case.column("buses", "load_mw") * (1 + case.settings["load_growth_pct"] / 100)
        self.base_mw = base_of(float(load.sum()))
        self.snapshots = [row.name for row in rows] or [""]
        self.hours = np.array([row.hours for row in rows] or [YEAR_HOURS])
        self.load_mw = np.outer([row.load_pct / 100 for row in rows] or [1.0], load)  # by snapshot and bus
        self.unit_mw = np.tile(case.column("generators", "capacity_mw"), (len(self.hours), 1))  # and by generator
        index = {row.name: position for position, row in enumerate(self.generators)}
        for row in case.rows("availability"):
            self.unit_mw[self.snapshots.index(row.snapshot), index[row.generator]] *= row.available_pct / 100

    def _range(self, index: int, least: float, most: float) -> tuple[float, float]:
        if not self.follows_angles[index]:
            return least, most
        shift = self.shift[index]
        reactance = self.branches[index].reactance_pu
        low, high = sorted((limit - shift) / reactance for limit in self._angle_limits[index])
        return max(least, low), min(most, high)

    def _most_flow_mw(self, rated: list[float]) -> float:
        """No flow can exceed all that enters, plus all that links, shifters and capacitors can push round a loop."""
        entering = float(self.generation_mw(self.everything).max() - self.fixed_mw.clip(max=0).sum())
        capacitors = []
        for index, (row, most) in enumerate(zip(self.branches, rated)):
            circuits = row.existing + row.max_new
            if row.controllable:
                entering += circuits * (abs(row.min_flow_mw or 0) if most == math.inf else most)
            elif self.follows_angles[index] and row.reactance_pu > 0:
                entering += 2 * circuits * abs(self.shift[index]) / row.reactance_pu
            elif self.follows_angles[index] and circuits:
                capacitors.append(circuits * max(map(abs, self._range(index, -most, most))))
                entering += 2 * circuits * abs(self.shift[index] / row.reactance_pu)
        return entering + sum(RESONANCE * entering if most == math.inf else most for most in capacitors)

    def corridor_mw(self, index: int, new: int, out: int | None) -> tuple[float, float]:
        """The least and the most flow, with so many new circuits. If it has one out, that is its largest."""
        existing = self.branches[index].existing
        if self.unlike[index]:
            sizes = sorted([self.capacity_mw[index]] * existing + self.steps_mw[index][:new])
            most = sum(sizes[:-1] if index == out else sizes)
            return -most, most
        circuits = max(0, existing + new - (index == out))
        return circuits * self.least_flow_mw[index], circuits * self.capacity_mw[index]

    def cost(self, plan: Plan) -> float:
        return sum(sum(prices[:new]) for prices, new in zip(self.prices, plan) if new)

    def units(self, plan: Plan, out: int | None = None) -> np.ndarray:
        """In service, by generator."""
        counts = self.existing + plan
        if out is not None and counts[out]:
            counts[out] -= 1
        return np.asarray(counts[len(self.branches) :])

    def generation_mw(self, plan: Plan) -> np.ndarray:
        """By snapshot, with every unit in service."""
        return np.asarray(self.unit_mw @ self.units(plan))

    def available_mw(self, plan: Plan, state: OperatingState) -> np.ndarray:
        """By generator."""
        return np.asarray(self.unit_mw[state.snapshot] * self.units(plan, state.out))

    def totals_mw(self, plan: Plan, state: OperatingState) -> tuple[float, float]:
        """The load with the fixed withdrawals, and the generation with the fixed injections."""
        load = self.load_mw[state.snapshot].sum() + self.fixed_mw.clip(0).sum()
        return float(load), float(self.available_mw(plan, state).sum() - self.fixed_mw.clip(max=0).sum())

    def generation_margins_pct(self, plan: Plan) -> np.ndarray:
        """By snapshot: no network can deliver more."""
        load = self.load_mw.sum(axis=1)
        spare = self.generation_mw(plan) - self.fixed_mw.sum()
        return np.asarray(100 * (np.divide(spare, load, out=np.full(len(load), np.inf), where=load > 0) - 1))

    @property
    def hardest_state(self) -> OperatingState:
        """A first guess at the state that sets the margin."""
        return OperatingState(int(self.generation_margins_pct(self.everything).argmin()))

    @property
    def more_never_hurts(self) -> bool:
        return max(self.least_flow_mw) <= 0 and not any(self.follows_angles)

    def outage(self, out: int) -> str:
        return f"one {'circuit' if out < len(self.branches) else 'unit'} of '{self.projects[out].name}' out"


def shortest_paths(count: int, edges: list[tuple[int, int, float]]) -> np.ndarray:
    """Between every two of `count` nodes; infinite between islands."""
    distance = np.full((count, count), np.inf)
    np.fill_diagonal(distance, 0)
    for one, two, length in edges:
        distance[one, two] = distance[two, one] = min(length, distance[one, two])
    for via in range(count):
        np.minimum(distance, distance[:, via, None] + distance[via], out=distance)
    return distance
