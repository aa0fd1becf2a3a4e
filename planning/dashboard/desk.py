"""One visitor's work on one study: the case, its edits, and the plans to compare with.

The case is the only state. Widgets and the address are set from it on every run, so nothing is lost when a widget
leaves the screen.
"""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from planning.api import bundled_case
from planning.cases import Case, CaseError
from planning.cases.cells import as_text
from planning.cases.settings import keys_of
from planning.fuzzy.knowledge import Point
from planning.memory import Memory
from planning.studies import bundled_cases
from planning.study import Study
from planning.study.result import Result

UNDO_DEPTH = 30
#: Edited cases, under unguessable names, so that a reload does not lose them.
DRAFTS: Memory[Case] = Memory(100)


@dataclass
class Desk:
    study: Study
    name: str  # of the bundled case that this one began as
    case: Case
    guest: bool = False  # may move goals on the bundled cases, and nothing that would start a new solve
    saving: Result | None = None
    history: list[tuple[str, Case]] = field(default_factory=list)
    unsound_tables: dict[str, Any] = field(default_factory=dict)  # edits that do not make a valid case yet
    table_error: CaseError | None = None
    editor_inputs: dict[str, Any] = field(default_factory=dict)
    edition: int = 0  # changes whenever the tables are replaced from outside the editor
    refusal: CaseError | None = None
    notice: str = ""
    stopped_on: str = ""
    rests_until: float = 0.0  # a search's news waits until then, so that a busy server answers moves first
    sketch_only: bool = False  # Plotly is held back for one poll: a browser shows nothing else while it loads that
    last: Result | None = None
    previous: Result | None = None
    pinned: Result | None = None
    scales: dict[str, Any] = field(default_factory=dict)
    draft: tuple[str, Case] | None = None
    address: dict[str, str] = field(default_factory=dict)

    @property
    def edited(self) -> bool:
        original = bundled_case(self.name)
        return not self.case.same_tables(original) or (self.case.title, self.case.source) != (
            original.title,
            original.source,
        )

    def change(self, changes: Mapping[str, Any]) -> None:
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

    def change_goal(self, changes: Mapping[str, Any]) -> None:
        objective = self.case.settings["objective"]
        self.change({**changes, "objective": "compromise"})
        if objective != self.case.settings["objective"]:
            self.notice = "You moved a goal, so the aim is now the compromise between both goals."

    def edit(self, table: str, rows: Any) -> None:
        """Take a table from the editor. Until all edits are sound they are kept aside, with their problems."""
        if self.guest:
            return
        self.unsound_tables[table] = rows
        try:
            edited = self.case.with_tables(self.unsound_tables)
        except CaseError as error:
            self.table_error = error
        else:
            self._remember()
            self.case, self.unsound_tables, self.table_error = edited, {}, None

    def replace(self, case: Case, name: str | None = None) -> None:
        """Put another case on the desk. Undo brings this one back."""
        self._remember()
        self._put(name or self.name, case)

    def bundled_like(self, case: Case) -> str:
        titles = {about["title"]: name for name, about in bundled_cases().items() if about["study"] == case.study}
        return titles.get(case.title, self.study.opens_on)

    def open(self, name: str) -> None:
        self.replace(bundled_case(name), name)

    def undo(self) -> None:
        if self.unsound_tables:
            self._put(self.name, self.case)
        elif self.history:
            self._put(*self.history.pop())

    def note(self, result: Result) -> None:
        """Record what is on screen. The answer to the inputs before these becomes the one to compare with."""
        if self.last is not None and self.last.case != result.case:
            self.previous = self.last
        if result._view is not None:
            self.last = result

    @property
    def reference(self) -> Result | None:
        return self.pinned or self.previous

    def reference_point(self) -> Point | None:
        """The plan to highlight changes against, if it is a plan for the same things."""
        other = self.reference
        if other is None or other._view is None:
            return None
        alike = other.case.same_tables(self.case) or all(
            [row[0] for row in other.case.rows(table.name)] == [row[0] for row in self.case.rows(table.name)]
            for table in self.case.schema.tables
        )
        return other._view.point if alike else None

    def _remember(self) -> None:
        self.history = [*self.history[1 - UNDO_DEPTH :], (self.name, self.case)]

    def _put(self, name: str, case: Case) -> None:
        if name != self.name or case.title != self.case.title:
            self.last = self.previous = self.pinned = None
        self.refusal, self.notice = None, ""
        self.name, self.case, self.edition = name, case, self.edition + 1
        self.unsound_tables, self.table_error, self.editor_inputs, self.scales = {}, None, {}, {}


def desk_for(study: Study) -> Desk:
    key = f"desk:{study.name}"
    if key not in st.session_state:
        st.session_state[key] = Desk(study, study.opens_on, bundled_case(study.opens_on))
    desk: Desk = st.session_state[key]
    return desk


def follow_address(desk: Desk) -> None:
    """Take the case from the address, on arriving by a link or a reload."""
    arriving = st.session_state.get("showing") != desk.study.name
    st.session_state["showing"] = desk.study.name
    keys = {"case", "draft", *keys_of(desk.study.schema)}
    asked = {key: value for key, value in st.query_params.to_dict().items() if key in keys}
    # While a page stays open the desk leads: the browser may still be sending an address that is one move old.
    if not arriving or not asked or asked == desk.address:
        return
    name, draft = asked.pop("case", desk.study.opens_on), asked.pop("draft", None)
    if bundled_cases().get(name, {}).get("study") != desk.study.name:
        desk.refusal = CaseError(f"The address names the case '{name}', which this study does not have.")
        return
    case = None if desk.guest else DRAFTS.get(draft)
    found = case is not None and case.study == desk.study.name
    desk.replace(case if case and found else bundled_case(name), name)
    desk.change(asked)
    if draft and not found:
        desk.notice = "The edited tables in this address are no longer on the server, so this is the bundled case."


def write_address(desk: Desk) -> None:
    base, address = bundled_case(desk.name), {"case": desk.name}
    if desk.edited:
        if desk.draft is None or not desk.draft[1].same_tables(desk.case) or desk.draft[1].title != desk.case.title:
            desk.draft = secrets.token_urlsafe(12), desk.case
        address["draft"], base = desk.draft
        DRAFTS.remember(address["draft"], lambda: base)
    mine, theirs = desk.case.flat(), base.flat()
    address |= {key: as_text(mine.get(key)) for key in {**theirs, **mine} if mine.get(key) != theirs.get(key)}
    desk.address = address
    if st.query_params.to_dict() != address:
        st.query_params.from_dict(address)
