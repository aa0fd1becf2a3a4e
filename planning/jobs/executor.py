"""Many independent pieces of work on every core, behind the interface of `concurrent.futures.Executor`.

A piece is a function and its arguments, which can be pickled. `as_completed` gives progress and results as they come,
and `shutdown(cancel_futures=True)` is Stop. Callers need nothing else, so a cluster's executor can take its place.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, ParamSpec, TypeVar

from planning.runtime import workers
from planning.studies import NAMES, study_named

P = ParamSpec("P")
T = TypeVar("T")
HEAD_START = 0.1  # seconds that light work has in this process alone, before any worker is started for it
LONGEST_START = 30.0  # seconds for a worker to take up a piece
STOPPED_GRACE = 0.5  # seconds from Stop until the worker of a piece that goes on is killed

#: A long piece may call `STOP_ASKED.get()()`, and return what it has. On another executor the answer is always no.
STOP_ASKED: ContextVar[Callable[[], bool]] = ContextVar("stop_asked", default=lambda: False)
#: A piece may say in how many seconds it will have ended. A worker here that is still on it then is ended.
ENDS_WITHIN: ContextVar[Callable[[float], None]] = ContextVar("ends_within", default=lambda seconds: None)


class WorkerExecutor(Executor):
    """Runs `at_once` pieces at a time, by default one for each core. For `light` work, this process does its share.

    A piece whose worker dies, freezes or needs too much memory raises `workers.WorkerLost`. The other pieces go on.
    """

    def __init__(self, at_once: int | None = None, light: bool = False) -> None:
        self._at_once = at_once or workers.count()
        self._light = light
        self._workers_from = time.monotonic() + HEAD_START
        self._queue: deque[tuple[Future[Any], Callable[[], Any]]] = deque()
        self._places: set[int] = set()  # that have a thread; each ends when the queue is empty
        self._warm: set[int] = set()  # places whose worker has started
        self._busy = 0  # pieces that are running
        self._lock = threading.Condition()
        self._closed = False
        self._stopped_at = math.inf

    def submit(self, function: Callable[P, T], /, *arguments: P.args, **keywords: P.kwargs) -> Future[T]:
        future = Future[T]()
        with self._lock:
            if self._closed:
                raise RuntimeError("cannot schedule new futures after shutdown")
            self._queue.append((future, partial(function, *arguments, **keywords)))
            if (place := next((n for n in range(self._at_once) if n not in self._places), None)) is not None:
                self._places.add(place)
                here = self._light and place == 0
                # One that works here is no daemon: killing a thread inside HiGHS aborts the process.
                threading.Thread(target=self._work, args=(place, here), daemon=not here).start()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """With `cancel_futures`, the pieces that are running are stopped too."""
        with self._lock:
            self._closed = True
            if cancel_futures:
                self._stopped_at = min(self._stopped_at, time.monotonic())
                for future, _ in list(self._queue):
                    future.cancel()
            if wait:
                self._lock.wait_for(lambda: not (self._queue or self._busy))

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        """An error or Ctrl+C in the caller does not wait for the rest of the work."""
        self.shutdown(cancel_futures=kind is not None)

    def _stop_asked(self) -> bool:
        return self._stopped_at < math.inf or not threading.main_thread().is_alive()

    def _work(self, place: int, here: bool) -> None:
        STOP_ASKED.set(self._stop_asked)
        if self._light and not here and place not in self._warm:
            self._warm_up(place)
        while True:
            with self._lock:
                if not self._queue:
                    self._places.remove(place)
                    return
                future, piece = self._queue.popleft()
                self._busy += 1
            if not threading.main_thread().is_alive():
                future.cancel()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(piece() if here else self._on_worker(piece))
                except BaseException as failure:
                    future.set_exception(failure)
            with self._lock:
                self._busy -= 1
                self._lock.notify_all()

    def _warm_up(self, place: int) -> None:
        """A light piece is over before a worker could start, so none waits for one: this process takes it instead."""
        with self._lock:
            if self._lock.wait_for(lambda: self._closed and not self._queue, self._workers_from - time.monotonic()):
                return
        with suppress(workers.WorkerLost), workers.borrowed() as worker:
            worker.call(_import_studies, overdue=workers.after(LONGEST_START))
        self._warm.add(place)

    def _on_worker(self, piece: Callable[[], T]) -> T:
        deadline = time.monotonic() + LONGEST_START

        def heard(seconds: float) -> None:
            nonlocal deadline
            deadline = time.monotonic() + seconds

        with workers.borrowed() as worker:
            try:
                result, still_busy = worker.call(
                    _run,
                    piece,
                    heard=heard,
                    cancelled=self._stop_asked,
                    overdue=lambda: time.monotonic() > min(deadline, self._stopped_at + STOPPED_GRACE),
                )
            except workers.Overran:
                if self._stop_asked():
                    raise CancelledError from None
                raise
            if still_busy:
                worker.kill()
        return result


def _import_studies(line: workers.Line) -> None:
    for study in NAMES:
        study_named(study)


def _run(line: workers.Line, piece: Callable[[], T]) -> tuple[T, bool]:
    """In a worker: the result, and whether the piece has abandoned a thread, such as a solver that would not stop."""
    STOP_ASKED.set(line.cancelled.is_set)
    ENDS_WITHIN.set(line.send)
    line.send(math.inf)
    result = piece()
    return result, sum(not thread.daemon for thread in threading.enumerate()) > 1
