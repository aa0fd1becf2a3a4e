"""From a file's bytes to grids of raw cells: text in any usual encoding and separator, or a spreadsheet."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

from planning.cases.cells import ERROR_WORD, Unknown
from planning.files import limits
from planning.files.encodings import decode
from planning.files.limits import refuse, within
from planning.files.raw_sheet import RawSheet

SEPARATORS = "\t;,|"


def is_spreadsheet(content: bytes) -> bool:
    if content.startswith(b"PK"):
        return b"xl/workbook." in content or b"content.xml" in content
    return content.startswith(b"\xd0\xcf\x11\xe0")


def read_grids(file: str, content: bytes, encoding: str = "") -> list[RawSheet]:
    """One grid for a text file, and one for each sheet of a spreadsheet."""
    within(file, len(content), limits.FILE_BYTES, "bytes")
    if is_spreadsheet(content):
        from planning.files.spreadsheets import read_sheets

        return read_sheets(file, content)
    text, encoding, notes = decode(file, content, encoding)
    within(file, max(text.count("\n"), text.count("\r")), limits.ROWS, "rows")
    separator, declared = _separator(text)
    within(file, text.count(separator), limits.CELLS, "cells")
    try:
        rows = list(_reader(text, separator))
    except csv.Error as error:
        raise refuse(file, f"this cannot be read as a table: {error}. Look for a stray quotation mark.") from None
    within(file, max(map(len, rows), default=0), limits.COLUMNS, "columns")
    within(file, len(rows) * max(map(len, rows), default=0), 2 * limits.CELLS, "cells")
    if declared:
        rows[0] = []
    if ERROR_WORD.search(text):
        rows = [[Unknown(cell.strip()) if ERROR_WORD.fullmatch(cell.strip()) else cell for cell in row] for row in rows]
    return [RawSheet(file, rows, separator, notes=notes, encoding=encoding)]


def size_of(file: str, content: bytes) -> tuple[int, int, int]:
    """Its bytes when unpacked, its rows and its cells, counted without reading it."""
    if not content.startswith(b"PK"):
        rows = max(content.count(b"\n"), content.count(b"\r"))
        return len(content), rows, max(content.count(separator.encode()) for separator in SEPARATORS)
    parts = limits.unzip(file, content).values()
    rows = sum(part.count(b"</row>") for part in parts)
    return sum(map(len, parts)), rows, sum(part.count(b"</c>") for part in parts)


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != "\t")


def _separator(text: str) -> tuple[str, bool]:
    """The one that gives most rows the same width; also whether the first line declares it, as Excel allows."""
    if declared := re.match(r'"?sep=([^"\r\n])"?\s*[\r\n]', text):
        return declared[1], True

    def regularity(separator: str) -> float:
        try:
            rows = [row for row in islice(_reader(text[:100_000], separator), 200) if any(row)]
        except csv.Error:
            return 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0
        width, count = widths.most_common(1)[0]
        # Decimal commas split numbers evenly too, but leave no heading of that width.
        worded = [[not re.search(r"\d", cell) for cell in row] for row in rows[:30] if len(row) == width]
        heading = 2 if any(map(all, worded)) else 1.5 if any(map(any, worded)) else 1
        return count * heading * (1 if separator == "," else 1.2)

    scores = {separator: regularity(separator) for separator in SEPARATORS}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ",", False
