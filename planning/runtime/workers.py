"""Worker processes: kept warm, heard while they work, and killed when they will not stop.

A worker is a fresh interpreter that imports only this package, so a script needs no `__main__` guard. Pools from
libraries do not fit: `multiprocessing` and pebble import the main script again, and loky can neither stream from a task
nor kill one worker alone.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, TypeVar

T = TypeVar("T")
POLL = 0.05
# How far a worker's priority is below its parent's. A script only waits, and would lose its share of a busy computer.
NICE = 1
# Any lower, and other programs on a lecturer's laptop would starve the search for a page's first plan.
NICE_BESIDE_PAGES = 3
_START = """
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to act on
sys.path[:] = sys.argv[2:]
from planning.runtime.workers import serve
serve(int(sys.argv[1]))
"""
_CANCEL = b""

_idle: "list[Worker]" = []
_alive: "set[Worker]" = set()
_lock = threading.Lock()
_nice = NICE


def count() -> int:
    """One for each core that this process may use, unless GRIDPLAN_WORKERS says otherwise."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return _setting("GRIDPLAN_WORKERS", cores)


def memory_cap_mb() -> int:
    import psutil  # here and below, since a small case needs no worker

    return _setting("GRIDPLAN_WORKER_MB", max(2000, psutil.virtual_memory().total // 2_000_000 // count()))


def _setting(name: str, usual: int) -> int:
    given = os.environ.get(name, "")
    return int(given) if given.isdecimal() and int(given) else usual


class WorkerLost(Exception):
    """The worker ended before its call did."""


class Overran(WorkerLost):
    pass


class OutOfMemory(WorkerLost):
    pass


class Line:
    """A called function's line to its caller."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self.cancelled = threading.Event()
        self._pipe = pipe
        self._sending = threading.Lock()

    def send(self, message: Any, kind: str = "message") -> None:
        frame = pickle.dumps((kind, message))
        with self._sending:
            _write(self._pipe, frame)


class Worker:
    def __init__(self, nice: int, first: Callable[[Line], None] | None = None) -> None:
        self.holds: list[Hashable] = []  # what callers have left with it, newest last
        self.gives_way = False
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, str(nice), *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
        _alive.add(self)
        self._inbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        if first:
            self._outbox.put(pickle.dumps((first, (), False)))
        # Threads do the reading and writing, so that a frozen worker cannot block its caller.
        for pump in (self._read, self._write):
            threading.Thread(target=pump, name="worker pipe", daemon=True).start()

    def call(
        self,
        function: Callable[..., T],
        *arguments: Any,
        heard: Callable[[Any], object] = lambda message: None,
        cancelled: Callable[[], bool] = lambda: False,
        overdue: Callable[[], bool] = lambda: False,
    ) -> T:
        """Run `function(line, *arguments)` there. Once `cancelled` it is asked to end, and once `overdue` killed."""
        self._outbox.put(pickle.dumps((function, arguments, True)))
        asked = False
        looked = 0.0
        try:
            while True:
                with suppress(queue.Empty):
                    if (frame := self._inbox.get(timeout=POLL)) is None:
                        raise WorkerLost
                    kind, content = pickle.loads(frame)
                    if kind == "result":
                        return content
                    if kind == "error":
                        raise OutOfMemory if isinstance(content, MemoryError) else content
                    heard(content)
                if time.monotonic() < looked + POLL:
                    continue
                looked = time.monotonic()
                if not asked and (asked := cancelled()):
                    self._outbox.put(_CANCEL)
                if overdue() and self._inbox.empty():
                    raise Overran
                if self.memory_mb() > memory_cap_mb():
                    raise OutOfMemory
        except BaseException:
            self.kill()
            raise

    def memory_mb(self) -> float:
        import psutil

        try:
            process = psutil.Process(self.process.pid)
            # On Windows, an environment's python.exe only launches the real one.
            family = [process, *(process.children() if os.name == "nt" else ())]
            return float(sum(each.memory_info().rss for each in family)) / 1e6
        except psutil.Error:
            return 0.0

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self._outbox.put(None)
        _alive.discard(self)

    def _read(self) -> None:
        assert self.process.stdout
        with self.process.stdout as pipe:
            for frame in _frames(pipe):
                self._inbox.put(frame)
        self._inbox.put(None)

    def _write(self) -> None:
        assert self.process.stdin
        with suppress(OSError), self.process.stdin as pipe:
            for frame in iter(self._outbox.get, None):
                _write(pipe, frame)


def start(number: int, first: Callable[[Line], None]) -> None:
    """For a server: idle workers, each of which does `first` before any call."""
    global _nice
    with _lock:
        _nice = NICE_BESIDE_PAGES
        for _ in range(number - len(_alive)):
            _idle.append(Worker(_nice, first))


def give_way() -> None:
    """A server's present workers get, for good, only the time that nothing else wants. Linux alone offers this."""
    import psutil

    for worker in list(_alive):
        if _nice == NICE_BESIDE_PAGES and not worker.gives_way and hasattr(os, "SCHED_IDLE"):
            worker.gives_way = True
            with suppress(OSError, psutil.Error):
                for thread in psutil.Process(worker.process.pid).threads():
                    os.sched_setscheduler(thread.id, os.SCHED_IDLE, os.sched_param(0))


@contextmanager
def borrowed(holding: Hashable = None) -> Iterator[Worker]:
    """An idle worker, if possible one that holds this already; or else a new one."""
    with _lock:
        for dead in [worker for worker in _idle if worker.process.poll() is not None]:
            _idle.remove(dead)
            dead.kill()
        _idle.sort(key=lambda worker: holding in worker.holds)
        worker = _idle.pop() if _idle else Worker(_nice)
    try:
        yield worker
    finally:
        if worker in _alive:
            with _lock:
                _idle.append(worker)


@atexit.register
def end_all() -> None:
    for worker in list(_alive):
        worker.kill()


def _disown() -> None:
    """A forked copy of this process must not talk to its parent's workers."""
    _idle.clear()
    _alive.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)


def _write(pipe: IO[bytes], frame: bytes) -> None:
    pipe.write(len(frame).to_bytes(8) + frame)
    pipe.flush()


def _frames(pipe: IO[bytes]) -> Iterator[bytes]:
    while len(head := pipe.read(8)) == 8 and len(frame := pipe.read(size := int.from_bytes(head))) == size:
        yield frame


def after(seconds: float) -> Callable[[], bool]:
    """An `overdue` for a call that may take this long."""
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() > deadline


def _take_over(descriptor: int, mode: str) -> IO[bytes]:
    """Keep a standard stream's pipe from libraries, which get the null device in its place.

    What they print would corrupt the replies. And OpenBLAS peeks at its input while it loads, which on Windows waits
    for as long as another thread is reading that pipe.
    """
    pipe = os.fdopen(os.dup(descriptor), mode)
    with open(os.devnull, mode) as nothing:
        os.dup2(nothing.fileno(), descriptor)
    return pipe


def serve(nice: int) -> None:
    """A worker's life: calls from standard input, until the parent closes it or is gone."""
    requests = _take_over(0, "rb")
    line = Line(_take_over(1, "wb"))
    import psutil

    with suppress(psutil.Error):
        me = psutil.Process()
        me.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", None) or min(19, me.nice() + nice))
    calls = queue.SimpleQueue[bytes]()
    parent = os.getppid()

    def listen() -> None:
        for frame in _frames(requests):
            if frame == _CANCEL:
                line.cancelled.set()
            else:
                line.cancelled.clear()
                calls.put(frame)
        os._exit(0)

    def outlive_nobody() -> None:  # a fork of the parent could be holding the pipe open
        while os.getppid() == parent:
            time.sleep(0.3)
        os._exit(0)

    for watch in (listen, outlive_nobody):
        threading.Thread(target=watch, daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            try:
                function, arguments, awaited = pickle.loads(calls.get())
                result = function(line, *arguments)
                if awaited:
                    line.send(result, "result")
            except Exception as error:
                error.add_note(f"In a worker:\n{traceback.format_exc()}")
                line.send(error, "error")
    os._exit(0)
