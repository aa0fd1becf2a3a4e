"""Power flows in the network as built, from the case's rows: no candidates, no big numbers. Part of the checker.

One linear programme serves every state of a plan. A state only changes bounds, so each solve starts from the last.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from planning.cases import Case
from planning.pareto.archive import insist
from planning.runtime.allowance import OutOfTime, ReportClock
from planning.solver.highs import Expression, Programme, Range, Solution, Variable, total
from planning.solver.scaling import base_of
from planning.studies.expansion.rows import tables_of
from planning.studies.expansion.rules import (
    UNLIMITED,
    OperatingState,
    Plan,
    angle_limits_deg,
    has_unlike_circuits,
    snapshots,
    steps_mw,
)

Terms = list[tuple[Variable, float]]
FREE, NOTHING = (None, None), (0.0, 0.0)
BINDING = 1e-7  # the least shadow price that counts, in MW served for each MW of a limit


class Limit(NamedTuple):
    """A state's margin as a fraction of its load, below 0 if that is not served, and the corridors that set it."""

    state: OperatingState
    margin: float
    corridors: tuple[int, ...] = ()


@dataclass(frozen=True)
class Operation:
    """Flows by corridor, output by generator, and by bus what is left over or lacking."""

    flow_mw: np.ndarray
    loading_pct: list[float | None]
    full: tuple[int, ...]  # the corridors at their capacity or their angle limit
    output_mw: np.ndarray
    unserved_mw: np.ndarray
    stranded_mw: np.ndarray


class BuiltNetwork:
    """With `relief`, demand may go unserved and fixed injections unused, for saying what is wrong."""

    def __init__(self, case: Case, plan: Plan, relief: bool = False) -> None:
        self.case = case
        self.branches = tables_of(case).branches
        generators = tables_of(case).generators
        self.names = [bus.name for bus in tables_of(case).buses]
        place = {name: index for index, name in enumerate(self.names)}
        self.load = case.column("buses", "load_mw") * (1 + case.settings["load_growth_pct"] / 100)
        self.fixed = case.column("buses", "fixed_mw")
        self.snapshots = snapshots(case)
        self.circuits = np.array([row.existing + new for row, new in zip(self.branches, plan)], int)
        self.units = np.array([row.existing + new for row, new in zip(generators, plan[len(self.branches) :])], int)
        self.intake = case.column("generators", "max_intake_mw")
        self.one, self.two = np.array([(place[row.from_bus], place[row.to_bus]) for row in self.branches]).T
        self.at = np.array([place[row.bus] for row in generators], int)
        self._read_circuits()
        self.programme = programme = Programme(base_of(float(self.load.sum())), presolve="off")
        self.level = programme.variable(base=1)  # the share of each load that is served
        self.added = programme.variable()  # what the buses with load take on top, in all
        self.output = [programme.variable() for _ in generators]
        self.angle = [programme.variable(None) for _ in self.names]  # radians × base_mva
        self.unserved, self.stranded = ([programme.variable() for _ in self.names if relief] for _ in range(2))
        by_total = case.settings["margin"] == "total"
        self.extra = {bus: programme.variable() for bus, load in enumerate(self.load) if load > 0 and by_total}
        programme.require(total([(self.added, -1), *((extra, 1) for extra in self.extra.values())]) == 0)
        self._when_out: dict[int, dict[Variable, Range]] = {}
        self._drops: dict[int, int] = {}  # by row that ties a flow to the angles, its corridor
        self._spreads: dict[int, int] = {}  # by corridor, the row of its angle limit
        self.flow = [self._corridor(index) for index in range(len(self.branches))]
        self.balances = self._balance()
        parts = [(index, *term) for index, terms in enumerate(self.flow) for term in terms]
        self._parts = np.array([(index, part.index, count) for index, part, count in parts], int).reshape(-1, 3).T

    def _read_circuits(self) -> None:
        case, rows = self.case, self.branches
        self.most = np.array([math.inf if row.capacity_mw == UNLIMITED else row.capacity_mw for row in rows])
        #: By corridor of unlike circuits: the largest, which is the worst to lose, and the mean of the others.
        self._unlike: dict[int, tuple[float, float]] = {}
        for index, (row, circuits) in enumerate(zip(rows, self.circuits.tolist())):
            if circuits and has_unlike_circuits(row):
                sizes = [self.most[index]] * row.existing + steps_mw(row, circuits - row.existing)
                self._unlike[index] = max(sizes), (sum(sizes) - max(sizes)) / max(1, circuits - 1)
                self.most[index] = sum(sizes) / circuits
        least = case.column("branches", "min_flow_mw")
        self.least = np.where(np.isnan(least), -self.most, least)
        self.tied = np.array([case.settings["network"] == "dc" and not row.controllable for row in rows])
        self.reactance = case.column("branches", "reactance_pu", 0)
        degree = math.radians(case.settings["base_mva"])
        self.shift = np.where(self.tied, degree * case.column("branches", "shift_deg"), 0)
        angles = degree * np.array([angle_limits_deg(row) for row in rows])
        self.least_angle, self.most_angle = np.where(self.tied[:, None], angles, (-math.inf, math.inf)).T
        held_apart = (self.least_angle > 0) | (self.most_angle < 0)
        #: Flows for a larger load can be scaled down to a smaller one, unless something stays as it is.
        self._rigid = self.fixed.any() or self.shift.any() or (self.least > 0).any() or held_apart.any()

    def _corridor(self, index: int) -> Terms:
        """The flow of one circuit, and how many carry it. Where one may be lost, that one stands apart."""
        programme = self.programme
        circuits = int(self.circuits[index])
        apart = int(circuits > 0 and self.case.settings["security"] != "none")
        across = [(self.angle[self.one[index]], 1.0), (self.angle[self.two[index]], -1.0)]
        terms = []
        when_out = self._when_out.setdefault(index, {})
        for count, may_fail in ((circuits - apart, False), (apart, True)):
            if not count:
                continue
            least, most = self.least[index], self.most[index]
            if apart and index in self._unlike:
                largest, others = self._unlike[index]
                most = largest if may_fail else others
                least = -most
            flow = programme.variable(least, most)
            terms.append((flow, float(count)))
            drop = [*across, (flow, -self.reactance[index])]
            if may_fail:
                gap = programme.variable(0, 0)  # across its open breaker
                when_out |= {flow: NOTHING, gap: FREE}
                drop.append((gap, 1.0))
            if self.tied[index]:
                self._drops[programme.require(total(drop) == float(self.shift[index]))] = index
        if circuits and (self.least_angle[index] > -math.inf or self.most_angle[index] < math.inf):
            spread = programme.variable(self.least_angle[index], self.most_angle[index])
            self._spreads[index] = programme.require(total([*across, (spread, -1.0)]) == 0)
            if circuits == 1:
                when_out[spread] = FREE
        return terms

    def _balance(self) -> list[int]:
        arriving: list[Terms] = [[(self.level, -load)] for load in self.load]
        for bus, made in zip(self.at, self.output):
            arriving[bus].append((made, 1.0))
        for one, two, terms in zip(self.one, self.two, self.flow):
            arriving[one] += [(flow, -count) for flow, count in terms]
            arriving[two] += terms
        for bus, extra in self.extra.items():
            arriving[bus].append((extra, -1.0))
        for terms, unserved, stranded in zip(arriving, self.unserved, self.stranded):
            terms += [(unserved, 1.0), (stranded, -1.0)]
        return [self.programme.require(total(terms) == float(mw)) for terms, mw in zip(arriving, self.fixed)]

    def in_service(self, state: OperatingState) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Circuits by corridor, and the least and the most that each generator can give."""
        counts = np.concatenate([self.circuits, self.units])
        if state.out is not None:
            counts[state.out] -= 1
        units = counts[len(self.circuits) :]
        return counts[: len(self.circuits)], -units * self.intake, units * self.snapshots[state.snapshot].unit_mw

    def ratings(self, state: OperatingState) -> tuple[np.ndarray, np.ndarray]:
        """By corridor, the least and the most flow of a mean circuit in service."""
        if state.out not in self._unlike:
            return self.least, self.most
        least, most = self.least.copy(), self.most.copy()
        most[state.out] = self._unlike[state.out][1]
        least[state.out] = -most[state.out]
        return least, most

    def bounds(self, state: OperatingState, served: float = 1.0) -> dict[Variable, Range]:
        """For this state, with that share of its own load served."""
        share = self.snapshots[state.snapshot].share * served
        within: dict[Variable, Range] = {self.level: (share, share), self.added: NOTHING}
        within |= dict(zip(self.output, zip(*self.in_service(state)[1:])))
        within |= {mw: (0, most) for mw, most in zip(self.unserved, share * self.load + self.fixed.clip(0))}
        within |= {mw: (0, most) for mw, most in zip(self.stranded, (-self.fixed).clip(0))}
        return within | ({} if state.out is None else self._when_out.get(state.out, {}))

    def minimise(self, objective: Expression, **options: Any) -> Solution:
        """It runs to its end, unless it is for a report whose time is up."""
        solution = self.programme.minimise(objective, ReportClock(), **options)
        if solution.status == "stopped":
            raise OutOfTime
        return solution

    def widest_margin(self, state: OperatingState) -> Limit:
        whole = float(self.load.sum())
        share = self.snapshots[state.snapshot].share
        limit = Limit(state, math.inf)
        if share:
            within = self.bounds(state) | {self.added if self.extra else self.level: (0, None)}
            taken = total([(self.level, -whole), (self.added, -1)])
            solution = self.minimise(taken, base=self.programme.base_mw, within=within)
            if solution.values is None:
                return Limit(state, -math.inf)
            self.verified(solution, state)
            binding = self._binding(self.in_service(state)[0])
            limit = Limit(state, -solution.value(taken) / (whole * share) - 1, binding)
        if not share or self.extra or self._rigid:
            solution = self.minimise(total([]), within=self.bounds(state, 1 + min(limit.margin, 0)))
            if solution.values is None:
                return Limit(state, -math.inf)
            self.verified(solution, state)
        return limit

    def _binding(self, circuits: np.ndarray) -> tuple[int, ...]:
        """The corridors whose limits had a shadow price in the last solve. Others may be full by chance."""
        drops, spreads = self._drops, self._spreads
        prices = self.programme.shadow_prices([*self.balances, *drops, *spreads.values()])
        at_bus, of_drops, of_spreads = np.split(prices, [len(self.names), len(self.names) + len(drops)])
        corridors = np.array(list(drops.values()), int)
        shadow = (at_bus[self.two] - at_bus[self.one]) * circuits
        shadow -= self.reactance * np.bincount(corridors, of_drops, len(circuits))
        binds = abs(shadow) > BINDING
        binds[list(spreads)] |= abs(of_spreads) > BINDING
        return tuple(np.flatnonzero(binds & (circuits > 0)).tolist())

    def verified(self, solution: Solution, state: OperatingState) -> Operation:
        """The solver's flows, checked by arithmetic."""
        assert solution.values is not None
        slack = 1e-4 * self.programme.base_mw + 1e-8 * self.load.sum()
        buses = len(self.names)
        circuits, least, available = self.in_service(state)
        output = solution.of(self.output)
        corridor, part, count = self._parts
        flows = np.bincount(corridor, solution.values[part] * count, len(circuits)) + 0.0
        each = flows / circuits.clip(1)
        angles = solution.of(self.angle)
        live = circuits > 0
        lowest, most = self.ratings(state)
        across = angles[self.one] - angles[self.two]
        astray = abs(across - self.shift - self.reactance * each) > slack * abs(self.reactance).clip(1)
        for broken, words in (
            (np.where(live, (each < lowest - slack) | (each > most + slack), abs(flows) > slack), "capacity"),
            (live & self.tied & astray, "reactance"),
            (live & ((across < self.least_angle - slack) | (across > self.most_angle + slack)), "angle limit"),
        ):
            insist(not broken.any(), f"the flow on {self.branches[broken.argmax()].name} ignores its {words}")
        insist(((output >= least - slack) & (output <= available + slack)).all(), "a generator is outside its limits")
        unserved, stranded = (solution.of(mw) if mw else np.zeros(buses) for mw in (self.unserved, self.stranded))
        net = np.bincount(self.at, output, buses) + np.bincount(self.two, flows, buses) + unserved - stranded
        net -= np.bincount(self.one, flows, buses) + self.fixed + solution.value(self.level) * self.load
        net[list(self.extra)] -= solution.of(self.extra.values())
        insist(abs(net).max() <= slack, f"power does not balance at bus {self.names[abs(net).argmax()]}")
        rated = live & (most > 0)
        shares = 100 * abs(each) / np.where(rated, most, 1)
        at_angle = np.isclose(across, self.least_angle) | np.isclose(across, self.most_angle)
        full = live & ((shares > 99.999) & rated | at_angle)
        loading = [share if has else None for share, has in zip(shares.tolist(), rated.tolist())]
        return Operation(flows, loading, tuple(np.flatnonzero(full).tolist()), output, unserved, stranded)
