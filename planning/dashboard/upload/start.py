"""New case from my files: a blank page, with a checklist of what the study needs and has."""

import streamlit as st

from planning.cases import Schema
from planning.dashboard.components.text import literal, say
from planning.dashboard.frame import script_of
from planning.dashboard.study.address import NEW
from planning.dashboard.study.state import PageState
from planning.dashboard.upload import upload
from planning.dashboard.upload.money_form import PRICED
from planning.dashboard.upload.proposal import Proposal
from planning.importers.assembly.imported import PROFILES
from planning.importers.assembly.new_case import needs
from planning.importers.assembly.uses import WEATHERED

ALSO = {"reliability": "The cost of unserved energy", "cogeneration": "The plant"}


def show(state: PageState) -> None:
    say(f"New {state.study.name} case from my files", "title")
    if state.study.system_view:
        label = "With an hourly load, bring the files to **System** instead, once for every study"
        st.page_link(script_of("system"), label=label, query_params={NEW: "1"})
    checklist = st.container(border=True, gap="xxsmall", key="checklist")
    proposal = upload.show(state, "Your files, as they are: spreadsheets or text; or one file that holds a whole case")
    with checklist:
        _checklist(state.study.schema, proposal or Proposal())
    with st.sidebar:
        say("A new case starts blank: nothing in it comes from a demo, or from the case that was open.", "small")
        st.button(literal(f"Back to {state.label}"), on_click=setattr, args=(state, "starting", False))


def _checklist(schema: Schema, proposal: Proposal) -> None:
    if proposal.case and proposal.case.study != schema.study:
        say(f"This is a whole case for {proposal.case.study.capitalize()}. Apply opens it on that page.")
        return
    for table, name, hint in needs(schema):
        _item(name, proposal.has.get(table.name, ""), hint)
    if schema.study in WEATHERED:
        hint = "Optional: their hourly output, by unit or fuel."
        _item("Wind, sun and water", proposal.has.get(PROFILES, ""), hint, lacking="–")
    if schema.study in PRICED and (proposal.currency or not proposal.case):
        _item("Currency", proposal.currency, "You choose it once the files are in.")
    if schema.study in ALSO:
        has = "assumed figures, below" if proposal.offered else "in the file" if proposal.case else ""
        _item(ALSO[schema.study], has, "Usual figures are offered, marked as assumed.")
    if proposal.error:
        say(f"Something needs mending; the foot of the page has it all. {proposal.error.problems[0]}", "warning")
    elif proposal.case:
        say("Ready. Look over what was understood, and press Apply at the foot of the page.", "goal")


def _item(name: str, has: str, hint: str, lacking: str = "○") -> None:
    say(f"✓ {name}: {has}" if has else f"{lacking} {name}. {hint}")
