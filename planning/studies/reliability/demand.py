"""The loads that the convolved fleet must meet, week by week, over all weather years and forecast steps."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planning.cases import Case
from planning.cases.fields import Row
from planning.runtime.caches import LruCache
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.net_load import (
    Shaped,
    forecast_steps,
    in_service,
    peaks_mw,
    shaped,
    thermal_mw,
    weather_years,
)


@dataclass(frozen=True)
class Loads:
    """Loads after shaping, each with the chance of its weather and forecast. Negative is surplus."""

    mw: np.ndarray
    chances: np.ndarray


@dataclass(frozen=True)
class Week:
    hours: Loads  # with the stores' charging: for cost, CO₂ and curtailment
    at_risk: Loads  # the same hours without it: for risk and unserved energy
    days: Loads  # each day's highest hour at risk


_DEMAND: LruCache[list[list[Week]]] = LruCache(3)


def load_key(case: Case) -> Hashable:
    """Equal for cases with the same tables and loads, whatever their method and their outage cost."""
    return case.rows_digest, case.settings["load_growth_pct"], case.settings["load_uncertainty_pct"]


def demand(case: Case) -> list[list[Week]]:
    """By year and week."""
    return _DEMAND.remember(load_key(case), lambda: list(_years(case)))


def _years(case: Case) -> Iterator[list[Week]]:
    chances: tuple[list[np.ndarray], ...] = ()
    for index, row in enumerate(case.rows("years")):
        weathers = _hours(case, index, in_service(case, row.year), thermal_mw(case, index))
        hours, at_risk = map(list, zip(*weathers))
        days = list(map(_highest, at_risk))
        chances = chances or (_by_week(_chances(case, hours), 168), _by_week(_chances(case, days), 7))
        met = lost = list(map(Loads, _by_week(hours, 168), chances[0]))
        if not all(map(np.array_equal, hours, at_risk)):  # which halves the memory of a case with no stores
            lost = list(map(Loads, _by_week(at_risk, 168), chances[0]))
        yield list(map(Week, met, lost, map(Loads, _by_week(days, 7), chances[1])))


def daily_peaks(case: Case, year_index: int, units: Sequence[tuple[Row, int]]) -> Loads:
    """Of a whole year with these shaping units, and with the thermal units of its end."""
    ceilings = np.full(WEEKS, thermal_mw(case, year_index)[-1])
    days = [_highest(weather.at_risk_mw) for weather in _hours(case, year_index, units, ceilings)]
    return Loads(np.concatenate(days, axis=None), np.concatenate(_chances(case, days), axis=None))


def _hours(case: Case, year_index: int, units: Sequence[tuple[Row, int]], ceilings_mw: np.ndarray) -> list[Shaped]:
    """For each weather year, by forecast step and hour."""
    factors = forecast_steps(case)[0][:, None]
    peak_mw = peaks_mw(case)[year_index]
    return [
        shaped(factors * (peak_mw * weather.load), weather, units, ceilings_mw)
        for weather in weather_years(case).values()
    ]


def _highest(hours: np.ndarray) -> np.ndarray:
    return np.maximum.reduceat(hours, np.arange(0, hours.shape[1], 24), axis=1)


def _chances(case: Case, weathers: list[np.ndarray]) -> list[np.ndarray]:
    chances = forecast_steps(case)[1][:, None] / len(weathers)
    return [np.broadcast_to(chances, loads.shape) for loads in weathers]


def _by_week(weathers: list[np.ndarray], length: int) -> list[np.ndarray]:
    ends = [*range(length, length * WEEKS, length), None]
    weeks = map(slice, range(0, length * WEEKS, length), ends)
    return [np.concatenate([loads[:, week] for loads in weathers], axis=None) for week in weeks]
