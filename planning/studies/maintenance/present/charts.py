"""The charts of a maintenance plan."""

import numpy as np

from planning.cases import Case
from planning.results import Chart, Choice, View
from planning.results import drawing as d
from planning.studies.maintenance.dates import on_dates
from planning.studies.maintenance.present.gantt import CAPTION, gantt, time_axis
from planning.studies.maintenance.present.report import tightest_period
from planning.studies.maintenance.rules import out_mw, outages_of
from planning.text.words import number


def one_period(view: View, period: int) -> d.Drawing:
    pairs = outages_of(view.case, view.point.plan)
    out = [(out_mw(u), u.name) for u, start in pairs if start <= period < start + u.duration]
    sizes, names = zip(*sorted(out, reverse=True)) if out else ((0,), ("Nothing is out",))
    labels = d.hover(f"{d.text(name)}: {number(size)} MW" for size, name in zip(sizes, names))
    bars = d.bars("Out", sizes, range(len(names)), d.PLAN, orientation="h", **labels)
    x_axis = d.axis("Capacity out (MW)", rangemode="tozero")
    height = min(460, 120 + 24 * len(names))
    return d.drawing([bars], height, xaxis=x_axis, yaxis=d.name_axis(names, 28), showlegend=False)


def _period_choice(view: View) -> Choice:
    name = view.case.settings["period_name"]
    return Choice(name[:1].upper() + name[1:], range(1, len(view.point.detail.reserve_mw) + 1), tightest_period(view))


def three_plans(view: View) -> d.Drawing:
    load = view.case.column("periods", "load_mw")
    periods = np.arange(len(load)) + 1
    traces = []
    plans = (
        ("Cheapest", min(view.archive.points, key=lambda point: point.metrics["cost"]), d.CHEAP, "dot"),
        ("Most secure", max(view.archive.points, key=lambda point: point.metrics["min_reserve_mw"]), d.SECURE, "dash"),
    )
    for name, point, colour, dash in (*plans, ("Chosen plan", view.point, d.PLAN, "solid")):
        reserve = np.array(point.detail.reserve_mw)
        share = [100 * r / mw if mw else None for r, mw in zip(reserve, load)]
        for panel, values in enumerate((point.detail.out_mw, reserve, share)):
            where = {"yaxis": f"y{panel + 1}" if panel else "y", "legendgroup": name, "showlegend": not panel}
            traces.append(d.line(name, periods, values, colour, dash, shape="hvh", yhoverformat=",.1f", **where))
    drawn = d.drawing(
        traces,
        520,
        hovermode="x unified",
        xaxis=time_axis(view.case, anchor="y3"),
        yaxis=d.axis("Capacity out (MW)", domain=[0.7, 1]),
        yaxis2=d.axis("Reserve (MW)", domain=[0.35, 0.65]),
        yaxis3=d.axis("Reserve (% of load)", domain=[0, 0.3]),
    )
    return on_dates(view.case, drawn)


def _has_crews(case: Case) -> bool:
    return any(unit.crew for unit in case.rows("units"))


def crew(view: View) -> d.Drawing:
    needed = view.point.detail.crew
    periods = range(1, len(needed) + 1)
    at_hand = [period.crew_available for period in view.case.rows("periods")]
    traces = [
        d.bars("At work", periods, needed, d.PLAN),
        d.line("Available", periods, at_hand, d.LIMIT, "dot", shape="hvh"),
    ]
    drawn = d.drawing(traces, 260, xaxis=time_axis(view.case), yaxis=d.axis("Crew (people)"), hovermode="x unified")
    return on_dates(view.case, drawn)


CHARTS = (
    Chart("gantt", "Outages and reserve", CAPTION, gantt),
    Chart("crew", "Crew use", "People at work in each period, against those available.", crew, applies=_has_crews),
    Chart(
        "period",
        "Who is out in one period",
        "It opens on the period with the minimum reserve.",
        one_period,
        choice=_period_choice,
    ),
    Chart(
        "three_plans",
        "Cheapest, most secure and chosen",
        "Capacity out and reserve in each period, for the chosen plan and the two ends of the trade-off.",
        three_plans,
        "trade-off",
    ),
)
