"""Who gets a worker next. Everyone who watches one front shares its work."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from planning.jobs import remote
from planning.jobs.executor import STOPPED_GRACE
from planning.pareto.aims import Aim
from planning.pareto.context import Turn
from planning.pareto.front import Front
from planning.pareto.turns import next_turn, pending, solve_here
from planning.runtime import workers

OWNER, GUEST, IDLE = 0, 10, 20  # whose work it is; each gives way to those before it
THREADS = 2  # for work that stays in this process
ABANDONED_AFTER = 90.0  # seconds without a sign of life; a hidden browser tab polls only once a minute
LEAST_TURN = 0.7  # seconds that a turn may run before a newer request displaces it
DISPLACED_GRACE = 5.0  # seconds until a worker that was asked to make way is killed
LATELY = 10.0  # seconds in which a watcher counts as present
ROOM = 12  # the watchers present from which pages come before every search
LOOK_EVERY = 0.1  # seconds; a running turn's plans can open subproblems for an idle worker

log = logging.getLogger(__name__)


@dataclass
class SolveRequest:
    """What one watcher wants of one front, most urgent aim first."""

    front: Front
    aims: tuple[Aim, ...]
    time_limit: float
    rank: int
    seen: float = 0.0
    failure: Exception | None = None

    @property
    def live(self) -> bool:
        return self.failure is None and time.monotonic() - self.seen < ABANDONED_AFTER

    def open_aims(self) -> Iterator[Aim]:
        return (aim for aim in self.aims if pending(self.front, aim, self.time_limit))


@dataclass(eq=False)
class _Run:
    front: Front
    aim: Aim
    turn: Turn
    urgency: int
    here: bool
    began: float = field(default_factory=time.monotonic)
    displaced: bool = False
    ending_since: float = math.inf
    unwatched_since: float = math.inf


class Scheduler:
    """Turns go to the most urgent aim; among equals to the front with fewest workers, then with least time so far.

    `stays_here` picks the fronts that are solved in this process, and `rested` hears of each turn's end.
    """

    def __init__(
        self,
        most_workers: int | None = None,
        stays_here: Callable[[Front], bool] = lambda front: False,
        rested: Callable[[Front], None] = lambda front: None,
        wait_for_kernels: bool = False,
    ) -> None:
        self._places = {False: most_workers or workers.count(), True: THREADS}
        self._stays_here = stays_here
        self._rested = rested
        self._wait_for_kernels = wait_for_kernels
        self._requests: dict[str, SolveRequest] = {}
        self._runs: list[_Run] = []
        self._lock = threading.Condition()
        self._looked = 0.0
        self.last_wanted = -math.inf  # when somebody last watched a front

    def watch(
        self, watcher: str, front: Front, aims: tuple[Aim, ...], time_limit: float, rank: int = OWNER
    ) -> SolveRequest:
        """Say what a watcher wants now, in place of what it wanted before. Call again to stay alive."""
        now = time.monotonic()
        with self._lock:
            request = self._requests.get(watcher)
            if request is None or (request.front, request.aims, request.time_limit) != (front, aims, time_limit):
                request = self._requests[watcher] = SolveRequest(front, aims, time_limit, rank)
            request.seen = now
            self._requests = {name: r for name, r in self._requests.items() if now - r.seen < ABANDONED_AFTER}
            if rank != IDLE:
                self.last_wanted = now
        if any(request.open_aims()):
            with self._lock:
                self._dispatch()
        return request

    def release(self, watcher: str, others: bool = False) -> None:
        """Work that nobody else is waiting for stops. With `others`, it is the watchers whose names only begin so."""
        with self._lock:
            self._requests = {
                name: request
                for name, request in self._requests.items()
                if not (name.startswith(watcher) and (name != watcher) == others)
            }

    def is_watching(self, watcher: str) -> bool:
        return (request := self._requests.get(watcher)) is not None and request.live

    def crowd(self) -> int:
        """How many watchers have shown a sign of life lately."""
        return sum(time.monotonic() - request.seen < LATELY for request in list(self._requests.values()))

    def must_queue(self, front: Front) -> bool:
        """Whether the front needs a worker, and has to share them all with other fronts, or the cores with a room."""
        runs = [run for run in list(self._runs) if not run.here]
        full = len(runs) >= self._places[False] and any(run.front is not front for run in runs)
        return (full or self.crowd() >= ROOM) and not self._stays_here(front)

    def finish(self, front: Front, aim: Aim, time_limit: float) -> None:
        """Return once the aim is settled or its time is spent, and every turn has ended."""
        with self._lock:
            try:
                while (request := self.watch("caller", front, (aim,), time_limit)).live and any(request.open_aims()):
                    self._lock.wait(LOOK_EVERY)
            finally:
                self.release("caller")
                self._lock.wait_for(lambda: not self._runs)
        if request.failure:
            raise request.failure

    def _dispatch(self) -> None:
        self._looked = time.monotonic()
        if self.crowd() >= ROOM:
            workers.give_way()
        distinct = {(r.front, r.aims, r.time_limit, r.rank): r for r in self._requests.values() if r.live}
        wanted = [(r, urgency, aim) for r in distinct.values() for urgency, aim in enumerate(r.aims, r.rank)]
        while threading.main_thread().is_alive():
            wanted.sort(key=lambda w: self._priority(w[0].front, w[1], w[2]))
            if (started := next((n for n, want in enumerate(wanted) if self._start(*want)), None)) is None:
                break
            del wanted[:started]

    def _priority(self, front: Front, urgency: int, aim: Aim) -> tuple[int, int, float]:
        return urgency, len(front.running), front.spent.get(aim.identity, 0.0)

    def _start(self, request: SolveRequest, urgency: int, aim: Aim) -> bool:
        """Start a turn if there is one to take, and a place for it. Else make room, if this deserves it.

        What is left to solve is asked last: for a room full of aims, working that out would hold up every page.
        """
        front = request.front
        here = self._stays_here(front)
        alongside, rivals = [r for r in self._runs if r.front is front], [r for r in self._runs if r.here == here]
        if alongside and (here or not front.engine.parallel):
            for run in alongside:
                if urgency < run.urgency and not run.displaced:
                    run.displaced = bool(pending(front, aim, request.time_limit))
            return False
        full = len(rivals) >= self._places[here]
        giving_way = self._giving_way(rivals, self._priority(front, urgency, aim)) if full else None
        if full and not giving_way:
            return False
        with front.lock:
            if (turn := next_turn(front, aim, request.time_limit)) is None:
                return False
            if giving_way:
                giving_way.displaced = True
                return False
            front.begin(turn)
        self._runs.append(run := _Run(front, aim, turn, urgency, here))
        # One that solves here is no daemon: killing a thread inside HiGHS aborts the process.
        threading.Thread(target=self._take, args=(run,), name="solve", daemon=not here).start()
        return True

    def _giving_way(self, rivals: list[_Run], priority: tuple[int, int, float]) -> _Run | None:
        if any(run.displaced for run in rivals):
            return None
        last = max(rivals, key=lambda run: self._priority(run.front, run.urgency, run.aim))
        urgency, running, spent = priority
        starved = not running and (spent < LEAST_TURN or len(last.front.running) > 1)
        return last if urgency < last.urgency or (urgency == last.urgency and starved) else None

    def _take(self, run: _Run) -> None:
        try:
            if run.here:
                solve_here(run.front, run.turn, lambda: self._cancelled(run))
            else:
                cancelled, overdue, all_stopped = (
                    partial(asked, run) for asked in (self._cancelled, self._overdue, self._all_stopped)
                )
                remote.solve_on_worker(run.front, run.turn, cancelled, overdue, all_stopped, self._wait_for_kernels)
        except Exception as failure:
            log.debug("Solving failed", exc_info=True)  # its watchers raise it
            for request in self._watching(run.front):
                request.failure = failure
        finally:
            run.front.end(run.turn)
            with self._lock:
                self._runs.remove(run)
                self._dispatch()
                self._lock.notify_all()
            self._rested(run.front)

    def _watching(self, front: Front) -> list[SolveRequest]:
        return [request for request in list(self._requests.values()) if request.front is front and request.live]

    def _cancelled(self, run: _Run) -> bool:
        """At once when nobody watches the front; after a fair turn when something else is wanted more."""
        now, requests = time.monotonic(), self._watching(run.front)
        if not requests or not threading.main_thread().is_alive():
            run.unwatched_since = min(run.unwatched_since, now)
            return True
        run.unwatched_since = math.inf
        unwanted = run.displaced or not any(run.aim in request.aims for request in requests)
        if unwanted and (now - run.began > LEAST_TURN or run.urgency >= IDLE):
            run.ending_since = min(run.ending_since, now)
        return run.ending_since <= now

    def _all_stopped(self, run: _Run) -> bool:
        """Whether its watchers have stopped, and there is no search that its worker could be wanted for next."""
        requests = list(self._requests.values())
        stopped = run.urgency < IDLE and not self._watching(run.front)
        return stopped and not any(request.live and any(request.open_aims()) for request in requests)

    def _overdue(self, run: _Run) -> bool:
        if time.monotonic() > self._looked + LOOK_EVERY:
            with self._lock:
                self._dispatch()
        self._cancelled(run)
        return time.monotonic() > min(run.unwatched_since + STOPPED_GRACE, run.ending_since + DISPLACED_GRACE)
