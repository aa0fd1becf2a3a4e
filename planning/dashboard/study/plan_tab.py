"""The Plan tab, and a chart on any tab."""

import time
from functools import partial
from html import unescape
from typing import Any, Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planning.cases import CaseError
from planning.dashboard.components.display import plot, table
from planning.dashboard.components.downloads import download, file_stem
from planning.dashboard.components.live import Picture
from planning.dashboard.components.text import literal, say
from planning.dashboard.study import plan_editor, system_view
from planning.dashboard.study.state import PageState
from planning.dashboard.what_if import findings, why
from planning.results import Chart, Export, View, sentences
from planning.results.charts import charts_of
from planning.results.drawing import DECISIONS
from planning.results.labels import label_of, labelled
from planning.results.result import Result
from planning.workspace import sweep_record
from planning.workspace.reports import WRITERS, html_report

DOWNLOAD_WAITS = 15.0  # seconds, for a first plan
DOWNLOADS = {".html": "Report", ".xlsx": "Workbook"}


def actions(state: PageState, view: View | None) -> None:
    """They are there with no plan too, as the way back to one."""
    if declared := plan_editor.editor_of(state):
        plan_editor.actions(state, declared, view)


def _charts(state: PageState, view: View) -> list[Chart]:
    return [chart for chart in charts_of(state.study.report) if chart.tab == "plan" and chart.applies(view.case)]


def main_picture(state: PageState, view: View) -> Picture | None:
    if declared := plan_editor.editor_of(state):
        return plan_editor.show(state, declared, view)
    return chart(state, _charts(state, view)[0], view, heading=False, main=True)


def more(state: PageState, result: Result, view: View) -> None:
    others = _charts(state, view)[1:]
    for note in sentences.small_print(result):
        say(note.text, "small")
    # One at a time, and only when asked for: every chart on the page is repainted on every slider move.
    tables = [name for name in result.columns if name != "trace"]
    labels = {c.name: c.title for c in others}
    labels |= {f"table:{name}": f"Table: {label_of(state.study.report, view.case, name)}" for name in tables}
    system_view.onward(state, view, offers_in_force=state.study.plan_editor is None)
    picked = st.selectbox(
        "More of this plan",
        list(labels),
        None,
        placeholder="Another chart or a table",
        width=420,
        persist_state="session",
        format_func=labels.__getitem__,
        key=f"{state.study.name}_more",
    )
    for other in others:
        if other.name == picked:
            chart(state, other, view, heading=False)
    if picked and picked.startswith("table:"):
        columns = result.columns[picked[6:]]
        filled = {name: cells for name, cells in columns.items() if any(cell not in (None, "") for cell in cells)}
        table(labelled(state.study.report, view.case, filled or columns))


def downloads(state: PageState, heading: DeltaGenerator, plan_tab: DeltaGenerator | None) -> None:
    """Those for people stand beside the heading, and those for programs at the foot of the Plan tab.

    They outlast a move, so each writes the plan for the inputs that are on screen when it is pressed.
    """

    def write(ending: str) -> bytes:
        result = _present_result(state)
        if ending == ".html":
            asked = () if state.guest else findings.report_parts(state.identity, result)
            return html_report(result, [*asked, *sweep_record.report_parts(state.identity, result.case)])
        return WRITERS[ending](result)

    def export(kind: Export) -> bytes:
        view = _present_result(state).view
        assert view is not None
        return kind.write(view)

    stem = file_stem(state.label)
    with heading:
        for ending, label in DOWNLOADS.items():
            download(label, partial(write, ending), f"{stem}-plan{ending}", type="tertiary")
    if plan_tab is None:
        return
    with plan_tab, st.container(horizontal=True):
        for kind in state.study.report.exports:
            if not kind.lacking(state.case):
                download(kind.label, partial(export, kind), f"{stem}{kind.ending}")
        download("Result as JSON", partial(write, ".json"), f"{stem}-plan.json")


def _present_result(state: PageState) -> Result:
    """A value typed just before the click may have no plan yet. The plan for the value before it will not do."""
    deadline = time.monotonic() + DOWNLOAD_WAITS
    while time.monotonic() < deadline:
        result = state.answers.last
        if result and (state.on_show or result.case == state.case):
            return result
        time.sleep(0.05)
    raise CaseError("The inputs have changed, and the page shows no plan for them.")


def _names_items(trace: dict[str, Any]) -> bool:
    return trace.get("meta") == DECISIONS


def chart(state: PageState, chart: Chart, view: View, heading: bool = True, main: bool = False) -> Picture | None:
    """Gives the way to draw it, as the reader has set it, for other plans. The `main` one follows the sliders."""
    if not chart.applies(view.case):
        return None
    key = f"{state.study.name}_{chart.name}"
    choice = chart.choice and chart.choice(view)
    picked = None
    place = st.container(gap=None)
    names = chart.find(view)
    found = None
    controls = st.container(horizontal=True) if names else st
    if choice and len(choice.options) > 1:
        # The options are part of the key: a pick from another case must not outlive them.
        kept: dict[str, Any] = {"key": f"{key}_{len(choice.options)}_{choice.options[0]}", "persist_state": "session"}
        label = literal(choice.label)
        if len(choice.options) > 4 and choice.ordered:
            picked = controls.select_slider(label, choice.options, choice.default, **kept)
        elif len(choice.options) > 8:
            picked = controls.selectbox(label, choice.options, choice.options.index(choice.default), **kept)
        else:
            kept |= {} if choice.ordered else {"format_func": literal}
            picked = controls.segmented_control(label, choice.options, default=choice.default, required=True, **kept)
    if names:
        kept = {"key": f"{key}_find", "placeholder": "Type its name", "width": 220}
        found = controls.selectbox(literal(names.label), names.options, None, **kept)
    figure = chart.drawing(view, picked, found)

    def clicked(mark: object) -> None:
        if isinstance(mark, str):
            why.clicked(state, chart.name, unescape(mark))

    if figure is not None:
        with place:
            if heading:
                say(chart.title, "heading")
            with st.container():
                why.beside_picture(state, chart.name)
            asks = not state.guest and any(_names_items(trace) for trace in figure["data"])
            follows: Literal["", "plan"] = "plan" if main else ""
            plot(figure, key, chart.title, on_select=clicked if asks else None, store=state.study.name, follows=follows)
            say(f"{chart.caption} Click a decision to ask why." if asks else chart.caption, "small")
    return Picture(repr((chart.name, picked, found)), partial(chart.drawing, picked=picked, found=found))
