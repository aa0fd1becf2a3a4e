import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

import planning
from planning.cases.cells import as_text
from planning.files.folder import case_files, case_zip
from planning.files.workbook import case_workbook
from planning.studies import NAMES, bundled_cases, study_named
from tests.files.saving import WAYS, as_csv, as_ods, as_xlsx
from tests.support import AWKWARD_NAMES, loads, make_case

CHOI = planning.load_case("choi-16")
HEAD = ["name", "capacity_mw", "duration", "earliest_start", "latest_end"]


def with_file(folder, case, name, content, **options):
    for file, original in case_files(case).items():
        (folder / file).write_bytes(content if file == f"{name}.csv" else original)
    return planning.load_case(folder, **options)


def units_from(folder, content, **options):
    case = make_case(
        "maintenance", {"period_name": "week"}, units=",".join(HEAD) + "; A,1,1,1,1", periods=loads(*[0] * 52)
    )
    return with_file(folder, case, "units", content, **options).rows("units")


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", ["rts-32", "garver-6", "lee-8", "kazarlis-10", "rts-given-plan"])
def test_every_table_saved_every_way_reads_the_same_or_asks(name, way, tmp_path):
    case = planning.load_case(name)
    case = case.with_tables({"load": case.records("load")[:48]}) if case.study == "reliability" else case
    for table in case.schema.tables:
        used = [
            i for i, field in enumerate(table.fields) if any(row[i] != field.default for row in case.rows(table.name))
        ]
        cells = [
            [row[i] if type(row[i]) in (int, float) else as_text(row[i]) for i in used] for row in case.rows(table.name)
        ]
        summable = len(cells) > 1 and all(len({type(cell) is str for cell in column}) == 1 for column in zip(*cells))
        if not summable and ("total" in way or "set in" in way):
            continue
        content = WAYS[way]([[table.fields[i].name for i in used], *cells])
        assert with_file(tmp_path, case, table.name, content) == case, table.name


@pytest.mark.parametrize(
    ("text", "encoding", "name"),
    [
        ("발전기명,설비용량(MW),정비기간,시작가능,종료기한\n보령1,500,2,1,9", "cp949", "보령1"),
        ("name,capacity_mw,duration,earliest,latest\n가람,500,2,1,9", "cp949", "가람"),
        ("name,capacity_mw,duration,earliest,latest\nCO₂ 1,500,2,1,9", "utf-8", "CO₂ 1"),
        ("name,capacity_mw,duration,earliest,latest\nA – B,500,2,1,9", "cp1252", "A – B"),
        ("Unit;Capacity [kW];Duration;Earliest;Latest\nMüller Süd;500 000;2;1;9", "cp1252", "Müller Süd"),
        ("Name,Pmax,Duration,From,To\n,GW,weeks,week,week\n007,0.5,2,1,9", "utf-8", "007"),
    ],
)
def test_headings_in_other_words_and_units(text, encoding, name, tmp_path):
    assert units_from(tmp_path, text.encode(encoding))[0][:5] == (name, 500, 2, 1, 9)


def test_an_ambiguous_number_is_asked_about(tmp_path):
    content = (";".join(HEAD) + "\nA;1.234;1;1;2").encode()
    with pytest.raises(planning.CaseError, match=r"'1\.234' is ambiguous"):
        units_from(tmp_path, content)
    assert [units_from(tmp_path, content, decimal=mark)[0].capacity_mw for mark in ".,"] == [1.234, 1234]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\nA,1,5,1,1,2", "row 2: this row has 6 cells under 5 headings"),
        (",Capacity (MW)\nA,1,1,1,2,3", "could each be capacity_mw"),
        ("\nA,1,1,01/02/2024,03/04/2024", "day or the month"),
        ('\nA,"1,5",1,1,2\nB,1.5,1,1,2', "different decimal marks"),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_cause(text, words, tmp_path):
    with pytest.raises(planning.CaseError, match=words):
        units_from(tmp_path, (",".join(HEAD) + text).encode())


@pytest.mark.parametrize(
    "window",
    [("2024-01-08", "2024-12-31"), ("08/01/2024", "31/12/2024"), (datetime(2024, 1, 14), datetime(2024, 12, 25))],
)
def test_dates_in_a_window_become_weeks(window, tmp_path):
    assert units_from(tmp_path, as_xlsx([HEAD, ["A", 1, 1, *window]]))[0][3:5] == (2, 52)


def test_a_cell_shown_as_a_percentage(tmp_path):
    rows = [["period", "load_mw", "min_reserve_pct"], *([period, 100, 0.15] for period in range(1, 13))]
    for content in (
        as_xlsx(rows, num_format="0%"),
        as_xlsx(rows, num_format="0.0 %"),
        as_ods(rows, floats="percentage"),
    ):
        assert with_file(tmp_path, CHOI, "periods", content).rows("periods")[0].min_reserve_pct == 15


def test_a_unit_named_total_is_kept(tmp_path):
    assert (
        len(units_from(tmp_path, as_csv([HEAD, ["A", 50, 2, 1, 9], ["B", 60, 3, 1, 9], ["Total", 70, 2, 1, 9]]))) == 3
    )


@pytest.mark.parametrize("pack", [case_workbook, case_zip])
@pytest.mark.parametrize("name", [*bundled_cases(), "awkward"])
def test_a_case_survives_a_round_trip(name, pack, tmp_path):
    units = [
        dict(zip(HEAD, (name, 0.1 + 0.2, 1, 1, 1)), crew="1.234")
        for name in (*AWKWARD_NAMES, "a;b", '"q"', "1,234", "Total")
    ]
    case = make_case("maintenance", units=units, periods=loads(1)) if name == "awkward" else planning.load_case(name)
    (tmp_path / "case").write_bytes(pack(case))
    assert planning.load_case(tmp_path / "case") == case


@pytest.mark.parametrize("study", NAMES)
def test_a_template_has_notes_and_drop_downs_and_can_be_filled_in(study, tmp_path):
    case = planning.load_case(study_named(study).opens_on)
    book = openpyxl.load_workbook(io.BytesIO(case_workbook(case, blank=True)))
    assert book["case"].data_validations.count and book[case.schema.tables[0].name]["A1"].comment
    for table in case.schema.tables:
        assert book[table.name].max_row == 1
        for place, name in list(enumerate(case.table(table.name).by_name, 1))[len(table.fields) :]:
            book[table.name].cell(1, place, name)  # a column under a name of the user's own
        for record in case.records(table.name):
            book[table.name].append(list(record.values()))
    book.save(tmp_path / "filled.xlsx")
    assert planning.load_case(tmp_path / "filled.xlsx").same_tables(case)


def test_an_archive_writes_nothing(tmp_path):
    (tmp_path / "in").mkdir()
    with zipfile.ZipFile(tmp_path / "in" / "case.zip", "w") as archive:
        for name, content in {**case_files(CHOI), "../../escaped.txt": b"x"}.items():
            archive.writestr(f"folder/{name}", content)
    assert planning.load_case(tmp_path / "in" / "case.zip") == CHOI
    assert [path.name for path in tmp_path.rglob("*")] == ["in", "case.zip"]
