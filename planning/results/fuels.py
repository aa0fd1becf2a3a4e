"""A label and a colour for each fuel, the same in every study."""

from collections.abc import Collection
from itertools import cycle

from planning.cases.fuels import fuel_of
from planning.results import drawing as d

#: The colours that planners expect, and the kinds of fuel that have each. Any other fuel takes one that is left.
USUAL = {
    d.CHEAP: ("nuclear",),
    "#6B5B53": ("coal",),
    "#A6462B": ("oil",),
    d.CHANGED: ("gas", "open-cycle gas"),
    "#7A8B2E": ("biomass and waste",),
    "#8E6BBF": ("geothermal",),
    d.PLAN: ("hydro",),
    d.SECURE: ("wind",),
    d.YELLOW: ("sun",),
    d.SKY: ("batteries",),
    "#3B5BA9": ("pumped storage",),
}
SPARE = (d.YELLOW, "#8E6BBF", d.GREY, d.PLAN, d.CHEAP, d.CHANGED, "#6B5B53", "#A6462B")


def fuel_label(fuel: str) -> str:
    return fuel[:1].upper() + fuel[1:]


def fuel_colours(fuels: list[str], taken: Collection[str] = ()) -> list[str]:
    """`taken` are the colours that mean something else in the same chart."""
    chosen: dict[str, str] = {}
    for colour, kinds in USUAL.items():
        named = [fuel for fuel in fuels if fuel_of(fuel).name in kinds]
        if named and colour not in taken:
            chosen[named[0]] = colour
    spare = cycle([colour for colour in SPARE if colour not in (*chosen.values(), *taken)])
    return [chosen.get(fuel) or next(spare) for fuel in fuels]
