"""The restricted LP: a large fleet's linear programme with most of its commitment fixed, or all of it for dispatch."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from planning.runtime.clocks import Clock
from planning.solver.highs import Solution
from planning.solver.sparse import Caps, Part
from planning.studies.commitment.check import Schedule
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.programme.formulation import Formulation
from planning.studies.commitment.solve.stores import without_waste
from planning.studies.commitment.solve.totals import COST, EMISSIONS, LEVEL, RESERVE, TOTAL, Form

FINE = 20  # for a megawatt missed, in prices of a dear one
QUICK_LINEAR = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}  # a part is presolved already


@dataclass(frozen=True)
class Dispatched:
    """`loss` counts the fines for what is missed."""

    on: np.ndarray
    values: np.ndarray
    loss: float
    prices: np.ndarray  # by hour: of output, and of what output could reach
    weights: np.ndarray  # of the totals, with the caps at their prices
    paid: float  # the caps' limits, at their prices
    feasible: bool


class RestrictedLp:
    def __init__(self, fleet: ThermalFleet) -> None:
        self.fleet = fleet
        self.formulation = Formulation(fleet)
        self.units = self.formulation.units

    @cached_property
    def _dear(self) -> np.ndarray:
        """What a dear megawatt adds to each total. The last fiftieth of the fleet may be prohibitive."""
        fleet = self.fleet
        dear = np.zeros(5)
        prices = np.abs(fleet.average_cost) + fleet.restart_cost[:, -1] / fleet.max_mw.clip(fleet.tiny_mw)
        order = np.argsort(prices)
        price = prices[order[fleet.max_mw[order].cumsum().searchsorted(0.98 * fleet.max_mw.sum())]]
        dear[COST] = max(price, (fleet.shortfall_price or 0) / 5) or 1 / fleet.base_mw
        dear[EMISSIONS] = np.abs(fleet.co2).max() or 1.0
        dear[RESERVE] = 100 / fleet.load_mw.max()
        return dear

    def objective(self, form: Form) -> np.ndarray:
        objective = form.objective @ self.formulation.totals
        objective[self.formulation.missed] = FINE * np.abs(form.first_weights) @ self._dear
        return np.asarray(objective)

    def limits(self, form: Form, surely: np.ndarray, maybe: np.ndarray, strict: bool) -> tuple[np.ndarray, np.ndarray]:
        """If `strict`, nothing may be missed."""
        formulation = self.formulation
        low, high = formulation.between(surely, maybe)
        high[formulation.missed] = 0 if strict else np.inf
        if not form.ray:
            low[formulation.level] = high[formulation.level] = 0
        if form.reserve_pct is not None:
            low[formulation.reserve_pct] = high[formulation.reserve_pct] = form.reserve_pct
        return low, high

    def part(self, form: Form, low: np.ndarray, high: np.ndarray, **options: Any) -> Part:
        caps = Caps(form.caps @ self.formulation.totals, form.most)
        return Part(self.formulation.sparse, low, high, caps, **(options or QUICK_LINEAR))

    def relax(self, form: Form, part: Part, clock: Clock, weights: np.ndarray | None = None) -> Solution:
        """A level alone prices nothing, which stalls the simplex method. So a ray starts from likely `weights`."""
        objective = self.objective(form)
        if form.objective[LEVEL]:
            likely = (form.first_weights if weights is None else weights) * (np.arange(5) != LEVEL)
            part.relax(objective + (likely - form.objective) @ self.formulation.totals, form.base, clock)
        return part.relax(objective, form.base, clock)

    def read(self, form: Form, found: Solution) -> Dispatched:
        assert found.values is not None
        prices, caps = np.split(found.prices, [2 * self.fleet.hours])
        prices = prices.reshape(2, -1)
        caps = (-caps).clip(0)
        weights = form.objective + caps @ form.caps
        on = found.values[self.formulation.on] > 0.5
        prices[1] = prices[1].clip(0)
        feasible = bool(found.values[self.formulation.missed].max() < 10 * self.fleet.tiny_mw)
        return Dispatched(on, found.values, found.objective, prices, weights, float(caps @ form.most), feasible)

    def dispatch(self, form: Form, on: np.ndarray, clock: Clock, strict: bool = True) -> Dispatched | None:
        """None if it has none. The choices that a commitment leaves open are made only where a rule is else broken."""
        if (on & self.units.held_off).any() or (self.units.held_on & ~on).any():
            return None
        part = self.part(form, *self.limits(form, on, on, strict))
        for _ in range(8):
            if (found := self.relax(form, part, clock)).values is None:
                return None
            columns, values = self.formulation.mending(found.values)
            if not len(columns):
                return self.read(form, found)
            part.bound(columns, values, values)
        return None

    def plan(self, form: Form, best: Dispatched, clock: Clock) -> Schedule:
        """For a goal other than cost: the cheapest dispatch that does as well, which puts the prices in money."""
        price = best.prices.sum(axis=0)
        if not form.objective[COST]:
            reached = form.objective @ self.formulation.totals @ best.values
            as_good = replace(
                form,
                objective=TOTAL[COST],
                base=self.fleet.cost_base,
                caps=np.vstack([form.caps, form.objective]),
                most=np.append(form.most, reached + 1e-10 * abs(reached)),
            )
            if (cheapest := self.dispatch(as_good, best.on, clock)) is None:
                price = np.full(self.fleet.hours, np.nan)
            else:
                best = cheapest
                price = cheapest.prices.sum(axis=0)
        return without_waste(self.fleet, self.formulation.schedule(best.values, price), clock)
