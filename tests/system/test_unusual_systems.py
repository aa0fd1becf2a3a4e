"""Edits, calendars and rules that the sample systems do not have."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import planning
from planning.system.model import build_system
from planning.system.renaming import following
from planning.system.series import Series

UNITS = [{"name": "A", "capacity_mw": 100, "fuel": "coal"}, {"name": "B", "capacity_mw": 80, "fuel": "gas"}]


def made(hours=8760, start=datetime(2027, 1, 1), **tables):
    return build_system("Two", {"units": UNITS, **tables}, [Series(start, {"load": np.full(hours, 50.0)})])


def codes(case):
    return {note.code for note in case.messages}


def test_a_plan_for_one_year_leaves_the_assumed_maintenance_of_the_others():
    system = made(outages=[{"unit": "A", "start": "2027-12-20", "end": "2028-01-06"}])
    for study in ("maintenance", "reliability"):
        planned, later = (system.case(study, year=year) for year in (2027, 2029))
        assert planned.rows("units")[1].duration == 0
        assert later.column("units", "duration").tolist() == [5, 3]
        assert ["Outage length" in " ".join(n.text for n in c.messages) for c in (planned, later)] == [False, True]
    assert system.case("reliability", year=2028).rows("units")[1].duration == 3
    assert system.case("investment").column("units", "duration").tolist() == [5, 3]


def test_scoring_the_risk_gives_back_outages_that_cross_the_years_ends_or_begin_together():
    outages = [
        {"unit": "A", "start": "2026-12-01", "end": "2027-01-14"},
        {"unit": "A", "start": "2027-12-24", "end": "2028-02-01"},
        {"unit": "B", "start": "2027-01-08", "end": "2027-01-21"},
        {"unit": "B", "start": "2027-01-08", "end": "2027-03-01", "derate_pct": 20},
    ]
    system = made(outages=outages)
    after = system.with_plan(planning.solve(system.case("reliability")))
    assert sorted(after.rows("outages")) == sorted(system.rows("outages"))


def test_a_later_year_borrows_a_whole_year_and_not_the_days_left_over():
    assert len(made(8760 + 240).case("reliability", year=2035).rows("load")) == 8760


def test_the_last_day_of_the_year_is_not_taken_for_its_last_week():
    system = made(outages=[{"unit": "A", "start": "2027-12-31", "end": "2027-12-31"}])
    case = system.case("maintenance")
    assert (case.settings["period_name"], case.rows("units")[0].planned_start) == ("day", 365)


def test_a_load_and_outages_with_an_offset_from_utc_keep_one_clock():
    load = pd.DataFrame({"time": pd.date_range("2027-01-01", periods=24, freq="h", tz="Asia/Seoul"), "load": 50.0})
    outage = {"unit": "A", "start": "2027-01-01 02:00+09:00", "end": "2027-01-01T05"}
    case = made().with_tables({"load": load, "outages": [outage]}).case("commitment")
    assert [tuple(row) for row in case.rows("outages")] == [("A", 3, 5, 0)]


def test_assumed_figures_stay_assumed_in_a_renamed_unit_and_in_a_table_of_text():
    system = made()
    units = system.tables["units"]
    renamed = system.with_tables({"units": units.replace({"name": {"A": "Ash"}}).iloc[::-1]})
    assert renamed.assumed["Ash"] == system.assumed["A"]
    text = [{name: getattr(unit, name) and str(getattr(unit, name)) for name in units} for unit in system.units]
    assert "forced_outage_rate" in system.with_tables({"units": text}).assumed["A"]


def test_weekly_rules_hold_for_the_days_of_their_week():
    system = made(**{"maintenance.periods": [{"period": 2, "crew_available": 9, "outage_price": 14}]})
    days = system.case("maintenance", period="day").rows("periods")
    assert [(row.period, row.outage_price) for row in days if row.crew_available == 9] == [(n, 2) for n in range(8, 15)]


def test_start_costs_in_a_plan_by_days_are_said_to_be_by_days():
    system = made(**{"maintenance.start_costs": [{"name": "A", "start": 2, "cost": 5}]})
    by_week, by_day = (codes(system.case("maintenance", period=period)) for period in ("week", "day"))
    assert "start-costs-by-day" in by_day - by_week


@pytest.mark.parametrize(("year", "is_short"), [(2028, True), (2029, False)])
def test_a_leap_year_that_borrows_365_days_says_that_it_lacks_one(year, is_short):
    notes = " ".join(made().case("reliability", year=year).notes)
    assert (f"the last day of {year} is left out" in notes) == is_short


def test_a_renamed_unit_or_bus_is_renamed_wherever_it_is_referred_to():
    def system(unit, bus):
        return made(
            units=[{**UNITS[0], "name": unit, "bus": bus}, {**UNITS[1], "bus": "South"}],
            buses=[{"name": bus}, {"name": "South", "load_mw": 50}],
            branches=[{"name": "A", "from_bus": bus, "to_bus": "South", "capacity_mw": 90}],
            outages=[{"unit": unit, "start": "2027-03-01", "end": "2027-03-07"}],
            groups=[{"group": "A", "name": name, "max_out": 1} for name in (unit, "B")],
            **{
                "reliability.durations": [{"name": unit, "year": 2028, "duration": 2}],
                "investment.candidates": [{"name": "A"}, {"name": "New gas"}],
            },
        )

    changed = system("A", "North")
    for table, old, new in (("units", "A", "Ash"), ("buses", "North", "Hill")):
        rows = changed.tables[table].replace({"name": {old: new}})
        changed = changed.with_tables({**following(changed, table, {old: new}), table: rows})
    assert changed == system("Ash", "Hill")
    assert changed.assumed["Ash"] == system("A", "North").assumed["A"]


def test_reliability_says_that_its_search_ignores_crews():
    def codes(**rules):
        return {note.code for note in made(**rules).case("reliability").messages}

    crews = {"maintenance.periods": [{"period": 2, "crew_available": 9}]}
    assert codes(**crews) - codes() == {"maintenance-rules-unused"}


def test_an_hours_rule_and_a_units_initial_state_reach_commitment():
    units = [UNITS[0] | {"initial_hours": -2}, UNITS[1]]
    system = made(units=units, **{"commitment.periods": [{"period": 5, "reserve_mw": 7}]})
    case = system.case("commitment")
    assert [(row.period, row.reserve_mw) for row in case.rows("periods") if row.reserve_mw] == [(5, 7)]
    assert case.column("units", "initial_hours").tolist() == [-2, 24]
    assert "rules-unused" in codes(system.case("commitment", week=2)) - codes(case)


def test_what_a_view_cannot_use_is_named():
    assert "rules-unused" in codes(made(**{"investment.stages": [{"year": 2027, "peak_mw": 1}]}).case("investment"))
    new = [UNITS[0], UNITS[1] | {"first_year": 2028}]
    assert "year-not-calendar" in codes(made(start=datetime(2027, 7, 1), units=new).case("reliability"))
    assert "year-not-calendar" not in codes(made(units=new).case("reliability"))
    capped = [UNITS[0] | {"min_mw": 60, "max_output_pct": 50}]
    assert "minimum-lowered" in codes(made(units=capped).case("commitment"))
    store = {"name": "S", "capacity_mw": 10, "energy_mwh": 40, "charge_mw": 0}
    system = made(units=[*UNITS, store], buses=[{"name": "a", "fixed_mw": 30}])
    for study in ("maintenance", "reliability", "investment"):
        assert {"inflow-not-modelled", "fixed-flows-not-modelled"} <= codes(system.case(study))
    apart = made(units=[unit | {"area": unit["name"]} for unit in UNITS])
    assert "network-not-modelled" in codes(apart.case("reliability"))
    apart = apart.with_tables({"load": {"A": [30, 40], "B": [20, 10]}})
    assert "areas-not-joined" in codes(apart.case("reliability"))
    with pytest.raises(planning.CaseError, match="Did you mean 'maintenance'"):
        made().with_tables({"maintenence.limits": [{"by": "fuel", "max_out": 1}]})


def test_a_saved_folder_without_its_header_says_so(tmp_path):
    made(24).save(tmp_path / "saved")
    (tmp_path / "saved" / "system.toml").unlink()
    with pytest.raises(planning.CaseError, match=r"system\.toml: this file is missing"):
        planning.load_system(tmp_path / "saved")


def test_a_full_outage_within_a_partial_one_counts_once_and_either_can_be_moved():
    partial = {"unit": "A", "start": "2027-02-01 06:00", "end": "2027-02-28", "derate_pct": 30}
    system = made(outages=[partial, {"unit": "A", "start": "2027-02-10", "end": "2027-02-12"}])
    case = system.case("maintenance")
    rows = [(row.planned_start, row.duration, row.derate_pct) for row in case.rows("units")[:3]]
    assert rows == [(32, 9, 30), (41, 3, 100), (44, 16, 30)]

    def after_moving(place):
        units = case.records("units")
        units[place]["planned_start"] = 100
        return {
            row[1:4] for row in system.with_plan(planning.solve(case.with_tables({"units": units}))).rows("outages")
        }

    assert after_moving(1) == {("2027-02-01 06:00", "2027-02-28", 30), ("2027-04-10", "2027-04-12", 100)}
    assert after_moving(2) == {
        ("2027-02-01", "2027-02-09", 30), ("2027-02-10", "2027-02-12", 100), ("2027-04-10", "2027-04-25", 30)
    }  # fmt: skip


def test_a_load_may_be_dated_by_its_index_or_begin_late_in_its_first_day(tmp_path):
    load = pd.DataFrame({"Load (MW)": 50 + np.arange(59) % 24}, pd.date_range("2030-06-01 13:00", periods=59, freq="h"))
    assert made().with_tables({"load": load}).series[0].start == datetime(2030, 6, 1, 13)
    load.to_csv(tmp_path / "load.csv", index_label="Time")
    pd.DataFrame(UNITS).to_csv(tmp_path / "units.csv", index=False)
    system = planning.load_system(tmp_path)
    assert system.series[0].start == datetime(2030, 6, 2)
    assert system.series[0].total_mw.tolist() == load["Load (MW)"].tolist()[11:]
    assert "first-day-left-out" in codes(system.case("commitment"))
    system.save(tmp_path / "saved.zip")
    assert planning.load_system(tmp_path / "saved.zip").notes[-1].text == system.notes[-1].text


def test_a_cost_curve_gives_the_minimum_output():
    unit = made(units=[UNITS[0] | {"curve_mw": "20+60+100", "curve_cost": "500+1300+2300"}]).case("commitment")
    assert [(row.min_mw, row.curve_mw) for row in unit.rows("units")] == [(20, (20, 60, 100))]


def test_a_profile_may_have_any_name_that_a_unit_has():
    name = 'Hill  "1", 북'
    units = [*UNITS, {"name": name, "capacity_mw": 10, "profile": name}]
    system = made(2).with_tables({"units": units, "profiles": {name: [0.25, 0.5]}})
    for study in ("reliability", "investment"):
        case = system.case(study)
        assert case.column("profiles", case.rows("units")[2].profile).tolist() == [0.25, 0.5]


@pytest.mark.parametrize(
    ("tables", "study", "words"),
    [
        ({"units": [UNITS[0] | {"last_year": 2000}]}, "maintenance", "no unit is in service in 2027"),
        ({"units": [UNITS[0] | {"energy_mwh": 200}]}, "commitment", "lacks a thermal unit"),
        ({"reliability.durations": [{"name": "A", "year": 2027, "duration": "x"}]}, "reliability", "column duration"),
        ({"load": {"North": [1, 2], "South": [1]}}, "reliability", "the same length"),
    ],
)
def test_a_view_that_cannot_be_made_says_why(tables, study, words):
    with pytest.raises(planning.CaseError, match=words):
        made().with_tables(tables).case(study)
