"""Putting words on a page. Users' text goes through here, and so stays text."""

import base64
import html
import re
from collections.abc import Iterable

import streamlit as st

from planning.cases import CaseError, Problem, Schema

MOST_PROBLEMS = 12
FOCUS_TITLE = """<script>((leaving) => {
  const watch = setInterval(() => {
    if (document.querySelector(leaving)) return;
    clearInterval(watch);
    const title = document.querySelector(".fgp-title");
    if (!title || document.activeElement !== document.body) return;
    title.tabIndex = -1;
    title.focus({ preventScroll: true });
  }, 100);
})(".st-key-unseen_leaving")</script>"""


def say(words: str, style: str = "plain") -> None:
    """`style` is one of the `fgp-` classes in style.css."""
    tag = {"title": "h1", "heading": "h2"}.get(style, "p")
    role = ' role="alert"' if style == "error" else ' role="status"' if style == "answer" else ""
    st.html(f'<{tag} class="fgp-{style}"{role}>{html.escape(words)}</{tag}>')


def literal(words: object) -> str:
    """For a widget's label or help, which Streamlit reads as Markdown."""
    # The word joiner stops emoji codes and bare addresses, which are found after backslashes are taken out.
    unlinked = re.sub(r"(:(?=\S)|@|(?<=www)(?=\.))", "\\1\u2060", " ".join(str(words).split()))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", unlinked)


def picture(svg: str, description: str, style: str = "picture") -> None:
    source = base64.b64encode(svg.encode()).decode()
    st.html(f'<img class="fgp-{style}" alt="{html.escape(description)}" src="data:image/svg+xml;base64,{source}">')


def pass_focus_on() -> None:
    """For a screen that another replaces: the keyboard's focus goes to the new title, and is not lost."""
    with st.container(key="unseen_leaving"):
        st.html(FOCUS_TITLE, unsafe_allow_javascript=True)


def say_problems(lead: str, error: CaseError, schema: Schema | None = None) -> None:
    """With a schema, cells are named as the table editor shows them."""
    lines: Iterable[str] = (f"• {_in_editor(p, schema) if schema else p}" for p in error.problems[:MOST_PROBLEMS])
    more = len(error.problems) - MOST_PROBLEMS
    say("\n".join([lead, *lines, *([f"… and {more:,} more."] if more > 0 else [])]), "error")


def _in_editor(problem: Problem, schema: Schema) -> str:
    table = next((table for table in schema.tables if table.name == problem.table), None)
    if table is None:
        return problem.message
    column = table.by_name[problem.column].label if problem.column in table.by_name else problem.column
    return str(Problem(problem.message, table.label, problem.row and problem.row - 1, column))
