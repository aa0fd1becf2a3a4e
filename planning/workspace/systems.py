"""The user's power systems. A version never changes, so an address always opens what it was copied from."""

import secrets
import sqlite3
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from planning import loading
from planning.cases import Case, CaseError
from planning.results import View
from planning.runtime.caches import LruCache
from planning.system import stored
from planning.system.folder import Folder, zipped
from planning.system.model import System
from planning.workspace import work
from planning.workspace.store import KEPT_FOR_UNDO, LONGEST_NAME, compact, location, numbered, tidy_name, transaction

#: A bundled case that has no hours of its own, and the bundled system that has those of the same fleet.
HOURS_FROM = {"island-2030": "island"}
_SYSTEMS: LruCache[System] = LruCache(6)
_CASES: LruCache[Case] = LruCache(12)
_VERSIONS = "SELECT token, system, name, token = latest AS is_newest, before FROM versions JOIN systems ON id = system"


@dataclass(frozen=True)
class SystemVersion:
    token: str
    entry: int  # the same for every version of one system
    name: str
    is_newest: bool
    before: str | None  # the version that it was made from

    @property
    def system(self) -> System:
        return _SYSTEMS.remember(self.token, lambda: stored.read_stored(Folder.zipped(self.name, content(self))))


@dataclass(frozen=True)
class Viewpoint:
    """What a view is made from. Only the choices that were stated are here."""

    token: str
    study: str
    choices: dict[str, Any] = field(default_factory=dict)

    @property
    def version(self) -> SystemVersion:
        if (version := find(self.token)) is None:
            raise CaseError("That system is not in the workspace.")
        return version

    @property
    def case(self) -> Case:
        key = (self.token, self.study, repr(sorted(self.choices.items())))
        return _CASES.remember(key, lambda: self.version.system.case(self.study, **self.choices))


def entries() -> list[SystemVersion]:
    """The newest version of each, the last added first. Asking does not create a workspace."""
    return _versions("token = latest AND NOT removed ORDER BY id DESC")


def find(token: str) -> SystemVersion | None:
    return next(iter(_versions("token = ?", token)), None)


def newest(version: SystemVersion) -> SystemVersion:
    return _versions("token = latest AND id = ?", version.entry)[0]


def content(version: SystemVersion) -> bytes:
    """The zip file that it is stored as."""
    with transaction() as database:
        return bytes(database.execute("SELECT content FROM versions WHERE token = ?", (version.token,)).fetchone()[0])


def add(system: System) -> SystemVersion:
    """A new entry, unless one stands at exactly this system. A name that is taken gets a number."""
    if same := _versions("token = latest AND NOT removed AND digest = ?", system.key):
        return same[0]
    return _store(system, None)


def revise(before: SystemVersion, system: System) -> SystemVersion:
    """An edit. Made to anything but the newest version, it starts a new entry, so that no later work is covered."""
    if system == before.system:
        return before
    if made := _versions("token = latest AND before = ? AND digest = ?", before.token, system.key):
        return made[0]
    return _store(system, before)


def undo(version: SystemVersion) -> None:
    """The entry goes back to the version before. This one keeps its address."""
    with transaction(write=True) as database:
        query = "UPDATE systems SET latest = ? WHERE id = ? AND latest = ?"
        database.execute(query, (version.before or version.token, version.entry, version.token))


def remove(version: SystemVersion) -> None:
    """One that holds no work is deleted at once. Any other leaves the lists, and lasts as a deleted case does."""
    now = int(time.time())
    with transaction(write=True) as database:
        # `removed` is the time of removal, or 1 in a workspace that did not record it.
        database.execute("UPDATE systems SET removed = ? WHERE id = ? OR removed = 1", (now, version.entry))
        unwanted = database.execute(
            "SELECT id FROM systems WHERE removed AND (removed < ? OR ("
            " (SELECT count(*) FROM versions WHERE system = id) = 1 AND id = ? AND NOT EXISTS"
            " (SELECT 1 FROM work WHERE subject = 'system ' || id OR instr(subject, latest))))",
            (now - KEPT_FOR_UNDO, version.entry),
        ).fetchall()
        for (gone,) in unwanted:
            database.execute(
                "DELETE FROM work WHERE subject = ? OR EXISTS"
                " (SELECT 1 FROM versions WHERE system = ? AND instr(subject, token))",
                (f"system {gone}", gone),
            )
            database.execute("DELETE FROM versions WHERE system = ?", (gone,))
            database.execute("DELETE FROM systems WHERE id = ?", (gone,))
    if unwanted:
        compact()


def with_plan(viewpoint: Viewpoint | None, view: View) -> SystemVersion:
    """The version in which this plan is in force. The plan of a plain case gets a system made from that case."""
    put_in_force = loading.system_view(view.case.study).put_in_force
    assert put_in_force is not None
    if viewpoint is None:
        return add(put_in_force(_system_of(view.case), view))
    return revise(viewpoint.version, put_in_force(viewpoint.version.system, view))


def leave(viewpoint: Viewpoint, changes: Mapping[str, Any]) -> None:
    """Keep a study's choices, settings and goals, for the next time that it is opened on this system."""
    work.keep(f"system {viewpoint.version.entry}", viewpoint.study, [viewpoint.choices, dict(changes)])


def was_opened(version: SystemVersion, study: str) -> bool:
    return work.kept(f"system {version.entry}", study) is not None


def as_left(version: SystemVersion, study: str, choices: Mapping[str, Any] | None = None) -> tuple[Viewpoint, Case]:
    """A study's view, with as much as still holds of what it was left with."""
    left, changes = work.kept(f"system {version.entry}", study) or ({}, {})
    viewpoint = Viewpoint(version.token, study, dict(left if choices is None else choices))
    try:
        case = viewpoint.case
    except CaseError:
        if choices is not None or not left:
            raise
        viewpoint = replace(viewpoint, choices={})
        case = viewpoint.case
    with suppress(CaseError):
        return viewpoint, case.updated(changes)
    for key, value in changes.items():
        with suppress(CaseError):
            case = case.updated({key: value})
    return viewpoint, case


def _system_of(case: Case) -> System:
    def fleet_and_load(of: Case) -> tuple[object, ...]:
        return [(unit.name, unit.capacity_mw) for unit in of.rows("units")], of.rows("periods")

    for name, with_hours in HOURS_FROM.items():
        bundled = loading.bundled_case(name)
        if bundled.study == case.study and fleet_and_load(bundled) == fleet_and_load(case):
            return loading.bundled_system(with_hours)
    return loading.system_of(case)


def _versions(condition: str, *values: object) -> list[SystemVersion]:
    if not location().exists():
        return []
    with transaction() as database:
        rows = database.execute(f"{_VERSIONS} WHERE {condition}", values)
        return [SystemVersion(r["token"], r["system"], r["name"], bool(r["is_newest"]), r["before"]) for r in rows]


def _store(system: System, before: SystemVersion | None) -> SystemVersion:
    token = secrets.token_urlsafe(12)
    packed = zipped(stored.system_files(system))
    with transaction(write=True) as database:
        query = "SELECT id FROM systems WHERE latest = ? AND NOT removed"
        continued = database.execute(query, (before.token,)).fetchone() if before else None
        entry = continued["id"] if continued else _new_entry(database, system.title)
        parent = before.token if before and continued else None
        database.execute("INSERT INTO versions VALUES (?, ?, ?, ?, ?)", (token, entry, parent, system.key, packed))
        database.execute("UPDATE systems SET latest = ? WHERE id = ?", (token, entry))
    _SYSTEMS.remember(token, lambda: system)
    return _versions("token = ?", token)[0]


def _new_entry(database: sqlite3.Connection, title: str) -> int | None:
    taken = {name for (name,) in database.execute("SELECT name FROM systems WHERE NOT removed")}
    name = numbered(tidy_name((title.strip() or "System")[:LONGEST_NAME]), taken)
    return database.execute("INSERT INTO systems (name) VALUES (?)", (name,)).lastrowid
