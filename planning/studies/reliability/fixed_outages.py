"""The fixed outages of a case, which count in the very hours that they are dated, whatever the plan."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planning.adequacy.net_load import Limit, capacity_by_hour
from planning.cases import Case
from planning.runtime.caches import remembered
from planning.studies.reliability.fields import LONGEST_YEAR, WEEKS
from planning.studies.reliability.rows import UnitsRow, tables_of
from planning.studies.reliability.rules import in_net_load, serves


class Spell(NamedTuple):
    """Hours of one week in which no fixed outage of a thermal unit begins or ends. They count from 0."""

    first: int
    end: int
    limits_mw: dict[int, float]  # by the unit's place


def first_hour_of(week: int) -> int:
    """From 0. Week 53 is the end of the year."""
    return 168 * (week - 1) if week <= WEEKS else LONGEST_YEAR


@remembered()
def _by_unit(case: Case) -> dict[str, list[tuple[int | None, Limit]]]:
    found: dict[str, list[tuple[int | None, Limit]]] = {}
    for row in tables_of(case).outages:
        if row.first_hour <= LONGEST_YEAR:
            limit = Limit(row.first_hour - 1, min(row.last_hour, LONGEST_YEAR), row.available_mw)
            found.setdefault(row.name, []).append((row.year, limit))
    return found


def fixed_outages(case: Case, unit: UnitsRow, year: int) -> tuple[Limit, ...]:
    return tuple(limit for when, limit in _by_unit(case).get(unit.name, ()) if when in (None, year))


def fixed_in_year(case: Case, year: int) -> list[tuple[UnitsRow, Limit]]:
    """Every fixed outage of the units that are then in service."""
    units = [unit for unit in tables_of(case).units if serves(unit, year)]
    return [(unit, limit) for unit in units for limit in fixed_outages(case, unit, year)]


def limits_of(case: Case, unit: UnitsRow, year: int) -> tuple[Limit, ...]:
    """Its fixed outages, and the weeks before it enters service."""
    if unit.first_year == year and unit.first_week > 1:
        return (Limit(0, first_hour_of(unit.first_week)), *fixed_outages(case, unit, year))
    return fixed_outages(case, unit, year)


def thermal_capacities_mw(case: Case, year: int) -> dict[int, np.ndarray]:
    """By place and hour, for the thermal units that have a fixed outage in that year."""
    return {
        place: capacity_by_hour(unit.capacity_mw, limits, LONGEST_YEAR)
        for place, unit in enumerate(tables_of(case).units)
        if not in_net_load(unit) and (limits := fixed_outages(case, unit, year))
    }


@remembered()
def spells(case: Case) -> list[list[list[Spell]]]:
    """By year and week."""
    return [_spells_of(case, row.year) for row in tables_of(case).years]


def _spells_of(case: Case, year: int) -> list[list[Spell]]:
    units = tables_of(case).units
    capacities = thermal_capacities_mw(case, year)
    edges = {first_hour_of(week) for week in range(1, WEEKS + 2)}
    for mw in capacities.values():
        edges.update((np.flatnonzero(np.diff(mw)) + 1).tolist())
    weeks: list[list[Spell]] = [[] for _ in range(WEEKS)]
    for first, end in pairwise(sorted(edges)):
        limits = {place: float(mw[first]) for place, mw in capacities.items() if mw[first] < units[place].capacity_mw}
        weeks[min(first // 168, WEEKS - 1)].append(Spell(first, end, limits))
    return weeks
