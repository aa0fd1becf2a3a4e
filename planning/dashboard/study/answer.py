"""The answer in a sentence, and its few figures."""

from functools import partial

import streamlit as st

from planning.cases import Case
from planning.dashboard.components import live
from planning.dashboard.components.actions import action, attempt
from planning.dashboard.components.text import say
from planning.dashboard.study import default_goals
from planning.dashboard.study.demo_leftovers import lent
from planning.dashboard.study.goals import Told
from planning.dashboard.study.reopened import figures_in_words
from planning.dashboard.study.state import PageState
from planning.results import sentences
from planning.results.labels import with_labels
from planning.results.result import Result
from planning.text.notes import Note
from planning.workspace import scenarios

MOST_WARNINGS = 3
# The box comes a moment after this script does. When it goes, the focus returns to Save.
FOCUS_NAME = """<script>(function focus(tries) {
  const box = document.querySelector(".st-key-scenario_name input");
  if (!box) return tries && setTimeout(focus, 50, tries - 1);
  box.focus();
  const watch = setInterval(() => {
    if (box.isConnected) return;
    clearInterval(watch);
    if (document.activeElement === document.body) document.querySelector(".st-key-save_plan button")?.focus();
  }, 100);
})(100)</script>"""


def show_answer(state: PageState, result: Result, told: Told | None, busy: bool) -> None:
    labelled = partial(with_labels, schema=result.case.schema)
    if result.status == "infeasible" and result.view is None:
        say(labelled(f"No plan is possible. {result.reason}"), "error")
    elif result.reason and result.view is None:
        if not busy and state.stopped_on != state.case.key:
            say(labelled(result.reason), "warning")
    elif told:
        live.answer(state.study.name, told.state)
        with st.container(horizontal=True, vertical_alignment="bottom", gap="small", key="figures"):
            live.part(state.study.name, "figures")
            _actions(state, result)
        live.part(state.study.name, "warnings")
    # Those about a plan go with that plan, which may change while a slider is held.
    fixed = [note for note in result.messages if result.view is None or note in result.case.messages]
    _warn([note for note in sentences.warnings(result) if note in fixed], result.case)
    for note in sentences.caveats(result):
        if note in fixed:
            say(labelled(note.text), "small")
    if borrowed := lent(result.case):
        say(borrowed, "note")
    default_goals.say_if_moved(state, result)


def _warn(warnings: list[Note], case: Case) -> None:
    """A long list about the data is folded, or it would push the plan off the screen."""
    of_files = [note for note in warnings if note in case.messages]
    folded = of_files if len(of_files) > MOST_WARNINGS else []
    if shown := [note for note in warnings if note not in folded]:
        say(_lines(shown, case), "warning")
    if folded:
        with st.expander(f"{len(folded)} warnings about your data", icon=":material/warning:", key="folded_warnings"):
            say(_lines(folded, case), "warning")


def _lines(notes: list[Note], case: Case) -> str:
    return "\n".join(with_labels(note.text, case.schema) for note in notes)


def _actions(state: PageState, result: Result) -> None:
    """Each holds the result that was drawn. By the next run, a search may have another."""
    with st.container(horizontal=True, wrap=False, width="content"):
        if not state.guest:
            action(
                "Save",
                partial(setattr, state, "saving", result),
                "save_plan",
                meaning="Keep this plan as a scenario. Later plans are then compared with it.",
                type="tertiary",
                icon=":material/save:",
            )
        if state.answers.saved and state.answers.saved.case != result.case:
            action(
                "Stop comparing",
                partial(setattr, state.answers, "saved", None),
                "stop_comparing",
                meaning="Changes are shown against the plan that you saved. Show them against the last one instead.",
                type="tertiary",
            )


def save_form(state: PageState, busy: bool) -> None:
    """It saves the plan that was on screen when Save was pressed, whatever the search has found since."""

    def keep(name: str) -> None:
        if state.saving:
            scenarios.save(name, state.saving)
            state.answers.saved = state.saving
            if busy or (state.answers.last and state.saving.metrics != state.answers.last.metrics):
                state.notice = (
                    f"'{name}' holds the plan that was on screen when you pressed Save: "
                    f"{figures_in_words(state.saving)}. This page follows the search."
                )
            state.saving = None

    def save(usual: str) -> None:
        name = st.session_state["scenario_name"].strip() or usual
        attempt(keep, name, done=f"Saved as '{name}'. It is on the Compare page.")

    if state.saving and state.saving.case == state.case:
        usual = f"{state.study.title} {len(scenarios.entries()) + 1}"
        with st.form("save", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input("Name of the scenario", placeholder=usual, key="scenario_name", max_chars=80, width=360)
            action("Save scenario", partial(save, usual), "save_scenario", submits=True, type="primary")
            action("Cancel", partial(setattr, state, "saving", None), "cancel_saving", submits=True)
        with st.container(key="unseen_focus"):
            st.html(FOCUS_NAME, unsafe_allow_javascript=True)
