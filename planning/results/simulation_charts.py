"""The charts of a simulation: when risk comes, where it falls, a bad event, and firm capacity."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from planning.adequacy.simulation import Replay
from planning.results import drawing as d
from planning.results.result import records
from planning.results.simulation import Simulation, firm_in_words, with_error
from planning.text.words import counted, number

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MONTH_ENDS = np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])  # days; December has the rest
MOST_STORES_DRAWN = 8
MOST_FRAMES = 80
HEIGHT = 330


class Picture(NamedTuple):
    name: str
    title: str
    caption: str
    drawing: d.Drawing


def pictures(simulation: Simulation) -> Iterator[Picture]:
    """Those that have something to show."""
    if simulation.outline is None or simulation.tally is None:
        return
    if simulation.event:
        is_bad = simulation.metrics["eens_p95_mwh"]
        title = "The worst shortage of one year in twenty" if is_bad else "The worst shortage of a typical short year"
        caption = "One simulated event. Press Play to go through it hour by hour."
        yield Picture("event", title, caption, event(simulation.event))
        caption = "Stronger colour is more risk. Hour 1 of the load is taken to begin on 1 January."
        yield Picture("when", "When shortages come", caption, by_hour_and_month(simulation.tally.chance_by_hour))
    if len(simulation.outline.areas) > 1:
        caption = "A larger circle is more energy unserved. A tie is marked if it is ever full, or out, in a shortage."
        yield Picture("areas", "Areas and their ties", caption, areas(simulation))
    if any(firm.mw is not None for firm in simulation.firm):
        caption = "The load that each carries at equal energy unserved, with this plan and all the others in place."
        yield Picture("firm", "Firm capacity, simulated", caption, firm_capacity(simulation))


def by_hour_and_month(chance_by_hour: np.ndarray) -> d.Drawing:
    days = chance_by_hour.reshape(-1, 24)
    hours = np.zeros((len(MONTHS), 24))
    np.add.at(hours, MONTH_ENDS.searchsorted(np.arange(len(days)), "right"), days)
    hovering = "%{y}, from %{x}:00: %{z:.1r} short hours a year"
    cells = d.heatmap(hours, d.LIMIT, hovering, "Hours a year", x=list(range(24)), y=list(MONTHS))
    y_axis = d.axis(autorange="reversed", showgrid=False, dtick=1)
    return d.drawing([cells], HEIGHT, xaxis=d.counting_axis("Hour of the day", 0, 23), yaxis=y_axis, showlegend=False)


def areas(simulation: Simulation) -> d.Drawing:
    """The areas stand on a circle. Ties between the same two are drawn as one."""
    assert simulation.outline and simulation.tally
    rows = records(simulation.columns["areas"])
    angles = np.pi - 2 * np.pi * np.arange(len(rows)) / len(rows)
    x = np.cos(angles).round(4)
    y = np.sin(angles).round(4)
    corridors: dict[tuple[int, ...], tuple[float, float]] = {}
    for tie, share in zip(simulation.outline.ties, simulation.columns["ties"]["full_share"]):
        ends = tuple(sorted((tie.from_area, tie.to_area)))
        mw, full = corridors.get(ends, (0.0, 0.0))
        corridors[ends] = (mw + max(tie.capacity_mw, tie.reverse_mw), max(full, share))
    traces = []
    for ends, (mw, full) in corridors.items():
        both = list(ends)
        colour = d.LIMIT if full else d.GREY
        traces.append(d.line("", x[both], y[both], colour, width=1.5 + 5 * full, hoverinfo="skip"))
        words = f"{number(mw)} MW<br>full in {number(100 * full, 2)} % of short hours" if full else f"{number(mw)} MW"
        beside = "middle right" if np.ptp(x[both]) < 0.5 else "top left" if y[both].mean() >= 0 else "bottom left"
        shown = {"mode": "markers+text", "text": [words], "textposition": beside} if len(corridors) <= 8 else {}
        traces.append(d.dots("", [x[both].mean()], [y[both].mean()], colour, 5, **d.hover([words]), **shown))
    most = max(row["eens_mwh"] for row in rows) or 1
    labels = [f"<b>{d.short(row['area'])}</b><br>{_area_risk(row)}" for row in rows]
    sizes = [14 + 40 * math.sqrt(row["eens_mwh"] / most) for row in rows]
    text = labels if len(rows) <= 8 else [d.short(row["area"]) for row in rows]
    places = ["middle left", *("top center" if height >= 0 else "bottom center" for height in y[1:])]
    look = {"mode": "markers+text", "text": text, "textposition": places, "cliponaxis": False, "marker": {"opacity": 1}}
    traces.append(d.dots("Areas", x, y, d.PLAN, sizes, **look, **d.hover(labels)))
    unseen = {"visible": False, "range": [-1.75, 1.75], "fixedrange": True}
    return d.drawing(traces, HEIGHT, xaxis=unseen | {"range": [-2.4, 2.4]}, yaxis=unseen, showlegend=False)


def _area_risk(row: dict[str, Any]) -> str:
    if not row["events"]:
        return "no shortage seen"
    hours = with_error(row["lole_hours"], row["lole_hours_error"])
    return f"{hours} h, {with_error(row['eens_mwh'], row['eens_mwh_error'])} MWh"


def event(replay: Replay) -> d.Drawing:
    hours = replay.hours - replay.hours[replay.event.start]
    unserved = replay.unserved_mw.sum(axis=1)
    from_stores = np.zeros(len(hours))
    for mwh in replay.stored_mwh.values():
        from_stores -= np.diff(mwh, prepend=mwh[0]).clip(None, 0)
    # The fall in stored energy misses the first hour, and one in which a reservoir is filled.
    from_stores = np.maximum(from_stores, replay.load_mw - replay.available_mw - unserved)
    lacking = unserved + from_stores
    held_back = np.where(lacking > 0, replay.available_mw + lacking - replay.load_mw, 0).round(6).clip(0)
    whole = {"yhoverformat": ",.0f"}
    traces = [d.bars("Available", hours, replay.available_mw - held_back, d.tint(d.GREY, 0.4), **whole)]
    if replay.stored_mwh:
        traces.append(d.bars("From stores", hours, from_stores, d.SKY, **whole))
    traces.append(d.bars("Unserved", hours, unserved, d.LIMIT, **whole))
    if held_back.any():
        traces.append(d.bars("Held back by ties", hours, held_back, d.FAINT, **whole))
    traces.append(d.line("Load", hours, replay.load_mw, d.INK, shape="hvh", width=1.5, **whole))
    stores = sorted(replay.stored_mwh.items(), key=lambda store: -np.ptp(store[1]))[:MOST_STORES_DRAWN]
    for (name, mwh), colour in zip(stores, d.SERIES):
        full = 100 * mwh / (max(replay.full_mwh[name], mwh.max()) or 1)
        note = {"hovertemplate": "%{y:.0f} % full"}
        traces.append(d.line(name, hours, full, colour, yaxis="y2", **note))
    start = int(replay.hours[replay.event.start]) - 1
    when = f"Hours from {start % 24}:00 on day {start // 24 + 1} of {replay.year}"
    top = 1.1 * float(replay.load_mw.max())
    layout: dict[str, Any] = {
        "xaxis": d.axis(when, showgrid=False, anchor="y2" if stores else "y"),
        "yaxis": d.axis("MW", range=[0, top], domain=[0.36 if stores else 0, 0.9]),
        "barmode": "stack",
        "bargap": 0,
        "hovermode": "x unified",
        "legend_rows": 1 + len(traces) // 5,
    }
    if stores:
        layout["yaxis2"] = d.axis("% full", range=[-4, 104], domain=[0, 0.3], dtick=50)
    length = counted(replay.event.stop - replay.event.start, "hour")
    at_rest = _moment(0, f"{length} short, {number(unserved[replay.event].sum(), 3)} MWh unserved")
    frames = [
        {"layout": _moment(int(hours[hour]), _hour_in_words(replay.load_mw[hour], replay.available_mw[hour], mw))}
        for hour, mw in list(enumerate(unserved))[:: math.ceil(len(hours) / MOST_FRAMES)]
    ]
    pace = {"frame": {"duration": 250, "redraw": True}, "transition": {"duration": 0}, "mode": "immediate"}
    play = {"label": "Play", "method": "animate", "args": [[*frames, {"layout": at_rest}], pace]}
    corner = {"x": 1, "xanchor": "right", "y": 1.02, "yanchor": "top", "pad": {"t": 0}}
    menu = {"type": "buttons", "showactive": False, "buttons": [play], "bordercolor": d.GREY, **corner}
    return d.drawing(traces, HEIGHT + 90 if stores else HEIGHT, updatemenus=[menu], **at_rest, **layout)


def _hour_in_words(load_mw: float, available_mw: float, unserved_mw: float) -> str:
    return f"Load {number(load_mw, 3)} MW, available {number(available_mw, 3)}, unserved {number(unserved_mw, 3)}"


def _moment(hour: int, words: str) -> dict[str, Any]:
    cursor = {"type": "line", "x0": hour, "x1": hour, "yref": "paper", "y0": 0, "y1": 0.9}
    corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "top"}
    return {
        "shapes": [cursor | {"line": {"color": d.CHANGED, "width": 1.5, "dash": "dot"}}],
        "annotations": [{"text": words, "showarrow": False, **corner}],
    }


def firm_capacity(simulation: Simulation) -> d.Drawing:
    shown = [firm for firm in simulation.firm if firm.mw is not None]
    shares = [100 * (firm.mw or 0) / firm.capacity_mw for firm in shown]
    labels = [firm_in_words(firm) for firm in shown]
    notes = [f"{firm.name} in {firm.year}: {words}" for firm, words in zip(shown, labels)]
    return d.drawing(
        d.firm_bars("Firm capacity", [100.0] * len(shown), shares, labels, notes),
        100 + 26 * len(shown),
        xaxis=d.axis("% of its capacity", range=[0, 230], tickvals=[0, 50, 100]),
        yaxis=d.name_axis([firm.name for firm in shown], len(shown), 22),
        barmode="overlay",
        showlegend=False,
    )
