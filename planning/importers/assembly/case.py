"""A study's case from what was read of loose files: a new one, or the open one with some of its tables changed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from planning.cases import Case, CaseError, Problem, Table
from planning.cases.provenance import Origin, Source
from planning.cases.tables import Sheet
from planning.files import columns
from planning.files.columns import Conventions
from planning.importers import remembered
from planning.importers.assembly import currencies, load_tables, outage_limits, outage_table
from planning.importers.assembly.draft import Draft
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.questions import Answers, Assembly, Interview, Wanting
from planning.importers.assembly.sheets import STARTS, SYSTEM, LooseFiles, Outcome, Target, use_of
from planning.importers.assembly.starts import with_starts
from planning.importers.assembly.study_table import Settings, columns_of, study_table, unit_table
from planning.importers.assembly.system import system_of
from planning.importers.assembly.weather import add_weather
from planning.importers.outages.logs import Log
from planning.importers.reading import HEAT, KINDS, LOAD, OUTAGES, PRICES, PROFILE, TABLE, UNITS
from planning.importers.recognise import read_file
from planning.importers.series.profiles import Profiles, beside_load
from planning.importers.series.time_series import Series
from planning.importers.tables import Rows, fixed_tables
from planning.importers.units import unit_rows
from planning.importers.units.labels import LABELS, with_labels
from planning.importers.units.unit_columns import lacking
from planning.studies.base.declaration import Study
from planning.system.views import case_of
from planning.text.notes import assumption, information, warning
from planning.text.words import counted, listing, lower_first, number

KIND_OF_ROLE = {"load_mw": LOAD, "heat_mw": HEAT, "price": PRICES}
#: The load comes first: it fixes the calendar that dates are counted by. Starts and prices go into other tables.
ORDER = {LOAD: 0, HEAT: 0, f"{TABLE}:periods": 1, STARTS: 3, PRICES: 3}
MANY_BRIEF = 20  # outages: a whole period for each of so many would show shortages that never were
CURRENCY = "currency"  # in a checklist


@dataclass(frozen=True)
class OpenCase:
    case: Case
    label: str = "the open case"
    demo: tuple[str, Case] | None = None  # the bundled case that it is, or was made from, and its name


def target_of(study: Study, case: Case | None) -> Target:
    """What a study's tables can be filled from, by what it declares."""
    declared, tables = study.uploads, fixed_tables(study.schema)
    kinds = [UNITS, OUTAGES] if any(map(columns.size_field, tables)) else []
    if declared.series:
        kinds += [kind for role, kind in KIND_OF_ROLE.items() if role in declared.series.roles.values()]
    if declared.output:
        kinds.append(PROFILE)
    uses = {kind: KINDS[kind].capitalize() for kind in kinds}
    if declared.record_days:
        uses[STARTS] = "Planned starts, for the fleet's outages"
    uses |= {f"{TABLE}:{table.name}": f"The table {table.label}" for table in tables if not columns.size_field(table)}
    units = case.rows("units") if case and any(table.name == "units" for table in tables) else ()
    return Target(uses, tables, frozenset(unit.name for unit in units))


def assemble_case(
    study: Study, opened: OpenCase | None, files: LooseFiles, outcomes: Mapping[str, Outcome], answers: Answers
) -> Assembly[Case]:
    """Without an open case, it is a new one. `outcomes` has the sheets that are used."""
    draft = Draft(study, ask=Interview(answers))
    try:
        case = _whole(files, draft.ask) if files.cases else _from_sheets(draft, opened, files, outcomes)
    except CaseError as error:
        return Assembly(draft.ask.asked, error=error, has=_given(draft, outcomes))
    case = remembered.with_readings(case, (remembered.record_of(o.reading, o.stated) for o in outcomes.values()))
    has = {table.name: counted(len(case.rows(table.name)), "row") for table in case.schema.inputs}
    has = {name: rows for name, rows in has.items() if case.rows(name)} | _given(draft, outcomes)
    return Assembly(draft.ask.asked, case, has=has | {CURRENCY: case.settings["currency"]})


def _given(draft: Draft, outcomes: Mapping[str, Outcome]) -> dict[str, str]:
    has = {name: f"{counted(len(t.sheet.cells), 'row')} from {t.sheet.file}" for name, t in draft.imported.items()}
    outputs = listing(name for name, outcome in outcomes.items() if outcome.reading.kind == PROFILE)
    return has | {CURRENCY: draft.currency, PROFILE: outputs}


def _whole(files: LooseFiles, ask: Interview) -> Case:
    """A MATPOWER file names no currency, and may have no candidates."""
    file, case = next(iter(files.cases.items()))
    if len(files.folder.readers) > 1:
        raise CaseError(f"{file} is a whole case, so upload it on its own.")
    if not any(note.code == "matpower-model" for note in case.messages):
        return replace(case, title=case.title or file)
    origins = {t.name: Origin(t.name, Source.FILE, file) for t in case.schema.inputs if case.rows(t.name)}
    currency = currencies.ask_currency(ask, [])
    if not case.column("branches", "max_new").any():
        meaning = "This network has no candidates, so parallel circuits are offered."
        cost = ask("Cost of each parallel circuit", 100.0, meaning=meaning, limits=(0.0, None))
        offering = read_file(file, files.folder.readers[file](), Conventions(), cost)
        assert isinstance(offering, Case)
        note = assumption("parallel-cost", "The cost of a parallel circuit is assumed to be {cost}.", cost=number(cost))
        case = offering.noted([note.about("branches")])
        origins["branches"] = replace(origins["branches"], assumed=("max_new", "cost"))
    return replace(case, provenance=case.provenance.with_origins(origins.values())).updated({"currency": currency})


def _from_sheets(draft: Draft, opened: OpenCase | None, files: LooseFiles, outcomes: Mapping[str, Outcome]) -> Case:
    study, ask = draft.study, draft.ask
    uses = {use_of(outcome.reading) for outcome in outcomes.values()}
    if opened and not _ask_new(study, opened, uses, ask):
        draft.case, draft.demo = opened.case, opened.demo
    elif study.uploads.starts_from_system and LOAD in uses and uses <= set(SYSTEM.uses):
        assert study.system_view
        return case_of(system_of(files, outcomes, ask), study.schema, study.system_view, {})
    named = currencies.named_in(files.sheets[name] for name in outcomes)
    is_priced = study.uploads.offers is not None
    if draft.case:
        draft.currency = draft.case.settings["currency"]
    else:
        draft.currency = currencies.ask_currency(ask, named, is_minor=not is_priced)
    assumes_costs = is_priced and (draft.case is None or not uses.isdisjoint((UNITS, OUTAGES)))
    rate = currencies.ask_rate(ask, draft.currency) if assumes_costs else 1.0
    draft.per_dollar = rate or 1.0
    _add_sheets(draft, outcomes)
    required = [table for table in study.schema.tables if not table.optional and table.name not in draft.imported]
    if not outcomes or (draft.case and not draft.imported):
        raise Wanting(f"No {'column' if outcomes else 'sheet'} is in use. Say below what each one is.")
    if draft.case is None and required:
        lacks = [words for table, (words, _) in study.uploads.needs.items() if table not in draft.imported]
        lacks = lacks or [table.label for table in required]
        raise Wanting(f"Still needed: {listing(map(lower_first, lacks))}. Add files to the box above.")
    if draft.case is None and is_priced and not draft.currency:
        raise Wanting("Choose the currency, above.")
    if rate is None:
        raise Wanting(f"Say above what one US dollar is in {draft.currency}.")
    case = draft.built()
    others = [name for name in named if name != currencies.usual_name(draft.currency)]
    if is_priced and draft.currency and others:
        sentence = "Warning: the files name {others}, but the case's costs are in {currency}. Nothing was converted."
        note = warning("other-currency", sentence, others=listing(others), currency=draft.currency)
        return case.noted([note.about(next(iter(draft.imported)))])
    return case


def _ask_new(study: Study, opened: OpenCase, uses: set[str], ask: Interview) -> bool:
    """Only where the files could stand alone. Downloads take nothing from a demo unless that is asked for."""
    declared = study.uploads
    has_load = not uses.isdisjoint((LOAD, HEAT))
    filled = {declared.years, *(use.partition(":")[2] for use in uses)}
    if declared.series and has_load:
        filled.add(declared.series.table)
    if not uses.isdisjoint((UNITS, OUTAGES)):
        filled |= {table.name for table in study.schema.inputs if columns.size_field(table)}
    meaning = f"Otherwise they go into {opened.label}, which keeps its settings."
    usual = bool(opened.demo) and has_load
    return set(declared.needs) <= filled and ask("Make a new case of these files", usual, meaning=meaning)


def _add_sheets(draft: Draft, outcomes: Mapping[str, Outcome]) -> None:
    """Every sheet gets its questions, whatever is wrong with another."""
    declared = draft.study.uploads
    problems: list[Problem] = []
    outputs: dict[str, Profiles] = {}
    load_file = ""
    for name, outcome in sorted(outcomes.items(), key=lambda pair: ORDER.get(use_of(pair[1].reading), 2)):
        contents = outcome.contents
        try:
            if outcome.error:
                raise outcome.error
            if isinstance(contents, Profiles):
                outputs[name] = contents
                continue
            _add_sheet(draft, outcome, draft.ask.about(name))
        except CaseError as error:
            problems += error.problems
        if declared.series and not load_file and declared.series.table in draft.imported:
            load_file = name
            if isinstance(contents, Series) and (beside := beside_load(contents)):
                outputs[name] = beside
    if problems:
        raise CaseError(problems)
    load = draft.imported.get(declared.series.table) if declared.series else None
    mean_peak_mw = add_weather(draft, outputs, load_file) if declared.output else None
    if load and declared.years and declared.years not in draft.imported:
        _add_years(draft, load, mean_peak_mw, draft.ask.about(load_file))
    if declared.record_days:
        _offer_limits(draft)


def _add_sheet(draft: Draft, outcome: Outcome, ask: Interview) -> None:
    schema, declared, contents = draft.study.schema, draft.study.uploads, outcome.contents
    if isinstance(contents, Series) and declared.series:
        if outcome.reading.kind != PRICES:
            draft.add(load_tables.series_table(contents, declared.series, schema.table(declared.series.table), ask))
        elif hours := draft.table(declared.series.table, contents.file):
            draft.imported[hours.table] = load_tables.with_prices(hours, contents, declared.series)
        else:
            raise CaseError(
                f"{contents.file} has prices, and the site's demand is missing. Add a file of its heat demand."
            )
    elif isinstance(contents, Rows) and use_of(outcome.reading) == STARTS:
        file, settings = contents.layout.file, draft.settings
        if (fleet := draft.table("units", file)) is None:
            raise CaseError(f"{file} has starts, but the units' capacities are missing. Add a list of the units.")
        if draft.case is None and settings["period_name"] == "period":
            fleet.settings["period_name"] = settings["period_name"] = "week"
        draft.imported["units"] = with_starts(contents, fleet, settings)
    elif isinstance(contents, Rows):
        draft.add(study_table(contents, draft.settings, ask))
    elif isinstance(contents, Log) and declared.record_days:
        draft.add(planned_outages(contents, schema.table("units"), draft.settings, ask))
    elif contents is not None and not isinstance(contents, Series | Profiles):
        draft.add(unit_table(contents, next(filter(columns.size_field, schema.inputs)), draft.settings, ask))


def planned_outages(log: Log, table: Table, settings: Settings, ask: Interview) -> ImportedTable:
    rows = log.rows
    if "capacity_mw" not in rows.columns:
        raise lacking(rows.layout, "capacities")
    layout = unit_rows.firm(
        replace(rows.layout, notes=log.notes), rows.columns["name"], rows.columns.get("fuel"), False
    )
    meaning = "It sets each outage's window: so much earlier or later than its dates."
    weeks = ask("Each may move by (weeks)", outage_table.LEEWAY, meaning=meaning, limits=(0, 52), is_minor=True)
    period = outage_table.period_in(settings)
    brief = sum(outage_table.is_brief(outage, period) for outage in log.outages)
    label = f"Leave out {counted(brief, 'outage')} of less than half a {period}"
    keeps_brief = not (brief and ask(label, brief >= MANY_BRIEF))
    imported = outage_table.outage_table(replace(log, notes=layout.notes), table, settings, keeps_brief, weeks)
    return with_labels(imported, rows.layout, columns_of(rows, LABELS))


def _offer_limits(draft: Draft) -> None:
    """By fuel and by plant, for a fleet that brings no plan."""
    fleet, horizon = draft.imported.get("units"), draft.settings.get("horizon")
    if fleet is None or "limits" in draft.imported or not horizon or fleet.numbers("planned_start"):
        return
    has_own = bool(draft.case and draft.case.rows("limits")) and not draft.has_assumed_limits
    usual = not has_own and not outage_limits.has_own_timing(fleet)
    meaning = "Without limits, a plan may take most of them out together. Twice an even spread is assumed."
    rows = []
    for by in ("fuel", "plant"):
        label = f"Limit how many units of one {by} are out together"
        found = outage_limits.usual_limits(fleet, by, horizon)
        if found and draft.ask(label, usual, meaning=meaning, is_minor=True):
            rows += found
    if rows:
        draft.add(outage_limits.limits_table(fleet, rows))


def _add_years(draft: Draft, load: ImportedTable, mean_peak_mw: float | None, ask: Interview) -> None:
    """Where the load's years have become weather, one year is planned."""
    table = draft.study.uploads.years
    peaks, note = load_tables.yearly_peaks(load, "load")
    if mean_peak_mw:
        peaks = {max(peaks): mean_peak_mw}
        sentence = "The year is {year}, and its peak is the mean of the weather years' peaks: {peak} MW."
        note = information("mean-peak", sentence, year=max(peaks), peak=number(mean_peak_mw))
    own_mw = max(peaks.values())
    meaning = "The load is scaled to this. Wind, sun and water are not."
    peak_mw = (own_mw and ask("Peak load (MW)", own_mw, meaning=meaning, limits=(0.0, None))) or own_mw
    if peak_mw != own_mw:
        peaks = {year: round(mw * peak_mw / own_mw, 6) for year, mw in peaks.items()}
        sentence = "The load was scaled from a peak of {before} MW to {peak} MW, as you asked."
        note = information("load-scaled", sentence, before=number(own_mw), peak=number(peak_mw))
    is_own_fleet = ("units" in draft.imported and not draft.imported["units"].amends) or not draft.has_demos("units")
    usual = peak_mw != own_mw or (is_own_fleet and draft.has_demos(table))
    if draft.case is None or ask(f"Take the years and the peak ({number(peak_mw)} MW) from this load too", usual):
        draft.add(ImportedTable(table, Sheet(["year", "peak_mw"], list(peaks.items()), load.sheet.file, notes=[note])))
