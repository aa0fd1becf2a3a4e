"""A maintenance plan's decisions are its starts: keeping them, forcing one, and the rules that could be eased."""

from collections.abc import Iterator
from dataclasses import replace
from types import MappingProxyType

from planning.cases import Case
from planning.studies.base.what_if import Breach, Decisions, Easing, Forced, Kept, Key, WhatIf, changed, roomier_groups
from planning.studies.maintenance.check import judge
from planning.studies.maintenance.rows import tables_of
from planning.studies.maintenance.rules import frozen_start, outages_of
from planning.text.words import lower_first, number

MORE_MW = 100
MOST_WINDOWS = 6  # that are tried one by one


def keep(case: Case, decisions: Decisions) -> Kept:
    period = case.settings["period_name"]
    today = case.settings["today"]
    starts = []
    breaches = []
    for unit in tables_of(case).units:
        begun = frozen_start(unit, today)
        start = decisions.get((unit.name,), begun) if unit.duration else 0
        if start is None:
            breaches.append(Breach("start", None, unit.name, None, f"'{unit.name}' has no start in this plan."))
        elif unit.duration and begun not in (None, start):
            words = f"'{unit.name}' began in {period} {begun}, and this plan starts it in {period} {start}."
            breaches.append(Breach("started", start, unit.name, None, words))
        elif unit.duration and begun is None and start < today:
            words = f"'{unit.name}' has not begun, and its start in {period} {start} is past."
            breaches.append(Breach("past", start, unit.name, today - start, words))
        starts.append(start or 0)
    if breaches:
        return Kept(breaches=breaches)
    # Under this method the checker lists what is broken, and does not refuse the plan.
    as_given = replace(case, settings=MappingProxyType({**case.settings, "method": "given"}))
    for found in judge(as_given, starts).detail.breaches:
        words = f"In {period} {found.period}, {lower_first(found.message)}"
        if found.rule == "reserve":
            words = f"{words} That is {number(found.amount)} MW short."
        breaches.append(Breach(found.rule, found.period, found.name, found.amount, words))
    return Kept(tuple(starts), breaches)


def alternatives(case: Case, decisions: Decisions, item: Key) -> dict[str, Decisions]:
    unit = next(unit for unit in tables_of(case).units if unit.name == item[0])
    starts = range(1, len(tables_of(case).periods) - unit.duration + 2)
    period = case.settings["period_name"]
    return {f"Start in {period} {start}": {item: start} for start in starts if start != decisions[item]}


def force(case: Case, wanted: Decisions) -> Forced | None:
    """None for a start outside the window, against a pin, in the past, or of an outage that has begun."""
    today = case.settings["today"]
    pins = {name: start for (name,), start in wanted.items()}
    for unit in (unit for unit in tables_of(case).units if unit.name in pins):
        start = pins[unit.name]
        fits = max(today, unit.earliest_start) <= start <= unit.latest_end - unit.duration + 1
        if not fits or unit.fixed_start not in (None, start) or frozen_start(unit, today) is not None:
            return None
    return Forced(
        case.edited(changed(case, "units", lambda unit: {"fixed_start": pins.get(unit.name, unit.fixed_start)}))
    )


def easings(case: Case, decisions: Decisions) -> Iterator[Easing]:
    tables = tables_of(case)
    period = case.settings["period_name"]
    horizon = len(tables.periods)
    if case.offers("extra_crew"):
        yield Easing("One more person in the crew", {"extra_crew": 1})
    if case.column("periods", "min_reserve_pct", case.settings["min_reserve_pct"]).any():
        floors = changed(
            case, "periods", lambda row: {"min_reserve_pct": row.min_reserve_pct and max(0, row.min_reserve_pct - 1)}
        )
        lower = {"min_reserve_pct": max(0, case.settings["min_reserve_pct"] - 1)}
        yield Easing("A point off the reserve floor", lower, floors)
    more = changed(case, "periods", lambda row: {"other_mw": row.other_mw + MORE_MW})
    yield Easing(f"{MORE_MW} MW more supply in every {period}", tables=more)

    def longer(names: set[str]) -> dict[str, list[dict[str, object]]]:
        # An earlier opening would change what counts as delay, so a window is widened at its end.
        rows = case.records("units")
        return {"units": [r | {"latest_end": r["latest_end"] + 1} if r["name"] in names else r for r in rows]}

    narrow = [unit for unit in tables.units if unit.duration and unit.latest_end < horizon]
    if narrow:
        yield Easing(f"Every window ends one {period} later", tables=longer({unit.name for unit in narrow}))
    at_end = [unit for unit in narrow if decisions[unit.name,] + unit.duration > unit.latest_end]
    for unit in sorted(at_end, key=lambda unit: -unit.capacity_mw)[:MOST_WINDOWS] if len(narrow) > 1 else ():
        yield Easing(f"The window of '{unit.name}' ends one {period} later", tables=longer({unit.name}))
    yield from roomier_groups(case)
    for index, limit in enumerate(tables.limits):
        rows = case.records("limits")
        which = f"{limit.by} '{limit.value}'" if limit.value else f"each {limit.by}"
        for column, step, words in (
            ("max_out", 1, "One more outage"),
            ("max_out_mw", MORE_MW, f"{MORE_MW} MW more out"),
        ):
            if rows[index][column] is not None:
                eased = [*rows[:index], rows[index] | {column: rows[index][column] + step}, *rows[index + 1 :]]
                yield Easing(f"{words} at once for {which}", tables={"limits": eased})


WHAT_IF = WhatIf(
    table="schedule",
    key_columns=("name",),
    value_column="start",
    may_be_zero=False,
    keys=lambda case: [(unit.name,) for unit in tables_of(case).units if unit.duration],
    values=lambda case, plan: (start for _, start in outages_of(case, plan)),
    keep=keep,
    item_columns=1,
    alternatives=alternatives,
    force=force,
    easings=easings,
)
