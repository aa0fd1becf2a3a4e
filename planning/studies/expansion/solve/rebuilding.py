"""A search for a large network: remove some circuits, add others until the load is served, trim, and repeat.

The scheme is that of Schrimpf, Schneider, Stamm-Wilbrandt and Dueck, "Record Breaking Optimization Results Using the
Ruin and Recreate Principle" (2000). A stalled search borrows parts of earlier good plans, as in Glover, Laguna and
Martí, "Fundamentals of Scatter Search and Path Relinking" (2000).
"""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from planning.pareto.context import Context, Outcome
from planning.runtime.clocks import Clock, Share
from planning.studies.expansion.rules import LARGE, OperatingState, Plan
from planning.studies.expansion.solve import search_data
from planning.studies.expansion.solve.search import Standard

KERNEL = "planning.studies.expansion.solve.kernel"
TRIES = 6  # of the most promising additions, how many are tried at each step
AT_ONCE = 16  # additions or removals between looks at the clock
NOISE = 0.3  # the spread of the random factors by which a round favours projects
HEAT = 0.1  # a plan dearer by this share of an average circuit is taken about one time in three
ROOM = 0.1  # before trimming, a plan may cost this share more than one that would be taken
# Rounds without a gain, for each project: before borrowing, and before the plan is merged with the best or dropped.
STALLED, RESTART = 0.7, 1.5
BORROWING, MERGING = 0.4, 0.4  # the shares of stalled rounds, and of restarts, that do so
ELITE, MOST_BORROWED = 8, 20  # plans that are kept to borrow from, and projects that one round takes from them
MOST_OUT, LONGEST_ROUTE = 4, 6  # projects that one round takes out, and puts in


class Searcher:
    """Runs the search for one subproblem, and has its gains checked without spending most of its time on that."""

    def __init__(self, context: Context, standard: Standard, offer: Callable[[Plan], object]) -> None:
        self._context = context
        self._offer = offer
        self._projects = len(standard.network.projects)
        start = context.incumbent()
        if start and start.plan == standard.network.everything and len(standard.network.branches) > LARGE:
            start = None  # building up takes far fewer trials than trimming that
        self._rebuilder = Rebuilder(standard, context.seed)
        self._rounds = self._rebuilder.plans(start.plan if start else None, self)
        self._offered: set[Plan] = set()
        self._checking = self._checked_at = 0.0
        self.found = False

    def seconds_left(self) -> float:
        return self._context.seconds_left() - self._checking

    def stopped(self) -> bool:
        return self._context.stopped() or self.seconds_left() <= 0

    def telling(self) -> list[OperatingState]:
        """The states in which its plans have failed, the latest first."""
        tests = self._rebuilder.system[1]
        snapshots = len(self._rebuilder.network.hours)
        trials = tests.first[self._rebuilder.watched]
        pairs = zip(tests.condition[trials].tolist(), tests.out[trials].tolist())
        return [OperatingState(condition % snapshots, None if out < 0 else out) for condition, out in pairs]

    def run(self, patience: int, share: float = 1.0) -> Outcome:
        """Until so many rounds for each project have brought no gain. Only a first plan may overrun the share."""
        context = self._context
        hurry = Share(self._context, share)
        idle = 0
        best: tuple[float, Plan] | None = None
        for cost, counts in self._rounds:
            self.found = True
            idle = idle + 1
            to_beat = context.loss_to_beat() if context.goal == "cost" else math.inf
            gain = cost <= to_beat and (best is None or cost < best[0] - 1e-9 * cost)
            if gain and counts is not None and (plan := tuple(counts.tolist())) not in self._offered:
                best = (cost, plan)
                idle = 0
            if best and time.perf_counter() > self._checked_at + 4 * self._checking:
                self._check(best[1])
                best = None
            if idle > patience * self._projects or hurry.stopped() or context.goal != "cost":
                break
        if best and not context.settled():
            self._check(best[1])
        return Outcome.UNFINISHED

    def _check(self, plan: Plan) -> None:
        began = time.perf_counter()
        self._offered.add(plan)
        self._offer(plan)
        self._checked_at = time.perf_counter()
        self._checking = self._checked_at - began


class Rebuilder:
    def __init__(self, standard: Standard, seed: int) -> None:
        from planning.studies.expansion.solve import kernel

        self.network = network = standard.network
        self.kernel = kernel
        self.random = np.random.default_rng(seed)
        self.grid = search_data.grid_of(network)
        tests = search_data.tests_of(network, self.grid, standard.margin_pct, standard.running_cost)
        self.system = self.grid, tests, search_data.flows_for(self.grid, tests)
        self.unwatched = np.arange(len(tests.allowance))
        self.watched = np.zeros(0, np.int64)
        self.most = np.array(network.everything)
        self.projects = np.arange(len(network.projects))
        self.spent = np.pad(self.grid.prices.cumsum(axis=1), ((0, 0), (1, 0)))
        self.ends = [*network.ends, *((bus, bus) for bus in network.generator_bus)]
        self.at: list[list[int]] = [[] for _ in network.buses]
        for project, ends in enumerate(self.ends):
            for bus in set(ends):
                self.at[bus].append(project)
        self.empty = [bus for bus, ways in enumerate(self.at) if ways and not self.grid.standing[ways].any()]

    def cost(self, plan: np.ndarray) -> float:
        return float(self.spent[self.projects, plan].sum())

    def plans(self, start: Plan | None, clock: Clock) -> Iterator[tuple[float, np.ndarray | None]]:
        """The outcome of each round, with its cost: a plan that passes every test, or None."""
        ones = np.ones(len(self.most))
        plan = None
        for origin in ([] if start is None else [start]) + [self.network.nothing, self.network.everything]:
            if (plan := self._rebuilt(np.array(origin), ones, ones, math.inf, clock)) is not None:
                break
        if plan is None:
            return
        cost = record = self.cost(plan)
        yield cost, plan
        idle = 0
        leader = plan  # the best since a restart
        elite = list[np.ndarray]()
        random = self.random
        while plan.any() and not clock.stopped():
            idle += 1
            bar = cost - HEAT * cost / plan.sum() * math.log(1 - random.random())
            favour, keep = np.exp(NOISE * random.standard_normal((2, len(plan))))
            if idle > RESTART * len(plan):
                bar = math.inf
                record = math.inf
                idle = 0
                if not any((leader == other).all() for other in elite):
                    elite = sorted([*elite, leader], key=self.cost)[:ELITE]
                merging = (plan != elite[0]).any() and random.random() < MERGING
                upset = np.maximum(plan, elite[0]) if merging else plan * (random.random(len(plan)) < 0.2)
                self._reach_empty_buses(upset, keep)
            elif idle > STALLED * len(plan) and random.random() < BORROWING and (donors := _unlike(plan, elite)):
                upset = self._borrow(plan, donors[random.integers(len(donors))], keep)
            else:
                upset = self._upset(plan, favour, keep)
            found = self._rebuilt(upset, favour, keep, bar, clock)
            if found is None:
                yield math.inf, None
                continue
            plan = found
            cost = self.cost(found)
            if cost < record:
                record = cost
                idle = 0
                leader = plan
            yield cost, plan

    def _borrow(self, plan: np.ndarray, donor: np.ndarray, keep: np.ndarray) -> np.ndarray:
        """With the donor's choices for some adjoining projects in which the two differ. They are trimmed last."""
        differs = plan != donor
        most = self.random.integers(2, MOST_BORROWED)
        taken = [int(self.random.choice(np.flatnonzero(differs)))]
        for project in taken:
            if len(taken) < most:
                taken += {p for bus in self.ends[project] for p in self.at[bus] if differs[p] and p not in taken}
        plan = plan.copy()
        plan[taken] = donor[taken]
        keep[taken] = 0
        return plan

    def _upset(self, plan: np.ndarray, favour: np.ndarray, keep: np.ndarray) -> np.ndarray:
        """Less a few projects, and perhaps with a new route. It changes how each is favoured, and how soon trimmed."""
        random = self.random
        plan = plan.copy()
        built = np.flatnonzero(plan)
        count = int(random.integers(1, MOST_OUT + 1))
        if random.random() < 0.5:
            for project in self._route(plan):
                plan[project] += 1
                keep[project] = 0
            count = int(random.integers(0, MOST_OUT))
        if count:
            out = [int(built[random.integers(len(built))])]
            if random.random() < 0.5:
                out += random.choice(built, count - 1).tolist()
            else:
                for project in out:
                    near = [p for bus in self.ends[project] for p in self.at[bus] if plan[p] and p not in out]
                    out += near[: 2 * count - len(out)]
            whole = random.random() < 0.5
            for project in out:
                if keep[project]:
                    plan[project] = 0 if whole else max(plan[project] - 1, 0)
            favour[out[0]] = 1e-3
        if random.random() < 0.5:
            self._reach_empty_buses(plan, keep)
        return plan

    def _reach_empty_buses(self, plan: np.ndarray, keep: np.ndarray) -> None:
        """A spur carries nothing, but lets one more circuit complete a new route. Those left unused are trimmed."""
        for bus in self.random.permutation(self.empty).tolist():
            if self.random.random() < 0.7 and not plan[ways := self.at[bus]].any():
                spur = ways[(self.grid.prices[ways, 0] * self.random.exponential(size=len(ways))).argmin()]
                if self.most[spur]:
                    plan[spur] = 1
                    keep[spur] = 0

    def _route(self, plan: np.ndarray) -> list[int]:
        """A random path of projects with room for one more. It goes on wherever it would end at an empty bus."""
        random = self.random
        free = np.flatnonzero(plan < self.most)
        route = [int(free[random.integers(len(free))])] if len(free) else []
        for bus in self.ends[route[0]] if route else ():
            while len(route) < LONGEST_ROUTE and (
                random.random() < 0.1 or (bus in self.empty and not plan[self.at[bus]].any())
            ):
                if not (onward := [p for p in self.at[bus] if plan[p] < self.most[p] and p not in route]):
                    break
                route.append(onward[random.integers(len(onward))])
                bus = sum(self.ends[route[-1]]) - bus
        return route

    def _rebuilt(
        self, plan: np.ndarray, favour: np.ndarray, keep: np.ndarray, bar: float, clock: Clock
    ) -> np.ndarray | None:
        """Mended and trimmed, if it then costs no more than `bar`. A test is watched once a plan has failed it."""
        kernel = self.kernel
        promise = np.zeros(len(plan))
        while not clock.stopped():
            budget = bar * (1 + ROOM) - self.cost(plan * (keep > 0))
            ending = kernel.mend(*self.system, plan, self.watched, favour, promise, TRIES, AT_ONCE, budget)
            if ending == kernel.STUCK:
                return None
            if ending == kernel.UNFINISHED or (bar == math.inf and self._watch_failed(plan)):
                continue
            built = np.flatnonzero(plan)
            order = built[np.argsort(-self.grid.prices[built, plan[built] - 1] * keep[built])]
            for first in range(0, len(order), AT_ONCE):
                if first and clock.stopped():
                    break
                kernel.trim(*self.system, plan, self.watched, order[first : first + AT_ONCE])
            if self.cost(plan) > bar:
                return None
            if not self._watch_failed(plan):
                return plan
        return None

    def _watch_failed(self, plan: np.ndarray) -> bool:
        if not len(self.unwatched) or (place := self.kernel.first_failed(*self.system, plan, self.unwatched)) < 0:
            return False
        self.watched = np.append(self.unwatched[place], self.watched)
        self.unwatched = np.append(self.unwatched[place + 1 :], self.unwatched[:place])
        return True


def _unlike(plan: np.ndarray, others: list[np.ndarray]) -> list[np.ndarray]:
    return [other for other in others if (other != plan).any()]
