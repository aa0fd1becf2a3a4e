"""Large-neighbourhood search: round a large fleet's linear relaxation, and then improve the best plan in parts."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from planning.pareto.context import Context
from planning.runtime.clocks import Clock
from planning.studies.commitment.solve.dispatch import Question
from planning.studies.commitment.solve.large.neighbourhoods import Neighbourhoods
from planning.studies.commitment.solve.large.relaxation import LinearRelaxation, RelaxationSolver
from planning.studies.commitment.solve.large.restricted_lp import Dispatched, RestrictedLp
from planning.studies.commitment.solve.priority_list import repaired
from planning.studies.commitment.solve.thresholds import WHOLE_PROGRAMME
from planning.studies.commitment.solve.totals import Form

BRIEF_TURN = 2.0  # seconds: too few to spend any on the bound alone
LOOSE = 1e-3  # of the weighted totals: a bound this far below the relaxation is worth solving the whole one for


class LargeNeighbourhoodSearch:
    """It is kept between turns. `bounds` says whether those that it finds hold for the context's subproblem."""

    def __init__(self, lp: RestrictedLp, question: Question, bounds: bool) -> None:
        self.lp = lp
        self.fleet = lp.fleet
        self.form = question.form(lp.fleet)
        self.bounds = bounds
        self._relaxer = RelaxationSolver(lp, self.form, self._round, self._bound)
        self._relaxation: LinearRelaxation | None = None
        self._search: Neighbourhoods | None = None
        self._best: Dispatched | None = None
        self._held: Form = self.form
        self._relaxed_whole = bool(len(self.form.most)) or self.fleet.count * self.fleet.hours > WHOLE_PROGRAMME

    def begin(self, context: Context, known: np.ndarray | None, others: Iterable["LargeNeighbourhoodSearch"]) -> bool:
        """Find a first commitment, or take the `known` one. False if there is none to improve."""
        self._context = context
        clock = context.overtime()
        if self._relaxation is None:
            self._take_over(others, clock)
        if self._relaxation is None:
            if known is not None and (self.form.ray or len(self.form.most)):
                self._try(self.lp.dispatch(self.form, known, clock))
            if (relaxation := self._relaxer.relax(known, clock)) is None:
                return False
            any(map(self._round, relaxation.roundings(self.fleet)))
            self._relaxation = relaxation
            self._held = self.form.holding(relaxation.relaxed.values[self.lp.formulation.reserve_pct][0])
            if self._held is not self.form or self._best is None:
                self._best = None
                for wanted in relaxation.roundings(self.fleet):
                    if not (self._best and self._best.feasible):
                        self._best = self.lp.dispatch(self._held, self._stretched(wanted), clock, strict=False)
        if known is not None and (self._best is None or (known != self._best.on).any()):
            self._keep(self.lp.dispatch(self._held, known, clock))
        if self._best is None:
            return False
        self._search = self._search or Neighbourhoods(self.lp, self._held, self._relaxation, self._best)
        self._search.best = self._best
        return True

    def _take_over(self, others: Iterable["LargeNeighbourhoodSearch"], clock: Clock) -> None:
        """Go on from where a like ray left off."""
        for other in others:
            if other._relaxation and other._best and self.form.resembles(other.form):
                self._held = self.form.holding(other._held.reserve_pct or 0.0)
                self._best = self.lp.dispatch(self._held, other._best.on, clock)
                self._relaxation = self._relaxer.borrow(other._relaxation) if self._best else None
                return

    def improve(self, patience: float, threads: int) -> None:
        """Until time is up, the plan is within the case's gap, or so many neighbourhoods in a row bring nothing."""
        context, search = self._context, self._search
        assert search is not None

        def run(thread: int) -> None:
            if thread == threads - 1 and not self._relaxed_whole and context.seconds_left() > BRIEF_TURN:
                search.improve(self, context.seed, self._gained, 2)  # the easy gains come first
                self._relaxed_whole = True
                loose = search.relaxation.relaxed.loss - self._relaxer.bound > LOOSE * search.relaxation.size
                if loose and (shares := self._relaxer.relax_whole(context)) is not None:
                    search.known_shares.append(shares)
            search.improve(self, context.seed + thread + 1, self._gained, patience)

        with ThreadPoolExecutor(1, "neighbourhoods") as pool:
            others = [pool.submit(run, thread) for thread in range(1, threads)]
            run(0)
            for other in others:
                other.result()

    def near_enough(self) -> bool:
        gap = self.fleet.case.settings["gap_pct"] / 100
        best = self._best
        return bool(gap and best and best.feasible and best.loss - self._relaxer.bound <= gap * abs(best.loss))

    def proven(self) -> bool:
        return self.bounds and self._relaxer.bound >= self._context.loss_to_beat()

    def stopped(self) -> bool:
        return self._context.stopped() or self.proven() or self.near_enough()

    def seconds_left(self) -> float:
        return self._context.seconds_left()

    def _bound(self, loss: float) -> None:
        if self.bounds:
            self._context.bound_loss(loss)

    def _stretched(self, wanted: np.ndarray) -> np.ndarray:
        return self.fleet.stretched(wanted | self.lp.units.held_on) > 0

    def _round(self, wanted: np.ndarray) -> Dispatched | None:
        clock = self._context.overtime()
        # A repair can fail where the plan is sound: it would sooner pay the fine than run a prohibitive unit.
        found = None if self._best else repaired(self.lp, self.form, wanted, clock)
        return self._try(found or self.lp.dispatch(self.form, self._stretched(wanted), clock))

    def _try(self, found: Dispatched | None) -> Dispatched | None:
        if self._keep(found) and found:
            self._offer(self.form, found, self._context.overtime())
        return found

    def _keep(self, found: Dispatched | None) -> bool:
        best = self._best
        if better := bool(found and (best is None or found.loss < (best.loss if best.feasible else math.inf))):
            self._best = found
        return better

    def _gained(self, found: Dispatched) -> None:
        self._best = found
        if found.feasible:
            self._offer(self._held, found, self._context.overtime())

    def _offer(self, form: Form, found: Dispatched, clock: Clock) -> None:
        self._context.offer(self.lp.plan(form, found, clock))
