"""The sizes at which methods change, and the least differences between plans that count."""

from functools import partial
from typing import Any

import numpy as np

from planning.pareto.archive import INF, Archive, Point, below
from planning.pareto.subproblems import Resolution
from planning.studies.commitment.case import is_divisible
from planning.studies.commitment.solve.problem import ThermalFleet

# Sizes are in unit-hours.
INSTANT = 48  # a new compromise is solved in a moment
ALWAYS_PROVEN = 150  # every subproblem is quick to prove
QUICK_TO_PROVE = 720  # the cheapest plan usually is
KEEPS_TIME = 3000  # no step takes long
WHOLE_PROGRAMME = 8000  # it is still worth solving whole
RESERVE_STEP_PCT = 1e-4
CHEAPEST = "cheapest"  # the record of the least cost so far, and of that plan's unserved energy


def usual_tonnes(fleet: ThermalFleet) -> float:
    """Of an hour of the unit that emits or captures most."""
    return float((np.abs(fleet.co2) * fleet.max_mw.clip(None, fleet.load_mw.max())).max()) or 1.0


def cap_unserved(slack_mwh: float, archive: Archive, new: Point) -> dict[str, Any] | None:
    """No plan may leave more unserved than the cheapest does. Else shedding load would pass for reserve or less CO₂."""
    cost, unserved = new.metrics["cost"], new.metrics["unserved_mwh"]
    least_cost, cap = archive.records.get(CHEAPEST, (INF, INF))
    if not below(cost, least_cost):
        return None if unserved > cap + slack_mwh else {}
    changes: dict[str, Any] = {"records": {**archive.records, CHEAPEST: (cost, unserved)}}
    kept = tuple(old for old in archive.points if old.metrics["unserved_mwh"] <= unserved + slack_mwh)
    return changes if len(kept) == len(archive.points) else changes | {"points": kept}


def resolution_of(fleet: ThermalFleet) -> Resolution:
    size = fleet.count * fleet.hours
    price = fleet.usual_price
    if not is_divisible(fleet.case):
        return Resolution((1e-8 * price, RESERVE_STEP_PCT), size > ALWAYS_PROVEN, shares=(1e-8, 0), least_price=price)
    known = {"cost": (1e-7 * price, 2e-8), "reserve": (2e-6, 0), "emissions": (1e-7 * usual_tonnes(fleet), 2e-8)}
    goals = fleet.case.goals_in_use
    steps, shares = zip(*(known[goal.name] for goal in goals))
    return Resolution(
        steps,
        size > INSTANT,
        shares=shares,
        least_price=price if goals[0].name == "cost" else float("inf"),
        divisible=True,
        screen=None if fleet.shortfall_price is None else partial(cap_unserved, 100 * fleet.tiny_mw),
    )
