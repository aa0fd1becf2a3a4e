"""Many runs: the executor alone, and cases solved on it and on another."""

import os
import pickle
import threading
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed, wait

import psutil
import pytest

import planning
from planning import api
from planning.jobs import executor, solves
from planning.jobs.executor import WorkerExecutor
from planning.pareto.engine import Workload
from planning.runtime import workers
from planning.runtime.caches import forget_everything
from planning.studies import study_named
from planning.studies.base.answers import aim_of
from planning.workspace import sweeps
from tests.jobs.test_workers import LONG


@pytest.fixture(autouse=True)
def nothing_left_over():
    forget_everything()
    yield
    workers.end_all()


class Cluster(ThreadPoolExecutor):
    """Everything goes through pickle, as it would to another computer. Two pieces must run together."""

    def __init__(self):
        super().__init__(2)
        self.together = threading.Barrier(2, timeout=30)

    def submit(self, *piece):
        def run(sent):
            function, *arguments = pickle.loads(sent)
            self.together.wait()
            return pickle.loads(pickle.dumps(function(*arguments)))

        return super().submit(run, pickle.dumps(piece))


def test_results_come_as_they_end_and_stop_ends_the_rest():
    with WorkerExecutor(2) as runs:
        slow = runs.submit(time.sleep, 600)
        quick = runs.submit(pow, 2, exp=5)
        assert next(as_completed([slow, quick])).result() == 32
        with pytest.raises(ZeroDivisionError):
            runs.submit(divmod, 1, 0).result()
        with pytest.raises(workers.WorkerLost):
            runs.submit(os._exit, 1).result()
        assert runs.submit(os.getpid).result() != os.getpid()
        rest = [slow, *(runs.submit(time.sleep, 600) for _ in range(3))]
        runs.shutdown(cancel_futures=True)
    assert not wait(rest, 0).not_done
    for future in rest:
        with pytest.raises(CancelledError):
            future.result()


def frozen_search():
    executor.ENDS_WITHIN.get()(0.1)
    psutil.Process().suspend()


def test_a_frozen_worker_is_ended_by_its_time_limit():
    class Freezing(WorkerExecutor):
        def submit(self, *piece):
            return super().submit(frozen_search)

    case = planning.load_case("choi-16").updated({"objective": "cost"})
    with Freezing() as runs:
        [(_, result)] = sweeps.sweep(case, "min_reserve_pct", [5], 1, runs)
    assert (result.status, result.reason) == ("no_solution", solves.FROZEN) and not workers._alive


def test_light_work_needs_no_worker(monkeypatch):
    monkeypatch.setattr(executor, "HEAD_START", 600)
    with WorkerExecutor(4, light=True) as runs:
        futures = [runs.submit(os.getpid) for _ in range(20)]
    assert {future.result() for future in futures} == {os.getpid()}


@pytest.mark.parametrize(("key", "values"), [("min_reserve_pct", [0, 25, 27, 50]), ("cost.aspiration", [150, 290])])
def test_a_sweep_on_another_executor_gives_what_each_case_gives_alone(key, values):
    goals = {"cost.aspiration": 150, "cost.tolerance": 220, "reserve.aspiration": 320, "reserve.tolerance": 120}
    case = planning.load_case("choi-16").updated(goals)
    with Cluster() as cluster:
        swept = sweeps.sweep(case, key, values, 2, cluster)
    assert [value for value, _ in swept] == values
    for value, result in swept:
        forget_everything()
        alone = planning.solve(case.updated({key: value}))
        assert (result.status, result.reason) == (alone.status, alone.reason)
        for metric in ("cost", "min_reserve_mw", "satisfaction"):  # several plans tie on these
            assert result.metrics.get(metric) == alone.metrics.get(metric)


def test_a_search_whose_workers_keep_dying_is_given_up_and_says_so():
    class Fatal(WorkerExecutor):
        def submit(self, *piece):
            return super().submit(os._exit, 1)

    case = planning.load_case("choi-16").updated({"objective": "cost"})
    with Fatal() as runs:
        [(_, result)] = sweeps.sweep(case, "min_reserve_pct", [5], 1, runs)
    assert result.status == "no_solution" and "Workers keep ending" in result.reason


def test_a_solver_that_outlasts_the_limit_is_left_behind_and_its_plans_are_kept(monkeypatch):
    case = planning.load_case("choi-16").updated({"objective": "cost", "time_limit": 0.2})
    engine, released = type(api.front_of(case).engine), threading.Event()
    best = engine.best
    monkeypatch.setattr(engine, "best", lambda *given: (best(*given), released.wait(60))[0])
    monkeypatch.setattr(engine, "workload", property(lambda _: Workload.HEAVY, lambda *_: None), raising=False)
    with ThreadPoolExecutor(1) as runs:
        [(_, result)] = sweeps.sweep(case, "min_reserve_pct", [0], 1, runs)
    assert any(thread.name.startswith("ThreadPoolExecutor") for thread in threading.enumerate())
    released.set()
    assert result.metrics["cost"] == 150


@pytest.mark.long
def test_stop_keeps_the_plans_of_a_running_search():
    front = api.front_of(LONG)
    wanted = [(front, aim_of(study_named(LONG.study), LONG))]
    with WorkerExecutor(1) as runs:

        def well_under_way():
            return any(sum(psutil.Process(w.process.pid).cpu_times()[:2]) > 6 for w in workers._alive)

        assert not list(solves.solve_each(runs, wanted, 1, stopped=well_under_way))
    assert front.archive.points
