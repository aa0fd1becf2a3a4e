"""Why a commitment case has no plan."""

import numpy as np

from planning.cases import CaseError
from planning.runtime.clocks import Clock, Share
from planning.solver.highs import Ending
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.programme.model import Model
from planning.text.words import listing, number, spans


def plain_clash(fleet: ThermalFleet) -> str | None:
    """A reason that one hour shows on its own."""
    if (torn := (fleet.held_on & fleet.held_off).any(axis=1)).any():
        return (
            f"{_names(fleet, torn)} must run, yet must stay off in hour 1 for the minimum down time. Change one of "
            f"the two."
        )
    stores = fleet.stores
    fullest = stores.initial_mwh + fleet.hours * (stores.efficiency * stores.charge_mw + stores.inflow_mw)
    for store, level, final in zip(fleet.case.rows("storage"), fullest, stores.final_mwh):
        if level < final - fleet.tiny_mw:
            return (
                f"'{store.name}' must end with {number(final, 6)} MWh, but can reach only {number(level, 6)} MWh. "
                "Lower its final level."
            )
    least, most = fleet.renewable_mw
    surplus = fleet.min_mw @ fleet.held_on + least - fleet.load_mw - stores.charge_mw.sum()
    if (surplus > fleet.tiny_mw).any():
        hour = int((surplus > fleet.tiny_mw).argmax())
        sources = []
        if (held := fleet.held_on[:, hour]).any():
            sources.append(f"the minimum output of {_names(fleet, held)}, which must stay on")
        if least[hour] > 0:
            sources.append("the renewable output that must be taken")
        charging = ", even with every store charging" if stores.charge_mw.any() else ""
        return (
            f"In hour {hour + 1} the load of {number(fleet.load_mw[hour], 6)} MW is {number(surplus[hour], 6)} "
            f"MW below {listing(sources)}{charging}. "
            "Raise that load by as much, or free a unit to stop."
        )
    capacity = (fleet.available_mw * ~fleet.held_off).sum(axis=0)
    lacking = fleet.needed_mw(None) - most - stores.power_mw.sum() - capacity
    if fleet.shortfall_price is not None or not (lacking > fleet.tiny_mw).any():
        lacking = fleet.reserve_mw - capacity
        if (lacking > fleet.tiny_mw).any():
            hour = int(lacking.argmax())
            return (
                f"Hour {hour + 1} needs {number(fleet.reserve_mw[hour], 6)} MW of reserve, which only thermal units "
                f"give, and those that can run then have {number(capacity[hour], 6)} MW. Lower the reserve."
            )
    if (lacking > fleet.tiny_mw).any():
        hour = int(lacking.argmax())
        out = fleet.available_mw[:, hour] < fleet.max_mw
        held = fleet.held_off[:, hour] & ~out
        return (
            f"Load and reserve are more than the units can give in "
            f"{spans('hour', np.flatnonzero(lacking > fleet.tiny_mw) + 1)}: "
            f"hour {hour + 1} is {number(lacking[hour], 6)} MW short"
            + (f", while {_names(fleet, held)} must still stay off" if held.any() else "")
            + (f", with {_names(fleet, out)} out or derated" if out.any() else "")
            + ". Add that much capacity, lower the load or the reserve, or set a shortfall_price."
        )
    return None


def explain(fleet: ThermalFleet, clock: Clock) -> str:
    """Beyond a plain clash: the first hour that no schedule of the hours before it can go on to serve."""
    if reason := plain_clash(fleet):
        return reason
    stores = [f"'{store.name}'" for store in fleet.case.rows("storage")]
    if (ending := fleet.stores.final_mwh > 0).any() and _ending(fleet, fleet.hours, clock) == "optimal":
        return (
            f"Every hour can be served, but only if {listing(np.array(stores)[ending].tolist())} may end below the "
            "final level. Lower final_mwh; if it is blank, it is the initial level."
        )
    served, failed = 0, fleet.hours
    while failed - served > 1 and not clock.stopped():
        middle = (served + failed) // 2
        served, failed = (served, middle) if _ending(fleet, middle, clock) == "infeasible" else (middle, failed)
    load, needed = fleet.load_mw[failed - 1], fleet.reserve_mw[failed - 1]
    tied = (fleet.min_up > 1) | (fleet.min_down > 1) | (fleet.min_mw > 0) | fleet.coupled
    ramps = ", ramps" if fleet.coupled else ""
    rules = f"minimum outputs{ramps} and minimum up and down times"
    out = fleet.available_mw[:, :failed].min(axis=1) < fleet.max_mw
    further = f", with the outages of {_names(fleet, out)}" if out.any() else ""
    further += f", and with what {listing(stores)} can store" if stores else ""
    return (
        f"No schedule gets through hour {failed}, with its load of {number(load, 6)} MW and reserve of "
        f"{number(needed, 6)} MW, under the {rules} of {_names(fleet, tied)}{further}. Ease one of those, or "
        "bring that load nearer to the hours before it."
    )


def _ending(fleet: ThermalFleet, hours: int, clock: Clock) -> Ending:
    """Of a search for any schedule of the first hours, in which stores may end empty."""
    case = fleet.case
    stores = [store | {"final_mwh": 0} for store in case.records("storage")]
    try:
        shorter = case.with_tables({"periods": case.records("periods")[:hours], "storage": stores})
    except CaseError:  # those hours have no load
        return "stopped"
    if clock.stopped():
        return "stopped"
    return Model(ThermalFleet(shorter)).programme.minimise(np.zeros(0), Share(clock, 0.3)).status


def _names(fleet: ThermalFleet, chosen: np.ndarray) -> str:
    return listing(f"'{fleet.units[index].name}'" for index in np.flatnonzero(chosen))
