"""One table: from a sheet of raw cells to checked rows."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

from planning.cases.cells import as_text, is_blank, read_cell
from planning.cases.errors import Problem
from planning.cases.fields import Row, Table
from planning.text.notes import Note, information
from planning.text.words import listing, suggestion

MISSPELT = 0.82  # how alike a heading must be to a column's name to be taken for a slip


@dataclass(frozen=True)
class Sheet:
    """Raw cells under a header, and where they came from."""

    header: Sequence[str]
    cells: Sequence[Sequence[Any]]
    file: str = ""
    row_numbers: Sequence[int] = ()
    notes: Sequence[Note] = ()
    problems: Sequence[Problem] = ()  # that kept it from being read at all

    @classmethod
    def of(cls, records: Any) -> "Sheet":
        """From a DataFrame or a list of mappings."""
        if isinstance(records, Sheet):
            return records
        if hasattr(records, "to_dict"):
            records = records.astype(object).where(records.notna(), None).to_dict("records")
        header = list(dict.fromkeys(name for record in records for name in record))
        return cls([str(name) for name in header], [[record.get(name) for name in header] for record in records])

    def row_number(self, index: int) -> int:
        return self.row_numbers[index] if self.row_numbers else index + 2


@dataclass
class Reading:
    """The rows of one table. A cell that could not be read is None, and has a problem."""

    table: Table
    file: str = ""
    rows: list[Row] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def complain(self, message: str, index: int | None = None, column: str = "") -> None:
        row = None if index is None else self.row_numbers[index]
        self.problems.append(Problem(message, self.table.name, row, column, self.file))


def read_table(table: Table, sheet: Sheet | None) -> Reading:
    reading = Reading(table, sheet.file if sheet else "", notes=list(sheet.notes) if sheet else [])
    if sheet and sheet.problems:
        reading.problems += [replace(problem, table=table.name) for problem in sheet.problems]
        return reading
    if sheet and len(sheet.cells) > table.most_rows:
        reading.complain(f"this is too large: it has {len(sheet.cells):,} rows, and the limit is {table.most_rows:,}.")
        return reading
    filled = [
        (index, cells) for index, cells in enumerate(sheet.cells if sheet else ()) if not all(map(is_blank, cells))
    ]
    if sheet is None or not filled:
        if not table.optional:
            reading.complain("this table is missing." if sheet is None else "this table is empty: it needs a row.")
        return reading
    table = reading.table = table.for_header(sheet.header)
    header = [" ".join(name.split()) for name in sheet.header] if table.named else sheet.header
    table = reading.table = table.with_columns(_own_headings(reading, header))
    positions = _find_columns(reading, header)
    shares = {f.name for f in table.fields if f.kind == "fraction" and not (f.low or f.high or f.positive)}
    for index, cells in filled:
        reading.row_numbers.append(sheet.row_number(index))
        reading.rows.append(table.row_type(*_read_row(reading, positions, shares, cells)))
    _check_unique(reading)
    if table.counter:
        _sort_by_counter(reading)
    return reading


def _own_headings(reading: Reading, header: Sequence[str]) -> list[str]:
    own = [name for name in dict.fromkeys(header) if name and name not in reading.table.by_name]
    for name in own if reading.table.named else ():
        if name.lower() in reading.table.by_name:
            reading.complain(f"write this heading as '{name.lower()}', or give it another name.", column=name)
    return own


def is_misspelling(heading: str, name: str) -> bool:
    return bool(get_close_matches(heading[:100], [name], cutoff=MISSPELT))


def _find_columns(reading: Reading, header: Sequence[str]) -> dict[str, int]:
    table = reading.table
    positions = {}
    unused = []
    for position, name in enumerate(header):
        if name in positions:
            reading.complain("this column appears twice.", column=name)
        elif name in table.by_name:
            positions[name] = position
        elif name:
            unused.append(name)
    absent = [name for name in table.by_name if name not in positions]
    # Passing over a misspelt optional column would silently drop a rule. A later format's text columns hold none, and
    # an older case may have a column of its own such as 'owners'.
    sought = [name for name in absent if table.by_name[name].since == 1 or table.by_name[name].kind != "text"]
    for name in unused:
        if close := get_close_matches(name[:100], sought, n=1, cutoff=MISSPELT):
            reading.complain(f"there is no such column. Did you mean '{close[0]}'?", column=name)
        elif table.closed:
            reading.complain(f"there is no such column. {suggestion(name, table.by_name)}", column=name)
    if unused:
        sentence = "Columns of {table} that this study does not use: {columns}."
        reading.notes.append(information("columns-unused", sentence, table=table.name, columns=listing(unused)))
    for name in absent:
        if table.by_name[name].required:
            reading.complain(f"this column is missing. {table.by_name[name].meaning}", column=name)
    return positions


def _read_row(
    reading: Reading, positions: Mapping[str, int], shares: Container[str], cells: Sequence[Any]
) -> Iterable[Any]:
    for column in reading.table.fields:
        position = positions.get(column.name)
        if position is None:
            yield column.default
            continue
        cell = cells[position] if position < len(cells) else None
        if type(cell) is float and 0 <= cell <= 1 and column.name in shares:
            yield cell + 0.0  # there may be millions of these
            continue
        try:
            yield read_cell(column, cell)
        except ValueError as error:
            name = cells[positions["name"]] if positions.get("name", len(cells)) < len(cells) else None
            owner = "" if is_blank(name) else f" (in the row of '{as_text(name)[:60]}')"
            reading.complain(f"{error}{owner}", len(reading.rows), column.name)
            yield None


def _check_unique(reading: Reading) -> None:
    columns = reading.table.unique
    seen: dict[tuple[Any, ...], int] = {}
    for index, row in enumerate(reading.rows if columns else ()):
        values = [getattr(row, column) for column in columns]
        key = (_run_of(reading.table, row), *values)
        if None not in values and seen.setdefault(key, index) != index:
            shown = ", ".join(filter(None, map(as_text, key)))
            reading.complain(f"'{shown}' is a duplicate of row {reading.row_numbers[seen[key]]}.", index, columns[-1])


def _run_of(table: Table, row: Row) -> str | None:
    return getattr(row, table.counts_within) if table.counts_within else None


def runs(table: Table, rows: Sequence[Row]) -> dict[str | None, list[int]]:
    """The places of the rows that are counted together, by their name; None is the name where there is none."""
    found: dict[str | None, list[int]] = {}
    for index, row in enumerate(rows):
        found.setdefault(_run_of(table, row), []).append(index)
    return found


def _sort_by_counter(reading: Reading) -> None:
    table = reading.table
    counts = [getattr(row, table.counter) for row in reading.rows]
    named = runs(table, reading.rows)
    if None in named and len(named) > 1:
        reading.complain("fill this column in every row, or in none.", named[None][0], table.counts_within)
        return
    if None in counts or any(len({counts[index] for index in run}) < len(run) for run in named.values()):
        return
    order: list[int] = []
    for name, run in named.items():
        run.sort(key=counts.__getitem__)
        first = 1 if table.counts_from_one else counts[run[0]]
        for expected, index in enumerate(run, first):
            if counts[index] != expected:
                where = f" in '{name}'" if name else ""
                message = f"{table.counter} {expected} is missing{where}: they run on from {first} without a gap."
                reading.complain(message, index, table.counter)
                break
        order += run
    reading.rows = [reading.rows[index] for index in order]
    reading.row_numbers = [reading.row_numbers[index] for index in order]
