"""Which method solves a subproblem about an expansion case."""

import math
import operator
from functools import cached_property, partial

from planning.cases import Case
from planning.pareto.context import Context, Outcome
from planning.pareto.engine import Engine, Workload
from planning.pareto.subproblems import Resolution
from planning.runtime import compiled
from planning.runtime.clocks import Share
from planning.solver.highs import Solution
from planning.solver.scaling import Prices
from planning.studies.expansion import check
from planning.studies.expansion.case import by_cuts
from planning.studies.expansion.rules import LARGE, OperatingState, Plan
from planning.studies.expansion.solve import reasons, rebuilding, search
from planning.studies.expansion.solve.cutset import branch_and_bound
from planning.studies.expansion.solve.enumeration import Listing
from planning.studies.expansion.solve.model import Model
from planning.studies.expansion.solve.problem import Network

MARGIN_STEP_PCT = 2e-4
RUNNING_SHARE = 5e-7  # running costs closer than this share count as equal
STATES_PER_ROUND = 2  # of the states in which a plan fails, the worst few join the model
STATES_FROM_SEARCH = 10  # of those in which the search's plans failed, so many join it at once
WORKLOADS = 2000, 10_000  # buses times candidates times states, up to which the work is light, and medium
# By `security`. Fewer are soon proven, and more make the search's dense matrix too slow.
SEARCHED_BUSES = {"none": range(25, 1001), "n-1": range(15, 1001)}
LISTED_AFTER, PLANS_PER_PROGRAMME = 20, 10  # subproblems; and how many plans can be checked in the time of one
# The search's rounds without a gain, for each project: before the proof begins, beside it, and for the cheapest of all.
OPENING, PATIENCE, LONG_PATIENCE = 2, 30, 300


class ExpansionEngine(Engine):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.network = network = Network(case)
        prices = network.price_scales
        per_mwh = Prices(abs(network.cost_per_mwh)).least
        energy = float(network.hours @ network.load_mw.sum(axis=1)) or 1.0
        scales = {
            "cost": (prices.resolution, 1e-10),
            "margin": (MARGIN_STEP_PCT, 0.0),
            "running": (RUNNING_SHARE * energy * per_mwh, RUNNING_SHARE),
        }
        steps, shares = zip(*(scales[goal.name] for goal in case.goals_in_use))
        self.resolution = Resolution(steps, shares=shares, least_price=prices.least)
        self._bases = {
            "cost": prices.base,
            "margin": 1.0,
            "running": per_mwh * network.base_mw * (network.hours.max() or 1),
        }
        buses = len(network.buses)
        states = len(network.hours) * (1 if case.settings["security"] == "none" else 8)
        self.workload = Workload.of(buses * max(buses, sum(network.everything)) * states, WORKLOADS)
        self._serving = search.Standard(network)
        self._listing = Listing(network)
        self._asked = 0
        searched = SEARCHED_BUSES["none" if case.settings["security"] == "none" else "n-1"]
        if self.workload > Workload.LIGHT and buses in searched and any(network.follows_angles):
            self.kernels = (rebuilding.KERNEL,)

    @cached_property
    def model(self) -> Model:
        return Model(self.network)

    @cached_property
    def running_model(self) -> Model:
        """Larger by a dispatch for each snapshot, so it is used only where the running cost matters."""
        return Model(self.network, with_running=True)

    def best(self, context: Context) -> Outcome:
        network = self.network
        if not context.archive.points and reasons.hopeless_cut(network, context):
            return Outcome.PROVEN
        if not context.archive.points and len(network.branches) > LARGE:
            self._try(context, network.everything)  # any other first plan may take longer than the time limit
        if context.goal == "margin":
            context.bound(float(network.generation_margins_pct(network.everything).min()))
        at_any_cost = "cost" not in (context.goal, *context.limits)
        if at_any_cost and self._serves(self._try(context, network.everything)) and network.more_never_hurts:
            return self._without_waste(context, Outcome.PROVEN)
        if by_cuts(self.case):
            return self._by_cuts(context)
        self._asked += 1
        listed = self._asked > LISTED_AFTER and self._listing.size <= PLANS_PER_PROGRAMME * self._asked
        return self._without_waste(context, self._listing.best(context) if listed else self._by_programme(context))

    def explain(self, context: Context) -> str:
        return reasons.why_no_plan(self.network)

    def _by_cuts(self, context: Context) -> Outcome:
        outcome, tree, size = branch_and_bound(self.network, context, MARGIN_STEP_PCT)
        self._count_nodes(context, size)
        trees = context.archive.records.get("trees", {})
        found = context.incumbent()
        if found and any(node.fate == "adequate" for node in tree) and found.plan not in trees:
            context.record("trees", {found.plan: (tree, size)}, operator.or_)
        return outcome

    def _by_programme(self, context: Context) -> Outcome:
        goal, limits = context.goal, context.limits
        model = self.running_model if "running" in (goal, *limits) else self.model
        standard = search.Standard(self.network, max(0.0, limits.get("margin", 0.0)), limits.get("running", math.inf))
        if goal == "margin" or standard.margin_pct or model is self.model:
            model.add_state(self.network.hardest_state)
        prove = partial(self._prove, context, model, standard)
        if goal != "cost" and context.archive.points:
            return prove()
        if self.kernels and compiled.ready(rebuilding.KERNEL):
            searcher = rebuilding.Searcher(context, standard, partial(self._try, context))
            searcher.run(OPENING, 0.6)
            if searcher.found and context.archive.points:
                self._serving.telling = searcher.telling()
                for state in self._serving.telling[:STATES_FROM_SEARCH]:
                    model.add_state(state)
                go_on = partial(searcher.run, PATIENCE if limits else LONG_PATIENCE)
                return context.race(prove, go_on) if goal == "cost" else prove()
        if self.workload > Workload.LIGHT or not context.incumbent():  # a light case is proven sooner without it
            self._construct(context, model, standard)
        return prove()

    def _prove(self, context: Context, model: Model, standard: search.Standard) -> Outcome:
        goal, limits = context.goal, context.limits
        while True:
            # HiGHS has no cutoff of its own, so the cost to beat is its budget.
            most = {**limits, goal: context.loss_to_beat()}
            solution = model.programme.minimise(
                {"cost": model.cost, "margin": -model.margin_pct, "running": model.running}[goal],
                context,
                base=self._bases[goal],
                within={} if goal == "margin" else {model.margin_pct: (standard.margin_pct,) * 2},
                budgets=[(model.cost, most.get("cost"))],
                caps=model.running_within(most.get("running", math.inf)),
                cutoff=most[goal],
                on_bound=context.bound_loss,
                on_plan=lambda found: self._heard(context, model, found),
            )
            self._count_nodes(context, solution.nodes)
            if solution.status != "optimal":
                return Outcome.UNFINISHED if solution.status == "stopped" else Outcome.PROVEN
            if solution.objective > context.loss_to_beat():
                return Outcome.PROVEN
            # The plan is not as good as the model believes: it fails in a state not yet modelled, or by rounding.
            plan = model.plan(solution)
            if not (margins := self._try(context, plan)):
                return Outcome.UNFINISHED
            if not self._add_states(model, margins, solution.value(model.margin_pct)):
                model.exclude(plan)

    def _construct(self, context: Context, model: Model, standard: search.Standard) -> None:
        network = self.network
        hurry = Share(context, 0.6)
        on_bound = context.bound if context.goal == "cost" else lambda bound: None
        plan: Plan | None = network.nothing
        while plan is not None:
            plan = search.grow(model, plan, standard, hurry, on_bound)
            if plan is not None and not self._add_states(model, self._try(context, plan), standard.margin_pct):
                break
        if plan is None and not context.archive.points:  # a dear plan is better than none
            plan = network.everything
        if plan is not None and min(self._try(context, plan).values(), default=-1) >= standard.margin_pct - 1e-5:
            self._try(context, search.trim(plan, standard, Share(context, 0.7)))

    def _without_waste(self, context: Context, outcome: Outcome) -> Outcome:
        """Where building cost is no goal, a plan still leaves out whatever gains it nothing."""
        if context.goals[0].name != "cost" and (found := context.incumbent()):
            standard = search.Standard(self.network, found.metrics["margin_pct"], found.metrics["running_cost"])
            self._try(context, search.trim(found.plan, standard, _EvenIfSettled(context)))
        return outcome

    def _heard(self, context: Context, model: Model, found: Solution) -> None:
        if self._serving.met_by(plan := model.plan(found), context.overtime()):
            self._try(context, plan)

    def _try(self, context: Context, plan: Plan) -> dict[OperatingState, float]:
        """Offer the plan if it serves the load in every state. Its margin in each, in per cent; none if out of time."""
        margins = {}
        for state, margin in check.margins(self.case, plan):
            if state.out is not None and context.seconds_left() < -1:
                return {}
            margins[state] = 100 * margin
        if self._serves(margins):
            context.offer(plan)
        return margins

    @staticmethod
    def _serves(margins: dict[OperatingState, float]) -> bool:
        return min(margins.values(), default=-1) >= -100 * check.SLACK

    @staticmethod
    def _add_states(model: Model, margins: dict[OperatingState, float], wanted_pct: float) -> bool:
        added = 0
        for state in sorted(margins, key=margins.__getitem__):
            if added < STATES_PER_ROUND and margins[state] < wanted_pct - 1e-6:
                # A state that can serve a larger load may yet fail at the load itself.
                added += model.add_state(state) or (margins[state] == -math.inf and model.add_state(state, False))
        return added > 0

    @staticmethod
    def _count_nodes(context: Context, nodes: int) -> None:
        context.record("nodes", nodes, operator.add)


class _EvenIfSettled:
    """A subproblem's clock, for work that goes on once its answer is known."""

    def __init__(self, context: Context) -> None:
        self.seconds_left = context.seconds_left

    def stopped(self) -> bool:
        return self.seconds_left() <= 0
