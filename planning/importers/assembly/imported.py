"""One table made from an upload, on its way into a system or a case."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from planning.cases.tables import Sheet
from planning.importers.series.time_series import Series
from planning.studies.base.uploads import numbers_in
from planning.text.notes import Note


@dataclass(frozen=True)
class Taken:
    """Where in a series a load came from."""

    series: Series
    column: str
    start: date


@dataclass
class ImportedTable:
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

    def with_records(self, records: Sequence[Mapping[str, Any]]) -> "ImportedTable":
        """One for each of its rows."""
        made = Sheet.of(records)
        return replace(self, sheet=replace(self.sheet, header=made.header, cells=made.cells))

    def noted(self, notes: Iterable[Note]) -> "ImportedTable":
        return replace(self, sheet=replace(self.sheet, notes=[*self.sheet.notes, *notes]))

    def numbers(self, column: str) -> list[float]:
        return numbers_in(self.sheet, column)
