"""An outage planner's files: requests, lists of starts, labels and limits, through the page."""

from datetime import date, timedelta
from pathlib import Path

import pytest

import planning
from planning.cases.tables import Sheet
from planning.files.columns import Conventions
from planning.files.encodings import decode
from planning.importers.assembly.imported import ImportedTable
from planning.importers.recognise import read_file
from planning.importers.units.labels import plants_of
from tests.dashboard.test_new_case import applied, data_tab, dropped, labelled, shown, uses_of
from tests.dashboard.test_pages import page_of, patient_and_strict  # noqa: F401
from tests.files.test_unit_lists import form, made
from tests.files.uploading import with_imported
from tests.support import loads, make_case

LOAD = [["Date", "Load (MW)"], *([f"{date(2024, 1, 1) + timedelta(n)}", 500] for n in range(366))]
REQUESTS = [
    ["Company", "Fuel", "Unit name", "Capacity (MW)", "Start", "End", "Region"],
    ["Elm", "Coal", "Alder #1", 400, "2024-03-04", "2024-03-17", "North"],
    ["Elm", "Coal", "Alder #2", 400, "2024-03-11", "2024-03-24", "North"],
    ["Oak", "Gas", "Birch GT1", 100, "2024-10-07", "2024-10-13", "South"],
    ["Oak", "Gas", "Birch ST1", 100, "2024-12-23", "2025-01-20", "South"],
]


def fields(case, *names):
    return [tuple(getattr(unit, name) for name in names) for unit in case.rows("units")]


def into(app, monkeypatch, **files):
    app.session_state["maintenance_tab"] = "Data"
    dropped(app, **files).session_state["maintenance_tab"] = "Data"
    return applied(app, monkeypatch)


def test_requests_open_as_the_plan_in_force_by_weeks_or_days(monkeypatch):
    app = dropped(page_of("maintenance", new="1"), requests=REQUESTS, load=LOAD)
    case = applied(app, monkeypatch)
    assert fields(case, "planned_start", "duration", "fixed_start") == [
        (10, 2, None), (11, 2, None), (41, 1, None), (52, 1, 52)
    ]  # fmt: skip
    assert fields(case, "fuel", "plant", "owner", "region")[1:3] == [
        ("Coal", "Alder", "Elm", "North"),
        ("Gas", "Birch", "Oak", "South"),
    ]
    assert [(row["rule"], row["period"]) for row in rows_of(planning.solve(case), "breaches")] == [("reserve", 11)]
    assert planning.solve(case.updated({"method": "search", "objective": "moves"})).metrics["moves"] == 1
    labelled(app.selectbox, "Peak of each").set_value("Day").run()
    case = applied(app, monkeypatch)
    assert len(case.rows("periods")) == 366
    assert fields(case, "planned_start", "duration", "earliest_start")[::3] == [(64, 14, 8), (358, 9, 358)]


def test_weeks_that_overstate_the_outages_and_stray_dates_are_named():
    def notes(*more):
        app = dropped(page_of("maintenance", new="1"), requests=[*REQUESTS, *more], load=LOAD)
        return shown(app)

    assert "whole weeks" not in notes()
    # Thursday to Tuesday. With the others, 3,800 MW-weeks and 18,600 MW-days, over 52 weeks.
    said = notes(["Elm", "Coal", "Cedar", 1000, "2024-05-02", "2024-05-07", "North"])
    assert "whole weeks put 73.1 MW out on average, where whole days put 51.1 MW" in said
    assert "row 6 (2001-03-01 to 2030-12-31)" in notes(["Elm", "Coal", "Cedar", 9, "2001-03-01", "2030-12-31", "North"])


def rows_of(result, table):
    return result.to_dict()["tables"][table]


def test_starts_are_merged_into_a_fleet_by_name(monkeypatch):
    fleet = [["Name", "MW", "Duration"], ["Alder 1", 600, 2], ["Birch", 600, 3]]
    starts = [["Unit", "Start"], ["alder1", "2024-03-04"], ["Birch", "2024-05-06"], ["Cedar", "2024-05-06"]]
    app = dropped(page_of("maintenance", new="1"), starts=starts, fleet=fleet, load=LOAD)
    assert "not in the fleet, and were left out: &#x27;Cedar&#x27;" in shown(app)
    case = applied(app, monkeypatch)
    assert fields(case, "planned_start", "duration") == [(10, 2), (19, 3)] and case.settings["method"] == "given"


def test_some_starts_go_into_the_open_fleet_and_another_fleet_takes_no_demos_costs(monkeypatch):
    app, demo = data_tab("maintenance", "choi-16"), planning.load_case("choi-16")
    case = into(app, monkeypatch, starts=[["name", "start"], [demo.rows("units")[1].name, 4]])
    assert fields(case, "planned_start")[:3] == [(None,), (4,), (None,)]
    assert [case.settings[name] for name in ("method", "use_goals", "delay_cost")] == ["search", "moves+reserve", 10]
    case = into(app, monkeypatch, fleet=[["Power station", "MW"], ["Alder", 9000], ["Birch", 900]])
    assert [case.settings[name] for name in ("objective", "delay_cost", "currency")] == ["level", 0, ""]
    assert fields(case, "name", "plant") == [("Alder", None), ("Birch", None)]


def test_a_fleet_with_no_plan_is_offered_limits(monkeypatch):
    fleet = [["Plant", "Unit", "Fuel", "MW"], *([plant, n, "Nuclear", 100] for plant in "AB" for n in range(1, 6))]
    app = dropped(page_of("maintenance", new="1"), fleet=fleet, load=LOAD)
    case = applied(app, monkeypatch)
    # 60 weeks of work in 52 need 1.15 at once, and a plant's 30 need 0.58.
    assert [row[:3] for row in case.rows("limits")] == [("fuel", "Nuclear", 3), ("plant", "A", 2), ("plant", "B", 2)]
    assert case.settings["objective"] == "level" and fields(case, "name", "plant")[0] == ("A 1", "A")
    labelled(app.checkbox, "one plant").uncheck().run()
    assert len(applied(app, monkeypatch).rows("limits")) == 1


@pytest.mark.parametrize(
    ("names", "plants"),
    [
        ("한빛#1|한빛#2|고성 1호기|고성2호기|부산 CC1 GT2", ["한빛", "한빛", "고성", "고성", "부산"]),
        ("East 1|East 2|West Unit 1|West Unit 2", ["East", "East", "West", "West"]),
        ("G1|G2|U1|U2", []),
        ("Coal 1|Coal 2|Gas 1|Gas 2", []),
        ("101_CT_1|101_CT_2|102_CT_1|102_CT_2", []),
    ],
)
def test_plants_are_taken_from_names_only_where_those_name_places(names, plants):
    assert plants_of(names.split("|"), [""] * 5) == plants


@pytest.mark.parametrize("heading", ["plant", "Power Station"])
def test_a_plant_heading_alone_is_the_name(heading, tmp_path):
    assert made(form(f"{heading},MW\nAlder,400\nBirch,250"), "name") == [("Alder",), ("Birch",)]
    (tmp_path / "case.toml").write_text('format = 1\nstudy = "maintenance"\n')
    (tmp_path / "periods.csv").write_text("period,load_mw\n1,0\n")
    (tmp_path / "units.csv").write_text(
        f"{heading},capacity_mw,duration,earliest_start,latest_end,owners,Fuel (main),Fuel (other)\n"
        "A,4,1,1,1,x,gas,oil\n"
    )
    assert fields(planning.load_case(tmp_path), "name", "plant", "fuel") == [("A", None, "gas")]


def test_a_load_by_days_converts_a_fleet_in_weeks_and_back():
    units = "name,capacity_mw,duration,earliest_start,latest_end,planned_start,crew; A,5,2,2,4,3,4+1"
    weeks = make_case("maintenance", units=units, periods=loads(*[0] * 5))
    weeks = weeks.updated({"period_name": "week", "delay_cost": 7, "today": 2})

    def by(case, period, count):
        sheet = Sheet(["period", "load_mw"], [[n + 1, 0] for n in range(count)])
        return with_imported(case, [ImportedTable("periods", sheet, {"period_name": period})])

    days = by(weeks, "day", 35)
    assert fields(days, "duration", "earliest_start", "latest_end", "planned_start") == [(14, 8, 28, 15)]
    assert list(days.rows("units")[0].crew) == [4] * 7 + [1] * 7
    assert (days.settings["delay_cost"], days.settings["today"]) == (1, 8)
    assert by(days, "week", 5).rows("units") == weeks.rows("units")


@pytest.mark.parametrize("study", ["maintenance", "reliability", "commitment", "cogeneration"])
def test_hours_with_notes_at_the_side_are_a_series(study):
    grids = read_file("notes.xlsx", (Path(__file__).parents[1] / "samples/side_notes.xlsx").read_bytes(), Conventions())
    assert uses_of(grids, study) == ["load"]


@pytest.mark.parametrize("name", ["한빛", "Müller"])
def test_a_byte_that_does_not_fit_the_encoding_is_named_by_its_line(name):
    text, _, (note,) = decode("list.csv", f"name,MW\n{name},5\nB".encode() + b"\xa0,6\n", "utf-8")
    assert text == f"name,MW\n{name},5\nB\ufffd,6\n" and "line 3" in note.text
