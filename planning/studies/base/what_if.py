"""What a study declares so that its plans can be kept under other figures, and asked why. Every case here is plain."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from planning.cases import Case
from planning.pareto.engine import Engine

Key = tuple[Any, ...]  # of one decision: a name, and perhaps a year or an hour
Decisions = Mapping[Key, int]
Records = Mapping[str, Sequence[Mapping[str, Any]]]  # a result's tables, as JSON has them


class Breach(NamedTuple):
    """A broken rule. The message says in full where, and by how much."""

    rule: str
    period: int | None
    name: str
    amount: float | None
    message: str


@dataclass(frozen=True)
class Kept:
    """Decisions under a case's figures: what they break, or else the plan that runs them most cheaply.

    Where running them can favour one goal or another, `engine` makes the engine that chooses only that.
    """

    plan: Any = None
    breaches: Sequence[Breach] = ()
    engine: Callable[[Case], Engine] | None = None


@dataclass(frozen=True)
class Forced:
    """A case whose plans take some decisions as given. `spent` is what those add to each goal, beyond that case.

    If it is not `exact`, its plans are only candidates, and having none proves nothing.
    """

    case: Case
    spent: Mapping[str, float] = field(default_factory=dict)
    exact: bool = True


class Easing(NamedTuple):
    """One rule eased by its natural step: settings, and the new rows of some tables."""

    what: str
    settings: Mapping[str, Any] = {}
    tables: Mapping[str, Sequence[Mapping[str, Any]]] = {}


class Hazard(NamedTuple):
    """A metric that tells of trouble where no rule does. A tolerance that is stated for `goal` takes its place."""

    metric: str
    label: str
    unit: str
    standard: float
    goal: str = ""

    def most(self, approved: Mapping[str, float]) -> float:
        """What a plan that was approved with these metrics may reach."""
        return max(self.standard, 2 * approved[self.metric])


#: The usual standard is one day in ten years.
LOSS_OF_LOAD = Hazard("worst_lole_days", "loss-of-load expectation", "days a year", 0.1, "risk")


@dataclass(frozen=True)
class WhatIf:
    """Decisions are what must be settled before the future is known. They stand in one table of a result."""

    table: str
    key_columns: tuple[str, ...]  # one of them is `name`
    value_column: str
    keys: Callable[[Case], Sequence[Key]]
    values: Callable[[Case, Any], Iterable[int]]  # of a plan, in the order of the keys
    keep: Callable[[Case, Decisions], Kept]  # some keys may be missing
    #: For "Why this?": how many key columns name an item, and its other choices, each in words.
    item_columns: int
    alternatives: Callable[[Case, Decisions, Key], Mapping[str, Decisions]]
    force: Callable[[Case, Decisions], Forced | None]  # None where a rule of the item's own forbids it
    #: For "What would help most?", given the present plan's decisions.
    easings: Callable[[Case, Decisions], Iterable[Easing]]
    #: Goals that measure running. They move with the future's least value, so that no plan is blamed for that.
    running_goals: tuple[str, ...] = ()
    hazard: Hazard | None = None
    may_be_zero: bool = True  # whether 0, which is off or not built, is a choice
    lists_zeros: bool = True  # whether the table has a row for a decision of 0
    #: Decisions that stand elsewhere in a result's tables.
    further: Callable[[Case, Records], Decisions] = field(default=lambda case, tables: {})
    own_names: tuple[str, ...] = ()  # that those go by, and that no table of a case has
    #: Whether the case's search may be given plans that were found for other figures.
    takes_plans: Callable[[Case], bool] = field(default=lambda case: True)

    def decisions(self, case: Case, plan: Any) -> dict[Key, int]:
        return dict(zip(self.keys(case), map(int, self.values(case, plan)), strict=True))


def changed(
    case: Case, table: str, change: Callable[[Any], Mapping[str, Any]], *more: Mapping[str, Any]
) -> dict[str, list[Mapping[str, Any]]]:
    """The table, with the cells that `change` gives for each row, and with more rows."""
    return {table: [*({**record, **change(row)} for row, record in zip(case.rows(table), case.records(table))), *more]}


def unused_name(case: Case, table: str, name: str) -> str:
    taken = {row.name for row in case.rows(table)}
    while name in taken:
        name += "'"
    return name


def roomier_groups(case: Case, table: str = "groups") -> Iterable[Easing]:
    """For a table of `group`, `name` and `max_out`."""
    for group in dict.fromkeys(row.group for row in case.rows(table)):
        rows = [row | {"max_out": row["max_out"] + 1} if row["group"] == group else row for row in case.records(table)]
        yield Easing(f"One more out at once in group '{group}'", tables={table: rows})
