"""Taking a plan to the next study: what would be carried over is shown, and can be corrected, before it is applied."""

from typing import Any

import streamlit as st

from planning.api import bundled_case
from planning.cases import Case, CaseError
from planning.dashboard.components.text import literal, say, say_problems
from planning.dashboard.study.state import PageState, state_for
from planning.dashboard.upload.fuel_form import figures_by_fuel
from planning.dashboard.upload.money_form import ask_defaults, ask_rate
from planning.dashboard.upload.upload import open_on_its_page
from planning.handovers.draft import Draft, Handover, is_handed_over, same_system
from planning.importers.assembly import currencies
from planning.importers.assembly.defaults import Default
from planning.results import Choice, View
from planning.studies import bundled_cases, study_named
from planning.text.notes import Severity, texts
from planning.workspace import library

MOST_OWN_CASES = 12  # the newest, that are looked through for the same system


def show(state: PageState, handover: Handover, view: View) -> None:
    key = f"handover_{state.study.name}_{view.case.rows_digest}"
    with st.container(border=True, key="handover"):
        say(f"{handover.label}: this plan as a case for {study_named(handover.study).title}", "heading")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            picked = handover.picks(view, lambda choice: _pick(choice, key))
            donor = _donor(view.case, handover.study, key)
            currency = _currency(view.case, donor)
            rate = 1.0 if donor and not currencies.per_dollar(currency) else ask_rate(currency, handover.study, key)
        if rate is None:
            say(f"Say above what one US dollar is in {currency}.", "note")
            return
        usual = Draft(handover.study, currency, rate, donor)
        handover.fill(usual, view, picked)
        draft = Draft(handover.study, currency, rate, donor, _typed(usual, f"{key}_{rate}"))
        handover.fill(draft, view, picked)
        say(" ".join(texts(draft.notes, Severity.INFORMATION, Severity.ASSUMPTION)), "small")
        if warnings := texts(draft.notes, Severity.WARNING):
            say("\n".join(warnings), "warning")
        if st.button(f"Open in {study_named(handover.study).title}", type="primary"):
            try:
                open_on_its_page(state, draft.case(view.case))
            except CaseError as error:
                say_problems("Nothing has been changed, because:", error)


def _pick(choice: Choice, key: str) -> Any:
    options = list(choice.options)
    return st.selectbox(
        choice.label, options, options.index(choice.default), key=f"{key}_{choice.label}_{choice.default}", width=140
    )


def _currency(case: Case, donor: Case | None) -> str:
    """A maintenance plan hands over no costs, so its own money (often a multiple) need not be the next study's."""
    own: str = case.settings["currency"]
    if case.study != "maintenance":
        return own
    return str(donor.settings["currency"]) if donor else own if currencies.per_dollar(own) else "$"


def _donor(case: Case, study: str, key: str) -> Case | None:
    """It is offered only where a case of the next study has the same units. They are looked for once for each table."""
    seen = (key, state_for(study_named(study)).case.front_key)
    if st.session_state.get("donors", (None,))[0] != seen:
        found = {name: other for name, other in _cases_of(study) if _can_give(case, other)}
        st.session_state["donors"] = seen, found
    donors: dict[str, Case] = st.session_state["donors"][1]
    if not donors:
        return None
    name = st.selectbox(
        "Take what this plan lacks from",
        [*donors, None],
        format_func=lambda name: "Usual figures, by fuel" if name is None else name,
        key=f"{key}_donor",
        help=literal(f"These cases for {study_named(study).title} have the same units, by name and capacity."),
        width=340,
    )
    return None if name is None else donors[name]


def _can_give(case: Case, other: Case) -> bool:
    same_money = case.study == "maintenance" or case.settings["currency"] == other.settings["currency"]
    return same_money and same_system(case, other)


def _cases_of(study: str) -> list[tuple[str, Case]]:
    """Cases that were made for the study come before those that were handed over to it."""
    try:
        entries = [entry for entry in library.entries(study) if not entry.deleted][:MOST_OWN_CASES]
        own = [(entry.name, library.latest(entry.id)[1]) for entry in entries]
    except CaseError:  # the bundled cases are there even when the workspace cannot be read
        own = []
    bundled = [(name, bundled_case(name)) for name, about in bundled_cases().items() if about["study"] == study]
    return sorted([*own, *bundled], key=lambda item: is_handed_over(item[1]))


def _typed(usual: Draft, key: str) -> dict[tuple[str, str], float]:
    typed: dict[tuple[str, str], float] = {}
    if usual.by_fuel:
        say("This plan does not hold these. They are assumed round figures: type your own over them.", "small")
        for name, figures in figures_by_fuel(usual.by_fuel, key).items():
            typed |= {(name, fuel): value for fuel, value in figures.items() if value == value and value is not None}
    settings = study_named(usual.study).schema.settings
    offered = [Default(settings[name], value) for name, value in usual.offered_settings.items()]
    return typed | {(offer.field.name, ""): offer.value for offer in ask_defaults(offered, usual.currency, key)}
