"""A commitment case in arrays, its exact dispatch, and the priority list. None of this needs compiling."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from planning.cases import Case
from planning.solver.scaling import base_of
from planning.studies.commitment.case import is_coupled
from planning.studies.commitment.check import Schedule

TINY = 1e-7  # per unit
PROHIBITIVE = 1e5  # times the usual price


class Stores(NamedTuple):
    """A figure for each store, blanks filled in."""

    power_mw: np.ndarray
    energy_mwh: np.ndarray
    charge_mw: np.ndarray
    efficiency: np.ndarray
    initial_mwh: np.ndarray
    final_mwh: np.ndarray
    inflow_mw: np.ndarray

    @classmethod
    def of(cls, case: Case) -> "Stores":
        given = cls(*(case.column("storage", name) for name in cls._fields))
        return given._replace(
            charge_mw=np.where(np.isnan(given.charge_mw), given.power_mw, given.charge_mw),
            final_mwh=np.where(np.isnan(given.final_mwh), given.initial_mwh, given.final_mwh),
        )


class ThermalFleet:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.units = case.rows("units")
        self.coupled = is_coupled(case)
        self.min_mw, self.max_mw, self.fixed, self.linear, self.quadratic, self.stop_cost = (
            case.column("units", name)
            for name in ("min_mw", "max_mw", "cost_fixed", "cost_linear", "cost_quadratic", "stop_cost")
        )
        self.co2 = np.nan_to_num(case.column("units", "co2_per_mwh"))
        self.linear = self.linear + case.settings["carbon_price"] * self.co2
        self.min_up = case.column("units", "min_up").clip(1).astype(np.int64)
        self.min_down = case.column("units", "min_down").clip(1).astype(np.int64)
        self.initial = case.column("units", "initial_hours").astype(np.int64)
        self.must_run = case.column("units", "must_run").astype(bool)
        net = case.column("periods", "load_mw")
        given = case.column("periods", "reserve_mw")
        self.load_mw = net.clip(0)
        surplus = (-net).clip(0)
        self.reserve_mw = np.where(np.isnan(given), self.load_mw * case.settings["reserve_pct"] / 100, given)
        self.renewable_mw = (
            case.column("periods", "renewable_min_mw"),
            case.column("periods", "renewable_max_mw") + surplus,
        )
        self.stores = Stores.of(case)
        self.shortfall_price = case.settings["shortfall_price"]
        self.count, self.hours = len(self.units), len(self.load_mw)
        self.base_mw = base_of(float(self.load_mw.max()))
        self.tiny_mw = TINY * self.base_mw
        hour = np.arange(self.hours)
        self.held_on, self.held_off = self.initial_holds()
        self.available_mw, self.out = self._outages()
        self._hold_for_outages()
        self.restart_cost = self._start_costs(np.arange(self.hours + 1) + np.zeros((self.count, 1)))  # by hours off
        self.first_start_cost = self._start_costs(hour + np.abs(self.initial)[:, None])  # by hour, if off at first

    def initial_holds(self) -> tuple[np.ndarray, np.ndarray]:
        """By unit and hour, outages apart: whether it must be on, and whether it must be off."""
        initial = self.initial[:, None]
        hour = np.arange(self.hours)
        on = self.must_run[:, None] | ((initial > 0) & (hour < self.min_up[:, None] - initial))
        return on, (initial < 0) & (hour < self.min_down[:, None] + initial)

    def _outages(self) -> tuple[np.ndarray, np.ndarray]:
        """By unit and hour: its capacity, and whether it is out altogether."""
        limit = np.full((self.count, self.hours), np.inf)
        rows = {unit.name: n for n, unit in enumerate(self.units)}
        for outage in self.case.rows("outages"):
            hours = limit[rows[outage.name], outage.first_hour - 1 : outage.last_hour]
            np.minimum(hours, outage.available_mw, out=hours)
        out = (limit == 0) | (limit < self.min_mw[:, None])
        return np.where(out, 0.0, np.minimum(limit, self.max_mw[:, None])), out

    def _hold_for_outages(self) -> None:
        """An outage ends the first run, and a unit that must run rests for its minimum down time."""
        self.held_off |= self.out
        for unit in np.flatnonzero(self.out.any(axis=1)):
            first = int(self.out[unit].argmax())
            self.held_on[unit, first:] = False
            if self.must_run[unit]:
                stopped = self.initial[unit] if first == 0 and self.initial[unit] < 0 else first
                for hour in range(first, self.hours):
                    if self.out[unit, hour] and hour and self.held_on[unit, hour - 1]:
                        stopped = hour
                    self.held_off[unit, hour] |= hour - stopped < self.min_down[unit]
                    self.held_on[unit, hour] = not self.held_off[unit, hour]

    @cached_property
    def average_cost(self) -> np.ndarray:
        """Per MWh at full load."""
        curves = np.array([unit.curve_cost[-1] if unit.curve_cost else 0.0 for unit in self.units])
        hourly = self.fixed + curves + self.linear * self.max_mw + self.quadratic * self.max_mw**2
        return hourly / self.max_mw.clip(1e-9)

    @cached_property
    def usual_price(self) -> float:
        """Of an hour of the unit that gives the middle megawatt of the peak. Prohibitive units come after the peak."""
        hourly = np.abs(self.average_cost * self.max_mw)
        paid = self.average_cost * self.max_mw != 0
        order = np.flatnonzero(paid)[np.argsort(self.average_cost[paid], kind="stable")]
        if len(order):
            middle = self.max_mw[order].cumsum().searchsorted((self.load_mw.max() - self.max_mw[~paid].sum()) / 2)
            return float(hourly[order[: middle + 1]].max())
        switching = np.concatenate([self.restart_cost[:, -1], self.stop_cost])
        return float(switching[switching > 0].min()) if switching.any() else 1.0

    @property
    def cost_base(self) -> float:
        """The size of a cost's small terms, for the solver."""
        return base_of(self.usual_price / 16)

    def affordable(self) -> "ThermalFleet":
        """With prohibitive prices lowered to merely very dear, so that a search still sees the rest. Bounds hold."""
        cheaper = ThermalFleet(self.case)
        most = PROHIBITIVE * self.usual_price
        size = self.max_mw.clip(self.tiny_mw)
        cheaper.fixed, cheaper.stop_cost = self.fixed.clip(None, most), self.stop_cost.clip(None, most)
        cheaper.linear, cheaper.quadratic = self.linear.clip(None, most / size), self.quadratic.clip(0, most / size**2)
        cheaper.restart_cost = self.restart_cost.clip(None, most)
        cheaper.first_start_cost = self.first_start_cost.clip(None, most)
        return cheaper

    @cached_property
    def most_reserve_pct(self) -> float:
        """With every unit on as soon as it may be."""
        most = self.max_mw @ ~self.held_off + self.renewable_mw[1]
        loaded = self.load_mw > 0
        return float((100 * (most[loaded] / self.load_mw[loaded] - 1)).min())

    def needed_mw(self, least_reserve_pct: float | None) -> np.ndarray:
        """Load plus reserve."""
        return self.load_mw + np.maximum(self.reserve_mw, self.load_mw * (least_reserve_pct or 0.0) / 100)

    def covers(self, on: np.ndarray, needed_mw: np.ndarray) -> bool:
        least, most = self.renewable_mw
        enough = (self.max_mw @ on + np.minimum(most, self.load_mw) >= needed_mw - self.tiny_mw).all()
        return bool(enough and (self.min_mw @ on + least <= self.load_mw + self.tiny_mw).all())

    def supply(self, most_prices: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Prices, and each unit's output at each. Between two of them every output is linear in the total.

        A price at which a unit with a straight cost jumps from minimum to maximum output is listed twice.
        """
        low, high = (self.linear + 2 * self.quadratic * mw for mw in (self.min_mw, self.max_mw))
        prices = np.unique([low, high])
        if most_prices and len(prices) > most_prices:
            prices = prices[np.linspace(0, len(prices) - 1, most_prices).round().astype(int)]
        straight = low == high
        prices = np.sort(np.concatenate([prices, np.intersect1d(prices, low[straight])]))
        second = np.concatenate([[False], prices[1:] == prices[:-1]])
        share = (prices - low[:, None]) / np.where(straight, 1.0, high - low)[:, None]
        share = np.where(straight[:, None], (share > 0) | ((share == 0) & second), share.clip(0, 1))
        return prices, self.min_mw[:, None] + share * (self.max_mw - self.min_mw)[:, None]

    @cached_property
    def _exact_supply(self) -> tuple[np.ndarray, np.ndarray]:
        return self.supply()

    def dispatch(self, on: np.ndarray) -> Schedule:
        """The cheapest outputs for a commitment that covers the load: all units at one marginal cost."""
        prices, outputs = self._exact_supply
        totals = on.T.astype(float) @ outputs
        hours = np.arange(self.hours)
        above = (totals < self.load_mw[:, None] - self.tiny_mw).sum(axis=1).clip(1, len(prices) - 1)
        low, high = totals[hours, above - 1], totals[hours, above]
        share = ((self.load_mw - low) / np.where(high > low, high - low, 1.0)).clip(0, 1)
        output = on * (outputs[:, above - 1] * (1 - share) + outputs[:, above] * share)
        # The price is the dearest megawatt that could be given up; with every unit at its least, the cheapest to add.
        marginal = self.linear[:, None] + 2 * self.quadratic[:, None] * output
        dearest = np.where(output > self.min_mw[:, None] + 10 * self.tiny_mw, marginal, -np.inf).max(axis=0)
        price = np.where(np.isfinite(dearest), dearest, np.where(on, marginal, np.inf).min(axis=0))
        return Schedule(on.astype(np.int8), output, np.where(np.isfinite(price), price, np.nan))

    def priority_list(self, needed_mw: np.ndarray, merit: np.ndarray | None = None) -> np.ndarray:
        """In each hour, units in order of merit until the need is met; then runs are stretched where too short."""
        return self.topped_up(self.held_on, needed_mw, merit)

    def topped_up(self, wanted: np.ndarray, needed_mw: np.ndarray, merit: np.ndarray | None = None) -> np.ndarray:
        """The priority list's plan, if it begins with these units on. `wanted` may be a stack of commitments."""
        order = np.argsort(self.average_cost if merit is None else merit, kind="stable")
        resting = self.held_off.copy()
        for unit, hour in np.argwhere(np.diff(self.out.astype(np.int8), prepend=0) > 0):
            resting[unit, hour : hour + self.min_down[unit]] = True
        on = ((wanted > 0) & ~resting) | self.held_on
        free = (~(on | resting) * self.available_mw)[..., order, :]
        renewable = np.minimum(self.renewable_mw[1], self.load_mw)  # a surplus is no reserve
        lacking = needed_mw - renewable - (self.available_mw * on).sum(axis=-2, keepdims=True)
        on[..., order, :] |= (free > 0) & (free.cumsum(axis=-2) - free < lacking - self.tiny_mw)
        return self.stretched(on)

    def stretched(self, wanted: np.ndarray) -> np.ndarray:
        """A commitment that keeps the minimum times: short runs go on, and short rests are bridged if possible."""
        on = (wanted.astype(bool) | self.held_on) & ~self.held_off
        back = _next_hour(on)
        bridged = (back - np.arange(self.hours) < self.min_down[:, None]) & (back < _next_hour(self.out))
        since = -np.abs(self.initial)  # the hour of each unit's last switch
        running = self.initial > 0
        for hour in range(self.hours):
            stays = ~self.out[:, hour] & (bridged[..., hour] | (hour - since < self.min_up))
            now = np.where(running, on[..., hour] | stays, on[..., hour] & (hour - since >= self.min_down))
            since = np.where(now == running, since, hour)
            running = on[..., hour] = now
        return on.astype(np.int8, order="C")

    def switches(self, on: np.ndarray) -> np.ndarray:
        """By unit and hour: 1 at a start, and -1 at a stop."""
        return np.diff(on.astype(np.int8), prepend=(self.initial > 0)[:, None].astype(np.int8))

    def switching_cost(self, on: np.ndarray) -> float:
        switches = self.switches(on)
        stopped = np.maximum.accumulate(np.where(switches < 0, np.arange(self.hours), -1), axis=1)
        unit, hour = np.nonzero(switches > 0)
        last = stopped[unit, hour]
        starts = np.where(last < 0, self.first_start_cost[unit, hour], self.restart_cost[unit, hour - last])
        return float(starts.sum() + self.stop_cost @ (switches < 0).sum(axis=1))

    def _start_costs(self, hours_off: np.ndarray) -> np.ndarray:
        extra, cooling, after, base = (
            self.case.column("units", name)[:, None]
            for name in ("cold_extra", "cooling_hours", "cold_after", "start_cost")
        )
        cooled = -np.expm1(-hours_off / np.where(cooling > 0, cooling, 1e-9))
        costs = base + extra * np.where(np.isnan(after), cooled, hours_off > after)
        for index, unit in enumerate(self.units):
            if unit.start_lags:
                category = (np.searchsorted(unit.start_lags, hours_off[index], side="right") - 1).clip(0)
                costs[index] += np.array(unit.start_costs)[category]
        return np.asarray(costs)


def _next_hour(marked: np.ndarray) -> np.ndarray:
    """For each hour, the first from then on that is marked; or the number of hours, if none is."""
    hours = marked.shape[-1]
    return np.minimum.accumulate(np.where(marked, np.arange(hours), hours)[..., ::-1], axis=-1)[..., ::-1]
