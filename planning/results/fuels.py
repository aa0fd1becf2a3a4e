"""A colour for each fuel, the same in every study."""

import re
from collections.abc import Collection
from itertools import cycle

from planning.results import drawing as d

#: The colours that planners expect, for fuels named in English. Any other takes one that is left.
USUAL = {
    "nuc": d.CHEAP,
    "coal|lign": "#6B5B53",
    "oil|diesel": "#A6462B",
    "gas|lng|^ng$": d.CHANGED,
    "bio|waste": "#7A8B2E",
    "hydro|water|reservoir": d.PLAN,
    "wind": d.SECURE,
    "sun|solar|pv": d.YELLOW,
    "stor|batter": d.SKY,
}
SPARE = (d.YELLOW, "#8E6BBF", d.GREY, d.PLAN, d.CHEAP, d.CHANGED, "#6B5B53", "#A6462B")


def fuel_colours(fuels: list[str], taken: Collection[str] = ()) -> list[str]:
    """`taken` are the colours that mean something else in the same chart."""
    chosen: dict[str, str] = {}
    for words, colour in USUAL.items():
        named = [fuel for fuel in fuels if fuel not in chosen and re.search(words, fuel.lower())]
        if named and colour not in taken:
            chosen[named[0]] = colour
    spare = cycle([colour for colour in SPARE if colour not in (*chosen.values(), *taken)])
    return [chosen.get(fuel) or next(spare) for fuel in fuels]
