"""Putting a series' rows in order of time, and saying what is wrong where they do not follow at even steps."""

from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from planning.files.limits import refuse
from planning.importers.reading import Reading
from planning.importers.series.stamps import Stamps, are_midnights, usual_step
from planning.importers.series.time_series import DAY, HOUR, is_clock_change
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing, number, spans

MOST_MISDATED = 400  # one a day for a year
_ADD_TIME = "No column of times (00:00, 01:00, ...) or of numbered hours (1 to 24) was found. Choose or add one."


def in_order(
    listed: pd.DataFrame, values: np.ndarray, stamps: Stamps, reading: Reading, notes: list[Note]
) -> tuple[pd.DataFrame, timedelta, bool]:
    """`listed` has a `time` and a `row` of the file for each row of `values`.

    Returns those that have a value, earliest first and with the times at which they begin; their step; and whether
    the file's stamps end their intervals.
    """
    file = stamps.layout.file
    known = listed[~np.isnan(values).all(axis=1)]
    if len(known) < 2:
        raise refuse(file, "a series needs at least two values.")
    step = usual_step(known.time.to_numpy())
    finest = usual_step(listed.time.to_numpy())
    if not step:
        raise refuse(file, f"every row has the time {known.time.min():%Y-%m-%d %H:%M}. {_ADD_TIME}")
    step = finest if step > HOUR or len(known) < 12 else step
    if step > DAY:
        raise refuse(file, f"its rows are {step.days} days apart, and a load series has at least one a day.")
    ending = reading.stamps == "end" if reading.stamps and not stamps.is_counted else stamps.ending
    if ending is None:  # whole days, from one step after midnight
        ending = step < DAY and are_midnights([listed.time.min() - finest, listed.time.max()])
    lost = int((known.index[0] + listed.index[-1] - known.index[-1]) * min(finest / step, 1))
    if (lost := lost - (len(stamps.slots) == 25)) > 0:
        sentence = "Warning: {values} missing at the start or the end."
        notes.append(warning("ends-missing", sentence, values=counted(lost, "value")))
    if (listed.time.diff()[1:] < timedelta()).mean() > 0.5 and not stamps.slots:
        known = known[::-1]
    known = _mended(file, known, step, reading.mend, notes)
    if step <= HOUR / 4:  # some operators take a few extra readings between the regular ones
        phases = (known.time - known.time.min()) % step
        if 0 < (extra := phases != phases.mode()[0]).mean() < 0.1:
            sentence = "Warning: left out {rows}, stamped between the regular times."
            notes.append(warning("extra-stamps", sentence, rows=spans("row", known.row[extra], 4)))
            known = known[~extra]
    if (known.time.diff() < -HOUR).any():
        known = known.sort_values("time", kind="stable")
        notes.append(information("rows-sorted", "The rows were put in order of time."))
    if ending:
        known = known.assign(time=known.time - step)
        sentence = "Each value covers {minutes} minutes, ending at its time stamp."
        notes.append(information("step-ending", sentence, minutes=_minutes(step)))
    else:
        notes.append(information("step", "Each value covers {minutes} minutes.", minutes=_minutes(step)))
    notes += _check_steps(known, step, values, stamps)
    return known, step, ending


def _minutes(step: timedelta) -> str:
    return number(step.total_seconds() / 60)


def _mended(file: str, known: pd.DataFrame, step: timedelta, may_mend: bool, notes: list[Note]) -> pd.DataFrame:
    """A row is misdated if its neighbours leave room for just one free time. Unless it may be moved, it is refused."""
    due = known.time.shift() + step
    is_odd = (known.time.shift(-1) - step == due) & ~due.isin(known.time)
    if not 0 < is_odd.sum() <= min(MOST_MISDATED, len(known) / 10):
        return known
    row, *others = known.row[is_odd]
    wrong, right = (f"{times[is_odd].iloc[0]:%Y-%m-%d %H:%M}" for times in (known.time, due))
    fault = f"is misdated: it reads as {wrong}, and the rows around it put it at {right}."
    if others:
        fault += f" The same goes for {spans('row', others, 4)}."
    if not may_mend:
        raise refuse(file, f"this row {fault} Correct it in the file, or let the page mend it.", row)
    notes.append(information("row-mended", "Mended as you asked. Row {row} {fault}", row=row, fault=fault))
    return known.assign(time=known.time.mask(is_odd, due))


def _check_steps(known: pd.DataFrame, step: timedelta, values: np.ndarray, stamps: Stamps) -> list[Note]:
    """Each uneven step is a change of the clocks, a gap, or a fault."""
    times = known.time.to_numpy("datetime64[m]")
    steps = np.diff(times) / np.timedelta64(1, "h")
    changes = Counter[str]()  # minutes, by day
    gaps: list[tuple[datetime, float]] = []
    for place in np.flatnonzero(np.abs(steps - step / HOUR) > 1e-6).tolist():
        run = steps[place : place + 12]
        if len(run) == 12 and 0 < run[0] <= 1 and (run == run[0]).all():
            message = (
                f"the step changes: from here the rows are {number(60 * run[0])} minutes apart, and elsewhere "
                f"{_minutes(step)}. Download the whole period at one resolution, or keep one part."
            )
            raise refuse(stamps.layout.file, message, int(known.row.iloc[place]))
        time = times[place + 1].item()
        day = f"{time:%Y-%m-%d}"
        jump = round(60 * (run[0] - step / HOUR))
        may_change = is_clock_change(time.replace(hour=2) if stamps.slots else time) or is_clock_change(time)
        if may_change and (jump == 60 or -60 <= jump < 0) and abs(changes[day] + jump) <= 60:
            changes[day] += jump
        elif jump < 0:
            why = _why_repeated(known, step, values, place + 1)
            raise refuse(stamps.layout.file, why, int(known.row.iloc[place + 1]))
        else:
            gaps.append((time, jump / 60))
    notes = []
    if changes:
        sentence = "Clocks changed on {days}: every hour that was lived counts once."
        notes.append(information("clock-changes", sentence, days=listing(changes)))
    if gaps:
        sentence = "Warning: {hours} hours have no value, in {gaps}; the first ends at {first:%Y-%m-%d %H:%M}."
        hours = number(sum(length for _, length in gaps))
        notes.append(warning("gaps", sentence, hours=hours, gaps=counted(len(gaps), "gap"), first=gaps[0][0]))
    return notes


def _why_repeated(known: pd.DataFrame, step: timedelta, values: np.ndarray, place: int) -> str:
    own = known.iloc[place]
    when = f"{own.time:%Y-%m-%d %H:%M}"
    same = known[known.time == own.time]
    if len(same) == 1:
        return f"{when} is out of step: the other rows are {_minutes(step)} minutes apart. Correct or remove it."
    other = same.drop(own.name).iloc[0]
    is_copy = np.array_equal(values[own.name], values[other.name], equal_nan=True)
    repeats = known.time.duplicated().sum()
    if repeats >= 0.4 * len(known) and not is_copy:
        if step == DAY:
            return f"{len(same)} rows have the date {own.time:%Y-%m-%d}. {_ADD_TIME}"
        if known.time.dt.hour.nunique() == 12 and len(same) == 2:
            return f"{when} comes twice, as on a 12-hour clock without AM and PM. Write the hours from 0 to 23."
        return (
            f"each time has {len(same)} rows, and no one column of zones or names tells them apart. "
            "Choose or add one, or keep the rows of one series."
        )
    if repeats > 3 and abs(other.row - own.row) > 1:
        return (
            f"{when} is also in row {other.row}, and {repeats:,} times in all are repeated, as when two downloads "
            "overlap. Remove one copy."
        )
    if is_copy:
        return f"{when} comes twice: this row is a copy of row {other.row}. Remove one."
    if are_midnights([own.time + step]):
        day = f"{own.time:%Y-%m-%d}"
        return f"{day} has more than 24 hours, and clocks do not change on that day. Correct or remove this row."
    return f"{when} comes twice, with other values in row {other.row}, and clocks do not change then. Keep one."
