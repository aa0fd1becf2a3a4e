"""The many runs behind one question, on this computer's cores or on a cluster, with one way to stop them all."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from planning.jobs.executor import WorkerExecutor
from planning.jobs.solves import LOOK_EVERY, solve_each
from planning.pareto.aims import Aim
from planning.pareto.engine import Workload
from planning.pareto.front import Front
from planning.runtime import compiled, workers

T = TypeVar("T")
Stopped = Callable[[], bool]


def never() -> bool:
    return False


@dataclass(frozen=True)
class Progress:
    """What is being done, and how many of its runs have ended."""

    doing: str
    done: int = 0
    total: int = 0


@dataclass(frozen=True)
class Where:
    """Where runs are made: `at_once` at a time on the executor, or by default one on each core here."""

    executor: Executor | None = None
    at_once: int | None = None


HERE = Where()


@dataclass(frozen=True)
class Runs:
    executor: Executor
    at_once: int
    stopped: Stopped

    def solve(self, wanted: Sequence[tuple[Front, Aim]], seconds: float, last_start: float = math.inf) -> Iterator[int]:
        """The place of each search as it ends. They share the seconds."""
        if not self.stopped():
            yield from solve_each(self.executor, wanted, self.at_once, seconds, self.stopped, last_start)

    def each(self, function: Callable[..., T], pieces: Iterable[tuple[Any, ...]]) -> Iterator[tuple[int, T]]:
        """The place and the result of each piece as it ends. One whose worker is lost is left out."""
        waiting = enumerate(pieces)
        running: dict[Future[T], int] = {}
        while not self.stopped():
            for index, arguments in islice(waiting, self.at_once - len(running)):
                running[self.executor.submit(function, *arguments)] = index
            if not running:
                return
            for future in wait(running, LOOK_EVERY, FIRST_COMPLETED).done:
                index = running.pop(future)
                if not isinstance(future.exception(), workers.WorkerLost | CancelledError):
                    yield index, future.result()
        self.executor.shutdown(cancel_futures=True)


@contextmanager
def running(like: Front, where: Where, stopped: Stopped) -> Iterator[Runs]:
    """For cases of about this front's size."""
    for kernel in like.engine.kernels:
        compiled.load(kernel)  # outside the time limit
    at_once = where.at_once or workers.count()
    light = like.engine.workload is Workload.LIGHT
    with nullcontext(where.executor) if where.executor else WorkerExecutor(at_once, light) as executor:
        yield Runs(executor, at_once, stopped)


def last(steps: Iterator[T]) -> T:
    """The final one of a question's partial answers."""
    final = next(steps)
    for step in steps:
        final = step
    return final
