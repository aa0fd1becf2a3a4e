"""A room as the store holds it."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from planning.cases import Case
from planning.runtime.caches import LruCache
from planning.studies.base.workshop import Role, Workshop
from planning.workspace.packing import case_from, reading
from planning.workspace.workshop.candidates import Candidates

WAITING = 0  # in place of a round's number, for the goals of someone who is in no round yet
_CASES: LruCache[Case] = LruCache(8)
_CANDIDATES: LruCache[Candidates | None] = LruCache(8)


@dataclass(frozen=True)
class Preferences:
    """One person's goals in one round; their role's, or empty, until they move a slider.

    `entered` people have no key of their own.
    """

    person: int
    name: str
    goals: Mapping[str, float]
    entered: bool
    role: Role | None = None

    @property
    def label(self) -> str:
        return f"{self.name} for {self.role.name}" if self.role and self.role.name != self.name else self.name

    @property
    def moved(self) -> bool:
        return self.goals != (self.role.goals if self.role else {})


@dataclass(frozen=True)
class Round:
    """`plans` is how many candidates there were when it was locked or left, if more have come since.

    `drivers` are those that came in with it, and hold from then on. A round before any such keeps its `candidates`.
    """

    number: int
    locked: bool
    revealed: bool
    preferences: tuple[Preferences, ...]
    notes: str = ""
    plans: int | None = None
    drivers: Mapping[str, Any] = field(default_factory=dict)
    candidates: Candidates | None = None

    def stand_in(self, role: Role | None) -> Preferences | None:
        """Who holds a role on the facilitator's screen, until someone takes it."""
        return next((stated for stated in self.preferences if role and stated.entered and stated.role == role), None)


@dataclass(frozen=True)
class Room:
    """`case` and `candidates` are those of the present round.

    `waiting` people joined in a round that was taken back. They take part once a round is open.
    """

    code: str
    title: str
    opened: str
    version: int
    case: Case
    candidates: Candidates | None
    rounds: tuple[Round, ...]
    closed: str | None = None
    workshop: Workshop | None = None
    waiting: tuple[Preferences, ...] = ()

    @property
    def now(self) -> Round:
        return self.rounds[-1]

    @property
    def since_drivers(self) -> tuple[Round, ...]:
        """The rounds that have the present round's drivers, and so share its candidates."""
        first = max((each.number for each in self.rounds if each.drivers), default=1)
        return self.rounds[first - 1 :]

    @property
    def moved_this_round(self) -> dict[int, str]:
        """The names, by person, of those whose goals are no longer those of the round before."""
        before = {stated.person: stated.goals for each in self.rounds[-2:-1] for stated in each.preferences}
        return {
            stated.person: stated.label
            for stated in self.now.preferences
            if stated.goals != before.get(stated.person, stated.goals)
        }


def read_candidates(database: sqlite3.Connection, code: str, case: Case) -> Candidates | None:
    """All that the room has, whichever round chose among them."""
    version = database.execute("SELECT menu_version FROM rooms WHERE code = ?", (code,)).fetchone()[0]
    return _CANDIDATES.remember((code, version), lambda: _candidates(case, _stored(database, code, "menu")))


def _candidates(case: Case, menu: Any) -> Candidates | None:
    return None if menu is None else Candidates.of(case, menu)


def _menu_before(database: sqlite3.Connection, code: str, number: int, case: Case) -> Candidates | None:
    """The candidates that the room had until this round brought other drivers."""
    query = "SELECT menu_before FROM rounds WHERE room = ? AND number = ?"
    (menu,) = database.execute(query, (code, number)).fetchone()
    return _CANDIDATES.remember((code, menu), lambda: _candidates(case, json.loads(menu or "null")))


def read_room(database: sqlite3.Connection, code: str) -> Room | None:
    row = database.execute("SELECT title, opened, version, closed FROM rooms WHERE code = ?", (code,)).fetchone()
    if row is None:
        return None
    with reading("room", row["title"]):
        return _room(database, code, row)


def _room(database: sqlite3.Connection, code: str, row: sqlite3.Row) -> Room:
    case = _CASES.remember(code, lambda: case_from(_stored(database, code, "content")))
    script = _stored(database, code, "workshop")
    workshop = Workshop.of(script) if script else None
    stated: dict[int, list[Preferences]] = {}
    for each in database.execute("SELECT * FROM wishes JOIN people ON person = id WHERE room = ? ORDER BY id", (code,)):
        role = workshop.role(each["role"]) if workshop else None
        goals = {**json.loads(each["goals"])}
        stated.setdefault(each["round"], []).append(
            Preferences(each["id"], each["name"], goals, each["key_hash"] is None, role)
        )
    query = "SELECT number, locked, revealed, notes, plans, drivers FROM rounds WHERE room = ? ORDER BY 1"
    rounds: list[Round] = []
    first = 0  # of the rounds that have this case
    for number, locked, revealed, notes, plans, stored in database.execute(query, (code,)).fetchall():
        if drivers := json.loads(stored or "{}"):
            before = _menu_before(database, code, number, case)
            rounds[first:] = [replace(each, candidates=before) for each in rounds[first:]]
            first = len(rounds)
            case = _CASES.remember((code, case.key, stored), partial(case.updated, drivers))
        preferences = tuple(stated.get(number, ()))
        rounds.append(Round(number, bool(locked), bool(revealed), preferences, notes, plans, drivers))
    candidates = read_candidates(database, code, case)
    candidates = candidates and candidates.first(rounds[-1].plans)
    waiting = tuple(stated.get(WAITING, ()))
    title, opened, version, closed = row
    return Room(code, title, opened, version, case, candidates, tuple(rounds), closed, workshop, waiting)


def _stored(database: sqlite3.Connection, code: str, column: str) -> Any:
    return json.loads(database.execute(f"SELECT {column} FROM rooms WHERE code = ?", (code,)).fetchone()[0] or "null")
