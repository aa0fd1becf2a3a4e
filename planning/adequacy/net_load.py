"""Net load: what is left of each hour's load after wind, sun, reservoirs and stores.

Cutting peaks with limited energy is load modification, as in Billinton and Allan, "Reliability Evaluation of Power
Systems" (2nd edition, 1996). Arrays of loads are by forecast step and hour.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

WEEKS = 52
DUST = 1e-11  # a share of the peak: what rounding leaves of a load that was cut to 0


@dataclass(frozen=True)
class Weather:
    load: np.ndarray  # by hour, as a share of the year's peak
    profiles: dict[str, np.ndarray]
    by_area: np.ndarray | None = None  # the parts of `load`, by area and hour


class Limit(NamedTuple):
    """From the hour `first` up to but not including `end`, counted from 0, a unit has at most this capacity."""

    first: int
    end: int
    available_mw: float = 0.0


class Resource(NamedTuple):
    """Wind or sun (with a `profile`), a reservoir (`weekly_energy_mwh`) or a store (`energy_mwh`)."""

    name: str
    capacity_mw: float
    forced_outage_rate: float = 0.0
    profile: str | None = None
    weekly_energy_mwh: float | None = None
    energy_mwh: float | None = None
    efficiency: float = 1.0
    limits: tuple[Limit, ...] = ()  # fixed outages, and the hours before it enters service


class NetLoad(NamedTuple):
    """In MW. Negative is surplus."""

    left_mw: np.ndarray  # with the stores' charging, which takes fuel
    at_risk_mw: np.ndarray  # the lesser of the load before and after the stores: charging stops before load is lost


def week_of(hours: int) -> np.ndarray:
    """Each hour's week, from 0."""
    return np.minimum(np.arange(hours) // 168, WEEKS - 1)


def capacity_by_hour(capacity_mw: float, limits: Iterable[Limit], hours: int) -> np.ndarray:
    """Where limits overlap, the least holds."""
    mw = np.full(hours, float(capacity_mw))
    for first, end, available_mw in limits:
        mw[first:end] = np.minimum(mw[first:end], available_mw)
    return mw


def net_load(loads: np.ndarray, weather: Weather, resources: Iterable[Resource], ceilings_mw: np.ndarray) -> NetLoad:
    """`ceilings_mw` is by week: the load up to which stores may charge."""
    left = before_stores = loads
    for resource, _, left in dispatch(loads, weather, resources, ceilings_mw):
        if resource.energy_mwh is None:
            before_stores = left
    if left is loads:
        return NetLoad(loads, loads)
    return NetLoad(
        *(np.where(np.abs(mw) > DUST * loads.max(), mw, 0.0) for mw in (left, np.minimum(before_stores, left)))
    )


def _turn(resource: Resource) -> tuple[int, float]:
    """Profiles act first, then reservoirs, then stores from the longest-lasting."""
    if resource.energy_mwh is None:
        return resource.profile is None, 0.0
    return 2, -float(f"{resource.energy_mwh / (resource.capacity_mw or 1):.12g}")


def dispatch(
    loads: np.ndarray, weather: Weather, resources: Iterable[Resource], ceilings_mw: np.ndarray
) -> Iterator[tuple[Resource, np.ndarray, np.ndarray]]:
    """Each resource in its turn, what it gives, and what is then left."""
    weeks = week_of(loads.shape[1])
    days = np.arange(loads.shape[1]) // 24
    for unit in sorted(resources, key=_turn):
        power = capacity_by_hour(unit.capacity_mw, unit.limits, len(weeks)) * (1 - unit.forced_outage_rate)
        if unit.profile is not None:
            given = (power * weather.profiles[unit.profile])[None]
        else:
            # A row for each week or day. Short rows are filled up with hours in which the unit has no power.
            counts = np.bincount(weeks if unit.energy_mwh is None else days)
            real = np.arange(counts.max()) < counts[:, None]
            rows, limits = np.zeros((2, len(loads), *real.shape))
            rows[:, real] = loads
            limits[:, real] = power
            if unit.energy_mwh is None:
                given = _cut(rows, limits, (unit.weekly_energy_mwh or 0.0) * np.maximum(counts / 168, 1))[:, real]
            else:
                given = _cycle(rows, limits, unit.energy_mwh, unit.efficiency, ceilings_mw[weeks[::24], None])[:, real]
        loads = loads - given
        yield unit, given, loads


def _cut(loads: np.ndarray, power: np.ndarray, energy: np.ndarray) -> np.ndarray:
    """What is given to bring each row's highest hours down to one level, of 0 or more."""
    level = -_level([-loads, power - loads], [1, -1], energy)
    return (loads - np.maximum(level, 0)).clip(0, power)


def _cycle(loads: np.ndarray, power: np.ndarray, energy: float, efficiency: float, ceiling: np.ndarray) -> np.ndarray:
    """What a store gives in each row's hours. Its charging, which is negative, lifts none above the ceiling."""
    # At the level where the two meet, the discharge (full power, less what is held back) equals what the charge yields.
    meeting = _level([loads - power, loads, loads + power], [1, efficiency - 1, -efficiency], power.sum(axis=-1))
    levelling = (loads - meeting).clip(0, power).sum(axis=-1)
    rechargeable = efficiency * (ceiling - loads).clip(0, power).sum(axis=-1)
    discharge = _cut(loads, power, np.minimum(energy, np.minimum(levelling, rechargeable)))
    floor = _level([loads, loads + power], [1, -1], discharge.sum(axis=-1) / efficiency)
    return discharge - (np.minimum(floor, ceiling) - loads).clip(0, power)


def _level(corners: list[np.ndarray], bends: list[float], amount: np.ndarray) -> np.ndarray:
    """For each row, where a rising broken line reaches `amount`, or else its last corner.

    The line starts flat at 0, and at each of the corners its slope changes by their bend.
    """
    places = np.concatenate(corners, axis=-1)
    order = places.argsort(axis=-1)
    places = np.take_along_axis(places, order, -1)
    slopes = np.repeat(np.array(bends, dtype=float), corners[0].shape[-1])[order].cumsum(axis=-1)[..., :-1]
    widths = np.diff(places)
    heights = (slopes * widths).cumsum(axis=-1)
    piece = (heights[..., :-1] < amount[..., None]).sum(axis=-1, keepdims=True)
    end, height, slope, width = (np.take_along_axis(a, piece, -1) for a in (places[..., 1:], heights, slopes, widths))
    return end - ((height - amount[..., None]) / np.maximum(slope, 1e-12)).clip(0, width)
