"""Which method solves a subproblem about a reliability case. Only a case with few plans is ever proven."""

import time
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from planning.cases import Case
from planning.pareto.archive import Point
from planning.pareto.context import Context, Outcome
from planning.pareto.engine import Engine, Workload
from planning.pareto.subproblems import Resolution
from planning.runtime import compiled
from planning.runtime.clocks import Clock, Share
from planning.studies.reliability.check import judge
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.solve import reasons
from planning.studies.reliability.solve.groups import untangle
from planning.studies.reliability.solve.problem import OutageProblem

if TYPE_CHECKING:
    from planning.studies.reliability.solve.search import Planner

KERNEL = "planning.studies.reliability.solve.kernel"
ROUNDS, BRIEF_ROUNDS = range(2, 8), range(3, 5)  # of annealing: for one goal alone, and along the front
FEW = 3000  # plans times years, up to which every plan is checked
WORKLOADS = 100, 600  # units times years, up to which the work is light, and medium


class ReliabilityEngine(Engine):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.fleet = OutageProblem(case)
        self.method = case.settings["method"]
        self.kernels = (KERNEL,) if len(self.fleet.movable) else ()
        self._clash = reasons.plain_clash(self.fleet)
        widths = (self.fleet.latest - self.fleet.earliest).clip(0)
        choices = np.log(widths + 1).sum() + np.log(widths.shape[1])
        self._unlisted = self.fleet.every_plan() if self.method == "search" and choices <= np.log(FEW) else None
        listed = self._unlisted is not None
        self.resolution = Resolution((0, 0)) if listed else Resolution((0.0, 1e-8), dense=True, shares=(1e-7, 1e-3))
        self.workload = Workload.of(self.fleet.earliest.size, WORKLOADS)
        self.parallel = self.method == "search"

    def best(self, context: Context) -> Outcome:
        fleet = self.fleet
        if self._clash or (not self.kernels and fleet.crowded(fleet.earliest)):
            return Outcome.PROVEN
        if not self.kernels:
            context.record("conventional", context.offer(fleet.earliest + 1))
            return Outcome.PROVEN
        if self.method == "given":
            context.offer(fleet.given_plan())
        elif self.method == "search" and not context.archive.points and not compiled.ready(KERNEL):
            peaks = [week.days.mw.max(initial=0) for week in fleet.weekly_loads()]
            if not fleet.crowded(rough := fleet.level_reserve(np.reshape(peaks, (-1, WEEKS)))):
                context.offer(rough + 1)
        if "conventional" in context.archive.records and self._unlisted is not None:
            return self._list(context, self._unlisted)
        if "conventional" in context.archive.records and self._nothing_to_add(context):
            return Outcome.CONVERGED
        if not context.wait_for(KERNEL):
            return Outcome.UNFINISHED
        from planning.studies.reliability.solve.search import Planner

        planner = Planner(fleet)
        if "conventional" not in context.archive.records:
            ending, starts = untangle(fleet, planner.levelise(), context)
            if starts is None:
                return Outcome.PROVEN if ending == "infeasible" else Outcome.UNFINISHED
            self._take_as_conventional(context, starts + 1)
        if self._unlisted is not None:
            return self._list(context, self._unlisted)
        if self.method == "paper":
            return Outcome.CONVERGED if self._iterate(context, planner, context) else Outcome.UNFINISHED
        if self.method != "search":
            return Outcome.CONVERGED
        if not context.archive.records.get("iterated") and context.goal == "cost":
            context.record("iterated", True)
            self._iterate(context, planner, Share(context, 0.3))
        return self._anneal(context, planner)

    def explain(self, context: Context) -> str:
        return reasons.explain(self.fleet, context)

    @staticmethod
    def _list(context: Context, plans: Iterator[np.ndarray]) -> Outcome:
        for plan in plans:
            context.offer(plan)
            if context.stopped():
                return Outcome.UNFINISHED
        return Outcome.PROVEN

    def _nothing_to_add(self, context: Context) -> bool:
        if self.method == "search":
            return context.goal == "risk" and context.limit is not None  # plans never tie on cost
        return self.method != "paper" or bool(context.archive.records.get("iterated"))

    def _take_as_conventional(self, context: Context, plan: np.ndarray) -> None:
        began = time.perf_counter()
        verdict = judge(self.case, plan)
        context.record("checking", time.perf_counter() - began)  # the seconds that checking a whole new plan takes
        context.record("conventional", Point.judged(self.case, plan, verdict))
        if self.method != "given":
            context.offer(plan)

    def _iterate(self, context: Context, planner: "Planner", clock: Clock) -> bool:
        """The paper's method. False if it was cut short."""
        points = [context.archive.records["conventional"]]
        steps = []
        finished = True
        for _, iteration in groupby(planner.paper(points[0].plan - 1), lambda step: step.iteration):
            for step in iteration:
                steps.append(step)
                if clock.stopped() or clock.seconds_left() < context.archive.records["checking"]:
                    finished = False
                    break
            if self.method == "paper":
                points.append(context.offer(steps[-1].starts + 1))
                context.record("paper", (tuple(points), tuple(steps)))
            if not finished:
                break
        if steps and self.method != "paper":
            context.offer(steps[-1].starts + 1)
        context.record("iterated", finished or self.method != "paper")
        return finished

    def _anneal(self, context: Context, planner: "Planner") -> Outcome:
        start = context.incumbent() or context.archive.points[-1]
        limit = np.inf
        if context.limit is not None and context.goal == "cost":
            # The limit is put on the search's own scale, which a coarse grid biases.
            limit = context.limit * (planner.estimate(start.plan - 1)[1].max() + 1e-300) / (start.loss[1] + 1e-300)
        left = max(context.seconds_left(), 1e-9)
        clock = Share(context, max(0.3, 1 - context.archive.records["checking"] / left))
        rounds = ROUNDS if context.limit is None else BRIEF_ROUNDS
        for starts in planner.anneal(start.plan - 1, context.goal == "risk", float(limit), clock, context.seed, rounds):
            context.offer(starts + 1)
        brief = context.limit is not None and clock.seconds_left() <= 0
        return Outcome.UNFINISHED if clock.stopped() and not brief else Outcome.CONVERGED
