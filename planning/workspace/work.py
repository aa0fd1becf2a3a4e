"""Work in hand that a reload must not lose, such as a sweep or an edit that is not yet sound."""

import json
import time
import zlib
from typing import Any

from planning.workspace.packing import dumps, reading
from planning.workspace.store import location, transaction


def keep(subject: str, name: str, content: Any) -> None:
    """`subject` says whose it is, such as a case's, and `name` what it is. None removes it."""
    with transaction(write=True) as database:
        database.execute("DELETE FROM work WHERE subject = ? AND name = ?", (subject, name))
        if content is not None:
            packed = zlib.compress(dumps(content).encode())
            database.execute("INSERT INTO work VALUES (?, ?, ?, ?)", (subject, name, time.time(), packed))


def kept(subject: str, name: str) -> Any:
    """None if there is none. Asking does not create a workspace."""
    if not location().exists():
        return None
    with transaction() as database:
        row = database.execute("SELECT content FROM work WHERE subject = ? AND name = ?", (subject, name)).fetchone()
    with reading("work in hand", name):
        return json.loads(zlib.decompress(row["content"])) if row else None
