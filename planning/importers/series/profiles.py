"""The output of wind, sun or water, and the weather years that it has."""

import re
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from planning.cases.cells import as_text
from planning.files.layout import Layout
from planning.importers.reading import Reading
from planning.importers.series import checks, resampling
from planning.importers.series.guessing import rating_in, weather_in
from planning.importers.series.headings import YEAR, kind_in, says
from planning.importers.series.time_series import SUM_OF_ALL, Series
from planning.importers.series.values import CONVERTED, KW, MW, PER_CENT, SHARE, read_values, unit_in
from planning.text.notes import Note, Severity, information, warning

YEAR_HOURS = 8760


@dataclass(frozen=True)
class Weather:
    """One year, or less, of a series. An undated one is its rows from `first_row`."""

    series: Series
    start: date | None = None
    first_row: int = 0
    rows: int | None = None


@dataclass(frozen=True)
class Profiles:
    file: str
    years: dict[str, Weather]  # by label; the one year of a file has its own, or a blank
    columns: list[str]
    scale: str = ""  # where it is stated. Power is already in MW
    notes: list[Note] = field(default_factory=list)
    fuel: str = "other"  # of the columns whose headings name none
    rated_mw: float = 0  # of a simulated plant, whose output gives the shares of any other
    offered: list[str] = field(default_factory=list)  # every column of numbers that the file has
    total: str = SUM_OF_ALL  # or the heading of the file's own sum of these columns

    @property
    def first(self) -> Series:
        return next(iter(self.years.values())).series

    @property
    def times(self) -> np.ndarray:
        return self.first.times

    def values(self, column: str) -> np.ndarray:
        each = {id(year.series): year.series for year in self.years.values()}
        return np.concatenate([series.values(column) for series in each.values()])

    def peak(self, column: str) -> float:
        return float(np.nan_to_num(self.values(column)).max())

    def factor(self, scale: str) -> float:
        """To MW, or to shares."""
        if scale == SHARE and self.rated_mw:
            return 1 / self.rated_mw
        return {KW: 1e-3, PER_CENT: 0.01}.get(scale, 1.0)

    def kind(self, column: str) -> str:
        own = kind_in(column)
        return self.fuel if own == "other" else own

    def night_sun(self) -> list[Note]:
        return checks.night_sun(self.first, [column for column in self.columns if self.kind(column) == "sun"])


def read_profiles(layout: Layout, reading: Reading) -> Profiles:
    """A day's columns, or a column for each year, take the file's name."""
    stem = re.sub(r"(?i)\.(csv|txt|tsv|xlsx?|ods)$", "", layout.grid.sheet or layout.file)
    outputs = reading.roles.get("output", ())
    if len(outputs) > 1 and all(says(YEAR, name) for name in outputs):
        read = {year: _renamed(read_values(layout, reading.stating("output", [year])), year, stem) for year in outputs}
    else:
        parts = _by_weather(layout, reading.column(layout, "weather"))
        read = {label: read_values(part, reading) for label, part in parts.items()}
        read = {label: each if "output" in outputs else _renamed(each, "output", stem) for label, each in read.items()}
    first = next(iter(read.values()))
    where = information("in-file", "That is in {file}.", file=layout.file)
    notes = [*first.notes, *checks.of_outputs(first.outputs)]
    notes = [note.followed_by(where) for note in notes if note.severity is Severity.WARNING]
    notes += [note for note in first.notes if note.code in ("guessed", "no-role")]
    if any(note.code == CONVERTED for note in first.notes):
        notes.append(information(CONVERTED, "In {file}, values were converted to MW.", file=layout.file))
    years = {label: Weather(each) for label, each in read.items()} if len(read) > 1 else weather_years(first, notes)
    scale = "" if "unit" in reading.guesses else reading.unit if reading.unit in (SHARE, PER_CENT) else MW
    profiles = Profiles(layout.file, years, first.outputs, scale, notes, weather_in(layout))
    if scale != MW:
        return profiles
    is_one_kw = max(map(profiles.peak, first.outputs)) <= 1.05e-3
    return replace(profiles, rated_mw=rating_in(layout) or (1e-3 if is_one_kw else 0))


def _renamed(series: Series, old: str, new: str) -> Series:
    return replace(series, columns={new: series.columns[old]}, outputs=[new]) if series.outputs == [old] else series


def _by_weather(layout: Layout, index: int | None) -> dict[str, Layout]:
    if index is None:
        return {"": layout}
    places: dict[str, list[int]] = {}
    for place, cell in enumerate(layout.column(index)):
        places.setdefault(as_text(cell).strip(), []).append(place)
    return {label: replace(layout.only(own), unknown_rows=()) for label, own in places.items()}


def beside_load(series: Series) -> Profiles | None:
    """The wind, sun and water that a load's own file has. They are in the load's unit, unless they are shares."""
    if not series.outputs or series.zones:
        return None
    scale = PER_CENT if says("%", series.outputs[0]) else MW if unit_in(series.outputs[0]) else ""
    return Profiles(series.file, weather_years(series, []), series.outputs, scale)


def weather_years(series: Series, notes: list[Note]) -> dict[str, Weather]:
    count = len(series.times)
    if not series.dated:
        if count > YEAR_HOURS and count % YEAR_HOURS == 0 and series.step_hours == 1:
            sentence = (
                "Warning: {file} has no dates, so its {rows:,} rows were taken as {years} years of hours. If its steps "
                "are finer, add a column of times."
            )
            notes.append(warning("rows-as-years", sentence, file=series.file, rows=count, years=count // YEAR_HOURS))
            starts = range(0, count, YEAR_HOURS)
            return {f"year {n}": Weather(series, None, row, YEAR_HOURS) for n, row in enumerate(starts, 1)}
        return {"": Weather(series)}
    whole = {str(year): Weather(series, start) for year, start in resampling.whole_years(series).items()}
    return whole or {str(resampling.years_of(series)[0]): Weather(series, resampling.days_of(series)[0])}
