import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import planning
from planning.cases.cells import as_text, read_cell
from planning.files.folder import case_files
from planning.studies import NAMES, bundled_cases, schema_named
from tests.support import loads, make_case

STORED = Path(__file__).parents[1] / "stored" / "case-format-1"
FIELDS = [field for name in NAMES for table in schema_named(name).tables for field in table.fields]


def test_a_format_1_folder_opens():
    assert planning.solve(planning.load_case(STORED)).metrics["cost"] == 210


@pytest.mark.parametrize("name", bundled_cases())
def test_a_case_survives_being_written(name, tmp_path):
    for file, content in case_files(planning.load_case(name)).items():
        (tmp_path / file).write_bytes(content)
    assert planning.load_case(tmp_path) == planning.load_case(name)


def test_every_problem_is_reported_at_once_with_its_place():
    units = (
        "name,capacity_mw,duration,earliest_start,latest_end,follows; A,-5,1,1,2,; A,inf,1,1,2,; B,5,1,2,1,Z; "
        "C,5,1.5,1,2,"
    )
    with pytest.raises(planning.CaseError) as caught:
        make_case("maintenance", units=units, periods=[])
    assert {(problem.table, problem.row, problem.column) for problem in caught.value.problems} == {
        ("units", 2, "capacity_mw"),
        ("units", 3, "name"),
        ("units", 3, "capacity_mw"),
        ("units", 4, "follows"),
        ("units", 4, "latest_end"),
        ("units", 5, "duration"),
        ("periods", None, ""),
    }


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("case.toml", "format = 1", "format = 4", "format 4"),
        ("case.toml", "format = 1", "format = ", "TOML"),
        ("case.toml", '"maintenance"', '"maintainance"', "Did you mean 'maintenance'"),
        ("case.toml", "delay_cost", "delay_cots", "Did you mean 'delay_cost'"),
        ("case.toml", "tolerance = 220", "tolerance = 220\nweight = 2", "both a tolerance"),
        ("units.csv", "follows", "folows", "Did you mean 'follows'"),
        ("periods.csv", "3,950", "13,950", "periods.csv, row 5, column period: period 3 is missing"),
    ],
)
def test_a_damaged_folder_names_the_cause(file, old, new, words, tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "case")
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    with pytest.raises(planning.CaseError, match=words):
        planning.load_case(folder)


def test_an_edit_makes_a_new_case_and_goals_leave_the_front_alone():
    case = planning.load_case("choi-16")
    moved = case.updated({"cost.weight": 3})
    assert (dict(case.goals["cost"]), dict(moved.goals["cost"])) == (
        {"aspiration": 150, "tolerance": 220},
        {"aspiration": 150, "weight": 3},
    )
    assert moved.front_key == case.front_key != case.updated({"delay_cost": 2}).front_key
    assert case.with_tables(case.tables) == case
    assert case.with_tables({"periods": loads(*[900] * 12)}) != case


@given(st.sampled_from(FIELDS), st.text("0123456789+-.eE% naif", max_size=8) | st.floats() | st.integers() | st.text())
def test_a_cell_is_refused_or_reads_back_the_same(field, cell):
    try:
        value = read_cell(field, cell)
    except ValueError as error:
        assert str(error)
    else:
        assert read_cell(field, as_text(value)) == value
