"""Which method solves a subproblem about an investment case. It is proven where every configuration can be scored."""

import math
from itertools import product

import numpy as np

from planning.cases import Case
from planning.fuzzy.goals import noise
from planning.pareto.aims import WHOLE_FRONT
from planning.pareto.context import Context, Outcome
from planning.pareto.engine import Engine, Workload
from planning.pareto.subproblems import Resolution
from planning.runtime.caches import remembered
from planning.studies.investment.rules import block_ranges, highest_risk_allowed, load_model, stage_years
from planning.studies.investment.solve.paths import best_plan, loss_of, spread_of_plans
from planning.studies.investment.solve.reasons import shortfall
from planning.studies.investment.solve.scores import StageScores
from planning.studies.investment.solve.tunnel import Interrupted, Tunnel

MOST_LISTED = 5000  # configurations of one stage, up to which a proof is tried
QUICK, PROVABLE = 1000, 30_000  # of `work`, up to which no search is needed first, and a proof is tried
#: In a search, plans that differ by less than these shares of a goal are not told apart.
SHARES = {"cost": 1e-4, "risk": 3e-2, "emissions": 5e-3}
SPREAD_EVERY = 40  # newly scored configurations, after which the whole front is looked over again
NOTICEABLE = 5  # times those shares: the gain for which such a plan is worth its place


def configurations(case: Case) -> list[int]:
    """How many each stage has."""
    fewest, most = block_ranges(case)
    return [math.prod(choices) for choices in (most - fewest + 1).tolist()]


@remembered()
def work(case: Case) -> float:
    """Of scoring every configuration: roughly, milliseconds."""
    model = load_model(case)
    years = len(model.factors) * sum(len(weather.load) for weather in model.weathers) / 8760
    rows = (*case.rows("units"), *case.rows("candidates"))
    stores = sum(row.energy_mwh is not None for row in rows)
    each = 1 + years * (1 + 2 * stores) + len(rows) * (0.2 if any(row.duration for row in rows) else 0.03)
    return float(sum(configurations(case)) * each)


def is_provable(case: Case) -> bool:
    return max(configurations(case)) <= MOST_LISTED and work(case) <= PROVABLE


def _maps_the_front(context: Context) -> bool:
    aim = context.turn.aim
    return isinstance(aim, tuple) and aim[0] == WHOLE_FRONT


class InvestmentEngine(Engine):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._stages = [StageScores(case, stage) for stage in range(len(stage_years(case)))]
        self._provable = is_provable(case)
        self._quick = self._provable and work(case) <= QUICK
        shares = tuple(0.0 if self._provable else SHARES[goal.name] for goal in case.goals_in_use)
        self.resolution = Resolution((0.0,) * len(shares), not self._provable, shares=shares, spread_by_limits=True)
        self.workload = Workload.LIGHT if self._quick else Workload.MEDIUM
        self._scored_when_spread = 0
        self.parallel = not self._provable  # each worker would score everything again

    def best(self, context: Context) -> Outcome:
        limits = {name: limit + noise(limit) for name, limit in context.limits.items()}
        limits["risk"] = min(limits.get("risk", np.inf), highest_risk_allowed(self.case))
        # Other workers' plans, and those of earlier runs. A worker is sent only some of them in full.
        for point in (point for point in context.archive.points if point.plan is not None):
            for stage, blocks, year in zip(self._stages, point.plan.tolist(), point.detail):
                stage.learn(tuple(blocks), year)
        if not self._provable:
            return self._search(context, limits)
        if not self._quick and not context.archive.points:
            self._search(context, limits)
        for stage, count in zip(self._stages, configurations(self.case)):
            if len(stage.known) == count:
                continue
            for blocks in product(*map(range, stage.fewest, stage.most + 1)):
                if context.stopped():
                    return Outcome.UNFINISHED
                stage.score(blocks)
        self._offer_best_scored(context, limits)
        return Outcome.PROVEN

    def _offer_best_scored(self, context: Context, limits: dict[str, float]) -> None:
        if (plan := best_plan([stage.scored() for stage in self._stages], context.goal, limits)) is not None:
            context.offer(plan)

    def _search(self, context: Context, limits: dict[str, float]) -> Outcome:
        """Under limits, only the last plan is offered: those on the way to it would crowd the front."""
        found: list[np.ndarray] = []
        outcome = Outcome.CONVERGED
        # A front is mapped from its cheap end, so that is found in full before anything else.
        is_cheap_end = context.goal == "cost" and not context.limits and _maps_the_front(context)
        clock = context.overtime() if is_cheap_end else context
        tunnel = Tunnel(self._stages, clock.stopped, found.append if context.limits else context.offer)
        try:
            tunnel.search(context.goal, limits)
        except Interrupted:
            outcome = Outcome.UNFINISHED
            if not context.archive.points and all(stage.known for stage in self._stages):
                self._offer_best_scored(context, limits)
        if found:
            context.offer(found[-1])
        if context.limits and not self._provable:
            self._offer_others(context)
        if outcome is Outcome.CONVERGED and not context.archive.points:
            return Outcome.PROVEN  # building everything still breaks the risk limit
        return outcome

    def _offer_others(self, context: Context) -> None:
        """The configurations scored for one subproblem also join into good plans for the rest of the front."""
        scored = sum(len(stage.known) for stage in self._stages)
        if scored < self._scored_when_spread + SPREAD_EVERY:
            return
        self._scored_when_spread = scored
        layers = [stage.scored() for stage in self._stages]
        names = [goal.name for goal in context.goals]
        for plan in spread_of_plans(layers, names, highest_risk_allowed(self.case)):
            loss = np.array([loss_of(layers, plan, name) for name in names])
            nearly = loss + NOTICEABLE * np.array(self.resolution.shares) * np.abs(loss)
            if not any((known <= nearly).all() for known in np.array(context.archive.losses)):
                context.offer(plan)

    def explain(self, context: Context) -> str:
        return shortfall(self.case, self._stages)
