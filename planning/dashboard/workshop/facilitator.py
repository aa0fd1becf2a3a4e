"""The facilitator's screen, made for a projector. It redraws itself as people move their sliders."""

from typing import Any

import segno
import streamlit as st

from planning.dashboard.components.actions import attempt, show_outcome
from planning.dashboard.components.display import is_poll
from planning.dashboard.components.downloads import download
from planning.dashboard.components.text import picture, say
from planning.dashboard.server import access
from planning.dashboard.workshop import handouts, participant, tabs
from planning.dashboard.workshop.search import Search
from planning.text.words import counted
from planning.workspace.documents import as_html
from planning.workspace.workshop import group, rooms
from planning.workspace.workshop.outcomes import Outcome
from planning.workspace.workshop.room_records import Room

POLL = 1.0


def show(room: Room) -> None:
    if room.candidates is None:
        Search.of(room).keep_up(wait=True)
    pulse, room = rooms.pulse(room.code), rooms.load(room.code) or room
    now, found = room.now, group.outcome(room.candidates, room.now) if room.candidates else None
    search = Search.of(room, found)
    busy = search.busy
    _sidebar(room)
    with st.container(horizontal=True, vertical_alignment="center"):
        state = " · closed" if room.closed else " · locked" * now.locked
        say(f"{room.title} · round {now.number}{state}", "title")
        _controls(room, search)
    with st.container():
        show_outcome()
        if found and now.revealed:
            say(group.in_words(found), "answer")
        elif found:
            moved = sum(stance.moved for stance in found.stances)
            active = f"{moved or 'none'} {'have' if moved > 1 else 'has'} moved a slider"
            say(f"{len(found.stances)} in this round, of whom {active}. {tabs.HIDDEN}", "answer")
        elif room.closed:
            say("This room was closed with no group plan in its last round.", "note")
        elif room.candidates is None and not busy and not search.mapping.front.archive.points:
            say(f"This case has no plan to choose. {search.mapping.result().reason}", "error")
        elif now.preferences:
            say(f"{len(now.preferences)} here. Their sliders appear with the first plan.", "note")
        else:
            say("Nobody is here yet. In the sidebar, invite people or enter stakeholders yourself.", "note")
    with st.container():
        _follow(search, found, pulse, busy)
    if found:
        tabs.show(room, found)


def _controls(room: Room, search: Search) -> None:
    code, now = room.code, room.now

    def lock() -> None:
        search.hand_over()
        rooms.set_round(code, locked=not now.locked)

    def delete() -> None:
        rooms.delete(code)
        st.query_params.clear()

    if room.closed:
        st.button("Reopen", on_click=attempt, args=(rooms.reopen, code))
    else:
        st.button(
            "Unlock" if now.locked else "Lock",
            on_click=attempt,
            args=(lock,),
            help="A locked round takes no more changes.",
        )
        st.button(
            "Hide" if now.revealed else "Reveal",
            on_click=attempt,
            args=(rooms.set_round, code),
            kwargs={"revealed": not now.revealed},
            type="secondary" if now.revealed else "primary",
            help="Shows or hides the group plan, here and on every phone.",
        )
        st.button(
            "Next round",
            on_click=attempt,
            args=(rooms.next_round, code),
            help="Keeps this round for comparing. Goals carry over.",
        )
    download(
        "Minutes", lambda: as_html(f"Minutes: {room.title}", group.minutes(rooms.load(code) or room)), "minutes.html"
    )
    # A new key closes it, so that a second click cannot take back a second round.
    with st.popover("More", key=f"more_{now.number}_{bool(room.closed)}"), st.container(width=330, gap="xsmall"):
        if room.workshop:
            with st.container(horizontal=True):
                handouts.offer(room.workshop)
        if now.number > 1 and not room.closed:
            st.button(f"Take back round {now.number}", on_click=attempt, args=(rooms.take_back, code, now.number))
            say(f"Returns to round {now.number - 1} as it ended. Goals moved since then are lost.", "small")
        if not room.closed:
            st.button("Close the room", on_click=attempt, args=(rooms.close, code))
            say("Shows everyone the group plan, and takes no more changes. You can reopen it.", "small")
        sure = st.checkbox("I no longer need its names, goals and notes", key=f"sure_{code}")
        st.button(
            "Delete the room",
            on_click=attempt,
            args=(delete,),
            kwargs={"done": f"The room '{room.title}' is deleted."},
            disabled=not sure,
        )


@st.fragment(run_every=POLL)
def _follow(search: Search, found: Outcome | None, drawn: tuple[Any, ...], was_busy: bool) -> None:
    room, busy = search.room, search.busy
    search.keep_up()
    if busy and room.candidates is None:
        say("Looking for a first plan.", "small")
    elif busy and room.candidates and not room.now.locked:
        so_far = counted(len(room.candidates.points), "plan")
        say(f"Still improving: {so_far} so far. The group plan may change until this line goes, or you lock.", "small")
    elif found and not found.candidates.complete:
        later = " Any found after the lock count from the next round." * (busy or room.now.plans is not None)
        among = f"This round chooses among the {counted(len(found.candidates.points), 'plan')} found."
        say(f"{group.extent(found) if room.now.revealed else among}{later}", "small")
    if is_poll("room", search) and (rooms.pulse(room.code) != drawn or (was_busy and not busy)):
        st.rerun()


def _sidebar(room: Room) -> None:
    with st.sidebar:
        st.button("All rooms", on_click=st.query_params.clear, type="tertiary", icon=":material/arrow_back:")
        if room.closed:
            return say("This room is closed. You can still write notes, save its plan and download minutes.", "note")
        _invitation(room)
        if room.now.locked:
            return say("This round is locked. Sliders return when you unlock it, or with the next round.", "note")
        entered = {stated.person: stated for stated in room.now.preferences if stated.entered}
        with (
            st.form("enter", clear_on_submit=True, border=False),
            st.container(horizontal=True, vertical_alignment="bottom", wrap=False),
        ):
            st.text_input(
                "Enter a stakeholder here", key="stakeholder", max_chars=rooms.LONGEST_NAME, placeholder="Name"
            )
            st.form_submit_button(
                "Add", on_click=attempt, args=(lambda: rooms.enter(room.code, st.session_state["stakeholder"]),)
            )
        if entered and room.candidates:
            newest = 0 if entered[max(entered)].role else len(entered) - 1
            stated = entered[st.selectbox("Goals of", list(entered), newest, lambda person: entered[person].name)]
            if stated.role:
                say(stated.role.brief, "small")
            participant.sliders(room, stated, participant.own_view(room.candidates, stated))


def _invitation(room: Room) -> None:
    link = f"{access.public_address()}/Workshop?room={room.code}"
    with st.expander("Invite people", expanded=access.is_shared()):
        if not access.is_shared():
            say(
                "Phones cannot reach this server. Start it with python run.py --share (or gridplan --share); the room "
                "will still be here.",
                "warning",
            )
        picture(
            segno.make(link)
            .svg_inline(omitsize=True, light="white", border=3)
            .replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"', 1),
            "The room's link as a QR code",
        )
        say(link, "link")
