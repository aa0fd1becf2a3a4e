"""Under the trade-off: which plan wins where, and a sweep of any setting or goal."""

from functools import partial

import numpy as np
import streamlit as st

from planning.cases import CaseError, Field
from planning.cases.cells import as_text
from planning.dashboard.components import slider_ranges
from planning.dashboard.components.display import plot, table
from planning.dashboard.components.text import say
from planning.dashboard.study.batch import solve_all
from planning.dashboard.study.state import PageState
from planning.results import View
from planning.results import drawing as d
from planning.results.fronts import goal_axis, title_of
from planning.results.labels import figure_in_words, key_label, status_in_words
from planning.results.result import Result
from planning.text.words import brief, listing
from planning.workspace import sweeps

MAP_CELLS, MAP_PLANS, MOST_RUNS = 36, 24, 25
LABEL = {"bgcolor": "rgba(255,255,255,0.85)", "font": {"color": "black", "size": 13}, "borderpad": 3}


def show(state: PageState, view: View) -> None:
    tools = {"Which plan wins where": _map} | ({} if state.guest else {"Sweep a setting": _sweep})
    picked = st.pills("What if", list(tools), key=f"{state.study.name}_what_if", persist_state="session")
    if picked and view.goals:
        tools[picked](state, view)


def _scale(view: View, key: str) -> slider_ranges.Scale:
    assert view.goals is not None
    goal = next(goal for goal in view.goals if goal.spec.name == key.partition(".")[0])
    attainable = slider_ranges.attainable_in(view, goal.spec)
    return slider_ranges.of_goal(goal, key.partition(".")[2], attainable).holding(sweeps.slider_values(view.goals)[key])


def _map(state: PageState, view: View) -> None:
    assert view.goals is not None
    now, label = sweeps.slider_values(view.goals), partial(key_label, view.case)
    with st.container(horizontal=True):
        across = st.selectbox("Across", list(now), 0, label, width=330)
        up = st.selectbox("Up", [key for key in now if key != across], 1, label, width=330)
    points = view.archive.spread(MAP_PLANS)
    xs, ys = (
        np.linspace(scale.low, scale.high, MAP_CELLS).tolist() for scale in (_scale(view, across), _scale(view, up))
    )
    losses = [point.loss for point in points]
    winners = np.array([[sweeps.winner(losses, view.goals, {across: x, up: y}) for x in xs] for y in ys], dtype=float)
    names = [
        "<br>".join(f"{goal.spec.label} {brief(point.metrics[goal.spec.metric])}" for goal in view.goals)
        for point in points
    ]
    cells = {
        "type": "heatmap",
        "x": xs,
        "y": ys,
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
            labels.append({"x": xs[column], "y": ys[row], "text": name, "showarrow": False} | LABEL)
    here = d.dots(
        "Your sliders", [now[across]], [now[up]], d.CHANGED, 16, marker={"symbol": "star", "line": {"width": 1}}
    )
    layout = {"xaxis": d.axis(label(across)), "yaxis": d.axis(label(up)), "annotations": labels}
    plot(
        d.drawing([cells, here], 400, **layout),
        f"{state.study.name}_map",
        "Which plan wins for each setting of two sliders",
    )
    say("Each colour is the plan that would be the compromise there, among those found so far.", "small")
    stretches = [sweeps.leeway(view, key, _scale(view, key).low, _scale(view, key).high) for key in now]
    say("The compromise stays the same while one slider alone moves within its stretch:")
    table(
        {"Slider": [label(key) for key in now], "Now": [brief(value) for value in now.values()]}
        | {end: [brief(stretch[index]) for stretch in stretches] for index, end in enumerate(("From", "To"))}
    )


def _usual_values(view: View, key: str, field: Field | None) -> str:
    if field and field.kind == "choice":
        return ", ".join(field.choices)
    if field is None:
        scale = _scale(view, key)
        low, high, whole = scale.low, scale.high, scale.whole
    else:
        value = view.case.settings[key] if isinstance(view.case.settings[key], int | float) else 1
        low, high = (
            field.slider[:2]
            if field.slider
            else (0.5 * value, min(1.5 * value or 4, 1 if field.kind == "fraction" else np.inf))
        )
        low, whole = low if field.low is None else max(low, field.low), field.kind == "integer"
    values = np.linspace(low, high, 5).round(0 if whole else 4)
    return ", ".join(dict.fromkeys(map(as_text, values.tolist())))


def _sweep(state: PageState, view: View) -> None:
    assert view.goals is not None
    case, name = view.case, state.study.name
    settings = [
        key
        for key, field in state.settings_shown.items()
        if field.kind != "text" and key not in ("time_limit", "slow_motion")
    ]
    with st.container(horizontal=True):
        key = st.selectbox(
            "Vary",
            [*sweeps.slider_values(view.goals), *settings],
            None,
            partial(key_label, case),
            width=330,
            key=f"{name}_vary",
        )
        if key is None:
            return
        text = st.text_input(
            "Over these values",
            _usual_values(view, key, state.settings_shown.get(key)),
            key=f"{name}_over_{key}",
            help="A, B, C; or FIRST:LAST:STEP",
        )
    try:
        values = sweeps.values_of(text)
        if len(values) > MOST_RUNS:
            raise CaseError(f"The page sweeps up to {MOST_RUNS} values. For more, use gridplan sweep.")
        held = sweeps.with_goals_held(case, view.goals)
        cases = sweeps.runs_of(held.updated({"objective": "compromise"}) if "." in key else held, key, values)
    except CaseError as error:
        causes = (problem.message.removeprefix(f"{key}: ") for problem in error.problems[:3])
        return say(f"{' '.join(causes)} Type values such as 10, 15, 20, or a range such as 10:20:5.", "error")
    runs = [(value, result) for value, result in zip(values, solve_all(cases, "sweep")) if result]
    _show_runs(view, key_label(case, key), runs, f"{name}_sweep")


def _show_runs(view: View, varied: str, runs: list[tuple[str, Result]], key: str) -> None:
    values, results = [value for value, _ in runs], [result for _, result in runs]
    figures = {title_of(view.case, goal): goal.metric for goal in view.case.goals_in_use}
    figures["Satisfaction"] = "satisfaction"
    found = {title: [result.metrics.get(metric) for result in results] for title, metric in figures.items()}
    colours = [*(d.CHEAP, d.SECURE, d.CHANGED)[: len(found) - 1], d.PLAN]
    axes = [
        goal_axis(view.case, goal, [value for value in column if value is not None])
        for goal, column in zip(view.case.goals_in_use, found.values())
    ]
    axes.append(d.axis("Satisfaction", range=[-0.05, 1.05]))
    for index, (column, title, colour, y_axis) in enumerate(zip(st.columns(len(found)), found, colours, axes)):
        trace = d.line(title, map(d.text, values), found[title], colour, mode="lines+markers")
        with column:
            plot(
                d.drawing([trace], 260, xaxis=d.axis(varied, type="category"), yaxis=y_axis, showlegend=False),
                f"{key}_{index}",
                title,
            )
    if failed := [value for value, result in runs if result.view is None]:
        say(f"No plan at {listing(failed)}.", "note")
    shown = {title: [figure_in_words(figures[title], value) for value in column] for title, column in found.items()}
    answers = [status_in_words(result.case, result.status, result.view is not None) for result in results]
    table({varied: values, "Answer": answers, **shown})
