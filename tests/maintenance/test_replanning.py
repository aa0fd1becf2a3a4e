"""Re-planning from a plan in force, under two or three goals."""

import os
import random
from pathlib import Path

import numpy as np
import pytest

import planning
from planning.files.folder import case_files
from planning.pareto import boxes
from planning.runtime.caches import forget_everything
from planning.studies.maintenance import engine
from tests.maintenance.replanning_oracle import every_plan, figures, random_case
from tests.support import loads, make_case, score, validated_charts

SAMPLES = Path(__file__).parents[1] / "samples"
THREE, OVERRUN = (planning.load_case(SAMPLES / name) for name in ("replan-three-goals", "replan-overrun"))
CHOICES = ("cost+reserve", "cost+moves", "reserve+moves", "cost+reserve+moves")
METRICS, SIGNS = {"cost": "cost", "reserve": "min_reserve_mw", "moves": "moves"}, {"cost": 1, "reserve": -1, "moves": 1}


def starts(result):
    return list(result.tables["schedule"]["start"])


SEEDS, SLOW_SEED = range(int(os.environ.get("GRIDPLAN_SEEDS", 24))), 12


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.long] * (seed == SLOW_SEED)) for seed in SEEDS])
def test_random_fleets_equal_enumeration_under_every_choice_of_goals(seed, monkeypatch):
    rng = random.Random(f"replan{seed}")
    if seed % 6 == 0:
        monkeypatch.setattr(engine, "SMALL", 0)
    case = random_case(rng)
    plans = every_plan(case)
    for choice in CHOICES:
        names = choice.split("+")

        def solved(changes, choice=choice):
            forget_everything()
            return planning.solve(case.updated({"use_goals": choice, **changes}))

        def loss(metrics, names=names):
            return tuple(round(SIGNS[name] * metrics[METRICS[name]], 6) for name in names)

        if not plans:
            result = solved({})
            assert result.status == "infeasible" and result.reason
            continue
        losses = {tuple(round(SIGNS[name] * plan[name], 6) for name in names) for plan in plans}
        front = sorted(a for a in losses if not any(b != a and np.less_equal(b, a).all() for b in losses))
        ends = [min(front, key=lambda each: (each[axis], *each)) for axis in range(len(names))]
        axis = rng.randrange(len(names))
        result = solved({"objective": names[axis]})
        assert (result.status, loss(result.metrics)) == ("optimal", ends[axis])
        for stated in (False, True, True):
            goals = [{"aspiration": min(values), "tolerance": max(values) - min(values)} for values in zip(*ends)]
            for goal in goals * stated:
                span = goal.pop("tolerance") + 1
                goal["aspiration"] = round(goal["aspiration"] + span * rng.uniform(-0.3, 0.6), 2) or 0.5
                linear = {"tolerance": rng.choice([0, 1, 1, 1, 1]) * round(span * rng.uniform(0.3, 2), 2)}
                goal |= rng.choice([linear, {"weight": rng.choice([0, 0.5, 2, 8])}])
            changes = {
                f"{name}.{part}": value * (SIGNS[name] if part == "aspiration" else 1)
                for name, goal in zip(names, goals * stated)
                for part, value in goal.items()
            }
            best = max(min(score(g, value - g["aspiration"]) for g, value in zip(goals, each)) for each in front)
            result = solved(changes)
            assert result.status == "optimal" and loss(result.metrics) in front, (choice, changes)
            assert result.metrics["satisfaction"] == pytest.approx(best, abs=1e-6), (choice, changes)
        again = figures(case, result.view.point.plan)
        assert result.metrics["periods_moved"] == again["periods_moved"]
        forget_everything()
        found = planning.trade_off(case.updated({"use_goals": choice}))
        assert found.complete and [loss(point) for point in found.points] == front


def test_a_limit_between_two_values_of_the_reserve_hides_no_plan():
    """The reserves here are multiples of 20 MW, and the goals point between them."""
    case = planning.load_case("choi-16")
    for aspiration in range(285, 345, 5):
        forget_everything()
        goals = {"reserve.aspiration": aspiration, "reserve.tolerance": 60, "cost.tolerance": 150}
        best = max(min(1 - (c - 150) / 150, 1 - max(0, aspiration - r) / 60) for c, r in ((210, 300), (290, 320)))
        assert planning.solve(case.updated(goals)).metrics["satisfaction"] == pytest.approx(best)


@pytest.mark.parametrize("seed", range(10))
def test_the_boxes_hold_exactly_what_no_plan_beats(seed):
    rng = np.random.default_rng(seed)
    losses = [tuple(map(float, rng.integers(0, 6, 3))) for _ in range(12)]
    corners = boxes._upper_bounds(losses, 3)
    for place in np.ndindex(7, 7, 7):
        assert (place < corners).all(axis=1).any() != any(np.less_equal(loss, place).all() for loss in losses)


def test_three_requests_for_the_same_week():
    front = planning.trade_off(THREE)
    found = [(point["cost"], point["min_reserve_mw"], point["moves"]) for point in front.points]
    assert front.complete and found == [(340, 20, 1), (400, 0, 0), (460, 60, 1), (500, 70, 2)]
    for use_goals, plan, satisfaction in (
        ("cost+reserve+moves", [2, 1, 2], 2 / 7),
        ("moves+reserve", [2, 3, 2], 0.5),
        (None, [2, 3, 2], 0.25),
    ):
        result = planning.solve(THREE.updated({"use_goals": use_goals}))
        assert (starts(result), result.metrics["moves"]) == (plan, 1)
        assert result.metrics["satisfaction"] == pytest.approx(satisfaction)
        assert "trade_off" in validated_charts(result)


def test_an_outage_overruns():
    result = planning.solve(OVERRUN)
    assert (result.status, starts(result)) == ("optimal", [1, 2, 6, 4])
    names = ("moves", "periods_moved", "min_reserve_mw", "cost", "satisfaction")
    assert [result.metrics[name] for name in names] == pytest.approx([1, 3, 60, 9, 0.6])
    days = result.tables["schedule"].set_index("name")[["start_date", "end_date"]]
    assert [*days.loc["A"], *days.loc["C"]] == ["2027-03-01", "2027-03-21", "2027-04-05", "2027-04-11"]
    assert len(planning.trade_off(OVERRUN).points) == 1


def test_the_plan_as_given_lists_its_breaches():
    result = planning.solve(OVERRUN.updated({"method": "given"}))
    assert result.status == "infeasible" and "3 breaches" in result.reason
    assert [result.metrics[name] for name in ("cost", "moves", "min_reserve_mw")] == [6, 0, 10]
    rows = result.tables["breaches"][["rule", "period", "name", "amount"]].to_numpy().tolist()
    assert rows == [["reserve", 3, "", 1], ["limit", 3, "North", 1], ["limit", 3, "coal", 30]]
    assert "gantt" in validated_charts(result)
    sound = planning.solve(THREE.updated({"method": "given"}))
    assert (sound.status, len(sound.tables["breaches"])) == ("feasible", 0) and "satisfaction" not in sound.metrics


@pytest.mark.parametrize("seed", range(40))
def test_a_given_plan_has_breaches_exactly_when_it_is_not_a_plan(seed):
    case = random_case(random.Random(f"given{seed}"))
    units = [unit | {"planned_start": unit["planned_start"] or 3} for unit in case.records("units")]
    case = case.with_tables({"units": units})
    result = planning.solve(case.updated({"method": "given"}))
    assert (result.status == "feasible") == any(plan["moves"] == 0 for plan in every_plan(case))


def test_started_outages_that_break_a_rule_get_a_note_and_no_company():
    units = "name,capacity_mw,duration,earliest_start,latest_end,planned_start; A,80,3,1,4,1; B,20,1,1,4,2"
    result = planning.solve(make_case("maintenance", {"today": 2}, units=units, periods=loads(30, 30, 30, 30)))
    assert (starts(result), result.metrics["min_reserve_mw"]) == ([1, 4], -10)
    assert any("have started break the reserve floor in periods 2 and 3" in note for note in result.notes)


def test_an_outage_moves_no_further_than_it_must():
    units = "name,capacity_mw,duration,earliest_start,latest_end,planned_start; A,50,1,1,9,5; B,50,1,5,5,5"
    case = make_case("maintenance", {"use_goals": "moves+reserve"}, units=units, periods=loads(*[40] * 9))
    assert planning.solve(case).metrics["periods_moved"] == 1


def test_an_exponential_goal_may_ask_for_no_moves():
    goals = {"use_goals": "moves+reserve", "moves.aspiration": 0, "moves.weight": 0.1}
    result = planning.solve(THREE.updated(goals))
    assert (result.metrics["moves"], result.metrics["satisfaction"]) == (1, pytest.approx(6 / 7))
    assert planning.solve(THREE.updated(goals | {"moves.weight": 1})).metrics["satisfaction"] == pytest.approx(
        np.exp(-1)
    )


@pytest.mark.parametrize(
    ("case", "changes", "words"),
    [
        ("choi-16", {"use_goals": "moves+reserve"}, "add the column planned_start"),
        ("choi-16", {"objective": "moves"}, "add the column planned_start"),
        ("choi-16", {"method": "given"}, "needs a planned_start"),
        (THREE, {"use_goals": "cost"}, "two or three"),
        (THREE, {"use_goals": "cost+cost"}, "two or three"),
        (THREE, {"use_goals": "cost+mvoes"}, "Did you mean 'moves'"),
        (OVERRUN, {"objective": "cost"}, "not among the goals in use"),
        (OVERRUN, {"today": 7}, "ends at 6"),
    ],
)
def test_refusals_name_the_cause(case, changes, words):
    with pytest.raises(planning.CaseError, match=words):
        (planning.load_case(case) if isinstance(case, str) else case).updated(changes)


def test_only_a_case_that_uses_the_new_fields_is_written_in_format_2(tmp_path):
    choi = planning.load_case("choi-16")
    written = case_files(choi)
    assert set(written) == {"case.toml", "units.csv", "periods.csv", "groups.csv"} and choi.format == 1
    assert not any(word in b"".join(written.values()) for word in (b"today", b"method", b"planned_start", b"other_mw"))
    assert choi.updated({"today": 2}).format == choi.updated({"moves.tolerance": 2}).format == 2
    for name, content in case_files(OVERRUN).items():
        (tmp_path / name).write_bytes(content)
    assert b"format = 2" in (tmp_path / "case.toml").read_bytes() and planning.load_case(tmp_path) == OVERRUN
