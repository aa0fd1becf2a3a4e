"""Buttons that act on what was on the screen, and do so once.

Streamlit draws the page again on a click, and by then the list, the round or the plan may be another. So a button is
given its subject when it is drawn. `page.js` drops the second half of a double click, which would land on whatever
has taken the button's place.
"""

import hashlib
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import CaseError, Schema
from planning.dashboard.components.text import literal, say
from planning.dashboard.components.widgets import bound
from planning.results.labels import with_labels


def action(
    label: str,
    act: Callable[[], object],
    key: str,
    about: object = None,
    done: str = "",
    meaning: str = "",
    submits: bool = False,
    **look: Any,
) -> None:
    """`act` holds what the user sees, and reads any box beside the button from the session when it is called.

    `about` names the subject, such as a scenario's number. A late click on the button of another subject does nothing.
    With a key that starts with `repeat_`, as Undo has, each half of a double click counts.
    One that `submits` is the button of the form that it is in.
    """
    pressed = False

    def once() -> None:
        nonlocal pressed
        if not pressed:
            pressed = True
            attempt(act, done=done)

    if about is not None:
        key += "--" + hashlib.sha256(repr(about).encode()).hexdigest()[:12]
    button = st.form_submit_button if submits else st.button
    button(literal(label), key=key, help=literal(meaning) or None, on_click=once, **look)


def subject_box(label: str, key: str, names: Mapping[int, str], **look: Any) -> Callable[[], int | None]:
    """A box that stays on one subject, whose number the session holds under `key`, however the list changes.

    It empties when that subject goes. Returns a function that reads the box, for an action to call.
    """
    held: Any = st.session_state.get(key)
    subject = held if held in names else None
    kept = bound(key, subject, partial(st.session_state.__setitem__, key), names.get(held))
    index = None if subject is None else list(names).index(subject)
    st.selectbox(label, list(names), index, names.__getitem__, **kept, **look)
    return lambda: st.session_state.get(kept["key"])


def attempt(act: Callable[..., object], *arguments: Any, done: str = "") -> None:
    """For a callback, which cannot draw: `show_outcome` says how it went."""
    try:
        act(*arguments)
    except CaseError as error:
        st.session_state["outcome"] = (str(error), "error")
    else:
        if done:
            st.session_state["outcome"] = (done, "good")


def show_outcome(schema: Schema | None = None) -> None:
    """With a schema, settings are named by their labels."""
    words, style = st.session_state.pop("outcome", ("", ""))
    if words:
        say(with_labels(words, schema) if schema else words, style)
