"""Which columns of a list hold its units' names, capacities and fuels: by heading, and else by content."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from planning.cases import CaseError, Field, Table
from planning.cases.cells import Unknown, as_text, is_blank
from planning.cases.fields import name_field
from planning.cases.spellings import CAPACITY_WORDS, NAME_WORDS, PLANT_WORDS, UNIT_WORDS, names_units
from planning.files import columns
from planning.files.dates import moment
from planning.files.layout import Layout
from planning.files.limits import ROWS, refuse
from planning.files.numerals import as_number
from planning.importers.units.fuels import OTHER, fuel_of
from planning.importers.units.labels import LABELS, label_columns
from planning.text.notes import warning
from planning.text.words import listing

CAPACITY = Field("capacity_mw", "Capacity", "number", "Its size.", "MW", required=True)
UNIT_LIST = Table("units", "Units", "", (name_field("The unit."), CAPACITY), unique=(), most_rows=ROWS)
SAMPLE = 200  # cells, spread over a column, by which it is judged
POWER = re.compile(r"(?i)(?<![a-z])[kmg]w(?:_?el?|ac|p)?(?![a-z])|[кмг]вт(?![·*. ]?ч)|瓦(?!时)|ワット")
_NO_CAPACITY = re.compile(
    r"(?i)\bmin|pmin|avail|dispon|verfügbar|mva|wh\b|kv\b|factor|%|/\s*[kmg]w|/\s*(min|h)|cost|price|therm(?!al unit)"
    r"|heat|wärme|mwth|pump|consum|storage|load|demand|peak|ramp|reserve|^year|install\w* year|date|jahr"
    r"|최소|부하|수요|低下|最低|需要|负荷|теплов|\blast\b|charge|actual|forecast"
)
#: Of several capacities, the one that the grid can count on now.
_PREFERRED = (
    r"current|aktuell",
    r"\bnet|netto|\bneta|nette",
    r"install|nameplate|\breg|rated|nenn|nominal|установ|認可|定格|装机|설비",
)
_NO_NAME = re.compile(
    r"(?i)type|typ\b|tipo|fuel|status|state|owner|compan|operator|utility|participant|betreiber|countr|region|area"
    r"|zone|date|year|jahr|count\b|number of|anzahl|source|categor|technolog|sector|code"
    r"|コード|형식|形式|类型|тип|^units$"
)
_FUEL = re.compile(
    r"(?i)fuel|energy.?source|carrier|energietr|brennstoff|combust|fili[eè]re|fonte|топлив|발전원|연료|燃料|能源"
)
_NO_VALUE = re.compile(r"(?i)[-–—.?x]*|n[./]?[ade]\.?|nan|null|none|tb[acd]|unknown|not found|k\.\s?a\.|미정|未定")
_TECHNOLOGY = re.compile(r"(?i)t[yi]p|te[c]h?nolog|categor|тип|形式|種別|类型|종류")


@dataclass(frozen=True)
class Found:
    """`fields` has each field's best columns: more than one means that the file leaves it open. The layout may have
    gained a column, which joins a plant's name to its unit's."""

    layout: Layout
    fields: dict[str, list[int]]
    fuel: int | None = None
    by_heading: frozenset[str] = frozenset()


def sample(layout: Layout, index: int) -> list[Any]:
    cells = (row[index] for row in layout.rows[:: len(layout.rows) // SAMPLE + 1])
    return [cell for cell in cells if not is_blank(cell) and not isinstance(cell, Unknown)]


def words_in(layout: Layout, index: int) -> list[str]:
    return [as_text(row[index]).strip() for row in layout.rows]


def has_no_value(cell: Any) -> bool:
    """Blank, or a word for it. A spreadsheet's error is not: it hides a value."""
    return not isinstance(cell, Unknown) and bool(_NO_VALUE.fullmatch(as_text(cell).strip()))


def holds_numbers(layout: Layout, index: int) -> bool:
    cells = [cell for cell in sample(layout, index) if not has_no_value(cell)]
    return sum(as_number(cell) is not None for cell in cells) > len(cells) / 2


def holds_dates(layout: Layout, index: int, serial: bool = False) -> bool:
    cells = sample(layout, index)
    return sum(bool(moment(cell, True, serial) or moment(cell, False)) for cell in cells) > 0.6 * len(cells)


def with_column(layout: Layout, heading: str, cells: Sequence[Any]) -> Layout:
    return replace(
        layout, header=[*layout.header, heading], rows=[[*row, cell] for row, cell in zip(layout.rows, cells)]
    )


def find_columns(layout: Layout, table: Table) -> Found:
    fields, size, width = columns.match(table, layout.header), columns.size_field(table), len(layout.header)
    if not size or not layout.rows:
        return Found(layout, fields)
    labels = {name: fields.pop(name)[:1] for name in LABELS if name in fields}  # a plant may yet be part of the name
    if not all(field.name in fields for field in table.fields if field.required):
        fields.pop("unit", None)  # in a register, it is the number of a unit within its plant
    for name in ("cost_per_mwh", "cost_linear"):  # the price of fuel is not that of power
        if any(re.search(r"(?i)btu|gj|gcal|/\s*t(on|\b)", layout.header[index]) for index in fields.get(name, ())):
            del fields[name]
    if size in fields and not holds_numbers(layout, fields[size][0]) and _capacities(layout, set(fields[size])):
        del fields[size]  # such as a 'size' that is large or small
    taken = {index for name, found in fields.items() if name != "name" for index in found}
    if size not in fields and (sizes := _capacities(layout, taken)):
        fields[size] = sizes
    taken |= set(fields.get(size, ()))
    naming = [*fields.get("name", ()), *_naming(layout, taken | set(fields.get("name", ())))]
    by_heading = {"name"} if naming else set()
    by_heading |= {size} if size in fields else set()
    fuel = _fuel(layout, taken | set(naming[:1]))
    naming = [index for index in naming if index != fuel] or _most_varied(layout, taken | {fuel})
    if size not in fields and fuel is not None and (sizes := _plain_numbers(layout, taken | set(naming))):
        fields[size] = sizes
    if naming and len(fields.get("name", ())) < 2:
        layout, fields["name"] = _telling_apart(layout, naming)
    for name in {"name", size} - by_heading:
        if len(fields.get(name, ())) == 1:
            heading, what = layout.header[fields[name][0]], "names" if name == "name" else "capacities"
            note = warning(
                "column-by-content",
                "Warning: no heading says which column has the {what}, so '{heading}' was taken, by its content.",
                what=what,
                heading=heading,
            )
            layout = replace(layout, notes=[*layout.notes, note])
    if "plant" in table.by_name:
        used = {index for found in fields.values() for index in found}
        worded = [
            i for i in range(width) if i not in {*used, fuel} and sample(layout, i) and not holds_numbers(layout, i)
        ]
        labels = label_columns(layout, worded) | ({} if fuel is None else {"fuel": [fuel]}) | labels
        fields |= {name: labels[name] for name in LABELS if name in labels and labels[name][0] not in used}
    elif "fuel" in table.by_name and (own := labels.get("fuel") or ([] if fuel is None else [fuel])):
        fields["fuel"] = own
    return Found(layout, fields, fuel, frozenset(by_heading))


def lacking(layout: Layout, what: str, advice: str) -> CaseError:
    """The refusal of a list in which no column of names, or of capacities, was found."""
    sought = {
        "names": "a heading such as 'name', 'unit' or 'plant', or a column of differing words",
        "capacities": "numbers under a heading such as 'capacity' or 'Pmax', or with MW or kW in it",
    }[what]
    headings = listing((f"'{heading}'" for heading in layout.header if heading), 12)
    return refuse(layout.file, f"the units' {what} are missing. Looked for {sought}, and found {headings}. {advice}")


def _capacities(layout: Layout, taken: set[int]) -> list[int]:
    fits = [
        index
        for index, heading in enumerate(layout.header)
        if index not in taken
        and (CAPACITY_WORDS.search(heading) or POWER.search(heading))
        and not _NO_CAPACITY.search(heading.replace("_", " "))
        and holds_numbers(layout, index)
    ]
    for words in (CAPACITY_WORDS.pattern, *_PREFERRED):
        fits = [index for index in fits if re.search(words, layout.header[index], re.IGNORECASE)] or fits
    return fits


def _plain_numbers(layout: Layout, taken: set[int]) -> list[int]:
    """Columns of numbers that are neither years nor a count of the rows."""
    fits = []
    for index, heading in enumerate(layout.header):
        if index not in taken and holds_numbers(layout, index) and not _NO_CAPACITY.search(heading):
            values = [value for cell in sample(layout, index) if (value := as_number(cell)) is not None]
            first = [as_number(row[index]) for row in layout.rows[:5]]
            counts = any(first == list(range(start, start + len(first))) for start in (0, 1))
            if not counts and min(values) >= 0 and not all(1880 < value < 2100 for value in values):
                fits.append(index)
    return fits


def _naming(layout: Layout, taken: set[int]) -> list[int]:
    """Columns whose headings speak of a plant, a unit or a name; words before numbers, and names before codes."""
    fits = [
        index
        for index, heading in enumerate(layout.header)
        if index not in taken
        and names_units(heading)
        and not any(words.search(heading) for words in (_NO_NAME, POWER, CAPACITY_WORDS, _FUEL))
        and sample(layout, index)
        and not holds_dates(layout, index)
    ]

    def rank(index: int) -> tuple[bool, bool, int]:
        heading = layout.header[index]
        coded = bool(re.search(r"(?i)nummer|number|\b(nr|no|eic)\b", heading)) and not NAME_WORDS.search(heading)
        return holds_numbers(layout, index), coded, -len(set(words_in(layout, index)))

    return sorted(fits, key=rank)


def _most_varied(layout: Layout, taken: set[Any]) -> list[int]:
    counts = {
        index: len(set(words_in(layout, index)))
        for index in range(len(layout.header))
        if index not in taken and sample(layout, index)
        if not holds_numbers(layout, index) and not holds_dates(layout, index)
    }
    return [max(counts, key=counts.__getitem__)] if counts else []


def _telling_apart(layout: Layout, naming: Sequence[int]) -> tuple[Layout, list[int]]:
    """Where names repeat, a plant's name and its unit's together may not."""
    best, *others = naming
    own = words_in(layout, best)
    count = len(set(own))
    is_plant = bool(PLANT_WORDS.search(layout.header[best])) or not UNIT_WORDS.search(layout.header[best])
    for index in others if count < len(own) else ():
        heading, theirs = layout.header[index], words_in(layout, index)
        fits = UNIT_WORDS.search(heading) if is_plant else PLANT_WORDS.search(heading) or NAME_WORDS.search(heading)
        if not fits or len(set(zip(own, theirs))) == count:
            continue
        if count == 1 and not is_plant:
            return layout, [index]
        pair = (best, index) if is_plant else (index, best)
        joined = [
            unit if plant in unit and len(plant) > 2 else f"{plant} {unit}".strip()
            for plant, unit in zip(*(words_in(layout, part) for part in pair))
        ]
        for place, row in enumerate(layout.rows):  # an error in either cell must still be refused
            joined[place] = next((row[part] for part in pair if isinstance(row[part], Unknown)), joined[place])
        return with_column(layout, " + ".join(layout.header[part] for part in pair), joined), [len(layout.header)]
    return layout, [best]


def _fuel(layout: Layout, taken: set[int]) -> int | None:
    scores = {}
    for index, heading in enumerate(layout.header):
        if index in taken or not sample(layout, index) or holds_numbers(layout, index):
            continue
        fuels = [fuel_of(as_text(cell)) for cell in sample(layout, index)]
        known = sum(0 if fuel is OTHER else 0.6 if fuel.name == "thermal" else 1 for fuel in fuels) / len(fuels)
        if _FUEL.search(heading):
            scores[index] = known + 0.3
        elif known > 0.5 or (known and _TECHNOLOGY.search(heading)):
            scores[index] = known + 0.1 * bool(_TECHNOLOGY.search(heading))
    return max(scores, key=scores.__getitem__, default=None)
