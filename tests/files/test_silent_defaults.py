"""Nothing that a file says, or fails to say, turns into a default unnoticed."""

import io
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

import planning
from planning.files.columns import Conventions, match, sheet_of
from planning.files.folder import case_files
from planning.files.layout import lay_out
from planning.files.workbook import case_workbook
from planning.importers.assembly.imported import ImportedTable
from planning.importers.inspection import inspect
from planning.importers.recognise import read_file
from tests.files.saving import as_csv
from tests.files.test_hostile import zipped
from tests.files.uploading import with_imported

SAMPLES = Path(__file__).parents[1] / "samples"
CHOI = planning.load_case("choi-16")
ERROR, FORMULA, EMPTY, SUM = "#REF!", "=10+10", '=""', "=2+3"  # the last two have stored values
HEAD = ["name", "capacity_mw", "duration", "earliest_start", "latest_end"]


def xlsx(sheets, merge=None):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if merge:
                sheet.merge_range(*merge, "")
            for place, cell in cells_of(rows):
                if cell in (ERROR, SUM):
                    sheet.write_formula(*place, SUM, None, 5 if cell == SUM else cell)
                else:
                    sheet.write(*place, cell)
    return out.getvalue()


def xlsx_by_openpyxl(sheets, merge=None):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for (row, column), cell in cells_of(rows):
            sheet.cell(row + 1, column + 1, cell)
        if merge:
            sheet.merge_cells(None, *(place + 1 for place in merge))
    book.save(out)
    return out.getvalue()


def xls(sheets, merge=None):
    book, out = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        if merge:
            sheet.merge(merge[0], merge[2], merge[1], merge[3])
        for (row, column), cell in cells_of(rows):
            if cell == ERROR:
                sheet.row(row).set_cell_error(column, cell)
            else:
                sheet.write(row, column, xlwt.Formula(cell[1:]) if cell in (FORMULA, EMPTY) else cell)
    book.save(out)
    return out.getvalue()


def ods(sheets, merge=None):
    book, out = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for number, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for column, cell in enumerate(row):
                kind = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
                kind = {
                    ERROR: {"formula": "of:=[.#REF!]", "valuetype": "float", "value": 0},
                    FORMULA: {"formula": "of:=10+10"},
                    EMPTY: {"formula": 'of:=""'},
                    SUM: {"formula": "of:=2+3", "valuetype": "float", "value": 5},
                    None: {},
                }.get(cell, kind)
                if merge and (number, column) == merge[:2]:
                    kind |= {"numberrowsspanned": merge[2] - number + 1, "numbercolumnsspanned": merge[3] - column + 1}
                line.addElement(place := table.TableCell(**kind))
                if cell not in (FORMULA, None):
                    place.addElement(text.P(text="" if cell == EMPTY else str(cell)))
    book.write(out)
    return out.getvalue()


def csv(sheets):
    return as_csv(*sheets.values())


def cells_of(rows):
    return (((r, c), cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None)


def read(content):
    return read_file("file", content, Conventions())


def uploaded(content):
    units, layout = CHOI.schema.table("units"), lay_out(read(content)[0])
    mapping = {name: columns[0] for name, columns in match(units, layout.header).items()}
    table = ImportedTable("units", sheet_of(layout, units, mapping, {}, Conventions()))
    return with_imported(CHOI, [table])


def units(heading, one, two, *more):
    return {"units": [[*HEAD, heading], ["A", 50, 1, 1, 9, one], ["B", 60, 1, 1, 9, two], *more]}


def whole(tables, *settings):
    periods = [["period", "load_mw"], *([period, 10] for period in range(1, 10))]
    return {"case": [["format", 1], ["study", "maintenance"], *settings], "periods": periods} | tables


BOOKS = [xlsx, xlsx_by_openpyxl, xls, ods]
SPOILT = [(save, cell) for save in BOOKS for cell in (ERROR, FORMULA) if (save, cell) != (xls, FORMULA)]


@pytest.mark.parametrize(("name", "words"), [("growth-ref", "#REF!"), ("growth-formula", "no stored value")])
def test_a_setting_that_cannot_be_read_is_refused_by_its_cell(name, words):
    with pytest.raises(planning.CaseError, match=f"load_growth_pct: cell B6 .*{words}"):
        planning.load_case(SAMPLES / f"{name}.xlsx")


@pytest.mark.parametrize(("save", "cell"), SPOILT)
def test_a_whole_case_is_refused_for_any_cell_that_it_needs(save, cell):
    for sheets, place in [
        (whole(units("delay_cost", 3, cell)), "F3"),
        (whole(units("unit", cell, None)), "F2"),
        (whole(units("delay_cost", 3, 4, [cell] * 6)), "A4"),
        (whole(units("delay_cost", 3, 4), ["cost.aspiration", cell]), "B3"),
        (whole(units("delay_cost", 3, 4), [cell, 15]), "A3"),
        (whole(units("delay_cost", 3, 4) | {"groups": [["group", "name", "max_out"], [cell] * 3]}), "A2"),
    ]:
        with pytest.raises(planning.CaseError, match=f"cell {place} "):
            read(save(sheets))


@pytest.mark.parametrize(("save", "cell"), [*SPOILT, (csv, ERROR), (csv, "#NV"), (csv, "Err:502")])
def test_an_upload_is_refused_only_for_a_column_that_is_used(save, cell):
    for heading in ("delay_cost", "unit", "fixed_start"):
        with pytest.raises(planning.CaseError, match=f"row 3, column {heading}: .*(error|no stored value)"):
            uploaded(save(units(heading, None, cell)))
    junk = units("remark", cell, cell, [None] * 5 + [cell], ["Total", cell, cell, cell, cell, cell])
    assert [unit.name for unit in uploaded(save(junk)).rows("units")] == ["A", "B"]
    if save is not csv:
        assert len(read(save(whole(junk, ["seed", 1, cell]))).rows("units")) == 2


@pytest.mark.parametrize(("save", "cell"), [*SPOILT, (csv, ERROR)])
def test_a_series_is_refused_only_for_the_column_that_is_used(save, cell):
    rows = [["time", "load", "price", "check"], *([f"2024-01-01 {h:02}:00", 100 + h, 9, cell] for h in range(24))]
    rows[5][2] = cell
    assert inspect(read(save({"s": rows})), None, Conventions())["energy_mwh"] == 2400 + 276
    rows[7][1] = cell
    with pytest.raises(planning.CaseError, match="row 8, column load"):
        inspect(read(save({"s": rows})), None, Conventions())
    with pytest.raises(planning.CaseError, match="row 26, column load"):
        inspect(read(save({"s": [["load"], *[[5]] * 24, [cell], [5]]})), None, Conventions())


def test_a_value_that_is_not_available_is_a_stated_gap_in_a_series():
    report = inspect(read(b"load\n" + b"5\n" * 24 + b"#N/A\n5\n"), None, Conventions())
    assert report["hours"] == 25 and any(note.startswith("Warning: 1 hours have no") for note in report["notes"])


@pytest.mark.parametrize(
    ("save", "cells", "costs"),
    [(xlsx, (SUM, "=5-5"), [5, 0]), (ods, (SUM, EMPTY), [5, None]), (xls, (3, EMPTY), [3, None])],
)
def test_stored_values_of_formulas_are_read(save, cells, costs):
    assert [unit.delay_cost for unit in uploaded(save(units("delay_cost", *cells))).rows("units")] == costs


def test_an_xls_formula_that_was_never_calculated_is_named_in_a_warning():
    case = uploaded(xls(units("delay_cost", 3, FORMULA)))
    assert any(note.startswith("Warning") and "F3" in note for note in case.notes)


def test_an_xls_formula_whose_stored_value_is_an_error():
    content, empty = xls(units("delay_cost", 3, FORMULA)), struct.pack("<Q", 0xFFFF000000000003)
    with pytest.raises(planning.CaseError, match=r"cell F3 .*#DIV/0!"):
        uploaded(content.replace(empty, struct.pack("<Q", 0xFFFF000000070002)))


def test_a_small_xls_file_whose_workbook_lies_in_short_sectors():
    def sector(*numbers):
        return struct.pack(f"<{len(numbers)}i", *numbers).ljust(512, b"\xff")

    def entry(name, kind, child, first, size):
        named = struct.pack("<64sHBB3i", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child)
        return named.ljust(116, b"\0") + struct.pack("<IQ", first, size)

    content = xls(units("delay_cost", 3, ERROR))
    stream = content[512 : 512 + 2048]
    header = content[:44] + sector(1, 1, 0, 4096, 2, 1, -2, 0, 0)[:468]
    directory = (entry("Root Entry", 5, 1, 3, 2048) + entry("Workbook", 2, -1, 0, 2048)).ljust(512, b"\0")
    with pytest.raises(planning.CaseError, match=r"cell F3 .*#REF!"):
        uploaded(header + sector(-3, -2, -2, 4, 5, 6, -2) + directory + sector(*range(1, 32), -2) + stream)


def test_a_stored_name_that_looks_like_an_error_opens_with_a_warning(tmp_path):
    case = CHOI.with_tables({"units": [dict(zip(HEAD, ["#N/A", 5, 1, 1, 9]))], "groups": []})
    for name, content in case_files(case).items():
        (tmp_path / name).write_bytes(content)
    opened = planning.load_case(tmp_path)
    assert opened == case == read(case_workbook(case))
    assert opened.notes[0].startswith("Warning: in units.csv, row 2, 'name'")


def test_a_merged_reserve_floor_holds_for_all_its_rows():
    case = planning.load_case(SAMPLES / "merged.xlsx")
    first, *others = (period.min_reserve_pct for period in case.rows("periods"))
    assert first and others == [first] * 11 and any("C2:C13" in note for note in case.notes)


@pytest.mark.parametrize("save", BOOKS)
def test_merged_cells_count_down_and_across_but_not_in_a_title(save):
    down = uploaded(save(units("delay_cost", 7, None), (1, 5, 2, 5)))
    assert [unit.delay_cost for unit in down.rows("units")] == [7, 7] and "F2:F3" in down.notes[0]
    rows = [HEAD, ["A", 50, 1, 4, None], ["B", 60, 1, 1, 9]]
    assert uploaded(save({"units": rows}, (1, 3, 1, 4))).rows("units")[0].latest_end == 4
    titled = {"units": [["Our fleet"], *units("delay_cost", 7, None)["units"]]}
    assert [unit.delay_cost for unit in uploaded(save(titled, (0, 0, 0, 5))).rows("units")] == [7, None]


def test_a_hidden_row_of_an_ods_file_is_named():
    with zipfile.ZipFile(io.BytesIO(ods(units("delay_cost", 7, 8)))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    above, _, rest = parts["content.xml"].rpartition(b"<table:table-row")
    (sheet,) = read(zipped(parts | {"content.xml": above + b'<table:table-row table:visibility="collapse"' + rest}))
    assert [note.figures["rows"] for note in sheet.notes] == ["row 3"]


CHANGED = (SAMPLES / "changed_by_code.m").read_text()
NETWORK = CHANGED.partition("mpc = scale_load")[0]


@pytest.mark.parametrize(
    "code",
    [
        CHANGED,
        *(
            NETWORK + line
            for line in (
                "mpc.bus(:, 3) = 2 * mpc.bus(:, 3);",
                "mpc.bus(mpc.bus(:, 2) == 1, 3) = 0;",
                "mpc.gen = [mpc.gen; 1 0 0 0 0 1 100 1 50 0];",
                "mpc.gen = [1 0 0 0 0 1 100 1 50 0];",
                "mpc.dcline = links;",
                "mpc.('bus')(1, 3) = 5;",
                "mpc.bus *= 2;",
                "[x, mpc] = deal(1, 2);",
                "mpc.name = '50% more'; mpc = scale_load(1.5, mpc);",
                "x = evalc('mpc.bus(1, 3) = 5');",
                "add_wind_farms",
                "if 0\nmpc.dcline = [1 2 1 0 0 0 0 1 1 0 9];\nend",
            )
        ),
        NETWORK.replace("];", "] * 2;", 1),
        NETWORK.replace("];", "]';", 1),
        NETWORK.replace("function mpc", "function out") + "out = scale_load(3, mpc);",
    ],
    ids=lambda code: code[-30:],
)
def test_code_that_may_change_a_matpower_table_is_refused(code):
    with pytest.raises(planning.CaseError, match="code is never run"):
        read(code.encode())


def test_code_that_leaves_the_tables_alone_is_passed_over():
    code = """define_constants; [PQ, PV] = idx_bus;
        Vbase = mpc.bus(1, BASE_KV) * 1e3;  % mpc = scale_load(3, mpc);
        mpc.gencost(:, 5) = mpc.gen(:, 9)';
        mpc.bus_name = {'it''s [a'; 'mpc.bus(1) = 2'};
        mpc.if.map = [1 -1];
        %{
        mpc = scale_load(3, mpc);
        %}
        end"""
    assert read((NETWORK + code).encode()) == read(NETWORK.encode())
