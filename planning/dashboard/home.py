"""The home page: what the planner does, and a card for each study."""

import streamlit as st

from planning.dashboard.components.text import picture, say
from planning.dashboard.frame import page, script_of
from planning.dashboard.study.address import NEW
from planning.locations import PACKAGE
from planning.studies import NAMES, study_named

STEPS = {
    "1. Say what would satisfy you": "An aspiration is the level that you hope for. A tolerance is the miss that you "
    "could just live with.",
    "2. Every plan gets a score": "Each goal's curve, its membership function, scores a plan from 0 to 1. The lowest "
    "score is the plan's satisfaction.",
    "3. The best compromise wins": "Of the efficient plans, the Pareto front, you get the one with the highest "
    "satisfaction, and are told which goal holds it back.",
}
TOOLS = {
    "learn": "**Learn** how fuzzy goals work, with lessons to teach →",
    "workshop": "**Workshop**: decide as a room, each from a phone →",
    "compare": "**Compare** the plans that you have saved →",
}


def show() -> None:
    with page("Home") as owner:
        st.title("Fuzzy Grid Planner", anchor=False)
        say(
            "State your goals as you would say them: “about 300 million, and at least 15 % margin if we can”.", "answer"
        )
        say("Move a slider, and see at once the plan that best satisfies them all, and why.", "answer")
        if owner:
            with st.container(horizontal=True):
                _start_from_files("system", "**Bring my own power system**, once, for every study")
                for study in map(study_named, NAMES):
                    if study.system_view is None:
                        _start_from_files(study.name, f"New case from my files, for {study.title}")
        st.space("xsmall")
        with st.container(horizontal=True):
            for study in map(study_named, NAMES):
                with st.container(border=True, width=204, height="stretch", key=f"card_{study.name}"):
                    sketch = (PACKAGE / "studies" / study.name / "picture.svg").read_text("utf-8")
                    picture(sketch, f"A sketch of a {study.name} plan")
                    st.page_link(script_of(study.name), label=f"**{study.title}** →")
                    say(study.question)
        say("How it works", "heading")
        for column, (heading, words) in zip(st.columns(3, gap="medium"), STEPS.items()):
            with column:
                say(heading, "goal")
                say(words)
        st.space("xsmall")
        for column, (name, label) in zip(st.columns(3, gap="medium"), TOOLS.items()):
            column.page_link(script_of(name), label=label)


def _start_from_files(name: str, label: str) -> None:
    with st.container(key=f"new_{name}", width="content"):
        st.page_link(script_of(name), label=label, icon=":material/upload_file:", query_params={NEW: "1"})


show()
