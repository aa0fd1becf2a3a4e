"""Digests of a case's rows and settings. Workspaces store them, so what an older case digests to must never change."""

import hashlib
from collections.abc import Iterable
from itertools import compress

from planning.cases.fields import Row, Table

ALWAYS_DIGESTED = 2  # what later formats bring joins a digest only once it is used


def digest(value: object) -> str:
    return _text_digest(repr(value))


def tables_digest(texts: Iterable[str]) -> str:
    """Of each table's `table_text`."""
    return _text_digest(f"[{', '.join(filter(None, texts))}]")


def table_text(table: Table, rows: tuple[Row, ...]) -> str:
    """Blank for a table that is left out."""
    if not rows and table.since > ALWAYS_DIGESTED:
        return ""
    kept = [
        field.since <= ALWAYS_DIGESTED or any(row[place] != field.default for row in rows)
        for place, field in enumerate(table.fields)
    ]
    cells = map(tuple, rows) if all(kept) else (tuple(compress(row, kept)) for row in rows)
    return repr((list(compress(table.by_name, kept)), list(cells)))


def _text_digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
