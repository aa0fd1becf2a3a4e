"""Four short steps on the 16-unit maintenance case, whose three efficient plans fit on one screen."""

from dataclasses import replace

import numpy as np
import streamlit as st

from planning.api import bundled_case, whole_front
from planning.dashboard.components.display import plot
from planning.dashboard.components.text import say
from planning.dashboard.study.batch import work_through
from planning.dashboard.study.solving import Job
from planning.fuzzy.goals import Goal, rank
from planning.pareto.archive import Archive
from planning.results import View
from planning.results import charts as shared
from planning.results import drawing as d

COSTS = np.arange(100, 401)
GOALS = {"cost.aspiration": 150, "cost.tolerance": 220, "reserve.aspiration": 320, "reserve.tolerance": 120}
WORDS = {
    "1. Crisp against fuzzy": (
        "A crisp budget is a cliff: one unit over, and the plan is worthless. A fuzzy goal says what people mean: a "
        "little over is a little worse. Its curve is called a membership function. Slide the plan's cost past the "
        "budget of 150."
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
    cost, reserve = (Goal(spec, **case.goals[spec.name]) for spec in case.goals_in_use)
    step = st.pills("Step", list(WORDS), default=next(iter(WORDS)), required=True, label_visibility="collapsed")
    say(WORDS[step], "answer")
    controls, picture = st.columns([1, 2.4], gap="large")
    number = list(WORDS).index(step) + 1
    with controls:
        if number == 1:
            spent = st.slider("The plan's cost", 100, 400, 140)
            curves = {"Crisp": replace(cost, tolerance=0), "Fuzzy": cost}
            say("; ".join(f"{name} score: {goal.satisfaction(spent):.2f}" for name, goal in curves.items()), "note")
            figure = _curves(curves, spent)
        elif number == 2:
            cost = replace(
                cost, aspiration=st.slider("Aspiration", 100, 400, 150), tolerance=st.slider("Tolerance", 0, 300, 220)
            )
            figure = _curves(
                {
                    "Exponential": replace(cost, tolerance=None, weight=st.slider("Weight", 0.0, 20.0, 3.0, 0.5)),
                    "Linear": cost,
                }
            )
        else:
            cost = replace(cost, aspiration=st.slider("Cost aspiration", 100, 300, 150))
            reserve = replace(reserve, aspiration=st.slider("Reserve aspiration (MW)", 180, 340, 320))
            job = Job.alone(case, "lesson", whole_front(case))  # the one that the Maintenance page shares
            if not all(work_through([job], "lesson", stoppable=False)):
                return
            archive = job.front.archive
            best = min(archive.points, key=lambda point: rank((cost, reserve), point.loss))
            say(f"The compromise costs {best.loss[0]:g}, and keeps {-best.loss[1]:g} MW in reserve.", "note")
            figure = (
                _scores(archive, cost, reserve)
                if number == 3
                else shared.trade_off(View(case, archive, best, (cost, reserve), "compromise"))
            )
    with picture:
        plot(figure, "lesson", step)


def _curves(goals: dict[str, Goal], spent: float | None = None) -> object:
    traces = []
    for (name, goal), colour, dash in zip(goals.items(), (d.CHEAP, d.PLAN), ("dash", "solid")):
        traces.append(d.line(name, COSTS, map(goal.satisfaction, COSTS.tolist()), colour, dash, width=3))
    if spent is not None:
        traces.append(
            d.dots("This plan", [spent] * 2, (goal.satisfaction(spent) for goal in goals.values()), d.CHANGED, 14)
        )
    return d.figure(traces, 380, xaxis=d.axis("Cost"), yaxis=d.axis("Satisfaction", range=[-0.05, 1.05]))


def _scores(archive: Archive, cost: Goal, reserve: Goal) -> object:
    names = [f"Cost {point.loss[0]:g}<br>{-point.loss[1]:g} MW" for point in archive.points]
    scores = [
        [goal.satisfaction(point.metrics[goal.spec.metric]) for point in archive.points] for goal in (cost, reserve)
    ]
    traces = [d.bars("Cost's score", names, scores[0], d.CHEAP), d.bars("Reserve's score", names, scores[1], d.SECURE)]
    traces.append(d.dots("The lower of the two", names, map(min, *scores), d.CHANGED, 16, marker={"symbol": "diamond"}))
    best = min(range(len(names)), key=lambda index: rank((cost, reserve), archive.points[index].loss))
    winner = {
        "x": best,
        "y": 1.1,
        "text": "<b>Compromise</b>",
        "showarrow": False,
        "bgcolor": d.CHANGED,
        "font": {"color": "black"},
    }
    return d.figure(
        traces, 380, xaxis=d.axis(type="category"), yaxis=d.axis("Score", range=[-0.05, 1.18]), annotations=[winner]
    )
