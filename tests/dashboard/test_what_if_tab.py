import threading
from html import unescape

import pytest

import planning
from planning.dashboard.components.background import Run
from planning.dashboard.what_if import findings
from planning.studies import NAMES
from planning.workspace.workshop import rooms
from tests.dashboard.test_pages import charts_on, page_of
from tests.dashboard.test_room_pages import opened
from tests.workspace.test_workshops import CHOI, FINANCE, room_of


def words(app):
    return " ".join(element.proto.body for element in app.get("html") if "<style>" not in element.proto.body)


def settled(app):
    for thread in threading.enumerate():
        if isinstance(thread, Run) and thread.work.lasting:
            thread.join()
    assert not app.run().exception
    return app


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.replace("\\", "").startswith(label))


def test_a_kept_plan_is_not_planned_again_and_its_futures_outlast_a_reload():
    app = page_of("maintenance", case="choi-16", tab="What if")
    state = app.session_state["state:maintenance"]
    approved = planning.solve(state.case)
    assert not app.run().exception
    settled(labelled(app.main.slider, "Demand").set_value(130.0).run())
    broken = planning.score(approved.case.updated({"demand_pct": 130}), approved)
    assert broken.status == "infeasible" and "The plan breaks a rule." in words(app)
    assert not state.case.drivers and state.answers.last.metrics["cost"] == approved.metrics["cost"]
    assert "The plan breaks a rule." in words(page_of("maintenance", case="choi-16", tab="What if"))

    settled(labelled(app.button, "Add as a future").click().run())
    table = app.table[0].value
    assert list(table["Future"]) == ["As things stand", "With demand at 130 %"]
    assert [verdict.partition(".")[0] for verdict in table["Verdict"]] == ["The plan holds", "The plan breaks a rule"]
    parts = list(findings.report_parts(state.identity, state.answers.last))
    assert [part.heading for part in parts if part.table] == ["The plan in each future"]
    other = planning.solve(state.case.updated({"objective": "cost"}))
    assert not any(part.table for part in findings.report_parts(state.identity, other))


def test_a_future_goes_with_the_unit_that_it_names_and_undo_brings_both_back():
    app = page_of("maintenance", case="choi-16", tab="What if")
    state = app.session_state["state:maintenance"]
    *others, last = state.case.records("units")
    settled(labelled(app.multiselect, "Without").select(last["name"]).run())
    settled(labelled(app.button, "Add as a future").click().run())
    groups = [row for row in state.case.records("groups") if row["name"] != last["name"]]
    state.edit_tables({"units": others, "groups": groups})
    assert not app.run().exception and not state.table_error and state.case.records("units") == others
    assert not state.case.rows("futures") and f"has been removed: 'Without {last['name']}'" in unescape(words(app))
    state.editing.undo()
    assert [future.without for future in state.case.rows("futures")] == [last["name"]]


def test_a_workshops_leader_sees_the_group_plan_in_the_futures():
    code = room_of(case=CHOI.edited({"futures": [{"name": "Boom", "demand_pct": 130}]}), Finance=FINANCE)
    rooms.set_round(code, 1, revealed=True)
    app = opened({"room_tab": "Group plan", "room_futures": True}, run=code)
    app.session_state["room_tab"] = "Group plan"
    app.session_state["room_futures"] = True
    table = settled(app).table[0].value
    assert table["Future"][1] == "Boom" and table["Verdict"][1].startswith("The plan breaks a rule")


def test_a_driver_that_leaves_no_plan_can_be_reset():
    app = page_of("maintenance", case="choi-16", tab="What if", demand_pct="300")
    labelled(app.button, "Reset").click().run()
    assert not app.exception and not app.session_state["state:maintenance"].case.drivers


@pytest.mark.long
@pytest.mark.parametrize("study", NAMES)
def test_every_study_answers_every_question(study):
    app = page_of(study, tab="What if")
    state = app.session_state[f"state:{study}"]
    state.change({"time_limit": 3})
    planning.solve(state.case)
    settled(labelled(app.run().main.slider, "Demand").set_value(102.0).run())
    assert "Breaking point" in words(app)
    settled(labelled(app.button, "Add as a future").click().run())
    assert "of these 2 futures" in words(app)
    settled(labelled(app.button, "Find the robust plan").click().run())
    assert "futures_map" in charts_on(app)
    for button in [button for button in app.button if button.label.startswith("Adopt")]:
        settled(button.click().run())
        assert "adopted" in words(app) and state.answers.last.kept is not None
    for box in [box for box in app.selectbox if box.label == "Why this?"]:
        settled(box.select_index(0).run())
    settled(labelled(app.button, "What would help most?").click().run())
    assert "steps tried" in words(app) and "fgp-error" not in words(app)


@pytest.mark.long
def test_a_fuel_is_repriced_or_closed_by_a_box_and_a_slider():
    app = page_of("investment", tab="What if", time_limit="2")
    state = app.session_state["state:investment"]
    app.main.get("button_group")[0].set_value("Plan again").run()
    labelled(app.multiselect, "Closing").select("coal").run()
    labelled(app.main.slider, "Close coal by").set_value(2036.0).run()
    labelled(app.multiselect, "Price by fuel").select("coal").run()
    assert not app.exception and state.case.drivers == {"by_fuel_pct": "coal:200", "close": "coal:2036"}


@pytest.mark.long
def test_the_lesson_on_fuzzy_load_finds_a_robust_schedule():
    app = settled(page_of("learn", tab="Fuzzy load"))
    assert "is the most robust" in words(app) and {"lesson_triangle", "futures_map"} <= charts_on(app).keys()
