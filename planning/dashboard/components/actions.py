"""Buttons that act on what was on the screen, and do so once.

Streamlit draws the page again on a click, and by then the list, the round or the plan may be another. So a button is
given its subject when it is drawn. `page.js` drops the second half of a double click, which would land on whatever
has taken the button's place.
"""

import hashlib
from collections.abc import Callable
from typing import Any

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.text import literal, say


def action(
    label: str,
    act: Callable[[], object],
    key: str,
    about: object = None,
    done: str = "",
    meaning: str = "",
    **look: Any,
) -> None:
    """`act` holds what the user sees, and reads any box beside the button from the session when it is called.

    `about` names the subject, such as a scenario's number. A late click on the button of another subject does nothing.
    With a key that starts with `repeat_`, as Undo has, each half of a double click counts.
    """
    pressed = False

    def once() -> None:
        nonlocal pressed
        if not pressed:
            pressed = True
            attempt(act, done=done)

    if about is not None:
        key += "--" + hashlib.sha256(repr(about).encode()).hexdigest()[:12]
    st.button(literal(label), key, literal(meaning) or None, on_click=once, **look)


def attempt(act: Callable[..., object], *arguments: Any, done: str = "") -> None:
    """For a callback, which cannot draw: `show_outcome` says how it went."""
    try:
        act(*arguments)
    except CaseError as error:
        st.session_state["outcome"] = (str(error), "error")
    else:
        if done:
            st.session_state["outcome"] = (done, "good")


def show_outcome() -> None:
    words, style = st.session_state.pop("outcome", ("", ""))
    if words:
        say(words, style)
