"""The user's own cases, uploaded or edited, under their names.

Each state of a case's tables is a draft that never changes, so an address always opens what it was copied from. A case
in the list is its latest draft, sound or not, with the settings and goals that it was left with.
"""

import hashlib
import json
import secrets
import sqlite3
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from planning.cases import Case, CaseError
from planning.text.notes import from_earlier_release
from planning.workspace.packing import Unreadable, case_from, dumps, packed, reading
from planning.workspace.store import KEPT_FOR_UNDO, LONGEST_NAME, location, numbered, tidy_name, transaction
from planning.workspace.typed import Typed


@dataclass(frozen=True)
class Entry:
    id: int
    name: str
    latest: str
    deleted: bool


@dataclass(frozen=True)
class Draft:
    """`origin` is the bundled case that it began as, and `name` its entry's name when it was made."""

    token: str
    entry: int
    name: str
    origin: str
    case: Case  # with the last tables that were sound
    imported: bool  # it is not an edit of that bundled case
    unsound: Typed


def entries(study: str) -> list[Entry]:
    """The newest first, and then the most recently deleted. Asking does not create a workspace."""
    if not location().exists():
        return []
    query = (
        "SELECT id, name, latest, deleted FROM cases WHERE study = ? ORDER BY deleted NOTNULL, deleted DESC, id DESC"
    )
    with transaction() as database:
        rows = database.execute(query, (study,))
        return [Entry(key, name, latest, deleted is not None) for key, name, latest, deleted in rows]


def add(case: Case, name: str, origin: str, imported: bool = True) -> Draft:
    """A new entry, unless one holds exactly this case. A name that is taken gets a number."""
    with transaction(write=True) as database:
        query = "SELECT id FROM cases JOIN drafts ON token = latest WHERE digest = ? AND deleted IS NULL"
        for (entry,) in database.execute(query, (_digest(case),)).fetchall():
            with suppress(Unreadable):
                draft, left = _latest(database, entry)
                if left == case and left.provenance == case.provenance:
                    return draft
        return _new_entry(database, Draft("", 0, name, origin, case, imported, {}))


def start(case: Case, name: str, origin: str, imported: bool, unsound: Typed) -> Draft:
    """A first edit. Its entry is always new, since undoing the edit withdraws it."""
    with transaction(write=True) as database:
        return _new_entry(database, Draft("", 0, name, origin, case, imported, unsound))


def revise(before: Draft, case: Case, unsound: Typed) -> Draft:
    """An edit. Made to anything but the latest draft, it starts a new entry, so that no later work is covered."""
    with transaction(write=True) as database:
        row = database.execute("SELECT * FROM cases WHERE id = ?", (before.entry,)).fetchone()
        draft = replace(before, name=row["name"] if row else before.name, case=case, unsound=unsound)
        if row is None or row["deleted"] is not None or row["latest"] != before.token:
            return _new_entry(database, draft)
        return _new_draft(database, draft)


def leave(before: Draft, draft: Draft, case: Case) -> None:
    """If the entry still stands at `before`, put it at `draft`, with this case's settings and goals."""
    with transaction(write=True) as database:
        database.execute(
            "UPDATE cases SET latest = ?, changes = ? WHERE id = ? AND latest = ?",
            (draft.token, dumps(changes_between(draft.case, case)), draft.entry, before.token),
        )


def withdraw(draft: Draft) -> None:
    """Undo the edit that started an entry, unless that has been named or worked on since."""
    with transaction(write=True) as database:
        database.execute(
            "UPDATE cases SET deleted = ? WHERE id = ? AND latest = ? AND name = ?",
            (time.time(), draft.entry, draft.token, draft.name),
        )


def latest(entry: int) -> tuple[Draft, Case]:
    """With the case as it was left."""
    with transaction() as database:
        return _latest(database, entry)


def find(token: str) -> Draft | None:
    with transaction() as database:
        return _draft(database, token)


def holding(case: Case) -> Draft | None:
    """A draft with this case's tables, whatever its settings and goals, that lacks none of its provenance."""
    query = (
        "SELECT token FROM drafts JOIN cases ON id = entry WHERE digest = ?"
        " ORDER BY deleted IS NOT NULL, token != latest, id DESC"
    )
    with transaction() as database:
        for (token,) in database.execute(query, (_digest(case),)).fetchall():
            with suppress(Unreadable):
                draft = _draft(database, token)
                if draft and (draft.case.provenance == case.provenance or not case.provenance):
                    return draft
    return None


def rename(entry: int, name: str) -> None:
    name = tidy_name(name)
    with transaction(write=True) as database:
        row = _row(database, entry)
        if name != row["name"] and name in _names(database, row["study"]):
            raise CaseError(f"There is already a case named '{name}'. Choose another name.")
        database.execute("UPDATE cases SET name = ? WHERE id = ?", (name, entry))


def delete(entry: int) -> None:
    with transaction(write=True) as database:
        database.execute("UPDATE cases SET deleted = ? WHERE id = ?", (time.time(), entry))
        expired = database.execute("SELECT id FROM cases WHERE deleted < ?", (time.time() - KEPT_FOR_UNDO,))
        for (gone,) in expired.fetchall():
            database.execute(
                "DELETE FROM work WHERE subject = ? OR subject IN (SELECT token FROM drafts WHERE entry = ?)",
                (subject_of(gone), gone),
            )
            database.execute("DELETE FROM drafts WHERE entry = ?", (gone,))
            database.execute("DELETE FROM cases WHERE id = ?", (gone,))


def restore(entry: int) -> None:
    with transaction(write=True) as database:
        if (row := _row(database, entry))["deleted"] is not None:
            name = numbered(row["name"], _names(database, row["study"]))
            database.execute("UPDATE cases SET deleted = NULL, name = ? WHERE id = ?", (name, entry))


def subject_of(entry: int) -> str:
    """Work in hand that is kept under this, or under a draft's token, ends with the entry."""
    return f"case {entry}"


def changes_between(base: Case, case: Case) -> dict[str, Any]:
    """What `base.updated` takes, to have this case's settings and goals."""
    mine, theirs = case.flat(), base.flat()
    return {key: mine.get(key) for key in {**theirs, **mine} if mine.get(key) != theirs.get(key)}


def _new_entry(database: sqlite3.Connection, draft: Draft) -> Draft:
    study, origin = draft.case.study, draft.origin
    name = numbered(tidy_name((draft.name.strip() or origin)[:LONGEST_NAME]), _names(database, study))
    made = database.execute("INSERT INTO cases (name, study, origin) VALUES (?, ?, ?)", (name, study, origin))
    return _new_draft(database, replace(draft, entry=made.lastrowid or 0, name=name))


def _new_draft(database: sqlite3.Connection, draft: Draft) -> Draft:
    token = secrets.token_urlsafe(12)
    parts = {"name": draft.name, "imported": draft.imported, "unsound": packed(draft.unsound)}
    content = zlib.compress(dumps({"case": draft.case.document(), **parts}).encode())
    digest = "" if draft.unsound else _digest(draft.case)  # an unsound draft holds no case that could be asked for
    database.execute("INSERT INTO drafts VALUES (?, ?, ?, ?)", (token, draft.entry, digest, content))
    database.execute("UPDATE cases SET latest = ?, changes = '{}' WHERE id = ?", (token, draft.entry))
    return replace(draft, token=token)


def _draft(database: sqlite3.Connection, token: str) -> Draft | None:
    row = database.execute("SELECT * FROM drafts JOIN cases ON id = entry WHERE token = ?", (token,)).fetchone()
    if row is None:
        return None
    with reading("case", row["name"]):
        content = json.loads(zlib.decompress(row["content"]))
        case = case_from(content["case"])
        # Up to workspace 3, a case had no provenance, and its notes stood beside it as sentences.
        case = case.noted(from_earlier_release(note) for note in content.get("notes", ()) if note not in case.notes)
        name = content.get("name", row["name"])
        imported = content.get("imported", True)
        return Draft(token, row["entry"], name, row["origin"], case, imported, content.get("unsound", {}))


def _latest(database: sqlite3.Connection, entry: int) -> tuple[Draft, Case]:
    row = _row(database, entry)
    with reading("case", row["name"]):
        if (draft := _draft(database, row["latest"])) is None:
            raise CaseError("Its tables are missing.")
        return draft, draft.case.updated(json.loads(row["changes"]))


def _row(database: sqlite3.Connection, entry: int) -> Any:
    row = database.execute("SELECT * FROM cases WHERE id = ?", (entry,)).fetchone()
    if row is None:
        raise CaseError("That case is no longer there.")
    return row


def _names(database: sqlite3.Connection, study: str) -> set[str]:
    query = "SELECT name FROM cases WHERE study = ? AND deleted IS NULL"
    return {name for (name,) in database.execute(query, (study,))}


def _digest(case: Case) -> str:
    return hashlib.sha256(f"{case.study} {case.rows_digest} {case.title!r} {case.source!r}".encode()).hexdigest()
