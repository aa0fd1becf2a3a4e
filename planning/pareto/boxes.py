"""What to solve next for any choice of goals, two or three.

A plan that no known one beats lies below one of the archive's local upper bounds: in one of a few boxes. This is the
search region of Klamroth, Lacour and Vanderpooten, "On the Representation of the Search Region in Multi-Objective
Optimization" (2015). Steering by the goals is our own.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from planning.fuzzy.goals import Goals, Loss, noise, rank, satisfaction
from planning.pareto.archive import INF, Archive, below
from planning.pareto.subproblems import Resolution, Subproblem

COARSE_STEPS = 6  # a front is first spread over this many steps on each axis, and then filled in
WORTH_HALVING = 0.05  # of satisfaction, between the best plan and the best that could still be found

Box = tuple[Loss, tuple[Loss, ...]]  # its corner, and the ideal points that a plan in it is no better than


def _upper_bounds(losses: Sequence[Loss], count: int) -> np.ndarray:
    bounds = np.full((1, count), INF)
    for loss in losses:
        inside = (np.array([value + noise(value) for value in loss]) < bounds).all(axis=1)
        split = bounds[inside].repeat(count, axis=0)
        split[np.arange(len(split)), np.arange(len(split)) % count] = np.tile(loss, inside.sum())
        split = np.reshape(sorted(set(map(tuple, split[(split > -INF).all(axis=1)].tolist()))), (-1, count))
        bounds = np.vstack([bounds[~inside], split])
        covering = (split[:, None] <= bounds).all(axis=2).sum(axis=1)  # each covers itself
        bounds = bounds[np.concatenate([np.ones(len(bounds) - len(split), bool), covering == 1])]
    return bounds


@lru_cache(64)
def _corners(losses: tuple[Loss, ...]) -> np.ndarray:
    return _upper_bounds(losses, len(losses[0]))


@lru_cache(64)
def _boxes(losses: tuple[Loss, ...], empty: tuple[Loss, ...]) -> list[Box]:
    ideals = -_upper_bounds([tuple(-edge for edge in region) for region in empty], len(losses[0]))
    boxes = []
    for corner in _corners(losses).tolist():
        if len(inside := ideals[(ideals < [edge - noise(edge) for edge in corner]).all(axis=1)]):
            boxes.append((tuple(corner), tuple(map(tuple, inside.tolist()))))
    return boxes


def open_boxes(archive: Archive, empty: Sequence[Loss]) -> list[Box]:
    """Where a plan could still lie. There must be a plan already."""
    return _boxes(tuple(archive.losses), tuple(empty))


def is_complete(archive: Archive) -> bool:
    """Whether it is proven that there is no other efficient plan."""
    return not open_boxes(archive, archive.empty) if archive.points else archive.infeasible


def promising_ideals(archive: Archive, empty: Sequence[Loss], goals: Goals) -> list[tuple[Loss, list[Loss]]]:
    """Each box that could hold a better compromise, with those of its ideal points that are one. The best first."""
    best = min(rank(goals, loss) for loss in archive.losses)
    boxes = open_boxes(archive, empty)
    limits = [limit + noise(limit) for limit in _limits(goals, best[:2])]
    ranks = {
        ideal: rank(goals, ideal)
        for ideal in {ideal for _, ideals in boxes for ideal in ideals}
        if all(map(float.__le__, ideal, limits))
    }
    found = [(corner, [ideal for ideal in ideals if ranks.get(ideal, best) < best]) for corner, ideals in boxes]
    return sorted((box for box in found if box[1]), key=lambda box: min(map(ranks.__getitem__, box[1])))


def _limits(goals: Goals, discontent: tuple[float, ...]) -> list[float]:
    """The worst that each goal may be in a plan that is no more discontented than this."""
    state, depth = discontent
    return [goal.loss_at(int(state), depth * (1 + 1e-9)) for goal in goals]


def for_compromise(
    archive: Archive, empty: Sequence[Loss], goals: Goals, resolution: Resolution, order: Sequence[int]
) -> list[Subproblem]:
    """Halve the distance to the best possible satisfaction while it is large; then close what is left."""
    best = min(archive.losses, key=lambda loss: rank(goals, loss))
    reached = satisfaction(goals, best)
    limits = _limits(goals, rank(goals, best)[:2])
    halves, rest = [], []
    for corner, ideals in promising_ideals(archive, empty, goals):
        within = _up_to(corner, limits, resolution)
        rest.append(whole := _subproblem(within, ideals, resolution, order))
        if (hoped := max(satisfaction(goals, ideal) for ideal in ideals)) > reached + WORTH_HALVING:
            tighter = list(_up_to(within, _limits(goals, (0, -np.log((reached + hoped) / 2))), resolution))
            tighter[whole.axis] = within[whole.axis]
            if _holds_any(tighter, ideals):
                halves.append(Subproblem(whole.axis, tuple(tighter)))
    return list(dict.fromkeys(halves[:2] + rest))


def for_front(
    archive: Archive, empty: Sequence[Loss], resolution: Resolution, order: Sequence[int]
) -> list[Subproblem]:
    """The largest boxes first, and their middles before their edges, so that a front cut short is still spread out."""
    best, worst = np.min(archive.losses, axis=0), np.max(archive.losses, axis=0)
    found = []
    for corner, ideals in open_boxes(archive, empty):
        whole = _subproblem(corner, ideals, resolution, order)
        low, high = np.maximum(np.min(ideals, axis=0), best), np.minimum(corner, worst)
        sides = ((high - low) / np.where(worst > best, worst - best, 1)).clip(0)
        wide = [axis != whole.axis and side > 1 / COARSE_STEPS for axis, side in enumerate(sides)]
        middle = tuple(np.where(wide, np.minimum((low + high) / 2, corner), corner).tolist())
        halved = any(wide) and _holds_any(middle, ideals)
        size = np.delete(sides, whole.axis) if resolution.spread_by_limits else sides
        found.append((not halved, -float((size + 0.01).prod()), Subproblem(whole.axis, middle) if halved else whole))
    return list(dict.fromkeys(subproblem for *_, subproblem in sorted(found, key=lambda each: each[:2])))


def _up_to(corner: Sequence[float], limits: Sequence[float], resolution: Resolution) -> Loss:
    """The corner, drawn in to just above the limits."""
    edges = (
        limit + (resolution.step(axis, limit) / 100 if axis in resolution.gridded else 2 * resolution.step(axis, limit))
        for axis, limit in enumerate(limits)
    )
    return tuple(min(own, resolution.aligned(axis, edge)) for axis, (own, edge) in enumerate(zip(corner, edges)))


def _holds_any(corner: Sequence[float], ideals: Sequence[Loss]) -> bool:
    return any(all(map(below, ideal, corner)) for ideal in ideals)


def _subproblem(corner: Loss, ideals: Sequence[Loss], resolution: Resolution, order: Sequence[int]) -> Subproblem:
    """Along the first axis on which the box has any depth: else we would climb through equal plans one by one."""
    deep = (a for a in order if min(ideal[a] for ideal in ideals) < corner[a] - 2.5 * resolution.step(a, corner[a]))
    return Subproblem(next(deep, order[-1]), corner)
