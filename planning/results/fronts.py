"""Pictures of the efficient plans, for any two or three goals."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from planning.cases import Case, GoalSpec
from planning.fuzzy.goals import Goal, satisfaction
from planning.pareto.archive import Point
from planning.results import drawing as d
from planning.results.presentation import View
from planning.text.words import amount, number, spoken, spoken_title, spoken_value, titled

UNFADED = {"selected": {"marker": {"opacity": 1}}, "unselected": {"marker": {"opacity": 1}}}
RING = {"symbol": "circle-open", "line": {"width": 4}}
TICKS = ["tickvals", "ticktext", "dtick"]  # what a colour bar takes from an axis
MOST_LINES = 60
THIRD_GOAL = [[0, "#FBEAF3"], [0.5, d.CHEAP], [1, "#6A1B4D"]]  # no blue or orange: those mark plans and aspirations


def placed(case: Case, specs: Sequence[GoalSpec] = ()) -> list[GoalSpec]:
    """The goals across, up, and in colour if there is a third. Security goes up."""
    specs = specs or case.goals_in_use
    return [*sorted(specs[:2], key=lambda spec: spec == case.schema.goals[1]), *specs[2:]]


def goal_axis(case: Case, spec: GoalSpec, values: Sequence[float]) -> dict[str, Any]:
    """Its ticks are in the unit that the answer speaks of, though its values are the case's own."""
    per, unit = spoken(case.unit(spec.unit), values)
    if per == 1 or not values:
        # Over a short range, Plotly would mark halves of a count.
        whole = {"dtick": 1} if spec.is_count and np.ptp(values or [0]) < 12 else {}
        return d.axis(titled(spec.label, unit), **whole)
    step = 10 ** np.floor(np.log10(np.ptp(values) or abs(values[0]) or 1) - 0.5)
    step *= next(factor for factor in (1, 2, 5, 10) if np.ptp(values) <= 8 * factor * step)
    ticks = (step * np.arange(min(values) // step - 8, max(values) // step + 9)).tolist()
    return d.axis(titled(spec.label, unit), tickvals=ticks, ticktext=[number(tick / per, 7) for tick in ticks])


def front_axes(view: View) -> dict[str, Any]:
    """They reach the goals' marks too."""
    marks = {goal.spec: [goal.aspiration, _spent_at(goal) or goal.aspiration] for goal in view.goals or ()}
    return {
        name: goal_axis(view.case, spec, [*_values(view, spec), *marks.get(spec, ())])
        for name, spec in zip(("xaxis", "yaxis"), placed(view.case))
    }


def front_traces(view: View, *, straight: bool = False, names: list[str] | None = None) -> list[d.Trace]:
    """The efficient plans, their dots last. A dot's `customdata` is its value on each goal in use, for a click."""
    across, up, *coloured = placed(view.case)
    points = view.archive.points
    x = _values(view, across)
    y = _values(view, up)
    notes = [_note(view, point, names[index : index + 1] if names else []) for index, point in enumerate(points)]
    shown = {"customdata": [_on_goals(view, point) for point in points], **d.hover(notes), **UNFADED}
    if coloured:  # no line joins them: on two of three goals, efficient plans make no staircase
        values = _values(view, coloured[0])
        scale = goal_axis(view.case, coloured[0], values)
        ticks = {name: part for name, part in scale.items() if name in TICKS}
        title = {"text": scale["title"]["text"], "side": "right"}
        bar = {"title": title, "thickness": 12, "outlinewidth": 0, **ticks}
        marker = {"colorscale": THIRD_GOAL, "colorbar": bar, "line": {"width": 1, "color": d.GREY}}
        return [d.dots("Efficient plans", x, y, values, 13, marker=marker, showlegend=False, **shown)]
    steps = zip(*sorted(zip(x, y)))
    shape = "linear" if straight else "hv"
    return [
        d.line("", next(steps), next(steps), d.GREY, shape=shape, showlegend=False, hoverinfo="skip", width=1.5),
        d.dots("Efficient plans", x, y, d.GREY, 11, **shown),
    ]


def trade_off(
    view: View, *, straight: bool = False, names: list[str] | None = None, labels: Sequence[str] = ()
) -> d.Drawing:
    """`names` explain the plans on hovering. `labels`, already safe, are written beside them where there is room."""
    across, up, *coloured = placed(view.case)
    traces = front_traces(view, straight=straight, names=names)
    if labels and view.case.goals_in_use == view.case.schema.goals:  # they tell the steps of the usual staircase
        spots = np.array([traces[-1]["x"], traces[-1]["y"]]).T
        # A step is clear above its left and below its right. Near the upright axis, a phone has room only for the last.
        sides = np.where(spots[:, 0] < spots[:, 0].min() + 0.4 * np.ptp(spots[:, 0]), "bottom right", "top left")
        shown = {"text": _uncrowded(spots, labels), "textposition": sides.tolist(), "textfont": {"size": 10}}
        traces[-1] |= {"mode": "markers+text", "cliponaxis": False, **shown}
    here = view.point.metrics
    look = RING | {"size": 24} if coloured else {}
    axes = [view.case.goals_in_use.index(spec) for spec in (across, up)]
    best = [min(point.loss[axis] for point in view.archive.points) for axis in axes]

    def following(what: str) -> d.Trace:
        """So that a browser can move the mark while a slider is held (live/js/marks.js)."""
        return {"meta": {"follows": what, "axes": axes, "best": best}}

    chosen = d.dots("Chosen plan", [here[across.metric]], [here[up.metric]], d.PLAN, 18, marker=look, hoverinfo="skip")
    traces.append(chosen | following("plan"))
    shapes = []
    if view.goals:
        goals = [goal for spec in (across, up) for goal in view.goals if goal.spec == spec]
        x, y = (goal.aspiration for goal in goals)
        star = {"symbol": "star"}
        traces.append(
            d.dots("Your aspirations", [x], [y], d.CHANGED, 16, marker=star, hoverinfo="name")
            | following("aspirations")
        )
        if all(goal.tolerance is not None for goal in goals):
            name = "Within these two tolerances" if coloured else "Within both tolerances"
            (x0, x1), (y0, y1) = (_tolerated(view, goal) for goal in goals)
            area = d.line(name, [x0, x1, x1, x0, x0], [y0, y0, y1, y1, y0], d.CHANGED)
            area["line"] |= {"width": 1, "dash": "dot"}
            area |= following("tolerances")
            traces.insert(0, area | {"fill": "toself", "fillcolor": d.tint(d.CHANGED, 0.08), "hoverinfo": "skip"})
        else:
            style = {
                "type": "line",
                "name": "aspiration",
                "layer": "below",
                "line": {"color": d.CHANGED, "width": 1, "dash": "dot"},
            }
            shapes = [
                style | {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"},
                style | {"y0": y, "y1": y, "x0": 0, "x1": 1, "xref": "paper"},
            ]
    return d.drawing(traces, 340, **front_axes(view), shapes=shapes, hovermode="closest", dragmode=False)


def parallel(view: View) -> d.Drawing:
    """An upright axis for each goal, its best value at the top. Plotly's own kind needs WebGL, and takes no click."""
    specs = view.case.goals_in_use
    losses = np.array([*view.archive.losses, view.point.loss])
    best = losses.min(axis=0)
    worst = losses.max(axis=0)
    columns = list(range(len(specs)))

    def heights(point: Point) -> list[float]:
        return list((1 - (point.loss - best) / np.where(worst > best, worst - best, 1)).tolist())

    def lines(name: str, points: Sequence[Point], colour: str, width: float) -> d.Trace:
        """One trace, broken after each plan."""
        x, y = [*columns, None] * len(points), [part for point in points for part in (*heights(point), None)]
        values = [_on_goals(view, point) for point in points for _ in (*columns, None)]
        notes = d.hover(note for point in points for note in [_note(view, point)] * (len(columns) + 1))
        dots = {"mode": "lines+markers", "marker": {"size": 5 + 2 * width}}
        return d.line(name, x, y, colour, width=width, customdata=values) | dots | notes | UNFADED

    def end(column: int, loss: float, height: int, shift: int) -> dict[str, Any]:
        words = spoken_value(specs[column].loss(loss), view.case.unit(specs[column].unit))
        return {"x": column, "y": height, "yshift": shift, "text": words, "showarrow": False}

    ends = [end(column, best[column], 1, 16) for column in columns]
    ends += [end(column, worst[column], 0, -16) for column in columns if worst[column] > best[column]]
    upright = {"type": "line", "y0": 0, "y1": 1, "layer": "below", "line": {"color": d.GREY, "width": 1}}
    titles = [d.text(spoken_title(spec.label, view.case.unit(spec.unit))) for spec in specs]
    return d.drawing(
        [
            lines("Efficient plans", view.archive.spread(MOST_LINES), d.tint(d.GREY, 0.7), 1.5),
            lines("Chosen plan", [view.point], d.PLAN, 4),
        ],
        340,
        xaxis=d.axis(tickvals=columns, ticktext=titles, range=[-0.3, len(specs) - 0.7], showgrid=False),
        yaxis=d.axis(tickvals=[0, 1], ticktext=["Worst", "Best"], range=[-0.14, 1.14], showgrid=False),
        annotations=ends,
        shapes=[upright | {"x0": column, "x1": column} for column in columns],
        hovermode="closest",
        dragmode=False,
    )


def _values(view: View, spec: GoalSpec) -> list[float]:
    return [point.metrics[spec.metric] for point in view.archive.points]


def _on_goals(view: View, point: Point) -> list[float]:
    return [point.metrics[spec.metric] for spec in view.case.goals_in_use]


def _note(view: View, point: Point, more: Sequence[str] = ()) -> str:
    case = view.case
    lines = [f"{s.label}: {amount(point.metrics[s.metric], case.unit(s.unit), 6)}" for s in case.goals_in_use]
    lines += [f"Satisfaction: {satisfaction(view.goals, point.loss):.2f}"] if view.goals else []
    return "<br>".join(map(d.text, [*lines, *more]))


def _uncrowded(spots: np.ndarray, labels: Sequence[str]) -> list[str]:
    spots = spots / np.maximum(np.ptp(spots, axis=0), 1e-9)
    kept = []
    last = None
    for spot, label in zip(spots, labels):
        clear = last is None or (abs(spot - last) > (0.13, 0.1)).any()
        kept.append(label if clear else "")
        last = spot if clear else last
    return kept


def _tolerated(view: View, goal: Goal) -> tuple[float, float]:
    """From a little beyond the best plan, since to beat an aspiration is within tolerance, to the tolerance's end."""
    spec = goal.spec
    losses = [spec.loss(value) for value in (goal.aspiration, view.point.metrics[spec.metric], *_values(view, spec))]
    end = losses[0] + (goal.tolerance or 0.0)
    return spec.loss(min(losses) - 0.04 * (max(*losses, end) - min(losses))), spec.loss(end)


def _spent_at(goal: Goal) -> float | None:
    return None if goal.tolerance is None else goal.aspiration + goal.spec.loss(goal.tolerance)
