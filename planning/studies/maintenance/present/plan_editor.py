"""What a planner does with a plan in force: see it as given, mend it, place one outage, and issue the result."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from planning.cases import Case
from planning.results import Columns, View
from planning.results import drawing as d
from planning.studies.base.plan_editor import Action, Edit, Placing, PlanEditor
from planning.studies.maintenance import check, in_force
from planning.studies.maintenance.case import ISSUED
from planning.studies.maintenance.dates import day_of, from_to, on_dates, when
from planning.studies.maintenance.present import filters, gantt
from planning.studies.maintenance.rows import tables_of
from planning.studies.maintenance.rules import (
    frozen_start,
    given_plan,
    has_planned_starts,
    is_given,
    lacks_starts,
    out_mw,
    outages_of,
)
from planning.text.words import counted, number

GIVEN = {"method": "given"}


def _applies(case: Case) -> bool:
    return has_planned_starts(case) or day_of(case, 1) is not None or bool(filters.facets(case))


def mending(case: Case, more_mw: float = 0) -> dict[str, Any]:
    """No moves as the aspiration, and a reserve as a hard limit: the floor, or so much more than the plan in force has.

    The payoff table's goals would meet the most secure plan halfway, and on a large fleet that moves hundreds.
    """
    shares = case.column("periods", "min_reserve_pct", case.settings["min_reserve_pct"])
    wanted = float((case.plain.column("periods", "load_mw") * shares / 100)[case.settings["today"] - 1 :].min())
    if more_mw:
        wanted = check.judge(case.updated(GIVEN).plain, given_plan(case.plain)).metrics["min_reserve_mw"] + more_mw
    return {
        "method": "search",
        "objective": "compromise",
        "use_goals": "moves+reserve",
        "moves.aspiration": 0,
        "moves.tolerance": max(10, filters.count(case)),
        "reserve.aspiration": round(wanted, 6),
        "reserve.tolerance": 0,
    }


def _with(case: Case, column: str, values: Mapping[str, int | None]) -> dict[str, list[dict[str, Any]]]:
    return {"units": [row | {column: values.get(row["name"], row[column])} for row in case.records("units")]}


def _in_force(view: View) -> Edit:
    starts = {unit.name: start for unit, start in outages_of(view.case, view.point.plan)}
    tables = _with(view.case, "planned_start", starts)
    tables[ISSUED.name] = in_force.record_of_issue(view.case, in_force.proposed(view))
    return Edit(GIVEN, tables, "This is now the plan in force. Its files are under the chart.")


def _departures(view: View) -> list[in_force.Change]:
    return in_force.differences(in_force.plan_in_force(view.case), in_force.proposed(view))


def _is_in_force(view: View) -> bool:
    if any(unit.planned_start != start for unit, start in outages_of(view.case, view.point.plan)):
        return False
    return in_force.is_recorded(view.case) and not _departures(view)


def actions(case: Case, view: View | None) -> list[Action]:
    offered = []
    scorable = not lacks_starts(case)
    if has_planned_starts(case):
        meaning = "Move as few outages as will keep every rule, and give any more reserve that you ask for."
        asks = "MW more at the tightest" if scorable else ""
        is_broken = bool(view and view.point.detail.breaches)
        offered.append(Action("Mend it", meaning, lambda more_mw: Edit(mending(case, more_mw)), asks, is_broken))
        if scorable and not is_given(case):
            meaning = "Draw the planned starts as they stand, with each rule that they break."
            offered.append(Action("Show the plan as given", meaning, lambda _: Edit(GIVEN), primary=view is None))
    if view and not _is_in_force(view):
        meaning = "Record these dates as agreed. Later moves and changes are counted from them."
        label = "Make this the plan in force"
        offered.append(Action(label, meaning, lambda _: _in_force(view), about=view.point.plan, in_force=view))
    return offered


class ReserveLeft(NamedTuple):
    from_today: float  # the minimum, in MW
    while_out: float
    is_short: bool  # the outage is out in a period that misses its floor


def reserves_left(view: View, row: int) -> dict[int, ReserveLeft]:
    """For each start of one outage, while the others stay where they are."""
    unit = tables_of(view.case).units[row]
    today = view.case.settings["today"]
    lost = out_mw(unit) * unit.credit_pct / 100
    floor = np.array(view.point.detail.floor_mw)
    without = np.array(view.point.detail.reserve_mw)
    at = view.point.plan[row] - 1
    without[max(0, at) : max(0, at + unit.duration)] += lost
    least = float(without[today - 1 :].min())
    left = {}
    for start in range(max(today, unit.earliest_start), unit.latest_end - unit.duration + 2):
        out = slice(start - 1, start - 1 + unit.duration)
        own = without[out] - lost
        left[start] = ReserveLeft(min(least, float(own.min())), float(own.min()), bool((own < floor[out] - 1e-6).any()))
    return left


def _starts_chart(case: Case, left: Mapping[int, ReserveLeft], notes: Mapping[int, str], chosen: int) -> d.Drawing:
    traces = []
    for name, colour, short in (("Minimum reserve", d.SECURE, False), ("Under the floor", d.LIMIT, True)):
        if starts := [start for start in left if left[start].is_short == short]:
            marks = {"customdata": starts, **d.hover(d.text(notes[start]) for start in starts), **gantt.UNDIMMED}
            heights = [left[start].from_today for start in starts]
            traces.append(d.bars(name, starts, heights, d.tint(colour, 0.7), width=0.8, **marks))
    own = [figures.while_out for figures in left.values()]
    traces.append(d.line("Minimum while it is out", left, own, d.GREY, shape="hvh", hoverinfo="skip"))
    height = left[chosen].from_today
    traces.append(d.dots("Chosen start", [chosen], [height], d.CHANGED, 11, hoverinfo="skip", **gantt.UNDIMMED))
    axes = {"xaxis": gantt.time_axis(case), "yaxis": d.axis("MW", rangemode="tozero", nticks=4)}
    return on_dates(case, d.drawing(traces, 180, barmode="overlay", hovermode="x", **axes))


def placing(view: View, name: str) -> Placing:
    case = view.case
    units = tables_of(case).units
    row = [unit.name for unit in units].index(name)
    unit, start = units[row], view.point.plan[row]
    words = f"{name}: {number(out_mw(unit))} MW out, {when(case, start, unit.duration)}."
    if frozen_start(unit, case.settings["today"]) is not None:
        return Placing(f"{words} It has started, so it cannot move.")
    if not (left := reserves_left(view, row)):
        return Placing(f"{words} Its window has no start left from today on: widen it on the Data tab.")
    places = {
        at: f"{when(case, at, unit.duration)}: leaves {number(least)} MW{', under the floor' if short else ''}"
        for at, (least, _, short) in left.items()
    }

    def lock(at: int) -> Edit:
        changes = (mending(case) if has_planned_starts(case) else {"method": "search"}) if is_given(case) else {}
        said = f"'{name}' is locked at {when(case, at, unit.duration)}."
        if "use_goals" in changes:
            said += " The goals are now to move few outages and keep the reserve floor, and satisfaction is by those."
        return Edit(changes, _with(case, "fixed_start", {name: at}), said)

    def unlock(_: float) -> Edit:
        changes = {"method": "search"} if unit.planned_start is None else {}
        return Edit(changes, _with(case, "fixed_start", {name: None}), f"'{name}' is free to move again.")

    def buttons(at: int) -> Sequence[Action]:
        meaning = "Fix this start. Other outages then move if the rules or your goals need them to."
        offered = []
        if at != unit.fixed_start:
            offered.append(Action("Lock it there", meaning, lambda _: lock(at), primary=True, about=(name, at)))
        if unit.fixed_start is not None:
            offered.append(Action("Unlock", "Let the search place it.", unlock, about=name))
        return offered

    words += " Each bar is the minimum reserve that a start would leave, if nothing else moved."
    present = min(left, key=lambda at: abs(at - start))
    return Placing(words, places, present, lambda at: _starts_chart(case, left, places, at), buttons)


def listings(view: View) -> dict[str, Columns]:
    case = view.case
    listed: dict[str, Columns] = {}
    if found := view.point.detail.breaches:
        listed["Breaches"] = {
            "When": [when(case, breach.period) for breach in found],
            "Rule": [breach.rule for breach in found],
            "What is wrong": [breach.message for breach in found],
        }
    if changes := _departures(view):
        listed[f"{counted(len(changes), 'outage')} changed from the plan in force"] = {
            "Name": [change.outage.name for change in changes],
            "Out (MW)": [change.outage.out_mw for change in changes],
            "Change": [change.words for change in changes],
            "Was": [change.was and from_to(case, change.was.first, change.was.last) for change in changes],
            "Now": [change.now and from_to(case, change.now.first, change.now.last) for change in changes],
        }
    return listed


PLAN_EDITOR = PlanEditor(
    "outage", _applies, actions, filters.facets, gantt.filtered_view, placing, listings, in_force.with_edit_recorded
)
