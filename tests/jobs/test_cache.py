"""Fronts on disk: what a restarted dashboard is given, and what it is not."""

import threading
from dataclasses import replace

import pytest

import planning
from planning.api import front_of, whole_front
from planning.dashboard.server import background
from planning.jobs import cache
from planning.pareto.boxes import is_complete
from planning.pareto.turns import pending
from planning.runtime.caches import forget_everything
from planning.studies import study_named
from planning.studies.base.answers import result_of
from planning.studies.reliability.elcc import elcc_mw, joint_elcc_mw

CASE = planning.load_case("kim-21")


def mapped(case=CASE):
    planning.trade_off(case)
    cache.save(front := front_of(case))
    return front


def after_restart(case=CASE):
    forget_everything()
    cache.recall(front := front_of(case))
    return front


def test_a_mapped_front_comes_back_finished():
    before, after = mapped(), after_restart()
    assert after is not before and is_complete(after.archive) and not pending(after, whole_front(CASE), 60)
    assert [point.plan for point in after.archive.points] == [point.plan for point in before.archive.points]


def test_a_front_that_ran_out_of_time_is_searched_again_only_with_more():
    front = front_of(CASE)
    planning.solve(CASE.updated({"objective": "cost"}))
    front.spent[whole_front(CASE).identity] = 60
    cache.save(front)
    after = after_restart()
    assert not pending(after, whole_front(CASE), 60) and pending(after, whole_front(CASE), 61)


def test_another_case_or_other_code_finds_nothing(monkeypatch):
    mapped()
    assert not after_restart(CASE.updated({"load_growth_pct": 1})).archive.points
    monkeypatch.setattr(cache, "_code", lambda: b"another release")
    assert not after_restart().archive.points


@pytest.mark.parametrize("damage", [lambda b: b[: len(b) // 2], lambda b: b"", lambda b: b[:-9] + b"x" + b[-8:]])
def test_a_damaged_entry_is_dropped(damage):
    mapped()
    (entry,) = cache.folder().iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert not after_restart().archive.points and not entry.exists()


@pytest.mark.parametrize("plan_from", [lambda points: (0,) * len(points[0].plan), lambda points: points[1].plan])
def test_plans_are_checked_again(plan_from):
    planning.trade_off(CASE)
    front = front_of(CASE)
    first, *rest = points = front.archive.points
    front.change(lambda archive: {"points": (replace(first, plan=plan_from(points)), *rest)})
    cache.save(front)
    assert not after_restart().archive.points


def test_the_api_never_reads_it():
    mapped()
    forget_everything()
    assert planning.solve(CASE).seconds > 0


def test_it_is_bounded(monkeypatch):
    mapped()
    (entry,) = cache.folder().iterdir()
    monkeypatch.setattr(cache, "MOST_BYTES", entry.stat().st_size * 1.5)
    mapped(newer := CASE.updated({"seed": 1}))
    assert not entry.exists() and after_restart(newer).archive.points


@pytest.mark.long
def test_an_idle_server_works_out_the_report_too(monkeypatch):
    monkeypatch.setattr(background, "QUIET", 0)
    case = planning.load_case("island-2030-risk").updated({"method": "levelise", "time_limit": 120})
    background._map_case(case)
    monkeypatch.setattr("planning.adequacy.weekly_loads.net_load", None)
    result = result_of(study_named("reliability"), case, front_of(case), 0)
    assert result.metrics["shaping_elcc_mw"] > 0


def test_a_report_prepared_before_any_plan_shapes_no_load_again(monkeypatch):
    case = planning.load_case("island-2030-risk").updated({"method": "levelise", "time_limit": 120})
    background.prepare_report(case)
    for thread in threading.enumerate():
        if thread.name == "report":
            thread.join()
    assert not front_of(case).archive.points
    monkeypatch.setattr("planning.adequacy.weekly_loads.net_load", None)
    assert joint_elcc_mw(case) > 0 and elcc_mw(case).min() > 0


def test_an_idle_server_maps_the_opening_cases(monkeypatch):
    monkeypatch.setattr(background, "NAMES", ("expansion", "cogeneration"))
    monkeypatch.setattr(background.remote, "warm_up", lambda: None)
    monkeypatch.setattr(background.compiled, "HEAD_START", 0)
    monkeypatch.setattr(background, "QUIET", 0)
    background._get_ahead()
    assert is_complete(front_of(CASE).archive) and len(front_of(planning.load_case("lee-8")).archive.points) > 10
