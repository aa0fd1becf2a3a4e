"""Loose files become a system, with the usual answers or the user's."""

import io
from datetime import datetime, timedelta

import numpy as np
import pytest
import xlsxwriter

import planning
from planning.files.columns import Conventions
from planning.importers.assembly.sheets import loose_files
from planning.importers.assembly.system import assemble
from planning.loading import find_system
from planning.system.folder import Folder, zipped
from tests.files.saving import as_csv

HOURS = 24 * 14
LOAD = 100 + 30 * np.random.default_rng(2).random(HOURS).round(2)
WIND = np.arange(HOURS) % 41.0


def hourly(heading, values):
    times = (datetime(2027, 1, 1) + timedelta(hours=hour) for hour in range(len(values)))
    return [["Time", heading], *([f"{time}", float(value)] for time, value in zip(times, values))]


UNITS = [["Unit name", "Fuel", "Capacity (MW)"], ["Ash", "Coal", 100], ["Birch", "Gas", 60], ["Hill", "Wind", 40]]
LOG = [
    ["Unit name", "Start", "End"],
    ["Ash", "2027-01-02 13:00", "2027-01-04 07:00"],
    ["birch", "2027-01-08 00:00", "2027-01-09 00:00"],
    ["Elder", "2027-01-08 00:00", "2027-01-09 00:00"],
]
FILES = {"units": UNITS, "demand": hourly("Demand (MW)", LOAD), "wind": hourly("Wind (MW)", WIND), "outages": LOG}


def contents(files):
    return {f"{name}.csv": as_csv(rows) for name, rows in files.items()}


def assembled(files, answers=None):
    read = loose_files(Folder.of("mine", contents(files)), Conventions())
    return assemble(read, read.outcomes(), answers)


def test_a_list_a_load_wind_and_a_log_give_the_risk_of_each_hour(tmp_path):
    (tmp_path / "mine.zip").write_bytes(zipped(contents(FILES)))
    system = planning.load_system(tmp_path / "mine.zip")
    assert system == assembled(FILES).made
    assert "'Elder'" in next(note.text for note in system.notes if note.code == "outages-unmatched")
    ash, birch, hill = system.units
    available = np.tile([100.0, 60.0], (HOURS, 1))
    available[24 + 13 : 72 + 7, 0] = 0
    available[168:192, 1] = 0
    rates = np.array([ash.forced_outage_rate, birch.forced_outage_rate])
    states = np.array(list(np.ndindex(2, 2)))
    net = LOAD - WIND * (1 - (hill.forced_outage_rate or 0))
    expected = ((available @ states.T < net[:, None] - 1e-6) @ np.where(states, 1 - rates, rates).prod(axis=1)).sum()
    assert planning.solve(system.case("reliability")).metrics["worst_lole_hours"] == pytest.approx(expected, rel=0.01)


def test_an_answer_changes_the_system():
    files = {name: FILES[name] for name in ("units", "demand")}
    usual = assembled(files)
    currency, weak = usual.questions
    answered = assembled(files, {("", currency.label): "won", ("", weak.label): True}).made
    assert [unit.name for unit in usual.made.units] == ["Ash", "Birch", "Hill"]
    assert [unit.name for unit in answered.units] == ["Ash", "Birch"]
    assert answered.units[0].cost_per_mwh == 1400 * usual.made.units[0].cost_per_mwh
    typed = assembled(files, {("", currency.label): "won", ("", "One US dollar, in won"): 1000}).made
    assert typed.units[0].cost_per_mwh == 1000 * usual.made.units[0].cost_per_mwh


def test_a_folder_is_read_with_the_stated_order_of_dates(tmp_path):
    log = [LOG[0], ["Ash", "02/01/2027", "04/01/2027"]]
    for name, content in contents(FILES | {"outages": log}).items():
        (tmp_path / name).write_bytes(content)
    with pytest.raises(planning.CaseError, match="--dates"):
        find_system(tmp_path)
    assert find_system(tmp_path, dates="day").rows("outages")[0].start == "2027-01-02 00:00"


def test_tables_of_buses_and_branches_are_a_network():
    files = {
        "buses": [["Bus", "Load (MW)"], ["North", 0], ["South", 80]],
        "lines": [["Name", "From bus", "To bus", "Capacity (MW)"], ["Main", "North", "South", 100]],
        "generators": [["Name", "Bus", "Capacity (MW)"], ["Ash", "North", 120]],
    }
    case = assembled(files).made.case("expansion")
    assert [(row.name, row.bus) for row in case.rows("generators")] == [("Ash", "North")]
    assert [row.capacity_mw for row in case.rows("branches")] == [100]


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ({"demand": "demand"}, "has no units"),
        ({"units": "units", "wind": "wind"}, "wind.csv.*needs an hourly load"),
        ({"units": "units", "a": "demand", "b": "demand"}, "a.csv.*b.csv"),
    ],
)
def test_what_is_missing_is_named(names, words):
    assembly = assembled({name: FILES[kind] for name, kind in names.items()})
    assert assembly.made is None
    with pytest.raises(planning.CaseError, match=words):
        raise assembly.error


def test_every_sheet_of_a_workbook_is_read_or_it_is_refused():
    def plants(count):
        with xlsxwriter.Workbook(content := io.BytesIO()) as book:
            for plant in range(count):
                sheet = book.add_worksheet()
                for number, row in enumerate([["name", "capacity_mw"], [f"A{plant}", 100], [f"B{plant}", 50]]):
                    sheet.write_row(number, 0, row)
        return loose_files(Folder.of("mine", {"plants.xlsx": content.getvalue()}), Conventions())

    read = plants(45)
    assert len(assemble(read, read.outcomes()).made.units) == 90
    with pytest.raises(planning.CaseError, match="201 sheets"):
        plants(201)
