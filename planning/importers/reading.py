"""The record of how a file is read: every decision, and whether it was stated or guessed.

`reader.propose` fills in what has not been stated, and `reader.read` reads under the result and guesses nothing.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from planning.cases import CaseError
from planning.files.columns import Conventions
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.text.words import listing

LOAD, HEAT, PROFILE, PRICES, UNITS, OUTAGES, TABLE = "load", "heat", "profile", "prices", "units", "outages", "table"
SERIES_KINDS = (LOAD, HEAT, PROFILE, PRICES)
KINDS = {
    UNITS: "a list of units",
    OUTAGES: "a log of outages",
    LOAD: "an electric load",
    HEAT: "a heat demand",
    PROFILE: "the output of wind, sun or water",
    PRICES: "prices",
    TABLE: "a table of a study",
}
#: What each decision is called, and the flag that states it. Any other decision is a role.
DECISIONS = {
    "kind": ("kind of file", "--as"),
    "table": ("table", "--as"),
    "encoding": ("encoding", "--encoding"),
    "sheet": ("sheet", "--sheet"),
    "header_row": ("header row", "--header-row"),
    "unit": ("unit", "--unit"),
    "clock": ("clock", "--clock"),
    "left_out": ("rows left out", "--leave-out"),
}


@dataclass(frozen=True)
class Role:
    """What a column can be to a kind of file."""

    name: str  # as in --role NAME=COLUMN
    label: str
    required: bool = False
    several: bool = False  # it takes any number of columns, as the regions of a load or the parts of a date
    meaning: str = ""


@dataclass(frozen=True)
class Guess:
    """Of one decision. A close call is a question, and the file is not read until the decision is stated."""

    passed_over: tuple[str, ...] = ()
    is_close: bool = False
    why: str = ""  # a whole sentence, where the user needs one to decide


@dataclass(frozen=True)
class Reading:
    """What is None, blank or not in `roles` is undecided. What is decided and not in `guesses` is stated."""

    kind: str = ""
    table: str = ""  # which one, if the kind is TABLE
    encoding: str = ""
    sheet: str = ""
    header_row: int | None = None  # counted from 1; 0 if the table has no header
    roles: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # `Layout.names`; none if it is not in the file
    unit: str = ""  # of the capacities, or of a series' values
    clock: str = ""  # "local", or an offset such as "UTC+09:00"
    decimal: str = ""
    dates: str = ""  # "day" or "month" first
    left_out: tuple[int, ...] | None = None  # rows, as the sheet numbers them
    keep: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by column: only rows with these values are read
    mend: bool = False  # a misdated row is put where the rows around it say
    headings: tuple[str, ...] = ()  # of the file that it was made for
    guesses: Mapping[str, Guess] = field(default_factory=dict)  # by the name of a decision or a role

    @property
    def conventions(self) -> Conventions:
        return Conventions(self.decimal, self.dates)

    def value(self, name: str) -> Any:
        return getattr(self, name) if name in DECISIONS else self.roles.get(name)

    def is_decided(self, name: str) -> bool:
        return self.value(name) not in (None, "")

    def stating(self, name: str, value: Any) -> "Reading":
        guesses = {other: guess for other, guess in self.guesses.items() if other != name}
        change = {name: value} if name in DECISIONS else {"roles": {**self.roles, name: tuple(value)}}
        return replace(self, guesses=guesses, **change)

    def guessing(
        self, name: str, value: Any, passed_over: Iterable[str] = (), is_close: bool = False, why: str = ""
    ) -> "Reading":
        """What is decided already stays as it is."""
        if self.is_decided(name):
            return self
        guess = Guess(tuple(passed_over), is_close, why)
        return replace(self.stating(name, value), guesses={**self.guesses, name: guess})

    def columns(self, layout: Layout, role: str) -> list[int]:
        return [layout.index_of(name) for name in self.roles.get(role, ())]

    def column(self, layout: Layout, role: str) -> int | None:
        return next(iter(self.columns(layout, role)), None)

    @property
    def questions(self) -> list["Question"]:
        return [
            Question(name, (*_as_options(self.value(name)), *guess.passed_over), guess.why)
            for name, guess in self.guesses.items()
            if guess.is_close
        ]


def _as_options(value: Any) -> Sequence[str]:
    if isinstance(value, tuple):
        return ["+".join(map(str, value))] if value else []
    return [] if value in (None, "") else [str(value)]


@dataclass(frozen=True)
class Question:
    """A close call: the decision, and the answers that are about as likely as each other."""

    decision: str
    options: tuple[str, ...]
    why: str = ""

    def refusal(self, file: str, label: str = "") -> CaseError:
        """For where there is nobody to ask."""
        name, flag = DECISIONS.get(self.decision, (label or self.decision, f"--role {self.decision}=COLUMN"))
        options = listing((f"'{option}'" for option in self.options), 12, "or")
        sentences = (
            f"this is ambiguous: the {name} could be {options}.",
            self.why,
            f"Choose one ({flag}, or on the page).",
        )
        return refuse(file, " ".join(filter(None, sentences)))
