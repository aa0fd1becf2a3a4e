"""Which periods a chart shows: all of a short horizon, daily means of a long one, or one day."""

from typing import Any

import numpy as np

from planning.cases import Case
from planning.results import Choice, View
from planning.results import drawing as d

WHOLE = "All"
MOST_BARS = 400


def _days(case: Case) -> np.ndarray:
    hours = case.column("periods", "hours")
    return ((hours.cumsum() - hours + 1e-9) // 24).astype(int) + 1


def day_choice(view: View) -> Choice | None:
    days = np.unique(_days(view.case))
    long = len(view.case.rows("periods")) > 48 and len(days) > 1
    return Choice("Zoom to a day", [WHOLE, *(f"Day {day}" for day in days)], WHOLE) if long else None


def part_choice(view: View) -> Choice:
    periods = (f"Period {row.period}" for row in view.case.rows("periods"))
    return day_choice(view) or Choice("Part of the horizon", [WHOLE, *periods], WHOLE)


class Timeline:
    def __init__(self, case: Case, picked: str | None) -> None:
        self.hours = case.column("periods", "hours")
        days = _days(case)
        periods = np.arange(len(days)) + 1
        kind, _, which = (picked or WHOLE).partition(" ")
        self.shown = np.full(len(days), True) if kind == WHOLE else (days if kind == "Day" else periods) == int(which)
        self.by_day = self.shown.sum() > MOST_BARS and days[-1] > 1 and kind == WHOLE
        self.x, self._bar = np.unique((days if self.by_day else periods)[self.shown], return_inverse=True)

    def of(self, values: np.ndarray) -> np.ndarray:
        hours = self.hours[self.shown]
        return np.asarray(np.bincount(self._bar, values[self.shown] * hours) / np.bincount(self._bar, hours)).round(4)

    def highest(self, values: np.ndarray) -> np.ndarray:
        """Of values that are never below 0."""
        found = np.zeros(len(self.x))
        np.maximum.at(found, self._bar, values[self.shown])
        return found.round(4)

    def energy_mwh(self, megawatts: np.ndarray) -> float:
        return float(megawatts[self.shown] @ self.hours[self.shown])

    def axis(self, **more: Any) -> dict[str, Any]:
        if self.by_day:
            return d.counting_axis("Day (daily means)", int(self.x[0]), int(self.x[-1]), **more)
        starts = np.append(0, self.hours.cumsum())[self.x[0] - 1 : self.x[-1] + 1]
        return d.clock_axis(int(self.x[0]), starts.tolist(), **more)
