"""Putting words on a page. Users' text goes through here, and so stays text."""

import base64
import html
import re

import streamlit as st

from planning.cases import CaseError, Problem, Schema
from planning.results.labels import with_labels

MOST_PROBLEMS = 12
# Only what Markdown would act on is escaped, because a screen reader is given the label with its backslashes.
_MARKUP = re.compile(
    r"""[\\`*~\[]
    | (?<![^\W_])_ | _(?![^\W_])  # an underscore, but for one inside a word
    | <(?=\S) | &(?=\#?\w+;)      # a tag, or an entity
    | ^[>\#] | ^[-+](?![\w.])     # a quotation, a heading, a list or a rule
    """,
    re.VERBOSE,
)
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
    escaped = _MARKUP.sub(r"\\\g<0>", unlinked)
    if escaped.count("$") > 1:  # two would enclose a formula
        escaped = escaped.replace("$", r"\$")
    return re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", escaped)  # or it would start a numbered list


def picture(svg: str, description: str) -> None:
    source = base64.b64encode(svg.encode()).decode()
    st.html(f'<img class="fgp-picture" alt="{html.escape(description)}" src="data:image/svg+xml;base64,{source}">')


def pass_focus_on() -> None:
    """For a screen that another replaces: the keyboard's focus goes to the new title, and is not lost."""
    with st.container(key="unseen_leaving"):
        st.html(FOCUS_TITLE, unsafe_allow_javascript=True)


def say_problems(lead: str, error: CaseError, schema: Schema | None = None) -> None:
    """With a schema, cells and settings are named as the page shows them."""
    lines = (f"• {with_labels(_in_editor(p, schema), schema) if schema else p}" for p in error.problems[:MOST_PROBLEMS])
    more = len(error.problems) - MOST_PROBLEMS
    say("\n".join([lead, *lines, *([f"… and {more:,} more."] if more > 0 else [])]), "error")


def _in_editor(problem: Problem, schema: Schema) -> str:
    table = next((table for table in schema.tables if table.name == problem.table), None)
    if table is None:
        return problem.message
    column = table.by_name[problem.column].label if problem.column in table.by_name else problem.column
    return str(Problem(problem.message, table.label, problem.row and problem.row - 1, column))
