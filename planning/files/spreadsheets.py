"""Reading xlsx, xls and ods. Only stored values are read: no formula or macro is ever run."""

import io
from collections.abc import Iterable
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, CellError, SheetVisibleEnum
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from planning.cases import CaseError
from planning.cases.cells import Unknown
from planning.files import limits, unknowns
from planning.files.limits import refuse, within
from planning.files.raw_sheet import Merge, RawSheet
from planning.files.unknowns import Marks, Place
from planning.text.notes import warning
from planning.text.words import listing, spans


def read_sheets(file: str, content: bytes) -> list[RawSheet]:
    is_xls = not content.startswith(b"PK")
    parts = {} if is_xls else {name.lower(): xml for name, xml in limits.unzip(file, content).items()}
    if "xl/workbook.bin" in parts:
        raise refuse(file, "binary workbooks (xlsb) are not read. Save it as xlsx.")
    for xml in parts.values():
        within(file, sum(map(xml.count, (b"</c>", b":c>", b"</table:table-cell>"))), limits.CELLS, "cells")
        within(file, sum(map(xml.count, (b"</row>", b":row>", b"</table:table-row>"))), limits.ROWS, "rows")
    try:
        # The marks come first, with the size: calamine lays a sheet out in full, so one far-off cell fills the memory.
        is_ods = not is_xls and "xl/workbook.xml" not in parts
        if is_ods:
            marked = unknowns.in_ods(file, parts["content.xml"])
        else:
            marked = {} if is_xls else unknowns.in_xlsx(file, parts)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = []
        for about in book.sheets_metadata:
            sheet = book.get_sheet_by_name(about.name, load_merged_cells=not is_ods)
            marks = marked.get(about.name, Marks())
            if not is_ods:
                marks.merges = sheet.merged_cell_ranges
            is_hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append(_raw_sheet(f"{file}, sheet {about.name}", sheet, marks, is_xls, is_hidden))
        return sheets
    except (KeyboardInterrupt, SystemExit, CaseError):
        raise
    except BaseException as error:  # calamine's panics are not Exceptions
        raise refuse(file, f"this spreadsheet is damaged or has a password ({str(error)[:100]}).") from None


def _raw_sheet(file: str, sheet: CalamineSheet, marks: Marks, is_xls: bool, is_hidden: bool) -> RawSheet:
    """With a warning wherever what is read may differ from what the spreadsheet shows."""
    stored = sheet.to_python(skip_empty_area=False, preserve_errors=True, empty_as_none=True)
    height = max([len(stored), *(row + 1 for row, _ in marks.unknown)])
    width = max([0, *map(len, stored), *(column + 1 for _, column in marks.unknown)])
    limits.within_cells(file, height, width)
    rows: list[list[Any]] = [[""] * width for _ in range(height)]
    empty_texts = []
    for row, cells in enumerate(stored):
        for column, cell in enumerate(cells):
            if isinstance(cell, CellError):
                marks.unknown[row, column] = cell.value
            elif is_xls and cell == "":
                empty_texts.append(xl_rowcol_to_cell(row, column))
            elif cell is not None:
                rows[row][column] = cell
    for (row, column), word in marks.unknown.items():
        rows[row][column] = Unknown.at(word, xl_rowcol_to_cell(row, column))
    for row, column in marks.percentages:  # 15% is stored as 0.15, which a column in per cent would take for 0.15 %
        if row < height and column < width and isinstance(rows[row][column], int | float):
            rows[row][column] = f"{100 * rows[row][column]:.12g}%"
    notes = []
    if is_hidden:
        notes.append(warning("sheet-hidden", "Warning: {file} is hidden in its workbook, and was read.", file=file))
    if hidden := [row + 1 for row in marks.hidden_rows if row < height and any(rows[row])]:
        sentence = "Warning: {file} hides {rows}. Hidden rows are read like any other, unless you leave them out."
        notes.append(warning("rows-hidden", sentence, file=file, rows=spans("row", hidden)))
    if empty_texts:
        sentence = (
            "Warning: in {file}, empty text was taken as blank in {cells}. That is also how xls stores a formula "
            "that was never calculated. If it is one, recalculate and save the file."
        )
        notes.append(warning("empty-text", sentence, file=file, cells=listing(empty_texts)))
    merges = tuple(_inside(marks.merges, height, width))
    within(file, sum(len(merge.rows) * len(merge.columns) for merge in merges), limits.CELLS, "merged cells")
    return RawSheet(file, rows, "", sheet.name, tuple(notes), is_xls, merges, is_hidden=is_hidden)


def _inside(corners: Iterable[tuple[Place, Place]], height: int, width: int) -> Iterable[Merge]:
    """Cut to the part of the sheet that holds anything."""
    for (top, left), (bottom, right) in corners:
        bottom, right = min(bottom, height - 1), min(right, width - 1)
        if top <= bottom and left <= right:
            yield Merge(xl_range(top, left, bottom, right), range(top + 1, bottom + 2), range(left, right + 1))
