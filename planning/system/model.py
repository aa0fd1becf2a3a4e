"""The system: an immutable, checked description of one power system. An edit makes its next version."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from planning.cases import Case, CaseError, Problem
from planning.cases.cells import as_text, is_blank, read_cell
from planning.cases.fields import Row, Rows
from planning.cases.fuels import FIGURES
from planning.cases.tables import Reading, Sheet, read_table
from planning.system import units as unit_rows
from planning.system.checks import problems_among
from planning.system.fields import ASSUMED, SETTINGS, TABLES
from planning.system.series import SERIES_TABLES, Series, frame_of, series_of, series_problems
from planning.text.notes import Note, assumption, warning
from planning.text.words import counted, listing, number, suggestion

if TYPE_CHECKING:
    import pandas as pd

    from planning.results.result import Result

Records = Sequence[Mapping[str, Any]]


class ColumnOrigin(NamedTuple):
    """Where the figures of one column came from. In the units, each fuel has its own."""

    table: str
    column: str
    fuel: str
    source: Literal["file", "typed", "assumed"]
    file: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """Make one with `build_system`."""

    title: str
    given: Rows  # as entered: a blank cell of the units is still blank
    series: tuple[Series, ...]  # one for each weather year; none if there are no hours
    settings: Mapping[str, Any]
    #: A study's own tables, passed on as they are, under names such as `STUDY.limits`.
    rules: Mapping[str, Records] = field(default_factory=dict)
    #: By study, the settings and goals that its views start from, under the keys of `Case.updated`.
    study_settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    files: Mapping[str, str] = field(default_factory=dict)  # by table, or by `table.column`: what it was read from
    typed: frozenset[tuple[str, str, str]] = frozenset()  # the table, column and fuel of each edit
    notes: tuple[Note, ...] = ()

    @cached_property
    def assumed(self) -> dict[str, list[str]]:
        """For each unit, the columns that are assumed by fuel."""
        return {unit.name: unit_rows.assumed_columns(unit) for unit in self.given["units"]}

    @cached_property
    def figures(self) -> unit_rows.Figures:
        """What is assumed, by column and fuel."""
        stated = {(row.column, row.fuel): row.value for row in self.given["assumed"]}
        return unit_rows.figures_for(self.given["units"], stated, self.settings["per_dollar"])

    @cached_property
    def units(self) -> tuple[Row, ...]:
        """With the assumed figures filled in."""
        areas = {bus.name: bus.area for bus in self.rows("buses")}
        return tuple(unit_rows.completed(u, self.assumed[u.name], self.figures, areas) for u in self.given["units"])

    def rows(self, table: str) -> tuple[Row, ...]:
        if table == "assumed":
            return tuple(ASSUMED.row_type(*key, value) for key, value in self.figures.items())
        return self.units if table == "units" else self.given[table]

    @cached_property
    def areas(self) -> tuple[str, ...]:
        named = (row.area for row in self.rows("buses") or self.units)
        return tuple(dict.fromkeys(filter(None, named)))

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """A copy of every table."""
        import pandas as pd

        found = {name: pd.DataFrame(records(self.rows(name)), columns=list(t.by_name)) for name, t in TABLES.items()}
        found |= {name: frame_of(self.series, name) for name in SERIES_TABLES}
        return found | {name: pd.DataFrame(list(rows)) for name, rows in self.rules.items()}

    def with_tables(self, tables: Mapping[str, Any]) -> "System":
        """With whole tables replaced, each by a DataFrame or a list of dictionaries.

        An assumed figure that comes back unchanged stays assumed, and a changed one counts as typed.
        """
        studies = import_module("planning.studies").NAMES
        for name in tables:
            study, dot, _ = name.partition(".")
            if dot and study not in studies and name not in self.rules:
                raise CaseError([Problem(f"there is no study '{study}'. {suggestion(study, studies)}", name)])
        series = self.series
        if any(name in tables for name in SERIES_TABLES):
            parts = [tables[name] if name in tables else frame_of(series, name) for name in SERIES_TABLES]
            series = series_of(parts[0], parts[1], series[0].start if series else None)
        others = {name: table for name, table in tables.items() if name not in SERIES_TABLES}
        if "units" in others:
            others["units"] = self._as_entered(Sheet.of(others["units"]))
        kept = {name: _reading(name, rows) for name, rows in self.given.items()}
        rows, rules = _checked({**kept, **self.rules, **others}, series)
        typed = {(name, "", "") for name in tables if name != "units"} | set(self._edits(rows["units"]))
        return replace(self, given=rows, series=series, rules=rules, typed=self.typed | typed)

    def _as_entered(self, sheet: Sheet) -> Sheet:
        """Cells that were filled in for the user, and have not been changed, are blank again.

        A row with a new name is compared with each unit that has gone, since it may be that unit renamed.
        """
        if "name" not in sheet.header:
            return sheet
        filled = {
            unit.name: {
                (column, as_text(value)) for column, value, was in zip(unit._fields, unit, given) if value != was
            }
            for unit, given in zip(self.units, self.given["units"])
        }
        names = [as_text(row[sheet.header.index("name")]) for row in sheet.cells]
        gone = [filled[name] for name in sorted(filled.keys() - set(names))]
        cells = []
        for name, row in zip(names, sheet.cells):
            texts = list(zip(sheet.header, map(as_text, row)))
            ours = filled[name] if name in filled else max(filter(set(texts).issuperset, gone), key=len, default=set())
            cells.append([None if text in ours else cell for text, cell in zip(texts, row)])
        return replace(sheet, cells=cells)

    def _edits(self, units: Iterable[Row]) -> Iterator[tuple[str, str, str]]:
        before = {unit.name: unit for unit in self.given["units"]}
        for unit in units:
            old = before.get(unit.name)
            for place, declared in enumerate(TABLES["units"].fields):
                if unit[place] not in (declared.default, old[place] if old else None):
                    yield "units", declared.name, unit.fuel or ""

    @cached_property
    def provenance(self) -> tuple[ColumnOrigin, ...]:
        """For each column that holds anything. A fuel whose figures are partly assumed has two entries."""
        held = {
            (name, column.name, (row.fuel or "") if name == "units" else "")
            for name, table in TABLES.items()
            for row in self.given[name]
            for column, cell in zip(table.fields, row)
            if cell != column.default and table is not ASSUMED
        }
        held |= {(name, column, "") for s in self.series[:1] for name in SERIES_TABLES for column in getattr(s, name)}
        found = [ColumnOrigin("units", column, fuel, "assumed") for column, fuel in self.figures]
        for table, column, fuel in held:
            file = self.files.get(f"{table}.{column}") or self.files.get(table, "")
            if not file or not self.typed.isdisjoint({(table, column, fuel), (table, "", "")}):
                found.append(ColumnOrigin(table, column, fuel, "typed"))
            else:
                found.append(ColumnOrigin(table, column, fuel, "file", file))
        return tuple(sorted(found))

    def assumptions(self, columns: Iterable[str] = FIGURES) -> Iterator[Note]:
        """A note for each of these columns that is assumed for some fuel."""
        for column in columns:
            by_fuel = {fuel: number(value) for (name, fuel), value in self.figures.items() if name == column}
            blank = "no fuel" if len(by_fuel) > 1 else ""
            if figures := [f"{fuel or blank} {value}".strip() for fuel, value in by_fuel.items()]:
                sentence = "{label} is assumed: {figures}."
                yield assumption("figures-by-fuel", sentence, label=FIGURES[column][0], figures=listing(figures, 40))

    @property
    def messages(self) -> tuple[Note, ...]:
        """All that a reader should know of it."""
        size = self.summary()
        sentence = (
            "Warning: the peak load, {peak} MW, is above the {capacity} MW of all the units. Units may be missing, "
            "or the load may be another system's."
        )
        peak, capacity = size["peak_mw"], size["capacity_mw"]
        doubt = warning("load-above-capacity", sentence, peak=number(peak), capacity=number(capacity))
        return (*self.notes, *([doubt] if peak > capacity > 0 else []), *self.assumptions())

    def noted(self, notes: Iterable[Note]) -> "System":
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes))))

    def summary(self) -> dict[str, Any]:
        """What `gridplan inspect` says of it. With weather years, the peak is the highest and the energy the mean."""
        loads = [each.total_mw for each in self.series]
        standing_mw = sum(bus.load_mw for bus in self.rows("buses"))
        return {
            "kind": "system",
            "title": self.title,
            "units": len(self.units),
            "capacity_mw": round(sum(unit.capacity_mw for unit in self.units), 6),
            "buses": len(self.rows("buses")),
            "branches": sum(row.existing or not row.max_new for row in self.rows("branches")),
            "areas": max(1, len(self.areas)),
            "hours": self.series[0].hours if loads else 0,
            "peak_mw": round(float(max((load.max() for load in loads), default=standing_mw)), 6),
            "energy_mwh": round(float(sum(load.sum() for load in loads)) / max(1, len(loads)), 6),
            "outages": len(self.rows("outages")),
        }

    @property
    def described(self) -> str:
        """Its size, in a sentence."""
        size = self.summary()
        parts = [f"{counted(size['units'], 'unit')} of {number(size['capacity_mw'])} MW in all"]
        if size["buses"]:
            parts += [f"{size['buses']:,} {'bus' if size['buses'] == 1 else 'buses'}"]
            parts += [f"{size['branches']:,} {'branch' if size['branches'] == 1 else 'branches'}"]
        if size["hours"]:
            parts.append(f"{counted(size['hours'], 'hour')} of load with a peak of {number(size['peak_mw'])} MW")
        if size["outages"]:
            parts.append(f"{counted(size['outages'], 'outage')} in the plan in force")
        return f"It has {listing(parts)}."

    # The studies and the stored format are built on this module, so these three reach them through the interface.
    def case(self, study: str, /, **choices: Any) -> Case:
        """That study's view of it. Beside the view's choices, such as `year`, any setting of the study may be given."""
        found: Case = import_module("planning.loading").case_of_system(self, study, choices)
        return found

    def with_plan(self, result: "Result") -> "System":
        """With the outages of a result, of one of its views, as the plan in force."""
        changed: System = import_module("planning.loading").system_with_plan(self, result)
        return changed

    def save(self, path: str | os.PathLike[str]) -> None:
        """As a folder, or as a zip file if the path ends in `.zip`."""
        import_module("planning.loading").save_system(self, path)

    @cached_property
    def key(self) -> str:
        """Equal for two systems that give the same views."""
        rows = [list(map(tuple, self.rows(name))) for name in TABLES]
        rules = {
            name: [{column: as_text(cell) for column, cell in row.items() if not is_blank(cell)} for row in table]
            for name, table in sorted(self.rules.items())
        }
        by_study = sorted((study, sorted(changes.items())) for study, changes in self.study_settings.items())
        parts = (self.title, rows, [s.digest for s in self.series], dict(self.settings), rules, by_study)
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, System) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"System({self.title!r})"


def build_system(
    title: str,
    tables: Mapping[str, Any],
    series: Sequence[Series] = (),
    *,
    settings: Mapping[str, Any] | None = None,
    study_settings: Mapping[str, Mapping[str, Any]] | None = None,
    files: Mapping[str, str] | None = None,
    notes: Iterable[Note] = (),
) -> System:
    """Check everything, and raise one CaseError. A table is a Sheet, a DataFrame or a list of dictionaries."""
    rows, rules = _checked(tables, series)
    sheets = {name: table for name, table in tables.items() if isinstance(table, Sheet)}
    read_from = {name: sheet.file for name, sheet in sheets.items() if sheet.file} | dict(files or {})
    by_study = {
        study: MappingProxyType({key: value for key, value in changes.items() if value is not None})
        for study, changes in (study_settings or {}).items()
    }
    system = System(
        title,
        rows,
        tuple(series),
        _read_settings(settings or {}),
        rules,
        MappingProxyType(by_study),
        MappingProxyType(read_from),
    )
    return system.noted([*notes, *(note.about(name) for name, sheet in sheets.items() for note in sheet.notes)])


def records(rows: Iterable[Row]) -> list[dict[str, Any]]:
    """In plain values; a list is written as in a file (`10+10+5`)."""
    return [
        {name: as_text(value) if isinstance(value, tuple) else value for name, value in zip(row._fields, row)}
        for row in rows
    ]


def _read_settings(given: Mapping[str, Any]) -> Mapping[str, Any]:
    settings = {}
    for name in {**SETTINGS, **given}:
        try:
            if name not in SETTINGS:
                raise ValueError(f"there is no such setting. {suggestion(name, SETTINGS)}")
            settings[name] = read_cell(SETTINGS[name], given.get(name))
        except ValueError as error:
            raise CaseError([Problem(f"{name}: {error}", "settings")]) from None
    return MappingProxyType(settings)


def _reading(name: str, rows: Sequence[Row]) -> Reading:
    return Reading(TABLES[name], rows=list(rows), row_numbers=list(range(2, len(rows) + 2)))


def _checked(tables: Mapping[str, Any], series: Sequence[Series]) -> tuple[Rows, Mapping[str, Records]]:
    """The rows of the system's own tables, and the studies' rules."""
    problems = [
        Problem(f"there is no such table. {suggestion(name, [*TABLES, *SERIES_TABLES])}", name)
        for name in tables
        if name not in TABLES and not all(part.isidentifier() for part in name.partition(".")[::2])
    ]
    readings = {}
    for name, table in TABLES.items():
        given = tables.get(name)
        sheet = None if given is None or isinstance(given, Reading) else Sheet.of(given)
        readings[name] = given if isinstance(given, Reading) else read_table(table, sheet)
    rows = {name: tuple(reading.rows) for name, reading in readings.items()}
    problems += series_problems(series)
    if not any(reading.problems for reading in readings.values()):
        for problem in problems_among(rows, series):
            if problem.table in readings:
                readings[problem.table].complain(problem.message, problem.row, problem.column)
            else:
                problems.append(problem)
    problems += [problem for reading in readings.values() for problem in reading.problems]
    if problems:
        raise CaseError(problems)
    sheets = {name: Sheet.of(table) for name, table in tables.items() if name not in TABLES}
    rules = {
        name: tuple(dict(zip(sheet.header, row)) for row in sheet.cells)
        for name, sheet in sheets.items()
        if sheet.cells
    }
    return MappingProxyType(rows), MappingProxyType(rules)
