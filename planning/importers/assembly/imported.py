"""One table made from an upload, on its way into a case."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from planning.cases.tables import Sheet
from planning.files.numerals import as_number
from planning.importers.series.time_series import Series
from planning.text.notes import Note

PROFILES = "profiles"
HORIZON = "the last period"


@dataclass(frozen=True)
class Taken:
    """Where in a series a load came from."""

    series: Series
    column: str
    start: date


@dataclass
class ImportedTable:
    """One table made from an upload."""

    table: str
    sheet: Sheet
    settings: dict[str, Any] = field(default_factory=dict)
    taken: Taken | None = None
    days: dict[str, tuple[date, date | None]] = field(default_factory=dict)  # by outage: its first and last, as given
    is_request: bool = False  # it is a fleet with the starts that were asked for
    assumed: tuple[str, ...] = ()  # columns with figures that the file did not give
    amends: bool = False  # it is the open case's table with changes, and so keeps its provenance
    settles: tuple[str, ...] = ()  # the codes of that table's notes that no longer hold

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.sheet.header, row)) for row in self.sheet.cells]

    def noted(self, notes: Sequence[Note]) -> "ImportedTable":
        return replace(self, sheet=replace(self.sheet, notes=[*self.sheet.notes, *notes]))

    def numbers(self, column: str) -> list[float]:
        """Those that the column holds, if the table has it."""
        if column not in self.sheet.header:
            return []
        index = list(self.sheet.header).index(column)
        return [value for row in self.sheet.cells if (value := as_number(row[index], ".")) is not None]
