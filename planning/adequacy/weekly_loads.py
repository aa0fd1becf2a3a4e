"""The net loads that thermal units must meet, week by week, over all weather years and steps of the load forecast."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from planning.adequacy.net_load import WEEKS, NetLoad, Resource, Weather, net_load

#: Of a load from 3 standard deviations below the forecast to 3 above, as in Billinton and Allan (1996).
STEP_CHANCES = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)
#: What risk may be counted in: days whose peak is lost, hours that are lost, or energy unserved.
MEASURES = ("days", "hours", "energy")


@dataclass(frozen=True)
class Loads:
    """Net loads, each with the chance of its weather and forecast. Negative is surplus."""

    mw: np.ndarray
    chances: np.ndarray


@dataclass(frozen=True)
class Week:
    hours: Loads  # with the stores' charging: for cost, CO₂ and curtailment
    at_risk: Loads  # the same hours without it: for risk and unserved energy
    days: Loads  # each day's highest hour at risk


class LoadModel:
    """Equally likely weather years, and a forecast whose standard deviation is the share `deviation` of the load."""

    def __init__(self, weathers: Iterable[Weather], deviation: float = 0.0) -> None:
        self.weathers = list(weathers)
        self.factors = 1 + deviation * np.arange(-3, 4)[:, None] if deviation else np.ones((1, 1))
        chances = np.array(STEP_CHANCES if deviation else [1.0])[:, None] / len(self.weathers)
        hours = [np.broadcast_to(chances, (len(chances), len(weather.load))) for weather in self.weathers]
        self._day_chances = [each[:, ::24] for each in hours]
        self._weekly_hour_chances = _by_week(hours, 168)  # shared by all years, to spare memory
        self._weekly_day_chances = _by_week(self._day_chances, 7)

    def weeks(self, peak_mw: float, resources: Sequence[Resource], ceilings_mw: np.ndarray) -> list[Week]:
        """Of one year. `ceilings_mw` is by week: the load up to which stores may charge."""
        hours, at_risk = zip(*self._net_loads(peak_mw, resources, ceilings_mw))
        met = lost = list(map(Loads, _by_week(hours, 168), self._weekly_hour_chances))
        if not all(map(np.array_equal, hours, at_risk)):  # which halves the memory of a fleet with no stores
            lost = list(map(Loads, _by_week(at_risk, 168), self._weekly_hour_chances))
        days = map(Loads, _by_week(list(map(_highest, at_risk)), 7), self._weekly_day_chances)
        return list(map(Week, met, lost, days))

    def daily_peaks(self, peak_mw: float, resources: Sequence[Resource], ceiling_mw: float) -> Loads:
        """Of a whole year with one fleet."""
        days = [_highest(net.at_risk_mw) for net in self._net_loads(peak_mw, resources, np.full(WEEKS, ceiling_mw))]
        return Loads(np.concatenate(days, axis=None), np.concatenate(self._day_chances, axis=None))

    def _net_loads(self, peak_mw: float, resources: Sequence[Resource], ceilings_mw: np.ndarray) -> list[NetLoad]:
        return [net_load(self.factors * (peak_mw * each.load), each, resources, ceilings_mw) for each in self.weathers]


def _highest(hours: np.ndarray) -> np.ndarray:
    return np.maximum.reduceat(hours, np.arange(0, hours.shape[1], 24), axis=1)


def _by_week(weathers: Sequence[np.ndarray], length: int) -> list[np.ndarray]:
    ends = [*range(length, length * WEEKS, length), None]
    weeks = map(slice, range(0, length * WEEKS, length), ends)
    return [np.concatenate([loads[:, week] for loads in weathers], axis=None) for week in weeks]
