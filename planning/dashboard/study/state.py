"""One visitor's page of one study: the case being edited, what is said about it, and the plans to compare with.

The case is the only state. Widgets and the address are set from it on every run, so nothing is lost when a widget
leaves the screen.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from planning.cases import Case, CaseError, Field
from planning.cases.case import FORMAT
from planning.dashboard.study.saved_scenario import SavedScenario
from planning.loading import bundled_case, opening_case
from planning.pareto.archive import Point
from planning.results.result import Result
from planning.results.verdicts import every_goal
from planning.studies.base.declaration import Study
from planning.studies.base.idle import Closed, idle_settings
from planning.workspace import library, scenarios, systems
from planning.workspace.editing import Editing, Step, Version
from planning.workspace.library import Draft
from planning.workspace.systems import SystemVersion, Viewpoint
from planning.workspace.typed import Records, Typed


@dataclass
class Answers:
    """The answer on screen, and those to compare it with. They end when another case is opened."""

    last: Result | None = None
    previous: Result | None = None
    saved: Result | None = None  # the plan last saved, until the user stops comparing with it

    def note(self, result: Result) -> None:
        """Record what is on screen. The answer to the inputs before these becomes the one to compare with."""
        if self.last is not None and self.last.case != result.case:
            self.previous = self.last
        if result.view is not None:
            self.last = result

    @property
    def reference(self) -> Result | None:
        return self.saved or self.previous

    def reference_point(self, case: Case) -> Point | None:
        """The plan to highlight changes against, if it is a plan for the same things as this case has."""
        other = self.reference
        if other is None or other.view is None:
            return None
        alike = other.case.same_tables(case) or all(
            [row[0] for row in other.case.rows(table.name)] == [row[0] for row in case.rows(table.name)]
            for table in case.schema.inputs
        )
        return other.view.point if alike else None


@dataclass
class PageState:
    study: Study
    editing: Editing
    answers: Answers = field(default_factory=Answers)
    saving: Result | None = None
    editor_inputs: dict[str, Any] = field(default_factory=dict)
    edition: int = 0  # changes whenever the tables are replaced from outside the editor
    refusal: CaseError | None = None
    notice: str = ""
    stopped_on: str = ""
    just_deleted: int | None = None
    in_bin: bool = False  # the case menu is showing the deleted cases
    starting: bool = False  # a new case is being made from files, and this one waits behind it
    wants_more: bool = False  # the later formats' tables, columns and settings, though the case uses none
    address: dict[str, str] = field(default_factory=dict)

    @property
    def case(self) -> Case:
        return self.editing.now.case

    @case.setter
    def case(self, case: Case) -> None:
        self.editing.now = replace(self.editing.now, case=case)

    @property
    def guest(self) -> bool:
        return self.editing.guest

    @guest.setter
    def guest(self, guest: bool) -> None:
        self.editing.guest = guest

    @property
    def name(self) -> str:
        """Of the bundled case that this one began as."""
        return self.editing.now.origin

    @property
    def draft(self) -> Draft | None:
        return self.editing.now.draft

    @property
    def viewpoint(self) -> Viewpoint | None:
        return self.editing.now.viewpoint

    @property
    def imported(self) -> bool:
        return self.editing.now.imported

    @property
    def identity(self) -> str:
        return self.editing.identity

    @property
    def label(self) -> str:
        return self.editing.label

    @property
    def history(self) -> list[Step]:
        return self.editing.history

    @property
    def table_error(self) -> CaseError | None:
        return self.editing.error

    @property
    def unkept(self) -> str:
        return self.editing.unkept

    @property
    def edited(self) -> bool:
        return not self.editing.now.is_bundled

    @property
    def saved_scenario(self) -> SavedScenario | None:
        """The one that was reopened, whatever has been changed since."""
        scenario: SavedScenario | None = self.editing.now.saved_scenario
        return scenario

    @property
    def on_show(self) -> SavedScenario | None:
        """The reopened scenario, while the inputs are its own."""
        scenario = self.saved_scenario
        return scenario if scenario and not self.table_error and scenario.fits(self.case) else None

    @property
    def only_scored(self) -> bool:
        return self.study.method.only_scores(self.case)

    @property
    def is_given(self) -> bool:
        """Whether the plan is the case's own, and no aim has chosen it."""
        return self.case.settings.get("method") == "given"

    @property
    def format_shown(self) -> int:
        """What later case formats brought stays out of sight, until the case uses some of it or more is asked for."""
        return FORMAT if self.wants_more else self.case.fields_format

    @property
    def settings_shown(self) -> dict[str, Field]:
        """Those that can act on the case, but for `use_goals`, which has a switch."""
        schema = self.case.schema
        every = {name: setting for name, setting in schema.settings.items() if name not in schema.driver_named}
        controls = self.study.controls
        hidden = {"use_goals", *idle_settings(controls.idle, self.case)}
        shown = {
            name: _with_open_choices(controls.closed, self.case, setting)
            for name, setting in every.items()
            if name not in hidden and (setting.since <= self.format_shown or name in controls.advised(self.case))
        }
        return shown | {"objective": replace(every["objective"], choices=self.case.objectives_in_use)}

    def change(self, changes: Mapping[str, Any], keep: bool = True) -> None:
        with self._refusing():
            self.editing.change(changes, keep)

    def change_goal(self, changes: Mapping[str, Any]) -> None:
        objective = self.case.settings["objective"]
        self.change({**changes, "objective": "compromise"})
        if objective != self.case.settings["objective"]:
            goals = every_goal(len(self.case.goals_in_use))
            self.notice = f"You moved a goal, so the aim is now the compromise between {goals}."

    def edit(self, table: str, rows: Records, changes: Mapping[str, Any] | None = None) -> None:
        self.edit_tables({table: rows}, changes)

    def edit_tables(self, tables: Typed, changes: Mapping[str, Any] | None = None, of_plan: bool = False) -> None:
        """One step made outside the table editor, with any settings that belong to it."""
        with self._refusing():
            self.editing.edit(tables, changes, of_plan)
        self.restart_editor()

    def restart_editor(self) -> None:
        self.edition += 1
        self.editor_inputs = {}

    def replace(self, case: Case, name: str | None = None, draft: Draft | None = None) -> None:
        """Put another case on the page. Undo brings this one back."""
        with self._changing_tables():
            self.editing.open(Version.of(name or self.name, case, draft))

    def arrive(self, name: str, draft: Draft | None = None, viewpoint: Viewpoint | None = None) -> None:
        """Open the tables that an address names. After a reload, Undo and Redo are as they were."""
        case = draft.case if draft else viewpoint.case if viewpoint else bundled_case(name)
        with self._changing_tables():
            self.editing.arrive(Version.of(name, case, draft, viewpoint))

    def open_view(self, version: SystemVersion, choices: Mapping[str, Any] | None = None) -> None:
        """With the settings and goals that it was left with; and with its choices, unless others are given."""
        viewpoint, case = systems.as_left(version, self.study.name, choices)
        with self._changing_tables():
            self.editing.open(Version.of(self.study.opens_on, case, None, viewpoint))
        systems.leave(viewpoint, self.editing.now.changes)

    def open(self, name: str) -> None:
        self.replace(bundled_case(name), name)

    def reset(self) -> None:
        """Back to the system's own view, or else to the bundled case that this one began as."""
        if viewpoint := self.viewpoint:
            systems.leave(viewpoint, {})
            self.open_view(viewpoint.version, viewpoint.choices)
        else:
            self.open(self.name)

    def open_own(self, entry: int) -> None:
        draft, case = library.latest(entry)
        self.replace(case, draft.origin, draft)

    def take_upload(self, case: Case) -> None:
        with self._changing_tables():
            self.editing.take_upload(case)

    def reopen(self, entry: scenarios.Entry, draft: Draft | None = None) -> None:
        scenario = scenarios.load(entry)
        case = scenario.result.case if scenario.result else scenario.case
        saved = SavedScenario(entry, scenario.result, scenario.early) if scenario.result else None
        with self._changing_tables():
            self.editing.reopen(case, entry.name, draft, saved)
        self.stopped_on = ""

    def let_go(self) -> None:
        """Show the search's plan in place of the saved one."""
        self.editing.open(replace(self.editing.now, saved_scenario=None))
        self.answers.previous = self.answers.last

    def undo(self) -> None:
        with self._refusing(), self._changing_tables():
            self.editing.undo()

    def redo(self) -> None:
        with self._refusing(), self._changing_tables():
            self.editing.redo()

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        self.refusal, self.notice = None, ""
        try:
            yield
        except CaseError as error:
            self.refusal = error

    @contextmanager
    def _changing_tables(self) -> Iterator[None]:
        """Around whatever puts other tables on the page."""
        before = self.identity
        yield
        if self.identity != before:
            self.answers = Answers()
        self.refusal, self.notice = None, ""
        self.just_deleted = None
        self.in_bin = self.starting = False
        self.restart_editor()


def _with_open_choices(rules: Iterable[Closed], case: Case, setting: Field) -> Field:
    closed = {rule.choice for rule in rules if rule.setting == setting.name and rule.when(case)}
    if not closed:
        return setting
    choices = tuple(choice for choice in setting.choices if choice not in closed)
    labels = tuple(label for choice, label in zip(setting.choices, setting.choice_labels) if choice not in closed)
    return replace(setting, choices=choices, choice_labels=labels)


def state_for(study: Study) -> PageState:
    key = f"state:{study.name}"
    if key not in st.session_state:
        st.session_state[key] = PageState(study, Editing(study.opening_name, opening_case(study)))
    state: PageState = st.session_state[key]
    return state
