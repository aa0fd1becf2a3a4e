"""The leader's screen and a phone, without a browser."""

import json

import pytest
from streamlit.testing.v1 import AppTest

from planning.dashboard.workshop import participant, search, tabs
from planning.locations import SITE
from planning.runtime.caches import forget_everything
from planning.workspace import scenarios
from planning.workspace.workshop import rooms
from tests.dashboard.test_pages import patient_and_strict  # noqa: F401
from tests.workspace.test_workshops import FINANCE, OPERATIONS, SMALL, ends, room_of


@pytest.fixture
def charts(monkeypatch):
    """What has been drawn, as text by the chart's key."""
    drawn = {}

    def plot(figure, key, description):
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
    return " ".join([*(each.proto.body for each in app.get("html")), *(each.value.to_csv() for each in app.dataframe)])


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def test_no_tab_tells_the_group_plan_before_reveal(charts):
    code = room_of(Finance=FINANCE, Operations=OPERATIONS)

    def told():
        said = " ".join(
            words(opened({"room_tab": tab}, run=code)) for tab in ("Choices", "Group plan", "People", "Rounds")
        )
        return [sign in f"{said.replace(code, '')} {charts}" for sign in telling]

    telling = ("delay cost 210", "holds it back", "room_plan", "room_satisfaction", "room_rounds", '"Group plan"')
    assert not any(told())
    rooms.set_round(code, revealed=True)
    assert all(told())


def test_after_reveal_a_phone_charts_the_group_plan(charts):
    code = room_of(workshop=SMALL)
    cookies = {"cookies": {f"gridplan_room_{code}": rooms.join(code, "A", "Finance")}}
    assert "Spend little." in words(opened(cookies, room=code))
    own = charts["own_plan"]
    rooms.set_round(code, revealed=True)
    opened({"room_tab": "Group plan"}, run=code)
    phone = opened(cookies, room=code)
    assert charts["own_plan"] == charts["room_plan"] != own and "0.70, against 1.00 with your own" in words(phone)


def test_the_leader_saves_takes_back_closes_and_deletes(charts):
    code = room_of(Finance=FINANCE, Operations=OPERATIONS)
    app = press(press(opened(run=code), "Next round"), "Take back round 2")
    assert "round 1 · locked" in words(app)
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
