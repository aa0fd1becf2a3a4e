"""One goal's controls: its shape, its two sliders, and its curve."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import streamlit as st

from planning.cases.fields import GOAL_PARTS
from planning.dashboard.components import slider_ranges
from planning.dashboard.components.text import picture, say
from planning.dashboard.components.widgets import bound, slider_with_box
from planning.fuzzy.goals import Goal
from planning.results.drawing import CHANGED, GREY, PLAN
from planning.text.words import brief, titled

SHAPE_HELP = (
    "The shape of the goal's membership function. Linear: satisfaction falls evenly to 0 over a tolerance. "
    "Exponential: it fades, faster with more weight."
)


def goal_controls(
    goal: Goal,
    unit: str,
    attainable: Sequence[float],
    present: float | None,
    key: str,
    changed: Callable[[Mapping[str, Any]], None],
    lever: Callable[[], bool] | None = None,
    compact: bool = False,
) -> None:
    """`attainable` holds the goal's values along the front, and sets the sliders' ranges.

    A `lever` may draw one slider in place of the two, and says whether it did. `compact` leaves out the curve,
    and puts the plan's score under the name.
    """
    name, shape = goal.spec.name, "Linear" if goal.weight is None else "Exponential"
    measure = goal.spec.measure(goal.aspiration)
    tolerances = slider_ranges.of_goal(goal, "tolerance", attainable)

    def reshape(shape: str) -> None:
        # The new curve starts as steeply as the old one, so the plan does not jump for no reason.
        if shape == "Exponential":
            weight = measure / (goal.tolerance or tolerances.high / 10)
            changed({f"{name}.aspiration": goal.aspiration, f"{name}.weight": float(f"{weight:.2g}")})
        elif lever:
            changed({f"{name}.{part}": None for part in GOAL_PARTS})
        else:
            tolerance = float(f"{measure / goal.weight:.2g}") if goal.weight else tolerances.high
            changed({f"{name}.tolerance": max(1, round(tolerance)) if goal.spec.is_count else tolerance})

    def slider(part: str) -> None:
        field, value, scale = GOAL_PARTS[part], getattr(goal, part), slider_ranges.of_goal(goal, part, attainable)
        size, word = (1.0, "") if part == "weight" else slider_ranges.multiple(attainable)
        measured_in = "" if part == "weight" else f"{word} {unit}".strip()
        short = measured_in.replace(" a year", "/yr")
        label = titled(field.label, short if len(short) <= 9 else word)
        meaning = f"{field.meaning} In {measured_in}." if measured_in else field.meaning

        def moved(new: float) -> None:
            changed({f"{name}.{part}": new if size == 1 else float(f"{new * size:.12g}")})

        slider_with_box(label, f"{key}_{part}", value / size, scale.divided(size), moved, meaning)

    with st.container(key=f"goal_{key}"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if compact and present is not None:
                with st.container(gap=None):
                    say(goal.spec.label, "goal")
                    say(f"scores {goal.satisfaction(present):.2f}", "small")
            else:
                say(goal.spec.label, "goal")
            st.segmented_control(
                f"Shape of the {name} goal",
                ("Linear", "Exponential"),
                default=shape,
                required=True,
                label_visibility="collapsed",
                help=SHAPE_HELP,
                **bound(f"{key}_shape", shape, reshape),
            )
        aspirations = slider_ranges.of_goal(goal, "aspiration", attainable).holding(goal.aspiration)
        if not (lever and lever()):
            slider("aspiration")
            slider("tolerance" if goal.weight is None else "weight")
        if compact:
            return
        described = "" if present is None else f"; this plan scores {goal.satisfaction(present):.2f}"
        picture(curve(goal, aspirations, present), f"Satisfaction against {goal.spec.label}{described}")


def _end(value: float) -> str:
    return brief(value).replace(" million", " M")


def curve(goal: Goal, scale: slider_ranges.Scale, present: float | None) -> str:
    """The membership curve as SVG, with the present plan as a dot. A Plotly chart here would slow every move."""
    spent = goal.aspiration + goal.spec.loss(goal.tolerance or 0.0)
    marks = [scale.low, scale.high, spent, *([] if present is None else [present])]
    low, high = min(marks), max(marks)

    def place(value: float) -> tuple[float, float]:
        return round(20 + 268 * (value - low) / (high - low), 1), round(44 - 36 * goal.satisfaction(value), 1)

    # A straight goal needs its corners alone, and a hair to each side in case it is a cliff.
    hair = (high - low) / 1000
    bends = [spent - hair, spent + hair] if goal.weight is None else np.linspace(low, high, 60).tolist()
    values = sorted([low, high, goal.aspiration, spent, *bends])
    line = " ".join("{},{}".format(*place(value)) for value in values)
    aspired = place(goal.aspiration)[0]
    parts = [
        f'<polygon points="20,44 {line} 288,44" fill="{PLAN}" opacity=".14"/>',
        f'<polyline points="{line}" fill="none" stroke="{PLAN}" stroke-width="2"/>',
        f'<path d="M{aspired} 8V44" stroke="{GREY}" stroke-dasharray="2 2"/><path d="M20 44H288" stroke="{GREY}"/>',
        '<text x="4" y="12">1</text><text x="4" y="47">0</text>',
        f'<text x="20" y="58">{_end(low)}</text><text x="288" y="58" text-anchor="end">{_end(high)}</text>',
    ]
    if present is not None:
        x, y = place(present)
        parts.append(f'<circle cx="{x}" cy="{y}" r="5" fill="{CHANGED}"/>')
        parts.append(
            f'<text x="154" y="58" text-anchor="middle"><tspan fill="{CHANGED}">●</tspan> this plan scores '
            f"{goal.satisfaction(present):.2f}</text>"
        )
    style = f'font-family="sans-serif" font-size="11" fill="{GREY}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 294 61" {style}>{"".join(parts)}</svg>'
