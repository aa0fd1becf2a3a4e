"""Several cases solved in the background, one after another, for a sweep or a table."""

import time
from collections.abc import Sequence
from functools import partial

import streamlit as st

from planning.cases import Case
from planning.dashboard.components.display import is_poll, progress_row
from planning.dashboard.server import access
from planning.dashboard.study.solving import PATIENCE, POLL, Job
from planning.results.result import Result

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
    identity = tuple(job.case.key for job in jobs)
    stopped = st.session_state.get(f"{key}_stopped") == identity
    deadline = time.monotonic() + PATIENCE
    while not stopped and (job := _next(jobs)) and time.monotonic() < deadline:
        job.watch()
        time.sleep(0.005)
    done = [not job.open_aim() for job in jobs]
    if stopped:
        jobs[0].release()
        st.button("Continue", f"{key}_continue", on_click=st.session_state.pop, args=(f"{key}_stopped",))
    elif not all(done):
        _poll(jobs, done.count(False), key, identity if stoppable else None)
    return done


def _next(jobs: Sequence[Job]) -> Job | None:
    return next((job for job in jobs if job.open_aim()), None)


@st.fragment(run_every=POLL)
def _poll(jobs: Sequence[Job], waiting: int, key: str, identity: tuple[str, ...] | None) -> None:
    job, left = _next(jobs), sum(job.open_aim() is not None for job in jobs)
    if is_poll(key, jobs) and (left != waiting or (identity and st.session_state.get(f"{key}_stopped") == identity)):
        st.rerun()
    if job:
        job.watch()
    stop = partial(st.session_state.__setitem__, f"{key}_stopped", identity) if identity else None
    done, limit = len(jobs) - left, max(job.case.settings["time_limit"] for job in jobs)
    progress_row(done / len(jobs), f"{done} of {len(jobs)} solved, in at most {limit:g} s each", key, stop)
