"""Small things that several pages show: tables, a report's parts, and progress."""

from collections.abc import Callable, Iterable, Mapping

import streamlit as st

from planning.dashboard.components.actions import action
from planning.dashboard.components.chart import plot
from planning.dashboard.components.text import literal, say
from planning.results import Columns
from planning.workspace.documents import Part

MOST_WRAPPED_ROWS = 40


def table(columns: Columns) -> None:
    st.dataframe(dict(columns), hide_index=True, placeholder="")


def text_table(columns: Mapping[str, Iterable[str]]) -> None:
    """A short table whose cells wrap."""
    st.table({literal(name): list(map(literal, cells)) for name, cells in columns.items()}, hide_index=True)


def show_parts(parts: Iterable[Part], key: str) -> None:
    for index, part in enumerate(parts):
        say(part.heading, "heading")
        for words in part.paragraphs:
            say(words)
        if part.figure:
            plot(part.figure, f"{key}_{index}", part.heading)
        if part.table:
            # Wrapped cells keep the columns side by side on a phone, but two headings may read alike there.
            short = {literal(name) for name, cells in part.table.items() if len(cells) <= MOST_WRAPPED_ROWS}
            (text_table if len(short) == len(part.table) else table)(part.table)


def is_poll(name: str, drawn_with: object) -> bool:
    """For a fragment on a timer. Its first call is part of drawing the page, which must not start again meanwhile."""
    again = st.session_state.get(f"polled:{name}") is drawn_with
    st.session_state[f"polled:{name}"] = drawn_with
    return again


def progress_row(share: float, words: str, key: str, stop: Callable[[], None] | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container(gap=None):  # the bar's own label would wait for more scripts to load
            say(words, "small")
            st.progress(min(1.0, share))
        if stop:
            action("Stop", stop, f"{key}_stop")
