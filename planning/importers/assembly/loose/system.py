"""A system, from what was read of loose files and the answers given. What is still wanted is said, and not raised."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from planning.cases import CaseError
from planning.cases.cells import as_text, is_blank
from planning.cases.tables import Sheet
from planning.files import columns, periods
from planning.files.limits import refuse
from planning.importers.assembly import currencies, study_table
from planning.importers.assembly.fleet import Fleet
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.loose.hours import hours_of
from planning.importers.assembly.loose.questions import Ask, Interview, Question
from planning.importers.assembly.loose.sheets import LooseFiles, Outcome
from planning.importers.outages.logs import MINUTE, Log
from planning.importers.reading import KINDS, LOAD, OUTAGES, PROFILE, TABLE, UNITS
from planning.importers.series.profiles import Profiles
from planning.importers.series.time_series import Series
from planning.importers.tables import Rows
from planning.importers.units.checks import bare_name
from planning.importers.units.extras import EXTRAS, extended
from planning.importers.units.heat_rates import own_costs
from planning.importers.units.labels import LABELS, with_labels
from planning.importers.units.unit_list import Units
from planning.studies import NAMES, schema_named, study_named
from planning.system import fields
from planning.system.fuels import COSTS, OTHER, fuel_of
from planning.system.model import System, build_system, records
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, listing

OWN_TABLES = ("buses", "branches", "groups", "years")
RULES = ("limits", "candidates")  # tables that a study takes as they are
#: What a sheet can be used as, in a system.
USES = {kind: KINDS[kind].capitalize() for kind in (UNITS, OUTAGES, LOAD, PROFILE)}
USES |= {f"{TABLE}:{name}": f"A table of {name}" for name in (*OWN_TABLES, *RULES)}
FROM_LIST, FROM_LOG = "The list of units", "The log of outages"
IN_FULL, LEFT_OUT = "Count in full in every hour", "Leave out"


class NoUnits(CaseError):
    """The files describe no system at all."""


@dataclass(frozen=True)
class Assembly:
    questions: Sequence[Question]
    system: System | None = None
    error: CaseError | None = None  # why there is none


def assemble(
    files: LooseFiles, outcomes: Mapping[str, Outcome], answers: Mapping[tuple[str, str], Any] | None = None
) -> Assembly:
    """`outcomes` has the sheets that are used. `answers` are by a question's file and label."""
    interview = Interview(answers or {})
    try:
        system = _system(files, outcomes, interview)
    except CaseError as error:
        return Assembly(interview.asked, error=error)
    return Assembly(interview.asked, system)


@dataclass
class Parts:
    """Of the system, as they are gathered."""

    tables: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def _system(files: LooseFiles, outcomes: Mapping[str, Outcome], interview: Interview) -> System:
    if problems := [problem for each in outcomes.values() if each.error for problem in each.error.problems]:
        raise CaseError(problems)
    read = {name: each.contents for name, each in outcomes.items()}
    lists = [each for each in read.values() if isinstance(each, Units)]
    logs = [each for each in read.values() if isinstance(each, Log)]
    loads = {name: each for name, each in read.items() if isinstance(each, Series)}
    outputs = {name: each for name, each in read.items() if isinstance(each, Profiles)}
    if not (lists or files.cases or any(log.capacities for log in logs)):
        raise NoUnits(f"'{files.title}' has no units. Add a list of them, with a name and a capacity for each.")
    parts = Parts()
    base = _whole(files, parts)
    _ask_currency(files, base, parts, interview.about())
    for name, each in read.items():
        if isinstance(each, Rows):
            _add_table(name, each, parts)
        elif isinstance(each, Series) and outcomes[name].reading.kind != LOAD:
            raise refuse(name, f"a system has no place for {KINDS[outcomes[name].reading.kind]}. Leave this out.")
    if len(loads) > 1:
        raise CaseError(f"{listing(loads)} are each taken for the load. Leave one out, or say what else it is.")
    if outputs and not loads:
        raise refuse(next(iter(outputs)), "the output of wind, sun or water needs an hourly load beside it. Add one.")
    fleet = Fleet(_units(lists, logs, parts, interview.about()), "capacity_mw")
    series = list(base.series) if base else []
    for name, load in loads.items():
        areas = {as_text(row.get("area")) for row in _records(parts.tables.get("buses", []))}
        starts = [outage.start for log in logs for outage in log.outages]
        year = periods.usual_year(starts) if starts else date.today().year
        series, following = hours_of(load, outputs, fleet.plants, areas, interview, year)
        fleet.follow(following)
        parts.notes += following.notes
        parts.files |= {"load": name, "profiles": listing(outputs) or name}
    if weak := [row for row in fleet.not_firm() if fleet.plant(row).capacity and row not in fleet.unsized_stores()]:
        meaning = f"{fleet.described(weak)} have no file of their output. Add one to count them as they are."
        if interview.about()("Wind and sun of unknown output", (IN_FULL, LEFT_OUT), IN_FULL, meaning) == LEFT_OUT:
            fleet.settle_not_firm(leave_out=True)
    if logs:
        parts.tables["outages"] = [row for log in logs for row in _outages(log, fleet, parts.notes)]
        parts.files["outages"] = listing(log.file for log in logs)
    parts.tables["units"] = _unit_sheet(fleet, bool(parts.tables.get("buses")))
    parts.notes += _of_fuels(fleet)
    if unused := [name for name in files.sheets if name not in outcomes]:
        parts.notes.append(
            warning("files-unused", "Warning: nothing was taken from {files}.", files=listing(unused, 8))
        )
    by_study = base.study_settings if base else None
    return build_system(
        files.title,
        parts.tables,
        series,
        settings=parts.settings,
        study_settings=by_study,
        files=parts.files,
        notes=parts.notes,
    )


def _whole(files: LooseFiles, parts: Parts) -> System | None:
    """The system of a file that holds a whole case. The other files add to it, or take the place of its tables."""
    if len(files.cases) > 1:
        raise CaseError(f"{listing(files.cases)} each hold a whole case. Leave all but one out.")
    for file, case in files.cases.items():
        if (view := study_named(case.study).system_view) is None:
            raise refuse(file, f"this case is no power system. Open it on the Data tab of {case.study.capitalize()}.")
        base = view.system_of(case)
        parts.tables = {name: records(rows) for name, rows in base.given.items() if rows} | dict(base.rules)
        parts.settings = dict(base.settings)
        parts.files = dict.fromkeys((*parts.tables, "load", "profiles"), file)
        parts.notes += base.notes
        return base
    return None


def _ask_currency(files: LooseFiles, base: System | None, parts: Parts, ask: Ask) -> None:
    named = currencies.named_in(files.sheets.values())
    if base and base.settings["currency"]:
        named = [base.settings["currency"]]
    meaning = "The costs in your files are taken to be in it. They are never converted."
    options = list(dict.fromkeys([*currencies.CURRENCIES, *named]))
    currency = ask("Currency", options, named[0] if len(named) == 1 else "$", meaning)
    rate = currencies.per_dollar(currency) or 1.0
    parts.settings |= {"currency": currency, "per_dollar": rate}
    if named != [currency]:
        parts.notes.append(assumption("currency-assumed", "Costs are taken to be in {currency}.", currency=currency))
    if rate != 1:
        sentence = "The assumed costs are in US dollars, converted at {per_dollar:g} to the dollar."
        parts.notes.append(assumption("costs-from-dollars", sentence, per_dollar=rate))


def _add_table(file: str, rows: Rows, parts: Parts) -> None:
    name = rows.table.name
    if name not in (*OWN_TABLES, *RULES):
        raise refuse(
            file,
            f"this was taken for a table of {rows.table.label.lower()}, which a system has no place for. A system "
            "needs its load by the hour, and its outages with a start and an end. Say what else the file is, or use "
            "it on a study's Data tab.",
        )
    sheet = columns.sheet_of(rows.layout, rows.table, rows.columns, parts.settings, rows.reading.conventions)
    if name in RULES:
        study = next(study for study in NAMES if any(table is rows.table for table in schema_named(study).tables))
        name = f"{study}.{name}"
    else:
        sheet = _only(sheet, [column for column in sheet.header if column in fields.TABLES[name].by_name])
    if isinstance(parts.tables.get(name), Sheet):
        raise refuse(file, f"{parts.files[name]} is already the table of {rows.table.name}. Leave one out.")
    parts.tables[name] = sheet
    parts.files[name] = file


def _units(lists: Sequence[Units], logs: Sequence[Log], parts: Parts, ask: Ask) -> ImportedTable:
    """Of the lists; or of the log, where there is no other fleet or the log names another."""
    pieces = [_listed(units, parts) for units in lists]
    if not pieces and "units" in parts.tables:
        pieces = [ImportedTable("units", replace(Sheet.of(parts.tables["units"]), file=parts.files["units"]))]
    if sized := [log for log in logs if log.capacities]:
        names = {bare_name(as_text(row["name"])) for piece in pieces for row in piece.records()}
        logged = {bare_name(outage.unit) for log in sized for outage in log.outages}
        source = FROM_LIST if pieces else FROM_LOG
        if pieces and not logged <= names:
            meaning = f"The list has {len(logged & names):,} of the {counted(len(logged), 'unit')} in the log."
            usual = FROM_LIST if 2 * len(logged & names) > len(logged) else FROM_LOG
            source = ask("The fleet is that of", (FROM_LIST, FROM_LOG), usual, meaning)
        if source == FROM_LOG:
            sentence = "Warning: the fleet is the units that {files} names, so a unit with no outage is not in it."
            note = warning("fleet-from-log", sentence, files=listing(log.file for log in sized))
            if pieces:
                unused = listing(piece.sheet.file for piece in pieces)
                note = note.followed_by(information("list-unused", "{files} was not used.", files=unused))
            parts.notes.append(note)
            pieces = [_listed(study_table.fleet_of(log), parts) for log in sized]
            by_name = {row["name"]: row for piece in reversed(pieces) for row in piece.records()}
            pieces = [_joined(pieces, list(by_name.values()))] if pieces[1:] else pieces
    whole = _joined(pieces, [row for piece in pieces for row in piece.records()]) if pieces[1:] else pieces[0]
    parts.files["units"] = whole.sheet.file
    return whole


def _joined(pieces: Sequence[ImportedTable], rows: Sequence[Mapping[str, Any]]) -> ImportedTable:
    notes = [note for piece in pieces for note in piece.sheet.notes]
    file = listing(piece.sheet.file for piece in pieces)
    return ImportedTable("units", replace(Sheet.of(rows), file=file, notes=notes))


def _listed(units: Units, parts: Parts) -> ImportedTable:
    layout = units.layout
    conventions = units.reading.conventions
    mapping = study_table.unit_fields(units, fields.UNITS)
    piece = study_table.study_table(
        layout, fields.UNITS, mapping, {}, study_table.ByFuel(), parts.settings, conventions
    )
    piece = extended(piece, layout, _columns(units, ("fuel", *EXTRAS)), "capacity_mw", conventions)
    piece = with_labels(piece, layout, _columns(units, LABELS))
    rows = piece.records()
    notes = list(piece.sheet.notes)
    if not any(name in mapping for name in COSTS[:3]):
        costs, how = own_costs(
            layout, [mw or 0.0 for mw in units.capacities_mw], conventions, parts.settings["per_dollar"]
        )
        rows = [own | row for own, row in zip(costs, rows)] if costs else rows
        notes += how
    if units.reading.kind == UNITS and (lost := [r for r in units.columns if r not in fields.UNITS.by_name]):
        sentence = "Warning: a system has no place for {columns} of {file}, so that was not used."
        headings = listing(f"'{layout.header[units.columns[role]]}'" for role in lost)
        notes.append(warning("columns-not-carried", sentence, columns=headings, file=layout.file))
    sheet = Sheet.of(rows)
    return replace(piece, sheet=replace(piece.sheet, header=sheet.header, cells=sheet.cells, notes=notes))


def _columns(units: Units, roles: Sequence[str]) -> dict[str, int]:
    return {role: units.columns[role] for role in roles if role in units.columns}


def _unit_sheet(fleet: Fleet, has_buses: bool) -> Sheet:
    sheet = replace(Sheet.of(fleet.rows), file=fleet.piece.sheet.file, notes=fleet.notes)
    kept = [name for name in sheet.header if name in fields.UNITS.by_name and (has_buses or name != "bus")]
    return replace(_only(sheet, kept), row_numbers=[row[""] for row in fleet.rows])


def _of_fuels(fleet: Fleet) -> list[Note]:
    needing = (row for row in fleet.rows if not row.get("profile") and is_blank(row.get("forced_outage_rate")))
    words = dict.fromkeys(fleet.plant(row).fuel for row in needing)
    if unknown := [f"'{word}'" if word else "a blank" for word in words if fuel_of(word) is OTHER]:
        sentence = "Warning: no fuel is known by {fuels}, so a middling plant is assumed."
        return [warning("fuel-unknown", sentence, fuels=listing(unknown, 8, "or"))]
    return []


def _outages(log: Log, fleet: Fleet, notes: list[Note]) -> list[dict[str, Any]]:
    """Each as it is dated, to the minute. Case and spaces count only where they tell two names apart."""
    exact = {plant.name: plant for plant in fleet.plants}
    loose = {bare_name(name): plant for name, plant in exact.items()}
    notes += log.notes
    rows = []
    unknown = []
    for outage in log.outages:
        plant = exact.get(outage.unit) or loose.get(bare_name(outage.unit))
        if plant is None:
            unknown.append(f"'{outage.unit}'")
            continue
        lost_pct = outage.lost_pct
        if outage.lost_mw is not None and plant.capacity:
            lost_pct = min(100.0, 100 * outage.lost_mw / plant.capacity)
        start, end = (moment.isoformat(" ", "minutes") for moment in (outage.start, outage.end + MINUTE))
        rows.append({"unit": plant.name, "start": start, "end": end, "derate_pct": lost_pct})
    if not rows:
        raise refuse(log.file, f"none of its units is in the fleet. It has {listing(dict.fromkeys(unknown), 3)}.")
    if unknown:
        sentence = "Warning: left out {outages} of {file}, whose units are not in the fleet: {names}."
        names = listing(dict.fromkeys(unknown), 20)
        outages = counted(len(unknown), "outage")
        notes.append(warning("outages-unmatched", sentence, outages=outages, file=log.file, names=names))
    return rows


def _records(table: Any) -> list[dict[str, Any]]:
    sheet = Sheet.of(table)
    return [dict(zip(sheet.header, row)) for row in sheet.cells]


def _only(sheet: Sheet, kept: Sequence[str]) -> Sheet:
    places = [list(sheet.header).index(name) for name in kept]
    return replace(sheet, header=list(kept), cells=[[row[place] for place in places] for row in sheet.cells])
