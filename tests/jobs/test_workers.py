"""Real worker processes, which are frozen, killed and starved of memory while they solve."""

import os
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import planning
from planning import api
from planning.jobs import remote
from planning.jobs.scheduler import ROOM, Scheduler
from planning.runtime import compiled, workers
from planning.runtime.caches import forget_everything
from tests.jobs.test_scheduler import eventually

# No machine proves this in the time that a test waits, and its first plan comes at once.
LONG = planning.load_case("ieee-24").updated({"objective": "cost", "security": "n-1", "time_limit": 90})


@pytest.fixture(autouse=True)
def no_workers_before_or_after():
    compiled.load("planning.studies.expansion.solve.kernel")  # so that no test waits for a worker to compile it
    workers.end_all()
    yield
    workers.end_all()


def running_workers():
    return [psutil.Process(worker.process.pid) for worker in workers._alive]


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def solve_while(case, mischief):
    """`mischief` is given the worker, once there is a plan. Returns the result, and that plan."""
    front = api.front_of(case)
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(planning.solve, case)
        assert eventually(lambda: front.archive.points)
        first = front.archive.points[0]
        mischief(*running_workers())
        return solving.result(), first


def leave_only(seconds, case):
    """Start the time limit's last seconds now, however long the first plan took."""
    (turn,) = api.front_of(case).running
    front = api.front_of(case)
    charged = front.spent.get(turn.aim, 0.0)  # for a slow start; `spent_on` counts it too
    front.spent[turn.aim] = charged + case.settings["time_limit"] - seconds - front.spent_on(turn.aim)
    object.__setattr__(turn, "deadline", time.monotonic() + seconds)
    return turn.deadline


def test_a_worker_that_ignores_the_clock_is_killed_within_two_seconds_and_its_plan_kept():
    seen = {}

    def freeze(worker):
        worker.suspend()
        seen.update(worker=worker, deadline=leave_only(0.2, LONG))

    result, first = solve_while(LONG, freeze)
    assert time.monotonic() < seen["deadline"] + 2
    assert result.status == "feasible" and result.metrics["cost"] <= first.metrics["cost"]
    assert gone(seen["worker"])


@pytest.mark.parametrize(("frozen", "seconds_old"), [(False, 0), (False, 4), (True, 0)])
def test_stop_frees_the_cores_within_a_second(frozen, seconds_old):
    """A new worker is loading its compiled search as well, and an older one is in mid-search."""
    scheduler, front = Scheduler(2), api.front_of(LONG)
    scheduler.watch("page", front, (api.whole_front(LONG),), 600)
    assert eventually(lambda: len(front.running) == 2)
    for worker in running_workers():
        while worker.is_running() and not gone(worker) and worker.cpu_times().user < seconds_old:
            time.sleep(0.1)
    assert eventually(lambda: len(front.running) == 2)
    for worker in running_workers() if frozen else ():
        worker.suspend()
    scheduler.release("page")
    time.sleep(1)
    assert not front.running and front.archive.points
    assert all(worker.cpu_percent(0.1) < 20 for worker in running_workers())


def test_a_killed_worker_is_replaced_and_costs_no_plan():
    def kill(worker):
        worker.kill()
        assert eventually(lambda: any(other.pid != worker.pid for other in running_workers()))
        leave_only(0.2, LONG)

    result, first = solve_while(LONG, kill)
    assert result.metrics["cost"] <= first.metrics["cost"]
    assert any("a worker ended unexpectedly" in note for note in result.notes)


def test_a_worker_over_its_memory_cap_is_stopped_and_costs_no_plan(monkeypatch):
    result, first = solve_while(LONG, lambda worker: monkeypatch.setenv("GRIDPLAN_WORKER_MB", "10"))
    assert result.status == "feasible" and result.metrics["cost"] <= first.metrics["cost"]
    assert any("more than its 10 MB of memory" in note for note in result.notes)
    assert not running_workers()


def test_with_no_plan_yet_the_reason_is_memory_and_not_time(monkeypatch):
    monkeypatch.setenv("GRIDPLAN_WORKER_MB", "1")
    result = planning.solve(LONG)
    assert result.status == "no_solution" and "memory" in result.reason and "time limit" not in result.reason


def test_a_front_whose_time_went_on_a_crash_names_the_crash(monkeypatch):
    starts = iter(["pass", "pass"])  # the worker that is prepared, and then the first turn's; the next one hangs
    popen = subprocess.Popen

    def start(command, **options):
        return popen([*command[:2], next(starts, "import time; time.sleep(60)")], **options)

    monkeypatch.setattr(subprocess, "Popen", start)
    found = planning.trade_off(LONG.updated({"time_limit": 3}))
    assert not found.points and "ended unexpectedly" in found.reason and "time limit" not in found.reason


def test_a_worker_that_never_starts_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(workers, "_START", "import time; time.sleep(600)")
    monkeypatch.setattr(remote, "LONGEST_START", 0.2)
    found = planning.trade_off(LONG.updated({"time_limit": 0.2}))
    assert "did not finish starting" in found.reason and not running_workers()


def test_nor_is_a_compiler_that_never_ends(monkeypatch):
    monkeypatch.setattr(workers, "_START", "import time; time.sleep(600)")
    monkeypatch.setattr(compiled, "LONGEST_COMPILE", 0.2)
    monkeypatch.setattr(compiled, "_filled", set())
    compiled.fill_cache("planning.studies.expansion.never_compiled")
    assert not running_workers()


@pytest.mark.parametrize("descriptor", [0, 1])
def test_libraries_in_a_worker_find_the_null_device_and_not_its_pipes(descriptor):
    # `eval` stands for a function of the worker's line, since a worker cannot import this file.
    seen = type(
        "Probe", (), {"__reduce__": lambda self: (eval, (f"lambda line: __import__('os').fstat({descriptor})",))}
    )
    with workers.borrowed() as worker, open(os.devnull, "rb") as nothing:
        there, null = worker.call(seen()), os.fstat(nothing.fileno())
    assert stat.S_ISCHR(there.st_mode) and os.path.samestat(there, null)


def test_killing_the_command_leaves_no_process_behind():
    command = [sys.executable, "-m", "planning", "front", "ieee-24", "--set", "time_limit=600"]
    parent = psutil.Popen(command)
    try:
        assert eventually(lambda: any(sum(child.cpu_times()[:2]) > 1 for child in parent.children()))
        children = parent.children(recursive=True)
    finally:
        parent.kill()
    parent.wait()
    assert eventually(lambda: all(map(gone, children)))


def test_a_script_needs_no_main_guard(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import planning, psutil\n"
        "print('once')\n"
        "planning.solve(planning.load_case('choi-16'))\n"
        "print(len(psutil.Process().children()))\n"
        "case = planning.load_case('ieee-24').updated({'time_limit': 2})\n"
        "print(planning.solve(case).status, bool(psutil.Process().children()))\n"
    )
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True, cwd=tmp_path)
    assert printed.stdout.split() == ["once", "0", "feasible", "True"]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("kim-21", {}),
        ("kim-21", {"method": "cutset"}),
        ("choi-16", {}),
        ("lee-8", {}),
        ("choi-16", {"min_reserve_pct": 60}),
    ],
)
def test_workers_give_the_answer_that_one_process_gives(name, changes):
    case = planning.load_case(name).updated(changes)
    here, front = planning.solve(case), planning.trade_off(case)
    forget_everything()
    there = api.solve_with(case, 2)
    assert (there.status, there.reason) == (here.status, here.reason)
    assert there.metrics.get("satisfaction") == pytest.approx(here.metrics.get("satisfaction"))
    assert there.charts().keys() == here.charts().keys()
    Scheduler(2).finish(api.front_of(case), api.whole_front(case), 600)
    costs = [point.metrics["cost"] for point in api.front_of(case).archive.points]
    expected = [point["cost"] for point in front.points]
    if api.front_of(case).resolution.continuous:  # a curve is sampled, and only its ends are always among the samples
        costs, expected = [costs[0], costs[-1]], [expected[0], expected[-1]]
    assert costs == pytest.approx(expected)


@pytest.mark.skipif(not hasattr(os, "SCHED_IDLE"), reason="Linux only")
@pytest.mark.parametrize("server, watchers, idle", [(True, ROOM, True), (True, 2, False), (False, ROOM, False)])
def test_workers_give_way_only_to_a_room_on_a_server(monkeypatch, server, watchers, idle):
    monkeypatch.setattr(workers, "_nice", workers.NICE_BESIDE_PAGES if server else workers.NICE)
    monkeypatch.setattr("planning.jobs.scheduler.LATELY", 600)
    scheduler, front = Scheduler(1), api.front_of(LONG)
    for number in range(watchers):
        scheduler.watch(f"guest {number}", front, (api.whole_front(LONG),), 90)
        assert eventually(running_workers)
    policies = {os.sched_getscheduler(process.pid) for process in running_workers()}
    scheduler.release("guest", others=True)
    assert policies == {os.SCHED_IDLE if idle else os.sched_getscheduler(0)}
    assert eventually(lambda: not front.running)


def test_a_small_solve_loads_neither_the_compiler_nor_what_workers_need():
    script = "import sys, planning; planning.solve(planning.load_case('choi-16')); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "highspy" in loaded and not {"numba", "filelock", "psutil"} & set(loaded)
