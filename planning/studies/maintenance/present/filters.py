"""Searching and filtering the outage chart's rows, and grouping them when they are too many to name."""

from collections import defaultdict
from dataclasses import dataclass

from planning.cases import Case
from planning.results import View
from planning.studies.base.plan_editor import Filter
from planning.studies.maintenance.case import TEXT_COLUMNS
from planning.studies.maintenance.rows import UnitsRow
from planning.studies.maintenance.rules import frozen_start, out_mw

NAMED_ROWS = 34  # more than this cannot all be labelled in the main picture
PAGE = 20
SIZES = (1000, 500, 200, 50, 0)  # MW, at which each class of size begins
Rows = dict[str, list[int]]  # a row's name, and its outages by their place in the table


@dataclass(frozen=True)
class Found:
    outages: list[int]
    by: str
    groups: Rows  # on this page
    units: Rows
    pages: list[str]
    in_breach: set[int]


def count(case: Case) -> int:
    return sum(unit.duration > 0 for unit in case.rows("units"))


def value_of(unit: UnitsRow, column: str) -> str:
    if column != "size":
        return getattr(unit, column) or f"No {column}"
    least = next(size for size in SIZES if unit.capacity_mw >= size)
    return f"{least:,} MW and up" if least == SIZES[0] else f"{least} to {SIZES[SIZES.index(least) - 1]:,} MW"


def facets(case: Case) -> dict[str, list[str]]:
    units = [unit for unit in case.rows("units") if unit.duration]
    columns = [name for name in TEXT_COLUMNS if any(getattr(unit, name) for unit in units)]
    if len(units) > NAMED_ROWS:
        columns.append("size")
    return {name: sorted({value_of(unit, name) for unit in units}) for name in columns}


def grouped(case: Case, outages: list[int], column: str) -> Rows:
    """Those that take most out come first."""
    units = case.rows("units")
    groups = defaultdict(list)
    for row in outages:
        groups[value_of(units[row], column)].append(row)
    return dict(sorted(groups.items(), key=lambda pair: -sum(out_mw(units[r]) * units[r].duration for r in pair[1])))


def in_breach(view: View) -> set[int]:
    """The outages that take part in a breach. All share in one of reserve, so that names none."""
    case = view.case
    periods = defaultdict(set)
    groups = defaultdict(list)
    for breach in view.point.detail.breaches:
        periods[breach.rule, breach.name].add(breach.period)
    for member in case.rows("groups"):
        groups[member.name].append(("group", member.group))
    limited = {limit.by for limit in case.rows("limits")}
    found = set()
    for row, (unit, start) in enumerate(zip(case.rows("units"), view.point.plan) if periods else ()):
        rules = [("window", unit.name), ("follows", unit.name), ("machine", unit.unit or unit.name)]
        rules += [*groups[unit.name], *groups[unit.unit], *(("limit", getattr(unit, by)) for by in limited)]
        if unit.crew:
            rules.append(("crew", ""))
        if any(start <= period < start + unit.duration for rule in rules for period in periods.get(rule, ())):
            found.add(row)
    return found


def is_locked(case: Case, unit: UnitsRow) -> bool:
    """Anywhere but at its planned start, where a real plan has dozens of pins."""
    return unit.fixed_start not in (None, unit.planned_start) and frozen_start(unit, case.settings["today"]) is None


def _matches(unit: UnitsRow, chosen: Filter) -> bool:
    if chosen.only and value_of(unit, chosen.only[0]) != chosen.only[1]:
        return False
    words = " ".join(getattr(unit, name) or "" for name in ("name", "unit", *TEXT_COLUMNS)).casefold()
    return all(word in words for word in chosen.search.casefold().split())


def find(view: View, chosen: Filter) -> Found:
    """Under the groups come the units that need a look: picked, moved, in breach or locked."""
    case = view.case
    units = case.rows("units")
    outages = [row for row, unit in enumerate(units) if unit.duration and _matches(unit, chosen)]
    many = count(case) > NAMED_ROWS
    at_fault = in_breach(view)
    rows = defaultdict(list)
    for row in outages:
        rows[(many and units[row].unit) or units[row].name].append(row)
    by = chosen.by
    if by is None:
        by = next(iter(facets(case))) if len(rows) > NAMED_ROWS and not chosen.search and not chosen.only else ""

    def reasons_to_show(row: int) -> tuple[bool, ...]:
        """The most pressing comes first."""
        is_moved = units[row].planned_start not in (None, view.point.plan[row])
        return units[row].name == chosen.picked, is_moved, row in at_fault, is_locked(case, units[row])

    groups = grouped(case, outages, by) if by else {}
    names = list(rows)
    if by:
        reasons = {name: max(map(reasons_to_show, rows[name])) for name in rows}
        names = sorted((name for name in rows if any(reasons[name])), key=lambda name: reasons[name].index(True))
    total = len(groups) + len(names)
    size = PAGE if total > NAMED_ROWS or many else NAMED_ROWS
    pages = [f"Rows {first + 1} to {min(total, first + size)} of {total:,}" for first in range(0, total, size)]
    first = size * chosen.page if chosen.page < len(pages) else 0
    shown = names[max(0, first - len(groups)) : max(0, first + size - len(groups))]
    on_page = dict(list(groups.items())[first : first + size])
    return Found(outages, by, on_page, {name: rows[name] for name in shown}, pages, at_fault)
