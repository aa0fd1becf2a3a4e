"""What the map can show: the network before or after the plan, or any snapshot of it."""

import math
from dataclasses import dataclass

from planning.cases import Case
from planning.results import Choice, View
from planning.studies.expansion.case import RUNNING
from planning.studies.expansion.power_flow import Limit, Operation
from planning.studies.expansion.present.diagnosis import before, flows, operate
from planning.studies.expansion.present.prices import marginal_prices
from planning.studies.expansion.rules import OperatingState, Plan, snapshots
from planning.text.words import number

BEFORE, AFTER = "Before", "After"


@dataclass(frozen=True)
class Scene:
    plan: Plan
    snapshot: int
    operation: Operation | None
    marked: tuple[int, ...]  # the corridors that get a cross
    marked_as: str
    prices: list[float | None] | None = None
    out: int | None = None  # the project that has one circuit or unit out when those corridors are at their limit


def _snapshot_options(view: View) -> list[str]:
    if not view.case.rows("snapshots"):
        return ["Prices"] if view.case.can_weigh(RUNNING) else []
    names = [kind.name for kind in snapshots(view.case)]
    return [f"Snapshot {name}" for name in names] if {BEFORE, AFTER} & set(names) else names


def scene_choice(view: View) -> Choice:
    label = "Show the network, or a snapshot of the plan" if view.case.rows("snapshots") else "Show the network"
    return Choice(label, (BEFORE, AFTER, *_snapshot_options(view)), AFTER, ordered=False)


def scene(view: View, picked: str) -> Scene:
    case = view.case
    plan = view.point.plan
    found = view.point.detail
    if picked == BEFORE and any(plan):
        nothing = (0,) * len(plan)
        diagnosis = before(view)
        if diagnosis is None:
            return Scene(nothing, found.snapshot, None, (), "")
        return _limited(case, nothing, operate(case, nothing, OperatingState(found.snapshot)), diagnosis.limit)
    snapshot = found.snapshot if picked in (BEFORE, AFTER) else _snapshot_options(view).index(picked)
    if picked not in (BEFORE, AFTER) and found.dispatches:
        operation = found.dispatches[snapshot].operation
        return Scene(plan, snapshot, operation, operation.full, "Congested", marginal_prices(view)[snapshot])
    return _limited(case, plan, flows(view, snapshot), found.limits[snapshot])


def _limited(case: Case, plan: Plan, operation: Operation | None, limit: Limit) -> Scene:
    """The lines are drawn intact and at the load itself, so the crosses must say when it is that they bind."""
    state = limit.state
    if not math.isfinite(limit.margin):
        words = "Bottleneck: too weak for the load"
    else:
        words = f"At its limit with {number(max(0.0, 100 * limit.margin), 3)} % more load"
        if case.settings["margin"] == "total":
            words += " where it fits"
    if state.out is not None:
        words += f", when {outage(case, state.out)} is out"
    return Scene(plan, state.snapshot, operation, limit.corridors, words, out=state.out)


def outage(case: Case, out: int) -> str:
    branches = case.rows("branches")
    return f"one {'circuit' if out < len(branches) else 'unit'} of {(*branches, *case.rows('generators'))[out].name}"
