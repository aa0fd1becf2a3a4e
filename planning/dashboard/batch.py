"""Several cases solved in the background, one after another, for a sweep or a table."""

import time
from collections.abc import Sequence
from functools import partial

import streamlit as st

from planning.cases import Case
from planning.dashboard.parts import is_poll, progress_row
from planning.dashboard.solving import PATIENCE, POLL, Job
from planning.study.result import Result

SECONDS_EACH = 6.0


def solve_all(cases: Sequence[Case], key: str, stoppable: bool = True) -> list[Result | None]:
    """The results so far. Until all are in, this shows progress, and redraws the page as each one comes."""
    jobs = [
        Job.alone(case.updated({"time_limit": min(SECONDS_EACH, case.settings["time_limit"])}), key) for case in cases
    ]
    identity = tuple(case.key for case in cases)
    stopped = st.session_state.get(f"{key}_stopped") == identity
    deadline = time.monotonic() + PATIENCE
    while not stopped and (job := _next(jobs)) and time.monotonic() < deadline:
        job.watch()
        time.sleep(0.005)
    results = [None if job.open_aim() else job.result() for job in jobs]
    if stopped:
        jobs[0].release()
        st.button("Continue", f"{key}_continue", on_click=st.session_state.pop, args=(f"{key}_stopped",))
    elif None in results:
        _poll(jobs, results.count(None), key, identity if stoppable else None)
    return results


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
    done = len(jobs) - left
    progress_row(done / len(jobs), f"{done} of {len(jobs)} solved, in at most {SECONDS_EACH:g} s each", key, stop)
