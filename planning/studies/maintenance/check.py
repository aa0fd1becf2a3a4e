"""The independent checker: every rule and figure of a maintenance plan, by plain arithmetic on the case's rows."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from planning.cases import Case
from planning.pareto.archive import Verdict, insist
from planning.solver.scaling import base_of, tidy
from planning.studies.maintenance.case import OVERTIME
from planning.studies.maintenance.rows import UnitsRow, tables_of
from planning.studies.maintenance.rules import (
    allows_overtime,
    frozen_start,
    has_planned_starts,
    installed_mw,
    is_given,
    out_mw,
    outages_of,
)
from planning.text.words import counted, listing, number

SLACK = 1e-6  # people, or per unit of power


class Breach(NamedTuple):
    rule: str
    period: int
    name: str
    amount: float  # by which the rule is missed
    message: str


@dataclass(frozen=True)
class Periods:
    """`inherited` are the rules that outages already started break by themselves."""

    out_mw: list[float]
    reserve_mw: list[float]
    floor_mw: list[float]
    crew: list[float]
    breaches: list[Breach]
    inherited: list[Breach]


class _Tally:
    """What is drawn on one limit in each period: in all, and by outages that have not started."""

    def __init__(self) -> None:
        self.drawn: dict[int, float] = defaultdict(float)
        self.added: dict[int, float] = defaultdict(float)

    def draw(self, period: int, amount: float, started: bool) -> None:
        self.drawn[period] += amount
        self.added[period] += 0 if started else amount

    def inherited(self, period: int, slack: float) -> bool:
        return self.added[period] <= slack < self.drawn[period]


def judge(case: Case, starts: Sequence[int]) -> Verdict:
    """`starts` has each row's first period, or 0 for a row with no outage."""
    tables = tables_of(case)
    today = case.settings["today"]
    insist(len(starts) == len(tables.units), "the plan does not have one start for each row")
    outages = {unit: range(start, start + unit.duration) for unit, start in outages_of(case, starts)}
    started = {unit.name for unit in outages if frozen_start(unit, today) is not None}
    start_costs = {(row.name, row.start): row.cost for row in tables.start_costs}
    out = [0.0] * len(tables.periods)
    credited = _Tally()
    crew = _Tally()
    cost = 0.0
    for unit, span in outages.items():
        insist(frozen_start(unit, today) in (None, span.start), f"{unit.name} has started, and cannot be moved")
        insist(unit.name in started or span.start >= today, f"{unit.name} starts in the past")
        rate = case.settings["delay_cost"] if unit.delay_cost is None else unit.delay_cost
        cost += rate * max(0, span.start - unit.earliest_start) + start_costs.get((unit.name, span.start), 0.0)
        lost = out_mw(unit)
        for period in range(max(span.start, 1), min(span.stop, len(out) + 1)):
            out[period - 1] += lost
            cost += lost * tables.periods[period - 1].outage_price
            credited.draw(period, lost * unit.credit_pct / 100, unit.name in started)
            if unit.crew:
                crew.draw(period, unit.crew[min(period - span.start, len(unit.crew) - 1)], unit.name in started)
    installed = installed_mw(case)
    base_mw = base_of(max(row.load_mw for row in tables.periods) or installed)
    decimals = 8 - round(math.log10(base_mw))
    slack_mw = SLACK * base_mw
    reserve = []
    floors = []
    overtime = 0.0
    found = [(breach, False) for breach in _misplaced(case, outages, started)]
    for row in tables.periods:
        period = row.period
        share = case.settings["min_reserve_pct"] if row.min_reserve_pct is None else row.min_reserve_pct
        floor = row.load_mw * share / 100
        left = round(installed - credited.drawn[period] + row.other_mw - row.load_mw, decimals) + 0.0
        floors.append(floor)
        reserve.append(left)
        if period >= today and left < floor - slack_mw:
            words = f"The reserve is {number(left, 6)} MW, against a floor of {number(floor, 6)} MW."
            found.append((Breach("reserve", period, "", floor - left, words), credited.inherited(period, slack_mw)))
        people = crew.drawn[period]
        if period >= today and row.crew_available is not None and people > row.crew_available + SLACK:
            overtime = max(overtime, people - row.crew_available)
            if not allows_overtime(case):
                words = f"{number(people)} people are needed, and {number(row.crew_available)} are at hand."
                breach = Breach("crew", period, "", people - row.crew_available, words)
                found.append((breach, crew.inherited(period, SLACK)))
    found += _crowded(case, outages, started, slack_mw)
    breaches = _merged([breach for breach, is_inherited in found if not is_inherited])
    inherited = _merged([breach for breach, is_inherited in found if is_inherited])
    if not is_given(case):
        insist(not breaches, "; ".join(f"{b.rule} in period {b.period}: {b.message}" for b in breaches[:3]))
    metrics = {
        "cost": tidy(cost),
        "min_reserve_mw": min(reserve[today - 1 :]),
        "sum_squared_reserve": sum(value * value for value in reserve[today - 1 :]),
    }
    if has_planned_starts(case):
        moved = [abs(span.start - u.planned_start) for u, span in outages.items() if u.planned_start is not None]
        metrics |= {"moves": sum(map(bool, moved)), "periods_moved": sum(moved)}
    if case.can_weigh(OVERTIME):
        metrics["most_overtime"] = round(overtime, 8)
    at_work = [crew.drawn[row.period] for row in tables.periods]
    return Verdict(metrics, Periods(out, reserve, floors, at_work, breaches, inherited))


def _misplaced(case: Case, outages: Mapping[UnitsRow, range], started: set[str]) -> Iterator[Breach]:
    """Windows, pins and ties. An outage that has started breaks none."""
    by_name = {unit.name: span for unit, span in outages.items()}
    word = case.settings["period_name"]
    for unit, span in outages.items():
        if unit.name in started:
            continue
        if unit.fixed_start is not None and unit.fixed_start != span.start:
            words = f"'{unit.name}' is pinned to start in {word} {unit.fixed_start}."
            yield Breach("window", span.start, unit.name, abs(span.start - unit.fixed_start), words)
        elif (beyond := max(unit.earliest_start - span.start, span[-1] - unit.latest_end)) > 0:
            words = f"'{unit.name}' leaves its window, {word}s {unit.earliest_start} to {unit.latest_end}."
            yield Breach("window", span.start, unit.name, beyond, words)
        if (leader := by_name.get(unit.follows or "")) and case.settings["today"] <= leader.stop != span.start:
            words = f"'{unit.name}' should follow '{unit.follows}', in {word} {leader.stop}."
            yield Breach("follows", span.start, unit.name, abs(span.start - leader.stop), words)


def _crowded(
    case: Case, outages: Mapping[UnitsRow, range], started: set[str], slack_mw: float
) -> Iterator[tuple[Breach, bool]]:
    """Machines, groups and limits; and of each breach, whether started outages alone make it."""
    ahead = range(case.settings["today"], len(tables_of(case).periods) + 1)
    for rule, name, members, most, in_mw in _limits(case, list(outages)):
        if len(members) <= most and not in_mw:
            continue
        tally = _Tally()
        slack = slack_mw if in_mw else SLACK
        for unit in members:
            for period in range(max(outages[unit].start, ahead.start), min(outages[unit].stop, ahead.stop)):
                tally.draw(period, out_mw(unit) if in_mw else 1, unit.name in started)
        for period, drawn in tally.drawn.items():
            if drawn > most + slack:
                names = listing((unit.name for unit in members if period in outages[unit]), 6)
                size = f"{number(drawn, 6)} MW" if in_mw else counted(round(drawn), "outage")
                limit = f"{number(most, 6)} MW" if in_mw else number(most, 6)
                words = f"'{name}' has {size} out ({names}), against a limit of {limit}."
                yield Breach(rule, period, name, drawn - most, words), tally.inherited(period, slack)


def _limits(case: Case, outages: list[UnitsRow]) -> Iterator[tuple[str, str, list[UnitsRow], float, bool]]:
    """Each rule's kind, name, members and limit, and whether that is in MW."""
    machines = defaultdict(list)
    by_name = {unit.name: [unit] for unit in outages}
    groups: dict[tuple[str, int], dict[UnitsRow, None]] = defaultdict(dict)
    for unit in outages:
        machines[unit.unit or unit.name].append(unit)
    yield from (("machine", name, members, 1, False) for name, members in machines.items())
    for member in tables_of(case).groups:
        groups[member.group, member.max_out] |= dict.fromkeys(machines.get(member.name) or by_name.get(member.name, []))
    yield from (("group", name, list(members), most, False) for (name, most), members in groups.items())
    for row in tables_of(case).limits:
        having = defaultdict(list)
        for unit in outages:
            if (value := getattr(unit, row.by)) and row.value in (None, value):
                having[value].append(unit)
        for cap, in_mw in ((row.max_out, False), (row.max_out_mw, True)):
            yield from (("limit", value, members, cap, in_mw) for value, members in having.items() if cap is not None)


def _merged(breaches: list[Breach]) -> list[Breach]:
    """One for each rule, name and period, in order of time."""
    kept: dict[tuple[str, int, str], Breach] = {}
    for breach in sorted(breaches, key=lambda breach: breach.period):
        first = kept.setdefault(breach[:3], breach)
        if breach.message not in first.message:
            kept[breach[:3]] = first._replace(message=f"{first.message} {breach.message}")
    return list(kept.values())
