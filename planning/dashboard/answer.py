"""The answer in a sentence, and its few figures."""

import streamlit as st

from planning.dashboard.desk import Desk
from planning.dashboard.text import literal, say
from planning.study import Figure, sentences
from planning.study.result import Result
from planning.words import brief, number, titled

SATISFACTION = Figure("satisfaction", "Satisfaction", "0 to 1", "The lower of the two goals' scores.", +1)


def show_answer(desk: Desk, result: Result, busy: bool) -> None:
    if result.status == "infeasible":
        say(f"No plan is possible. {result.reason}", "error")
    elif result.reason:
        if not busy and desk.stopped_on != desk.case.key:
            say(result.reason, "warning")
    else:
        say(sentences.answer(result), "answer")
        with st.container(horizontal=True, vertical_alignment="top", gap="medium", key="figures"):
            for figure in (SATISFACTION, *desk.study.figures):
                if figure.headline and result.metrics.get(figure.metric) is not None:
                    _figure(figure, result, desk.reference)
            with st.container(gap=None):
                proven = result.status == "optimal"
                say(f"{'✓ ' if proven else ''}{sentences.certainty(result)}", "small")
                st.button(
                    "Unpin" if desk.pinned else "Pin this plan", type="tertiary", icon=":material/push_pin:",
                    help="Changes are shown against the pinned plan, or else against the last one.",
                    on_click=setattr, args=(desk, "pinned", None if desk.pinned else result),
                )  # fmt: skip
        for note in result.notes:
            if sentences.is_warning(note):
                say(note, "small" if note.startswith("Caveat:") else "warning")


def _figure(figure: Figure, result: Result, reference: Result | None) -> None:
    value, before = result.metrics[figure.metric], reference.metrics.get(figure.metric) if reference else None
    change = 0.0 if before is None else value - before
    shown = f"{value:.2f}" if figure is SATISFACTION else brief(value)
    size = f"{abs(change):.2f}" if figure is SATISFACTION else number(round(abs(change), 6), 3)
    st.metric(
        literal(titled(figure.label, result.case.unit(figure.unit))), shown,
        f"{'+' if change > 0 else '-'}{size}" if size.strip("0.") else None,
        "normal" if figure.better > 0 else "inverse" if figure.better else "off",
        help=literal(figure.meaning), width="content",
    )  # fmt: skip
