"""Working on a front, one subproblem at a time: what is left to solve, and for how long."""

import time
from collections.abc import Callable

from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import Loss
from planning.pareto.aims import WHOLE_FRONT, Aim
from planning.pareto.archive import Archive
from planning.pareto.context import Context, Outcome, Turn
from planning.pareto.front import Front
from planning.pareto.subproblems import Subproblem

INSTANT = 1e-6  # seconds in which no plan can be bettered


def pending(front: Front, aim: Aim, time_limit: float) -> list[Subproblem]:
    """The subproblems still worth solving for an aim, within its time. Those being solved are among them."""
    archive = front.archive
    if time_limit - front.spent.get(aim.identity, 0.0) <= (INSTANT if archive.points else 0.0):
        return []
    asked = archive.open_for.get(aim)  # every watcher asks this many times a second
    if asked is None:
        asked = archive.open_for[aim] = aim.worth_solving(archive, front.resolution)
    # An answer can leave its subproblem open by a rounding. Until some plan is new, it would only be given again.
    return [subproblem for subproblem in asked if front.answered.get(subproblem) is not archive.points]


def next_turn(front: Front, aim: Aim, time_limit: float) -> Turn | None:
    """The least tried subproblem that nobody is on. Hold the front's lock until the turn has begun."""
    left = time_limit - front.spent_on(aim.identity)
    running = front.running
    if left <= 0 or (running and not (front.engine.parallel and front.archive.points)):
        return None
    free = (
        subproblem
        for subproblem in pending(front, aim, time_limit)
        if not any(_alike(subproblem, turn.subproblem, front.archive) for turn in running)
    )
    if (subproblem := min(free, key=front.attempts.__getitem__, default=None)) is None:
        return None
    seconds = left
    attempt = front.attempts[subproblem]
    if aim.objective in (COMPROMISE, WHOLE_FRONT) and not front.resolution.continuous:
        # Short turns first, so that every part of the answer gets a plan before any gets a proof.
        seconds = min(left, min(max(time_limit / 10, 0.5), 2.0) * 3 ** min(attempt, 12))
    seed = (front.case.settings["seed"] + 7919 * front.attempts.total()) % 2**31
    return Turn(subproblem, aim.identity, seconds, time.monotonic() + left, attempt, seed)


def _alike(one: Subproblem, other: Subproblem, archive: Archive) -> bool:
    """Whether both start from the same plans, and so would most likely find the same."""

    def admits(subproblem: Subproblem, loss: Loss) -> bool:
        return all(value < subproblem.edge(axis) for axis, value in enumerate(loss) if axis != subproblem.axis)

    if one.direction or other.direction:
        starts = [min(archive.losses, key=ray.level) for ray in (one, other) if ray.direction]
        return starts[:1] == starts[1:]
    same = (one.axis, one.other) == (other.axis, other.other)
    return same and all(admits(one, loss) == admits(other, loss) for loss in archive.losses)


def conclude(front: Front, context: Context, outcome: Outcome, reason: str | None = None) -> None:
    if outcome is not Outcome.UNFINISHED:
        with front.lock:
            front.change(lambda archive: context.conclusion(archive, outcome) | {"reason": reason})
            front.answered[context.turn.subproblem] = front.archive.points


def solve_here(front: Front, turn: Turn, cancelled: Callable[[], bool]) -> None:
    with front.working:
        context = Context(front, turn, cancelled)
        conclude(front, context, *front.engine.solve(context))


def advance(front: Front, aim: Aim, time_limit: float, cancelled: Callable[[], bool]) -> bool:
    """Take one turn on this thread. False when nothing is left to solve, or no time."""
    while True:
        with front.lock:
            if turn := None if cancelled() else next_turn(front, aim, time_limit):
                front.begin(turn)
                break
            if cancelled() or not (front.running and pending(front, aim, time_limit)):
                return False
        time.sleep(0.005)  # another thread is on it
    try:
        solve_here(front, turn, cancelled)
    finally:
        front.end(turn)
    return True
