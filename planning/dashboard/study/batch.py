"""Several cases solved in the background, side by side, for a sweep or a table."""

import time
from collections.abc import Iterator, Sequence
from functools import partial

from planning.cases import Case
from planning.dashboard.components import background
from planning.dashboard.frame import SCHEDULER, session_id
from planning.dashboard.server import access
from planning.dashboard.study.solving import PATIENCE, Job
from planning.jobs import cache
from planning.jobs.executor import WorkerExecutor
from planning.jobs.scheduler import GUEST
from planning.jobs.solves import LOOK_EVERY, solve_each
from planning.pareto.engine import Workload
from planning.results.result import Result
from planning.runtime import workers
from planning.what_if.runs import Progress, Stopped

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
    if not any(job.open_aim() for job in jobs):
        background.drop(key)
        return [True] * len(jobs)
    steps = partial(_solve_as_guest if jobs[0].guest else _solve, jobs, session_id() + key)
    work = background.Work(key, tuple(job.case.key for job in jobs), steps, PATIENCE, stoppable=stoppable)
    run = background.kept_going(work)
    if run.failure:
        background.drop(key)
        raise run.failure
    done = [not job.open_aim() for job in jobs]
    if run.stopped and not run.is_alive():
        background.offer_to_continue(work, "Stopped. What has been solved is kept.")
    elif not all(done):
        background.follow(run)
    return done


def _step(jobs: Sequence[Job]) -> tuple[int, Progress]:
    solved = sum(not job.open_aim() for job in jobs)
    limit = max(job.case.settings["time_limit"] for job in jobs)
    return solved, Progress(f"Solved, in at most {limit:g} s each", solved, len(jobs))


def _solve(jobs: Sequence[Job], watcher: str, stopped: Stopped) -> Iterator[tuple[int, Progress]]:
    # A request with no aims starts nothing. It ends when the page is left, and holds off the server's idle work.
    watch = partial(SCHEDULER.watch, watcher, jobs[0].front, (), 0.0)

    def unwanted() -> bool:
        if stopped() or not SCHEDULER.is_watching(watcher):
            return True
        watch()
        return False

    watch()
    yield _step(jobs)
    wanted = [(job.front, aim) for job in jobs if job.open_aim() for aim in job.aims]
    light = all(front.engine.workload is Workload.LIGHT and not front.engine.kernels for front, _ in wanted)
    with WorkerExecutor(light=light) as executor:
        for index in solve_each(executor, wanted, workers.count(), stopped=unwanted):
            cache.save(wanted[index][0])
            yield _step(jobs)


def _solve_as_guest(jobs: Sequence[Job], watcher: str, stopped: Stopped) -> Iterator[tuple[int, Progress]]:
    """Through the scheduler, where all guests share one search, which gives way to the owner's."""
    for job in jobs:
        while job.open_aim() and not stopped():
            if failure := SCHEDULER.watch(watcher, job.front, job.aims, job.case.settings["time_limit"], GUEST).failure:
                raise failure
            yield _step(jobs)
            time.sleep(LOOK_EVERY)
