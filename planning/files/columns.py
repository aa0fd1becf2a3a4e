"""Which column is which field; and from a laid-out grid to a sheet of a case's table."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import Any

from planning.cases import CaseError, Field, Table
from planning.cases.case import FORMAT
from planning.cases.cells import Unknown, as_text, is_blank, read_cell
from planning.cases.spellings import CAPACITY_WORDS, names_units, usual_spellings
from planning.cases.tables import Sheet, is_misspelling
from planning.files import numerals
from planning.files.layout import Layout, lay_out
from planning.files.limits import refuse, within
from planning.files.measures import power_unit
from planning.files.periods import dates_as_periods
from planning.files.raw_sheet import RawSheet
from planning.text.notes import Note, information, warning
from planning.text.words import listing, spans

_FULL_WIDTH = str.maketrans("０１２３４５６７８９．－％", "0123456789.-%")
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_UNIT_WORD = re.compile(r"([\s_/]+(in\s+)?([kmg]wh?|pct|pu|p\.u\.|hrs?|h|weeks|months|days)|\s*%)$")


@dataclass(frozen=True)
class Conventions:
    """What the user has said where a file is ambiguous. Blank leaves it to the file."""

    decimal: str = ""  # "." or ","
    dates: str = ""  # "day" or "month" first
    encoding: str = ""

    def __post_init__(self) -> None:
        if self.decimal not in ("", ".", ",") or self.dates not in ("", "day", "month"):
            raise CaseError("The decimal mark is '.' or ',', and dates are 'day' or 'month' first.")


def key_of(heading: str, bare: bool = True) -> str:
    """A heading without its case and punctuation; if `bare`, without its unit too."""
    return _key(heading[:200], bare)


@lru_cache(maxsize=4096)
def _key(heading: str, bare: bool) -> str:
    text = unicodedata.normalize("NFKC", heading).casefold().strip()
    return re.sub(r"[\W_]", "", _UNIT_WORD.sub("", _BRACKETS.sub("", text).strip()) if bare else text)


@cache
def _ranks(field: Field) -> dict[str, int]:
    spellings = (field.name, field.label, *field.spellings, *usual_spellings(field.name))
    return {key_of(spelling): rank for rank, spelling in reversed(list(enumerate(spellings, 1)))}


def match(table: Table, header: Sequence[str]) -> dict[str, list[int]]:
    """For each field found, its best columns. More than one means that the file leaves it open."""
    keys, found, taken = [key_of(heading) for heading in header], {}, set[int]()
    exact = {
        name: [i for i, heading in enumerate(header) if key_of(heading, False) == key_of(name, False)]
        for name in table.by_name
    }
    for field in sorted(table.fields, key=lambda field: (not field.required, not exact[field.name])):
        ranks = _ranks(field)
        fits = {
            i: 0 if i in exact[field.name] else ranks[key]
            for i, key in enumerate(keys)
            if key in ranks and i not in taken
        }
        if field.name != "name":  # only a table's names may go by another field's own name, as in a 'unit' column
            fits = {
                i: rank for i, rank in fits.items() if not rank or not any(i in columns for columns in exact.values())
            }
        if fits:
            found[field.name] = [index for index, rank in fits.items() if rank == min(fits.values())]
            taken.update(found[field.name])
    return found


def size_field(table: Table) -> str:
    """The field that holds the capacity, if the table lists generating units."""
    if table.name not in ("units", "generators"):
        return ""
    return "max_mw" if "max_mw" in table.by_name else "capacity_mw"


def recognised(table: Table, header: Sequence[str]) -> int:
    """How many of a row's cells mean something as headings of this table."""
    count = len(match(table, header))
    if count > 1 or not size_field(table) or any(re.match(r"\s*[-+.]?\d", cell) for cell in header):
        return count
    sizes = [bool(CAPACITY_WORDS.search(cell[:200])) for cell in header]
    return max(count, any(sizes) + any(names_units(cell[:200]) for cell, size in zip(header, sizes) if not size))


def layout_for(grid: RawSheet, table: Table) -> Layout:
    """A register of units may be longer than its table, since some of its rows can be chosen."""
    if not size_field(table):
        _within_table(grid, table)
    return lay_out(grid, partial(recognised, table))


def _within_table(grid: RawSheet, table: Table) -> None:
    filled = sum(map(any, grid.rows))
    within(grid.file, filled if filled > table.most_rows + 100 else 0, table.most_rows, "rows")


def read_sheet(
    grid: RawSheet, table: Table, settings: Mapping[str, Any], conventions: Conventions, case_format: int = FORMAT
) -> Sheet:
    """With nobody to ask: what is ambiguous is refused."""
    _within_table(grid, table)
    layout = _as_of_format(layout_for(grid, table), table, case_format)
    found = match(table, layout.header)
    if table.splits not in found:
        table = table.for_header(layout.header)
    for name, columns in found.items():
        # Of 'Fuel (main)' and 'Fuel (other)' the first is taken: a case older than the field may have both.
        if len(columns) > 1 and not (table.by_name[name].since > 1 and table.by_name[name].kind == "text"):
            headings = listing(f"'{layout.header[index]}'" for index in columns)
            raise refuse(layout.file, f"the columns {headings} could each be {name}. Keep one, or rename the others.")
    return sheet_of(layout, table, {name: columns[0] for name, columns in found.items()}, settings, conventions, True)


def _as_of_format(layout: Layout, table: Table, case_format: int) -> Layout:
    """A case may have a column of its own that resembles one of a later format. That must not keep it from opening."""
    header = list(layout.header)
    notes = list(layout.notes)
    later = [field for field in table.fields if field.since > max(case_format, 2)]
    found = match(table, header) if later else {}
    taken = {index for columns in found.values() for index in columns}
    for field in later:
        for index, heading in enumerate(layout.header):
            resembles = index not in taken and is_misspelling(heading.lower(), field.name)
            if not resembles and index not in found.get(field.name, ()):
                continue
            if heading == field.name and _can_hold(field, layout.column(index)):
                notes.append(
                    warning(
                        "later-column-read",
                        "Warning: '{heading}' in {file} was read as the column of case format {since}. If it is a"
                        " column of your own, rename it.",
                        heading=heading,
                        file=layout.file,
                        since=field.since,
                    )
                )
            else:
                header[index] = ""
                notes.append(
                    warning(
                        "later-column-unused",
                        "Warning: '{heading}' in {file} was not used. It resembles '{name}', a column of case "
                        "format {since}.",
                        heading=heading,
                        file=layout.file,
                        name=field.name,
                        since=field.since,
                    )
                )
    return replace(layout, header=header, notes=notes)


def _can_hold(field: Field, cells: Sequence[Any]) -> bool:
    try:
        for cell in cells:
            read_cell(field, cell)
    except ValueError:
        return False
    return True


def sheet_of(
    layout: Layout,
    table: Table,
    mapping: Mapping[str, int],
    settings: Mapping[str, Any],
    conventions: Conventions,
    with_unused: bool = False,
) -> Sheet:
    notes, columns = list(layout.notes), {}
    if refusal := layout.lost_row(mapping.values()):
        raise refusal
    as_periods = dates_as_periods(layout, table, mapping, settings, conventions.dates, notes, not with_unused)
    for name, index in mapping.items():
        columns[name] = as_periods.get(name) or cells_of(layout, table.by_name[name], index, conventions, notes)
        if with_unused and table.by_name[name].kind == "text":
            columns[name] = _words_as_text(layout, index, notes)
    if renamed := [
        f"'{layout.header[i]}' as {name}" for name, i in mapping.items() if key_of(layout.header[i]) != key_of(name)
    ]:
        notes.append(
            information("columns-read-as", "In {file}, read {renamed}.", file=layout.file, renamed=listing(renamed, 20))
        )
    for index, heading in enumerate(layout.header):
        if with_unused and table.named and heading and index not in mapping.values():
            if heading in columns:
                raise refuse(layout.file, "this column appears twice.", column=heading)
            if refusal := layout.lost_row([index]):
                raise refusal
            columns[heading] = _own_column(layout, table.named, index, conventions, notes)
        elif with_unused and index not in mapping.values() and heading not in columns:
            columns[heading.lower() if heading.lower() not in table.by_name else heading] = [None] * len(layout.rows)
    return Sheet(
        list(columns), list(zip(*columns.values())) if columns else layout.rows, layout.file, layout.row_numbers, notes
    )


def _words_as_text(layout: Layout, index: int, notes: list[Note]) -> list[Any]:
    """A stored case may have a name such as #N/A, and its text files cannot tell that from an error."""
    cells = layout.column(index)
    if places := [place for place, cell in enumerate(cells) if isinstance(cell, Unknown) and not cell.address]:
        notes.append(
            warning(
                "error-as-text",
                "Warning: in {file}, {rows}, '{column}' holds what looks like a spreadsheet error "
                "({example}). It was taken as text.",
                file=layout.file,
                rows=spans("row", (layout.row_numbers[place] for place in places)),
                column=layout.header[index],
                example=cells[places[0]][:20],
            )
        )
    for place in places:
        cells[place] = str(cells[place])
    return cells


def cells_of(layout: Layout, field: Field, index: int, conventions: Conventions, notes: list[Note]) -> list[Any]:
    cells, heading = layout.column(index), layout.header[index]
    if field.kind in ("text", "flag", "choice"):
        return cells
    cells = _numbers_of(layout, index, conventions, notes, field.kind == "integer")
    unit, factor = power_unit(heading, layout.file) if field.unit in ("MW", "MWh") else None, 1.0
    if unit and unit[0] != 1:
        factor = unit[0]
        notes.append(
            information(
                "column-converted",
                "In {file}, '{heading}' was converted to {unit}.",
                file=layout.file,
                heading=heading,
                unit=field.unit,
            )
        )
    elif "MWh" in field.unit and field.unit != "MWh" and re.search(r"(?i)kwh", heading):
        factor = 1e3
        notes.append(
            information(
                "price-converted",
                "In {file}, '{heading}' was converted to a price per MWh.",
                file=layout.file,
                heading=heading,
            )
        )
    elif field.kind == "fraction" and re.search(r"(?i)%|pct|percent", heading):
        return [
            cell if is_blank(cell) or isinstance(cell, Unknown) or as_text(cell).endswith("%") else f"{as_text(cell)}%"
            for cell in cells
        ]
    elif (
        field.name == "duration"
        and field.unit == "weeks"
        and re.search(r"(?i)\b(days?|hours?|months?)\b|\(일\)", heading)
    ):
        raise refuse(layout.file, "outages must be given in weeks. Convert this column.", column=heading)
    elif (
        field.unit.startswith("%")
        and layout.grid.hides_percentages
        and any(isinstance(c, float) and 0 < c < 1 for c in cells)
    ):
        message = "a value below 1 here may be a cell shown as a percentage, which this format hides. Save it as xlsx."
        raise refuse(layout.file, message, column=heading)
    if field.name.startswith("ramp") and re.search(r"(?i)(/|per)[\s_]*min", heading):
        factor *= 60
        sentence = "In {file}, '{heading}' was converted to MW an hour."
        notes.append(information("ramp-converted", sentence, file=layout.file, heading=heading))
    return cells if factor == 1 else list(map(partial(_scaled, factor), cells))


def _own_column(layout: Layout, field: Field, index: int, conventions: Conventions, notes: list[Note]) -> list[Any]:
    """Its heading is a name, and states no unit. Plain shares, of which there may be millions, need no further look."""
    if field.kind == "fraction" and conventions.decimal != ",":
        with suppress(TypeError, ValueError):
            shares = list(map(float, layout.column(index)))
            if all(0 <= share <= 1 for share in shares):
                return shares
    return _numbers_of(layout, index, conventions, notes)


def _numbers_of(
    layout: Layout, index: int, conventions: Conventions, notes: list[Note], whole: bool = False
) -> list[Any]:
    decimal = layout.decimal_of(index, conventions.decimal, notes, whole)
    return [numerals.plain(_narrow(cell), decimal) for cell in layout.column(index)]


def _narrow(cell: Any) -> Any:
    """With full-width digits and marks as ordinary ones."""
    return cell.translate(_FULL_WIDTH) if type(cell) is str and not cell.isascii() else cell


def _scaled(factor: float, cell: Any) -> Any:
    value = numerals.as_number(cell, ".")
    return cell if value is None else float(f"{value * factor:.14g}")
