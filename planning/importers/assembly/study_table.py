"""A table from an uploaded list, with what it lacks filled in and stated."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from planning.cases import Table
from planning.cases.cells import as_text
from planning.cases.fuels import COSTS, FIGURES, OTHER, PER_MW, fuel_of, usual_figure
from planning.files import columns
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.files.periods import DAYS_IN, SPAN_DAYS, span_in
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.questions import Interview
from planning.importers.outages.logs import Log
from planning.importers.reading import role_for
from planning.importers.tables import Rows
from planning.importers.units import unit_rows
from planning.importers.units.extras import EXTRAS, extended, holds_weeks
from planning.importers.units.heat_rates import own_costs
from planning.importers.units.labels import LABELS, with_labels
from planning.importers.units.unit_columns import lacking, words_in
from planning.importers.units.unit_list import Units
from planning.system.fields import WEEKS
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, listing

MOST_KINDS = 40  # of the file's own words for fuels; more are grouped
DEFAULTS = {
    "earliest_start": 1,
    "initial_hours": 168,  # on for long enough that any unit may stop at once
    "hours": 1,
    "existing": 1,
    "max_out": 1,
}
NO_DEFAULT = ("capacity_mw", "max_mw", "load_mw", "load", "peak_mw", "year", "start_week")
ROUNDED_UP = {
    "duration": information("lengths-rounded", "Outage lengths were rounded up to whole periods."),
    "min_up": information("up-times-rounded", "Minimum up times were rounded up to whole hours."),
    "min_down": information("down-times-rounded", "Minimum down times were rounded up to whole hours."),
}
Settings = Mapping[str, Any]  # a case's, with `per_dollar` and `horizon` where those are known


def within_table(file: str, count: int, table: Table) -> None:
    if count > table.most_rows:
        advice = " Keep only some rows, such as one country's or those in service." if columns.size_field(table) else ""
        raise refuse(file, f"this is too large: it has {count:,} rows, and the limit is {table.most_rows:,}.{advice}")


def unit_table(listed: Units | Log, table: Table, settings: Settings, ask: Interview) -> ImportedTable:
    """Of a list; or of the units that a log names, each as its first row gives it."""
    units = listed.rows if isinstance(listed, Log) else listed
    layout, name, fuel = units.layout, units.columns["name"], units.columns.get("fuel")
    if isinstance(listed, Log):
        if "capacity_mw" not in units.columns:
            raise lacking(layout, "capacities")
        layout = unit_rows.one_for_each_unit(unit_rows.with_capacity(layout, units.columns["capacity_mw"]), name)
    has_extras = "co2_per_mwh" in table.by_name  # then it has a place for wind, sun and batteries too
    if not has_extras and (weak := sum(unit_rows.not_firm(layout, name, fuel))):
        label = f"Leave out wind, sun and batteries ({counted(weak, 'unit')})"
        layout = unit_rows.firm(layout, name, fuel, ask(label, False))
    imported = study_table(Rows(layout, table, _unit_fields(units, table), units.reading), settings, ask, fuel)
    if has_extras:
        extras = columns_of(units, ("fuel", *EXTRAS))
        imported = extended(imported, layout, extras, columns.size_field(table), units.reading.conventions)
    return with_labels(imported, layout, columns_of(units, LABELS)) if "plant" in table.by_name else imported


def columns_of(units: Units, roles: Sequence[str]) -> dict[str, int]:
    return {role: units.columns[role] for role in roles if role in units.columns}


def _unit_fields(units: Units, table: Table) -> dict[str, int]:
    """The columns of a list that this table has a field for, but for its labels and extras."""
    layout = units.layout
    roles = {field.name: role_for(field).name for field in table.fields} | {columns.size_field(table): "capacity_mw"}
    found = {name: units.columns[role] for name, role in roles.items() if role in units.columns}
    for name in ("earliest_start", "latest_end"):  # a register's dates are those of a unit's life, or of one outage
        is_optional = name in found and not table.by_name[name].required
        if is_optional and layout.header[found[name]] != name and not holds_weeks(layout, found[name]):
            del found[name]
    apart = (*LABELS, *EXTRAS) if table.name == "units" else ()
    return {name: index for name, index in found.items() if name not in apart}


def study_table(rows: Rows, settings: Settings, ask: Interview, fuel: int | None = None) -> ImportedTable:
    """`fuel` is the column by which a list's absent figures are assumed."""
    layout, table = rows.layout, rows.table
    within_table(layout.file, len(layout.rows), table)
    period = as_text(settings.get("period_name", "week" if table.name == "units" else "")).lower()
    stated = period  # what the outages' lengths are in
    if "duration" in rows.columns and period in DAYS_IN:
        layout, stated = _without_time_unit(layout, rows.columns["duration"], period)
    sheet = columns.sheet_of(layout, table, rows.columns, settings, rows.reading.conventions)
    cells, notes = dict(zip(rows.columns, map(list, zip(*sheet.cells)))), list(sheet.notes)
    if table.counter and table.counter not in rows.columns and table.counts_from_one:
        cells[table.counter] = list(range(1, len(layout.rows) + 1))
        notes.append(information("rows-numbered", "The rows were numbered from 1."))
    absent = [field.name for field in table.fields if field.required and field.name not in (*rows.columns, *cells)]
    by_fuel = [name for name in absent if name in FIGURES and columns.size_field(table) and layout.rows]
    assumed = [name for name in absent if name not in (*by_fuel, *NO_DEFAULT) and table.by_name[name].kind != "text"]
    defaults = DEFAULTS | {"latest_end": settings.get("horizon") or WEEKS}
    for name in assumed:
        label = table.by_name[name].label
        value = ask(f"{label}, for every row", as_text(defaults.get(name, 0)), is_minor=True)
        cells[name] = [value] * len(layout.rows)
        notes.append(
            assumption("column-filled", "{label} is assumed to be {value} throughout.", label=label, value=value)
        )
    if by_fuel:
        assumed += _fill_by_fuel(rows, fuel, by_fuel, settings.get("per_dollar") or 1, ask, cells, notes)
        stated = "week" if "duration" in by_fuel else stated
    if period in DAYS_IN and stated != period:
        lengths = [as_number(cell, ".") for cell in cells["duration"]]
        cells["duration"] = [
            cell if length is None else round(length * SPAN_DAYS[stated] / DAYS_IN[period], 6)
            for cell, length in zip(cells["duration"], lengths)
        ]
        sentence = "Outage lengths were converted from {stated}s to {period}s."
        notes.append(information("lengths-converted", sentence, stated=stated, period=period))
    for name, note in ROUNDED_UP.items():
        values = [as_number(cell, ".") or 0.0 for cell in cells.get(name, ())]
        if any(value > 0 and value % 1 for value in values):
            cells[name] = [math.ceil(value) if value > 0 else cell for cell, value in zip(cells[name], values)]
            notes.append(note)
    sheet = replace(sheet, header=list(cells), cells=list(zip(*cells.values())), notes=notes)
    return ImportedTable(table.name, sheet, assumed=tuple(assumed))


def _without_time_unit(layout: Layout, index: int, period: str) -> tuple[Layout, str]:
    """Lengths in another unit than the period are converted here, so the reader need not refuse them."""
    stated = span_in(layout.header[index]) or period
    if stated == period:
        return layout, stated
    return replace(layout, header=["duration" if i == index else text for i, text in enumerate(layout.header)]), stated


def _fill_by_fuel(
    rows: Rows,
    fuel: int | None,
    names: Sequence[str],
    per_dollar: float,
    ask: Interview,
    cells: dict[str, list[Any]],
    notes: list[Note],
) -> list[str]:
    """Returns the columns in which some figures are assumed. A unit's own heat rate gives its costs."""
    layout = rows.layout
    words = [""] * len(layout.rows) if fuel is None else words_in(layout, fuel)
    if len(set(words)) > MOST_KINDS:
        words = [fuel_of(word).name for word in words]
    kinds = {word: word or ("all units" if fuel is None else "blank") for word in words}
    usual = {(kinds[word], FIGURES[name][0]): usual_figure(word, name, per_dollar) for word in kinds for name in names}
    figures = ask("Assumed round figures, for what the file lacks", usual, is_minor=True)
    sizes = [as_number(cell, ".") or 0.0 for cell in cells.get(columns.size_field(rows.table), [0] * len(words))]
    is_costed = any(name in COSTS for name in names)
    own, how = own_costs(layout, sizes, rows.reading.conventions, per_dollar) if is_costed else ([], [])
    own = own or [{}] * len(words)
    notes += how
    assumed = []
    for name in names:
        label = FIGURES[name][0]
        cells[name] = [
            costs.get(name, round(value * PER_MW[name] * size, 4) if value and name in PER_MW else value)
            for costs, size, value in zip(own, sizes, (figures[kinds[word], label] for word in words))
        ]
        if used := dict.fromkeys(kinds[word] for word, costs in zip(words, own) if name not in costs):
            assumed.append(name)
            stated = listing((f"{kind} {as_text(figures[kind, label])}" for kind in used), 12)
            notes.append(assumption("figures-by-fuel", "{label} is assumed: {figures}.", label=label, figures=stated))
    if not assumed:
        return []
    sentence = "The assumed figures, unless you changed them, are round ones and not measured."
    notes.append(assumption("round-figures", sentence))
    if any(name in COSTS for name in assumed):
        notes.append(in_dollars(per_dollar))
    if fuel is not None:
        notes += unknown_fuels(kinds)
    elif is_costed:
        sentence = "Warning: no column of fuels is used, so one set of figures is assumed for every unit."
        notes.append(warning("no-fuels", sentence))
    return assumed


def in_dollars(per_dollar: float) -> Note:
    if per_dollar == 1:
        return assumption("costs-in-dollars", "The assumed costs are in US dollars.")
    sentence = "The assumed costs are in US dollars, converted at {per_dollar:g} to the dollar."
    return assumption("costs-from-dollars", sentence, per_dollar=per_dollar)


def unknown_fuels(words: Iterable[str]) -> list[Note]:
    unknown = [f"'{word}'" if word else "a blank" for word in dict.fromkeys(words) if fuel_of(word) is OTHER]
    if unknown == ["a blank"]:
        return [warning("fuel-blank", "Warning: some units have no fuel, so a middling plant is assumed.")]
    sentence = "Warning: no fuel is known by {fuels}, so a middling plant is assumed."
    return [warning("fuel-unknown", sentence, fuels=listing(unknown, 8, "or"))] if unknown else []
