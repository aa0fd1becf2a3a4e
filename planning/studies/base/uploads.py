"""What a study declares about users' files: which kind fills each table, and how its case adapts to them."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from planning.cases import Case
from planning.cases.tables import Sheet
from planning.files.numerals import as_number
from planning.text.notes import Note

FLEET = "A list of units", "A name and a capacity for each. What else is missing is offered by fuel."


@dataclass(frozen=True)
class FromSeries:
    """The table that a load or a heat demand fills."""

    table: str
    roles: Mapping[str, str]  # for each field, the role of its column
    spans: tuple[str, ...] = ("year",)  # how much of the series can be taken; the first is the usual
    takes_peaks: bool = False  # each row is the peak of a span, through a year, and not an hour


@dataclass
class Change:
    """A case's tables and settings, with uploads laid over them. A study adapts them in place."""

    before: Case | None  # None for a new case
    uploaded: Mapping[str, Sheet]
    replaced: Collection[str]  # the uploaded tables that are not the old ones amended
    tables: dict[str, Any]
    settings: dict[str, Any]
    demo: Case | None  # the bundled case that `before` is, or was made from
    ask: Callable[..., Any]  # takes a question's label and its usual answer, and gives the answer
    notes: list[Note] = field(default_factory=list)

    def numbers(self, table: str, column: str) -> list[float]:
        """Those that were uploaded."""
        return numbers_in(self.uploaded[table], column) if table in self.uploaded else []


def numbers_in(sheet: Sheet, column: str) -> list[float]:
    """Those that the column holds, if the sheet has it."""
    if column not in sheet.header:
        return []
    index = list(sheet.header).index(column)
    return [value for row in sheet.cells if (value := as_number(row[index], ".")) is not None]


@dataclass(frozen=True)
class Uploads:
    """A list of units fills the table that has capacities, and any table can be uploaded as it is."""

    needs: Mapping[str, tuple[str, str]]  # for each table of a new case: a newcomer's name for it, and what to bring
    series: FromSeries | None = None
    years: str = ""  # the table of yearly peaks that a load gives too
    output: str = ""  # for wind, sun and water: a table of profiles, or the column of the series' table for their sum
    stores: str = ""  # the table that takes a list's stores, if the units do not
    about_units: tuple[str, ...] = ()  # tables whose names are those of units
    #: Figures for a new case's settings, or for whole columns of its series, given what one US dollar is. A study that
    #: offers none needs no currency.
    offers: Callable[[Change, float], Mapping[str, float]] | None = None
    adapt: Callable[[Change], None] = field(default=lambda change: None)
    starts_from_system: bool = False  # files that give a system give a new case as its view
    #: For a study whose rows are outages: the case with the days that were uploaded on record.
    record_days: Callable[[Case, Case | None, Any, bool], Case] | None = None
