"""Where a case's tables came from, what was assumed in them, and what is doubtful about them."""

import json
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from planning.cases.cells import as_text
from planning.cases.errors import CaseError, Problem
from planning.cases.fields import Schema
from planning.text.notes import Note, Severity, assumption, texts
from planning.text.words import listing, lower_first

SETTINGS = "settings"  # stands for a table's name, in the origin of the settings
#: Of the stored table. A row with a `code` is a note, one whose source is READING a reading, and any other an origin.
COLUMNS = ("table", "source", "name", "assumed", "code", "severity", "text", "figures")
READING = "reading"
SOME_ASSUMED = assumption(
    "some-assumed", "Caveat: some figures are assumed, and not from your files. The Data tab lists them."
)


class Source(StrEnum):
    FILE = "file"
    DEMO = "demo"  # a bundled case, into which other tables were uploaded
    STUDY = "study"  # a plan of another study


_CAME_FROM = {
    Source.FILE: "{part}: from {name}.",
    Source.DEMO: "{part}: from the demo {name}.",
    Source.STUDY: "{part}: from a plan in {name}.",
}


@dataclass(frozen=True)
class Origin:
    """Of one table. `name` is the file's, the demo's or the study's."""

    table: str
    source: Source
    name: str = ""
    assumed: tuple[str, ...] = ()  # columns, or settings, with figures that the source did not give

    def in_words(self, schema: Schema) -> str:
        table = next((table for table in schema.tables if table.name == self.table), None)
        fields = table.by_name if table else schema.settings
        part = table.label if table else self.table.capitalize()
        words = _CAME_FROM[self.source].format(part=part, name=self.name)
        labels = [
            lower_first(fields[name].label).replace(":", ",") if name in fields else name for name in self.assumed
        ]
        return f"{words} Assumed: {listing(labels, 20)}." if labels else words


@dataclass(frozen=True)
class Provenance:
    """It lasts through edits, restarts and downloads. What is about one table ends when that table is replaced."""

    origins: tuple[Origin, ...] = ()
    notes: tuple[Note, ...] = ()  # assumptions and warnings
    readings: tuple[str, ...] = ()  # how each layout of file was read, as JSON. They outlast the tables

    def __bool__(self) -> bool:
        return bool(self.origins or self.notes or self.readings)

    def origin(self, table: str) -> Origin | None:
        return next((origin for origin in self.origins if origin.table == table), None)

    def in_words(self, schema: Schema) -> list[str]:
        """A line for each table's origin, and then one for each assumption. The warnings are left to `notes`."""
        return [*(origin.in_words(schema) for origin in self.origins), *texts(self.notes, Severity.ASSUMPTION)]

    @property
    def has_assumptions(self) -> bool:
        noted = any(note.severity is Severity.ASSUMPTION for note in self.notes)
        return noted or any(origin.assumed for origin in self.origins)

    def with_origins(self, origins: Iterable[Origin]) -> "Provenance":
        by_table = {origin.table: origin for origin in (*self.origins, *origins)}
        return replace(self, origins=tuple(by_table.values()))

    def with_notes(self, notes: Iterable[Note]) -> "Provenance":
        """Mere information is not kept."""
        lasting = (note for note in notes if note.severity is not Severity.INFORMATION)
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *lasting))))

    def without(self, tables: Container[str]) -> "Provenance":
        origins = tuple(origin for origin in self.origins if origin.table not in tables)
        return replace(self, origins=origins, notes=tuple(note for note in self.notes if note.table not in tables))

    def records(self) -> list[dict[str, str]]:
        """As it is stored."""
        origins = [
            {"table": each.table, "source": each.source.value, "name": each.name, "assumed": "+".join(each.assumed)}
            for each in self.origins
        ]
        readings = [{"source": READING, "figures": reading} for reading in self.readings]
        return [*origins, *map(note_record, self.notes), *readings]

    def columns(self) -> dict[str, list[str]]:
        """As a workbook holds it."""
        records = self.records()
        return {column: [record.get(column, "") for record in records] for column in COLUMNS}

    @classmethod
    def of(cls, records: Any) -> "Provenance":
        origins = []
        notes = []
        readings = []
        try:
            for record in records:
                cells = {column: as_text(record.get(column)) for column in COLUMNS}
                if cells["code"]:
                    notes.append(note_from(cells))
                elif cells["source"] == READING:
                    readings.append(cells["figures"])
                elif any(cells.values()):
                    assumed = tuple(filter(None, cells["assumed"].split("+")))
                    origins.append(Origin(cells["table"], Source(cells["source"]), cells["name"], assumed))
        except (AttributeError, TypeError, ValueError, RecursionError):
            message = "this record of where the tables came from is damaged. Restore it, or delete all of it."
            raise CaseError([Problem(message, "provenance")]) from None
        return cls(tuple(origins), tuple(notes), tuple(readings))


def note_record(note: Note) -> dict[str, str]:
    return {"table": note.table, **note.message(), "figures": json.dumps(note.figures, default=str, ensure_ascii=False)}


def note_from(record: Mapping[str, str]) -> Note:
    figures = dict(json.loads(record["figures"] or "{}"))
    return Note(str(record["code"]), Severity(record["severity"]), str(record["text"]), figures, str(record["table"]))
