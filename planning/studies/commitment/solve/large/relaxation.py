"""A large fleet's linear relaxation, solved over only the unit-hours that Lagrangian prices leave in doubt."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planning.runtime.clocks import Clock
from planning.studies.commitment.solve.large.lagrangian import Lagrangian
from planning.studies.commitment.solve.large.restricted_lp import Dispatched, RestrictedLp
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.totals import COST, EMISSIONS, LEVEL, RESERVE, Form

DOUBT = 0.01  # a unit-hour is in doubt if it is on, and off, for more than this share of the time
ROUNDS = 4  # of widening the doubt
# Of the weighted totals: a relaxation this near its bound is not widened. Most of what is left is the bound's.
CLOSE = 3e-3
WHOLE = 1e-6
Rounding = Callable[[np.ndarray], Dispatched | None]


@dataclass(frozen=True)
class LinearRelaxation:
    relaxed: Dispatched
    shares: np.ndarray  # by unit and hour: how much of it the relaxation has
    prices: np.ndarray  # those with the best bound
    size: float  # of the weighted totals
    least: float  # a bound on them

    def roundings(self, fleet: ThermalFleet) -> list[np.ndarray]:
        """The likeliest units in each hour, up to the relaxation's capacity; and all that it has any of."""
        padded = np.pad(self.shares, ((0, 0), (2, 2)), "edge")
        lately = sum(padded[:, hour : hour + fleet.hours] for hour in range(5))  # so that choices last
        order = np.argsort(-(lately + 10 * (self.shares > 1 - WHOLE)), axis=0, kind="stable")
        offered = np.take_along_axis(fleet.available_mw * (self.shares > WHOLE), order, 0)
        needed = (fleet.available_mw * self.shares).sum(axis=0) - 10 * fleet.tiny_mw
        enough = np.zeros(order.shape, bool)
        np.put_along_axis(enough, order, (offered > 0) & (offered.cumsum(axis=0) - offered < needed), 0)
        return [enough, self.shares > WHOLE]


class RelaxationSolver:
    """`rounded` makes what plan it can of the unit-hours that are wanted at first. `bounded` hears each bound."""

    def __init__(self, lp: RestrictedLp, form: Form, rounded: Rounding, bounded: Callable[[float], object]) -> None:
        self.lp = lp
        self.form = form
        self.rounded = rounded
        self.bounded = bounded
        self.fleet = lp.fleet
        self.bound = -np.inf

    def relax(self, known: np.ndarray | None, clock: Clock) -> LinearRelaxation | None:
        """`known` is a commitment that keeps the caps. None if time ran out, or nothing near keeps them."""
        lp = self.lp
        form = self.form
        fleet = self.fleet
        formulation = self.lp.formulation
        lagrangian = Lagrangian(fleet, lp.units, form.first_weights)
        alone = not len(form.most)
        steps = int(np.clip(2e6 / (fleet.count * fleet.hours), 220, 500))
        steps = steps if alone else steps // 2
        prices = self._merit_prices(lagrangian.weights)
        surely = ~lp.units.held_off
        maybe = lp.units.held_on
        relaxation = None
        for reserve_pct in form.likely_reserves:
            climbed = lagrangian.climb(prices, reserve_pct, clock, steps)
            surely, maybe = surely & (climbed.shares > 1 - DOUBT), maybe | (climbed.shares > DOUBT)
            if alone:
                self._report(lagrangian.bound(climbed.prices, form.reserve_pct))
            # With a plan among its choices, the relaxation pays no fine. Fines as prices would put every unit in doubt.
            if plan := self.rounded(climbed.shares > 0.1):
                surely, maybe = surely & plan.on, maybe | plan.on
        if known is not None and (not alone or form.reserve_pct is None):
            surely, maybe = surely & known, maybe | known
        for _ in range(ROUNDS):
            part = lp.part(form, *lp.limits(form, surely, maybe, strict=False))
            if (found := lp.relax(form, part, clock, lagrangian.weights)).values is None:
                break
            relaxed = lp.read(form, found)
            shares = found.values[formulation.on]
            reserve_pct = float(found.values[formulation.reserve_pct][0])
            weighed = [COST, EMISSIONS]
            size = abs(relaxed.weights[weighed] @ formulation.totals[weighed] @ found.values) or abs(relaxed.loss)
            lagrangian = Lagrangian(fleet, lp.units, relaxed.weights)
            bounds = [lagrangian.bound(prices, form.reserve_pct) for prices in (climbed.prices, relaxed.prices)]
            wanted = lagrangian.on > 0
            prices = relaxed.prices if bounds[1] > bounds[0] else climbed.prices
            if relaxed.loss + relaxed.paid - max(bounds) > CLOSE * size:
                climbed = lagrangian.climb(prices, reserve_pct, clock, steps // 2)
                prices = climbed.prices
                bounds.append(lagrangian.bound(prices, form.reserve_pct))
            if abs(relaxed.weights[LEVEL]) < 1e-9:  # else the level, which is free, would have no least
                self._report(max(bounds) - relaxed.paid)
            gained = relaxation.relaxed.loss - relaxed.loss if relaxation else np.inf
            relaxation = LinearRelaxation(relaxed, shares, prices, size, max(bounds))
            if relaxed.feasible and min(gained, relaxed.loss - self.bound) <= CLOSE * size:
                break
            surely, maybe = surely & wanted & (climbed.shares > 1 - DOUBT), maybe | wanted | (climbed.shares > DOUBT)
        return relaxation

    def borrow(self, relaxation: LinearRelaxation) -> LinearRelaxation:
        """That of a ray like this one."""
        if abs(relaxation.relaxed.weights[LEVEL]) < 1e-9:
            self._report(self.form.least_level(relaxation.relaxed.weights, relaxation.least))
        return relaxation

    def relax_whole(self, clock: Clock) -> np.ndarray | None:
        """For a better bound where ramps matter: prices see only those at each end of a run. Gives its shares."""
        lp = self.lp
        form = self.form
        units = self.lp.units
        part = lp.part(form, *lp.limits(form, units.held_on, ~units.held_off, strict=False))
        if (found := part.relax(lp.objective(form), form.base, clock)).values is None:
            return None
        self._report(found.objective - form.objective[COST] * self.fleet.hours * units.sag.sum())
        return np.asarray(found.values[lp.formulation.on])

    def _report(self, bound: float) -> None:
        if self.bound < bound < np.inf:
            self.bound = bound - 1e-10 * abs(bound)
            self.bounded(self.bound)

    def _merit_prices(self, weights: np.ndarray) -> np.ndarray:
        """In each hour, that of the unit which gives the last megawatt."""
        fleet = self.fleet
        merit = weights[COST] * fleet.average_cost + weights[EMISSIONS] * fleet.co2
        order = np.argsort(merit, kind="stable")
        last = fleet.max_mw[order].cumsum().searchsorted(fleet.load_mw - fleet.renewable_mw[1])
        reserve = abs(weights[RESERVE]) * 100 / fleet.load_mw.sum()
        return np.array([merit[order[last.clip(0, fleet.count - 1)]], np.full(fleet.hours, reserve)])
