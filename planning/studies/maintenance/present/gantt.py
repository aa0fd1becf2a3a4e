"""The Gantt chart: outages or their groups in named rows, over the reserve that they leave."""

from collections import defaultdict
from typing import Any

import numpy as np

from planning.cases import Case
from planning.results import View
from planning.results import drawing as d
from planning.results.fuels import fuel_colours
from planning.studies.base.plan_editor import Filter, FilteredView
from planning.studies.maintenance.dates import month_names, on_dates, when
from planning.studies.maintenance.present import filters
from planning.studies.maintenance.present.filters import Found
from planning.studies.maintenance.present.report import tightest_period
from planning.studies.maintenance.rules import frozen_start, out_mw
from planning.text.words import counted, number

CAPTION = "Each bar is a generator out for maintenance. Below is the reserve that remains."
KINDS = {"Outage": d.PLAN, "Started": d.GREY, "Just moved": d.CHANGED, "Moved": d.CHANGED, "Locked": d.CHEAP}
UNDIMMED = {"unselected": {"marker": {"opacity": 1}}}


def time_axis(case: Case, **more: Any) -> dict[str, Any]:
    name = case.settings["period_name"]
    if months := month_names(case):
        name = "Month (the first is taken as January)"
        more |= {"tickmode": "array", "tickvals": list(range(1, 13)), "ticktext": [month[:3] for month in months]}
    return d.counting_axis(name[:1].upper() + name[1:], 1, len(case.rows("periods")), **more)


def _out_by_period(view: View, outages: list[int]) -> np.ndarray:
    units = view.case.rows("units")
    out = np.zeros(len(view.case.rows("periods")))
    for row in outages:
        start = view.point.plan[row] - 1
        out[max(0, start) : max(0, start + units[row].duration)] += out_mw(units[row])
    return out


def _outage_bars(view: View, found: Found, top: int, picked: str | None) -> list[d.Trace]:
    case = view.case
    units = case.rows("units")
    plan = view.point.plan
    before = view.previous.plan if view.previous else plan
    line_of = {row: line for line, rows in enumerate(found.units.values(), top) for row in rows}
    kinds = defaultdict(list)
    notes, old = {}, {}
    for row in line_of:
        unit, start = units[row], plan[row]
        kind = "Outage"
        lines = [f"{unit.name}: {number(out_mw(unit))} MW out", when(case, start, unit.duration)]
        if unit.planned_start is None:
            lines[1] += f", {counted(max(0, start - unit.earliest_start), case.settings['period_name'])} late"
            if before[row] != start:
                kind = "Just moved"
                lines.append(f"was to start in {when(case, before[row])}")
        elif unit.planned_start != start:
            kind = "Moved"
            old[row] = unit.planned_start
            lines.append(f"was planned for {when(case, unit.planned_start, unit.duration)}")
        if frozen_start(unit, case.settings["today"]) is not None:
            kind = "Started"
        elif unit.fixed_start == start:
            kind = "Locked"
        kinds[kind].append(row)
        notes[row] = "<br>".join(map(d.text, lines))

    def bars(name: str, starts: dict[int, int], colour: str, **more: Any) -> d.Trace:
        ends = [start + units[row].duration - 1 for row, start in starts.items()]
        more |= d.decided(units[row].name for row in starts) | d.hover(notes[row] for row in starts)
        return d.spans(name, [line_of[row] for row in starts], list(starts.values()), ends, colour, **UNDIMMED, **more)

    def outlines(name: str, starts: dict[int, int], colour: str, width: float) -> list[d.Trace]:
        return [bars(name, starts, d.CLEAR, marker={"line": {"color": colour, "width": width}})] if starts else []

    windows = {(line, units[row].earliest_start, units[row].latest_end): None for row, line in line_of.items()}
    lines_, first, last = zip(*windows) if windows else ((), (), ())
    return [
        *([d.spans("Allowed window", lines_, first, last, d.FAINT, hoverinfo="skip", **UNDIMMED)] if windows else []),
        *outlines("Old place", old, d.CHANGED, 1.5),
        *(bars(kind, {row: plan[row] for row in kinds[kind]}, KINDS[kind]) for kind in KINDS if kinds[kind]),
        *outlines("In breach", {row: plan[row] for row in line_of if row in found.in_breach}, d.LIMIT, 2.5),
        *outlines("Picked", {row: plan[row] for row in line_of if units[row].name == picked}, d.SECURE, 3),
    ]


def _group_rows(view: View, found: Found, top: int) -> list[d.Trace]:
    """Each row is shaded against its own peak, which its name gives."""
    if not found.groups:
        return []
    out = np.array([_out_by_period(view, rows) for rows in found.groups.values()])
    cells: dict[str, Any] = {
        "x": (np.arange(out.shape[1] + 1) + 0.5).tolist(),
        "y": (np.arange(len(out) + 1) + top - 0.5).tolist(),
        "text": [[f"{mw:,.0f}" for mw in row] for row in out.tolist()],
    }
    shares = (out / out.max(axis=1, keepdims=True).clip(1e-9)).round(2)
    return [d.heatmap(shares, d.PLAN, "%{y}<br>%{text} MW out", gap=0, name="Groups", zmax=1, ygap=2, **cells)]


def _stack(view: View, found: Found, column: str, edges: np.ndarray) -> list[d.Trace]:
    groups = list(filters.grouped(view.case, found.outages, column).items())
    if len(groups) > 6:
        groups[5:] = [(f"{len(groups) - 5} others", [row for _, rows in groups[5:] for row in rows])]
    look: d.Trace = {"width": 0, "stackgroup": "out", "yaxis": "y3"}
    look["hovertemplate"] = "%{fullData.name}: %{y:,.0f} MW out<extra></extra>"
    colours = fuel_colours([name for name, _ in groups], taken=(d.PLAN, d.SKY, d.CHANGED, d.SECURE))
    traces = []
    for (name, rows), colour in zip(groups, colours):
        out = np.repeat(_out_by_period(view, rows).round(3), 2)
        traces.append(d.line(name[:18], edges, out, colour, fillcolor=d.tint(colour, 0.8), **look))
    return traces


def _breach_marks(view: View) -> list[d.Trace]:
    """In the top row, one for each period that has any."""
    said = defaultdict(list)
    for breach in view.point.detail.breaches:
        said[breach.period].append(d.short(breach.message, 110))
    for lines in said.values():
        if len(lines) > 5:
            lines[5:] = [f"and {len(lines) - 5} more"]
    notes = ("<br>".join([d.text(when(view.case, period)), *lines]) for period, lines in said.items())
    places = np.clip(list(said), 1, len(view.case.rows("periods")))
    cross = {"marker": {"symbol": "x"}, **d.hover(notes), **UNDIMMED}
    return [d.dots("Breach", places, [0] * len(said), d.LIMIT, 9, **cross)] if said else []


def _reserve(view: View, edges: np.ndarray, tightest: int) -> list[d.Trace]:
    detail = view.point.detail
    short = {breach.period for breach in detail.breaches if breach.rule == "reserve"}
    periods = range(1, len(detail.reserve_mw) + 1)
    least = detail.reserve_mw[tightest - 1]
    notes = [d.text(f"Reserve in {when(view.case, t)}: {number(mw)} MW") for t, mw in zip(periods, detail.reserve_mw)]
    colour: Any = d.tint(d.SECURE, 0.6)
    if short:
        colour = [d.LIMIT if period in short else colour for period in periods]
    width = 0.8 if len(periods) <= 120 else 1
    diamond = {"marker": {"symbol": "diamond"}, **d.hover([notes[tightest - 1]]), **UNDIMMED}
    return [
        d.bars("Reserve", periods, detail.reserve_mw, colour, width=width, yaxis="y2", **d.hover(notes), **UNDIMMED),
        d.line("Floor", edges, np.repeat(detail.floor_mw, 2), d.LIMIT, "dot", yaxis="y2", hoverinfo="skip"),
        d.dots(f"Tightest: {number(least)} MW", [tightest], [least], d.LIMIT, 10, yaxis="y2", **diamond),
    ]


def filtered_view(view: View, chosen: Filter) -> FilteredView:
    case = view.case
    found = filters.find(view, chosen)
    tightest = tightest_period(view)
    today = case.settings["today"]
    edges = np.repeat(np.arange(len(case.rows("periods")) + 1) + 0.5, 2)[1:-1]
    marks = _breach_marks(view)
    peaks = (f"{name[:16]} ({number(_out_by_period(view, rows).max(), 3)} MW)" for name, rows in found.groups.items())
    names = [*("Breaches" for _ in marks), *peaks, *found.units]
    stacked = ("fuel" if "fuel" in filters.facets(case) else found.by) if found.by else ""
    traces = [
        *_group_rows(view, found, len(marks)),
        *_outage_bars(view, found, len(marks) + len(found.groups), chosen.picked),
        *marks,
        *(_stack(view, found, stacked, edges) if stacked else ()),
        *_reserve(view, edges, tightest),
    ]
    upright = {"y0": 0, "y1": 1, "yref": "paper"}
    band = {"type": "rect", "x0": tightest - 0.5, "x1": tightest + 0.5, "fillcolor": d.tint(d.LIMIT, 0.09)}
    layout: dict[str, Any] = {"shapes": [band | upright | {"line": {"width": 0}, "layer": "below"}]}
    if today > 1:
        line = {"color": d.GREY, "width": 2, "dash": "dash"}
        layout["shapes"].append({"type": "line", "x0": today - 0.5, "x1": today - 0.5, "line": line, **upright})
        label = {"text": "Today", "showarrow": False, "xanchor": "left", "yanchor": "top"}
        layout["annotations"] = [{"x": today - 0.5, "y": 0.17 if stacked else 0.25, "yref": "paper", **label}]
    if stacked:
        layout["yaxis3"] = d.axis("Out (MW)", domain=[0.21, 0.39], rangemode="tozero", nticks=3)
    rows = d.name_axis(names or [""], len(names) or 1, 30, domain=[0.42 if stacked else 0.27, 1])
    rows["tickfont"] = {"size": 11 if len(names) <= (14 if stacked else 21) else 9}
    if len(names) < 6 and filters.count(case) >= 6:  # a few found rows keep their usual thickness
        rows["range"] = [5.6, -0.6]
    title = "Reserve" if stacked else "Reserve (MW)"  # the longer one runs into the panel above
    drawn = d.drawing(
        traces,
        d.MAIN_HEIGHT if len(names) <= (16 if stacked else 21) else 470,
        barmode="overlay",
        hovermode="closest",
        xaxis=time_axis(case, anchor="y2"),
        yaxis=rows,
        yaxis2=d.axis(title, domain=[0, 0.17 if stacked else 0.23], rangemode="tozero", nticks=4),
        **layout,
    )
    caption = CAPTION if found.outages else "No outage matches."
    if found.by and found.outages:
        caption = (
            f"{counted(len(found.outages), 'outage')} by {found.by}: a row is boldest at its peak of MW out, given in "
            f"brackets. Units that are moved or in breach have rows of their own. Below are the MW out by "
            f"{stacked}, and the reserve."
        )
    matching = [case.rows("units")[row].name for row in found.outages]
    return FilteredView(on_dates(case, drawn), caption, found.pages, matching)


def gantt(view: View) -> d.Drawing:
    return filtered_view(view, Filter()).drawing
