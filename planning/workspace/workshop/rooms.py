"""Workshop rooms in the store. A participant acts only through their key; all else here is the facilitator's.

A step names the round that it was meant for, and does nothing once the room has left that round.
"""

import hashlib
import secrets
import sqlite3
from collections.abc import Collection, Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from planning.cases import Case, CaseError
from planning.cases.fields import GOAL_PARTS
from planning.pareto.archive import Archive
from planning.studies import study_named
from planning.studies.base.workshop import Workshop
from planning.workspace.packing import dumps
from planning.workspace.sliders import slider_values
from planning.workspace.store import numbered, tidy_name, transaction
from planning.workspace.workshop.candidates import gathered
from planning.workspace.workshop.room_records import WAITING, Room, read_candidates, read_room

CODE_LETTERS, CODE_LENGTH = "abcdefghjkmnpqrstuvwxyz23456789", 16  # 79 bits, with no letters that look alike
MOST_PEOPLE = 200
LONGEST_NAME, LONGEST_NOTES = 30, 10_000  # characters


def new_code() -> str:
    return "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))


def open_room(title: str, case: Case, workshop: Workshop | None = None, code: str = "") -> str:
    """A ready workshop's roles are there from the start, as stakeholders on the screen. One code opens one room."""
    if study_named(case.study).method.only_scores(case):
        raise CaseError(
            "This case only scores its plan as given, so a room would have nothing to choose. "
            "On its page, set Method to Search under Assumptions."
        )
    code = code or new_code()
    content = dumps(case.updated({"objective": "compromise"}).document())
    values = (code, tidy_name(title), _time(), content, workshop and dumps(asdict(workshop)))
    with transaction(write=True) as database:
        if database.execute("SELECT 1 FROM rooms WHERE code = ?", (code,)).fetchone():
            return code
        database.execute("INSERT INTO rooms (code, title, opened, content, workshop) VALUES (?, ?, ?, ?, ?)", values)
        database.execute("INSERT INTO rounds (room, number) VALUES (?, 1)", (code,))
        for role in workshop.roles if workshop else ():
            _seat(database, code, 1, role.name, None, role.name, role.goals)
    return code


def listed() -> list[tuple[str, str, str, str | None]]:
    """Each room's code, title, opening time and closing time, the newest first."""
    with transaction() as database:
        query = "SELECT code, title, opened, closed FROM rooms ORDER BY rowid DESC"
        return [tuple(row) for row in database.execute(query)]


def load(code: str) -> Room | None:
    with transaction() as database:
        return read_room(database, code)


def pulse(code: str, person: int | None = None) -> tuple[Any, ...]:
    """Changes whenever the room's screen should; or, with a `person`, whenever theirs should."""
    query = (
        "SELECT version, menu_version, number, locked, revealed,"
        " EXISTS (SELECT 1 FROM wishes WHERE person = ? AND round = number)"
        " FROM rooms JOIN rounds ON room = code WHERE code = ? ORDER BY number DESC"
    )
    with transaction() as database:
        row = tuple(database.execute(query, (person, code)).fetchone() or ())
    return row if person is None or not row or row[4] else row[1:]


def set_candidates(code: str, archive: Archive, case: Case | None = None) -> None:
    """Add what a search has found, unless its `case` is no longer the room's.

    A locked or earlier round goes on choosing among the plans that it had.
    """
    with transaction(write=True) as database:
        room = read_room(database, code)
        if room is None or room.closed or not archive.points or (case and case.front_key != room.case.front_key):
            return
        known = read_candidates(database, code, room.case)
        count = len(known.listed) if known else 0
        fixed = [each for each in room.since_drivers if each.locked or each is not room.now]
        pinned = max((each.plans or count for each in fixed), default=0)
        people = [known.goals_with(stated.goals) for stated in room.now.preferences] if known else []
        if found := gathered(room.case, known, archive, pinned, people):
            database.executemany(
                "UPDATE rounds SET plans = coalesce(plans, ?) WHERE room = ? AND number = ?",
                [(count or None, code, each.number) for each in fixed],
            )
            database.execute(
                "UPDATE rooms SET menu = ?, menu_version = menu_version + 1, version = version + 1 WHERE code = ?",
                (dumps(found.packed()), code),
            )


def join(code: str, name: str, role: str | None = None) -> str:
    """Returns the key that only this person will hold. The first to take a role takes it over from the screen."""
    key = secrets.token_urlsafe(18)
    _admit(code, name, _hashed(key), role)
    return key


def enter(code: str, name: str) -> int:
    """A stakeholder whose goals the facilitator sets."""
    return _admit(code, name, None)


def person_with(code: str, key: str) -> int | None:
    with transaction() as database:
        row = database.execute("SELECT id FROM people WHERE room = ? AND key_hash = ?", (code, _hashed(key))).fetchone()
    return row and int(row[0])


def set_goals(code: str, person: int, changes: Mapping[str, Any]) -> None:
    with transaction(write=True) as database:
        room = _changing(database, code)
        stated = next((stated for stated in room.now.preferences if stated.person == person), None)
        if stated is None:
            raise CaseError("You are not in this room any more.")
        if room.candidates is None:
            raise CaseError("This round's plans are on their way. Try again in a moment.")
        if room.now.locked:
            raise CaseError("This round is locked, so goals cannot change.")
        if any(key.partition(".")[2] not in GOAL_PARTS or value is None for key, value in changes.items()):
            raise CaseError("Only goals can be set here, and each needs a number.")
        kept = {key: value for key, value in stated.goals.items() if key not in changes}
        goals = slider_values(room.candidates.goals_with({**kept, **changes}))
        database.execute(
            "UPDATE wishes SET goals = ? WHERE person = ? AND round = ?", (dumps(goals), person, room.now.number)
        )


def set_round(code: str, number: int, *, locked: bool | None = None, revealed: bool | None = None) -> None:
    with transaction(write=True) as database:
        if _changing(database, code).now.number != number:
            return
        update = (
            "UPDATE rounds SET locked = coalesce(?, locked), revealed = coalesce(?, revealed) "
            "WHERE room = ? AND number = ?"
        )
        database.execute(update, (locked, revealed, code, number))
        _catch_up(database, code)


def set_notes(code: str, number: int, notes: str) -> None:
    """The leader's, for the minutes. They can still be written once the room is closed."""
    if len(notes) > LONGEST_NOTES:
        raise CaseError(f"A round's notes can have up to {LONGEST_NOTES:,} characters.")
    with transaction(write=True) as database:
        text = notes.encode(errors="replace").decode().strip()
        database.execute("UPDATE rounds SET notes = ? WHERE room = ? AND number = ?", (text, code, number))


def next_round(code: str, number: int, drivers: Mapping[str, Any] | None = None) -> None:
    """Leave this round as it is. The next begins with everyone's goals as they are, and with any new `drivers`."""
    with transaction(write=True) as database:
        room = _changing(database, code)
        now = room.now
        if now.number != number:
            return
        database.execute("INSERT INTO rounds (room, number) VALUES (?, ?)", (code, number + 1))
        if drivers:
            room.case.updated(drivers)  # refuses any that do not fit
            database.execute(
                "UPDATE rounds SET drivers = ?3, menu_before = (SELECT menu FROM rooms WHERE code = ?1) "
                "WHERE room = ?1 AND number = ?2",
                (code, number + 1, dumps(drivers)),
            )
            database.execute("UPDATE rooms SET menu = NULL, menu_version = menu_version + 1 WHERE code = ?", (code,))
        database.executemany(
            "INSERT INTO wishes VALUES (?, ?, ?)", [(w.person, number + 1, dumps(w.goals)) for w in now.preferences]
        )
        _catch_up(database, code)


def take_back(code: str, number: int, losing: Collection[int] = ()) -> None:
    """Return to the round before this one, as it was left. Notes move there, and newcomers stay, with their goals.

    `losing` are the people whose moves in this round the facilitator has agreed to discard.
    """
    with transaction(write=True) as database:
        room = _changing(database, code)
        if number != room.now.number:
            return
        if number == 1:
            raise CaseError("The first round cannot be taken back.")
        if room.moved_this_round.keys() - set(losing):
            raise CaseError("Someone has just moved their goals, so the round was not taken back.")
        earlier = {stated.person for stated in room.rounds[-2].preferences}
        for stated in room.now.preferences:
            only_fills_a_role = stated.entered and stated.role and not stated.moved
            if stated.person not in earlier and not only_fills_a_role:
                _move(database, stated.person, number, WAITING)
        ours = "SELECT id FROM people WHERE room = ?1"
        database.execute(f"DELETE FROM wishes WHERE person IN ({ours}) AND round = ?2", (code, number))
        database.execute("DELETE FROM people WHERE room = ? AND id NOT IN (SELECT person FROM wishes)", (code,))
        if room.now.drivers:
            database.execute(
                "UPDATE rooms SET menu = (SELECT menu_before FROM rounds WHERE room = ?1 AND number = ?2), "
                "menu_version = menu_version + 1 WHERE code = ?1",
                (code, number),
            )
        database.execute("DELETE FROM rounds WHERE room = ? AND number = ?", (code, number))
        notes = "\n".join(each.notes for each in room.rounds[-2:] if each.notes)
        database.execute("UPDATE rounds SET notes = ? WHERE room = ? AND number = ?", (notes, code, number - 1))
        _catch_up(database, code)


def close(code: str, number: int) -> None:
    """Locks and reveals the last round. Nobody joins, and nothing but the notes changes, until it is reopened."""
    with transaction(write=True) as database:
        room = read_room(database, code)
        if room is None or room.closed or room.now.number != number:
            return
        database.execute("UPDATE rounds SET locked = 1, revealed = 1 WHERE room = ? AND number = ?", (code, number))
        database.execute("UPDATE rooms SET closed = ?, version = version + 1 WHERE code = ?", (_time(), code))


def reopen(code: str) -> None:
    with transaction(write=True) as database:
        database.execute("UPDATE rooms SET closed = NULL, version = version + 1 WHERE code = ?", (code,))


def delete(code: str) -> None:
    """For good, with everyone's names and goals. Scenarios saved from it stay."""
    with transaction(write=True) as database:
        database.execute("PRAGMA secure_delete = ON")
        database.execute("DELETE FROM wishes WHERE person IN (SELECT id FROM people WHERE room = ?)", (code,))
        for table, column in (("people", "room"), ("rounds", "room"), ("rooms", "code")):
            database.execute(f"DELETE FROM {table} WHERE {column} = ?", (code,))


def remove(code: str, person: int) -> None:
    """From this round on. Earlier rounds keep them. A role that they leave empty returns to the screen."""
    with transaction(write=True) as database:
        now = _changing(database, code).now
        for gone in (stated for stated in now.preferences if stated.person == person):
            database.execute("DELETE FROM wishes WHERE person = ? AND round = ?", (person, now.number))
            if (role := gone.role) and not gone.entered and [s.role for s in now.preferences].count(role) == 1:
                _seat(database, code, now.number, role.name, None, role.name, role.goals)


def _admit(code: str, name: str, key_hash: str | None, role_name: str | None = None) -> int:
    name = tidy_name(name, LONGEST_NAME)
    with transaction(write=True) as database:
        room = _changing(database, code)
        now = room.now
        role = room.workshop.role(role_name) if room.workshop else None
        if role_name and not role:
            raise CaseError(f"This room has no role called '{role_name}'.")
        seat = now.stand_in(role)
        others = [stated for stated in now.preferences if stated is not seat]
        if now.locked:
            raise CaseError("This round is locked. You can join when the next one begins.")
        if len(others) >= MOST_PEOPLE:
            raise CaseError(f"The room is full: it holds {MOST_PEOPLE} people.")
        if name.casefold() in (stated.name.casefold() for stated in others):
            raise CaseError(f"Someone here is already called '{name}'. Add an initial.")
        if seat:
            database.execute("DELETE FROM wishes WHERE person = ? AND round = ?", (seat.person, now.number))
        start = seat or role
        return _seat(database, code, now.number, name, key_hash, role_name, start.goals if start else {})


def _seat(
    database: sqlite3.Connection,
    code: str,
    number: int,
    name: str,
    key_hash: str | None,
    role: str | None,
    goals: Mapping[str, float],
) -> int:
    insert = "INSERT INTO people (room, name, key_hash, role) VALUES (?, ?, ?, ?)"
    person = database.execute(insert, (code, name, key_hash, role)).lastrowid or 0
    database.execute("INSERT INTO wishes VALUES (?, ?, ?)", (person, number, dumps(goals)))
    return person


def _catch_up(database: sqlite3.Connection, code: str) -> None:
    """An open round takes in the plans found meanwhile, and the people who are waiting."""
    room = _changing(database, code)
    now = room.now
    if now.locked:
        return
    database.execute("UPDATE rounds SET plans = NULL WHERE room = ? AND number = ?", (code, now.number))
    names = {stated.person: stated.name for stated in now.preferences}
    for stated in room.waiting:
        if seat := now.stand_in(stated.role):
            database.execute("DELETE FROM wishes WHERE person = ? AND round = ?", (seat.person, now.number))
            names.pop(seat.person, None)
        names[stated.person] = numbered(stated.name, names.values())
        database.execute("UPDATE people SET name = ? WHERE id = ?", (names[stated.person], stated.person))
        _move(database, stated.person, WAITING, now.number)


def _move(database: sqlite3.Connection, person: int, source: int, target: int) -> None:
    database.execute("UPDATE wishes SET round = ? WHERE person = ? AND round = ?", (target, person, source))


def _changing(database: sqlite3.Connection, code: str) -> Room:
    room = read_room(database, code)
    if room is None:
        raise CaseError("There is no such room.")
    if room.closed:
        raise CaseError("This room is closed.")
    database.execute("UPDATE rooms SET version = version + 1 WHERE code = ?", (code,))
    return room


def _time() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _hashed(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()
