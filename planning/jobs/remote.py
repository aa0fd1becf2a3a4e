"""One turn on a worker. The worker keeps a copy of the front; each change to it is sent back and made here too."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from planning.cases.parcel import Parcel
from planning.pareto.archive import Archive, Point
from planning.pareto.context import Context, Outcome, Turn
from planning.pareto.engine import Workload
from planning.pareto.front import ALL_AIMS, Front
from planning.pareto.turns import conclude
from planning.runtime import compiled, workers
from planning.studies import NAMES, study_named

GRACE = 0.8  # seconds past the time limit in which a worker may still hand in its plan
LONGEST_START = 30.0  # seconds for a worker to import a study
MOST_HELD = 6  # fronts in one worker
FREE_BOUNDS, BOUND_EVERY = 20, 0.1  # after so many, bounds are sent only this often, in seconds
NO_PLAN = "no plan"
UNEXPLAINED = Outcome.PROVEN, "Its cause could not be found in the time allowed."  # how a turn with no plan may end
KEPT = "The plans found before then are kept."

_copies: dict[str, Front] = {}  # in a worker


def warm_up() -> None:
    """Start the first workers, so that nobody waits for them to import."""
    workers.start(min(workers.count(), 2), _import_studies)


def prepare(front: Front) -> None:
    """Have a worker ready for this front, its searches loaded."""
    study = front.case.study
    with workers.borrowed(front.token) as worker:
        try:
            worker.call(_load, study, (), overdue=workers.after(LONGEST_START))
            worker.call(_load, study, front.engine.kernels, overdue=workers.after(compiled.LONGEST_COMPILE))
        except workers.Overran:
            front.change(lambda archive: {"worker_warning": "A worker did not finish starting, and was replaced."})
        except workers.WorkerLost:
            pass  # the first turn will meet the same fate, and report it


def solve_on_worker(
    front: Front,
    turn: Turn,
    cancelled: Callable[[], bool],
    overdue: Callable[[], bool],
    all_stopped: Callable[[], bool],
    wait_for_kernels: bool,
) -> None:
    """A worker may still be loading a compiled search when its turn ends. If `all_stopped`, it is not left to."""
    context = Context(front, turn, cancelled)
    proven_empty = False

    def heard(message: Any) -> None:
        nonlocal proven_empty
        if message == NO_PLAN:
            proven_empty = True
        else:
            getattr(context, message[0])(*message[1:])

    with workers.borrowed(front.token) as worker:
        parcel = None if front.token in worker.holds else Parcel.of(front.case)
        others = [] if front.engine.workload is Workload.HEAVY else [t for t in worker.holds if t != front.token]
        worker.holds = [*others[1 - MOST_HELD :], front.token]
        with front.lock:
            state = _lightened(front.archive, context.incumbent()), front.spent_on()
        try:
            ending = worker.call(
                _solve,
                worker.holds,
                parcel,
                *state,
                turn,
                front.engine.kernels if wait_for_kernels else (),
                heard=heard,
                cancelled=cancelled,
                overdue=lambda: overdue() or time.monotonic() > turn.deadline + GRACE,
            )
        except workers.WorkerLost as loss:
            again = isinstance(loss, workers.Overran) or worth_retrying(loss, front)
            ending = Outcome.UNFINISHED if again else Outcome.CONVERGED, None
            if proven_empty:
                ending = UNEXPLAINED
        else:
            with suppress(workers.WorkerLost):
                if all_stopped() and worker.call(_is_loading, overdue=overdue):
                    worker.kill()
    conclude(front, context, *ending)


def worth_retrying(loss: workers.WorkerLost, front: Front) -> bool:
    """A worker that has died gets one successor. Where a second dies, or memory runs out, so would a third.

    The front is left with a warning, or with why its search was given up.
    """
    kept = f" {KEPT}" if front.archive.points else ""
    if isinstance(loss, workers.OutOfMemory):
        why = (
            f"A worker needed more than its {workers.memory_cap_mb():,} MB of memory, and was stopped.{kept} "
            "Make the case smaller, or raise GRIDPLAN_WORKER_MB."
        )
    elif front.archive.worker_warning:
        why = f"Workers keep ending unexpectedly, so this part of the search was given up.{kept}"
    else:
        front.change(lambda archive: {"worker_warning": f"A worker ended unexpectedly, and was replaced.{kept}"})
        return True
    front.change(lambda archive: {"why_given_up": why})
    return False


def _lightened(archive: Archive, incumbent: Point | None) -> Archive:
    """An engine starts from the incumbent or the most secure plan. Of the rest it needs only the figures."""
    whole = (incumbent, *archive.points[-1:])
    points = tuple(point if point in whole else replace(point, plan=None, detail=None) for point in archive.points)
    return replace(archive, points=points, events=())


class Relay(Context):
    """A context that also sends on each call that changes the front, as its name and arguments."""

    def __init__(
        self, front: Front, turn: Turn, send: Callable[[tuple[Any, ...]], None], cancelled: Callable[[], bool]
    ) -> None:
        super().__init__(front, turn, cancelled)
        self._send = send
        self._bounds_sent = 0
        self._sent_at = 0.0
        self._newest = self._sent = math.nan

    def keep(self, point: Point) -> None:
        before = self.archive
        super().keep(point)
        if self.archive is not before:
            self._send(("keep", point))

    def bound(self, value: float) -> None:
        before = self.archive
        super().bound(value)
        if self.archive is not before:
            self._newest = value
        if self._bounds_sent < FREE_BOUNDS or time.monotonic() > self._sent_at + BOUND_EVERY:
            self.send_bound()

    def send_bound(self) -> None:
        if (value := self._newest) != self._sent and not math.isnan(value):
            self._sent = value
            self._bounds_sent += 1
            self._sent_at = time.monotonic()
            self._send(("bound", value))

    def record(self, name: str, value: Any, join: Callable[[Any, Any], Any] | None = None) -> None:
        super().record(name, value, join)
        self._send(("record", name, value, join))

    def give_up(self, why: str) -> Outcome:
        self._send(("give_up", why))
        return super().give_up(why)


def _import_studies(line: workers.Line) -> None:
    for study in NAMES:
        study_named(study)


def _load(line: workers.Line, study: str, kernels: tuple[str, ...]) -> None:
    study_named(study)
    for kernel in kernels:
        compiled.load(kernel)


def _is_loading(line: workers.Line) -> bool:
    return compiled.loading()


def _solve(
    line: workers.Line,
    holds: list[str],
    parcel: Parcel | None,
    archive: Archive,
    seconds: float,
    turn: Turn,
    kernels: tuple[str, ...],
) -> tuple[Outcome, str | None]:
    began = time.monotonic()
    for token in _copies.keys() - holds:
        del _copies[token]
    if parcel is not None:
        study = study_named(parcel.study)
        _copies[holds[-1]] = Front(parcel.opened(study.schema), study.method.engine, study.method.judge)
    front = _copies[holds[-1]]
    _load(line, front.case.study, kernels)
    engine = front.engine
    front.archive = archive
    front.spent[ALL_AIMS] = seconds + time.monotonic() - began
    front.begin(turn)
    try:
        context = Relay(front, turn, line.send, line.cancelled.is_set)
        ending = engine.solve(context, lambda: line.send(NO_PLAN))
        context.send_bound()
        return ending
    finally:
        front.end(turn)
