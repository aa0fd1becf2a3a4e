"""A series: columns of values at even steps through time."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from planning.cases import CaseError
from planning.files.limits import refuse
from planning.importers.series.headings import plain_load, role_of
from planning.text.notes import Note, information
from planning.text.words import listing, suggestion

UNDATED_START = datetime(2001, 1, 1)


@dataclass(frozen=True)
class Series:
    """`times` are the starts of the intervals, on the local clock. A missing value is NaN."""

    file: str
    times: np.ndarray
    step_hours: float
    columns: dict[str, np.ndarray]
    dated: bool
    notes: list[Note] = field(default_factory=list)
    refusals: dict[str, CaseError] = field(default_factory=dict)  # by column: they count only if it is used
    zones: dict[str, dict[str, np.ndarray]] = field(default_factory=dict)  # each one's columns
    zone_notes: list[Note] = field(default_factory=list)  # how `columns` were made of them
    no_whole: dict[str, CaseError] = field(default_factory=dict)  # by column: why its zones have no sum
    misdated: CaseError | None = None  # it stands until the series is `mended`

    def values(self, name: str) -> np.ndarray:
        if refusal := self.misdated or self.refusals.get(name) or self.no_whole.get(name):
            raise refusal
        return self.columns[name]

    def mended(self) -> "Series":
        """With each misdated row where the rows around it put it."""
        said = str(self.misdated).partition(" Correct it")[0]
        return replace(
            self,
            misdated=None,
            notes=[*self.notes, information("row-mended", "Mended as you asked. {fault}", fault=said)],
        )

    def in_zone(self, zone: str) -> "Series":
        notes = [*self.notes, information("one-zone", "Took the zone '{zone}' alone.", zone=zone)]
        return replace(self, columns=self.zones[zone], zones={}, zone_notes=[], no_whole={}, notes=notes)

    def said_of(self, names: Iterable[str]) -> list[Note]:
        """The notes for one who uses these columns."""
        used = set(names)
        return [*self.notes, *(note for note in self.zone_notes if note.figures["name"] in used)]

    def with_role(self, role: str) -> list[str]:
        return [name for name in self.columns if role_of(name) == role]

    @cached_property
    def plain_load(self) -> tuple[str | None, str]:
        """The column that is plainly the electric load, if one is, and why."""
        return plain_load(self.columns)

    @property
    def heat_alone(self) -> bool:
        return bool(self.with_role("heat")) and not any(map(self.with_role, ("load", "unknown", "forecast")))

    def choose(self, column: str | None) -> tuple[str, list[Note]]:
        if column is not None:
            named = [name for name in self.columns if name.casefold() == column.strip().casefold()]
            if not named:
                known = [*self.columns, *self.zones]
                raise refuse(self.file, f"there is no column of numbers '{column}'. {suggestion(column, known)}")
            return named[0], []
        if self.heat_alone and len(heat := self.with_role("heat")) == 1:
            return heat[0], [
                information("heat-alone", "'{column}' is heat, and the file has no electric load.", column=heat[0])
            ]
        name, why = self.plain_load
        if name is None:
            likely = sorted(self.columns, key=lambda name: (role_of(name) != "load", role_of(name) != "unknown"))
            names = listing((f"'{name}'" for name in likely), 12, "or")
            raise refuse(
                self.file, f"this is ambiguous: the load could be {names}. Choose one (--column, or on the page)."
            )
        if len(self.columns) == 1 and role_of(name) != "forecast":
            return name, []
        return name, [information("load-column", "Took the column '{name}', since {why}.", name=name, why=why)]
