"""The plan in force, from an uploaded log to the files that are issued. Every date is worked out by hand."""

import io
from datetime import date

import openpyxl

import planning
from planning.files.workbook import case_workbook
from planning.studies.maintenance import in_force
from planning.studies.maintenance.present import issuing, plan_editor
from tests.dashboard.test_new_case import applied, dropped
from tests.dashboard.test_pages import page_of, patient_and_strict  # noqa: F401
from tests.files.saving import as_csv
from tests.files.test_requests import LOAD
from tests.maintenance.test_by_hand import GIVEN, after, press
from tests.maintenance.test_issuing import events

# Weeks start on Monday 1 January 2024, and no outage does.
LOG = [
    ["Unit name", "Capacity (MW)", "Start", "End"],
    ["Alder", 400, "2024-03-06", "2024-03-15"],
    ["Alder", 400, "2024-09-04", "2024-09-12"],
    ["Birch", 400, "2024-05-09", "2024-05-21"],
    ["Cedar", 300, "2024-10-08", "2024-10-17"],
    ["Elm", 200, "2024-12-19", "2025-01-20"],
]
DAYS = sorted((first, last) for _, _, first, last in LOG[1:])
ENDS = ("First day out", "Last day out")


def rows(write, case):
    header, *cells = openpyxl.load_workbook(io.BytesIO(write(planning.solve(case).view))).worksheets[0].values
    return [dict(zip(header, (str(cell)[:10] if isinstance(cell, date) else cell for cell in row))) for row in cells]


def days(case):
    return sorted(tuple(row[end] for end in ENDS) for row in rows(issuing.station_sheet, case))


def changed(case):
    columns = ("Change", *(f"{end}, as planned" for end in ENDS), *ENDS)
    return {row["Name"]: tuple(row[column] for column in columns) for row in rows(issuing.what_changed, case)}


def edited(case, **units):
    """As the Data tab does it. None drops a row."""
    kept = [row | units.get(row["name"], {}) for row in case.records("units") if units.get(row["name"], row)]
    return in_force.with_edit_recorded(case, case.edited({"units": kept}))


def issued(case):
    return after(case, press(plan_editor.actions(case, planning.solve(case).view), "Make this the plan in force"))


def uploaded(monkeypatch, into, *files):
    app = page_of("maintenance", new="1")
    if into:
        state = app.session_state["state:maintenance"]
        state.take_upload(into)
        state.stopped_on = into.key
        app.session_state["maintenance_tab"] = "Data"
        app.run()
    app.file_uploader[0].set_value([(name, content, "application/octet-stream") for name, content in files])
    app.session_state["maintenance_tab"] = "Data"
    app.run().session_state["maintenance_tab"] = "Data"
    return applied(app, monkeypatch)


def from_log(monkeypatch):
    return applied(dropped(page_of("maintenance", new="1"), log=LOG, load=LOAD), monkeypatch)


def test_changes_have_the_agreed_days_until_and_after_the_next_issue(monkeypatch, tmp_path):
    case = from_log(monkeypatch)
    assert days(case) == DAYS and not changed(case)
    first = events(issuing.calendar_file(planning.solve(case).view))
    new = edited(case, Birch={"duration": 4}, Cedar={"planned_start": 43, "duration": 3}, Elm=None)
    expected = {
        "Birch": ("Longer", "2024-05-09", "2024-05-21", "2024-05-09", "2024-05-28"),
        "Cedar": ("Moved, longer", "2024-10-08", "2024-10-17", "2024-10-22", "2024-11-07"),
        "Elm": ("Cancelled", "2024-12-19", "2025-01-20", None, None),
    }
    assert changed(new) == expected
    (tmp_path / "case.xlsx").write_bytes(case_workbook(issued(new)))
    reloaded = planning.load_case(tmp_path / "case.xlsx")
    assert changed(reloaded) == expected and reloaded.provenance == case.provenance and case.provenance
    later = issued(edited(reloaded, Birch={"duration": 3}))
    assert list(changed(later)) == ["Birch"]
    calendar = events(issuing.calendar_file(planning.solve(later).view))
    assert {name for name, event in calendar.items() if event.status.value == "CANCELLED"} == {"Elm"}
    assert {name: event.uid.value for name, event in calendar.items()} == {n: e.uid.value for n, e in first.items()}


def test_a_request_is_not_the_agreed_date(monkeypatch):
    request = as_csv([["Name", "Start"], ["Cedar", "2024-10-23"]])
    case = uploaded(monkeypatch, from_log(monkeypatch), ("request.csv", request))
    assert changed(case) == {"Cedar": ("Moved", "2024-10-08", "2024-10-17", "2024-10-23", "2024-11-01")}


def test_the_station_sheet_is_read_back(monkeypatch):
    case = edited(from_log(monkeypatch), Birch={"crew": "5", "derate_pct": 50})
    case = issued(case)
    sheet = ("stations.xlsx", issuing.station_sheet(planning.solve(case).view))
    again = uploaded(monkeypatch, case, sheet)
    assert again.rows("units") == case.rows("units") and days(again) == DAYS
    new = uploaded(monkeypatch, None, sheet, ("load.csv", as_csv(LOAD)))
    assert days(new) == DAYS
    assert planning.solve(new).view.point.detail.reserve_mw == planning.solve(case).view.point.detail.reserve_mw


def test_a_case_without_a_record_starts_one_only_when_a_length_would_be_lost():
    assert edited(GIVEN, C={"delay_cost": 3}).format == 2
    assert changed(edited(GIVEN, C={"duration": 2})) == {
        "C": ("Longer", "2027-03-15", "2027-03-21", "2027-03-15", "2027-03-28")
    }
