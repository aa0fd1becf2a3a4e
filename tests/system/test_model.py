"""A system's edits, assumptions and stored form; and a case made of tables."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import planning
from planning.system.model import ColumnOrigin, build_system
from planning.system.series import Series
from planning.system.year import Year

STORED = Path(__file__).parents[1] / "stored" / "system-format-1"


def small():
    units = [
        {"name": "Old", "capacity_mw": 100, "fuel": "coal", "forced_outage_rate": 0.1},
        {"name": "New", "capacity_mw": 50, "fuel": "gas", "crew": "3+2", "duration": 2},
        {"name": "Hill", "capacity_mw": 20, "fuel": "wind", "profile": "Hill"},
    ]
    tables = {
        "units": units,
        "outages": [{"unit": "New", "start": "2027-01-01 01:00", "end": "2027-01-01 02:30", "derate_pct": 40}],
        "maintenance.limits": [{"by": "fuel", "max_out": 1}],
    }
    series = [
        Series(datetime(2027, 1, 1), {"load": [80, 90, peak]}, {"Hill": [0.1, 0.2, 0.3]}, weather)
        for weather, peak in (("mild", 100), ("cold", 120))
    ]
    changes = {"commitment": {"reserve_pct": 8}}
    return build_system("Small", tables, series, study_settings=changes, files={"units": "fleet.csv"})


@pytest.mark.parametrize("peak, warns", [(100, False), (101, True)])
def test_a_peak_above_all_capacity_gets_a_warning(peak, warns):
    series = Series(datetime(2027, 1, 1), {"load": [80, peak]}, {})
    system = build_system("Short", {"units": [{"name": "Old", "capacity_mw": 100}]}, [series])
    assert any("101 MW, is above the 100 MW" in note.text for note in system.messages) == warns


def test_what_is_assumed_stays_so_until_it_is_typed_over():
    system = small()
    assert ColumnOrigin("units", "forced_outage_rate", "coal", "file", "fleet.csv") in system.provenance
    assert ColumnOrigin("units", "forced_outage_rate", "gas", "assumed") in system.provenance
    units = system.tables["units"]
    units.loc[0, "capacity_mw"] = 200
    units.loc[1, "forced_outage_rate"] = 0.2
    edited = system.with_tables({"units": units})
    assert (system.units[0].min_mw, edited.units[0].min_mw) == (40, 80)
    origins = {origin[1:3]: origin.source for origin in edited.provenance if origin.table == "units"}
    assert [origins["capacity_mw", fuel] for fuel in ("coal", "gas")] == ["typed", "file"]
    assert (origins["forced_outage_rate", "gas"], origins["min_mw", "coal"]) == ("typed", "assumed")
    by_fuel = system.with_tables({"assumed": [{"column": "cost_per_mwh", "fuel": "coal", "value": 12}]})
    assert by_fuel.case("reliability").rows("units")[0].cost_per_mwh == 12
    old = by_fuel.case("commitment").rows("units")[0]
    assert old.cost_fixed + 100 * old.cost_linear == pytest.approx(1200)
    assert system.with_tables(system.tables) == system
    with pytest.raises(ValueError, match="read-only"):
        system.series[0].load["load"][0] = 0


@pytest.mark.parametrize("name", ["folder", "packed.zip"])
def test_a_saved_system_comes_back_whole(tmp_path, name):
    system = small()
    system.save(tmp_path / name)
    back = planning.load_system(tmp_path / name)
    assert (back, back.provenance) == (system, system.provenance)
    assert back.case("maintenance") == system.case("maintenance")
    bare = system.with_tables({"outages": []})
    bare.save(tmp_path / name)
    assert planning.load_system(tmp_path / name) == bare


def test_format_1_opens():
    system = planning.load_system(STORED)
    assert [series.total_mw.tolist() for series in system.series] == [[80, 90, 100], [80, 90, 120]]
    case = system.case("commitment")
    assert [tuple(row) for row in case.rows("outages")] == [("New", 2, 3, 30)]
    assert (case.settings["reserve_pct"], case.rows("periods")[2].load_mw) == (8, 120)
    assert system.case("maintenance").rows("limits")[0].max_out == 1


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"outages": [{"unit": "Olde", "start": "2027-01-01", "end": "2027-01-02"}]}, "row 2.*Did you mean 'Old'"),
        ({"outages": [{"unit": "Old", "start": "1 May", "end": "2027-01-02"}]}, "written as 2027-03-01"),
        ({"load": {"load": [1, 2]}}, "3 hours, but the load has 2"),
        ({"profiles": {"Hill": [0, 7, 0]}}, "profiles, row 3, column Hill"),
        ({"unit": []}, "Did you mean 'units'"),
        ({"assumed": [{"column": "forced_outage_rate", "fuel": "gas", "value": 5}]}, "5 is above 1"),
    ],
)
def test_a_bad_edit_is_refused(tables, words):
    with pytest.raises(planning.CaseError, match=words):
        small().with_tables(tables)


def test_bad_choices_and_what_is_missing_are_named():
    for study, choices, words in (
        ("commitment", {"weak": 1}, "Did you mean 'week'"),
        ("commitment", {"week": 2}, "end in week 1"),
        ("expansion", {}, "lacks a network"),
        ("cogeneration", {}, "not a view"),
    ):
        with pytest.raises(planning.CaseError, match=words):
            small().case(study, **choices)


def test_years_are_cut_from_the_hours_or_borrowed():
    load = np.r_[np.full(8784, 10.0), np.full(8760, 20.0)]
    system = build_system(
        "", {"units": [{"name": "A", "capacity_mw": 1}]}, [Series(datetime(2024, 1, 1), {"load": load})]
    )
    years = [Year(system, number) for number in (2023, 2024, 2025, 2030)]
    assert [(year.hours, year.peak_mw) for year in years] == [(8760, 10), (8784, 10), (8760, 20), (8760, 20)]
    assert Year(system, 2024, 15).series[0].total_mw.max() == 15


@pytest.mark.parametrize("name", ["folder", "case.zip", "case.xlsx"])
def test_a_new_case_has_only_what_it_is_given_and_can_be_saved(tmp_path, name):
    tables = planning.load_case("choi-16").tables
    case = planning.new_case(
        "maintenance", tables, title="Mine", goals={"cost": {"aspiration": 9}, "cost.tolerance": 2}
    )
    assert (case.source, case.settings["min_reserve_pct"]) == ("", 0)
    assert case.goals["cost"] == {"aspiration": 9, "tolerance": 2}
    case.save(tmp_path / name)
    assert planning.load_case(tmp_path / name) == case


def test_the_figure_for_units_with_no_fuel_is_named_among_others():
    units = [{"name": "Ash", "capacity_mw": 100, "fuel": "gas"}, {"name": "Oak", "capacity_mw": 50}]
    said = [next(build_system("Mine", {"units": rows}).assumptions(["duration"])).text for rows in (units, units[1:])]
    assert said[0].endswith("is assumed: no fuel 2 and gas 3.") and said[1].endswith("is assumed: 2.")
