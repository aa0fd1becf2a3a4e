"""Merged cells. A spreadsheet stores the value in the first cell alone, and shows it in them all."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from planning.cases.cells import is_blank
from planning.text.notes import Note, information
from planning.text.words import listing


class Merge(NamedTuple):
    """Rows and columns count from 0, and include both ends."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"


def address(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def spread(merges: Iterable[Merge], rows: Mapping[int, list[Any]], across: bool) -> list[Merge]:
    """Copies values down, and perhaps across, within `rows`, which are numbered from 1. Returns the merges used."""
    used: dict[Merge, None] = {}
    for merge in merges:
        if merge.top + 1 in rows and not is_blank(value := rows[merge.top + 1][merge.left]):
            width = merge.right - merge.left + 1 if across else 1
            for number in range(merge.top + 1 + (width == 1), merge.bottom + 2):
                if number in rows:
                    rows[number][merge.left : merge.left + width] = [value] * width
                    used[merge] = None
    return list(used)


def said(file: str, merges: list[Merge]) -> list[Note]:
    if not merges:
        return []
    return [
        information(
            "merged-cells",
            "In {file}, a merged value counts for every cell that it covers: {merges}.",
            file=file,
            merges=listing(merges),
        )
    ]
