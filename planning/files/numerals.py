"""Numbers as they are typed: decimal commas and thousands separators."""

import re
from collections.abc import Iterable
from typing import Any

_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_SIGNS = re.compile(r"^[$€£₩¥]\s*|\s*[$€£₩¥원]$")
_EXPONENT = r"([eE][+-]?\d+)?\s*%?"
_WITH = {
    ".": re.compile(rf"[+-]?([1-9]\d{{0,2}}(,\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}}|\d*)(\.\d*)?{_EXPONENT}"),
    ",": re.compile(rf"[+-]?([1-9]\d{{0,2}}(\.\d{{3}})+|\d*)(,\d*)?{_EXPONENT}"),
}
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．－％−", "0123456789.-%-")
_LIST_JOINT = re.compile(r"(?<=[^eE])\+")


def _parts(cell: str) -> list[str]:
    text = _SIGNS.sub("", cell.strip().translate(_FULL_WIDTH))
    return [_GROUPING.sub("", part.strip()) for part in _LIST_JOINT.split(re.sub(r"(?i)(?<=\d)\s*MW$", "", text))]


def evidence(cells: Iterable[Any], whole: bool = False) -> dict[str, str]:
    """An example of a cell that needs a decimal '.', of one that needs ',', and ('?') of one that could be either."""
    found: dict[str, str] = {}
    for cell in dict.fromkeys(cell for cell in cells if isinstance(cell, str)):
        if "." in cell or "," in cell:
            for part in _parts(cell):
                marks = [mark for mark, pattern in _WITH.items() if pattern.fullmatch(part)]
                if len(marks) == 2 and ("." in part or "," in part):
                    # Where only whole numbers will do, 1.234 can be nothing but 1234.
                    marks = ["," if "." in part else "."] if whole and not part.endswith("000") else ["?"]
                if len(marks) == 1:
                    found.setdefault(marks[0], cell.strip())
    return found


def plain(cell: Any, decimal: str) -> Any:
    """The cell with a decimal point and no grouping; unchanged if it is not a number."""
    if not isinstance(cell, str) or (cell.isascii() and cell.isdigit()):
        return cell
    parts = _parts(cell)
    if not all(part and _WITH[decimal].fullmatch(part) for part in parts):
        return cell
    return "+".join(part.replace("," if decimal == "." else ".", "").replace(",", ".") for part in parts)


def as_number(cell: Any, decimal: str = "") -> float | None:
    """With no `decimal`, under whichever mark fits."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        return None
    for mark in decimal or ".,":
        try:
            value = float(plain(cell, mark))
        except (ValueError, OverflowError):
            continue
        return value if abs(value) < 1e300 and "_" not in str(cell) else None
    return None
