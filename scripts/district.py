"""Makes `district-year` and `district-week`: a town's heat network. Run `python -m scripts.district`."""

from typing import Any

import numpy as np

from planning.cases import Case
from planning.studies.cogeneration.rules import LISTS, usual_points
from scripts import made, records, weather_noise, write

SEED, HOURS = 17, 8760
WEEK = slice(4 * 168, 5 * 168)  # the year begins on a Monday
GAS = {"fuel_price": 42, "co2_per_mwh": 0.2}
DEVICES: tuple[tuple[str, dict[str, Any], dict[str, Any]], ...] = (
    ("Wood-fired turbine", {"kind": "extraction", "size_mw": 7.5, "power_efficiency": 0.3, "heat_efficiency": 0.6},
     {"fuel_price": 27, "co2_per_mwh": 0.02, "start_cost": 1500, "min_up_hours": 12, "initially_on": True,
      "may_overrun": True}),
    ("Gas engine 1", {"kind": "engine", "size_mw": 4.4, "power_efficiency": 0.44, "heat_efficiency": 0.43},
     GAS | {"start_cost": 90, "min_up_hours": 3}),
    ("Gas engine 2", {"kind": "engine", "size_mw": 2, "power_efficiency": 0.4, "heat_efficiency": 0.46},
     GAS | {"start_cost": 40, "min_up_hours": 2}),
    ("Heat pump", {"kind": "heat pump", "size_mw": 6}, {}),
    ("Gas boiler", {"kind": "boiler", "size_mw": 23}, GAS),
)  # fmt: skip
SETTINGS = {
    "currency": "€",
    "load_pipe_efficiency": 0.92,
    "dump_heat": False,
    "tank_max_mwh": 60,
    "tank_start_mwh": 30,
    "tank_loss_per_hour": 0.001,
    "tank_fill_max_mw": 12,
    "tank_draw_max_mw": 12,
    "grid_co2_per_mwh": 0.3,
    "cost_saving_pct": 2,
    "heat_tolerance_pct": 10,
}
SOURCE = (
    "Constructed by scripts/district.py; none of it is measured. Heat demand follows a made-up temperature, and the "
    "price of power a made-up wind and sun. Sizes, efficiencies, prices and emission factors are round figures of the "
    "usual order."
)


def periods() -> dict[str, np.ndarray]:
    random, hour = np.random.RandomState(SEED), np.arange(HOURS)
    clock, winter, workday = hour % 24, np.cos(2 * np.pi * (hour / 24 - 20) / 365), hour // 24 % 7 < 5

    def around(peak: float, width: float) -> np.ndarray:
        return np.exp(-(((clock - peak) / width) ** 2))

    celsius = 9.5 - 9 * winter + 2.5 * np.cos(2 * np.pi * (clock - 15) / 24) + 3 * weather_noise(random, HOURS, 90)
    awake = 0.9 + 0.22 * around(7, 2.5) + 0.16 * around(19, 3.5)
    heat = (3.5 + 1.35 * (15.5 - celsius).clip(0)) * awake * (1 + 0.02 * weather_noise(random, HOURS, 3))
    power = (3 + 0.4 * winter + (0.7 + 0.9 * workday) * around(13, 6)) * (1 + 0.03 * weather_noise(random, HOURS, 3))
    peaks = (0.5 + 0.5 * workday) * (38 * around(8, 2.2) + 52 * around(18.5, 2.6))
    sun, wind = (26 - 22 * winter) * around(13, 3), 24 * weather_noise(random, HOURS, 30)
    price = 66 + 6 * winter + peaks - sun - wind + 4 * random.standard_normal(HOURS)
    figures = {"power_mw": power, "heat_mw": heat, "buy_price": price + 25, "sell_price": price}
    return {name: values.round(2 if name.endswith("mw") else 1) for name, values in figures.items()}


def district(title: str, part: slice, **settings: Any) -> Case:
    columns = {name: values[part] for name, values in periods().items()}
    count = len(columns["heat_mw"])
    devices = [
        {"name": name, **dict(zip(LISTS, map(tuple, usual_points(figures).round(3).T.tolist()))), **more}
        for name, figures, more in DEVICES
    ]
    tables = {"periods": records({"period": range(1, count + 1), "hours": [1] * count, **columns}), "devices": devices}
    return made("cogeneration", title=title, source=SOURCE, settings=SETTINGS | settings, tables=tables)


def cases() -> dict[str, Case]:
    return {
        "district-week": district("A town's heat network in a winter week (constructed)", WEEK),
        "district-year": district("A town's heat network over a year (constructed)", slice(None), objective="cost"),
    }


if __name__ == "__main__":
    write(cases())
