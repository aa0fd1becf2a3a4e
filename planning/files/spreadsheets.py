"""Reading xlsx, xls and ods. Only stored values are read: no formula or macro is ever run."""

import io
import re
import warnings
from typing import Any

from python_calamine import CalamineWorkbook, CellError, SheetVisibleEnum

from planning.cases import CaseError
from planning.cases.cells import Unknown
from planning.files import limits, unknowns
from planning.files.limits import refuse, within
from planning.files.merges import Merge, address
from planning.files.raw_sheet import RawSheet
from planning.files.unknowns import Marks
from planning.text.notes import Note, warning
from planning.text.words import listing, spans


def read_sheets(file: str, content: bytes) -> list[RawSheet]:
    parts = limits.unzip(file, content) if content.startswith(b"PK") else {}
    # The reader lays each sheet out in full, so one far-off cell would fill the memory.
    extents = [_ods_extent(xml) if name == "content.xml" else _xlsx_extent(file, xml) for name, xml in parts.items()]
    for rows, columns in extents:
        within(file, rows, limits.ROWS, "rows")
        within(file, columns, limits.COLUMNS, "columns")
    within(file, sum(rows * columns for rows, columns in extents), limits.CELLS, "cells")
    if "xl/workbook.bin" in parts:
        raise refuse(file, "binary workbooks (xlsb) are not read. Save it as xlsx.")
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        is_xlsx = "xl/workbook.xml" in map(str.lower, parts)
        is_ods = bool(parts) and not is_xlsx
        if is_xlsx:
            marks = unknowns.in_xlsx(parts)
        elif is_ods:
            marks = unknowns.in_ods(file, parts["content.xml"])
        else:
            marks = {}
        sheets, merges, room = {}, {}, limits.CELLS
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name, load_merged_cells=not is_ods)
            if not parts:
                marks[name] = _in_xls(sheet.to_python(skip_empty_area=False, preserve_errors=True, empty_as_none=True))
            marked = marks.setdefault(name, Marks())
            sheets[name] = rows_of = sheet.to_python(skip_empty_area=False)
            room -= _put_unknowns(file, rows_of, marked, room)
            ranges = None if is_ods else sheet.merged_cell_ranges  # the reader has none for ods, and `marked` has
            stated = [Merge(*first, *last) for first, last in ranges or ()]
            merges[name] = _inside(file, rows_of, stated or marked.merges)
        if _uses_percent_format(parts.get("xl/styles.xml", b"")):
            _show_percentages(content, sheets)
    except (KeyboardInterrupt, SystemExit, CaseError):
        raise
    except BaseException as error:  # the reader's panics are not Exceptions
        raise refuse(file, f"this spreadsheet is damaged or has a password ({str(error)[:100]}).") from None
    hides = not parts or b'value-type="percentage"' in parts.get("content.xml", b"")
    hidden = {about.name for about in book.sheets_metadata if about.visible != SheetVisibleEnum.Visible}
    return [
        RawSheet(
            f"{file}, sheet {name}",
            rows,
            sheet=name,
            notes=_unseen(f"{file}, sheet {name}", rows, marks[name], name in hidden),
            hides_percentages=hides,
            merges=merges[name],
            is_hidden=name in hidden,
        )
        for name, rows in sheets.items()
    ]


def _in_xls(rows: list[list[Any]]) -> Marks:
    marks = Marks()
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, CellError):
                marks.unknown[row, column] = cell.value
            elif cell == "":
                marks.empty_texts.append(address(row, column))
    return marks


def _unseen(file: str, rows: list[list[Any]], marks: Marks, is_hidden: bool) -> tuple[Note, ...]:
    """Where what is read may differ from what the spreadsheet shows."""
    notes = []
    if is_hidden:
        notes.append(warning("sheet-hidden", "Warning: {file} is hidden in its workbook, and was read.", file=file))
    if hidden := [row + 1 for row, cells in enumerate(rows) if row in marks.hidden_rows and any(cells)]:
        sentence = "Warning: {file} hides {rows}. Hidden rows are read like any other, unless you leave them out."
        notes.append(warning("rows-hidden", sentence, file=file, rows=spans("row", hidden)))
    if marks.empty_texts:
        sentence = (
            "Warning: in {file}, empty text was taken as blank in {cells}. That is also how xls stores a formula "
            "that was never calculated. If it is one, recalculate and save the file."
        )
        notes.append(warning("empty-text", sentence, file=file, cells=listing(marks.empty_texts)))
    return tuple(notes)


def _put_unknowns(file: str, rows: list[list[Any]], marks: Marks, room: int) -> int:
    """Returns the cells that the sheet then has, if it had to be touched."""
    if not marks.unknown:
        return 0
    height = max(len(rows), 1 + max(row for row, _ in marks.unknown))
    width = max(len(rows[0]) if rows else 0, 1 + max(column for _, column in marks.unknown))
    within(file, height, limits.ROWS, "rows")
    within(file, width, limits.COLUMNS, "columns")
    within(file, limits.CELLS - room + height * width, limits.CELLS, "cells")
    rows += [[] for _ in range(height - len(rows))]
    for cells in rows:
        cells += [""] * (width - len(cells))
    for (row, column), word in marks.unknown.items():
        rows[row][column] = Unknown.at(word, address(row, column))
    return height * width


def _inside(file: str, rows: list[list[Any]], merges: list[Merge]) -> tuple[Merge, ...]:
    """Cut to the part of the sheet that holds anything."""
    bottom, right = len(rows) - 1, len(rows[0]) - 1 if rows else -1
    cut = [Merge(m.top, m.left, min(m.bottom, bottom), min(m.right, right)) for m in merges]
    cut = [merge for merge in cut if 0 <= merge.top <= merge.bottom and 0 <= merge.left <= merge.right]
    within(file, sum((m.bottom - m.top + 1) * (m.right - m.left + 1) for m in cut), limits.CELLS, "merged cells")
    return tuple(cut)


def _xlsx_extent(file: str, xml: bytes) -> tuple[int, int]:
    if b"sheetData" not in xml:
        return 0, 0
    within(file, xml.count(b"</c>") + xml.count(b":c>"), limits.CELLS, "cells")
    within(file, xml.count(b"</row>") + xml.count(b":row>"), limits.ROWS, "rows")
    rows, widest = 0, b""
    for cell in re.finditer(rb"""[<:]c [^>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^>/]*>""", xml):
        rows, widest = max(rows, int(cell[2])), max(widest, cell[1].upper().rjust(7))
    return rows, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest.strip())))


def _ods_extent(xml: bytes) -> tuple[int, int]:
    rows = columns = row = column = 0
    for tag in re.finditer(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>", xml):
        repeated = re.search(rb'number-(?:rows|columns)-repeated="(\d{1,12})', tag[2] or b"")
        count = int(repeated[1]) if repeated else 1
        if tag[1] in (b"table", b"table-row"):
            row, column = (row + count if tag[1] == b"table-row" else 0), 0
        else:
            column += count
            if b"value-type" in (tag[2] or b""):
                rows, columns = max(rows, row), max(columns, column)
                if rows * columns > limits.CELLS:
                    break
    return rows, columns


def _uses_percent_format(styles: bytes) -> bool:
    in_use = styles.partition(b"cellXfs")[2].partition(b"cellXfs")[0]
    custom = re.findall(rb'numFmtId="(\d+)"\s+formatCode="[^"]*%', styles)
    return any(b'numFmtId="%s"' % number in in_use for number in (b"9", b"10", *custom))


def _show_percentages(content: bytes, sheets: dict[str, list[list[Any]]]) -> None:
    """A cell that shows 15% holds 0.15, which a column in per cent would take for 0.15 %."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        rows = sheets[sheet.title]
        for row, cells in zip(rows, sheet.iter_rows(1, len(rows), 1, len(rows[0])) if rows else ()):
            for column, cell in enumerate(cells):
                shown = re.sub(r'"[^"]*"|[\\_*].|\[.*?\]', "", cell.number_format or "")
                if "%" in shown and isinstance(row[column], int | float):
                    row[column] = f"{100 * row[column]:.12g}%"
