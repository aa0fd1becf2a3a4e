"""The Learn page: fuzzy goals, a lesson for each study, things to try, and our figures beside the papers'."""

import streamlit as st

from planning.dashboard.components.text import literal, say
from planning.dashboard.frame import page, script_of
from planning.dashboard.lessons import basics, experiments, papers
from planning.dashboard.study.address import address_of
from planning.studies import NAMES, study_named
from planning.studies.base.declaration import Study

TABS = ("Fuzzy goals", "Lessons", "Things to try", "Against the papers")


def show() -> None:
    with page("Learn") as owner:
        say("Learn", "title")
        if "learn_tab" not in st.session_state and st.query_params.get("lesson") in NAMES:
            st.session_state["learn_tab"] = "Lessons"
        first, lessons, trying, against = st.tabs(TABS, key="learn_tab", on_change="rerun")
        if first.open:
            with first:
                basics.show()
        if lessons.open:
            with lessons:
                study = _pick("lesson")
                st.query_params["lesson"] = study.name
                if study.teaching.lesson:
                    experiments.show(study, study.teaching.lesson, owner)
        else:
            st.query_params.pop("lesson", None)
        if trying.open:
            with trying:
                for study in map(study_named, NAMES):
                    _things_to_try(study)
        if against.open:
            with against:
                papers.show(_pick("paper"), owner)


def _pick(what: str) -> Study:
    key, asked = f"learn_{what}", st.query_params.get(what)
    st.session_state.setdefault(key, asked if asked in NAMES else NAMES[0])
    name = st.pills("Study", NAMES, required=True, format_func=str.capitalize, key=key, label_visibility="collapsed")
    return study_named(name or NAMES[0])


def _things_to_try(study: Study) -> None:
    say(study.title, "heading")
    trials = study.teaching.things_to_try
    for column, trial in zip(st.columns(max(3, len(trials))), trials):
        with column.container(border=True, height="stretch", gap="xxsmall"):
            address = address_of(trial.cases[0], trial.changes, trial.tab)
            st.page_link(script_of(study.name), label=f"**{literal(trial.label)}** →", query_params=address)
            say(trial.meaning, "small")
