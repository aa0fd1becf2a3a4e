"""Investment as a view of a system: its fleet over several stages, with candidates assumed from round figures."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from planning.cases import Case, Field
from planning.cases.fields import Row
from planning.cases.fuels import fuel_of, usual_figure
from planning.studies.investment.case import SCHEMA, UNITS
from planning.studies.investment.rules import weather_years
from planning.system import fields, views
from planning.system.model import System, build_system
from planning.system.series import TOTAL, Series
from planning.system.units import described, is_thermal
from planning.system.views import Choices, Draft, SystemView
from planning.system.year import Year
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, listing, number

UNSERVED_SHARE = 2e-5  # of a year's energy: the reliability standard of Australia's national market
TOLERATED_PER_MWH = 10  # US dollars: a cent on each kWh, or about a tenth of a bill
READS = (*views.RISK_COLUMNS, "duration")
RULES = "investment.candidates"
ASSUMED_CANDIDATES = "candidates-assumed"  # a note's code


class Technology(NamedTuple):
    """Round figures in US dollars. They are constructed, and of the order of published ones in the 2020s."""

    name: str
    fuel: str
    build_per_kw: float
    fixed_per_kw: float  # a year
    life_years: int
    block_share: float  # of the highest peak
    most_mw: float  # of one block
    max_new: int
    hours: float | None = None  # of a store


TECHNOLOGIES = (
    Technology("New wind", "wind", 1500, 40, 25, 0.06, math.inf, 15),
    Technology("New sun", "sun", 900, 15, 30, 0.06, math.inf, 15),
    Technology("New four-hour battery", "battery", 1000, 20, 15, 0.025, math.inf, 15, hours=4),
    Technology("New combined cycle", "gas", 1100, 25, 30, 0.05, 500, 15),
    Technology("New peaker", "open-cycle gas", 750, 15, 25, 0.025, 250, 20),
)


def choices(system: System) -> tuple[Field, ...]:
    return (
        *views.year_choices(system),
        Field("growth_pct", "Growth of the peak", "number", "For years whose peak the system does not give.",
              "% a year", default=1.0, low=-10, high=20),
        Field("stages", "Stages", "integer", "The first begins in that year.", default=4, low=1, high=12),
        Field("stage_years", "Years in each stage", "integer", "Plant is added at the start of each.", "years",
              default=5, low=1, high=20),
    )  # fmt: skip


def draft(system: System, chosen: Choices) -> Draft:
    year = Year(system, chosen["year"], chosen["peak_mw"])  # perhaps with no unit yet
    peaks_mw = _peaks_mw(year, chosen)
    offered = system.rules.get(RULES)
    new_profiles = [{} if offered else _mean_profiles(system, series) for series in year.series]
    followed = dict.fromkeys(filter(None, (unit.profile for unit in system.units)))
    followed |= dict.fromkeys(name for row in offered or () if (name := row.get("profile")) in year.series[0].profiles)
    shares = [{name: each.profiles[name] for name in followed} | new for each, new in zip(year.series, new_profiles)]
    tables: dict[str, Any] = {
        "units": list(map(_unit, system.units)),
        "stages": [{"year": number, "peak_mw": mw} for number, mw in peaks_mw.items()],
        "load": views.hourly_table(year.series, [{TOTAL: series.total_mw.clip(0)} for series in year.series]),
        "profiles": views.hourly_table(year.series, shares) if shares[0] else [],
    }
    notes = [*views.free_energy_notes(system.units), *_notes(year, chosen)]
    energy_mwh = float(np.mean([series.total_mw.sum() for series in year.series]))
    settings = {
        "objective": "cost",
        "risk_measure": "energy",
        "risk_limit": _rounded(UNSERVED_SHARE * energy_mwh, 2),
        "last_stage_years": chosen["stage_years"],
    }
    sentence = "Unless you set another, the risk limit is {mwh} MWh unserved a year: 0.002 % of the first year's load."
    notes.append(assumption("risk-limit-assumed", sentence, mwh=number(settings["risk_limit"])))
    if not offered:
        possible = [each for each in TECHNOLOGIES if each.fuel not in ("wind", "sun") or each.name in new_profiles[0]]
        tables["candidates"] = [_candidate(system, each, max(peaks_mw.values())) for each in possible]
        settings["cost.tolerance"] = _cost_tolerance(system, energy_mwh, chosen["stages"] * chosen["stage_years"])
        notes += _candidate_notes(possible)
    assumed = views.lost_load_setting(system)
    title = f"{system.title}: what to build by {max(peaks_mw)}"
    return Draft(title, tables, settings, assumed, READS, notes=notes, made_up=() if offered else ("candidates",))


def _cost_tolerance(system: System, yearly_mwh: float, years: int) -> float | None:
    """Left to the payoff table, it would be the cost of building every assumed block, which nobody would weigh."""
    growth = 1 + SCHEMA.settings["discount_pct"].default / 100
    discounted_mwh = yearly_mwh * sum(growth**-year for year in range(years))
    return _rounded(TOLERATED_PER_MWH * system.settings["per_dollar"] * discounted_mwh, 2) or None


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _peaks_mw(year: Year, chosen: Choices) -> dict[int, float]:
    """Each grows from the latest that is known."""
    known = {row.year: row.peak_mw for row in year.system.rows("years")} | {year.number: year.peak_mw}
    peaks = {}
    for stage in range(chosen["stages"]):
        first = year.number + stage * chosen["stage_years"]
        latest = max(each for each in known if each <= first)
        peaks[first] = _rounded(known[latest] * (1 + chosen["growth_pct"] / 100) ** (first - latest), 6)
    return peaks


def _unit(unit: Row) -> dict[str, Any]:
    weeks = math.ceil(round(unit.duration or 0, 6)) if is_thermal(unit) else 0
    return views.risk_unit(unit, UNITS, weeks)


def _alike(system: System, technology: Technology) -> list[Row]:
    kind = fuel_of(technology.fuel)
    return [unit for unit in system.units if unit.capacity_mw and fuel_of(unit.fuel or unit.name) is kind]


def _mean_profiles(system: System, series: Series) -> dict[str, np.ndarray]:
    """For new wind and sun: that of the farms that exist, by their size."""
    found = {}
    for technology in TECHNOLOGIES:
        if technology.fuel in ("wind", "sun") and (farms := [u for u in _alike(system, technology) if u.profile]):
            shares = [series.profiles[unit.profile] for unit in farms]
            mean = np.average(shares, axis=0, weights=[unit.capacity_mw for unit in farms])
            found[technology.name] = series.profiles.get(technology.name, mean)
    return found


def _candidate(system: System, technology: Technology, peak_mw: float) -> dict[str, Any]:
    per_dollar = system.settings["per_dollar"]
    wanted_mw = technology.block_share * peak_mw
    mw = _rounded(min(wanted_mw, technology.most_mw), 1)
    alike = _alike(system, technology)
    taken = {unit.name for unit in system.units}
    row: dict[str, Any] = {
        "name": f"{technology.name} (candidate)" if technology.name in taken else technology.name,
        "fuel": next((unit.fuel for unit in alike if unit.fuel), technology.fuel),
        "capacity_mw": mw,
        "build_cost": _rounded(1000 * mw * technology.build_per_kw * per_dollar, 4),
        "fixed_cost": _rounded(1000 * mw * technology.fixed_per_kw * per_dollar, 4),
        "life_years": technology.life_years,
        "max_new": min(400, max(technology.max_new, round(technology.max_new * wanted_mw / (mw or 1)))),
    }
    if technology.hours:
        return row | {"energy_mwh": technology.hours * mw, "efficiency": usual_figure(technology.fuel, "efficiency")}
    if technology.fuel in ("wind", "sun"):
        return row | {"profile": technology.name}
    columns = ("forced_outage_rate", "cost_per_mwh", "co2_per_mwh", "duration")
    row |= {column: usual_figure(technology.fuel, column, per_dollar) for column in columns}
    if price := _gas_cost_per_mwh(system):
        row["cost_per_mwh"] = _rounded(row["cost_per_mwh"] * price / usual_figure("gas", "cost_per_mwh", per_dollar), 3)
    return row


def _gas_cost_per_mwh(system: System) -> float | None:
    """New plant burns the system's own gas, so a combined cycle runs for what its better gas units do."""
    gas = [unit for unit in system.units if is_thermal(unit) and fuel_of(unit.fuel or unit.name).name == "gas"]
    prices = [unit.cost_per_mwh for unit in gas if unit.cost_per_mwh]
    return float(np.quantile(prices, 0.1)) if prices else None


def _candidate_notes(possible: Sequence[Technology]) -> Iterator[Note]:
    sentence = (
        "The candidates are assumed, in US dollars for each kW: {costs}. New wind and sun follow the mean profile of "
        "the farms that exist, and new gas plant pays what the system's own does for fuel. Type your own over them."
    )
    costs = listing(f"{each.name.removeprefix('New ')} {number(each.build_per_kw)}" for each in possible)
    yield assumption(ASSUMED_CANDIDATES, sentence, costs=costs).about("candidates")
    sentence = (
        "Unless you set another, the cost goal's tolerance is {dollars} US dollars for each MWh of the first year's "
        "load, in every year."
    )
    yield assumption("cost-tolerance-assumed", sentence, dollars=TOLERATED_PER_MWH)
    if lacking := [each.fuel for each in TECHNOLOGIES if each not in possible]:
        sentence = "No new {fuels} is offered, since the system has no hourly profile of it."
        yield assumption("no-profile-for-candidate", sentence, fuels=listing(lacking, joint="or")).about("candidates")


def _notes(year: Year, chosen: Choices) -> Iterator[Note]:
    sentence = "The hours of {source} stand for every stage. Where the system gives no peak, it grows {pct} % a year."
    yield assumption("growth-assumed", sentence, source=year.hours_from, pct=number(chosen["growth_pct"]))
    if unplanned := [unit for unit in year.system.units if unit.duration and not is_thermal(unit)]:
        sentence = "This study leaves out the maintenance of {units}, which follow the weather or store energy."
        yield assumption("maintenance-not-placed", sentence, units=described(unplanned))
    if year.system.rows("outages"):
        sentence = "The plan in force is not used: each stage places its own maintenance, from each unit's duration."
        yield information("plan-in-force-not-used", sentence)
    if year.is_short:
        sentence = (
            "Warning: the system has only {hours}, and their running cost and risk are weighed against a whole year's "
            "cost of new plant. Give a year of load before you rely on what is built."
        )
        yield warning("short-year", sentence, hours=counted(year.hours, "hour"))
    yield from views.store_notes(year.system.units)
    yield from views.network_notes(year.system)


def system_of(case: Case) -> System:
    first = case.rows("stages")[0]
    start = datetime(min(max(first.year, 1), 9000), 1, 1)
    series = [
        Series(start, {TOTAL: first.peak_mw * weather.load}, weather.profiles, name or "")
        for name, weather in weather_years(case).items()
    ]
    tables: Mapping[str, Sequence[Any]] = {
        "units": [views.shared_cells(unit, fields.UNITS) for unit in case.rows("units")],
        "years": case.records("stages"),
        RULES: case.records("candidates"),
        "investment.decided": case.records("decided"),
    }
    return build_system(
        case.title,
        tables,
        series,
        settings={"currency": case.settings["currency"]},
        study_settings=views.own_settings(case),
        files=dict.fromkeys((*tables, "load", "profiles"), case.title),
        notes=views.carried_notes(case),
    )


VIEW = SystemView(choices, views.needs_hours, draft, system_of)
