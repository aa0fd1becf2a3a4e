import random

import pytest

import planning
from planning.api import front_of
from planning.pareto.turns import advance
from planning.studies import NAMES, study_named
from planning.workspace.workshop import rooms
from planning.workspace.workshop.candidates import candidates_aim
from planning.workspace.workshop.outcomes import outcome
from tests.maintenance.test_answers import every_plan, random_fleet
from tests.support import efficient, random_goals, score


def room_on(case):
    code, front = rooms.open_room("Test", case), front_of(case)
    while advance(front, candidates_aim(case), 120, lambda: False):
        pass
    rooms.set_candidates(code, front.archive)
    return code


def result_of(code):
    room = rooms.load(code)
    return outcome(room.candidates, room.now)


@pytest.mark.parametrize("seed", range(10))
def test_the_group_plan_equals_enumeration(seed):
    rng, plans = random.Random(seed), []
    while len(efficient(plans)) < 2:
        case = random_fleet(rng)
        plans = [(plan["cost"], plan["min_reserve_mw"]) for plan in every_plan(case)]
    code, people = room_on(case), [random_goals(rng, efficient(plans)) for _ in range(3)]
    for index, goals in enumerate(people):
        changes = {
            f"{name}.{part}": value for name, goal in zip(("cost", "reserve"), goals) for part, value in goal.items()
        }
        rooms.set_goals(code, rooms.enter(code, f"P{index}"), changes)
    least = [
        min(min(score(c, cost - c["aspiration"]), score(r, r["aspiration"] - mw)) for c, r in people)
        for cost, mw in plans
    ]
    assert result_of(code).least == pytest.approx(max(least))


def test_a_room_on_a_curve_comes_close_to_the_exact_compromise():
    code = room_on(planning.load_case("lee-8"))
    rooms.enter(code, "One")
    assert 0.56 < result_of(code).least <= 0.576422


def test_keys_locks_and_removal():
    code, other = (room_on(planning.load_case("choi-16")) for _ in range(2))
    key = rooms.join(code, "Ann")
    person = rooms.person_with(code, key)
    assert (
        person
        and not rooms.person_with(code, key[:-1])
        and not rooms.person_with(other, key)
        and not rooms.person_with(code, "")
    )
    rooms.set_goals(code, person, {"cost.weight": 2})
    rooms.set_goals(code, person, {"cost.tolerance": 50})
    for action, words in (
        (lambda: rooms.join(code, "ANN"), "already called"),
        (lambda: rooms.set_goals(code, person, {"time_limit": 999}), "Only goals"),
        (lambda: rooms.set_goals(code, person, {"cost.tolerance": -1}), "negative"),
        (lambda: rooms.set_goals(other, person, {"cost.tolerance": 1}), "not in this room"),
        (
            lambda: (rooms.set_round(code, 1, locked=True), rooms.set_goals(code, person, {"cost.tolerance": 1})),
            "locked",
        ),
    ):
        with pytest.raises(planning.CaseError, match=words):
            action()
    rooms.next_round(code, 1)
    assert rooms.load(code).now.preferences[0].goals["cost.tolerance"] == 50
    rooms.remove(code, person)
    assert [len(each.preferences) for each in rooms.load(code).rounds] == [1, 0]


@pytest.mark.parametrize("study", NAMES)
def test_every_study_has_links_that_work_and_agrees_with_its_paper_where_it_says_so(study):
    for trial in study_named(study).teaching.things_to_try:
        case = planning.load_case(trial.cases[0])
        if trial.changes:
            assert case.updated(trial.changes) != case
        else:
            assert trial.cases[0] != study_named(study).opens_on
    for row in study_named(study).teaching.published:
        case = planning.load_case(row.case).updated(row.changes)
        if not row.why and not row.then:
            assert row.ours(planning.solve(case)) == pytest.approx(float(row.printed), abs=6e-4), row.what
