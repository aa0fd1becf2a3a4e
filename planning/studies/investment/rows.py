"""The types of a case's rows. `python -m scripts.row_types` writes this file from the declared fields."""

from typing import Protocol, cast

from planning.cases import Case


class UnitsRow(Protocol):
    name: str
    capacity_mw: float
    forced_outage_rate: float
    cost_per_mwh: float
    duration: int
    first_year: int | None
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


class StagesRow(Protocol):
    year: int
    peak_mw: float


class CandidatesRow(Protocol):
    name: str
    fuel: str | None
    capacity_mw: float
    build_cost: float
    fixed_cost: float
    life_years: float
    max_new: int
    first_year: int | None
    forced_outage_rate: float
    cost_per_mwh: float
    co2_per_mwh: float | None
    duration: int
    profile: str | None
    energy_mwh: float | None
    efficiency: float
    mttr_hours: float | None


class LoadRow(Protocol):
    hour: int
    load: float
    weather: str | None


class ProfilesRow(Protocol):
    hour: int
    weather: str | None


class DecidedRow(Protocol):
    name: str
    year: int
    blocks: int


class Tables(Protocol):
    units: tuple[UnitsRow, ...]
    stages: tuple[StagesRow, ...]
    candidates: tuple[CandidatesRow, ...]
    load: tuple[LoadRow, ...]
    profiles: tuple[ProfilesRow, ...]
    decided: tuple[DecidedRow, ...]


def tables_of(case: Case) -> Tables:
    return cast(Tables, case.row_tables)
