"""A participant's page, made for a phone. It only ever looks plans up in the room's candidate plans."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import Case, CaseError
from planning.dashboard.components import live
from planning.dashboard.components.actions import action, show_outcome
from planning.dashboard.components.display import plot
from planning.dashboard.components.text import literal, pass_focus_on, say
from planning.dashboard.frame import guarded
from planning.dashboard.server import access
from planning.fuzzy.goals import Goal, satisfaction
from planning.live.sliders import GoalControl, controls_for
from planning.live.state import state_of
from planning.results import View, sentences
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.answers import appraise
from planning.text.notes import Severity, texts
from planning.text.words import amount, counted, listing, lower_first, unit_of_change
from planning.workspace.sliders import winner
from planning.workspace.workshop import group, rooms
from planning.workspace.workshop.candidates import Candidates
from planning.workspace.workshop.outcomes import Outcome, in_words, outcome
from planning.workspace.workshop.room_records import Preferences, Room

POLL = 2.0
STORE = "own"
NOBODY = 0  # in place of a person's number, before they join


def show(room: Room) -> None:
    cookie = f"gridplan_room_{room.code}"
    person = rooms.person_with(room.code, access.recall(cookie)) or NOBODY
    pulse = rooms.pulse(room.code, person)
    room = rooms.load(room.code) or room  # no older than the pulse
    if _stated_by(room, person):
        return _take_part(room.code, person)
    with _phone(room):
        if room.closed:
            say("This room is closed.", "note")
        elif any(stated.person == person for stated in room.waiting):
            say("The room has gone back to a locked round. Your goals are kept for the next open one.", "note")
        else:
            _join(room, cookie, removed=person != NOBODY)
    pass_focus_on()
    follow(room.code, person, pulse)


def round_in_words(room: Room) -> str:
    if room.closed:
        return f"round {room.now.number} · closed"
    return f"round {room.now.number} · locked" if room.now.locked else f"round {room.now.number}"


def caveats(case: Case) -> None:
    with st.container(gap="xsmall"):
        for text in texts(case.messages, Severity.WARNING):
            say(text, "warning")
        if assumed := texts(case.messages, Severity.ASSUMPTION):
            with st.expander("Some of this case is assumed"):
                for text in assumed:
                    say(text, "small")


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
        pulse = rooms.pulse(code, person)
        room = rooms.load(code)
        if room is None or (stated := _stated_by(room, person)) is None:
            st.rerun()
        with _phone(room):
            with st.container():  # always there, so that the sliders below keep their place
                if room.now.drivers and room.workshop and room.workshop.surprise:
                    say(room.workshop.surprise.story, "warning")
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
    return candidates.view(winner([point.loss for point in candidates.points], goals, {}) or 0, goals)


def _controls(room: Room, view: View) -> list[GoalControl]:
    # The roles' hopes give the sliders their reach before the search has found the front's ends.
    roles = room.workshop.roles if room.workshop else ()
    hopes = {spec.name: [role.goals[f"{spec.name}.aspiration"] for role in roles] for spec in room.case.goals_in_use}
    return controls_for(view, levers=False, reach=hopes)


def _told(room: Room, stated: Preferences, view: View, pictured: bool) -> live.State:
    """What the browser needs to choose this person's plan. With `pictured`, that plan's picture is on the page."""
    assert room.candidates and view.goals
    study = study_named(room.case.study)
    metrics, notes = appraise(study, view)
    metrics["satisfaction"] = satisfaction(view.goals, view.point.loss)
    result = Result(view.case, "feasible", None, 0.0, metrics, tuple(notes), None, study.report, view)
    state = state_of(view, _controls(room, view), result)
    state["answer"] |= {"sentence": sentences.compromise(study.report, view), "certainty": ""}
    state["words"] |= {"lead": "Your best plan: ", "ofAll": "", "ofSome": ""}
    main = study.report.main_chart(room.case)
    picture = live.Picture(main.name, main.drawing) if pictured else None
    state = live.with_plans(state, view, picture, judged=room.candidates.judged)
    return state | {"subject": f"{room.code} {stated.person} {room.now.number}"}


def sliders(room: Room, stated: Preferences, view: View, state: live.State | None = None) -> None:
    changed = partial(rooms.set_goals, room.code, stated.person)
    live.controls(STORE, state or _told(room, stated, view, pictured=False), _controls(room, view), changed)


def _join(room: Room, cookie: str, removed: bool) -> None:
    with st.container():
        if removed:
            say("The leader has removed you from this room.", "warning")
        if room.now.locked:
            say("This round is locked. You can join as soon as one is open.", "note")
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
        action(
            "Join",
            join,
            "join_room",
            room.code,
            submits=True,
            type="primary",
            width="stretch",
            disabled=room.now.locked,
        )


def _round(room: Room, candidates: Candidates, stated: Preferences) -> None:
    view = own_view(candidates, stated)
    now = room.now
    found = outcome(candidates, now) if now.revealed else None
    say(f"{stated.label} · {round_in_words(room)}", "small")
    with st.container(gap="xsmall"):
        if found:
            mine = found.stances[now.preferences.index(stated)]
            words = f"Your satisfaction with it is {mine.satisfaction:.2f}"
            alone = "and no plan here suits you better" if mine.content else f"against {mine.at_best:.2f} with your own"
            say(f"{in_words(found)} {words}, {alone}.", "good")
            if not candidates.complete:
                later = "" if now.locked else " It can change until the round is locked."
                say(group.extent(found) + later, "small")
            _plans(room, view, found)
        elif stated.role:
            say(f"{stated.role.brief} {stated.role.gives_way}", "note")
    state = _told(room, stated, view, pictured=True)
    live.answer(STORE, state)
    live.part(STORE, "figures")
    with st.container():
        if not (found or candidates.complete or now.locked):
            say(f"That is the best of the {counted(len(candidates.points), 'plan')} found so far.", "small")
    with st.container(gap="xsmall"):
        if room.closed:
            say("This room is closed. Thank you for taking part.", "note")
        elif now.locked:
            say("This round is locked. Your sliders return with the next one.", "note")
        else:
            sliders(room, stated, view, state)
            say(_receipt(stated, view), "note")
            say(
                "An aspiration is the level that you hope for. A tolerance is the miss that you could just live with.",
                "small",
            )
    live.part(STORE, "warnings")
    caveats(room.case)
    if not found:
        say("Your best plan", "heading")
        _plan(room, view)


def _receipt(stated: Preferences, view: View) -> str:
    """From what the store holds, and not from the sliders."""
    if not stated.moved:
        return "These goals count as yours until you move a slider. There is nothing to send."

    def stated_goal(goal: Goal) -> str:
        unit = view.case.unit(goal.spec.unit)
        tolerance = f"tolerance {amount(goal.tolerance or 0, unit_of_change(unit), 6)}"
        shape = tolerance if goal.weight is None else f"weight {goal.weight:.6g}"
        return f"{lower_first(goal.spec.label)} ({amount(goal.aspiration, unit, 6)}, {shape})"

    return f"The room has your goals: {listing(map(stated_goal, view.goals or ()))}."


def _plans(room: Room, own: View, found: Outcome) -> None:
    options = ("Group plan", "Your best plan", "Everyone")
    chosen = st.segmented_control(
        "Show", options, default=options[0], required=True, key="phone_chart", label_visibility="collapsed"
    )
    if chosen == "Everyone":
        plot(group.satisfaction_chart(found, 260), "everyone", "Each person's satisfaction with the group plan")
    else:
        _plan(room, found.view if chosen == "Group plan" else own, is_own=chosen != "Group plan")


def _plan(room: Room, view: View, is_own: bool = True) -> None:
    main = study_named(room.case.study).report.main_chart(room.case)
    key = "own_plan" if is_own else "group_plan"
    plot(main.drawing(view), key, main.title, store=STORE, follows="plan" if is_own else "")
    say(main.caption, "small")
