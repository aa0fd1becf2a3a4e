"""A week's risk, production cost and CO₂, with thermal units loaded in merit order and failing by chance."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType

import numpy as np

from planning.adequacy.convolution import Machine, MeritOrder, Tail, grid_step, load_compiled
from planning.adequacy.weekly_loads import Week

FIGURES = ("lole_days", "lole_hours", "eens_mwh", "production_cost", "curtailed_mwh", "co2_t")
NO_LIMITS: Mapping[int, float] = MappingProxyType({})
COMPILED_FROM = 3e8  # units × grid points × years, from which scoring one plan takes longer than compiling


class ThermalFleet:
    """`machines` are keyed by their places in `prices` and `co2`, which are for each MWh.

    `years` is how many are to be scored for one plan: it decides whether compiling pays. `limits_mw` are all the
    capacities that units have in partial outages.
    """

    def __init__(
        self,
        machines: Mapping[int, Machine],
        prices: np.ndarray,
        co2: np.ndarray,
        years: float = 1,
        limits_mw: Sequence[float] = (),
    ) -> None:
        self.machines = machines
        self.per_mwh = np.array([prices, co2])
        self.step_mw, self.exact = grid_step(list(machines.values()), limits_mw)
        points = sum(machine.capacity_mw for machine in machines.values()) / self.step_mw if self.step_mw else 0
        self._work = len(machines) * points * years
        self._table = np.array([machines.get(place, Machine(0.0, 0.0)) for place in range(len(prices))], float)
        self._captures_co2 = bool((co2 < 0).any())

    def in_service(self, running: np.ndarray, limits_mw: Mapping[int, float] = NO_LIMITS) -> dict[int, Machine]:
        """By place. `running` says whether a unit is in service and not in maintenance; `limits_mw` are by place."""
        machines = {place: self.machines[place] for place in np.flatnonzero(running).tolist()}
        return machines | {place: machines[place].limited_to(mw) for place, mw in limits_mw.items() if running[place]}

    def week_figures(
        self, running: np.ndarray, loads: Week, limits_mw: Mapping[int, float] = NO_LIMITS
    ) -> tuple[float, ...]:
        """FIGURES of a week, or of a part of one, with the units that are `in_service`."""
        hours = np.maximum(loads.hours.mw, 0)
        at_risk = np.maximum(loads.at_risk.mw, 0)
        chances = loads.hours.chances
        cost, co2, risk = self._produce(np.flatnonzero(running), limits_mw, hours, chances)
        return (
            risk.losses(loads.days.mw, loads.days.chances),
            risk.losses(at_risk, chances),
            max(0.0, risk.shortfall(at_risk, chances)),
            cost,
            float(((hours - loads.hours.mw) * chances).sum()),
            co2 if self._captures_co2 else max(0.0, co2),  # rounding can leave it just below 0
        )

    def _produce(
        self, units: np.ndarray, limits_mw: Mapping[int, float], loads_mw: np.ndarray, chances: np.ndarray
    ) -> tuple[float, float, Tail]:
        """The cost and CO₂ of meeting these loads, and the risk to them or to lower ones."""
        order = units[self.per_mwh[0, units].argsort(kind="stable")]
        if self.step_mw and self._work > COMPILED_FROM:
            table = self._table.copy()
            for place, mw in limits_mw.items():
                table[place] = self.machines[place].limited_to(mw)
            energy, risk = load_compiled(table[order], self.step_mw, loads_mw, chances)
            cost, co2 = (self.per_mwh[:, order] * energy).sum(axis=1).tolist()
            return cost, co2, risk
        loaded = _merit_order(self, tuple(order.tolist()), tuple(limits_mw.items()))
        cost, *emitted = (each.shortfall(loads_mw, chances) for each in loaded.sums)
        return cost, sum(emitted, 0.0), loaded.risk


@lru_cache(2)  # weeks in a row often have the same units
def _merit_order(fleet: ThermalFleet, order: tuple[int, ...], limits_mw: tuple[tuple[int, float], ...]) -> MeritOrder:
    prices, co2 = fleet.per_mwh[:, list(order)].tolist()
    machines = {**fleet.machines, **{place: fleet.machines[place].limited_to(mw) for place, mw in limits_mw}}
    return MeritOrder([machines[unit] for unit in order], [prices, co2] if any(co2) else [prices], fleet.step_mw)
