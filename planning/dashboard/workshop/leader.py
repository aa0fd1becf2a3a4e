"""The leader's screen, made for a projector. It redraws itself as people move their sliders."""

from functools import partial
from typing import Any

import segno
import streamlit as st

from planning.dashboard.components.actions import action, show_outcome, subject_box
from planning.dashboard.components.display import is_poll
from planning.dashboard.components.downloads import download
from planning.dashboard.components.text import literal, picture, say
from planning.dashboard.server import access
from planning.dashboard.workshop import handouts, participant, tabs
from planning.dashboard.workshop.search import Search
from planning.text.words import counted, listing
from planning.workspace.documents import as_html
from planning.workspace.workshop import group, rooms
from planning.workspace.workshop.outcomes import Outcome, in_words, kept_in_words, outcome
from planning.workspace.workshop.room_records import Room

POLL = 1.0


def show(room: Room) -> None:
    if room.candidates is None:
        Search.of(room).keep_up(wait=True)
    pulse = rooms.pulse(room.code)
    room = rooms.load(room.code) or room  # no older than the pulse
    now = room.now
    found = outcome(room.candidates, now) if room.candidates else None
    search = Search.of(room, found)
    busy = search.busy
    _sidebar(room)
    with st.container(horizontal=True, vertical_alignment="center"):
        say(f"{room.title} · {participant.round_in_words(room)}", "title")
        _controls(room, search)
    with st.container():
        show_outcome()
        if now.drivers and room.workshop and room.workshop.surprise:
            say(f"{room.workshop.surprise.story} {kept_in_words(room)}".strip(), "warning")
        if found and now.revealed:
            say(in_words(found), "answer")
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
    participant.caveats(room.case)
    if found:
        tabs.show(room, found)


def _controls(room: Room, search: Search) -> None:
    code, now = room.code, room.now
    this_round = (code, now.number)

    def lock() -> None:
        search.hand_over()
        rooms.set_round(*this_round, locked=not now.locked)

    if room.closed:
        action("Reopen", partial(rooms.reopen, code), "reopen_room", code)
    else:
        action(
            "Unlock" if now.locked else "Lock",
            lock,
            "lock",
            (this_round, now.locked),
            meaning="A locked round takes no more changes.",
        )
        action(
            "Hide" if now.revealed else "Reveal",
            partial(rooms.set_round, *this_round, revealed=not now.revealed),
            "reveal",
            (this_round, now.revealed),
            meaning="Shows or hides the group plan and who wants what, here and on every phone.",
            type="secondary" if now.revealed else "primary",
        )
        action(
            "Next round",
            partial(rooms.next_round, *this_round),
            "next_round",
            this_round,
            meaning="Keeps this round for comparing. Goals carry over.",
        )
        surprise = room.workshop and room.workshop.surprise
        if surprise and now.revealed and not any(each.drivers for each in room.rounds):
            action(
                "Spring the surprise",
                partial(rooms.next_round, *this_round, surprise.drivers),
                "surprise",
                this_round,
                meaning="Begins the next round with news that changes the case. Your guide says what it is.",
            )
    download(
        "Minutes", lambda: as_html(f"Minutes: {room.title}", group.minutes(rooms.load(code) or room)), "minutes.html"
    )
    # A new key closes it, once what was chosen in it is done.
    with st.popover("More", key=f"more_{now.number}_{bool(room.closed)}"), st.container(width=330, gap="xsmall"):
        if room.workshop:
            with st.container(horizontal=True):
                handouts.offer(room.workshop)
        if now.number > 1 and not room.closed:
            _take_back(room)
        if not room.closed:
            action("Close the room", partial(rooms.close, *this_round), "close_room", this_round)
            say("Shows everyone the group plan, and takes no more changes. You can reopen it.", "small")
        offer_deletion(code, f"The room '{room.title}' is deleted.")


def _take_back(room: Room) -> None:
    number = room.now.number
    losing = room.moved_this_round
    agreed = not losing or st.checkbox(
        literal(f"Discard the goals moved in round {number} by {listing(losing.values(), 4)}"),
        key=f"discard_{room.code}_{number}_{sorted(losing)}",
    )
    take_back = partial(rooms.take_back, room.code, number, losing)
    action(f"Take back round {number}", take_back, "take_back", (room.code, number), disabled=not agreed)
    say(f"Returns to round {number - 1} as you left it. Notes are kept, and so are those who joined since.", "small")


def offer_deletion(code: str, done: str) -> None:
    def delete() -> None:
        rooms.delete(code)
        st.query_params.clear()

    sure = st.checkbox("I no longer need its names, goals and notes", key=f"sure_{code}")
    action("Delete the room", delete, "delete_room", code, done, disabled=not sure)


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
        later = " Any found after the lock count from the next round." if busy or room.now.plans is not None else ""
        among = f"This round chooses among the {counted(len(found.candidates.points), 'plan')} found."
        say(f"{group.extent(found) if room.now.revealed else among}{later}", "small")
    if is_poll("room", search) and (rooms.pulse(room.code) != drawn or (was_busy and not busy)):
        st.rerun()


def _sidebar(room: Room) -> None:
    with st.sidebar:
        action("All rooms", st.query_params.clear, "all_rooms", type="tertiary", icon=":material/arrow_back:")
        if room.closed:
            return say("This room is closed. You can still write notes, save its plan and download minutes.", "note")
        _invitation(room)
        if room.waiting:
            say(f"Waiting for an open round: {listing((stated.label for stated in room.waiting), 4)}.", "note")
        if room.now.locked:
            return say("This round is locked. Sliders return when you unlock it, or with the next round.", "note")
        _stakeholders(room)


def _stakeholders(room: Room) -> None:
    entered = {stated.person: stated for stated in room.now.preferences if stated.entered}
    chosen = f"goals_of_{room.code}"

    def add() -> None:
        st.session_state[chosen] = rooms.enter(room.code, st.session_state["stakeholder"])

    with (
        st.form("enter", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom", wrap=False),
    ):
        st.text_input("Enter a stakeholder here", key="stakeholder", max_chars=rooms.LONGEST_NAME, placeholder="Name")
        action("Add", add, "add_stakeholder", room.code, submits=True)
    if not entered or room.candidates is None:
        return
    person = st.session_state.setdefault(chosen, min(entered))
    subject_box("Goals of", chosen, {number: each.name for number, each in entered.items()})
    if stated := entered.get(person):
        if stated.role:
            say(stated.role.brief, "small")
        participant.sliders(room, stated, participant.own_view(room.candidates, stated))
    elif person is not None:
        say("That stakeholder is now on a phone, or was removed. Choose another.", "small")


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
