"""Why a reliability case has no plan, and the smallest change that would give one."""

import itertools

import numpy as np

from planning.runtime.clocks import Clock, Share
from planning.studies.reliability.solve.groups import fit, linked
from planning.studies.reliability.solve.problem import Group, OutageProblem
from planning.text.words import counted, listing, spans


def plain_clash(fleet: OutageProblem) -> str | None:
    """A reason that arithmetic finds without any search."""
    if fleet.stuck:
        return _stuck(fleet, fleet.stuck[0])
    return next(filter(None, (_overfull(fleet, group) for group in fleet.groups)), None)


def explain(fleet: OutageProblem, clock: Clock) -> str:
    if reason := plain_clash(fleet):
        return reason
    for groups in linked(fleet.groups):
        if fit(fleet, groups, Share(clock, 0.5))[0] != "infeasible":
            continue
        for group in tuple(groups):
            others = [other for other in groups if other is not group]
            if others and not clock.stopped() and fit(fleet, others, Share(clock, 0.3))[0] == "infeasible":
                groups = others
        return f"{_clash(groups)} {_cure(fleet, groups, clock)}"
    return f"{_clash(fleet.groups)} Raise a max_out, or widen a window or a max_shift."


def _clash(groups: list[Group]) -> str:
    names = listing(f"'{group.name}'" for group in groups)
    limits = f"limits of the groups {names} cannot all" if groups[1:] else f"limit of the group {names} cannot"
    return f"The {limits} be kept within the members' windows, shifts and anniversaries."


def _cure(fleet: OutageProblem, groups: list[Group], clock: Clock) -> str:
    for group in itertools.takewhile(lambda _: not clock.stopped(), groups):
        eased = [other._replace(max_out=other.max_out + (other is group)) for other in groups]
        if fit(fleet, eased, Share(clock, 0.5))[1] is not None:
            return f"A max_out of {group.max_out + 1} for '{group.name}' would end this clash."
    return "Raise a max_out, or widen a window or a max_shift."


def _stuck(fleet: OutageProblem, index: int) -> str:
    """Only an anniversary can hold a start too late for a longer outage in a later year."""
    unit = fleet.case.rows("units")[index]
    years = [row.year for row in fleet.case.rows("years")]
    first = years.index(unit.first_year + 1)
    lengths = fleet.duration[index]
    start = max(unit.earliest_start, min(unit.first_week, unit.latest_end + 1 - lengths[first]))
    later = itertools.takewhile(lengths.__getitem__, range(first + 1, len(years)))
    needs = {year: -((unit.latest_end + 1 - lengths[year] - start) // (year - first)) for year in later}
    year = max(needs, key=needs.__getitem__)
    return (
        f"'{unit.name}' starts its first outage in week {start} of {years[first]}, by its anniversary. Its outage of "
        f"{counted(lengths[year], 'week')} in {years[year]} must start by week {unit.latest_end + 1 - lengths[year]}, "
        f"and a max_shift of {unit.max_shift} cannot bring it there. A max_shift of {needs[year]} would."
    )


def _overfull(fleet: OutageProblem, group: Group) -> str | None:
    """A stretch of weeks that must hold more of the group's outages than it can."""
    units = fleet.case.rows("units")
    for year, row in enumerate(fleet.case.rows("years")):
        members = np.array([unit for unit in group.members if fleet.duration[unit, year]], dtype=int)
        lengths = fleet.duration[members, year]
        opens = fleet.earliest[members, year]
        closes = fleet.latest[members, year] + lengths
        for first, end in itertools.product(np.unique(opens).tolist(), np.unique(closes).tolist()):
            inside = (opens >= first) & (closes <= end)
            if inside.any() and (needed := int(lengths[inside].sum())) > group.max_out * (end - first):
                names = listing(f"'{units[unit].name}'" for unit in members[inside])
                return (
                    f"In {row.year}, {counted(needed, 'week')} of outage of {names} must fall in "
                    f"{spans('week', range(first + 1, end + 1))}, but the group '{group.name}' allows "
                    f"{group.max_out} out at once, which makes room for {group.max_out * (end - first)}. It needs a "
                    f"max_out of at least {-(-needed // (end - first))}, or shorter outages, or more weeks for them."
                )
    return None
