"""A commitment's decisions are which units are on: keeping them, forcing one, and the rules that could be eased."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planning.cases import Case
from planning.runtime.caches import remembered
from planning.studies.base.what_if import Decisions, Easing, Forced, Hazard, Kept, Key, WhatIf, changed, unused_name
from planning.studies.commitment.case import RAMP_COLUMNS, has_column
from planning.studies.commitment.rows import UnitsRow, tables_of
from planning.studies.commitment.solve import kept
from planning.studies.commitment.solve.problem import ThermalFleet

MORE_MW = 100
LARGER = 1.1


@remembered()
def keys(case: Case) -> list[Key]:
    return [(unit.name, hour.period) for unit in tables_of(case).units for hour in tables_of(case).periods]


def keep(case: Case, decisions: Decisions) -> Kept:
    on = np.array([bool(decisions.get(key)) for key in keys(case)], np.int8)
    return kept.keep(case, on.reshape(len(tables_of(case).units), -1))


def alternatives(case: Case, decisions: Decisions, item: Key) -> dict[str, Decisions]:
    """In every hour in which the unit is free: its state before hour 1 and its outages still bind it."""
    row = [unit.name for unit in tables_of(case).units].index(item[0])
    hours = len(tables_of(case).periods)
    own = keys(case)[row * hours : (row + 1) * hours]

    def held_on(must_run: bool) -> np.ndarray:
        unit = case.records("units")[row] | {"must_run": must_run}
        outages = [outage for outage in case.records("outages") if outage["name"] == item[0]]
        fleet = ThermalFleet(
            case.updated({"objective": "cost", "use_goals": None}).edited({"units": [unit], "outages": outages})
        )
        return np.asarray(fleet.held_on[0] & ~fleet.held_off[0])

    choices = {"Off throughout": held_on(False), "On throughout": held_on(True)}
    wanted = {words: dict(zip(own, on.astype(int).tolist())) for words, on in choices.items()}
    return {words: each for words, each in wanted.items() if any(decisions[key] != on for key, on in each.items())}


def force(case: Case, wanted: Decisions) -> Forced | None:
    """Hours off become outages, and a unit that is wanted on must run in the others."""
    fleet = ThermalFleet(case)
    must_run = (fleet.held_on & fleet.must_run[:, None]).ravel().tolist()
    if any(must and wanted.get(key) == 0 for key, must in zip(keys(case), must_run)):
        return None
    named = {name for name, _ in wanted}
    running = {name for (name, _), on in wanted.items() if on}
    tables = changed(case, "units", lambda unit: {"must_run": True} if unit.name in running else {})
    off = ({"name": name, "first_hour": hour, "last_hour": hour} for (name, hour), on in wanted.items() if not on)
    tables |= changed(case, "outages", lambda row: {}, *off)
    throughout = all(key in wanted for key in keys(case) if key[0] in named)
    return Forced(case.edited(tables), exact=throughout)


def easings(case: Case, decisions: Decisions) -> Iterator[Easing]:
    tables = tables_of(case)
    fleet = ThermalFleet(case)
    if fleet.reserve_mw.any():

        def lower(hour: Any) -> dict[str, float]:
            return {"reserve_mw": max(0, hour.reserve_mw - max(0, hour.load_mw) / 100)} if hour.reserve_mw else {}

        less = {"reserve_pct": max(0, case.settings["reserve_pct"] - 1)}
        yield Easing("A point off the reserve needed", less, changed(case, "periods", lower))
    for column, words in (("min_up", "up"), ("min_down", "down")):
        if (case.column("units", column) > 1).any():
            rows = [row | {column: max(1, row[column] - 1)} for row in case.records("units")]
            yield Easing(f"Every minimum {words} time an hour shorter", tables={"units": rows})
    if has_column(case, *RAMP_COLUMNS):

        def faster(unit: UnitsRow) -> dict[str, float]:
            return {name: getattr(unit, name) * LARGER for name in RAMP_COLUMNS if getattr(unit, name)}

        yield Easing("Every ramp a tenth faster", tables=changed(case, "units", faster))
    if fleet.must_run.any():
        yield Easing("No unit must run", tables=changed(case, "units", lambda unit: {"must_run": False}))
    if tables.storage:
        roomier = changed(case, "storage", lambda store: {"energy_mwh": store.energy_mwh * LARGER})
        yield Easing("Every store holds a tenth more", tables=roomier)
    dearest = int(np.where(fleet.max_mw > 0, fleet.average_cost, -np.inf).argmax())
    peaker: dict[str, Any] = dict.fromkeys(
        ("min_mw", "cost_fixed", "cost_quadratic", "start_cost", "min_up", "min_down"), 0
    )
    peaker |= {"name": unused_name(case, "units", "More"), "max_mw": MORE_MW, "initial_hours": 1}
    peaker["cost_linear"] = float(fleet.average_cost[dearest] - case.settings["carbon_price"] * fleet.co2[dearest])
    peaker["co2_per_mwh"] = tables.units[dearest].co2_per_mwh
    more = changed(case, "units", lambda unit: {}, peaker)
    yield Easing(f"{MORE_MW} MW more that starts at once, at the dearest unit's running cost", tables=more)


WHAT_IF = WhatIf(
    table="dispatch",
    key_columns=("name", "period"),
    value_column="on",
    keys=keys,
    values=lambda case, plan: plan.on.ravel().tolist(),
    keep=keep,
    item_columns=1,
    alternatives=alternatives,
    force=force,
    easings=easings,
    running_goals=("cost",),
    hazard=Hazard("unserved_mwh", "unserved energy", "MWh", 0.0),
)
