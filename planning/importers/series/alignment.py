"""A profile's values for the hours of a load, whatever its own step, year and length."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby

import numpy as np

from planning.files.limits import refuse
from planning.importers.series import clocks, resampling
from planning.importers.series.profiles import YEAR_HOURS, Profiles, Weather, weather_years
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, listing

MOST_REPEATED = 48  # hours: a year of 52 weeks beside a leap year


@dataclass(frozen=True)
class Span:
    """The load's hours in one weather year."""

    hours: int
    start: date | None = None
    utc_offset: float | None = None  # of the load's clock, on that day

    @property
    def is_year(self) -> bool:
        return self.hours > 8000

    @property
    def days(self) -> list[date]:
        """Undated hours are those of some year of their length."""
        start = self.start or date(2004 if self.hours > YEAR_HOURS else 2001, 1, 1)
        return [start + timedelta(day) for day in range(max(round(self.hours / 24 + 0.4), 1))]


def shared_years(files: Sequence[Profiles]) -> list[str]:
    """The weather years that all files with several have."""
    several = [file for file in files if len(file.years) > 1]
    shared = [label for label in several[0].years if all(label in file.years for file in several)] if several else []
    if several and not shared:
        which = "; ".join(f"{file.file} has {listing(file.years, 4)}" for file in several)
        raise refuse(several[0].file, f"the profiles have no weather year in common: {which}.")
    return shared


def on_clock_of(profiles: Profiles, span: Span) -> Profiles:
    """Moved to the load's clock where both state theirs, and with a warning where only one is in UTC."""
    own, wanted, notes = profiles.first.utc_offset, span.utc_offset, list(profiles.notes)
    names = {"file": profiles.file, "own": clocks.clock_name(own), "wanted": clocks.clock_name(wanted)}
    if span.start and {own, wanted} == {0, None}:
        sentence = "Warning: the clock of {file} is {own}, and the load's is {wanted}. State both, or shift its hours."
        notes.append(warning("clocks-differ", sentence, **names))
    series = profiles.first
    if any(year.series is not series for year in profiles.years.values()) or not series.dated:
        return replace(profiles, notes=notes)
    if span.start and own is not None and wanted is not None and clocks.offset_on(series, span.start) != wanted:
        series = clocks.on_clock(series, own, wanted)
        notes.append(information("clock-moved", "{file} was moved from {own} to the load's clock, {wanted}.", **names))
    return replace(profiles, years=weather_years(clocks.from_midnight(series), []), notes=notes)


def shifted(profiles: Profiles, hours: int) -> Profiles:
    """So much later. What passes one end comes in at the other."""

    def later(year: Weather) -> Weather:
        series = year.series
        steps = round(hours / series.step_hours)
        return replace(year, series=replace(series, columns={n: np.roll(v, steps) for n, v in series.columns.items()}))

    sentence = "The times of {file} are assumed to need {hours:+} hours, to match the load's."
    note = assumption("profile-shifted", sentence, file=profiles.file, hours=hours)
    years = {label: later(year) for label, year in profiles.years.items()}
    notes = [other for other in profiles.notes if other.code != "clocks-differ"]
    return replace(profiles, years=years, notes=[*notes, note]) if hours else profiles


def fitted(profiles: Profiles, column: str, weather: str, span: Span, notes: list[Note]) -> np.ndarray:
    """Of that weather year if the file has it; else of the load's own dates, or its latest year."""
    file, own = profiles.file, str(span.start.year) if span.start else ""
    label = next(label for label in (weather, own, list(profiles.years)[-1]) if label in profiles.years)
    year = profiles.years[label]
    if weather and label != weather:
        sentence = "Warning: {file} lacks some weather years, so its {year} serves for them."
        notes.append(warning("weather-years-lacking", sentence, file=file, year=label or "one year"))
    if not weather and len(profiles.years) > 1 and not year.series.dated:
        sentence = "Warning: of the weather years in {file}, only the last, '{label}', was taken."
        notes.append(warning("last-weather-year", sentence, file=file, label=label))
    if year.series.dated:
        values = _by_date(year, column, span, weather in profiles.years, notes)
    else:
        values = _by_row(year, column, span, notes)
    if (short := span.hours - len(values)) > (MOST_REPEATED if span.is_year else 1):
        message = f"it gives {counted(len(values), 'hour')}, and the load has {span.hours:,}. Bring a longer profile."
        raise refuse(file, message)
    if short > 0:
        sentence = "Warning: {file} ends {hours} before the load, so its last day was repeated."
        notes.append(warning("last-day-repeated", sentence, file=file, hours=counted(short, "hour")))
        values = np.concatenate([values, np.resize(values[-24:], short)])
    return values[: span.hours]


def _by_row(year: Weather, column: str, span: Span, notes: list[Note]) -> np.ndarray:
    series = year.series
    first, last = resampling.days_of(series)
    values = resampling.hourly(series, column, first, (last - first).days + 1, notes)[year.first_row :][: year.rows]
    if len(values) >= YEAR_HOURS - 24 and (days_in := span.days[0].timetuple().tm_yday - 1):
        sentence = "{file} has no dates, so its first row is assumed to be 1 January, 00:00."
        notes.append(assumption("profile-start", sentence, file=series.file))
        return np.roll(values, -24 * days_in)
    if len(values) > span.hours + MOST_REPEATED:
        sentence = (
            "Warning: {file} has no times, so the first {hours:,} of its {rows:,} rows were taken as the "
            "load's hours. If its steps are finer, add a column of times."
        )
        notes.append(warning("first-rows-taken", sentence, file=series.file, hours=span.hours, rows=len(values)))
    return values


def _by_date(year: Weather, column: str, span: Span, as_weather: bool, notes: list[Note]) -> np.ndarray:
    series, days = year.series, span.days
    first, last = resampling.days_of(series)
    start = year.start or first
    may_lack = MOST_REPEATED // 24 if span.is_year else 0  # days, at its end
    inside = span.start and first <= days[0] and days[-1] <= last + timedelta(may_lack)
    if inside and (not as_weather or start == days[0]):
        return resampling.hourly(series, column, days[0], len(days), notes)
    own = {(day.month, day.day): day for day in (start + timedelta(n) for n in reversed(range(366))) if day <= last}
    if (2, 28) in own:
        own.setdefault((2, 29), own[2, 28])
    taken = [own.get((day.month, day.day)) for day in days]
    while taken[-1] is None and len(days) - len(taken) < may_lack:
        taken.pop()
    if None in taken:
        wanted = f"from {days[0]} to {days[-1]}" if span.start else f"for {counted(len(days), 'day')} from 1 January"
        message = f"it runs from {first} to {last}, and the load {wanted}. Bring a profile that covers it."
        raise refuse(series.file, message)
    if not span.start:
        sentence = "The load has no dates, so it is assumed to start on 1 January, as {file} was taken."
        notes.append(assumption("load-start", sentence, file=series.file))
    elif not as_weather:
        sentence = (
            "Warning: {file} is of {year} and the load of {own}, so they were matched by time of year. That loses the "
            "link between weather and load."
        )
        notes.append(warning("profile-of-other-year", sentence, file=series.file, year=start.year, own=days[0].year))
    runs = groupby(enumerate(filter(None, taken)), lambda pair: pair[1].toordinal() - pair[0])
    parts = [[day for _, day in run] for _, run in runs]
    return np.concatenate([resampling.hourly(series, column, part[0], len(part), notes) for part in parts])
