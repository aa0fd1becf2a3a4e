"""What was understood of a file, and what was assumed: `gridplan inspect`."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from planning.cases import Case, CaseError, Table
from planning.cases.fuels import fuel_of
from planning.cases.tables import read_table
from planning.files import columns
from planning.files.columns import Conventions
from planning.files.limits import read_bytes
from planning.files.raw_sheet import RawSheet
from planning.importers import reader, remembered
from planning.importers.outages.logs import Log
from planning.importers.reading import OUTAGES, TABLE, UNITS, Reading
from planning.importers.series import reader as series
from planning.importers.tables import Rows
from planning.importers.units import unit_rows
from planning.importers.units.unit_columns import UNIT_LIST
from planning.importers.units.unit_list import Units
from planning.studies import study_named
from planning.text.notes import information, texts, warning
from planning.text.words import listing, suggestion

MOST_SHEETS = 40  # of a workbook, that are looked at
MAIN_SHEET = 20  # rows, beyond which a sheet that is not understood may be the one that was meant
NOTHING_STATED = Reading()


def inspect(
    found: Case | Sequence[RawSheet],
    column: str | None,
    conventions: Conventions,
    sheet: str | None = None,
    stated: Reading = NOTHING_STATED,
    earlier: Sequence[Reading] = (),
) -> dict[str, Any]:
    """Without `sheet`, the longest one that is understood is read. `earlier` are the readings of other files."""
    if isinstance(found, Case):
        if sheet is not None or stated != NOTHING_STATED:
            raise CaseError("This file is a whole case, which is read with all its tables. Leave out --sheet and --as.")
        report = _of_case(found)
    else:
        stated = replace(stated, decimal=conventions.decimal, dates=conventions.dates, encoding=conventions.encoding)
        sheets = found if sheet is None else [_sheet_named(found, sheet)]
        report = _of_sheets(sheets, stated, reader.Expected(column=column), earlier)
    notes = report["notes"]
    return report | {"notes": texts(notes), "messages": [note.message() for note in notes]}


def saved_reading(path: Path) -> Reading:
    """From what `inspect --json` printed for an earlier file."""
    try:
        record = json.loads(read_bytes(path))["reading"]
    except (json.JSONDecodeError, UnicodeError, LookupError, TypeError, RecursionError):
        raise CaseError(f"'{path.name}' is neither a case nor what `inspect --json` printed for a table.") from None
    return remembered.reading_from(record)


def _of_sheets(
    sheets: Sequence[RawSheet], stated: Reading, expected: reader.Expected, earlier: Sequence[Reading]
) -> dict[str, Any]:
    known = [sheet for sheet in sheets if remembered.recalled(sheet, earlier)]
    known = [sheet for sheet in known if any(sheet.sheet == reading.sheet for reading in earlier)] or known
    if earlier and not known:
        raise CaseError("This file does not have the headings of any that was read earlier. Leave out --like.")
    sheet, reading = _likeliest(known or sheets, stated, expected, earlier)
    contents = reader.read(sheet, reading, expected)
    with reader.saying_kind(sheet, reading):
        if isinstance(contents, Units):
            report = _of_units(contents)
        elif isinstance(contents, Log):
            report = _of_outages(contents)
        elif isinstance(contents, Rows):
            report = _of_table(contents)
        else:
            report = series.report(contents, reading, expected.column)
    if others := [other for other in sheets if other is not sheet]:
        figures = {"sheet": sheet.sheet, "others": listing(f"'{other.sheet}'" for other in others)}
        sentence = "Read the sheet '{sheet}', and not {others}. --sheet chooses another."
        note = information("sheet-read", sentence, **figures)
        if not known and any(len(other.rows) > max(MAIN_SHEET, len(sheet.rows)) for other in others):
            sentence = "Warning: read the sheet '{sheet}', and not {others}. --sheet chooses another."
            note = warning("sheet-in-doubt", sentence, **figures)
        report["notes"] = [note, *report["notes"]]
    record = remembered.record_of(reading, remembered.starting_from(sheet, stated, earlier))
    return report | {"reading": record}


def _likeliest(
    sheets: Sequence[RawSheet], stated: Reading, expected: reader.Expected, earlier: Sequence[Reading]
) -> tuple[RawSheet, Reading]:
    """The longest that is understood. Another of its kind that is nearly as long makes a close call."""

    def is_set_aside(sheet: RawSheet) -> bool:
        return sheet.is_hidden or unit_rows.is_lapsed(sheet.sheet)

    understood: list[tuple[RawSheet, Reading]] = []
    for sheet in sorted(sheets, key=lambda sheet: (is_set_aside(sheet), -len(sheet.rows)))[:MOST_SHEETS]:
        if understood and (is_set_aside(sheet) or len(sheet.rows) < 0.8 * len(understood[0][0].rows)):
            break
        try:
            reading = reader.propose(sheet, remembered.starting_from(sheet, stated, earlier), expected)
        except CaseError:
            is_main = len(sheet.rows) > MAIN_SHEET and not (understood or stated.roles or expected.column)
            if len(sheets) == 1 or is_main:
                raise
            continue
        if len(sheets) == 1 or reader.is_understood(sheet, reading, expected):
            understood.append((sheet, reading))
    if not understood:
        names = listing((f"'{other.sheet}'" for other in sheets), 20)
        raise CaseError(f"No sheet is understood as it is. The sheets are {names}. Choose one with --sheet.")
    sheet, reading = understood[0]
    if rivals := [
        other.sheet for other, its in understood[1:] if (its.kind, its.table) == (reading.kind, reading.table)
    ]:
        reading = replace(reading, sheet="").guessing("sheet", sheet.sheet, rivals, True)
    return sheet, reading


def _sheet_named(grids: Sequence[RawSheet], name: str) -> RawSheet:
    for grid in grids:
        if grid.sheet.strip().casefold() == name.strip().casefold():
            return grid
    sheets = [grid.sheet for grid in grids if grid.sheet]
    advice = suggestion(name, sheets) or "This is a text file: leave out --sheet."
    raise CaseError(f"There is no sheet '{name}' with anything on it. {advice}")


def _of_case(case: Case) -> dict[str, Any]:
    rows = {table.name: len(case.rows(table.name)) for table in case.schema.inputs}
    report: dict[str, Any] = {"kind": "network" if "buses" in rows else "case", "study": case.study, "rows": rows}
    if "buses" in rows:
        report |= {
            "buses": rows["buses"],
            "load_mw": _sum(case.column("buses", "load_mw")),
            "capacity_mw": _sum(case.column("generators", "capacity_mw")),
            "circuits": int(case.column("branches", "existing").sum()),
            "candidates": int(case.column("branches", "max_new").sum()),
        }
    elif "units" in rows:
        size = columns.size_field(case.table("units"))
        sizes = {row.get("unit") or row["name"]: row[size] for row in case.records("units")}
        report |= {"units": len(sizes), "capacity_mw": _sum(list(sizes.values()))}
    hours = study_named(case.study).uploads.series
    if hours and not hours.takes_peaks and "load_mw" in hours.roles:
        load = case.column(hours.table, "load_mw")
        report |= {"hours": len(load), "peak_mw": float(load.max()), "energy_mwh": _sum(load)}
    return report | {"notes": list(case.messages)}


def _of_table(rows: Rows) -> dict[str, Any]:
    """A column that the study needs and the file lacks is named: the page offers a value for it."""
    table = rows.table
    absent = [field.name for field in table.fields if field.required and field.name not in rows.columns]
    given = tuple(field for field in table.fields if field.name in rows.columns)
    if not given:
        raise CaseError(f"No column of {rows.layout.file} is one of {table.name}. Choose them with --role.")
    if absent:
        table = Table(table.name, table.label, "", given, unique=(), most_rows=table.most_rows)
    sheet = columns.sheet_of(rows.layout, table, rows.columns, {"period_name": "week"}, rows.reading.conventions)
    checked = read_table(table, sheet)
    if checked.problems:
        raise CaseError(checked.problems)
    notes = list(checked.notes)
    if absent:
        sentence = "Warning: a table of {table} also needs {columns}."
        notes.append(warning("columns-absent", sentence, table=table.name, columns=listing(absent)))
    return {"kind": TABLE, "table": table.name, "rows": len(checked.rows), "notes": notes}


def _of_units(units: Units) -> dict[str, Any]:
    layout = unit_rows.firm(units.layout, units.columns["name"], units.columns.get("fuel"), False)
    mapping = {role: units.columns[role] for role in ("name", "capacity_mw")}
    checked = read_table(UNIT_LIST, columns.sheet_of(layout, UNIT_LIST, mapping, {}, units.reading.conventions))
    if checked.problems:
        raise CaseError(checked.problems)
    sizes = [unit.capacity_mw for unit in checked.rows]
    report: dict[str, Any] = {"kind": UNITS, "units": len(sizes), "capacity_mw": _sum(sizes)}
    if "fuel" in units.columns:
        by_fuel = Counter[str]()
        for word, capacity in zip(units.words("fuel"), sizes):
            by_fuel[fuel_of(word).name] += capacity
        report["by_fuel_mw"] = {fuel: round(capacity, 6) for fuel, capacity in by_fuel.most_common()}
    return report | {"notes": checked.notes}


def _of_outages(log: Log) -> dict[str, Any]:
    units = dict.fromkeys(outage.unit for outage in log.outages)
    notes = list(log.notes)
    sizes = [log.capacities[unit] for unit in units if unit in log.capacities]
    if len(sizes) < len(units):
        which = listing((f"'{unit}'" for unit in units if unit not in log.capacities), 5)
        notes.append(
            warning(
                "capacities-missing",
                "Warning: capacities are missing, for {units}. A plan needs them, in a column 'capacity_mw'.",
                units=which,
            )
        )
    return {
        "kind": OUTAGES,
        "outages": len(log.outages),
        "units": len(units),
        "capacity_mw": _sum(sizes) if sizes else None,
        "notes": notes,
    }


def _sum(values: Any) -> float:
    return round(float(np.sum(values)), 6)
