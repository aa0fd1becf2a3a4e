"""Reopened scenarios and the user's own cases, on the pages without a browser."""

import pytest

import planning
from planning.api import front_of, remember_plan
from planning.dashboard.components.downloads import file_stem
from planning.dashboard.server import access
from planning.runtime.caches import forget_everything
from planning.studies import NAMES, bundled_cases, study_named
from planning.studies.base.answers import result_of
from planning.workspace import library, scenarios, store
from tests.dashboard.test_pages import page_of, patient_and_strict  # noqa: F401
from tests.live.pages import answer, figures, sliders
from tests.support import solve_until
from tests.workspace.test_store import install

CHOI = planning.load_case("choi-16")
NO_GOALS = CHOI.updated({key: None for key in CHOI.flat() if "." in key})


def state_of(app, study="maintenance"):
    return app.session_state[f"state:{study}"]


def press(app, label):
    return next(button for button in app.button if button.label.replace("\\", "") == label).click().run()


def said(app):
    return "".join(element.proto.body for element in app.get("html")) + answer(app)


def menu(app):
    bundled = {about["title"] for about in bundled_cases().values()}
    return [option for option in app.sidebar.selectbox[0].options if ": " not in option and option not in bundled]


def edit(app, mw):
    units = state_of(app).case.records("units")
    units[0]["capacity_mw"] = mw
    state_of(app).edit("units", units)
    return dict(state_of(app.run()).address)


def first_unit(app):
    return state_of(app).case.rows("units")[0].capacity_mw


def listed_first_units():
    live = [entry for entry in library.entries("maintenance") if not entry.deleted]
    return [library.latest(entry.id)[1].rows("units")[0].capacity_mw for entry in live]


@pytest.mark.parametrize("study", NAMES)
def test_a_scenario_is_shown_as_saved_and_nothing_is_solved(study):
    case = planning.load_case(study_named(study).opens_on).updated({"objective": "compromise"})
    saved = solve_until(case, lambda result: True)
    address = {"scenario": str(scenarios.save("A", saved))}
    for tabs in (("Plan", "Trade-off"), ("Search", "Model")):  # the second time, by the address that the page wrote
        forget_everything()
        app = page_of(study, **address)
        for tab in tabs:
            app.session_state[f"{study}_tab"] = tab
            state = state_of(app.run(), study)
        assert state.answers.last.metrics == saved.metrics and state.answers.last.view.goals == saved.view.goals
        assert state.answers.last.view.point.loss == saved.view.point.loss
        assert "as saved on" in said(app) and not front_of(case).attempts
        address = state.address


def test_a_better_plan_is_offered_and_the_default_goals_stay():
    planning.trade_off(CHOI)
    cheap, middle, secure = front_of(CHOI).archive.points
    forget_everything()
    for point in (cheap, middle):  # a search that has not found the secure end yet
        remember_plan(CHOI, point.plan)
    early = result_of(study_named("maintenance"), NO_GOALS, front_of(CHOI), 0)
    forget_everything()
    for point in (cheap, secure):  # and one that has found only the ends
        remember_plan(CHOI, point.plan)
    poor = result_of(study_named("maintenance"), NO_GOALS, front_of(CHOI), 0)

    app = press(page_of("maintenance", scenario=str(scenarios.save("Early", early))), "Search on")
    assert len(front_of(CHOI).archive.points) == 3 and "no better plan" in said(app)
    assert state_of(app).answers.last.view.goals[0].tolerance == 210 - 150

    app = page_of("maintenance", scenario=str(scenarios.save("Poor", poor)))
    assert "better plan" not in said(app)
    assert "delay cost 21 billion won" in said(press(app, "Search on")) and figures(app)[1] == "15"
    assert figures(press(app, "Use the better plan"))[1] == "21" and "scenario" not in state_of(app).address
    assert state_of(app).answers.last.view.goals == poor.view.goals
    state_of(app).undo()
    assert figures(app.run())[1] == "15"


def test_a_scenario_of_version_1_shows_what_it_holds():
    install("workspace-1.sqlite")
    for entry in scenarios.entries():
        app = page_of(entry.study, scenario=str(entry.id))
        for tab in ("Trade-off", "Model"):
            app.session_state[f"{entry.study}_tab"] = tab
            app.run()
        assert state_of(app, entry.study).answers.last.metrics == scenarios.load(entry).content["metrics"]


def test_goals_that_version_1_left_out_are_not_made_up(monkeypatch):
    saved, whole = planning.solve(NO_GOALS), scenarios.pack_result
    kept = ("case", "plan", "status", "gap", "metrics", "reason")
    monkeypatch.setattr(scenarios, "pack_result", lambda result: {key: whole(result)[key] for key in kept})
    number = scenarios.save("A", saved)
    forget_everything()
    app = page_of("maintenance", scenario=str(number))
    assert not sliders(app) and state_of(app).answers.last.metrics == saved.metrics
    assert state_of(press(app, "Search on")).answers.last.view.goals == saved.view.goals


def test_edits_make_one_entry_which_follows_undo_and_redo():
    app = page_of("maintenance")
    assert not menu(app) and not store.location().exists()
    addresses = {mw: edit(app, mw) for mw in (101, 102, 103)}
    assert menu(app) == ["choi-16 (edited)"] and listed_first_units() == [103]
    state = state_of(app)
    for move, expected in zip([state.undo] * 3 + [state.redo] * 3, ([102], [101], [], [101], [102], [103])):
        move()
        assert listed_first_units() == expected
    state.change({"delay_cost": 2.5})
    forget_everything()
    assert all(first_unit(page_of("maintenance", **address)) == mw for mw, address in addresses.items())
    edit(page_of("maintenance", **addresses[101]), 104)  # from an old address, which must not cover the later work
    assert listed_first_units() == [104, 103]
    app = page_of("maintenance")
    app.sidebar.selectbox[0].set_value(1).run()
    assert (first_unit(app), state_of(app).case.settings["delay_cost"]) == (103, 2.5)


def test_a_case_is_renamed_deleted_and_brought_back():
    app = page_of("maintenance")
    address = edit(app, 101)
    library.add(CHOI, "Taken", "choi-16")
    assert "already a case named" in said(app.sidebar.text_input[0].set_value("Taken").run())
    assert menu(app.sidebar.text_input[0].set_value("North").run()) == ["Taken", "North"]
    assert menu(press(app, "Delete this case")) == ["Taken", "Deleted cases…"] and state_of(app).case == CHOI
    assert first_unit(page_of("maintenance", **address)) == 101
    app = page_of("maintenance")
    app.sidebar.selectbox[0].set_value("deleted cases").run()
    assert menu(press(app, "Bring back 'North'")) == ["Taken", "North"] and first_unit(app) == 101


def test_a_guest_sees_neither_cases_nor_scenarios(monkeypatch):
    owner = page_of("maintenance")
    address = edit(owner, 101) | {"scenario": str(scenarios.save("Private", state_of(owner).answers.last))}
    monkeypatch.setattr(access, "is_owner", lambda: False)
    app = page_of("maintenance", **address)
    assert not menu(app) and state_of(app).case == CHOI and "Private" not in said(app)


def test_edits_go_on_when_the_workspace_cannot_be_used():
    store.location().parent.mkdir()
    store.location().write_text("not a database" * 100)
    app = page_of("maintenance")
    edit(app, 101)
    assert first_unit(app) == 101 and figures(app) and "not being kept" in said(app)


def test_any_name_makes_a_file_name():
    names = ("목록.xlsx and 수요.csv", "../a/b: c?", "...", "가" * 80)
    assert [file_stem(name) for name in names] == ["목록 and 수요", "a-b- c", "case", "가" * 60]


def test_reset_is_offered_only_while_the_case_differs_from_the_bundled_one():
    def reset(app):
        return next(button for button in app.button if button.label == "Reset")

    app = page_of("maintenance", case="choi-16", tab="Data")
    assert reset(app).disabled
    edit(app, 101)
    assert reset(reset(app).click().run()).disabled and state_of(app).case == CHOI
    state_of(app).change({"cost.tolerance": 7})
    assert not reset(app.run()).disabled
