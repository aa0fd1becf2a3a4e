"""A plan's simulation on a worker, in stretches, so that its figures tighten while somebody watches."""

import hashlib
import logging
import math
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, wait
from contextlib import suppress

from planning.adequacy.chronology import KERNEL
from planning.cases import Case
from planning.cases.parcel import Parcel
from planning.jobs.executor import STOP_ASKED, WorkerExecutor
from planning.pareto.archive import Point
from planning.results.simulation import Simulation
from planning.runtime import compiled
from planning.runtime.caches import LruCache
from planning.runtime.clocks import Within
from planning.runtime.workers import WorkerLost
from planning.studies import schema_named, study_named
from planning.studies.base import simulating

SETTLING = 0.5  # seconds for which a plan must stay on the screen, since a slider passes over many
FIRST_STRETCH, LONGEST_STRETCH = 0.3, 4.0  # seconds of work between two showings of the figures
MOST_FIRM = 10  # units whose firm capacity is worked out

_RUNS: "LruCache[SimulationRun]" = LruCache(16)
#: Runs take turns. One uses every core already, and each that ran beside it would need a worker's memory.
_TURN = threading.Lock()


def run_of(case: Case, point: Point) -> "SimulationRun":
    """Everyone with the same plan shares it."""
    plan = hashlib.sha256(pickle.dumps(point.plan)).digest()
    key = (case.front_key, plan, case.settings["samples"], case.settings["time_limit"])
    return _RUNS.remember(key, lambda: SimulationRun(case.plain, point))


class SimulationRun:
    """`simulation` is the newest that is known."""

    def __init__(self, case: Case, point: Point) -> None:
        self.simulation: Simulation | None = None
        self.failure: Exception | None = None
        self._case = case
        self._point = point

    @property
    def seconds_left(self) -> float:
        return self._case.settings["time_limit"] - (self.simulation.seconds if self.simulation else 0.0)

    @property
    def firm_to_come(self) -> list[str]:
        found = self.simulation
        return list(found.outline.with_firm_capacity[len(found.firm) : MOST_FIRM]) if found and found.outline else []

    @property
    def is_precise(self) -> bool:
        found = self.simulation
        return bool(found and found.tally and found.tally.is_enough(self._case.settings["samples"]))

    @property
    def is_over(self) -> bool:
        return bool(self.failure) or self.seconds_left <= 0 or (self.is_precise and not self.firm_to_come)

    def stretches(self, stopped: Callable[[], bool]) -> Iterator[Simulation | None]:
        """Goes on from what is known, and gives the figures before each stretch."""
        yield self.simulation
        time.sleep(SETTLING)
        if stopped():
            return
        compiled.fill_cache(KERNEL)  # in a process of its own, which a change of plan does not end
        parcel = Parcel.of(self._case)
        try:
            with WorkerExecutor(1) as executor, suppress(CancelledError):
                while not (stopped() or self.is_over):
                    yield self.simulation
                    with _TURN:
                        if not (stopped() or self.is_over):
                            self._go_on(executor, parcel, stopped)
        except WorkerLost as failure:
            self.failure = failure
        except Exception as failure:  # the page that watches says so, and the log has the cause
            self.failure = failure
            logging.getLogger(__name__).exception("A simulation failed.")

    def _go_on(self, executor: WorkerExecutor, parcel: Parcel, stopped: Callable[[], bool]) -> None:
        seconds = self.seconds_left
        if not self.is_precise:
            spent = self.simulation.seconds if self.simulation else 0.0
            seconds = min(seconds, LONGEST_STRETCH, max(FIRST_STRETCH, spent))
        piece = executor.submit(_stretch, parcel, self._point, self.simulation, seconds, self.is_precise)
        while not wait([piece], 0.05).done:
            if stopped():
                executor.shutdown(cancel_futures=True)
        self.simulation = piece.result()


class _UntilStop:
    def stopped(self) -> bool:
        return STOP_ASKED.get()()

    def seconds_left(self) -> float:
        return math.inf


def _stretch(parcel: Parcel, point: Point, so_far: Simulation | None, seconds: float, firm: bool) -> Simulation:
    """In a worker."""
    case = parcel.opened(schema_named(parcel.study))
    simulator = study_named(case.study).simulator
    assert simulator
    if firm and so_far:
        return simulating.with_firm_capacity(simulator, case, point, Within(_UntilStop(), seconds), so_far, most=1)
    return simulating.go_on(simulator, case, point, _UntilStop(), seconds, so_far)
