"""A plant's flows, and each device's operating points. The checker and the search share these."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from planning.studies.cogeneration.rows import DevicesRow

Operation = Mapping[str, np.ndarray]  # by period: FLOWS in MW, and LEVELS in MWh at the period's end
FLOWS = (
    "heat",
    "power",
    "boiler",
    "generator",
    "waste",
    "recovered",
    "buy",
    "sell",
    "charge",
    "discharge",
    "fill",
    "draw",
)
LEVELS = ("battery", "tank")
DEVICE_FLOWS = ("device_heat", "device_power", "device_fuel")  # with devices: these and "on", by device and period
MOST_OVERRUN_PCT = 100.0
LISTS = ("heat_mw", "power_mw", "fuel_mw")
#: The figures that each kind is stated by, with round values of the usual order for any but the size.
KINDS: dict[str, dict[str, float]] = {
    "engine": {"least_load_pct": 50, "power_efficiency": 0.42, "heat_efficiency": 0.44},
    "back-pressure": {"least_load_pct": 40, "power_efficiency": 0.28, "heat_efficiency": 0.58},
    "extraction": {"least_load_pct": 40, "power_efficiency": 0.38, "heat_efficiency": 0.55, "power_loss": 0.15},
    "boiler": {"least_load_pct": 0, "heat_efficiency": 0.92},
    "heat pump": {"least_load_pct": 0, "cop": 3},
    "electric boiler": {"least_load_pct": 0, "heat_efficiency": 0.99},
}


def points_of(device: DevicesRow) -> np.ndarray:
    """A row for each operating point: heat, power and fuel, in MW."""
    if device.kind is None:
        return np.array([getattr(device, name) for name in LISTS], dtype=float).T
    return usual_points({name: getattr(device, name) for name in ("kind", "size_mw", *KINDS[device.kind])})


def usual_points(row: Mapping[str, Any]) -> np.ndarray:
    kind, size = row["kind"], row["size_mw"]
    figure = {name: usual if row.get(name) is None else row[name] for name, usual in KINDS[kind].items()}
    if kind == "boiler":
        full = [(size, 0, size / figure["heat_efficiency"])]
    elif kind in ("heat pump", "electric boiler"):
        full = [(size, -size / (figure.get("cop") or figure["heat_efficiency"]), 0)]
    else:
        fuel = size / figure["power_efficiency"]
        heat = fuel * figure["heat_efficiency"]
        extracting = [(0, size, fuel), (heat, size - figure.get("power_loss", 0) * heat, fuel)]
        full = extracting if kind == "extraction" else [(heat, size, fuel)]
    return np.concatenate([np.array(full) * figure["least_load_pct"] / 100, full]) + 0.0
