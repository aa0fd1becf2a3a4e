"""A reliability case in arrays. Starts count from 0 here, and -1 is no outage; a plan is the starts plus 1."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planning.adequacy.net_load import week_of
from planning.adequacy.weekly_loads import Week
from planning.cases import Case
from planning.studies.reliability.case import outage_lengths
from planning.studies.reliability.fields import LONGEST_YEAR, WEEKS
from planning.studies.reliability.fixed_outages import thermal_capacities_mw
from planning.studies.reliability.net_load import demand
from planning.studies.reliability.rules import in_net_load


class Group(NamedTuple):
    name: str
    members: list[int]
    max_out: int


class OutageProblem:
    """Wind, sun, a reservoir or a store is here a unit of no capacity that never serves."""

    def __init__(self, case: Case) -> None:
        self.case = case
        units = case.rows("units")
        years = case.column("years", "year")
        convolved = np.array([not in_net_load(unit) for unit in units])
        self.capacity_mw, self.rate, self.price, self.derated_rate = (
            case.column("units", name) * convolved
            for name in ("capacity_mw", "forced_outage_rate", "cost_per_mwh", "derated_rate")
        )
        self.derating_mw = (self.capacity_mw - case.column("units", "derated_mw", 0)) * (self.derated_rate > 0)
        lengths = outage_lengths(units, case.rows("years"), case.rows("durations"))
        self.duration = np.array([[lengths[unit.name].get(int(y), 0) for y in years] for unit in units], np.int64)
        self.shift = case.column("units", "max_shift", WEEKS).clip(0, WEEKS).astype(np.int64)
        first, last = case.column("units", "first_year", -1e9)[:, None], case.column("units", "last_year", 1e9)[:, None]
        first_week = case.column("units", "first_week")[:, None] - 1
        week = WEEKS * years[0] + np.arange(WEEKS * len(years))
        serving = (week >= WEEKS * first + first_week) & (week < WEEKS * (last + 1)) & convolved[:, None]
        self.serving = np.ascontiguousarray(serving.T)
        due = self.duration > 0
        #: Years in a row that all have an outage share a number. The shift binds only among them.
        self.run = np.cumsum(~due, axis=1, dtype=np.int64)
        opens = case.column("units", "earliest_start")[:, None] - 1
        closes = case.column("units", "latest_end")[:, None] - self.duration
        anniversary = np.maximum(opens, np.minimum(first_week, closes))
        is_new = years == first + 1
        self.earliest = np.where(due, np.where(is_new, anniversary, opens), -1).astype(np.int64)
        self.latest = np.where(due, np.where(is_new, anniversary, closes), -1).astype(np.int64)
        self._narrow_by_shifts(due)
        self.movable = np.ascontiguousarray(np.argwhere(self.latest > self.earliest))
        self.groups = _groups(case, due)

    def _narrow_by_shifts(self, due: np.ndarray) -> None:
        """Afterwards, unless limits have crossed, any start within them has starts to match in all other years."""
        pairs = list(itertools.pairwise(range(due.shape[1])))
        for source, year in (*pairs, *(pair[::-1] for pair in reversed(pairs))):
            tied = due[:, source] & due[:, year]
            self.earliest[tied, year] = np.maximum(self.earliest[:, year], self.earliest[:, source] - self.shift)[tied]
            self.latest[tied, year] = np.minimum(self.latest[:, year], self.latest[:, source] + self.shift)[tied]

    @property
    def stuck(self) -> list[int]:
        """The units whose own rules leave them no start."""
        return [int(unit) for unit in np.flatnonzero((self.latest < self.earliest).any(axis=1))]

    def crowded(self, starts: np.ndarray) -> list[Group]:
        """The groups that have too many members out in some week."""
        if not self.groups:
            return []
        out = self.serving & ~self.running(starts)
        return [group for group in self.groups if out[:, group.members].sum(axis=1).max() > group.max_out]

    def weekly_loads(self) -> Iterator[Week]:
        """Of the horizon. Here what fixed outages take away is added to the load; the checker counts them exactly."""
        for index, (row, weeks) in enumerate(zip(self.case.rows("years"), demand(self.case))):
            capacities = thermal_capacities_mw(self.case, row.year)
            if not capacities:
                yield from weeks
                continue
            serving = self.serving[WEEKS * index + week_of(LONGEST_YEAR)]
            lost_mw = np.zeros(LONGEST_YEAR)
            for unit, mw in capacities.items():
                lost_mw += (self.capacity_mw[unit] - mw) * (1 - self.rate[unit]) * serving[:, unit]
            for week in weeks:
                parts = (week.hours, week.at_risk, week.days)
                yield Week(*(replace(loads, mw=loads.mw + lost_mw[loads.hour]) for loads in parts))

    def given_plan(self) -> np.ndarray:
        given = {(row.name, row.year): row.start_week for row in self.case.rows("plan")}
        plan = [
            [given.get((unit.name, row.year), 0) for row in self.case.rows("years")] for unit in self.case.rows("units")
        ]
        return np.array(plan) * (self.earliest >= 0)

    def every_plan(self) -> Iterator[np.ndarray]:
        both_due = (self.earliest[:, 1:] >= 0) & (self.earliest[:, :-1] >= 0)
        ranges = (range(self.earliest[unit, year], self.latest[unit, year] + 1) for unit, year in self.movable)
        for chosen in () if self.stuck else itertools.product(*ranges):
            starts = self.earliest.copy()
            starts[tuple(self.movable.T)] = chosen
            if (np.abs(np.diff(starts)) * both_due <= self.shift[:, None]).all() and not self.crowded(starts):
                yield starts + 1

    def running(self, starts: np.ndarray) -> np.ndarray:
        """By week of the horizon and unit."""
        since = np.arange(WEEKS)[None, :, None] - starts.T[:, None, :]
        out = (starts.T >= 0)[:, None, :] & (since >= 0) & (since < self.duration.T[:, None, :])
        return np.ascontiguousarray(self.serving & ~out.reshape(self.serving.shape))

    def level_reserve(self, weekly_peaks_mw: np.ndarray) -> np.ndarray:
        """A rough plan that needs nothing compiled: largest units first, each where most reserve is left.

        It may crowd a group.
        """
        spare = (self.serving @ self.capacity_mw).reshape(-1, WEEKS) - weekly_peaks_mw
        starts = self.earliest.copy()
        out = np.zeros((len(self.groups), *spare.shape), int)
        limits = np.array([group.max_out for group in self.groups])
        prohibitive = 1 + 4 * np.abs(spare).max()
        for unit in np.argsort(-self.capacity_mw, kind="stable"):
            own = [index for index, group in enumerate(self.groups) if unit in group.members]
            for year in np.flatnonzero(self.earliest[unit] >= 0):
                first = self.earliest[unit, year]
                last = self.latest[unit, year]
                length = self.duration[unit, year]
                if year and (before := starts[unit, year - 1]) >= 0:
                    first, last = max(first, before - self.shift[unit]), min(last, before + self.shift[unit])
                left = (
                    spare[year] - prohibitive * (out[own, year] >= limits[own, None]).any(axis=0)
                    if own
                    else spare[year]
                )
                room = np.lib.stride_tricks.sliding_window_view(left[first : last + length], length).min(axis=1)
                start = starts[unit, year] = first + room.argmax()
                spare[year, start : start + length] -= self.capacity_mw[unit]
                if own:
                    out[own, year, start : start + length] += 1
        return starts


def _groups(case: Case, due: np.ndarray) -> list[Group]:
    """Those that could bind."""
    places = {unit.name: index for index, unit in enumerate(case.rows("units"))}
    groups = dict[str, Group]()
    for row in case.rows("groups"):
        if due[places[row.name]].any():
            groups.setdefault(row.group, Group(row.group, [], row.max_out)).members.append(places[row.name])
    return [group for group in groups.values() if len(group.members) > group.max_out]
