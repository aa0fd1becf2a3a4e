"""The charts of a cogeneration plan."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from planning.cases import Case
from planning.results import Chart, View
from planning.results import drawing as d
from planning.results.charts import goal_title
from planning.results.fronts import trade_off
from planning.studies.cogeneration import what_if
from planning.studies.cogeneration.check import overruns
from planning.studies.cogeneration.goals import strictest, weighs
from planning.studies.cogeneration.present import device_charts, rated_heat, sweeps
from planning.studies.cogeneration.present.report import NAMES
from planning.studies.cogeneration.present.sankey import sankey
from planning.studies.cogeneration.present.timeline import Timeline, day_choice, part_choice
from planning.text.words import number, titled

OVERRUN_AXIS_PCT = 5  # its top is a multiple of this, so that the bars grow as the overrun does
# The two balances mirror each other, and so share their colours and their legend. Its names are short enough for two
# columns on a phone.
PAIRS = (
    ("Cogenerator", "heat", "power", d.PLAN, +1),
    ("Boiler, generator", "boiler", "generator", d.CHEAP, +1),
    ("Tank, battery", "draw", "discharge", d.SECURE, +1),
    ("Tank, battery", "fill", "charge", d.SECURE, -1),
    ("Waste heat", "recovered", None, d.YELLOW, +1),
    ("Waste heat", "waste", None, d.YELLOW, -1),
    ("Grid", None, "buy", d.SKY, +1),
    ("Grid", None, "sell", d.SKY, -1),
)


def _heat_limit(view: View, time: Timeline, tolerance: bool = True) -> list[d.Trace]:
    limit = rated_heat.heat_limit(view.case)
    ends = [time.x[0] - 0.5, time.x[-1] + 0.5]
    traces = [d.line("Heat limit", ends, [limit] * 2, d.LIMIT, "dot", hoverinfo="skip")]
    for goal in view.goals or ():
        if tolerance and goal.spec.name == "overrun" and goal.tolerance:
            edge = limit * (1 + (goal.aspiration + goal.tolerance) / 100)
            band = {"fill": "tonexty", "fillcolor": d.tint(d.LIMIT, 0.3), "hoverinfo": "skip"}
            traces.append(d.line("Its tolerance", ends, [edge] * 2, d.LIMIT, width=0, **band))
    return traces if limit else []


def _stacked(view: View) -> Iterator[tuple[str, str, np.ndarray, str, str]]:
    """Legend, name, MW, colour and panel. What may overrun comes first, so that it stands under its limit."""
    run = view.point.plan
    devices = view.case.rows("devices")
    paper = [
        (label, NAMES[flow], sign * run[flow], colour, panel)
        for label, *flows, colour, sign in PAIRS
        for flow, panel in zip(flows, ("y", "y2"))
        if flow
    ]
    yield from paper[:2]
    shades = device_charts.colours(view.case)
    for index in sorted(range(len(devices)), key=lambda index: not devices[index].may_overrun):
        for flow, panel in (("device_heat", "y"), ("device_power", "y2")):
            yield devices[index].name, devices[index].name, run[flow][index], shades[index], panel
    yield from paper[2:]


def _bars(view: View, time: Timeline) -> list[d.Trace]:
    """A flow and its reverse share a trace if no bar shows both, since each trace slows the repaint."""
    traces: dict[tuple[str, str, str], d.Trace] = {}
    switched = {name for name, _ in what_if.keys(view.case)}
    for label, name, megawatts, colour, panel in _stacked(view):
        if abs(megawatts).max() <= 1e-6:
            continue
        heights = time.of(megawatts)
        forward = traces.get((label, colour, panel))
        if forward and not (heights * forward["y"]).any():
            forward["y"] = (heights + forward["y"]).tolist()
            forward["hovertext"] = np.where(heights, d.text(name), forward["hovertext"]).tolist()
            continue
        legend = {"legendgroup": d.text(label), "showlegend": all(label != shown for shown, _, _ in traces)}
        hover = {"hovertext": d.text(name), "hovertemplate": "%{hovertext}, %{x}: %{y:,.2f} MW<extra></extra>"}
        trace = d.bars(label, time.x, heights, colour, yaxis=panel, **legend, **hover)
        if (item := what_if.UNIT if label == PAIRS[0][0] else label) in switched:
            trace |= d.decided([item] * len(time.x))
        traces[label, str(len(traces)) if forward else colour, panel] = trace
    return list(traces.values())


def balances(view: View, picked: str | None) -> d.Drawing:
    traces = _bars(view, time := Timeline(view.case, picked))
    for column, panel in (("heat_mw", "y"), ("power_mw", "y2")):
        demand = time.of(view.case.column("periods", column))
        traces.append(
            d.line("Demand", time.x, demand, d.INK, shape="hvh", yaxis=panel, showlegend=panel == "y", width=1.5)
        )
    if view.previous is not None:
        heat, before = (time.of(rated_heat.heat(view.case, point.plan)) for point in (view.point, view.previous))
        if (moved := abs(heat - before) > 1e-3).any():
            size = 9 if len(heat) < 50 else 4
            traces.append(
                d.dots("Just changed", time.x[moved], heat[moved], d.CHANGED, size, marker={"symbol": "diamond"})
            )
    past = time.highest(100 * overruns(view.case, view.point.plan))
    note = "Period %{x}: %{y:.2f} % past the heat limits<extra></extra>"
    note = note.replace("Period", "Day") if time.by_day else note
    traces.append(d.bars("Overrun", time.x, past, d.LIMIT, yaxis="y3", hovertemplate=note))
    top = OVERRUN_AXIS_PCT * max(1, np.ceil(past.max() / OVERRUN_AXIS_PCT))
    return d.drawing(
        [*traces, *_heat_limit(view, time, tolerance=False)],
        d.MAIN_HEIGHT - 20,
        legend_rows=2,
        barmode="relative",
        bargap=0.15 if len(time.x) < 60 else 0.0,
        xaxis=time.axis(anchor="y2"),
        yaxis3=d.axis("Overrun (%)", domain=[0.76, 1], range=[0, top], nticks=3),
        yaxis=d.axis("Heat (MW)", domain=[0.33, 0.71]),
        yaxis2=d.axis("Power (MW)", domain=[0, 0.28]),
    )


def crisp_against_fuzzy(view: View, picked: str | None) -> d.Drawing:
    time = Timeline(view.case, picked)
    strict = strictest(view.case, view.archive)
    traces = []
    first = "Least overrun" if strict.metrics["overrun_pct"] else "Crisp plan (hard limits)"
    for name, point, colour in ((first, strict, d.GREY), ("Chosen plan", view.point, d.PLAN)):
        panels = {"y": rated_heat.heat(view.case, point.plan), "y2": point.plan["buy"], "y3": point.plan["sell"]}
        for panel, megawatts in panels.items():
            placed: d.Trace = {"yaxis": panel, "legendgroup": name, "showlegend": panel == "y"}
            traces.append(d.line(name, time.x, time.of(megawatts), colour, shape="hvh", **placed))
    return d.drawing(
        [*traces, *_heat_limit(view, time)],
        440,
        xaxis=time.axis(anchor="y3"),
        yaxis=d.axis("Heat (MW)", domain=[0.58, 1]),
        yaxis2=d.axis("Bought (MW)", domain=[0.29, 0.52], rangemode="tozero"),
        yaxis3=d.axis("Sold (MW)", domain=[0, 0.23], rangemode="tozero"),
        hovermode="x unified",
    )


def trade(view: View, picked: str | None) -> d.Drawing:
    run = view.point.plan
    time = Timeline(view.case, picked)
    traces = [
        d.bars("Bought", time.x, time.of(run["buy"]), d.SKY),
        d.bars("Sold", time.x, -time.of(run["sell"]), d.tint(d.SKY, 0.55)),
    ]
    for name, column, dash in (("Buying price", "buy_price", "solid"), ("Selling price", "sell_price", "dot")):
        traces.append(
            d.line(name, time.x, time.of(view.case.column("periods", column)), d.CHEAP, dash, shape="hvh", yaxis="y2")
        )
    price_axis = d.axis(titled("Price", view.case.unit("{currency}/MWh")), domain=[0, 0.42])
    layout = {"barmode": "relative", "hovermode": "x unified", "yaxis2": price_axis}
    return d.drawing(traces, 380, xaxis=time.axis(anchor="y2"), yaxis=d.axis("Power (MW)", domain=[0.5, 1]), **layout)


def stores(view: View, picked: str | None) -> d.Drawing:
    time = Timeline(view.case, picked)
    ends = time.x if time.by_day else time.x + 0.499  # just inside the period, so that hovering names it
    traces = [
        d.line(store.capitalize(), ends, time.of(view.point.plan[store]), d.SECURE, dash)
        for store, dash in (("battery", "solid"), ("tank", "dash"))
        if view.case.settings[f"{store}_max_mwh"]
    ]
    return d.drawing(traces, xaxis=time.axis(), yaxis=d.axis("Level (MWh)", rangemode="tozero"), hovermode="x unified")


def _swept(setting: str, view: View) -> d.Drawing:
    found = sweeps.sweep(view.case, setting)
    runs = np.array([(value, score, point.metrics["cost"]) for value, score, point in found]).reshape(-1, 3)
    field = view.case.schema.settings[setting]
    style: d.Trace = {"mode": "lines+markers"}
    traces = [
        d.line("Satisfaction", runs[:, 0], runs[:, 1], d.PLAN, **style),
        d.line("Cost", runs[:, 0], runs[:, 2], d.CHEAP, xaxis="x2", yaxis="y2", **style),
    ]
    left, right = (
        d.axis(titled(field.label, field.unit), domain=domain, tickvals=runs[:, 0].tolist())
        for domain in ([0, 0.44], [0.56, 1])
    )
    cost_axis = d.axis(goal_title(view, 0), anchor="x2", side="right")  # between the panels, a phone has no room
    y_axes = {"yaxis": d.axis("Satisfaction", range=[0, 1]), "yaxis2": cost_axis}
    return d.drawing(traces, 260, xaxis=left, xaxis2=right | {"anchor": "y2"}, showlegend=False, **y_axes)


def _heat_overlaid(setting: str, view: View, picked: str | None) -> d.Drawing:
    """The plans differ by a few per cent at the heat limit, so the axis opens there, as the paper's figures do."""
    time = Timeline(view.case, picked)
    traces = []
    for (value, score, point), colour in zip(sweeps.sweep(view.case, setting), d.SERIES):
        heat = time.of(rated_heat.heat(view.case, point.plan))
        traces.append(d.line(f"{number(value)} % ({score:.2f})", time.x, heat, colour, shape="hvh"))
    limit = rated_heat.heat_limit(view.case)
    above = max((max(trace["y"]) for trace in traces), default=limit) - limit
    near_limit = {"range": [limit - above, limit + 1.2 * above]} if limit and above > 1e-6 * limit else {}
    traces += _heat_limit(view, time, tolerance=False)
    return d.drawing(traces, 300, xaxis=time.axis(), yaxis=d.axis("Heat (MW)", **near_limit), hovermode="x unified")


def _is_short(case: Case) -> bool:
    return _is_the_papers_pair(case) and sweeps.are_quick(case)


def _is_the_papers_pair(case: Case) -> bool:
    return not weighs(case, "emissions")


def _has_devices(case: Case) -> bool:
    return bool(case.rows("devices"))


def _has_stores(case: Case) -> bool:
    return bool(case.settings["battery_max_mwh"] or case.settings["tank_max_mwh"])


CHARTS = (
    Chart(
        "balances",
        "Heat and power",
        "At the top is how far the plant runs past its heat limits. Below, bars above 0 supply heat and power, and "
        "bars under 0 are stored, sold, used or wasted.",
        balances,
        choice=day_choice,
    ),
    Chart(
        "running",
        "When each device runs",
        "The stronger the colour, the nearer to full load.",
        device_charts.running,
        choice=day_choice,
        applies=_has_devices,
    ),
    Chart(
        "regions",
        "Where each device runs",
        "Each region is what a device can do while on. Crosses are this plan's periods; any outside are the overrun.",
        device_charts.regions,
        applies=_has_devices,
    ),
    Chart(
        "crisp",
        "Hard limits against fuzzy",
        "The crisp plan stops at the heat limit; the fuzzy one leans into its tolerance, and so trades differently.",
        crisp_against_fuzzy,
        choice=day_choice,
    ),
    Chart("trade", "Buying and selling", "Trade with the grid, over its price.", trade, choice=day_choice),
    Chart("stores", "Stores", "Levels at the end of each period.", stores, choice=day_choice, applies=_has_stores),
    Chart("sankey", "Energy flows", "Widths are energy. Conversion losses are not drawn.", sankey, choice=part_choice),
    Chart(
        "trade_off",
        "What easing one goal gains on another",
        "The dots are the plans solved so far. Those between can be had too, except where a start makes a step.",
        partial(trade_off, straight=True),
        "trade-off",
    ),
    Chart(
        "tolerance_sweep",
        "What a wider heat tolerance gives",
        "The compromise at each heat tolerance, with linear goals and the saving that you hope for.",
        partial(_swept, "heat_tolerance_pct"),
        "trade-off",
        applies=_is_short,
    ),
    Chart(
        "saving_sweep",
        "What hoping to save more gives",
        "The compromise at each saving hoped for, with linear goals and your heat tolerance.",
        partial(_swept, "cost_saving_pct"),
        "trade-off",
        applies=_is_short,
    ),
    Chart(
        "heat_by_tolerance",
        "Heat at each heat tolerance",
        "As in Lee, Jung and Lyu's figure 8, close to the heat limit. Each plan's satisfaction is in brackets.",
        partial(_heat_overlaid, "heat_tolerance_pct"),
        "trade-off",
        choice=day_choice,
        applies=_is_short,
    ),
    Chart(
        "heat_by_saving",
        "Heat at each saving hoped for",
        "As in Lee, Jung and Lyu's figure 9, close to the heat limit. Each plan's satisfaction is in brackets.",
        partial(_heat_overlaid, "cost_saving_pct"),
        "trade-off",
        choice=day_choice,
        applies=_is_short,
    ),
)
