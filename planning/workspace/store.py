"""The SQLite file in the user's data folder."""

import os
import secrets
import sqlite3
import stat
import threading
from collections.abc import Container, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from platformdirs import user_data_path

from planning.cases import CaseError

#: Entry n takes a file from version n to n + 1. Never change one that has been released: add another.
MIGRATIONS = (
    (
        "CREATE TABLE scenarios (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, study TEXT NOT NULL,"
        " saved TEXT NOT NULL, content TEXT NOT NULL, deleted REAL)",
        "CREATE UNIQUE INDEX scenario_names ON scenarios (name) WHERE deleted IS NULL",
        "CREATE TABLE rooms (code TEXT PRIMARY KEY, title TEXT NOT NULL, opened TEXT NOT NULL, content TEXT NOT NULL,"
        " menu TEXT, menu_version INTEGER NOT NULL DEFAULT 0, version INTEGER NOT NULL DEFAULT 0)",
        "CREATE TABLE rounds (room TEXT NOT NULL REFERENCES rooms, number INTEGER NOT NULL,"
        " locked INTEGER NOT NULL DEFAULT 0, revealed INTEGER NOT NULL DEFAULT 0, PRIMARY KEY (room, number))",
        "CREATE TABLE people (id INTEGER PRIMARY KEY AUTOINCREMENT, room TEXT NOT NULL REFERENCES rooms,"
        " name TEXT NOT NULL, key_hash TEXT UNIQUE)",
        "CREATE TABLE wishes (person INTEGER NOT NULL REFERENCES people, round INTEGER NOT NULL, goals TEXT NOT NULL,"
        " PRIMARY KEY (person, round))",
        "CREATE TABLE secrets (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    ),
    (
        "CREATE TABLE cases (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, study TEXT NOT NULL,"
        " origin TEXT NOT NULL, latest TEXT, changes TEXT NOT NULL DEFAULT '{}', deleted REAL)",
        "CREATE UNIQUE INDEX case_names ON cases (study, name) WHERE deleted IS NULL",
        "CREATE TABLE drafts (token TEXT PRIMARY KEY, entry INTEGER NOT NULL REFERENCES cases, digest TEXT NOT NULL,"
        " content BLOB NOT NULL)",
        "CREATE INDEX draft_digests ON drafts (digest)",
    ),
    (
        "ALTER TABLE rooms ADD COLUMN closed TEXT",
        "ALTER TABLE rooms ADD COLUMN workshop TEXT",
        "ALTER TABLE rounds ADD COLUMN notes TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE rounds ADD COLUMN plans INTEGER",
        "ALTER TABLE people ADD COLUMN role TEXT",
    ),
    (
        "CREATE TABLE work (subject TEXT NOT NULL, name TEXT NOT NULL, changed REAL NOT NULL, content BLOB NOT NULL,"
        " PRIMARY KEY (subject, name))",
        "ALTER TABLE rounds ADD COLUMN drivers TEXT",
        "ALTER TABLE rounds ADD COLUMN menu_before TEXT",
        "CREATE TABLE systems (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, latest TEXT,"
        " removed INTEGER NOT NULL DEFAULT 0)",
        "CREATE TABLE versions (token TEXT PRIMARY KEY, system INTEGER NOT NULL REFERENCES systems, before TEXT,"
        " digest TEXT NOT NULL, content BLOB NOT NULL)",
    ),
)
LONGEST_NAME = 80
KEPT_FOR_UNDO = 30 * 86_400  # seconds
_CREATING = threading.Lock()  # closing any handle on the file would drop the locks that another thread has on it


def location() -> Path:
    home = os.environ.get("GRIDPLAN_HOME") or user_data_path("fuzzy-grid-planner", appauthor=False)
    return Path(home, "workspace.sqlite")


@contextmanager
def transaction(write: bool = False) -> Iterator[sqlite3.Connection]:
    """All or nothing, and on the disk before it returns."""
    path = location()
    try:
        _make_private(path)
        with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as database:
            database.row_factory = sqlite3.Row
            database.text_factory = lambda text: text.decode(errors="replace")  # one damaged name must not hide a list
            database.execute("PRAGMA fullfsync = ON")  # macOS's plain fsync leaves the data in the drive's cache
            database.execute("PRAGMA synchronous = EXTRA")  # FULL leaves the journal's removal unsynced
            _migrate(database, path)
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield database
            database.execute("COMMIT")  # closing without it rolls back
    except (sqlite3.DatabaseError, OSError) as error:
        raise CaseError(f"The workspace in {path} cannot be used: {error}. Nothing in it was changed.") from None


def compact() -> None:
    """Give the space of deleted rows back to the disk. If that fails, as on a full disk, new rows reuse it."""
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(location(), isolation_level=None)) as database:
        database.execute("VACUUM")


def _make_private(path: Path) -> None:
    """It holds the owner's key. SQLite gives a new journal the file's own permissions."""
    with _CREATING:
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            path.touch(0o600)
    if os.name != "posix":
        return
    folder = path.parent
    for each in (path, path.with_name(f"{path.name}-journal"), folder):
        with suppress(OSError):  # no journal, or a disk without permissions
            mode = stat.S_IMODE(each.stat().st_mode)
            if mode & 0o077 and (each is not folder or _is_ours(folder, mode)):
                each.chmod(mode & 0o700)


def _is_ours(folder: Path, mode: int) -> bool:
    """GRIDPLAN_HOME may name a folder that has other uses, which others must not be locked out of."""
    if not os.environ.get("GRIDPLAN_HOME"):
        return True
    return not mode & stat.S_ISVTX and all(name.startswith(("workspace.", ".DS_Store")) for name in os.listdir(folder))


def _migrate(database: sqlite3.Connection, path: Path) -> None:
    if database.execute("PRAGMA user_version").fetchone()[0] == len(MIGRATIONS):
        return
    database.execute("BEGIN IMMEDIATE")
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version > len(MIGRATIONS):
        raise CaseError(f"The workspace in {path} is from a newer release (version {version}). Upgrade to open it.")
    for statement in (statement for step in MIGRATIONS[version:] for statement in step):
        database.execute(statement)
    database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
    database.execute("COMMIT")


def owner_key() -> str:
    """Made once, so that the owner's link outlives a restart."""
    with transaction(write=True) as database:
        database.execute("INSERT OR IGNORE INTO secrets VALUES ('owner', ?)", (secrets.token_urlsafe(24),))
        return str(database.execute("SELECT value FROM secrets WHERE name = 'owner'").fetchone()[0])


def numbered(name: str, taken: Container[str]) -> str:
    free = name
    number = 1
    while free in taken:
        number += 1
        free = f"{name[: LONGEST_NAME - 7]} ({number})"
    return free


def tidy_name(name: str, longest: int = LONGEST_NAME) -> str:
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    if not 0 < len(name) <= longest:
        raise CaseError(f"A name needs from 1 to {longest} characters.")
    return name
