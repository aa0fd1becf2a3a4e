"""Several cases solved in the background, side by side, for a sweep or a table."""

import threading
import time
from collections.abc import Sequence
from functools import partial

import streamlit as st

from planning.cases import Case
from planning.dashboard.components.actions import action
from planning.dashboard.components.display import is_poll, progress_row
from planning.dashboard.frame import SCHEDULER, session_id
from planning.dashboard.server import access
from planning.dashboard.study.solving import PATIENCE, POLL, Job
from planning.jobs import cache
from planning.jobs.executor import WorkerExecutor
from planning.jobs.solves import solve_each
from planning.pareto.engine import Workload
from planning.results.result import Result
from planning.runtime import workers

SECONDS_EACH = 6.0


def solve_all(
    cases: Sequence[Case], key: str, stoppable: bool = True, most: float = SECONDS_EACH
) -> list[Result | None]:
    """The results so far, in at `most` so many seconds each. A guest starts no solve, and gets those known already."""
    jobs = [Job.alone(case.updated({"time_limit": min(most, case.settings["time_limit"])}), key) for case in cases]
    return [job.result() if finished else None for job, finished in zip(jobs, finish(jobs, key, stoppable))]


def finish(jobs: Sequence[Job], key: str, stoppable: bool) -> list[bool]:
    """Which jobs are done. Only for the owner is any work started."""
    return work_through(jobs, key, stoppable) if access.is_owner() else [not job.open_aim() for job in jobs]


def work_through(jobs: Sequence[Job], key: str, stoppable: bool) -> list[bool]:
    """Which jobs are done. Until all are, this shows progress, and redraws the page as each one ends."""
    stopped = _is_stopped(jobs, key)
    deadline = time.monotonic() + PATIENCE
    while not stopped and _keep_solving(jobs, key) and time.monotonic() < deadline:
        time.sleep(0.01)
    done = [not job.open_aim() for job in jobs]
    if all(done):
        return done
    if stopped:
        jobs[0].release()
        action("Continue", partial(st.session_state.pop, f"{key}_stopped", None), f"{key}_continue")
    else:
        _poll(jobs, done.count(False), key, stoppable)
    return done


class _Batch(threading.Thread):
    """Solves jobs on every core, until it is replaced, or its page stops watching."""

    def __init__(self, jobs: Sequence[Job], identity: object, watcher: str) -> None:
        super().__init__(name="batch", daemon=True)
        self.identity = identity
        self.replaced = False
        self.failure: Exception | None = None
        self._watcher = watcher
        self._wanted = [(job.front, aim) for job in jobs for aim in job.aims]

    def run(self) -> None:
        try:
            engines = [front.engine for front, _ in self._wanted]
            light = all(engine.workload is Workload.LIGHT and not engine.kernels for engine in engines)
            with WorkerExecutor(light=light) as executor:
                for index in solve_each(executor, self._wanted, workers.count(), stopped=self._unwanted):
                    cache.save(self._wanted[index][0])
        except Exception as failure:
            self.failure = failure

    def _unwanted(self) -> bool:
        return self.replaced or not SCHEDULER.is_watching(self._watcher)


def _keep_solving(jobs: Sequence[Job], key: str) -> bool:
    """Start the work, or give it a sign of life. False if none is left."""
    left = [job for job in jobs if job.open_aim()]
    batch: _Batch | None = st.session_state.get(f"{key}_batch")
    if batch and (batch.failure or batch.identity != _identity(jobs)):
        batch.replaced = True
        del st.session_state[f"{key}_batch"]
        if batch.failure:
            raise batch.failure
        batch = None
    if not left:
        return False
    if left[0].guest:
        left[0].watch()  # through the scheduler, where all guests share one search, which gives way to the owner's
        return True
    # A request with no aims starts nothing. It ends when the page is left, and holds off the server's idle work.
    watcher = session_id() + left[0].purpose
    SCHEDULER.watch(watcher, left[0].front, (), 0.0)
    if batch is None or not batch.is_alive():
        batch = st.session_state[f"{key}_batch"] = _Batch(left, _identity(jobs), watcher)
        batch.start()
    return True


def _identity(jobs: Sequence[Job]) -> tuple[str, ...]:
    return tuple(job.case.key for job in jobs)


def _is_stopped(jobs: Sequence[Job], key: str) -> bool:
    return st.session_state.get(f"{key}_stopped") == _identity(jobs)


@st.fragment(run_every=POLL)
def _poll(jobs: Sequence[Job], waiting: int, key: str, stoppable: bool) -> None:
    left = sum(job.open_aim() is not None for job in jobs)
    if is_poll(key, jobs) and (left != waiting or _is_stopped(jobs, key)):
        st.rerun()
    _keep_solving(jobs, key)
    stop = partial(st.session_state.__setitem__, f"{key}_stopped", _identity(jobs)) if stoppable else None
    done = len(jobs) - left
    limit = max(job.case.settings["time_limit"] for job in jobs)
    progress_row(done / len(jobs), f"{done} of {len(jobs)} solved, in at most {limit:g} s each", key, stop)
