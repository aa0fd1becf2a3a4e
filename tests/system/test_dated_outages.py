"""A log and an hourly demand give the risk of the outages as dated, against a convolution of each hour."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import planning
from tests.files.saving import as_csv

START = datetime(2027, 1, 1)
SIZES = {"Ash": 100, "Birch": 80, "Cedar": 60, "Elm": 40}
#: The unit, the MW lost, when it goes out and when it is back.
OUTAGES = [
    ("Ash", 100, "2027-02-03 13:00", "2027-02-20 07:00"),
    ("Ash", 100, "2027-09-10 00:00", "2027-09-12 18:00"),
    ("Birch", 20, "2027-02-10 06:00", "2027-04-02 00:00"),
    ("Birch", 80, "2027-03-01 09:00", "2027-03-04 09:00"),
    ("Cedar", 60, "2027-12-20 00:00", "2028-01-15 12:00"),
    ("Elm", 10, "2027-07-01 08:00", "2027-07-01 20:00"),
    ("Elm", 40, "2028-01-10 00:00", "2028-02-01 05:00"),
    ("Ash", 50, "2028-12-01 10:00", "2029-01-01 00:00"),
]
TIMES = [START + timedelta(hours=hour) for hour in range(8760 + 8784)]
LOAD = (120.5 + 50 * np.sin(np.arange(len(TIMES)) * np.pi / 24) ** 2 + np.arange(len(TIMES)) / 1000).round(1)


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dated")
    header = ["Unit name", "Capacity (MW)", "Unavailable capacity (MW)", "Start", "End"]
    (folder / "log.csv").write_bytes(as_csv([header, *([unit, SIZES[unit], *rest] for unit, *rest in OUTAGES)]))
    (folder / "demand.csv").write_bytes(as_csv([["Time", "Demand (MW)"], *zip(map(str, TIMES), LOAD.tolist())]))
    return planning.load_system(folder)


def convolved(year, rates, outages):
    """The hours and the MWh that are expected to be short."""
    spans = [(unit, mw, *map(datetime.fromisoformat, times)) for unit, mw, *times in outages]
    hours = energy = 0.0
    for time, load in zip(TIMES, LOAD.tolist()):
        if time.year != year:
            continue
        chances = {0: 1.0}
        for unit, size in SIZES.items():
            left = size - max((mw for name, mw, start, end in spans if name == unit and start <= time < end), default=0)
            before, chances = chances, {mw: chance * rates[unit] for mw, chance in chances.items()}
            for mw, chance in before.items():
                chances[mw + left] = chances.get(mw + left, 0) + chance * (1 - rates[unit])
        hours += sum(chance for mw, chance in chances.items() if mw < load)
        energy += sum(chance * (load - mw) for mw, chance in chances.items() if mw < load)
    return hours, energy


@pytest.mark.parametrize("year", [2027, 2028])
def test_second_partial_and_overlapping_outages_count_as_dated_in_each_year(system, year):
    rates = {unit.name: unit.forced_outage_rate for unit in system.units}
    metrics = planning.solve(system.case("reliability", year=year)).metrics
    expected = convolved(year, rates, OUTAGES)
    assert (metrics["worst_lole_hours"], metrics["worst_eens_mwh"]) == pytest.approx(expected, rel=0.002)
    whole_only = [outage for outage in OUTAGES if outage[1] == SIZES[outage[0]]]
    assert convolved(year, rates, whole_only)[0] < 0.95 * expected[0]


def test_the_second_year_has_its_own_outages_and_the_end_of_one_from_the_first(system):
    units = system.case("maintenance", year=2028).rows("units")
    planned = {unit.name: (unit.planned_start, unit.duration, unit.derate_pct) for unit in units if unit.duration}
    assert planned == {"Cedar": (1, 15, 100), "Elm": (10, 23, 100), "Ash": (336, 31, 50)}
    week = system.case("commitment", year=2028, week=2)
    assert [tuple(row) for row in week.rows("outages")] == [("Cedar", 1, 168, 0), ("Elm", 49, 168, 0)]


def test_a_plan_for_the_second_year_leaves_the_first_years_outages_alone(system):
    case = system.case("maintenance", year=2028)
    units = [unit | {"planned_start": 100} if unit["name"] == "Elm" else unit for unit in case.records("units")]
    moved = system.with_plan(planning.solve(case.with_tables({"units": units})))
    before, after = ({row[:4] for row in each.rows("outages")} for each in (system, moved))
    assert before - after == {("Elm", "2028-01-10 00:00", "2028-02-01 05:00", 100)}
    assert after - before == {("Elm", "2028-04-09", "2028-05-01", 100)}


def test_a_bare_end_among_timed_ones_includes_its_day_and_a_capacity_need_be_given_only_once(tmp_path):
    log = [
        ["Unit name", "Capacity (MW)", "Available (MW)", "Start", "End"],
        ["Ash", 100, 0, "2027-02-13 13:00", "2027-02-20 07:00"],
        ["Ash", "", 75, "2027-03-05", "2027-03-05"],
        ["Birch", 80, 0, "2027-04-01 06:00", "2027-04-09 00:00"],
    ]
    (tmp_path / "log.csv").write_bytes(as_csv(log))
    assert [row[1:4] for row in planning.load_system(tmp_path).rows("outages")] == [
        ("2027-02-13 13:00", "2027-02-20 07:00", 100),
        ("2027-03-05 00:00", "2027-03-06 00:00", 25),
        ("2027-04-01 06:00", "2027-04-09 00:00", 100),
    ]
