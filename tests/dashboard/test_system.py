"""The page System, and a study's page as a view of a system, without a browser."""

import pytest

from planning.dashboard.server import access
from planning.dashboard.system import tables
from planning.workspace import systems
from tests.dashboard.test_new_case import dropped, labelled, shown
from tests.dashboard.test_pages import page_of, patient_and_strict  # noqa: F401
from tests.system.test_loose_files import FILES, assembled


@pytest.fixture
def version():
    return systems.add(assembled(FILES).made)


def with_ash_at(version, mw):
    units = version.system.tables["units"]
    units.loc[0, "capacity_mw"] = mw
    return systems.revise(version, version.system.with_tables({"units": units}))


def test_loose_files_are_applied_and_each_study_is_ready_or_says_why_not():
    app = dropped(page_of("system"), **FILES)
    assert "3 units of 200 MW" in shown(app) and not systems.entries()
    labelled(app.button, "Apply").click().run()
    (version,) = systems.entries()
    assert version.token in app.query_params["system"] and len(version.system.rows("outages")) == 2
    assert labelled(app.button, "Open Expansion").disabled and "Missing: " in shown(app)
    assert not labelled(app.button, "Open Reliability").disabled


def test_a_unit_with_an_outage_can_be_renamed_in_the_editor(version, monkeypatch):
    system, revised = version.system, []
    place = [unit.name for unit in system.units].index(system.rows("outages")[0].unit)
    edits = {"edited_rows": {place: {"name": "Rowan"}}, "deleted_rows": [], "added_rows": []}
    monkeypatch.setattr(tables.st, "session_state", {"editor": edits})
    tables._correct(system, "units", "editor", revised.append)
    assert revised[0].units[place].name == revised[0].rows("outages")[0].unit == "Rowan"


def test_a_version_never_changes_and_no_later_work_is_covered(version):
    second = with_ash_at(version, 150)
    assert systems.entries() == [second] and with_ash_at(version, 150) == second
    assert with_ash_at(version, 170).entry != second.entry
    systems._SYSTEMS.forget(version.token)
    assert systems.find(version.token).system.units[0].capacity_mw == 100
    systems.undo(second)
    assert systems.newest(second).token == version.token


def test_a_views_address_holds_its_version_and_choices_and_an_edit_makes_a_case_of_its_own(version):
    newest = with_ash_at(version, 150)
    app = page_of("reliability", system=version.token, peak_mw="120", outage_cost_per_mwh="500")
    state = app.session_state["state:reliability"]
    assert state.case.rows("units")[0].capacity_mw == 100 and state.case.rows("years")[0].peak_mw == 120
    assert state.address == {"system": version.token, "peak_mw": "120", "outage_cost_per_mwh": "500"}
    labelled(app.number_input, "Peak load").set_value(110).run()
    labelled(app.button, "Open the newest").click().run()
    assert state.case.rows("units")[0].capacity_mw == 150 and state.case.rows("years")[0].peak_mw == 110
    assert state.case.settings["outage_cost_per_mwh"] == 500
    state.edit("years", [{"year": 2027, "peak_mw": 90}])
    app.run()
    assert set(state.address) == {"case", "draft"} and systems.entries() == [newest]
    state.undo()
    assert state.viewpoint.token == newest.token


def test_reset_on_a_view_goes_back_to_the_system_and_not_to_a_bundled_case(version):
    app = page_of("reliability", system=version.token, peak_mw="120", outage_cost_per_mwh="500", tab="Data")
    state = app.session_state["state:reliability"]
    assert "bundled" not in labelled(app.button, "Reset").help
    labelled(app.button, "Reset").click().run()
    assert state.address == {"system": version.token, "peak_mw": "120"}
    assert labelled(app.button, "Reset").disabled


def test_a_plan_that_was_moved_by_hand_becomes_the_systems_plan_in_force(version):
    app = page_of("maintenance", system=version.token)
    state = app.session_state["state:maintenance"]
    units = state.case.records("units")
    state.edit_tables({"units": [units[0] | {"planned_start": 10}, *units[1:]]}, of_plan=True)
    labelled(app.run().button, "Make this the plan in force").click().run()
    (newest,) = systems.entries()
    assert {row.unit: row.start[:10] for row in newest.system.rows("outages")} == {
        "Ash": "2027-01-10",
        "Birch": "2027-01-08",
    }
    assert state.viewpoint.token == newest.token and state.draft is None


def test_a_guest_sees_no_system(version, monkeypatch):
    monkeypatch.setattr(access, "is_shared", lambda: True)
    app = page_of("system", system=version.token)
    assert "200 MW" not in shown(app) and not app.button and not app.file_uploader
    app = page_of("maintenance", system=version.token)
    assert app.session_state["state:maintenance"].viewpoint is None and "server&#x27;s owner" in shown(app)


def test_the_page_offers_no_example_over_waiting_files_and_no_chart_of_fuels_that_nobody_stated():
    app = page_of("system")
    assert labelled(app.button, "Or open an example")
    dropped(app, units=[["Unit name", "Capacity (MW)"], ["Ash", 100], ["Birch", 60]])
    assert [button.label for button in app.button] == ["Apply"]
    labelled(app.button, "Apply").click().run()
    assert "2 units of 160 MW" in shown(app) and "Capacity by fuel" not in shown(app)
    assert "Type over a figure" in shown(app)
