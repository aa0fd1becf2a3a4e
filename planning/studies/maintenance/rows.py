"""The types of a case's rows. `python -m scripts.row_types` writes this file from the declared fields."""

from typing import Protocol, cast

from planning.cases import Case


class UnitsRow(Protocol):
    name: str
    capacity_mw: float
    duration: int
    earliest_start: int
    latest_end: int
    delay_cost: float | None
    crew: tuple[float, ...] | None
    follows: str | None
    fixed_start: int | None
    unit: str | None
    derate_pct: float
    planned_start: int | None
    fuel: str | None
    plant: str | None
    owner: str | None
    region: str | None
    credit_pct: float


class PeriodsRow(Protocol):
    period: int
    load_mw: float
    min_reserve_pct: float | None
    crew_available: float | None
    other_mw: float
    outage_price: float


class GroupsRow(Protocol):
    group: str
    name: str
    max_out: int


class StartCostsRow(Protocol):
    name: str
    start: int
    cost: float


class LimitsRow(Protocol):
    by: str
    value: str | None
    max_out: int | None
    max_out_mw: float | None


class IssuedRow(Protocol):
    outage: str
    status: str
    first: str
    last: str
    cut: bool
    out_mw: float
    identifier: str
    fuel: str | None
    plant: str | None
    owner: str | None
    region: str | None


class Tables(Protocol):
    units: tuple[UnitsRow, ...]
    periods: tuple[PeriodsRow, ...]
    groups: tuple[GroupsRow, ...]
    start_costs: tuple[StartCostsRow, ...]
    limits: tuple[LimitsRow, ...]
    issued: tuple[IssuedRow, ...]


def tables_of(case: Case) -> Tables:
    return cast(Tables, case.row_tables)
