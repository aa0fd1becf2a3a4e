"""Many cases solved on any executor. Each is searched on a copy of its front, and what is found is added here."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from planning.cases.parcel import Parcel
from planning.jobs import remote
from planning.jobs.executor import ENDS_WITHIN, HEAD_START, STOP_ASKED
from planning.pareto.aims import WHOLE_FRONT, Aim
from planning.pareto.archive import Archive
from planning.pareto.context import Context, Turn
from planning.pareto.engine import Engine, Workload
from planning.pareto.front import ALL_AIMS, Front
from planning.pareto.subproblems import Subproblem
from planning.pareto.turns import conclude, next_turn, pending
from planning.runtime import compiled, workers
from planning.studies import study_named
from planning.studies.base.answers import aim_of

LEAST_SHARE = 0.05  # seconds that a search gets when the shared time is used up
FROZEN_AFTER = 2.0  # seconds past the grace of its time limit, at which a search loses its worker and its plans
FROZEN = "A worker did not end its search in time, and was replaced."
LOOK_EVERY = 0.1  # seconds between looks at whether to stop

_last_engine: dict[str, Engine] = {}  # by its front's token: the next run of a sweep of goals need not build it again


@dataclass(frozen=True)
class Known:
    """What a front holds when a search of it is sent off."""

    token: str
    archive: Archive
    attempts: Counter[Subproblem]
    answered: list[Subproblem]
    seconds: float  # spent on the aim so far


@dataclass(frozen=True)
class Found:
    """Each turn of a search, with the calls that it made on its context and how many seconds in they came."""

    turns: list[tuple[Turn, list[tuple[float, Any]]]]
    seconds: float


def solve_each(
    executor: Executor,
    wanted: Sequence[tuple[Front, Aim]],
    at_once: int,
    shared_seconds: float | None = None,
    stopped: Callable[[], bool] = lambda: False,
    last_start: float = math.inf,
) -> Iterator[int]:
    """Gives the place in `wanted` of each search as it ends. An aim is a case's own, or its whole front.

    Each has its case's time limit, unless all share `shared_seconds`: then what one leaves over goes to the next.
    Only `at_once` are sent at a time, so that later ones start from what earlier ones found.
    None is begun after `last_start`, by `time.monotonic`.
    Once `stopped`, it shuts the executor down, and keeps the plans that the running searches hand in.
    """
    began = time.monotonic()
    waiting = deque(range(len(wanted)))
    running: dict[Future[Found], tuple[int, float]] = {}
    while waiting or running:
        if stopped():
            executor.shutdown(cancel_futures=True)
            for future, (index, _) in running.items():
                if future.done():
                    with suppress(CancelledError, workers.WorkerLost):
                        _add(*wanted[index], future.result())
            return
        # Light searches go one at a time at first. Beside this thread's work they would only wait for the GIL.
        is_early = time.monotonic() < began + HEAD_START
        is_light = all(wanted[index][0].engine.workload is Workload.LIGHT for index, _ in running.values())
        if waiting and len(running) < (1 if is_early and is_light else at_once):
            rounds = math.ceil(len(waiting) / at_once)
            index = waiting.popleft()
            front, aim = wanted[index]
            limit = aim.case.settings["time_limit"]
            if shared_seconds is not None:
                limit = max((began + shared_seconds - time.monotonic()) / rounds, LEAST_SHARE)
            if time.monotonic() < last_start and pending(front, aim, limit):
                whole = aim.objective == WHOLE_FRONT
                running[executor.submit(search, Parcel.of(aim.case), whole, _known(front, aim), limit)] = index, limit
            else:
                yield index
            continue
        for future in wait(running, LOOK_EVERY, FIRST_COMPLETED).done:
            index, limit = running.pop(future)
            front, aim = wanted[index]
            try:
                _add(front, aim, future.result())
            except workers.Overran:
                front.change(lambda archive: {"worker_warning": FROZEN})
                front.spent[aim.identity] = limit
            except workers.WorkerLost as loss:
                if remote.worth_retrying(loss, front):
                    waiting.appendleft(index)
                    continue
                front.spent[aim.identity] = limit
            yield index


def _known(front: Front, aim: Aim) -> Known:
    with front.lock:
        archive = front.archive
        answered = [subproblem for subproblem, points in front.answered.items() if points is archive.points]
        seconds = front.spent_on(aim.identity)
        return Known(front.token, replace(archive, events=()), front.attempts.copy(), answered, seconds)


def _add(front: Front, aim: Aim, found: Found) -> None:
    """The calls are made again here, so whatever other searches have found meanwhile is kept too."""
    with front.lock:
        before = front.seconds
        for turn, calls in found.turns:
            front.attempts[turn.subproblem] += 1
            context = Context(front, turn)
            for seconds, (name, *arguments) in calls:
                front.spent[ALL_AIMS] = before + seconds
                if name == "conclude":
                    conclude(front, context, *arguments)
                else:
                    getattr(context, name)(*arguments)
        front.spent[ALL_AIMS] = before + found.seconds
        front.spent[aim.identity] = front.spent.get(aim.identity, 0.0) + found.seconds


def search(parcel: Parcel, whole_front: bool, known: Known, time_limit: float) -> Found:
    """The piece of work: it runs wherever the executor puts it."""
    ends_within = ENDS_WITHIN.get()
    ends_within(remote.LONGEST_START)
    study = study_named(parcel.study)
    case = parcel.opened(study.schema)
    aim = Aim(case, WHOLE_FRONT) if whole_front else aim_of(study, case)
    engine = _last_engine.pop(known.token, None) or study.method.engine(case.plain)
    _last_engine.clear()
    front = Front(case, lambda case: engine, study.method.judge)
    front.archive = known.archive
    front.attempts = known.attempts
    front.answered = dict.fromkeys(known.answered, known.archive.points)
    front.spent[aim.identity] = known.seconds
    for kernel in engine.kernels:
        ends_within(compiled.LONGEST_COMPILE)
        compiled.load(kernel)
    ends_within(time_limit - known.seconds + remote.GRACE + FROZEN_AFTER)
    turns: list[tuple[Turn, list[tuple[float, Any]]]] = []
    stop_asked = STOP_ASKED.get()

    def note(call: tuple[Any, ...]) -> None:
        turns[-1][1].append((front.spent_on(), call))

    def take_turns() -> None:
        while not stop_asked() and (turn := next_turn(front, aim, time_limit)):
            turns.append((turn, []))
            front.begin(turn)
            context = remote.Relay(front, turn, note, stop_asked)
            ending = engine.solve(context, partial(note, ("conclude", *remote.UNEXPLAINED)))
            context.send_bound()
            note(("conclude", *ending))
            conclude(front, context, *ending)
            front.end(turn)
        _last_engine[known.token] = engine

    if engine.workload is Workload.HEAVY:
        overdue = workers.after(time_limit - known.seconds + remote.GRACE)
        _run_or_abandon(take_turns, lambda: overdue() or stop_asked())
    else:
        take_turns()
    return Found([(turn, list(calls)) for turn, calls in turns], front.spent_on())


def _run_or_abandon(work: Callable[[], None], give_up: Callable[[], bool]) -> None:
    """One call of a solver can outlast its time limit, or Stop. The plans found before it should not wait for it."""
    thread = ThreadPoolExecutor(1)
    future = thread.submit(work)
    while not future.done() and not give_up():
        wait([future], LOOK_EVERY)
    ended = bool(wait([future], LOOK_EVERY).done)
    thread.shutdown(wait=ended)
    if ended:
        future.result()
