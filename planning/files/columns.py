"""Which column is which field; and from a laid-out grid to a sheet of a case's table."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from itertools import product
from typing import Any

from planning.cases import CaseError, Field, Table
from planning.cases.case import FORMAT
from planning.cases.cells import Unknown, as_text, read_cell
from planning.cases.spellings import CAPACITY_WORDS, names_units, usual_spellings
from planning.cases.tables import Sheet, is_misspelling
from planning.files.conversions import conversions, states_other_unit
from planning.files.layout import HEADER_WITHIN, Layout, lay_out
from planning.files.limits import refuse, within
from planning.files.numerals import as_number
from planning.files.periods import dates_as_periods, span_in
from planning.files.raw_sheet import RawSheet
from planning.text.notes import Note, information, warning
from planning.text.words import listing, spans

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
    keys = [key_of(heading) for heading in header]
    whole_keys = [key_of(heading, False) for heading in header]
    own_names = {key_of(name, False) for name in table.by_name}
    found, taken = {}, set[int]()
    for field in sorted(table.fields, key=lambda f: (not f.required, key_of(f.name, False) not in whole_keys)):
        ranks, own_name = _ranks(field), key_of(field.name, False)
        fits = {i: 0 if whole_keys[i] == own_name else ranks[key] for i, key in enumerate(keys) if key in ranks}
        fits = {i: rank for i, rank in fits.items() if i not in taken}
        if field.name != "name":  # only a table's names may go by another field's own name, as in a 'unit' column
            fits = {i: rank for i, rank in fits.items() if not rank or whole_keys[i] not in own_names}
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


def read_sheet(
    grid: RawSheet, table: Table, settings: Mapping[str, Any], conventions: Conventions, case_format: int = FORMAT
) -> Sheet:
    """A table of a stored case. There is nobody to ask, so what is ambiguous is refused."""
    if (filled := sum(map(any, grid.rows))) > table.most_rows + HEADER_WITHIN:
        within(grid.file, filled, table.most_rows, "rows")
    layout = _as_of_format(lay_out(grid, partial(recognised, table)), table, case_format)
    found = match(table, layout.header)
    if table.splits not in found:
        table = table.for_header(layout.header)
    for name, fits in found.items():
        # Of 'Fuel (main)' and 'Fuel (other)' the first is taken: a case older than the field may have both.
        if len(fits) > 1 and not (table.by_name[name].since > 1 and table.by_name[name].kind == "text"):
            headings = listing(f"'{layout.header[index]}'" for index in fits)
            raise refuse(layout.file, f"the columns {headings} could each be {name}. Keep one, or rename the others.")
    mapping = {name: fits[0] for name, fits in found.items()}
    notes = list(layout.notes)
    columns = _fields_of(layout, table, mapping, settings, conventions, notes, refuse_strays=False)
    for name, index in mapping.items():
        if table.by_name[name].kind == "text":
            columns[name] = _errors_as_text(layout, index, notes)
    for index, heading in enumerate(layout.header):
        if index in mapping.values():
            continue
        if table.named and heading:
            if heading in columns:
                raise refuse(layout.file, "this column appears twice.", column=heading)
            columns[heading] = _own_column(layout, table.named, index, conventions, notes)
        elif heading not in columns:  # only its heading is passed on, to be named as unused or misspelt
            columns[heading if heading.lower() in table.by_name else heading.lower()] = [None] * len(layout.rows)
    return Sheet(list(columns), list(zip(*columns.values())), layout.file, layout.row_numbers, notes)


def sheet_of(
    layout: Layout, table: Table, mapping: Mapping[str, int], settings: Mapping[str, Any], conventions: Conventions
) -> Sheet:
    """An uploaded table. `mapping` has the column for each field."""
    notes = list(layout.notes)
    columns = _fields_of(layout, table, mapping, settings, conventions, notes, refuse_strays=True)
    return Sheet(list(columns), list(zip(*columns.values())) or layout.rows, layout.file, layout.row_numbers, notes)


def _fields_of(
    layout: Layout,
    table: Table,
    mapping: Mapping[str, int],
    settings: Mapping[str, Any],
    conventions: Conventions,
    notes: list[Note],
    refuse_strays: bool,
) -> dict[str, list[Any]]:
    if refusal := layout.lost_row(mapping.values()):
        raise refusal
    as_periods = dates_as_periods(layout, table, mapping, settings, conventions.dates, notes, refuse_strays)
    columns, renamed, currency = {}, [], as_text(settings.get("currency"))
    for name, index in mapping.items():
        field, heading = table.by_name[name], layout.header[index]
        columns[name] = as_periods.get(name) or cells_of(layout, field, index, conventions, notes)
        if key_of(heading) != key_of(name):
            renamed.append(f"'{heading}' as {name}")
        if states_other_unit(field, heading, currency):
            sentence = (
                "Warning: in {file}, '{heading}' was read as it stands, as {name} in {unit}, though its heading "
                "states another unit. Convert the column, or leave it out."
            )
            unit = field.unit.format(currency=currency or "the case's currency")
            notes.append(warning("other-unit", sentence, file=layout.file, heading=heading, name=name, unit=unit))
    if renamed:
        sentence = "In {file}, read {renamed}."
        notes.append(information("columns-read-as", sentence, file=layout.file, renamed=listing(renamed, 20)))
    return columns


def _as_of_format(layout: Layout, table: Table, case_format: int) -> Layout:
    """A case may have a column of its own that resembles one of a later format. That must not keep it from opening."""
    header, notes = list(layout.header), list(layout.notes)
    found = match(table, header)
    taken = {index for fits in found.values() for index in fits}
    later = [field for field in table.fields if field.since > max(case_format, 2)]
    for field, (index, heading) in product(later, enumerate(layout.header)):
        resembles = index not in taken and is_misspelling(heading.lower(), field.name)
        if not resembles and index not in found.get(field.name, ()):
            continue
        figures = {"heading": heading, "file": layout.file, "since": field.since}
        if heading == field.name and _can_hold(field, layout.column(index)):
            sentence = (
                "Warning: '{heading}' in {file} was read as the column of case format {since}. If it is a column of "
                "your own, rename it."
            )
            notes.append(warning("later-column-read", sentence, **figures))
        else:
            header[index] = ""
            sentence = (
                "Warning: '{heading}' in {file} was not used. It resembles '{name}', a column of case format {since}."
            )
            notes.append(warning("later-column-unused", sentence, name=field.name, **figures))
    return replace(layout, header=header, notes=notes)


def _can_hold(field: Field, cells: Sequence[Any]) -> bool:
    try:
        for cell in cells:
            read_cell(field, cell)
    except ValueError:
        return False
    return True


def _errors_as_text(layout: Layout, index: int, notes: list[Note]) -> list[Any]:
    """A stored case may have a name such as #N/A, and its text files cannot tell that from an error."""
    cells = dict(zip(layout.row_numbers, layout.column(index)))
    if words := {row: str(cell) for row, cell in cells.items() if isinstance(cell, Unknown) and not cell.address}:
        sentence = (
            "Warning: in {file}, {rows}, '{column}' holds what looks like a spreadsheet error ({example}). It was "
            "taken as text."
        )
        figures = {"rows": spans("row", words), "column": layout.header[index], "example": words[min(words)][:20]}
        notes.append(warning("error-as-text", sentence, file=layout.file, **figures))
    return list((cells | words).values())


def cells_of(layout: Layout, field: Field, index: int, conventions: Conventions, notes: list[Note]) -> list[Any]:
    """A column in the field's own unit. A cell that is no number is left as it is, to be refused by its row."""
    if field.kind in ("text", "flag", "choice"):
        return layout.column(index)
    heading = layout.header[index]
    cells = layout.numerals(index, conventions.decimal, notes, field.kind == "integer")
    if field.kind == "fraction" and re.search(r"(?i)%|pct|percent", heading):
        return [cell if as_number(cell, ".") is None else f"{as_text(cell)}%" for cell in cells]
    in_weeks = field.name == "duration" and field.unit == "weeks"
    if in_weeks and span_in(heading) not in ("", "week"):
        raise refuse(layout.file, "outages must be given in weeks. Convert this column.", column=heading)
    may_be_shares = field.unit.startswith("%") and layout.grid.hides_percentages
    if may_be_shares and any(isinstance(cell, float) and 0 < cell < 1 for cell in cells):
        message = "a value below 1 here may be a cell shown as a percentage, which this format hides. Save it as xlsx."
        raise refuse(layout.file, message, column=heading)
    for code, factor, unit in conversions(field, heading, layout.file):
        sentence = "In {file}, '{heading}' was converted to {unit}."
        notes.append(information(code, sentence, file=layout.file, heading=heading, unit=unit))
        values = (as_number(cell, ".") for cell in cells)
        cells = [cell if value is None else float(f"{value * factor:.14g}") for cell, value in zip(cells, values)]
    return cells


def _own_column(layout: Layout, field: Field, index: int, conventions: Conventions, notes: list[Note]) -> list[Any]:
    """Its heading is a name, and states no unit. Plain shares, of which there may be millions, need no further look."""
    if refusal := layout.lost_row([index]):
        raise refusal
    if field.kind == "fraction" and conventions.decimal != ",":
        with suppress(TypeError, ValueError):
            shares = list(map(float, layout.column(index)))
            if all(0 <= share <= 1 for share in shares):
                return shares
    return layout.numerals(index, conventions.decimal, notes)
