"""Simulating years on every core until their risk is known well enough, and the figures that come of it.

Samples are numbered, and are added up in batches whose size depends on the system alone. So the same seed and samples
give the same figures on any number of cores. Only sums and a histogram are kept, so memory does not grow with samples.
"""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from planning.adequacy.chronology import Year
from planning.adequacy.simulation_arrays import ENERGY, FIRST_AREA, FIRST_WEEK, WHOLE, Sums
from planning.runtime import workers
from planning.runtime.clocks import Clock

T = TypeVar("T")
FIGURES = ("lole_hours", "lold_days", "eens_mwh", "events")
PRECISION = 0.02  # the standard error of the energy unserved at which to stop, as a share of it
FEWEST = 1000  # years in all, below which that error is itself too uncertain to stop on
FEWEST_SHORT = 100  # likewise, years with a shortage
MOST_WITHOUT_SHORTAGE = 1_000_000  # years in all
PILOT = 4  # samples of each year, whose work sets the size of a batch
BATCH_EFFORT = 2_000_000  # about 15 ms: long beside the cost of handing it to a thread, short beside Stop
LARGEST_BATCH = 20_000
BINS_TO_DOUBLE, LEAST_POWER, BINS = 256, -20, 256 * 60  # of a year's MWh unserved: each bin is 0.3 % wide


class Estimate(NamedTuple):
    """Means and their standard errors. The last axis is FIGURES."""

    mean: np.ndarray
    error: np.ndarray


class Sample(NamedTuple):
    year: int  # its place among the years
    number: int
    eens_mwh: float


class Tally:
    """The sums over the samples so far. Every year has the same areas, ties, weather years and number of samples."""

    def __init__(self, years: Sequence[Year]) -> None:
        weathers, self._areas, hours = years[0].demand.load.shape
        self.samples = 0  # of each year
        self.batch = 0
        self._moments = np.zeros((2, len(years), FIRST_AREA + self._areas + weathers, len(FIGURES)))
        self._drawn = np.zeros((len(years), weathers), np.int64)
        self._by_hour = np.zeros(hours, np.int64)
        self._full_ties = np.zeros(len(years[0].ties), np.int64)
        self._histogram = np.zeros((len(years), BINS), np.int32)
        self._examples = np.zeros((BINS, 3))  # the first Sample that fell in each bin
        self.short_years = 0

    def add(self, year: int, sums: Sums) -> None:
        """A batch that begins at `samples`."""
        self._moments[:, year] += sums.moments
        self._drawn[year] += sums.drawn.sum(axis=1)
        self._by_hour += sums.by_hour
        self._full_ties += sums.full_ties
        short = np.flatnonzero(sums.unserved)
        self.short_years += len(short)
        bins = ((np.log2(sums.unserved[short]) - LEAST_POWER) * BINS_TO_DOUBLE).clip(0, BINS - 1).astype(int)
        self._histogram[year] += np.bincount(bins, minlength=BINS)
        unseen = self._examples[bins, 2] == 0
        new, first = np.unique(bins[unseen], return_index=True)
        examples = short[unseen][first]
        self._examples[new, 0] = year
        self._examples[new, 1] = self.samples + examples
        self._examples[new, 2] = sums.unserved[examples]

    @property
    def simulated_years(self) -> int:
        return self.samples * len(self._drawn)

    @property
    def precision(self) -> float:
        """The standard error of the energy unserved, as a share of it."""
        mean, error = self.whole
        return float(error[ENERGY] / mean[ENERGY]) if mean[ENERGY] else math.inf

    def is_enough(self, samples: int | None) -> bool:
        if samples:
            return self.samples >= samples
        if not self.short_years:
            return self.simulated_years >= MOST_WITHOUT_SHORTAGE
        return self.simulated_years >= FEWEST and self.short_years >= FEWEST_SHORT and self.precision <= PRECISION

    @property
    def by_year(self) -> Estimate:
        return _estimate(self._moments[:, :, WHOLE], self.samples)

    @property
    def whole(self) -> Estimate:
        """For a mean year, as are all that follow."""
        return _over_years(self.by_year)

    @property
    def by_week(self) -> Estimate:
        return _over_years(_estimate(self._moments[:, :, FIRST_WEEK:FIRST_AREA], self.samples))

    @property
    def by_area(self) -> Estimate:
        return _over_years(_estimate(self._moments[:, :, FIRST_AREA : FIRST_AREA + self._areas], self.samples))

    @property
    def by_weather(self) -> Estimate:
        """Not a number for a weather that some year has not drawn."""
        return _over_years(_estimate(self._moments[:, :, FIRST_AREA + self._areas :], self._drawn[:, :, None]))

    @property
    def weather_samples(self) -> np.ndarray:
        return self._drawn.sum(axis=0)

    @property
    def chance_by_hour(self) -> np.ndarray:
        return self._by_hour / self.simulated_years

    @property
    def full_tie_hours(self) -> np.ndarray:
        """By tie: the short hours in which it was full or out, and so kept power from a short area."""
        return self._full_ties / self.simulated_years

    def one_in_twenty(self, year: int | None = None) -> Sample | None:
        """A sample whose energy unserved is passed in one year in twenty. None if fewer than that are short."""
        if year is None:
            return self._passed_by(self._histogram.sum(axis=0), self.simulated_years // 20)
        return self._passed_by(self._histogram[year], self.samples // 20)

    def middle_short_year(self) -> Sample | None:
        return self._passed_by(self._histogram.sum(axis=0), self.short_years // 2)

    def _passed_by(self, histogram: np.ndarray, worse: int) -> Sample | None:
        from_the_top = int(histogram[::-1].cumsum().searchsorted(worse + 1))
        if from_the_top == BINS:
            return None
        year, number, eens_mwh = self._examples[BINS - 1 - from_the_top].tolist()
        return Sample(int(year), int(number), eens_mwh)


def _estimate(moments: np.ndarray, count: np.ndarray | int) -> Estimate:
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = moments[0] / count
        variance = moments[1] / count - mean**2
        variance = np.where(variance < 1e-11 * mean**2, 0.0, variance)  # all that rounding leaves of a certain figure
        return Estimate(mean, np.sqrt(variance / (count - 1)))


def _over_years(each: Estimate) -> Estimate:
    """The years are drawn independently."""
    return Estimate(each.mean.mean(axis=0), np.sqrt((each.error**2).sum(axis=0)) / len(each.mean))


def on_every_core(pieces: Iterable[Callable[[], T]], cores: int | None = None) -> Generator[T, None, None]:
    """Their results in order. Only a few are begun ahead of the one that is awaited, so they may be endless."""
    cores = cores or workers.count()
    pool = ThreadPoolExecutor(cores, "simulation")
    begun: deque[Future[T]] = deque()
    try:
        for piece in pieces:
            begun.append(pool.submit(piece))
            if len(begun) > 2 * cores:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def batch_size(effort: float) -> int:
    """For samples that take this much work each."""
    return int(np.clip(BATCH_EFFORT / (effort + 1), 1, LARGEST_BATCH))


def batches(first: int, end: int | None, size: int) -> Iterator[range]:
    while end is None or first < end:
        yield range(first, first + size if end is None else min(end, first + size))
        first += size


def simulate(
    years: Sequence[Year],
    clock: Clock,
    seed: int = 0,
    samples: int | None = None,
    tally: Tally | None = None,
    cores: int | None = None,
) -> Tally:
    """Until there are `samples` of each year, or with None until the figures are precise; or until the clock stops.

    Given the `tally` of a call that was stopped, it goes on adding to that.
    """
    tally = tally or Tally(years)
    if not tally.samples:
        pilot = range(min(PILOT, samples or PILOT))
        efforts = []
        for index, (sums, effort) in enumerate(on_every_core((partial(y.run, seed, pilot) for y in years), cores)):
            tally.add(index, sums)
            efforts.append(effort / len(pilot))
        tally.samples = len(pilot)
        tally.batch = batch_size(max(efforts))
    pieces = (
        partial(year.run, seed, batch) for batch in batches(tally.samples, samples, tally.batch) for year in years
    )
    with closing(on_every_core(pieces, cores)) as results:
        while not tally.is_enough(samples) and not clock.stopped():
            for index in range(len(years)):
                sums, _ = next(results)
                tally.add(index, sums)
            tally.samples += len(sums.unserved)
    return tally


class Replay(NamedTuple):
    """The hours around one shortage. Arrays are by hour."""

    year: int
    weather: str | None
    hours: np.ndarray  # of the year, from 1
    load_mw: np.ndarray
    available_mw: np.ndarray  # from thermal units, wind and sun
    unserved_mw: np.ndarray  # hour, area
    stored_mwh: dict[str, np.ndarray]  # by store and reservoir, at the end of the hour
    full_mwh: dict[str, float]  # what each can hold
    event: slice  # of these hours


def replay(year: Year, seed: int, sample: int, around: int = 12) -> Replay:
    """The run of short hours with the most energy unserved in that sample, which must have one."""
    _, areas, hours = year.demand.load.shape
    record = np.zeros((hours, 2 * areas + len(year.stores)))
    sums, _ = year.run(seed, range(sample, sample + 1), replay=record)
    ((weather, step),) = np.argwhere(sums.drawn)
    unserved = record[:, areas : 2 * areas]
    edges = np.flatnonzero(np.diff(unserved.any(axis=1), prepend=False, append=False)).reshape(-1, 2).tolist()
    first, end = max(edges, key=lambda event: unserved[event[0] : event[1]].sum())
    shown = np.arange(max(0, first - around), min(year.demand.hours[weather], end + around))
    load_mw = year.demand.factors[step] * year.demand.load[weather].sum(axis=0)[shown]
    return Replay(
        year=year.year,
        weather=list(year.weathers)[weather],
        hours=shown + 1,
        load_mw=load_mw,
        available_mw=(load_mw + record[shown, :areas].sum(axis=1)).clip(0),
        unserved_mw=unserved[shown],
        stored_mwh={unit.name: record[shown, column] for column, unit in enumerate(year.stores, 2 * areas)},
        full_mwh={unit.name: unit.energy_mwh or unit.weekly_energy_mwh or 0.0 for unit in year.stores},
        event=slice(first - shown[0], end - shown[0]),
    )
