"""Currencies: which one the files are in, and what a dollar of assumed cost is in it."""

import re
from collections.abc import Iterable, Sequence

from planning.files.raw_sheet import RawSheet
from planning.importers.assembly.questions import Interview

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


def named_in(sheets: Iterable[RawSheet]) -> list[str]:
    """The currencies that the first rows of these sheets name."""
    cells = (cell for sheet in sheets for row in sheet.rows[:HEADING_ROWS] for cell in row)
    return currencies_in(" ".join(cell[:200] for cell in cells if isinstance(cell, str)))


def usual_name(currency: str) -> str:
    """'€' for 'EUR'. A multiple, such as '100 million won', is a currency of its own."""
    found = currencies_in(currency) if len(currency.split()) == 1 else []
    return found[0] if len(found) == 1 and len(currency) <= 5 else currency


def ask_currency(ask: Interview, named: Sequence[str], usual: str | None = None, is_minor: bool = False) -> str:
    """It starts at the one that the files name, if they name one."""
    meaning = "The costs in your files are taken to be in it. They are never converted."
    options = dict.fromkeys([*CURRENCIES, *named])
    usual = named[0] if len(named) == 1 else usual
    return str(ask("Currency", usual, options, meaning=meaning, takes_others=True, is_minor=is_minor) or "").strip()


def ask_rate(ask: Interview, currency: str) -> float | None:
    """What one US dollar is in this currency; None until that is known."""
    if usual_name(currency) in ("", "$"):
        return 1.0
    usual = CURRENCIES.get(usual_name(currency), (None,))[0]
    meaning = "Costs that your files lack are offered in US dollars times this. It is a round figure: type today's."
    rate: float | None = ask(f"One US dollar, in {currency}", usual, meaning=meaning, limits=(1e-12, None))
    return rate
