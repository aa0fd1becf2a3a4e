"""The leader's screen and a phone, without a browser."""

import json
from functools import partial

import pytest
from streamlit.testing.v1 import AppTest

import planning
from planning.dashboard.workshop import participant, search, tabs
from planning.locations import SITE
from planning.runtime.caches import forget_everything
from planning.workspace import scenarios
from planning.workspace.workshop import rooms
from tests.dashboard.test_pages import patient_and_strict  # noqa: F401
from tests.live.pages import answer, sliders
from tests.workspace.test_store import damage, install
from tests.workspace.test_workshops import CHOI, DOUBTFUL, FINANCE, OPERATIONS, SMALL, ends, room_of


@pytest.fixture
def charts(monkeypatch):
    """What has been drawn, as text by the chart's key."""
    drawn = {}

    def plot(figure, key, description, **following):
        drawn[key] = json.dumps(figure if isinstance(figure, dict) else figure.to_dict(), default=str)

    for module in (tabs, participant):
        monkeypatch.setattr(module, "plot", plot)
    return drawn


def opened(state=None, **address):
    app = AppTest.from_file(SITE / "pages" / "Workshop.py", default_timeout=60)
    app.query_params.update(address)
    for key, value in (state or {}).items():
        app.session_state[key] = value
    return app.run()


def words(app):
    return " ".join(
        [answer(app), *(each.proto.body for each in app.get("html")), *(each.value.to_csv() for each in app.dataframe)]
    )


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def test_no_tab_tells_the_group_plan_before_reveal(charts):
    code = room_of(Finance=FINANCE, Operations=OPERATIONS)

    def told():
        said = " ".join(
            words(opened({"room_tab": tab}, run=code)) for tab in ("Choices", "Group plan", "People", "Rounds")
        )
        return [sign in f"{said.replace(code, '')} {charts}" for sign in telling]

    telling = (
        "delay cost 21 billion",
        "holds it back",
        "room_plan",
        "room_satisfaction",
        "room_rounds",
        '"Group plan"',
    )
    assert not any(told())
    rooms.set_round(code, 1, revealed=True)
    assert all(told())


def test_no_name_stands_beside_goals_or_a_plan_before_reveal(charts):
    code = room_of(Finance=FINANCE, Operations=OPERATIONS)
    choices, people = (partial(opened, {"room_tab": tab}, run=code) for tab in ("Choices", "People"))
    assert "Finance" not in words(choices()) + charts["room_choices"]
    assert choices().dataframe[0].value.values.tolist() == [[1, "15", "200"], [1, "29", "320"]]
    assert people().dataframe[0].value.values.tolist() == [["Finance", ""], ["Operations", ""]]
    rooms.set_round(code, 1, revealed=True)
    choices()
    assert "Finance" in charts["room_choices"] and "15, tolerance 20" in words(people())


def test_a_round_left_unrevealed_is_compared_only_after_a_later_reveal(charts):
    code = room_of(Finance=FINANCE, Operations=OPERATIONS)
    rooms.next_round(code, 1)
    hidden = opened({"room_tab": "Rounds"}, run=code)
    assert "delay cost 21 billion" not in words(hidden) and not hidden.dataframe
    rooms.set_round(code, 2, revealed=True)
    assert list(opened({"room_tab": "Rounds"}, run=code).dataframe[0].value["Round"]) == [1, 2]


def test_take_back_asks_before_it_discards_goals_and_a_late_phone_is_told_to_wait(charts):
    code = room_of(Finance=FINANCE)
    rooms.set_round(code, 1, locked=True)
    rooms.next_round(code, 1)
    rooms.set_goals(code, rooms.load(code).now.preferences[0].person, {"cost.tolerance": 999})
    cookies = {"cookies": {f"gridplan_room_{code}": rooms.join(code, "Late")}}
    app = opened(run=code)
    assert next(button for button in app.button if button.label == "Take back round 2").disabled
    assert app.checkbox[0].label == "Discard the goals moved in round 2 by Finance"
    assert "Waiting for an open round: Late." in words(press(app.checkbox[0].check().run(), "Take back round 2"))
    assert "Your goals are kept" in words(opened(cookies, room=code))


def test_goals_of_stays_on_its_stakeholder_when_a_phone_joins(charts):
    code = room_of(workshop=SMALL, Town=FINANCE)
    operations = rooms.load(code).now.preferences[1].person
    app = opened(run=code)
    app.sidebar.selectbox[0].set_value(operations).run()
    rooms.join(code, "A", "Finance")
    assert app.run().sidebar.selectbox[0].value == operations and "Keep reserve." in words(app)
    rooms.join(code, "B", "Operations")
    assert app.run().sidebar.selectbox[0].value is None and not sliders(app) and "now on a phone" in words(app)


def test_the_screen_and_a_phone_keep_the_cases_warnings(charts):
    code = room_of(case=DOUBTFUL)
    phone = opened({"cookies": {f"gridplan_room_{code}": rooms.join(code, "A")}}, room=code)
    for said in (words(phone), words(opened(run=code))):
        assert "wind counts in full" in said and "Rates are assumed" in said


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE rooms SET content = substr(content, 1, 100) WHERE code = '{}'",
        "UPDATE rooms SET menu = '[]' WHERE code = '{}'",
        "UPDATE wishes SET goals = '7' WHERE person IN (SELECT id FROM people WHERE room = '{}')",
        "DELETE FROM rounds WHERE room = '{}'",
    ],
)
def test_a_damaged_room_is_named_hides_no_other_and_can_be_deleted(charts, statement):
    sound, damaged = room_of(Finance=FINANCE), room_of(Finance=FINANCE)
    damage(statement.format(damaged))
    forget_everything()
    assert "Tell its leader" in words(opened(room=damaged)) and "1 in this round" in words(opened(run=sound))
    app = opened(run=damaged)
    assert "The room &#x27;Test&#x27; is damaged" in words(app) and "Your rooms" in words(app)
    press(app.checkbox[0].check().run(), "Delete the room")
    assert [code for code, *_ in rooms.listed()] == [sound]


def test_a_room_of_workspace_3_goes_on(charts):
    install("workspace-3.sqlite")
    code = rooms.listed()[0][0]
    before = rooms.load(code).rounds
    app = press(press(press(opened(run=code), "Reopen"), "Next round"), "Take back round 3")
    assert "least satisfaction is 0.70" in words(app) and rooms.load(code).rounds == before


def test_compare_stays_on_a_scenario_that_is_renamed():
    first, second, third = (scenarios.save(name, planning.solve(CHOI)) for name in "ABC")
    app = AppTest.from_file(SITE / "pages" / "Compare.py", default_timeout=60).run()
    app.multiselect[0].set_value([first, second]).run()
    app.selectbox[0].set_value(second).run()
    app.text_input[0].set_value("Renamed").run()
    assert app.selectbox[0].value == second and app.multiselect[0].value == [first, second]
    assert "Deleted &#x27;Renamed" in words(press(app, "Delete"))
    assert [entry.id for entry in scenarios.entries()] == [third, first]


def test_after_reveal_a_phone_charts_the_group_plan(charts):
    code = room_of(workshop=SMALL)
    cookies = {"cookies": {f"gridplan_room_{code}": rooms.join(code, "A", "Finance")}}
    assert "Spend little." in words(opened(cookies, room=code))
    own = charts["own_plan"]
    rooms.set_round(code, 1, revealed=True)
    opened({"room_tab": "Group plan"}, run=code)
    phone = opened(cookies, room=code)
    assert charts["group_plan"] == charts["room_plan"] != own and "0.70, against 1.00 with your own" in words(phone)


def test_the_leader_saves_takes_back_closes_and_deletes(charts):
    code = room_of(Finance=FINANCE, Operations=OPERATIONS)
    app = press(press(opened(run=code), "Next round"), "Take back round 2")
    assert "round 1<" in words(app) and tabs.HIDDEN in words(app)
    press(app, "Reveal")
    app.session_state["room_tab"] = "Group plan"
    app.run().session_state["room_tab"] = "Group plan"
    press(app, "Save as a scenario")
    assert "round 1 · closed" in words(press(app, "Close the room")) and "closed" in words(opened(room=code))
    app.checkbox[0].check().run()
    assert "is deleted" in words(press(app, "Delete the room")) and not rooms.listed()
    assert [entry.name for entry in scenarios.entries()] == ["Test, round 1"]


def test_the_screen_says_while_the_plan_is_still_improving(charts, monkeypatch):
    monkeypatch.setattr(search.Job, "watch", lambda job: None)  # so the search never ends
    code = room_of(ends(), Finance=FINANCE)
    forget_everything()
    app = opened(run=code)
    assert "Still improving: 2 plans so far" in words(app)
    phone = opened({"cookies": {f"gridplan_room_{code}": rooms.join(code, "A")}}, room=code)
    assert "best of the 2 plans found so far" in words(phone)
    assert "Still improving" not in words(press(app, "Lock")) and "among the 2 plans found" in words(app)
