"""Currencies: which one a file names, and what a dollar of constructed cost is in it."""

import re
from collections.abc import Iterable

from planning.files.raw_sheet import RawSheet

#: A round figure for one US dollar, to start from, and how a heading names the currency.
CURRENCIES = {
    "$": (1.0, r"(?<![a-z])\$|\busd\b"),
    "€": (0.9, r"€|\beuro?s?\b"),
    "£": (0.8, r"£|\bgbp\b"),
    "won": (1400.0, r"₩|\bkrw\b|\bwon\b|\b원\b"),
    "yen": (150.0, r"\bjpy\b|\byen\b|円"),
    "yuan": (7.0, r"\bcny\b|\brmb\b|\byuan\b|\b元\b"),
}
HEADING_ROWS = 12


def currencies_in(words: str) -> list[str]:
    plain = words.replace("_", " ")
    return [name for name, (_, signs) in CURRENCIES.items() if re.search(signs, plain, re.IGNORECASE)]


def named_in(grids: Iterable[RawSheet]) -> list[str]:
    """The currencies that the first rows of these sheets name."""
    cells = (cell for grid in grids for row in grid.rows[:HEADING_ROWS] for cell in row)
    return currencies_in(" ".join(cell[:200] for cell in cells if isinstance(cell, str)))


def usual_name(currency: str) -> str:
    """'€' for 'EUR'. A multiple, such as '100 million won', is a currency of its own."""
    found = currencies_in(currency) if len(currency.split()) == 1 else []
    return found[0] if len(found) == 1 and len(currency) <= 5 else currency


def per_dollar(currency: str) -> float | None:
    known = CURRENCIES.get(usual_name(currency))
    return known[0] if known else None
