"""The three ways to make a plan: conventional levelling, the paper's iteration, and our annealing.

The first two follow the study's paper on levelling loss-of-load probability, whose title and authors are missing from
the copy at hand. The third is our own use of Kirkpatrick, Gelatt and Vecchi, "Optimization by Simulated Annealing"
(1983).
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planning.adequacy.convolution import BELOW
from planning.runtime.clocks import Clock
from planning.solver.scaling import common_step
from planning.studies.reliability.elcc import convolved_elcc_mw
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.solve import kernel, kernel_level
from planning.studies.reliability.solve.kernel_weeks import RiskTables, tabulate
from planning.studies.reliability.solve.problem import OutageProblem

EXACT_WORK, COARSE_CELLS = 160_000, 900  # cells × units up to which the grid is exact; its cells otherwise
REMEMBERED_WEEKS = 2**19 - 1
HOT, COLD = 0.12, 0.002  # temperatures, as shares of a typical move's effect
# What the other goal weighs, in typical effects: risk over its limit; and cost, in a search for the least risk, which
# would otherwise leave every year but the worst at any cost.
ON_EXCESS, ON_COST = 10, 0.1
STAGES, LONGEST_ROUND = 24, 1_500_000  # temperatures in a round, and moves


@dataclass(frozen=True)
class Freed:
    """One step of the paper's iteration. Costs are the search's own estimates."""

    iteration: int
    base_year: int
    unit: int
    tried_cost: float
    best_cost: float
    starts: np.ndarray


class Planner:
    """Holds large tables, so it lives for one subproblem only."""

    def __init__(self, fleet: OutageProblem) -> None:
        self.fleet = fleet
        count = len(fleet.rate)
        self.rules = _rules(fleet)
        self.tables = _risk_tables(fleet)
        self.work = np.zeros((2, self.tables.unserved.shape[1]))
        self.order = np.argsort(-convolved_elcc_mw(fleet.case), kind="stable")
        random = np.random.default_rng(0)
        traits = [fleet.capacity_mw, fleet.rate, fleet.price, fleet.derating_mw, fleet.derated_rate]
        kinds = np.unique(traits, axis=1, return_inverse=True)[1].ravel()
        self._tags = random.integers(1, 2**62 // (count + 1), count)[kinds]
        self._week_tags = random.integers(1, 2**62 // (count + 1), len(fleet.serving))
        self._known = np.zeros(REMEMBERED_WEEKS, np.int64), np.zeros((REMEMBERED_WEEKS, 2))

    def walk(self, starts: np.ndarray) -> kernel.Walk:
        running = self.fleet.running(starts)
        marks = self._week_tags + running @ self._tags
        walk = kernel.Walk(starts.copy(), running, marks, np.zeros((len(marks), 2)), self._tags, *self._known)
        kernel.refresh_all(self.tables, walk, self.work)
        return walk

    def estimate(self, starts: np.ndarray) -> tuple[float, np.ndarray]:
        """Total cost, and each year's risk."""
        costs, risks = self.walk(starts).figures.reshape(-1, WEEKS, 2).sum(axis=1).T
        return float(costs.sum()), risks

    def levelise(self) -> np.ndarray:
        starts = self.fleet.earliest.copy()
        kernel_level.level(self.tables, self.rules, self._no_outages(), starts, self.order, 0, self.work)
        return starts

    def paper(self, starts: np.ndarray) -> Iterator[Freed]:
        cost, risks = self.estimate(starts)
        base = -1
        iteration = 0
        while base != (base := int(risks.argmax())):
            iteration = iteration + 1
            settled = self._no_outages()
            for rank, unit in enumerate(self.order.tolist()):
                if starts[unit, base] >= 0:
                    trial = starts.copy()
                    weeks = kernel_level.Weeks(*(part.copy() for part in settled))
                    kernel_level.level(self.tables, self.rules, weeks, trial, self.order[rank:], base, self.work)
                    tried, tried_risks = self.estimate(trial)
                    if tried < cost - 1e-12 * abs(cost) and not self.fleet.crowded(trial):
                        starts = trial
                        cost = tried
                        risks = tried_risks
                    yield Freed(iteration, base, unit, tried, cost, starts)
                for year in np.flatnonzero(starts[unit] >= 0).tolist():
                    kernel_level.take_out(
                        self.tables, self.rules, settled, unit, year, int(starts[unit, year]), self.work
                    )

    def anneal(
        self, starts: np.ndarray, for_risk: bool, limit: float, clock: Clock, seed: int, rounds: range
    ) -> Iterator[np.ndarray]:
        """Better plans, from rounds of 4^k moves for each outage. A round too long for the clock cools faster."""
        random = np.random.default_rng(seed)
        best = starts.copy()
        cost, risks = self.estimate(starts)
        to_beat = risks.max() if for_risk else cost if risks.max() <= limit else np.inf
        outages = self.fleet.movable

        def moves(walk: kernel.Walk, for_risk: bool, fine: float, heat: float, count: int) -> float:
            nonlocal to_beat
            bar = -np.inf if heat == 0 else to_beat
            found, effect = kernel.anneal(
                self.tables,
                self.rules,
                walk,
                outages,
                self.work,
                for_risk,
                limit,
                fine,
                best,
                bar,
                heat,
                count,
                int(random.integers(2**31)),
            )
            to_beat = found if heat else to_beat
            return float(np.exp(effect))

        on_cost, on_risk = (moves(self.walk(starts), kind, 0.0, 0.0, 150) for kind in (False, True))
        typical, other = (on_risk, on_cost) if for_risk else (on_cost, on_risk)
        fine = (ON_COST if for_risk else ON_EXCESS) * typical / other if other else 0.0
        for size in (size for size in rounds if size == rounds[0] or 4**size * len(outages) <= LONGEST_ROUND):
            walk = self.walk(best)
            before = to_beat
            began = time.perf_counter()
            left = clock.seconds_left()
            done = 0
            planned = 4**size * len(outages)
            chunk = 100
            while not clock.stopped() and (cooled := max(done / planned, (time.perf_counter() - began) / left)) < 1:
                moves(walk, for_risk, fine, (typical + 1e-300) * HOT * (COLD / HOT) ** cooled, chunk)
                done += chunk
                chunk = max(20, min(planned // STAGES, int(0.02 * done / (time.perf_counter() - began))))
            if to_beat < before:
                yield best.copy()

    def _no_outages(self) -> kernel_level.Weeks:
        count = len(self.fleet.serving)
        weeks = kernel_level.Weeks(
            self.fleet.serving.copy(), np.zeros_like(self.tables.unserved), np.zeros(count, np.int64), np.zeros(count)
        )
        kernel_level.begin(self.tables, weeks, self.work)
        return weeks._replace(chance=np.ascontiguousarray(weeks.chance[:, : weeks.length.max()]))


def _rules(fleet: OutageProblem) -> kernel_level.Rules:
    own: list[list[int]] = [[] for _ in fleet.rate]
    for index, group in enumerate(fleet.groups):
        for unit in group.members:
            own[unit].append(index)
    members = [group.members for group in fleet.groups]
    limits = [group.max_out for group in fleet.groups]
    outages = fleet.duration, fleet.shift, fleet.run, fleet.earliest, fleet.latest, fleet.serving
    return kernel_level.Rules(*outages, _filled_up(own), _filled_up(members), np.array(limits, np.int64))


def _filled_up(lists: list[list[int]]) -> np.ndarray:
    table = np.full((len(lists), max(map(len, lists), default=0)), -1, np.int64)
    for row, values in zip(table, lists):
        row[: len(values)] = values
    return table


def _risk_tables(fleet: OutageProblem) -> RiskTables:
    measure = fleet.case.settings["risk_measure"]
    most = float((fleet.serving @ fleet.capacity_mw).max()) or 1.0
    step = common_step(np.concatenate([fleet.capacity_mw, fleet.derating_mw[fleet.derating_mw > 0]]))
    exact = most * max(int(np.count_nonzero(fleet.serving.any(axis=0))), 32) <= EXACT_WORK * step
    step = step if exact else most / COARSE_CELLS
    top = float(np.ceil(most / step) + 1)
    unserved, energy_lost, risk = np.zeros((3, len(fleet.serving), int(top) + len(fleet.rate) + 4))
    for week, energy, lost, count in zip(fleet.weekly_loads(), unserved, energy_lost, risk):
        tabulate(week.hours.mw, week.hours.chances, top, step, 0.0, energy)
        tabulate(week.at_risk.mw, week.at_risk.chances, top, step, 0.0, lost)
        if measure == "energy":
            count[:] = lost
        else:  # on an exact grid a load is lost or not, so its blur is a hair, set just below it
            loads = week.counted(measure)
            tabulate(loads.mw * (1 - BELOW), loads.chances, top, step, 1e-12 if exact else 1.0, count)
    merit = np.argsort(fleet.price, kind="stable")
    outage_cost = fleet.case.settings["outage_cost_per_mwh"]
    units = fleet.capacity_mw / step, fleet.rate, fleet.derating_mw / step, fleet.derated_rate, fleet.price
    return RiskTables(*units, merit, unserved, energy_lost, risk, top, outage_cost)
