"""The fields and goals of a maintenance case."""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum

from planning.cases import Field, GoalSpec, Problem, Schema, Table
from planning.cases.drivers import DEMAND, EXTRA_CREW, Cells, adding, removing, scaling, with_drivers
from planning.cases.fields import Row, Rows, Settings, name_field, too_large, unknown_references
from planning.studies.base.fleet import group_problems
from planning.studies.maintenance.rules import frozen_start, given_start
from planning.text.notes import Note, warning
from planning.text.words import counted, listing, number

PERIOD = "{period_name}"
TEXT_COLUMNS = ("fuel", "plant", "owner", "region")


class Status(StrEnum):
    IN_FORCE = "in force"
    BEFORE = "before"
    CANCELLED = "cancelled"
    REQUESTED = "requested"


UNITS = Table("units", "Outages", "One row for each unbroken outage.", (
    name_field("The outage, usually named after its generator."),
    Field("capacity_mw", "Capacity", "number", "The generator's full capacity.", "MW", required=True),
    Field("duration", "Duration", "integer", "How many periods the outage lasts. 0 means no outage.", PERIOD + "s",
          required=True),
    Field("earliest_start", "Earliest start", "integer", "The first period it may occupy.", PERIOD, required=True,
          low=1, dated=True),
    Field("latest_end", "Latest end", "integer", "The last period it may occupy.", PERIOD, required=True, low=1,
          dated=True),
    Field("delay_cost", "Delay cost", "number", "The cost of each period of delay. Blank uses the setting.",
          "{currency}"),
    Field("crew", "Crew", "numbers",
          "People needed in each period of the outage (10+10+5). One number holds throughout.", "people"),
    Field("follows", "Follows", "text", "It starts in the period right after this outage ends."),
    Field("fixed_start", "Fixed start", "integer", "Pins the outage to this start.", PERIOD, low=1, dated=True),
    Field("unit", "Machine", "text", "Rows with one machine never overlap, and its capacity counts once."),
    Field("derate_pct", "Share lost", "number", "The share of the capacity that is lost.", "%", default=100.0,
          high=100),
    Field("planned_start", "Planned start", "integer",
          "The start in the plan in force, or the one asked for. It may lie outside the window.", PERIOD, low=-10_000,
          high=10_000, dated=True, since=2),
    *(Field(name, name.capitalize(), "text", "For finding, colouring and limits.", since=2) for name in TEXT_COLUMNS),
    Field("credit_pct", "Credit", "number", "The share of its capacity that counts towards reserve, in service or out.",
          "%", default=100.0, high=100, since=2),
))  # fmt: skip
PERIODS = Table("periods", "Periods", "One row for each week, month or other period.", (
    Field("period", "Period", "integer", "Counted from 1.", required=True, low=1),
    Field("load_mw", "Peak load", "number", "The highest load of the period.", "MW", required=True),
    Field("min_reserve_pct", "Reserve floor", "number", "The minimum reserve allowed. Blank uses the setting.",
          "% of load"),
    Field("crew_available", "Crew available", "number", "People at hand. Blank means no limit.", "people"),
    Field("other_mw", "Other supply", "number", "Wind, sun or imports to count on at the peak. May be negative.", "MW",
          default=0.0, low=None, since=2),
    Field("outage_price", "Outage price", "number", "The cost of each MW out in this period, whatever its credit.",
          "{currency}", default=0.0, since=2),
), unique=("period",), counter="period", most_rows=1100)  # fmt: skip
GROUPS = Table("groups", "Groups", "Outages that may not all happen at once: one row for each member.", (
    Field("group", "Group", "text", "The group's name.", required=True),
    name_field("An outage in the group, or a machine for all of its outages."),
    Field("max_out", "Most out at once", "integer", "How many members may be out together.", required=True),
), unique=("group", "name"), optional=True, most_rows=20_000)  # fmt: skip
START_COSTS = Table("start_costs", "Start costs", "What starting an outage in a period costs. Pairs left out cost 0.", (
    name_field("The outage."),
    Field("start", "Start", "integer", "The period in which it would start.", PERIOD, required=True, low=1, dated=True),
    Field("cost", "Cost", "number", "Of starting it then.", "{currency}", required=True),
), unique=("name", "start"), optional=True, most_rows=100_000, since=2)  # fmt: skip
LIMITS = Table("limits", "Limits", "How much of one fuel, plant, owner or region may be out in any period.", (
    Field("by", "By", "choice", "The column of the outages that is looked at.", required=True, choices=TEXT_COLUMNS),
    Field("value", "Value", "text", "The fuel, plant, owner or region. Blank is each of them on its own."),
    Field("max_out", "Most out at once", "integer", "How many outages may run together."),
    Field("max_out_mw", "Most capacity out", "number", "How much may be out together, whatever its credit.", "MW"),
), unique=(), optional=True, most_rows=1000, since=2)  # fmt: skip
ISSUED = Table("issued", "Issued outages", "The record of the plan in force. The program keeps it.", (
    Field("outage", "Outage", "text", "Its name when it was issued.", required=True),
    Field("status", "Status", "choice", "`before` is the plan that the one in force replaced.", required=True,
          choices=tuple(map(str, Status))),
    Field("first", "First day", "text", "A date, or a period in a case without dates.", required=True),
    Field("last", "Last day", "text", "The same, for the last day out.", required=True),
    Field("cut", "Cut", "flag", "Whether the case's periods hold only a part of it.", default=False),
    Field("out_mw", "Capacity out", "number", "What it takes out of service.", "MW", required=True),
    Field("identifier", "Identifier", "text", "Of its event in a calendar.", required=True),
    *(Field(name, name.capitalize(), "text", "As it was issued.") for name in TEXT_COLUMNS),
), unique=("status", "outage"), optional=True, most_rows=40_000, since=3, is_record=True)  # fmt: skip

SETTINGS = (
    Field("min_reserve_pct", "Reserve floor", "number", "No plan may leave less reserve than this in any period.",
          "% of load", default=0.0, high=1000, slider=(0, 50, 0.5)),
    Field("delay_cost", "Cost of a period's delay", "number", "The cost of starting an outage one period later.",
          "{currency}", default=1.0),
    Field("period_name", "Name of a period", "text", "What a period is called: week, month.", default="period"),
    Field("first_day", "First day", "text", "The date on which period 1 starts. It gives the plan its dates.",
          shapes_front=False),
    Field("today", "Today", "integer", "The first period that can still be changed.", PERIOD, default=1, low=1,
          since=2),
    Field("method", "Method", "choice", "Search for a plan, or score the planned starts as they stand.",
          default="search", choices=("search", "given"), choice_labels=("Search", "The plan as given"), since=2),
)  # fmt: skip


def day_or_period(text: str) -> date | int:
    """A spreadsheet may have added a time of day."""
    return int(text) if text.removeprefix("-").isdecimal() else date.fromisoformat(text[:10])


def _record_problems(issued: tuple[Row, ...]) -> Iterator[Problem]:
    for index, row in enumerate(issued):
        try:
            first, last = (day_or_period(text) for text in (row.first, row.last) if text)
            is_sound = first <= last  # type: ignore[operator]
        except (TypeError, ValueError):
            is_sound = False
        if not is_sound:
            message = "first and last must be two dates such as 2027-03-01, or two periods, in that order."
            yield Problem(message, ISSUED.name, index, "last")


def check(rows: Rows, settings: Settings) -> Iterator[Problem]:
    units = rows["units"]
    period = settings["period_name"] or "period"
    machines: dict[str, Row] = {}
    horizon = len(rows["periods"])
    today = settings["today"] or 1
    if today > horizon > 0:
        yield Problem(f"today is {period} {today}, but the periods table ends at {horizon}.", "settings")
    for index, unit in enumerate(units):
        for message, column in _outage_problems(unit, horizon, today, period):
            yield Problem(f"'{unit.name}' {message}", "units", index, column)
        first: Row = machines.setdefault(unit.unit or unit.name, unit)
        sizes = (first.capacity_mw, unit.capacity_mw)
        if None not in sizes and sizes[0] != sizes[1] and first.name != unit.name:
            message = f"'{unit.name}' and '{first.name}' are one machine, so both need {number(sizes[0], 8)} MW."
            yield Problem(f"{message} For a partial outage, use derate_pct.", "units", index, "capacity_mw")
        if None not in (first.credit_pct, unit.credit_pct) and first.credit_pct != unit.credit_pct:
            message = f"'{unit.name}' and '{first.name}' are one machine, so both need {number(first.credit_pct, 8)} %."
            yield Problem(message, "units", index, "credit_pct")
        if settings["method"] == "given" and unit.duration and given_start(unit) is None:
            message = f"'{unit.name}' needs a planned_start or a fixed_start, for the plan to be scored as given."
            yield Problem(message, "units", index, "planned_start")
    readable = (unit for unit in units if None not in (unit.duration, unit.earliest_start, unit.latest_end))
    starts = (max(0, unit.latest_end - unit.earliest_start - unit.duration + 2) * unit.duration for unit in readable)
    yield from too_large("units", sum(starts), 40_000_000, "ways to occupy a period")
    names = [unit.name for unit in units]
    yield from unknown_references(rows, "units", "follows", names, "outage")
    yield from unknown_references(rows, "groups", "name", [*names, *machines], "outage")
    yield from unknown_references(rows, "start_costs", "name", names, "outage")
    yield from _circles(units)
    yield from _record_problems(rows[ISSUED.name])
    for index, limit in enumerate(rows["limits"]):
        if limit.max_out is None and limit.max_out_mw is None:
            yield Problem("a limit needs max_out, max_out_mw or both.", "limits", index, "max_out")
    yield from group_problems(rows)


def _outage_problems(unit: Row, horizon: int, today: int, period: str) -> Iterator[tuple[str, str]]:
    first, last, duration = unit.earliest_start, unit.latest_end, unit.duration
    if None in (first, last, duration) or duration == 0:
        return
    if unit.crew and len(unit.crew) not in (1, duration):
        yield f"lasts {counted(duration, period)}, so it needs one crew figure or {duration}.", "crew"
    if frozen_start(unit, today) is not None:
        if duration > 10_000:
            yield f"lasts {counted(duration, period)}, and the limit is 10,000.", "duration"
        return
    if horizon and last > horizon:
        yield f"may end in {period} {last}, but the periods table ends at {horizon}.", "latest_end"
    if last - first + 1 < duration:
        yield f"needs {counted(duration, period)}, but its window, {first} to {last}, is shorter.", "latest_end"
    elif unit.fixed_start is not None and not first <= unit.fixed_start <= last - duration + 1:
        yield f"fits its window only with a start from {first} to {last - duration + 1}.", "fixed_start"


def _circles(units: tuple[Row, ...]) -> Iterator[Problem]:
    index_of = {unit.name: index for index, unit in enumerate(units) if unit.name is not None}
    seen: set[str] = set()
    for name in index_of:
        path = []
        while name in index_of and name not in seen:
            seen.add(name)
            path.append(name)
            name = units[index_of[name]].follows
        if name in path:
            circle = [f"'{member}'" for member in path[path.index(name) :]]
            how = "follow each other in a circle" if len(circle) > 1 else "follows itself, in a circle"
            yield Problem(f"{listing(circle)} {how}, so nothing can start first.", "units", index_of[name], "follows")


def contradictions(rows: Rows) -> Iterator[Note]:
    for unit in rows["units"]:
        if not unit.duration and (unit.fixed_start is not None or unit.follows):
            sentence = "Warning: '{name}' is told when to start, yet its duration is 0, so it never goes out."
            yield warning("start-without-outage", sentence, name=unit.name)
        if unit.duration and not unit.derate_pct:
            sentence = (
                "Warning: '{name}' has a derate_pct of 0, so it keeps all its capacity while out. Blank is a full "
                "outage."
            )
            yield warning("outage-without-derate", sentence, name=unit.name)
    for limit in rows["limits"]:
        values = {getattr(unit, limit.by) for unit in rows["units"]} - {None}
        if limit.value and limit.value not in values:
            sentence = "Warning: '{name}' has a limit, but no outage has that {by}, so it limits nothing."
            yield warning(f"limit-on-unknown-{limit.by}", sentence, name=limit.value, by=limit.by)
        elif not values:
            sentence = "Warning: '{name}' has a limit, but no outage has any {name}, so it limits nothing."
            yield warning(f"limit-without-{limit.by}", sentence, name=limit.by)


MOVES = GoalSpec("moves", "Outages moved", "moves", "", scale_at_zero=1, needs=("units", "planned_start"))
OVERTIME = GoalSpec(
    "overtime",
    "Overtime",
    "most_overtime",
    "people",
    scale_at_zero=1,
    needs=("periods", "crew_available"),
    is_minor=True,
    since=3,
)
_WITHOUT_DRIVERS = Schema(
    "maintenance",
    (UNITS, PERIODS, GROUPS, START_COSTS, LIMITS, ISSUED),
    SETTINGS,
    (
        GoalSpec("cost", "Delay cost", "cost", "{currency}"),
        GoalSpec("reserve", "Minimum reserve", "min_reserve_mw", "MW", more_is_better=True),
    ),
    check,
    other_objectives=(GoalSpec("level", "Sum of squared reserves", "sum_squared_reserve", "MW²"),),
    contradictions=contradictions,
    further_goals=(MOVES, OVERTIME),
    last_tie_break="periods_moved",
)
SCHEMA = with_drivers(
    _WITHOUT_DRIVERS,
    scaling(DEMAND, Cells("periods", ("load_mw",))),
    adding(EXTRA_CREW, Cells("periods", ("crew_available",))),
    removing(
        "unit",
        Cells("units", ("unit", "name")),
        members=(Cells("groups", ("name",)), Cells("start_costs", ("name",))),
        links=(Cells("units", ("follows",)),),
        needed=("units",),
    ),
)
