"""What an upload assumed or warned of lasts as long as its table does, whatever the files are called."""

from datetime import datetime

import pytest

import planning
from planning.cases.fuels import FIGURES
from planning.cases.provenance import SOME_ASSUMED, Origin, Source
from planning.files.columns import Conventions
from planning.files.folder import case_files
from planning.files.workbook import case_workbook
from planning.importers.inspection import inspect
from planning.importers.recognise import read_file
from planning.studies.maintenance.present.plan_editor import _in_force
from tests.files.saving import as_csv
from tests.files.test_profiles import LOAD, RAMP, UNITS, timed
from tests.files.uploading import Form

#: With the headings of RTS-GMLC's gen.csv.
FLEET = [
    ["GEN UID", "Fuel", "PMax MW", "Scheduled Maint Weeks"],
    *([f"101_STEAM_{n}", "Coal", 100 + n, 1] for n in range(1, 5)),
    ["309_WIND_1", "Wind", 148, 0],
]
LOG = [
    ["Unit", "Capacity (MW)", "Start", "End"],
    ["Elm", 500, "2021-01-08", "2021-01-20"],
    ["Oak", 400, "2021-02-01", "2021-02-20"],
]


def daily(year):
    return timed(["Load (MW)"], [[200 + day] for day in range(70)], datetime(year, 1, 1), 24 * 60)


def codes(case):
    return {note.code for note in case.messages}


def figures(case, code):
    return next(note.figures for note in case.messages if note.code == code)


@pytest.fixture(scope="module")
def fleet_case():
    return Form("maintenance", gen=FLEET, load=daily(2021)).case


def test_files_with_other_names_give_the_same_case():
    shares = timed(["Hill 1", "Hill 2"], [[share, 0.5] for share in RAMP])
    plain = Form(units=UNITS, load=LOAD, wind_2023=shares).case
    renamed = Form(assumed=UNITS, Leeds=LOAD, wind_converted=shares).case
    assert plain.same_tables(renamed) and plain.settings == renamed.settings
    assert codes(plain) == codes(renamed)
    assert plain.column("profiles", "Hill 2")[0] == 0.5
    assert [origin.assumed for origin in plain.provenance.origins] == [o.assumed for o in renamed.provenance.origins]


def test_the_warning_of_wind_lasts_until_the_units_are_replaced(fleet_case):
    assumed = ("earliest_start", "latest_end")
    assert fleet_case.provenance.origin("units") == Origin("units", Source.FILE, "gen.csv", assumed)
    rows = fleet_case.records("units")
    rows[0]["capacity_mw"] = 99
    in_force = _in_force(planning.solve(fleet_case.updated({"time_limit": 2})).view)
    workbook = case_workbook(fleet_case)
    for case in (
        fleet_case.with_tables({"units": rows}),
        fleet_case.edited({"units": [*rows, rows[0] | {"name": "New"}]}),
        fleet_case.edited(in_force.tables).updated(in_force.changes),
        read_file("case.xlsx", workbook, Conventions()),
        Form("maintenance", fleet_case, load=daily(2021)).case,
        Form("maintenance", fleet_case, starts=[["Name", "Start"], ["101_STEAM_1", 2]]).case,
    ):
        assert "not-firm-counted" in codes(case) and SOME_ASSUMED in case.messages
        assert case.provenance.origin("units").assumed == assumed
    assert "not-firm-counted" not in codes(Form("maintenance", fleet_case, gen=FLEET[:-1]).case)


def test_a_warning_ends_when_the_output_that_it_asked_for_is_given():
    case = Form(units=UNITS[:5], load=LOAD).set("Leave out wind", False).case
    assert "counted-as-firm" in codes(case)
    later = Form(into=case, wind=timed(["Hill 1", "Hill 2"], [[20, 30]] * 48)).case
    assert "counted-as-firm" not in codes(later)
    assert later.provenance.origin("units").name == "units.csv" and "figures-by-fuel" in codes(later)


def test_a_log_does_not_keep_the_limits_that_were_assumed_for_another_fleet(fleet_case):
    assert fleet_case.rows("limits") and "limits-assumed" in codes(fleet_case)
    case = Form("maintenance", fleet_case, log=LOG).case
    assert not case.rows("limits")
    assert "limits-removed" in codes(case) and "limits-assumed" not in codes(case)
    assert "plan-redated" not in codes(Form("maintenance", case, load=daily(2021)).case)
    redated = figures(Form("maintenance", case, load=daily(2023)).case, "plan-redated")
    assert redated == {"before": "2021-01-01", "first_day": "2023-01-01", "outages": "2 outages"}


def test_typed_lengths_last_when_rows_are_filtered():
    fleet = [["Unit name", "Fuel", "Capacity (MW)"], ["Ash", "Coal", 900], ["Birch", "Gas", 500]]
    form = Form("maintenance", fleet=fleet, load=daily(2021))
    form.set("Assumed round figures", {("Gas", FIGURES["duration"][0]): 7})
    for fuels, weeks in ((("Coal", "Gas"), [5, 7]), (("Gas",), [7]), (("Coal",), [5]), (("Gas",), [7])):
        assert list(form.stating("fleet.csv", keep={"Fuel": fuels}).case.column("units", "duration")) == weeks


def test_a_negative_figure_tells_that_co2_is_in_kilograms():
    units = [["Unit name", "Fuel", "Capacity (MW)", "CO2 intensity"], ["Ash", "Biomass", 900, -800], ["B", "Gas", 9, 2]]
    assert list(Form(units=units, load=LOAD).case.column("units", "co2_per_mwh")) == [-0.8, 0.002]


@pytest.mark.parametrize(("heading", "cell"), [("existing_mw", "1500.5"), ("existing", "yes"), ("existng", "0")])
def test_an_older_case_opens_with_a_column_of_its_own_that_resembles_a_newer_one(heading, cell, tmp_path):
    original = planning.load_case("garver-6")
    assert original.format < 3
    for name, content in case_files(original).items():
        (tmp_path / name).write_bytes(content)
    header, *rows = (tmp_path / "generators.csv").read_text("utf-8-sig").splitlines()
    (tmp_path / "generators.csv").write_text("\n".join([f"{header},{heading}", *(f"{row},{cell}" for row in rows)]))
    case = planning.load_case(tmp_path)
    assert case.same_tables(original) and figures(case, "later-column-unused")["heading"] == heading


def test_inspect_gives_each_note_with_its_code_and_severity():
    report = inspect(read_file("gen.csv", as_csv(FLEET), Conventions()), None, Conventions())
    assert [message["text"] for message in report["messages"]] == report["notes"]
    assert ("not-firm-counted", "warning") in [(message["code"], message["severity"]) for message in report["messages"]]
