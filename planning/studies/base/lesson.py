"""What a study declares of its lesson. It holds no answers: those come from solving it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from planning.results.labels import SATISFACTION, figures_for
from planning.results.presentation import Figure
from planning.results.result import Result
from planning.text.words import amount, brief, lower_first, number, spoken, spoken_value

TRENDS = ("rises", "falls", "stays the same", "falls, then rises", "rises, then falls")
#: From an experiment's results, a question to work by hand and its worked answer.
Exercise = Callable[[Sequence[Result]], tuple[str, str]]


@dataclass(frozen=True)
class Experiment:
    """One slider, which moves `key` through `values`. The class predicts what the first of `metrics` will do."""

    title: str
    question: str
    case: str
    settings: Mapping[str, Any]  # in full, so that it does not depend on what a page opens with
    key: str
    values: tuple[Any, ...]
    metrics: tuple[str, ...]
    chart: str
    why: str
    exercise: Exercise


@dataclass(frozen=True)
class Lesson:
    title: str
    opening: str
    terms: Mapping[str, str]  # the field's words, and what they mean
    experiments: tuple[Experiment, ...]


def trend(values: Iterable[float]) -> str:
    """One of `TRENDS`, unless the values turn more than once."""
    moves = ("rises" if b > a else "falls" for a, b in pairwise(values) if abs(b - a) > 1e-7 * max(abs(a), abs(b)))
    return ", then ".join(move for move, _ in groupby(moves)) or "stays the same"


def figure_of(result: Result, metric: str) -> Figure:
    return next(each for each in (SATISFACTION, *figures_for(result.report, result.case)) if each.metric == metric)


def memberships(results: Sequence[Result]) -> tuple[str, str]:
    """The first plan's score on each goal, and the least of them."""
    first = results[0]
    given = []
    worked = []
    assert first.view and first.view.goals
    for goal in first.view.goals:
        value = first.metrics[goal.spec.metric]
        size, unit = spoken(first.case.unit(goal.spec.unit), (value, goal.aspiration))
        miss = number(goal.miss(value) / size, 6)
        tolerance = number((goal.tolerance or 0) / size, 6)
        measure = number(goal.spec.measure(goal.aspiration) / size, 6)
        if goal.weight is None:
            shape = f"a tolerance of {tolerance}"
            formula = f"1 − {miss} / {tolerance}"
        else:
            shape = f"a weight of {number(goal.weight)}"
            formula = f"exp(−{number(goal.weight)} × {miss} / {measure})"
        given.append(
            f"{goal.spec.label} is {amount(value / size, unit, 6)}, with an aspiration of "
            f"{number(goal.aspiration / size, 6)} and {shape}."
        )
        worked.append(f"{goal.spec.label}: {formula} = {goal.satisfaction(value):.3f}.")
    return (
        f"{' '.join(given)} Work out each goal's membership, and the plan's satisfaction.",
        f"{' '.join(worked)} Satisfaction is the least: {first.metrics['satisfaction']:.3f}.",
    )


def rate(metric: str, per: str) -> Exercise:
    """What one figure gives for each unit of another, between the slider's ends."""

    def exercise(results: Sequence[Result]) -> tuple[str, str]:
        first, last = results[0], results[-1]
        top, bottom = (figure_of(first, name) for name in (metric, per))
        rise, run = (last.metrics[name] - first.metrics[name] for name in (metric, per))
        top_unit, bottom_unit = (first.case.unit(figure.unit) for figure in (top, bottom))
        step = "percentage point" if bottom.unit == "%" else bottom_unit
        each = amount(rise / run, top_unit)
        return (
            f"Between the first row and the last, how much does {lower_first(top.label)} change for each {step} of "
            f"{lower_first(bottom.label)}?",
            f"{spoken_value(rise, top_unit)} / {brief(run)} = {each} for each {step}.",
        )

    return exercise


def change_pct(metric: str) -> Exercise:
    def exercise(results: Sequence[Result]) -> tuple[str, str]:
        first, last = results[0].metrics[metric], results[-1].metrics[metric]
        figure = figure_of(results[0], metric)
        ratio = " / ".join(spoken_value(value, results[0].case.unit(figure.unit)) for value in (last, first))
        return (
            f"Between the first row and the last, by what percentage does {lower_first(figure.label)} change?",
            f"100 × ({ratio} − 1) = {number(100 * (last / first - 1), 3)} %.",
        )

    return exercise
