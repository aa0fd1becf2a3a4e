"""The last sweep made on a case's page, kept in the workspace for a reload and for the report."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from planning.cases import Case
from planning.results import Columns
from planning.results import drawing as d
from planning.results.fronts import goal_axis
from planning.results.labels import input_label, input_value, status_in_words
from planning.results.result import Result
from planning.text.words import spoken_title, spoken_value
from planning.workspace import work
from planning.workspace.documents import Part
from planning.workspace.packing import reading

NAME = "sweep"  # among the work in hand


@dataclass(frozen=True)
class Run:
    value: str
    answer: str
    metrics: dict[str, float | None]  # of the goals, and the satisfaction; empty if there is no plan


@dataclass(frozen=True)
class SweepRecord:
    case_key: str
    key: str  # of the setting or goal that was varied
    typed: str  # its values, as they were written
    runs: list[Run]  # those that have been solved
    complete: bool

    @classmethod
    def of(
        cls, case: Case, key: str, typed: str, values: Sequence[str], results: Sequence[Result | None]
    ) -> "SweepRecord":
        runs = []
        for value, result in zip(values, results):
            if result:
                has_plan = result.view is not None
                metrics = {metric: result.metrics.get(metric) for metric in _figures(case).values() if has_plan}
                runs.append(Run(value, status_in_words(result.case, result.status, has_plan), metrics))
        return cls(case.key, key, typed, runs, len(runs) == len(values))

    def is_of(self, case: Case) -> bool:
        return self.case_key == case.key

    def values(self, case: Case) -> list[str]:
        """A goal's as its slider shows them, and a setting's as they were typed."""
        if "." not in self.key:
            return [run.value for run in self.runs]
        return [input_value(case, self.key, case.updated({self.key: run.value}).flat()[self.key]) for run in self.runs]

    def table(self, case: Case) -> Columns:
        columns = {input_label(case, self.key): self.values(case)}
        columns["Answer"] = [run.answer for run in self.runs]
        for title, metric in _figures(case).items():
            # A setting may have the name of the figure that it limits.
            heading = f"{title}, in the plan" if title in columns else title
            columns[heading] = [_in_words(case, metric, run.metrics.get(metric)) for run in self.runs]
        return columns

    def charts(self, case: Case) -> dict[str, d.Drawing]:
        """One for each goal, and one for the satisfaction, by title."""
        goals = {goal.metric: goal for goal in case.goals_in_use}
        colours = dict(zip(goals, (d.CHEAP, d.SECURE, d.CHANGED)))
        values = list(map(d.text, self.values(case)))
        x_axis = d.axis(input_label(case, self.key), type="category")
        charts = {}
        for title, metric in _figures(case).items():
            found = [run.metrics.get(metric) for run in self.runs]
            if metric in goals:
                y_axis = goal_axis(case, goals[metric], [value for value in found if value is not None])
            else:
                y_axis = d.axis(title, range=[-0.05, 1.05])
            notes = d.hover(d.text(f"{title}: {_in_words(case, metric, value)}") for value in found)
            line = d.line(title, values, found, colours.get(metric, d.PLAN), mode="lines+markers", **notes)
            charts[title] = d.drawing([line], 260, xaxis=x_axis, yaxis=y_axis, showlegend=False)
        return charts


def keep(subject: str, record: SweepRecord | None) -> None:
    work.keep(subject, NAME, asdict(record) if record else None)


def kept(subject: str) -> SweepRecord | None:
    stored = work.kept(subject, NAME)
    with reading("sweep", subject):
        return SweepRecord(**stored | {"runs": [Run(**run) for run in stored["runs"]]}) if stored else None


def report_parts(subject: str, case: Case) -> list[Part]:
    """A sweep of other inputs says nothing about this plan, so it is only mentioned."""
    record = kept(subject)
    if record is None or not record.runs:
        return []
    heading = f"Sweep of {input_label(case, record.key)}"
    if not record.is_of(case):
        return [Part(heading, ["It is left out, because the inputs have changed. The What if tab runs it again."])]
    words = [] if record.complete else ["The sweep was stopped, and only these values had been solved."]
    charts = [Part("", figure=d.as_figure(drawing)) for drawing in record.charts(case).values()]
    return [Part(heading, words, table=record.table(case)), *charts]


def _in_words(case: Case, metric: str, value: float | None) -> str:
    if value is None:
        return ""
    units = {goal.metric: case.unit(goal.unit) for goal in case.goals_in_use}
    return spoken_value(value, units[metric]) if metric in units else f"{value:.2f}"


def _figures(case: Case) -> dict[str, str]:
    goals = {spoken_title(goal.label, case.unit(goal.unit)): goal.metric for goal in case.goals_in_use}
    return goals | {"Satisfaction": "satisfaction"}
