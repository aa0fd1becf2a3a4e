"""A study's table, from an uploaded list, with what it lacks filled in and stated."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from planning.cases import Table
from planning.cases.cells import as_text
from planning.files import columns
from planning.files.columns import Conventions
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.importers.assembly.imported import HORIZON, ImportedTable
from planning.importers.outages.logs import Log
from planning.importers.reading import role_for
from planning.importers.units import unit_rows
from planning.importers.units.extras import EXTRAS, holds_weeks
from planning.importers.units.heat_rates import own_costs
from planning.importers.units.labels import LABELS
from planning.importers.units.unit_columns import lacking, words_in
from planning.importers.units.unit_list import Units
from planning.system.fuels import COSTS, FIGURES, OTHER, PER_MW, fuel_of, usual_figure
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import listing

MOST_KINDS = 40  # of the file's own words for fuels; more are grouped
DEFAULTS = {
    "earliest_start": 1,
    "latest_end": HORIZON,
    "initial_hours": 168,  # on for long enough that any unit may stop at once
    "hours": 1,
    "existing": 1,
    "max_out": 1,
}
NO_DEFAULT = ("capacity_mw", "max_mw", "load_mw", "load", "peak_mw", "year", "start_week")
DAYS_IN = {"hour": 1 / 24, "day": 1, "week": 7, "month": 365 / 12}
ENDLESS_WATER = warning(
    "endless-water", "Warning: hydro is assumed to have water for every hour, which understates cost and risk."
)
ROUNDED_UP = {
    "duration": information("lengths-rounded", "Outage lengths were rounded up to whole periods."),
    "min_up": information("up-times-rounded", "Minimum up times were rounded up to whole hours."),
    "min_down": information("down-times-rounded", "Minimum down times were rounded up to whole hours."),
}


@dataclass(frozen=True)
class ByFuel:
    """For absent columns of a unit list: each field's figure for each kind of unit, as `fuels.FIGURES` words it."""

    column: int | None = None
    figures: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


def absent(table: Table, mapping: Mapping[str, int]) -> list[str]:
    """The required fields that something must stand in for."""
    counter = table.counter if table.counts_from_one else ""
    return [f.name for f in table.fields if f.required and f.name not in mapping and f.name != counter]


def is_by_fuel(table: Table, name: str) -> bool:
    return name in FIGURES and bool(columns.size_field(table))


def usual_value(table: Table, name: str) -> Any:
    """For an absent field that no fuel settles. None if nothing can stand in."""
    return DEFAULTS.get(name, None if name in NO_DEFAULT or table.by_name[name].kind == "text" else 0)


def kinds_in(layout: Layout, column: int | None) -> list[str]:
    """Each row's kind."""
    words = [""] * len(layout.rows) if column is None else words_in(layout, column)
    return words if len(set(words)) <= MOST_KINDS else [fuel_of(word).name for word in words]


def usual_by_fuel(layout: Layout, column: int | None, names: Sequence[str], settings: Mapping[str, Any]) -> ByFuel:
    kinds, rate = dict.fromkeys(kinds_in(layout, column)), _per_dollar(settings)
    return ByFuel(column, {name: {kind: usual_figure(kind, name, rate) for kind in kinds} for name in names})


def _per_dollar(settings: Mapping[str, Any]) -> float:
    return float(settings.get("per_dollar") or 1)


def within_table(file: str, count: int, table: Table) -> None:
    if count > table.most_rows:
        advice = " Keep only some rows, such as one country's or those in service." if columns.size_field(table) else ""
        raise refuse(file, f"this is too large: it has {count:,} rows, and the limit is {table.most_rows:,}.{advice}")


def unit_fields(units: Units, table: Table) -> dict[str, int]:
    """The columns of a list that this study's table of units has a field for, but for its labels and extras."""
    layout = units.layout
    roles = {field.name: role_for(field).name for field in table.fields} | {columns.size_field(table): "capacity_mw"}
    found = {name: units.columns[role] for name, role in roles.items() if role in units.columns}
    for name in ("earliest_start", "latest_end"):  # a register's dates are those of a unit's life, or of one outage
        is_optional = name in found and not table.by_name[name].required
        if is_optional and layout.header[found[name]] != name and not holds_weeks(layout, found[name]):
            del found[name]
    apart = (*LABELS, *EXTRAS) if table.name == "units" else ()
    return {name: index for name, index in found.items() if name not in apart}


def fleet_of(log: Log) -> Units:
    """The units that a log names, each as its first row gives it."""
    rows = log.rows
    if "capacity_mw" not in rows.columns:
        raise lacking(rows.layout, "capacities")
    layout = unit_rows.with_capacity(rows.layout, rows.columns["capacity_mw"])
    return replace(rows, layout=unit_rows.one_for_each_unit(layout, rows.columns["name"]))


def study_table(
    layout: Layout,
    table: Table,
    mapping: Mapping[str, int],
    fills: Mapping[str, Any],
    by_fuel: ByFuel,
    settings: Mapping[str, Any],
    conventions: Conventions,
) -> ImportedTable:
    """`fills` has one value for each absent field that `by_fuel` does not have."""
    within_table(layout.file, len(layout.rows), table)
    period = "week" if table.name == "units" and "period_name" not in settings else settings.get("period_name")
    period, stated = as_text(period).lower(), ""
    if "duration" in mapping and period in DAYS_IN:
        layout, stated = _without_time_unit(layout, mapping["duration"], period)
    sheet = columns.sheet_of(layout, table, mapping, settings, conventions)
    cells, notes = dict(zip(mapping, map(list, zip(*sheet.cells)))), list(sheet.notes)
    if table.counter and table.counter not in mapping and table.counts_from_one:
        cells[table.counter] = list(range(1, len(layout.rows) + 1))
        notes.append(information("rows-numbered", "The rows were numbered from 1."))
    assumed = list(fills)
    if by_fuel.figures and layout.rows:
        assumed += _fill_by_fuel(layout, table, by_fuel, _per_dollar(settings), conventions, cells, notes)
        stated = "week" if "duration" in by_fuel.figures else stated
    if stated and period in DAYS_IN and stated != period:
        lengths = [as_number(cell, ".") for cell in cells["duration"]]
        cells["duration"] = [
            cell if length is None else round(length * DAYS_IN[stated] / DAYS_IN[period], 6)
            for cell, length in zip(cells["duration"], lengths)
        ]
        notes.append(
            information(
                "lengths-converted",
                "Outage lengths were converted from {stated}s to {period}s.",
                stated=stated,
                period=period,
            )
        )
    for name, note in ROUNDED_UP.items():
        values = [as_number(cell, ".") for cell in cells.get(name, ())]
        if any(value and value > 0 and not value.is_integer() for value in values):
            cells[name] = [
                math.ceil(value) if value and value > 0 else cell for cell, value in zip(cells[name], values)
            ]
            notes.append(note)
    for name, value in fills.items():
        cells[name] = [value] * len(layout.rows)
        notes.append(
            assumption(
                "column-filled",
                "{label} is assumed to be {value} throughout.",
                label=table.by_name[name].label,
                value=as_text(value),
            )
        )
    sheet = replace(sheet, header=list(cells), cells=list(zip(*cells.values())), notes=notes)
    return ImportedTable(table.name, sheet, assumed=tuple(assumed))


def _without_time_unit(layout: Layout, index: int, period: str) -> tuple[Layout, str]:
    """Lengths in another unit than the period are converted here, so the reader need not refuse them."""
    found = re.search(r"(?i)(?<![a-z])(hour|day|week|month)s?\b|\((일)\)", layout.header[index])
    stated = (found[1] or "day").lower() if found else period
    if stated == period:
        return layout, ""
    return replace(layout, header=["duration" if i == index else text for i, text in enumerate(layout.header)]), stated


def _fill_by_fuel(
    layout: Layout,
    table: Table,
    by_fuel: ByFuel,
    per_dollar: float,
    conventions: Conventions,
    cells: dict[str, list[Any]],
    notes: list[Note],
) -> list[str]:
    """Returns the columns in which some figures are assumed."""
    kinds = kinds_in(layout, by_fuel.column)
    sizes = [as_number(cell, ".") or 0.0 for cell in cells.get(columns.size_field(table), [0] * len(kinds))]
    costed = any(name in COSTS for name in by_fuel.figures)
    own, how = own_costs(layout, sizes, conventions, per_dollar) if costed else ([], [])
    own, assumed = own or [{}] * len(kinds), []
    notes += how
    for name, figures in by_fuel.figures.items():
        values = {kind: as_number(figure, ".") for kind, figure in figures.items()}
        cells[name] = [
            costs.get(name, round(value * PER_MW[name] * size, 4) if value and name in PER_MW else value)
            for costs, size, value in zip(own, sizes, map(values.get, kinds))
        ]
        if used := dict.fromkeys(kind for kind, costs in zip(kinds, own) if name not in costs):
            assumed.append(name)
            if by_fuel.column is None:
                notes.append(
                    assumption(
                        "figure-assumed",
                        "{label} is assumed to be {value} throughout.",
                        label=FIGURES[name][0],
                        value=as_text(values[""]),
                    )
                )
            else:
                stated = listing((f"{kind or 'blank'} {as_text(values[kind])}" for kind in used), 12)
                notes.append(
                    assumption(
                        "figures-by-fuel",
                        "{label} is assumed by '{column}': {figures}.",
                        label=FIGURES[name][0],
                        column=layout.header[by_fuel.column],
                        figures=stated,
                    )
                )
    if not assumed:
        return []
    notes.append(
        assumption("round-figures", "The assumed figures, unless you changed them, are round ones and not measured.")
    )
    if any(name in COSTS for name in assumed):
        if per_dollar == 1:
            notes.append(assumption("costs-in-dollars", "The assumed costs are in US dollars."))
        else:
            notes.append(
                assumption(
                    "costs-from-dollars",
                    "The assumed costs are in US dollars, converted at {per_dollar:g} to the dollar.",
                    per_dollar=per_dollar,
                )
            )
    unknown = [f"'{kind}'" if kind else "a blank" for kind in dict.fromkeys(kinds) if fuel_of(kind) is OTHER]
    if by_fuel.column is None and costed:
        notes.append(
            warning("no-fuels", "Warning: no column of fuels is used, so one set of figures is assumed for every unit.")
        )
    elif by_fuel.column is not None and unknown == ["a blank"]:
        notes.append(warning("fuel-blank", "Warning: some units have no fuel, so a middling plant is assumed."))
    elif by_fuel.column is not None and unknown:
        fuels = listing(unknown, joint="or")
        notes.append(
            warning(
                "fuel-unknown", "Warning: no fuel is known by {fuels}, so a middling plant is assumed.", fuels=fuels
            )
        )
    if costed and any("hydro" in fuel_of(kind).name or "pumped" in fuel_of(kind).name for kind in set(kinds)):
        notes.append(ENDLESS_WATER)
    return assumed
