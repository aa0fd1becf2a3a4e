"""The types of a case's rows. `python -m scripts.row_types` writes this file from the declared fields."""

from typing import Protocol, cast

from planning.cases import Case


class UnitsRow(Protocol):
    name: str
    min_mw: float
    max_mw: float
    cost_fixed: float
    cost_linear: float
    cost_quadratic: float
    min_up: int
    min_down: int
    initial_hours: int
    start_cost: float
    cold_extra: float
    cooling_hours: float | None
    cold_after: float | None
    stop_cost: float
    must_run: bool
    ramp_mw: float | None
    ramp_up_mw: float | None
    ramp_down_mw: float | None
    startup_mw: float | None
    shutdown_mw: float | None
    initial_mw: float | None
    curve_mw: tuple[float, ...] | None
    curve_cost: tuple[float, ...] | None
    start_lags: tuple[float, ...] | None
    start_costs: tuple[float, ...] | None
    fuel: str | None
    co2_per_mwh: float | None


class PeriodsRow(Protocol):
    period: int
    load_mw: float
    reserve_mw: float | None
    renewable_min_mw: float
    renewable_max_mw: float
    wind_mw: float
    sun_mw: float
    water_mw: float


class StorageRow(Protocol):
    name: str
    power_mw: float
    energy_mwh: float
    charge_mw: float | None
    efficiency: float
    initial_mwh: float
    final_mwh: float | None
    inflow_mw: float


class OutagesRow(Protocol):
    name: str
    first_hour: int
    last_hour: int
    available_mw: float


class Tables(Protocol):
    units: tuple[UnitsRow, ...]
    periods: tuple[PeriodsRow, ...]
    storage: tuple[StorageRow, ...]
    outages: tuple[OutagesRow, ...]


def tables_of(case: Case) -> Tables:
    return cast(Tables, case.row_tables)
