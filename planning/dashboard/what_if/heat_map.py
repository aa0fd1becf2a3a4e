"""Plans against futures: each plan's satisfaction in each future, and its robust score."""

import textwrap
from collections.abc import Mapping
from typing import Any

from planning.results import drawing as d

ROW_HEIGHT = 36
MOST_WRITTEN = 16  # columns whose cells have room for a figure


def plan_name(grid: Mapping[str, Any], plan: Mapping[str, Any], present: str) -> str:
    marks = [
        mark for mark, holds in (("robust", plan is grid["plans"][0]), ("present", plan["digest"] == present)) if holds
    ]
    return f"Plan {plan['number']} ({', '.join(marks)})" if marks else f"Plan {plan['number']}"


def heat_map(grid: Mapping[str, Any], present: str) -> d.Drawing:
    """The robust plan is first in `grid`. A cell's `customdata` is its plan's number. `present` is a plan's digest."""
    plans = grid["plans"]
    futures = [*grid["futures"], "Robust score"]
    names = [plan_name(grid, plan, present) for plan in plans]
    values = [[*plan["satisfactions"], plan["score"]] for plan in plans]
    reasons = [[*plan["reasons"], None] for plan in plans]
    written = [["breaks" if why else f"{value:.2f}" for value, why in zip(*row)] for row in zip(values, reasons)]
    notes = [
        [_wrapped(f"{name}. {future}: {why or cell}", 60, 8) for future, why, cell in zip(futures, whys, cells)]
        for name, whys, cells in zip(names, reasons, written)
    ]
    cells = {
        "type": "heatmap",
        "name": "Satisfaction",
        "z": [[-0.1 if why else value for value, why in zip(*row)] for row in zip(values, reasons)],
        "zmin": -0.1,
        "zmax": 1,
        "xgap": 2,
        "ygap": 2,
        "colorscale": [[0, d.tint(d.LIMIT, 0.4)], [0.09, d.tint(d.PLAN, 0.04)], [1, d.tint(d.PLAN, 0.6)]],
        "showscale": False,
        "text": written,
        "texttemplate": "%{text}" if len(futures) <= MOST_WRITTEN else "",
        "textfont": {"color": d.INK, "size": 13},
        "hovertext": notes,
        "hovertemplate": "%{hovertext}<extra></extra>",
        "customdata": [[plan["number"]] * len(futures) for plan in plans],
    }
    shown = list(range(len(futures) - 1, -1, -(1 + len(futures) // (2 * MOST_WRITTEN))))
    labels = [_wrapped(futures[column].replace(" %", "\u00a0%"), max(9, 90 // len(futures)), 4) for column in shown]
    x_axis = d.axis(tickvals=shown, ticktext=labels, side="top", showgrid=False, fixedrange=True)
    x_axis["autotickangles"] = [0, -90]  # upright where they would collide, as on a phone
    y_axis = d.name_axis(names, len(names), 30, fixedrange=True)
    return d.drawing([cells], 120 + ROW_HEIGHT * len(plans), xaxis=x_axis, yaxis=y_axis, showlegend=False)


def _wrapped(words: str, width: int, most_lines: int) -> str:
    return "<br>".join(map(d.text, textwrap.wrap(words, width, max_lines=most_lines, placeholder="…")))
