"""A good plan in a moment, from linear programmes alone: build what the relaxation uses most, then trim.

Adding one circuit for each linear programme is after Garver, "Transmission Network Estimation Using Linear
Programming" (1970). The programme here is our own model's relaxation, not his.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from planning.runtime.clocks import Clock
from planning.studies.expansion.check import SLACK, margins, running_cost
from planning.studies.expansion.rules import OperatingState, Plan, states
from planning.studies.expansion.solve.model import Model
from planning.studies.expansion.solve.problem import Network


@dataclass
class Standard:
    """What a plan must achieve, whatever it costs to build. A search asks it about each plan that it tries."""

    network: Network
    margin_pct: float = 0.0
    running_cost: float = math.inf
    telling: list[OperatingState] = field(
        default_factory=list
    )  # states that have failed before, and so are tried first

    def met_by(self, plan: Plan, clock: Clock) -> bool:
        """False too if time runs out."""
        case = self.network.case
        present = dict.fromkeys(states(case, plan))
        order = dict.fromkeys(state for state in self.telling if state in present) | present
        for state, margin in margins(case, plan, order):
            if clock.stopped() or margin < self.margin_pct / 100 - SLACK:
                self.telling = [state, *(other for other in self.telling if other != state)]
                return False
        return self.running_cost == math.inf or running_cost(case, plan) <= self.running_cost


def grow(model: Model, plan: Plan, standard: Standard, clock: Clock, on_bound: Callable[[float], None]) -> Plan | None:
    """Add to a plan until it meets the standard in the states that the model holds. None if this way finds none."""
    network = model.network
    caps = model.running_within(standard.running_cost)
    sizes = np.array([*network.capacity_mw, *(max(row.capacity_mw, row.max_intake_mw) for row in network.generators)])
    while True:
        within = model.between(plan, network.everything) | {model.margin_pct: (standard.margin_pct,) * 2}
        solution = model.programme.minimise(
            model.cost, clock, base=network.price_scales.base, within=within, caps=caps, relaxed=True
        )
        if solution.status != "optimal":
            return None
        if not any(plan):
            on_bound(solution.objective)
        wanted = model.amounts(solution) - plan
        if wanted.max() < 1e-7:
            return plan
        plan = _changed(plan, int((wanted * (sizes + 1e-6 * network.base_mw)).argmax()), +1)


def trim(plan: Plan, standard: Standard, clock: Clock) -> Plan:
    """Take out, dearest first, whatever the plan meets the standard without."""
    prices = standard.network.prices
    for project in sorted(np.flatnonzero(plan).tolist(), key=lambda index: -prices[index][plan[index] - 1]):
        while plan[project] and not clock.stopped() and standard.met_by(fewer := _changed(plan, project, -1), clock):
            plan = fewer
    return plan


def _changed(plan: Plan, project: int, by: int) -> Plan:
    return (*plan[:project], plan[project] + by, *plan[project + 1 :])
