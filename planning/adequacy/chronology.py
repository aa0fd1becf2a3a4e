"""One year of a power system as the simulation sees it: units that fail and are mended, stores, areas and ties."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planning.adequacy import simulation_arrays as arrays
from planning.adequacy.convolution import BELOW
from planning.adequacy.net_load import Limit, Weather, capacity_by_hour
from planning.adequacy.weekly_loads import forecast_steps
from planning.runtime import compiled

KERNEL = "planning.adequacy.kernel_simulation"
USUAL_REPAIR_HOURS = 50.0
MOST_AHEAD = 200  # failures of one component that are drawn before they are known to fall within the year
FOR_EVER = 1e15  # a scale of hours at which even the least number drawn outlasts the year


class Unit(NamedTuple):
    """Thermal, or else wind or sun (with a `profile`), a reservoir (`weekly_energy_mwh`) or a store (`energy_mwh`).

    Its failures are drawn by its name, so it fails in the same hours whatever else the fleet holds.
    """

    name: str
    capacity_mw: float
    forced_outage_rate: float = 0.0
    mttr_hours: float = USUAL_REPAIR_HOURS
    area: int = 0  # its place in the year's areas
    derated_mw: float = 0.0  # of a thermal unit only, as is the next
    derated_rate: float = 0.0
    profile: str | None = None
    weekly_energy_mwh: float | None = None
    energy_mwh: float | None = None
    efficiency: float = 1.0
    initial_mwh: float | None = None  # None is full
    limits: tuple[Limit, ...] = ()  # maintenance, fixed outages, and the hours before it enters service

    @property
    def holds_energy(self) -> bool:
        return self.energy_mwh is not None or self.weekly_energy_mwh is not None


class Tie(NamedTuple):
    name: str
    from_area: int
    to_area: int
    capacity_mw: float
    reverse_mw: float
    forced_outage_rate: float = 0.0
    mttr_hours: float = USUAL_REPAIR_HOURS


class _Component(NamedTuple):
    name: str
    column: int
    mw: np.ndarray  # by hour: what a failure takes away
    rate: float
    mttr_hours: float
    derated_mw: float = 0.0
    derated_rate: float = 0.0


@dataclass(frozen=True, eq=False)
class Year:
    """`deviation` is the forecast's standard deviation, as a share of the load. No `areas` means one, with no name."""

    year: int
    peak_mw: float
    weathers: Mapping[str | None, Weather]
    units: Sequence[Unit]
    deviation: float = 0.0
    areas: Sequence[str] = ()
    ties: Sequence[Tie] = ()

    @cached_property
    def stores(self) -> list[Unit]:
        """With the reservoirs."""
        return [unit for unit in self.units if unit.holds_energy and unit.capacity_mw]

    def run(
        self, seed: int, samples: range, more_mw: np.ndarray | None = None, replay: np.ndarray | None = None
    ) -> tuple[arrays.Sums, int]:
        """The sums over these samples, and a count of their work. `more_mw` is added to each area's load."""
        compiled.load(KERNEL)
        from planning.adequacy import kernel_simulation

        demand = self.demand
        if more_mw is not None:
            demand = demand._replace(more_mw=more_mw, least_margin_mw=demand.least_margin_mw - more_mw[:, None])
        inputs = (demand, self._components, self._stores, self._network)
        key = np.uint64(_key(f"{seed} {self.year}"))
        replay = np.zeros((0, 0)) if replay is None else replay
        events = self._usual_events
        while True:
            outages, flows, work, sums = arrays.scratch(
                demand, self._components, len(self.stores), len(self.ties), events, len(samples)
            )
            effort = kernel_simulation.simulate(*inputs, outages, flows, work, sums, key, samples.start, replay)
            if effort >= 0:
                return sums, effort
            events *= 2

    @cached_property
    def _hours(self) -> int:
        """Of the longest weather year, up to the end of its last day."""
        return 24 * math.ceil(max(len(weather.load) for weather in self.weathers.values()) / 24)

    @cached_property
    def demand(self) -> arrays.Demand:
        weathers = list(self.weathers.values())
        areas = len(self.areas) or 1
        load = np.zeros((len(weathers), areas, self._hours))
        supply = np.zeros_like(load)
        for index, weather in enumerate(weathers):
            load[index, :, : len(weather.load)] = weather.load if weather.by_area is None else weather.by_area
        for unit in self.units:
            if unit.holds_energy:
                continue
            mw = capacity_by_hour(unit.capacity_mw, unit.limits, self._hours)
            if unit.profile is None:
                supply[:, unit.area] += mw
                continue
            for own, weather in zip(supply[:, unit.area], weathers):
                shares = weather.profiles[unit.profile]
                own[: len(shares)] += (1 - unit.forced_outage_rate) * mw[: len(shares)] * shares
        steps, chances = forecast_steps(self.deviation)
        factors = self.peak_mw * steps
        least = [(supply - factor * load).reshape(len(weathers), areas, -1, 24).min(axis=3) for factor in factors]
        return arrays.Demand(
            hours=np.array([len(weather.load) for weather in weathers], np.int64),
            load=load,
            supply_mw=supply,
            factors=factors,
            cumulative_chances=chances.cumsum(),
            more_mw=np.zeros(areas),
            least_margin_mw=np.stack(least, axis=1),
            dust_mw=BELOW * float(self.peak_mw or 1),
        )

    def _what_can_fail(self) -> Iterator[_Component]:
        areas = len(self.areas) or 1
        for unit in self.units:
            if unit.profile is None and not unit.holds_energy:
                mw = capacity_by_hour(unit.capacity_mw, unit.limits, self._hours)
                failing = (unit.forced_outage_rate, unit.mttr_hours, unit.derated_mw, unit.derated_rate)
                yield _Component(f"unit {unit.name}", unit.area, mw, *failing)
        for column, unit in enumerate(self.stores, areas):
            mw = capacity_by_hour(unit.capacity_mw, unit.limits, self._hours)
            yield _Component(f"unit {unit.name}", column, mw, unit.forced_outage_rate, unit.mttr_hours)
            if unit.limits:  # what they take away is a part that is always out
                yield _Component("", column, unit.capacity_mw - mw, 1.0, 1.0)
        for column, tie in enumerate(self.ties, areas + len(self.stores)):
            yield _Component(f"tie {tie.name}", column, np.ones(self._hours), tie.forced_outage_rate, tie.mttr_hours)

    @cached_property
    def _components(self) -> arrays.Components:
        parts = []
        spell_ends: list[int] = []
        spell_mw: list[float] = []
        for part in self._what_can_fail():
            down = min(1.0, part.rate + part.derated_rate)
            if not down:
                continue
            repair = min(1 / part.mttr_hours, (1 - down) / down)
            failure = repair * down / (1 - down) if down < 1 else 1.0
            chances = (down, part.derated_rate / down, part.derated_mw, _scale(failure), _scale(repair))
            parts.append((_key(part.name), part.column, *chances, len(spell_ends)))
            ends = np.append(np.flatnonzero(np.diff(part.mw)) + 1, self._hours)
            spell_ends += ends.tolist()
            spell_mw += part.mw[ends - 1].tolist()
        types = (np.uint64, np.int64, float, float, float, float, float, np.int64)
        columns = [np.array([part[place] for part in parts], kind) for place, kind in enumerate(types)]
        keys, *_, working, repair_scale, _ = columns
        failures = self._hours / np.maximum(working + repair_scale, 1)
        counts = np.minimum(2 + failures + np.sqrt(failures) / 2, MOST_AHEAD).astype(np.int64)
        first = np.append(0, counts.cumsum())
        turns = (np.arange(first[-1]) - first[:-1].repeat(counts)).astype(np.uint64)
        ahead = (
            first,
            keys.repeat(counts) + turns * arrays.STRIDE,
            repair_scale.repeat(counts),
            working.repeat(counts),
        )
        return arrays.Components._make((*columns, np.array(spell_ends, np.int64), np.array(spell_mw), *ahead))

    @cached_property
    def _usual_events(self) -> int:
        """Room for the failures and repairs of nearly every year."""
        parts = self._components
        failures = self._hours / np.maximum(parts.working_scale + parts.repair_scale, 1)
        return int(3 * failures.sum()) + 2 * len(parts.spell_end) + 64

    @cached_property
    def _stores(self) -> arrays.Stores:
        held = [unit.weekly_energy_mwh if unit.energy_mwh is None else unit.energy_mwh for unit in self.stores]
        initial = [full if unit.initial_mwh is None else unit.initial_mwh for unit, full in zip(self.stores, held)]
        return arrays.Stores(
            area=np.array([unit.area for unit in self.stores], np.int64),
            capacity_mw=np.array([unit.capacity_mw for unit in self.stores], float),
            energy_mwh=np.array(held, float),
            efficiency=np.array([0 if unit.energy_mwh is None else unit.efficiency for unit in self.stores], float),
            initial_mwh=np.array(initial, float),
        )

    @cached_property
    def _network(self) -> arrays.Network:
        ends = np.array([(tie.from_area, tie.to_area) for tie in self.ties], np.int64).reshape(-1, 2)
        destination = ends[:, ::-1].ravel()
        arcs_in = destination.argsort(kind="stable").astype(np.int64)
        return arrays.Network(
            origin=ends.ravel(),
            capacity_mw=np.array([(tie.capacity_mw, tie.reverse_mw) for tie in self.ties], float).ravel(),
            first_arc=destination[arcs_in].searchsorted(np.arange((len(self.areas) or 1) + 1)).astype(np.int64),
            arcs_in=arcs_in,
        )


def _scale(chance: float) -> float:
    """Of the hours in a state that is left with this chance in each."""
    if chance >= 1:
        return 0.0
    return -1 / math.log1p(-chance) if chance > 1 / FOR_EVER else FOR_EVER


def _key(name: str) -> int:
    return int.from_bytes(hashlib.blake2b(name.encode(errors="replace"), digest_size=8).digest())
