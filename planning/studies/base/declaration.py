"""What a study declares: its case, solving method, report, controls and teaching material."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from planning.cases import Case, Schema
from planning.pareto.aims import Given
from planning.pareto.archive import Archive, Verdict
from planning.pareto.engine import Engine
from planning.results import Report, View
from planning.results.drawing import Drawing
from planning.results.result import Result
from planning.studies.base.idle import Closed, Idle
from planning.studies.base.lesson import Lesson
from planning.studies.base.plan_editor import PlanEditor
from planning.studies.base.simulating import Simulator
from planning.studies.base.uploads import Uploads
from planning.studies.base.what_if import WhatIf
from planning.studies.base.workshop import Workshop
from planning.system.views import SystemView
from planning.text.notes import Note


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
    metric: str | Callable[[Result], float]
    why: str = ""  # the two differ; blank where they agree
    #: Further changes, for a paper that gives only a direction: `printed` is then "rises" or "falls".
    then: Mapping[str, Any] = field(default_factory=dict)

    @property
    def runs(self) -> list[Mapping[str, Any]]:
        return [self.changes, {**self.changes, **self.then}] if self.then else [self.changes]

    def ours(self, result: Result) -> float:
        return float(result.metrics[self.metric] if isinstance(self.metric, str) else self.metric(result))


@dataclass(frozen=True)
class Method:
    """For solving."""

    engine: Callable[[Case], Engine]
    judge: Callable[[Case, Any], Verdict]
    unpack: Callable[[Any], Any]  # a stored plan, from plain lists and dictionaries
    #: The parts of the goals that do not come from the payoff table.
    given_goals: Callable[[Case, Archive], Given] = lambda case, archive: case.goals
    #: The objective that is solved for, where the study gives the setting a meaning of its own.
    objective: Callable[[Case], str] = lambda case: case.settings["objective"]
    #: Whether the case demonstrates a named method, whose answer must not borrow plans found for other aims.
    demonstrates: Callable[[Case], bool] = lambda case: False
    #: Whether the case's own plan is only scored, rules broken or not; and then the broken ones, in a sentence.
    only_scores: Callable[[Case], bool] = lambda case: False
    breaches: Callable[[View], str | None] = lambda view: None
    #: Whether the objective may bend no limit at all; and then, if the best plan does, why none keeps them.
    is_crisp: Callable[[Case], bool] = lambda case: False
    why_not_crisp: Callable[[View], str] = lambda view: ""


@dataclass(frozen=True)
class Controls:
    """For the sidebar."""

    presets: tuple[Preset, ...] = ()
    #: For a page that opens on another case, the label of the button that opens the paper's.
    papers_case: str = ""
    #: Settings that are shown with the goals, and not folded away.
    levers: Callable[[Case], Sequence[str]] = lambda case: ()
    #: The settings, with those left blank filled in where the study has a rule for them.
    settings_in_force: Callable[[Case], Mapping[str, Any]] = lambda case: case.settings
    #: For a goal that is usually stated by one setting, that setting. Its slider stands in for the goal's own two.
    #: The parts that `given_goals` takes from the setting must be linear in it.
    goal_levers: Mapping[str, str] = field(default_factory=dict)
    #: Whether that setting does state the goal, in this case.
    lever_applies: Callable[[Case, str], bool] = lambda case, goal: True
    #: Single aims in place of Cheapest and Most secure: each one's label, by objective.
    extremes: Mapping[str, str] = field(default_factory=dict)
    #: When a setting cannot act on a case. It is then not offered, and a result or a sweep that sets it says so.
    idle: tuple[Idle, ...] = ()
    #: Choices that some cases lack the data for. They are then not offered.
    closed: tuple[Closed, ...] = ()
    #: Settings that a note or a reason for no plan advises. They are offered even while the advanced ones are not.
    advised: Callable[[Case], Sequence[str]] = lambda case: ()

    def lever_of(self, case: Case, goal: str) -> str | None:
        return self.goal_levers.get(goal) if self.lever_applies(case, goal) else None


@dataclass(frozen=True)
class Teaching:
    """For the Learn and Workshop pages."""

    things_to_try: tuple[Preset, ...] = ()
    published: tuple[Published, ...] = ()
    lesson: Lesson | None = None
    workshops: tuple[Workshop, ...] = ()


@dataclass(frozen=True)
class Plausibility:
    """For warnings about figures that hardly belong together."""

    #: The peak load, and the capacity that is there to meet it, in MW.
    sizes: Callable[[Case], tuple[float, float]] = lambda case: (0.0, 0.0)
    #: What to say of a plan that has no cost at all.
    costless: Callable[[View], Iterable[Note]] = lambda view: ()
    load: str = "load"
    fleet: str = "the fleet"


@dataclass(frozen=True)
class Kinds:
    """For the Data tab: a table with a `name` and a `kind`, to which a form adds a row from its usual figures."""

    table: str
    noun: str
    #: For a kind, the columns to ask for and their first values.
    usual: Callable[[Case, str], Mapping[str, float | None]]
    picture: Callable[[Case], Drawing]  # of the table's last row
    caption: str


@dataclass(frozen=True)
class CaseFormat:
    """Another program's text file that holds a whole case of the study. Both take the file's name and its text."""

    recognises: Callable[[str, str], bool]
    read: Callable[[str, str, float | None], Case]  # also takes the cost of a parallel circuit, if one was given


@dataclass(frozen=True)
class Study:
    schema: Schema
    title: str
    question: str
    paper: str
    opens_on: str  # the paper's case, which an address that names no case means
    method: Method
    report: Report
    controls: Controls
    teaching: Teaching
    what_if: WhatIf
    uploads: Uploads
    plausibility: Plausibility = Plausibility()
    plan_editor: PlanEditor | None = None
    kinds: Kinds | None = None
    simulator: Simulator | None = None
    case_format: CaseFormat | None = None
    system_view: SystemView | None = None  # how it makes its case from a system
    #: What a page with a bare address shows: a bundled case, and changes that put its goals in tension.
    opening: tuple[str, Mapping[str, Any]] = ("", MappingProxyType({}))

    @property
    def opening_name(self) -> str:
        return self.opening[0] or self.opens_on

    @property
    def name(self) -> str:
        return self.schema.study
