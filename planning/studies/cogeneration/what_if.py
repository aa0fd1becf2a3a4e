"""A plant's decisions are what is on in each period: keeping them, forcing one, and the limits that could be eased."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from planning.cases import Case
from planning.runtime.caches import remembered
from planning.runtime.clocks import Unhurried
from planning.studies.base.what_if import Breach, Decisions, Easing, Forced, Kept, Key, Records, WhatIf, changed
from planning.studies.cogeneration.check_devices import stops_too_soon
from planning.studies.cogeneration.engine import EXACT_UP_TO, CogenerationEngine
from planning.studies.cogeneration.goals import is_crisp, weighs
from planning.studies.cogeneration.rules import Operation
from planning.studies.cogeneration.solve import reasons
from planning.studies.cogeneration.solve.exclusive_flows import Question, solve
from planning.studies.cogeneration.solve.model import Model
from planning.studies.cogeneration.solve.problem import Plant
from planning.text.words import lower_first, number

UNIT = "The cogeneration unit"  # its name among the devices' decisions
LARGER = 1.1
SIZES = (
    "heat_max_mw",
    "power_max_mw",
    "boiler_max_mw",
    "generator_max_mw",
    "tank_max_mwh",
    "battery_max_mwh",
    "buy_max_mw",
    "sell_max_mw",
    "tank_fill_max_mw",
    "tank_draw_max_mw",
    "battery_charge_max_mw",
    "battery_discharge_max_mw",
)


class KeptEngine(CogenerationEngine):
    """With every choice of on or off made already."""

    def __init__(self, case: Case, on: np.ndarray) -> None:
        super().__init__(case)
        self.on = on
        self.dense = False
        self.windows = None
        self.resolution = self._resolution()

    def _model(self, overrun_pct: float, sought: bool = False) -> Model:
        return _fixed(super()._model(overrun_pct, sought), self.on)


def _fixed(model: Model, on: np.ndarray) -> Model:
    model.programme.bound(model.choices, on, on)
    return model


@remembered()
def keys(case: Case) -> list[Key]:
    """In the order of a model's `choices`. A device that can idle for nothing has no decision."""
    plant = Plant(case)
    names = [UNIT] if plant.unit_switched else []
    names += [device.row.name for device in plant.devices if device.switched]
    return [(name, period) for name in names for period in range(1, plant.count + 1)]


def values(case: Case, run: Operation) -> list[int]:
    on = {UNIT: run["heat"] > 0} | {
        row.name: states > 0.5 for row, states in zip(case.rows("devices"), run.get("on", ()))
    }
    return [int(on[name][period - 1]) for name, period in keys(case)]


def unit_decisions(case: Case, tables: Records) -> Decisions:
    return {(UNIT, int(row["period"])): int(row["heat_mw"] > 0) for row in tables.get("operation", ())}


def keep(case: Case, decisions: Decisions) -> Kept:
    plant = Plant(case)
    on = np.array([bool(decisions.get(key)) for key in keys(case)], float)
    by_name = dict(zip((name for name, _ in keys(case)[:: plant.count]), on.reshape(-1, plant.count) > 0))
    breaches = [
        Breach("minimum up time", None, row.name, None, f"'{row.name}' stops too soon after a start.")
        for row in case.rows("devices")
        if row.name in by_name and stops_too_soon(row, by_name[row.name], plant.hours)
    ]
    if breaches:
        return Kept(breaches=breaches)
    most_pct = 0.0 if is_crisp(case) else plant.most_overrun_pct
    runs = list[Operation]()
    goal = "cost" if weighs(case, "cost") else "emissions"
    solve(_fixed(Model(plant), on), Question({goal: 1.0}), Unhurried(), runs.append)
    if not runs and most_pct:
        least = _fixed(Model(plant, most_pct, sought=True), on)
        solve(least, Question({"overrun": 1.0}), Unhurried(), runs.append)
    if not runs:
        return Kept(breaches=_misses(_fixed(Model(plant, elastic=True), on)))
    return Kept(runs[-1], engine=partial(KeptEngine, on=on))


def _misses(model: Model) -> list[Breach]:
    """Within the heat limits."""
    found = model.programme.minimise(reasons.missed_in(model), Unhurried(), relaxed=True)
    breaches = []
    for rule, columns in model.misses.items() if found.values is not None else ():
        amounts = found.at(columns)
        for index in np.flatnonzero(amounts > 1e-6 * model.plant.base_mw).tolist():
            words = f"{reasons.WORDS[rule]} in period {index + 1}, by {number(amounts[index])} MW."
            breaches.append(Breach(rule, index + 1, "", float(amounts[index]), words))
    return breaches or [Breach("balance", None, "", None, reasons.CYCLING)]


def alternatives(case: Case, decisions: Decisions, item: Key) -> dict[str, Decisions]:
    own = [key for key in keys(case) if key[0] == item[0]]
    choices = {"Off throughout": 0, "On throughout": 1}
    return {words: dict.fromkeys(own, on) for words, on in choices.items() if any(decisions[key] != on for key in own)}


def force(case: Case, wanted: Decisions) -> Forced:
    """What is wanted on in any period is kept on, and what is wanted off is taken out."""
    named = {name for name, _ in wanted}
    running = {name for (name, _), on in wanted.items() if on}
    devices = [
        row | {"must_run": True} if row["name"] in running else row
        for row in case.records("devices")
        if row["name"] not in named - running
    ]
    forced = case.edited({"devices": devices})
    if UNIT in named:
        forced = forced.updated({"chp_can_stop": False} if UNIT in running else {"heat_max_mw": 0})
    throughout = all(wanted.get(key) == (key[0] in running) for key in keys(case) if key[0] in named)
    return Forced(forced, exact=throughout)


def easings(case: Case, decisions: Decisions) -> Iterator[Easing]:
    for name in SIZES:
        if size := case.settings[name]:
            field = case.schema.settings[name]
            part, _, limit = field.label.partition(": ")
            words = f"{part}: {lower_first(limit)} a tenth higher, at {number(size * LARGER)} {field.unit}"
            yield Easing(words, {name: size * LARGER})
    if case.settings["heat_max_mw"] and (least := case.settings["heat_min_mw"]):
        yield Easing("Unit: minimum heat output a tenth lower", {"heat_min_mw": least * 0.9})
    if case.settings["heat_max_mw"] and (least := case.settings["power_min_mw"]):
        yield Easing("Unit: minimum power output a tenth lower", {"power_min_mw": least * 0.9})
    for device in case.rows("devices"):
        if device.size_mw:
            rows = [
                r | {"size_mw": device.size_mw * LARGER} if r["name"] == device.name else r
                for r in case.records("devices")
            ]
            yield Easing(f"'{device.name}' a tenth larger", tables={"devices": rows})
    if any(device.min_up_hours for device in case.rows("devices")):
        shorter = changed(case, "devices", lambda row: {"min_up_hours": max(0, row.min_up_hours - 1)})
        yield Easing("Every minimum up time an hour shorter", tables=shorter)


WHAT_IF = WhatIf(
    table="devices",
    key_columns=("name", "period"),
    value_column="on",
    keys=keys,
    values=values,
    further=unit_decisions,
    own_names=(UNIT,),
    keep=keep,
    item_columns=1,
    alternatives=alternatives,
    force=force,
    easings=easings,
    running_goals=("cost",),
    takes_plans=lambda case: len(case.rows("periods")) <= EXACT_UP_TO,  # a longer plan takes seconds to run again
)
