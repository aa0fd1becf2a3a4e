"""A sheet or a text file as rows of raw cells."""

from dataclasses import dataclass, field
from typing import Any

from planning.files.merges import Merge
from planning.text.notes import Note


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
