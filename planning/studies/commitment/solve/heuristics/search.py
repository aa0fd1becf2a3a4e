"""Simulated annealing, a few hours at a time, over the unit-hours that Lagrangian prices leave in doubt.

A round either reheats the schedule, or first lets reserve run short at its Lagrangian price and then tightens the
rule by stages, which is how large units come to change places. Annealing and unit-by-unit descent finish both kinds.

The scheme is our own. Its prices are after Muckstadt and Koenig, "An Application of Lagrangian Relaxation to
Scheduling in Power-Generation Systems" (1977), and its annealing after Kirkpatrick, Gelatt and Vecchi, "Optimization
by Simulated Annealing" (1983).
"""

from collections.abc import Iterator

import numpy as np

from planning.runtime.clocks import Clock
from planning.studies.commitment.solve.heuristics.search_data import LagrangianRelaxation, SearchData
from planning.studies.commitment.solve.kernels import kernel_anneal, kernel_prices
from planning.studies.commitment.solve.kernels.kernel_state import ScheduleState, settle

FRESH_STARTS = 6
WIDEST_WINDOW = 20  # hours
HOT, WARM, COLD = 0.1, 0.02, 0.003  # temperatures, in hourly costs of a typical doubtful unit
DRIFT = 0.04  # in the same unit: how much worse a round may leave the schedule
STALE, STALEST = 3, 15  # the drift grows by itself for each so many idle rounds, up to so many times
LOOSENED = 0.75  # the share of rounds that begin by loosening the reserve rule
PRICE_NOISE = 0.4, 1.15  # factors on the price of reserve in such a round
STAGES = 8  # of a round's annealing
MOVES_PER_UNIT = 7  # in each stage


class Annealer:
    def __init__(self, data: SearchData, relaxation: LagrangianRelaxation, clock: Clock) -> None:
        self.data = data
        self.relaxation = relaxation
        fleet = data.fleet
        regret = np.zeros((fleet.count, fleet.hours))
        fine = data.system.fine
        for unit in range(fleet.count):
            if not clock.stopped():
                kernel_prices.regrets(data.units, data.fuel, relaxation.prices, regret, unit, fine)
        free = ~(fleet.held_on | fleet.held_off)
        small_regret = max(float(np.quantile(regret[free], 0.15)) if free.any() else 0.0, 1e-7 * fine)
        self.doubt = free / (1 + regret.clip(0) / small_regret) ** 2 + 1e-9
        by_unit = self.doubt.sum(axis=1) / self.doubt.sum()
        self.typical_cost = float(by_unit @ np.abs(data.system.costs[:, 0])) + 1e-6 * fine
        self.typical_mw = float(by_unit @ fleet.max_mw) + 1e-9
        # The last row is how far a chain may fall behind at these prices before it is given up.
        self.worth = np.vstack([data.worth(relaxation.prices), np.full(fleet.hours, self.typical_cost)])

    def improvements(self, clock: Clock, seed: int, patience: int) -> Iterator[np.ndarray]:
        """Ever cheaper schedules, until time is up or `patience` rounds in a row have brought none."""
        hours = self.data.fleet.hours
        random = np.random.default_rng(seed)
        chain = kernel_anneal.new_chain(hours, seed)
        present = self.relaxation.on
        present_cost = np.inf
        record = np.inf
        idle = 0
        rounds = 0
        while idle < patience and not clock.stopped():
            rounds = rounds + 1
            idle = idle + 1
            if rounds > 1 and not self.data.fleet.covers(present, self.data.needed_mw):
                # Caught among broken rules: start again from what the units would do at wild prices.
                wild = self.relaxation.prices + random.normal(0, 3, (2, hours)) * self.typical_cost / self.typical_mw
                window = slice(0, hours)
                start = self.data.response(wild)
                loosen = False
            elif rounds <= FRESH_STARTS or (idle > 20 and idle % 4 == 0 and len(present) <= 30):
                window = slice(0, hours)
                start = self.relaxation.on
                loosen = True
            else:
                width = int(random.integers(4, WIDEST_WINDOW + 1))
                first = int(random.integers(2 - width, max(1, hours - 1)))
                window = slice(max(0, first), min(hours, first + width))
                start = present
                loosen = random.random() < LOOSENED
            if loosen:
                start = self._loosen_and_tighten(start, window, random, clock)
            heat = WARM if loosen else HOT
            state, cost = self._descended(self._annealed(start, window, heat, chain, random), random)
            if cost < present_cost + DRIFT * self.typical_cost * random.exponential() * min(1 + idle / STALE, STALEST):
                present, present_cost = state.on, cost
            if cost < record - 1e-9 * abs(cost):
                record, idle = cost, 0
                yield state.on

    def _loosen_and_tighten(
        self, on: np.ndarray, window: slice, random: np.random.Generator, clock: Clock
    ) -> np.ndarray:
        data = self.data
        fines = data.system.fines.copy()
        prices = self.relaxation.prices[1, window]
        system = data.system._replace(fines=fines)
        state = data.state(on)[0]
        fines[window, 0], fines[window, 1] = 0, prices * random.uniform(*PRICE_NOISE, len(prices))
        softest = 0.03 * np.exp(random.uniform(-3, 1)) * self.typical_cost / self.typical_mw**2
        softest *= min(1.0, 100 / len(on))  # a larger fleet's shortfalls are larger
        for stiffness in np.geomspace(softest, 20 * self.typical_cost / self.typical_mw**2, 9):
            if not clock.stopped():
                fines[window, 2] = stiffness
                settle(data.units, system, state)
                kernel_prices.descend(data.units, system, state, random.permutation(len(on)))
        return state.on

    def _annealed(
        self, on: np.ndarray, window: slice, hot: float, chain: kernel_anneal.Chain, random: np.random.Generator
    ) -> np.ndarray:
        units, system = self.data.units, self.data.system
        state, cost = self._descended(on, random)
        doubt = np.where(state.on != self.relaxation.on, np.maximum(self.doubt, 0.3), self.doubt)
        likely = _tables(doubt.T, max(256, 2 * len(on)))
        busy = window.start + _tables(doubt[:, window].sum(axis=0)[None], 512)[0]
        best = state.on.copy()
        to_beat = np.inf
        moves = MOVES_PER_UNIT * min(max(len(on), 20), 600)
        for heat in np.geomspace(hot, COLD, STAGES) * self.typical_cost:
            cost, to_beat = kernel_anneal.anneal(
                units, system, state, chain, likely, busy, self.worth, cost, best, to_beat, heat, moves
            )
        return best

    def _descended(self, on: np.ndarray, random: np.random.Generator) -> tuple[ScheduleState, float]:
        state, cost = self.data.state(on)
        order = random.permutation(len(on))
        return state, cost + kernel_prices.descend(self.data.units, self.data.system, state, order)


def _tables(weights: np.ndarray, size: int) -> np.ndarray:
    """For each row of weights, `size` column numbers, each about as often as its weight asks."""
    running = weights.cumsum(axis=1)
    counts = np.diff((size * running / running[:, -1:]).round().astype(np.int64), prepend=0)
    return np.tile(np.arange(weights.shape[1]), len(weights)).repeat(counts.ravel()).reshape(-1, size)
