"""The charts of a commitment plan."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from planning.cases import Case
from planning.results import Chart, View
from planning.results import drawing as d
from planning.results.charts import convergence, goal_title
from planning.studies.commitment.case import METHOD_NAMES, is_coupled
from planning.studies.commitment.present import fuel_charts, search_charts
from planning.studies.commitment.present.comparison import LARGEST, can_run, compare
from planning.studies.commitment.present.report import tabu_trace
from planning.text.words import number, titled

NAMED_ROWS, STACKED = 22, 7
STAR = {"symbol": "star"}


def _busiest_first(view: View) -> np.ndarray:
    plan = view.point.plan
    return np.lexsort((-plan.output_mw.sum(axis=1), -plan.on.sum(axis=1)))


def _demand(view: View, **where: Any) -> list[d.Trace]:
    load, found = view.case.column("periods", "load_mw"), view.point.detail
    hours, where = np.arange(len(load)) + 1, {"shape": "hvh", "yhoverformat": ",.0f", **where}
    load, others = load.clip(0), found.renewable_mw - found.stored_mw + found.unserved_mw
    return [
        d.line("Committed", hours, found.committed_mw + others, d.SECURE, **where),
        *(
            [d.line("Load and reserve needed", hours, load + found.needed_mw, d.LIMIT, "dot", **where)]
            if found.needed_mw.any()
            else []
        ),
        d.line("Load", hours, load, d.GREY, **where),
    ]


def grid(view: View) -> d.Drawing:
    plan = view.point.plan
    units = view.case.rows("units")
    order = np.arange(len(units)) if len(units) <= NAMED_ROWS else _busiest_first(view)
    on, output = plan.on[order], plan.output_mw[order]
    share = np.where(on, (100 * output / view.case.column("units", "max_mw")[order, None].clip(1e-9)).round(), np.nan)
    names = [units[index].name for index in order]
    gap = 1 if on.size < 1500 else 0
    shades = [[0, d.tint(d.PLAN, 0.25)], [1, d.PLAN]]  # a unit that is on at no output still shows
    cells = d.heatmap(share, d.PLAN, "Hour %{x}: %{z} % of capacity", gap=gap, x0=1, zmax=100, colorscale=shades)
    if on.size <= 5000:
        cells["text"] = [[d.text(name)] * on.shape[1] for name in names]
        cells |= {"meta": d.DECISIONS, "customdata": cells["text"]}
        cells["hovertemplate"] = "%{text}, hour %{x}: %{z} % of capacity<extra></extra>"
    traces = [d.dots("On (bolder at higher output)", [None], [None], d.PLAN, 12, marker={"symbol": "square"}), cells]
    if (out := view.point.detail.out[order]).any():
        rows, hours = np.nonzero(out)
        marker = {"symbol": "line-ew", "line": {"color": d.LIMIT, "width": 2}}
        traces.append(d.dots("Outage", hours + 1, rows, d.LIMIT, 7, marker=marker, hoverinfo="skip"))
    before = view.previous.plan.on[order] if view.previous else on
    for name, symbol, changed in (("Just switched on", "circle", on > before), ("Just switched off", "x", on < before)):
        if changed.any():
            rows, hours = np.nonzero(changed)
            traces.append(
                d.dots(name, hours + 1, rows, d.CHANGED, 9 if gap else 4, marker={"symbol": symbol}, hoverinfo="skip")
            )
    return d.drawing(
        [*traces, *_demand(view, yaxis="y2")],
        d.MAIN_HEIGHT,
        xaxis=fuel_charts.time_axis(view, anchor="y2"),
        yaxis=d.name_axis(names, NAMED_ROWS, domain=[0.33, 1], tickfont={"size": 11}),
        yaxis2=d.axis("MW", domain=[0, 0.29], nticks=4),
    )


def stacked_output(view: View) -> d.Drawing:
    plan = view.point.plan
    units = view.case.rows("units")
    order = _busiest_first(view)
    order = order[plan.on[order].any(axis=1)]
    hours, traces = np.arange(plan.on.shape[1]) + 1, []
    if view.point.detail.renewable_mw.any():
        traces.append(d.bars("Renewable", hours, view.point.detail.renewable_mw, d.tint(d.SECURE, 0.6)))
    groups = np.array_split(order, len(order) if len(order) <= 12 else STACKED) if len(order) else []
    for rank, group in enumerate(groups):
        name = units[group[0]].name + (f" and {len(group) - 1} more" if len(group) > 1 else "")
        colour = (d.PLAN, d.YELLOW, d.SKY, d.CHEAP)[rank % 4]
        hatched = {
            "pattern": {"shape": ("", "/", ".")[rank // 4], "fillmode": "overlay", "fgcolor": "white", "size": 6}
        }
        traces.append(
            d.bars(name, hours, plan.output_mw[group].sum(axis=0), colour, marker=hatched, yhoverformat=",.0f")
        )
    traces += fuel_charts.beyond_generation(view)
    layout = {"barmode": "relative", "bargap": 0.05, "hovermode": "x unified"}
    return d.drawing(
        [*traces, *_demand(view)], 400, xaxis=fuel_charts.time_axis(view), yaxis=d.axis("Output (MW)"), **layout
    )


def prices(view: View) -> d.Drawing:
    price = [None if np.isnan(value) else value for value in view.point.plan.price.tolist()]
    trace = d.line("Marginal price", range(1, len(price) + 1), price, d.PLAN, shape="hvh")
    y_axis = d.axis(titled("Price", view.case.unit("{currency} per MWh")))
    return d.drawing([trace], 260, xaxis=fuel_charts.time_axis(view), yaxis=y_axis, showlegend=False)


def escapes(best: np.ndarray) -> np.ndarray:
    """The iterations that bring a new best plan after at least one that brought none."""
    gained = np.diff(best) < 0
    return np.flatnonzero(gained[1:] & ~gained[:-1]) + 2


def live_convergence(view: View) -> d.Drawing:
    rows = tabu_trace(view)
    if rows is None:
        return convergence(view)
    iteration, current, best = (np.array(rows[name]) for name in ("iteration", "current", "best"))
    current = np.where(
        current < 1.5 * abs(best[0]) + 1, current, np.nan
    )  # a schedule that breaks a rule has no true cost
    marked, escaped = np.array(rows["relinked"]), escapes(best)
    method = view.case.settings["method"]
    name = "Median plan of the generation" if method == "genetic" else "Current plan"
    traces = [
        d.line(name, iteration, current, d.SKY, width=1.2),
        d.line("Best so far", iteration, best, d.PLAN, shape="hv", width=3),
    ]
    if method == "tabu":
        traces += [
            d.dots("Path relinking", iteration[marked], current[marked], d.CHANGED, 6, marker={"symbol": "diamond"}),
            d.dots("Escape from a local minimum", iteration[escaped], best[escaped], d.SECURE, 13, marker=STAR),
        ]
    ends = [0, max(1, iteration[-1])]
    traces.append(d.line("Bound: no plan does better", ends, rows["bound"][:1] * 2, d.LIMIT, "dash"))
    return d.drawing(traces, 340, xaxis=d.axis("Iteration"), yaxis=d.axis(goal_title(view, 0), tickformat=",.0f"))


def _can_compare(case: Case) -> bool:
    return not is_coupled(case) and len(case.rows("units")) * len(case.rows("periods")) <= LARGEST


def _above_bound(view: View, costs: Mapping[Any, float | None], bound: float, title: str) -> d.Drawing:
    found = {str(name): cost for name, cost in costs.items() if cost is not None}
    excess = [100 * (cost - bound) / (abs(bound) or 1) for cost in found.values()]
    least = min(found.values(), default=0.0)
    colours = [d.PLAN if cost - least <= 1e-9 * abs(least) else d.GREY for cost in found.values()]
    labels = [number(cost, 6) for cost in found.values()]
    bars = d.bars(
        "",
        excess,
        range(len(found)),
        colours,
        orientation="h",
        text=labels,
        textposition="outside",
        cliponaxis=False,
        hovertemplate="%{y}: %{x:.3f} % above the bound<extra></extra>",
    )
    x_axis = d.axis("Cost above the lower bound (%)", range=[0, 1.25 * max([*excess, 1e-3])])
    y_axis = d.name_axis(list(found), 12, longest=24) | {"title": {"text": title}}
    return d.drawing([bars], 110 + 28 * len(found), xaxis=x_axis, yaxis=y_axis, showlegend=False)


def methods(view: View) -> d.Drawing | None:
    if not can_run():
        return None
    found = compare(view.case)
    return _above_bound(view, {**found.by_method, "The plan on this page": view.point.metrics["cost"]}, found.bound, "")


def list_sizes(view: View) -> d.Drawing | None:
    if not can_run():
        return None
    found = compare(view.case)
    return _above_bound(view, found.by_list_size, found.bound, "Tabu list size")


CHARTS = (
    Chart(
        "fuels",
        "Output by fuel",
        "What serves the load in each hour. Charging is below the axis, and curtailed output above the load.",
        fuel_charts.by_fuel,
        applies=fuel_charts.has_fuels,
    ),
    Chart(
        "grid",
        "Which units run",
        "Each row is a unit; a blank cell is an hour off. Below is the capacity that this commits.",
        grid,
    ),
    Chart("output", "Output by unit", "Units that run longest are at the bottom.", stacked_output),
    Chart(
        "levels",
        "Energy in store",
        "What each store holds at the end of each hour.",
        fuel_charts.levels,
        applies=lambda case: bool(case.rows("storage")),
    ),
    Chart("prices", "Marginal price", "What the last megawatt costs in each hour.", prices),
    Chart(
        "convergence",
        "Progress of the search",
        "Each step of the best so far is a better plan.",
        live_convergence,
        "search",
    ),
    Chart(
        "race",
        "Tabu search against its rivals",
        "The best plan so far, from the same start and at the reserve floor. An iteration is more work in one method "
        "than in another, so the legend gives processor time. That favours tabu search, as more of it is compiled.",
        search_charts.race_chart,
        "search",
        applies=lambda case: _can_compare(case) and case.settings["method"] in METHOD_NAMES,
    ),
    Chart(
        "tabu_step",
        "One step of the tabu search",
        "Each coloured cell is a neighbour: the plan with that unit flipped in that hour. A blank one breaks a rule. "
        "The search takes the cheapest that is not tabu, or a tabu one that beats the best plan so far. When it "
        "stalls, it relinks instead, by copying units from a guiding plan.",
        search_charts.tabu_step_chart,
        "search",
        choice=search_charts.iteration_choice,
        applies=lambda case: _can_compare(case) and case.settings["method"] == "tabu",
    ),
    Chart(
        "methods",
        "The methods side by side",
        "Each bar is labelled with its cost, and the least is blue. The methods keep only the reserve floor.",
        methods,
        "search",
        applies=_can_compare,
    ),
    Chart(
        "list_sizes",
        "Does the list's size matter?",
        "What tabu search reaches with each size of list, and your other settings. The least is blue.",
        list_sizes,
        "search",
        applies=_can_compare,
    ),
)
