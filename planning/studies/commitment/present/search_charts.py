"""Charts of the paper's methods at work: their race, and one step of the tabu search."""

import numpy as np

from planning.results import Choice, View
from planning.results import drawing as d
from planning.results.charts import goal_title
from planning.studies.commitment.case import METHOD_NAMES, tabu_settings
from planning.studies.commitment.present.comparison import MOST_ITERATIONS, can_run, race, tabu_move
from planning.studies.commitment.present.report import tabu_trace
from planning.text.words import number

COLOURS = {"priority": d.GREY, "tabu": d.PLAN, "lagrangian": d.SECURE, "genetic": d.CHANGED}
NAMED_ROWS = 22


def race_chart(view: View) -> d.Drawing | None:
    if not can_run():
        return None
    found = race(view.case)
    last = max(1, *(len(run.best) - 1 for run in found.runs.values()))
    traces = []
    for method, run in found.runs.items():
        name = METHOD_NAMES[method]
        if run.cost is None:
            traces.append(d.line(f"{name}: no plan", [None], [None], COLOURS[method]))
        elif method == "priority":
            traces.append(d.line(f"{name}: {number(run.cost, 6)}", [0, last], [run.cost] * 2, COLOURS[method], "dot"))
        else:
            label = f"{name}: {number(run.cost, 6)} in {number(run.seconds, 2)} s"
            traces.append(d.line(label, range(len(run.best)), run.best, COLOURS[method], shape="hv", width=2.5))
    traces.append(d.line("Bound: no plan does better", [0, last], [found.bound] * 2, d.LIMIT, "dash"))
    y_axis = d.axis(goal_title(view, 0), tickformat=",.0f")
    return d.drawing(traces, 380, xaxis=d.axis("Iteration"), yaxis=y_axis, legend_rows=2)


def iteration_choice(view: View) -> Choice | None:
    """It opens on the first relinking, if there is one."""
    last = min(tabu_settings(view.case)["iterations"], MOST_ITERATIONS)
    if not last or not can_run():
        return None
    trace = tabu_trace(view)
    relinkings = np.flatnonzero(trace["relinked"][: last + 1]).tolist() if trace else []
    return Choice("Iteration", range(1, last + 1), relinkings[0] if relinkings else 1)


def tabu_step_chart(view: View, iteration: int | None) -> d.Drawing | None:
    if iteration is None:
        return None
    move = tabu_move(view.case, iteration)
    names = [unit.name for unit in view.case.rows("units")]
    hours = move.before.shape[1]
    sizes = np.abs(move.neighbours[np.isfinite(move.neighbours)])
    usual = float(np.quantile(sizes, 0.75)) if sizes.any() else 1.0
    gap = 1 if move.before.size < 1500 else 0
    hovering = "Flip %{text} in hour %{x}: %{z:+,.2f}"
    cells = d.heatmap(move.neighbours.round(2), d.LIMIT, hovering, "Change in cost", gap, x0=1, zmin=-usual, zmax=usual)
    cells["colorscale"] = [[0, d.SECURE], [0.5, d.tint(d.GREY, 0.15)], [1, d.tint(d.LIMIT, 0.7)]]
    cells["text"] = [[d.text(name)] * hours for name in names]
    made = "Copied by relinking" if move.relinked else "Flipped now"
    marks = (
        ("On", move.before > 0, "circle", d.GREY, 4),
        ("On the tabu list", move.tabu, "x-thin-open", d.INK, 11),
        (made, move.before != move.after, "diamond-open" if move.relinked else "square-open", d.PLAN, 15),
    )
    traces = [cells]
    for name, marked, symbol, colour, size in marks:
        rows, columns = np.nonzero(marked)
        look = {"symbol": symbol, "line": {"width": 2 if symbol.endswith("open") else 0}}
        size = size if len(names) <= NAMED_ROWS else size // 2
        traces.append(d.dots(name, columns + 1, rows, colour, size, marker=look, hoverinfo="skip"))
    title = f"Hour (iteration {iteration} changes the cost by {number(move.change)})"
    return d.drawing(
        traces,
        d.MAIN_HEIGHT,
        xaxis=d.counting_axis(title if np.isfinite(move.change) else "Hour", 1, hours),
        yaxis=d.name_axis(names, NAMED_ROWS),
    )
