"""Maintenance as a view of a system: the outages are planned against the load net of wind, sun, water and stores."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from planning.cases import Field
from planning.cases.fields import Row
from planning.files.numerals import as_number
from planning.results import View
from planning.studies.maintenance import in_force
from planning.studies.maintenance.case import ISSUED, Status
from planning.studies.maintenance.dates import day_of
from planning.studies.maintenance.to_system import YEAR_HOURS, dated_outages, period_edges, system_of
from planning.system import views
from planning.system.checks import span_of
from planning.system.fields import WEEKS
from planning.system.model import System, records
from planning.system.units import described, is_thermal, usable_mw
from planning.system.views import Choices, Draft, NextView, SystemView
from planning.system.year import WEEK_HOURS, Outage, Year
from planning.text.notes import Note, information, warning
from planning.text.words import counted

FEWEST_WEEKS = 8  # of load: fewer leave no room to place a large unit's outage


@dataclass
class Stay:
    """One row of the case: an outage of the plan in force, or several of one depth that share a period.

    Where a deeper outage of the unit cuts into it, each part that is left is a row.
    """

    first: int  # periods, from 1
    last: int
    outages: list[Outage]
    name: str = ""
    since: date = date.min  # of a part
    until: date = date.max

    @property
    def days(self) -> tuple[date, date]:
        spans = [span_of(outage.row) for outage in self.outages]
        first, last = min(start for start, _ in spans), max(end for _, end in spans) - timedelta(seconds=1)
        return max(first.date(), self.since), min(last.date(), self.until)


def missing(system: System) -> list[str]:
    if system.series and not system.rows("outages") and system.series[0].hours < FEWEST_WEEKS * WEEK_HOURS:
        return [f"An hourly load for at least {FEWEST_WEEKS} weeks. It has {counted(system.series[0].hours, 'hour')}."]
    return views.needs_hours(system)


def choices(system: System) -> Sequence[Field]:
    meaning = "Blank is weeks, unless the plan in force has outages that are not of whole weeks."
    return (*views.year_choices(system), Field("period", "Plan by", "choice", meaning, choices=("week", "day")))


def _edges(year: Year, period: str) -> list[int]:
    """Periods are whole days, so the first is shorter if the load begins after midnight."""
    late = year.start.hour
    starts = year.week_edges[1:-1] if period == "week" else range(24, year.hours + late, 24)
    return [0, *(hour - late for hour in starts), year.hours]


def _usual_period(year: Year) -> str:
    starts = set(_edges(year, "week"))
    stops = {*starts, YEAR_HOURS - year.start.hour}
    outages = (outage for own in year.outages.values() for outage in own)
    return "week" if all(outage.first in starts and outage.stop in stops for outage in outages) else "day"


def _stays(year: Year, edges: Sequence[int]) -> dict[str, list[Stay]]:
    """By unit."""
    found: dict[str, list[Stay]] = {}
    taken = set(year.outages)
    for unit, outages in year.outages.items():
        stays = found[unit] = _kept_apart(_joined(outages, edges), year, edges)
        for stay in stays:
            name = wanted = stay.outages[0].row.name or unit
            count = 1
            while name in taken and (name != unit or any(other.name == unit for other in stays)):
                count += 1
                name = f"{wanted} ({count})"
            taken.add(name)
            stay.name = name
    return found


def _joined(outages: Sequence[Outage], edges: Sequence[int]) -> list[Stay]:
    stays: list[Stay] = []
    for outage in outages:
        first, last = np.searchsorted(edges, [outage.first, outage.stop - 1], side="right").tolist()
        if alike := [s for s in stays if s.last >= first and s.outages[0].share_left == outage.share_left]:
            alike[0].last = max(alike[0].last, last)
            alike[0].outages.append(outage)
        else:
            stays.append(Stay(first, last, [outage]))
    return stays


def _kept_apart(stays: Sequence[Stay], year: Year, edges: Sequence[int]) -> list[Stay]:
    """A unit cannot lose its capacity twice, so each period goes to the deepest outage in it."""
    parts = []
    held = set[int]()
    for stay in sorted(stays, key=lambda stay: stay.outages[0].share_left):
        periods = range(stay.first, stay.last + 1)
        for run in [list(run) for is_held, run in groupby(periods, held.__contains__) if not is_held]:
            part = replace(stay, first=run[0], last=run[-1])
            if part.first > stay.first:
                part.since = year.time_of(edges[part.first - 1]).date()
            if part.last < stay.last:
                part.until = year.time_of(edges[part.last] - 1).date()
            parts.append(part)
        held.update(periods)
    return sorted(parts, key=lambda part: part.first)


def draft(system: System, chosen: Choices) -> Draft:
    year = views.chosen_year(system, chosen)
    period = chosen["period"] or _usual_period(year)
    edges = _edges(year, period)
    stays = _stays(year, edges)
    per_week = 1 if period == "week" else 7
    rows = {unit.name: _rows(year, unit, stays[unit.name], per_week, len(edges) - 1) for unit in year.units}
    periods, credits = _periods(year, edges, {name for name, own in rows.items() if own[0]["duration"]})
    units = [row | {"credit_pct": credits[name]} for name, own in rows.items() for row in own]
    by_week = views.rules_by_period(system, "maintenance.periods")
    for place, row in enumerate(periods):
        row |= by_week.get(str(min(place // per_week + 1, WEEKS)), {})
        if price := as_number(row.get("outage_price"), "."):
            row["outage_price"] = price / per_week
    settings: dict[str, Any] = {"period_name": period, "first_day": f"{year.start:%Y-%m-%d}", "delay_cost": 0}
    if year.has_plan:
        is_whole = all("planned_start" in row for row in units if row["duration"])
        settings |= {"method": "given" if is_whole else "search", "use_goals": "moves+reserve"}
    elif not any(unit.delay_cost for unit in year.units):
        settings["objective"] = "level"
    groups = [row for row in records(system.rows("groups")) if row["name"] in rows]
    tables = {"units": units, "periods": periods, "groups": groups, ISSUED.name: _issued(year, stays)}
    notes = [*year.notes(), *_notes(year, stays, rows, period)]
    title = f"{system.title}: outages in {year.number}"
    reads = () if year.is_planned else ("duration",)
    return Draft(title, tables, settings, reads=reads, notes=notes, merged=("periods",))


def _rows(year: Year, unit: Row, stays: Sequence[Stay], per_week: int, horizon: int) -> list[dict[str, Any]]:
    """Its dated outages, or else the one that it needs. A new unit needs none in its first year."""
    row = {name: getattr(unit, name) for name in ("name", "fuel", "plant", "owner")}
    row |= {"capacity_mw": usable_mw(unit), "region": unit.region or unit.area, "unit": unit.name}
    row["delay_cost"] = None if unit.delay_cost is None else unit.delay_cost / per_week
    earliest = ((unit.earliest_start or 1) - 1) * per_week + 1
    latest = horizon if unit.latest_end in (None, WEEKS) else min(horizon, unit.latest_end * per_week)

    def timed(duration: int, first: int, last: int) -> dict[str, Any]:
        crew = tuple(np.repeat(unit.crew, per_week)[:duration].tolist()) if unit.crew else None
        if crew is not None and len(crew) != duration:
            crew = (max(unit.crew),)
        return row | {"duration": duration, "earliest_start": first, "latest_end": last, "crew": crew}

    if stays:
        return [
            timed(stay.last - stay.first + 1, min(earliest, stay.first), max(latest, stay.last))
            | {"name": stay.name, "planned_start": stay.first, "derate_pct": stay.outages[0].row.derate_pct}
            for stay in stays
        ]
    duration = math.ceil(round((unit.duration or 0) * per_week, 6))
    if unit.first_year == year.number or (latest - earliest + 1 < duration and latest == horizon < WEEKS * per_week):
        duration = 0
    return [timed(duration, earliest, latest)]


def _periods(year: Year, edges: Sequence[int], going_out: set[str]) -> tuple[list[dict[str, Any]], dict[str, float]]:
    """Each period at its tightest hour in any weather year, and each unit's credit.

    A unit that follows the weather and goes out is credited with its mean output in those hours, so that its outage
    takes reserve. That much is taken off the other supply, so that the reserve with all in service stays exact.
    """
    supplies = [year.supply_mw(series, with_outages=False) for series in year.series]
    loads = np.array([series.total_mw for series in year.series])
    thermal_mw = year.thermal_mw(with_outages=False)
    installed_mw = sum(usable_mw(unit) for unit in year.units if is_thermal(unit))
    given_mw = [sum((mw.clip(0) for mw in supply.values()), thermal_mw - installed_mw) for supply in supplies]
    net = loads - np.array(given_mw)
    tightest = []
    for first, stop in pairwise(edges):
        weather, hour = divmod(int(net[:, first:stop].argmax()), stop - first)
        tightest.append((weather, first + hour))
    credits = {unit.name: 100.0 if is_thermal(unit) else 0.0 for unit in year.units}
    credited_mw = 0.0
    for unit in year.units:
        if not is_thermal(unit) and unit.name in going_out and usable_mw(unit):
            mean_mw = np.mean([max(0.0, supplies[weather][unit.name][hour]) for weather, hour in tightest])
            credits[unit.name] = round(float(100 * mean_mw / usable_mw(unit)), 1)
            credited_mw += usable_mw(unit) * credits[unit.name] / 100
    periods = []
    for period, ((first, stop), place) in enumerate(zip(pairwise(edges), tightest), 1):
        peak_mw = max(0.0, float(loads[:, first:stop].max()))
        other_mw = peak_mw - float(net[place]) - credited_mw
        periods.append({"period": period, "load_mw": round(peak_mw, 3), "other_mw": round(other_mw, 3)})
    return periods, credits


def _issued(year: Year, stays: dict[str, list[Stay]]) -> list[dict[str, Any]]:
    """The record of the plan in force, which keeps each outage's own days."""
    first_day, last_day = year.start.date(), year.time_of(year.hours - 1).date()
    return [
        {
            "outage": stay.name,
            "status": Status.IN_FORCE.value,
            "first": str(stay.days[0]),
            "last": str(stay.days[1]),
            "cut": stay.days[0] < first_day or stay.days[1] > last_day,
            "out_mw": usable_mw(unit) * stay.outages[0].row.derate_pct / 100,
            "identifier": in_force.identifier_of(first_day, stay.name, unit, unit.region or unit.area),
            "region": unit.region or unit.area,
            **{name: getattr(unit, name) for name in ("fuel", "plant", "owner")},
        }
        for unit in year.units
        for stay in stays[unit.name]
    ]


def _notes(year: Year, stays: dict[str, list[Stay]], rows: dict[str, list[Any]], period: str) -> Iterator[Note]:
    if others := [unit for unit in year.units if not is_thermal(unit)]:
        sentence = (
            "The reserve is that of each {period}'s tightest hour, net of {units} that follow the weather or store "
            "energy. An outage of one of them takes its mean output in those hours, which is its credit."
        )
        yield information("net-reserve", sentence, period=period, units=described(others))
    needing = [unit for unit in year.units if unit.duration and not stays[unit.name]]
    if period == "week" and (rounded := [unit for unit in needing if unit.duration % 1]):
        sentence = "Outage lengths are rounded up to whole weeks for {units}."
        yield information("lengths-rounded", sentence, units=described(rounded))
    if left := [unit for unit in needing if not rows[unit.name][0]["duration"] and unit.first_year != year.number]:
        sentence = "Warning: the load is too short to hold the outages of {units}, so they are left out."
        yield warning("outages-do-not-fit", sentence, units=described(left))
    every = [stay for own in stays.values() for stay in own]
    if joined := len({outage for stay in every for outage in stay.outages[1:]}):
        sentence = "{outages} joined an earlier one of the same unit, with which they share a {period}."
        yield information("outages-joined", sentence, outages=counted(joined, "outage"), period=period)
    whole = {outage for stay in every if (stay.since, stay.until) == (date.min, date.max) for outage in stay.outages}
    if covered := [unit for unit in year.units if not whole.issuperset(year.outages[unit.name])]:
        sentence = (
            "Where two outages of one unit share a {period}, only the deeper counts in it. That is so for {units}."
        )
        yield information("deeper-outage-counts", sentence, period=period, units=described(covered))
    if period == "day" and year.system.rules.get("maintenance.start_costs"):
        sentence = "Warning: this plan is by days, so the starts in 'maintenance.start_costs' are days, and not weeks."
        yield warning("start-costs-by-day", sentence)
    yield from views.store_notes(year.units)
    yield from views.network_notes(year.system, "The reserve is the whole system's: the network sets no limit.")


def put_in_force(system: System, view: View) -> System:
    """An outage that has not moved keeps its own rows, with their times of day."""
    case = view.case
    edges = period_edges(case, system.series[0].start)
    year = Year(system, edges[0].year)
    period = case.settings["period_name"].lower()
    stays = {stay.name: stay for own in _stays(year, _edges(year, period)).values() for stay in own}
    placed = {row["name"]: row for row in dated_outages(case, in_force.proposed(view), system.series[0].start)}
    replaced = {outage.row for stay in stays.values() for outage in stay.outages}
    # A plain case has outages that are no row of a view, such as those of its second year.
    others = placed.keys() - stays.keys()
    is_longer = len(edges) != len(_edges(year, period)) or period not in ("week", "day")
    replaced |= {row for row in system.rows("outages") if (is_longer or row.name in others) and _lies_in(row, edges)}
    rows = records(row for row in system.rows("outages") if row not in replaced)
    parts: dict[tuple[Outage, ...], list[Stay]] = {}
    for stay in stays.values():
        parts.setdefault(tuple(stay.outages), []).append(stay)
    for outages, own in parts.items():
        new = [placed.get(stay.name, {}) for stay in own]
        is_unmoved = all((row.get("start"), row.get("end")) == tuple(map(str, s.days)) for row, s in zip(new, own))
        if is_unmoved and len({row["derate_pct"] for row in new}) == 1:
            rows += [old | {"derate_pct": new[0]["derate_pct"]} for old in records(each.row for each in outages)]
            for stay in own:
                del placed[stay.name]
    return system.with_tables({"outages": [*rows, *placed.values()]})


def _lies_in(outage: Row, edges: Sequence[datetime]) -> bool:
    start, end = span_of(outage)
    return start < edges[-1] and end > edges[0]


def _year_of(view: View) -> Choices:
    day = day_of(view.case, 1)
    return {"year": day.year} if day else {}


VIEW = SystemView(choices, missing, draft, system_of, put_in_force, NextView("Score its risk", "reliability", _year_of))
