"""The tabs of the leader's screen. Until Reveal, none of them tells the round's group plan, or who wants what."""

from dataclasses import replace
from functools import partial

import streamlit as st

from planning.cases.drivers import FUTURES
from planning.dashboard.components.actions import action, attempt, subject_box
from planning.dashboard.components.display import plot, table
from planning.dashboard.components.downloads import download
from planning.dashboard.components.text import say
from planning.dashboard.components.widgets import bound
from planning.dashboard.what_if import futures
from planning.studies import study_named
from planning.workspace import scenarios
from planning.workspace.reports import result_workbook
from planning.workspace.store import LONGEST_NAME, numbered
from planning.workspace.workshop import group, rooms
from planning.workspace.workshop.outcomes import Outcome, group_result
from planning.workspace.workshop.room_records import Room

HEIGHT = 440
HIDDEN = "The group plan is hidden until you press Reveal."


def show(room: Room, found: Outcome) -> None:
    bodies = {"Choices": _choices, "Group plan": _plan, "People": _people, "Rounds": _rounds, "Notes": _notes}
    for tab, body in zip(st.tabs(list(bodies), key="room_tab", on_change="rerun"), bodies.values()):
        if tab.open:
            with tab:
                body(room, found)


def _choices(room: Room, found: Outcome) -> None:
    left, right = st.columns(2)
    with left:
        chart = group.choices_chart(found, HEIGHT, room.now.revealed)
        plot(chart, "room_choices", "Everyone's own best plan, on the trade-off")
    with right:
        if room.now.revealed:
            chart = group.satisfaction_chart(found, HEIGHT)
            plot(chart, "room_satisfaction", "Each person's satisfaction with the group plan")
        else:
            table(group.own_plans_table(found))


def _plan(room: Room, found: Outcome) -> None:
    if not room.now.revealed:
        return say(HIDDEN, "note")
    number = room.now.number
    main = study_named(room.case.study).report.main_chart(room.case)
    usual = f"{room.title[: LONGEST_NAME - 20]}, round {number}"

    def save() -> None:
        name = st.session_state["room_scenario"] or numbered(usual, [entry.name for entry in scenarios.entries()])
        done = f"Saved as '{name}'. Compare it or reopen it on the Compare page."
        attempt(lambda: scenarios.save(name, group_result(room, number)), done=done)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.text_input(
            "Name of the scenario",
            key="room_scenario",
            max_chars=LONGEST_NAME,
            placeholder=usual,
            width=380,
            label_visibility="collapsed",
        )
        action(
            "Save as a scenario",
            save,
            "save_group_plan",
            (room.code, number, found.view.point.loss),
            icon=":material/save:",
        )
        download("Workbook", lambda: result_workbook(group_result(room, number)), "group-plan.xlsx")
    plot(main.drawing(found.view), "room_plan", main.title)
    say(main.caption, "small")
    if room.case.rows(FUTURES):
        with st.expander("The group plan in the case's futures", key="room_futures", on_change="rerun") as folded:
            if folded.open:
                futures.show_for(None, group_result(room, number))


def _people(room: Room, found: Outcome) -> None:
    table(group.people_table(found) if room.now.revealed else group.attendance_table(found))
    if not room.now.revealed:
        say("Each person's goals appear here when you press Reveal.", "small")
    if room.closed:
        return

    def remove() -> None:
        if person := in_box():
            rooms.remove(room.code, person)

    names = {stated.person: stated.label for stated in room.now.preferences}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        in_box = subject_box("Remove someone", "room_remove", names, width=260)
        action("Remove", remove, "remove_person", (room.code, in_box()), disabled=in_box() is None)


def _rounds(room: Room, found: Outcome) -> None:
    # Goals carry over, so a round that was left unrevealed would give away the next one's plan.
    last_revealed = max((each.number for each in room.rounds if each.revealed), default=0)
    shown = replace(room, rounds=room.rounds[:last_revealed])
    if any(each.preferences for each in shown.rounds):
        table(group.rounds_table(shown))
        plot(group.rounds_chart(shown), "room_rounds", "Each person's satisfaction, round by round")
    if not room.now.revealed:
        say(f"Round {room.now.number} joins the comparison when you press Reveal.", "note")


def _notes(room: Room, found: Outcome) -> None:
    say("What was argued and agreed. Notes are saved when you leave the box, and go into the minutes.", "small")
    for each in reversed(room.rounds):
        kept = bound(
            f"notes_{room.code}_{each.number}", each.notes, partial(attempt, rooms.set_notes, room.code, each.number)
        )
        st.text_area(f"Notes on round {each.number}", each.notes, **kept)
