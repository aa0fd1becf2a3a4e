"""A plant's figures as arrays, and a stretch of its horizon."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planning.cases import Case
from planning.solver.scaling import base_of, median_of
from planning.studies.cogeneration.goals import weighs
from planning.studies.cogeneration.rows import DevicesRow
from planning.studies.cogeneration.rules import MOST_OVERRUN_PCT, points_of

STORES = (("battery", "charge", "discharge"), ("tank", "fill", "draw"))
SAME_HOUR = 1e-7


class Device:
    """It runs at its first point, plus shares of the `steps` from there to the others."""

    def __init__(self, row: DevicesRow) -> None:
        points = np.unique(points_of(row), axis=0)
        points = points[np.argsort(points.any(axis=1), kind="stable")]
        self.row = row
        self.points = points
        self.first = points[0]
        self.steps = points[1:] - points[0]
        self.counts_starts = bool(row.start_cost or row.min_up_hours)
        #: Whether being on is a choice. One that can idle for nothing may as well stay on.
        self.switched = not row.must_run and (self.counts_starts or bool(self.first.any()))


@dataclass(frozen=True)
class Span:
    """Periods from `first` up to `end`: what they inherit, and the least that they must leave in each store.

    Without `levels` they inherit whatever suits them. `on_until` is the hour before which each device may not stop.
    """

    first: int
    end: int
    levels: dict[str, float] | None
    on: np.ndarray
    on_until: np.ndarray
    least_left: dict[str, float]


class Plant:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.settings = case.settings
        plant, column = case.settings, case.column
        self.hours = column("periods", "hours")
        self.power_mw = column("periods", "power_mw")
        self.heat_mw = column("periods", "heat_mw") / plant["load_pipe_efficiency"]
        self.begins = self.hours.cumsum() - self.hours
        self.count = len(self.hours)
        self.devices = [Device(row) for row in case.rows("devices")]
        self.most_heat = plant["heat_max_mw"]
        self.least_heat = min(self.most_heat, plant["heat_min_mw"])
        self.least_power = plant["power_min_mw"] if self.most_heat else 0.0
        self.most_power = np.inf if plant["power_max_mw"] is None else plant["power_max_mw"]
        self.unit_switched = bool(plant["chp_can_stop"] and (self.least_heat or self.least_power))
        self.switches = self.unit_switched + sum(device.switched for device in self.devices)
        self.most_overrun_pct = MOST_OVERRUN_PCT if weighs(case, "overrun") else 0.0
        #: Whether the front may have steps, or is not the paper's curve of cost against overrun.
        self.divisible = bool(self.switches or not plant["dump_heat"] or weighs(case, "emissions"))
        largest = max([self.most_heat, *(np.abs(device.points).max() for device in self.devices)])
        demand_mw = max(np.abs(self.power_mw).max(), column("periods", "heat_mw").max(), plant["heat_min_mw"])
        self.size_mw = float(demand_mw or largest or 1.0)
        self.base_mw = base_of(self.size_mw)
        self.rates = self._rates()
        #: For each goal, the size of its small terms.
        self.bases = {"cost": self.least_price / 256, "emissions": self.usual_tonnes / 256, "overrun": 2.0**-7}

    def _rates(self) -> dict[str, dict[str, np.ndarray]]:
        """By goal and flow, what a MW adds in each period."""
        plant = self.settings
        column = self.case.column
        taken = {
            "buy": 1 / plant["grid_efficiency"],
            "heat": 1 / plant["chp_efficiency"],
            "boiler": 1 / plant["boiler_efficiency"] / plant["boiler_pipe_efficiency"],
            "generator": 1 / plant["generator_efficiency"],
        }
        prices = (
            column("periods", "buy_price"),
            column("periods", "chp_fuel_price", plant["chp_fuel_price"]),
            plant["boiler_fuel_price"],
            plant["generator_fuel_price"],
        )
        factors = [plant[f"{name}_co2_per_mwh"] or 0.0 for name in ("grid", "chp", "boiler", "generator")]
        rates = {
            goal: {flow: self.hours * share * each for (flow, share), each in zip(taken.items(), given)}
            for goal, given in (("cost", prices), ("emissions", factors))
        }
        rates["cost"]["sell"] = -column("periods", "sell_price") * plant["grid_efficiency"] * self.hours
        return rates

    @cached_property
    def least_price(self) -> float:
        """What a usual period would cost at the plant's full size, at the lowest of its usual prices."""
        prices = [self.case.column("periods", name, 0.0) for name in ("buy_price", "sell_price", "chp_fuel_price")]
        prices += [np.array([self.settings[f"{name}_fuel_price"]]) for name in ("chp", "boiler", "generator")]
        prices += [np.array([device.row.fuel_price]) for device in self.devices]
        usual = [np.quantile(np.abs(price[price != 0]), 0.5, method="lower") for price in prices if price.any()]
        return float(min(usual, default=1.0) * self.size_mw * median_of(self.hours))

    @cached_property
    def usual_tonnes(self) -> float:
        """Of such a period, at the emission factor of greatest size."""
        factors = [value for name, value in self.settings.items() if name.endswith("co2_per_mwh")]
        factors += [device.row.co2_per_mwh for device in self.devices]
        greatest = max((abs(factor) for factor in factors if factor), default=1.0)
        return float(greatest * self.size_mw * median_of(self.hours))

    def store_range(self, store: str) -> tuple[float, float]:
        most = self.settings[f"{store}_max_mwh"]
        return min(most, self.settings[f"{store}_min_mwh"]), most

    @cached_property
    def whole(self) -> Span:
        levels = {}
        left = {}
        for store, *_ in STORES:
            least, most = self.store_range(store)
            start, end = (self.settings[f"{store}_{level}_mwh"] for level in ("start", "end"))
            levels[store] = least if start is None else min(most, start)
            left[store] = levels[store] if end is None else min(most, max(least, end))
        on = np.array([device.row.initially_on for device in self.devices], dtype=float)
        return Span(0, self.count, levels, on, np.zeros(len(on)), left)

    def heat_limits(self, overrun_pct: float) -> tuple[float, float]:
        return self.least_heat * (1 - overrun_pct / 100), self.most_heat * (1 + overrun_pct / 100)

    def greatest_flows(self, part: slice) -> dict[str, np.ndarray]:
        """What a flow can reach while its opposite is 0. This keeps the programme finite when selling pays more."""
        plant = self.settings
        hours = self.hours[part]
        demand = self.power_mw[part]

        def limited(mw: np.ndarray, setting: str) -> np.ndarray:
            return np.minimum(mw, np.inf if plant[setting] is None else plant[setting])

        most = {
            "boiler": np.full(len(hours), plant["boiler_max_mw"] * plant["boiler_pipe_efficiency"]),
            "generator": np.full(len(hours), plant["generator_max_mw"]),
        }
        for store, into, out in STORES:
            whole = plant[f"{store}_max_mwh"] / hours
            most[into] = limited(whole / plant[f"{store}_{into}_efficiency"], f"{store}_{into}_max_mw")
            most[out] = limited(whole * plant[f"{store}_{out}_efficiency"], f"{store}_{out}_max_mw")
        powers = [d.points[:, 1] * (1 + d.row.may_overrun * MOST_OVERRUN_PCT / 100) for d in self.devices]
        made = plant["power_ratio_max"] * self.heat_limits(MOST_OVERRUN_PCT)[1]
        made += sum(mw.max(initial=0) for mw in powers) + most["generator"] + most["discharge"]
        used = demand + most["charge"] - sum(mw.min(initial=0) for mw in powers)
        most["buy"], most["sell"] = limited(used.clip(0), "buy_max_mw"), limited((made - demand).clip(0), "sell_max_mw")
        return most
