"""Signs that a list or a log was misread, whatever its headings. Each gives a warning that names the rows."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate

from planning.cases.cells import is_blank
from planning.cases.fuels import OTHER, fuel_of
from planning.files.layout import Layout
from planning.files.numerals import as_number
from planning.importers.reading import Reading
from planning.importers.units.unit_columns import fitting, fuel_columns, holds_sentences, words_in
from planning.text.notes import Note, warning
from planning.text.words import listing, number, spans

LARGEST_MW = 25_000  # no plant on earth is larger
SMALLEST_SYSTEM_MW = 0.1
Sizes = Sequence[float | None]


def of_list(layout: Layout, columns: Mapping[str, int], sizes: Sizes) -> Iterator[Note]:
    yield from of_sizes(layout, sizes)
    if rows := _sums_of_rows(layout, columns, sizes):
        sentence = (
            "Warning: in {rows}, the capacity is the sum of other rows, as that of a subtotal or of a plant listed "
            "beside its units is. If it is counted twice, leave it out (--leave-out, or on the page)."
        )
        yield warning("sum-of-rows", sentence, rows=spans("row", rows))
    for index in fitting(layout, "count")[:1]:
        if rows := [row for row, cell in zip(layout.row_numbers, layout.column(index)) if (as_number(cell) or 0) > 1]:
            sentence = "Warning: '{column}' is above 1 in {rows}, but each row counts as one unit of its capacity."
            yield warning("several-in-a-row", sentence, column=layout.header[index], rows=spans("row", rows))
    if "fuel" in columns and not _gives_fuels(layout, columns["fuel"], sizes):
        others = fuel_columns(layout, {columns["fuel"], columns["name"]})
        for other in [layout.header[index] for index in others if _gives_fuels(layout, index, sizes)][:1]:
            sentence = (
                "Warning: most of the capacity has no known fuel under '{column}', and '{other}' would give it one."
            )
            yield warning("fuel-elsewhere", sentence, column=layout.header[columns["fuel"]], other=other)
    yield from of_spellings(layout, columns["name"])
    for role in ("plant", "owner", "region"):
        if role in columns:
            yield from of_spellings(layout, columns[role], f"another {role}")


def of_sizes(layout: Layout, sizes: Sizes) -> list[Note]:
    if rows := [row for row, size in zip(layout.row_numbers, sizes) if size and size > LARGEST_MW]:
        sentence = "Warning: in {rows}, the capacity is beyond that of any plant on earth. Check the unit of measure."
        return [warning("too-large", sentence, rows=spans("row", rows))]
    if 0 < (total := sum(filter(None, sizes))) < SMALLEST_SYSTEM_MW:
        sentence = "Warning: all the units together have {total} kW. Check the unit of measure."
        return [warning("too-small", sentence, total=number(total * 1e3))]
    return []


def _sums_of_rows(layout: Layout, columns: Mapping[str, int], sizes: Sizes) -> list[int]:
    """A row that equals the sum of the rows next to it, or of its group, and that stands out from them."""
    names = words_in(layout, columns["name"])
    kilowatts = [round(1e3 * (size or 0)) for size in sizes]
    before = [0, *accumulate(kilowatts)]
    place_of = {total: place for place, total in enumerate(before)}
    groups = [words_in(layout, columns[role]) for role in ("plant", "owner", "region") if role in columns]
    suspects: list[tuple[int, Sequence[int]]] = []
    for place, size in enumerate(kilowatts):
        suspects.append((place, range(place + 1, place_of.get(before[place + 1] + size, 0))))
        suspects.append((place, range(place_of.get(before[place] - size, place), place)))
    for labels in groups:
        members = defaultdict(list)
        for place, label in enumerate(labels):
            members[label].append(place)
        for places in members.values():
            largest = max(places, key=kilowatts.__getitem__)
            if 2 * kilowatts[largest] == sum(kilowatts[place] for place in places):
                suspects.append((largest, [place for place in places if place != largest]))

    def stands_out(place: int, parts: Sequence[int]) -> bool:
        """Two units of 200 MW beside one of 400 MW are common, so the sum alone is not enough."""
        ends = (parts[0], parts[-1])
        blanks = [sum(map(is_blank, layout.rows[row])) for row in (place, *ends)]
        stem = names[place].casefold()
        is_their_plant = all(stem != names[end].casefold() and names[end].casefold().startswith(stem) for end in ends)
        is_of_all = len(parts) == len(sizes) - 1 > 2
        is_uneven = kilowatts[place] % 10_000 != 0 and len({kilowatts[part] for part in parts[:3]}) > 1
        return blanks[0] > max(blanks[1:]) or is_their_plant or is_of_all or (is_uneven and len(sizes) < 30)

    return [layout.row_numbers[p] for p, parts in suspects if len(parts) > 1 and kilowatts[p] and stands_out(p, parts)]


def _gives_fuels(layout: Layout, index: int, sizes: Sizes) -> bool:
    known = sum(size or 0 for size, word in zip(sizes, words_in(layout, index)) if fuel_of(word) is not OTHER)
    return known > sum(filter(None, sizes)) / 2


def plain_name(name: str) -> str:
    """Without its case, the form of its spaces and accents, and a trailing dot."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def bare_name(name: str) -> str:
    """Without its spaces too. 'Unit 1 1' and 'Unit 11' are then alike, so this is only a sign."""
    return plain_name(name).replace(" ", "")


def first_spellings(names: Sequence[str], key: Callable[[str], str]) -> dict[str, str]:
    """For each name that an earlier one differs from only in its spelling, that earlier one."""
    first: dict[str, str] = {}
    return {name: own for name in dict.fromkeys(names) if (own := first.setdefault(key(name), name)) != name}


def spellings_in_words(layout: Layout, names: Sequence[str], first: Mapping[str, str]) -> str:
    row_of = dict(zip(reversed(names), reversed(layout.row_numbers)))
    return listing(f"'{name}' (row {row_of[name]}) like '{own}' (row {row_of[own]})" for name, own in first.items())


def of_spellings(layout: Layout, index: int, what: str = "a unit") -> list[Note]:
    names = words_in(layout, index)
    if not (first := first_spellings(names, bare_name)):
        return []
    sentence = "Warning: some names differ only in their spelling, and each was counted as {what}: {pairs}."
    return [warning("names-alike", sentence, what=what, pairs=spellings_in_words(layout, names, first))]


def of_log_names(layout: Layout, reading: Reading, name: int) -> list[Note]:
    """A plan may well have one outage for each unit, so that alone is a sign only where no heading chose the column."""
    count = len(set(words_in(layout, name)))
    if holds_sentences(layout, name) or (not reading.is_headed("name") and count > max(0.9 * len(layout.rows), 10)):
        sentence = "Warning: '{column}' may not name the units: it has {count:,} different texts in {rows:,} rows."
        return [warning("names-in-doubt", sentence, column=layout.header[name], count=count, rows=len(layout.rows))]
    return []
