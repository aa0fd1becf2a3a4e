"""The clock that a series is on, and putting two series on one."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from planning.cases.cells import as_text
from planning.files.dates import UNIX_TIME, moment
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.importers.reading import Reading
from planning.importers.series.resampling import hours_lived
from planning.importers.series.stamps import PACKED
from planning.importers.series.time_series import HOUR, Series

LOCAL = "local"
_OFFSET = r"([+-])(\d\d?)(?::?(\d\d))?"
_IN_STAMP = re.compile(rf"\d:\d\d(?:\.\d+)?\s?(?:Z|(?=[+-]\d\d(?::?\d\d)?$)(?<=[\d ]){_OFFSET})$")
_IN_WORDS = re.compile(rf"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])\s?(?:{_OFFSET})?")


def clock_name(offset: float | None) -> str:
    if offset is None:
        return LOCAL
    hours, minutes = divmod(round(60 * abs(offset)), 60)
    return f"UTC{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"


def offset_under(layout: Layout, reading: Reading) -> float | None:
    """A reading that was kept from a winter file is an hour off a summer file's own stamps, which then hold."""
    if reading.clock.casefold() in ("", LOCAL):
        return None
    found = _IN_WORDS.fullmatch(reading.clock.strip())
    if found is None or abs(offset := _hours(found)) > 14:
        raise refuse(layout.file, f"'{reading.clock}' is no clock. Write 'local', or an offset such as 'UTC+09:00'.")
    column = reading.column(layout, "time")
    own = None if column is None else stated_offset(layout, column)
    return own if offset and own and abs(offset - own) <= 1 else offset


def _hours(found: re.Match[str]) -> float:
    hours = int(found[2] or 0) + int(found[3] or 0) / 60
    return -hours if found[1] == "-" else hours


def stated_offset(layout: Layout, index: int) -> float | None:
    """At the earliest time, by a time column's stamps, its heading, or a title that gives the column a time zone."""
    heading = layout.header[index]
    ends = (layout.rows[0][index], layout.rows[-1][index])
    first, stamp = min((moment(cell, True) or datetime.max, as_text(cell)) for cell in ends)
    if PACKED.fullmatch(stamp) or UNIX_TIME.fullmatch(stamp):
        return 0
    # The end of the interval '00:00-01:00' is no offset.
    in_stamp = _IN_STAMP.search(stamp) if re.search(r"\dT\d|:\d\d:\d\d|\+|Z$", stamp) else None
    if found := in_stamp or _IN_WORDS.search(stamp) or _IN_WORDS.search(heading):
        return _hours(found)
    words = ".".join(re.findall(r"[^\W_]+", heading)) or "time"
    zone = re.search(rf'(?i)\b{words}(?:"*:| in)[ "]*(UTC|\w+/[\w/]+)', " ".join(layout.titles)[:5000])
    zone = zone or re.search(r"\b([CEW]ET)/[CEW]EST\b", f"{heading} {stamp}".upper())
    with suppress(ZoneInfoNotFoundError, ValueError, OSError, OverflowError):
        return (ZoneInfo(zone[1]).utcoffset(first) or timedelta()) / HOUR if zone else None
    return None


def offset_on(series: Series, day: date) -> float | None:
    """At the start of that day, after any change of the clocks since the series began."""
    if series.utc_offset is None:
        return None
    times = series.times[: max(int((series.times <= np.datetime64(day)).sum()), 1)]
    shown = (times[-1] - times[0]) / np.timedelta64(1, "h")
    return series.utc_offset + round(float(shown - hours_lived(times, series.step_hours)[-1]))


def on_clock(series: Series, own: float, offset: float) -> Series:
    """With the times of a clock that stays at this offset from UTC. The series begins at its `own`."""
    hours = hours_lived(series.times, series.step_hours) + offset - own
    return replace(series, times=series.times[0] + (60 * hours).round().astype("timedelta64[m]"), utc_offset=offset)


def from_midnight(series: Series) -> Series:
    """Whole years that another clock has moved off midnight: the hours that pass one end come in at the other."""
    times = series.times
    length = times[-1] - times[0] + np.timedelta64(round(60 * series.step_hours), "m")
    start = (times[0] + np.timedelta64(14, "h")).astype("datetime64[M]").astype(times.dtype)
    if length < np.timedelta64(364, "D") or not 1 <= abs(times[0] - start) / np.timedelta64(1, "h") <= 14:
        return series
    steps = int((times >= start + length).sum() - (times < start).sum())
    columns = {name: np.roll(values, steps) for name, values in series.columns.items()}
    return replace(series, times=np.roll(start + (times - start) % length, steps), columns=columns)
