"""How a study sees a system: what it declares, and what every study's view does alike."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

import numpy as np

from planning.cases import Case, CaseError, Field, Problem, Schema, Table
from planning.cases.case import build_case
from planning.cases.cells import as_text, read_cell
from planning.cases.fields import Row
from planning.cases.fuels import fuel_of
from planning.cases.provenance import SETTINGS, Origin, Provenance, Source
from planning.cases.settings import change_goal
from planning.cases.tables import Sheet
from planning.results import View
from planning.system.model import System
from planning.system.series import Series
from planning.system.units import described, is_thermal, kind_of, usable_mw
from planning.system.year import Outage, Year, first_year
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import amount, listing, lower_first, suggestion

Choices = Mapping[str, Any]
DECIMALS = 7  # of a share of capacity: a tenth of a kW in a GW, and half the digits to store
NO_HOURS = "An hourly load."
LOST_LOAD_VALUE = 10_000  # US dollars for each MWh
#: What the studies of risk read of a unit, but for its outage length.
RISK_COLUMNS = ("forced_outage_rate", "cost_per_mwh", "co2_per_mwh", "energy_mwh", "efficiency")
THERMAL_ONLY = ("cost_per_mwh", "co2_per_mwh", "derated_mw", "derated_rate")


@dataclass
class Draft:
    """A study's case, before it is checked. The system's rules and settings for that study are laid over it."""

    title: str
    tables: dict[str, Any]
    settings: dict[str, Any] = field(default_factory=dict)
    assumed_settings: dict[str, float] = field(default_factory=dict)  # used, and said to be, if nobody gave them
    #: The columns of the system's units that the study reads, so that those assumed are named.
    reads: Sequence[str] = ()
    units_table: str = "units"
    notes: list[Note] = field(default_factory=list)
    made_up: Sequence[str] = ()  # tables that the system did not give: a note says what they assume
    merged: Sequence[str] = ()  # tables into which the system's rules of the same name have been taken


@dataclass(frozen=True)
class NextView:
    """A step from a plan to another study's view of the system, once that plan is in force."""

    label: str
    study: str
    choices: Callable[[View], Choices]


@dataclass(frozen=True)
class SystemView:
    """What a study declares."""

    choices: Callable[[System], Sequence[Field]]  # asked only of a system that lacks nothing
    missing: Callable[[System], Sequence[str]]  # each thing in a few words; none means ready
    draft: Callable[[System, Choices], Draft]
    system_of: Callable[[Case], System]  # of a plain case
    #: The system with a plan of this study as its plan in force. The plan's case is a view of it, or its origin.
    put_in_force: Callable[[System, View], System] | None = None
    next_view: NextView | None = None


def needs_hours(system: System) -> list[str]:
    return [] if system.series else [NO_HOURS]


def year_choices(system: System) -> tuple[Field, ...]:
    return (
        Field("year", "Year", "integer", "A year with no hours of its own borrows those of the nearest.",
              default=first_year(system), low=1, high=9000),
        Field("peak_mw", "Peak load", "number", "The load is scaled to it. Blank is the year's own.", "MW",
              positive=True),
    )  # fmt: skip


def chosen_year(system: System, choices: Choices) -> Year:
    """For a study of the units that serve in it."""
    year = Year(system, choices["year"], choices["peak_mw"])
    if not year.units:
        raise CaseError([Problem(f"year: no unit is in service in {year.number}. Choose another year.", "choices")])
    return year


def shared_cells(row: Row, table: Table, but: Iterable[str] = ()) -> dict[str, Any]:
    """The cells of a row that the other table has a column of the same name for."""
    skipped = set(but)
    return {name: cell for name, cell in zip(row._fields, row) if name in table.by_name and name not in skipped}


def risk_unit(unit: Row, table: Table, weeks: int) -> dict[str, Any]:
    """As a row of a study of risk, with an outage of so many weeks."""
    row = shared_cells(unit, table, but=() if is_thermal(unit) else THERMAL_ONLY)
    row |= {"capacity_mw": usable_mw(unit), "duration": weeks}
    if unit.profile:
        row["profile"] = " ".join(unit.profile.split())  # as the heading of its column is read
    if row.get("derated_mw"):
        row["derated_mw"] = min(unit.derated_mw, usable_mw(unit))
    return row | {name: row.get(name) or 0 for name in ("forced_outage_rate", "cost_per_mwh")}


def lost_load_setting(system: System) -> dict[str, float]:
    return {"outage_cost_per_mwh": float(f"{LOST_LOAD_VALUE * system.settings['per_dollar']:.3g}")}


def rules_by_period(system: System, table: str) -> dict[str, dict[str, Any]]:
    """The cells that each rule states, under the text of its period."""
    return {
        as_text(rule.get("period", place)): {
            name: cell for name, cell in rule.items() if name != "period" and as_text(cell)
        }
        for place, rule in enumerate(system.rules.get(table, ()), 1)
    }


def case_of(system: System, schema: Schema, view: SystemView, given: Choices) -> Case:
    """`given` holds the view's choices, and any settings and goals."""
    if lacking := view.missing(system):
        raise CaseError(Problem(f"For {schema.study}, this system lacks {lower_first(thing)}") for thing in lacking)
    declared = {choice.name: choice for choice in view.choices(system)}
    changes = {key: value for key, value in given.items() if key not in declared}
    draft = view.draft(system, _read_choices(schema, declared, given))
    stated = {**system.study_settings.get(schema.study, {}), **changes}
    assumed = {name: value for name, value in draft.assumed_settings.items() if name not in stated}
    settings = {"currency": system.settings["currency"]}
    goals: dict[str, dict[str, Any]] = {}
    for key, value in {**draft.settings, **assumed, **stated}.items():
        if "." in key:
            change_goal(goals, key, value)
        else:
            settings[key] = value
    rules = {name.partition(".")[2]: rows for name, rows in system.rules.items() if name.startswith(f"{schema.study}.")}
    document = {
        "title": draft.title,
        "source": f"A view of the system {system.title}.",
        "settings": settings,
        "goals": goals,
        "provenance": _origins(system, draft, assumed).records(),
        "tables": {**rules, **draft.tables},
    }
    case = build_case(schema, document)
    by_fuel = (note.about(draft.units_table) for note in system.assumptions(draft.reads))
    notes = [*system.notes, *draft.notes, *by_fuel, *_counted_in_full(system.units)]
    if unused := [f"'{schema.study}.{name}'" for name in rules if name in draft.tables and name not in draft.merged]:
        sentence = "Warning: this view makes its own table in place of {tables}, so that is not used."
        notes.append(warning("rules-unused", sentence, tables=listing(unused)))
    for name, value in assumed.items():
        setting = schema.settings[name]
        figure = amount(value, case.unit(setting.unit))
        note = assumption("figure-assumed", "{label} is assumed to be {figure}.", label=setting.label, figure=figure)
        notes.append(note.about(SETTINGS))
    return case.noted(notes)


def _read_choices(schema: Schema, declared: Mapping[str, Field], given: Choices) -> Choices:
    known = [*declared, *schema.settings]
    problems = [
        Problem(f"there is no choice or setting '{key}'. {suggestion(key, known)}", "choices")
        for key in given
        if key not in known and "." not in key
    ]
    choices = {}
    for name, choice in declared.items():
        try:
            choices[name] = read_cell(choice, given.get(name))
        except ValueError as error:
            problems.append(Problem(f"{name}: {error}", "choices"))
    if problems:
        raise CaseError(problems)
    return choices


def _origins(system: System, draft: Draft, assumed_settings: Iterable[str]) -> Provenance:
    columns = tuple(dict.fromkeys(column for column, _ in system.figures if column in draft.reads))
    assumed = {draft.units_table: columns, SETTINGS: tuple(assumed_settings)}
    parts = [*(name for name, rows in draft.tables.items() if rows and name not in draft.made_up), SETTINGS]
    return Provenance(tuple(Origin(part, Source.FILE, system.title, assumed.get(part, ())) for part in parts))


def counted_as_firm(units: str) -> Note:
    sentence = (
        "Warning: {units} with no hourly output or stored energy count as firm in every hour, which understates cost "
        "and risk."
    )
    return warning("counted-as-firm", sentence, units=units)


def _counted_in_full(units: Sequence[Row]) -> Iterator[Note]:
    plain = [unit for unit in units if unit.capacity_mw and is_thermal(unit)]
    if weak := [unit for unit in plain if not fuel_of(unit.fuel or unit.name).firm]:
        yield counted_as_firm(described(weak))
    if water := [unit for unit in plain if unit.fuel and kind_of(unit) in ("hydro", "pumped storage")]:
        sentence = "Warning: {units} have no limit on their water, so they can run at full output in every hour."
        yield warning("endless-water", sentence, units=described(water))


def free_energy_notes(units: Iterable[Row]) -> Iterator[Note]:
    """For a study in which only thermal units have costs."""
    if priced := [u for u in units if not is_thermal(u) and u.capacity_mw and (u.cost_per_mwh or u.co2_per_mwh)]:
        sentence = (
            "Warning: this study takes the energy of profiles and stores as free and clean, which {units} are not."
        )
        yield warning("costs-not-modelled", sentence, units=described(priced))


def store_notes(units: Iterable[Row]) -> Iterator[Note]:
    """For a study in which stores cut each day's peak."""
    stores = (unit for unit in units if unit.energy_mwh is not None and unit.capacity_mw)
    if fed := [unit for unit in stores if unit.inflow_mw or unit.charge_mw not in (None, usable_mw(unit))]:
        sentence = "Warning: this study leaves out the inflow and the charging limit of {units}."
        yield warning("inflow-not-modelled", sentence, units=described(fed))


def network_notes(system: System, sentence: str = "The network sets no limit here.") -> Iterator[Note]:
    """For a study that has no buses."""
    if system.rows("branches") or len(system.areas) > 1:
        yield information("network-not-modelled", sentence)
    if fixed := [f"'{bus.name}'" for bus in system.rows("buses") if bus.fixed_mw]:
        sentence = "Warning: this study leaves out the fixed withdrawals and injections at the buses {buses}."
        yield warning("fixed-flows-not-modelled", sentence, buses=listing(fixed, 4))


def carried_notes(case: Case) -> list[Note]:
    """The assumptions and warnings of a plain case, for the system that is made from it."""
    return [Note(note.code, note.severity, note.text, note.figures) for note in case.provenance.notes]


def own_settings(case: Case, but: Iterable[str] = ()) -> dict[str, dict[str, Any]]:
    """The settings and goals of a plain case, for the system that is made from it."""
    skipped = {"currency", *but}
    return {case.study: {key: value for key, value in case.flat().items() if key not in skipped}}


def hours_out(unit: Row, outage: Outage) -> dict[str, Any]:
    """As a row of a study's fixed outages, whose hours count from 1."""
    available_mw = usable_mw(unit) * outage.share_left
    return {"name": unit.name, "first_hour": outage.first + 1, "last_hour": outage.stop, "available_mw": available_mw}


def hourly_table(series: Sequence[Series], columns: Sequence[Mapping[str, np.ndarray]]) -> Sheet:
    """A study's table by `hour` and `weather`, with these columns for each weather year."""
    cells: list[Sequence[Any]] = []
    for each, own in zip(series, columns):
        values = [own[name].round(DECIMALS).tolist() for name in columns[0]]
        cells += zip(range(1, each.hours + 1), repeat(each.weather or None), *values)
    return Sheet(["hour", "weather", *columns[0]], cells)
