"""The files that a plan is issued as, read back by other libraries than those that wrote them."""

import io
import subprocess
import sys
from datetime import date, datetime

import openpyxl
import vobject

import planning
from planning.studies.maintenance.present import issuing
from tests.maintenance.test_replanning import OVERRUN, SAMPLES

NAMES = {"A": "=1+1", "B": "보령, 1;\\x", "C": "<b>C</b>", "D": "D\nEND:VEVENT"}
AWKWARD = OVERRUN.with_tables(
    {"units": [u | {"name": NAMES[u["name"]], "follows": NAMES.get(u["follows"])} for u in OVERRUN.records("units")]}
)
READ = [unit.name for unit in AWKWARD.rows("units")]


def events(content):
    return {event.summary.value: event for event in vobject.readOne(content.decode()).vevent_list}


def test_an_event_keeps_its_name_and_its_identifier_when_it_moves():
    given, mended = (
        events(issuing.calendar_file(planning.solve(AWKWARD.updated({"method": m})).view)) for m in ("given", "search")
    )
    assert list(mended) == READ and len({event.uid.value for event in mended.values()}) == 4
    assert [event.uid.value for event in given.values()] == [event.uid.value for event in mended.values()]
    moved = mended["<b>C</b>"]
    assert (moved.dtstart.value, moved.dtend.value) == (date(2027, 4, 5), date(2027, 4, 12))
    assert given["<b>C</b>"].dtstart.value == date(2027, 3, 15)


def test_the_station_sheet_and_the_list_of_changes():
    view = planning.solve(AWKWARD).view
    book = openpyxl.load_workbook(io.BytesIO(issuing.station_sheet(view)))
    first = next(book["Outages"].iter_rows(min_row=2))
    assert [cell.value for cell in first] == ["=1+1", "coal", "North", 100, datetime(2027, 3, 1), datetime(2027, 3, 21)]
    assert first[0].data_type == "s"
    grid = [[cell.value for cell in row] for row in book["Calendar"].iter_rows(max_row=3)]
    assert grid[0][:2] == ["Name", "2027-03-01"] and grid[2] == ["<b>C</b>", *[None] * 5, "M"]
    assert book["Calendar"]["G3"].fill.fgColor.rgb.endswith("E69F00")
    (_, change) = openpyxl.load_workbook(io.BytesIO(issuing.what_changed(view))).active.values
    assert (change[0], change[4], change[6], change[8]) == ("<b>C</b>", datetime(2027, 4, 5), datetime(2027, 3, 15), 3)


def test_the_command_writes_a_calendar_even_for_a_plan_with_breaches_and_refuses_one_without_dates(tmp_path):
    def solve(*arguments):
        command = [sys.executable, "-m", "planning", "solve", *arguments, "--out", tmp_path / "plan.ics"]
        return subprocess.run(command, capture_output=True, text=True)

    refused = solve("choi-16")
    assert refused.returncode == 2 and "first_day" in refused.stderr and not list(tmp_path.glob("*.ics"))
    given = solve(SAMPLES / "replan-overrun", "--set", "method=given")
    assert given.returncode == 3 and "The reserve is 10 MW, against a floor of 11 MW" in given.stdout
    assert len(events((tmp_path / "plan.ics").read_bytes())) == 4


def test_two_stations_units_of_one_name_have_different_identifiers():
    north, south = (
        events(issuing.calendar_file(planning.solve(planning.load_case(SAMPLES / name)).view))["Unit 1"]
        for name in ("calendar-north", "calendar-south")
    )
    assert north.uid.value != south.uid.value


def first_outage(name, changes=None, **reading):
    result = planning.solve(planning.load_case(SAMPLES / name, **reading).updated(changes or {}))
    return result.to_dict()["tables"]["schedule"][0].get("start_date"), [n for n in result.notes if "first_day" in n]


def test_the_first_day_follows_the_stated_order_of_dates():
    assert first_outage("month-first", dates="month") == ("2027-03-01", [])
    assert first_outage("month-first", dates="day") == ("2027-01-03", [])
    assert first_outage("month-first", {"first_day": "03/25/2027"}) == ("2027-03-25", [])
    assert first_outage("month-first", {"first_day": "03.01.2027"}) == ("2027-01-03", [])
    day, (warning,) = first_outage("month-first")
    assert day == "2027-01-03" and "3 January 2027" in warning


def test_a_first_day_that_gives_no_dates_is_named():
    day, (warning,) = first_outage("no-such-day")
    assert day is None and "2027-02-29" in warning
    day, (warning,) = first_outage("calendar-north", {"first_day": "soon"})
    assert day is None and "'soon'" in warning
