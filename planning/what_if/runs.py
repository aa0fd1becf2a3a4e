"""The many runs behind one question, on this computer's cores or on a cluster, with one way to stop them all."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from planning.cases import Case, CaseError
from planning.cases.parcel import Parcel
from planning.jobs.executor import STOP_ASKED, WorkerExecutor
from planning.jobs.solves import LOOK_EVERY, solve_each
from planning.pareto.aims import Aim
from planning.pareto.engine import Workload
from planning.pareto.front import Front
from planning.runtime import compiled, workers
from planning.studies import study_named
from planning.studies.base.keeping import Rescored, best_run, cheapest_run
from planning.studies.base.what_if import Decisions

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
    estimate: float = 0.0  # of the share that is done, where there are no runs to count

    @property
    def share(self) -> float:
        return self.done / self.total if self.total else self.estimate

    @property
    def words(self) -> str:
        return f"{self.doing}: {self.done} of {self.total}" if self.total else self.doing


@dataclass(frozen=True)
class Where:
    """Where runs are made: `at_once` at a time on the executor, or by default one on each core here."""

    executor: Executor | None = None
    at_once: int | None = None


HERE = Where()


@dataclass(frozen=True)
class Runs:
    """Whatever may take long is run through this, since Stop can end a worker but not a call in this process."""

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

    def one(self, function: Callable[..., T], *arguments: Any) -> T:
        """On Stop, this leaves the `running` block."""
        for _, result in self.each(function, [arguments]):
            return result
        if self.stopped():
            raise CancelledError
        raise CaseError("A worker ended before its answer. The case may need more memory than a worker has.")

    def kept(self, case: Case, decisions: Decisions, for_goals: bool = True) -> Rescored:
        """The decisions, run for the case's objective and goals, or else most cheaply."""
        return self.one(keep_each, Parcel.of(case.plain), [decisions], for_goals)[0]


def keep_each(parcel: Parcel, plans: Sequence[Decisions], for_goals: bool = True) -> list[Rescored]:
    """The piece of work. After Stop, it gives the first plan and any others that it has kept."""
    study = study_named(parcel.study)
    case = parcel.opened(study.schema)
    stop_asked = STOP_ASKED.get()
    found = []
    for plan in plans:
        found.append(best_run(study, case, plan, stop_asked) if for_goals else cheapest_run(study, case, plan))
        if stop_asked():
            break
    return found


@contextmanager
def running(like: Front, where: Where, stopped: Stopped, searches: bool = True) -> Iterator[Runs]:
    """For cases of about this front's size. Any `searches` are compiled first, outside the time limit."""
    light = like.engine.workload is Workload.LIGHT
    for kernel in like.engine.kernels if searches else ():
        while not (compiled.cached(kernel) or compiled.ready(kernel) or stopped()):
            time.sleep(LOOK_EVERY)
        if light and not stopped():
            compiled.load(kernel)
    at_once = where.at_once or workers.count()
    executor = nullcontext(where.executor) if where.executor else WorkerExecutor(at_once, light)
    with suppress(CancelledError), executor as entered:
        yield Runs(entered, at_once, stopped)


def last(steps: Iterator[T]) -> T:
    """The final one of a question's partial answers."""
    return deque(steps, maxlen=1).pop()
