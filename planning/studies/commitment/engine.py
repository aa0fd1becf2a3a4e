"""Choosing the method for a commitment case: tabu search or one of its rivals, annealing, or an integer programme."""

import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from planning.cases import Case
from planning.pareto.context import Context, Outcome
from planning.pareto.engine import Engine, Workload
from planning.runtime import compiled
from planning.runtime.clocks import Share
from planning.studies.commitment.case import METHOD_NAMES, RIVALS, tabu_settings
from planning.studies.commitment.check import judge
from planning.studies.commitment.solve import coupled, reasons
from planning.studies.commitment.solve.coupled import CoupledSolver
from planning.studies.commitment.solve.dispatch import Question
from planning.studies.commitment.solve.priority_list import repaired, stand_in
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.programme.proof import Prover
from planning.studies.commitment.solve.thresholds import ALWAYS_PROVEN, KEEPS_TIME, QUICK_TO_PROVE, resolution_of

if TYPE_CHECKING:
    from planning.studies.commitment.solve.heuristics.search_data import LagrangianRelaxation, SearchData

KERNEL = "planning.studies.commitment.solve.kernels.kernel"
STEPWISE = ("tabu", *RIVALS)  # the methods that go from the priority list by iterations
PROOF_SECONDS, TIE_SECONDS = 20.0, 1.0  # how long `auto` waits for those proofs
PATIENCE, BRIEF_PATIENCE = 900, 18  # idle rounds for each 2,400 unit-hours: for the cheapest plan, and along the front


class CommitmentEngine(Engine):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        fleet = self.fleet = ThermalFleet(case)
        self.prover = Prover(fleet)
        self.size = fleet.count * fleet.hours
        self.method = "milp" if fleet.coupled and self.size <= ALWAYS_PROVEN else case.settings["method"]
        if not fleet.coupled:
            self.kernels = (KERNEL,)
        elif self.method in STEPWISE:
            self.kernels = (coupled.KERNEL, KERNEL)
        elif self.method == "priority" or self.size > QUICK_TO_PROVE:
            self.kernels = (coupled.KERNEL,)
        self.resolution = resolution_of(fleet)
        self.coupled = CoupledSolver(fleet) if fleet.coupled else None
        self.workload = Workload.of(self.size, (QUICK_TO_PROVE, QUICK_TO_PROVE if fleet.coupled else KEEPS_TIME))
        self.parallel = self.method in ("auto", "milp")

    def best(self, context: Context) -> Outcome:
        if not context.archive.points and reasons.plain_clash(self.fleet):
            return Outcome.PROVEN
        if self.coupled and self.method in METHOD_NAMES:
            return self._demonstrate(context, self.coupled)
        if self.coupled:
            return self.coupled.best(context)
        if context.goal == "cost":
            return self._cheapest(context)
        if context.limit is None:
            return self._most_reserve(context)
        return self._most_reserve_within(context, context.limit)

    def explain(self, context: Context) -> str:
        return reasons.explain(self.fleet, context)

    def _demonstrate(self, context: Context, solver: CoupledSolver) -> Outcome:
        """The paper's methods on a coupled fleet. They seek only the cheapest plan, and break no ties."""
        if "cost" in context.limits:
            return Outcome.CONVERGED
        if context.goal != "cost" or context.limits:
            return solver.best(context)
        lp = solver.lp
        form = Question().form(self.fleet)
        listed = solver.listed(context)
        if listed is None:
            context.record("fell_back", True)
            return solver.best(context)
        if not all(map(context.wait_for, self.kernels)):
            return Outcome.UNFINISHED
        from planning.studies.commitment.solve.large.relaxation import RelaxationSolver

        RelaxationSolver(lp, form, lambda wanted: None, context.bound).relax(listed.on, Share(context, 0.3))
        if self.method == "priority":
            return Outcome.CONVERGED
        from planning.studies.commitment.solve.heuristics.search_data import SearchData

        def offer(on: np.ndarray) -> None:
            if found := repaired(lp, form, on, context.overtime()):
                context.offer(lp.plan(form, found, context))

        plain, needed = stand_in(lp, listed)
        data = SearchData(plain, needed)
        start = plain.stretched(listed.on | (plain.priority_list(needed) > 0))
        unseen = listed.loss - data.state(start)[1] if plain.covers(start, needed) else 0.0
        return Outcome.CONVERGED if self._iterate(context, data, start, offer, unseen) else Outcome.UNFINISHED

    def _cheapest(self, context: Context) -> Outcome:
        needed = self.fleet.needed_mw(context.limit)
        start = self.fleet.priority_list(needed)
        listed = self.prover.offer(context, start)
        if listed and context.limit is None and len(context.archive.points) == 1:
            self._sketch_secure_end(context, listed.metrics["cost"])
        if self.method == "milp" and not compiled.ready(KERNEL):
            return self.prover.cheapest(context, context, context.limit)
        if (listed is None or self.method == "auto") and self.size <= QUICK_TO_PROVE and not compiled.soon(KERNEL):
            return self.prover.cheapest(context, context, context.limit)
        if not context.wait_for(KERNEL):
            return Outcome.UNFINISHED
        from planning.studies.commitment.solve.heuristics.search_data import SearchData

        data = SearchData(self.fleet.affordable(), needed)
        relaxation = data.relax(start, Share(context, 0.3))
        context.bound(relaxation.bound)
        if self.method == "milp":
            return self.prover.cheapest(context, context, context.limit)
        if self.method in STEPWISE and not self._iterate(context, data, start, partial(self.prover.offer, context)):
            return Outcome.UNFINISHED
        if self.method != "auto":
            if context.incumbent():
                return Outcome.CONVERGED
            context.record("fell_back", True)
        return self._search(context, data, relaxation)

    def _search(self, context: Context, data: "SearchData", relaxation: "LagrangianRelaxation") -> Outcome:
        from planning.studies.commitment.solve.heuristics.search import Annealer

        provable = self.size <= (QUICK_TO_PROVE if context.limit is None else ALWAYS_PROVEN)
        size = max(self.size, 800) if self.size > ALWAYS_PROVEN else self.size
        patience = (PATIENCE if context.limit is None else BRIEF_PATIENCE) * min(4.0, size / 2400)
        for on in Annealer(data, relaxation, context).improvements(context, context.seed, max(8, round(patience))):
            self.prover.offer(context, on)
        if context.stopped():
            # Along the front, a turn's worth of search is as good as converged.
            settled = context.limit is not None and context.seconds_left() <= 0 and context.incumbent() and not provable
            return Outcome.CONVERGED if settled else Outcome.UNFINISHED
        if context.incumbent() is None:
            return self.prover.cheapest(context, context, context.limit)
        if not provable:
            return Outcome.CONVERGED
        clock = Share(context, min(1.0, PROOF_SECONDS / context.seconds_left()))
        outcome = self.prover.cheapest(context, clock, context.limit)
        return Outcome.CONVERGED if outcome is Outcome.UNFINISHED and not context.stopped() else outcome

    def _iterate(
        self,
        context: Context,
        data: "SearchData",
        start: np.ndarray,
        offer: Callable[[np.ndarray], object],
        unseen: float = 0.0,
    ) -> bool:
        """False if it was cut short. `unseen` is the cost that the search data leave out.

        The search is the same every time. So after a stop, it retraces its steps at full speed and goes on from there.
        """
        from planning.studies.commitment.solve.heuristics.rivals import SEARCHES

        settings = tabu_settings(self.case)
        traced = context.limit is None
        steps = list(context.archive.records.get("tabu", ())) if traced else []
        pace = settings["slow_motion"] / max(1, settings["iterations"]) if traced and self.method == "tabu" else 0.0
        began = time.perf_counter()
        told = 0.0
        fresh = None
        finished = True
        for step in SEARCHES[self.method](data, start, settings):
            fresh = fresh if step.new_best is None else step.new_best
            if step.iteration < len(steps):
                if context.stopped():
                    return False
                began = time.perf_counter() - pace * step.iteration
                continue
            steps.append((step.iteration, context.clock(), step.current + unseen, step.best + unseen, step.relinked))
            while time.perf_counter() < began + pace * step.iteration and not context.stopped():
                time.sleep(0.005)
            finished = not context.stopped()
            if not finished or step.iteration == settings["iterations"] or context.clock() > told + 0.2:
                if fresh is not None:
                    offer(fresh)
                if traced:
                    context.record("tabu", tuple(steps))
                told = context.clock()
                fresh = None
            if not finished:
                break
        return finished

    def _sketch_secure_end(self, context: Context, listed_cost: float) -> None:
        """A rough far end gives the sliders their range at once. Being dearer, it cannot pass for a method's answer."""
        fleet = self.fleet
        on = fleet.priority_list(fleet.needed_mw(fleet.most_reserve_pct))
        if (
            fleet.covers(on, fleet.needed_mw(None))
            and judge(self.case, fleet.dispatch(on)).metrics["cost"] > listed_cost
        ):
            self.prover.offer(context, on)

    def _most_reserve(self, context: Context) -> Outcome:
        fleet = self.fleet
        everything = (~fleet.held_off).astype(np.int8)
        ceiling = fleet.most_reserve_pct
        context.bound(ceiling)
        for on in (fleet.priority_list(fleet.needed_mw(ceiling)), everything):
            if not context.settled():
                self.prover.offer(context, on)
        return Outcome.PROVEN if context.settled() else self.prover.most_reserve(context)

    def _most_reserve_within(self, context: Context, budget: float) -> Outcome:
        """Breaking a tie on cost: ask for a little more reserve, for as long as the budget buys it."""
        exact = self.size <= ALWAYS_PROVEN
        if not exact and (self.size > QUICK_TO_PROVE or self.method not in ("auto", "milp")):
            return Outcome.CONVERGED
        clock = context if exact else Share(context, min(1.0, TIE_SECONDS / max(context.seconds_left(), 1e-9)))
        while True:
            wanted = -context.loss_to_beat()
            outcome = self.prover.cheapest(context, clock, wanted, budget)
            if outcome is not Outcome.PROVEN:
                return Outcome.UNFINISHED if context.stopped() else Outcome.CONVERGED
            if -context.loss_to_beat() <= wanted:
                return Outcome.PROVEN
