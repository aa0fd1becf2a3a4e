"""What calamine does not tell of an xlsx or ods file: uncalculated formulas, percentages, hidden rows and its size."""

import io
import posixpath
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from xml.etree.ElementTree import Element, fromstring, iterparse

from xlsxwriter.utility import xl_cell_to_rowcol

from planning.cases.cells import ERROR_WORD, NOT_STORED
from planning.files import limits

Place = tuple[int, int]  # a row and a column, counted from 0
MOST_TAGS = 1_500_000  # held in memory at once
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass
class Marks:
    """Of one sheet."""

    unknown: dict[Place, str] = field(default_factory=dict)
    percentages: list[Place] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    merges: list[tuple[Place, Place]] = field(default_factory=list)  # only in ods
    formula_results: dict[Place, str] = field(default_factory=dict)  # only in xlsx


def in_xlsx(file: str, parts: Mapping[str, bytes]) -> dict[str, Marks]:
    cells = 0
    for height, width in (_xlsx_extent(xml) for xml in parts.values() if b"sheetData" in xml):
        limits.within_cells(file, height, width, cells)
        cells += height * width
    book = _parsed(file, parts["xl/workbook.xml"])
    links = {link.get("Id"): link.get("Target", "") for link in _parsed(file, parts["xl/_rels/workbook.xml.rels"])}
    percent_styles = _percent_styles(_parsed(file, parts.get("xl/styles.xml", b"<none/>")))
    sheets = {}
    for sheet in map(_attributes, book.iterfind("{*}sheets/{*}sheet")):
        path = posixpath.normpath(posixpath.join("/xl", links.get(sheet.get("id"), "")))[1:].lower()
        xml = parts.get(path, parts.get(path.removeprefix("xl/"), b"<none/>"))
        sheets[sheet["name"]] = _xlsx_marks(file, xml, percent_styles)
    # Programs that cannot calculate store 0 for every formula, and ask for a calculation on opening.
    results = {result for marks in sheets.values() for result in marks.formula_results.values()}
    if results == {"0"} and re.search(rb"""fullCalcOnLoad=["'](1|true)""", parts["xl/workbook.xml"]):
        for marks in sheets.values():
            marks.unknown |= dict.fromkeys(marks.formula_results, NOT_STORED)
    return sheets


def _xlsx_extent(xml: bytes) -> tuple[int, int]:
    """Its height and width. A pattern finds them several times sooner than a parser would."""
    height, widest = 0, b"A"
    for cell in re.finditer(rb"""[<:]c [^>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^>/]*>""", xml):
        height = max(height, int(cell[2]))
        widest = max(widest.rjust(7), cell[1].upper().rjust(7))
    return height, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest.strip())))


def _percent_styles(styles: Element) -> set[str]:
    """Formats 9 and 10 are built in. In any other, a per cent sign that is quoted or escaped is only a letter."""
    formats = {"9", "10"}
    for custom in styles.iterfind("{*}numFmts/*"):
        if "%" in re.sub(r'"[^"]*"|[\\_*].|\[.*?\]', "", custom.get("formatCode", "")):
            formats.add(custom.get("numFmtId", ""))
    return {str(n) for n, style in enumerate(styles.iterfind("{*}cellXfs/*")) if style.get("numFmtId") in formats}


def _xlsx_marks(file: str, xml: bytes, percent_styles: set[str]) -> Marks:
    marks, row = Marks(), -1
    if not re.search(rb"""[<:]f[\s>/]|hidden=["'][1t]""", xml) and not percent_styles:
        return marks
    for element in _streamed(file, xml, "row"):
        space = element.tag.removesuffix("row")
        row, column = int(element.get("r", row + 2)) - 1, -1
        if element.get("hidden") in ("1", "true"):
            marks.hidden_rows.add(row)
        for cell in element:
            column = xl_cell_to_rowcol(cell.attrib["r"].upper())[1] if "r" in cell.attrib else column + 1
            if len(cell) and cell.get("s", "0") in percent_styles:
                marks.percentages.append((row, column))
            if cell.find(f"{space}f") is not None:
                result = cell.findtext(f"{space}v", cell.findtext(f"{space}is"))
                if result or (result == "" and cell.get("t") in ("str", "inlineStr")):
                    marks.formula_results[row, column] = result
                else:
                    marks.unknown[row, column] = NOT_STORED
    return marks


def in_ods(file: str, xml: bytes) -> dict[str, Marks]:
    """One element may stand for any number of equal rows or cells."""
    sheets, marks = {}, Marks()
    row = height = width = earlier_cells = 0
    for element in _streamed(file, xml, "table", "table-row"):
        if element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")], marks = marks, Marks()
            earlier_cells += height * width
            row = height = width = 0
        else:
            rows = range(row, row + _count(element, "rows-repeated"))
            row, column = rows.stop, 0
            if element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                marks.hidden_rows.update(range(rows.start, min(rows.stop, limits.ROWS)))
            for cell in element:
                columns = range(column, column + _count(cell, "columns-repeated"))
                column = columns.stop
                if any(name.endswith(("value-type", "formula")) for name in cell.attrib):
                    height, width = row, max(width, column)
                    limits.within_cells(file, height, width, earlier_cells)
                    _mark_ods_cell(marks, cell, rows, columns)
    return sheets


def _mark_ods_cell(marks: Marks, cell: Element, rows: range, columns: range) -> None:
    given = _attributes(cell)
    kinds = {value for name, value in cell.attrib.items() if name.endswith("value-type")}
    shown = next(("".join(part.itertext()).strip() for part in cell if part.tag.endswith("}p")), None)
    # A result of "" is stored as an empty paragraph.
    is_stored = any(name.endswith("value") for name in given) or shown == "" or ("string" in kinds and bool(shown))
    if "error" in kinds or ("formula" in given and ERROR_WORD.fullmatch(shown or "")):
        marks.unknown |= dict.fromkeys(product(rows, columns), shown or "#N/A")
    elif "formula" in given and not is_stored:
        marks.unknown |= dict.fromkeys(product(rows, columns), NOT_STORED)
    elif "percentage" in kinds:
        marks.percentages += product(rows, columns)
    height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if height * width > 1:
        marks.merges += [((top, left), (top + height - 1, left + width - 1)) for top, left in product(rows, columns)]


def _parsed(file: str, xml: bytes) -> Element:
    limits.within(file, xml.count(b"<"), MOST_TAGS, "XML tags")
    return fromstring(xml)


def _streamed(file: str, xml: bytes, *names: str) -> Iterator[Element]:
    """Each element with one of these names, which is emptied once it has been used."""
    held = 0
    for _, element in iterparse(io.BytesIO(xml)):
        held += 1
        limits.within(file, held, MOST_TAGS, "XML tags")
        if element.tag.rpartition("}")[2] in names:
            yield element
            held -= len(list(element.iter())) - 1
            element.clear()


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _attributes(element: Element) -> dict[str, str]:
    """Without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
