"""A fleet and a reserve target, packed for the compiled searches; and the Lagrangian bound.

The relaxation is that of Muckstadt and Koenig, "An Application of Lagrangian Relaxation to Scheduling in
Power-Generation Systems" (1977). Its dual is climbed after Barahona and Anbil, "The Volume Algorithm: Producing Primal
Solutions with a Subgradient Method" (2000).
"""

from dataclasses import dataclass

import numpy as np

from planning.runtime.clocks import Clock
from planning.studies.commitment.solve.kernels import kernel_prices
from planning.studies.commitment.solve.kernels.kernel_state import ScheduleState, System, Units, settle
from planning.studies.commitment.solve.problem import ThermalFleet

MOST_PRICES = 160  # beyond this the search's grid is thinned; plans are always costed on the full one


@dataclass(frozen=True)
class LagrangianRelaxation:
    bound: float
    prices: np.ndarray  # of energy and of capacity, by hour
    on: np.ndarray  # what each unit would do at those prices


class SearchData:
    def __init__(self, fleet: ThermalFleet, needed_mw: np.ndarray) -> None:
        self.fleet, self.needed_mw = fleet, needed_mw
        warmer = fleet.restart_cost < fleet.restart_cost[:, -1:]
        self.units = Units(
            fleet.min_mw,
            fleet.max_mw,
            fleet.min_up,
            fleet.min_down,
            fleet.initial,
            fleet.must_run,
            fleet.stop_cost,
            fleet.restart_cost,
            fleet.first_start_cost,
            warmer.sum(axis=1),
        )
        self.fuel = np.column_stack([fleet.fixed, fleet.linear, fleet.quadratic])
        prices, outputs = fleet.supply(MOST_PRICES)
        costs = self._fuel_cost(outputs)
        # More than any one unit could save in a day, so that no saving pays for a broken rule.
        switching = fleet.first_start_cost[:, -1] + fleet.restart_cost[:, -1] + fleet.stop_cost
        fine = float((48 * np.abs(costs).max(axis=1) + 4 * switching).max()) + 1e-3 * fleet.usual_price
        self.system = System(
            prices,
            outputs,
            costs,
            fleet.load_mw,
            needed_mw,
            np.tile([fine, fine / fleet.base_mw, 0.0], (fleet.hours, 1)),
            fine,
        )

    def state(self, on: np.ndarray) -> tuple[ScheduleState, float]:
        """A fresh state for a schedule, and its cost."""
        system = self.system
        hours = self.fleet.hours
        by_hour = on.T.astype(float)
        state = ScheduleState(
            on.copy(),
            by_hour @ system.outputs,
            by_hour @ system.costs,
            by_hour @ self.fleet.max_mw,
            np.zeros(hours, np.int64),
            np.zeros(hours),
            np.zeros(len(on)),
        )
        return state, settle(self.units, system, state)

    def worth(self, prices: np.ndarray) -> np.ndarray:
        """What each unit-hour costs, less what its energy and capacity earn at these prices."""
        fleet = self.fleet
        best_mw = (prices[0] - fleet.linear[:, None]) / (2 * fleet.quadratic[:, None] + 1e-30)
        made = best_mw.clip(fleet.min_mw[:, None], fleet.max_mw[:, None])
        return np.asarray(self._fuel_cost(made) - prices[0] * made - prices[1] * fleet.max_mw[:, None])

    def response(self, prices: np.ndarray) -> np.ndarray:
        """Each unit's best schedule at these prices."""
        on = np.zeros((self.fleet.count, self.fleet.hours), np.int8)
        kernel_prices.relax(self.units, self.fuel, prices, prices, on, prices.copy())
        return on

    def relax(self, guess: np.ndarray, clock: Clock, rounds: int = 1500) -> LagrangianRelaxation:
        """Climb the Lagrangian dual from the prices of a guessed schedule, by Barahona and Anbil's volume algorithm."""
        fleet = self.fleet
        needs = np.array([self.fleet.load_mw, self.needed_mw])
        centre = np.array([np.nan_to_num(fleet.dispatch(guess).price), np.zeros(fleet.hours)])
        on = guess.copy()
        shortfall = np.zeros_like(needs)
        bound = kernel_prices.relax(self.units, self.fuel, needs, centre, on, shortfall)
        best_on = on.copy()
        direction = shortfall.copy()
        stalled = 0
        scale = abs(bound) + float(np.abs(centre[0]) @ fleet.load_mw) + 1e-3 * fleet.usual_price
        hope, blend = 0.01 * scale, 0.1
        for _ in range(rounds):
            heading = direction.copy()
            heading[1, (centre[1] <= 0) & (direction[1] < 0)] = 0
            length = float((heading**2).sum())
            if length < 1e-12 * fleet.base_mw**2 or hope < 1e-9 * scale or clock.stopped():
                break
            prices = centre + hope / length * heading
            prices[1] = prices[1].clip(0)
            value = kernel_prices.relax(self.units, self.fuel, needs, prices, on, shortfall)
            direction += blend * (shortfall - direction)
            if value > bound:
                hope *= 1.1 if (shortfall * heading).sum() > 0 else 1.0
                bound = value
                centre = prices
                best_on = on.copy()
                stalled = 0
            elif (stalled := stalled + 1) % 8 == 0:
                hope, blend = hope * 0.66, max(0.01, blend * 0.95)
            if bound > 1e3 * scale:  # it climbs without end when no plan exists
                break
        return LagrangianRelaxation(bound, centre, best_on)

    def _fuel_cost(self, output_mw: np.ndarray) -> np.ndarray:
        fixed, linear, quadratic = self.fuel.T[:, :, None]
        return np.asarray(fixed + output_mw * (linear + quadratic * output_mw))
