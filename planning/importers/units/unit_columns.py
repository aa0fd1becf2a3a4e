"""Which column of a register has which role: by its heading, and else by what it holds."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from planning.cases import CaseError, Field, Table
from planning.cases.cells import Unknown, as_text, is_blank
from planning.cases.fields import name_field
from planning.cases.fuels import OTHER, fuel_of, is_pumped
from planning.cases.spellings import CAPACITY_WORDS, NAME_WORDS, OWNER_WORDS, PLANT_WORDS, REGION_WORDS, UNIT_WORDS
from planning.files import columns
from planning.files.dates import moment
from planning.files.layout import Layout
from planning.files.limits import ROWS, refuse
from planning.files.numerals import as_number
from planning.importers.reading import OUTAGES, Reading
from planning.text.words import listing

_MAXIMUM = Table("units", "Units", "", (Field("max_mw", "Maximum output", "number", "", "MW"),))
CAPACITY = Field("capacity_mw", "Capacity", "number", "Its size.", "MW", required=True)
UNIT_LIST = Table("units", "Units", "", (name_field("The unit."), CAPACITY), unique=(), most_rows=ROWS)
SAMPLE = 200  # cells, spread over a column, by which it is judged
POWER = re.compile(r"(?i)(?<![a-z])[kmg]w(?:_?el?|ac|p)?(?![a-z])|[кмг]вт(?![·*. ]?ч)|瓦(?!时)|ワット")
_NO_CAPACITY = (
    r"(?<![a-z])(min|last(?![a-z]))|pmin|(wh|kv)(?![a-z])|avail|dispon|verfügbar|mva|factor|%|/\s*([kmg]w|min|h)|cost"
    r"|therm(?!al.unit)|heat|wärme|mwth|pump|consum|storage|load|demand|peak|ramp|reserve|^year|install\w*.year|date"
    r"|jahr|price|최소|부하|수요|低下|最低|需要|负荷|теплов|charge|actual|forecast|requir|shunt"
)
#: Of several capacities, the one that the grid can count on now.
_PREFERRED = (
    r"current|aktuell",
    r"\bnet|netto|\bneta|nette",
    r"install|nameplate|\breg|rated|nenn|nominal|установ|認可|定格|装机|설비",
)
_FUEL = r"fuel|energy.?source|carrier|energietr|brennstoff|combust|fili[eè]re|fonte|топлив|발전원|연료|燃料|能源"
_SECOND_FUEL = r"second|altern|back.?up|other|zweit|zusatz|보조"
_TECHNOLOGY = r"t[yi]p|te[c]h?nolog|categor|тип|形式|種別|类型|종류"
_NO_NAME = (
    r"type|typ\b|tipo|status|state|owner|compan|operator|utility|participant|betreiber|countr|region|area|zone|date"
    rf"|year|jahr|count\b|number of|anzahl|source|categor|technolog|sector|형식|形式|类型|тип|^units$|{_FUEL}"
)
_NO_LABEL = r"type|typ\b|status|fuel|date|year|capac|code|nummer|\bid\b|コード|구분|종류"
_CO2 = r"co[2₂]|carbon|emission.?(factor|intensity|rate)|배출"
STORAGE_HOURS = r"(storage|discharge).?(duration|hours)|max.?hours|hours.of.storage"
_NO_VALUE = re.compile(r"(?i)[-–—.?x]*|n[./]?[ade]\.?|nan|null|none|tb[acd]|unknown|not found|k\.\s?a\.|미정|未定")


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


def holds_years(layout: Layout, index: int) -> bool:
    values = [value for value in map(as_number, sample(layout, index)) if value is not None]
    return bool(values) and all(1880 < value < 2100 for value in values)


def holds_words(layout: Layout, index: int) -> bool:
    return bool(sample(layout, index)) and not holds_numbers(layout, index) and not holds_dates(layout, index)


def holds_sentences(layout: Layout, index: int) -> bool:
    cells = [as_text(cell) for cell in sample(layout, index)]
    return sum(len(cell) > 60 or len(re.findall(r" [a-z]{4}", cell)) > 1 for cell in cells) > len(cells) / 2


def holds_power_units(layout: Layout, index: int) -> bool:
    cells = sample(layout, index)
    return bool(cells) and all(POWER.fullmatch(as_text(cell).strip()) for cell in cells)


def _may_name(layout: Layout, index: int) -> bool:
    """'Unit' may head a unit's number, but so it may a column of 'MW', and 'Unit rating' is a capacity."""
    heading = layout.header[index]
    if POWER.search(heading) or (CAPACITY_WORDS.search(heading) and holds_numbers(layout, index)):
        return False
    return bool(sample(layout, index)) and not holds_dates(layout, index) and not holds_power_units(layout, index)


class Heading(NamedTuple):
    """How a role's column is known, where its heading is none of the field's own spellings."""

    words: tuple[str, ...]  # patterns, the most telling first
    holds: Callable[[Layout, int], bool]
    unless: str = "^$"


def _any_of(*words: re.Pattern[str]) -> str:
    return "|".join(each.pattern.removeprefix("(?i)") for each in words)


HEADINGS = {
    "name": Heading((_any_of(PLANT_WORDS, UNIT_WORDS, NAME_WORDS),), _may_name, _NO_NAME),
    "capacity_mw": Heading((_any_of(CAPACITY_WORDS, POWER),), holds_numbers, _NO_CAPACITY),
    "owner": Heading((OWNER_WORDS.pattern,), holds_words, _NO_LABEL),
    "region": Heading((REGION_WORDS.pattern,), holds_words, _NO_LABEL),
    "plant": Heading((PLANT_WORDS.pattern,), holds_words, rf"{_NO_LABEL}|id$"),
    "co2_per_mwh": Heading(
        (rf"^(?=.*({_CO2})).*(wh|btu|gj|factor|intensity|rate|계수)", r"^co[2₂]$"),
        holds_numbers,
        r"price|cost|[$€£]|so2|nox",
    ),
    "energy_mwh": Heading(
        (r"^(?=.*(stor|speicher|energy|capacity|batter|저장))(?!.*(/|per\b|_per_)).*[kmg]wh", STORAGE_HOURS),
        holds_numbers,
        r"annual|year|week|generat|produc|cost|price",
    ),
    "efficiency": Heading((r"round.?trip|\brte\b|(stor|cycle).*efficiency",), holds_numbers),
    # Any other may as well be a thermal unit's, so it is looked for only beside a stored energy.
    "any efficiency": Heading((r"efficiency|wirkungsgrad|효율",), holds_numbers),
    "count": Heading((r"(number|no\.?) of (units|sets)|unit.?count|^count$|anzahl|대수|台数",), holds_numbers),
}


def fitting(layout: Layout, role: str, taken: Collection[int] = ()) -> list[int]:
    """The free columns that have the role's most telling words in their headings, and hold what it needs."""
    known = HEADINGS[role]
    barred = {*taken, *layout.headed(known.unless)}
    for words in known.words:
        if fits := [i for i in layout.headed(words) if i not in barred and known.holds(layout, i)]:
            return fits
    return []


def with_main_columns(layout: Layout, reading: Reading, other_roles: set[int]) -> Reading:
    """With the name, the capacity, the fuel and the labels. `other_roles` are columns that hold something else."""
    matched = columns.match(UNIT_LIST, layout.header)
    decided = reading.columns_in_use(layout)
    taken = other_roles | decided
    sizes = [index for index, heading in enumerate(layout.header) if columns.key_of(heading, False) == "maxmw"]
    sizes = sizes or matched.get("capacity_mw") or columns.match(_MAXIMUM, layout.header).get("max_mw", [])
    sizes = [index for index in sizes if index not in decided]
    others = fitting(layout, "capacity_mw", taken | set(sizes))
    if not sizes or (others and not holds_numbers(layout, sizes[0])):  # such as a 'size' that is large or small
        sizes = others
        for words in (CAPACITY_WORDS.pattern, *_PREFERRED):
            sizes = [index for index in layout.headed(words) if index in sizes] or sizes
    if sizes:
        passed_over = [] if len(sizes) > 1 else [index for index in others if index not in sizes]
        reading = reading.guessing_column(layout, "capacity_mw", sizes + passed_over, is_close=len(sizes) > 1)
    taken |= set(sizes)
    named = [i for i in matched.get("name", ()) if i not in decided and not holds_power_units(layout, i)]
    naming = [*named, *_naming(layout, taken | set(named))]
    reading = _with_fuel(layout, reading, taken | set(naming[:1]))
    taken |= reading.columns_in_use(layout)
    naming = [index for index in naming if index not in reading.columns(layout, "fuel")]
    if len(named) > 1:
        reading = reading.guessing_column(layout, "name", named, is_close=True)
    elif naming:
        parts = _telling_apart(layout, naming)
        passed = [layout.names[index] for index in naming if index not in parts]
        reading = reading.guessing("name", [layout.names[index] for index in parts], passed)
    else:
        varied = _most_varied(layout, taken, 0 if reading.kind == OUTAGES else 0.8)
        reading = reading.guessing_column(layout, "name", varied, is_close=len(varied) > 1, by_content=True)
    if not reading.is_decided("capacity_mw"):
        numbers = _plain_numbers(layout, taken | reading.columns_in_use(layout)) if reading.roles["fuel"] else []
        reading = reading.guessing_column(layout, "capacity_mw", numbers, is_close=len(numbers) > 1, by_content=True)
    name = reading.columns(layout, "name")
    used = reading.columns_in_use(layout) - set(name[:1] if len(name) > 1 else ())  # a plant may be a name's first part
    for role in ("owner", "region", "plant"):
        exact = [index for index, heading in enumerate(layout.header) if heading == role and index not in used]
        fits = fitting(layout, role, used)
        reading = reading.guessing_column(layout, role, exact or fits)
        used.update(fits)
    return reading


def lacking(layout: Layout, what: str) -> CaseError:
    """The refusal of a list in which no column of names, or of capacities, was found."""
    sought = {
        "names": "a heading such as 'name', 'unit' or 'plant', or a column of differing words",
        "capacities": "numbers under a heading such as 'capacity' or 'Pmax', or with MW or kW in it",
    }[what]
    headings = listing((f"'{heading}'" for heading in layout.header if heading), 12)
    role = "name" if what == "names" else "capacity_mw"
    advice = f"Choose their column (--role {role}=COLUMN, or on the page), or add one."
    return refuse(layout.file, f"the units' {what} are missing. Looked for {sought}, and found {headings}. {advice}")


def _plain_numbers(layout: Layout, taken: set[int]) -> list[int]:
    """Columns of numbers that are neither years nor a count of the rows, and whose headings state no other unit."""
    fits = []
    for index in sorted(set(range(len(layout.header))) - taken - set(layout.headed(rf"{_NO_CAPACITY}|[(\[]"))):
        first = [as_number(row[index]) for row in layout.rows[:5]]
        counts = any(first == list(range(start, start + len(first))) for start in (0, 1))
        has_negatives = any((as_number(cell) or 0) < 0 for cell in sample(layout, index))
        if holds_numbers(layout, index) and not (counts or has_negatives or holds_years(layout, index)):
            fits.append(index)
    return fits


def _naming(layout: Layout, taken: set[int]) -> list[int]:
    """Columns whose headings speak of a plant, a unit or a name; words before numbers, and names before codes."""
    fits = fitting(layout, "name", taken | set(layout.headed("code|コード"))) or fitting(layout, "name", taken)
    numbered = set(layout.headed(r"nummer|number|\b(nr|no|eic)\b")) - set(layout.headed(NAME_WORDS.pattern))
    return sorted(fits, key=lambda i: (holds_numbers(layout, i), i in numbered, -len(set(words_in(layout, i)))))


def _most_varied(layout: Layout, taken: set[int], share: float) -> list[int]:
    """The columns with at least this share of the most different words. A log's names repeat, so it takes all.

    Sentences are no names, unless there is nothing else.
    """
    worded = [index for index in range(len(layout.header)) if index not in taken and holds_words(layout, index)]
    worded = [index for index in worded if not holds_sentences(layout, index)] or worded
    counts = {index: len(set(words_in(layout, index))) for index in worded}
    most = max(counts.values(), default=0)
    return sorted((index for index in worded if counts[index] >= share * most), key=lambda index: -counts[index])


def _telling_apart(layout: Layout, naming: Sequence[int]) -> list[int]:
    """Where names repeat, a plant's name and its unit's together may not."""
    best, *others = naming
    own = words_in(layout, best)
    count = len(set(own))
    is_plant = bool(PLANT_WORDS.search(layout.header[best])) or not UNIT_WORDS.search(layout.header[best])
    for index in others if count < len(own) else ():
        heading = layout.header[index]
        fits = UNIT_WORDS.search(heading) if is_plant else PLANT_WORDS.search(heading) or NAME_WORDS.search(heading)
        if not fits or len(set(zip(own, words_in(layout, index)))) == count:
            continue
        if count == 1 and not is_plant:
            return [index]
        return [best, index] if is_plant else [index, best]
    return [best]


def fuel_columns(layout: Layout, taken: set[int]) -> list[int]:
    """The best first: by the share of the rows whose fuel it gives, and by its heading."""
    scores = {}
    rows = layout.rows[:: len(layout.rows) // SAMPLE + 1]
    fuel, second, technology = map(layout.headed, (_FUEL, _SECOND_FUEL, _TECHNOLOGY))
    for index in range(len(layout.header)):
        if index in taken or not sample(layout, index) or holds_numbers(layout, index):
            continue
        # A cell that lists several things is no unit's fuel.
        fuels = [fuel_of(word) for row in rows if (word := as_text(row[index])).count(",") < 3]
        known = sum(0.6 if each.name == "thermal" else 1 for each in fuels if each is not OTHER) / len(rows)
        if index in fuel:
            scores[index] = known + (-0.3 if index in second else 0.3)
        elif index in technology and known:
            scores[index] = known + 0.1
        elif known > 0.5:
            scores[index] = known
    return sorted(scores, key=lambda index: -scores[index])


def closest_fuel(cells: Sequence[Any]) -> str:
    """Of a row's words for its fuel, the first that says most: pumped storage, one fuel, or either as in 'oil/gas'."""

    def rank(word: str) -> tuple[bool, bool, bool]:
        return is_pumped(word), fuel_of(word) is not OTHER, not _is_either(word)

    return max((as_text(cell).strip() for cell in cells), key=rank)


def _is_either(word: str) -> bool:
    return len(set(map(fuel_of, word.split("/"))) - {OTHER}) > 1


def _with_fuel(layout: Layout, reading: Reading, taken: set[int]) -> Reading:
    """A second column is taken too if it tells pumped storage from other hydro, or oil from gas."""
    fits = fuel_columns(layout, taken)
    chosen = fits[:1]
    for index in fits[1:]:
        pairs = set(zip(words_in(layout, fits[0]), words_in(layout, index)))
        if any(closest_fuel((one, two)) != one and (is_pumped(two) or _is_either(one)) for one, two in pairs):
            chosen.append(index)
            break
    passed_over = [layout.names[index] for index in fits if index not in chosen]
    return reading.guessing("fuel", [layout.names[index] for index in chosen], passed_over)
