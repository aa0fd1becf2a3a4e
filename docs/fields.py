"""Rewrite the manual's field tables from the declarations: `python -m docs.fields`.

A page marks the place with `<!-- fields: STUDY -->` and `<!-- end -->`. A test fails when a table is out of date.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from planning.cases import Field
from planning.cases.cells import as_text
from planning.cases.drivers import FUTURES
from planning.studies import NAMES, schema_named

MARKED = re.compile(r"(<!-- fields: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(heading: str, fields: Iterable[Field]) -> str:
    lines = [f"| {heading} | Unit | Default | Meaning |", "| --- | --- | --- | --- |"]
    for field in fields:
        unit = field.unit.format(currency="currency", period_name="period")
        default = "required" if field.required else as_text(field.default)
        choices = f" Takes {', '.join(f'`{choice}`' for choice in field.choices)}." if field.choices else ""
        lines.append(f"| `{field.name}` | {unit} | {default} | {field.meaning}{choices} |")
    return "\n".join(lines) + "\n"


def _tables(name: str) -> str:
    if name == "common":
        schema = schema_named(NAMES[0])
        shared = [field for field in schema.settings.values() if field not in schema.own_settings]
        shared = [field for field in shared if field.name not in schema.driver_named]
        return _table("Setting", (field for field in shared if field.name != "objective"))
    schema = schema_named(name)
    parts = [
        f"**`{table.name}`**{' (optional)' * table.optional}. {table.meaning}\n\n"
        + _table("Column", filter(None, (*table.fields, table.named)))
        for table in schema.tables
        if table.name != FUTURES
    ]
    return "\n".join([*parts, _table("Setting", [*schema.own_settings, schema.settings["objective"]])])


def refreshed(page: str) -> str:
    return MARKED.sub(lambda found: f"{found[1]}{_tables(found[2])}{found[3]}", page)


if __name__ == "__main__":
    for path in Path(__file__).parent.rglob("*.md"):
        path.write_text(refreshed(path.read_text("utf-8")), "utf-8")
