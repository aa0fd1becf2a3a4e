"""The declaration of a study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from planning.cases import Case, Schema
from planning.fuzzy.aims import Given
from planning.fuzzy.front import Engine
from planning.fuzzy.goals import Goals
from planning.fuzzy.knowledge import Knowledge, Point, Verdict

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from planning.study.result import Result

Columns = Mapping[str, Any]  # a table: equally long sequences, by column name


@dataclass(frozen=True)
class View:
    """A chosen plan in its setting. Changes since `previous`, a plan for the same tables, are highlighted."""

    case: Case
    known: Knowledge
    point: Point
    goals: Goals | None
    objective: str
    previous: Point | None = None


@dataclass(frozen=True)
class Choice:
    """What a chart lets its reader pick: a week, a year, before or after."""

    label: str
    options: Sequence[Any]
    default: Any


@dataclass(frozen=True)
class Chart:
    """`draw(view)`, or `draw(view, picked)` where there is a choice, gives None if there is nothing to show."""

    name: str
    title: str
    caption: str
    draw: Callable[..., "go.Figure | None"]
    tab: Literal["plan", "trade-off", "search"] = "plan"
    choice: Callable[[View], Choice | None] | None = None
    applies: Callable[[Case], bool] = field(default=lambda case: True)
    #: A plain SVG of the same plan, shown while a new browser is still loading Plotly.
    sketch: Callable[[View], str] | None = None

    def figure(self, view: View, picked: Any = None) -> "go.Figure | None":
        if not self.applies(view.case):
            return None
        if self.choice is None:
            return self.draw(view)
        choice = self.choice(view)
        return self.draw(view, picked if choice is None or picked in choice.options else choice.default)


@dataclass(frozen=True)
class Figure:
    """A metric as people see it. `better` is +1 where more is better, and -1 where less is."""

    metric: str
    label: str
    unit: str
    meaning: str
    better: int = -1
    headline: bool = True


@dataclass(frozen=True)
class Equation:
    words: str
    latex: str


@dataclass(frozen=True)
class Preset:
    """Settings and goals for one click. With `cases`, it is offered for those bundled cases only."""

    label: str
    meaning: str
    changes: Mapping[str, Any]
    cases: tuple[str, ...] = ()
    tab: str = ""  # the tab that it opens


@dataclass(frozen=True)
class Published:
    """A figure from a paper, and how to compute ours: a metric's name, or a function of the result."""

    what: str
    printed: str
    case: str
    changes: Mapping[str, Any]
    metric: "str | Callable[[Result], float]"
    why: str = ""  # the two differ; blank where they agree

    def ours(self, result: "Result") -> float:
        return float(result.metrics[self.metric] if isinstance(self.metric, str) else self.metric(result))


@dataclass(frozen=True)
class Profile:
    """A plan as one curve, for laying several plans over each other."""

    x_title: str
    y_title: str
    x: Sequence[Any]
    y: Sequence[float]


@dataclass(frozen=True)
class Study:
    schema: Schema
    title: str
    question: str
    paper: str
    opens_on: str
    engine: Callable[[Case], Engine]
    judge: Callable[[Case, Any], Verdict]
    tables: Callable[[View], Mapping[str, Columns]]
    labels: Mapping[str, str]  # of the result's tables and their columns
    figures: tuple[Figure, ...]
    charts: tuple[Chart, ...]  # the first is the main picture
    equations: Callable[[View], Sequence[Equation]]
    unpack: Callable[[Any], Any]  # a stored plan, from plain lists and dictionaries
    decisions: Callable[[Case, Point], Mapping[str, str]]  # a plan in words, item by item, for comparing
    decisions_are: str  # what it is called when they differ
    profile: Callable[[Case, Point], Profile]
    things_to_try: tuple[Preset, ...] = ()
    published: tuple[Published, ...] = ()
    presets: tuple[Preset, ...] = ()
    #: Settings that are shown with the goals, and not folded away.
    levers: Callable[[Case], Sequence[str]] = field(default=lambda case: ())
    #: The settings, with those left blank filled in where the study has a rule for them.
    settings_in_force: Callable[[Case], Mapping[str, Any]] = field(default=lambda case: case.settings)
    #: For a goal that is usually stated by one setting, that setting. Its slider stands in for the goal's own two.
    goal_levers: Mapping[str, str] = field(default_factory=dict)
    #: Presets in place of Cheapest and Most secure.
    extremes: tuple[Preset, ...] = ()
    #: Metrics that depend on more than the plan itself.
    more_metrics: Callable[[View], Mapping[str, float | None]] = field(default=lambda view: {})
    notes: Callable[[View], Sequence[str]] = field(default=lambda view: ())
    #: The parts of the goals that do not come from the payoff table.
    given_goals: Callable[[Case, Knowledge], Given] = field(default=lambda case, known: case.goals)
    #: The objective that is solved for, where the study gives the setting a meaning of its own.
    objective: Callable[[Case], str] = field(default=lambda case: case.settings["objective"])
    #: Whether the case demonstrates a named method, whose answer must not borrow plans found for other aims.
    demonstrates: Callable[[Case], bool] = field(default=lambda case: False)

    @property
    def name(self) -> str:
        return self.schema.study
