"""A system, from what was read of loose files and the answers given."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from planning.cases import CaseError
from planning.cases.cells import as_text, is_blank
from planning.cases.fuels import COSTS
from planning.cases.tables import Sheet
from planning.files import columns, periods
from planning.files.limits import refuse
from planning.importers.assembly import currencies, study_table
from planning.importers.assembly.fleet import Fleet
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.load_tables import span_of
from planning.importers.assembly.questions import Answers, Assembly, Interview, Wanting
from planning.importers.assembly.sheets import SYSTEM_TABLES, LooseFiles, Outcome
from planning.importers.outages.logs import MINUTE, Log
from planning.importers.reading import KINDS, LOAD, UNITS
from planning.importers.series import alignment, resampling, time_series
from planning.importers.series.profiles import Profiles, beside_load
from planning.importers.tables import Rows
from planning.importers.units.checks import bare_name
from planning.importers.units.heat_rates import own_costs
from planning.importers.units.unit_list import Units
from planning.studies import NAMES, schema_named, study_named
from planning.system import fields
from planning.system.model import System, build_system, records
from planning.system.series import TOTAL, Series
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, listing

FROM_LIST, FROM_LOG = "The list of units", "The log of outages"


class NoUnits(Wanting):
    """The files describe no system at all."""


@dataclass
class Parts:
    """Of the system, as they are gathered."""

    tables: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    series: Sequence[Series] = ()
    study_settings: Mapping[str, Any] | None = None


def assemble(files: LooseFiles, outcomes: Mapping[str, Outcome], answers: Answers | None = None) -> Assembly[System]:
    """`outcomes` has the sheets that are used. What is still wanted is said, and not raised."""
    ask = Interview(answers or {})
    try:
        return Assembly(ask.asked, system_of(files, outcomes, ask))
    except CaseError as error:
        return Assembly(ask.asked, error=error)


def system_of(files: LooseFiles, outcomes: Mapping[str, Outcome], ask: Interview) -> System:
    if problems := [problem for each in outcomes.values() if each.error for problem in each.error.problems]:
        raise CaseError(problems)
    read = {name: each.contents for name, each in outcomes.items()}
    lists = [each for each in read.values() if isinstance(each, Units)]
    logs = [each for each in read.values() if isinstance(each, Log)]
    loads = {name: each for name, each in read.items() if isinstance(each, time_series.Series)}
    outputs = {name: each for name, each in read.items() if isinstance(each, Profiles)}
    if not (lists or files.cases or any(log.capacities for log in logs)):
        raise NoUnits(f"'{files.folder.name}' has no units. Add a list of them, with a name and a capacity for each.")
    parts = _whole(files)
    _ask_currency(files, parts, ask)
    for name, each in read.items():
        if isinstance(each, Rows):
            _add_table(name, each, parts)
        elif name in loads and outcomes[name].reading.kind != LOAD:
            raise refuse(name, f"a system has no place for {KINDS[outcomes[name].reading.kind]}. Leave this out.")
    if len(loads) > 1:
        raise CaseError(f"{listing(loads)} are each taken for the load. Leave one out, or say what else it is.")
    if outputs and not loads:
        raise refuse(next(iter(outputs)), "the output of wind, sun or water needs an hourly load beside it. Add one.")
    fleet = Fleet(_units(lists, logs, parts, ask), "capacity_mw", ask)
    for name, load in loads.items():
        starts = [outage.start for log in logs for outage in log.outages]
        _add_hours(name, load, outputs, fleet, parts, periods.usual_year(starts) if starts else date.today().year)
    stores = fleet.unsized_stores()  # a system assumes what these hold
    fleet.ask_not_firm([row for row in fleet.not_firm() if fleet.plant(row).capacity and row not in stores], False)
    if logs:
        parts.tables["outages"] = [row for log in logs for row in _outages(log, fleet, parts.notes)]
        parts.files["outages"] = listing(log.file for log in logs)
    kept = [name for name in fields.UNITS.by_name if name != "bus" or parts.tables.get("buses")]
    parts.tables["units"] = fleet.finished(kept).sheet
    needing = (row for row in fleet.rows if not row.get("profile") and is_blank(row.get("forced_outage_rate")))
    parts.notes += study_table.unknown_fuels(fleet.plant(row).fuel for row in needing)
    if unused := [name for name in files.sheets if name not in outcomes]:
        sentence = "Warning: nothing was taken from {files}."
        parts.notes.append(warning("files-unused", sentence, files=listing(unused, 8)))
    return build_system(files.folder.name, **vars(parts))


def _whole(files: LooseFiles) -> Parts:
    """Those of a file that holds a whole case. The other files add to it, or take the place of its tables."""
    if len(files.cases) > 1:
        raise CaseError(f"{listing(files.cases)} each hold a whole case. Leave all but one out.")
    for file, case in files.cases.items():
        if (view := study_named(case.study).system_view) is None:
            raise refuse(file, f"this case is no power system. Open it on the Data tab of {case.study.capitalize()}.")
        base = view.system_of(case)
        tables = {name: records(rows) for name, rows in base.given.items() if rows} | dict(base.rules)
        read_from = dict.fromkeys((*tables, "load", "profiles"), file)
        return Parts(tables, dict(base.settings), read_from, list(base.notes), base.series, base.study_settings)
    return Parts()


def _ask_currency(files: LooseFiles, parts: Parts, ask: Interview) -> None:
    named = [own] if (own := parts.settings.get("currency")) else currencies.named_in(files.sheets.values())
    currency = currencies.ask_currency(ask, named, "$")
    rate = currencies.ask_rate(ask, currency) or 1.0
    parts.settings |= {"currency": currency, "per_dollar": rate}
    if named != [currency]:
        parts.notes.append(assumption("currency-assumed", "Costs are taken to be in {currency}.", currency=currency))
    if currency != "$":
        parts.notes.append(study_table.in_dollars(rate))


def _add_table(file: str, rows: Rows, parts: Parts) -> None:
    """A table that is not the system's own is a study's, which takes it as it is."""
    name, mapping = rows.table.name, rows.columns
    if name not in SYSTEM_TABLES:
        raise refuse(
            file,
            f"this was taken for a table of {rows.table.label.lower()}, which a system has no place for. A system "
            "needs its load by the hour, and its outages with a start and an end. Say what else the file is, or use "
            "it on a study's Data tab.",
        )
    if name in fields.TABLES:
        mapping = {column: index for column, index in mapping.items() if column in fields.TABLES[name].by_name}
    else:
        name = f"{next(study for study in NAMES if rows.table in schema_named(study).tables)}.{name}"
    if isinstance(parts.tables.get(name), Sheet):
        raise refuse(file, f"{parts.files[name]} is already the table of {rows.table.name}. Leave one out.")
    parts.tables[name] = columns.sheet_of(rows.layout, rows.table, mapping, parts.settings, rows.reading.conventions)
    parts.files[name] = file


def _units(lists: Sequence[Units], logs: Sequence[Log], parts: Parts, ask: Interview) -> ImportedTable:
    """Of the lists; or of the logs, where there is no other fleet or they name another."""
    tables = [_listed(units, parts, ask) for units in lists]
    if not tables and "units" in parts.tables:
        tables = [ImportedTable("units", replace(Sheet.of(parts.tables["units"]), file=parts.files["units"]))]
    rows = [row for table in tables for row in table.records()]
    sized = [log for log in logs if log.capacities]
    names = {bare_name(as_text(row["name"])) for row in rows}
    logged = {bare_name(outage.unit) for log in sized for outage in log.outages}
    source = FROM_LIST if 2 * len(logged & names) > len(logged) or not sized else FROM_LOG
    if tables and not logged <= names:
        meaning = f"The list has {len(logged & names):,} of the {counted(len(logged), 'unit')} in the log."
        source = ask("The fleet is that of", source, (FROM_LIST, FROM_LOG), meaning=meaning)
    if source == FROM_LOG:
        sentence = "Warning: the fleet is the units that {files} names, so a unit with no outage is not in it."
        note = warning("fleet-from-log", sentence, files=listing(log.file for log in sized))
        if unused := listing(table.sheet.file for table in tables):
            note = note.followed_by(information("list-unused", "{files} was not used.", files=unused))
        parts.notes.append(note)
        tables = [_listed(log, parts, ask) for log in sized]
        rows = list({row["name"]: row for table in reversed(tables) for row in table.records()}.values())
    parts.files["units"] = listing(table.sheet.file for table in tables)
    notes = [note for table in tables for note in table.sheet.notes]
    whole = ImportedTable("units", replace(Sheet.of(rows), file=parts.files["units"], notes=notes))
    return whole if tables[1:] else tables[0]


def _listed(listed: Units | Log, parts: Parts, ask: Interview) -> ImportedTable:
    imported = study_table.unit_table(listed, fields.UNITS, parts.settings, ask)
    if isinstance(listed, Log):
        return imported
    layout = listed.layout
    if not any(name in imported.sheet.header for name in COSTS[:3]):
        sizes = [mw or 0.0 for mw in listed.capacities_mw]
        costs, how = own_costs(layout, sizes, listed.reading.conventions, parts.settings["per_dollar"])
        rows = imported.records()
        imported = imported.with_records([own | row for own, row in zip(costs, rows)] if costs else rows).noted(how)
    if listed.reading.kind == UNITS and (lost := [r for r in listed.columns if r not in fields.UNITS.by_name]):
        sentence = "Warning: a system has no place for {columns} of {file}, so that was not used."
        headings = listing(f"'{layout.header[listed.columns[role]]}'" for role in lost)
        return imported.noted([warning("columns-not-carried", sentence, columns=headings, file=layout.file)])
    return imported


def _add_hours(
    file: str, load: time_series.Series, outputs: Mapping[str, Profiles], fleet: Fleet, parts: Parts, usual_year: int
) -> None:
    """A load with no dates begins `usual_year`."""
    if load.step_hours > 1:
        raise refuse(
            load.file,
            f"a system needs its load by the hour, and these values are {load.step_hours:g} hours apart. To plan "
            "outages on peaks alone, choose New case from my files in the study's case menu.",
        )
    parts.notes += load.notes
    parts.files |= {"load": file, "profiles": listing(outputs) or file}
    first, last = resampling.days_of(load)
    if first < last and load.times[0] - np.datetime64(first) > np.timedelta64(resampling.LONGEST_GAP, "h"):
        sentence = "Warning: {file} begins late on {day.day} {day:%B %Y}, so it is taken from the next midnight."
        parts.notes.append(warning("first-day-left-out", sentence, file=load.file, day=first))
        first += timedelta(days=1)
    start = first if load.dated else date(usual_year, 1, 1)
    if not load.dated:
        sentence = "The load has no dates, so it is assumed to begin with {year}."
        parts.notes.append(assumption("year-assumed", sentence, year=usual_year))
    days = (last - first).days + 1
    buses = ImportedTable("buses", Sheet.of(parts.tables.get("buses", []))).records()
    loads = _loads(load, {as_text(bus.get("area")) for bus in buses}, first, days, parts.notes)
    count = len(next(iter(loads.values())))
    if beside := beside_load(load):
        outputs = {**outputs, file: beside}
    sources = fleet.sources(outputs, file, span_of(load, first, count))
    midnight = datetime.combine(start, time())
    if days > 366:
        # Each calendar year takes its own weather, where the files have it.
        begins = [start, *(date(start.year + later, 1, 1) for later in range(1, last.year - first.year + 1))]
        edges = [*(min(count, (day - start).days * 24) for day in begins), count]
        spans = {str(day.year): span_of(load, day, b - a) for day, a, b in zip(begins, edges, edges[1:]) if a < b}
        following = fleet.follow(sources, spans)
        shares = {name: np.concatenate(years) for name, years in following.shares.items()}
        parts.series = [Series(midnight, loads, shares)]
    else:
        labels = alignment.shared_years([source.profiles for source in sources if source.serves]) or [""]
        following = fleet.follow(sources, dict.fromkeys(labels, span_of(load, first, count)))
        parts.series = [
            Series(midnight, loads, {name: years[place] for name, years in following.shares.items()}, label)
            for place, label in enumerate(labels)
        ]
        if labels[1:]:
            sentence = (
                "Warning: one year's load serves for the weather years {labels}. That loses the link between weather "
                "and load."
            )
            parts.notes.append(warning("load-of-other-year", sentence, labels=listing(labels, 12)))
    parts.notes += following.notes


def _loads(
    load: time_series.Series, areas: Collection[str], first: date, days: int, notes: list[Note]
) -> dict[str, np.ndarray]:
    """It is kept apart by area where its columns are the `areas`."""
    names = {TOTAL: load.roles["load_mw"]}
    if load.areas and set(load.areas) == set(areas):
        load = replace(load, columns={**load.columns, **load.areas})
        names = {area: area for area in load.areas}
    return {name: resampling.hourly(load, column, first, days, notes) for name, column in names.items()}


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
