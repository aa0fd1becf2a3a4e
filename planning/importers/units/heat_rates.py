"""Costs from a list's own heat rates and fuel prices, where their headings leave no doubt of the units."""

import re
from functools import partial
from itertools import pairwise

from planning.files.columns import Conventions
from planning.files.conversions import price_factor
from planning.files.layout import Layout
from planning.files.numerals import as_number
from planning.text.notes import Note, information

Costs = dict[str, float]
GJ_IN_MMBTU = 1.055056
_PRICE = r"(fuel|gas|coal).*(price|cost).*(mmbtu|gj)"
_RUNNING = r"^vom\b|variable o&?m"
_HEAT_RATE = r"^hr_avg_0$|heat.?rate(?!.*cal)"
_START_HEAT = r"^start heat cold m+btu"


def own_costs(
    layout: Layout, capacities: list[float], conventions: Conventions, per_dollar: float
) -> tuple[list[Costs], list[Note]]:
    """For each row, the cost fields that it settles; and a note of how. A curve of incremental heat rates becomes the
    straight line through its two ends."""
    if not (prices := layout.headed(_PRICE)):
        return [], []
    heading = layout.header[prices[0]]
    rate = r"heat.?rate.*[gk]j" if "gj" in heading.lower() else r"^hr_avg_0$|heat.?rate(?!.*(j|cal))"
    exchange = per_dollar if re.search(r"(?i)\$|usd", heading) else 1
    numbers = partial(_numbers, layout, conventions)
    curves = _curves(layout, conventions)
    others = numbers(_RUNNING)
    start_heats, start_others = numbers(_START_HEAT), numbers(r"^non.?fuel start cost")
    has_starts = bool(layout.headed(_START_HEAT))
    costs: list[Costs] = []
    for row, (money, mean, size) in enumerate(zip(numbers(_PRICE), numbers(rate), capacities)):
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
        if has_starts:
            own["start_cost"] = start_heats[row] * money + start_others[row]
        costs.append({name: round(value * exchange, 4) for name, value in own.items()})
    sentence = "The costs of {count:,} of the {total:,} units come from their heat rates and '{column}'."
    note = information("costs-from-heat-rates", sentence, count=sum(map(bool, costs)), total=len(costs), column=heading)
    if exchange != 1:
        sentence = "They were converted at {per_dollar:g} to the dollar."
        note = note.followed_by(information("dollars-converted", sentence, per_dollar=per_dollar))
    return (costs, [note]) if any(costs) else ([], [])


def full_load_rates(layout: Layout, conventions: Conventions) -> list[float]:
    """Each row's MMBtu for a MWh at full output, or 0."""
    in_joules = any(re.search(r"(?i)[gk]j", layout.header[index]) for index in layout.headed(_HEAT_RATE)[:1])
    return [
        (mean * points[0] + rise) / points[-1] * (1e-3 if mean > 100 else 1) / (GJ_IN_MMBTU if in_joules else 1)
        for mean, (points, rise) in zip(_numbers(layout, conventions, _HEAT_RATE), _curves(layout, conventions))
    ]


def _curves(layout: Layout, conventions: Conventions) -> list[tuple[list[float], float]]:
    """Each row's outputs, as shares of capacity, and the heat that it takes from the first to the last."""
    shares = [_numbers(layout, conventions, f"^output_pct_{step}$") for step in range(10)]
    increments = [_numbers(layout, conventions, f"^hr_incr_{step}$") for step in range(1, 10)]
    curves = []
    for row in range(len(layout.rows)):
        points = [share[row] for share in shares if share[row]] or [1.0]
        curves.append((points, sum((two - one) * step[row] for (one, two), step in zip(pairwise(points), increments))))
    return curves


def _numbers(layout: Layout, conventions: Conventions, words: str) -> list[float]:
    """The first column with these words in its heading. What is absent or blank is 0."""
    for index in layout.headed(words):
        factor = price_factor(layout.header[index]) if words in (_PRICE, _RUNNING) else 1
        return [factor * (as_number(cell, ".") or 0) for cell in layout.numerals(index, conventions.decimal, [])]
    return [0.0] * len(layout.rows)
