"""Prices for load and reserve at which a coupled fleet's units, each by itself, nearly meet both; and their bound.

The dual is climbed after Barahona and Anbil, "The Volume Algorithm: Producing Primal Solutions with a Subgradient
Method" (2000).
"""

from dataclasses import dataclass

import numpy as np

from planning.runtime.clocks import Clock
from planning.studies.commitment.solve.kernels import kernel_ramps
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.ramps import RampedUnits
from planning.studies.commitment.solve.totals import COST, EMISSIONS, RESERVE, UNSERVED


@dataclass(frozen=True)
class Priced:
    prices: np.ndarray  # by hour: of output, and of what output could reach
    value: float
    shares: np.ndarray  # by unit and hour: how much of the time it was on, near those prices


class Lagrangian:
    """Of a weighted sum of the totals."""

    def __init__(self, fleet: ThermalFleet, units: RampedUnits, weights: np.ndarray) -> None:
        self.fleet = fleet
        self.units = units
        self.weights = weights
        hours = fleet.hours
        self.on = np.zeros((fleet.count, hours), np.int8)
        self._scratch = kernel_ramps.Scratch.of(hours)
        self._stores = np.ascontiguousarray(np.transpose(fleet.stores), float)
        self._offers = np.zeros((3, 3 * hours))
        self._order = np.zeros(3 * hours, np.int64)
        self._by_ramp = fleet.case.settings["reserve_rule"] == "ramp"

    def at(self, prices: np.ndarray, reserve_pct: float = 0.0) -> tuple[float, np.ndarray]:
        """Its value without the reserve's own weight, and how far output and reach fall short. It sets `on`."""
        fleet = self.fleet
        weights = self.weights
        price = prices.sum(axis=0)
        market = kernel_ramps.Market(
            prices[0], prices[1], float(weights[COST]), float(weights[EMISSIONS]), self._by_ramp, fleet.tiny_mw
        )
        value = kernel_ramps.respond(self.units, market, self._scratch, self.on)
        others = np.where(price > 0, fleet.renewable_mw[1], fleet.renewable_mw[0])
        for store in self._stores:
            kernel_ramps.trade(store, price, self._offers, self._order, others)
        if fleet.shortfall_price is not None:
            fine = weights[COST] * fleet.shortfall_price + weights[UNSERVED]
            others += (unserved := fleet.load_mw * (price > fine))
            value += fine * unserved.sum()
        needs = np.array([fleet.load_mw, fleet.needed_mw(reserve_pct)]) - others
        return value + float((prices * needs).sum()), needs - self._scratch.totals

    def bound(self, prices: np.ndarray, reserve_pct: float | None) -> float:
        """On the weighted sum, for every plan that holds this reserve. None leaves the reserve to its weight."""
        if reserve_pct is not None:
            return self.at(prices, reserve_pct)[0]
        fleet = self.fleet
        loaded = self.fleet.load_mw > 0
        most = 100 * float((fleet.available_mw.sum(axis=0)[loaded] / fleet.load_mw[loaded]).min())
        # Each hour pays for more reserve from its own least on. The sum is least where that outweighs the weight.
        bends = 100 * fleet.reserve_mw[loaded] / fleet.load_mw[loaded]
        order = np.argsort(bends)
        slopes = np.append(0, (prices[1] * fleet.load_mw / 100)[loaded][order].cumsum())
        best = min(np.concatenate([[0], bends[order], [most]])[slopes.searchsorted(-self.weights[RESERVE])], most)
        return self.at(prices, best)[0] + float(self.weights[RESERVE] * best)

    def climb(self, prices: np.ndarray, reserve_pct: float, clock: Clock, rounds: int) -> Priced:
        centre, (best, direction) = prices, self.at(prices, reserve_pct)
        shares = self.on.astype(np.float32)
        stalled = 0
        scale = abs(best) + float(np.abs(prices[0]) @ self.fleet.load_mw)
        hope, blend = 0.003 * scale, 0.1
        for _ in range(rounds if np.isfinite(best) else 0):
            heading = direction.copy()
            heading[1, (centre[1] <= 0) & (direction[1] < 0)] = 0
            length = float((heading**2).sum())
            if length < 1e-12 * self.fleet.base_mw**2 or hope <= 1e-7 * scale or best > 1e3 * scale or clock.stopped():
                break
            prices = centre + hope / length * heading
            prices[1] = prices[1].clip(0)
            value, short = self.at(prices, reserve_pct)
            direction += blend * (short - direction)
            shares += np.float32(blend) * (self.on - shares)
            if value > best:
                hope *= 1.1 if (short * heading).sum() > 0 else 1.0
                best = value
                centre = prices
                stalled = 0
            elif (stalled := stalled + 1) % 6 == 0:
                hope, blend = hope * 0.66, max(0.02, blend * 0.9)
        return Priced(centre, best, shares)
