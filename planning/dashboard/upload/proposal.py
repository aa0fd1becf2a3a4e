"""The case that uploads would give: a new one, or the open one with some of its tables changed."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from planning.api import bundled_case
from planning.cases import Case, CaseError
from planning.cases.cells import as_text
from planning.cases.provenance import Origin, Source
from planning.dashboard.components.text import literal
from planning.dashboard.study.demo_leftovers import demo_behind, has_demo_table, lent, shared
from planning.dashboard.study.state import PageState
from planning.dashboard.upload import sheets
from planning.dashboard.upload.limits_form import ask_limits
from planning.dashboard.upload.money_form import PRICED, ask_currency, ask_defaults, ask_rate
from planning.dashboard.upload.reading_form import answers, ask_encoding
from planning.files.columns import Conventions
from planning.files.raw_sheet import RawSheet
from planning.importers.assembly import currencies, uploads
from planning.importers.assembly.defaults import defaults
from planning.importers.assembly.imported import PROFILES, ImportedTable
from planning.importers.assembly.new_case import is_complete, needs, new_case
from planning.importers.assembly.uses import table_filled
from planning.importers.reading import HEAT, LOAD, OUTAGES, PROFILE, UNITS
from planning.importers.recognise import read_file
from planning.importers.remembered import read_again, readings_of, with_readings
from planning.studies.expansion.matpower import DC_MODEL
from planning.text.notes import Note, assumption, warning
from planning.text.words import counted, listing, lower_first, number


@dataclass
class Proposal:
    """As far as the uploads have got."""

    has: dict[str, str] = field(default_factory=dict)  # by table: how many rows, and from where
    currency: str = ""
    offered: int = 0  # figures
    wanted: str = ""  # what must be given before there is a case
    error: CaseError | None = None
    case: Case | None = None
    kept: str = ""  # of the open case


def propose(state: PageState, files: list[Any], conventions: Conventions, key: str) -> Proposal:
    proposal, grids = Proposal(), dict[str, list[RawSheet]]()
    earlier = readings_of(state.case)
    versions = []
    try:
        for file in files:
            file_key = f"{key}_{file.file_id}"
            own = replace(conventions, encoding=answers(file_key).get("encoding", ""))
            versions.append(own)
            read = partial(read_file, file.name, file.getvalue(), own)
            try:
                found = sheets.once((file_key,), partial(read_again, file.name, file.getvalue(), own, earlier), own)
            except CaseError:
                if own.encoding or file.name.lower().endswith((".csv", ".txt", ".tsv")):
                    ask_encoding(file_key, own.encoding)
                raise
            if isinstance(found, Case):
                if len(files) > 1:
                    raise CaseError(f"{file.name} is a whole case, so upload it on its own.")
                return _whole(found, read, file.name, key)
            grids[file_key] = found
        grids = sheets.once((*grids, "joined"), partial(uploads.with_series_joined, grids, conventions), versions)
        _from_sheets(proposal, state, grids, conventions, key)
    except CaseError as error:
        proposal.error = error
    return proposal


def _whole(case: Case, read: Any, file: str, key: str) -> Proposal:
    if DC_MODEL in case.reading_notes:
        origins = {
            table.name: Origin(table.name, Source.FILE, file) for table in case.schema.inputs if case.rows(table.name)
        }
        with st.container(horizontal=True, vertical_alignment="bottom"):
            currency = ask_currency([], case.study, key)
            if not case.column("branches", "max_new").any():
                label = "This network has no candidates. Cost of each parallel circuit to offer"
                case = read(cost := st.number_input(label, 0.0, value=100.0, width=480))
                note = assumption(
                    "parallel-cost", "The cost of a parallel circuit is assumed to be {cost}.", cost=number(cost)
                )
                case = case.noted([note.about("branches")])
                origins["branches"] = replace(origins["branches"], assumed=("max_new", "cost"))
        case = replace(case, provenance=case.provenance.with_origins(origins.values()))
        case = case.updated({"currency": currency})
    has = {table.name: f"{counted(len(case.rows(table.name)), 'row')} from {file}" for table in case.schema.inputs}
    return Proposal(has, case.settings["currency"], case=case)


def _from_sheets(
    proposal: Proposal, state: PageState, grids: dict[str, list[RawSheet]], conventions: Conventions, key: str
) -> None:
    schema, top = state.study.schema, st.container(horizontal=True, vertical_alignment="bottom", key="money")
    uses = sheets.ask_uses(grids, schema, conventions, None if state.starting else state.case, readings_of(state.case))
    named = currencies.named_in(use.grid for use in uses)
    with top:
        new = state.starting or _ask_new(state, uses, key)
        currency = ask_currency(named, schema.study, f"{key}_{named}") if new else state.case.settings["currency"]
        costs_offered = new or any(use.target in (UNITS, OUTAGES) for use in uses)
        rate = ask_rate(currency, schema.study, key) if costs_offered else 1.0
    settings = {name: setting.default for name, setting in schema.settings.items()} if new else state.case.settings
    into = None if new else state.case
    known = {**settings, "currency": currency, "per_dollar": rate or 1.0}
    read = sheets.read(uses, schema, known, into, key)
    if schema.study == "maintenance" and not read.problems:
        has_limits = bool(into and into.rows("limits") and not uploads.has_assumed_limits(into))
        read.pieces += ask_limits(read.pieces, read.horizon(into), has_limits, key)
    pieces, proposal.currency = [*read.pieces, *read.years], currency
    proposal.has = {p.table: f"{counted(len(p.sheet.cells), 'row')} from {p.sheet.file}" for p in pieces}
    if outputs := [use.grid.file for use in uses if use.target == PROFILE]:
        proposal.has[PROFILES] = listing(outputs)
    if read.problems:
        raise CaseError(read.problems)
    if not pieces and not (new and uses):
        proposal.wanted = f"No {'column' if uses else 'sheet'} is in use. Say above what each one is."
    elif new and not is_complete(schema, pieces):
        uploads.sheets_of(pieces)  # two files taken for one table are the likely cause
        lacking = (lower_first(name) for table, name, _ in needs(schema) if table.name not in proposal.has)
        proposal.wanted = f"Still needed: {listing(lacking)}. Add files to the box above."
    elif new and not currency and schema.study in PRICED:
        proposal.wanted = "Choose the currency, above."
    elif rate is None:
        proposal.wanted = f"Say above what one US dollar is in {currency}."
    else:
        if new:
            offered = ask_defaults(defaults(schema, pieces, rate), currency, key)
            case, proposal.offered = new_case(schema, pieces, currency, offered), len(offered)
        else:
            case = _changed(state.case, read, any(use.target in (UNITS, OUTAGES) for use in uses))
            kept = listing(shared(case, state.case), 6)
            proposal.kept = kept and (lent(case) or f"Kept from {state.label}: {kept}.")
        case = with_readings(case, (use.record for use in uses))
        proposal.case = case.noted(note.about(pieces[0].table) for note in _other_currency(case, named))


def _ask_new(state: PageState, uses: list[sheets.Use], key: str) -> bool:
    """Where the files could stand alone. Downloads take nothing from a demo unless that is asked for."""
    schema = state.study.schema
    tables = {table_filled(use.target, schema) for use in uses}
    if not {table.name for table in schema.tables if not table.optional} <= tables | {"years"}:
        return False
    usual = bool(demo_behind(state.case)) and any(use.target in (LOAD, HEAT) for use in uses)
    labels = {True: "Make a new case", False: literal(f"Go into {state.label}, which keeps its settings")}
    return st.radio("These files", (True, False), int(not usual), labels.__getitem__, key=f"{key}_new_{usual}")


def _changed(case: Case, read: sheets.Read, new_fleet: bool) -> Case:
    pieces = read.pieces
    if read.years:
        peak = number(max(read.years[0].numbers("peak_mw")))
        own_fleet = new_fleet or not has_demo_table(case, "units")
        if st.checkbox(
            f"Take the years and the peak ({peak} MW) from this load too",
            value=read.rescaled or (own_fleet and has_demo_table(case, "years")),
        ):
            pieces = [*pieces, *read.years]
    factor = uploads.plant_factor(case, pieces[0]) if case.study == "cogeneration" else 1.0
    scaled = factor != 1 and st.checkbox(
        f"Scale the plant to this heat demand (× {factor:g})", value=not 0.67 < factor < 1.5
    )
    lent_costs = new_fleet and _lends_costs(case, pieces)
    return uploads.with_imported(case, pieces, factor if scaled else 1.0, lent_costs, demo_behind(case))


def _lends_costs(case: Case, pieces: list[ImportedTable]) -> bool:
    """Whether another maintenance fleet would get a demo's delay cost. The demo's own fleet, edited, keeps it."""
    if case.study != "maintenance" or not (name := demo_behind(case)):
        return False
    demo = bundled_case(name)
    own = {unit.name for unit in demo.rows("units")}
    names = [as_text(row.get("name")) for piece in pieces if piece.table == "units" for row in piece.records()]
    is_other = sum(name in own for name in names) <= len(names) / 2
    return is_other and case.settings["delay_cost"] == demo.settings["delay_cost"]


def _other_currency(case: Case, named: list[str]) -> list[Note]:
    currency = case.settings["currency"]
    others = [name for name in named if name != currencies.usual_name(currency)]
    note = warning(
        "other-currency",
        "Warning: the files name {others}, but the case's costs are in {currency}. Nothing was converted.",
        others=listing(others),
        currency=currency,
    )
    return [note] if currency and others and case.study in PRICED else []
