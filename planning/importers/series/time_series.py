"""A series: columns of values at even steps through time. It knows no study."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from planning.cases import CaseError
from planning.text.notes import Note

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
UNDATED_START = datetime(2001, 1, 1)
SUM_OF_ALL = "Sum of all"


@dataclass(frozen=True)
class Series:
    """`times` are the starts of the intervals, on the file's clock. Power is in MW, and a price is for one MWh.

    A missing value is NaN.
    """

    file: str
    times: np.ndarray
    step_hours: float
    columns: dict[str, np.ndarray]
    dated: bool
    notes: list[Note] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)  # each role's column; a sum is a column
    areas: dict[str, np.ndarray] = field(default_factory=dict)  # the regions of the demand, without their total
    outputs: list[str] = field(default_factory=list)  # the columns that are wind, sun or water
    utc_offset: float | None = None  # in hours, at the first time; None on a local clock whose offset is not known
    refusals: dict[str, CaseError] = field(default_factory=dict)  # by column: they count only if it is used
    offered: list[str] = field(default_factory=list)  # every column of numbers that the file has
    zones: list[str] = field(default_factory=list)  # where the file has a row for each

    def values(self, name: str) -> np.ndarray:
        if name in self.refusals:
            raise self.refusals[name]
        return self.columns[name]


def is_clock_change(moment: datetime) -> bool:
    """Whether clocks may have changed about then: in the small hours of a weekend, in spring or autumn."""
    late = moment + 2 * HOUR
    return late.month in (3, 4, 9, 10, 11) and late.weekday() in (4, 5, 6) and late.hour <= 6
