"""The constructed system `island`, and the two cases of it that are no views: `python -m scripts.island`."""

from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from planning.cases import Case
from planning.locations import BUNDLED
from planning.system.model import System, build_system
from planning.system.series import TOTAL, Series
from scripts import made, records, weather_noise, write

SEED, YEAR, PEAK_MW, HOURS, WEEK = 2030, 2030, 4500, 52 * 168, 168
WEATHERS = ("A", "B", "C")
SOURCE = "Constructed by scripts/island.py. No figure is a real system's."
SHOWN_WEEK, SHOWN_WEATHER = 13, "A"


class Kind(NamedTuple):
    station: str
    fuel: str
    sizes: tuple[int, ...]
    per_mwh: float  # the first unit's, at full output; each later one is older and dearer
    co2: float
    outage_rate: float
    weeks: int
    least: float  # share of capacity
    hours: int  # least time on, and off
    start_per_mw: float
    ramp: float | None = None  # share of capacity, each hour


KINDS = (
    Kind("Cape", "coal", (300, 300, 250), 38, 0.86, 0.06, 6, 0.4, 8, 90, 0.35),
    Kind("Harbour", "coal", (200, 200, 150), 44, 0.98, 0.08, 5, 0.4, 8, 90, 0.35),
    Kind("Bay", "gas", (280, 280, 240, 240), 66, 0.35, 0.04, 4, 0.4, 4, 50),
    Kind("Delta", "gas", (180, 180, 150, 150), 74, 0.39, 0.05, 4, 0.4, 4, 50),
    Kind("Ridge", "open-cycle gas", (90, 90, 80, 80, 60, 60, 50, 50, 40, 40), 105, 0.53, 0.05, 2, 0.3, 1, 25),
    Kind("Port", "oil", (60, 60, 50, 50), 135, 0.78, 0.09, 3, 0.3, 2, 30),
    Kind("Town", "oil", (25, 25, 25, 20, 20, 20, 15, 15), 165, 0.68, 0.07, 2, 0.25, 1, 10),
    Kind("Mill", "biomass", (50, 35), 58, 0, 0.07, 4, 0.4, 6, 60),
    Kind("Crater", "geothermal", (55, 45), 12, 0.04, 0.03, 3, 0.6, 12, 40),
)
PROFILED = (("North wind", "wind", 2000), ("South wind", "wind", 1400), ("Sun", "sun", 1600))
RESERVOIR = ("High lake", 220, 9000)  # MW, and MWh a week
STORES = (
    ("Glen pumped storage", "pumped storage", 250, 1750, 0.76),
    ("Bay battery", "battery", 120, 480, 0.87),
    ("Town battery", "battery", 60, 120, 0.88),
)
FIRM_OTHER_MW = 950  # what the maintenance case counts on from wind, water and storage at each week's peak


class Unit(NamedTuple):
    name: str
    kind: Kind
    mw: int
    per_mwh: float
    co2: float


UNITS = [
    Unit(f"{kind.station} {age + 1}", kind, mw, round(kind.per_mwh * wear, 1), round(kind.co2 * wear, 3))
    for kind in KINDS
    for age, mw in enumerate(kind.sizes)
    for wear in [1 + 0.02 * age]
]


def weather_year(random: np.random.RandomState) -> dict[str, np.ndarray]:
    """Load peaks on winter evenings and again in summer. Winter is windy, but its cold spells are calm."""
    hour = np.arange(HOURS)
    clock, winter = hour % 24, np.cos(2 * np.pi * (hour - 400) / HOURS)
    cold, gale = weather_noise(random, HOURS, 90), weather_noise(random, HOURS, 30)
    day = np.interp(clock, (0, 4, 8, 13, 16, 19, 22, 24), (0.70, 0.62, 0.86, 0.90, 0.90, 1.0, 0.83, 0.70))
    season = 0.88 + 0.03 * winter + 0.06 * (2 * winter**2 - 1)
    year = {"load": day * season * np.where(hour // 24 % 7 > 4, 0.9, 1) * (1 + 0.025 * cold * winter)}
    for name, usual in (("North wind", 7.9), ("South wind", 7.2)):
        speed = usual + 1.9 * winter + 2.3 * gale + 1.5 * weather_noise(random, HOURS, 12) - 0.6 * cold
        year[name] = 0.94 * np.clip((speed - 3) / 9.5, 0, 1) ** 2
    height = np.clip(0.92 - 0.2 * winter - 0.8 * (1 - np.cos(2 * np.pi * (clock - 12) / 24)), 0, 1)
    year["Sun"] = 0.85 * height * np.clip(0.75 + 0.25 * weather_noise(random, HOURS, 20), 0.15, 1)
    return year


def weather_years() -> dict[str, dict[str, np.ndarray]]:
    random = np.random.RandomState(SEED)
    years = {name: weather_year(random) for name in WEATHERS}
    factor = PEAK_MW / np.mean([year["load"].max() for year in years.values()])
    return {
        name: {key: (factor * hours).round() if key == "load" else hours.round(2) for key, hours in year.items()}
        for name, year in years.items()
    }


def _groups() -> list[dict[str, Any]]:
    return [{"group": u.kind.station, "name": u.name, "max_out": 1 + (len(u.kind.sizes) > 4)} for u in UNITS]


def maintenance(years: dict[str, dict[str, np.ndarray]]) -> Case:
    """Each owner would like to start on its earliest date, and many of those are in late winter."""
    random = np.random.RandomState(SEED)
    peaks = np.mean([year["load"].reshape(-1, WEEK).max(axis=1) for year in years.values()], axis=0)
    units = [
        {
            "name": unit.name,
            "capacity_mw": unit.mw,
            "duration": unit.kind.weeks,
            "earliest_start": (first := int(random.choice((4, 30)) + random.randint(6))),
            "latest_end": min(52, first + 22),
            "delay_cost": unit.mw // 5,
            "fuel": unit.kind.fuel,
            "plant": unit.kind.station,
        }
        for unit in UNITS
    ]
    periods = {"period": range(1, 53), "load_mw": (peaks * PEAK_MW / peaks.max()).round()}
    return made(
        "maintenance",
        title="An island's 40 thermal units in 2030 (constructed)",
        source=SOURCE,
        settings={"currency": "thousand $", "period_name": "week", "first_day": "2030-01-01", "min_reserve_pct": 10},
        goals={"cost": {"aspiration": 2200, "tolerance": 1500}, "reserve": {"aspiration": 650, "tolerance": 250}},
        tables={"units": units, "periods": records(periods | {"other_mw": [FIRM_OTHER_MW] * 52}), "groups": _groups()},
    )


def _operation(unit: Unit) -> dict[str, Any]:
    kind = unit.kind
    return {
        "name": unit.name,
        "min_mw": round(kind.least * unit.mw),
        "min_up": kind.hours,
        "min_down": kind.hours,
        "start_cost": kind.start_per_mw * unit.mw,
        "ramp_mw": kind.ramp and round(kind.ramp * unit.mw),
        "fuel": kind.fuel,
        "co2_per_mwh": unit.co2,
    }


def system(years: dict[str, dict[str, np.ndarray]]) -> System:
    units = [
        {
            **_operation(unit),
            "capacity_mw": unit.mw,
            "plant": unit.kind.station,
            "forced_outage_rate": unit.kind.outage_rate,
            "cost_per_mwh": unit.per_mwh,
            "duration": unit.kind.weeks,
        }
        for unit in UNITS
    ]
    units += [{"name": name, "capacity_mw": mw, "fuel": fuel, "profile": name} for name, fuel, mw in PROFILED]
    units.append(dict(zip(("name", "capacity_mw", "weekly_energy_mwh"), RESERVOIR)) | {"fuel": "hydro"})
    units += [dict(zip(("name", "fuel", "capacity_mw", "energy_mwh", "efficiency"), row)) for row in STORES]
    series = [
        Series(datetime(YEAR, 1, 1), {TOTAL: year["load"]}, {name: year[name] for name, _, _ in PROFILED}, weather)
        for weather, year in years.items()
    ]
    risk = {"outage_cost_per_mwh": 3000, "load_uncertainty_pct": 2, "risk_measure": "days"}
    return build_system(
        "An island in 2030 (constructed)",
        {"units": units, "groups": _groups(), "years": [{"year": YEAR, "peak_mw": PEAK_MW}]},
        series,
        study_settings={"reliability": risk},
    )


def commitment(years: dict[str, dict[str, np.ndarray]]) -> Case:
    week = {key: hours[(SHOWN_WEEK - 1) * WEEK :][:WEEK] for key, hours in years[SHOWN_WEATHER].items()}
    units = [
        {
            **_operation(unit),
            "max_mw": unit.mw,
            "cost_fixed": round(0.12 * unit.per_mwh * unit.mw),
            "cost_linear": round(0.88 * unit.per_mwh, 2),
            "cost_quadratic": 0,
            "initial_hours": 24 if unit.per_mwh < 70 else -24,
        }
        for unit in UNITS
    ]
    name, mw, mwh = RESERVOIR
    storage = [{"name": name, "power_mw": mw, "energy_mwh": mwh, "charge_mw": 0, "initial_mwh": mwh, "final_mwh": 0}]
    storage += [
        {"name": name, "power_mw": mw, "energy_mwh": mwh, "efficiency": efficiency, "initial_mwh": mwh / 2}
        for name, _, mw, mwh, efficiency in STORES
    ]
    renewable = np.sum([mw * week[name] for name, _, mw in PROFILED], axis=0).round()
    outages = [{"name": name, "first_hour": 1, "last_hour": WEEK} for name in ("Harbour 2", "Delta 3", "Ridge 4")]
    outages.append({"name": "Cape 1", "first_hour": 49, "last_hour": 84, "available_mw": 180})
    return made(
        "commitment",
        title="A spring week on an island with wind, sun and storage (constructed)",
        source=SOURCE,
        settings={"currency": "$", "reserve_pct": 5},
        tables={
            "units": units,
            "periods": records({"period": range(1, WEEK + 1), "load_mw": week["load"], "renewable_max_mw": renewable}),
            "storage": storage,
            "outages": outages,
        },
    )


def cases() -> dict[str, Case]:
    years = weather_years()
    return {"island-2030": maintenance(years), "island-2030-week": commitment(years)}


if __name__ == "__main__":
    write(cases())
    system(weather_years()).save(BUNDLED / "island")
