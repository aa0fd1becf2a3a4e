"""Drivers: settings that scale or remove some of a case's figures, such as its demand or the price of one fuel."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from planning.cases.cells import read_cell
from planning.cases.errors import Problem
from planning.cases.fields import Driver, Field, Figures, Row, Rows, Schema, Settings, Table, name_field
from planning.text.words import suggestion

FUTURES = "futures"  # the table
BASE = "base"  # the future that is the case as it stands
SINCE = 3  # the case format that brought them
MOST_PCT = 10_000
MOST_FUTURES = 1000
_FUEL_AND_PCT = re.compile(r"(?is)([^:]*:(?:\de\+|[^+])*|.+)\+?")  # a + may also stand in a name, or in an exponent


def _per_cent(name: str, label: str, meaning: str, slider: tuple[float, float, float]) -> Field:
    return Field(name, label, "number", meaning, "%", default=100.0, high=MOST_PCT, slider=slider, since=SINCE)


DEMAND = replace(_per_cent("demand_pct", "Demand", "Scales every load.", (80, 130, 0.5)), positive=True)
FUEL = _per_cent("fuel_pct", "Fuel prices", "Scales the cost of every fuel.", (25, 300, 5))
POWER_PRICE = _per_cent("power_price_pct", "Power prices", "Scales the buying and selling prices.", (25, 300, 5))
RENEWABLES = _per_cent("renewables_pct", "Wind and sun", "Scales wind and sun.", (0, 300, 5))
BUILD = _per_cent("build_pct", "Building costs", "Scales the cost of all that may be built.", (50, 200, 5))
EXTRA_CREW = Field("extra_crew", "Extra crew", "number", "Added to the crew at hand in every period.", "people",
                   default=0.0, low=None, slider=(-10, 20, 1), since=SINCE)  # fmt: skip
BY_FUEL = Field("by_fuel_pct", "Price by fuel", "text", "Scales single fuels, on top of fuel_pct: gas:200+coal:90.",
                since=SINCE)  # fmt: skip
WITHOUT = Field("without", "Without", "text", "What is lost or never built: names, joined by +.", since=SINCE)
POSSIBILITY = Field("possibility", "Possibility", "number", "Above 0, and 1 where it is fully possible.", default=1.0,
                    positive=True, high=1)  # fmt: skip


@dataclass(frozen=True)
class Cells:
    """Some columns of a table, in the rows for which `where` holds."""

    table: str
    columns: tuple[str, ...]
    where: Callable[[Row], object] = lambda row: True

    def change(self, figures: Figures, new: Callable[[Row, float], float]) -> None:
        """Blank cells stay blank, and a list changes figure by figure."""

        def changed(row: Row, cell: Any) -> Any:
            if isinstance(cell, tuple):
                return tuple(new(row, part) + 0.0 for part in cell)
            return None if cell is None else new(row, cell) + 0.0

        figures.rows[self.table] = tuple(
            row._replace(**{name: changed(row, getattr(row, name)) for name in self.columns})
            if self.where(row)
            else row
            for row in figures.rows[self.table]
        )

    def values(self, rows: Rows) -> Iterator[Any]:
        return (getattr(row, name) for row in rows[self.table] if self.where(row) for name in self.columns)


def scaling(field: Field, *cells: Cells, settings: tuple[str, ...] = (), worse: int = 1) -> Driver:
    """A per cent of these cells and settings."""

    def apply(figures: Figures, pct: float) -> None:
        for each in cells:
            each.change(figures, lambda row, value: value * (pct / 100))
        figures.settings.update({name: figures.settings[name] * (pct / 100) for name in settings})

    def acts(rows: Rows, given: Settings) -> bool:
        return any(given[name] for name in settings) or any(any(each.values(rows)) for each in cells)

    return Driver(field, apply, acts, worse)


def adding(field: Field, cells: Cells) -> Driver:
    """So much more in each of these cells. None falls below 0."""
    return Driver(
        field,
        lambda figures, more: cells.change(figures, lambda row, value: max(0.0, value + more)),
        lambda rows, settings: any(value is not None for value in cells.values(rows)),
        worse=-1,
    )


def fuel_shares(text: str | None) -> dict[str, float]:
    """The per cents in 'gas:200+coal:90', by each fuel's name in lower case."""
    shares: dict[str, float] = {}
    for part in _FUEL_AND_PCT.findall(text or ""):
        fuel, _, pct = (piece.strip() for piece in part.rpartition(":"))
        if not fuel or not pct:
            raise ValueError(f"'{part.strip()}' is not a fuel and a per cent. Write them as in gas:200+coal:90.")
        if fuel.casefold() in shares:
            raise ValueError(f"'{fuel}' is named twice.")
        try:
            shares[fuel.casefold()] = read_cell(FUEL, pct)
        except ValueError as error:
            raise ValueError(f"for '{fuel}', {error}") from None
    return shares


def by_fuel(*cells: Cells) -> Driver:
    """A per cent of these cells for each fuel. Their tables have a column `fuel`."""

    def fuels(rows: Rows) -> list[str]:
        return list(dict.fromkeys(row.fuel for each in cells for row in rows[each.table] if row.fuel))

    def check(rows: Rows, text: str) -> None:
        known = fuels(rows)
        for fuel in fuel_shares(text):
            if fuel not in map(str.casefold, known):
                hint = suggestion(fuel, known) or "This case names no fuels: use fuel_pct."
                raise ValueError(f"there is no fuel '{fuel}'. {hint}")

    def apply(figures: Figures, text: str) -> None:
        shares = fuel_shares(text)
        for each in cells:
            named = replace(each, where=lambda row: (row.fuel or "").casefold() in shares)
            named.change(figures, lambda row, value: value * (shares[row.fuel.casefold()] / 100))

    def acts(rows: Rows, settings: Settings) -> bool:
        return bool(fuels(rows)) and any(any(each.values(rows)) for each in cells)

    one_fuel = replace(FUEL, label="Price of {name}", meaning="On top of all fuel prices.", default=200.0)
    return Driver(BY_FUEL, apply, acts, names=fuels, check=check, per_name=lambda rows: one_fuel)


def names_in(text: str | None, known: list[str]) -> list[str]:
    """The names joined by +. A known name may have a + of its own."""
    pieces = text.split("+") if text else []
    longest = max((name.count("+") + 1 for name in known), default=1)
    names = []
    while pieces:
        fitting = (count for count in range(longest, 1, -1) if "+".join(pieces[:count]).strip() in known)
        count = next(fitting, 1)
        names.append("+".join(pieces[:count]).strip())
        pieces = pieces[count:]
    return list(filter(None, names))


def removing(
    noun: str, *things: Cells, members: tuple[Cells, ...] = (), links: tuple[Cells, ...] = (), needed: tuple[str, ...]
) -> Driver:
    """Takes out the rows that are named in `things`. The tables in `needed` must keep a row.

    Rows of `members` that name something removed go too, and such cells of `links` are emptied.
    """

    def known(rows: Rows) -> list[str]:
        return list(dict.fromkeys(name for each in things for name in each.values(rows) if name))

    def drop(rows: Rows, among: tuple[Cells, ...], names: set[str]) -> dict[str, tuple[Row, ...]]:
        return {
            each.table: tuple(
                row for row in rows[each.table] if names.isdisjoint(getattr(row, name) for name in each.columns)
            )
            for each in among
        }

    def check(rows: Rows, text: str) -> None:
        present = known(rows)
        names = names_in(text, present)
        for name in names:
            if name not in present:
                raise ValueError(f"there is no {noun} named '{name}'. {suggestion(name, present)}".strip())
        for table, left in drop(rows, things, set(names)).items():
            if table in needed and not left:
                raise ValueError(f"that would leave no row in the table {table}. Keep one.")

    def apply(figures: Figures, text: str) -> None:
        before = known(figures.rows)
        figures.rows.update(drop(figures.rows, things, set(names_in(text, before))))
        gone = set(before) - set(known(figures.rows))
        figures.rows.update(drop(figures.rows, members, gone))
        for each in links:
            figures.rows[each.table] = tuple(
                row._replace(**{name: None for name in each.columns if getattr(row, name) in gone})
                for row in figures.rows[each.table]
            )

    return Driver(WITHOUT, apply, lambda rows, settings: bool(known(rows)), names=known, check=check)


def with_drivers(schema: Schema, *drivers: Driver) -> Schema:
    """With these drivers among its settings, and a table of futures that has a column for each."""
    columns = (replace(driver.field, default=None) for driver in drivers)
    futures = Table(
        FUTURES,
        "Futures",
        "One row for each future. A blank driver has the case's own value.",
        (name_field("The future."), POSSIBILITY, *(replace(column, since=1) for column in columns)),
        optional=True,
        most_rows=MOST_FUTURES,
        since=SINCE,
        is_record=True,
        closed=True,
    )

    def check(rows: Rows, settings: Settings) -> Iterator[Problem]:
        yield from schema.check(rows, settings)
        for name, message in _refusals(drivers, rows, settings):
            yield Problem(f"{name}: {message}", "settings")
        for index, future in enumerate(rows.get(FUTURES, ())):
            if (future.name or "").casefold() == BASE:
                yield Problem(
                    f"'{BASE}' is the case as it stands. Give this future another name.", FUTURES, index, "name"
                )
            for name, message in _refusals(drivers, rows, future._asdict()):
                yield Problem(message, FUTURES, index, name)

    return replace(schema, tables=(*schema.tables, futures), check=check, drivers=drivers)


def _refusals(drivers: tuple[Driver, ...], rows: Rows, values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for driver in drivers:
        if (value := values.get(driver.field.name)) is not None:
            try:
                driver.check(rows, value)
            except ValueError as error:
                yield driver.field.name, str(error)
