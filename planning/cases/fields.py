"""The one declaration of each column, setting and goal. Readers, editors, messages and the manual all draw on it."""

from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

from planning.cases.errors import Problem
from planning.text.notes import Note
from planning.text.words import suggestion

Kind = Literal["text", "number", "integer", "fraction", "flag", "numbers", "choice"]
Row: TypeAlias = Any  # a named tuple of one table's fields
Rows = Mapping[str, tuple[Row, ...]]
Settings = Mapping[str, Any]
COMPROMISE = "compromise"


@dataclass(frozen=True)
class Field:
    """A column or a setting. In `unit`, `{currency}` and other settings' names are filled in from the case."""

    name: str
    label: str
    kind: Kind
    meaning: str
    unit: str = ""
    required: bool = False
    default: Any = None
    low: float | None = 0
    high: float | None = None
    positive: bool = False
    choices: tuple[str, ...] = ()  # on a numeric field: words that may stand for a number
    choice_labels: tuple[str, ...] = ()
    spellings: tuple[str, ...] = ()  # beyond those that spellings.py has for its name
    dated: bool = False  # a period number that a file may give as a date
    slider: tuple[float, float, float] | None = None  # usual least, greatest and step
    shapes_front: bool = True  # False where the value cannot change which plans are efficient
    since: int = 1  # the case format that brought it
    choices_since: tuple[tuple[str, int], ...] = ()  # the same for each of a setting's choices that came later


@dataclass(frozen=True)
class Table:
    name: str
    label: str
    meaning: str
    fields: tuple[Field, ...]
    unique: tuple[str, ...] = ("name",)
    optional: bool = False
    counter: str = ""  # a column whose values run on without a gap; rows are sorted by it
    counts_from_one: bool = True
    most_rows: int = 5000
    since: int = 1
    counts_within: str = ""  # a text column: the counter starts again for each of its values
    named: Field | None = None  # what any further column holds, under a name of the user's own
    is_record: bool = False  # the program keeps it: it changes no plan, and is not offered for editing or upload
    closed: bool = False  # a column that is not declared is refused, and not passed over
    splits: str = ""  # a column that may be left out for its parts, each under a name of the user's own

    def for_header(self, names: Sequence[str]) -> "Table":
        """As a table with `named` columns, if these headings give the column that `splits` in parts."""
        if not self.splits or self.splits in names or not any(name and name not in self.by_name for name in names):
            return self
        kept = tuple(column for column in self.fields if column.name != self.splits)
        return replace(self, fields=kept, named=self.by_name[self.splits], splits="")

    def with_columns(self, names: Sequence[str]) -> "Table":
        """With a field for each of these headings that is not declared, if the table takes such columns."""
        table = self.for_header(names)
        if table.named is None:
            return self
        own = (replace(table.named, name=name, label=name) for name in names if name not in table.by_name)
        return replace(table, fields=(*table.fields, *own))

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {column.name: column for column in self.fields}

    @cached_property
    def row_type(self) -> Any:
        """A user's heading need be no identifier, so such a column is read by its place in `_fields`."""
        row = namedtuple("Row", list(self.by_name), rename=True)  # type: ignore[misc]
        return type("Row", (row,), {"__slots__": (), "_fields": tuple(self.by_name)}) if self.named else row


@dataclass(frozen=True)
class GoalSpec:
    """Something that a plan can be better or worse at, read from one of its metrics."""

    name: str
    label: str
    metric: str
    unit: str
    more_is_better: bool = False
    scale: float | None = None  # what an exponential goal measures its miss against, if not the aspiration
    scale_at_zero: float = 0.0  # the same for an aspiration of 0, where that is allowed
    needs: tuple[str, str] | None = None  # the table and the column that must hold some value
    or_settings: tuple[str, ...] = ()  # any of which would do in place of that column
    called: str = ""  # what follows "Also weigh", if not its name
    held_at_best: bool = False  # while it is in use, every single objective first holds this goal at its best
    is_minor: bool = False  # until a case states it, the page offers it only among the assumptions
    since: int = 2  # the case format that brought it, if it is a further goal

    @property
    def word(self) -> str:
        return self.called or self.name

    @property
    def is_count(self) -> bool:
        """A goal with no unit counts things, and so takes whole numbers."""
        return not self.unit

    def measure(self, aspiration: float) -> float:
        return self.scale or abs(aspiration) or self.scale_at_zero

    def loss(self, value: float) -> float:
        """The value on a scale where less is better. Applied twice, it gives the value back."""
        return -value if self.more_is_better else value


@dataclass(frozen=True)
class Figures:
    """A case's rows and settings, while its drivers change them."""

    rows: dict[str, tuple[Row, ...]]
    settings: dict[str, Any]


@dataclass(frozen=True)
class Driver:
    """A setting that changes other figures of its case. Its default is its rest. drivers.py makes the usual ones."""

    field: Field
    apply: Callable[[Figures, Any], None]
    acts: Callable[[Rows, Settings], bool]  # whether the case has figures for it
    worse: int = 0  # +1 where more of it makes a harder future, and -1 where less does; 0 if it is no number
    names: Callable[[Rows], Sequence[str]] = lambda rows: ()  # that its value may refer to
    check: Callable[[Rows, Any], None] = lambda rows, value: None  # raises a ValueError that says what is wrong
    in_words: Callable[[Any], str] | None = None  # its value, where 'label at value' would read badly
    #: For a value such as gas:200+coal:90, the control for one name's number. Its label has a place for the `{name}`.
    per_name: Callable[[Rows], Field] | None = None


@dataclass(frozen=True)
class Schema:
    """All that a study's cases may hold.

    `check` names problems between cells, with `row` as an index into the table. It runs even when some cells could
    not be read, so that everything is reported at once: such cells are None.

    `contradictions` gives a warning for each row whose figures can be solved but hardly be meant, with the row's
    `name` among its figures. Those with one code are told as one. They never refuse a case.
    """

    study: str
    tables: tuple[Table, ...]
    own_settings: tuple[Field, ...]
    goals: tuple[GoalSpec, GoalSpec]  # the usual pair: a cost, and a measure of security
    check: Callable[[Rows, Settings], Iterable[Problem]]
    default_objective: str = COMPROMISE
    other_objectives: tuple[GoalSpec, ...] = ()
    contradictions: Callable[[Rows], Iterable[Note]] = lambda rows: ()
    further_goals: tuple[GoalSpec, ...] = ()
    last_tie_break: str = ""  # a metric of which less is preferred, where all goals tie
    drivers: tuple[Driver, ...] = ()
    goals_for: Callable[[Settings], tuple[GoalSpec, GoalSpec]] | None = None  # where a setting says what they measure
    #: Settings that a new case with these rows starts with, in place of their defaults.
    starts_with: Callable[[Rows], Settings] = lambda rows: {}

    @cached_property
    def driver_named(self) -> dict[str, Driver]:
        return {driver.field.name: driver for driver in self.drivers}

    def under(self, settings: Settings) -> "Schema":
        """With the goals that these settings give it."""
        goals = self.goals_for(settings) if self.goals_for else self.goals
        return self if goals == self.goals else replace(self, goals=goals)

    @cached_property
    def inputs(self) -> tuple[Table, ...]:
        """The tables that a user fills."""
        return tuple(table for table in self.tables if not table.is_record)

    @cached_property
    def catalogue(self) -> dict[str, GoalSpec]:
        """Every goal that a case may weigh."""
        return {goal.name: goal for goal in (*self.goals, *self.further_goals)}

    @cached_property
    def objectives(self) -> dict[str, GoalSpec]:
        return {goal.name: goal for goal in (*self.goals, *self.other_objectives, *self.further_goals)}

    @cached_property
    def settings(self) -> dict[str, Field]:
        common = (
            Field("objective", "Aim", "choice", "The compromise, or one goal alone with ties broken by the others.",
                  default=self.default_objective, choices=(COMPROMISE, *self.objectives), shapes_front=False),
            Field("use_goals", "Goals in use", "text",
                  f"Two or three of the study's goals ({'+'.join(self.catalogue)}). Blank is the first two.",
                  shapes_front=False, since=2),
            Field("time_limit", "Time limit", "number", "The longest that solving may take.", "s", default=60.0,
                  positive=True, high=86_400, shapes_front=False),
            Field("seed", "Random seed", "integer", "Another seed sends a search along another path.", default=0,
                  high=2**31 - 1),
            Field("currency", "Currency", "text", "The unit that costs are stated in.", default=""),
        )  # fmt: skip
        drivers = (driver.field for driver in self.drivers)
        return {setting.name: setting for setting in (*self.own_settings, *common, *drivers)}

    def table(self, name: str) -> Table:
        return {table.name: table for table in self.tables}[name]


GOAL_PARTS = {
    part.name: part
    for part in (
        Field("aspiration", "Aspiration", "number", "The level that would satisfy you fully.", low=None),
        Field("tolerance", "Tolerance", "number", "The miss at which satisfaction reaches 0. Zero makes a hard limit."),
        Field("weight", "Weight", "number", "How fast satisfaction fades with the miss. Zero is indifference."),
    )
}


def name_field(meaning: str, *spellings: str) -> Field:
    return Field("name", "Name", "text", meaning, required=True, spellings=spellings)


def too_large(table: str, size: int, most: int, things: str) -> Iterable[Problem]:
    if size > most:
        yield Problem(f"this is too large: the model would have {size:,} {things}, and the limit is {most:,}.", table)


def unknown_references(rows: Rows, table: str, column: str, known: Iterable[str], noun: str) -> Iterable[Problem]:
    """A problem for each cell of the column that names nothing in `known`."""
    names = dict.fromkeys(name for name in known if name is not None)
    hints = 0
    for index, row in enumerate(rows[table]):
        value = getattr(row, column)
        if names and value is not None and value not in names:
            hint = suggestion(value, names) if (hints := hints + 1) <= 10 else ""
            yield Problem(f"there is no {noun} named '{value}'. {hint}".strip(), table, index, column)
