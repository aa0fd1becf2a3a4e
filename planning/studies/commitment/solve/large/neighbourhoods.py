"""Improving a large fleet's plan by small integer programmes, each over a few hours' doubtful unit-hours.

A unit-hour is doubtful if the relaxation differs there, after Danna, Rothberg and Le Pape, "Exploring Relaxation
Induced Neighborhoods to Improve MIP Solutions" (2005); or if its unit would choose otherwise at slightly other prices.
A coarse programme spans two days instead, with each unit on or off for a stretch at a time, which exchanges whole runs.
"""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from planning.runtime.clocks import Clock
from planning.solver.highs import PLAIN_BRANCHING
from planning.solver.sparse import Part
from planning.studies.commitment.solve.large.lagrangian import Lagrangian
from planning.studies.commitment.solve.large.relaxation import WHOLE, LinearRelaxation
from planning.studies.commitment.solve.large.restricted_lp import Dispatched, RestrictedLp
from planning.studies.commitment.solve.programme.formulation import earlier
from planning.studies.commitment.solve.totals import COST, EMISSIONS, Form

FIRST_SIZE = 160  # free unit-hours
SWEPT_SIZE = 100  # the same, in the first sweep
WIDTHS = 8, 20  # hours, at the first size
LONG_SHARE = 0.25  # of windows: those three times as wide, in which whole runs can change
COARSE_SHARE, COARSE_AFTER = 0.35, 2  # of neighbourhoods, once so many in a row have brought nothing
COARSE_HOURS, COARSE_SIZE, STRETCHES = 48, 450, (7, 13)  # the size is in free unit-hours, before they are tied
GROWTH = 1.15  # of the size about an hour, each time that it is shown to hold nothing better
MOST_PIECES = 1500  # of settled units' costs, whose output may move
MARGIN, STORE_MARGIN = 3, 8  # hours on each side of a window in which outputs may move: without stores, and with
NEAR_ENOUGH = 2e-5  # of the weighted totals: the gap at which a neighbourhood is left
# Most of a small programme's time would go on searches of HiGHS's own, and on the dearer rules of its presolve.
QUICK_INTEGER: dict[str, Any] = {
    "presolve_rule_off": sum(1 << rule for rule in (14, 15, 16, 17, 20, 22, 23)),
    **PLAIN_BRANCHING,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_max_nodes": 200,
}


def _widened(cells: np.ndarray) -> np.ndarray:
    return np.asarray(cells | earlier(cells, 1, False) | earlier(cells, -1, False))


def _cut_down(free: np.ndarray, merits: np.ndarray, size: float) -> None:
    """To the units of most merit, with about so many free unit-hours in all."""
    order = np.argsort(-merits)
    counts = free[order].sum(axis=1)
    free[order[counts.cumsum() - counts > size]] = False


class Neighbourhoods:
    """First a sweep through the hours, then windows at random. Several threads may `improve` at once."""

    def __init__(self, lp: RestrictedLp, form: Form, relaxation: LinearRelaxation, best: Dispatched) -> None:
        self.lp = lp
        self.form = form
        self.relaxation = relaxation
        self.best = best
        self.fleet = lp.fleet
        self._step = 1e-07 * relaxation.size
        self._lock = threading.Lock()
        self._open = ~(lp.units.held_on | lp.units.held_off)
        self._sizes = np.full(self.fleet.hours, float(FIRST_SIZE))
        self._swept = 0
        self._idle = 0
        self.known_shares = [relaxation.shares]  # each leads the coarse programmes to other runs

    def improve(self, clock: Clock, seed: int, gained: Callable[[Dispatched], object], patience: float) -> None:
        random = np.random.default_rng(seed)
        lp = self.lp
        lagrangian = Lagrangian(self.fleet, lp.units, self.relaxation.relaxed.weights)
        while not clock.stopped() and self._idle < patience:
            with self._lock:
                began = self.best
                sweeping = self._swept < self.fleet.hours
                window = None
                tied = np.zeros_like(began.on[:, 1:])
                if sweeping:
                    free = self._sweep(began)
                elif self._idle >= COARSE_AFTER and random.random() < COARSE_SHARE:
                    free, tied = self._coarse(began, random)
                else:
                    window, free = self._choose(began, lagrangian, random)
            form = self.form.weighted((self.relaxation.relaxed.weights + began.weights) / 2)
            part = self._part(form, began, free, tied)
            objective = lp.objective(form)
            found = part.search(objective, form.base, clock, began.values, NEAR_ENOUGH * self.relaxation.size)
            better = False
            if found.values is not None and found.objective < objective @ began.values - self._step:
                better = self._adopt(began, found.values[lp.formulation.on] > 0.5, clock, gained)
            with self._lock:
                self._idle = 0 if better else self._idle + 1
                if window and not better:
                    grown = self._sizes[window] * (GROWTH if found.status == "optimal" else 1 / GROWTH)
                    self._sizes[window] = grown.clip(FIRST_SIZE / 2, 10 * FIRST_SIZE)

    def _adopt(self, began: Dispatched, on: np.ndarray, clock: Clock, gained: Callable[[Dispatched], object]) -> bool:
        """If another thread has gained meanwhile, both changes are tried together first."""
        for _ in range(2):
            present = self.best
            merged = np.where(on != began.on, on, present.on)
            found = self.lp.dispatch(self.form, merged, clock, present.feasible)
            with self._lock:
                if found and found.loss < self.best.loss - self._step:
                    self.best = found
                    gained(found)
                    return True
            if present is began:
                break
            began = self.best
        return False

    def _differs(self, plan: Dispatched) -> np.ndarray:
        return np.asarray((np.abs(self.relaxation.shares - plan.on) > WHOLE) & self._open)

    def _sweep(self, plan: Dispatched) -> np.ndarray:
        """The next hours in which the relaxation differs. Each window overlaps the last."""
        free = _widened(self._differs(plan)) & self._open
        first = self._swept
        width = int(free[:, first:].sum(axis=0).cumsum().searchsorted(SWEPT_SIZE, "right").clip(6, 24))
        free[:, :first] = free[:, first + width :] = False
        self._swept += width if first + width >= self.fleet.hours else width - min(4, width // 3)
        return free

    def _choose(
        self, plan: Dispatched, lagrangian: Lagrangian, random: np.random.Generator
    ) -> tuple[slice, np.ndarray]:
        """Hours are likelier the more the relaxation differs there, and the less they have been searched in vain."""
        fleet = self.fleet
        differs = self._differs(plan)
        apart = fleet.max_mw @ np.abs(self.relaxation.shares - plan.on)
        chance = (apart + apart.mean() / 4 + fleet.tiny_mw) / self._sizes**2
        middle = random.choice(fleet.hours, p=chance / chance.sum())
        size = self._sizes[middle]
        width = min(fleet.hours, round(random.uniform(*WIDTHS) * (size / FIRST_SIZE) ** 0.5))
        if long := random.random() < LONG_SHARE:
            width = min(fleet.hours, 3 * width)
        first = int(np.clip(middle - random.uniform(0.25, 0.75) * width, 0, fleet.hours - width))
        doubt = np.maximum(differs, self._doubt(plan, lagrangian, random)) * self._open
        doubt[:, :first] = doubt[:, first + width :] = 0
        free = _widened(doubt > 0)
        if not long and random.random() < 0.5:
            free[:, first : first + width] |= free.any(axis=1, keepdims=True)
        free &= self._open
        _cut_down(free, doubt.max(axis=1) * random.lognormal(0, 1, fleet.count), size)
        return slice(first, first + width), free

    def _coarse(self, plan: Dispatched, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The stretches in which a relaxation differs, and the unit-hours that must be as the next is.

        Stretches end where most megawatts switch. Beside its own switches, a unit is free hour by hour.
        """
        fleet = self.fleet
        shares = self.known_shares[random.integers(len(self.known_shares))]
        first = np.clip(random.integers(fleet.hours) - COARSE_HOURS // 2, 0, max(0, fleet.hours - COARSE_HOURS))
        within = np.isin(np.arange(fleet.hours) - first, range(COARSE_HOURS))
        apart = np.abs(shares - plan.on) * within
        switches = plan.on[:, 1:] != plan.on[:, :-1]
        switched_mw = fleet.max_mw @ (switches + np.abs(np.diff(shares))) * within[1:]
        ends = np.zeros(fleet.hours - 1, bool)
        ends[np.argsort(-switched_mw * random.lognormal(0, 0.5, len(ends)))[: random.integers(*STRETCHES) - 1]] = True
        differs = np.logical_or.reduceat(apart > WHOLE, np.flatnonzero(np.append(True, ends)), axis=1)
        free = differs[:, np.append(0, ends.cumsum())] & within & self._open
        _cut_down(free, apart.sum(axis=1) * fleet.max_mw * random.lognormal(0, 1, fleet.count), COARSE_SIZE)
        return free, free[:, 1:] & free[:, :-1] & ~ends & ~_widened(switches)

    def _doubt(self, plan: Dispatched, lagrangian: Lagrangian, random: np.random.Generator) -> np.ndarray:
        """Up to 1: greater, the less that prices must move for the unit to choose otherwise. Switches have some too."""
        hours = self.fleet.hours
        centre = self.relaxation.prices
        switches = self.fleet.switches(plan.on) != 0
        doubt = 0.3 * (switches | earlier(switches, -1, False))
        typical = np.abs(centre.sum(axis=0)).mean()
        for noise in np.geomspace(0.02, 0.6, 8):
            shift = np.convolve(random.normal(0, noise / 2, hours + 3), np.ones(4), "valid")
            prices = centre + min(1, noise * random.uniform(0, 2)) * (plan.prices - centre)
            prices[0] += shift * (np.abs(prices[0]) + typical) / 2
            prices[1] *= random.lognormal(0, noise, hours)
            lagrangian.at(prices)
            doubt = np.maximum(doubt, (lagrangian.on != plan.on) * 0.02 / noise)
        return doubt

    def _part(self, form: Form, plan: Dispatched, free: np.ndarray, tied: np.ndarray) -> Part:
        part = self.lp.part(form, *self._limits(plan, free), **QUICK_INTEGER)
        on = self.lp.formulation.on
        part.tie(on[:, 1:][tied], on[:, :-1][tied])
        return part

    def _limits(self, plan: Dispatched, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Outputs stay as they are far from the free hours, and where their cost is far from the hour's price."""
        formulation, units = self.lp.formulation, self.lp.units
        low, high = self.lp.limits(self.form, plan.on & ~free, plan.on | free, plan.feasible)
        margin = STORE_MARGIN if len(formulation.levels) else MARGIN
        near = np.convolve(free.any(axis=0), np.ones(2 * margin + 1), "full")[margin:-margin] > 0
        settled = (free.sum(axis=1) == 0)[formulation.owner, None] & plan.on[formulation.owner]
        frozen = np.broadcast_to(~near, settled.shape).copy()
        if (settled & near).sum() > MOST_PIECES:
            weights = self.relaxation.relaxed.weights
            slopes = weights[COST] * units.slopes + weights[EMISSIONS] * units.co2[formulation.owner]
            apart = np.minimum(*(np.abs(slopes[:, None] - p[0]) for p in (plan.prices, self.relaxation.prices)))
            apart = np.where(settled, apart, np.inf)
            most = min(MOST_PIECES // int(near.sum()), len(apart) - 1)
            frozen |= settled & (apart > np.partition(apart, most, axis=0)[most])
        flows = (grid[:, ~near].ravel() for grid in (formulation.charges, formulation.discharges, formulation.levels))
        columns = np.concatenate([formulation.pieces[frozen], *flows])
        low[columns] = high[columns] = plan.values[columns]
        return low, high
