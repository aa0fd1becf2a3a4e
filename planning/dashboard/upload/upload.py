"""Uploads: read, show what was understood, let it be corrected, and only then apply."""

from dataclasses import replace

import streamlit as st

from planning.cases import Case
from planning.cases.provenance import SOME_ASSUMED
from planning.dashboard.components.text import say, say_problems
from planning.dashboard.frame import script_of
from planning.dashboard.study.state import PageState, state_for
from planning.dashboard.upload.proposal import Proposal, propose
from planning.dashboard.upload.reading_form import ask_conventions
from planning.studies import study_named
from planning.studies.base.plausibility import size_warnings
from planning.text.notes import Severity, texts
from planning.text.words import counted, listing

INTO_THIS_CASE = (
    "Your own data: unit lists, series of load, wind or sun, or single tables; or a whole case as a workbook, a zip, "
    "MATPOWER or pglib-uc"
)


def show(state: PageState, label: str = INTO_THIS_CASE) -> Proposal | None:
    """The upload that is waiting to be applied, if there is one."""
    key = f"{state.study.name}_{'new' if state.starting else 'upload'}_{state.edition}"
    files = st.file_uploader(label, accept_multiple_files=True, key=key)
    if not files:
        st.session_state.pop("parsed", None)
        return None
    form, outcome = st.container(), st.container()
    conventions = ask_conventions()
    with form:
        proposal = propose(state, files, conventions, key)
    with outcome:
        if proposal.error:
            say_problems("Nothing has been changed, because:", proposal.error)
        elif proposal.case is None:
            say(proposal.wanted, "note")
        else:
            _understood(proposal.case, proposal.kept)
            if st.button("Apply", type="primary", help="Undo, on the Data tab, brings the present case back."):
                _apply(state, proposal.case, files[0].name)
    return proposal


def _understood(case: Case, kept: str) -> None:
    sizes = listing(
        f"{table.label.lower()}: {counted(len(case.rows(table.name)), 'row')}"
        for table in case.schema.inputs
        if case.rows(table.name)
    )
    messages = [note for note in case.messages if note != SOME_ASSUMED]
    warnings = texts(messages, Severity.WARNING)
    notes = [f"• {text}" for text in texts(messages, Severity.INFORMATION, Severity.ASSUMPTION)]
    say("\n".join([f"Understood as a case for {case.study.capitalize()} ({sizes}).", *notes[:60]]), "good")
    if warnings := [*texts(size_warnings(study_named(case.study), case)), *warnings[:30]]:
        say("\n".join(warnings), "warning")
    if kept:
        say(f"{kept} To keep nothing, choose New case from my files in the case menu.", "note")


def _apply(state: PageState, case: Case, file: str) -> None:
    open_on_its_page(state, replace(case, title=case.title or file, reading_notes=()))


def open_on_its_page(state: PageState, case: Case) -> None:
    home = state_for(study_named(case.study))
    home.take_upload(case)
    st.session_state[f"{case.study}_next_tab"] = "Plan"
    if home is state:
        st.rerun()
    state.edition += 1
    st.switch_page(script_of(case.study))
