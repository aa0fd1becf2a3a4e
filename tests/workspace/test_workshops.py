"""Running a room. `choi-16` has three efficient plans: cost 150, 210 and 290, with 200, 300 and 320 MW in reserve."""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import pytest

import planning
from planning.api import front_of
from planning.fuzzy.goals import satisfaction
from planning.pareto.archive import Archive
from planning.runtime.caches import forget_everything
from planning.studies.base.workshop import Role, Surprise, Workshop
from planning.text.notes import assumption, warning
from planning.workspace import scenarios, store
from planning.workspace.documents import as_html
from planning.workspace.workshop import group, ready, rooms
from planning.workspace.workshop.outcomes import group_aim, group_result, joint_goals, kept_in_words, own_aims
from tests.support import loads, make_case, random_goals
from tests.workspace.test_rooms import result_of, room_on
from tests.workspace.test_three_goals import THREE

CHOI = planning.load_case("choi-16")


def goals(cost, cost_tolerance, reserve, reserve_tolerance):
    keys = "cost.aspiration", "cost.tolerance", "reserve.aspiration", "reserve.tolerance"
    return dict(zip(keys, (cost, cost_tolerance, reserve, reserve_tolerance)))


FINANCE, OPERATIONS = goals(150, 200, 200, 100), goals(290, 200, 320, 100)  # score 1, 0.7, 0.3 and 0, 0.8, 1
ROLES = Role("Finance", "Spend little.", "", FINANCE), Role("Operations", "Keep reserve.", "", OPERATIONS)
SMALL = Workshop("Outages", "choi-16", {}, "A story.", ROLES, ((5, "Talk."),), ("Why?",))
DOUBTFUL = CHOI.noted([warning("wind", "Warning: wind counts in full."), assumption("rates", "Rates are assumed.")])


@cache
def whole_front():
    planning.trade_off(CHOI)
    return front_of(CHOI).archive


def room_of(archive=None, workshop=None, case=CHOI, **people):
    code = rooms.open_room("Test", case, workshop)
    rooms.set_candidates(code, archive or whole_front())
    for name, stated in people.items():
        rooms.set_goals(code, rooms.enter(code, name), stated)
    return code


def ends():
    return Archive(whole_front().points[::2])


def test_only_someone_whom_another_plan_would_suit_better_holds_the_plan_back():
    said = group.in_words(result_of(room_of(Finance=FINANCE, Operations=OPERATIONS)))
    assert said.endswith("The least satisfaction is 0.70, held back by Finance (on delay cost).")
    code = room_of(Finance=FINANCE, Operations=goals(150, 120, 320, 120))  # scores 0, 0.5 and 0
    assert group.in_words(result_of(code)).endswith(
        "0.50, that of Operations (on delay cost), whom no plan suits better. Finance gives up most, from 1.00 to 0.70."
    )
    assert group.rounds_table(rooms.load(code))["Held back by"] == ["nobody"]
    assert group.people_table(result_of(code))["Note"] == ["", "has their best plan"]
    apart = result_of(room_of(Finance=goals(150, 50, 200, 100), Operations=OPERATIONS))
    assert "No plan is within everyone's tolerances" in group.in_words(apart)


def test_the_room_is_told_when_one_goal_out_of_reach_leaves_others_with_nothing():
    found = result_of(room_of(Finance=goals(10, 10, 200, 100), Operations=OPERATIONS))  # the cheapest plan costs 150
    assert found.view.point.metrics["cost"] == 150 and [stance.satisfaction for stance in found.stances] == [0, 0]
    assert (
        "whom no plan suits better. No plan is within everyone's tolerances: this one comes nearest. "
        "It scores 0 with Finance and Operations."
    ) in group.in_words(found)


def test_people_who_are_equally_satisfied_to_the_eye_are_named_together():
    code = room_of(Finance=FINANCE, Operations=goals(290, 200, 320, 67))  # 0.700 and 0.701
    assert "held back by Finance (on delay cost) and Operations (on minimum reserve)" in group.in_words(result_of(code))


def test_a_locked_round_keeps_its_plans_and_later_ones_count_from_the_next():
    code = room_of(ends(), Finance=FINANCE, Operations=OPERATIONS)
    rooms.set_round(code, 1, locked=True)
    rooms.set_candidates(code, whole_front())
    assert result_of(code).least == pytest.approx(0.3) and "a better one may exist" in group.extent(result_of(code))
    rooms.next_round(code, 1)
    assert group.rounds_table(rooms.load(code))["Least satisfaction"] == [0.3, 0.7]
    assert result_of(code).candidates.complete
    rooms.take_back(code, 2)
    assert result_of(code).least == pytest.approx(0.3)
    rooms.set_round(code, 1, locked=False)
    assert result_of(code).least == pytest.approx(0.7)


def test_a_search_that_begins_again_takes_nothing_from_the_room():
    code = room_of(ends())
    started = rooms.load(code).candidates.goals
    rooms.set_candidates(code, Archive(whole_front().points[1:2]))
    candidates = rooms.load(code).candidates
    assert [point.metrics["cost"] for point in candidates.points] == [150, 210, 290] and candidates.goals == started


def test_the_search_is_steered_to_the_group_plan():
    found = result_of(room_of(ends(), Finance=FINANCE, Operations=OPERATIONS))
    assert group_aim(found).choose(whole_front()).metrics["cost"] == 210 and not own_aims(found)
    found = result_of(room_of(ends(), Finance=FINANCE, Both=goals(210, 100, 300, 100)))
    assert [aim.choose(whole_front()).metrics["cost"] for aim in own_aims(found)] == [210]


@pytest.mark.parametrize("seed", range(6))
def test_the_joint_goals_pass_just_the_plans_that_leave_everyone_at_a_level(seed):
    rng, front = random.Random(seed), [(150, 200), (210, 300), (290, 320)]
    people = {
        name: {
            f"{g}.{part}": value
            for g, goal in zip(("cost", "reserve"), random_goals(rng, front))
            for part, value in goal.items()
        }
        for name in "ABC"
    }
    found = result_of(room_of(**people))
    for _ in range(300):
        level, loss = rng.uniform(0.01, 0.99), (rng.uniform(100, 300), -rng.uniform(200, 380))
        everyone = all(satisfaction(stance.goals, loss) >= level for stance in found.stances)
        assert (satisfaction(joint_goals(found, level), loss) >= level) == everyone


def test_the_group_plan_is_saved_with_goals_under_which_it_is_the_compromise():
    scenarios.save("Agreed", group_result(rooms.load(room_of(Finance=FINANCE, Operations=OPERATIONS)), 1))
    forget_everything()
    saved = scenarios.load(scenarios.entries()[0]).result
    for result in (saved, planning.solve(saved.case)):
        assert (result.metrics["cost"], result.metrics["satisfaction"]) == (210, pytest.approx(0.7))
    assert saved.status == "optimal" and "round 1 in the room 'Test'" in saved.notes[0]
    assert group_result(rooms.load(room_of(ends(), Finance=FINANCE)), 1).status == "feasible"


def test_a_group_plan_on_three_goals_is_saved():
    code = room_on(THREE)
    rooms.set_goals(
        code, rooms.enter(code, "A"), {"cost.tolerance": 1000, "reserve.tolerance": 1000, "moves.weight": 2}
    )
    scenarios.save("Agreed", group_result(rooms.load(code), 1))
    saved = scenarios.load(scenarios.entries()[0]).result
    assert (saved.metrics["moves"], saved.metrics["satisfaction"]) == (0, pytest.approx(0.93))


def test_the_minutes_hold_the_plan_and_the_notes():
    code = room_of(Finance=FINANCE, Operations=OPERATIONS)
    rooms.set_notes(code, 1, "Agreed <b>at last</b>.\nReview in May.")
    parts = {part.heading: part for part in group.minutes(rooms.load(code))}
    assert parts["The leader's notes on round 1"].paragraphs == ["Agreed <b>at last</b>.", "Review in May."]
    plan = next(part.table for heading, part in parts.items() if heading.startswith("The group plan"))
    assert sorted(next(iter(plan.values()))) == sorted(unit.name for unit in CHOI.rows("units"))
    assert b"Agreed &lt;b&gt;at last" in as_html("", parts.values())


def test_the_minutes_and_the_saved_plan_keep_the_cases_warnings():
    code = room_of(case=DOUBTFUL, Finance=FINANCE)
    forget_everything()
    room = rooms.load(code)
    assert {"Warning: wind counts in full.", "Rates are assumed."} <= set(next(group.minutes(room)).paragraphs)
    assert set(DOUBTFUL.messages) <= set(group_result(room, 1).messages)


def test_a_round_that_was_left_open_keeps_its_plans_too():
    code = room_of(ends(), Finance=FINANCE, Operations=OPERATIONS)
    rooms.next_round(code, 1)
    rooms.set_candidates(code, whole_front())
    assert group.rounds_table(rooms.load(code))["Least satisfaction"] == [0.3, 0.7]
    rooms.take_back(code, 2)
    assert result_of(code).least == pytest.approx(0.7)


def test_a_step_does_nothing_the_second_time_or_in_another_round():
    code = rooms.new_code()
    assert [rooms.open_room("Test", CHOI, SMALL, code) for _ in range(2)] == [code, code]
    assert len(rooms.listed()) == 1 and len(rooms.load(code).now.preferences) == 2
    for number in (1, 1, 2, 2, 1):
        rooms.next_round(code, number)
    for _ in range(2):
        rooms.take_back(code, 3)
    rooms.set_round(code, 1, locked=True, revealed=True)
    rooms.close(code, 1)
    room = rooms.load(code)
    assert [(each.locked, each.revealed) for each in room.rounds] == [(False, False)] * 2 and not room.closed
    for _ in range(2):
        rooms.close(code, 2)
    assert rooms.load(code).closed


@pytest.mark.parametrize("revealed", [False, True])
def test_a_round_is_taken_back_as_it_was_left_and_moves_are_lost_only_by_consent(revealed):
    code = room_of(Finance=FINANCE, Operations=OPERATIONS)
    rooms.set_notes(code, 1, "One.")
    rooms.set_round(code, 1, revealed=revealed)
    before = rooms.load(code).now
    rooms.next_round(code, 1)
    finance, operations = (stated.person for stated in before.preferences)
    rooms.set_goals(code, finance, {"cost.tolerance": 999})
    rooms.remove(code, operations)
    rooms.set_notes(code, 2, "Two.")
    assert rooms.load(code).moved_this_round == {finance: "Finance"}
    with pytest.raises(planning.CaseError, match="not taken back"):
        rooms.take_back(code, 2)
    rooms.take_back(code, 2, [finance])
    assert rooms.load(code).rounds == (replace(before, notes="One.\nTwo."),)
    with pytest.raises(planning.CaseError, match="first round"):
        rooms.take_back(code, 1)


@pytest.mark.parametrize("opening", ["never locked", "unlock", "next round"])
def test_a_late_joiner_outlasts_take_back_and_changes_no_locked_round(opening):
    code = room_of(workshop=SMALL)
    rooms.set_round(code, 1, locked=opening != "never locked")
    before = rooms.load(code).rounds
    rooms.next_round(code, 1)
    key = rooms.join(code, "Late", "Finance")
    rooms.set_goals(code, rooms.person_with(code, key), {"cost.tolerance": 999})
    rooms.take_back(code, 2)
    if opening != "never locked":
        assert rooms.load(code).rounds == before
    if opening == "unlock":
        rooms.set_round(code, 1, locked=False)
    if opening == "next round":
        rooms.next_round(code, 1)
    room = rooms.load(code)
    operations, late = room.now.preferences
    assert (operations.label, late.label, room.waiting) == ("Operations", "Late for Finance", ())
    assert late.person == rooms.person_with(code, key) and late.goals["cost.tolerance"] == 999


def test_someone_who_joined_again_is_told_from_their_earlier_self_after_take_back():
    code = room_of()
    first = rooms.person_with(code, rooms.join(code, "Ann"))
    rooms.next_round(code, 1)
    rooms.remove(code, first)
    rooms.join(code, "Ann")
    rooms.take_back(code, 2)
    assert [stated.name for stated in rooms.load(code).now.preferences] == ["Ann", "Ann (2)"]


def test_a_closed_room_takes_only_notes_until_it_is_reopened():
    code = room_of(Finance=FINANCE)
    person = rooms.load(code).now.preferences[0].person
    pulse = rooms.pulse(code, person)
    rooms.close(code, 1)
    assert rooms.pulse(code, person) != pulse and rooms.load(code).now.revealed and rooms.listed()[0][3]
    for action in (
        lambda: rooms.join(code, "Late"),
        lambda: rooms.next_round(code, 1),
        lambda: rooms.remove(code, person),
    ):
        with pytest.raises(planning.CaseError, match="closed"):
            action()
    rooms.set_notes(code, 1, "Afterwards.")
    rooms.reopen(code)
    rooms.next_round(code, 1)
    assert [each.notes for each in rooms.load(code).rounds] == ["Afterwards.", ""]


def test_deleting_a_room_leaves_nothing_of_it_and_all_of_another():
    kept, gone = room_of(Finance=FINANCE), room_of(Unmistakable=OPERATIONS)
    before = rooms.load(kept)
    rooms.delete(gone)
    assert rooms.load(gone) is None and rooms.load(kept) == before and len(rooms.listed()) == 1
    assert b"Unmistakable" not in store.location().read_bytes()


def test_a_role_passes_from_the_screen_to_a_phone_and_back():
    def present():
        return [(stated.label, stated.entered, stated.moved) for stated in rooms.load(code).now.preferences]

    code = room_of(workshop=SMALL)
    assert result_of(code).least == pytest.approx(0.7)
    people = [rooms.person_with(code, rooms.join(code, name, "Finance")) for name in "AB"]
    assert present() == [("Operations", True, False), ("A for Finance", False, False), ("B for Finance", False, False)]
    for person in people:
        rooms.remove(code, person)
    assert present() == [("Operations", True, False), ("Finance", True, False)]
    with pytest.raises(planning.CaseError, match="no role called"):
        rooms.join(code, "C", "Mayor")


def test_the_islands_roles_pull_apart():
    """On the cost, reserve and CO₂ of plans that a search found and the checker passed."""
    plans = [
        (8.02e6, 5, 123.2e3),
        (9.37e6, 16.3, 119.7e3),
        (10.34e6, 16.4, 102.4e3),
        (10.72e6, 6.3, 69.2e3),
        (11.16e6, 25.6, 120.7e3),
        (12.04e6, 5, 55.4e3),
        (12.91e6, 25, 88.2e3),
    ]
    island = ready.ready_workshops()[0]
    room = rooms.load(rooms.open_room(island.title, ready.case_of(island), island))
    assert room.workshop == island and [spec.name for spec in room.case.goals_in_use] == [
        "cost",
        "reserve",
        "emissions",
    ]

    def scores(role):
        sides = (("cost", 1), ("reserve", -1), ("emissions", 1))
        return [
            1
            - max(
                0,
                *(
                    sign * (x - role.goals[f"{g}.aspiration"]) / role.goals[f"{g}.tolerance"]
                    for (g, sign), x in zip(sides, plan)
                ),
            )
            for plan in plans
        ]

    table = [scores(role) for role in island.roles]
    favourites = [row.index(max(row)) for row in table]
    assert len(set(favourites)) == 4 and min(map(max, table)) > 0.9
    assert all(min(table[a][favourites[b]], table[b][favourites[a]]) < 0.6 for a, b in combinations(range(4), 2))
    assert 0.3 < max(map(min, zip(*table))) < 0.6
    cards = {part.heading: part.table for part in ready.role_cards(island, room.case)}
    assert cards["System operator"]["Not at all at"] == ["15.5 million $", "5 %", "165,000 t"]


def test_a_surprise_gives_its_round_other_plans_and_leaves_earlier_rounds_as_they_were():
    workshop = replace(SMALL, surprise=Surprise("Demand is up.", {"demand_pct": 103}))
    code = room_of(workshop=workshop)
    rooms.set_round(code, 1, locked=True, revealed=True)
    before = rooms.load(code)
    rooms.next_round(code, 1, workshop.surprise.drivers)
    rooms.next_round(code, 1, workshop.surprise.drivers)  # a double click
    rooms.set_candidates(code, whole_front(), CHOI)  # a search that was under way
    room = rooms.load(code)
    assert (room.workshop, len(room.rounds), room.candidates) == (workshop, 2, None)
    assert room.case.drivers == {"demand_pct": 103}
    kept = planning.score(room.case, group_result(room, 1)).metrics["min_reserve_mw"]
    assert kept < 300 and f"minimum reserve {kept:.4g} MW" in kept_in_words(room)

    planning.trade_off(room.case)
    rooms.set_candidates(code, front_of(room.case).archive, room.case)
    rooms.next_round(code, 2)
    room = rooms.load(code)
    table = group.rounds_table(room)
    assert table["What if"] == ["", "demand at 103 %", "demand at 103 %"]
    now, then = (
        list(zip(each["Delay cost (billion won)"], each["Minimum reserve (MW)"]))
        for each in (table, group.rounds_table(before))
    )
    assert now[0] == then[0] == ("21", "300") != now[1]
    assert [group_result(room, number).case.drivers for number in (1, 3)] == [{}, {"demand_pct": 103}]
    minutes = as_html("", group.minutes(room)).decode()
    assert "Demand is up." in minutes and "What if: demand at 103 %" in minutes

    rooms.take_back(code, 3)
    rooms.take_back(code, 2)
    room = rooms.load(code)
    assert room.case == before.case and group.rounds_table(room) == group.rounds_table(before)


def test_the_minutes_and_the_saved_plan_have_the_warnings_of_any_answer():
    free = make_case(
        "maintenance",
        {"delay_cost": 0},
        units="name,capacity_mw,duration,earliest_start,latest_end; A,100,1,1,2; B,100,1,1,2",
        periods=loads(1, 2),
    )
    code = room_on(free)
    rooms.enter(code, "Ann")
    room = rooms.load(code)
    warnings = [note for note in group_result(room, 1).messages if note.severity == "warning"]
    assert [note.code for note in warnings] == ["load-far-below-capacity", "no-costs"]
    assert {note.text for note in warnings} <= set(next(group.minutes(room)).paragraphs)


def test_a_column_counts_in_one_unit_though_its_figures_lie_on_both_sides_of_ten_million():
    found = result_of(room_of(Finance=FINANCE, Operations=OPERATIONS))
    points = [
        replace(point, metrics={**point.metrics, "min_reserve_mw": 4e4 * -point.loss[1]})
        for point in whole_front().points
    ]
    found = replace(found, candidates=replace(found.candidates, listed=tuple(points)))
    assert group.own_plans_table(found)["Minimum reserve (million MW)"] == ["8", "12.8"]
