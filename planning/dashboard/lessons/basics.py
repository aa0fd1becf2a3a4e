"""Four short steps on the 16-unit maintenance case, whose three efficient plans fit on one screen."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from planning.api import whole_front
from planning.cases.fields import GOAL_PARTS
from planning.dashboard.components import live
from planning.dashboard.components.display import plot
from planning.dashboard.components.text import say
from planning.dashboard.study.batch import work_through
from planning.dashboard.study.solving import Job
from planning.fuzzy.goals import Goal
from planning.live.scales import Scale
from planning.live.sliders import LABELS, GoalControl, Slider, controls_for
from planning.live.state import state_of
from planning.loading import bundled_case
from planning.results import View
from planning.results import drawing as d
from planning.results.fronts import trade_off
from planning.text.words import amount

STORE = "lesson"
# The first two steps have a cost goal of their own: that of the last two, in the billions that its sliders show.
UNIT = "billion won"
BUDGET = 15
TOLERANCE = 22
TRIED = 25
COSTS = [tenths / 10 for tenths in range(100, 401)]
COST_SCALE = Scale(10, 40, 0.1)
GOALS = {"cost.aspiration": 150, "cost.tolerance": 220, "reserve.aspiration": 320, "reserve.tolerance": 120}
WORDS = {
    "1. Crisp against fuzzy": (
        "A crisp budget is a cliff: one unit over, and the plan is worthless. A fuzzy goal says what people mean: a "
        "little over is a little worse. Its curve is called a membership function. Slide the plan's cost past the "
        f"budget of {BUDGET} {UNIT}."
    ),
    "2. The three sliders": (
        "The aspiration is where full satisfaction ends. A linear goal then falls to 0 over its tolerance. An "
        "exponential one fades at a rate set by its weight, and never quite reaches 0."
    ),
    "3. Max-min": (
        "Here are three maintenance plans for 16 generators. Each gets a score from each goal, and is only as good as "
        "its lower score. The compromise is the plan whose lower score is highest: Bellman and Zadeh's max-min rule. "
        "Raise the cost aspiration until another plan wins."
    ),
    "4. The Pareto front": (
        "Of the many plans for those generators, only three are not beaten on both goals by some other. They are the "
        "Pareto front. Goals never change the front: they only choose a place on it, which is why a slider answers at "
        "once."
    ),
}


def show() -> None:
    case = bundled_case("choi-16").updated(GOALS)
    cost = Goal(case.goals_in_use[0], aspiration=BUDGET, tolerance=TOLERANCE)
    step = st.pills("Step", list(WORDS), default=next(iter(WORDS)), required=True, label_visibility="collapsed")
    say(WORDS[step])
    controls, picture = st.columns([1, 2.4], gap="large")
    number = list(WORDS).index(step) + 1
    if number == 1:
        state, figure = _crisp_against_fuzzy(cost)
    elif number == 2:
        state, figure = _three_sliders(cost)
    else:
        job = Job.alone(case, "lesson", whole_front(case))  # the one that the Maintenance page shares
        if not all(work_through([job], "lesson", stoppable=False)):
            return
        result = job.result()
        view = result.view
        assert view
        hopes = [replace(control, sliders=control.sliders[:1]) for control in controls_for(view)]
        state = live.with_plans(state_of(view, hopes, result), view, None)
        figure = _scores(view) if number == 3 else trade_off(view)
    with controls:
        live.controls(STORE, state)
        live.answer(STORE, state)
    with picture:
        live.part(STORE, "figures")
        plot(figure, "lesson", step, store=STORE, follows="goals")


def _crisp_against_fuzzy(cost: Goal) -> tuple[live.State, d.Drawing]:
    spent = Slider("spent", "The plan's cost", "What the plan would cost.", 14, COST_SCALE, {"tried": (0, 1)}, UNIT)
    curves = {"Crisp": (replace(cost, tolerance=0), [spent]), "Fuzzy": (cost, [spent])}
    return _curves(curves, spent.value, "Crisp score: {0}; Fuzzy score: {1}")


def _three_sliders(cost: Goal) -> tuple[live.State, d.Drawing]:
    def slider(part: str, value: float, scale: Scale, unit: str = "") -> Slider:
        return Slider(part, LABELS[part], GOAL_PARTS[part].meaning, value, scale, {part: (0, 1)}, unit)

    aspiration = slider("aspiration", BUDGET, COST_SCALE, UNIT)
    tolerance = slider("tolerance", TOLERANCE, Scale(0, 30, 0.1), f"{UNIT} more")
    weight = slider("weight", 3.0, Scale(0, 20, 0.5))
    curves = {
        "Linear": (cost, [aspiration, tolerance]),
        "Exponential": (replace(cost, tolerance=None, weight=weight.value), [aspiration, weight]),
    }
    words = f"A plan that costs {TRIED} {UNIT} scores {{0}} on the linear goal, and {{1}} on the exponential one."
    return _curves(curves, TRIED, words)


def _curves(curves: Mapping[str, tuple[Goal, list[Slider]]], tried: float, words: str) -> tuple[live.State, d.Drawing]:
    """Two goals, with one value scored on each."""
    traces = []
    goals = []
    for axis, (name, (goal, sliders)) in enumerate(curves.items()):
        colour, dash = ((d.CHEAP, "dash"), (d.PLAN, "solid"))[axis]
        follows = {"follows": "curve", "axes": [axis]}
        traces.append(d.line(name, COSTS, map(goal.satisfaction, COSTS), colour, dash, width=3, meta=follows))
        goals.append(GoalControl(goal, sliders, COSTS).described() | {"shapes": None, "tried": tried})
    scores = [goal.satisfaction(tried) for goal, _ in curves.values()]
    traces.append(d.dots("This plan", [tried] * 2, scores, d.CHANGED, 14, meta={"follows": "tried"}))
    state = {"subject": words, "goals": goals, "figures": [], "words": {"scores": words}, "answer": None}
    return state, d.drawing(traces, 380, xaxis=d.axis(f"Cost ({UNIT})"), yaxis=d.axis("Score", range=[-0.05, 1.05]))


def _scores(view: View) -> d.Drawing:
    points = view.archive.points
    money = view.case.unit("{currency}")
    names = [f"{amount(point.loss[0], money)}<br>{amount(-point.loss[1], 'MW')}" for point in points]
    scores = [[goal.satisfaction(point.metrics[goal.spec.metric]) for point in points] for goal in view.goals or ()]

    def following(what: str, *axes: int) -> dict[str, Any]:
        return {"follows": what, "axes": axes, "losses": view.archive.losses, "names": names}

    lower = d.dots("The lower of the two", names, map(min, *scores), d.CHANGED, 16, marker={"symbol": "diamond"})
    winner = d.dots("", [names[points.index(view.point)]], [1.1], d.CLEAR, showlegend=False, hoverinfo="skip")
    traces = [
        d.bars("Delay cost's score", names, scores[0], d.CHEAP, meta=following("scores", 0)),
        d.bars("Minimum reserve's score", names, scores[1], d.SECURE, meta=following("scores", 1)),
        lower | {"meta": following("scores", 0, 1)},
        winner | {"mode": "text", "text": ["<b>▼ Compromise</b>"], "meta": following("winner")},
    ]
    return d.drawing(traces, 380, xaxis=d.axis(type="category"), yaxis=d.axis("Score", range=[-0.05, 1.18]))
