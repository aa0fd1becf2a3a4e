"""Dynamic programming over the stages: the best path through given configurations, on one goal under limits.

Cost and CO₂ are sums over the stages, and risk is their greatest. A limit on risk only removes configurations. A limit
on a sum needs Pareto labels, which are pruned by Lagrangian bounds as in Handler and Zang, "A Dual Algorithm for the
Constrained Shortest Path Problem" (1980).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

Path = list[int]  # by stage, the place of its configuration
ByStage = Sequence[np.ndarray]
ROUNDING = 1e-12  # of a sum, as a share of it
RISK_SHARES = np.geomspace(1, 0.03, 10)  # of the cheapest plan's
EMISSION_LEVELS = 14


@dataclass(frozen=True)
class Layer:
    """One stage's configurations, a row each, and what each adds to the goals `cost`, `risk` and `emissions`."""

    blocks: np.ndarray
    losses: Mapping[str, np.ndarray]


def best_plan(layers: Sequence[Layer], goal: str, limits: Mapping[str, float]) -> np.ndarray | None:
    """The blocks that stand in each stage, or None if no path keeps the limits."""
    if goal == "risk":
        return _least_risk(layers, limits)
    allowed = [layer.losses["risk"] <= limits.get("risk", np.inf) for layer in layers]
    if not all(kept.any() for kept in allowed):
        return None
    blocks = [layer.blocks[kept] for layer, kept in zip(layers, allowed)]
    other = "emissions" if goal == "cost" else "cost"
    own, others = ([layer.losses[name][kept] for layer, kept in zip(layers, allowed)] for name in (goal, other))
    path = _Network(blocks).shortest_within(own, others, limits.get(other, np.inf))
    return None if path is None else np.array([rows[place] for rows, place in zip(blocks, path)])


def _least_risk(layers: Sequence[Layer], limits: Mapping[str, float]) -> np.ndarray | None:
    """By halving the range of risks at which the cheapest path still keeps the other limits."""
    risks = np.unique(np.concatenate([layer.losses["risk"] for layer in layers]))
    risks = risks[risks <= limits.get("risk", np.inf)]
    best = None
    low, high = 0, len(risks)
    while low < high:
        middle = (low + high) // 2
        plan = best_plan(layers, "cost", {**limits, "risk": risks[middle]})
        if plan is not None and loss_of(layers, plan, "cost") <= limits.get("cost", np.inf):
            best = plan
            high = middle
        else:
            low = middle + 1
    return best


def spread_of_plans(layers: Sequence[Layer], goals: Sequence[str], most_risk: float) -> Iterator[np.ndarray]:
    """The cheapest plans under a grid of limits on the other goals."""
    cheapest, cleanest = (best_plan(layers, goal, {"risk": most_risk}) for goal in ("cost", "emissions"))
    if cheapest is None or cleanest is None:
        return
    risks, emissions = [most_risk], [np.inf]
    if "risk" in goals:
        shares = RISK_SHARES[::3] if "emissions" in goals else RISK_SHARES
        risks += (loss_of(layers, cheapest, "risk") * shares[1:]).tolist()
    if "emissions" in goals:
        most, least = (loss_of(layers, plan, "emissions") for plan in (cheapest, cleanest))
        emissions += np.linspace(most, least, EMISSION_LEVELS)[1:-1].tolist()
    for risk, emitted in product(risks, emissions):
        if (plan := best_plan(layers, "cost", {"risk": risk, "emissions": emitted})) is not None:
            yield plan


def loss_of(layers: Sequence[Layer], plan: np.ndarray, goal: str) -> float:
    parts = [layer.losses[goal][(layer.blocks == blocks).all(axis=1)][0] for layer, blocks in zip(layers, plan)]
    return float(max(parts) if goal == "risk" else sum(parts))


class _Network:
    """A configuration can be followed by any that has at least as many blocks of each candidate."""

    def __init__(self, blocks: ByStage) -> None:
        self._follows = []
        for earlier, later in pairwise(blocks):
            follows = np.ones((len(earlier), len(later)), bool)
            for before, after in zip(earlier.T.astype(np.int16), later.T.astype(np.int16)):
                follows &= before[:, None] <= after
            self._follows.append(follows)

    def to_go(self, lengths: ByStage) -> list[np.ndarray]:
        """For each configuration, the shortest way from it to the end, its own length included."""
        found = [lengths[-1]]
        for own, follows in zip(lengths[-2::-1], self._follows[::-1]):
            order = found[0].argsort()
            best = order[follows.take(order, axis=1).argmax(axis=1)]
            found.insert(0, own + np.where(follows[np.arange(len(own)), best], found[0][best], np.inf))
        return found

    def _path(self, to_go: ByStage) -> Path:
        path = [int(to_go[0].argmin())]
        for follows, rest in zip(self._follows, to_go[1:]):
            path.append(int(np.where(follows[path[-1]], rest, np.inf).argmin()))
        return path

    def shortest_within(self, lengths: ByStage, weights: ByStage, most: float) -> Path | None:
        """The shortest path whose weights add up to at most `most`."""
        shortest = self.to_go(lengths)
        if shortest[0].min() == np.inf:
            return None
        heavy = self._path(shortest)
        if _sum(weights, heavy) <= most:
            return heavy
        lightest = self.to_go(weights)
        best = light = self._path(lightest)
        if _sum(weights, light) > most:
            return None
        while True:  # find the price of weight that gives the best bound
            price = (_sum(lengths, light) - _sum(lengths, heavy)) / (_sum(weights, heavy) - _sum(weights, light))
            priced = [length + price * weight for length, weight in zip(lengths, weights)]
            cheapest = self.to_go(priced)
            path = self._path(cheapest)
            known = min(_sum(priced, light), _sum(priced, heavy))
            if _sum(priced, path) >= known - ROUNDING * abs(known):
                break
            if _sum(weights, path) > most:
                heavy = path
            else:
                light = path
                best = min(best, light, key=lambda path: _sum(lengths, path))
        longest = _sum(lengths, best)
        slack = ROUNDING * (abs(longest) + abs(price * most))
        bounds = [
            (1.0, 0.0, shortest, longest + slack),
            (0.0, 1.0, lightest, most + ROUNDING * abs(most)),
            (1.0, price, cheapest, longest + price * most + slack),
        ]
        return self._by_labels(lengths, weights, most, bounds) or best

    def _by_labels(
        self, lengths: ByStage, weights: ByStage, most: float, bounds: Sequence[tuple[float, float, ByStage, float]]
    ) -> Path | None:
        """A label is a path so far. Each of `bounds` is a mix of length and weight, the least to go, and its limit."""
        length, weight = np.zeros(1), np.zeros(1)
        paths = np.zeros((1, 0), int)
        for stage in range(len(lengths)):
            steps = self._follows[stage - 1][paths[:, -1]] if stage else np.ones((1, len(lengths[0])), bool)
            for of_length, of_weight, to_go, limit in bounds:
                steps &= to_go[stage] <= (limit - of_length * length - of_weight * weight)[:, None]
            labels, places = np.nonzero(steps)
            length = length[labels] + lengths[stage][places]
            weight = weight[labels] + weights[stage][places]
            kept = _efficient(places, length, weight)
            length, weight = length[kept], weight[kept]
            paths = np.column_stack([paths[labels[kept]], places[kept]])
        within = np.flatnonzero(weight <= most)
        return paths[within[length[within].argmin()]].tolist() if len(within) else None


def _sum(values: ByStage, path: Path) -> float:
    return float(sum(each[place] for each, place in zip(values, path)))


def _efficient(places: np.ndarray, length: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The labels that no other at the same configuration beats on both sums."""
    order = np.lexsort((weight, length, places))
    # Each configuration's ranks lie below all earlier ones', so one running minimum serves them all.
    ranks = np.unique(weight, return_inverse=True)[1][order] - places[order] * len(order)
    return order[ranks < np.minimum.accumulate(np.concatenate([[len(order)], ranks]))[:-1]]
