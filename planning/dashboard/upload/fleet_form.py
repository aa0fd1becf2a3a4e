"""Units, profiles and the load, brought together. Each question appears only where the files call for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning.cases import Case, Schema
from planning.cases.tables import Sheet
from planning.dashboard.components.text import literal
from planning.dashboard.study.demo_leftovers import has_demo_table
from planning.dashboard.upload.profile_form import profile_form
from planning.files import columns
from planning.importers.assembly import profile_tables
from planning.importers.assembly.fleet import Fleet
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.load_tables import FROM_SERIES
from planning.importers.series import resampling
from planning.importers.series.alignment import Span, on_clock_of, shared_years
from planning.importers.series.profile_units import UNUSED, Source, by_name, choices, follow, usual_choice
from planning.importers.series.profiles import Profiles
from planning.importers.series.values import KW, MW, SHARE
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, listing

USUAL_ROUND_TRIP = 85  # per cent


@dataclass(frozen=True)
class Upload:
    profiles: Profiles
    box: DeltaGenerator
    key: str
    beside_load: bool = False


def fleet_form(
    pieces: Sequence[ImportedTable], uploads: Sequence[Upload], schema: Schema, case: Case | None, key: str
) -> tuple[list[ImportedTable], float | None]:
    """The pieces as the case takes them; and the mean peak, if the load now has weather years of its own."""
    given, hours = {piece.table: piece for piece in pieces}, FROM_SERIES[schema.study][0]
    weathered = bool(case and schema.study == "reliability" and case.rows("profiles"))
    due = uploads or "units" in given or (weathered and hours in given)
    if len(given) < len(pieces) or not due or not (case or {"units", hours} <= set(given)):
        return list(pieces), None
    file = listing(upload.profiles.file for upload in uploads) or next(iter(pieces)).sheet.file
    units, load = (given.get(name) or _of_case(case, name, file) for name in ("units", hours))
    fleet, panel = Fleet(units, columns.size_field(schema.table("units"))), st.container(key="fleet")
    span = next(iter(profile_tables.spans_of(load).values()))
    uploads = [
        each if each.beside_load else replace(each, profiles=on_clock_of(each.profiles, span)) for each in uploads
    ]
    sources, peak = _sources(uploads, fleet), None
    fresh = [source for source in sources if source.serves]
    if case and weathered:
        sources += _kept(case, fleet, "units" in given, {n for s in fresh for ns in s.serves.values() for n in ns})
    elif not fresh and "units" not in given:
        return _noted(pieces, [note for source in sources for note in source.profiles.notes]), None
    with panel:
        used = [source.profiles for source in sources if source.serves]
        spans = profile_tables.spans_of(load)
        if schema.study == "commitment":
            spans = _days(spans[""], used, key)
        elif list(spans) == [""] and (labels := _weather_years(used, load, key)):
            load, spans, peak = profile_tables.in_weather_years(load, labels)
            given |= {hours: load} if hours in given else {}
            fleet.notes += [] if hours in given else load.sheet.notes
        following, capacities = follow(sources, fleet.plants, spans), {p.name: p.capacity for p in fleet.plants}
        fleet.follow(following)
        _ask_outages(fleet, fresh, key)
        if "units" in given or fresh:
            _ask_stores(fleet, key)
            _ask_not_firm(fleet, key)
        if schema.study == "reliability":
            label = "Leave out maintenance, to see the risk without it"
            if ("units" in given or fresh) and st.checkbox(label, key=f"{key}_no_maintenance"):
                fleet.without_maintenance()
            if following.shares or weathered:
                given["profiles"] = profile_tables.profiles_table(following, spans, file)
            else:
                fleet.notes += following.notes
        else:
            if following.shares:
                label = "Add this output to the renewables that the hours already have"
                add = any(load.numbers("renewable_max_mw")) and st.checkbox(label, key=f"{key}_add")
                given[hours] = profile_tables.renewables_table(load, following, capacities, add)
            else:
                fleet.notes += following.notes
            if (stores := fleet.take_stores()) and "storage" in given:
                fleet.notes.append(
                    warning(
                        "stores-left-out",
                        "Warning: the list's stores were left out, for the table of storage that you gave.",
                    )
                )
            elif stores:
                given["storage"] = stores
    done = fleet.finished()
    if "units" in given or done.records() != units.records():
        return list((given | {"units": done}).values()), peak
    return _noted(list(given.values()), done.sheet.notes), peak


def _noted(pieces: Sequence[ImportedTable], notes: Sequence[Note]) -> list[ImportedTable]:
    return [*(piece.noted(notes) for piece in pieces[:1]), *pieces[1:]]


def _of_case(case: Case | None, table: str, file: str) -> ImportedTable:
    return ImportedTable(table, replace(Sheet.of(case.records(table) if case else []), file=file), amends=True)


def _sources(uploads: Sequence[Upload], fleet: Fleet) -> list[Source]:
    plants, sources = fleet.plants, []
    named = [by_name(upload.profiles, plants) for upload in uploads]
    taken = {name for columns in named for names in columns.values() for name in names}
    for upload, own in zip(uploads, named):
        with upload.box:
            sources.append(profile_form(upload.profiles, own, plants, taken, upload.key, not upload.beside_load))
    return sources


def _kept(case: Case, fleet: Fleet, new_fleet: bool, taken: set[str]) -> list[Source]:
    """The open case's profiles, for the units that no file serves. Another fleet takes none of a demo's."""
    plants = [plant for plant in fleet.plants if plant.name not in taken]
    by_unit = new_fleet and not any(plant.profile for plant in plants)
    if by_unit and has_demo_table(case, "profiles"):
        fleet.notes.append(
            information("demo-profiles-left-out", "The demo's profiles were for its own units, so they were left out.")
        )
        return []
    if (kept := profile_tables.kept_profiles(case, by_unit)) is None:
        return []
    if not by_unit:
        serves = {column: tuple(p.name for p in plants if p.profile == column) for column in kept.columns}
        return [Source(kept, {column: names for column, names in serves.items() if names}, SHARE)]
    serves = by_name(kept, plants)
    offered = choices(plants, {name for names in serves.values() for name in names})
    for column in kept.columns if not serves else ():
        if (choice := usual_choice(kept, column, plants, offered, False, False)) != UNUSED:
            serves[column] = offered[choice]
    if lost := [f"'{column}'" for column in kept.columns if column not in serves and column not in taken]:
        fleet.notes.append(
            warning(
                "output-gone",
                "Warning: the new list has no unit for the output of {lost}, so that is gone.",
                lost=listing(lost, 5),
            )
        )
    return [Source(kept, serves, MW)]


def _days(span: Span, used: Sequence[Profiles], key: str) -> dict[str, Span]:
    """Commitment's hours may have no dates, and then the profiles' first day is asked for."""
    dated = [year.series for profiles in used for year in profiles.years.values() if year.series.dated]
    if span.start or not dated:
        return {"": span}
    first, last = resampling.days_of(dated[0])
    label = "The load has no dates. Take the output from"
    start = st.date_input(label, first, first, last, key=f"{key}_from", format="YYYY-MM-DD", width=320)
    return {"": replace(span, start=start)}


def _weather_years(used: Sequence[Profiles], load: ImportedTable, key: str) -> list[str]:
    if not (shared := shared_years(used)):
        return []
    paired = [label for label in shared if label in profile_tables.load_years(load)]
    usual = paired if len(paired) > 1 else shared
    meaning = "Each is taken as equally likely, with the load of the same year where the load's file has it."
    return st.multiselect("Weather years", shared, usual, key=f"{key}_weather_{shared}_{usual}", help=meaning) or usual


def _ask_outages(fleet: Fleet, fresh: Sequence[Source], key: str) -> None:
    """Output in MW was measured, or made to look so. Shares are often those of a plant that never fails."""
    for measured in (True, False):
        own = [source for source in fresh if (source.scale in (MW, KW)) == measured]
        if not (rows := fleet.failing({name for source in own for names in source.serves.values() for name in names})):
            continue
        label = f"The output already allows for forced outages ({counted(len(rows), 'unit')} with a rate of their own)"
        meaning = "Otherwise each unit's output is cut by its forced outage rate."
        if st.checkbox(label, measured, f"{key}_net_{measured}", meaning):
            why = assumption(
                "net-of-outages",
                "The files' output is assumed to allow for outages, so the forced outage rate is now 0 for {units}.",
                units=fleet.described(rows),
            )
            fleet.set_all(rows, "forced_outage_rate", 0, why)
        else:
            fleet.notes.append(
                information(
                    "outages-cut-output",
                    "The forced outage rate cuts the output of {units}.",
                    units=fleet.described(rows),
                )
            )


def _ask_stores(fleet: Fleet, key: str) -> None:
    if not (unsized := fleet.unsized_stores()) and not fleet.lossless_stores():
        return
    with st.container(horizontal=True):
        label, meaning = f"Hours of storage ({counted(len(unsized), 'store')})", "The list gives no stored energy."
        if unsized and (
            hours := st.number_input(
                label, 0.0, 1000.0, None, 1.0, key=f"{key}_hours", help=meaning, placeholder="Not known", width=240
            )
        ):
            fleet.size_stores(hours)
        if rows := fleet.lossless_stores():
            share = st.number_input("Round trip (%)", 1, 100, USUAL_ROUND_TRIP, key=f"{key}_trip", width=240)
            why = assumption(
                "round-trip",
                "A round trip of {share} % is assumed for {units}.",
                share=share,
                units=fleet.described(rows),
            )
            fleet.set_all(rows, "efficiency", share / 100, why)


def _ask_not_firm(fleet: Fleet, key: str) -> None:
    if rows := fleet.not_firm():
        sized = [row for row in rows if fleet.plant(row).capacity] or rows
        label = literal(f"Leave out wind, sun and batteries of unknown output: {fleet.described(sized)}")
        sure = any(fleet.plant(row).fuel for row in rows)  # a name alone may mislead
        fleet.settle_not_firm(st.checkbox(label, sure, f"{key}_firm", "Otherwise they count in full in every hour."))
