"""The Workshop page: the leader's screen for the owner, and a participant's for anyone with a room's link."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from planning.cases import Case
from planning.dashboard.components.actions import action, show_outcome
from planning.dashboard.components.text import pass_focus_on, say
from planning.dashboard.frame import SCHEDULER, page, session_id
from planning.dashboard.workshop import handouts, leader, participant
from planning.loading import bundled_case
from planning.studies import NAMES, bundled_cases
from planning.studies.base.workshop import Workshop
from planning.text.words import listing
from planning.workspace import scenarios
from planning.workspace.packing import Unreadable
from planning.workspace.workshop import rooms
from planning.workspace.workshop.ready import case_of, ready_workshops

# Streamlit leaves a room's sidebar standing, empty. On a phone it holds the menu, and stays.
NO_SIDEBAR = "<style>@media (min-width: 769px) { .stSidebar { display: none } }</style>"


def show() -> None:
    with page("Workshop") as owner:
        joining, running = st.query_params.get("room"), st.query_params.get("run")
        code = (joining or running or "").strip().lower()
        try:
            room = rooms.load(code)
        except Unreadable as error:
            return _damaged(code, error, leading=owner and not joining)
        if room and joining:
            participant.show(room)
        elif room and owner:
            leader.show(room)
        else:
            say("Decide as a room", "title")
            if joining or (running and owner):
                say("There is no room with that code. Check the link: the room may have been deleted.", "error")
            if running and not owner:
                say("Only this server's owner can run a room.", "error")
            _lobby() if owner else _door()
            pass_focus_on()


def _damaged(code: str, error: Unreadable, leading: bool) -> None:
    say("Decide as a room", "title")
    if not leading:
        return say("This room cannot be opened. Tell its leader.", "error")
    say(str(error), "error")
    leader.offer_deletion(code, "The damaged room is deleted.")
    _lobby()


def _door() -> None:
    say("Scan the code on the leader's screen, or type the room's code.")
    st.text_input(
        "Room code",
        key="code",
        on_change=lambda: st.query_params.from_dict({"room": st.session_state["code"].replace(" ", "")}),
    )


def _saved_case(entry: scenarios.Entry) -> Case:
    scenario = scenarios.load(entry)
    return scenario.result.case if scenario.result else scenario.case


def _ready(workshop: Workshop) -> None:
    code = rooms.new_code()

    def start() -> None:
        st.query_params.from_dict({"run": rooms.open_room(workshop.title, case_of(workshop), workshop, code)})

    say(f"A ready workshop. {workshop.title}", "heading")
    say(workshop.story)
    say(f"{workshop.minutes} minutes. Roles: {listing(role.name for role in workshop.roles)}.", "small")
    with st.container(horizontal=True):
        action("Open this workshop", start, "open_workshop", workshop.title, type="primary")
        handouts.offer(workshop)


def _lobby() -> None:
    say(
        "Everyone states their own goals, from a phone or on this screen. The group plan is the one that leaves the "
        "least satisfied person best off."
    )
    show_outcome()
    st.html(NO_SIDEBAR)
    SCHEDULER.release(session_id(), others=True)  # the search of a room just left
    states = [st.session_state[key] for name in NAMES if (key := f"state:{name}") in st.session_state]
    sources: dict[str, Callable[[], Case]] = {
        **{
            f"On your {state.study.title} page: {state.label if state.draft else state.case.title}": partial(
                getattr, state, "case"
            )
            for state in states
        },
        **{about["title"]: partial(bundled_case, name) for name, about in bundled_cases().items()},
        **{f"Scenario: {entry.name}": partial(_saved_case, entry) for entry in scenarios.entries()},
    }

    new_code = rooms.new_code()

    def open_room() -> None:
        case = sources[st.session_state["room_case"]]()
        title = st.session_state["room_title"] or case.title[:80] or "Workshop"
        st.query_params.from_dict({"run": rooms.open_room(title, case, code=new_code)})

    own, ready = st.columns(2)
    for workshop in ready_workshops():
        with ready.container(border=True):
            _ready(workshop)
    with own.form("open_room"):
        say("A room on any case", "heading")
        st.selectbox("Case", list(sources), key="room_case")
        st.text_input("Name of the room", key="room_title", max_chars=80, placeholder="The case's title")
        action("Open a room", open_room, "open_a_room", submits=True, type="primary")
    with own:
        _earlier_rooms()


def _earlier_rooms() -> None:
    if earlier := rooms.listed():
        say("Your rooms", "heading")
    for code, title, opened, closed in earlier:
        action(
            f"{title} ({opened[:10]}, closed)" if closed else f"{title} ({opened[:10]})",
            partial(st.query_params.from_dict, {"run": code}),
            "run_room",
            code,
            type="tertiary",
            icon=":material/meeting_room:",
        )
