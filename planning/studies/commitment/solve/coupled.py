"""Solving a case whose hours are tied by ramps or stores. A large one is searched before any proof is tried."""

import math
from collections.abc import Hashable
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from planning.cases.fields import COMPROMISE
from planning.pareto.aims import WHOLE_FRONT
from planning.pareto.archive import FAR_APART, Point, below
from planning.pareto.context import BALANCE, Context, Outcome
from planning.runtime import compiled, workers
from planning.solver.highs import Solution
from planning.studies.commitment.solve.dispatch import EXACT, Dispatcher, Question
from planning.studies.commitment.solve.large.restricted_lp import Dispatched, RestrictedLp
from planning.studies.commitment.solve.priority_list import repaired
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.programme.model import Model
from planning.studies.commitment.solve.programme.proof import known_plan
from planning.studies.commitment.solve.stores import without_waste
from planning.studies.commitment.solve.thresholds import CHEAPEST, QUICK_TO_PROVE, WHOLE_PROGRAMME, usual_tonnes

if TYPE_CHECKING:
    from planning.studies.commitment.solve.large.neighbourhood_search import LargeNeighbourhoodSearch

CHEAPEST_IS_PROVEN = "cheapest_is_proven"  # the name of a record
MARGINS = 0.0, 0.1, 0.3  # of the peak: capacity that a priority list adds, until its ramps can follow the load
KERNEL = "planning.studies.commitment.solve.kernels.kernel_ramps"
PATIENCE, BRIEF_PATIENCE = 1.5, 0.1  # idle neighbourhoods for each hour: for a goal alone, and under limits
KEPT_SEARCHES = 12


class UnservedCap(Enum):
    """How much is known of the most that a plan may leave unserved, which is what the cheapest plan leaves."""

    NOT_NEEDED = "the case has no shortfall price"
    UNKNOWN = "no plan has been found"
    PROVISIONAL = "a cheaper plan may yet raise it, so a plan found under it is not proven"
    FINAL = "the cheapest plan is proven"


class CoupledSolver:
    def __init__(self, fleet: ThermalFleet) -> None:
        self.fleet = fleet
        self.size = fleet.count * fleet.hours
        self._searches: dict[Hashable, LargeNeighbourhoodSearch] = {}

    @cached_property
    def model(self) -> Model:
        return Model(self.fleet)

    @cached_property
    def lp(self) -> RestrictedLp:
        return RestrictedLp(self.fleet)

    @cached_property
    def dispatcher(self) -> Dispatcher:
        return Dispatcher(self.fleet)

    def best(self, context: Context) -> Outcome:
        if not context.archive.points:
            self._first_plan(context)
        cap = self._cap(context)
        if cap is UnservedCap.NOT_NEEDED:
            return self._solve(context, Question(context))
        if cap is UnservedCap.FINAL:
            return self._solve_under_cap(context)
        if context.goal == "cost" and not context.limits:
            return self._find_cap(context, Question(context))
        if cap is UnservedCap.PROVISIONAL and self.size > QUICK_TO_PROVE:
            outcome = self._solve_under_cap(context)
            if outcome is not Outcome.PROVEN:
                return outcome
        outcome = self._find_cap(context, Question())
        if outcome is Outcome.UNFINISHED or self._cap(context) is UnservedCap.UNKNOWN:
            return outcome
        provisional = self._cap(context) is UnservedCap.PROVISIONAL
        outcome = self._solve_under_cap(context)
        return Outcome.CONVERGED if outcome is Outcome.PROVEN and provisional else outcome

    def _first_plan(self, context: Context) -> None:
        if self.size <= QUICK_TO_PROVE:
            self._list(context)
            return
        if not compiled.ready(KERNEL):
            self.listed(context)
        if self.fleet.shortfall_price is not None and context.goal != "cost":
            self._begin(context, Question(), bounds=False)

    def _cap(self, context: Context) -> UnservedCap:
        if self.fleet.shortfall_price is None:
            return UnservedCap.NOT_NEEDED
        if context.archive.records.get(CHEAPEST_IS_PROVEN):
            return UnservedCap.FINAL
        return UnservedCap.PROVISIONAL if context.archive.points else UnservedCap.UNKNOWN

    def _find_cap(self, context: Context, question: Question) -> Outcome:
        """Seek the cheapest plan, which sets how much any other may leave unserved."""
        outcome = self._solve(context, question, bounds=question.context is not None)
        if context.archive.points and (outcome is Outcome.PROVEN or (question.context and context.settled())):
            context.record(CHEAPEST_IS_PROVEN, True)
        return outcome

    def _solve_under_cap(self, context: Context) -> Outcome:
        final = self._cap(context) is UnservedCap.FINAL
        _, most_unserved_mwh = context.archive.records[CHEAPEST]
        return self._solve(context, Question(context, most_unserved_mwh), bounds=final)

    def _solve(self, context: Context, question: Question, bounds: bool = True) -> Outcome:
        """`bounds` says whether those that are found hold for the context's subproblem."""
        if self.size <= QUICK_TO_PROVE:
            return self._prove(context, question, bounds)
        brief = context.turn.subproblem.limited and question.context is not None and not context.ray
        if brief and "cost" in context.limits and context.incumbent() and self.fleet.case.settings["gap_pct"]:
            return Outcome.CONVERGED  # a tie on a cost that is only near its least is not worth breaking
        if search := self._begin(context, question, bounds):
            search.improve(max(8, (BRIEF_PATIENCE if brief else PATIENCE) * self.fleet.hours), threads_for(context))
            if search.proven() or search.near_enough():
                return Outcome.PROVEN if search.proven() else Outcome.CONVERGED
        if not context.archive.points:
            self.listed(context)
        if context.stopped():
            return Outcome.UNFINISHED
        if self.size > WHOLE_PROGRAMME and context.archive.points:
            return Outcome.CONVERGED
        return self._prove(context, question, bounds)

    def _begin(self, context: Context, question: Question, bounds: bool) -> "LargeNeighbourhoodSearch | None":
        if not context.wait_for(KERNEL):
            return None
        from planning.studies.commitment.solve.large.neighbourhood_search import LargeNeighbourhoodSearch

        key = context.turn.subproblem if question.context else None, question.most_unserved_mwh, bounds
        search = self._searches.pop(key, None) or LargeNeighbourhoodSearch(self.lp, question, bounds)
        self._searches = {**dict(list(self._searches.items())[1 - KEPT_SEARCHES :]), key: search}
        known = known_plan(context) if question.context else None
        begun = search.begin(context, known.on > 0 if known else None, reversed(self._searches.values()))
        return search if begun else None

    def _offer(
        self, context: Context, question: Question, on: np.ndarray, found: Solution | None = None, last: bool = False
    ) -> Point | None:
        """A large case's plans are dispatched roughly, until the `last` of a proof."""
        choices = found.at(self.model.choices) if found else None
        plan = self.dispatcher.dispatch(on, question, choices, self.size > QUICK_TO_PROVE and not last)
        return None if plan is None else context.offer(without_waste(self.fleet, plan, context.overtime()))

    def listed(self, context: Context) -> Dispatched | None:
        """Offer the priority list's plan, if it has one."""
        fleet = self.fleet
        clock = context.overtime()
        form = Question().form(fleet)
        found = repaired(self.lp, form, fleet.priority_list(fleet.needed_mw(None)), clock)
        if found:
            context.offer(self.lp.plan(form, found, clock))
        return found

    def _list(self, context: Context) -> None:
        """The same, dispatched exactly."""
        fleet = self.fleet
        clock = context.overtime()
        for margin in MARGINS:
            on = fleet.priority_list(fleet.needed_mw(None) + margin * fleet.load_mw.max())
            if clock.stopped() or self._offer(context, Question(), on):
                return

    def _to_beat(self, context: Context, question: Question) -> float:
        if question.context:
            return context.loss_to_beat()
        return float(context.archive.records.get(CHEAPEST, (math.inf,))[0]) - 1e-8 * self.fleet.usual_price

    def _prove(self, context: Context, question: Question, bounds: bool) -> Outcome:
        if context.stopped():
            return Outcome.UNFINISHED
        model = self.model
        gap = self.fleet.case.settings["gap_pct"] / 100
        offered: dict[tuple[bytes, bytes, bool], Point | None] = {}
        latest: list[Point | None] = [None]

        def heard(found: Solution) -> None:
            on = model.commitment(found)
            last = self.size > QUICK_TO_PROVE and found.status == "optimal"
            key = on.tobytes(), (found.at(model.choices) > 0.5).tobytes(), last
            hopeless = self.size > QUICK_TO_PROVE and found.objective > self._to_beat(context, question)
            if key not in offered and not hopeless:
                offered[key] = self._offer(context, question, on, found, last)
            latest[0] = offered.get(key)

        if known := known_plan(context):
            model.touch(known)
        while True:
            report = context.bound_loss if bounds else None
            cutoff = self._to_beat(context, question)
            scalarised = question.scalarised(self.fleet)
            found = model.minimise(scalarised, context, gap=gap, cutoff=cutoff, on_plan=heard, on_bound=report)
            if found.status != "optimal":
                return Outcome.UNFINISHED if found.status == "stopped" else Outcome.PROVEN
            lead = self._to_beat(context, question) - found.objective
            if lead <= 0 and (not gap or not below(found.bound, self._to_beat(context, question))):
                return Outcome.PROVEN
            if gap and latest[0]:
                return Outcome.CONVERGED
            if (latest[0] and model.touch(latest[0].plan)) or model.tighten(found, EXACT * self.fleet.usual_price):
                continue
            # The model is now exact at its own optimum.
            usual = {"cost": self.fleet.usual_price, "reserve": 10, "emissions": usual_tonnes(self.fleet), BALANCE: 1}
            if lead < 1e-5 * usual[question.goal]:
                return Outcome.PROVEN
            return context.give_up(FAR_APART) if model.prices_starts_exactly else Outcome.CONVERGED


def threads_for(context: Context) -> int:
    """A compromise or a front has other subproblems for the other cores."""
    aim = context.turn.aim
    shared = isinstance(aim, tuple) and aim[0] in (COMPROMISE, WHOLE_FRONT)
    return 1 if shared else min(2, workers.count())
