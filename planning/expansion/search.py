"""A good plan in a moment, from linear programmes alone: build what the relaxation leans on most, then trim."""

from collections.abc import Callable

import numpy as np

from planning.expansion.check import Plan
from planning.expansion.model import Model
from planning.solver import Clock, Solution


def construct(model: Model, margin_pct: float, clock: Clock, on_bound: Callable[[float], None]) -> Plan | None:
    """A plan with that margin in the states that the model holds so far, or None if this way finds none."""
    network = model.network
    sizes = np.array([*network.capacity_mw, *(row.capacity_mw for row in network.generators)])

    def relaxation(least: Plan, most: Plan) -> Solution:
        within = model.between(least, most) | {model.margin_pct: (margin_pct, margin_pct)}
        return model.programme.minimise(model.cost, clock, within=within, relaxed=True)

    plan = network.nothing
    while True:
        solution = relaxation(plan, network.everything)
        if solution.status != "optimal":
            return None
        if not any(plan):
            on_bound(solution.objective)
        wanted = model.amounts(solution) - plan
        if wanted.max() < 1e-7:
            break
        plan = _changed(plan, int((wanted * (sizes + 1e-6)).argmax()), +1)
    for project in sorted(np.flatnonzero(plan).tolist(), key=lambda index: -network.prices[index][plan[index] - 1]):
        while plan[project] and relaxation(fewer := _changed(plan, project, -1), fewer).status == "optimal":
            plan = fewer
    return plan


def _changed(plan: Plan, project: int, by: int) -> Plan:
    return (*plan[:project], plan[project] + by, *plan[project + 1 :])
