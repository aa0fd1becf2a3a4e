"""Which method answers a subproblem about a plant."""

import math
from functools import cached_property

from planning.cases import Case
from planning.pareto.aims import WHOLE_FRONT
from planning.pareto.archive import FAR_APART
from planning.pareto.context import Context, Outcome
from planning.pareto.engine import Engine, Workload
from planning.pareto.subproblems import CLEARLY, Resolution
from planning.runtime.clocks import Clock
from planning.studies.cogeneration.check import judge
from planning.studies.cogeneration.rules import Operation
from planning.studies.cogeneration.solve import reasons
from planning.studies.cogeneration.solve.exclusive_flows import Offer, Question, dispatch, solve
from planning.studies.cogeneration.solve.model import Model
from planning.studies.cogeneration.solve.problem import Plant
from planning.studies.cogeneration.solve.search import WindowSearch

OVERRUN_STEP_PCT = 2e-7
NUDGE_PCT = CLEARLY * OVERRUN_STEP_PCT / 2  # too little to count as a gain
EXACT_UP_TO = 500  # periods up to which binaries are solved exactly
LONG_GAP = 1e-4  # the gap allowed beyond that
LIGHT_UP_TO = 750  # periods, where nothing is switched
INSTANT = 72  # choices of on or off, up to which a new compromise is solved in a moment
ROUGH_GAP = 2e-3  # of a plan that only starts a search, or maps a front
LADDER_PCT = (*(step / 5 for step in range(1, 50)), *(step / 2 for step in range(20, 41)))


class CogenerationEngine(Engine):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        plant = self.plant = Plant(case)
        self.names = [goal.name for goal in case.goals_in_use]
        self.first_goal = next(name for name in self.names if name != "overrun")
        long = plant.count > EXACT_UP_TO
        self.gap = LONG_GAP if long else 0.0
        self.dense = plant.switches * plant.count > INSTANT or (long and plant.divisible)
        self.windows = WindowSearch(plant) if long and plant.divisible else None
        self.resolution = self._resolution()
        light = not self.dense and plant.count <= LIGHT_UP_TO
        self.workload = Workload.LIGHT if light else Workload.HEAVY if long else Workload.MEDIUM
        # Otherwise each solve starts from the last one, and tells where the next should be.
        self.parallel = self.dense and not long
        self._strictest_is_known = False

    def _resolution(self) -> Resolution:
        plant = self.plant
        if not plant.divisible:
            return Resolution((0.0, OVERRUN_STEP_PCT), continuous=True, least_price=plant.least_price)
        known = {
            "cost": (1e-7 * plant.least_price, 2e-8),
            "overrun": (10 * OVERRUN_STEP_PCT, 0.0),
            "emissions": (1e-7 * plant.usual_tonnes, 2e-8),
        }
        steps, shares = zip(*(known[name] for name in self.names))
        price = plant.least_price if "cost" in self.names else float("inf")
        return Resolution(steps, self.dense, shares=shares, least_price=price, divisible=True)

    @cached_property
    def _curve(self) -> Model:
        return Model(self.plant, self.plant.most_overrun_pct)

    def _model(self, overrun_pct: float, sought: bool = False) -> Model:
        """An integer programme is the tighter for being built for its overrun."""
        if sought or self.plant.divisible:
            return Model(self.plant, overrun_pct, sought=sought)
        self._curve.allow(overrun_pct)
        return self._curve

    def explain(self, context: Context) -> str:
        return reasons.explain(self.plant, context)

    def best(self, context: Context) -> Outcome:
        limits = dict(context.limits)
        known = context.archive.points
        least = min((point.metrics["overrun_pct"] for point in known), default=None)
        if limits.get("overrun", 0) < -OVERRUN_STEP_PCT:
            return Outcome.PROVEN
        if "overrun" in self.names:
            seeks_least = context.goal == "overrun" and not limits
            if seeks_least and least == 0:
                return Outcome.PROVEN
            if seeks_least or least is None:  # goals are measured from that plan, so it comes before any other
                outcome = self._strictest(context)
                return outcome if seeks_least or not context.archive.points else Outcome.UNFINISHED
            if abs(limits.get("overrun", -1) - least) < 2 * OVERRUN_STEP_PCT:
                limits["overrun"] = least
                if self._strictest_is_known and not self.plant.divisible:
                    return Outcome.PROVEN
        if self.resolution.continuous and context.goal == "overrun" and self._cost_rises_at_once(context):
            return Outcome.CONVERGED
        question = Question({"level" if context.ray else context.goal: 1.0}, limits, context.ray)
        if self.windows and (self.plant.switches or question.ray):
            searched = self.windows.best(context, question)
            if searched and (self.plant.switches or searched is not Outcome.CONVERGED):
                return searched
        return self._answer(context, question)

    def _solve(
        self, context: Context, model: Model, question: Question, offer: Offer, bounds: bool = False, gap: float = 0.0
    ) -> Outcome:
        bound = context.bound_loss if bounds else None
        streams = self.dense or self.plant.count > EXACT_UP_TO
        outcome = solve(model, question, context, offer, bound, max(gap, self.gap), streams)
        return context.give_up(FAR_APART) if outcome is Outcome.CONVERGED else outcome

    def _cost_rises_at_once(self, context: Context) -> bool:
        """Whether a little less overrun is over the budget. A row for the budget is slower, and can be ill-scaled."""
        if not (known := context.incumbent()):
            return False
        overrun_pct = max(0.0, known.metrics["overrun_pct"] - NUDGE_PCT)
        bounds = [-math.inf]
        solve(self._model(overrun_pct), Question({"cost": 1.0}), context, lambda run: None, bounds.append, self.gap)
        budget = context.limits["cost"]
        if rises := max(bounds) > budget + 1e-9 * (abs(budget) + self.plant.least_price):
            context.bound(overrun_pct)
        return rises

    def _strictest(self, context: Context) -> Outcome:
        """Offers a good plan at the least overrun that works. The outcome is that of finding this overrun."""
        question = Question({self.first_goal: 1.0})
        found = list[Operation]()

        def best_within(overrun_pct: float) -> Outcome:
            def offer(run: Operation) -> None:
                found.append(run)
                context.offer(run)

            if self.windows and (outcome := self.windows.first_plan(context, overrun_pct, question, offer)):
                return outcome
            gap = ROUGH_GAP if self.dense else 0.0
            outcome = self._solve(context, self._model(overrun_pct), question, offer, gap=gap)
            self._strictest_is_known = outcome is Outcome.PROVEN and bool(found)
            return outcome

        outcome = best_within(0.0)
        if found or outcome is not Outcome.PROVEN:
            return Outcome.PROVEN if found else outcome
        if self.windows and (least := self.windows.least_overrun(context)) is not None:
            best_within(least)
        if found:
            return Outcome.PROVEN
        model = self._model(self.plant.most_overrun_pct, sought=True)
        works = list[Operation]()
        outcome = self._solve(context, model, Question({"overrun": 1.0}), works.append, context.goal == "overrun")
        if works:
            best_within(judge(self.case, works[-1]).metrics["overrun_pct"])
            if not found:
                context.offer(works[-1])
        return outcome

    def _answer(self, context: Context, question: Question) -> Outcome:
        most = min(question.limits.get("overrun", 100.0), self.plant.most_overrun_pct)
        sought = context.goal == "overrun" or "overrun" in question.ray
        known = context.incumbent()
        if known and sought:  # no better plan overruns by more
            start, width = question.ray.get("overrun", (0.0, 1.0))
            most = min(most, start + width * context.loss_of(known) + 1e-3)
        model = self._model(max(most, 0.0), sought)
        mapping = self.dense and isinstance(context.turn.aim, tuple) and context.turn.aim[0] == WHOLE_FRONT
        if self.dense and known:
            self._dispatch(context, context, model, question, known.plan)
        if mapping and not context.archive.records.get("laddered") and "overrun" in self.names:
            self._ladder(context)
        return self._solve(context, model, question, context.offer, bounds=True)

    def _dispatch(self, context: Context, clock: Clock, model: Model, question: Question, like: Operation) -> None:
        """A known plan's choices, run at their best for another question: a near answer in a moment."""
        found = dispatch(model, question, clock, like, model.choices_of(like))
        if found.status == "optimal":
            context.offer(model.operation(found))

    def _ladder(self, context: Context) -> None:
        """Plans at close steps over the overruns that people ask for, so that a slider finds one near its answer."""
        context.record("laddered", True)
        question = Question({self.first_goal: 1.0})
        clock = context.overtime()
        plans = list[Operation]()
        for rung, overrun_pct in enumerate(LADDER_PCT):
            model = self._model(overrun_pct)
            if rung % 10 == 0 or not plans:
                solve(model, question, clock, plans.append, gap=ROUGH_GAP / 4)
            if plans:
                self._dispatch(context, clock, model, question, plans[-1])
