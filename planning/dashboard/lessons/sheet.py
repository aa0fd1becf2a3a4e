"""An experiment's cases, and what is said of their results on the page and on paper."""

from collections.abc import Sequence
from dataclasses import dataclass

from planning.cases import Case
from planning.loading import bundled_case
from planning.results import Chart
from planning.results.charts import charts_of
from planning.results.labels import figure_title, figure_value, input_label, input_value
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.lesson import TRENDS, Experiment, Lesson, figure_of, trend
from planning.text.words import lower_first
from planning.workspace.documents import Part, as_html

BLANK = "_" * 12
WHERE = "The sliders are on the Learn page, under Lessons. Tick your prediction before you move one."


@dataclass(frozen=True)
class Run:
    """An experiment, with the result at each stop of its slider."""

    experiment: Experiment
    results: Sequence[Result]

    @property
    def answer(self) -> str:
        return trend(result.metrics[self.experiment.metrics[0]] for result in self.results)

    def table(self, filled: int) -> dict[str, list[str]]:
        """The first `filled` rows have their figures."""
        experiment = self.experiment
        case = self.results[0].case
        key = experiment.key
        columns = {input_label(case, key): [input_value(case, key, value) for value in experiment.values]}
        for metric in experiment.metrics:
            figure = figure_of(self.results[0], metric)
            columns[figure_title(figure, case)] = [
                figure_value(figure, case, result.metrics) if row < filled else BLANK
                for row, result in enumerate(self.results)
            ]
        return columns


def cases_of(experiment: Experiment) -> list[Case]:
    case = bundled_case(experiment.case)
    return [case.updated({**experiment.settings, experiment.key: value}) for value in experiment.values]


def chart_of(experiment: Experiment) -> Chart:
    report = study_named(bundled_case(experiment.case).study).report
    return next(chart for chart in charts_of(report) if chart.name == experiment.chart)


def set_up(experiment: Experiment) -> str:
    case = bundled_case(experiment.case)
    settings = (
        f"{lower_first(input_label(case, key)).replace(':', '')} = {input_value(case, key, value)}"
        for key, value in experiment.settings.items()
        if key != experiment.key
    )
    return f"Case: {case.title}. Settings: {'; '.join(settings)}."


def sheet(lesson: Lesson, runs: Sequence[Run], answers: bool) -> bytes:
    """One HTML file to print. Without answers, each chart is of the slider's start; with them, of its end."""
    parts = [
        Part("", [lesson.opening] if answers else [f"Name: {BLANK * 3}", lesson.opening, WHERE]),
        Part("Terms", [f"{term}: {meaning}" for term, meaning in lesson.terms.items()]),
    ]
    for count, run in enumerate(runs, 1):
        experiment = run.experiment
        chart = chart_of(run.experiment)
        shown = run.results[-1 if answers else 0]
        question, worked = experiment.exercise(run.results)
        choices = (
            f"It {run.answer}. {experiment.why}" if answers else "  ".join(f"☐\u00a0It {each}." for each in TRENDS)
        )
        at = input_value(shown.case, experiment.key, experiment.values[-1 if answers else 0])
        assert shown.view
        parts += [
            Part(f"{count}. {experiment.title}", [set_up(experiment), f"(a) {experiment.question}", choices]),
            Part("", [f"With the slider at {at}. {chart.caption}"], chart.figure(shown.view)),
            Part("", ["(b) Move the slider, and fill in the table."], table=run.table(len(run.results) * answers)),
            Part("", [f"(c) {question}", worked if answers else BLANK * 5]),
        ]
    return as_html(f"{lesson.title}: {'answers' if answers else 'exercises'}", parts)
