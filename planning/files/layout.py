"""Finding the table in a grid: its header, and which rows are titles, units, totals or footnotes."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, product, takewhile
from statistics import mode, multimode
from typing import Any

from planning.cases import CaseError
from planning.cases.cells import Unknown, as_text, is_blank
from planning.files.limits import refuse
from planning.files.numerals import as_number, evidence, plain
from planning.files.raw_sheet import RawSheet, spread_merges
from planning.text.notes import Note, information, warning
from planning.text.words import listing, spans

HEADER_WITHIN = 100  # rows
_RECOGNISED_WITHIN = 40  # rows; matching headings is slow
_MOST_TOTALS = 200
_TOTAL = re.compile(r"(?i)((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|합\s*계|총\s*계|총합|통합|소\s*계|계|전체)\s*:?")
_TOTAL_OF = re.compile(rf"{_TOTAL.pattern}\W.*|.*\W{_TOTAL.pattern.removeprefix('(?i)')}|.*(합계|소계|合計|合计|小計)")
_SUMMARY = re.compile(r"(?i)(average|mean|avg|max(imum)?|min(imum)?|평균|최대|최소)\s*:?")
_UNIT = re.compile(
    r"(?i)[(\[]?\s*(([$€£₩원]|eur|usd|won)\s*/?\s*)?([万萬千만천]?[kmg]?wh?|万?千瓦时?|[кмг]вт|%|h|hours?|weeks?|months?|days?|p\.?u\.?|people|-|주|월)?\s*[)\]]?"
)
_STATES_UNIT = re.compile(
    r"(?i)([(\[,]|\b(in|en|unit[sé]?|einheit|в)\b|単位|单位|單位|단위).{0,12}([kmg]w|[千兆]瓦|瓩|[кмг]вт)"
)
_GAP = re.compile(r"(?i)(nan|n/?a|null|none|-?inf(inity)?)?")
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

    def headed(self, words: str) -> list[int]:
        """The columns in whose headings this pattern is found, in any case."""
        return [index for index, heading in enumerate(self.header) if re.search(words, heading[:200], re.IGNORECASE)]

    def noted(self, *notes: Note) -> "Layout":
        return replace(self, notes=[*self.notes, *notes])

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
        return replace(kept, unknown_rows=unknown).noted(*notes)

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
            message = f"'{own['.']}' and '{own[',']}' use different decimal marks. Use one."
            raise refuse(self.file, message, column=heading)
        marks = own.keys() - {"?"} or (self._file_evidence.keys() - {"?"} if own else {"."})
        if len(marks) != 1 and self.grid.separator not in (",", ""):
            message = (
                f"'{own['?']}' is ambiguous: its mark could be a decimal or a thousands separator. Say which is the "
                "decimal mark (--decimal, or on the page), or save the file without thousands separators."
            )
            raise refuse(self.file, message, column=heading)
        if marks == {","}:
            if not any(note.code == "decimal-commas" for note in notes):
                notes.append(information("decimal-commas", "{file} was read with decimal commas.", file=self.file))
            return ","
        if "." not in own and "," in own.get("?", ""):
            sentence = "In {file}, the comma in '{example}' was read as a thousands separator."
            notes.append(information("thousands-separator", sentence, file=self.file, example=own["?"]))
        return "."

    def numerals(self, index: int, stated: str, notes: list[Note], whole: bool = False) -> list[Any]:
        """A column whose numbers have a decimal point and no grouping."""
        decimal = self.decimal_of(index, stated, notes, whole)
        return [plain(cell, decimal) for cell in self.column(index)]


def lay_out(grid: RawSheet, recognised: Callable[[Sequence[str]], int] = lambda header: 0) -> Layout:
    """With the header where it seems to be, and without the rows that look like totals or footnotes."""
    layout = under_header(grid, header_row_of(grid, recognised))
    return layout.without(layout.summaries)


def header_row_of(grid: RawSheet, recognised: Callable[[Sequence[str]], int]) -> int:
    """`recognised` counts the headings that mean something to the caller, which settles where the header is."""
    filled = ((n, row) for n, row in enumerate(grid.rows, 1) if _is_filled(row) and not all(map(_says_nothing, row)))
    rows = dict(islice(filled, HEADER_WITHIN))
    if not rows:
        return 0
    usual = mode(map(len, rows.values()))
    rows = {n: row for n, row in rows.items() if len(row) == usual or not as_text(row[0]).startswith("#")}  # comments
    return list(rows)[_header_place(list(rows.values()), recognised)]


def _header_place(rows: Sequence[list[Any]], recognised: Callable[[Sequence[str]], int]) -> int:
    widths = [len(row) - sum(map(_says_nothing, row)) for row in rows]
    usual = max(multimode(widths))
    top = zip(rows[:_RECOGNISED_WITHIN], widths)
    known = [recognised(list(map(as_text, row))) if width > usual / 2 else 0 for row, width in top]
    if max(known) >= 2:
        return known.index(max(known))
    first, *wide = (place for place, width in enumerate(widths) if width >= max(min(usual, 2), 0.75 * usual))
    # A column of row numbers or dates may have no heading.
    if first and widths[first - 1] == widths[first] - 1 and all(map(_is_figure, rows[first])):
        above = rows[first - 1]
        if is_blank(above[0]) or (len(above) == len(rows[first]) - 1 > 1 and rows[first][0] == "1"):
            return first - 1
    if usual == 2 and (place := _after_settings(rows)):
        return place
    # A title can be as wide as a narrow table. The header is then the last row of words before the numbers.
    worded = takewhile(lambda place: not any(map(_is_figure, rows[place])), wide)
    later = [place for place in worded if _may_be_header(rows[place])]
    return later[-1] if 0 < len(later) < 4 and later[-1] != wide[-1] else first


def _after_settings(rows: Sequence[Sequence[Any]]) -> int:
    """Titles such as 'Issued, 2024' look like the rows of two columns. Returns the header under them, or 0."""
    figures = [[_is_figure(cell) for cell in row if not is_blank(cell)] for row in rows]
    first = next((place for place, row in enumerate(figures) if row[0]), 0)
    if not first or not all(row[0] for row in figures[first : first + 5]):
        return 0
    is_header = figures[first - 1] == [False, False] and _may_be_header(rows[first - 1])
    return first - 1 if is_header and any(map(any, figures[:first])) else 0


def under_header(grid: RawSheet, header_row: int) -> Layout:
    """Every row below this one, which is 0 for a table with no header."""
    if header_row not in grid.layouts:
        grid.layouts[header_row] = _under_header(grid, header_row)
    layout: Layout = grid.layouts[header_row]
    return layout


def _under_header(grid: RawSheet, header_row: int) -> Layout:
    if header_row and not (0 < header_row <= len(grid.rows) and _is_filled(grid.rows[header_row - 1])):
        raise refuse(grid.file, f"row {header_row} is empty, so it cannot be the header. Choose another.")
    body = {number: row for number, row in enumerate(grid.rows, 1) if number > header_row and _is_filled(row)}
    unknown = [(number, body.pop(number)) for number in list(body) if all(map(_says_nothing, body[number]))]
    if unknown and not body and not header_row:
        number, row = unknown[0]
        raise refuse(grid.file, next(cell.why for cell in row if isinstance(cell, Unknown)), number)
    head = grid.rows[header_row - 1] if header_row else [""] * max(map(len, body.values()), default=0)
    header = headings_of(head)
    notes = list(grid.notes)
    if len(body) > 11 and all(len(row) == len(head) + 1 and row[0] == str(n) for n, row in enumerate(body.values(), 1)):
        header.insert(0, "")  # R writes no heading over its row numbers
    if any(map(_is_filled, grid.rows[: max(header_row - 1, 0)])):
        sentence = "In {file}, the header is row {row}; the rows above it were taken as titles."
        notes.append(information("header-row", sentence, file=grid.file, row=header_row))
    width = len(header)
    if len(body) > 1 and _is_units(body[min(body)]):
        units = [as_text(cell).strip("()[] ") for cell in body.pop(min(body))] + [""] * width
        header = [f"{name} ({unit})" if unit.strip("-") else name for name, unit in zip(header, units)]
    overlong = {n: len(r) for n, r in body.items() if not all(map(_says_nothing, r[width:])) and not _is_footnote(r)}
    # The header may be repeated at the top of each printed page.
    rows = {number: (row + [""] * width)[:width] for number, row in body.items() if row != head}
    for index, cell in enumerate(head):
        if isinstance(cell, Unknown) and not all(_says_nothing(row[index]) for row in rows.values()):
            sentence = "Warning: in {file}, the heading of column {column} cannot be read: {why}"
            notes.append(warning("heading-unreadable", sentence, file=grid.file, column=index + 1, why=cell.why))
    # Across only afterwards, since totals and footnotes are known by their empty cells.
    spread_merges(grid.file, grid.merges, rows, across=False)
    summaries = _summaries(grid.file, list(rows.items()), notes)
    notes += spread_merges(grid.file, grid.merges, {n: rows[n] for n in rows.keys() - summaries.keys()}, across=True)
    return Layout(grid, header, list(rows.values()), list(rows), notes, unknown, header_row, summaries, overlong)


def headings_of(row: Sequence[Any]) -> list[str]:
    return [" ".join(as_text(cell).split()) for cell in row]


def _says_nothing(cell: Any) -> bool:
    return is_blank(cell) or isinstance(cell, Unknown)


def _is_figure(cell: Any) -> bool:
    """A number, a date or a time."""
    return bool(re.match(r"\s*[-+.]?\d", as_text(cell)))


def _is_filled(row: Sequence[Any]) -> bool:
    """The line of backticks round a table that was pasted from a chat is not."""
    return not all(map(is_blank, row)) and not (len(row) == 1 and as_text(row[0]).startswith("```"))


def _is_units(row: Sequence[Any]) -> bool:
    return all(is_blank(cell) or (isinstance(cell, str) and _UNIT.fullmatch(cell.strip())) for cell in row)


def _may_be_header(row: Sequence[Any]) -> bool:
    return not _is_units(row) and not all(_GAP.fullmatch(as_text(cell).strip()) for cell in row)


def _is_footnote(row: Sequence[Any]) -> bool:
    cells = [cell.strip() if isinstance(cell, str) else "" for cell in row if not is_blank(cell)]
    is_sentence = len(cells) == 1 < len(row) and " " in cells[0] and re.search(r"[^\W\d]{2}", cells[0])
    return bool(is_sentence and _FOOTNOTE.match(cells[0]))


def _summaries(file: str, rows: list[tuple[int, list[Any]]], notes: list[Note]) -> dict[int, Note]:
    """The totals and footnotes. Adding rows up is slow, so it stops after `_MOST_TOTALS`."""
    found: dict[int, Note] = {}
    kept: list[list[Any]] = []
    footer = _footer_place(rows)
    since = 0  # where the rows under the last subtotal begin
    for place, (number, row) in enumerate(rows):
        words = [cell.strip() for cell in row[:4] if isinstance(cell, str) and len(cell) < 16]
        is_near_end = place >= len(rows) - 8
        is_labelled = any(map(_TOTAL.fullmatch, words))
        is_footnote = place >= footer or (is_near_end and _is_footnote(row))
        is_total = not is_labelled and _names_a_total(row) and _sums_up(row, kept[max(since, len(kept) - 500) :])
        if is_labelled or (is_near_end and (is_blank(row[0]) or any(map(_SUMMARY.fullmatch, words)))):
            sums = len(notes) + len(found) < _MOST_TOTALS and (_sums_up(row, kept[since:]) or _sums_up(row, kept))
            is_total = is_total or sums or _is_out_of_place(row, kept, is_labelled)
        if is_footnote or is_total:
            sentence = "Row {row} of {file} is {kind}, and was left out."
            kind = "a footnote" if is_footnote else "a total"
            found[number] = information("row-left-out", sentence, row=number, file=file, kind=kind)
            since = len(kept)
            continue
        kept.append(row)
        if is_labelled and len(notes) < _MOST_TOTALS:
            sentence = "Warning: row {row} of {file} is labelled as a total but adds nothing up, so it was kept."
            notes.append(warning("total-kept", sentence, row=number, file=file))
    return found


def _is_out_of_place(row: Sequence[Any], above: Sequence[list[Any]], is_labelled: bool) -> bool:
    """A word where the column holds numbers or dates; or a total that is uncalculated, or far emptier than a row."""
    is_word = not is_blank(row[0]) and not re.search(r"\d", as_text(row[0]))
    if is_word and len(above) > 2 and all(_is_figure(other[0]) for other in (*above[:50], above[-1])):
        return True
    is_sparse = bool(above) and sum(map(_says_nothing, row)) > sum(map(_says_nothing, above[-1])) + len(row) / 4
    is_uncalculated = any(isinstance(cell, Unknown) for cell in row) and all(as_number(cell) is None for cell in row)
    return is_labelled and (is_sparse or is_uncalculated)


def _names_a_total(row: Sequence[Any]) -> bool:
    """As 'Total North' does, in a row with a blank. A plant's name may have the word too."""
    return "" in row and any(isinstance(cell, str) and _TOTAL_OF.fullmatch(cell[:60].strip()) for cell in row[:4])


def _footer_place(rows: Sequence[tuple[int, list[Any]]]) -> int:
    """Where the closing lines of words begin, under a table whose rows begin with a figure or a date."""
    if len(rows) > 24 and all(_is_figure(row[0]) for _, row in rows[:12]):
        for place in range(len(rows) - 1, len(rows) - 21, -1):
            (number_above, above), (number, row) = rows[place - 1 : place + 1]
            if not re.match(r"[^\W\d]", as_text(row[0])) or any(as_number(cell) is not None for cell in row):
                break
            if number_above < number - 1 and _is_figure(above[0]):
                return place  # an empty line sets them off
    return len(rows)


def _sums_up(row: Sequence[Any], above: Sequence[list[Any]]) -> bool:
    for (column, cell), mark in product(enumerate(row), ".,"):
        # Small counts, such as 1 + 2 = 3, add up by chance.
        if (whole := as_number(cell, mark)) and (abs(whole) > 12 or not is_blank(row[0])):
            parts = [value for other in above if (value := as_number(other[column], mark))]
            if len(parts) > 1 and abs(sum(parts) - whole) <= 1e-4 * abs(whole):
                return True
    return False
