"""What to solve next on a divisible front: one with both steps and slopes, whose plans cannot be listed.

A ray's subproblem pushes all the goals together along one line, as far as any plan goes. That is the scalarisation of
Pascoletti and Serafini, "Scalarizing Vector Optimization Problems" (1984). For linear goals, the ray through the
aspirations is the max-min programme of Zimmermann, "Fuzzy Programming and Linear Programming with Several Objective
Functions" (1978).
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from planning.fuzzy.goals import FADING, Goals, Loss, rank
from planning.pareto import boxes
from planning.pareto.archive import INF, Archive, floor
from planning.pareto.subproblems import CLEARLY, EXACT, Resolution, Subproblem

SAMPLED = 0.02  # how near its bound a ray of a whole front is closed, as a share of the goals' widths
DIVISIONS = {2: 12, 3: 4}  # of each side of the payoff table's simplex, by the number of goals


def for_end(archive: Archive, empty: Sequence[Loss], axes: Sequence[int], resolution: Resolution) -> list[Subproblem]:
    """The best plan on the first axis; then, with that held, the best on the next, and on each other axis in turn."""
    axis = axes[0]
    loss = archive.end(*axes).loss
    if floor(empty, axis) < loss[axis] - resolution.step(axis, loss[axis]):
        return [Subproblem(axis)]
    order = list(dict.fromkeys([*axes, *range(len(loss))]))
    ties = (_gain(loss, order[n], order[:n], empty, resolution) for n in range(1, len(order)))
    return next(filter(None, ties), [])


def for_compromise(archive: Archive, empty: Sequence[Loss], goals: Goals, resolution: Resolution) -> list[Subproblem]:
    """Raise the least satisfaction; then see that no other plan beats the best."""
    best = min(archive.losses, key=lambda loss: rank(goals, loss))
    state, depth = rank(goals, best)[:2]
    if depth and _is_open(ray := _ray(goals, int(state), depth, empty, resolution), best, empty, EXACT, resolution):
        return [ray]
    return _unbeaten(best, empty, resolution)


def for_front(
    archive: Archive, empty: Sequence[Loss], resolution: Resolution, order: Sequence[int]
) -> list[Subproblem]:
    """Parallel rays through the payoff table's simplex, its middle first. If they meet few plans, list them all."""
    table = np.array(archive.payoff_table)
    widths = np.ptp(table, axis=0)
    widths *= widths > [CLEARLY * resolution.step(axis, loss) for axis, loss in enumerate(table.max(axis=0))]
    parts = DIVISIONS[len(table)]
    lattice = [mix for mix in product(range(parts), repeat=len(table)) if sum(mix) == parts]
    asked = []
    for mix in sorted(lattice, key=lambda mix: (-np.gcd.reduce(mix), max(mix))) if widths.any() else ():
        start = np.where(widths > 0, np.array(mix) @ table / parts, INF)
        ray = Subproblem(corner=tuple(start.tolist()), direction=tuple(widths.tolist()))
        if _is_open(ray, min(archive.losses, key=ray.level), empty, SAMPLED, resolution):
            asked.append(ray)
    if resolution.dense and len(archive.points) > 3 * len(lattice):  # too many to prove each one unbeaten
        return asked
    asked = asked or [subproblem for loss in archive.losses for subproblem in _unbeaten(loss, empty, resolution)]
    if asked or resolution.dense or len(archive.points) > len(lattice) / 2:
        return asked
    return boxes.for_front(archive, empty, resolution, order)


def _ray(goals: Goals, state: int, depth: float, empty: Sequence[Loss], resolution: Resolution) -> Subproblem:
    """The line along which all goals are equally satisfied. Mixed shapes make a curve, and this is then its chord."""
    reached = [goal.loss_at(state, depth) for goal in goals]
    start = [goal.spec.loss(goal.aspiration) if edge < INF else INF for goal, edge in zip(goals, reached)]
    direction = [goal.width(state) if edge < INF else 0.0 for goal, edge in zip(goals, reached)]
    moving = [axis for axis, width in enumerate(direction) if width]
    if len({goals[axis].weight is None for axis in moving}) > 1:
        ruled_out = (
            min(goals[axis].discontent(goals[axis].spec.loss(region[axis])) for axis in moving)
            for region in empty
            if all(region[axis] >= start[axis] for axis in range(len(goals)) if axis not in moving)
        )
        least = max((known for kind, known in ruled_out if kind == FADING), default=0.0)
        for axis in moving:
            start[axis] = goals[axis].loss_at(state, max(0.0, min(least, depth - 1e-3)))
        longest = max((reached[axis] - start[axis]) / direction[axis] for axis in moving)
        direction = [width and (edge - own) / longest for width, edge, own in zip(direction, reached, start)]
    corner = (own if direction[axis] else own + resolution.step(axis, own) for axis, own in enumerate(start))
    return Subproblem(corner=tuple(corner), direction=tuple(direction))


def _is_open(ray: Subproblem, best: Loss, empty: Sequence[Loss], share: float, resolution: Resolution) -> bool:
    nearby = tuple(loss - resolution.step(axis, loss) for axis, loss in enumerate(best))
    return ray.floor(empty) < ray.level(nearby) - share


def _unbeaten(loss: Loss, empty: Sequence[Loss], resolution: Resolution) -> list[Subproblem]:
    axes = range(len(loss))
    gains = (_gain(loss, axis, [other for other in axes if other != axis], empty, resolution) for axis in axes)
    return next(filter(None, gains), [])


def _gain(
    loss: Loss, axis: int, held: Sequence[int], empty: Sequence[Loss], resolution: Resolution
) -> list[Subproblem]:
    """Whether a plan could be clearly better on one axis, and no worse on those held."""
    most = [part if other in held else INF for other, part in enumerate(loss)]
    if floor(empty, axis, most) >= loss[axis] - CLEARLY * resolution.step(axis, loss[axis]):
        return []
    return [Subproblem(axis, tuple(part + resolution.step(other, part) for other, part in enumerate(most)))]
