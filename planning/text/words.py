"""Numbers and lists as people write them."""

import math
import re
from collections.abc import Iterable
from difflib import get_close_matches

MULTIPLES = {"thousand": 10**3, "million": 10**6, "billion": 10**9, "trillion": 10**12}
_MULTIPLE_OF = re.compile(rf"(1[0,]+) (?:({'|'.join(MULTIPLES)}) )?(\D.*)")


def number(value: float, digits: int = 4) -> str:
    """Round to `digits` significant figures, but never into the whole part."""
    if not math.isfinite(value):
        return "unlimited"
    if abs(value) < 1e-9:
        return "0"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def multiple(largest: float) -> tuple[float, str]:
    """What figures of up to this size count in, so that nobody has to count digits."""
    return (1e9, "billion") if largest >= 1e11 else (1e6, "million") if largest >= 1e7 else (1.0, "")


def brief(value: float, digits: int = 4) -> str:
    """As `number`, but in millions or billions where the digits would run together."""
    size, word = multiple(abs(value))
    if word and math.isfinite(value):
        return f"{number(round(value / size, digits - 2), digits + 1)} {word}"
    return number(value, digits)


def spoken(unit: str, values: Iterable[float] = ()) -> tuple[float, str]:
    """What to divide a figure by, and its unit then. Nobody says 210 of "100 million won", but 21 "billion won".

    Given the `values` on one slider or axis, the unit takes their millions too.
    """
    size = 1.0
    if found := _MULTIPLE_OF.fullmatch(unit):
        count, word, currency = found.groups()
        worth = float(count.replace(",", "")) * MULTIPLES.get(word, 1)
        if word := next((word for word, each in MULTIPLES.items() if each >= worth), ""):
            size = MULTIPLES[word] / worth
            unit = f"{word} {currency}"
    more, word = multiple(max(map(abs, values), default=0.0) / size)
    return size * more, f"{word} {unit}".strip()


def spoken_title(label: str, unit: str) -> str:
    """The heading of figures that `spoken_value` writes."""
    return titled(label, spoken(unit)[1])


def spoken_value(value: float, unit: str, digits: int = 4) -> str:
    """A number without its unit, to stand under `spoken_title`."""
    return brief(value / spoken(unit)[0], digits)


def amount(value: float, unit: str, digits: int = 4) -> str:
    """A number with its unit, as it is spoken."""
    size, unit = spoken(unit)
    if unit[:1].isdigit():  # or the two figures would run together: 3 (500 won)
        unit = f"({unit})"
    return f"{brief(value / size, digits)} {unit}".strip()


def unit_of_change(unit: str) -> str:
    """From 15 % to 17 % is 2 percentage points, and not 2 %."""
    return "percentage points" if unit.startswith("%") else unit


def titled(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def lower_first(text: str) -> str:
    """An abbreviation, such as CO₂, keeps its capitals."""
    return text if text[1:2].isupper() else text[:1].lower() + text[1:]


def listing(items: Iterable[object], most: int = 8, joint: str = "and") -> str:
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return f"{', '.join(names[:-1])} {joint} {names[-1]}" if len(names) > 1 else "".join(names)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def spelt(count: int, noun: str = "") -> str:
    """A count as a sentence has it: 'four circuits', '16 outages'."""
    small = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
    word = small[count] if count < len(small) else f"{count:,}"
    return f"{word} {noun}{'' if count == 1 else 's'}" if noun else word


def spans(noun: str, numbers: Iterable[int], most: int = 8) -> str:
    """'week 3', 'weeks 3 and 4', 'weeks 1 to 5 and 9'."""
    ordered = sorted(set(numbers))
    runs: list[list[int]] = []
    for value in ordered:
        if runs and value == runs[-1][-1] + 1:
            runs[-1].append(value)
        else:
            runs.append([value])
    parts = [part for run in runs for part in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run))]
    return f"{noun}{'s' if len(ordered) > 1 else ''} {listing(parts, most)}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    options = list(known)
    close = get_close_matches(str(word)[:100], options[:2000], n=1)
    if close:
        return f"Did you mean '{close[0]}'?"
    return f"Choose from {listing(options, 12, 'or')}." if options else ""
