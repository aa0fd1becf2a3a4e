"""The home page: what the planner does, and a card for each study."""

import streamlit as st

from planning.dashboard.components.text import picture, say
from planning.dashboard.frame import page, script_of
from planning.dashboard.study.address import NEW
from planning.locations import PACKAGE
from planning.studies import NAMES, study_named


def show() -> None:
    with page("Home") as owner:
        st.title("Fuzzy Grid Planner", anchor=False)
        say(
            "State your goals as you would say them: “about 300 million, and at least 15 % margin if we can”.", "answer"
        )
        say("Move a slider, and see at once the plan that best satisfies them all, and why.", "answer")
        if owner:
            with st.container(key="new_system"):
                label = "**Bring my own power system**, once, for every study"
                st.page_link(script_of("system"), label=label, icon=":material/upload_file:", query_params={NEW: "1"})
        st.space("xsmall")
        with st.container(horizontal=True):
            for study in map(study_named, NAMES):
                with st.container(border=True, width=204, height="stretch", key=f"card_{study.name}"):
                    picture(
                        (PACKAGE / "studies" / study.name / "picture.svg").read_text("utf-8"),
                        f"A sketch of a {study.name} plan",
                    )
                    st.page_link(script_of(study.name), label=f"**{study.title}** →")
                    say(study.question)
                    if owner and study.system_view is None:
                        with st.container(height="stretch", vertical_alignment="bottom", key=f"new_{study.name}"):
                            st.page_link(
                                script_of(study.name),
                                label="New case from my files",
                                icon=":material/upload_file:",
                                query_params={NEW: "1"},
                            )
        say("How it works", "heading")
        steps = (
            (
                "1. Say what would satisfy you",
                "An aspiration is the level you hope for. A tolerance says how far short of it you could live with.",
            ),
            (
                "2. Every plan gets a score",
                "Each goal's curve, its membership function, scores a plan from 0 to 1. The lowest score counts.",
            ),
            (
                "3. The best compromise wins",
                "Of the efficient plans, the Pareto front, you get the one with the highest satisfaction, and are told "
                "which goal holds it back.",
            ),
        )
        for column, (heading, words) in zip(st.columns(3), steps):
            with column:
                say(heading, "goal")
                say(words)


show()
