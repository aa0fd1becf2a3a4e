"""Wind, sun, water and stores in a study's tables: as profiles by weather year, or as one sum for each hour."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planning.cases import Case
from planning.cases.tables import Sheet
from planning.files import columns
from planning.files.numerals import as_number
from planning.importers.assembly.draft import Draft
from planning.importers.assembly.fleet import Fleet, shapes_load
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.load_tables import hours_of, span_of, spans_of
from planning.importers.series import profile_units as serving
from planning.importers.series import resampling
from planning.importers.series.alignment import Span, fitted, shared_years
from planning.importers.series.profile_units import UNUSED, Source
from planning.importers.series.profiles import Profiles, Weather
from planning.importers.series.time_series import UNDATED_START, Series
from planning.importers.series.values import MW, SHARE
from planning.importers.units.unit_columns import has_no_value
from planning.system.views import counted_as_firm
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, listing, number

USUAL_ROUND_TRIP = 85  # per cent
NOT_FOR_SHAPING = ("cost_per_mwh", "duration")  # of plant that shapes the load
ENDLESS_WATER = warning(
    "endless-water", "Warning: hydro is assumed to have water for every hour, which understates cost and risk."
)


def add_weather(draft: Draft, outputs: Mapping[str, Profiles], load_file: str) -> float | None:
    """Returns the mean of the peaks, if the load now has weather years of its own."""
    case, declared, given = draft.case, draft.study.uploads, draft.imported
    assert declared.series
    takes_profiles = any(table.name == declared.output for table in draft.study.schema.tables)
    has_profiles = bool(case and takes_profiles and case.rows(declared.output))
    if not (outputs or "units" in given or (has_profiles and declared.series.table in given)):
        return None
    file = listing(profiles.file for profiles in outputs.values()) or next(iter(given.values())).sheet.file
    units, load = draft.table("units", file), draft.table(declared.series.table, file)
    if units is None or load is None:
        return None
    fleet = Fleet(units, columns.size_field(draft.study.schema.table("units")), draft.ask)
    spans = spans_of(load)
    sources = fleet.sources(outputs, load_file, next(iter(spans.values())))
    served = {name for source in sources for names in source.serves.values() for name in names}
    is_changed = "units" in given or any(source.serves for source in sources)
    if not (is_changed or has_profiles):
        _note_on_first(draft, [note for source in sources for note in source.profiles.notes])
        return None
    kept = _kept(draft, case, fleet, served) if case and has_profiles else []
    used = [source.profiles for source in (*sources, *kept) if source.serves]
    peak_mw = None
    if not takes_profiles:
        spans = {"": _dated(draft, spans[""], used)}
    elif list(spans) == [""] and (shared := shared_years(used)):
        spans, peak_mw = _weather_years(draft, fleet, load, shared)
    sizes = {plant.name: plant.capacity for plant in fleet.plants}
    following = fleet.follow(sources, spans, kept)
    if is_changed:
        _ask_about_units(fleet, takes_profiles)
    if takes_profiles and (following.shares or has_profiles):
        shares = (_candidates_shares(case, spans) if case and has_profiles else {}) | following.shares
        given[declared.output] = ImportedTable(declared.output, _by_hour(shares, spans, file)).noted(following.notes)
    elif following.shares:
        sizes |= {plant.name: plant.capacity for plant in following.added}
        each_mw = [sizes[name] * following.shares[own][0] for name, own in following.profile_of.items()]
        given[load.table] = _with_output(draft, load.noted(following.notes), np.sum(each_mw, axis=0))
    else:
        fleet.notes += following.notes
    if declared.stores:
        _take_stores(draft, fleet)
    done = _finished(fleet, draft)
    if "units" in given or done.records() != units.records():
        given["units"] = done
    else:
        _note_on_first(draft, done.sheet.notes)
    return peak_mw


def _note_on_first(draft: Draft, notes: Sequence[Note]) -> None:
    for name in list(draft.imported)[:1]:
        draft.imported[name] = draft.imported[name].noted(notes)


def _profiles_of(case: Case, by_unit: bool) -> Profiles:
    """The open case's, as shares; or for another list of units, as each unit's MW."""
    records, units = case.records("profiles"), [unit for unit in case.rows("units") if unit.profile]
    years, names = {}, [name for name in records[0] if name not in ("hour", "weather")]
    for label in dict.fromkeys(row.get("weather") for row in records):
        own = [row for row in records if row.get("weather") == label]
        values = {name: np.array([row[name] for row in own], float) for name in names}
        if by_unit:
            values = {unit.name: unit.capacity_mw * values[unit.profile] for unit in units}
        times = np.datetime64(UNDATED_START, "m") + np.arange(len(own)) * np.timedelta64(60, "m")
        years[label or ""] = Weather(Series("the open case", times, 1.0, values, False))
    return Profiles("the open case", years, list(values), MW if by_unit else SHARE)


def _kept(draft: Draft, case: Case, fleet: Fleet, served: set[str]) -> list[Source]:
    """The open case's profiles, for the units that no file serves. Another fleet takes none of a demo's."""
    plants = [plant for plant in fleet.plants if plant.name not in served]
    if "units" not in draft.imported or any(plant.profile for plant in plants):
        kept = _profiles_of(case, by_unit=False)
        serves = {column: tuple(p.name for p in plants if p.profile == column) for column in kept.columns}
        return [Source(kept, {column: names for column, names in serves.items() if names}, SHARE)]
    if draft.has_demos("profiles"):
        sentence = "The demo's profiles were for its own units, so they were left out."
        fleet.notes.append(information("demo-profiles-left-out", sentence))
        return []
    if not (kept := _profiles_of(case, by_unit=True)).columns:
        return []
    sentence = "The open case had the output of {units}, which is kept in MW where it fits."
    fleet.notes.append(information("profiles-kept", sentence, units=counted(len(kept.columns), "unit")))
    serves = serving.by_name(kept, plants)
    if not serves:
        offered = serving.choices(plants, ())
        chosen = {column: serving.usual_choice(kept, column, plants, offered, False, False) for column in kept.columns}
        serves = {column: offered[choice] for column, choice in chosen.items() if choice != UNUSED}
    if lost := [f"'{column}'" for column in kept.columns if column not in serves and column not in served]:
        sentence = "Warning: the new list has no unit for the output of {lost}, so that is gone."
        fleet.notes.append(warning("output-gone", sentence, lost=listing(lost, 5)))
    return [Source(kept, serves, MW)]


def _candidates_shares(case: Case, spans: Mapping[str, Span]) -> dict[str, list[np.ndarray]]:
    """The open case's profiles that a table other than its units follows."""
    tables = (table.name for table in case.schema.inputs if "profile" in table.by_name and table.name != "units")
    if not (names := dict.fromkeys(row.profile for table in tables for row in case.rows(table) if row.profile)):
        return {}
    kept = _profiles_of(case, by_unit=False)
    return {name: [fitted(kept, name, label, span, []) for label, span in spans.items()] for name in names}


def _dated(draft: Draft, span: Span, used: Sequence[Profiles]) -> Span:
    """A few hours may have no dates, and then the output's first day is asked for."""
    dated = [year.series for profiles in used for year in profiles.years.values() if year.series.dated]
    if span.start or not dated:
        return span
    first, last = resampling.days_of(dated[0])
    return replace(span, start=draft.ask("The load has no dates. Take the output from", first, limits=(first, last)))


def _weather_years(
    draft: Draft, fleet: Fleet, load: ImportedTable, shared: list[str]
) -> tuple[dict[str, Span], float | None]:
    """Gives the load each year's own hours where its file has them, and then returns the mean of their peaks too."""
    taken = load.taken
    whole = resampling.whole_years(taken.series) if taken and taken.series.dated else {}
    starts = {str(year): start for year, start in whole.items()}
    paired = [label for label in shared if label in starts]
    meaning = "Each is taken as equally likely, with the load of the same year where the load's file has it."
    labels = draft.ask("Weather years", paired if paired[1:] else shared, shared, meaning=meaning)
    notes = []
    if labels[1:]:
        sentence = "The weather years are {labels}, equally likely."
        notes.append(information("weather-years", sentence, labels=listing(labels, 12)))
    if lacking := [label for label in labels if label not in starts]:
        sentence = (
            "Warning: the load is not that of {lacking}, so one year's load serves for them. That loses the link "
            "between weather and load."
        )
        notes.append(warning("load-of-other-year", sentence, lacking=listing(lacking, 5)))
    if taken is None or len(starts) < 2 or lacking == labels:
        if load.table in draft.imported:
            draft.imported[load.table] = load.noted(notes)
        else:
            fleet.notes += notes
        return dict.fromkeys(labels, spans_of(load)[""]), None
    years = {label: replace(taken, start=starts.get(label, taken.start)) for label in labels}
    shapes = {label: hours_of(year, notes) for label, year in years.items()}
    spans = {label: span_of(year.series, year.start, len(shapes[label])) for label, year in years.items()}
    sheet = _by_hour({"load": list(shapes.values())}, spans, load.sheet.file)
    draft.imported[load.table] = replace(load, sheet=sheet).noted(dict.fromkeys([*taken.series.notes, *notes]))
    return spans, round(float(np.mean([shape.max() for shape in shapes.values()])), 6)


def _by_hour(values: Mapping[str, Sequence[np.ndarray]], spans: Mapping[str, Span], file: str) -> Sheet:
    """Each column has its values in each weather year. A single year goes unnamed."""
    cells = list[Sequence[object]]()
    first = 1 if len(spans) == 1 else 0
    for place, label in enumerate(spans if values else ()):
        rows = np.array([years[place] for years in values.values()]).T.tolist()
        cells += [(label, hour, *row)[first:] for hour, row in enumerate(rows, 1)]
    return Sheet(["weather", "hour", *values][first:], cells, file)


def _with_output(draft: Draft, load: ImportedTable, output_mw: np.ndarray) -> ImportedTable:
    """As free power that may be curtailed."""
    column = draft.study.uploads.output
    sentence = "Together they give up to {mw} MW in these hours, free, and may be curtailed."
    notes = [information("renewables-added", sentence, mw=number(output_mw.max()))]
    has_some = any(load.numbers(column))
    adds = has_some and draft.ask("Add this output to the renewables that the hours already have", False)
    if has_some and not adds:
        notes.append(warning("renewables-replaced", "Warning: they replace the renewable output that these hours had."))
    rows = load.records()
    for row in rows:
        mw = float(output_mw[int(as_number(row["period"]) or 1) - 1])
        if adds:
            row[column] = round((as_number(row.get(column), ".") or 0) + mw, 4)
        else:
            row |= {name: None for name in row if name.startswith("renewable_")} | {column: round(mw, 4)}
    return load.with_records(rows).noted(notes)


def _ask_about_units(fleet: Fleet, plans_outages: bool) -> None:
    if stores := fleet.unsized_stores():
        label = f"Hours of storage ({counted(len(stores), 'store')})"
        if hours := fleet.ask(label, None, meaning="The list gives no stored energy.", limits=(0.0, 1000.0)):
            for row in stores:
                fleet.assume([row], "energy_mwh", round(hours * fleet.plant(row).capacity, 6))
            sentence = "Storage of {hours} hours is assumed for {units}."
            fleet.notes.append(
                assumption("storage-hours", sentence, hours=number(hours), units=fleet.described(stores))
            )
    if lossless := [row for row in fleet.rows if row.get("energy_mwh") and not row.get("efficiency")]:
        share = fleet.ask("Round trip (%)", USUAL_ROUND_TRIP, limits=(1, 100), is_minor=True)
        fleet.assume(lossless, "efficiency", share / 100)
        sentence = "A round trip of {share} % is assumed for {units}."
        fleet.notes.append(assumption("round-trip", sentence, share=share, units=fleet.described(lossless)))
    weak = fleet.not_firm()
    fleet.ask_not_firm(weak, any(fleet.plant(row).fuel for row in weak))  # a name alone may mislead
    if plans_outages and fleet.ask("Leave out maintenance, to see the risk without it", False, is_minor=True):
        for row in fleet.rows:
            row["duration"] = 0
        sentence = "Warning: maintenance was left out, as you asked: every outage length is 0."
        fleet.notes.append(warning("maintenance-left-out", sentence))


def _take_stores(draft: Draft, fleet: Fleet) -> None:
    """For a study that has a table of them, and whose units follow no profile."""
    table = draft.study.uploads.stores
    stores = [row for row in fleet.rows if row.get("energy_mwh")]
    fleet.drop([*stores, *(row for row in fleet.rows if row.get("profile"))])
    if stores and table in draft.imported:
        sentence = "Warning: the list's stores were left out, for the table of storage that you gave."
        fleet.notes.append(warning("stores-left-out", sentence))
    elif stores:
        records = [
            {"name": row["name"], "power_mw": row[fleet.size], "energy_mwh": row["energy_mwh"]}
            | {"efficiency": row.get("efficiency"), "initial_mwh": row["energy_mwh"] / 2}
            for row in stores
        ]
        note = assumption("stores-half-full", "Each store is assumed to start and end half full.")
        sheet = replace(Sheet.of(records), file=fleet.imported.sheet.file, notes=[note])
        draft.add(ImportedTable(table, sheet, assumed=("initial_mwh",)))


def _finished(fleet: Fleet, draft: Draft) -> ImportedTable:
    """Without the figures that mean nothing for a unit of its kind."""
    shaping = list(filter(shapes_load, fleet.rows))
    if timed := [row for row in shaping if any(as_number(row.get(name), ".") for name in NOT_FOR_SHAPING)]:
        sentence = "Profiles and stores have no running cost and no maintenance: {units}."
        fleet.notes.append(information("shaping-is-free", sentence, units=fleet.described(timed)))
    for row in shaping:
        row |= dict.fromkeys(NOT_FOR_SHAPING, 0) | dict.fromkeys({"co2_per_mwh"} & set(row))
        if has_no_value(row.get("forced_outage_rate")):
            row["forced_outage_rate"] = 0
    for row, _ in fleet.plain():
        row |= dict.fromkeys({"efficiency"} & set(row))
    if weak := fleet.not_firm():
        fleet.notes.append(counted_as_firm(fleet.described(weak)))
    if any(plant.kind in ("hydro", "pumped storage") for _, plant in fleet.plain() if plant.fuel):
        fleet.notes.append(ENDLESS_WATER)
    done = fleet.finished(draft.study.schema.table("units").by_name)
    return replace(done, settles=(ENDLESS_WATER.code, counted_as_firm("").code))
