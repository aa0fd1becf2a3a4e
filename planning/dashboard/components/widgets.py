"""Controls that show a value held elsewhere, and report a change to it."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from planning.cases import Case, Field
from planning.cases.cells import as_text
from planning.dashboard.components.text import literal
from planning.live.scales import Scale
from planning.text.words import titled

Changed = Callable[[Any], None]


def bound(key: str, value: Any, changed: Changed, looks: object = None) -> dict[str, Any]:
    """Arguments that keep a widget at `value`, which must be its default too, and call `changed` with a new one.

    `looks` is whatever else makes the widget what it is, such as its range.
    """
    # A value set from here makes a new widget. Were it pushed into the old one, a rerun already on its way from the
    # browser would bring the old value back, and that would be taken for a move by the user.
    shown = st.session_state.setdefault("widgets", {})
    edition, *before = shown.get(key, (0,))
    edition += before != [value, looks]
    shown[key] = (edition, value, looks)
    name = f"{key}--{edition}"

    def moved() -> None:
        new = st.session_state[name]
        if shown[key][0] == edition:
            if shown[key][1] == new:
                return
            shown[key] = (edition, new, looks)
        elif new == value:
            return
        changed(new)

    return {"key": name, "on_change": moved}


def slider_with_box(label: str, key: str, value: float, scale: Scale, changed: Changed, meaning: str) -> None:
    """A slider, and a box beside it where any number can be typed."""
    scale = _steady(key, scale, value)
    decimals = max(0, -math.floor(math.log10(scale.step)))
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, key=f"boxed_{key}"):
        st.slider(
            literal(label),
            float(scale.low),
            float(scale.high),
            float(value),
            float(scale.step),
            format=f"%.{decimals}f",
            help=literal(meaning),
            **bound(key, float(value), changed, scale),
        )
        digits = max(7 if abs(value) >= 1e4 else 5, len(f"{abs(value):.0f}") + decimals)  # enough to show one step
        shown = float(f"{value:.{digits}g}")
        st.number_input(
            literal(f"Type: {label}"),
            value=shown,
            step=1.0,
            format="%f",
            label_visibility="collapsed",
            width=100,
            **bound(f"{key}_typed", shown, changed),
        )


def _steady(key: str, usual: Scale, value: float) -> Scale:
    """A range that was widened to hold a value stays while the slider is moved: a new range would lose the focus."""
    ranges = st.session_state.setdefault("slider_ranges", {})
    _, on_slider, drawn = st.session_state.get("widgets", {}).get(key, (0, None, None))
    unchanged = ranges.get(key) == usual and on_slider == value
    ranges[key] = usual
    return (drawn if unchanged else usual).holding(value)


def setting_control(case: Case, field: Field, value: Any, key: str, changed: Changed) -> None:
    """The control that a setting's declaration calls for."""
    label = titled(field.label, case.unit(field.unit))
    if field.slider:
        if value not in field.choices:
            slider_with_box(label, key, value, Scale(*field.slider), changed, field.meaning)
        for word in field.choices:
            chosen = bound(f"{key}_{word}", value == word, partial(_choose_word, changed, word))
            st.checkbox(f"{word.capitalize()} {label.lower()}", value == word, **chosen)
        return
    label = literal(label)
    meaning = literal(field.meaning)
    if field.kind == "choice":
        names = dict(zip(field.choices, field.choice_labels))
        options: list[Any] = [*([] if field.default else [None]), *field.choices]
        st.selectbox(
            label,
            options,
            options.index(value),
            help=meaning,
            **bound(key, value, changed, options),
            format_func=lambda choice: names.get(choice) or (choice or "automatic").capitalize(),
        )
    elif field.kind == "flag":
        st.checkbox(label, value, help=meaning, **bound(key, value, changed))
    elif field.kind == "text":
        st.text_input(label, as_text(value), help=meaning, **bound(key, as_text(value), changed))
    else:
        whole = field.kind == "integer"
        st.number_input(
            label,
            value=value,
            step=1 if whole else 1.0,
            format="%d" if whole else "%f",
            help=meaning,
            placeholder="not set",
            **bound(key, value, changed),
        )


def _choose_word(changed: Changed, word: str, ticked: bool) -> None:
    changed(word if ticked else None)
