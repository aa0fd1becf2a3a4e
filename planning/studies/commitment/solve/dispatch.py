"""The best outputs for a given commitment, where ramps, stores or a goal tie the hours together."""

import math
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from planning.pareto.context import Context
from planning.pareto.scalarising import Scalarised, scalarise
from planning.runtime.clocks import Unhurried
from planning.solver.highs import Solution
from planning.solver.scaling import base_of
from planning.studies.commitment.check import Schedule
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.programme.model import Model
from planning.studies.commitment.solve.thresholds import ALWAYS_PROVEN, usual_tonnes
from planning.studies.commitment.solve.totals import COST, EMISSIONS, LEVEL, RESERVE, TOTAL, UNSERVED, Form

EXACT, ROUGH = 1e-9, 1e-4  # of the usual price: how far a unit-hour's tangents may lie below its cost
MOST_ROUNDS = 40  # of tangents, for a goal other than cost


@dataclass(frozen=True)
class Question:
    """A context's subproblem or, without one, the cheapest plan of all."""

    context: Context | None = None
    most_unserved_mwh: float | None = None

    @property
    def goal(self) -> str:
        return self.context.goal if self.context else "cost"

    def scalarised(self, fleet: ThermalFleet) -> Scalarised:
        """Each expression is a row of weights on the totals."""
        if self.context is None:
            return Scalarised(TOTAL[COST], fleet.cost_base, [])
        values = {"cost": TOTAL[COST], "reserve": TOTAL[RESERVE], "emissions": TOTAL[EMISSIONS]}
        bases = {"cost": fleet.cost_base, "reserve": 1 / 64, "emissions": base_of(usual_tonnes(fleet))}
        totals: Any = SimpleNamespace(level=TOTAL[LEVEL])
        scalarised = scalarise(self.context, totals, values, bases)
        # A limit is often a known plan's own figure, which may have been rounded past what it can reach.
        limits = [
            (loss, most + 1e-11 * abs(most) + (1e-8 if name == "reserve" else 0))
            for name, (loss, most) in zip(self.context.limits, scalarised.caps)
        ]
        on_unserved = [] if self.most_unserved_mwh is None else [(TOTAL[UNSERVED], self.most_unserved_mwh)]
        return replace(scalarised, caps=limits + scalarised.caps[len(limits) :] + on_unserved)

    def form(self, fleet: ThermalFleet) -> Form:
        scalarised = self.scalarised(fleet)
        caps = np.array([cap for cap, _ in scalarised.caps]).reshape(-1, 5)
        most = np.array([most for _, most in scalarised.caps])
        on_reserve = caps[:, RESERVE] != 0
        if scalarised.objective[RESERVE] or caps[on_reserve, LEVEL].any():
            return Form(scalarised.objective, scalarised.base, caps, most, None)
        reserve_pct = -most[on_reserve].min(initial=0)
        return Form(scalarised.objective, scalarised.base, caps[~on_reserve], most[~on_reserve], reserve_pct)


class Dispatcher:
    """It has a model of its own: plans are dispatched while the integer programme runs, and with many more tangents."""

    def __init__(self, fleet: ThermalFleet) -> None:
        self.fleet = fleet
        self.model = Model(fleet, commits=False)

    def dispatch(
        self, on: np.ndarray, question: Question, choices: np.ndarray | None = None, rough: bool = False
    ) -> Schedule | None:
        """None if it has no dispatch. `choices` are the values of `Model.choices` in a solution, where there is one.

        A `rough` dispatch keeps every rule, but with quadratic costs it may be a little dearer than the best.
        """
        model, fleet = self.model, self.fleet
        low, high = model.between(on > 0, on > 0)
        if (low > high).any():
            return None
        low[model.switching] = high[model.switching] = fleet.switching_cost(on)
        model.programme.bound(np.arange(len(low)), low, high)
        scalarised = question.scalarised(fleet)
        if question.goal == "cost":
            precision = (math.inf if scalarised.caps else ROUGH) if rough else EXACT
            found = self._solve(scalarised, choices, precision)
            return self._schedule(found) if found else None
        on_cost = [cap for cap in scalarised.caps if cap[0][COST]]
        others = [cap for cap in scalarised.caps if not cap[0][COST]]
        for _ in range(1 if rough else MOST_ROUNDS):
            if (best := self._solve(scalarised, choices, math.inf)) is None:
                return None
            # The cheapest dispatch that does as well puts the prices in money, and the tangents where they matter.
            as_good = Scalarised(TOTAL[COST], fleet.cost_base, [*others, (scalarised.objective, best.objective)])
            if (found := self._solve(as_good, choices, math.inf if rough else EXACT)) is None:
                return replace(self._schedule(best), price=np.full(fleet.hours, np.nan))
            totals = model.totals @ best.values
            hidden = found.objective - totals[COST] - EXACT * fleet.usual_price
            if all(weights @ totals + hidden <= most for weights, most in on_cost):
                break
        return self._schedule(found) if found else None

    def _schedule(self, found: Solution) -> Schedule:
        assert found.values is not None
        return self.model.schedule(found.values, found.prices.reshape(2, -1).sum(axis=0))

    def _solve(self, scalarised: Scalarised, choices: np.ndarray | None, precision: float) -> Solution | None:
        """Linear programmes, in which the open choices are made only if a rule would else be broken."""
        model, programme = self.model, self.model.programme
        afresh = bool(scalarised.caps) and self.fleet.count * self.fleet.hours > ALWAYS_PROVEN
        while True:
            found = model.minimise(scalarised, Unhurried(), relaxed=True, afresh=afresh, priced=model.priced)
            if found.status != "optimal" or found.values is None:
                return None
            columns, values = model.mending(found.values)
            if len(columns) and choices is not None:
                columns = model.choices
                values = choices.round()
            mended = programme.fix(columns, values)
            if not (model.tighten(found, precision * self.fleet.usual_price) or mended):
                return found
