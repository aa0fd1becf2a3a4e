"""Which plan wins where, and a sweep of any setting, driver or goal."""

import re
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from planning.cases import Case, CaseError, Field
from planning.cases.cells import as_text
from planning.dashboard.components.actions import action
from planning.dashboard.components.display import plot, table
from planning.dashboard.components.text import say
from planning.dashboard.components.widgets import bound
from planning.dashboard.study.batch import solve_all
from planning.dashboard.study.state import PageState
from planning.live import scales
from planning.results import View
from planning.results import drawing as d
from planning.results.labels import input_label, input_size, with_labels
from planning.text.words import amount, brief, listing
from planning.workspace import sliders, sweep_record, sweeps
from planning.workspace.sweep_record import SweepRecord

MAP = "Which plan wins where"
SWEEP = "Sweep a setting"
MAP_CELLS = 36  # along each side
MAP_PLANS = 24
MOST_RUNS = 25
NUMBER = re.compile(r"\d*\.?\d+(?:[eE][-+]?\d+)?")
LABEL = {"bgcolor": "rgba(255,255,255,0.85)", "font": {"color": "black", "size": 13}, "borderpad": 3}


def has_sweep(state: PageState) -> bool:
    kept = None if state.guest else sweep_record.kept(state.identity)
    return bool(kept and kept.is_of(state.case))


def show(state: PageState, view: View) -> None:
    if state.only_scored:
        return say("This plan is only scored as given, so no change of a goal or a setting would move it.", "small")
    name = state.study.name
    tools = {MAP: _map} if state.guest else {MAP: _map, SWEEP: _sweep}
    usual = SWEEP if has_sweep(state) else MAP
    picked = st.session_state.setdefault(f"{name}_what_if", usual)
    look: dict[str, Any] = {"required": True, "label_visibility": "collapsed"}
    st.pills("What if", list(tools), default=picked, **look, **_remembered(f"{name}_what_if", picked))
    if view.goals:
        tools[picked](state, view)


def _remembered(key: str, value: object, looks: object = None) -> dict[str, Any]:
    """For a widget whose value stays in the session under `key` while its tab is closed."""
    return bound(key, value, partial(st.session_state.__setitem__, key), looks)


def _scale(view: View, key: str) -> scales.Scale:
    assert view.goals is not None
    goal = next(goal for goal in view.goals if goal.spec.name == key.partition(".")[0])
    attainable = scales.attainable_in(view, goal.spec)
    return scales.of_goal(goal, key.partition(".")[2], attainable).holding(sliders.slider_values(view.goals)[key])


def _times(text: str, factor: float) -> str:
    """A goal's values are typed in the unit of its slider, and are kept in the case's own."""
    return text if factor == 1 else NUMBER.sub(lambda found: f"{float(found[0]) * factor:.12g}", text)


def _map(state: PageState, view: View) -> None:
    assert view.goals is not None
    now = sliders.slider_values(view.goals)
    sizes = {key: input_size(view.case, key) for key in now}
    label = partial(input_label, view.case)
    with st.container(horizontal=True):
        across = st.selectbox("Across", list(now), 0, label, width=330)
        up = st.selectbox("Up", [key for key in now if key != across], 1, label, width=330)
    points = view.archive.spread(MAP_PLANS)
    xs, ys = (
        np.linspace(scale.low, scale.high, MAP_CELLS).tolist() for scale in (_scale(view, across), _scale(view, up))
    )
    losses = [point.loss for point in points]
    winners = np.array([[sliders.winner(losses, view.goals, {across: x, up: y}) for x in xs] for y in ys], dtype=float)
    names = [
        "<br>".join(
            d.text(f"{spec.label} {amount(point.metrics[spec.metric], view.case.unit(spec.unit))}")
            for spec in view.case.goals_in_use
        )
        for point in points
    ]
    cells = {
        "type": "heatmap",
        "x": [x / sizes[across] for x in xs],
        "y": [y / sizes[up] for y in ys],
        "z": winners.tolist(),
        "showscale": False,
        "zmin": 0,
        "zmax": max(1, len(points) - 1),
        "colorscale": [[0, d.tint(d.CHEAP, 0.7)], [0.5, d.tint(d.SKY, 0.45)], [1, d.tint(d.SECURE, 0.7)]],
        "text": [["" if np.isnan(cell) else names[int(cell)] for cell in row] for row in winners],
        "hoverinfo": "text",
    }
    labels = []
    for index, name in enumerate(names):
        if len(region := np.argwhere(winners == index)) > MAP_CELLS**2 / 25:
            row, column = region[np.abs(region - region.mean(axis=0)).sum(axis=1).argmin()]
            labels.append(
                {"x": xs[column] / sizes[across], "y": ys[row] / sizes[up], "text": name, "showarrow": False} | LABEL
            )
    here = d.dots(
        "Your sliders",
        [now[across] / sizes[across]],
        [now[up] / sizes[up]],
        d.CHANGED,
        16,
        marker={"symbol": "star", "line": {"width": 1}},
    )
    layout = {"xaxis": d.axis(label(across)), "yaxis": d.axis(label(up)), "annotations": labels}
    plot(
        d.drawing([cells, here], 400, **layout),
        f"{state.study.name}_map",
        "Which plan wins for each setting of two sliders",
    )
    say("Each colour is the plan that would be the compromise there, among those found so far.", "small")
    stretches = [sliders.leeway(view, key, _scale(view, key).low, _scale(view, key).high) for key in now]
    say("The compromise stays the same while one slider alone moves within its stretch:")
    table(
        {"Slider": [label(key) for key in now], "Now": [brief(value / sizes[key]) for key, value in now.items()]}
        | {
            end: [brief(stretch[index] / sizes[key]) for key, stretch in zip(now, stretches)]
            for index, end in enumerate(("From", "To"))
        }
    )


def _usual_values(view: View, key: str, field: Field | None) -> str:
    if field and field.kind == "choice":
        return ", ".join(field.choices)
    if field is None:
        scale = _scale(view, key)
        low, high = scale.low, scale.high
        whole = scale.whole
    else:
        value = view.case.settings[key] if isinstance(view.case.settings[key], int | float) else 1
        if field.slider:
            low, high = field.slider[:2]
        else:
            low = 0.5 * value
            high = min(1.5 * value or 4, 1 if field.kind == "fraction" else np.inf)
        if field.low is not None:
            low = max(low, field.low)
        whole = field.kind == "integer"
    values = np.linspace(low, high, 5).round(0 if whole else 4)
    return ", ".join(dict.fromkeys(map(as_text, values.tolist())))


def _sweep(state: PageState, view: View) -> None:
    assert view.goals is not None
    case = state.case
    name = state.study.name
    fields = {
        key: each.field for key, each in case.schema.driver_named.items() if case.offers(key)
    } | state.settings_shown
    settings = [
        key for key, field in fields.items() if field.kind != "text" and key not in ("time_limit", "slow_motion")
    ]
    keys = [*sliders.slider_values(view.goals), *settings]
    kept = sweep_record.kept(state.identity)
    asked = f"{name}_vary"
    key = st.session_state.get(asked, kept.key if kept else None)
    key = key if key in keys else None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        index = keys.index(key) if key else None
        st.selectbox("Vary", keys, index, partial(input_label, case), width=330, **_remembered(asked, key, keys))
        if key is None:
            return
        usual = kept.typed if kept and kept.key == key else _usual_values(view, key, fields.get(key))
        box = f"{name}_over_{key}_{state.identity}"
        typed = st.session_state.get(box, _times(usual, 1 / input_size(case, key)))
        st.text_input("Over these values", typed, help="A, B, C; or FIRST:LAST:STEP", **_remembered(box, typed))
        text = _times(typed, input_size(case, key))
        remove = partial(_remove, state.identity, asked)
        action("Remove", remove, "remove_sweep", state.identity, meaning="Also from the report.", type="tertiary")
    if kept and kept.is_of(case) and kept.complete and (kept.key, kept.typed) == (key, text):
        return _show_sweep(kept, case, f"{name}_sweep")
    try:
        values = sweeps.values_of(text)
        if len(values) > MOST_RUNS:
            raise CaseError(f"The page sweeps up to {MOST_RUNS} values. For more, use gridplan sweep.")
        held = sweeps.with_goals_held(case, view.goals)
        cases = sweeps.runs_of(held.updated({"objective": "compromise"}) if "." in key else held, key, values)
    except CaseError as error:
        causes = (problem.message.removeprefix(f"{key}: ") for problem in error.problems[:3])
        cause = with_labels(" ".join(causes), case.schema)
        return say(f"{cause} Type values such as 10, 15, 20, or a range such as 10:20:5.", "error")
    record = SweepRecord.of(case, key, text, values, solve_all(cases, "sweep"))
    _show_sweep(record, case, f"{name}_sweep")
    if record != kept:
        sweep_record.keep(state.identity, record)


def _remove(subject: str, asked: str) -> None:
    sweep_record.keep(subject, None)
    st.session_state[asked] = None


def _show_sweep(record: SweepRecord, case: Case, key: str) -> None:
    charts = record.charts(case)
    for index, (column, (title, drawing)) in enumerate(zip(st.columns(len(charts)), charts.items())):
        with column:
            plot(drawing, f"{key}_{index}", title)
    if failed := [run.value for run in record.runs if not run.metrics]:
        say(f"No plan at {listing(failed)}.", "note")
    table(record.table(case))
