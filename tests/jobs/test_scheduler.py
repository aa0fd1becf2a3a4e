"""The scheduler, with an engine that works until it is told to stop or to finish."""

import threading
import time

import pytest

import planning
from planning.api import front_of, whole_front
from planning.jobs import remote
from planning.jobs.scheduler import ROOM, Scheduler
from planning.pareto.archive import BrokenPlan
from planning.pareto.boxes import is_complete
from planning.pareto.context import Outcome
from planning.pareto.engine import Engine
from planning.pareto.front import Front
from planning.pareto.subproblems import Resolution
from planning.pareto.turns import solve_here
from planning.studies.maintenance.check import judge

CASE = planning.load_case("choi-16")
AIMS = (whole_front(CASE),)


class Endless(Engine):
    resolution = Resolution((1, 1))

    def __init__(self, case):
        self.running, self.calls = threading.Event(), 0

    def best(self, context):
        self.calls += 1
        self.running.set()
        while not context.stopped():
            time.sleep(0.005)
        self.running.clear()
        return Outcome.UNFINISHED


def always(front):
    return True


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def test_many_watchers_share_one_solve_which_ends_with_the_last():
    scheduler, front = Scheduler(stays_here=always), Front(CASE, Endless, judge)
    for watcher in range(30):
        scheduler.watch(str(watcher), front, AIMS, 600)
    assert front.engine.running.wait(20)
    for watcher in range(29):
        scheduler.release(str(watcher))
    time.sleep(0.1)
    assert front.engine.running.is_set() and front.engine.calls == 1
    scheduler.release("29")
    assert eventually(lambda: not front.engine.running.is_set())


def test_a_long_solve_makes_way_when_every_place_is_taken(monkeypatch):
    monkeypatch.setattr("planning.jobs.scheduler.THREADS", 1)
    scheduler, slow, quick = Scheduler(stays_here=always), Front(CASE, Endless, judge), front_of(CASE)
    scheduler.watch("slow", slow, AIMS, 600)
    assert slow.engine.running.wait(20)
    scheduler.watch("quick", quick, AIMS, 600)
    assert eventually(lambda: is_complete(quick.archive))
    scheduler.release("slow")


def test_a_plan_that_fails_the_checker_is_a_failure_and_not_a_result():
    class Wrong(Engine):
        resolution = Resolution((1, 1))

        def best(self, context):
            context.offer((1,) * 16)

    front = Front(CASE, Wrong, judge)
    request = Scheduler(stays_here=always).watch("one", front, AIMS, 5)
    assert eventually(lambda: isinstance(request.failure, BrokenPlan))
    assert not front.archive.points


def test_once_the_front_is_built_other_goals_are_a_look_up(monkeypatch):
    planning.trade_off(CASE)
    monkeypatch.setattr(front_of(CASE).engine, "best", lambda context: pytest.fail("solved again"))
    assert planning.solve(CASE.updated({"cost.aspiration": 290})).metrics["cost"] == 290


def test_a_front_must_queue_only_while_other_fronts_fill_the_workers(monkeypatch):
    monkeypatch.setattr(remote, "solve_on_worker", lambda front, turn, ends, *_: solve_here(front, turn, ends))
    first, second, small = (Front(CASE, Endless, judge) for _ in range(3))
    scheduler = Scheduler(1, stays_here=lambda front: front is small)
    assert not scheduler.must_queue(second)
    scheduler.watch("one", first, AIMS, 600)
    assert [scheduler.must_queue(front) for front in (first, second, small)] == [False, True, False]
    scheduler.release("one")
    assert eventually(lambda: not scheduler.must_queue(second))


def test_in_a_room_a_front_must_queue_even_for_a_free_worker():
    front, small = (Front(CASE, Endless, judge) for _ in range(2))
    scheduler = Scheduler(1, stays_here=lambda asked: asked is small)
    for watcher in range(ROOM):
        assert not scheduler.must_queue(front)
        scheduler.watch(str(watcher), small, (), 600)
    assert scheduler.must_queue(front) and not scheduler.must_queue(small)
