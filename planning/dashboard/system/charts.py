"""The pictures of a system: its map, its capacity by fuel, and its load and weather over the year."""

from collections import Counter
from datetime import timedelta

import numpy as np

from planning.results import drawing as d
from planning.results.fuels import fuel_colours, fuel_label
from planning.system.model import System
from planning.system.units import kind_of, usable_mw

MOST_FUELS = 14
MOST_HOURS = 24 * 21  # drawn one by one; a longer series is drawn by days


def network_map(system: System) -> d.Drawing | None:
    places = {bus.name: (bus.x, bus.y) for bus in system.rows("buses") if None not in (bus.x, bus.y)}
    if len(set(places.values())) < 2:
        return None
    ends = [(row.from_bus, row.to_bus) for row in system.rows("branches") if row.existing]
    path = [point for a, b in ends if a in places and b in places for point in (places[a], places[b], (None, None))]
    capacity = dict.fromkeys(places, 0.0)
    for unit in system.units:
        if unit.bus in capacity:
            capacity[unit.bus] += unit.capacity_mw
    largest = max(capacity.values()) or 1.0
    sizes = [4 + 14 * (mw / largest) ** 0.5 for mw in capacity.values()]
    labels = d.hover(f"{d.text(name)}: {mw:,.0f} MW" for name, mw in capacity.items())
    xs, ys = zip(*places.values())
    traces = [
        d.line("Branches", [x for x, _ in path], [y for _, y in path], d.GREY, width=1, hoverinfo="skip"),
        d.dots("Buses, by capacity", xs, ys, d.PLAN, sizes, **labels),
    ]
    return d.drawing(traces, xaxis={"visible": False}, yaxis={"visible": False, "scaleanchor": "x"})


def capacity_by_fuel(system: System) -> d.Drawing | None:
    if not any(unit.fuel for unit in system.units):
        return None
    totals = Counter[str]()
    for unit in system.units:
        totals[fuel_label(unit.fuel or "Not stated")] += unit.capacity_mw
    ranked = [(fuel, mw) for fuel, mw in totals.most_common() if mw]
    if rest := ranked[MOST_FUELS:]:
        ranked = [*ranked[:MOST_FUELS], ("All others", sum(mw for _, mw in rest))]
    fuels = [fuel for fuel, _ in ranked]
    labels = d.hover(f"{d.text(fuel)}: {mw:,.0f} MW" for fuel, mw in ranked)
    bars = d.bars(
        "Capacity", [mw for _, mw in ranked], range(len(ranked)), fuel_colours(fuels), orientation="h", **labels
    )
    return d.drawing([bars], xaxis=d.axis("MW"), yaxis=d.name_axis(fuels, MOST_FUELS + 1), showlegend=False)


def load_and_weather(system: System) -> d.Drawing | None:
    """Of the first weather year."""
    if not system.series:
        return None
    series = system.series[0]
    outputs: dict[str, np.ndarray] = {}
    for unit in system.units:
        if unit.profile:
            kind = kind_of(unit).capitalize()
            outputs[kind] = outputs.get(kind, 0) + usable_mw(unit) * series.profiles[unit.profile]
    step = 24 if series.hours > MOST_HOURS else 1
    starts = np.arange(0, series.hours, step)
    lengths = np.diff([*starts, series.hours])
    times = [f"{series.start + timedelta(hours=int(hour)):%Y-%m-%d %H:%M}" for hour in starts]
    peaks = np.maximum.reduceat(series.total_mw, starts).round(1)
    traces = [d.line("Daily peak load" if step > 1 else "Load", times, peaks, d.GREY)]
    for (kind, mw), colour in zip(outputs.items(), fuel_colours(list(outputs), taken=(d.GREY,))):
        means = (np.add.reduceat(mw, starts) / lengths).round(1)
        traces.append(d.line(f"{kind}, daily mean" if step > 1 else kind, times, means, colour, width=1))
    return d.drawing(traces, xaxis=d.axis(type="date"), yaxis=d.axis("MW", rangemode="tozero"))
