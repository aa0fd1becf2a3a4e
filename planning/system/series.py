"""A system's hourly load and profiles, held as arrays."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from planning.cases import CaseError, Problem
from planning.files.limits import refuse, within

if TYPE_CHECKING:
    import pandas as pd

TOTAL = "load"  # the name of a load that is not split by area or bus
SERIES_TABLES = ("load", "profiles")
MOST_VALUES = 40_000_000  # 320 MB


@dataclass(frozen=True, eq=False)
class Series:
    """One weather year, or the only run of hours. Loads are in MW, and profiles are shares of capacity."""

    start: datetime
    load: Mapping[str, np.ndarray]  # by area, by bus, or under the one name TOTAL
    profiles: Mapping[str, np.ndarray] = field(default_factory=dict)
    weather: str = ""

    def __post_init__(self) -> None:
        for part in SERIES_TABLES:
            frozen = {name: _frozen(values) for name, values in getattr(self, part).items()}
            object.__setattr__(self, part, MappingProxyType(frozen))

    def __reduce__(self) -> tuple[Any, ...]:
        return Series, (self.start, dict(self.load), dict(self.profiles), self.weather)

    @cached_property
    def total_mw(self) -> np.ndarray:
        return _frozen(sum(self.load.values(), np.zeros(self.hours)))

    @property
    def hours(self) -> int:
        return len(next(iter(self.load.values()), ()))

    @cached_property
    def digest(self) -> str:
        found = hashlib.sha256(repr((self.start, self.weather, list(self.load), list(self.profiles))).encode())
        for values in (*self.load.values(), *self.profiles.values()):
            found.update(values.tobytes())
        return found.hexdigest()


def _frozen(values: Any) -> np.ndarray:
    if isinstance(values, np.ndarray) and values.dtype == float and not values.flags.writeable:
        return values
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


def series_problems(series: Sequence[Series]) -> Iterator[Problem]:
    within("profiles", sum(s.hours * (len(s.load) + len(s.profiles)) for s in series), MOST_VALUES, "hourly values")
    for each in series:
        first = series[0]
        if (each.hours, set(each.load), set(each.profiles)) != (first.hours, set(first.load), set(first.profiles)):
            yield Problem(f"the weather years '{first.weather}' and '{each.weather}' differ in size.", "load")
        unequal = [
            Problem(f"it has {len(values):,} hours, but the load has {each.hours:,}.", table, column=name)
            for table in SERIES_TABLES
            for name, values in getattr(each, table).items()
            if len(values) != each.hours
        ]
        if unequal:
            yield unequal[0]
            continue
        for name, values in each.load.items():
            yield from _first(~np.isfinite(values), "a number is needed here.", "load", name)
        for name, values in each.profiles.items():
            yield from _first(~((values >= 0) & (values <= 1)), "a share from 0 to 1 is needed here.", "profiles", name)
        if not (each.total_mw > 0).any():
            yield Problem("no hour has any load.", "load")


def _first(wrong: np.ndarray, message: str, table: str, column: str) -> Iterator[Problem]:
    if wrong.any():
        yield Problem(message, table, int(wrong.argmax()) + 2, column)


def frame_of(series: Sequence[Series], table: str) -> "pd.DataFrame":
    """`load` or `profiles`, under a column `time`, and a column `weather` where there are weather years."""
    import pandas as pd

    frames = []
    for each in series:
        if columns := getattr(each, table):
            weather = {"weather": each.weather} if each.weather else {}
            times = pd.date_range(each.start, periods=each.hours, freq="h", unit="s")
            frames.append(pd.DataFrame({**weather, "time": times, **columns}))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["time"])


def series_of(load: Any, profiles: Any, start: datetime | None = None) -> tuple[Series, ...]:
    """From tables such as `frame_of` gives. Without `time` they begin at `start`, or else with this year."""
    loads, shares = _runs(load, "load"), _runs(profiles, "profiles")
    if shares and not loads:
        raise refuse("load", "profiles need an hourly load beside them.")
    if shares and "" not in (*loads, *shares) and loads.keys() != shares.keys():
        raise refuse("profiles", "its weather years are not those of the load. Give both the same.")
    found = []
    for weather in shares if "" in loads and shares else loads:
        begins, columns = loads.get(weather) or loads[""]
        also_begins, outputs = shares.get(weather) or shares.get("", (None, {}))
        if begins and also_begins and begins != also_begins:
            raise refuse("profiles", f"it begins at {also_begins}, but the load begins at {begins}.")
        found.append(Series(begins or start or datetime(date.today().year, 1, 1), columns, outputs, weather))
    return tuple(found)


def _runs(given: Any, table: str) -> dict[str, tuple[datetime | None, dict[str, np.ndarray]]]:
    import pandas as pd

    try:
        frame = pd.DataFrame(given).rename(columns=lambda name: str(name).strip())
    except ValueError:
        raise refuse(table, "give it as a table, whose columns all have the same length.") from None
    if frame.empty:
        return {}
    if isinstance(frame.index, pd.DatetimeIndex) and "time" not in frame:
        frame = frame.reset_index(names="time")
    if frame.columns.has_duplicates:
        raise refuse(table, "this column appears twice.", column=frame.columns[frame.columns.duplicated()][0])
    weathers = frame["weather"].fillna("").astype(str) if "weather" in frame else np.full(len(frame), "")
    runs = {}
    for weather, run in frame.reset_index(drop=True).groupby(np.asarray(weathers), sort=False):
        names = [name for name in run if name not in ("weather", "time", "hour")]
        columns = {name: pd.to_numeric(run[name], errors="coerce").to_numpy(float) for name in names}
        runs[str(weather)] = (_start(run["time"], table) if "time" in run else None, columns)
    return runs


def _start(stated: "pd.Series[Any]", table: str) -> datetime:
    """By its own clock, as the outages are, whatever its offset from UTC."""
    import pandas as pd

    times = pd.to_datetime(stated, errors="coerce", format="ISO8601", utc=True)
    wrong = times.isna() | (times.diff().fillna(pd.Timedelta(hours=1)) != pd.Timedelta(hours=1))
    if wrong.any():
        message = "each time must be one hour after the last, written as 2027-03-01 13:00."
        raise CaseError([Problem(message, table, int(wrong.idxmax()) + 2, "time")])
    return pd.Timestamp(stated.iloc[0]).tz_localize(None).to_pydatetime()
