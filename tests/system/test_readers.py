"""RTS-GMLC's layout and PyPSA's exports, against figures worked by hand."""

import json
import shutil

import pytest
from typer.testing import CliRunner

import planning
from planning.cli.commands import app
from tests.system.look_alikes import PYPSA, rts_files, rts_series, write

RTS = rts_files(48)


def by_name(rows):
    return {row.name: row for row in rows}


def said(system):
    return " ".join(note.text for note in system.notes)


def test_rts_gmlc_is_read_whole_from_a_folder_or_a_zip(tmp_path):
    system = planning.load_system(write(tmp_path / "rts", RTS))
    series = rts_series(48)
    load = series["1"] + series["2"]
    expected = {"units": 9, "capacity_mw": 700, "buses": 3, "branches": 4, "areas": 2, "hours": 48}
    expected |= {"peak_mw": load.max(), "energy_mwh": load.sum()}
    assert {key: system.summary()[key] for key in expected} == pytest.approx(expected)
    units = by_name(system.units)
    coal = units["Coal"]
    assert (coal.min_mw, coal.min_up, coal.min_down, coal.ramp_mw, coal.area) == (80, 8, 6, 60, "1")
    assert coal.curve_cost == pytest.approx((2 * 880 + 80, 2 * (880 + 1080) + 200))
    assert (coal.start_lags, coal.start_costs) == ((6, 10, 24), (600, 1200, 1800))
    assert coal.co2_per_mwh == pytest.approx(9.8 * 210 / 2204.62, rel=1e-5)
    assert (units["Battery"].energy_mwh, units["Battery"].initial_mwh, units["Battery"].efficiency) == (30, 15, 0.85)
    assert [unit.name for unit in system.units if unit.must_take] == ["River"]
    assert 100 * system.series[0].profiles["Wind"] == pytest.approx(series["Wind"])
    branches = by_name(system.rows("branches"))
    assert (branches["AB2"].reactance_pu, branches["A1"].length_km) == pytest.approx((0.105, 16.093))
    assert not system.figures
    assert "Spin_Up" in said(system)
    assert planning.load_system(shutil.make_archive(tmp_path / "rts", "zip", tmp_path, "rts")) == system
    assert planning.load_system(tmp_path / "rts" / "SourceData") == system


def test_a_pypsa_export_is_read_in_its_own_units(tmp_path):
    system = planning.load_system(write(tmp_path, PYPSA))
    expected = {"units": 3, "capacity_mw": 520, "buses": 3, "branches": 5, "hours": 5, "peak_mw": 210}
    assert {key: system.summary()[key] for key in expected} == expected
    assert system.summary()["energy_mwh"] == 2 * 110 + 3 * 210
    branches = by_name(system.rows("branches"))
    assert branches["1"].reactance_pu == pytest.approx(0.246 * 100 / 2 / 1444)
    assert branches["2"].reactance_pu == pytest.approx(0.01)
    assert branches["1 (transformer)"].reactance_pu == pytest.approx(0.1 * 1.1 / 4)
    assert (branches["3"].existing, branches["Cable"].min_flow_mw) == (0, 0)
    gas = by_name(system.case("commitment").rows("units"))["Gas"]
    assert (gas.min_mw, gas.max_mw, gas.min_up, gas.cost_linear, gas.co2_per_mwh) == (100, 360, 5, 50, 0.4)
    pump = by_name(system.units)["Pump"]
    assert (pump.energy_mwh, pump.efficiency) == pytest.approx((80, 0.72))
    assert system.series[0].profiles["Wind"].tolist() == [0.5, 0.5, 0.25, 0.25, 0.25]
    assert "heat" in said(system) and "co2_limit" in said(system)


def test_snapshots_of_less_than_an_hour_keep_their_energy(tmp_path):
    files = PYPSA | {"snapshots.csv": "name,weightings\n2015-01-01 00:00,0.5\n2015-01-01 00:30,0.5\n"}
    assert planning.load_system(write(tmp_path, files)).series[0].total_mw.tolist() == [160]


@pytest.mark.parametrize(
    ("files", "name", "change", "words"),
    [
        (RTS, "SourceData/gen.csv", None, "gen.csv: this file is missing"),
        (RTS, "SourceData/timeseries_pointers.csv", None, "timeseries_pointers.csv: this file is missing"),
        (RTS, "SourceData/storage.csv", None, "storage.csv: the store 'Battery'"),
        (RTS, "series/Hydro/hydro.csv", None, "hydro.csv: this file is missing.*'River'"),
        (RTS, "SourceData/gen.csv", lambda text: text.replace("PMax MW", "Size"), "gen.csv: .*'PMax MW'"),
        (RTS, "SourceData/gen.csv", lambda text: text.replace("Coal,200", "Coal,big"), "gen.csv, row 2, column PMax"),
        (RTS, "SourceData/gen.csv", lambda text: text[:-20], "gen.csv, row 10: .*cut short"),
        (RTS, "SourceData/dc_branch.csv", lambda text: text.replace("201", "9"), "dc_branch.csv, row 2.*'9'"),
        (RTS, "series/Wind/weather.csv", lambda text: text.replace("Sun", "PV"), "weather.csv: .*'Sun'"),
        (RTS, "series/Wind/weather.csv", lambda text: text[: text.index("2020,1,2,1,")], "weather.csv: it has 24"),
        (PYPSA, "buses.csv", None, "buses.csv: this file is missing"),
        (PYPSA, "generators.csv", None, "generators.csv: this file is missing"),
        (PYPSA, "snapshots.csv", None, "snapshots.csv: this file is missing"),
        (PYPSA, "loads.csv", lambda text: "", "loads.csv: this file is empty"),
        (PYPSA, "loads-p_set.csv", lambda text: text[:-6], "loads-p_set.csv: it has 1 row, but snapshots.csv has 2"),
        (PYPSA, "lines.csv", lambda text: text.replace("Al/St", "Odd"), "lines.csv, row 2, column type: 'Odd"),
        (PYPSA, "generators.csv", lambda text: text.replace("Gas,1", "Gas,7"), "generators.csv, row 2.*'7'"),
    ],
)
def test_a_broken_folder_is_refused_by_file_and_cause(tmp_path, files, name, change, words):
    broken = {key: text for key, text in files.items() if key != name}
    if change:
        broken[name] = change(files[name])
    with pytest.raises(planning.CaseError, match=words):
        planning.load_system(write(tmp_path, broken))


def test_the_command_line_inspects_and_solves_a_system(tmp_path):
    folder = str(write(tmp_path, PYPSA))
    report = json.loads(CliRunner().invoke(app, ["inspect", folder, "--json"]).stdout)
    assert (report["kind"], report["units"], report["hours"]) == ("system", 3, 5)
    solved = CliRunner().invoke(app, ["solve", folder, "--study", "expansion", "--set", "security=none", "--json"])
    assert json.loads(solved.stdout)["metrics"]["cost"] == 0
    assert "--study" in str(CliRunner().invoke(app, ["solve", folder]).exception)
