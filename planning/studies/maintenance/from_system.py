"""Maintenance as a view of a system: the outages are planned against the load net of wind, sun, water and stores."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from planning.cases import Field
from planning.cases.fields import Row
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
    """One row of the case: an outage of the plan in force, or several of one depth that share a period."""

    name: str
    first: int  # periods, from 1
    last: int
    outages: list[Outage]

    @property
    def days(self) -> tuple[date, date]:
        spans = [span_of(outage.row) for outage in self.outages]
        return min(start for start, _ in spans).date(), (max(end for _, end in spans) - timedelta(seconds=1)).date()


def missing(system: System) -> list[str]:
    if system.series and not system.rows("outages") and system.series[0].hours < FEWEST_WEEKS * WEEK_HOURS:
        return [f"An hourly load for at least {FEWEST_WEEKS} weeks. It has {counted(system.series[0].hours, 'hour')}."]
    return views.needs_hours(system)


def choices(system: System) -> Sequence[Field]:
    meaning = "Blank is weeks, unless the plan in force has outages that are not of whole weeks."
    return (*views.year_choices(system), Field("period", "Plan by", "choice", meaning, choices=("week", "day")))


def _edges(year: Year, period: str) -> list[int]:
    return year.week_edges if period == "week" else [*range(0, year.hours, 24), year.hours]


def _usual_period(year: Year) -> str:
    ends = {hour for outages in year.outages.values() for outage in outages for hour in outage[1:]}
    return "week" if ends <= {*year.week_edges, YEAR_HOURS} else "day"


def _stays(year: Year, edges: Sequence[int]) -> dict[str, list[Stay]]:
    """By unit."""
    found: dict[str, list[Stay]] = {}
    taken = set(year.outages)
    for unit, outages in year.outages.items():
        stays = found[unit] = []
        for outage in outages:
            first, last = np.searchsorted(edges, [outage.first, outage.stop - 1], side="right").tolist()
            alike = [s for s in stays if s.last >= first and s.outages[0].share_left == outage.share_left]
            if alike:
                alike[0].last = max(alike[0].last, last)
                alike[0].outages.append(outage)
                continue
            name = wanted = outage.row.name or unit
            count = 1
            while name in taken and (name != unit or any(stay.name == unit for stay in stays)):
                count += 1
                name = f"{wanted} ({count})"
            taken.add(name)
            stays.append(Stay(name, first, last, [outage]))
    return found


def draft(system: System, chosen: Choices) -> Draft:
    year = views.chosen_year(system, chosen)
    period = chosen["period"] or _usual_period(year)
    edges = _edges(year, period)
    stays = _stays(year, edges)
    per_week = 1 if period == "week" else 7
    rows = {unit.name: _rows(year, unit, stays[unit.name], per_week, len(edges) - 1) for unit in year.units}
    periods, credits = _periods(year, edges, {name for name, own in rows.items() if own[0]["duration"]})
    units = [row | {"credit_pct": credits[name]} for name, own in rows.items() for row in own]
    for rule in system.rules.get("maintenance.periods", ()):
        for row in (row for row in periods if str(row["period"]) == str(rule.get("period"))):
            row |= rule
    settings: dict[str, Any] = {"period_name": period, "first_day": f"{year.start:%Y-%m-%d}", "delay_cost": 0}
    if year.has_plan:
        is_whole = all("planned_start" in row for row in units if row["duration"])
        settings |= {"method": "given" if is_whole else "search", "use_goals": "moves+reserve"}
    elif not any(unit.delay_cost for unit in year.units):
        settings["objective"] = "level"
    groups = [row for row in records(system.rows("groups")) if row["name"] in rows]
    tables = {"units": units, "periods": periods, "groups": groups, ISSUED.name: _issued(year, stays)}
    notes = [*year.notes(), *_notes(year, stays, rows, period)]
    return Draft(f"{system.title}: outages in {year.number}", tables, settings, reads=("duration",), notes=notes)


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
    if joined := sum(len(stay.outages) - 1 for own in stays.values() for stay in own):
        sentence = "{outages} joined an earlier one of the same unit, with which they share a {period}."
        yield information("outages-joined", sentence, outages=counted(joined, "outage"), period=period)
    if year.system.rows("branches") or len(year.system.areas) > 1:
        yield information("network-not-modelled", "The reserve is the whole system's: the network sets no limit.")


def put_in_force(system: System, view: View) -> System:
    """An outage that has not moved keeps its own rows, with their times of day."""
    case = view.case
    edges = period_edges(case, system.series[0].start)
    year = Year(system, edges[0].year)
    period = case.settings["period_name"].lower()
    stays = {stay.name: stay for own in _stays(year, _edges(year, period)).values() for stay in own}
    replaced = {outage.row for stay in stays.values() for outage in stay.outages}
    rows = records(row for row in system.rows("outages") if row not in replaced and not _lies_in(row, edges))
    for row in dated_outages(case, in_force.proposed(view), system.series[0].start):
        stay = stays.get(row["name"])
        if stay and (row["start"], row["end"]) == tuple(map(str, stay.days)):
            rows += [old | {"derate_pct": row["derate_pct"]} for old in records(each.row for each in stay.outages)]
        else:
            rows.append(row)
    return system.with_tables({"outages": rows})


def _lies_in(outage: Row, edges: Sequence[datetime]) -> bool:
    start, end = span_of(outage)
    return start < edges[-1] and end > edges[0]


def _year_of(view: View) -> Choices:
    day = day_of(view.case, 1)
    return {"year": day.year} if day else {}


VIEW = SystemView(choices, missing, draft, system_of, put_in_force, NextView("Score its risk", "reliability", _year_of))
