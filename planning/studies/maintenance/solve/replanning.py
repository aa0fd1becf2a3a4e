"""Mending a plan in force: the fewest outages that must leave their places, and new places for them.

Which outages leave is a small covering programme, a relaxation of the whole problem: it asks only that those that stay
break no rule. So it bounds the moves from below, and where the leavers all find room, that plan is proven best. This
method is our own.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planning.runtime.clocks import Clock, Share
from planning.solver.highs import Programme, Range, Variable, total
from planning.studies.maintenance.solve.problem import CAPACITY, MEASURES, Problem

ATTEMPTS = 25  # at choosing the leavers, each without those that found no room before


@dataclass(frozen=True)
class Mended:
    least_moves: float  # a bound; infinite if no plan keeps the limits
    starts: np.ndarray | None


def mend(problem: Problem, limits: np.ndarray, clock: Clock, most_moves: float = np.inf) -> Mended:
    """No places are sought once it is clear that more than `most_moves` are needed."""
    blocks = problem.blocks
    # An outage with no place of its own, or whose place is outside its window, is free to go anywhere.
    home = {i: b.home for i, b in enumerate(blocks) if b.home is not None and problem.extra("moves", b).any()}
    home |= {i: block.first for i, block in enumerate(blocks) if len(block.starts) == 1}
    room = limits + problem.slack
    for index, start in home.items():
        blocks[index].draw(room, start)
    programme = Programme(problem.base_mw)
    leaves: dict[int, Variable] = {}
    relief = defaultdict(list)
    for index, start in home.items():
        for resource, offset, amount in blocks[index].uses if len(blocks[index].starts) > 1 else ():
            if room[resource, start + offset] < 0 < amount:
                leaves[index] = leaves[index] if index in leaves else programme.binary()
                relief[resource, start + offset].append((leaves[index], min(amount, -room[resource, start + offset])))
    for resource, period in np.argwhere(room < 0).tolist():
        if not relief[resource, period]:
            return Mended(np.inf, None)
        programme.require(total(relief[resource, period]) >= float(-room[resource, period]))
    least = problem.least["moves"]
    # A block whose members were not planned end to end may have several places that move it least.
    prices = {index: float(np.partition(problem.extra("moves", blocks[index]), 1)[1]) for index in leaves}
    if leaves:
        fewest = programme.minimise(total((leaves[index], prices[index]) for index in leaves), Share(clock, 0.5))
        least += np.inf if fewest.status == "infeasible" else max(0.0, np.ceil(fewest.bound - 1e-6))
    if least > most_moves or least == np.inf:
        return Mended(least, None)
    # Of equally few, the shortest and smallest are the easiest to find room for.
    bulk = {index: blocks[index].energy / problem.base_mw + len(blocks[index].uses) for index in leaves}
    objective = total((leaves[i], prices[i] + 0.5 * bulk[i] / max(bulk.values())) for i in leaves)
    stay: dict[Variable, Range] = {}
    gone: list[int] = []
    for _ in range(ATTEMPTS):
        if leaves:
            chosen = programme.minimise(objective, Share(clock, 0.3), within=stay, gap=0.02, base=0.01)
            if chosen.values is None:
                break
            gone = [index for index, leaving in zip(leaves, chosen.of(leaves.values())) if leaving > 0.5]
        starts, unplaced = _placed_anew(problem, room.copy(), home, gone)
        if not unplaced:
            return Mended(least, starts)
        if clock.stopped() or not (stuck := [leaves[index] for index in unplaced if index in leaves]):
            break
        stay |= dict.fromkeys(stuck, (0, 0))
    return Mended(least, None)


def _placed_anew(
    problem: Problem, room: np.ndarray, home: dict[int, int], gone: list[int]
) -> tuple[np.ndarray, list[int]]:
    """The largest first, each at the nearest start that fits. Also: those for which there is none."""
    blocks = problem.blocks
    unplaced = []
    starts = np.array([home.get(index, block.first) for index, block in enumerate(blocks)], np.int64)
    for index in gone:
        blocks[index].draw(room, home[index], -1)
    for index in sorted([*gone, *(set(range(len(blocks))) - set(home))], key=lambda index: -blocks[index].energy):
        block = blocks[index]
        broken = (block.left_by(room) < 0).sum(axis=0).clip(0, 1)
        chosen = np.lexsort((*(block.measures[name] for name in ("cost", "periods_moved", "moves")), broken))[0]
        if broken[chosen]:
            unplaced.append(index)
        else:
            starts[index] = block.first + chosen
            block.draw(room, starts[index])
    return starts, unplaced


def most_reserve(
    problem: Problem, most_moves: float, low: float, high: float, clock: Clock, offer: Callable[[np.ndarray], object]
) -> float:
    """Offer plans with so few moves and over `low` of reserve, by bisection. Returns a bound on what they can buy."""
    bound = high
    step = max(problem.reserve_step_mw, 1e-5 * problem.base_mw)
    for _ in range(40):
        if clock.stopped() or low + step / 2 > high:
            break
        wanted = low + step * max(1, np.ceil((high - low) / 2 / step - 1e-6))
        found = mend(problem, problem.limits_with(wanted), Share(clock, 0.5), most_moves)
        if found.least_moves > most_moves:
            bound = wanted - problem.reserve_step_mw
        if found.starts is not None and moves_of(problem, found.starts) <= most_moves:
            offer(found.starts)
            low = max(wanted, float(reserve_of(problem, found.starts).min()))
        else:
            high = wanted - step
    return bound


def moves_of(problem: Problem, starts: np.ndarray) -> float:
    extra = (problem.extra("moves", block)[start - block.first] for block, start in zip(problem.blocks, starts))
    return problem.least["moves"] + float(sum(extra))


def reserve_of(problem: Problem, starts: np.ndarray) -> np.ndarray:
    room = problem.room_after(problem.limits, starts)
    return np.asarray(problem.margin_mw - (problem.limits[CAPACITY] + problem.slack[CAPACITY] - room[CAPACITY]))


def nearer_planned_starts(problem: Problem, starts: np.ndarray, goals: tuple[str, ...]) -> np.ndarray:
    """Each outage as near its planned start as it can be, with none of the goals the worse for it."""
    starts = starts.copy()
    floor = float(reserve_of(problem, starts).min()) if "reserve" in goals else None
    overtime = problem.overtime_of(starts) if "overtime" in goals else None
    room = problem.room_after(problem.limits_with(floor, overtime), starts)
    for _ in range(3):
        before = starts.copy()
        for index, block in enumerate(problem.blocks):
            distance = block.measures["periods_moved"]
            at = starts[index] - block.first
            if (nearer := distance < distance[at]).any():
                block.draw(room, starts[index], -1)
                for values in (block.measures[name] for name in goals if name in MEASURES):
                    nearer &= values <= values[at]
                if (nearer := nearer & (block.left_by(room) >= 0).all(axis=0)).any():
                    starts[index] = block.first + np.where(nearer, distance, np.inf).argmin()
                block.draw(room, starts[index])
        if (starts == before).all():
            break
    return starts
