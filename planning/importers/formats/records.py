"""The rows of a published system's CSV file, read cell by cell so that a bad one is named by file, row and column."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from planning.cases import CaseError, Problem
from planning.cases.tables import Sheet
from planning.files.limits import refuse
from planning.system.model import System, build_system
from planning.system.series import Series
from planning.text.notes import Note, assumption

BLANKS = ("", "na", "n/a", "nan")


@dataclass(frozen=True)
class Record:
    file: str
    row: int
    cells: Mapping[str, str]

    def text(self, column: str, default: str = "") -> str:
        return self.cells.get(column, "").strip() or default

    def optional(self, column: str) -> float | None:
        """None where it is blank or infinite."""
        text = self.text(column)
        try:
            value = math.nan if text.lower() in BLANKS else float(text)
        except ValueError:
            raise self.refuse(f"'{text[:60]}' is not a number.", column) from None
        return value if math.isfinite(value) else None

    def number(self, column: str, default: float | None = None) -> float:
        value = self.optional(column)
        if value is None and default is None:
            raise self.refuse("a number is needed here.", column)
        return (default or 0.0) if value is None else value

    def is_infinite(self, column: str) -> bool:
        return self.text(column).lower() == "inf"

    def flag(self, column: str, default: bool = False) -> bool:
        return self.text(column, str(default)).lower() in ("true", "1", "1.0")

    def refuse(self, message: str, column: str = "") -> CaseError:
        return refuse(self.file, message, self.row, column)


Converted = tuple[Record, dict[str, Any]]  # a record, and the row of a system's table that it became


def records_of(sheet: Sheet) -> list[Record]:
    return [Record(sheet.file, row, dict(zip(sheet.header, cells))) for row, cells in enumerate(sheet.cells, 2)]


def system_of(title: str, tables: Mapping[str, Sequence[Converted]], series: Sequence[Series], **more: Any) -> System:
    """A problem of one of its tables is named by the file and the row that it came from."""

    def sheet_of(rows: Sequence[Converted]) -> Sheet:
        files = dict.fromkeys(record.file for record, _ in rows)
        return replace(Sheet.of([row for _, row in rows]), file=", ".join(files))

    def located(problem: Problem) -> Problem:
        if problem.row is None or problem.table not in tables:
            return problem
        record = tables[problem.table][problem.row - 2][0]
        return replace(problem, file=record.file, row=record.row)

    try:
        return build_system(title, {name: sheet_of(rows) for name, rows in tables.items()}, series, **more)
    except CaseError as error:
        raise CaseError(map(located, error.problems)) from None


def not_carried_over(parts: Iterable[str]) -> Note:
    return assumption("not-carried-over", "Not carried over: {parts}.", parts="; ".join(dict.fromkeys(parts)))
