"""Putting a series' rows in order of time, and saying what is wrong where they do not follow at even steps."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from planning.files.limits import refuse
from planning.importers.series.stamps import Stamps, usual_step
from planning.importers.series.time_of_day import DAY, HOUR, is_clock_change
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing, number, spans

MOST_MISDATED = 400  # one a day for a year


@dataclass(frozen=True)
class Order:
    places: np.ndarray  # of the rows that have a value, earliest first
    times: np.ndarray  # when each of those begins
    hours: float
    ending: bool


def in_order(file: str, stamps: Stamps, table: np.ndarray, rows: np.ndarray, mend: bool, notes: list[Note]) -> Order:
    """`table` has a row for each column of the file, and `rows` are the file's row numbers."""
    order = np.flatnonzero(~np.isnan(table).all(axis=0))
    if len(order) < 2:
        raise refuse(file, "a series needs at least two values.")
    step, finest = usual_step([stamps.times[place] for place in order]), usual_step(stamps.times)
    if step is None or finest is None:
        raise refuse(file, f"every row has the time {stamps.times[order[0]]:%Y-%m-%d %H:%M}. {_ADD_TIME}")
    step = finest if step > HOUR or len(order) < 12 else step
    if step > DAY:
        raise refuse(file, f"its rows are {step.days} days apart, and a load series has at least one a day.")
    times, stride = np.array(stamps.times, "datetime64[m]"), np.timedelta64(step).astype("timedelta64[m]")
    first, last = min(stamps.times), max(stamps.times)
    ending = stamps.ending
    if ending is None:  # whole days, from one step after midnight
        ending = step < DAY and (first - finest).time() == last.time() == datetime.min.time()
    lost = int((order[0] + len(times) - 1 - order[-1]) * min(finest / step, 1)) - (len(stamps.slots) == 25)
    if lost > 0:
        notes.append(
            warning("ends-missing", "Warning: {values} missing at the start or the end.", values=counted(lost, "value"))
        )
    order = order[::-1] if (np.diff(times) < np.timedelta64()).mean() > 0.5 and not stamps.slots else order
    _mend(file, times, order, stride, rows, notes if mend else None)
    if step <= HOUR / 4:
        order = _on_the_step(times, order, stride, rows, notes)
    if (np.diff(times[order]) < -np.timedelta64(1, "h")).any():
        order = order[np.argsort(times[order], kind="stable")]
        notes.append(information("rows-sorted", "The rows were put in order of time."))
    times, hours = times[order] - stride * int(ending), step / HOUR
    if ending:
        sentence = "Each value covers {minutes} minutes, ending at its time stamp."
        notes.append(information("step-ending", sentence, minutes=number(60 * hours)))
    else:
        notes.append(information("step", "Each value covers {minutes} minutes.", minutes=number(60 * hours)))
    notes += _check_steps(file, times, hours, rows[order], table[:, order], bool(stamps.slots))
    return Order(order, times, hours, ending)


_ADD_TIME = "No column of times (00:00, 01:00, ...) or of numbered hours (1 to 24) was found. Choose or add one."


def _on_the_step(
    times: np.ndarray, order: np.ndarray, step: np.timedelta64, rows: np.ndarray, notes: list[Note]
) -> np.ndarray:
    """Without the few extra readings that an operator takes between the regular ones."""
    phases = ((times[order] - times[order[0]]) % step).astype(int)
    extra = phases != np.bincount(phases).argmax()
    if not 0 < extra.mean() < 0.1:
        return order
    sentence = "Warning: left out {rows}, stamped between the regular times."
    notes.append(warning("extra-stamps", sentence, rows=spans("row", rows[order[extra]].tolist(), 4)))
    return np.asarray(order[~extra])


def _mend(
    file: str, times: np.ndarray, order: np.ndarray, step: np.timedelta64, rows: np.ndarray, notes: list[Note] | None
) -> None:
    """Moves each row whose neighbours leave room for just one free time. Without `notes`, it refuses that row."""
    listed = times[order]
    due = listed[:-2] + step
    odd = np.flatnonzero((listed[2:] - step == due) & (listed[1:-1] != due))
    odd = odd[~np.isin(due[odd], listed)]
    if not 0 < len(odd) <= min(MOST_MISDATED, len(order) / 10):
        return
    wrong, right = (f"{time.astype(datetime):%Y-%m-%d %H:%M}" for time in (listed[odd[0] + 1], due[odd[0]]))
    numbers = rows[order[odd + 1]].tolist()
    times[order[odd + 1]] = due[odd]
    fault = f"is misdated: it reads as {wrong}, and the rows around it put it at {right}."
    if len(odd) > 1:
        fault += f" The same goes for {spans('row', numbers[1:], 4)}."
    if notes is None:
        raise refuse(file, f"this row {fault} Correct it in the file, or let the page mend it.", numbers[0])
    notes.append(information("row-mended", "Mended as you asked. Row {row} {fault}", row=numbers[0], fault=fault))


def _check_steps(
    file: str, times: np.ndarray, hours: float, rows: np.ndarray, table: np.ndarray, by_day: bool
) -> list[Note]:
    steps = np.diff(times) / np.timedelta64(1, "h")
    jumps, changes, missing = steps - hours, dict[str, float](), []
    for place in np.flatnonzero(np.abs(jumps) > 1e-6):
        time, jump = times[place + 1].astype(datetime), float(jumps[place])
        day = f"{time:%Y-%m-%d}"
        may_change = is_clock_change(time) or (by_day and is_clock_change(time.replace(hour=2)))
        run = steps[place : place + 12]
        if len(run) == 12 and 0 < run[0] <= 1 and (run == run[0]).all():
            message = (
                f"the step changes: from here the rows are {number(60 * run[0])} minutes apart, and elsewhere "
                f"{number(60 * hours)}. Download the whole period at one resolution, or keep one part."
            )
            raise refuse(file, message, int(rows[place]))
        if may_change and (jump == 1 or -1 <= jump < 0) and abs(changes.get(day, 0) + jump) <= 1 + 1e-6:
            changes[day] = changes.get(day, 0) + jump
        elif jump < 0:
            raise refuse(file, _why_repeated(times, hours, rows, table, int(place) + 1), int(rows[place + 1]))
        else:
            missing.append((time, jump))
    notes = list[Note]()
    if changes:
        sentence = "Clocks changed on {days}: every hour that was lived counts once."
        notes.append(information("clock-changes", sentence, days=listing(changes)))
    if missing:
        notes.append(
            warning(
                "gaps",
                "Warning: {hours} hours have no value, in {gaps}; the first ends at {first:%Y-%m-%d %H:%M}.",
                hours=number(sum((jump for _, jump in missing))),
                gaps=counted(len(missing), "gap"),
                first=missing[0][0],
            )
        )
    return notes


def _why_repeated(times: np.ndarray, hours: float, rows: np.ndarray, table: np.ndarray, place: int) -> str:
    time, same = times[place].astype(datetime), np.flatnonzero(times == times[place])
    when, distinct = f"{time:%Y-%m-%d %H:%M}", np.unique(times)
    if len(same) == 1:
        return f"{when} is out of step: the other rows are {number(60 * hours)} minutes apart. Correct or remove it."
    other = int(same[same != place][0])
    if len(distinct) <= 0.6 * len(times) and not np.array_equal(table[:, other], table[:, place], equal_nan=True):
        if hours == 24:
            return f"{len(same)} rows have the date {time:%Y-%m-%d}. {_ADD_TIME}"
        clock = np.unique((distinct - distinct.astype("datetime64[D]")) // np.timedelta64(1, "h"))
        if len(clock) == 12 and len(same) == 2:
            return f"{when} comes twice, as on a 12-hour clock without AM and PM. Write the hours from 0 to 23."
        return (
            f"each time has {len(same)} rows, and no one column of zones or names tells them apart. "
            "Choose or add one, or keep the rows of one series."
        )
    if (repeats := len(times) - len(distinct)) > 3 and abs(rows[other] - rows[place]) > 1:
        return (
            f"{when} is also in row {rows[other]}, and {repeats:,} times in all are repeated, as when two downloads "
            "overlap. Remove one copy."
        )
    if np.array_equal(table[:, other], table[:, place], equal_nan=True):
        return f"{when} comes twice: this row is a copy of row {rows[other]}. Remove one."
    if time + timedelta(hours=hours) == datetime.combine(time.date(), datetime.min.time()) + DAY:
        return (
            f"{time:%Y-%m-%d} has more than 24 hours, and clocks do not change on that day. Correct or remove this row."
        )
    return f"{when} comes twice, with other values in row {rows[other]}, and clocks do not change then. Keep one."


def held(values: np.ndarray, hours: float, ending: bool) -> tuple[np.ndarray, int]:
    """A column that is filled in only every few rows: each value held over them, and how many they are."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < 12 or len(known) == len(values):
        return values, 1
    every = int(np.median(np.diff(known)))
    if every == 1 or every * hours > 1 + 1e-6 or (np.diff(known) == every).mean() < 0.9:
        return values, 1
    filled = values.copy()
    for shift in range(1, every):
        places = known - shift if ending else known + shift
        inside = (places >= 0) & (places < len(values))
        places, given = places[inside], values[known[inside]]
        filled[places] = np.where(np.isnan(filled[places]), given, filled[places])
    return filled, every
