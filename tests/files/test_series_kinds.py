"""Prices, generation by fuel, simulated plants, regions and clocks; stated readings; and the checks on a result."""

import csv
import math
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import planning
from planning.files.columns import Conventions
from planning.importers import reader, remembered
from planning.importers.reading import Reading, stated_in_words
from planning.importers.recognise import read_file
from planning.importers.series import reader as series
from planning.importers.series.alignment import Span, fitted, on_clock_of
from planning.importers.series.clocks import offset_on
from tests.files.saving import as_csv
from tests.files.uploading import Form

SAMPLES = Path(__file__).parents[1] / "samples" / "series"
HOUR = timedelta(hours=1)
TIMES = [datetime(2023, 1, 16) + n * HOUR for n in range(48)]


def read(source, column=None, name="f.csv", **stated):
    """`source` is a sample's name, or rows."""
    name, content = (source, (SAMPLES / source).read_bytes()) if isinstance(source, str) else (name, as_csv(source))
    (sheet,) = read_file(name, content, Conventions())
    reading = reader.propose(sheet, Reading(**stated), reader.Expected(column=column))
    return reader.read(sheet, reading), reading


def told(source, column=None, **stated):
    report = series.report(*read(source, column, **stated), column)
    return report | {"warnings": {note.code for note in report["notes"] if note.severity == "warning"}}


def timed(headings, row, times=TIMES):
    return [["Time", *headings], *([f"{time}", *row(time)] for time in times)]


def demand(time):
    return 1000 + 7 * (time.hour * 5 % 24)


def sun(time):
    return max(0, round(300 * math.sin((time.hour - 6) / 12 * math.pi)))


PV = {"kind": "profile", "column": "AC System Output (W)", "hours": 48, "peak_mw": 0.00246}
RIGHT = [
    ("hourly-SMP.csv", None, {"kind": "prices", "hours": 168, "highest_price": 169.48}),
    ("prices-alone.csv", None, {"kind": "prices", "hours": 168, "clock": "UTC+01:00"}),
    ("generation-by-type.csv", None, {"kind": "profile", "energy_mwh": 35733}),
    ("pv-dc-and-ac.csv", None, PV),
    ("pv-preamble.csv", None, PV),
    ("pv-packed-stamps.csv", None, {"kind": "profile", "hours": 48, "profiles": ["P"], "clock": "UTC+00:00"}),
    (
        "ninja-wind-comments.csv",
        None,
        {"column": "electricity", "hours": 72, "first": "2019-01-14T01:00", "clock": "UTC+01:00"},
    ),
    ("supply-total.csv", None, {"kind": "load", "peak_mw": 8698}),
    ("extra-stamps.csv", None, {"hours": 24, "energy_mwh": 34864, "warnings": {"extra-stamps"}}),
    ("hour-24-as-time.xlsx", None, {"hours": 48, "energy_mwh": 30000, "first": "2025-03-03T00:00"}),
    ("two-tabbed-tables.txt", "WIND TOTAL", {"kind": "profile", "hours": 24, "energy_mwh": 3900}),
    ("two-tabbed-tables.txt", None, {"profiles": ["WIND TOTAL", "SOLAR PV", "HYDRO"], "energy_mwh": 9600}),
    ("regions-without-total.csv", "Sum of all", {"hours": 48, "energy_mwh": 55176}),
    ("half-years-with-gaps.xlsx", None, {"hours": 96, "energy_mwh": 10704, "warnings": {"gaps"}}),
]


@pytest.mark.parametrize(("name", "column", "right"), RIGHT)
def test_a_sample(name, column, right):
    report = told(name, column)
    assert {key: report[key] for key in ("warnings", *right)} == {"warnings": set()} | right


def test_any_load_can_be_declared_heat():
    found, reading = read("heat-plain-headings.csv", "Load 1", kind="heat")
    assert found.roles == {"heat_mw": "Load 1"} and series.report(found, reading)["heat"]


def test_regions_are_kept_apart_with_their_dates():
    with pytest.raises(planning.CaseError, match=r"ambiguous.*'Northern Region'.*Sum of all"):
        read("regions-without-total.csv")
    wide = timed(["North", "South", "Whole"], lambda t: [400, demand(t) - 400, demand(t)])
    long = [["Time", "Zone", "Load"], *([row[0], wide[0][n], row[n]] for row in wide[1:] for n in (1, 2, 3))]
    for found, _ in (read(wide), read(long), read([row[:3] for row in wide], "North+South")):
        assert {name: mw[1] for name, mw in found.areas.items()} == {"North": 400, "South": 635}
        assert found.values(found.roles["load_mw"])[1] == 1035 and found.times.tolist() == TIMES


def on_the_loads_hours(load, wind, start, hours):
    span = Span(hours, start, offset_on(read(load)[0], start))
    profiles = on_clock_of(read(wind)[0], span)
    return fitted(profiles, profiles.columns[0], "", span, []), {note.code for note in profiles.notes}


def test_two_offsets_are_put_on_one_clock():
    wind, _ = on_the_loads_hours("offset-load.csv", "offset-wind.csv", date(2025, 6, 3), 48)
    assert wind.tolist() == read("offset-load.csv")[0].values("Load (MW)").tolist()
    assert "clocks-differ" in on_the_loads_hours(timed(["Load"], lambda t: [5]), in_utc(TIMES), TIMES[0].date(), 48)[1]


def in_utc(times):
    return [["Time", "Wind (MW)"], *([f"{time:%Y-%m-%dT%H:%M}Z", 2 + hour] for hour, time in enumerate(times))]


def test_a_year_in_utc_follows_a_load_into_summer_time():
    year = [datetime(2023, 1, 1) + n * HOUR for n in range(8760)]
    spring = [time for time in year[82 * 24 : 88 * 24] if time != datetime(2023, 3, 26, 2)]
    load = [["Time (CET/CEST)", "Load"], *([f"{time}", 5] for time in spring)]
    assert on_the_loads_hours(load, in_utc(year), date(2023, 3, 25), 24)[0][0] == 2 + 83 * 24 - 1
    assert on_the_loads_hours(load, in_utc(year), date(2023, 3, 28), 24)[0][0] == 2 + 86 * 24 - 2
    for offset in (9, -5):
        span = Span(8760, date(2023, 1, 1), offset)
        moved = fitted(on_clock_of(read(in_utc(year))[0], span), "Wind (MW)", "", span, [])
        assert moved.tolist() == np.roll(np.arange(8760) + 2, offset).tolist()


def test_cogeneration_takes_prices_beside_a_demand_or_into_the_open_case():
    prices = timed(["Price (ct/kWh)"], lambda t: [t.day + t.hour / 100])
    heat = timed(["Heat (GJ/h)"], lambda t: [36])
    form = Form("cogeneration", planning.load_case("district-week"), heat=heat, prices=prices)
    case = form.set("Make a new case", False).set("Take one", "Day").set("From", date(2023, 1, 17)).case
    assert case.column("periods", "heat_mw")[0] == pytest.approx(10)
    assert case.column("periods", "sell_price") == pytest.approx([170 + hour / 10 for hour in range(24)])
    again = Form("cogeneration", case, prices=prices).case
    assert again.column("periods", "buy_price")[3] == pytest.approx(160.3)


@pytest.mark.parametrize(
    "unit, price", [("$/MWh", 36), ("$/GJ", 10), ("$/MMBtu", 10.5506), ("cents/therm", 105.506), ("snt/kWh", 3.6)]
)
def test_a_gas_price_is_converted_from_its_own_unit(unit, price):
    site = timed(["Heat (MW)", "Price ($/MWh)", f"Gas price ({unit})"], lambda t: [5, 120, price])
    assert Form("cogeneration", site=site).case.column("periods", "chp_fuel_price")[0] == pytest.approx(36, 1e-5)


@pytest.mark.parametrize("heading", ["Gas price ($/m3)", "Electric load (kVA)"])
def test_a_column_beside_the_heat_is_not_taken_in_a_unit_that_it_lacks(heading):
    site = timed(["Heat (MW)", "Price ($/MWh)", heading], lambda t: [5, 120, 3])
    assert heading in Form("cogeneration", site=site).error


STATED = {
    "stamp": (lambda t: [f"{t}"], "a"),
    "hour before date": (lambda t: [t.hour + 1, f"{t:%d.%m.%Y}"], "ab"),
    "parts": (lambda t: [t.day, t.month, t.year, t.hour], "cbad"),
    "serial": (lambda t: [(t - datetime(1899, 12, 30)) / (24 * HOUR)], "a"),
}


@pytest.mark.parametrize("layout", STATED)
def test_a_stated_reading_needs_no_heading_and_overrules_any(layout):
    stamp, time = STATED[layout]
    rows = [[*"abcd"[: len(time)], "Temperature (kW)", "Load"], *([*stamp(t), demand(t), 3] for t in TIMES)]
    found, _ = read(rows, kind="load", roles={"time": tuple(time), "load_mw": ("Temperature (kW)",)}, unit="GW")
    assert found.times.tolist() == TIMES
    assert found.values("Temperature (kW)").tolist() == [1000 * demand(t) for t in TIMES]


ASKED = {
    "kind of file could be 'prices' or 'load'": timed(["Price", "Volume"], lambda t: [50, demand(t)]),
    "kind of file could be 'profile' or 'load'": timed(["x"], lambda t: [sun(t)]),
    "kind of file could be 'load' or 'prices'": timed(["x"], lambda t: [t.hour - 5]),
    "unit could be 'MW' or 'kW'. The file states no unit": timed(["Load"], lambda t: [6e7]),
    "gives no unit of power": timed(["Load (A)"], lambda t: [demand(t)]),
    "same output twice": timed(["Wind (MW)", "Wind (MWh)"], lambda t: [40, 40]),
    "header row could be '1' or '2'": [["Issued", "Monday"], ["When", "2 x (kW)"], *timed(["x"], lambda t: [9])[1:]],
    "no header": timed(["Load"], lambda t: [demand(t)])[1:],
}


@pytest.mark.parametrize("words", ASKED)
def test_a_close_call_is_a_question(words):
    with pytest.raises(planning.CaseError, match=words):
        read(ASKED[words])


WARNED = {
    "price-as-load": ("load", "load_mw", ["Spot (EUR)"], lambda t: [50]),
    "total-added": ("load", "load_mw", ["a", "b", "c"], lambda t: [400, demand(t), demand(t) + 400]),
    "unlike-added": ("load", "load_mw", ["Forecast", "Actual"], lambda t: [990, demand(t)]),
    "unit-unlikely": ("load", "load_mw", ["Load"], lambda t: [4e5]),
    "demand-negative": ("load", "load_mw", ["Load"], lambda t: [t.hour - 3]),
    "peak-stray": ("load", "load_mw", ["Load"], lambda t: [9999 if t == TIMES[30] else 7000 + t.hour]),
    "meter-readings": ("load", "load_mw", ["Meter reading"], lambda t: [24 * t.day + t.hour]),
    "fuel-among-output": ("profile", "output", ["Wind", "Nuclear"], lambda t: [200, 900]),
    "dc-beside-ac": ("profile", "output", ["DC", "AC"], lambda t: [sun(t), sun(t)]),
    "night-sun": ("profile", "output", ["Solar"], lambda t: [sun(t + 9 * HOUR)]),
}


@pytest.mark.parametrize("code", WARNED)
def test_a_stated_reading_is_checked(code):
    kind, role, headings, row = WARNED[code]
    assert told(timed(headings, row), kind=kind, roles={role: tuple(headings)})["warnings"] == {code}


def test_of_a_row_for_each_fuel_only_the_weather_is_kept():
    rows = [[f"{t}", fuel, mw] for t in TIMES for fuel, mw in (("Coal", 500), ("Gas", 300), ("Wind", 120))]
    assert told([["Time", "Type", "MW"], *rows])["energy_mwh"] == 120 * 48


def test_undated_clock_times_give_the_step():
    rows = [["Time", "Load"], *([f"{n // 4 % 24:02}:{n % 4 * 15:02}", 100] for n in range(192))]
    assert told(rows)["energy_mwh"] == 4800


@pytest.mark.parametrize(
    "heading, first, step, hours",
    [
        ("Hour", 0, 0.25, 48),
        ("minute", 15, 15, 48),
        ("time_s", 0, 900, 48),
        ("Half hour", 1, 1, 96),
        ("Day", 1, 1, 4608),
        ("time", 0, 3600, 192),
    ],
)
def test_a_count_of_any_span_gives_the_step(heading, first, step, hours):
    rows = [[heading, "Load"], *([first + n * step, 100] for n in range(192))]
    assert told(rows, kind="load")["hours"] == hours


@pytest.mark.parametrize("rows_an_hour", [1, 2, 4])
def test_rows_with_no_times_get_a_warning_unless_the_load_repeats_daily(rows_an_hour):
    loads = [demand(time) + 9 * day for day in range(7) for time in TIMES[:24] for _ in range(rows_an_hour)]
    notes = [note for note in told([["Load"], *zip(loads)])["notes"] if note.severity == "warning"]
    assert [f"may be {60 // rows_an_hour} minutes" in str(note) for note in notes] == [True] * (rows_an_hour > 1)


@pytest.mark.parametrize("heading, ticks", [("unix_seconds", 1), ("Epoch (ms)", 1000), ("ts", 1), ("timestamp", 1000)])
def test_unix_times_give_the_step_and_are_in_utc(heading, ticks):
    report = told([[heading, "Load"], *([(1_672_531_200 + 900 * n) * ticks, 100] for n in range(192))])
    assert (report["first"], report["energy_mwh"], report["clock"]) == ("2023-01-01T00:00", 4800, "UTC+00:00")


def test_a_second_clock_is_no_output_and_an_empty_line_keeps_the_titles():
    days = [(time - datetime(1899, 12, 30)) / (24 * HOUR) for time in TIMES]
    titles = [["# Wind"], ["# Units: time in UTC", "electricity in kW"], ["Site", ""], []]
    report = told([*titles, ["time", "local_time", "electricity"], *([day, day + 0.25, 500] for day in days)])
    assert (report["profiles"], report["peak_mw"]) == (["electricity"], 0.5)


def without_column(name, place):
    """And without the lines below the table."""
    rows = list(csv.reader((SAMPLES / name).read_text("utf-8-sig").splitlines()))
    last = max(number for number, row in enumerate(rows, 1) if len(row) > 3)
    return [row[:place] + row[place + 1 :] if len(row) > 3 else row for row in rows[:last]]


def test_a_simulated_plants_watts_are_not_taken_for_mw():
    rows = without_column("pv-packed-stamps.csv", 0)
    assert told(rows)["capacity_factors"] == told("pv-packed-stamps.csv")["capacity_factors"] == {"P": 0.195}
    with pytest.raises(planning.CaseError, match=r"unit could be 'kW' or 'W'.*exceed its plant"):
        read([["DC System Size (kW)", 4], [], *timed(["Solar", "Temperature"], lambda t: [10 * sun(t), 20])])


def test_dc_output_with_no_ac_is_a_question():
    rows = without_column("pv-dc-and-ac.csv", 6)
    with pytest.raises(planning.CaseError, match="no AC output"):
        read(rows)
    assert told(rows, "DC Array Output (W)")["peak_mw"] == 0.0025584


def test_a_forecast_does_not_stand_in_for_an_empty_actual_load():
    rows = timed(["Load forecast", "Actual load"], lambda t: [900, ""])
    with pytest.raises(planning.CaseError, match="Actual load: this column has no values"):
        read(rows)
    assert told(rows, "Load forecast")["peak_mw"] == 900


def test_what_the_stamps_mark_can_be_overruled_and_is_kept():
    from_one = timed(["Load"], lambda t: [demand(t)], [time + HOUR for time in TIMES])
    assert told(from_one)["first"] == "2023-01-16T00:00"
    assert told(from_one, stamps="start")["first"] == "2023-01-16T01:00"
    found, reading = read(from_one[:-1], stamps="end")
    assert found.times.tolist() == TIMES[:-1]
    assert remembered.reading_from(remembered.record_of(reading, reading)).stamps == "end"
    with pytest.raises(planning.CaseError, match="'start' or 'end'"):
        stated_in_words("", None, (), "", "", None, stamps="middle")


def zoned(**loads):
    return [["Time", "Zone", "Load"], *([f"{time}", zone, mw] for time in TIMES for zone, mw in loads.items())]


def test_the_total_of_the_zones_can_be_overruled():
    by_chance, with_losses = zoned(A=100, B=200, C=300), zoned(A=100, B=200, C=320)
    assert [told(rows)["peak_mw"] for rows in (by_chance, with_losses)] == [300, 620]
    apart, whole = told(by_chance, total_zone="none"), told(with_losses, total_zone="C")
    assert (apart["peak_mw"], apart["areas"]) == (600, ["A", "B", "C"])
    assert (whole["peak_mw"], whole["areas"]) == (320, ["A", "B"])
    with pytest.raises(planning.CaseError, match="no zone 'D'"):
        read(with_losses, total_zone="D")
