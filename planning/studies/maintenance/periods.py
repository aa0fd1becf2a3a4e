"""A maintenance case's figures in periods, when a new load brings periods of another length."""

import math
from collections.abc import Collection
from typing import Any

from planning.cases.tables import Sheet
from planning.files.periods import DAYS_IN
from planning.text.notes import Note, information


def convert(
    tables: dict[str, Any], settings: dict[str, Any], old: str, before: int, uploaded: Collection[str]
) -> list[Note]:
    """Changes the kept tables and settings in place, and returns notes. `before` is the old number of periods."""
    old, new = old.lower(), settings["period_name"].lower()
    if old == new or not {old, new} <= set(DAYS_IN):
        return []
    ratio, horizon = DAYS_IN[old] / DAYS_IN[new], len(Sheet.of(tables["periods"]).cells)
    if settings.get("today"):
        settings["today"] = min(_start(settings["today"], ratio), horizon)
    if settings.get("delay_cost"):
        settings["delay_cost"] = _each(settings["delay_cost"], ratio)
    if tables.get("start_costs") and "start_costs" not in uploaded:
        within: dict[int, list[int]] = {}
        for period in range(1, horizon + 1):
            within.setdefault(_start(period, 1 / ratio), []).append(period)
        tables["start_costs"] = [
            row | {"start": start} for row in tables["start_costs"] for start in within.get(row["start"], ())
        ]
    if "units" in uploaded:
        sentence = "The cost of delay was converted from {old}s to {new}s."
        return [information("delay-cost-converted", sentence, old=old, new=new)] if settings.get("delay_cost") else []
    tables["units"] = [_outage(row, ratio, before, horizon) for row in tables["units"]]
    sentence = (
        "Durations, windows, starts and delay costs were converted from {old}s to {new}s, with lengths rounded up."
    )
    return [information("periods-converted", sentence, old=old, new=new)]


def _start(period: int, ratio: float) -> int:
    return math.floor((period - 1) * ratio + 1e-9) + 1


def _length(periods: int, ratio: float) -> int:
    return math.ceil(periods * ratio - 1e-9)


def _each(cost: float, ratio: float) -> float:
    return float(f"{cost / ratio:.6g}")


def _outage(row: dict[str, Any], ratio: float, before: int, horizon: int) -> dict[str, Any]:
    duration = min(_length(row["duration"], ratio), horizon)
    last = horizon if row["latest_end"] == before else min(max(_length(row["latest_end"], ratio), duration), horizon)
    latest = last - max(duration, 1) + 1
    new = {
        "duration": duration,
        "earliest_start": min(_start(row["earliest_start"], ratio), latest),
        "latest_end": last,
    }
    for name in ("fixed_start", "planned_start"):
        if (start := row.get(name)) is not None:
            fitted = start + row["duration"] - 1 <= row["latest_end"]  # rounding must not push it out of its window
            new[name] = min(_start(start, ratio), latest) if fitted else _start(start, ratio)
    changed: dict[str, Any] = row | new
    if row.get("delay_cost"):
        changed["delay_cost"] = _each(row["delay_cost"], ratio)
    if len(crew := str(row.get("crew") or "").split("+")) > 1:
        parts = (crew[_start(step, 1 / ratio) - 1 : _length(step, 1 / ratio)] for step in range(1, duration + 1))
        changed["crew"] = "+".join(max(part or crew[-1:], key=float) for part in parts)
    return changed
