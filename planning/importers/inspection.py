"""What was understood of a file, and what was assumed: `gridplan inspect`."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from planning.cases import Case, CaseError
from planning.cases.tables import read_table
from planning.files import columns
from planning.files.columns import Conventions
from planning.files.layout import Layout, lay_out
from planning.files.limits import refuse
from planning.files.raw_sheet import RawSheet
from planning.importers.kinds import kind_found, study_tables, whole_table
from planning.importers.outages.logs import Dates, find_dates, read_log
from planning.importers.series.profiles import as_profiles
from planning.importers.series.report import profiles_report, series_report
from planning.importers.series.values import read_series
from planning.importers.units import unit_rows
from planning.importers.units.fuels import fuel_of
from planning.importers.units.unit_columns import UNIT_LIST, Found, find_columns, holds_numbers, lacking, words_in
from planning.text.notes import information, texts, warning
from planning.text.words import listing, suggestion

MAIN_SHEET = 20  # rows, beyond which a sheet's problem must not be hidden by a lesser sheet's success


class _Unrecognised(CaseError):
    def __init__(self, layout: Layout, refusal: CaseError) -> None:
        super().__init__(refusal.problems)
        self.has_figures = any(holds_numbers(layout, index) for index in range(len(layout.header)))


def inspect(
    found: Case | Sequence[RawSheet], column: str | None, conventions: Conventions, sheet: str | None = None
) -> dict[str, Any]:
    """Without `sheet`, the longest one that is understood is read."""
    report = _report(found, column, conventions, sheet)
    notes = report["notes"]
    return report | {"notes": texts(notes), "messages": [note.message() for note in notes]}


def _report(
    found: Case | Sequence[RawSheet], column: str | None, conventions: Conventions, sheet: str | None
) -> dict[str, Any]:
    if isinstance(found, Case):
        if sheet is not None:
            raise CaseError("This file is a whole case, which is read with all its tables. Leave out --sheet.")
        return _of_case(found)
    if sheet is not None:
        return _of_grid(_sheet_named(found, sheet), column, conventions)
    refusals, doubt = list[CaseError](), False
    for grid in sorted(found, key=lambda grid: (unit_rows.is_lapsed(grid.sheet), -len(grid.rows))):
        try:
            report = _of_grid(grid, column, conventions)
        except _Unrecognised as error:
            refusals.append(error)
            doubt |= error.has_figures and len(grid.rows) > MAIN_SHEET
            continue
        except CaseError as error:
            refusals.insert(0 if all(isinstance(other, _Unrecognised) for other in refusals) else len(refusals), error)
            if len(grid.rows) > MAIN_SHEET:
                break
            continue
        if doubt and report["kind"] not in ("units", "outages"):
            break
        others = [f"'{other.sheet}'" for other in found if other is not grid]
        if not others:
            return report
        if doubt:
            note = warning(
                "sheet-in-doubt",
                "Warning: read the sheet '{sheet}', and not {others}. --sheet chooses another.",
                sheet=grid.sheet,
                others=listing(others),
            )
        else:
            note = information(
                "sheet-read",
                "Read the sheet '{sheet}', and not {others}. --sheet chooses another.",
                sheet=grid.sheet,
                others=listing(others),
            )
        return report | {"notes": [note, *report["notes"]]}
    if len(found) == 1:
        raise refusals[0]
    sheets = listing((f"'{grid.sheet}'" for grid in found), 20)
    raise CaseError([*refusals[0].problems, *CaseError(f"The sheets are {sheets}. Choose one with --sheet.").problems])


def _sheet_named(grids: Sequence[RawSheet], name: str) -> RawSheet:
    for grid in grids:
        if grid.sheet.strip().casefold() == name.strip().casefold():
            return grid
    sheets = [grid.sheet for grid in grids if grid.sheet]
    advice = suggestion(name, sheets) or "This is a text file: leave out --sheet."
    raise CaseError(f"There is no sheet '{name}' with anything on it. {advice}")


def _of_case(case: Case) -> dict[str, Any]:
    rows = {table.name: len(case.rows(table.name)) for table in case.schema.inputs}
    report: dict[str, Any] = {
        "kind": "network" if case.study == "expansion" else "case",
        "study": case.study,
        "rows": rows,
    }
    if case.study == "expansion":
        report |= {"buses": rows["buses"], "load_mw": _sum(case.column("buses", "load_mw"))}
        report |= {"capacity_mw": _sum(case.column("generators", "capacity_mw"))}
        report |= {
            name: int(case.column("branches", column).sum())
            for name, column in (("circuits", "existing"), ("candidates", "max_new"))
        }
    elif "units" in rows:
        sizes = {
            getattr(unit, "unit", None) or unit.name: unit[2 if case.study == "commitment" else 1]
            for unit in case.rows("units")
        }
        report |= {"units": len(sizes), "capacity_mw": _sum(list(sizes.values()))}
    if case.study == "commitment":
        load = case.column("periods", "load_mw")
        report |= {"hours": len(load), "peak_mw": float(load.max()), "energy_mwh": _sum(load)}
    return report | {"notes": list(case.messages)}


def _of_grid(grid: RawSheet, column: str | None, conventions: Conventions) -> dict[str, Any]:
    tables = [UNIT_LIST, *study_tables()]
    layout = lay_out(grid, lambda header: max(columns.recognised(table, header) for table in tables))
    units, table = find_columns(layout, UNIT_LIST), whole_table(layout)
    kind = kind_found(units)
    if kind == "outages" and (dates := find_dates(units)):
        return _of_outages(units, dates, column, conventions)
    if kind:
        return _of_units(units, column, conventions)
    is_named = "name" in units.by_heading or ("name" in units.fields and units.fuel is not None)
    if column and is_named and unit_rows.mostly_differ(units.layout, units.fields["name"][0]):
        return _of_units(units, column, conventions)
    if not table and (profiles := as_profiles(layout, conventions)):
        return profiles_report(profiles, column)
    series = read_series(layout, conventions)
    # Undated rows that count weeks or years are a study's table, and not hours.
    if series and (series.dated or not table or table.name == "load" or len(layout.rows) > table.most_rows):
        return series_report(series, column)
    if table is None:
        raise _Unrecognised(layout, _what_is_missing(layout, is_named, "capacity_mw" in units.by_heading))
    reading = read_table(table, columns.read_sheet(grid, table, {"period_name": "week"}, conventions))
    if reading.problems:
        raise CaseError(reading.problems)
    return {"kind": "table", "table": table.name, "rows": len(reading.rows), "notes": reading.notes}


def _what_is_missing(layout: Layout, has_names: bool, has_capacities: bool) -> CaseError:
    if has_names and not has_capacities:
        return lacking(layout, "capacities", "Name their column with --column, or add one.")
    if has_capacities and not has_names:
        return lacking(layout, "names", "Head their column 'name', or add one.")
    message = (
        "this is no unit list, outage log, load series or table of a study. Looked for names with capacities, names "
        "with start and end dates, and times with numbers, and found "
        f"{f'the columns {listing(filter(None, layout.header), 12)}' if layout.rows else 'no rows under a header'}. "
        "Keep one table under one row of headings, such as 'name' and 'capacity_mw', or 'time' and 'load_mw'."
    )
    return refuse(layout.file, message)


def _capacity(found: Found, column: str | None) -> tuple[Layout, int | None]:
    layout, options = found.layout, found.fields.get("capacity_mw", [])
    if column:
        options = [index for index, heading in enumerate(layout.header) if heading.casefold() == column.casefold()][:1]
        if not options:
            raise refuse(layout.file, f"there is no column '{column}'. It has {listing(layout.header, 12)}.")
    if len(options) > 1:
        headings = listing((f"'{layout.header[index]}'" for index in options), joint="or")
        raise refuse(layout.file, f"this is ambiguous: the capacity could be {headings}. Choose one with --column.")
    if options and (unit := unit_rows.doubtful_unit(layout, options[0])):
        layout = unit_rows.in_unit(layout, options[0], unit)
    return layout, options[0] if options else None


def _of_units(found: Found, column: str | None, conventions: Conventions) -> dict[str, Any]:
    (layout, size), name = _capacity(found, column), found.fields["name"][0]
    if size is None:
        raise lacking(layout, "capacities", "Name their column with --column, or add one.")
    layout = unit_rows.numbered(unit_rows.warned_of_lapsed(unit_rows.with_capacity(layout, size)), name)
    layout = unit_rows.firm(layout, name, found.fuel, False)
    sheet = columns.sheet_of(layout, UNIT_LIST, {"name": name, "capacity_mw": size}, {}, conventions)
    reading = read_table(UNIT_LIST, sheet)
    if reading.problems:
        raise CaseError(reading.problems)
    sizes = [unit.capacity_mw for unit in reading.rows]
    report: dict[str, Any] = {"kind": "units", "units": len(sizes), "capacity_mw": _sum(sizes)}
    if found.fuel is not None:
        by_fuel = Counter[str]()
        for word, capacity in zip(words_in(layout, found.fuel), sizes):
            by_fuel[fuel_of(word).name] += capacity
        report["by_fuel_mw"] = {fuel: round(capacity, 6) for fuel, capacity in by_fuel.most_common()}
    return report | {"notes": reading.notes}


def _of_outages(found: Found, dates: Dates, column: str | None, conventions: Conventions) -> dict[str, Any]:
    layout, size = _capacity(found, column)
    log = read_log(unit_rows.warned_of_lapsed(layout, True), found.fields["name"][0], size, dates, conventions)
    units, notes = dict.fromkeys(outage.unit for outage in log.outages), list(log.notes)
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
        "kind": "outages",
        "outages": len(log.outages),
        "units": len(units),
        "capacity_mw": _sum(sizes) if sizes else None,
        "notes": notes,
    }


def _sum(values: Any) -> float:
    return round(float(np.sum(values)), 6)
