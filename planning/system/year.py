"""One year of a system, hour by hour: its load, the units in service, their outages, and the net load."""

import calendar
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planning.adequacy.net_load import Resource, Weather, dispatch
from planning.cases.fields import Row
from planning.system.checks import span_of
from planning.system.fields import WEEKS
from planning.system.model import System
from planning.system.series import TOTAL, Series
from planning.system.units import described, is_thermal, usable_mw
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, number

HOUR = timedelta(hours=1)
WEEK_HOURS = 168
SHORTEST_YEAR = (WEEKS - 1) * WEEK_HOURS  # fewer hours are only part of a year
LONGEST_YEAR = 8784  # hours


class Outage(NamedTuple):
    """A row of the plan in force, as hours of a year: from `first` up to `stop`, counted from 0."""

    row: Row
    first: int
    stop: int

    @property
    def share_left(self) -> float:
        return float(1 - self.row.derate_pct / 100)


def in_year(moment: datetime, year: int) -> datetime:
    """The same day and time in another year."""
    return moment.replace(year=year, day=min(moment.day, calendar.monthrange(year, moment.month)[1]))


def hours_by_year(system: System) -> dict[int, slice]:
    """Years run from the day on which the hours begin. Less than a week left over at the end is no year."""
    if not system.series:
        return {}
    start, hours = system.series[0].start, system.series[0].hours
    if hours <= LONGEST_YEAR:
        return {start.year: slice(0, hours)}
    found = {}
    year = start.year
    while (first := (in_year(start, year) - start) // HOUR) <= hours - WEEK_HOURS:
        found[year] = slice(first, min(hours, (in_year(start, year + 1) - start) // HOUR))
        year += 1
    return found


def has_window(unit: Row) -> bool:
    return unit.earliest_start not in (None, 1) or unit.latest_end not in (None, WEEKS)


def first_year(system: System) -> int:
    return int(min([row.year for row in system.rows("years")] or hours_by_year(system)))


@dataclass(frozen=True, eq=False)
class Year:
    """A year that the system has no hours for borrows those of the nearest whole one. The system must have some."""

    system: System
    number: int
    stated_peak_mw: float | None = None

    @cached_property
    def hours_from(self) -> int:
        spans = hours_by_year(self.system)
        if self.number in spans:
            return self.number
        whole = [year for year, span in spans.items() if span.stop - span.start >= SHORTEST_YEAR]
        return min(whole or spans, key=lambda year: abs(year - self.number))

    @cached_property
    def start(self) -> datetime:
        return in_year(self.system.series[0].start, self.number)

    @cached_property
    def _span(self) -> slice:
        span = hours_by_year(self.system)[self.hours_from]
        if self.hours_from == self.number:
            return span
        length = (in_year(self.start, self.number + 1) - self.start) // HOUR
        return slice(span.start, min(span.stop, span.start + length))

    @property
    def hours(self) -> int:
        return int(self._span.stop - self._span.start)

    @property
    def is_short(self) -> bool:
        return self.hours < SHORTEST_YEAR

    @cached_property
    def _own_peak_mw(self) -> float:
        return float(np.mean([each.total_mw[self._span].max() for each in self.system.series]))

    @cached_property
    def peak_mw(self) -> float:
        """The mean over the weather years."""
        forecast = {row.year: row.peak_mw for row in self.system.rows("years")}
        return float(self.stated_peak_mw or forecast.get(self.number, self._own_peak_mw))

    @cached_property
    def series(self) -> tuple[Series, ...]:
        factor = self.peak_mw / self._own_peak_mw if self._own_peak_mw > 0 else 1.0
        return tuple(
            replace(
                each,
                start=self.start,
                load={name: mw[self._span] * factor for name, mw in each.load.items()},
                profiles={name: shares[self._span] for name, shares in each.profiles.items()},
            )
            for each in self.system.series
        )

    @cached_property
    def week_edges(self) -> list[int]:
        """The hour at which each week starts, and the last one ends. Week 52 has the year's odd days."""
        return [*range(0, min(self.hours, WEEKS * WEEK_HOURS), WEEK_HOURS), self.hours]

    def time_of(self, hour: int) -> datetime:
        return self.start + int(hour) * HOUR

    @cached_property
    def is_planned(self) -> bool:
        """Whether the plan in force is this year's. The end of an outage from the year before is no plan."""
        first, stop = self.start.date(), in_year(self.start, self.number + 1).date()
        return any(first <= span_of(row)[0].date() < stop for row in self.system.rows("outages"))

    @cached_property
    def units(self) -> tuple[Row, ...]:
        """Those that serve in some part of it. In a year that is planned, no outage length is assumed."""
        return tuple(
            unit._replace(duration=None) if self.is_planned and "duration" in self.system.assumed[unit.name] else unit
            for unit in self.system.units
            if (unit.first_year or 0) <= self.number and (unit.last_year is None or self.number <= unit.last_year)
        )

    def enters_at(self, unit: Row) -> int:
        """The first hour in which it is in service."""
        return int((unit.first_week - 1) * WEEK_HOURS) if unit.first_year == self.number else 0

    @cached_property
    def outages(self) -> dict[str, list[Outage]]:
        """By unit, in order of time. An outage takes every hour that it touches."""
        found: dict[str, list[Outage]] = {unit.name: [] for unit in self.units}
        for row in self.system.rows("outages"):
            start, end = span_of(row)
            first = max(0, math.floor((start - self.start) / HOUR))
            stop = min(self.hours, math.ceil((end - self.start) / HOUR))
            if first < stop and row.unit in found:
                found[row.unit].append(Outage(row, first, stop))
        return {name: sorted(outages, key=lambda outage: outage[1:]) for name, outages in found.items()}

    @property
    def has_plan(self) -> bool:
        return any(self.outages.values())

    def share_in_service(self, unit: Row, with_outages: bool = True) -> np.ndarray:
        """By hour. Where outages overlap, the deepest holds."""
        share = np.ones(self.hours)
        share[: self.enters_at(unit)] = 0
        for outage in self.outages[unit.name] if with_outages else ():
            hours = slice(outage.first, outage.stop)
            share[hours] = np.minimum(share[hours], outage.share_left)
        return share

    def thermal_mw(self, with_outages: bool = True) -> np.ndarray:
        """By hour, the capacity in service of the units that need no weather and no stored energy."""
        each = (usable_mw(u) * self.share_in_service(u, with_outages) for u in self.units if is_thermal(u))
        return sum(each, np.zeros(self.hours))

    def supply_mw(self, series: Series, with_outages: bool = True) -> dict[str, np.ndarray]:
        """By hour, what each other unit gives if none fails. Reservoirs and stores cut the peaks of what is left."""
        given = {
            unit.name: usable_mw(unit) * series.profiles[unit.profile] * self.share_in_service(unit, with_outages)
            for unit in self.units
            if unit.profile is not None
        }
        left = series.total_mw - sum(given.values())
        limited = {unit.name: unit for unit in self.units if unit.profile is None and not is_thermal(unit)}
        resources = [
            Resource(u.name, usable_mw(u), 0.0, None, u.weekly_energy_mwh, u.energy_mwh, u.efficiency or 1.0)
            for u in limited.values()
        ]
        ceilings = np.full(WEEKS, self.thermal_mw(with_outages=False).max())
        for resource, mw, _ in dispatch(left[None], Weather(left, {}), resources, ceilings):
            given[resource.name] = mw[0] * self.share_in_service(limited[resource.name], with_outages)
        return given

    def reserve_mw(self, series: Series) -> np.ndarray:
        """By hour, under the plan in force. A store's charging can wait, so it takes none."""
        supply = sum(mw.clip(0) for mw in self.supply_mw(series).values())
        return np.asarray(self.thermal_mw() + supply - series.total_mw)

    def notes(self) -> Iterator[Note]:
        """What every view of this year should say."""
        if self.hours_from != self.number:
            sentence = "The hours of {source} stand for those of {year}."
            if self.time_of(self.hours + 24) == in_year(self.start, self.number + 1):
                sentence += " They are a day fewer, so the last day of {year} is left out."
            yield assumption("hours-borrowed", sentence, source=self.hours_from, year=self.number)
        if not math.isclose(self.peak_mw, self._own_peak_mw):
            yield information("load-scaled", "The load is scaled to a peak of {mw} MW.", mw=number(self.peak_mw))
        if absent := [unit for unit in self.system.units if unit.name not in self.outages]:
            sentence = "Not in service in {year}: {units}."
            yield information("not-in-service", sentence, year=self.number, units=described(absent))
        timed = [u for u in self.system.units if u.first_year or u.last_year or has_window(u)]
        if timed and (self.start.month, self.start.day) != (1, 1):
            sentence = (
                "Warning: the year {year} begins with the load, on {start.day} {start:%B}. The weeks and the years of "
                "service of {units} count from that day, and not from January."
            )
            yield warning("year-not-calendar", sentence, year=self.number, start=self.start, units=described(timed))
        if (planned := len(self.system.rows("outages"))) and not self.has_plan:
            sentence = "Warning: the plan in force has {outages}, but none in these hours of {year}."
            yield warning("plan-in-other-year", sentence, outages=counted(planned, "outage"), year=self.number)


def load_by_bus(system: System, load_mw: dict[str, float]) -> dict[str, float]:
    """One hour's load, given under the names of the series. A part whose buses have no shares is spread evenly."""
    buses = system.rows("buses")
    if is_load_by_bus(system):
        return {bus.name: load_mw.get(bus.name, 0.0) for bus in buses}
    found = dict.fromkeys((bus.name for bus in buses), 0.0)
    for name, mw in load_mw.items():
        members = [bus for bus in buses if name in (TOTAL, bus.area)]
        weight = sum(bus.load_mw for bus in members)
        found |= {bus.name: mw * (bus.load_mw / weight if weight else 1 / len(members)) for bus in members}
    return found


def is_load_by_bus(system: System) -> bool:
    names = set(system.series[0].load)
    return bool(system.rows("buses")) and names != {TOTAL} and not names <= set(system.areas)


def load_by_area(system: System, series: Series) -> dict[str, np.ndarray]:
    """Empty unless there are several areas, and every unit and all the load are in one of them."""
    buses = system.rows("buses")
    areas = dict.fromkeys(system.areas if buses else (*series.load, *system.areas))
    if len(areas) < 2 or not all(row.area for row in (*buses, *system.units)) or TOTAL in areas:
        return {}
    found = {area: np.zeros(series.hours) for area in areas}
    if is_load_by_bus(system):
        for bus in buses:
            found[bus.area] += series.load.get(bus.name, 0.0)
    elif TOTAL in series.load:
        shares = load_by_bus(system, {TOTAL: 1.0})
        for bus in buses:
            found[bus.area] += shares[bus.name] * series.total_mw
    else:
        found |= series.load
    return found
