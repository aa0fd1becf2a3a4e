"""Signs of a misread in a series that has been read, whatever its file looked like."""

import re
from collections.abc import Sequence

import numpy as np

from planning.importers.series.headings import ALTERNATING_CURRENT, DIRECT_CURRENT, kind_in, quantity_in, says
from planning.importers.series.time_series import Series
from planning.text.notes import Note, warning
from planning.text.words import listing, number

Figures = dict[str, np.ndarray]  # by column, or by zone
LARGE_MW = 250_000  # only a few grids on earth peak above this
SMALL_MW = 0.01
MOST_COMPARED = 80  # columns among which a subtotal is sought, which takes a fit for each
_BURNT = ("nuclear", "coal", "oil", "gas", "open-cycle gas", "thermal")


def total_among(columns: Figures, within: float = 2e-3) -> str | None:
    """The one that the others add up to."""
    if len(columns) < 3:
        return None
    table = np.nan_to_num(list(columns.values()))
    whole = table.sum(axis=0)
    fitting = (name for name, row in zip(columns, table) if np.isclose(2 * row, whole, rtol=within).mean() > 0.98)
    return next(fitting, None)


def subtotal_among(columns: Figures) -> str | None:
    """One that only some others add up to, as its provinces do to a region. Parts of one shape prove nothing."""
    if not 3 < len(columns) <= MOST_COMPARED:
        return None
    own = {name: np.nan_to_num(values).clip(-1e12, 1e12) for name, values in columns.items()}
    names = sorted((name for name in own if own[name].any()), key=lambda name: own[name].sum())
    for count, name in enumerate(names[2:], 2):
        smaller = np.array([own[other] for other in names[:count]]).T
        weights, _, rank, _ = np.linalg.lstsq(smaller, own[name], rcond=1e-4)
        parts = smaller[:, weights > 0.5]
        if rank == count and parts.shape[1] > 1 and np.isclose(parts.sum(axis=1), own[name], rtol=2e-3).mean() > 0.98:
            return name
    return None


def of_demand(series: Series, column: str) -> list[Note]:
    values = series.values(column)
    notes = []
    if "price" in quantity_in(column):
        sentence = "Warning: '{column}' was read as a demand, and is headed as a price."
        notes.append(warning("price-as-load", sentence, column=column))
    if not SMALL_MW <= (peak := float(np.nanmax(values))) <= LARGE_MW:
        sentence = "Warning: '{column}' peaks at {peak} MW, which is unlikely. Check its unit."
        notes.append(warning("unit-unlikely", sentence, column=column, peak=number(peak)))
    if _is_stray(peak, values):
        sentence = (
            "Warning: the peak of '{column}', {peak} MW, is far above every other value. If it marks a missing "
            "reading, leave its row out."
        )
        notes.append(warning("peak-stray", sentence, column=column, peak=number(peak, 9)))
    if says(r"reading|register|cumul|zählerstand", column) and (np.diff(values[~np.isnan(values)]) >= 0).all():
        sentence = "Warning: '{column}' never falls, as on a meter's dial. A demand is the difference between readings."
        notes.append(warning("meter-readings", sentence, column=column))
    if (below := int((values < 0).sum())) > 0:
        sentence = "Warning: '{column}' is below zero in {count:,} of its intervals. Check that it is a demand."
        notes.append(warning("demand-negative", sentence, column=column, count=below))
    if not series.dated and series.step_hours == 1 and (rows := _rows_in_a_day(values)) != 24:
        sentence = (
            "Warning: '{column}' repeats every {rows} rows and not every 24, so a row may be {minutes} minutes and "
            "not an hour. If so, give the file a column of times, or of minutes."
        )
        notes.append(warning("step-unlikely", sentence, column=column, rows=rows, minutes=1440 // rows))
    return notes


def _rows_in_a_day(values: np.ndarray) -> int:
    """A demand is like that of the day before. It is 24 unless another count is clearly better."""
    unlike = {rows: np.nanmean(abs(values[rows:] - values[:-rows])) for rows in (24, 48, 96) if len(values) > 3 * rows}
    best = min(unlike, key=unlike.__getitem__, default=24)
    return best if best != 24 and unlike[best] < 0.6 * unlike[24] else 24


def _is_stray(peak: float, values: np.ndarray) -> bool:
    """Loggers write a row of nines for a missing reading. Any other figure must stand out by a slip of the point."""
    others = values[values < peak]
    if len(others) < 20 * (values == peak).sum() or others.max() <= 0:
        return False
    is_nines = re.fullmatch(r"9{4,}", f"{peak:.9g}".replace(".", ""))
    return bool(peak > others.max() * (1.1 if is_nines else 7))


def of_sum(parts: Figures) -> list[Note]:
    """Of the columns that were added up into a demand."""
    if total := total_among(parts):
        sentence = "Warning: '{total}' is the total of the other columns, so adding them all counts everything twice."
        return [warning("total-added", sentence, total=total)]
    if total := subtotal_among({name: values[:500] for name, values in parts.items()}):
        sentence = "Warning: '{total}' is the total of some other columns, so adding them all counts those twice."
        return [warning("subtotal-added", sentence, total=total)]
    if len({quantity_in(name) for name in parts} - {"unknown"}) > 1:
        sentence = "Warning: {names} were added up, but their headings speak of different things."
        return [warning("unlike-added", sentence, names=listing(map(repr, parts)))]
    return []


def of_outputs(names: Sequence[str]) -> list[Note]:
    notes = []
    if burnt := [repr(name) for name in names if kind_in(name) in _BURNT]:
        sentence = "Warning: by its heading, {names} follows no weather, and should not be added to wind, sun or water."
        notes.append(warning("fuel-among-output", sentence, names=listing(burnt)))
    if all(any(says(current, name) for name in names) for current in (DIRECT_CURRENT, ALTERNATING_CURRENT)):
        notes.append(warning("dc-beside-ac", "Warning: DC and AC output are the same power twice. Use the AC alone."))
    return notes


def night_sun(series: Series, columns: Sequence[str]) -> list[Note]:
    """A warning if the sun of these columns is highest far from noon, as in a file in UTC."""
    hours = (series.times - series.times.astype("datetime64[D]")) / np.timedelta64(1, "h") + series.step_hours / 2
    for column in columns:
        turn = np.nansum(series.values(column) * np.exp(2j * np.pi * hours / 24))
        if abs(turn) > 1e-9 and not 10 <= (noon := np.angle(turn) * 12 / np.pi % 24) <= 15:
            sentence = (
                "Warning: in {file}, the sun is highest at about {hour:02}:00. If the load has another clock, shift "
                "the file's hours."
            )
            return [warning("night-sun", sentence, file=series.file, hour=round(noon) % 24)]
    return []
