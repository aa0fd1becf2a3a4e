"""Figures of one unit that contradict each other, and what they force."""

import math
from collections.abc import Iterator

from planning.cases.fields import Row, Rows
from planning.text.notes import Note, warning

SLACK_MW = 1e-6
SENTENCES = {
    "off-with-output": "Warning: '{name}' is off by its initial_hours, yet has an initial_mw. It is taken to be off.",
    "must-run-held-off": "Warning: '{name}' must run, yet its min_down keeps it off in hour 1, so there can be no "
    "plan.",
    "begins-low": "Warning: '{name}' is on by its initial_hours, yet its initial_mw is below its min_mw. It is taken "
    "to be on, and any limits on hour 1 count from that output.",
    "begins-low-and-stuck": "Warning: '{name}' is on by its initial_hours, yet its initial_mw is below its min_mw by "
    "more than its ramp. It can neither run nor stop in hour 1, so there can be no plan.",
    "begins-low-and-stops": "Warning: '{name}' is on by its initial_hours, yet its initial_mw is below its min_mw by "
    "more than its ramp. It is forced to stop in hour 1, and to stay off for its min_down.",
    "begins-high": "Warning: '{name}' is on by its initial_hours, yet its initial_mw is above its max_mw. It is taken "
    "to be on, and any limits on hour 1 count from that output.",
    "begins-high-and-stuck": "Warning: '{name}' is on by its initial_hours, yet its initial_mw is above its max_mw by "
    "more than its ramp. It can neither run nor stop in hour 1, so there can be no plan.",
    "begins-high-and-stops": "Warning: '{name}' is on by its initial_hours, yet its initial_mw is above its max_mw by "
    "more than its ramp. It is forced to stop in hour 1, and to stay off for its min_down.",
    "never-restarts": "Warning: '{name}' has a startup_mw below its min_mw, so once stopped it can never start again.",
    "never-starts": "Warning: '{name}' has a startup_mw below its min_mw, so it can never start.",
    "never-stops": "Warning: '{name}' has a shutdown_mw below its min_mw, so once it runs it can never stop.",
    "too-large-to-run": "Warning: '{name}' has a min_mw above the load that is left for it in every hour, so it can "
    "never run.",
    "cannot-rise": "Warning: '{name}' has a ramp of 0, so its output can never rise while it runs. Blank is no limit.",
    "cannot-fall": "Warning: '{name}' has a ramp of 0, so its output can never fall while it runs. Blank is no limit.",
    "cannot-fall-or-stop": "Warning: '{name}' has a ramp of 0, so its output can never fall while it runs, and it can "
    "never come down to its shutdown_mw and stop. Blank is no limit.",
    "cannot-rise-or-fall": "Warning: '{name}' has a ramp of 0, so its output can never rise or fall while it runs. "
    "Blank is no limit.",
    "cannot-rise-or-fall-or-stop": "Warning: '{name}' has a ramp of 0, so its output can never rise or fall while it "
    "runs, and it can never come down to its shutdown_mw and stop. Blank is no limit.",
}


def contradictions(rows: Rows) -> Iterator[Note]:
    room_mw = max(hour.load_mw - hour.renewable_min_mw for hour in rows["periods"])
    room_mw += sum(_given(store.charge_mw, store.power_mw) for store in rows["storage"])
    excused = {outage.name for outage in rows["outages"] if outage.first_hour == 1}
    for unit in rows["units"]:
        at_first = () if unit.name in excused else _before_hour_one(unit)
        for code in (*at_first, *_in_any_hour(unit, room_mw)):
            yield warning(code, SENTENCES[code], name=unit.name)


def _given(*limits: float | None) -> float:
    return next((limit for limit in limits if limit is not None), math.inf)


def _before_hour_one(unit: Row) -> Iterator[str]:
    was = unit.initial_mw
    if unit.initial_hours < 0:
        if was:
            yield "off-with-output"
        if unit.must_run and -unit.initial_hours < unit.min_down:
            yield "must-run-held-off"
    elif was is not None and (outside := max(unit.min_mw - was, was - unit.max_mw)) > SLACK_MW:
        low = was < unit.min_mw
        ramp = _given(unit.ramp_up_mw if low else unit.ramp_down_mw, unit.ramp_mw)
        if outside <= ramp + SLACK_MW:
            yield "begins-low" if low else "begins-high"
        elif unit.must_run or unit.initial_hours < unit.min_up or was > _given(unit.shutdown_mw) + SLACK_MW:
            yield "begins-low-and-stuck" if low else "begins-high-and-stuck"
        else:
            yield "begins-low-and-stops" if low else "begins-high-and-stops"


def _in_any_hour(unit: Row, room_mw: float) -> Iterator[str]:
    on = unit.initial_hours > 0
    if _given(unit.startup_mw) < unit.min_mw - SLACK_MW and not (on and unit.must_run):
        yield "never-restarts" if on else "never-starts"
    if _given(unit.shutdown_mw) < unit.min_mw - SLACK_MW and not unit.must_run:
        yield "never-stops"
    if unit.min_mw > room_mw + SLACK_MW:
        yield "too-large-to-run"
    if unit.max_mw <= unit.min_mw + SLACK_MW:
        return
    rises = _given(unit.ramp_up_mw, unit.ramp_mw) != 0
    if _given(unit.ramp_down_mw, unit.ramp_mw) != 0:
        if not rises:
            yield "cannot-rise"
    elif on and (unit.initial_mw or 0) > _given(unit.shutdown_mw) + SLACK_MW:
        yield "cannot-fall-or-stop" if rises else "cannot-rise-or-fall-or-stop"
    else:
        yield "cannot-fall" if rises else "cannot-rise-or-fall"
