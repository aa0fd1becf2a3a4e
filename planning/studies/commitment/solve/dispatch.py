"""The best outputs for a given commitment, where ramps, stores or a goal tie the hours together."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planning.pareto.context import Context
from planning.pareto.scalarising import Posed, pose
from planning.runtime.clocks import Unhurried
from planning.solver.highs import Range, Solution, Variable, holds
from planning.solver.scaling import base_of
from planning.studies.commitment.check import Schedule
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.programme.model import Model
from planning.studies.commitment.solve.thresholds import ALWAYS_PROVEN, usual_tonnes
from planning.studies.commitment.solve.totals import LEVEL, RESERVE, Form, Totals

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

    def put_to(self, model: Model | Totals) -> Posed:
        if self.context is None:
            return Posed(model.cost, model.cost_base, [])
        values = {"cost": model.cost, "reserve": model.reserve_pct, "emissions": model.emissions}
        bases = {"cost": model.cost_base, "reserve": 1 / 64, "emissions": base_of(usual_tonnes(model.fleet))}
        posed = pose(self.context, model.programme, values, bases)
        # A limit is often a known plan's own figure, which may have been rounded past what it can reach.
        limits = [
            (loss, most + 1e-11 * abs(most) + 1e-8 * (name == "reserve"))
            for name, (loss, most) in zip(self.context.limits, posed.caps)
        ]
        on_unserved = [] if self.most_unserved_mwh is None else [(model.unserved_mwh, self.most_unserved_mwh)]
        return replace(posed, caps=limits + posed.caps[len(limits) :] + on_unserved)

    def form(self, fleet: ThermalFleet) -> Form:
        posed = self.put_to(Totals(fleet))
        caps, most = np.array([cap for cap, _ in posed.caps]).reshape(-1, 5), np.array([most for _, most in posed.caps])
        on_reserve = caps[:, RESERVE] != 0
        if posed.objective[RESERVE] or caps[on_reserve, LEVEL].any():
            return Form(posed.objective, posed.base, caps, most, None)
        return Form(posed.objective, posed.base, caps[~on_reserve], most[~on_reserve], -most[on_reserve].min(initial=0))


class Dispatcher:
    """It has a model of its own: plans are dispatched while the integer programme runs, and with many more tangents."""

    def __init__(self, fleet: ThermalFleet) -> None:
        self.fleet, self.model = fleet, Model(fleet, commits=False)

    def dispatch(
        self, on: np.ndarray, question: Question, choices: np.ndarray | None = None, rough: bool = False
    ) -> Schedule | None:
        """None if it has no dispatch. `choices` are the values of `Model.choices` in a solution, where there is one.

        A `rough` dispatch keeps every rule, but with quadratic costs it may be a little dearer than the best.
        """
        model, fleet = self.model, self.fleet
        model.build(Unhurried())
        switches, fixed = fleet.switches(on), dict[Variable, Range]()
        for grid, values in ((model.on, on), (model.starts, switches > 0), (model.stops, switches < 0)):
            fixed |= {v: (x, x) for row, xs in zip(grid, values.astype(float).tolist()) for v, x in zip(row, xs)}
        fixed[model.switching] = (paid := fleet.switching_cost(on), paid)
        posed = question.put_to(model)
        precision = (math.inf if posed.caps else ROUGH) if rough else EXACT
        if question.goal == "cost":
            found = self._solve(posed, fixed, choices, precision)
            return replace(model.schedule(found), price=found.prices) if found else None
        on_cost = [cap for cap in posed.caps if holds(cap[0], model.switching)]
        others = [cap for cap in posed.caps if not holds(cap[0], model.switching)]
        for _ in range(1 if rough else MOST_ROUNDS):
            if (best := self._solve(posed, fixed, choices, math.inf)) is None:
                return None
            # The cheapest dispatch that does as well puts the prices in money, and the tangents where they matter.
            as_good = Posed(model.cost, model.cost_base, [*others, (posed.objective, best.objective)])
            if (found := self._solve(as_good, fixed, choices, math.inf if rough else EXACT)) is None:
                return model.schedule(best)
            hidden = found.objective - best.value(model.cost) - EXACT * fleet.usual_price
            if all(best.value(loss) + hidden <= most for loss, most in on_cost):
                break
        return replace(model.schedule(found), price=found.prices) if found else None

    def _solve(
        self, posed: Posed, fixed: dict[Variable, Range], choices: np.ndarray | None, precision: float
    ) -> Solution | None:
        """Linear programmes, with the open binaries added to `fixed` only if their rules would else be broken."""
        model = self.model
        while True:
            found = model.programme.minimise(
                posed.objective,
                Unhurried(),
                base=posed.base,
                within=fixed,
                caps=posed.caps,
                relaxed=True,
                afresh=bool(posed.caps) and self.fleet.count * self.fleet.hours > ALWAYS_PROVEN,
                priced=model.balances,
            )
            if found.status != "optimal":
                return None
            plan = model.schedule(found)
            if settled := {v: x for v, x in self._mending(plan).items() if v not in fixed}:
                if choices is not None:
                    settled = dict(zip(model.choices, choices.round().tolist()))
                fixed |= {variable: (value, value) for variable, value in settled.items()}
            if not (model.touch(plan, precision * self.fleet.usual_price, found) or settled):
                return found

    def _mending(self, plan: Schedule) -> Mapping[Variable, float]:
        """Values for open binaries that would stop a store flowing both ways, or a unit falling too fast."""
        fleet, tiny, values = self.fleet, 10 * self.fleet.tiny_mw, {}
        charge, discharge = plan.charge_mw, plan.discharge_mw
        if charge is not None and discharge is not None and (np.minimum(charge, discharge) > tiny).any():
            for place, charging in self.model.storage.charging.items():
                if max(charge[place], discharge[place]) > tiny:
                    values[charging] = float(fleet.stores.efficiency[place[0]] * charge[place] >= discharge[place])
        for (index, hour), forced in self.model.forced_down.items():
            unit, (before, now) = fleet.units[index], plan.output_mw[index, hour - 1 : hour + 1]
            fall, most = (
                unit.ramp_mw if unit.ramp_down_mw is None else unit.ramp_down_mw,
                fleet.available_mw[index, hour],
            )
            if plan.on[index, hour] and now < min(before - fall, most) - tiny:
                values[forced] = float(before - fall > most)
        return values
