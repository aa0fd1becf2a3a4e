"""The snapshots and outages that a plan must survive, and its angle limits. The checker and the search share these."""

import math
from typing import NamedTuple

from planning.cases import Case
from planning.runtime.caches import remembered
from planning.studies.expansion.rows import BranchesRow, tables_of

Plan = tuple[int, ...]  # how many are new in each row of the branches table, and then of the generators table
UNLIMITED = "unlimited"
YEAR_HOURS = 8760.0
LARGE = 2000  # corridors, beyond which one solve of a network from scratch takes seconds


class OperatingState(NamedTuple):
    """A snapshot, and the place in a plan of the row that has one circuit or one unit out."""

    snapshot: int = 0
    out: int | None = None


class Snapshot(NamedTuple):
    name: str  # blank where the case has no table of them
    hours: float
    share: float  # of each load
    unit_mw: tuple[float, ...]  # what one unit of each generator can give


@remembered()
def snapshots(case: Case) -> list[Snapshot]:
    given = {(row.snapshot, row.generator): row.available_pct / 100 for row in tables_of(case).availability}
    rows = [(row.name, row.hours, row.load_pct / 100) for row in tables_of(case).snapshots] or [("", YEAR_HOURS, 1.0)]
    generators = tables_of(case).generators
    return [
        Snapshot(name, hours, share, tuple(row.capacity_mw * given.get((name, row.name), 1) for row in generators))
        for name, hours, share in rows
    ]


def states(case: Case, plan: Plan) -> list[OperatingState]:
    """Every snapshot of the intact network, and then of each outage that the security setting asks for."""
    branches = tables_of(case).branches
    security = case.settings["security"]
    kinds = snapshots(case)
    circuits = [index for index, row in enumerate(branches) if row.existing + plan[index] and security != "none"]
    found = [OperatingState(snapshot) for snapshot in range(len(kinds))]
    for snapshot, kind in enumerate(kinds):
        units = [
            index
            for index, (row, mw) in enumerate(zip(tables_of(case).generators, kind.unit_mw), len(branches))
            if security == "n-1-all" and row.existing + plan[index] and (mw or row.max_intake_mw)
        ]
        found += [OperatingState(snapshot, out) for out in (*circuits, *units)]
    return found


def has_unlike_circuits(branch: BranchesRow) -> bool:
    """Whether `step_mw` gives a new circuit another capacity than `capacity_mw`."""
    return any(mw != branch.capacity_mw for mw in branch.step_mw or ())


def steps_mw(branch: BranchesRow, new: int) -> list[float]:
    """The capacities of the first so many new circuits."""
    given = branch.step_mw or (float("inf" if branch.capacity_mw == UNLIMITED else branch.capacity_mw),)
    return [given[min(step, len(given) - 1)] for step in range(new)]


def angle_limits_deg(branch: BranchesRow) -> tuple[float, float]:
    """The least and the most of the angle at its first bus less that at its second."""
    most = math.inf if branch.max_angle_deg is None else branch.max_angle_deg
    if branch.min_angle_deg is None:
        return -most, most
    return -math.inf if branch.min_angle_deg == UNLIMITED else float(branch.min_angle_deg), most
