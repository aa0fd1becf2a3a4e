"""A case as one workbook: a `case` sheet of keys and values, and a sheet for each table."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial
from typing import Any

from planning.cases import Case, CaseError, Field, Problem
from planning.cases.case import FORMAT
from planning.cases.cells import Unknown, as_text, is_blank
from planning.cases.fields import GOAL_PARTS
from planning.cases.settings import keys_of
from planning.files.columns import Conventions
from planning.files.folder import SchemaOf, assemble, schema_for
from planning.files.limits import refuse
from planning.files.raw_sheet import RawSheet, spread_merges
from planning.text.notes import Note, information
from planning.text.words import suggestion, titled

TOP_KEYS = ("format", "study", "title", "source")
PROVENANCE = "provenance"
OTHER_SHEETS = ("case", "notes", PROVENANCE)
INPUT = "input "  # in a result's workbook, before the name of each of the case's tables
TEMPLATE_ROWS = 2000  # that carry drop-downs


def is_case(grids: Sequence[RawSheet]) -> bool:
    names = {grid.sheet.strip().lower() for grid in grids}
    return "case" in names or ({"summary", "settings"} <= names and any(name.startswith(INPUT) for name in names))


def _keyed(grid: RawSheet, notes: list[Note], only: Sequence[str] = ()) -> dict[str, Any]:
    """A sheet of keys and values."""
    rows = {number: [*row, "", ""] for number, row in enumerate(grid.rows, 1)}
    notes += spread_merges(grid.file, (merge for merge in grid.merges if merge.columns[0] == 1), rows, across=False)
    given, problems = {}, []
    for number, (name, value, *_) in rows.items():
        key = as_text(name).strip().lower().removeprefix("settings.").removeprefix("goals.")
        if not key or key == "key" or (only and key not in only):
            continue
        if key in given:
            raise refuse(grid.file, f"'{key}' is given twice.", number)
        if isinstance(name, Unknown) and not is_blank(value):
            problems.append(Problem(name.why, row=number, file=grid.file))
        elif isinstance(value, Unknown):
            problems.append(Problem(f"{key}: {value.why}", row=number, file=grid.file))
        elif not is_blank(value):
            given[key] = value
    if problems:
        raise CaseError(problems)
    return given


def read_workbook(grids: Sequence[RawSheet], schema_of: SchemaOf, conventions: Conventions) -> Case:
    """A case's own workbook, or the case inside a result's."""
    sheets, notes = {grid.sheet.strip().lower(): grid for grid in grids}, list[Note]()
    if "case" in sheets:
        file, given = sheets["case"].file, _keyed(sheets["case"], notes)
    else:
        # The first results stated no format.
        file, given = sheets["settings"].file, {"format": 1} | _keyed(sheets["summary"], notes, TOP_KEYS)
        given |= _keyed(sheets["settings"], notes)
        sheets = {name.removeprefix(INPUT): grid for name, grid in sheets.items() if name.startswith(INPUT)}
        sentence = "This is a result's workbook. Its case was read from the sheets of settings and input."
        notes.append(information("result-workbook", sentence))
    header: dict[str, Any] = {key: given.pop(key) for key in TOP_KEYS if key in given} | {"settings": {}, "goals": {}}
    for key, value in given.items():
        goal, dot, part = key.partition(".")
        (header["goals"].setdefault(goal, {}) if dot else header["settings"])[part or key] = value
    if PROVENANCE in sheets:
        heading, *rows = sheets[PROVENANCE].rows or [[]]
        header[PROVENANCE] = [dict(zip(heading, row)) for row in rows]
    schema = schema_for(header, schema_of, file)
    names = [table.name for table in schema.tables]
    for name, grid in sheets.items():  # a misspelt optional table would otherwise drop its rules
        hint = "" if name in (*names, *OTHER_SHEETS) else suggestion(name, set(names) - set(sheets))
        if hint.startswith("Did") and any(map(any, grid.rows)):
            raise refuse(grid.file, f"this study has no such table. {hint}")
    tables = {name: partial(sheets.__getitem__, name) for name in names if name in sheets}
    return assemble(schema, header, tables, file, conventions).noted(notes)


class Book:
    """A workbook being written. Text is always stored as text, so that `=1+1` is a name and never a formula."""

    def __init__(self, workbook: Any) -> None:
        self.workbook, self._bold = workbook, workbook.add_format({"bold": True, "bg_color": "#DDEBF5"})
        self._day = workbook.add_format({"num_format": "yyyy-mm-dd"})

    def sheet(self, name: str, header: Sequence[str], rows: Iterable[Sequence[Any]], widths: Sequence[int] = ()) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for column, heading in enumerate(header):
            sheet.set_column(column, column, widths[column] if widths else max(12, len(heading) + 3))
            sheet.write_string(0, column, heading, self._bold)
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                if isinstance(cell, int | float) and math.isfinite(cell):
                    sheet.write_number(number, column, float(cell))
                elif type(cell) is date:
                    sheet.write_datetime(number, column, cell, self._day)
                elif cell is not None and cell != "" and not isinstance(cell, float):
                    sheet.write_string(number, column, as_text(cell))
        return sheet


@contextmanager
def writing(target: io.BytesIO) -> Iterator[Book]:
    import xlsxwriter

    with xlsxwriter.Workbook(target, {"in_memory": True}) as workbook:
        yield Book(workbook)


def case_workbook(case: Case, blank: bool = False) -> bytes:
    """With `blank`, a template: the same sheets, notes and drop-downs, with no rows."""
    schema, target = case.schema, io.BytesIO()
    header = case.header()
    fields = {key: schema.settings.get(key) or GOAL_PARTS[key.partition(".")[2]] for key in keys_of(schema)}
    if blank:
        header |= {"format": FORMAT, "title": "", "source": ""}
        values: Mapping[str, Any] = {name: field.default for name, field in schema.settings.items()}
    else:
        values = case.flat()
        since = case.fields_format
        later = tuple(f"{goal.name}." for goal in schema.further_goals if goal.since > since)
        fields = {key: field for key, field in fields.items() if field.since <= since and not key.startswith(later)}
        fields = {key: field for key, field in fields.items() if key not in schema.driver_named}
        fields |= {name: schema.settings[name] for name in case.drivers}
    tables = {table.name: list(table.fields) for table in schema.tables} if blank else case.stored_tables

    def unit(field: Field) -> str:
        return field.unit.format(currency="currency", period_name="period") if blank else case.unit(field.unit)

    with writing(target) as book:
        rows = [[key, header[key]] for key in TOP_KEYS]
        rows += [[key, exact(values.get(key)), unit(field), field.meaning] for key, field in fields.items()]
        sheet = book.sheet("case", ("key", "value", "unit", "meaning"), rows, (28, 30, 18, 100))
        for row, field in enumerate(fields.values(), 1 + len(TOP_KEYS)):
            _offer_choices(sheet, field, row, row, 1)
        notes = []
        for table, columns in tables.items():
            cells = () if blank else (list(map(exact, row)) for row in case.cells(table, columns))
            sheet = book.sheet(table, [field.name for field in columns], cells)
            as_typed = book.workbook.add_format({"num_format": "@"})
            for column, field in enumerate(columns):
                sheet.write_comment(0, column, f"{titled(field.label, unit(field))}. {field.meaning}")
                _offer_choices(sheet, field, 1, TEMPLATE_ROWS, column)
                if field.kind == "text":  # else a spreadsheet turns a branch named 1-2 into a date
                    sheet.set_column(column, column, 18, as_typed)
            own = schema.table(table).named
            for field in [*columns, own] if own and blank else columns:
                notes.append([table, field.name, unit(field), "yes" if field.required else "", field.meaning])
        book.sheet("notes", ("sheet", "column", "unit", "required", "meaning"), notes, (12, 22, 18, 10, 100))
        if case.provenance and not blank:
            stated = case.provenance.columns()
            book.sheet(PROVENANCE, list(stated), zip(*stated.values()))
    return target.getvalue()


def exact(cell: Any) -> Any:
    """A spreadsheet keeps 16 digits, so a number that needs 17 is stored as text."""
    return as_text(cell) if isinstance(cell, float) and float(f"{cell:.16g}") != cell else cell


def _offer_choices(sheet: Any, field: Field, first: int, last: int, column: int) -> None:
    if choices := {"flag": ["1", "0"], "choice": list(field.choices)}.get(field.kind):
        sheet.data_validation(first, column, last, column, {"validate": "list", "source": choices})
