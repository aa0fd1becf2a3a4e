"""Figures that can be solved but hardly be meant are named, with what they force."""

import itertools
from pathlib import Path

import pytest

import planning
from planning.studies import bundled_cases
from planning.studies.reliability.elcc import elcc_mw
from tests.support import make_case

SAMPLES = Path(__file__).parents[1] / "samples"


def warnings(found):
    return [note for note in found.notes if note.startswith("Warning:")]


def with_first(case, table, **changes):
    first, *others = case.records(table)
    return case.with_tables({table: [first | changes, *others]})


@pytest.mark.parametrize(
    ("name", "forced"), [("running-at-zero", "forced to stop in hour 1"), ("start-limit-too-low", "can never start")]
)
def test_a_locked_unit_is_named_and_the_case_still_solves(name, forced):
    result = planning.solve(planning.load_case(SAMPLES / name))
    (warning,) = warnings(result)
    assert result.status == "optimal" and warning.startswith("Warning: 'A' ") and forced in warning


def may_follow(unit, was_on, before, now):
    if was_on and now:
        return before is None or unit.ramp_mw is None or abs(now - before) <= unit.ramp_mw
    if was_on:
        return before is None or unit.shutdown_mw is None or before <= unit.shutdown_mw
    return unit.startup_mw is None or now <= unit.startup_mw


def patterns(unit):
    """Every way to be on and off for three hours that the rules allow at some outputs."""
    allowed = set()
    for output in itertools.product((0, 40, 70, 100), repeat=3):
        on = tuple(mw > 0 for mw in output)
        steps = zip((unit.initial_hours > 0, *on), (unit.initial_mw, *output), output)
        if all(may_follow(unit, *step) for step in steps):
            allowed.add(on)
    return allowed


def test_every_lock_that_enumeration_finds_is_warned_of():
    case = planning.load_case(SAMPLES / "start-limit-too-low")
    options = {
        "initial_hours": (-5, 5),
        "initial_mw": (None, 0, 70, 140),
        "ramp_mw": (None, 0, 30),
        "startup_mw": (None, 30, 40),
        "shutdown_mw": (None, 30, 40),
    }
    for figures in itertools.product(*options.values()):
        changed = with_first(case, "units", **dict(zip(options, figures)))
        unit, said = changed.rows("units")[0], " ".join(warnings(changed))
        allowed, was_on = patterns(unit), unit.initial_hours > 0
        steps = {pair for on in allowed for pair in itertools.pairwise((was_on, *on))}
        locked = not {(True, False), (False, True)} <= steps or not any(on[0] for on in allowed)
        assert not locked or "'A'" in said, figures
        assert ("no plan" in said) == (not allowed), figures
        assert "never start" not in said or (False, True) not in steps, figures
        assert "forced to stop" not in said or not any(on[0] for on in allowed), figures


@pytest.mark.parametrize(
    ("source", "table", "changes", "words"),
    [
        ("chun-10", "units", {"must_run": True, "initial_hours": -1, "min_down": 3}, "no plan"),
        ("chun-10", "units", {"min_mw": 1e6, "max_mw": 1e6}, "never run"),
        ("chun-10", "units", {"initial_hours": -1, "initial_mw": 50}, "taken to be off"),
        ("choi-16", "units", {"duration": 0, "fixed_start": 2}, "never goes out"),
        ("choi-16", "units", {"derate_pct": 0}, "keeps all its capacity"),
        ("garver-6", "branches", {"capacity_mw": 0}, "carry nothing"),
        ("garver-6", "generators", {"capacity_mw": 0, "max_new": 1, "cost": 1}, "produce nothing"),
        (SAMPLES / "unit-that-never-runs", "units", {"duration": 52}, "never runs"),
        (SAMPLES / "unit-that-never-runs", "units", {"last_year": 30}, "never runs"),
        (SAMPLES / "unit-that-never-runs", "units", {"first_week": 9}, "from the start"),
    ],
)
def test_each_study_warns(source, table, changes, words):
    case = with_first(planning.load_case(source), table, **changes)
    assert f"'{case.rows(table)[0].name}'" in warnings(case)[0] and words in warnings(case)[0]


def test_no_bundled_case_contradicts_itself():
    assert [note for name in bundled_cases() for note in warnings(planning.load_case(name))] == []


def test_a_unit_that_never_runs_carries_no_load():
    case = planning.load_case(SAMPLES / "unit-that-never-runs")
    assert elcc_mw(case)[2] == 0 < elcc_mw(case)[0] and "'Broken'" in warnings(case)[0]
    assert elcc_mw(with_first(case, "units", duration=52))[0] == 0


def test_an_efficiency_just_above_1_is_not_taken_for_per_cent():
    case = planning.load_case("sound-week")
    with pytest.raises(planning.CaseError, match=r"between 0 and 1\. More energy cannot come out than goes in\.$"):
        case.updated({"generator_efficiency": 1.07})
    with pytest.raises(planning.CaseError, match=r"write 85% or 0\.85"):
        case.updated({"boiler_efficiency": 85})


def test_a_unit_with_two_like_faults_is_named_once():
    case = make_case(
        "reliability",
        units="name,capacity_mw,forced_outage_rate,cost_per_mwh,duration; A,200,0.1,1,0",
        years="year,peak_mw; 2030,100",
        load="hour,load; 1,1",
        outages="name,year,first_hour,last_hour; A,2028,1,2; A,2029,1,2",
    )
    (note,) = case.notes
    assert note.count("'A'") == 1
