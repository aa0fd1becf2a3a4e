"""A study's uploads: on the Data tab, or on a blank page with a checklist of what a new case needs."""

from dataclasses import replace
from functools import partial

import streamlit as st

from planning.cases import Case
from planning.dashboard.components.text import literal, say
from planning.dashboard.frame import script_of
from planning.dashboard.study.address import NEW
from planning.dashboard.study.demo_leftovers import demo_behind, lent, shared
from planning.dashboard.study.state import PageState, state_for
from planning.dashboard.upload import form
from planning.importers.assembly.case import CURRENCY, OpenCase, assemble_case, target_of
from planning.importers.assembly.questions import Assembly
from planning.importers.reading import KINDS, PROFILE
from planning.importers.remembered import readings_of
from planning.loading import bundled_case
from planning.studies import study_named
from planning.studies.base.declaration import Study
from planning.studies.base.plausibility import size_warnings
from planning.text.notes import Severity, texts
from planning.text.words import counted, listing


def show(state: PageState) -> Assembly[Case] | None:
    """The upload that is waiting to be applied, if there is one."""
    key = f"{state.study.name}_{'new' if state.starting else 'upload'}_{state.edition}"
    target = target_of(state.study, None if state.starting else state.case)
    kinds = [KINDS[use] for use in target.uses if use in KINDS]
    label = f"Your own files, as they are: {listing([*kinds, 'single tables', 'a whole case'], 8, 'or')}"
    if not (uploads := form.dropped(label, key)):
        return None
    opened = None
    if not state.starting:
        demo = demo_behind(state.case)
        opened = OpenCase(state.case, state.label, (demo, bundled_case(demo)) if demo else None)
    target = replace(target, earlier=readings_of(state.case))
    assemble = partial(assemble_case, state.study, opened)
    return form.show(uploads, form.folder_of(uploads), target, assemble, partial(_offer, state), key, opened)


def _offer(state: PageState, case: Case) -> None:
    filled = (table for table in case.schema.inputs if case.rows(table.name))
    sizes = listing(f"{table.label.lower()}: {counted(len(case.rows(table.name)), 'row')}" for table in filled)
    say(
        f"Understood as a case for {case.study.capitalize()} ({sizes}). Look over how each file is read, below.", "good"
    )
    warnings = [*texts(size_warnings(study_named(case.study), case)), *texts(case.messages, Severity.WARNING)[:30]]
    if warnings:
        say("\n".join(warnings), "warning")
    if not state.starting and case.study == state.study.name and (kept := listing(shared(case, state.case), 6)):
        advice = "To keep nothing, choose New case from my files in the case menu."
        say(f"{lent(case) or f'As in {state.label}: {kept}.'} {advice}", "note")
    # It is no `action`: a figure that was typed just before the click belongs to the case.
    if st.button("Apply", type="primary", help="Undo, on the Data tab, brings the present case back."):
        _apply(state, replace(case, reading_notes=()))


def _apply(state: PageState, case: Case) -> None:
    home = state_for(study_named(case.study))
    home.take_upload(case)
    st.session_state[f"{case.study}_next_tab"] = "Plan"
    if home is state:
        st.rerun()
    state.edition += 1
    st.switch_page(script_of(case.study))


def show_new(state: PageState) -> None:
    say(f"New {state.study.name} case from my files", "title")
    if state.study.system_view:
        label = "With an hourly load, **System** serves every study"
        st.page_link(script_of("system"), label=label, query_params={NEW: "1"})
    checklist = st.container(border=True, gap="xxsmall", key="checklist")
    assembly = show(state)
    with checklist:
        _checklist(state.study, assembly or Assembly(()))
    with st.sidebar:
        say("A new case starts blank: nothing in it comes from a demo, or from the case that was open.", "small")
        st.button(literal(f"Back to {state.label}"), on_click=setattr, args=(state, "starting", False))


def _checklist(study: Study, assembly: Assembly[Case]) -> None:
    if assembly.made and assembly.made.study != study.name:
        say(f"This is a whole case for {assembly.made.study.capitalize()}. Apply opens it on that page.")
        return
    items = dict(study.uploads.needs)
    if study.uploads.output:
        items[PROFILE] = "Wind, sun and water", "Optional: their hourly output, by unit or fuel."
    if study.uploads.offers and (assembly.has.get(CURRENCY) or not assembly.made):
        items[CURRENCY] = "Currency", "You choose it once the files are in."
    for item, (name, hint) in items.items():
        has = assembly.has.get(item)
        say(f"✓ {name}: {has}" if has else f"{'–' if item == PROFILE else '○'} {name}. {hint}")
    if assembly.made:
        say("Ready. What your files lack is assumed, and listed at the foot of the page.", "goal")
