"""The record of how a file is read: every decision, and whether it was stated or guessed.

`reader.propose` fills in what has not been stated, and `reader.read` reads under the result and guesses nothing.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from planning.cases import CaseError, Field
from planning.files.columns import Conventions
from planning.files.layout import Layout
from planning.files.limits import ROWS, refuse
from planning.text.words import listing

LOAD, HEAT, PROFILE, PRICES, UNITS, OUTAGES, TABLE = "load", "heat", "profile", "prices", "units", "outages", "table"
SERIES_KINDS = (LOAD, HEAT, PROFILE, PRICES)
STAMPS = ("start", "end")  # of their intervals
NO_TOTAL = "none"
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
    "stamps": ("meaning of a time stamp", "--stamps"),
    "total_zone": ("total of the zones", "--total-zone"),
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


def role_for(field: Field) -> Role:
    name = f"{field.name}_column" if field.name in DECISIONS else field.name
    return Role(name, field.label, field.required, meaning=field.meaning)


@dataclass(frozen=True)
class Guess:
    """Of one decision. A close call is a question, and the file is not read until the decision is stated."""

    passed_over: tuple[str, ...] = ()
    is_close: bool = False
    why: str = ""  # a whole sentence, where the user needs one to decide
    by_content: bool = False  # no heading says so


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
    stamps: str = ""  # one of STAMPS; blank for as the file shows
    total_zone: str = ""  # the zone that is the total of the others, or NO_TOTAL; blank for as the file shows
    decimal: str = ""
    dates: str = ""  # "day" or "month" first
    left_out: tuple[int, ...] | None = None  # rows, as the sheet numbers them
    keep: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by column: only rows with these values are read
    left_out_labels: tuple[str, ...] = ()  # the first cells of rows that the user left out, to know them next time
    mend: bool = False  # a misdated row is put where the rows around it say
    headings: tuple[str, ...] = ()  # of the file that it was made for
    guesses: Mapping[str, Guess] = field(default_factory=dict)  # by the name of a decision or a role

    @property
    def conventions(self) -> Conventions:
        return Conventions(self.decimal, self.dates, self.encoding)

    def value(self, name: str) -> Any:
        return getattr(self, name) if name in DECISIONS else self.roles.get(name)

    def is_decided(self, name: str) -> bool:
        return self.value(name) not in (None, "")

    def is_open(self, name: str) -> bool:
        """Whether it is a question."""
        return self.guesses.get(name, Guess()).is_close

    def stating(self, name: str, value: Any) -> "Reading":
        guesses = {other: guess for other, guess in self.guesses.items() if other != name}
        change = {name: value} if name in DECISIONS else {"roles": {**self.roles, name: tuple(value)}}
        return replace(self, guesses=guesses, **change)

    def undecided(self, role: str) -> "Reading":
        """Without the guess for this role, if it has one."""
        if role not in self.guesses:
            return self
        roles = {other: names for other, names in self.roles.items() if other != role}
        return replace(self, roles=roles, guesses={name: own for name, own in self.guesses.items() if name != role})

    def guessing(
        self,
        name: str,
        value: Any,
        passed_over: Iterable[str] = (),
        is_close: bool = False,
        why: str = "",
        by_content: bool = False,
    ) -> "Reading":
        """What is decided already stays as it is."""
        if self.is_decided(name):
            return self
        guess = Guess(tuple(passed_over), is_close, why, by_content)
        return replace(self.stating(name, value), guesses={**self.guesses, name: guess})

    def guessing_column(self, layout: Layout, role: str, fits: Sequence[int], **doubts: Any) -> "Reading":
        """The first that fits is taken, and the others are passed over."""
        names = [layout.names[index] for index in fits]
        return self.guessing(role, names[:1], names[1:], **doubts)

    def is_headed(self, role: str) -> bool:
        """Whether the user or a heading gave this role a column."""
        return bool(self.roles.get(role)) and not self.guesses.get(role, Guess()).by_content

    def columns_in_use(self, layout: Layout) -> set[int]:
        return {index for role in self.roles for index in self.columns(layout, role)}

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


def stated_in_words(
    kind: str, header_row: int | None, roles: Iterable[str], unit: str, clock: str, left_out: str | None, **more: Any
) -> Reading:
    """As the command line gives it. A kind that is not one of KINDS is the name of a table."""
    if more.get("stamps", "") not in ("", *STAMPS):
        raise CaseError(f"--stamps is 'start' or 'end', and not '{more['stamps']}'.")
    kind = kind.strip().lower()
    kind = {"output": PROFILE, "price": PRICES, "generators": UNITS}.get(kind, kind)
    columns: dict[str, tuple[str, ...]] = {}
    for text in roles:
        role, sign, column = (part.strip() for part in text.partition("="))
        if not sign:
            raise CaseError(f"--role needs FIELD=COLUMN, and '{text}' has no '='.")
        role = {"max_mw": "capacity_mw", "capacity": "capacity_mw", "unit": "name"}.get(role, role)
        columns[role] = (*columns.get(role, ()), column) if column else ()
    rows = None if left_out is None else rows_in(left_out)
    stated = Reading(header_row=header_row, roles=columns, unit=unit, clock=clock, left_out=rows, **more)
    return replace(stated, kind=kind) if kind in ("", *KINDS) else replace(stated, kind=TABLE, table=kind)


def rows_in(text: str) -> tuple[int, ...]:
    """Such as '4, 7-9'."""
    rows: set[int] = set()
    for part in filter(str.strip, text.split(",")):
        span = re.fullmatch(r"\s*(\d{1,7})\s*(?:-\s*(\d{1,7})\s*)?", part)
        if span is None:
            raise CaseError(f"'{part.strip()}' is no row. Write the rows to leave out as 4, 7-9.")
        rows.update(range(int(span[1]), min(int(span[2] or span[1]), ROWS) + 1))
    return tuple(sorted(rows))


def rows_in_words(rows: Iterable[int]) -> str:
    runs = [[row for _, row in run] for _, run in groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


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
        if self.decision in ("capacity_mw", "load_mw"):
            flag = f"--column, {flag}"
        options = listing((f"'{option}'" for option in self.options), 12, "or")
        sentences = (
            f"this is ambiguous: the {name} could be {options}.",
            self.why,
            f"Choose one ({flag}, or on the page).",
        )
        return refuse(file, " ".join(filter(None, sentences)))
