"""The types of a case's rows. `python -m scripts.row_types` writes this file from the declared fields."""

from typing import Protocol, cast

from planning.cases import Case


class UnitsRow(Protocol):
    name: str
    capacity_mw: float
    forced_outage_rate: float
    cost_per_mwh: float
    duration: int
    max_shift: int | None
    first_year: int | None
    first_week: int
    last_year: int | None
    profile: str | None
    weekly_energy_mwh: float | None
    energy_mwh: float | None
    efficiency: float
    derated_mw: float | None
    derated_rate: float
    earliest_start: int
    latest_end: int
    fuel: str | None
    co2_per_mwh: float | None
    mttr_hours: float | None
    initial_mwh: float | None
    area: str | None


class YearsRow(Protocol):
    year: int
    peak_mw: float


class LoadRow(Protocol):
    hour: int
    load: float
    weather: str | None


class PlanRow(Protocol):
    name: str
    year: int
    start_week: int


class ProfilesRow(Protocol):
    hour: int
    weather: str | None


class GroupsRow(Protocol):
    group: str
    name: str
    max_out: int


class DurationsRow(Protocol):
    name: str
    year: int
    duration: int


class OutagesRow(Protocol):
    name: str
    year: int | None
    first_hour: int
    last_hour: int
    available_mw: float


class TiesRow(Protocol):
    name: str
    from_area: str
    to_area: str
    capacity_mw: float
    reverse_mw: float | None
    forced_outage_rate: float
    mttr_hours: float | None


class Tables(Protocol):
    units: tuple[UnitsRow, ...]
    years: tuple[YearsRow, ...]
    load: tuple[LoadRow, ...]
    plan: tuple[PlanRow, ...]
    profiles: tuple[ProfilesRow, ...]
    groups: tuple[GroupsRow, ...]
    durations: tuple[DurationsRow, ...]
    outages: tuple[OutagesRow, ...]
    ties: tuple[TiesRow, ...]


def tables_of(case: Case) -> Tables:
    return cast(Tables, case.row_tables)
