"""Which rows of a register are taken as units, and under what names. Every row that is left out is stated."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import compress

from planning.cases.cells import Unknown
from planning.cases.fuels import fuel_of
from planning.files.layout import Layout
from planning.files.limits import refuse
from planning.importers.units.unit_columns import has_no_value, words_in
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing, spans

_STATUS = r"^(?!initial).*status|^state of|statut|[ée]tat\b|estado|situa[cç]|stato|статус|состояние|상태|状態|状态"
_CALLED_OFF = r"cancel|withdrawn|dismiss|inactive|annul|anulad|storn|отмен|취소|中止|取消"
_NOT_IN_SERVICE = (
    rf"{_CALLED_OFF}|retire|decommis|shut.?down|closed|mothball|shelved|propos|planned|construc|permit|suspend"
    r"|announced(?! withdrawal)|^committed|anticipated|out of service|^(os|oa|re|cn)$"
    r"|stillgelegt|\bbau\b|planung|geplant|arrêt|retrait|projet|\bbaja\b|dismess"
    r"|выведен|строит|폐지|건설|廃止|建設|退役|在建"
)
#: Whole words only, since a unit so named may be left out. A case only warns of one, and so casts a wider net.
WIND_OR_SUN = re.compile(r"(?i)(?<![a-z])(wind(farm|park)?|solar(park)?|pv)(?![a-z])|풍력|태양광|風力|太陽光|风电|光伏")


def _only(layout: Layout, kept: Sequence[bool], note: Note) -> Layout:
    if all(kept):
        return layout
    if not any(kept):
        raise refuse(layout.file, f"no row is left. {note.text}")
    return layout.only([place for place, keep in enumerate(kept) if keep]).noted(note)


def _rows(layout: Layout, chosen: Sequence[bool]) -> str:
    return spans("row", compress(layout.row_numbers, chosen))


def with_values(layout: Layout, index: int, values: Collection[str]) -> Layout:
    wanted = set(values)
    kept = [word in wanted for word in words_in(layout, index)]
    which = listing((f"'{value}'" for value in values), joint="or")
    sentence = "Kept the {rows} of {total:,} whose '{column}' is {values}."
    figures = {"rows": counted(sum(kept), "row"), "total": len(kept), "column": layout.header[index], "values": which}
    return _only(layout, kept, information("rows-kept", sentence, **figures))


def lapsed(layout: Layout, of_outages: bool = False) -> tuple[int, list[str]] | None:
    """A column of statuses, and those of them that mean 'not in service'; or of outages, 'called off'."""
    words = re.compile(_CALLED_OFF if of_outages else _NOT_IN_SERVICE, re.IGNORECASE)
    for index in layout.headed(_STATUS):
        if gone := list(filter(words.search, dict.fromkeys(words_in(layout, index)))):
            return index, gone
    return None


def is_lapsed(words: str) -> bool:
    return bool(re.search(_NOT_IN_SERVICE, words, re.IGNORECASE))


def warned_of_lapsed(layout: Layout, of_outages: bool = False) -> Layout:
    if (found := lapsed(layout, of_outages)) is None:
        return layout
    index, gone = found
    rows = counted(sum(map(set(gone).__contains__, words_in(layout, index))), "row")
    which = listing((f"'{word}'" for word in gone), 5, "or")
    sentence = "Warning: the count includes {rows} whose '{column}' is {which}."
    return layout.noted(warning("lapsed-counted", sentence, rows=rows, column=layout.header[index], which=which))


def with_capacity(layout: Layout, size: int) -> Layout:
    lacks = [has_no_value(cell) for cell in layout.column(size)]
    sentence = "Warning: left out {rows} of {file}, with nothing under '{column}'."
    note = warning("no-capacity", sentence, rows=_rows(layout, lacks), file=layout.file, column=layout.header[size])
    return _only(layout, [not lack for lack in lacks], note)


def numbered(layout: Layout, name: int) -> Layout:
    """A repeated name gets a number, and a blank one its row's."""
    names = words_in(layout, name)
    counts = Counter(names)
    if "" not in counts and len(counts) == len(names):
        return layout
    rows, fresh = [list(row) for row in layout.rows], Names(names)
    for row, word, number in zip(rows, names, layout.row_numbers):
        if (not word or counts[word] > 1) and not isinstance(row[name], Unknown):
            row[name] = fresh.numbered(word) if word else fresh.unused(f"Row {number}")
    notes = []
    if repeated := [f"'{word}'" for word, count in counts.items() if word and count > 1]:
        sentence = "Rows that share a name were numbered, and each counts as a unit: {repeated}."
        notes.append(information("names-numbered", sentence, repeated=listing(repeated, 5)))
    if "" in counts:
        sentence = "A unit with no name was named after its row: {rows}."
        notes.append(information("named-by-row", sentence, rows=_rows(layout, [not word for word in names])))
    coded = layout.headed(r"^(eic.?)?code$|^eic$")  # ENTSO-E gives a unit a new row whenever it changes
    if any(copies := _are_repeats(tuple(map(str, row)) for row in layout.rows)):
        sentence = "Warning: in {file}, an earlier row is repeated whole in {rows}."
        notes.append(warning("rows-repeated", sentence, file=layout.file, rows=_rows(layout, copies)))
    elif coded and any(copies := _are_repeats(zip(names, words_in(layout, coded[0])))):
        sentence = "Warning: an earlier row's name and code come again in {rows}, so a unit may be counted twice."
        notes.append(warning("code-repeated", sentence, rows=_rows(layout, copies)))
    return replace(layout, rows=rows).noted(*notes)


def _are_repeats(values: Iterable[object]) -> list[bool]:
    first: dict[object, int] = {}
    return [first.setdefault(value, place) != place for place, value in enumerate(values)]


class Names:
    """Hands out names that no other row has."""

    def __init__(self, taken: Collection[str]) -> None:
        self._taken, self._counts = set(taken), Counter[str]()

    def unused(self, name: str) -> str:
        return self.numbered(name) if name in self._taken else name

    def numbered(self, name: str) -> str:
        while True:
            self._counts[name] += 1
            if (fresh := f"{name} ({self._counts[name]})") not in self._taken:
                self._taken.add(fresh)
                return fresh


def one_for_each_unit(layout: Layout, name: int) -> Layout:
    note = information(
        "log-as-list", "{file} is a log of outages, so each unit's first row was taken.", file=layout.file
    )
    return _only(layout, [not is_repeat for is_repeat in _are_repeats(words_in(layout, name))], note)


def not_firm(layout: Layout, name: int, fuel: int | None) -> list[bool]:
    """Wind, sun, batteries and condensers: by fuel, or where there is none, by name."""
    if fuel is None:
        return [bool(WIND_OR_SUN.search(word)) for word in words_in(layout, name)]
    return [not fuel_of(word).firm for word in words_in(layout, fuel)]


def firm(layout: Layout, name: int, fuel: int | None, leave_out: bool) -> Layout:
    """Without the plant that cannot be counted on, or else with a warning of it."""
    weak = not_firm(layout, name, fuel)
    if not any(weak):
        return layout
    words = words_in(layout, name if fuel is None else fuel)
    kinds = listing((f"'{word}'" for word in dict.fromkeys(compress(words, weak))), 5)
    figures = {"units": counted(sum(weak), "unit"), "kinds": kinds}
    if leave_out:
        sentence = (
            "Warning: left out {units} that cannot be counted on at the peak ({kinds}). To allow for their output, "
            "give the load net of it."
        )
        return _only(layout, [not is_weak for is_weak in weak], warning("not-firm-left-out", sentence, **figures))
    sentence = (
        "Warning: the full capacity is counted of {units} that cannot be counted on at the peak ({kinds}), so the "
        "reserve is overstated."
    )
    return layout.noted(warning("not-firm-counted", sentence, **figures))
