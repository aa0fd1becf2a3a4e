"""Sending a checked case to a worker process, which need not check it again."""

from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from planning.cases.case import Case
from planning.cases.fields import Schema


@dataclass(frozen=True)
class Parcel:
    """Plain values only: a schema and its row types cannot be pickled."""

    study: str
    title: str
    source: str
    settings: dict[str, Any]
    goals: dict[str, dict[str, float]]
    tables: dict[str, tuple[list[str], list[tuple[Any, ...]]]]  # each one's column names, and its cells by column
    rows_digest: str

    @classmethod
    def of(cls, case: Case) -> "Parcel":
        names = (table.name for table in case.schema.tables)
        tables = {name: (list(case.table(name).by_name), list(zip(*case.rows(name)))) for name in names}
        goals = {name: dict(goal) for name, goal in case.goals.items()}
        return cls(case.study, case.title, case.source, dict(case.settings), goals, tables, case.rows_digest)

    def opened(self, schema: Schema) -> Case:
        rows = {
            name: tuple(map(schema.table(name).with_columns(columns).row_type._make, zip(*cells)))
            for name, (columns, cells) in self.tables.items()
        }
        goals = MappingProxyType({name: MappingProxyType(goal) for name, goal in self.goals.items()})
        settings = MappingProxyType(self.settings)
        schema = schema.under(settings)
        return Case(schema, self.title, self.source, settings, goals, MappingProxyType(rows), self.rows_digest)
