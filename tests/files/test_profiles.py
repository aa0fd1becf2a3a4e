"""Files of wind, sun and water, into a study's case. Every figure is constructed."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import planning
from planning.files.columns import Conventions
from planning.importers.inspection import inspect
from planning.importers.recognise import read_file
from tests.files.saving import as_csv
from tests.files.uploading import Form

HEAD = ["Unit name", "Fuel", "Capacity (MW)", "FOR", "Scheduled Maint Weeks"]
UNITS = [
    HEAD,
    ["Ash", "Coal", 600, 0.05, 4],
    ["Birch", "Gas", 500, 0.04, 2],
    ["Hill 1", "Wind", 100, 0, 0],
    ["Hill 2", "Wind", 300, 0, 0],
    ["Weir", "Hydro", 50, 0.01, 2],
    ["Mirror", "Solar", 200, 0.04, 0],
    ["Cell", "Storage", 40, 0, 0],
]
DAY = datetime(2021, 1, 1)
RAMP = [hour / 50 for hour in range(48)]


def timed(headings, rows, start=DAY, minutes=60):
    return [["Time", *headings], *([f"{start + timedelta(minutes=minutes * n)}", *row] for n, row in enumerate(rows))]


LOAD = timed(["Load (MW)"], [[800 + hour] for hour in range(48)])
WIND = timed(["hill_1", "HILL 2", "SUM", "PER UNIT"], [[100 * s, 150, 100 * s + 150, s / 4 + 0.375] for s in RAMP])


def output(case):
    """Each unit's MW in each hour."""
    units = [unit for unit in case.rows("units") if unit.profile]
    return {u.name: u.capacity_mw * (1 - u.forced_outage_rate) * case.column("profiles", u.profile) for u in units}


def said(case, words):
    return any(words in note for note in case.notes)


def test_columns_serve_the_units_that_they_name_and_the_rest_is_stated():
    form = Form(north=WIND, units=UNITS, hydro=timed(["Weir"], [[20]] * 48), load=LOAD).set("Peak load", 1000)
    case = form.case
    assert [unit.name for unit in case.rows("units")] == ["Ash", "Birch", "Hill 1", "Hill 2", "Weir"]
    assert {name: mw[10] for name, mw in output(case).items()} == {"Hill 1": 20, "Hill 2": 150, "Weir": 20}
    assert case.rows("years")[0].peak_mw == 1000 and case.rows("units")[0].fuel == "Coal"
    assert said(case, "left out 2 units of 240 MW ('Mirror' and 'Cell')") and said(case, "'SUM' and 'PER UNIT'")
    assert said(case, "forced outage rate is now 0") and not said(case, "water for every hour")
    form.set("already allows for forced outages", False).set("Hours of storage", 4).set("Leave out wind", False)
    case = form.set("Leave out maintenance", True).case
    cell = case.rows("units")[-1]
    assert output(case)["Weir"][0] == pytest.approx(19.8) and (cell.energy_mwh, cell.efficiency) == (160, 0.85)
    assert said(case, "('Mirror') with no hourly output") and not case.column("units", "duration").any()


@pytest.mark.parametrize(
    ("heading", "whole", "doubt"),
    [("Wind (MW)", 400, False), ("Wind", 1, False), ("Wind (%)", 100, False), ("Wind", 100, True), ("풍력", 4e5, True)],
)
def test_one_column_serves_a_whole_fuel_in_any_scale(heading, whole, doubt):
    quarters = [[whole * (share + step)] for share in RAMP for step in (0, 0.02, 0.02, 0)]
    case = Form(units=UNITS, load=LOAD, series=timed([heading], quarters, minutes=15)).case
    assert output(case)["Hill 2"] == pytest.approx(300 * (np.array(RAMP) + 0.01))
    assert set(output(case)) == {"Hill 1", "Hill 2"} and said(case, "states no unit") == doubt


def test_a_column_that_names_no_unit_is_stated_and_can_be_given_one():
    form = Form(units=UNITS, load=LOAD, wind=timed(["Hill 1", "Hil 22"], [[50, 120]] * 48))
    assert said(form.case, "no unit was found for 'Hil 22'") and said(form.case, "left out 3 units of 540 MW")
    assert output(form.set("'Hil 22' is", "The unit Hill 2").case)["Hill 2"][0] == 120


def test_a_row_for_each_plant_and_output_beside_the_load():
    long = [[time, name, mw] for time, *_ in LOAD[1:] for name, mw in (("Hill 1", 10), ("Hill 2", 60))]
    both = timed(["Demand", "Solar", "Solar capacity"], [[800, 40 * (8 < h % 24 < 16), 200] for h in range(48)])
    found = output(Form(units=UNITS, system=both, metered=[["Time", "Name", "MW"], *long]).case)
    assert {name: mw[12] for name, mw in found.items()} == {
        "Hill 1": 10,
        "Hill 2": 60,
        "Mirror": pytest.approx(38.4 + 1.6),
    }


def test_generation_by_fuel_gives_only_what_follows_the_weather():
    head = ["Fossil Gas [MW]", "Pumped Storage - Consumption [MW]", "Wind Offshore [MW]", "Wind Onshore [MW]", "Coal"]
    case = Form(units=UNITS, load=LOAD, actual=timed(head, [[300, 4, 70, 130, 400]] * 48)).case
    assert {name: mw[0] for name, mw in output(case).items()} == {"Hill 1": 50, "Hill 2": 150}


def test_a_column_for_each_year_in_per_cent():
    rows = [["hour", 2018, 2019], *([hour, "10%", "30%"] for hour in range(1, 49))]
    case = Form(units=UNITS, load=LOAD, wind=rows).case
    assert output(case)["Hill 1"][[0, 48]].tolist() == [10, 30] and case.rows("profiles")[-1].weather == "2019"


def test_output_above_capacity_is_cut_or_refused():
    case = Form(units=UNITS, load=LOAD, wind=timed(["Hill 1 (MW)"], [[104], *[[50]] * 47])).case
    assert output(case)["Hill 1"][0] == 100 and said(case, "cut to it, 4 MWh")
    error = Form(units=UNITS, load=LOAD, wind=timed(["Hill 1 (MW)"], [[180]] * 48)).error
    assert "peaks at 180 MW" in error and "have 100 MW" in error
    assert "Use only one" in Form(units=UNITS, load=LOAD, wind=WIND, wind_again=WIND).error


def test_a_profile_is_fitted_to_the_loads_dates():
    values = [[hour + 2] for hour in range(96)]
    longer = timed(["Hill 2 (MW)"], values, DAY - timedelta(1))
    assert output(Form(units=UNITS, load=LOAD, wind=longer).case)["Hill 2"] == pytest.approx(range(26, 74))
    case = Form(units=UNITS, load=LOAD, wind=timed(["Hill 2 (MW)"], values, datetime(2019, 1, 1))).case
    assert output(case)["Hill 2"] == pytest.approx(range(2, 50), abs=1e-5) and said(case, "matched by time of year")
    assert "covers it" in Form(units=UNITS, load=LOAD, wind=timed(["Hill 2 (MW)"], values[:24])).error


def test_sun_at_night_is_noticed_and_can_be_shifted():
    form = Form(units=UNITS, load=LOAD, pv=timed(["cf"], [[0.5 * (1 < h % 24 < 4)] for h in range(48)]))
    assert said(form.case, "highest at about 03:00")
    case = form.set("Shift by", 9).case
    assert not said(case, "highest at") and output(case)["Mirror"][[3, 12]] == pytest.approx([0, 96])


def test_weather_years_are_paired_with_the_loads_own():
    days = [datetime(2019, 1, 1) + timedelta(n) for n in range(731)]
    hours = [f"H{hour}" for hour in range(1, 25)]
    load = [["Date", *hours], *([f"{day:%Y-%m-%d}", *[800 + 100 * (day.year == 2020)] * 24] for day in days)]
    wind = [["Date", *hours], *([f"{day:%Y-%m-%d}", *[(day.year - 2018) / 4] * 24] for day in days)]
    hydro = [["Date", *hours], *([f"{day:%Y-%m-%d}", *[day.day] * 24] for day in days[:365])]
    case = Form(units=UNITS, demand=load, wind=wind, hydro=hydro).case
    assert [row.weather for row in case.rows("load")] == ["2019"] * 8760 + ["2020"] * 8784
    assert [tuple(row) for row in case.rows("years")] == [(2020, 850)]
    assert output(case)["Hill 1"][[0, 8760]].tolist() == [25, 50] and said(case, "hydro.csv lacks some weather years")
    assert output(case)["Weir"][8760 + 24 * 58 :: 24][:3] == pytest.approx([28, 28, 1])  # 29 February


def test_a_table_of_named_weather_years_serves_one_load():
    rows = [[name, hour, share] for name, share in (("dry", 0.1), ("wet", 0.3)) for hour in range(1, 49)]
    case = Form(units=UNITS, load=LOAD, profiles=[["weather", "hour", "hydro"], *rows]).case
    assert [row.weather for row in case.rows("profiles")] == ["dry"] * 48 + ["wet"] * 48
    assert output(case)["Weir"][[0, 48]] == pytest.approx([4.95, 14.85]) and len(case.rows("load")) == 48


def test_files_give_the_same_output_in_any_order():
    at_once = Form(units=UNITS, load=LOAD, wind=WIND).case
    first = Form(units=UNITS, load=LOAD).case
    assert said(first, "left out 4 units of 640 MW") and said(first, "water for every hour")
    second = Form(into=first, wind=WIND).case
    third = Form(into=second, units=UNITS).case
    fourth = Form(into=third, load=LOAD).case
    for case in (second, third, fourth):
        assert sum(output(case).values()) == pytest.approx(sum(output(at_once).values()))
    assert said(second, "adds 2 plants") and fourth.rows("units")[3].capacity_mw == 300


def test_commitment_takes_the_output_as_renewables_and_the_stores_as_storage():
    head = ["Name", "Fuel", "MW", "Heat rate", "CO2 (lb/MMBtu)", "Storage capacity (GWh)", "Efficiency (%)"]
    units = [head, ["Ash", "Coal", 900, 10_000, 200, "", 38], ["Hill 1", "Wind", 100, "", "", "", ""]]
    units += [["Hill 2", "Wind", 300, "", "", "", ""], ["Tarn", "Pumped storage", 60, "", "", 0.3, 75]]
    form = Form("commitment", units=units, load=LOAD, wind=WIND).set("From", (DAY + timedelta(1)).date())
    case = form.case
    assert case.column("periods", "renewable_max_mw") == pytest.approx([100 * s + 150 for s in RAMP[24:]])
    assert [(u.name, u.fuel, u.co2_per_mwh) for u in case.rows("units")] == [("Ash", "Coal", 0.9072)]
    assert [(s.name, s.power_mw, s.energy_mwh, s.efficiency) for s in case.rows("storage")] == [("Tarn", 60, 300, 0.75)]
    form = Form("commitment", into=case, solar=timed(["Park (MW)"], [[7]] * 24))
    assert said(form.case, "replace the renewable output") and form.case.rows("storage") == case.rows("storage")
    assert form.set("Add this output", True).case.column("periods", "renewable_max_mw")[0] == 48 + 150 + 7
    assert said(Form("commitment", into=case, load=LOAD).case, "renewables went with the old hours")


@pytest.mark.parametrize("study", ["reliability", "commitment"])
def test_sun_is_not_dispatched(study):
    case = Form(study, units=[HEAD, UNITS[1], UNITS[6]], load=LOAD).case
    assert [unit.name for unit in case.rows("units")] == ["Ash"] and said(case, "Warning: left out 1 unit")
    unfuelled = Form(
        study, units=[["Name", "MW"], ["Ash", 900], ["Hill wind farm", 90], ["Quay BESS", 9]], load=LOAD
    ).case
    assert len(unfuelled.rows("units")) == 3 and said(unfuelled, "2 units of 99 MW") and said(unfuelled, "as firm")


def test_a_thermal_units_energy_and_efficiency_make_no_store():
    head = ["Name", "Fuel", "MW", "Energy (MWh)", "Efficiency", "CO2 intensity (g/kWh)", "Start date"]
    units = [head, ["Ash", "Coal", 900, 4e6, 0.38, 820, "1984-05-01"], ["Cell", "Battery", 50, 200, 0.9, 0, ""]]
    ash, cell = Form(units=units, load=LOAD).case.rows("units")
    assert (ash.energy_mwh, ash.efficiency, ash.co2_per_mwh) == (None, 1, 0.82)
    assert (cell.energy_mwh, cell.efficiency) == (200, 0.9)


def described(name, rows):
    return inspect(read_file(name, as_csv(rows), Conventions()), None, Conventions())


def test_inspect_tells_output_from_load():
    report = described("wind.csv", WIND)
    assert (report["kind"], report["column"], report["profiles"]) == ("profile", "SUM", ["hill_1", "HILL 2"])
    assert (report["hours"], report["peak_mw"], report["energy_mwh"]) == (48, 244, 150 * 48 + 47 * 48)
    shares = described("site.csv", timed(["Wind", "Solar"], [[0.5, 0.1]] * 24))
    assert shares["capacity_factors"] == {"Wind": 0.5, "Solar": 0.1} and "peak_mw" not in shares
    for name, heading in (
        ("zones.csv", "Waterloo"),
        ("zones.csv", "Zone A"),
        ("hydro_demand.csv", "MW"),
        ("wind.csv", "Load"),
    ):
        assert described(name, timed([heading], [[900]] * 24))["kind"] == "load"


def test_investment_takes_a_dated_load_and_keeps_its_candidates_and_their_profiles():
    island = planning.load_case("island-2045")
    case = Form("investment", island, load=LOAD).case
    assert list(case.column("load", "load")) == [800 + hour for hour in range(48)]
    assert all(case.rows(table) == island.rows(table) for table in ("stages", "candidates"))
    for name in {row.profile for row in island.rows("candidates")} - {None}:
        assert case.column("profiles", name) == pytest.approx(island.column("profiles", name)[:48])
    assert Form("investment", island, units=UNITS).case.rows("candidates") == island.rows("candidates")


def test_a_new_investment_case_is_the_view_of_its_files_as_a_system():
    case = Form("investment", units=UNITS, load=LOAD, wind=WIND).case
    assert case.rows("stages")[0].peak_mw == 847 and "New wind" in [row.name for row in case.rows("candidates")]
