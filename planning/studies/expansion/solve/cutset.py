"""The paper's branch and bound on minimum cuts.

A network that falls short has a minimum cut, and any adequate plan must widen it. So each child adds a circuit to one
branch of the cut, and bars the branches of its elder siblings, whose subtrees hold those plans already.

The paper is Kim, Moon, Lee, Choi and Choi, "A Study on the Transmission System Expansion Planning using Fuzzy Integer
Programming". It rests on Ford and Fulkerson, "Maximal Flow Through a Network" (1956).
"""

from dataclasses import dataclass
from math import inf
from typing import Literal

from planning.pareto.context import Context, Outcome
from planning.studies.expansion.rules import Plan, states
from planning.studies.expansion.solve.cuts import Cut, bottleneck
from planning.studies.expansion.solve.problem import Network

MOST_KEPT = 1500  # nodes of a tree that are kept for drawing
Fate = Literal["branched", "adequate", "pruned", "dead end"]


@dataclass(frozen=True)
class Node:
    parent: int | None
    project: int | None
    cost: float
    missing_mw: float | None
    fate: Fate


def branch_and_bound(network: Network, context: Context, step_pct: float) -> tuple[Outcome, list[Node], int]:
    """Also returns the tree, as far as it is kept, and its whole size."""
    for_cost = context.goal == "cost"
    most_cost = inf if context.limit is None else context.limit  # while the margin is sought
    tree: list[Node] = []
    stack: list[tuple[Plan, frozenset[int], int | None, int | None]] = [(network.nothing, frozenset(), None, None)]
    size = 0
    while stack:
        if context.stopped() and not context.settled():
            return Outcome.UNFINISHED, tree, size
        plan, barred, parent, added = stack.pop()
        cost = network.cost(plan)
        cut = None
        fate: Fate = "pruned"
        while cost <= (budget := context.loss_to_beat() if for_cost else most_cost):
            wanted = max(0.0, (context.limit or 0.0) if for_cost else -context.loss_to_beat())
            cut = _first_shortfall(network, plan, wanted)
            if cut is not None:
                break
            context.offer(plan)
            fate = "adequate"
            if not for_cost and max(0.0, -context.loss_to_beat()) < wanted + step_pct / 2:
                break
        if cut is not None:
            options = [p for p in cut.projects if p not in barred and plan[p] < network.everything[p]]
            options.sort(key=lambda project: _steps(network, project)[plan[project]][0])
            least = _least_to_mend(network, plan, cut, options)
            if least < inf and least <= budget - cost:
                fate = fate if fate == "adequate" else "branched"
                for elder in reversed(range(len(options))):
                    project = options[elder]
                    more = (*plan[:project], plan[project] + 1, *plan[project + 1 :])
                    stack.append((more, barred.union(options[:elder]), size, project))
            elif fate != "adequate":
                fate = "pruned" if least < inf else "dead end"
        if size < MOST_KEPT:
            tree.append(Node(parent, added, cost, cut.missing_mw if cut else None, fate))
        size += 1
    return Outcome.PROVEN, tree, size


def _first_shortfall(network: Network, plan: Plan, margin_pct: float) -> Cut | None:
    cuts = (bottleneck(network, plan, margin_pct, state) for state in states(network.case, plan))
    return next((cut for cut in cuts if cut.missing_mw > 1e-7 * network.base_mw), None)


def _steps(network: Network, project: int) -> list[tuple[float, float]]:
    """The price of a MW, and the MW, of each new circuit or unit."""
    sizes = (max(1e-9, mw) for mw in network.steps_mw[project])
    return [(price / mw, mw) for price, mw in zip(network.prices[project], sizes)]


def _least_to_mend(network: Network, plan: Plan, cut: Cut, options: list[int]) -> float:
    """A lower bound on what widening the cut costs: its cheapest megawatts first, in fractions of a circuit."""
    offers = [step for project in options for step in _steps(network, project)[plan[project] :]]
    missing = cut.missing_mw - 1e-7 * network.base_mw
    cost = 0.0
    for per_mw, size in sorted(offers):
        cost += per_mw * min(size, missing)
        missing -= size
        if missing <= 0:
            return max(cost, min(network.prices[project][plan[project]] for project in options))
    return inf
