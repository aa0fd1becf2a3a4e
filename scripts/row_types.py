"""Write each study's `rows.py` from its declared fields, so that mypy can see its tables.

Run `python -m scripts.row_types` after changing a field. A test fails when one is out of date.
"""

from pathlib import Path

from planning.cases import Field, Schema, Table
from planning.cases.drivers import FUTURES
from planning.locations import PACKAGE
from planning.studies import NAMES, schema_named

TYPES = {"text": "str", "choice": "str", "integer": "int", "flag": "bool", "numbers": "tuple[float, ...]"}
OPENING = '''"""The types of a case's rows. `python -m scripts.row_types` writes this file from the declared fields."""

from typing import Protocol, cast

from planning.cases import Case
'''
CLOSING = """def tables_of(case: Case) -> Tables:
    return cast(Tables, case.row_tables)
"""


def _type_of(field: Field) -> str:
    kind = TYPES.get(field.kind, "float")
    if field.choices and field.kind != "choice":
        kind += " | str"
    return kind if field.required or field.default is not None else f"{kind} | None"


def _row_name(table: Table) -> str:
    return table.name.title().replace("_", "") + "Row"


def _protocol(name: str, members: dict[str, str]) -> str:
    return f"class {name}(Protocol):\n" + "".join(f"    {member}: {kind}\n" for member, kind in members.items())


def source_of(schema: Schema) -> str:
    own = [table for table in schema.tables if table.name != FUTURES]  # no study reads its futures
    rows = [_protocol(_row_name(table), {field.name: _type_of(field) for field in table.fields}) for table in own]
    tables = _protocol("Tables", {table.name: f"tuple[{_row_name(table)}, ...]" for table in own})
    return "\n\n".join([OPENING, *rows, tables, CLOSING])


def path_of(study: str) -> Path:
    return PACKAGE / "studies" / study / "rows.py"


if __name__ == "__main__":
    for study in NAMES:
        path_of(study).write_text(source_of(schema_named(study)), "utf-8")
