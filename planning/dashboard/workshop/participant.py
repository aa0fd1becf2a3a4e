"""A participant's page, made for a phone. It only ever looks plans up in the room's candidate plans."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.actions import attempt, show_outcome
from planning.dashboard.components.display import plot
from planning.dashboard.components.goal_controls import goal_controls
from planning.dashboard.components.slider_ranges import attainable_in
from planning.dashboard.components.text import literal, pass_focus_on, say
from planning.dashboard.frame import guarded
from planning.dashboard.server import access
from planning.results import View, sentences
from planning.studies import study_named
from planning.text.words import counted
from planning.workspace import sweeps
from planning.workspace.workshop import group, rooms
from planning.workspace.workshop.candidates import Candidates
from planning.workspace.workshop.outcomes import Outcome
from planning.workspace.workshop.room_records import Preferences, Room

POLL = 2.0


def show(room: Room) -> None:
    cookie = f"gridplan_room_{room.code}"
    person = rooms.person_with(room.code, access.recall(cookie))
    if person is not None and _stated_by(room, person):
        _take_part(room.code, person)
    else:
        with _phone(room):
            _join(room, cookie, removed=person is not None)
        pass_focus_on()


def _stated_by(room: Room, person: int) -> Preferences | None:
    return next((stated for stated in room.now.preferences if stated.person == person), None)


@contextmanager
def _phone(room: Room) -> Iterator[None]:
    with st.container(width=560, gap="xsmall", key="phone"):
        say(room.title, "title")
        with st.container():
            show_outcome()
        yield


@st.fragment
def _take_part(code: str, person: int) -> None:
    """A move redraws this alone."""
    with guarded("Workshop"):
        pulse, room = rooms.pulse(code, person), rooms.load(code)
        if room is None or (stated := _stated_by(room, person)) is None:
            st.rerun()
        with _phone(room):
            if room.candidates is None:
                say(
                    "This room is closed." if room.closed else f"Welcome, {stated.name}. The plans are on their way.",
                    "note",
                )
            else:
                _round(room, room.candidates, stated)
        follow(code, person, pulse)


@st.fragment(run_every=POLL)
def follow(code: str, person: int, drawn: tuple[Any, ...]) -> None:
    if rooms.pulse(code, person) != drawn:
        st.rerun()


def own_view(candidates: Candidates, stated: Preferences) -> View:
    goals = candidates.goals_with(stated.goals)
    return candidates.view(sweeps.winner([point.loss for point in candidates.points], goals, {}) or 0, goals)


def sliders(room: Room, stated: Preferences, view: View) -> None:
    def changed(changes: Mapping[str, Any]) -> None:
        attempt(rooms.set_goals, room.code, stated.person, changes)

    for goal in view.goals or ():
        # The roles' hopes give the sliders their reach before the search has found the front's ends.
        hopes = [role.goals[f"{goal.spec.name}.aspiration"] for role in (room.workshop.roles if room.workshop else ())]
        attainable = [*attainable_in(view, goal.spec), *hopes]
        unit, present = room.case.unit(goal.spec.unit), view.point.metrics[goal.spec.metric]
        goal_controls(
            goal, unit, attainable, present, f"own_{goal.spec.name}", changed, compact=len(view.goals or ()) > 2
        )


def _join(room: Room, cookie: str, removed: bool) -> None:
    if room.closed:
        return say("This room is closed.", "note")
    if removed:
        say("The facilitator has removed you from this room.", "warning")
    question = room.workshop.story if room.workshop else study_named(room.case.study).question
    say(f"{question} Say what you hope for, and see the plan that suits you best.")

    def join() -> None:
        role = st.session_state.get("role")
        if room.workshop and role is None:
            raise CaseError("Choose a role, or choose to speak for yourself.")
        access.keep(cookie, rooms.join(room.code, st.session_state["name"], role or None))

    with st.form("join", border=False):
        st.text_input("Your name", key="name", max_chars=rooms.LONGEST_NAME)
        if room.workshop:
            roles = [role.name for role in room.workshop.roles]
            st.radio("Your role", [*roles, ""], None, lambda role: literal(role or "None: I speak for myself"), "role")
        st.form_submit_button("Join", type="primary", on_click=attempt, args=(join,), width="stretch")


def _round(room: Room, candidates: Candidates, stated: Preferences) -> None:
    view, now = own_view(candidates, stated), room.now
    found = group.outcome(candidates, now) if now.revealed else None
    say(f"{stated.label} · round {now.number}" + (" · closed" if room.closed else " · locked" * now.locked), "small")
    with st.container(gap="xsmall"):
        if found:
            mine = found.stances[now.preferences.index(stated)]
            words = f"Your satisfaction with it is {mine.satisfaction:.2f}"
            alone = "and no plan here suits you better" if mine.content else f"against {mine.at_best:.2f} with your own"
            say(f"{group.in_words(found)} {words}, {alone}.", "good")
            if not candidates.complete:
                say(group.extent(found) + " It can change until the round is locked." * (not now.locked), "small")
            _plans(room, view, found)
        elif stated.role:
            say(f"{stated.role.brief} {stated.role.gives_way}", "note")
    say(f"Your best plan: {sentences.compromise(view)}", "answer")
    with st.container():
        if not (found or candidates.complete or now.locked):
            say(f"That is the best of the {counted(len(candidates.points), 'plan')} found so far.", "small")
    with st.container(gap="xsmall"):
        if room.closed:
            say("This room is closed. Thank you for taking part.", "note")
        elif now.locked:
            say("This round is locked. Your sliders return with the next one.", "note")
        else:
            sliders(room, stated, view)
            say(
                "An aspiration is the level that would satisfy you fully. A tolerance is how far past it your "
                "satisfaction reaches 0.",
                "small",
            )
    if not found:
        say("Your best plan", "heading")
        _plan(room, view)


def _plans(room: Room, own: View, found: Outcome) -> None:
    options = ("Group plan", "Your best plan", "Everyone")
    chosen = st.segmented_control(
        "Show", options, default=options[0], required=True, key="phone_chart", label_visibility="collapsed"
    )
    if chosen == "Everyone":
        plot(group.satisfaction_chart(found, 260), "everyone", "Each person's satisfaction with the group plan")
    else:
        _plan(room, found.view if chosen == "Group plan" else own)


def _plan(room: Room, view: View) -> None:
    main = study_named(room.case.study).report.main_chart(room.case)
    plot(main.drawing(view), "own_plan", main.title)
    say(main.caption, "small")
