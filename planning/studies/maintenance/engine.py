"""Which method is used when: a search finds plans, the integer programme proves them, and each feeds the other."""

from functools import cached_property, partial

import numpy as np

from planning.cases import Case
from planning.pareto.archive import Point
from planning.pareto.context import Context, Outcome
from planning.pareto.engine import Engine, Workload
from planning.pareto.subproblems import Resolution
from planning.runtime import compiled
from planning.runtime.clocks import Share
from planning.studies.maintenance.rules import given_plan, is_given
from planning.studies.maintenance.solve import infeasibility, replanning, search
from planning.studies.maintenance.solve.model import LARGEST, SMALL, Model, rounded_up
from planning.studies.maintenance.solve.problem import MEASURES, Problem
from planning.studies.maintenance.solve.relaxation import Relaxation, Relaxed
from planning.studies.maintenance.solve.shadow_price_search import PricedSearch

WORKLOADS = 600, 3000  # choices of start up to which the work is light, and medium
MANY_BLOCKS = 80  # from which the relaxation is close enough to guide the search
WORTH_A_PROOF = 4.0  # seconds left in a turn, for a large fleet's integer programme to be started
FEW_MOVES = 40  # up to which the most reserve is first sought by mending the plan in force


class MaintenanceEngine(Engine):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        problem = self.problem = Problem(case)
        self.goals = tuple(goal.name for goal in case.goals_in_use)
        self.steps = {"cost": problem.prices.resolution, "moves": 0.5}
        self.steps["reserve"] = max(problem.reserve_step_mw, 1e-5 * problem.base_mw) / 2
        self.steps["overtime"] = max(problem.crew_step, 1e-4) / 2
        spacings = {
            "cost": problem.prices.step,
            "moves": 1.0,
            "reserve": problem.reserve_step_mw,
            "overtime": problem.crew_step,
        }
        self.resolution = Resolution(
            tuple(self.steps[name] for name in self.goals),
            least_price=problem.prices.least if "cost" in self.goals else np.inf,
            gridded=tuple(axis for axis, name in enumerate(self.goals) if spacings[name] == 2 * self.steps[name]),
        )
        choices = 0 if is_given(case) else problem.choices
        self.kernels = (search.KERNEL,) if choices > SMALL else ()
        self.workload = Workload.of(choices, WORKLOADS)

    @cached_property
    def model(self) -> Model:
        return Model(self.problem)

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self.problem)

    @cached_property
    def annealer(self) -> search.Annealer:
        return search.Annealer(self.problem, self.steps)

    @cached_property
    def most_reserve_mw(self) -> float:
        """No plan has more than the tightest period, nor than any one block leaves in its best place."""
        margin = self.problem.margin_mw
        return float(min([margin.min(), *(block.least_left(margin).max() for block in self.problem.blocks)]))

    def best(self, context: Context) -> Outcome:
        problem = self.problem
        offer = partial(self._offer, context)
        if is_given(self.case):
            context.offer(given_plan(self.case))
            return Outcome.PROVEN
        if not context.archive.points and infeasibility.plain_clash(problem):
            return Outcome.PROVEN
        if context.limits.get("overtime", np.inf) < problem.least_overtime:
            return Outcome.PROVEN
        limits = problem.limits_with(context.limits.get("reserve"), context.limits.get("overtime"))
        if problem.is_replanning and self._mend(context, limits):
            return Outcome.PROVEN
        start = None if context.archive.points else self._first_plan(context, limits)
        if (outcome := self._by_prices(context, limits)) is not None:
            return outcome
        start = self._first_plan(context, limits) if start is None else start
        if problem.choices == len(problem.blocks):  # every outage is pinned, so that was the only plan
            return Outcome.PROVEN
        self._bound_by_arithmetic(context)
        if self.kernels and compiled.ready(search.KERNEL):
            self.annealer.improve(context, start, offer, rounds=2)
        if context.stopped():
            return Outcome.UNFINISHED
        if not self.kernels:
            return self.model.best(context, offer)

        def anneal() -> Outcome:
            is_compiled = context.wait_for(search.KERNEL)
            return self.annealer.improve(context, start, offer) if is_compiled else Outcome.UNFINISHED

        return anneal() if problem.size > LARGEST else context.race(lambda: self.model.best(context, offer), anneal)

    def explain(self, context: Context) -> str:
        return infeasibility.explain(self.problem, context)

    def _offer(self, context: Context, starts: np.ndarray) -> Point:
        problem = self.problem
        point = context.offer(problem.plan(starts))
        if problem.is_replanning and context.goal != "level" and point in context.archive.points:
            context.offer(problem.plan(replanning.nearer_planned_starts(problem, starts, self.goals)))
        return point

    def _by_prices(self, context: Context, limits: np.ndarray) -> Outcome | None:
        """The cheapest plan of a large fleet. None where this does not apply, or finds nothing."""
        problem = self.problem
        offer = partial(self._offer, context)
        large = self.kernels and len(problem.blocks) >= MANY_BLOCKS and problem.size <= LARGEST
        if not large or context.goal != "cost" or "moves" in context.limits or context.stopped():
            return None
        relaxed = self.relaxation.solve(limits, context)
        if not isinstance(relaxed, Relaxed):
            return Outcome.PROVEN if relaxed == "infeasible" else Outcome.UNFINISHED
        context.bound(rounded_up(problem.least["cost"] + relaxed.cost, problem.prices.base, problem.prices.step))
        if relaxed.cost <= 0 or not compiled.ready(search.KERNEL):
            return None
        priced = PricedSearch(self.relaxation, relaxed, limits, context)
        known = context.incumbent()
        if priced.improve(offer, rounds=4) is Outcome.UNFINISHED:
            return Outcome.UNFINISHED
        if context.incumbent() is known and priced.is_far:
            return None
        if context.seconds_left() < WORTH_A_PROOF:
            priced.improve(offer)
            return Outcome.UNFINISHED
        return context.race(lambda: self.model.best(context, offer), lambda: priced.improve(offer))

    def _first_plan(self, context: Context, limits: np.ndarray) -> np.ndarray:
        problem = self.problem
        wanted = (context.goal, *context.limits)
        if "moves" in wanted and (found := context.incumbent()):
            return problem.block_starts(found.plan)
        goal = next((name for name in ("moves", "cost") if name in wanted), "reserve")
        start, fitted = search.greedy(problem, limits, goal)
        if not fitted and not context.archive.points:
            start, fitted = search.greedy(problem, limits, "reserve")
        if fitted:
            self._offer(context, start)
        return start

    def _mend(self, context: Context, limits: np.ndarray) -> bool:
        """Start from the plan in force. True if that settles the subproblem."""
        problem = self.problem
        clock = Share(context, 0.5)
        offer = partial(self._offer, context)
        most_moves = context.loss_to_beat() if context.goal == "moves" else context.limits.get("moves", np.inf)
        found = replanning.mend(problem, limits, clock, most_moves)
        if found.least_moves > most_moves or found.least_moves == np.inf:
            return True
        if found.starts is not None:
            offer(found.starts)
        if context.goal == "moves":
            context.bound(found.least_moves)
        elif context.goal == "reserve" and most_moves <= FEW_MOVES and (low := -context.loss_to_beat()) > -np.inf:
            low -= self.steps["reserve"]
            context.bound(replanning.most_reserve(problem, most_moves, low, self.most_reserve_mw, clock, offer))
        return context.settled()

    def _bound_by_arithmetic(self, context: Context) -> None:
        problem = self.problem
        if context.goal in MEASURES:
            context.bound(problem.least[context.goal])
        elif context.goal == "reserve":
            context.bound(self.most_reserve_mw)
        elif context.goal == "overtime":
            context.bound(problem.least_overtime)
        else:  # outages poured, like water, into the periods with most margin
            margins = np.sort(problem.margin_mw)[::-1]
            lost = sum(block.energy for block in problem.blocks)
            level = ((margins.cumsum() - lost) / np.arange(1, len(margins) + 1)).max()
            context.bound(float((np.minimum(margins, level) ** 2).sum()))
