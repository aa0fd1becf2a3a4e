"""Which rows the main picture has: outages found by name or text, grouped when they are too many to name."""

from collections import defaultdict
from dataclasses import dataclass

from planning.cases import Case
from planning.cases.fields import Row
from planning.results import View
from planning.studies.base.plan_editor import Filter
from planning.studies.maintenance.case import TEXT_COLUMNS, frozen_start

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
    culprits: set[int]


def count(case: Case) -> int:
    return sum(unit.duration > 0 for unit in case.rows("units"))


def value_of(unit: Row, column: str) -> str:
    if column != "size":
        return getattr(unit, column) or f"No {column}"
    least = next(size for size in SIZES if unit.capacity_mw >= size)
    return f"{least:,} MW and up" if least == SIZES[0] else f"{least} to {SIZES[SIZES.index(least) - 1]:,} MW"


def facets(case: Case) -> dict[str, list[str]]:
    units = [unit for unit in case.rows("units") if unit.duration]
    columns = [name for name in TEXT_COLUMNS if any(getattr(unit, name) for unit in units)]
    columns += ["size"] * (len(units) > NAMED_ROWS)
    return {name: sorted({value_of(unit, name) for unit in units}) for name in columns}


def lost_mw(unit: Row) -> float:
    return float(unit.capacity_mw * unit.derate_pct / 100)


def grouped(case: Case, outages: list[int], column: str) -> Rows:
    """Those that take most out come first."""
    units, groups = case.rows("units"), defaultdict(list)
    for row in outages:
        groups[value_of(units[row], column)].append(row)
    return dict(sorted(groups.items(), key=lambda pair: -sum(lost_mw(units[r]) * units[r].duration for r in pair[1])))


def culprits(view: View) -> set[int]:
    """The outages that take part in a breach. All share in one of reserve, so that names none."""
    case, periods, groups = view.case, defaultdict(set), defaultdict(list)
    for breach in view.point.detail.breaches:
        periods[breach.rule, breach.name].add(breach.period)
    for member in case.rows("groups"):
        groups[member.name].append(("group", member.group))
    limited, found = {limit.by for limit in case.rows("limits")}, set()
    for row, (unit, start) in enumerate(zip(case.rows("units"), view.point.plan) if periods else ()):
        rules = [("window", unit.name), ("follows", unit.name), ("machine", unit.unit or unit.name)]
        rules += [*groups[unit.name], *groups[unit.unit], *(("limit", getattr(unit, by)) for by in limited)]
        rules += [("crew", "")] * bool(unit.crew)
        if any(start <= period < start + unit.duration for rule in rules for period in periods.get(rule, ())):
            found.add(row)
    return found


def is_locked(case: Case, unit: Row) -> bool:
    """Anywhere but at its planned start, where a real plan has dozens of pins."""
    return unit.fixed_start not in (None, unit.planned_start) and frozen_start(unit, case.settings["today"]) is None


def _matches(unit: Row, lens: Filter) -> bool:
    if lens.only and value_of(unit, lens.only[0]) != lens.only[1]:
        return False
    words = " ".join(getattr(unit, name) or "" for name in ("name", "unit", *TEXT_COLUMNS)).casefold()
    return all(word in words for word in lens.search.casefold().split())


def find(view: View, lens: Filter) -> Found:
    """Under the groups come the units that need a look: picked, moved, in breach or locked."""
    case, plan, units = view.case, view.point.plan, view.case.rows("units")
    outages = [row for row, unit in enumerate(units) if unit.duration and _matches(unit, lens)]
    many, at_fault, rows = count(case) > NAMED_ROWS, culprits(view), defaultdict(list)
    for row in outages:
        rows[(many and units[row].unit) or units[row].name].append(row)
    by = lens.by
    if by is None:
        by = next(iter(facets(case))) if len(rows) > NAMED_ROWS and not lens.search and not lens.only else ""

    def urgency(name: str) -> int:
        return min(
            (
                units[row].name == lens.picked,
                units[row].planned_start not in (None, plan[row]),
                row in at_fault,
                is_locked(case, units[row]),
                True,
            ).index(True)
            for row in rows[name]
        )

    groups = grouped(case, outages, by) if by else {}
    names = sorted((name for name in rows if urgency(name) < 4), key=urgency) if by else list(rows)
    total = len(groups) + len(names)
    size = PAGE if total > NAMED_ROWS or many else NAMED_ROWS
    pages = [f"Rows {first + 1} to {min(total, first + size)} of {total:,}" for first in range(0, total, size)]
    first = size * lens.page * (lens.page < len(pages))
    shown = names[max(0, first - len(groups)) : max(0, first + size - len(groups))]
    on_page = dict(list(groups.items())[first : first + size])
    return Found(outages, by, on_page, {name: rows[name] for name in shown}, pages, at_fault)
