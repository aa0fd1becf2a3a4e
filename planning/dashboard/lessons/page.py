"""The Learn page: fuzzy goals and load, a lesson for each study, things to try, and our figures beside the papers'."""

from functools import partial

import streamlit as st

from planning.dashboard.components.text import literal, say
from planning.dashboard.components.widgets import bound
from planning.dashboard.frame import page, script_of
from planning.dashboard.lessons import basics, experiments, fuzzy_load, papers
from planning.dashboard.study.address import address_of
from planning.studies import NAMES, study_named
from planning.studies.base.declaration import Study

TABS = ("Fuzzy goals", "Fuzzy load", "Lessons", "Things to try", "Against the papers")
STUDY_TABS = {"lesson": "Lessons", "paper": "Against the papers"}  # by the key that names their study in an address


def show() -> None:
    arriving = st.session_state.get("showing") != "Learn"
    with page("Learn") as owner:
        say("Learn", "title")
        if arriving:
            _follow_address()
        first, load, lessons, trying, against = st.tabs(TABS, key="learn_tab", on_change="rerun")
        _write_address()
        if first.open:
            with first:
                basics.show()
        if load.open:
            with load:
                fuzzy_load.show(owner)
        if lessons.open:
            with lessons:
                study = _pick("lesson")
                if study.teaching.lesson:
                    experiments.show(study, study.teaching.lesson, owner)
        if trying.open:
            with trying:
                for study in map(study_named, NAMES):
                    _things_to_try(study)
        if against.open:
            with against:
                papers.show(_pick("paper"), owner)


def _follow_address() -> None:
    if st.query_params.get("tab") in TABS:
        st.session_state["learn_tab"] = st.query_params["tab"]
    for what, tab in STUDY_TABS.items():
        if (name := st.query_params.get(what, "").lower()) in NAMES:
            st.session_state[f"learn_{what}"] = name
            st.session_state["learn_tab"] = tab


def _write_address() -> None:
    tab = st.session_state["learn_tab"]
    address = {what: _picked(what) for what, its_tab in STUDY_TABS.items() if its_tab == tab}
    if not address and tab in TABS[1:]:
        address = {"tab": tab}
    if st.query_params.to_dict() != address:
        st.query_params.from_dict(address)


def _picked(what: str) -> str:
    name: str = st.session_state.get(f"learn_{what}", NAMES[0])
    return name


def _pick(what: str) -> Study:
    """The choice is held apart from its widget, which forgets it if the page's first run is cut short."""
    key = f"learn_{what}"
    name = _picked(what)
    kept = bound(key, name, partial(st.session_state.__setitem__, key))
    st.pills(
        "Study", NAMES, default=name, required=True, format_func=str.capitalize, label_visibility="collapsed", **kept
    )
    return study_named(name)


def _things_to_try(study: Study) -> None:
    say(study.title, "heading")
    with st.container(horizontal=True):
        for place, trial in enumerate(study.teaching.things_to_try):
            key = f"card_{study.name}_{place}"
            with st.container(border=True, width=248, height="stretch", gap="xxsmall", key=key):
                address = address_of(trial.cases[0], trial.changes, trial.tab)
                st.page_link(script_of(study.name), label=f"**{literal(trial.label)}** →", query_params=address)
                say(trial.meaning, "small")
