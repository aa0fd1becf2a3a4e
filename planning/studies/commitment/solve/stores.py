"""Rescheduling storage so that it cycles and spills least, with the units' outputs unchanged.

Surplus wind and spare water have no price, so no goal minds a battery that cycles in vain or a lake that spills early.
"""

from dataclasses import replace

import numpy as np

from planning.runtime.clocks import Clock, Unhurried
from planning.solver.arrays import ABSENT, ArrayProgramme
from planning.studies.commitment.check import Schedule
from planning.studies.commitment.solve.problem import ThermalFleet

KEEPING = 0.01  # the worth of a MWh that is kept through all the hours, against that of one less moved
QUICK = 3000  # store-hours that take only a moment, and so may run past the clock


def without_waste(fleet: ThermalFleet, plan: Schedule, clock: Clock) -> Schedule:
    """The stores move as little energy as they can, and then stay as full as they can. No goal or price changes."""
    if plan.charge_mw is None or plan.discharge_mw is None:
        return plan
    power, energy, intake, efficiency, initial, final, inflow = (part.repeat(fleet.hours) for part in fleet.stores)
    shape = plan.charge_mw.shape
    programme = ArrayProgramme(fleet.base_mw)
    hour = np.tile(np.arange(fleet.hours), shape[0])
    charge = programme.columns(len(hour), 0, intake)
    discharge = programme.columns(len(hour), 0, power)
    level = programme.columns(len(hour), final * (hour == fleet.hours - 1), energy)

    given = initial * (hour == 0)
    before = np.where(hour == 0, ABSENT, level - 1)
    programme.rows([(level, 1.0), (before, -1.0), (charge, -efficiency), (discharge, 1.0)], given, given + inflow)

    left_mw = fleet.load_mw - plan.output_mw.sum(axis=0) - (0 if plan.unserved_mw is None else plan.unserved_mw)
    supplied_mw = (plan.discharge_mw - plan.charge_mw).sum(axis=0)  # it may be a solver's tolerance beyond its limits
    least_renewable, most_renewable = fleet.renewable_mw
    programme.rows(
        [(row, sign) for flow, sign in ((discharge, 1.0), (charge, -1.0)) for row in flow.reshape(shape)],
        np.minimum(left_mw - most_renewable, supplied_mw),
        np.maximum(left_mw - least_renewable, supplied_mw),
    )

    waste = programme.vector([(charge, 1.0), (discharge, 1.0), (level, -KEEPING / fleet.hours)])

    def least_wasteful() -> np.ndarray | None:
        found = programme.minimise(waste, clock if len(hour) > QUICK else Unhurried(), base=KEEPING * fleet.base_mw)
        return found.values if found.status == "optimal" else None

    values = least_wasteful()
    if values is not None and (np.minimum(values[charge], values[discharge]) > fleet.tiny_mw).any():
        # Output that must be taken is lost soonest by flowing both ways at once, which no store may do.
        charging = (plan.charge_mw > plan.discharge_mw).ravel()
        programme.bound(np.where(charging, discharge, charge), 0, 0)
        values = least_wasteful()
    if values is None:
        return plan
    charge_mw, discharge_mw, level_mwh = (values[c].reshape(shape).clip(0) + 0.0 for c in (charge, discharge, level))
    return replace(plan, charge_mw=charge_mw, discharge_mw=discharge_mw, level_mwh=level_mwh)
