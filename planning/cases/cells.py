"""One cell: from what was typed to a checked value, and back."""

import math
import re
from numbers import Real
from typing import Any

from planning.cases.fields import GOAL_PARTS, Field
from planning.text.words import number, suggestion

LARGEST, DEAREST = 1e13, 1e30  # of any figure, and of money, which may be in a small currency or prohibitive
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LIST_JOINT = re.compile(r"(?<![eE])\+")
_FLAGS = dict.fromkeys(("1", "1.0", "true", "yes", "y"), True) | dict.fromkeys(("0", "0.0", "false", "no", "n"), False)
NOT_STORED = "(no stored value)"
#: As Excel (in English, German, French and Spanish), LibreOffice and Google Sheets write their errors.
ERROR_WORD = re.compile(
    r"#(N/A|NV|N/D|NAME\?|NOM\?|¿NOMBRE\?|GETTING_DATA|#{2,}"
    r"|¡?(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|ERROR|BEZUG|WERT|ZAHL|VALEUR|NOMBRE|NUL|VALOR|NULO)!)"
    r"|Err:5\d\d"
)
LEAST_EFFICIENCY_PCT = 10  # a smaller figure above 1 is hardly meant as per cent


class Unknown(str):
    """A spreadsheet's error, or a formula with no stored value. It is never blank, since blank means the default."""

    address = ""  # in a spreadsheet; in a text file, an error is only a word

    @classmethod
    def at(cls, word: str, address: str) -> "Unknown":
        cell = cls(word)
        cell.address = address
        return cell

    @property
    def why(self) -> str:
        cell = f"cell {self.address}" if self.address else "this cell"
        if self == NOT_STORED:
            return f"{cell} is a formula with no stored value. Recalculate and save the file, or type the value."
        return f"{cell} holds the spreadsheet error {self[:20]}. Mend it, or empty it."


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def as_text(cell: Any) -> str:
    """A value as it is written in a file. Reading the text gives the same value."""
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, tuple | list):
        return "+".join(as_text(part) for part in cell)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(float(cell))
    return str(cell)


def read_cell(field: Field, cell: Any) -> Any:
    """The cell's value, or a ValueError that says what is wrong with it."""
    if isinstance(cell, Unknown):
        raise ValueError(cell.why)
    if is_blank(cell):
        if field.required:
            raise ValueError("a value is needed here.")
        return field.default
    if field.kind == "text":
        return as_text(cell).strip()
    if field.choices and as_text(cell).strip().lower() in field.choices:
        return as_text(cell).strip().lower()
    if field.kind == "choice":
        raise ValueError(f"{_quoted(cell)} is not a choice. {suggestion(as_text(cell), field.choices)}")
    if field.kind == "flag":
        if as_text(cell).strip().lower() not in _FLAGS:
            raise ValueError(f"{_quoted(cell)} is neither yes nor no. Write 1 or 0.")
        return _FLAGS[as_text(cell).strip().lower()]
    if field.kind == "numbers":
        return tuple(_read_number(field, part) for part in _LIST_JOINT.split(as_text(cell)))
    return _read_number(field, cell)


def _read_number(field: Field, cell: Any) -> float:
    if type(cell) is str and _NUMBER.fullmatch(cell):  # there may be millions of these
        value = float(cell)
    elif isinstance(cell, Real) and not isinstance(cell, bool):
        value = math.inf if isinstance(cell, int) and abs(cell) > 1e300 else float(cell)
    else:
        text = as_text(cell).strip().replace("−", "-")
        percent = text.endswith("%") and (field.kind == "fraction" or field.unit.startswith("%"))
        text = text[:-1].strip() if percent else text
        if not _NUMBER.fullmatch(text):
            words = "".join(f" or '{word}'" for word in field.choices)
            raise ValueError(f"{_quoted(cell)} is not a finite number{words}.")
        value = float(text) / (100 if percent and field.kind == "fraction" else 1)
    if not abs(value) <= LARGEST:
        largest = DEAREST if "{currency}" in field.unit or field in GOAL_PARTS.values() else LARGEST
        if not abs(value) <= largest:
            raise ValueError(f"{_quoted(cell)} is not a finite number of a usable size (up to {largest:g}).")
    _check_range(field, value)
    return int(value) if field.kind == "integer" else value + 0.0


def _check_range(field: Field, value: float) -> None:
    if field.kind == "integer" and not value.is_integer():
        raise ValueError(f"{as_text(value)} is not a whole number.")
    if field.kind == "fraction" and value > max(1, field.high or 1):
        hint = f" For {as_text(value)} per cent, write {as_text(value)}% or {value / 100:g}." if value <= 100 else ""
        if field.name.endswith("efficiency") and value < LEAST_EFFICIENCY_PCT:
            hint = " More energy cannot come out than goes in."
        most = number(max(1, field.high or 1))
        raise ValueError(f"{as_text(value)} is above {most}, and this is a share between 0 and {most}.{hint}")
    if field.positive and value <= 0:
        raise ValueError(f"{as_text(value)} must be above 0.")
    if field.low is not None and value < field.low:
        raise ValueError(
            f"{as_text(value)} must not be " + (f"below {number(field.low)}." if field.low else "negative.")
        )
    if field.high is not None and value > field.high:
        raise ValueError(f"{as_text(value)} must not be above {number(field.high)}.")


def _quoted(cell: Any) -> str:
    text = as_text(cell)
    return f"'{text[:60]}…'" if len(text) > 60 else f"'{text}'"
