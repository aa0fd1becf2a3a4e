"""The plan in force, by date: what was issued, what a plan would issue, and the difference.

The table `issued` is the record. A case that has none, such as one of format 2, has its planned starts as its plan.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from planning.cases import Case
from planning.results import View
from planning.studies.maintenance.case import ISSUED, TEXT_COLUMNS, Status, day_or_period
from planning.studies.maintenance.dates import days_out, moved_into, period_holding
from planning.studies.maintenance.rows import IssuedRow, UnitsRow, tables_of
from planning.studies.maintenance.rules import out_mw, outages_of

Days = Mapping[str, tuple[date, date | None]]  # by outage: its first day, and its last if that is known


@dataclass(frozen=True)
class Outage:
    """`first` and `last` are days, or periods in a case without dates."""

    name: str
    first: Any
    last: Any
    out_mw: float
    identifier: str
    labels: Mapping[str, str | None]
    cut: bool = False  # the case's periods hold only a part of it


Plan = dict[str, Outage]


@dataclass(frozen=True)
class Change:
    outage: Outage  # as it is now, or was last
    was: Outage | None
    now: Outage | None

    @property
    def words(self) -> str:
        """Blank if nothing differs."""
        was, now = self.was, self.now
        if was is None or now is None:
            return "Cancelled" if was else "New"
        found = ["moved"] if now.first != was.first else []
        if type(was.first) is type(now.first) and now.last - now.first != was.last - was.first:
            found.append("longer" if now.last - now.first > was.last - was.first else "shorter")
        if now.out_mw != was.out_mw:
            found.append("more out" if now.out_mw > was.out_mw else "less out")
        return ", ".join(found).capitalize()


def recorded(case: Case, status: Status) -> Plan:
    """Nothing if the record is another fleet's, whose outages this one must not cancel."""
    rows = tables_of(case).issued
    names = {unit.name for unit in tables_of(case).units}
    if names.isdisjoint(row.outage for row in rows):
        return {}
    return {row.outage: _from_row(case, row) for row in rows if row.status == status}


def _from_row(case: Case, row: IssuedRow) -> Outage:
    first, last = day_or_period(row.first), day_or_period(row.last)
    if isinstance(first, int) and isinstance(last, int):  # the case may have been given dates since
        first, last = days_out(case, first, last - first + 1) or (first, last)
    return Outage(row.outage, first, last, row.out_mw, row.identifier, _labels(row), row.cut)


def _labels(row: IssuedRow | UnitsRow) -> dict[str, str | None]:
    return {name: getattr(row, name) for name in TEXT_COLUMNS}


def is_recorded(case: Case) -> bool:
    return bool(recorded(case, Status.IN_FORCE) or recorded(case, Status.CANCELLED))


def plan_in_force(case: Case) -> Plan:
    return recorded(case, Status.IN_FORCE) if is_recorded(case) else _as_planned(case, {})


def proposed(view: View) -> Plan:
    """The plan on view. An outage keeps the days that were asked for or agreed, and takes them along when it moves."""
    case = view.case
    known = [recorded(case, status) for status in (Status.REQUESTED, Status.IN_FORCE, Status.CANCELLED)]
    return {
        unit.name: _placed(case, unit, start, [plan[unit.name] for plan in known if unit.name in plan])
        for unit, start in outages_of(case, view.point.plan)
    }


def _placed(case: Case, unit: UnitsRow, start: int, known: Sequence[Outage]) -> Outage:
    end = start + unit.duration - 1
    whole = _in_whole_periods(case, unit, start)
    if known:
        whole = replace(whole, identifier=known[-1].identifier)
    dated = [outage for outage in known if isinstance(outage.first, date)]
    if not dated or not isinstance(whole.first, date):
        return whole
    fitting = (old for old in dated if _is_in(case, old, old.first, start) and _is_in(case, old, old.last, end))
    old = next(fitting, dated[0])
    first = old.first if _is_in(case, old, old.first, start) else moved_into(case, old.first, start)
    last = old.last if _is_in(case, old, old.last, end) else moved_into(case, old.last, end)
    if last < first:
        last = whole.last
    return replace(whole, first=first, last=last, cut=first < whole.first or last > whole.last)


def _is_in(case: Case, outage: Outage, day: date, period: int) -> bool:
    """The days of a cut outage that lie beyond the horizon count as in its first or last period."""
    own = period_holding(case, day)
    horizon = len(case.rows("periods"))
    if outage.cut and period_holding(case, outage.first) <= horizon and period_holding(case, outage.last) >= 1:
        own = min(max(own, 1), horizon)
    days = days_out(case, period, 1)
    return own == period or (days is not None and days[0] <= day <= days[1])


def _in_whole_periods(case: Case, unit: UnitsRow, start: int) -> Outage:
    first, last = days_out(case, start, unit.duration) or (start, start + unit.duration - 1)
    return Outage(unit.name, first, last, out_mw(unit), _identifier(case, unit), _labels(unit))


def _identifier(case: Case, unit: UnitsRow) -> str:
    year = days_out(case, 1, 1)
    return identifier_of(year[0] if year else None, unit.name, unit, unit.region)


def identifier_of(first_day: date | None, name: str, unit: UnitsRow, region: str | None) -> str:
    """From what tells one generator from another, so that another station's 'Unit 1' does not overwrite its event."""
    parts = [str(first_day), name, unit.plant, unit.owner, region, unit.capacity_mw]
    return f"{hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]}@fuzzy-grid-planner"


def _as_planned(case: Case, days: Days) -> Plan:
    plan = {}
    for unit in tables_of(case).units:
        if unit.duration and unit.planned_start is not None:
            outage = _in_whole_periods(case, unit, unit.planned_start)
            first, last = days.get(unit.name, (None, None))
            if first and last and isinstance(outage.first, date):
                outage = replace(outage, first=first, last=last, cut=first < outage.first or last > outage.last)
            plan[unit.name] = outage
    return plan


def differences(before: Plan, after: Plan) -> list[Change]:
    """Empty if there was no plan before."""
    changes = (Change(outage, before.get(name), after.get(name)) for name, outage in (before | after).items())
    return [change for change in changes if before and change.words]


def changes(view: View) -> list[Change]:
    """From the plan in force; or, where this is the plan in force, from the one that it replaced."""
    plan = proposed(view)
    return differences(plan_in_force(view.case), plan) or differences(recorded(view.case, Status.BEFORE), plan)


def cancelled(case: Case, plan: Plan) -> Plan:
    """Every outage that was ever issued, and is not in this plan."""
    issued = recorded(case, Status.CANCELLED) | plan_in_force(case)
    return {name: outage for name, outage in issued.items() if name not in plan}


def record_of_issue(case: Case, plan: Plan) -> list[dict[str, Any]]:
    """The record, once this plan has replaced the case's plan in force."""
    old = plan_in_force(case)
    before = old if differences(old, plan) else recorded(case, Status.BEFORE)
    known = recorded(case, Status.CANCELLED) | old
    plan = {name: replace(outage, identifier=known.get(name, outage).identifier) for name, outage in plan.items()}
    return _rows({Status.IN_FORCE: plan, Status.BEFORE: before, Status.CANCELLED: cancelled(case, plan)})


def with_edit_recorded(before: Case, after: Case) -> Case:
    """Planned starts say nothing of an outage's agreed length, so an edit that would lose it starts the record."""
    if is_recorded(after):
        return after
    agreed = _as_planned(before, {})
    durations = {unit.name: unit.duration for unit in tables_of(after).units}
    if all(durations.get(unit.name) == unit.duration for unit in tables_of(before).units if unit.name in agreed):
        return after
    return after.edited({ISSUED.name: _rows({Status.IN_FORCE: agreed})})


def with_upload_recorded(case: Case, earlier: Case | None, days: Days, is_request: bool) -> Case:
    """For a case whose outages were uploaded, perhaps into an earlier case.

    A log is a new plan in force. Requests and edited tables leave the one in force as it is, if there is one.
    """
    agreed = plan_in_force(earlier) if earlier else {}
    if earlier is None or agreed.keys().isdisjoint(unit.name for unit in tables_of(case).units):
        record = _rows({Status.IN_FORCE: _as_planned(case, days) if days else {}})
    elif days and not is_request:
        record = record_of_issue(earlier, _as_planned(case, days))
    else:
        kept = {status: recorded(earlier, status) for status in (Status.BEFORE, Status.CANCELLED, Status.REQUESTED)}
        kept[Status.REQUESTED] |= _requested(case, agreed, days)
        record = _rows({Status.IN_FORCE: agreed, **kept})
    return replace(case.edited({ISSUED.name: record}), reading_notes=case.reading_notes)


def _requested(case: Case, agreed: Plan, days: Days) -> Plan:
    """A start alone keeps the agreed length, and gives exact days only if the outage then fits its periods."""
    planned = _as_planned(case, {})
    complete = {}
    for name, (first, last) in days.items():
        if last:
            complete[name] = (first, last)
        elif name in agreed and name in planned and isinstance(agreed[name].first, date):
            last = first + (agreed[name].last - agreed[name].first)
            if period_holding(case, last) == period_holding(case, planned[name].last):
                complete[name] = (first, last)
    return {name: outage for name, outage in _as_planned(case, complete).items() if name in complete}


def _rows(plans: Mapping[Status, Plan]) -> list[dict[str, Any]]:
    return [
        {
            "outage": outage.name,
            "status": status.value,
            "first": str(outage.first),
            "last": str(outage.last),
            "cut": outage.cut,
            "out_mw": outage.out_mw,
            "identifier": outage.identifier,
            **outage.labels,
        }
        for status, plan in plans.items()
        for outage in plan.values()
    ]
