"""Saved scenarios: a case with its goals and its plan, under a name."""

import json
import sqlite3
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property, partial
from typing import Any

from planning.api import front_of, solve
from planning.cases import Case, CaseError
from planning.cases.provenance import note_record
from planning.files import limits
from planning.fuzzy.goals import satisfaction
from planning.pareto.archive import Point
from planning.results.result import Result
from planning.runtime.caches import LruCache
from planning.workspace.packing import MALFORMED, case_from, damage_in_words, dumps, packed, point_from, reading
from planning.workspace.sliders import slider_values
from planning.workspace.snapshots import pack_result, stored_notes, unpack_result, with_goals_from
from planning.workspace.store import KEPT_FOR_UNDO, location, numbered, tidy_name, transaction

FILE_KIND = "fuzzy-grid-planner scenarios"
FILE_FORMAT = 2
_OPENED: LruCache["Scenario"] = LruCache(16)
_SOUND: LruCache[bool] = LruCache(10_000)


@dataclass(frozen=True)
class Entry:
    id: int
    name: str
    study: str
    saved: str


@dataclass(frozen=True)
class Scenario:
    """`content` has the case, the plan, and the result's status, gap, metrics and reason as they were when saved.

    Since version 2 it also has the notes, the goals in force, and the plans around this one.
    """

    name: str
    content: Mapping[str, Any]

    @cached_property
    def case(self) -> Case:
        return case_from(self.content["case"])

    @cached_property
    def point(self) -> Point | None:
        return None if self.content["plan"] is None else point_from(self.case, self.content["plan"])

    @property
    def early(self) -> bool:
        """Whether it is of version 1."""
        return "notes" not in self.content

    @cached_property
    def result(self) -> Result | None:
        """As it was saved, if it had a plan."""
        if self.point is None:
            return None
        with reading("scenario", self.name):
            saved = unpack_result(self.case, self.point, self.content)
        if self.early and (front := front_of(self.case)).engine.resolution.continuous:
            solve(self.case)  # a plan on a curve is told against the curve's end, which is the same every time
            return with_goals_from(saved, front.archive)
        return saved


def save(name: str, result: Result) -> int:
    """Once this returns, the scenario is on the disk."""
    content = pack_result(result)
    with transaction(write=True) as database:
        return _insert(database, _unused(database, name), content, datetime.now(UTC).isoformat(timespec="seconds"))


def entries(deleted: bool = False) -> list[Entry]:
    """The newest first; or the most recently deleted."""
    query = (
        "SELECT id, name, study, saved FROM scenarios WHERE (deleted IS NOT NULL) = ? ORDER BY deleted DESC, id DESC"
    )
    with transaction() as database:
        return [Entry(*row) for row in database.execute(query, (deleted,))]


def load(entry: Entry) -> Scenario:
    def read() -> Scenario:
        with reading("scenario", entry.name):
            scenario = Scenario(entry.name, _content(entry))
            _essentials(scenario)
        return scenario

    return _OPENED.remember((location(), entry), read)


def faults(chosen: Sequence[Entry]) -> dict[Entry, str]:
    """Those that an import would refuse, and the rest of their file with them; each with the reason."""

    def check(entry: Entry) -> bool:
        with reading("scenario", entry.name):
            item = _exported(entry)
            dumps(item)
            _imported(item)
        return True

    found = {}
    for entry in chosen:
        try:
            _SOUND.remember((location(), entry), partial(check, entry))
        except CaseError as error:
            found[entry] = str(error)
    return found


def rename(scenario: int, name: str) -> None:
    with transaction(write=True) as database:
        if _row(database, scenario)["name"] != tidy_name(name):
            database.execute("UPDATE scenarios SET name = ? WHERE id = ?", (_unused(database, name), scenario))


def delete(scenario: int) -> None:
    with transaction(write=True) as database:
        database.execute("UPDATE scenarios SET deleted = ? WHERE id = ?", (time.time(), scenario))
        database.execute("DELETE FROM scenarios WHERE deleted < ?", (time.time() - KEPT_FOR_UNDO,))


def restore(scenario: int) -> None:
    with transaction(write=True) as database:
        if (row := _row(database, scenario))["deleted"] is not None:
            name = numbered(row["name"], _names(database))
            database.execute("UPDATE scenarios SET deleted = NULL, name = ? WHERE id = ?", (name, scenario))


def export(chosen: Sequence[Entry]) -> bytes:
    """Damaged ones are left out, and the file says so."""
    damaged = faults(chosen)
    document: dict[str, Any] = {"kind": FILE_KIND, "format": FILE_FORMAT}
    if damaged:
        document["left_out"] = list(damaged.values())
    document["scenarios"] = [_exported(entry) for entry in chosen if entry not in damaged]
    return dumps(document).encode()


def import_file(content: bytes) -> list[str]:
    """All or none. A name that is taken gets a number. Returns the names."""
    limits.within("The file", len(content), limits.FILE_BYTES, "bytes")
    try:
        document = json.loads(content)
        if document["kind"] != FILE_KIND:
            raise ValueError("it is of another kind")
        if document["format"] not in range(1, FILE_FORMAT + 1):
            raise CaseError(
                f"This file has format {document['format']}, and this release reads up to {FILE_FORMAT}. "
                "Upgrade to open it."
            )
        checked = [_imported(item) for item in document["scenarios"]]
    except CaseError:
        raise
    except MALFORMED as error:
        raise CaseError(f"This is not a file of exported scenarios ({damage_in_words(error)}).") from None
    names = []
    with transaction(write=True) as database:
        for name, scenario, saved in checked:
            names.append(numbered(name, _names(database)))
            _insert(database, names[-1], scenario, saved)
    return names


def _exported(entry: Entry) -> dict[str, Any]:
    return {"name": entry.name, "saved": entry.saved, **_content(entry)}


def _imported(item: Mapping[str, Any]) -> tuple[str, dict[str, Any], str]:
    return tidy_name(item["name"]), _checked(item), datetime.fromisoformat(item["saved"]).isoformat()


def _essentials(scenario: Scenario) -> dict[str, Any]:
    """What every version holds. The figures are the checker's, whatever the record claims."""
    item = scenario.content
    metrics = {str(name): None if value is None else float(value) for name, value in item["metrics"].items()}
    return {
        "case": scenario.case.document(),
        "plan": item["plan"],
        "status": str(item["status"]),
        "gap": item["gap"] and float(item["gap"]),
        "metrics": packed(metrics | dict(scenario.point.metrics if scenario.point else {})),
        "reason": item["reason"] and str(item["reason"]),
    }


def _checked(item: Mapping[str, Any]) -> dict[str, Any]:
    scenario = Scenario(item["name"], item)
    content = _essentials(scenario)
    if scenario.early:
        return content
    content["notes"] = [str(note) for note in item["notes"]]
    if "messages" in item:
        content["messages"] = [note_record(note) for note in stored_notes(item)]
    if scenario.point:
        content |= {key: item[key] for key in ("goals", "front", "references")}
        view = unpack_result(scenario.case, scenario.point, content).view
        if view and view.goals:
            content["goals"] = packed(slider_values(view.goals))
            if "satisfaction" in content["metrics"]:
                content["metrics"]["satisfaction"] = satisfaction(view.goals, view.point.loss)
    return content


def _insert(database: sqlite3.Connection, name: str, content: Mapping[str, Any], saved: str) -> int:
    values = (name, content["case"]["study"], saved, dumps(content))
    made = database.execute("INSERT INTO scenarios (name, study, saved, content) VALUES (?, ?, ?, ?)", values)
    return made.lastrowid or 0


def _content(entry: Entry) -> Any:
    """Read as bytes, so that a damaged letter is noticed."""
    with transaction() as database:
        return json.loads(_row(database, entry.id, "CAST(content AS BLOB)")[0])


def _row(database: sqlite3.Connection, scenario: int, columns: str = "name, deleted") -> Any:
    row = database.execute(f"SELECT {columns} FROM scenarios WHERE id = ?", (scenario,)).fetchone()
    if row is None:
        raise CaseError("That scenario is no longer there.")
    return row


def _names(database: sqlite3.Connection) -> set[str]:
    return {name for (name,) in database.execute("SELECT name FROM scenarios WHERE deleted IS NULL")}


def _unused(database: sqlite3.Connection, name: str) -> str:
    if (name := tidy_name(name)) in _names(database):
        raise CaseError(f"There is already a scenario named '{name}'. Choose another name.")
    return name
