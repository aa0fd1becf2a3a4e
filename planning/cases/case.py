"""The case: an immutable, checked description of one planning problem."""

import os
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from operator import attrgetter, itemgetter
from types import MappingProxyType, SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np
from cachetools import LRUCache, cached

from planning.cases.cells import as_text
from planning.cases.digests import ALWAYS_DIGESTED, digest, table_text, tables_digest
from planning.cases.drivers import FUTURES
from planning.cases.errors import CaseError, Problem
from planning.cases.fields import Field, Figures, GoalSpec, Row, Rows, Schema, Settings, Table
from planning.cases.provenance import SOME_ASSUMED, Provenance
from planning.cases.settings import (
    Goals,
    can_weigh,
    change_goal,
    check_goals_in_use,
    goals_named,
    read_goals,
    read_settings,
)
from planning.cases.tables import Reading, Sheet, read_table
from planning.text.notes import Note, Severity, texts, warning
from planning.text.words import listing, suggestion

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 3  # the newest; a case is written in the oldest that holds it
PROVENANCE_SINCE = SPLITS_SINCE = 3
NO_PROVENANCE = Provenance()
TEXT_KEPT = 30_000_000  # characters of tables written out for their digests


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """Tables, settings and goals. An edit returns a new case."""

    schema: Schema
    title: str
    source: str
    settings: Settings
    goals: Goals
    _rows: Rows
    rows_digest: str
    provenance: Provenance = NO_PROVENANCE
    reading_notes: tuple[Note, ...] = ()  # on how its files or its last edit were read; they are not stored with it
    contradictions: tuple[Note, ...] = ()  # among its rows, as they are now

    @property
    def study(self) -> str:
        return self.schema.study

    @property
    def messages(self) -> tuple[Note, ...]:
        """All that a reader should know of it."""
        caveat = [SOME_ASSUMED] if self.provenance.has_assumptions else []
        return (*self.reading_notes, *self.provenance.notes, *caveat, *self.contradictions)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(texts(self.messages))

    def noted(self, notes: Iterable[Note]) -> "Case":
        """With more notes. Assumptions and warnings join its provenance."""
        notes = list(notes)
        informative = (note for note in notes if note.severity is Severity.INFORMATION)
        reading_notes = tuple(dict.fromkeys((*self.reading_notes, *informative)))
        return replace(self, provenance=self.provenance.with_notes(notes), reading_notes=reading_notes)

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """A copy of every table."""
        import pandas as pd

        return {name: pd.DataFrame(self.records(name), columns=list(self.table(name).by_name)) for name in self._rows}

    def table(self, name: str) -> Table:
        """A table's declaration, with the columns that this case names itself."""
        return self.schema.table(name).with_columns(self._rows[name][0]._fields if self._rows[name] else ())

    def updated(self, changes: Mapping[str, Any]) -> "Case":
        """With settings changed, or goals: `GOAL.aspiration`, `GOAL.tolerance`, `GOAL.weight`. None clears one."""
        settings = dict(self.settings)
        settings.update((key, value) for key, value in changes.items() if "." not in key)
        problems: list[Problem] = []
        settings = read_settings(self.schema, settings, problems)
        schema = self.schema.under(settings)
        # A goal that now measures something else loses its levels, which were in another unit.
        goals = {
            name: dict(goal)
            for name, goal in self.goals.items()
            if schema.catalogue[name] == self.schema.catalogue[name]
        }
        for key, value in changes.items():
            if "." in key:
                change_goal(goals, key, value)
        goals = read_goals(schema, goals, settings["use_goals"], problems)
        problems += check_goals_in_use(self.schema, self._rows, settings)
        if any(settings[name] != self.settings[name] for name, f in self.schema.settings.items() if f.shapes_front):
            for problem in self.schema.check(self._rows, settings):
                problems.append(problem if problem.row is None else replace(problem, row=problem.row + 2))
        if problems:
            raise CaseError(problems)
        return replace(self, schema=schema, settings=MappingProxyType(settings), goals=_frozen(goals))

    def with_tables(self, tables: Mapping[str, Any]) -> "Case":
        """With whole tables replaced, each by a DataFrame or a list of dictionaries.

        One that still has some of its rows has only been edited, and keeps its provenance.
        """
        changed = self.edited(tables)
        replaced = [name for name in tables if _is_replaced(self.rows(name), changed.rows(name))]
        return replace(changed, provenance=changed.provenance.without(replaced))

    def edited(self, tables: Mapping[str, Any]) -> "Case":
        """With these tables as someone has edited them, however much. They keep their provenance.

        A future that names a unit or a fuel which the edit takes away goes too.
        """
        kept = {name: self._reading(name) for name in self._rows if name not in tables}
        try:
            return build_case(self.schema, {**self.header(), "tables": {**kept, **tables}})
        except CaseError as error:
            stale = {problem.row for problem in error.problems if problem.table == FUTURES and FUTURES in kept}
            if not stale:
                raise
        futures = dict(zip(kept[FUTURES].row_numbers, self.records(FUTURES)))
        left = [future for row, future in futures.items() if row not in stale]
        names = listing(f"'{future['name']}'" for row, future in futures.items() if row in stale)
        sentence = "Warning: a future that names something no longer in the case has been removed: {names}."
        edited = self.edited({**tables, FUTURES: left})
        return replace(edited, reading_notes=(*edited.reading_notes, warning("future-removed", sentence, names=names)))

    @cached_property
    def drivers(self) -> dict[str, Any]:
        """The values of the drivers that are not at rest."""
        fields = (driver.field for driver in self.schema.drivers)
        return {f.name: self.settings[f.name] for f in fields if self.settings[f.name] != f.default}

    @property
    def plain(self) -> "Case":
        """With its drivers applied to its figures, and at rest. Engines, checkers and reports see only this."""
        return self._plain if self.drivers else self

    @cached_property
    def _plain(self) -> "Case":
        rows, changed_settings, rows_digest = _driven(self)
        settings = MappingProxyType({**self.settings, **changed_settings})
        return replace(self, settings=settings, _rows=rows, rows_digest=rows_digest)

    def offers(self, driver: str) -> bool:
        """Whether it has figures for that driver to act on."""
        return self.schema.driver_named[driver].acts(self._rows, self.settings)

    def names_for(self, driver: str) -> list[str]:
        """The fuels, units or the like that the driver's value may name."""
        return list(self.schema.driver_named[driver].names(self._rows))

    @property
    def _stated_settings(self) -> dict[str, Any]:
        """Drivers at rest are left out, so that a case without any is stored as an older release stored it."""
        at_rest = self.schema.driver_named.keys() - self.drivers.keys()
        return {name: value for name, value in self.settings.items() if name not in at_rest}

    def _reading(self, name: str) -> Reading:
        rows = self._rows[name]
        return Reading(self.table(name), rows=list(rows), row_numbers=list(range(2, len(rows) + 2)))

    def rows(self, table: str) -> tuple[Row, ...]:
        return self._rows[table]

    @cached_property
    def row_tables(self) -> SimpleNamespace:
        """The rows of each table as an attribute. A study's `rows.tables_of` gives them with their types."""
        return SimpleNamespace(**self._rows)

    def column(self, table: str, name: str, blank: float = np.nan) -> np.ndarray:
        return np.array([blank if value is None else value for value in self._values(table, name)], dtype=float)

    def _values(self, table: str, name: str) -> Iterable[Any]:
        rows = self._rows[table]
        return map(itemgetter(rows[0]._fields.index(name)), rows) if rows else ()

    def cells(self, table: str, fields: Iterable[Field]) -> Iterable[tuple[Any, ...]]:
        """Row by row, the values of these columns."""
        return zip(*(self._values(table, field.name) for field in fields))

    def records(self, table: str) -> list[dict[str, Any]]:
        """The table in plain values; a list is written as in a file (`10+10+5`)."""
        return [
            {name: as_text(value) if isinstance(value, tuple) else value for name, value in zip(row._fields, row)}
            for row in self._rows[table]
        ]

    def unit(self, template: str) -> str:
        """A declared unit in this case's own words."""
        return template.format_map(self.settings).strip()

    def flat(self) -> dict[str, Any]:
        """Settings and goals, under the keys that `updated` takes."""
        return {
            **self.settings,
            **{f"{name}.{part}": v for name, goal in self.goals.items() for part, v in goal.items()},
        }

    @cached_property
    def goals_in_use(self) -> tuple[GoalSpec, ...]:
        return goals_named(self.schema, self.settings["use_goals"])

    @property
    def held_axes(self) -> tuple[int, ...]:
        """The place among them of a goal that single objectives hold at its best, if there is one."""
        return tuple(axis for axis, goal in enumerate(self.goals_in_use) if goal.held_at_best)

    @property
    def objectives_in_use(self) -> tuple[str, ...]:
        """What `objective` may be, with these goals in use."""
        unused = {name for name, goal in self.schema.catalogue.items() if goal not in self.goals_in_use}
        return tuple(name for name in self.schema.settings["objective"].choices if name not in unused)

    def can_weigh(self, goal: GoalSpec) -> bool:
        """Whether the tables hold what the goal needs."""
        return can_weigh(goal, self._rows, self.settings)

    def uses(self, table: str, field: Field) -> bool:
        """Whether any row gives the column a value other than its default."""
        return any(value != field.default for value in self._values(table, field.name))

    @property
    def format(self) -> int:
        """The oldest case format that holds it. An older release then opens it, or refuses it: none drops a rule."""
        records = (table.since for table in self._records_kept)
        drivers = (self.schema.settings[name].since for name in self.drivers)
        return max(self.fields_format, PROVENANCE_SINCE if self.provenance else 1, *records, *drivers)

    @property
    def _records_kept(self) -> list[Table]:
        return [table for table in self.schema.tables if table.is_record and self._rows[table.name]]

    @cached_property
    def fields_format(self) -> int:
        """The oldest case format that has every table, column and setting that it uses, records and drivers aside."""
        settings = [field for name, field in self.schema.settings.items() if name not in self.schema.driver_named]
        needed = [field.since for field in settings if self.settings[field.name] != field.default]
        needed += [since for f in settings for choice, since in f.choices_since if self.settings[f.name] == choice]
        further = self.schema.further_goals
        needed += [goal.since for goal in further if self.goals.get(goal.name) or goal in self.goals_in_use]
        for table in self.schema.inputs:
            if self._rows[table.name]:
                needed.append(table.since)
            if table.splits and table.splits not in self.table(table.name).by_name:
                needed.append(SPLITS_SINCE)
            needed += [field.since for field in table.fields if field.since > 1 and self.uses(table.name, field)]
        return max(needed, default=1)

    @property
    def stored_settings(self) -> list[Field]:
        stated = (self.schema.settings[name] for name in self._stated_settings)
        return [field for field in stated if field.since <= self.fields_format or field.name in self.drivers]

    @property
    def stored_tables(self) -> dict[str, list[Field]]:
        """The tables and columns of its format."""
        tables = (self.table(table.name) for table in self.schema.inputs if table.since <= self.fields_format)
        inputs = {table.name: [f for f in table.fields if f.since <= self.fields_format] for table in tables}
        return inputs | {table.name: list(table.fields) for table in self._records_kept}

    def header(self) -> dict[str, Any]:
        """What `case.toml` holds."""
        return {
            "format": self.format,
            "study": self.study,
            "title": self.title,
            "source": self.source,
            "settings": {
                f.name: self.settings[f.name] for f in self.stored_settings if self.settings[f.name] not in (None, "")
            },
            "goals": {name: dict(goal) for name, goal in self.goals.items() if goal},
            **({"provenance": self.provenance.records()} if self.provenance else {}),
        }

    def document(self) -> dict[str, Any]:
        """The whole case in plain values, which `build_case` turns back into an equal case."""
        tables = {
            name: [{field.name: record[field.name] for field in fields} for record in self.records(name)]
            for name, fields in self.stored_tables.items()
        }
        return {**self.header(), "tables": tables}

    @property
    def _digested_settings(self) -> dict[str, Any]:
        return {
            name: self.settings[name]
            for name, field in self.schema.settings.items()
            if field.since <= ALWAYS_DIGESTED or self.settings[name] != field.default
        }

    @cached_property
    def front_key(self) -> str:
        """Equal for two cases that have the same efficient plans."""
        shaping = [
            (name, value) if name in self.drivers else value
            for name, value in self._digested_settings.items()
            if self.schema.settings[name].shapes_front
        ]
        inputs = _inputs_digest(self) if self._records_kept else self.rows_digest
        return digest((self.study, inputs, shaping, [goal.name for goal in self.goals_in_use]))

    @cached_property
    def key(self) -> str:
        goals = [sorted(goal.items()) for goal in self.goals.values()]
        records = [self.rows_digest] if self._records_kept else []
        return digest((self.front_key, self.title, self.source, self._digested_settings, goals, *records))

    def save(self, path: str | os.PathLike[str]) -> None:
        """As a folder, a `.zip` or an `.xlsx` file. The writers import this module, so the interface calls them."""
        import_module("planning.loading").save_case(self, path)

    def same_tables(self, other: "Case") -> bool:
        return self.rows_digest == other.rows_digest

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"Case({self.study!r}, {self.title!r})"

    def __deepcopy__(self, memo: object) -> "Case":
        return self


def build_case(schema: Schema, document: Mapping[str, Any], file: str = "") -> Case:
    """Check everything, and raise one CaseError with every problem. `file` is where the settings came from."""
    problems: list[Problem] = []
    known = ("format", "study", "title", "source", "settings", "goals", "provenance", "tables")
    for key in document:
        if key not in known:
            hint = "It belongs under [settings]." if key in schema.settings else suggestion(key, known[:-1])
            problems.append(Problem(f"there is no key '{key}'. {hint}", "case"))
    parts = {name: document.get(name, {}) for name in ("settings", "goals", "tables")}
    for name, part in parts.items():
        if not isinstance(part, Mapping):
            raise CaseError([Problem(f"'{name}' must be a section, as in [{name}].", "case", file=file)])
    settings = read_settings(schema, parts["settings"], problems)
    schema = schema.under(settings)
    goals = read_goals(schema, parts["goals"], settings["use_goals"], problems)
    problems = [replace(problem, file=file) for problem in problems]
    readings = _read_tables(schema, parts["tables"], problems)
    rows = {name: tuple(reading.rows) for name, reading in readings.items()}
    for problem in (*schema.check(rows, settings), *check_goals_in_use(schema, rows, settings)):
        if problem.table in readings:
            readings[problem.table].complain(problem.message, problem.row, problem.column)
        else:
            problems.append(replace(problem, file=file))
    for reading in readings.values():
        problems += sorted(reading.problems, key=lambda problem: problem.row or 0)
    if problems:
        raise CaseError(problems)
    case = Case(
        schema,
        as_text(document.get("title")).strip(),
        as_text(document.get("source")).strip(),
        MappingProxyType(settings),
        _frozen(goals),
        MappingProxyType(rows),
        tables_digest(table_text(readings[name].table, table) for name, table in rows.items()),
        Provenance.of(document.get("provenance", ())),
        contradictions=tuple(_warnings(schema, rows)),
    )
    return case.noted(note.about(name) for name, reading in readings.items() for note in reading.notes)


@cached(LRUCache(32), key=lambda case: (case.front_key, case.rows_digest), lock=threading.Lock())
def _driven(case: Case) -> tuple[Rows, dict[str, Any], str]:
    """The rows under the case's drivers, the settings that differ, and the rows' digest."""
    figures = Figures({**case._rows, FUTURES: ()}, dict(case.settings))
    for name, value in case.drivers.items():
        driver = case.schema.driver_named[name]
        driver.apply(figures, value)
        figures.settings[name] = driver.field.default
    changed = {name: value for name, value in figures.settings.items() if value != case.settings[name]}
    return MappingProxyType(figures.rows), changed, _digest_with(case, figures.rows)


@cached(LRUCache(32), key=attrgetter("rows_digest"), lock=threading.Lock())
def _inputs_digest(case: Case) -> str:
    return _digest_with(case, {table.name: case.rows(table.name) for table in case.schema.inputs})


def _digest_with(case: Case, tables: Rows) -> str:
    """Writing out years of hours is slow, so the text of the case's own tables is kept."""
    return tables_digest(
        _own_text(case, name) if rows is case.rows(name) else table_text(case.table(name), rows)
        for name, rows in tables.items()
    )


@cached(LRUCache(TEXT_KEPT, len), key=lambda case, name: (case.rows_digest, name), lock=threading.Lock())
def _own_text(case: Case, name: str) -> str:
    return table_text(case.table(name), case.rows(name))


def _is_replaced(before: tuple[Row, ...], after: tuple[Row, ...]) -> bool:
    """A table of one row has none left after any edit, so it counts as replaced only when it is emptied."""
    return not after or (len(before) > 1 and set(before).isdisjoint(after))


def _warnings(schema: Schema, rows: Rows) -> list[Note]:
    """One for each kind of contradiction, however many rows have it."""
    by_code: dict[str, list[Note]] = {}
    for note in dict.fromkeys(schema.contradictions(rows)):
        by_code.setdefault(note.code, []).append(note)
    return [_with_others(first, others) if others else first for first, *others in by_code.values()]


def _with_others(first: Note, others: list[Note]) -> Note:
    names = listing((f"'{note.figures['name']}'" for note in others), 12)
    return warning(first.code, "{first} The same holds for {others}.", first=first.text, others=names, **first.figures)


def _read_tables(schema: Schema, given: Mapping[str, Any], problems: list[Problem]) -> dict[str, Reading]:
    names = [table.name for table in schema.tables]
    problems += [Problem(f"there is no such table. {suggestion(n, names)}", n) for n in given if n not in names]
    return {table.name: _read(table, given.get(table.name)) for table in schema.tables}


def _read(table: Table, given: Any) -> Reading:
    return given if isinstance(given, Reading) else read_table(table, None if given is None else Sheet.of(given))


def _frozen(goals: Mapping[str, Mapping[str, float]]) -> Goals:
    return MappingProxyType({name: MappingProxyType(dict(goal)) for name, goal in goals.items()})
