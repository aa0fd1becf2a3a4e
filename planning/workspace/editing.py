"""The editing of one study's case: its tables, sound or not, its goals, and Undo and Redo.

Each edit makes a draft in the library, and the steps that lead away from a draft are kept with it. So a draft's token
and the changed settings, which is what an address holds, are enough to take all of it up again.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from planning.cases import Case, CaseError
from planning.loading import bundled_case
from planning.studies import bundled_cases, study_named
from planning.workspace import library, systems, work
from planning.workspace.library import Draft
from planning.workspace.packing import reading
from planning.workspace.store import location
from planning.workspace.systems import Viewpoint
from planning.workspace.typed import Records, Typed, as_shown, checked, unchecked

UNDO_DEPTH = 30
STEPS = "steps"  # their name among the work in hand


@dataclass(frozen=True)
class Version:
    """All that is in the editor at one time."""

    origin: str  # the bundled case that it began as, or was uploaded over
    case: Case  # with the last tables that were sound
    draft: Draft | None = None
    imported: bool = False  # it is neither that bundled case nor an edit of it
    unsound: Typed = field(default_factory=dict)  # tables that do not make a valid case yet
    saved_scenario: Any = None  # that a page shows with it; this is not stored
    viewpoint: Viewpoint | None = None  # if it is a view of a system; with a draft, one whose plan was moved by hand

    @classmethod
    def of(cls, origin: str, case: Case, draft: Draft | None, viewpoint: Viewpoint | None = None) -> "Version":
        if draft:
            return cls(origin, case, draft, draft.imported, draft.unsound, viewpoint=viewpoint)
        if viewpoint:
            return cls(origin, case, imported=True, viewpoint=viewpoint)
        return cls(origin, case, imported=not case.same_tables(bundled_case(origin)))

    @property
    def is_bundled(self) -> bool:
        is_own = self.draft or self.unsound or self.viewpoint
        return not is_own and self.case.same_tables(bundled_case(self.origin))

    @property
    def changes(self) -> dict[str, Any]:
        """The settings and goals that differ from those of its draft, its view or its bundled case."""
        return library.changes_between(_base(self.origin, self.draft, self.viewpoint), self.case)

    @property
    def address(self) -> "Address | None":
        """None if the workspace has not taken it."""
        if self.draft or self.viewpoint or self.is_bundled:
            return Address(self.origin, self.draft.token if self.draft else "", self.changes, self.viewpoint)
        return None


@dataclass(frozen=True)
class Address:
    """A version, as it is stored."""

    origin: str
    token: str  # of its draft, unless it is the bundled case
    changes: dict[str, Any]
    viewpoint: Viewpoint | None = None

    @property
    def subject(self) -> str:
        if self.viewpoint and not self.token:
            return f"view {self.viewpoint.token} {self.viewpoint.study}"
        return self.token or f"bundled {self.origin}"

    def read(self) -> Version:
        draft = library.find(self.token) if self.token else None
        if self.token and draft is None:
            raise CaseError("The case of that step is no longer there.")
        case = _base(self.origin, draft, self.viewpoint)
        return Version.of(self.origin, case.updated(self.changes), draft, self.viewpoint)


def _base(origin: str, draft: Draft | None, viewpoint: Viewpoint | None) -> Case:
    if draft:
        return draft.case
    return viewpoint.case if viewpoint else bundled_case(origin)


@dataclass(frozen=True)
class Step:
    """Where Undo or Redo leads."""

    to: Version | Address
    edit: bool = False  # an edit of the tables lies between there and here, and not a change of case
    settings: tuple[str, ...] = ()  # that were changed as part of that edit


class Editing:
    def __init__(self, origin: str, case: Case) -> None:
        self.now = Version.of(origin, case, None)
        self.error: CaseError | None = None  # why the unsound tables are so
        self.history: list[Step] = []
        self.undone: list[Step] = []
        self.guest = False  # may move goals on the bundled cases, and leaves nothing in the workspace
        self.unkept = ""  # why the workspace did not take the last change

    @property
    def label(self) -> str:
        """The case's name in the menu."""
        draft = self.now.draft
        if draft is None:
            return self.now.origin if self.now.is_bundled else self.now.case.title
        try:
            return {entry.id: entry.name for entry in library.entries(draft.case.study)}.get(draft.entry, draft.name)
        except CaseError:
            return draft.name

    @property
    def identity(self) -> str:
        """It lasts through edits and reloads. A bundled case shares it with its edits."""
        if not self.now.imported:
            return self.now.origin
        if (viewpoint := self.now.viewpoint) and not self.now.draft:
            return f"view {viewpoint.token} {viewpoint.study} {sorted(viewpoint.choices.items())}"
        return library.subject_of(self.now.draft.entry) if self.now.draft else "not kept"

    @property
    def for_download(self) -> Case:
        """What is in the editor, bad cells included."""
        return unchecked(self.now.case, self.now.unsound) if self.now.unsound else self.now.case

    def records(self, table: str) -> Records:
        """A table as the editor shows it."""
        return self.now.unsound[table] if table in self.now.unsound else self.now.case.records(table)

    def change(self, changes: Mapping[str, Any], keep: bool = True) -> None:
        """Change settings or goals, which is no step. Without `keep`, the listed case stays as it was left."""
        case = self.now.case
        changed = case.updated(changes)
        more_work = changed.front_key != case.front_key or changed.settings["time_limit"] != case.settings["time_limit"]
        if self.guest and more_work:
            raise CaseError("On a shared server, only its owner can change the assumptions.")
        self._put(replace(self.now, case=changed))
        if keep and self.now.draft:
            with self._keeping():
                library.leave(self.now.draft, self.now.draft, self.now.case)
        elif keep and self.now.viewpoint:
            with self._keeping():
                systems.leave(self.now.viewpoint, self.now.changes)

    def edit(self, tables: Typed, changes: Mapping[str, Any] | None = None, of_plan: bool = False) -> None:
        """One step, sound or not. Undo takes `changes` back with it.

        It parts a view from its system, unless it is only `of_plan`, as moving an outage by hand is.
        """
        if self.guest:
            return
        before = self.now
        edited, error = _judged(replace(before, unsound={**before.unsound, **tables}))
        if changes:
            edited, error = _judged(replace(edited, case=edited.case.updated(changes)))
        if edited.case == before.case and as_shown(edited.unsound) == as_shown(before.unsound):
            return
        self._remember(Step(before, True, tuple(changes or ())))
        if not of_plan:
            edited = replace(edited, viewpoint=None)
        self.now = edited
        self.error = error
        self.unkept = ""
        self._keep_edit()

    def open(self, version: Version) -> None:
        """Put another case in the editor. Undo brings this one back."""
        self.unkept = ""
        if version != self.now:
            self._remember(Step(self.now))
        self._put(version)
        self._keep_steps()

    def arrive(self, version: Version) -> None:
        """Open what an address names. With no steps of its own, as after a reload, it takes up those stored there."""
        if self.history or self.undone or self.guest or version.address is None:
            return self.open(version)
        with self._keeping(), reading("record of steps", version.origin):
            stored: list[Any] = work.kept(version.address.subject, STEPS) or [[], []]
            self.history, self.undone = ([_step_from(record) for record in steps] for steps in stored)
        self._put(version)

    def take_upload(self, case: Case) -> None:
        origin = _bundled_with_tables_of(case, self.now.origin)
        version = Version.of(origin, case, None)
        self._open_kept(version, case.title, case != bundled_case(origin) or bool(case.provenance))

    def reopen(self, case: Case, name: str, draft: Draft | None = None, saved_scenario: Any = None) -> None:
        """A scenario's case, as the draft that has its tables. If there is none, it is listed under `name`."""
        origin = _bundled_with_tables_of(case, self.now.origin)
        own = bool(case.provenance) or not case.same_tables(bundled_case(origin))
        if draft is None or draft.unsound or not draft.case.same_tables(case):
            draft = None
            with suppress(CaseError):  # listing it will say what is wrong with the workspace
                draft = library.holding(case) if own else None
        version = replace(Version.of(draft.origin if draft else origin, case, draft), saved_scenario=saved_scenario)
        if replace(version, saved_scenario=None) == self.now:  # as after arriving by its address
            return self._put(version)
        self._open_kept(version, name, own and draft is None)

    def undo(self) -> None:
        self._go(self.history, self.undone)

    def redo(self) -> None:
        self._go(self.undone, self.history)

    def _go(self, taken_from: list[Step], added_to: list[Step]) -> None:
        if not taken_from:
            return
        step = taken_from.pop()
        here = self.now
        there = step.to.read() if isinstance(step.to, Address) else step.to
        added_to.append(replace(step, to=here))
        self.unkept = ""
        if step.edit:
            there = replace(there, case=_with_settings_of(here.case, there.case, but=step.settings))
            with self._keeping():
                _follow_in_library(here, there, back=taken_from is self.history)
        self._put(there)
        self._keep_steps()

    def _put(self, version: Version) -> None:
        self.now, self.error = _judged(version)
        if version.unsound and not self.now.unsound:  # a setting has mended the tables
            self._keep_edit()

    def _remember(self, step: Step) -> None:
        self.history, self.undone = [*self.history[1 - UNDO_DEPTH :], step], []

    def _open_kept(self, version: Version, name: str, listed: bool) -> None:
        self.open(version)
        if listed:
            with self._keeping():
                self.now = replace(version, draft=library.add(version.case, name, version.origin, version.imported))
            self._keep_steps()

    def _keep_edit(self) -> None:
        before = self.now.draft
        now = replace(self.now, draft=None)
        self.now = now
        with self._keeping():
            if before:
                draft = library.revise(before, now.case, now.unsound)
            else:
                name = now.case.title if now.imported else f"{now.origin} (edited)"
                draft = library.start(now.case, name, now.origin, now.imported, now.unsound)
            self.now = replace(now, draft=draft)
        self._keep_steps()

    def _keep_steps(self) -> None:
        """Looking through the bundled cases does not create a workspace."""
        if not self.guest and (address := self.now.address) and location().exists():
            with self._keeping():
                work.keep(address.subject, STEPS, [_records(self.history), _records(self.undone)])

    @contextmanager
    def _keeping(self) -> Iterator[None]:
        """Work goes on when the workspace cannot be written, and `unkept` says so."""
        try:
            yield
        except CaseError as error:
            self.unkept = f"This case is not being kept, so download it from the Data tab. {error}"


def _judged(version: Version) -> tuple[Version, CaseError | None]:
    """Tables that are sound go into the case."""
    if not version.unsound:
        return version, None
    try:
        case = checked(version.case, version.unsound)
        if plan_editor := study_named(case.study).plan_editor:
            case = plan_editor.with_record(version.case, case)
    except CaseError as error:
        return version, error
    return replace(version, case=case, unsound={}), None


def _with_settings_of(present: Case, case: Case, but: tuple[str, ...]) -> Case:
    """With the present settings and goals, as far as its tables allow: a goal may need a column that they lack."""
    changes = {key: value for key, value in library.changes_between(case, present).items() if key not in but}
    with suppress(CaseError):
        return case.updated(changes)
    for key, value in changes.items():
        with suppress(CaseError):
            case = case.updated({key: value})
    return case


def _follow_in_library(here: Version, there: Version, back: bool) -> None:
    """The case in the menu follows the undoing and redoing of its edits."""
    if here.draft and there.draft and here.draft.entry == there.draft.entry:
        library.leave(here.draft, there.draft, there.case)
    elif back and here.draft:
        library.withdraw(here.draft)
    elif not back and there.draft:
        library.restore(there.draft.entry)
        library.leave(there.draft, there.draft, there.case)


def _bundled_with_tables_of(case: Case, otherwise: str) -> str:
    names = [name for name, about in bundled_cases().items() if about["study"] == case.study]
    return next((name for name in (otherwise, *names) if bundled_case(name).same_tables(case)), otherwise)


def _records(steps: list[Step]) -> list[dict[str, Any]]:
    """A version that the workspace did not take cannot be returned to after a reload."""
    addresses = (step.to if isinstance(step.to, Address) else step.to.address for step in steps)
    return [asdict(replace(step, to=address)) for step, address in zip(steps, addresses) if address]


def _step_from(record: Mapping[str, Any]) -> Step:
    address = Address(**record["to"])
    if viewpoint := record["to"].get("viewpoint"):
        address = replace(address, viewpoint=Viewpoint(**viewpoint))
    return Step(address, record["edit"], tuple(record["settings"]))
