"""The charts of a reliability plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from planning.adequacy.production import FIGURES
from planning.cases import Case
from planning.pareto.archive import Point
from planning.results import Chart, Choice, View
from planning.results import drawing as d
from planning.results.fuels import fuel_colours, fuel_label
from planning.studies.reliability.check import durations
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.fixed_outages import fixed_in_year
from planning.studies.reliability.net_load import demand, weekly_peaks_mw
from planning.studies.reliability.present.firm_capacity import deferred_mw, has_net_load_units
from planning.studies.reliability.present.net_load_charts import FIRM, WEEK, kind_of
from planning.studies.reliability.present.risk import measure_of, riskiest_year, weekly_risk, years_of
from planning.studies.reliability.rules import in_net_load, peaks_mw, serves
from planning.system.year import WEEK_HOURS
from planning.text.words import number, spans

CALENDAR_ROWS = 16


def _years(view: View) -> dict[str, Any]:
    return d.counting_axis("Year", years_of(view)[0], years_of(view)[-1])


def _risk_axis(case: Case, period: str = "a year") -> dict[str, Any]:
    measure = measure_of(case)
    return d.axis(f"Risk, {measure.name} ({measure.unit} {period})")


def _one_year(case: Case) -> bool:
    return len(case.rows("years")) == 1


def _time_axis(view: View) -> dict[str, Any]:
    """A single year is drawn week by week."""
    return d.counting_axis(f"Week of {years_of(view)[0]}", 1, WEEKS) if _one_year(view.case) else _years(view)


def _over_time(view: View, point: Point, figure: str) -> tuple[Sequence[int], np.ndarray]:
    weekly = point.detail[:, :, FIGURES.index(figure)]
    return (range(1, WEEKS + 1), weekly[0]) if _one_year(view.case) else (years_of(view), weekly.sum(axis=1))


def _both_plans(view: View, figure: str) -> list[d.Trace]:
    method = view.case.settings["method"]
    plans = (
        ("Conventional plan", None if method == "levelise" else view.archive.records.get("conventional"), d.GREY),
        ({"given": "Given plan", "levelise": "Conventional plan"}.get(method, "Chosen plan"), view.point, d.PLAN),
    )
    return [d.bars(name, *_over_time(view, p, figure), colour, yhoverformat=",.4r") for name, p, colour in plans if p]


def risk(view: View) -> d.Drawing:
    figure = measure_of(view.case).figure
    traces = _both_plans(view, figure)
    years = years_of(view)
    weekly = _one_year(view.case)
    if view.previous and view.previous is not view.point:
        before = _over_time(view, view.previous, figure)
        look = {"symbol": "diamond"}
        traces.append(d.dots("Just before", *before, d.CHANGED, 6 if weekly else 9, marker=look, yhoverformat=",.4r"))
    if view.goals and (view.objective == "compromise" or "aspiration" in view.case.goals["risk"]):
        target = view.goals[1].aspiration
        name = "Your aspiration"
        ends = [years[0] - 0.5, years[-1] + 0.5]
        if weekly:
            name = "Your aspiration, spread evenly"
            ends = [0.5, WEEKS + 0.5]
            target = target / WEEKS
        traces.append(d.line(name, ends, [target] * 2, d.LIMIT, "dot", hoverinfo="skip"))
    y_axis = _risk_axis(view.case, "in the week" if weekly else "a year")
    return d.drawing(traces, d.MAIN_HEIGHT - 40, xaxis=_time_axis(view), yaxis=y_axis, hovermode="x unified")


def risk_map(view: View) -> d.Drawing:
    years = years_of(view)
    unit = measure_of(view.case).unit
    hovering = "%{y}, week %{x}: %{z:.3r} " + unit
    cells = d.heatmap(weekly_risk(view.case, view.point), d.LIMIT, hovering, f"Risk ({unit})", x0=1, y=years)
    y_axis = _years(view) | {"range": [years[-1] + 0.5, years[0] - 0.5]}
    height = min(460, 140 + 20 * len(years))
    return d.drawing([cells], height, xaxis=d.counting_axis("Week", 1, WEEKS), yaxis=y_axis, showlegend=False)


def _outages(view: View, column: int, rows: Sequence[int]) -> list[d.Outage]:
    units = view.case.rows("units")
    starts = view.point.plan[:, column].tolist()
    before = (view.previous or view.point).plan[:, column].tolist()
    lengths = durations(view.case)[column]
    return [
        d.Outage(
            starts[row],
            starts[row] + lengths[row] - 1,
            starts[row] != before[row],
            (
                f"{units[row].name}: {number(units[row].capacity_mw)} MW",
                spans("week", range(starts[row], starts[row] + lengths[row])),
            ),
            f"{units[row].name}, {years_of(view)[column]}",
        )
        for row in rows
    ]


def _fixed_bars(case: Case, year: int, row: int) -> d.Trace | None:
    """The fixed outages share one row, and are drawn to the hour. Week 1 runs from 0.5 to 1.5."""
    fixed = fixed_in_year(case, year)
    if not fixed:
        return None
    first = [limit.first / WEEK_HOURS + 1 for _, limit in fixed]
    last = [limit.end / WEEK_HOURS for _, limit in fixed]
    notes = d.hover(
        f"{d.text(unit.name)}: {number(unit.capacity_mw - limit.available_mw)} MW out<br>"
        f"hours {limit.first + 1:,} to {limit.end:,}"
        for unit, limit in fixed
    )
    return d.spans("Fixed outage", [row] * len(fixed), first, last, d.tint(d.GREY, 0.6), **notes)


def gantt(view: View, year: int) -> d.Drawing:
    units = view.case.rows("units")
    column = years_of(view).index(year)
    starts = view.point.plan[:, column].tolist()
    rows = [row for row, start in enumerate(starts) if start]
    if len(rows) > 40:
        rows.sort(key=starts.__getitem__)
    traces = d.outage_bars(_outages(view, column, rows))
    names = [units[row].name for row in rows]
    if fixed := _fixed_bars(view.case, year, len(names)):
        names.append(f"{len(fixed['y']):,} fixed")
        traces.append(fixed)
    y_axis = d.name_axis(names, 40, tickfont={"size": 10})
    return d.drawing(
        traces, min(600, 160 + 12 * len(rows)), xaxis=d.counting_axis("Week", 1, WEEKS), yaxis=y_axis, barmode="overlay"
    )


def calendar(view: View, year: int) -> d.Drawing:
    """The largest units keep their rows whatever the plan, so that a bar can be seen to move."""
    units = view.case.rows("units")
    column = years_of(view).index(year)
    rows = sorted(np.flatnonzero(view.point.plan[:, column]).tolist(), key=lambda row: -units[row].capacity_mw)
    outages = _outages(view, column, rows)
    room = CALENDAR_ROWS - 1 if fixed_in_year(view.case, year) else CALENDAR_ROWS
    named = len(rows) if len(rows) <= room else room - 1
    names = [f"{units[row].name[:16]} ({number(units[row].capacity_mw)} MW)" for row in rows[:named]]
    traces = d.outage_bars(outages[:named])
    if others := outages[named:]:
        names.append(f"{len(others):,} others")
        first, last, _, lines, items = zip(*others)
        notes = d.hover("<br>".join(map(d.text, each)) for each in lines) | d.decided(items)
        faint = d.tint(d.PLAN, max(0.05, min(0.4, 5 / len(others))))
        traces.append(d.spans("Others", [named] * len(others), first, last, faint, showlegend=False, **notes))
    if fixed := _fixed_bars(view.case, year, len(names)):
        names.append(f"{len(fixed['y']):,} fixed")
        traces.append(fixed)
    weeks = range(1, WEEKS + 1)
    unit = measure_of(view.case).unit
    note = {"yaxis": "y2", "hovertemplate": "%{fullData.name}, week %{x}: %{y:.3r} " + unit + "<extra></extra>"}
    traces.append(d.bars("Risk", weeks, weekly_risk(view.case, view.point)[column], d.tint(d.LIMIT, 0.7), **note))
    if conventional := view.archive.records.get("conventional"):
        levelled = weekly_risk(view.case, conventional)[column]
        traces.append(d.line("Risk of the conventional plan", weeks, levelled, d.INK, shape="hvh", width=1.2, **note))
    return d.drawing(
        traces,
        d.MAIN_HEIGHT,
        barmode="overlay",
        xaxis=d.counting_axis(f"Week of {year}", 1, WEEKS, anchor="y2"),
        yaxis=d.name_axis(names or [""], CALENDAR_ROWS, 30, domain=[0.29, 1], tickfont={"size": 11}),
        yaxis2=d.axis(f"Risk ({unit})", domain=[0, 0.25], rangemode="tozero", nticks=3),
    )


def capacity(view: View) -> d.Drawing:
    case = view.case
    years = years_of(view)
    weekly = _one_year(view.case)
    loads = demand(case)
    x = range(1, WEEKS + 1) if weekly else years
    by_fuel: dict[str, np.ndarray] = {}
    for index, unit in sorted(enumerate(case.rows("units")), key=lambda pair: in_net_load(pair[1])):
        there = np.array([serves(unit, year) for year in years])
        if weekly:
            weeks = np.array(x)
            start = view.point.plan[index, 0]
            out = (start > 0) & (start <= weeks) & (weeks < start + durations(case)[0][index])
            there = there & ~out & (weeks >= (unit.first_week if unit.first_year == years[0] else 1))
        name = fuel_label(unit.fuel or (kind_of(unit) if in_net_load(unit) else ""))
        by_fuel[name] = by_fuel.get(name, 0) + unit.capacity_mw * there
    plain = "Other" if len(by_fuel) > 1 else "Not in maintenance" if weekly else "Capacity at the year's end"
    colours = dict(zip(by_fuel, fuel_colours(list(by_fuel)))) if any(by_fuel) else {"": d.SECURE}
    traces = [d.bars(name or plain, x, mw, d.tint(colours[name], 0.6)) for name, mw in by_fuel.items()]
    peaks = weekly_peaks_mw(case) if weekly else peaks_mw(case)
    traces.append(d.line("Peak load", x, peaks, d.LIMIT, mode="lines+markers", yhoverformat=",.0f"))
    if has_net_load_units(case):
        spans_of_time = [[week] for week in loads[0]] if weekly else loads
        left = [max(week.days.mw.max(initial=0) for week in weeks) for weeks in spans_of_time]
        traces.append(d.line("Highest load left for thermal units", x, left, d.LIMIT, "dot", yhoverformat=",.0f"))
    layout: dict[str, Any] = {"barmode": "stack", "hovermode": "x unified", "legend_rows": 1 + len(traces) // 5}
    return d.drawing(traces, xaxis=_time_axis(view), yaxis=d.axis("MW"), **layout)


def production(view: View) -> d.Drawing:
    unit = view.case.unit("{currency}")
    traces, y_axis = d.in_spoken_unit(_both_plans(view, "production_cost"), "Production cost", unit)
    return d.drawing(traces, xaxis=_time_axis(view), yaxis=y_axis, hovermode="x unified")


def emissions(view: View) -> d.Drawing:
    traces, y_axis = d.in_spoken_unit(_both_plans(view, "co2_t"), "CO₂", "t")
    return d.drawing(traces, xaxis=_time_axis(view), yaxis=y_axis, hovermode="x unified")


def risk_by_iteration(view: View) -> d.Drawing | None:
    if "paper" not in view.archive.records:
        return None
    traces = [
        d.bars(
            f"Iteration {index}" if index else "Conventional plan",
            years_of(view),
            weekly_risk(view.case, point).sum(axis=1),
            d.tint(d.PLAN, min(1, 0.25 + 0.25 * index)) if index else d.GREY,
            yhoverformat=".4r",
        )
        for index, point in enumerate(view.archive.records["paper"][0])
    ]
    return d.drawing(traces, xaxis=_years(view), yaxis=_risk_axis(view.case), hovermode="x unified")


def cost_as_units_are_freed(view: View) -> d.Drawing | None:
    if "paper" not in view.archive.records:
        return None
    steps = view.archive.records["paper"][1]
    units = view.case.rows("units")
    years = years_of(view)
    turns = np.arange(len(steps)) + 1
    notes = (f"{d.text(units[s.unit].name)} freed in {years[s.base_year]}: {number(s.tried_cost)}" for s in steps)
    traces = [
        d.dots("With this unit freed", turns, [step.tried_cost for step in steps], d.SKY, 6, **d.hover(notes)),
        d.line("Best so far", turns, [step.best_cost for step in steps], d.PLAN, shape="hv", hoverinfo="skip"),
    ]
    goal = view.case.schema.goals[0]
    traces, y_axis = d.in_spoken_unit(traces, goal.label, view.case.unit(goal.unit))
    return d.drawing(traces, xaxis=d.axis("Units freed, over all iterations"), yaxis=y_axis)


def plant_deferred(view: View) -> d.Drawing | None:
    if "paper" not in view.archive.records:
        return None
    years = years_of(view)
    worst = weekly_risk(view.case, view.archive.records["conventional"]).sum(axis=1).argmax()
    deferred = [deferred_mw(view, year) for year in range(len(years))]
    colours = [d.PLAN if year == worst else d.GREY for year in range(len(years))]
    labels = [f"{number(round(mw, 1))} MW" for mw in deferred]
    look = {"textposition": "outside", "cliponaxis": False, "hovertemplate": "%{x}: %{text}<extra></extra>"}
    bars = d.bars("Plant deferred", years, deferred, colours, text=labels, **look)
    return d.drawing([bars], xaxis=_years(view), yaxis=d.axis("Firm capacity (MW)"), showlegend=False)


def _year_choice(view: View) -> Choice:
    return Choice("Year", years_of(view), years_of(view)[riskiest_year(view)])


CHARTS = (
    Chart(
        "calendar",
        "Outage calendar",
        "Each bar is a unit out for maintenance, the largest first. Below is each week's risk of a shortfall. "
        "A line there is the conventional plan's, which levels the risk and ignores cost.",
        calendar,
        choice=_year_choice,
    ),
    Chart(
        "risk",
        "Risk over time",
        "The expected shortfall, in days, hours or energy as the axis says. Lower is safer. A conventional plan "
        "levels the risk and ignores cost.",
        risk,
    ),
    FIRM,
    Chart("risk_map", "Risk by week", "Stronger colour is more risk.", risk_map),
    Chart("gantt", "Every unit's outage", "Each bar is a unit out for maintenance.", gantt, choice=_year_choice),
    WEEK,
    Chart("capacity", "Capacity and peak", "What is in service, against the peak load.", capacity),
    Chart("production", "Production cost", "Maintenance moves little of it; hover to compare.", production),
    Chart(
        "co2",
        "CO₂ emitted",
        "Each unit's expected energy times its factor.",
        emissions,
        applies=lambda case: any(unit.co2_per_mwh for unit in case.rows("units")),
    ),
    Chart(
        "freed",
        "Total cost as each unit is freed",
        "The Korean study's figure 2, from the search's own estimates.",
        cost_as_units_are_freed,
        "search",
    ),
    Chart(
        "iterations",
        "Risk by iteration",
        "Each iteration takes the year of worst risk as its base.",
        risk_by_iteration,
        "search",
    ),
    Chart(
        "deferred",
        "The gain as plant deferred",
        "The new plant, never failing, that the conventional plan would need to be as safe as this one. Blue is its "
        "worst year, for which plant would be built. A bar below zero is a year that this plan makes riskier.",
        plant_deferred,
        "search",
        applies=lambda case: case.settings["method"] == "paper",
    ),
)
