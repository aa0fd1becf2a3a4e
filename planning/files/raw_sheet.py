"""A sheet or a text file as rows of raw cells."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from planning.cases.cells import is_blank
from planning.text.notes import Note, information
from planning.text.words import listing


class Merge(NamedTuple):
    """Merged cells. A spreadsheet stores the value in the first alone. Rows count from 1, and columns from 0."""

    address: str
    rows: range
    columns: range


@dataclass(frozen=True)
class RawSheet:
    """`separator` is empty for a spreadsheet, whose numbers and dates arrive as such."""

    file: str
    rows: list[list[Any]]
    separator: str = ""
    sheet: str = ""
    notes: tuple[Note, ...] = ()
    hides_percentages: bool = False
    merges: tuple[Merge, ...] = ()
    origins: tuple[tuple[str, int], ...] = ()  # of joined sheets: the sheet and number that each row had
    encoding: str = ""  # of text
    is_hidden: bool = False
    layouts: dict[int, Any] = field(default_factory=dict, init=False, repr=False, compare=False)  # by header row


def spread_merges(file: str, merges: Iterable[Merge], rows: Mapping[int, list[Any]], across: bool) -> list[Note]:
    """Copies each merged value down, and perhaps across, within these rows."""
    used = []
    for address, numbers, columns in merges:
        places = [(n, column) for n in numbers if n in rows for column in (columns if across else columns[:1])]
        if numbers[0] in rows and len(places) > 1 and not is_blank(value := rows[numbers[0]][columns[0]]):
            used.append(address)
            for number, column in places:
                rows[number][column] = value
    sentence = "In {file}, a merged value counts for every cell that it covers: {merges}."
    return [information("merged-cells", sentence, file=file, merges=listing(used))] if used else []
