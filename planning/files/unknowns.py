"""What the reader of xlsx and ods passes over: errors, formulas with no stored value, and that a row is hidden."""

import posixpath
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from xml.parsers import expat

from planning.cases.cells import ERROR_WORD, NOT_STORED
from planning.files import limits
from planning.files.merges import Merge

Attributes = dict[str, str]
_SUSPECT_XLSX = re.compile(rb"""t\s*=\s*["']e["']|[<:]f[\s>/]|hidden=["'][1t]""")
_SUSPECT_ODS = re.compile(rb"""formula|["']error["']|-spanned|:visibility=""")


@dataclass
class Marks:
    """What the reader leaves out of one sheet. Rows and columns count from 0."""

    unknown: dict[tuple[int, int], str] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    empty_texts: list[str] = field(default_factory=list)  # their addresses, in xls


def _walk(xml: bytes, opened: Callable[[str, Attributes], None], closed: Callable[[str, str], None]) -> None:
    """Names lose their prefixes. `closed` gets the text since the last tag that opened."""
    text: list[str] = []

    def start(tag: str, attributes: Attributes) -> None:
        text.clear()
        opened(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        text[:] = ["".join(text)]
        closed(tag.rpartition(":")[2], text[0])

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text.append
    parser.Parse(xml, True)


def _local(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def _elements(xml: bytes, name: str) -> list[Attributes]:
    found: list[Attributes] = []
    _walk(xml, lambda tag, given: found.append(_local(given)) if tag == name else None, lambda tag, text: None)
    return found


class _XlsxSheet:
    def __init__(self, xml: bytes) -> None:
        self.marks, self.zeros, self.calculated = Marks(), list[tuple[int, int]](), False
        self.row, self.named, self.since = -1, "", 0  # a cell without an address follows the last that had one
        self.kind, self.formula = "", False
        self.value: str | None = None
        if _SUSPECT_XLSX.search(xml):
            _walk(xml, self.opened, self.closed)

    def opened(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.named, self.since = (attributes["r"], 0) if "r" in attributes else (self.named, self.since + 1)
            self.kind, self.formula, self.value = attributes.get("t", "n"), False, None
        elif tag == "row":
            self.row, self.named, self.since = int(attributes.get("r", self.row + 2)) - 1, "", 0
            if attributes.get("hidden") in ("1", "true"):
                self.marks.hidden_rows.add(self.row)

    def closed(self, tag: str, text: str) -> None:
        if tag in ("v", "is"):
            self.value = text.strip()
        elif tag == "f":
            self.formula = True
        elif tag == "c" and self.kind == "e":
            self.marks.unknown[self.place()] = self.value or "#N/A"
        elif tag == "c" and self.formula:
            if self.value is None or (not self.value and self.kind not in ("str", "inlineStr")):
                self.marks.unknown[self.place()] = NOT_STORED
            elif self.value == "0" and self.kind == "n":
                self.zeros.append(self.place())
            else:
                self.calculated = True

    def place(self) -> tuple[int, int]:
        letters = self.named.rstrip("0123456789")
        column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters[:7].upper())))
        return int(self.named[len(letters) :] or self.row + 1) - 1, column - 1 + self.since


def in_xlsx(parts: Mapping[str, bytes]) -> dict[str, Marks]:
    parts = {name.lower(): xml for name, xml in parts.items()}
    book, links = parts["xl/workbook.xml"], _elements(parts["xl/_rels/workbook.xml.rels"], "Relationship")
    paths = {link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:].lower() for link in links}
    homes = {sheet["name"]: paths.get(sheet.get("id", ""), "") for sheet in _elements(book, "sheet")}
    read = {path: _XlsxSheet(parts.get(path, parts.get(path.removeprefix("xl/"), b""))) for path in set(homes.values())}
    # Programs that cannot calculate store 0 for every formula, and ask for a calculation on opening.
    if re.search(rb"""fullCalcOnLoad=["'](1|true)""", book) and not any(sheet.calculated for sheet in read.values()):
        for sheet in read.values():
            sheet.marks.unknown |= dict.fromkeys(sheet.zeros, NOT_STORED)
    return {name: read[path].marks for name, path in homes.items()}


class _OdsBook:
    def __init__(self, file: str) -> None:
        self.file, self.sheets, self.marks, self.count = file, dict[str, Marks](), Marks(), 0
        self.row = self.column = self.height = 0
        self.cell: Attributes = {}
        self.shown: str | None = None

    def opened(self, tag: str, attributes: Attributes) -> None:
        if tag in ("table-cell", "covered-table-cell"):
            self.cell, self.shown = _local(attributes), None
            if "error" in (value for name, value in attributes.items() if name.endswith("value-type")):
                self.cell["value-type"] = "error"
        elif tag == "table-row":
            self.column, self.height = 0, int(_local(attributes).get("number-rows-repeated", 1))
            if _local(attributes).get("visibility") in ("collapse", "filter"):
                self.marks.hidden_rows.update(range(self.row, min(self.row + self.height, limits.ROWS)))
        elif tag == "table":
            self.marks, self.row = self.sheets.setdefault(_local(attributes).get("name", ""), Marks()), 0

    def closed(self, tag: str, text: str) -> None:
        if tag == "p":
            self.shown = text.strip()
        elif tag == "annotation":
            self.shown = None
        elif tag == "table-row":
            self.row += self.height
        elif tag in ("table-cell", "covered-table-cell"):
            width = int(self.cell.get("number-columns-repeated", 1))
            word = self.unknown()
            down, across = (int(self.cell.get(f"number-{side}-spanned", 1)) - 1 for side in ("rows", "columns"))
            if word or down or across:
                self.count += max(0, self.height) * max(0, width)
                limits.within(self.file, self.count, limits.CELLS, "cells")
                for row in range(self.row, self.row + self.height * (width > 0)):
                    for column in range(self.column, self.column + width):
                        self.marks.unknown |= {(row, column): word} if word else {}
                        self.marks.merges += [Merge(row, column, row + down, column + across)] * bool(down or across)
            self.column += width

    def unknown(self) -> str:
        kind, formula = self.cell.get("value-type"), "formula" in self.cell
        if kind == "error" or (formula and ERROR_WORD.fullmatch(self.shown or "")):
            return self.shown or "#N/A"
        stored = any(name == "value" or name.endswith("-value") for name in self.cell)
        # A result of "" is stored as an empty paragraph.
        worded = self.shown == "" or (kind == "string" and self.shown is not None)
        return NOT_STORED if formula and not stored and not worded else ""


def in_ods(file: str, xml: bytes) -> dict[str, Marks]:
    book = _OdsBook(file)
    if _SUSPECT_ODS.search(xml):
        _walk(xml, book.opened, book.closed)
    return book.sheets
