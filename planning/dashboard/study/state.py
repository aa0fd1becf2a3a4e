"""One visitor's work on one study: the case, its edits, and the plans to compare with.

The case is the only state. Widgets and the address are set from it on every run, so nothing is lost when a widget
leaves the screen.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from planning.api import bundled_case, opening_case
from planning.cases import Case, CaseError, Field
from planning.cases.case import FORMAT
from planning.dashboard.study.saved_scenario import SavedScenario
from planning.pareto.archive import Point
from planning.results.result import Result
from planning.results.sentences import every_goal
from planning.studies import bundled_cases
from planning.studies.base.declaration import Study
from planning.studies.base.idle import idle_settings
from planning.workspace import library, scenarios
from planning.workspace.library import Draft

UNDO_DEPTH = 30


@dataclass(frozen=True)
class Step:
    """Where Undo or Redo leads. `edit` says that an edit of the tables lies between there and here."""

    name: str
    case: Case
    draft: Draft | None
    held: SavedScenario | None
    edit: bool


@dataclass
class PageState:
    study: Study
    name: str  # of the bundled case that this one began as
    case: Case
    guest: bool = False  # may move goals on the bundled cases, and nothing that would start a new solve
    saving: Result | None = None
    history: list[Step] = field(default_factory=list)
    undone: list[Step] = field(default_factory=list)
    unsound_tables: dict[str, Any] = field(default_factory=dict)  # edits that do not make a valid case yet
    table_error: CaseError | None = None
    editor_inputs: dict[str, Any] = field(default_factory=dict)
    edition: int = 0  # changes whenever the tables are replaced from outside the editor
    refusal: CaseError | None = None
    notice: str = ""
    stopped_on: str = ""
    rests_until: float = 0.0  # a search's news waits until then, so that a busy server answers moves first
    sketch_only: bool = False  # Plotly is held back for one poll: a browser shows nothing else while it loads that
    sketch: tuple[Point, str] | None = None  # the last one drawn, and its plan
    sketch_until: float = 0.0  # by when a browser has loaded Plotly
    last: Result | None = None
    previous: Result | None = None
    pinned: Result | None = None
    scales: dict[str, Any] = field(default_factory=dict)
    draft: Draft | None = None  # the tables in the workspace, where they are the user's own
    unkept: str = ""  # why the workspace did not take the last change
    held: SavedScenario | None = None
    just_deleted: int | None = None
    in_bin: bool = False  # the case menu is showing the deleted cases
    starting: bool = False  # a new case is being made from files, and this one waits behind it
    wants_more: bool = False  # the later formats' tables, columns and settings, though the case uses none
    address: dict[str, str] = field(default_factory=dict)

    @property
    def edited(self) -> bool:
        original = bundled_case(self.name)
        return not self.case.same_tables(original) or (self.case.title, self.case.source) != (
            original.title,
            original.source,
        )

    @property
    def on_show(self) -> SavedScenario | None:
        """The reopened scenario, while the inputs are its own."""
        return self.held if self.held and not self.table_error and self.held.fits(self.case) else None

    @property
    def only_scored(self) -> bool:
        return self.study.method.only_scores(self.case)

    @property
    def format_shown(self) -> int:
        """What later case formats brought stays out of sight, until the case uses some of it or more is asked for."""
        return FORMAT if self.wants_more else self.case.fields_format

    @property
    def settings_shown(self) -> dict[str, Field]:
        """Those that can act on the case, but for `use_goals`, which has a switch."""
        every = self.case.schema.settings
        hidden = {"use_goals", *idle_settings(self.study.controls.idle, self.case)}
        shown = {name: each for name, each in every.items() if each.since <= self.format_shown and name not in hidden}
        return shown | {"objective": replace(every["objective"], choices=self.case.objectives_in_use)}

    @property
    def label(self) -> str:
        """The case's name in the menu."""
        if self.draft is None:
            return self.case.title if self.edited else self.name
        try:
            return {e.id: e.name for e in library.entries(self.study.name)}.get(self.draft.entry, self.draft.name)
        except CaseError:
            return self.draft.name

    def change(self, changes: Mapping[str, Any], keep: bool = True) -> None:
        self.refusal, self.notice = None, ""
        try:
            changed = self.case.updated(changes)
            if self.guest and (
                changed.front_key != self.case.front_key
                or changed.settings["time_limit"] != self.case.settings["time_limit"]
            ):
                raise CaseError("On a shared server, only its owner can change the assumptions.")
            self.case = changed
        except CaseError as error:
            self.refusal = error
        else:
            if keep and self.draft:
                with self._keeping():
                    library.leave(self.draft, self.draft, self.case)

    def change_goal(self, changes: Mapping[str, Any]) -> None:
        objective = self.case.settings["objective"]
        self.change({**changes, "objective": "compromise"})
        if objective != self.case.settings["objective"]:
            goals = every_goal(len(self.case.goals_in_use))
            self.notice = f"You moved a goal, so the aim is now the compromise between {goals}."

    def edit(self, table: str, rows: Any) -> None:
        """Take a table from the editor. Until all edits are sound they are kept aside, with their problems."""
        if self.guest:
            return
        self.unsound_tables[table], self.undone = rows, []
        try:
            edited = self.case.edited(self.unsound_tables)
        except CaseError as error:
            self.table_error = error
        else:
            self.unsound_tables, self.table_error = {}, None
            if edited == self.case:
                return
            self._remember(edit=True)
            before, name = self.draft, self.label if self.edited else f"{self.name} (edited)"
            self.case, self.draft = edited, None
            with self._keeping():
                self.draft = library.revise(before, edited) if before else library.add(edited, name, self.name)

    def replace(self, case: Case, name: str | None = None, draft: Draft | None = None) -> None:
        """Put another case on the page. Undo brings this one back."""
        self._remember()
        self._put(Step(name or self.name, case, draft, None, False))

    def take_upload(self, case: Case) -> None:
        self.replace(case, self.bundled_like(case, self.name))
        if case != bundled_case(self.name):
            with self._keeping():
                self.draft = library.add(case, case.title, self.name)

    def open_own(self, entry: int) -> None:
        draft, case = library.latest(entry)
        self.replace(case, draft.origin, draft)

    def reopen(self, entry: scenarios.Entry, draft: Draft | None = None) -> None:
        scenario = scenarios.load(entry)
        case = scenario.result.case if scenario.result else scenario.case
        self.replace(case, self.bundled_like(case, self.study.opens_on))
        self.held = SavedScenario(entry, scenario.result, scenario.early) if scenario.result else None
        self.stopped_on = ""
        if draft and draft.case.same_tables(case):
            self.draft = draft
        elif self.edited:
            with self._keeping():
                self.draft = library.holding(case) or library.add(case, entry.name, self.name)

    def let_go(self) -> None:
        """Show the search's plan in place of the saved one."""
        self._remember()
        self.previous, self.held = self.last, None

    def bundled_like(self, case: Case, otherwise: str) -> str:
        titles = {about["title"]: name for name, about in bundled_cases().items() if about["study"] == case.study}
        return titles.get(case.title, otherwise)

    def open(self, name: str) -> None:
        self.replace(bundled_case(name), name)

    def undo(self) -> None:
        if self.unsound_tables:
            self._put(self._here(False))
        elif self.history:
            step = self.history.pop()
            self.undone.append(self._here(step.edit))
            self._go(step, back=True)

    def redo(self) -> None:
        if self.undone:
            step = self.undone.pop()
            self.history.append(self._here(step.edit))
            self._go(step, back=False)

    def note(self, result: Result) -> None:
        """Record what is on screen. The answer to the inputs before these becomes the one to compare with."""
        if self.last is not None and self.last.case != result.case:
            self.previous = self.last
        if result.view is not None:
            self.last = result

    @property
    def reference(self) -> Result | None:
        return self.pinned or self.previous

    def reference_point(self) -> Point | None:
        """The plan to highlight changes against, if it is a plan for the same things."""
        other = self.reference
        if other is None or other.view is None:
            return None
        alike = other.case.same_tables(self.case) or all(
            [row[0] for row in other.case.rows(table.name)] == [row[0] for row in self.case.rows(table.name)]
            for table in self.case.schema.tables
        )
        return other.view.point if alike else None

    def _here(self, edit: bool) -> Step:
        return Step(self.name, self.case, self.draft, self.held, edit)

    def _remember(self, edit: bool = False) -> None:
        self.history, self.undone = [*self.history[1 - UNDO_DEPTH :], self._here(edit)], []

    def _go(self, step: Step, back: bool) -> None:
        """The case in the menu follows the undoing and redoing of its edits."""
        here, there = self.draft, step.draft
        self._put(step)
        if step.edit:
            with self._keeping():
                if here and there and here.entry == there.entry:
                    library.leave(here, there, step.case)
                elif back and here:
                    library.withdraw(here)
                elif not back and there:
                    library.restore(there.entry)

    @contextmanager
    def _keeping(self) -> Iterator[None]:
        """Work goes on when the workspace cannot be written, and the page says so."""
        self.unkept = ""
        try:
            yield
        except CaseError as error:
            self.unkept = f"This case is not being kept, so download it from the Data tab. {error}"

    def _put(self, step: Step) -> None:
        if step.name != self.name or step.case.title != self.case.title:
            self.last = self.previous = self.pinned = None
        self.refusal, self.notice, self.unkept, self.just_deleted, self.in_bin = None, "", "", None, False
        self.name, self.case, self.draft, self.held = step.name, step.case, step.draft, step.held
        self.edition, self.starting = self.edition + 1, False
        self.unsound_tables, self.table_error, self.editor_inputs, self.scales = {}, None, {}, {}


def state_for(study: Study) -> PageState:
    key = f"state:{study.name}"
    if key not in st.session_state:
        st.session_state[key] = PageState(study, study.opening_name, opening_case(study))
    state: PageState = st.session_state[key]
    return state
