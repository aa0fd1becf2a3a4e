"""Costs from a list's own heat rates and fuel prices, where their headings leave no doubt of the units."""

import re
from functools import partial
from itertools import pairwise

from planning.files.columns import Conventions
from planning.files.layout import Layout
from planning.files.numerals import as_number
from planning.text.notes import Note, information

Costs = dict[str, float]
GJ_IN_MMBTU = 1.055056
_PRICE = r"(fuel|gas|coal).*(price|cost).*(mmbtu|gj)"


def own_costs(
    layout: Layout, capacities: list[float], conventions: Conventions, per_dollar: float
) -> tuple[list[Costs], list[Note]]:
    """For each row, the cost fields that it settles; and a note of how. A curve of incremental heat rates becomes the
    straight line through its two ends."""

    place, numbers = partial(_place, layout), partial(_numbers, layout, conventions)
    if (price := place(_PRICE)) is None:
        return [], []
    in_joules, in_dollars = "gj" in layout.header[price].lower(), bool(re.search(r"(?i)\$|usd", layout.header[price]))
    rate = place(r"heat.?rate.*[gk]j" if in_joules else r"^hr_avg_0$|heat.?rate(?!.*(j|cal))")
    if rate is None:
        return [], []
    curves = _curves(layout, conventions)
    others, start_heat = numbers(place(r"^vom\b|variable o&?m")), place(r"^start heat cold m+btu")
    heats, start_others = numbers(start_heat), numbers(place(r"^non.?fuel start cost"))
    costs: list[Costs] = []
    for row, (money, mean, size) in enumerate(zip(numbers(price), numbers(rate), capacities)):
        if min(money, mean, size) <= 0:
            costs.append({})
            continue
        scale = 1e-3 if mean > 100 else 1.0  # Btu or kJ per kWh, or else millions of them per MWh
        points, rise = curves[row]
        slope = rise / (points[-1] - points[0]) if points[-1] > points[0] else mean
        own = {
            "cost_per_mwh": (mean * points[0] + rise) / points[-1] * scale * money + others[row],
            "cost_linear": slope * scale * money + others[row],
            "cost_fixed": (mean - slope) * scale * money * points[0] * size,
        }
        if start_heat is not None:
            own["start_cost"] = heats[row] * money + start_others[row]
        costs.append({name: round(value * (per_dollar if in_dollars else 1), 4) for name, value in own.items()})
    note = information(
        "costs-from-heat-rates",
        "The costs of {count:,} of the {total:,} units come from their heat rates and '{column}'.",
        count=sum(map(bool, costs)),
        total=len(costs),
        column=layout.header[price],
    )
    if in_dollars and per_dollar != 1:
        note = note.followed_by(
            information(
                "dollars-converted", "They were converted at {per_dollar:g} to the dollar.", per_dollar=per_dollar
            )
        )
    return (costs, [note]) if any(costs) else ([], [])


def full_load_rates(layout: Layout, conventions: Conventions) -> list[float]:
    """Each row's MMBtu for a MWh at full output, or 0."""
    index = _place(layout, r"^hr_avg_0$|heat.?rate(?!.*cal)")
    in_joules = index is not None and bool(re.search(r"(?i)[gk]j", layout.header[index]))
    return [
        (mean * points[0] + rise) / points[-1] * (1e-3 if mean > 100 else 1) / (GJ_IN_MMBTU if in_joules else 1)
        for mean, (points, rise) in zip(_numbers(layout, conventions, index), _curves(layout, conventions))
    ]


def _curves(layout: Layout, conventions: Conventions) -> list[tuple[list[float], float]]:
    """Each row's outputs, as shares of capacity, and the heat that it takes from the first to the last."""
    place, numbers = partial(_place, layout), partial(_numbers, layout, conventions)
    shares = [numbers(index) for step in range(10) if (index := place(rf"^output_pct_{step}$")) is not None]
    increments = [numbers(place(rf"^hr_incr_{step}$")) for step in range(1, len(shares))]
    curves = []
    for row in range(len(layout.rows)):
        points = [share[row] for share in shares if share[row]] or [1.0]
        curves.append((points, sum((two - one) * step[row] for (one, two), step in zip(pairwise(points), increments))))
    return curves


def _place(layout: Layout, words: str) -> int | None:
    return next((i for i, text in enumerate(layout.header) if re.search(words, text, re.IGNORECASE)), None)


def _numbers(layout: Layout, conventions: Conventions, index: int | None) -> list[float]:
    if index is None:
        return [0.0] * len(layout.rows)
    decimal = layout.decimal_of(index, conventions.decimal, [])
    return [as_number(cell, decimal) or 0.0 for cell in layout.column(index)]
