"""From a series to what a study needs: peaks by day, week or month, or a run of hours."""

from datetime import date, datetime

import numpy as np

from planning.files.limits import refuse
from planning.importers.series.time_series import Series, is_clock_change
from planning.text.notes import Note, warning
from planning.text.words import spans

LONGEST_GAP = 6  # hours that are filled in along a straight line


def years_of(series: Series) -> list[int]:
    """Fullest first."""
    years, counts = np.unique(series.times.astype("datetime64[Y]").astype(int) + 1970, return_counts=True)
    return [int(year) for year in years[np.argsort(-(counts // (0.02 * counts.max())), kind="stable")]]


def days_of(series: Series) -> tuple[date, date]:
    first, last = series.times[[0, -1]].astype("datetime64[D]").tolist()
    return first, last


def year_start(series: Series, year: int) -> date:
    """1 January; but a series of about a year that begins on another day is taken from that day."""
    first, last = days_of(series)
    return first if (last - first).days <= 366 or first.year == year else date(year, 1, 1)


def peaks(series: Series, column: str, start: date, period: str) -> list[float]:
    """For up to a year from `start`. The last day or two of the year belong to week 52."""
    months = (series.times.astype("datetime64[M]") - np.datetime64(start, "M")).astype(int)
    days = (series.times.astype("datetime64[D]") - np.datetime64(start)).astype(int)
    values = series.values(column)
    inside = (days >= 0) & ~np.isnan(values) & (months < 12 if start.day == 1 or period == "month" else days < 366)
    index = {"day": days, "week": np.minimum(days // 7, 51), "month": months}[period][inside]
    highest = np.full(index.max(initial=0) + 1, -np.inf)
    np.maximum.at(highest, index, values[inside])
    if np.isinf(highest).any():
        lacking = spans(period, np.flatnonzero(np.isinf(highest)) + 1)
        raise refuse(series.file, f"there is no value in {lacking}.", column=column)
    return [round(float(peak), 6) for peak in highest]


def hours_lived(times: np.ndarray, step_hours: float) -> np.ndarray:
    """From the first time to each, whatever the clocks did in between."""
    steps = np.maximum(np.diff(times) / np.timedelta64(1, "h"), step_hours)
    for place in np.flatnonzero(np.isclose(steps, step_hours + 1)):
        steps[place] -= is_clock_change(times[place + 1].astype(datetime))
    return np.concatenate([[0], steps.cumsum()])


def hourly(series: Series, column: str, start: date, days: int, notes: list[Note]) -> np.ndarray:
    """Hourly means over that many days, or as far as the series goes. A day of changing clocks has 23 or 25."""
    if series.step_hours > 1:
        raise refuse(series.file, f"this needs hourly values, and the file's are {series.step_hours:g} hours apart.")
    offset = (series.times.astype("datetime64[D]") - np.datetime64(start)).astype(int)
    inside = (offset >= 0) & (offset < days)
    times, values = series.times[inside], series.values(column)[inside]
    if np.isnan(values).all():
        raise refuse(series.file, f"there is no value from {start}.", column=column)
    elapsed = (times[0] - np.datetime64(start)) / np.timedelta64(1, "h") + hours_lived(times, series.step_hours)
    hour, known = (elapsed + 1e-6).astype(int), ~np.isnan(values)
    counts = np.bincount(hour[known], minlength=hour[-1] + 1)
    filled = np.flatnonzero(counts)
    if np.diff([-1, *filled, len(counts)]).max() > LONGEST_GAP + 1:
        message = f"more than {LONGEST_GAP} hours in a row have no value. Choose other days."
        raise refuse(series.file, message, column=column)
    if missing := len(counts) - len(filled):
        sentence = "Warning: in '{column}', {count} missing hours were filled in along a straight line."
        notes.append(warning("hours-filled", sentence, column=column, count=missing))
    means = np.bincount(hour[known], values[known])[filled] / counts[filled]
    return np.asarray(np.interp(np.arange(len(counts)), filled, means).round(6))


def whole_years(series: Series) -> dict[int, date]:
    """Each year that the series has all of, give or take two days, and its first day."""
    first, last = days_of(series)
    if (last - first).days <= 366:
        return {years_of(series)[0]: first} if (last - first).days >= 362 else {}
    years = [y for y in sorted(years_of(series)) if first <= date(y, 1, 1) and last >= date(y, 12, 29)]
    return {year: date(year, 1, 1) for year in years}
