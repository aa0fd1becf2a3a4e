"""A reliability plan's decisions are its start weeks: keeping them, forcing one, and the rules that could be eased."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planning.cases import Case
from planning.runtime.caches import remembered
from planning.studies.base.keeping import by_the_checker
from planning.studies.base.what_if import (
    LOSS_OF_LOAD,
    Decisions,
    Easing,
    Forced,
    Kept,
    Key,
    WhatIf,
    changed,
    roomier_groups,
    unused_name,
)
from planning.studies.reliability.case import outage_lengths
from planning.studies.reliability.check import judge
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.rows import UnitsRow, tables_of

MORE_MW = 100


@remembered()
def _lengths(case: Case) -> dict[Key, int]:
    """Of every outage that is due, by unit and year."""
    lengths = outage_lengths(case.rows("units"), case.rows("years"), case.rows("durations"))
    return {(name, year): weeks for name, by_year in lengths.items() for year, weeks in by_year.items()}


def _grid(case: Case) -> list[list[Key]]:
    return [[(unit.name, row.year) for row in tables_of(case).years] for unit in tables_of(case).units]


def values(case: Case, plan: np.ndarray) -> Iterator[int]:
    due = _lengths(case)
    return (start for keys, starts in zip(_grid(case), plan.tolist()) for key, start in zip(keys, starts) if key in due)


def keep(case: Case, decisions: Decisions) -> Kept:
    due = _lengths(case)
    plan = np.array([[decisions.get(key, 0) if key in due else 0 for key in keys] for keys in _grid(case)], np.int64)
    return Kept(plan, by_the_checker(lambda: judge(case, plan)))


def alternatives(case: Case, decisions: Decisions, item: Key) -> dict[str, Decisions]:
    weeks = range(1, WEEKS - _lengths(case)[item] + 2)
    return {f"Start in week {week}": {item: week} for week in weeks if week != decisions[item]}


def force(case: Case, wanted: Decisions) -> Forced | None:
    """A window holds for every year, so over several years this also holds the unit's other outages near that week."""
    weeks = {name: week for (name, _), week in wanted.items()}
    units = {unit.name: unit for unit in tables_of(case).units}
    for (name, year), week in wanted.items():
        if not units[name].earliest_start <= week <= units[name].latest_end - _lengths(case)[name, year] + 1:
            return None
    own = {name: [length for key, length in _lengths(case).items() if key[0] == name] for name in weeks}

    def narrowed(unit: UnitsRow) -> dict[str, int]:
        if unit.name not in weeks:
            return {}
        longest = max(own[unit.name])
        first = max(unit.earliest_start, min(weeks[unit.name], unit.latest_end - longest + 1))
        return {"earliest_start": first, "latest_end": first + longest - 1}

    exact = all(len(lengths) == 1 for lengths in own.values())
    return Forced(case.edited(changed(case, "units", narrowed)), exact=exact)


def easings(case: Case, decisions: Decisions) -> Iterator[Easing]:
    units = tables_of(case).units
    planned = [unit for unit in units if any(key[0] == unit.name for key in decisions)]

    def wider(unit: UnitsRow) -> dict[str, Any]:
        return {"earliest_start": max(1, unit.earliest_start - 1), "latest_end": min(WEEKS, unit.latest_end + 1)}

    if any(unit.earliest_start > 1 or unit.latest_end < WEEKS for unit in planned):
        yield Easing("Every window a week wider at each end", tables=changed(case, "units", wider))
    if len(tables_of(case).years) > 1 and any(unit.max_shift is not None for unit in planned):
        freer = changed(case, "units", lambda unit: {} if unit.max_shift is None else {"max_shift": unit.max_shift + 1})
        yield Easing("Every outage may shift a week further from year to year", tables=freer)
    if any(unit.duration > 1 for unit in planned):
        shorter = changed(case, "units", lambda unit: {"duration": unit.duration - 1} if unit.duration > 1 else {})
        yield Easing("Every outage a week shorter", tables=shorter)
    yield from roomier_groups(case)
    firm = {"name": unused_name(case, "units", "More"), "capacity_mw": MORE_MW, "forced_outage_rate": 0, "duration": 0}
    firm["cost_per_mwh"] = max(unit.cost_per_mwh for unit in units)
    more = changed(case, "units", lambda unit: {}, firm)
    yield Easing(f"{MORE_MW} MW more firm capacity, at the dearest unit's running cost", tables=more)


WHAT_IF = WhatIf(
    table="schedule",
    key_columns=("name", "year"),
    value_column="start_week",
    may_be_zero=False,
    keys=lambda case: list(_lengths(case)),
    values=values,
    keep=keep,
    item_columns=2,
    alternatives=alternatives,
    force=force,
    easings=easings,
    running_goals=("cost",),
    hazard=LOSS_OF_LOAD,
    takes_plans=lambda case: case.settings["method"] == "search",
)
