"""The independent checker: every rule and cost of a schedule, by plain arithmetic on the case's rows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from planning.cases import Case
from planning.pareto.archive import Verdict, insist
from planning.solver.scaling import base_of
from planning.studies.commitment.rows import UnitsRow, tables_of

SLACK = 1e-4  # per unit


@dataclass(frozen=True, eq=False)
class Schedule:
    """`on` and `output_mw` have a row for each unit and a column for each hour.

    The stores' figures have a row for each store. What a case has no use for is None.
    """

    on: np.ndarray
    output_mw: np.ndarray
    price: np.ndarray
    charge_mw: np.ndarray | None = None
    discharge_mw: np.ndarray | None = None
    level_mwh: np.ndarray | None = None
    unserved_mw: np.ndarray | None = None

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Schedule":
        further = (stored.get(name) for name in ("charge_mw", "discharge_mw", "level_mwh", "unserved_mw"))
        return cls(
            np.array(stored["on"], bool).astype(np.int8),
            np.array(stored["output_mw"], float),
            np.array(stored["price"], float),
            *(None if part is None else np.array(part, float) for part in further),
        )


@dataclass(frozen=True)
class Hours:
    """A load below zero counts here as no load, and as that much more renewable output."""

    committed_mw: np.ndarray
    reserve_mw: np.ndarray
    needed_mw: np.ndarray
    renewable_mw: np.ndarray
    curtailed_mw: np.ndarray
    unserved_mw: np.ndarray
    stored_mw: np.ndarray  # charge less discharge
    available_mw: np.ndarray  # by unit and hour
    out: np.ndarray  # the same: kept off by an outage


def judge(case: Case, plan: Schedule) -> Verdict:
    tables = tables_of(case)
    units, periods = tables.units, tables.periods
    insist(plan.on.shape == plan.output_mw.shape == (len(units), len(periods)), "the schedule has the wrong size")
    insist(plan.price.shape == (len(periods),), "an hour has no price")
    on = plan.on.astype(bool)
    output = plan.output_mw
    load, surplus = (np.maximum(sign * case.column("periods", "load_mw"), 0) for sign in (1, -1))
    slack = SLACK * base_of(load.max())

    def of_units(name: str) -> np.ndarray:
        return case.column("units", name)[:, None]

    available, out = _availability(case)
    insist(not (on & out).any(), "a unit runs during its outage")
    least, most = on * of_units("min_mw"), on * available
    insist(((least - slack <= output) & (output <= most + slack)).all(), "an output is outside its limits")
    hourly = of_units("cost_fixed") + of_units("cost_linear") * output + of_units("cost_quadratic") * output**2
    fuel = float(hourly[on].sum())
    starts = stops = 0.0
    reachable = most.copy()
    for index, unit in enumerate(units):
        states = on[index].tolist()
        barred = out[index].tolist()
        started, stopped = _switching_costs(unit, states, barred)
        starts, stops = starts + started, stops + stopped
        if unit.curve_mw and unit.curve_cost:
            fuel += float(np.interp(output[index, on[index]], unit.curve_mw, unit.curve_cost).sum())
        ramps = unit.ramp_mw, unit.ramp_up_mw, unit.ramp_down_mw, unit.startup_mw, unit.shutdown_mw
        if any(limit is not None for limit in ramps):
            reachable[index] = _check_ramps(unit, states, output[index].tolist(), most[index].tolist(), barred, slack)
    stored = _check_stores(case, plan, slack)
    unserved = _check_unserved(case, plan, load, slack)
    demand = load + stored - unserved
    renewable = demand - output.sum(axis=0)
    low, high = case.column("periods", "renewable_min_mw"), case.column("periods", "renewable_max_mw") + surplus
    insist(((low - slack <= renewable) & (renewable <= high + slack)).all(), "output does not meet load")
    renewable = renewable.clip(low, high)
    reserve = (reachable if case.settings["reserve_rule"] == "ramp" else most).sum(axis=0) + renewable - demand
    given = case.column("periods", "reserve_mw")
    needed = np.where(np.isnan(given), load * (case.settings["reserve_pct"] / 100), given)
    insist((reserve >= needed - slack).all(), "too little reserve")
    curtailed = np.where(high - renewable > slack / 100, high - renewable, 0.0)
    metrics = {
        "cost": fuel + starts + stops,
        "fuel_cost": fuel,
        "start_cost": starts,
        "stop_cost": stops,
        "min_reserve_pct": round(max(0.0, float((100 * reserve[load > 0] / load[load > 0]).min())), 9),
        "curtailed_mwh": float(curtailed.sum()),
        "unserved_mwh": float(unserved.sum()),
    }
    if any(unit.co2_per_mwh is not None for unit in units):
        metrics["co2_t"] = float((np.nan_to_num(of_units("co2_per_mwh")) * output).sum())
        metrics["carbon_cost"] = case.settings["carbon_price"] * metrics["co2_t"]
    if case.settings["shortfall_price"] is not None:
        metrics["shortfall_cost"] = case.settings["shortfall_price"] * metrics["unserved_mwh"]
    metrics["cost"] += metrics.get("carbon_cost", 0.0) + metrics.get("shortfall_cost", 0.0)
    hours = Hours(most.sum(axis=0), reserve, needed, renewable, curtailed, unserved, stored, available, out)
    return Verdict(metrics, hours)


def _availability(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """By unit and hour: the greatest output, and whether an outage keeps it off."""
    tables = tables_of(case)
    units = tables.units
    available = case.column("units", "max_mw")[:, None].repeat(len(tables.periods), axis=1)
    out = np.zeros(available.shape, bool)
    rows = {unit.name: row for row, unit in enumerate(units)}
    for outage in tables.outages:
        row = rows[outage.name]
        during = slice(outage.first_hour - 1, outage.last_hour)
        available[row, during] = np.minimum(available[row, during], outage.available_mw)
        out[row, during] |= outage.available_mw == 0 or outage.available_mw < units[row].min_mw
    return available, out


def _check_stores(case: Case, plan: Schedule, slack: float) -> np.ndarray:
    """Returns each hour's charge less discharge."""
    stores = tables_of(case).storage
    hours = len(plan.price)
    parts = [np.zeros((0, hours)) if p is None else p for p in (plan.charge_mw, plan.discharge_mw, plan.level_mwh)]
    insist(all(part.shape == (len(stores), hours) for part in parts), "the stores' schedule has the wrong size")

    def within(values: np.ndarray, most: float) -> bool:
        return bool(((values >= -slack) & (values <= most + slack)).all())

    for store, charge, discharge, level in zip(stores, *parts):
        intake = store.power_mw if store.charge_mw is None else store.charge_mw
        insist(within(charge, intake) and within(discharge, store.power_mw), f"{store.name} exceeds its power")
        insist((np.minimum(charge, discharge) <= slack).all(), f"{store.name} charges and discharges at once")
        insist(within(level, store.energy_mwh), f"{store.name} is overfull or overdrawn")
        spill = store.efficiency * charge - discharge + store.inflow_mw - np.diff(level, prepend=store.initial_mwh)
        insist(within(spill, store.inflow_mw), f"the level of {store.name} does not follow from its flows")
        final = store.initial_mwh if store.final_mwh is None else store.final_mwh
        insist(level[-1] >= final - slack, f"{store.name} ends too low")
    return np.asarray((parts[0] - parts[1]).sum(axis=0))


def _check_unserved(case: Case, plan: Schedule, load: np.ndarray, slack: float) -> np.ndarray:
    unserved = np.zeros(len(load)) if plan.unserved_mw is None else plan.unserved_mw
    insist(unserved.shape == load.shape, "the unserved load has the wrong size")
    insist(((unserved >= 0) & (unserved <= load + slack)).all(), "the unserved load is not a part of the load")
    insist(case.settings["shortfall_price"] is not None or not unserved.any(), "load goes unserved")
    return unserved


def _switching_costs(unit: UnitsRow, states: list[bool], out: list[bool]) -> tuple[float, float]:
    running, hours = unit.initial_hours > 0, abs(unit.initial_hours)
    starts = stops = 0.0
    recovering = False  # it has not run since an outage
    for state, barred in zip(states, out):
        if unit.must_run:
            insist(state or barred or (recovering and hours < unit.min_down), f"{unit.name} must run")
            recovering = not state
        if state != running:
            insist(barred or hours >= (unit.min_up if running else unit.min_down), f"{unit.name} switches too soon")
            if running:
                stops += unit.stop_cost
            else:
                starts += _start_cost(unit, hours)
            running, hours = state, 0
        hours += 1
    return starts, stops


def _start_cost(unit: UnitsRow, hours_off: int) -> float:
    if unit.cold_after is not None:
        coldness = float(hours_off > unit.cold_after)
    else:
        coldness = 1 - math.exp(-hours_off / unit.cooling_hours) if unit.cooling_hours else 1.0
    category = 0.0
    if unit.start_lags and unit.start_costs:
        category = unit.start_costs[max(0, sum(lag <= hours_off for lag in unit.start_lags) - 1)]
    return float(unit.start_cost + unit.cold_extra * coldness + category)


def _check_ramps(
    unit: UnitsRow, on: list[bool], output: list[float], capacity: list[float], out: list[bool], slack: float
) -> list[float]:
    """Returns the most that the unit could have produced in each hour."""

    def given(*limits: float | None) -> float:
        return next((limit for limit in limits if limit is not None), math.inf)

    was_on, before = unit.initial_hours > 0, unit.initial_mw
    reachable = []
    if was_on and not on[0] and not out[0] and before is not None:
        insist(before <= given(unit.shutdown_mw) + slack, f"{unit.name} stops from too high an output")
    for hour, (now, made) in enumerate(zip(on, output)):
        most = capacity[hour]
        if now and not was_on:
            most = min(most, given(unit.startup_mw))
        elif now and before is not None:
            most = min(most, before + given(unit.ramp_up_mw, unit.ramp_mw))
            forced = capacity[hour] < unit.max_mw and made >= capacity[hour] - slack  # down to a derating, no further
            gentle = before - made <= given(unit.ramp_down_mw, unit.ramp_mw) + slack
            insist(gentle or forced, f"{unit.name} falls too fast")
        if on[hour + 1 : hour + 2] == [False] and not out[hour + 1]:
            most = min(most, given(unit.shutdown_mw))
        insist(made <= most + slack, f"{unit.name} rises too fast")
        reachable.append(most)
        was_on, before = now, made
    return reachable
