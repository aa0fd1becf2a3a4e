"""The types of a case's rows. `python -m scripts.row_types` writes this file from the declared fields."""

from typing import Protocol, cast

from planning.cases import Case


class BusesRow(Protocol):
    name: str
    load_mw: float
    x: float | None
    y: float | None
    fixed_mw: float


class GeneratorsRow(Protocol):
    name: str
    bus: str
    capacity_mw: float
    max_new: int
    cost: tuple[float, ...] | None
    cost_per_mwh: float | None
    fuel: str | None
    existing: int
    max_intake_mw: float


class BranchesRow(Protocol):
    name: str
    from_bus: str
    to_bus: str
    capacity_mw: float | str
    existing: int
    max_new: int
    cost: tuple[float, ...] | None
    reactance_pu: float | None
    controllable: bool
    min_flow_mw: float | None
    note: str | None
    shift_deg: float
    max_angle_deg: float | None
    min_angle_deg: float | str | None
    step_mw: tuple[float, ...] | None


class SnapshotsRow(Protocol):
    name: str
    hours: float
    load_pct: float


class AvailabilityRow(Protocol):
    snapshot: str
    generator: str
    available_pct: float


class Tables(Protocol):
    buses: tuple[BusesRow, ...]
    generators: tuple[GeneratorsRow, ...]
    branches: tuple[BranchesRow, ...]
    snapshots: tuple[SnapshotsRow, ...]
    availability: tuple[AvailabilityRow, ...]


def tables_of(case: Case) -> Tables:
    return cast(Tables, case.row_tables)
