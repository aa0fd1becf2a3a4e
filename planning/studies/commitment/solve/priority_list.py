"""The priority list for a coupled fleet, and a simplified fleet without ramps for the tabu search."""

import copy

import numpy as np

from planning.runtime.clocks import Clock
from planning.studies.commitment.solve.large.restricted_lp import Dispatched, RestrictedLp
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.totals import Form

MOST_REPAIRS = 8


def repaired(lp: RestrictedLp, form: Form, wanted: np.ndarray, clock: Clock) -> Dispatched | None:
    """While its dispatch falls short, the next units of the list are committed, from the hour before."""
    fleet = lp.fleet
    order = np.argsort(lp.fleet.average_cost, kind="stable")
    wanted = (wanted > 0) | lp.units.held_on
    for attempt in range(MOST_REPAIRS):
        on = fleet.stretched(wanted) > 0
        found = lp.dispatch(form, on, clock, strict=False)
        if found is None or not found.values[lp.formulation.missed].any():
            return found
        if found.feasible:  # but for a trace
            return lp.dispatch(form, on, clock)
        short = found.values[lp.formulation.missed[[0, 2]]].sum(axis=0)
        short = 1.5**attempt * np.maximum(short, np.append(short[1:], 0))
        if not (short > fleet.tiny_mw).any():
            break
        free = (~(on | fleet.held_off) * fleet.available_mw)[order]
        wanted = on.copy()
        wanted[order] |= (free > 0) & (free.cumsum(axis=0) - free < short - fleet.tiny_mw)
    return None


def stand_in(lp: RestrictedLp, plan: Dispatched) -> tuple[ThermalFleet, np.ndarray]:
    """A fleet with quadratic costs and no ramps, whose load is the plan's thermal output; and the capacity it needs.

    It cannot see outages. So it must also cover what the plan loses to them, and a unit that is always out has no size.
    """
    fleet = copy.copy(lp.fleet)
    units = lp.units
    for cached in ("average_cost", "usual_price", "most_reserve_pct", "_exact_supply"):
        vars(fleet).pop(cached, None)
    low = fleet.min_mw
    high = fleet.max_mw
    there = ~fleet.out.all(axis=1)
    curved = np.zeros((3, fleet.count))  # the quadratic through each curve's ends and middle
    for index, unit in enumerate(fleet.units):
        if unit.curve_mw:
            least, middle, most = np.interp(np.linspace(low[index], high[index], 3), unit.curve_mw, unit.curve_cost)
            span = max(units.span[index], fleet.tiny_mw)
            bend = max(0.0, 2 * (least + most - 2 * middle) / span**2)
            slope = (most - least) / span - bend * (low[index] + high[index])
            curved[:, index] = least - low[index] * (slope + bend * low[index]), slope, bend
    fleet.fixed, fleet.linear, fleet.quadratic = np.array([fleet.fixed, fleet.linear, fleet.quadratic]) + curved
    fleet.min_mw, fleet.max_mw = low * there, high * there
    fleet.load_mw = lp.formulation.output(plan.values).sum(axis=0)
    fleet.renewable_mw = np.zeros(fleet.hours), np.zeros(fleet.hours)
    merit = fleet.average_cost[:, None] <= np.where(plan.on, fleet.average_cost[:, None], -np.inf).max(axis=0)
    lost = ((fleet.max_mw[:, None] - fleet.available_mw).clip(0) * merit).sum(axis=0)
    fleet.out = np.zeros_like(fleet.out)
    fleet.available_mw = fleet.max_mw[:, None].repeat(fleet.hours, 1)
    fleet.held_on, fleet.held_off = fleet.initial_holds()
    return fleet, np.minimum(fleet.load_mw + fleet.reserve_mw + lost, fleet.max_mw @ ~fleet.held_off)
