"""Load modification: what is left of each hour's load after wind, sun, reservoirs and stores have had their turn.

Cutting peaks with limited energy is as in Billinton and Allan, "Reliability Evaluation of Power Systems" (2nd edition,
1996), as are the seven steps of the forecast. Arrays of loads are by forecast step and hour.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planning.cases import Case, CaseError
from planning.cases.fields import Row
from planning.cases.tables import runs
from planning.runtime.caches import LruCache
from planning.studies.reliability.case import shapes
from planning.studies.reliability.fields import LOAD, PROFILES, WEEKS
from planning.text.words import listing

STEP_CHANCES = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)  # of a load from 3 deviations below to 3 above
DUST = 1e-11  # a share of the peak: what rounding leaves of a load that was cut to 0


@dataclass(frozen=True)
class Weather:
    load: np.ndarray  # by hour, as a share of the year's peak
    profiles: dict[str, np.ndarray]


@dataclass(frozen=True)
class Hours:
    """One year in one weather, at the central forecast, in MW by hour. A unit out of service gives 0."""

    load_mw: np.ndarray
    profile_mw: dict[str, np.ndarray]  # by unit, as are the next two
    reservoir_mw: dict[str, np.ndarray]
    store_mw: dict[str, np.ndarray]  # negative while it charges

    @property
    def left_mw(self) -> np.ndarray:
        """For the other units to meet. Negative is surplus."""
        given = (*self.profile_mw.values(), *self.reservoir_mw.values(), *self.store_mw.values())
        return self.load_mw - sum(given)


class Shaped(NamedTuple):
    """What the shaping units leave of some loads. Negative is surplus."""

    left_mw: np.ndarray  # with the stores' charging, which takes fuel
    at_risk_mw: np.ndarray  # the lesser of the load before and after the stores: charging stops before load is lost


_WEATHER: LruCache[dict[str | None, Weather]] = LruCache(4)
_SERVING: LruCache[np.ndarray] = LruCache(16)


def weather_years(case: Case) -> dict[str | None, Weather]:
    """By name, in the table's order. A case that names none has one, called None."""
    return _WEATHER.remember(case.rows_digest, lambda: _read_weather(case))


def _read_weather(case: Case) -> dict[str | None, Weather]:
    loads, profiles = runs(LOAD, case.rows("load")), runs(PROFILES, case.rows("profiles"))
    shape = case.column("load", "load")
    columns = {name: case.column("profiles", name) for name in {unit.profile for unit in case.rows("units")} if name}
    mean_peak, found = np.mean([shape[run].max() for run in loads.values()]), {}
    for name in profiles if None in loads and profiles else loads:
        hours = loads.get(name) or loads[None]
        same = np.array((profiles.get(name) or profiles.get(None, []))[: len(hours)], dtype=int)
        found[name] = Weather(shape[hours] / mean_peak, {key: column[same] for key, column in columns.items()})
    return found


def peaks_mw(case: Case) -> np.ndarray:
    peaks = case.column("years", "peak_mw")
    return peaks * (1 + case.settings["load_growth_pct"] / 100) ** np.arange(len(peaks))


def forecast_steps(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """Factors on the load, and their chances."""
    deviation = case.settings["load_uncertainty_pct"] / 100
    return (1 + deviation * np.arange(-3, 4), np.array(STEP_CHANCES)) if deviation else (np.ones(1), np.ones(1))


def week_of(hours: int) -> np.ndarray:
    """Each hour's week, from 0."""
    return np.minimum(np.arange(hours) // 168, WEEKS - 1)


def weekly_peaks_mw(case: Case) -> np.ndarray:
    """Of the first year, before shaping: the mean over the weather years."""
    peaks = np.zeros((len(weathers := weather_years(case)), WEEKS))
    for row, weather in zip(peaks, weathers.values()):
        np.maximum.at(row, week_of(len(weather.load)), weather.load)
    return peaks_mw(case)[0] * peaks.mean(axis=0)


def thermal_in_service(case: Case) -> np.ndarray:
    """By year, week and unit: whether it is in service, maintenance aside, and does not shape the load."""

    def make() -> np.ndarray:
        year, week = case.column("years", "year")[:, None, None], np.arange(1, WEEKS + 1)[:, None]
        first, last = case.column("units", "first_year", -np.inf), case.column("units", "last_year", np.inf)
        begun = (year > first) | ((year == first) & (week >= case.column("units", "first_week")))
        return begun & (year <= last) & np.array([not shapes(unit) for unit in case.rows("units")])

    return _SERVING.remember(case.rows_digest, make)


def thermal_mw(case: Case, year_index: int) -> np.ndarray:
    """By week, the capacity of those units. No store charges beyond it."""
    return (thermal_in_service(case)[year_index] * case.column("units", "capacity_mw")).sum(axis=1)


def in_service(case: Case, year: int) -> list[tuple[Row, int]]:
    """The year's shaping units, each with its first week, in the order in which they act."""
    units = [
        (unit, unit.first_week if unit.first_year == year else 1)
        for unit in case.rows("units")
        if shapes(unit)
        and (unit.first_year is None or unit.first_year <= year)
        and (unit.last_year is None or year <= unit.last_year)
    ]

    def turn(unit: Row) -> tuple[int, float]:
        if unit.energy_mwh is None:
            return unit.profile is None, 0.0
        return 2, -float(f"{unit.energy_mwh / (unit.capacity_mw or 1):.12g}")

    return sorted(units, key=lambda pair: turn(pair[0]))


def hours_of(case: Case, year: int, weather: str | None = None) -> Hours:
    """`year` is as in the years table. `weather` is a key of `weather_years`; None is the first."""
    years, weathers = [row.year for row in case.rows("years")], weather_years(case)
    if year not in years:
        raise CaseError(f"There is no year {year}: this case has {listing(years)}.")
    if weather is not None and weather not in weathers:
        raise CaseError(f"There is no weather year '{weather}' in this case.")
    chosen = weathers[weather or next(iter(weathers))]
    load = peaks_mw(case)[years.index(year)] * chosen.load
    turns = _turns(load[None], chosen, in_service(case, year), thermal_mw(case, years.index(year)))
    given = {unit.name: mw[0] for unit, mw, _ in turns}

    def those_with(column: str) -> dict[str, np.ndarray]:
        units = (unit for unit in case.rows("units") if getattr(unit, column) is not None)
        return {unit.name: given.get(unit.name, np.zeros(len(load))) for unit in units}

    return Hours(load, those_with("profile"), those_with("weekly_energy_mwh"), those_with("energy_mwh"))


def shaped(loads: np.ndarray, weather: Weather, units: Sequence[tuple[Row, int]], ceilings_mw: np.ndarray) -> Shaped:
    """`ceilings_mw` is by week: the load up to which stores may charge."""
    left = before_stores = loads
    for unit, _, left in _turns(loads, weather, units, ceilings_mw):
        if unit.energy_mwh is None:
            before_stores = left
    both = (left, np.minimum(before_stores, left))
    return Shaped(*(np.where(np.abs(mw) > DUST * loads.max(), mw, 0.0) if units else mw for mw in both))


def _turns(
    loads: np.ndarray, weather: Weather, units: Sequence[tuple[Row, int]], ceilings_mw: np.ndarray
) -> Iterator[tuple[Row, np.ndarray, np.ndarray]]:
    """Each unit, what it gives, and what is then left."""
    weeks, days = week_of(loads.shape[1]), np.arange(loads.shape[1]) // 24
    for unit, first_week in units:
        power = unit.capacity_mw * (1 - unit.forced_outage_rate) * (weeks >= first_week - 1)
        if unit.profile is not None:
            given = (power * weather.profiles[unit.profile])[None]
        else:
            # A row for each week or day. Short rows are filled up with hours in which the unit has no power.
            counts = np.bincount(weeks if unit.energy_mwh is None else days)
            real = np.arange(counts.max()) < counts[:, None]
            rows, limits = np.zeros((2, len(loads), *real.shape))
            rows[:, real], limits[:, real] = loads, power
            if unit.energy_mwh is None:
                given = _cut(rows, limits, unit.weekly_energy_mwh * np.maximum(counts / 168, 1))[:, real]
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
