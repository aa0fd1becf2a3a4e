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
    hour: np.ndarray  # of the year, from 0

    def during(self, first: int, end: int) -> "Loads":
        inside = (first <= self.hour) & (self.hour < end)
        return self if inside.all() else Loads(self.mw[inside], self.chances[inside], self.hour[inside])


def joined(parts: Iterable[Loads]) -> Loads:
    return Loads(*map(np.concatenate, zip(*((part.mw, part.chances, part.hour) for part in parts))))


@dataclass(frozen=True)
class Week:
    hours: Loads  # with the stores' charging: for cost, CO₂ and curtailment
    at_risk: Loads  # the same hours without it: for risk and unserved energy
    days: Loads  # each day's highest hour at risk

    def during(self, first: int, end: int) -> "Week":
        """A day goes with its highest hour."""
        return Week(*(loads.during(first, end) for loads in (self.hours, self.at_risk, self.days)))

    def counted(self, measure: str) -> Loads:
        """The loads that one of MEASURES looks at."""
        return self.days if measure == "days" else self.at_risk


def forecast_steps(deviation: float) -> tuple[np.ndarray, np.ndarray]:
    """What the load may be multiplied by, and the chance of each."""
    return (1 + deviation * np.arange(-3, 4), np.array(STEP_CHANCES)) if deviation else (np.ones(1), np.ones(1))


class LoadModel:
    """Equally likely weather years, and a forecast whose standard deviation is the share `deviation` of the load."""

    def __init__(self, weathers: Iterable[Weather], deviation: float = 0.0) -> None:
        self.weathers = list(weathers)
        factors, chances = forecast_steps(deviation)
        self.factors = factors[:, None]
        shapes = [(len(chances), len(weather.load)) for weather in self.weathers]
        hour_chances = [np.broadcast_to(chances[:, None] / len(shapes), shape) for shape in shapes]
        hours = [np.broadcast_to(np.arange(shape[1], dtype=np.int16), shape) for shape in shapes]
        # These are shared by all years, to spare memory.
        self._hour_chances = _by_week(hour_chances, 168)
        self._hours = _by_week(hours, 168)
        self._day_chances = _by_week([each[:, ::24] for each in hour_chances], 7)

    def weeks(self, peak_mw: float, resources: Sequence[Resource], ceilings_mw: np.ndarray) -> list[Week]:
        """Of one year. `ceilings_mw` is by week: the load up to which stores may charge."""
        hours, at_risk = zip(*self._net_loads(peak_mw, resources, ceilings_mw))
        met = lost = list(map(Loads, _by_week(hours, 168), self._hour_chances, self._hours))
        if not all(map(np.array_equal, hours, at_risk)):  # which halves the memory of a fleet with no stores
            lost = list(map(Loads, _by_week(at_risk, 168), self._hour_chances, self._hours))
        peaks, peak_hours = zip(*map(_highest, at_risk))
        days = map(Loads, _by_week(peaks, 7), self._day_chances, _by_week(peak_hours, 7))
        return list(map(Week, met, lost, days))

    def whole_year(self, peak_mw: float, resources: Sequence[Resource], ceiling_mw: float, measure: str) -> Loads:
        """The loads that one of MEASURES looks at, in a year with one fleet."""
        return joined(week.counted(measure) for week in self.weeks(peak_mw, resources, np.full(WEEKS, ceiling_mw)))

    def _net_loads(self, peak_mw: float, resources: Sequence[Resource], ceilings_mw: np.ndarray) -> list[NetLoad]:
        return [net_load(self.factors * (peak_mw * each.load), each, resources, ceilings_mw) for each in self.weathers]


def _highest(loads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each day's highest load, and its hour of the year."""
    days = np.pad(loads, ((0, 0), (0, -loads.shape[1] % 24)), constant_values=-np.inf).reshape(len(loads), -1, 24)
    hours = days.argmax(axis=2) + 24 * np.arange(days.shape[1])
    return np.take_along_axis(loads, hours, axis=1), hours.astype(np.int16)


def _by_week(weathers: Sequence[np.ndarray], length: int) -> list[np.ndarray]:
    ends = [*range(length, length * WEEKS, length), None]
    weeks = map(slice, range(0, length * WEEKS, length), ends)
    return [np.concatenate([loads[:, week] for loads in weathers], axis=None) for week in weeks]
