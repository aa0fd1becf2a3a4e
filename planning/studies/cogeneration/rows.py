"""The types of a case's rows. `python -m scripts.row_types` writes this file from the declared fields."""

from typing import Protocol, cast

from planning.cases import Case


class PeriodsRow(Protocol):
    period: int
    hours: float
    power_mw: float
    heat_mw: float
    buy_price: float
    sell_price: float
    chp_fuel_price: float | None


class DevicesRow(Protocol):
    name: str
    kind: str | None
    size_mw: float | None
    least_load_pct: float | None
    power_efficiency: float | None
    heat_efficiency: float | None
    power_loss: float | None
    cop: float | None
    heat_mw: tuple[float, ...] | None
    power_mw: tuple[float, ...] | None
    fuel_mw: tuple[float, ...] | None
    fuel_price: float
    co2_per_mwh: float | None
    start_cost: float
    min_up_hours: float
    initially_on: bool
    must_run: bool
    may_overrun: bool


class Tables(Protocol):
    periods: tuple[PeriodsRow, ...]
    devices: tuple[DevicesRow, ...]


def tables_of(case: Case) -> Tables:
    return cast(Tables, case.row_tables)
