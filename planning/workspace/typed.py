"""Tables as they stand in an editor, where a cell may hold anything."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from planning.cases import Case, CaseError, Field
from planning.cases.cells import as_text, read_cell
from planning.cases.tables import Sheet

Records = Sequence[Mapping[str, Any]]
Typed = Mapping[str, Records]
_THOUSANDS = re.compile(r"\s*[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?\s*", re.ASCII)


def without_separators(field: Field, cell: Any) -> Any:
    """1,200 is 1200. Any other comma is left for the check to refuse, since 1,5 is surely not 15."""
    if field.kind != "text" and isinstance(cell, str) and _THOUSANDS.fullmatch(cell):
        return cell.replace(",", "")
    return cell


def as_shown(tables: Typed) -> Typed:
    """For comparing, since the number 85 and the text 85 look alike in an editor."""
    return {
        name: [{column: as_text(cell) for column, cell in row.items()} for row in rows] for name, rows in tables.items()
    }


def checked(case: Case, tables: Typed) -> Case:
    """A message that names another row counts from 1, as an editor does. `Problem.row` counts the header as usual."""
    sheets = {name: replace(Sheet.of(rows), row_numbers=range(1, len(rows) + 1)) for name, rows in tables.items()}
    try:
        return case.edited(sheets)
    except CaseError as error:
        raise CaseError(
            replace(problem, row=problem.row + 1) if problem.row and problem.table in tables else problem
            for problem in error.problems
        ) from None


def unchecked(case: Case, tables: Typed) -> Case:
    """Only for writing to a file, which then holds each bad cell as it was typed."""
    rows = {table.name: case.rows(table.name) for table in case.schema.tables}
    for name, records in tables.items():
        table = case.schema.table(name).with_columns(Sheet.of(records).header)
        rows[name] = tuple(
            table.row_type(*(_read_or_left(field, record.get(field.name)) for field in table.fields))
            for record in records
            if any(cell not in (None, "") for cell in record.values())
        )
    return replace(case, _rows=rows, rows_digest="")


def _read_or_left(field: Field, cell: Any) -> Any:
    try:
        return read_cell(field, cell)
    except ValueError:
        return cell
