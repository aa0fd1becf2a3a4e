"""A case's net load: its weather years, wind, sun, reservoirs and stores, as `adequacy` takes them."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from planning.adequacy.net_load import Resource, Weather, dispatch, week_of
from planning.adequacy.weekly_loads import LoadModel, Week
from planning.cases import Case, CaseError
from planning.runtime.caches import LruCache, remembered
from planning.studies.base.fleet import read_weather_years, resource_of
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.fixed_outages import limits_of
from planning.studies.reliability.rows import tables_of
from planning.studies.reliability.rules import in_net_load, peaks_mw, serves, thermal_mw
from planning.text.words import listing

_DEMAND: LruCache[list[list[Week]]] = LruCache(3)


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


@remembered(4)  # each can take tens of megabytes
def weather_years(case: Case) -> dict[str | None, Weather]:
    """By name, in the table's order. A case that names none has one, called None."""
    return read_weather_years(case, (unit.profile for unit in tables_of(case).units))


def weekly_peaks_mw(case: Case) -> np.ndarray:
    """Of the first year, before anything is taken off: the mean over the weather years."""
    weathers = weather_years(case)
    peaks = np.zeros((len(weathers), WEEKS))
    for row, weather in zip(peaks, weathers.values()):
        np.maximum.at(row, week_of(len(weather.load)), weather.load)
    return peaks_mw(case)[0] * peaks.mean(axis=0)


def resources(case: Case, year: int) -> list[Resource]:
    """The wind, sun, reservoirs and stores that serve in that year."""
    units = (unit for unit in tables_of(case).units if in_net_load(unit) and serves(unit, year))
    return [resource_of(unit, limits_of(case, unit, year)) for unit in units]


@remembered(2)
def load_model(case: Case) -> LoadModel:
    return LoadModel(weather_years(case).values(), case.settings["load_uncertainty_pct"] / 100)


def load_key(case: Case) -> Hashable:
    """Equal for cases with the same tables and loads, whatever their method and their outage cost."""
    return case.rows_digest, case.settings["load_growth_pct"], case.settings["load_uncertainty_pct"]


def demand(case: Case) -> list[list[Week]]:
    """The net load, by year and week."""

    def make() -> list[list[Week]]:
        return [
            load_model(case).weeks(peak_mw, resources(case, row.year), thermal_mw(case, index))
            for index, (row, peak_mw) in enumerate(zip(tables_of(case).years, peaks_mw(case)))
        ]

    return _DEMAND.remember(load_key(case), make)


def hours_of(case: Case, year: int, weather: str | None = None) -> Hours:
    """`year` is as in the years table. `weather` is a key of `weather_years`; None is the first."""
    years = [row.year for row in case.rows("years")]
    weathers = weather_years(case)
    if year not in years:
        raise CaseError(f"There is no year {year}: this case has {listing(years)}.")
    if weather is not None and weather not in weathers:
        raise CaseError(f"There is no weather year '{weather}' in this case.")
    chosen = weathers[weather or next(iter(weathers))]
    load = peaks_mw(case)[years.index(year)] * chosen.load
    turns = dispatch(load[None], chosen, resources(case, year), thermal_mw(case, years.index(year)))
    given = {unit.name: mw[0] for unit, mw, _ in turns}

    def those_with(column: str) -> dict[str, np.ndarray]:
        units = (unit for unit in case.rows("units") if getattr(unit, column) is not None)
        return {unit.name: given.get(unit.name, np.zeros(len(load))) for unit in units}

    return Hours(load, those_with("profile"), those_with("weekly_energy_mwh"), those_with("energy_mwh"))
