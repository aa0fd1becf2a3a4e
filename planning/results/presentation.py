"""What a result is shown with: the view of a plan, its charts, figures and equations."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from planning.cases import Case
from planning.fuzzy.goals import Goals
from planning.pareto.archive import Archive, Point
from planning.results.drawing import Drawing, as_figure, words_alone
from planning.runtime.allowance import Allowance
from planning.text.notes import Note

if TYPE_CHECKING:
    import plotly.graph_objects as go

Columns = Mapping[str, Any]  # a table: equally long sequences, by column name


@dataclass(frozen=True)
class View:
    """A chosen plan in its setting. Changes since `previous`, a plan for the same tables, are highlighted."""

    case: Case
    archive: Archive
    point: Point
    goals: Goals | None
    objective: str
    previous: Point | None = None
    allowance: Allowance = field(default_factory=Allowance, compare=False, repr=False)

    def __post_init__(self) -> None:
        """Its case is the plain one that the plan was made for. `Result.case` is the case as it was stated."""
        object.__setattr__(self, "case", self.case.plain)


@dataclass(frozen=True)
class Choice:
    """What a chart lets its reader pick: a week, a year, before or after."""

    label: str
    options: Sequence[Any]
    default: Any
    ordered: bool = True  # many options that have an order go on a slider


@dataclass(frozen=True)
class Chart:
    """`draw(view)`, or `draw(view, picked)` where there is a choice, gives None if there is nothing to show."""

    name: str
    title: str
    caption: str
    draw: Callable[..., Drawing | None]
    tab: Literal["plan", "trade-off", "search"] = "plan"
    choice: Callable[[View], Choice | None] | None = None
    applies: Callable[[Case], bool] = field(default=lambda case: True)
    #: Names that a reader can search for. `draw` gets the one picked as `found`.
    find: Callable[[View], Choice | None] = field(default=lambda view: None)

    def figure(self, view: View, picked: Any = None) -> "go.Figure | None":
        drawn = self.drawing(view, picked)
        return None if drawn is None else as_figure(drawn)

    def drawing(self, view: View, picked: Any = None, found: str | None = None) -> Drawing | None:
        """One that cannot be drawn says why in its place. A reader's own pick has an allowance of its own."""
        if not self.applies(view.case):
            return None
        if picked is not None:
            view = replace(view, allowance=Allowance())
        part = f"the chart '{self.title}'"
        drawn = view.allowance.attempt(part, lambda: self._drawing(view, picked, found))
        return words_alone(view.allowance.missing[part].text) if part in view.allowance.missing else drawn

    def _drawing(self, view: View, picked: Any, found: str | None) -> Drawing | None:
        draw = self.draw if found is None else partial(self.draw, found=found)
        if self.choice is None:
            return draw(view)
        choice = self.choice(view)
        return draw(view, picked if choice is None or picked in choice.options else choice.default)


@dataclass(frozen=True)
class Figure:
    """A metric as people see it."""

    metric: str
    label: str
    unit: str
    meaning: str
    headline: bool = True
    digits: int | None = None  # that mean something, where the usual four, or a whole sum, would be too many
    #: Another label, for a case in which the figure holds more than its usual one says; else blank.
    relabel: Callable[[Case], str] = field(default=lambda case: "")


@dataclass(frozen=True)
class Equation:
    words: str
    latex: str


@dataclass(frozen=True)
class Profile:
    """A plan as one curve, for laying several plans over each other."""

    x_title: str
    y_title: str
    x: Sequence[Any]
    y: Sequence[float]


@dataclass(frozen=True)
class Export:
    """A file of a study's own. `ending` follows the case's name. `lacking` says why a case has none, if so."""

    label: str
    ending: str
    write: Callable[[View], bytes]
    lacking: Callable[[Case], str]


@dataclass(frozen=True)
class Report:
    """How a study's plans are shown, on a page or on paper."""

    tables: Callable[[View], Mapping[str, Columns]]
    labels: Mapping[str, str]  # of the result's tables and their columns
    figures: tuple[Figure, ...]
    charts: tuple[Chart, ...]  # the first that applies is the main picture
    equations: Callable[[View], Sequence[Equation]]
    #: What the plan does, in one sentence. It does not depend on the goals, and is cheap enough to make for every plan.
    decision: Callable[[View], str]
    decisions: Callable[[Case, Point], Mapping[str, str]]  # a plan in words, item by item, for comparing
    decisions_are: str  # what it is called when they differ
    profile: Callable[[Case, Point], Profile]
    #: Metrics that depend on more than the plan itself.
    more_metrics: Callable[[View], Mapping[str, float | None]] = field(default=lambda view: {})
    notes: Callable[[View], Iterable[Note]] = field(default=lambda view: ())
    #: Works out, and remembers, slow parts that no plan changes. A page calls it while it waits for a first plan.
    prepare: Callable[[Case], object] | None = None
    #: For a case that leaves nothing to choose, what to say in place of "Proven best"; else blank.
    no_choice: Callable[[Case], str] = field(default=lambda case: "")
    exports: tuple[Export, ...] = ()
    #: Objectives whose own figure tells a reader little, and what to call them in a sentence.
    aims: Mapping[str, str] = field(default_factory=dict)

    def main_chart(self, case: Case) -> Chart:
        return next(chart for chart in self.charts if chart.applies(case))
