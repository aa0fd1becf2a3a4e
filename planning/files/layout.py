"""Finding the table in a grid: its header, and which rows are titles, units, totals or footnotes."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, takewhile
from typing import Any

from planning.cases import CaseError
from planning.cases.cells import Unknown, as_text, is_blank
from planning.files import merges
from planning.files.limits import refuse
from planning.files.numerals import as_number, evidence
from planning.files.raw_sheet import RawSheet
from planning.text.notes import Note, information, warning
from planning.text.words import listing, spans

HEADER_WITHIN = 100  # rows
_RECOGNISED_WITHIN = 40  # rows; matching headings is slow
_TOTAL = re.compile(r"(?i)((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|합\s*계|총\s*계|총합|통합|소\s*계|계|전체)\s*:?")
_TOTAL_OF = re.compile(rf"{_TOTAL.pattern}\W.*|.*\W{_TOTAL.pattern.removeprefix('(?i)')}|.*(합계|소계|合計|合计|小計)")
_SUMMARY = re.compile(r"(?i)(average|mean|avg|max(imum)?|min(imum)?|평균|최대|최소)\s*:?")
_UNIT = re.compile(
    r"(?i)[(\[]?\s*(([$€£₩원]|eur|usd|won)\s*/?\s*)?([万萬千만천]?[kmg]?wh?|万?千瓦时?|[кмг]вт|%|h|hours?|weeks?|months?|days?|p\.?u\.?|people|-|주|월)?\s*[)\]]?"
)
_STATES_UNIT = re.compile(
    r"(?i)([(\[,]|\b(in|en|unit[sé]?|einheit|в)\b|単位|单位|單位|단위).{0,12}([kmg]w|[千兆]瓦|瓩|[кмг]вт)"
)
_FOOTNOTE = re.compile(r"(?i)[#*※]|(source|notes?|출처|자료|주)\s*[:)]|.{20,}")


@dataclass(frozen=True)
class Layout:
    grid: RawSheet
    header: list[str]
    rows: list[list[Any]]  # each as wide as the header
    row_numbers: list[int]
    notes: list[Note]
    unknown_rows: Sequence[tuple[int, list[Any]]] = ()  # that hold only unknown cells, as formulas copied too far do
    header_row: int = 0
    summaries: Mapping[int, Note] = field(default_factory=dict)  # rows that look like totals or footnotes
    overlong: Mapping[int, int] = field(default_factory=dict)  # rows with more cells than headings, and how many

    @property
    def file(self) -> str:
        return self.grid.file

    def column(self, index: int) -> list[Any]:
        return [row[index] for row in self.rows]

    @cached_property
    def names(self) -> list[str]:
        """Each column's heading, with its number where the heading is blank or is an earlier column's too."""
        names: dict[str, None] = {}
        for number, heading in enumerate(self.header, 1):
            name = heading or f"Column {number}"
            names[f"{name} ({number})" if name in names else name] = None
        return list(names)

    def index_of(self, column: str) -> int:
        """By its name in any case, or else by its number."""
        if column in self.names:
            return self.names.index(column)
        wanted = " ".join(column.split()).casefold()
        for index, name in enumerate(self.names):
            if name.casefold() == wanted:
                return index
        if wanted.isdecimal() and 0 < int(wanted) <= len(self.header):
            return int(wanted) - 1
        raise refuse(self.file, f"there is no column '{column}'. It has {listing(self.names, 12)}.")

    @property
    def titles(self) -> list[str]:
        """The text above the header."""
        above = self.grid.rows[: max(self.header_row - 1, 0)]
        return [text for row in above if (text := " ".join(map(as_text, row)).strip())]

    @property
    def stated_unit(self) -> str:
        """The title that gives the whole table a unit, such as 'Unit: kW'."""
        return next((title for title in reversed(self.titles) if _STATES_UNIT.search(title[:200])), "")

    def only(self, places: Sequence[int]) -> "Layout":
        return replace(self, rows=[self.rows[p] for p in places], row_numbers=[self.row_numbers[p] for p in places])

    def without(self, left_out: Collection[int]) -> "Layout":
        gone = set(left_out)
        for number, count in self.overlong.items():
            if number not in gone:
                message = f"this row has {count} cells under {len(self.header)} headings."
                raise refuse(self.file, f"{message} Is a separator inside a number or a name?", number)
        notes = [note for number, note in self.summaries.items() if number in gone]
        if others := gone - set(self.summaries):
            sentence = "Left out {rows} of {file}, as you asked."
            notes.append(information("rows-left-out", sentence, rows=spans("row", others), file=self.file))
        kept = self.only([place for place, number in enumerate(self.row_numbers) if number not in gone])
        unknown = [(number, row) for number, row in self.unknown_rows if number not in gone]
        return replace(kept, notes=[*self.notes, *notes], unknown_rows=unknown)

    def with_unknown_rows(self) -> "Layout":
        width = len(self.header)
        rows = dict(zip(self.row_numbers, self.rows))
        rows |= {number: (row + [""] * width)[:width] for number, row in self.unknown_rows}
        return replace(self, rows=[rows[number] for number in sorted(rows)], row_numbers=sorted(rows), unknown_rows=())

    def lost_row(self, columns: Iterable[int]) -> CaseError | None:
        """The refusal, if a row that holds only unknown cells has one in these columns."""
        for index in columns:
            for number, row in self.unknown_rows:
                if index < len(row) and isinstance(row[index], Unknown):
                    return refuse(self.file, row[index].why, number, self.header[index])
        return None

    @cached_property
    def _file_evidence(self) -> dict[str, str]:
        dated = re.compile(r"\d\.\d+\.\d{2}(\d\d)?\b(?!\d)")
        return evidence(cell for row in self.rows for cell in row if isinstance(cell, str) and not dated.search(cell))

    def decimal_of(self, index: int, stated: str, notes: list[Note], whole: bool = False) -> str:
        """A column's decimal mark: as stated; else as the column shows; else as the file does; else we must ask."""
        if stated:
            return stated
        own, heading = evidence(self.column(index), whole), self.header[index]
        if "." in own and "," in own:
            raise refuse(
                self.file, f"'{own['.']}' and '{own[',']}' use different decimal marks. Use one.", column=heading
            )
        marks = own.keys() - {"?"} or (self._file_evidence.keys() - {"?"} if own else {"."})
        if len(marks) != 1 and self.grid.separator not in (",", ""):
            raise refuse(
                self.file,
                f"'{own['?']}' is ambiguous: its mark could be a decimal or a thousands separator. Say which is the "
                "decimal mark (--decimal, or on the page), or save the file without thousands separators.",
                column=heading,
            )
        mark = marks.pop() if len(marks) == 1 else "."
        if (
            mark == ","
            and (note := information("decimal-commas", "{file} was read with decimal commas.", file=self.file))
            not in notes
        ):
            notes.append(note)
        elif mark == "." and "." not in own and "," in own.get("?", ""):
            notes.append(
                information(
                    "thousands-separator",
                    "In {file}, the comma in '{example}' was read as a thousands separator.",
                    file=self.file,
                    example=own["?"],
                )
            )
        return mark


def lay_out(grid: RawSheet, recognised: Callable[[Sequence[str]], int] = lambda header: 0) -> Layout:
    """With the header where it seems to be, and without the rows that look like totals or footnotes."""
    layout = under_header(grid, header_row_of(grid, recognised))
    return layout.without(layout.summaries)


def header_row_of(grid: RawSheet, recognised: Callable[[Sequence[str]], int]) -> int:
    """`recognised` counts the headings that mean something to the caller, which settles where the header is."""
    filled = ((number, row) for number, row in enumerate(grid.rows, 1) if _is_filled(row))
    rows = list(islice(((n, row) for n, row in filled if not all(map(_says_nothing, row))), HEADER_WITHIN))
    if not rows:
        return 0
    usual = Counter(len(row) for _, row in rows).most_common(1)[0][0]
    rows = [(n, row) for n, row in rows if len(row) == usual or not as_text(row[0]).startswith("#")]  # comments
    return rows[_header_place(rows, recognised)][0]


def under_header(grid: RawSheet, header_row: int) -> Layout:
    """Every row below this one, which is 0 for a table with no header."""
    if header_row not in grid.layouts:
        grid.layouts[header_row] = _under_header(grid, header_row)
    layout: Layout = grid.layouts[header_row]
    return layout


def _is_filled(row: Sequence[Any]) -> bool:
    return not all(map(is_blank, row)) and not _is_fence(row)


def _under_header(grid: RawSheet, header_row: int) -> Layout:
    if header_row and not (0 < header_row <= len(grid.rows) and _is_filled(grid.rows[header_row - 1])):
        raise refuse(grid.file, f"row {header_row} is empty, so it cannot be the header. Choose another.")
    body = [(number, row) for number, row in enumerate(grid.rows, 1) if number > header_row and _is_filled(row)]
    unknown = {number: row for number, row in body if all(map(_says_nothing, row))}
    body = [(number, row) for number, row in body if number not in unknown]
    if unknown and not body and not header_row:
        number, row = next(iter(unknown.items()))
        raise refuse(grid.file, next(cell.why for cell in row if isinstance(cell, Unknown)), number)
    head = grid.rows[header_row - 1] if header_row else [""] * max((len(row) for _, row in body), default=0)
    header = headings_of(head)
    notes = list(grid.notes)
    if len(body) > 11 and all(
        len(row) == len(header) + 1 and row[0] == str(count) for count, (_, row) in enumerate(body, 1)
    ):
        header.insert(0, "")  # R writes no heading over its row numbers
    if any(map(_is_filled, grid.rows[: max(header_row - 1, 0)])):
        notes.append(
            information(
                "header-row",
                "In {file}, the header is row {row}; the rows above it were taken as titles.",
                file=grid.file,
                row=header_row,
            )
        )
    if len(body) > 1 and _is_units(body[0][1]):
        units = [as_text(cell).strip("()[] ") for cell in body.pop(0)[1]] + [""] * len(header)
        header = [f"{name} ({unit})" if unit.strip("-") else name for name, unit in zip(header, units)]
    for index, cell in enumerate(head):
        if isinstance(cell, Unknown) and not all(all(map(_says_nothing, row[index : index + 1])) for _, row in body):
            notes.append(
                warning(
                    "heading-unreadable",
                    "Warning: in {file}, the heading of column {column} cannot be read: {why}",
                    file=grid.file,
                    column=index + 1,
                    why=cell.why,
                )
            )
    kept = []
    overlong = {}
    for number, row in body:
        if not all(map(_says_nothing, row[len(header) :])) and not _is_footnote(row):
            overlong[number] = len(row)
        if row != head:  # a header repeated at the top of each printed page
            kept.append((number, row if len(row) == len(header) else (row + [""] * len(header))[: len(header)]))
    if grid.merges:  # across only afterwards, since totals and footnotes are known by their empty cells
        kept = [(number, list(row)) for number, row in kept]
        merges.spread(grid.merges, dict(kept), across=False)
    summaries = _summaries(grid, kept, notes)
    whole_rows = {number: row for number, row in kept if number not in summaries}
    notes += merges.said(grid.file, merges.spread(grid.merges, whole_rows, across=True))
    rows = [row for _, row in kept]
    numbers = [number for number, _ in kept]
    return Layout(grid, header, rows, numbers, notes, list(unknown.items()), header_row, summaries, overlong)


def headings_of(row: Sequence[Any]) -> list[str]:
    return [" ".join(as_text(cell).split()) for cell in row]


def _says_nothing(cell: Any) -> bool:
    return is_blank(cell) or isinstance(cell, Unknown)


def _header_place(rows: Sequence[tuple[int, list[Any]]], recognised: Callable[[Sequence[str]], int]) -> int:
    widths = [sum(not _says_nothing(cell) for cell in row) for _, row in rows]
    usual = max(Counter(widths).most_common(), key=lambda pair: (pair[1], pair[0]))[0]
    known = [
        recognised([as_text(cell) for cell in row]) if width > usual / 2 else 0
        for (_, row), width in zip(rows[:_RECOGNISED_WITHIN], widths)
    ]
    if max(known) >= 2:
        return known.index(max(known))
    wide = [index for index, width in enumerate(widths) if width >= max(min(usual, 2), 0.75 * usual)]
    above, first = rows[wide[0] - 1][1], rows[wide[0]][1]
    room = is_blank(above[0]) or (len(above) == len(first) - 1 > 1 and first[0] == "1")
    unheaded_index = wide[0] and room and widths[wide[0] - 1] == widths[wide[0]] - 1
    if unheaded_index and all(re.match(r"\s*[-+.]?\d", as_text(cell)) for cell in first):
        return wide[0] - 1
    if usual == 2 and (place := _after_settings([row for _, row in rows])):
        return place
    # A title can be as wide as a narrow table. The header is then the last row of words before the numbers.
    worded = takewhile(
        lambda index: not any(re.match(r"\s*[-+.]?\d", as_text(cell)) for cell in rows[index][1]), wide[1:]
    )
    headers = [wide[0], *(index for index in worded if not _is_units(rows[index][1]) and not _is_gap(rows[index][1]))]
    return headers[-1] if len(headers) < 5 and headers[-1] != wide[-1] else wide[0]


def _after_settings(rows: Sequence[Sequence[Any]]) -> int:
    """Titles such as 'Issued, 2024' look like the rows of two columns. Returns the header under them, or 0."""
    figures = [[bool(re.match(r"\s*[-+.]?\d", as_text(cell))) for cell in row if not is_blank(cell)] for row in rows]
    first = next((place for place, row in enumerate(figures) if row[0]), 0)
    if not first or not all(row[0] for row in figures[first : first + 5]):
        return 0
    is_header = figures[first - 1] == [False, False] and not _is_units(rows[first - 1]) and not _is_gap(rows[first - 1])
    return first - 1 if is_header and any(map(any, figures[:first])) else 0


def _is_gap(row: Sequence[Any]) -> bool:
    return all(re.fullmatch(r"(?i)\s*(nan|n/?a|null|none|-?inf(inity)?)?\s*", as_text(cell)) for cell in row)


def _is_fence(row: Sequence[Any]) -> bool:
    """The line of backticks round a table that was pasted from a chat."""
    return len(row) == 1 and as_text(row[0]).startswith("```")


def _is_units(row: Sequence[Any]) -> bool:
    return all(is_blank(cell) or (isinstance(cell, str) and _UNIT.fullmatch(cell.strip())) for cell in row)


def _is_footnote(row: Sequence[Any]) -> bool:
    cells = [cell for cell in row if not is_blank(cell)]
    if not isinstance(cells[0], str) or not re.search(r"[^\W\d]{2}", cells[0]):
        return False
    return len(cells) == 1 < len(row) and " " in cells[0].strip() and bool(_FOOTNOTE.match(cells[0].strip()))


def _summaries(grid: RawSheet, rows: list[tuple[int, list[Any]]], notes: list[Note]) -> dict[int, Note]:
    found: dict[int, Note] = {}
    kept: list[tuple[int, list[Any]]] = []
    footer = _footer_place(rows)
    since = 0  # where the rows under the last subtotal begin
    for place, (number, row) in enumerate(rows):
        words = [cell.strip() for cell in row[:4] if isinstance(cell, str) and len(cell) < 16]
        near_end, kind = place >= len(rows) - 8, ""
        labelled = any(map(_TOTAL.fullmatch, words))
        if place >= footer or (near_end and any(row) and _is_footnote(row)):
            kind = "a footnote"
        elif not labelled and _names_a_total(row) and _sums_up(row, kept[max(since, len(kept) - 500) :]):
            kind = "a total"
        elif labelled or (near_end and (is_blank(row[0]) or any(map(_SUMMARY.fullmatch, words)))):
            sums = len(notes) + len(found) < 200 and (_sums_up(row, kept[since:]) or _sums_up(row, kept))
            above = kept[-1][1] if kept else row
            # A word where the column holds numbers or dates, or a row far emptier than the one above.
            misfit = (
                bool(re.match(r"\d", as_text(above[0])))
                and not re.search(r"\d", as_text(row[0]))
                and not is_blank(row[0])
            )
            misfit &= all(re.match(r"\d", as_text(other[0])) for _, other in kept[:50]) and len(kept) > 2
            sparse = labelled and sum(map(_says_nothing, row)) > sum(map(_says_nothing, above)) + len(row) / 4
            figures = any(as_number(cell) is not None for cell in row)
            uncalculated = labelled and not figures and any(isinstance(cell, Unknown) for cell in row)
            kind = "a total" if sums or misfit or sparse or uncalculated else ""
            if labelled and not kind and len(notes) < 200:
                notes.append(
                    warning(
                        "total-kept",
                        "Warning: row {row} of {file} is labelled as a total but adds nothing up, so it was kept.",
                        row=number,
                        file=grid.file,
                    )
                )
        if kind:
            sentence = "Row {row} of {file} is {kind}, and was left out."
            found[number] = information("row-left-out", sentence, row=number, file=grid.file, kind=kind)
            since = len(kept)
        else:
            kept.append((number, row))
    return found


def _names_a_total(row: Sequence[Any]) -> bool:
    """As 'Total North' does, in a row with a blank. A plant's name may have the word too."""
    return "" in row and any(isinstance(cell, str) and _TOTAL_OF.fullmatch(cell[:60].strip()) for cell in row[:4])


def _footer_place(rows: Sequence[tuple[int, list[Any]]]) -> int:
    """Where the closing lines of words begin, under a table whose rows begin with a figure or a date."""
    place = len(rows)
    if place > 24 and all(re.match(r"\d", as_text(row[0])) for _, row in rows[:12]):
        for number, row in reversed(rows[-20:]):
            if not re.match(r"[^\W\d]", as_text(row[0])) or any(as_number(cell) is not None for cell in row):
                break
            place -= 1
            if rows[place - 1][0] < number - 1 and re.match(r"\d", as_text(rows[place - 1][1][0])):
                return place  # an empty line sets them off
    return len(rows)


def _sums_up(row: Sequence[Any], above: Sequence[tuple[int, list[Any]]]) -> bool:
    for column, cell in enumerate(row if len(above) > 1 else ()):
        for mark in ".," if isinstance(cell, str) else ".":
            if whole := as_number(cell, mark):
                parts = [value for _, other in above if (value := as_number(other[column], mark))]
                # Small counts, such as 1 + 2 = 3, add up by chance.
                if (
                    len(parts) > 1
                    and abs(sum(parts) - whole) <= 1e-4 * abs(whole)
                    and (abs(whole) > 12 or not is_blank(row[0]))
                ):
                    return True
    return False
