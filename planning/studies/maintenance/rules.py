"""What a row of outages means: where it is planned, whether it has started, and what it takes out.

The checker and the search share `given_start` and `frozen_start`. The search works out capacities for itself.
"""

from collections.abc import Sequence

from planning.cases import Case
from planning.studies.maintenance.rows import UnitsRow, tables_of


def is_given(case: Case) -> bool:
    """Whether the planned starts are scored as they stand, with no search."""
    return bool(case.settings["method"] == "given")


def allows_overtime(case: Case) -> bool:
    """Whether the crew limit is a fuzzy goal, and so no rule."""
    return any(goal.name == "overtime" for goal in case.goals_in_use)


def has_planned_starts(case: Case) -> bool:
    return any(unit.planned_start is not None for unit in tables_of(case).units)


def given_start(unit: UnitsRow) -> int | None:
    return unit.fixed_start if unit.planned_start is None else unit.planned_start


def lacks_starts(case: Case) -> bool:
    return any(unit.duration and given_start(unit) is None for unit in tables_of(case).units)


def given_plan(case: Case) -> tuple[int, ...]:
    return tuple((given_start(unit) or 0) if unit.duration else 0 for unit in tables_of(case).units)


def frozen_start(unit: UnitsRow, today: int) -> int | None:
    """The start of an outage that has begun, which nothing can change."""
    start = given_start(unit)
    return start if start is not None and start < today else None


def outages_of(case: Case, plan: Sequence[int]) -> list[tuple[UnitsRow, int]]:
    """Each row that has an outage, with its start."""
    return [(unit, start) for unit, start in zip(tables_of(case).units, plan) if unit.duration]


def out_mw(unit: UnitsRow) -> float:
    return unit.capacity_mw * unit.derate_pct / 100


def installed_mw(case: Case) -> float:
    """The capacity that counts towards reserve. A machine with several outages counts once."""
    machines = {unit.unit or unit.name: unit.capacity_mw * unit.credit_pct / 100 for unit in tables_of(case).units}
    return sum(machines.values())
