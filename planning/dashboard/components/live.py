"""The parts of a page that follow a slider in the browser: the goals' controls, the answer and its figures.

Parts with the same `store` share their goals there. planning/live makes what they are sent, and has their scripts.
"""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from planning.dashboard.components import known_plans
from planning.dashboard.components.actions import attempt
from planning.dashboard.components.chart import stub
from planning.live.bundle import Draw, bundle, identity
from planning.live.sliders import GoalControl, changes_from
from planning.pareto.archive import Point
from planning.results import View

SECONDS = 3.0  # for drawing the known plans
SECONDS_IN_A_SEARCH = 0.25  # more are coming, and the page's own redraws must not wait

State = dict[str, Any]
Changed = Callable[[Mapping[str, Any]], None]


@dataclass(frozen=True)
class Picture:
    """The main picture as it is on the page, for any plan. `name` tells it from the same chart of another year."""

    name: str
    draw: Draw


def with_plans(
    state: State,
    view: View,
    picture: Picture | None,
    searching: bool = False,
    curve: bool = False,
    judged: Callable[[Point], Point] | None = None,
) -> State:
    """The state, with the address of the known plans. `judged` is for a workshop, whose phones all share one bundle.

    On a `curve` each move finds a new plan, but the plans solved between its corners already stand for that.
    """
    archive = view.archive
    name = picture.name if picture else ""
    losses = archive.payoff_table if curve and not searching else archive.losses
    key = (state["subject"], name, searching, hashlib.sha256(repr(losses).encode()).digest(), judged is None)
    seconds = SECONDS_IN_A_SEARCH if searching else SECONDS
    make = partial(bundle, view, picture.draw if picture else None, seconds, along_curve=curve and not searching)
    if judged:
        make = partial(make, judged=judged)
    recentres = not (curve or judged or searching) and view.point in archive.points
    address = known_plans.address(key, make, identity(view.point) if recentres else None)
    return state | {"bundle": address, "picture": name}


def answer(store: str, state: State) -> None:
    _mount(store, "answer", state)


def part(store: str, name: str) -> None:
    """The answer's `figures` or `warnings`, or its `echo` in a phone's sidebar."""
    _mount(store, name)


def controls(store: str, state: State, goals: Sequence[GoalControl] = (), changed: Changed | None = None) -> None:
    """`changed` gets the changes to the case when a slider is let go. Without it, the server is told nothing."""

    def moved() -> None:
        # A move can arrive after its sliders have left the page, as when a round has just been locked.
        message = st.session_state.get(f"{store}_controls", {}).get("move")
        if changed and message and message["number"] != st.session_state.get(f"heard:{store}"):
            st.session_state[f"heard:{store}"] = message["number"]
            if message["subject"] == state["subject"]:
                attempt(lambda: _change(goals, message["moved"], changed))

    _mount(store, "controls", state, moved if changed else None)


def _change(goals: Sequence[GoalControl], moved: Mapping[str, Any], changed: Changed) -> None:
    if changes := changes_from(goals, moved):
        changed(changes)


def _mount(store: str, name: str, state: State | None = None, moved: Callable[[], None] | None = None) -> None:
    sent = state and state | {"heard": st.session_state.get(f"heard:{store}", 0)}
    data = {"store": store, "part": name, "state": sent, "tells": moved is not None}
    # Declared here, since this file is imported before there is a server to declare it to.
    mount = st.components.v2.component("live", js=stub("part"), isolate_styles=False)
    mount(key=f"{store}_{name}", data=data, on_move_change=moved)
