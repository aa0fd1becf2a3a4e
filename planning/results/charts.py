"""The charts that every study has: the trade-off, and the progress of the search."""

from planning.cases.fields import COMPROMISE
from planning.results import drawing as d
from planning.results.fronts import parallel, trade_off
from planning.results.presentation import Chart, Report, View
from planning.results.trace import trace
from planning.text.words import spoken, titled


def charts_of(report: Report) -> list[Chart]:
    """The study's charts, and the shared ones that it has not replaced."""
    own = {chart.name for chart in report.charts}
    front, progress = ([chart] if chart.name not in own else [] for chart in SHARED)
    on_tab = {tab: [chart for chart in report.charts if chart.tab == tab] for tab in ("plan", "trade-off", "search")}
    return [*on_tab["plan"], *front, PARALLEL, *on_tab["trade-off"], *on_tab["search"], *progress]


def goal_title(view: View, index: int) -> str:
    """Of one of the usual pair, in use or not, for an axis in the case's own unit."""
    spec = view.case.schema.goals[index]
    return titled(spec.label, view.case.unit(spec.unit))


def convergence(view: View) -> d.Drawing:
    rows = trace(view)
    objective = view.objective
    end = max(event.seconds for event in view.archive.events)

    def steps(name: str, column: str, size: float, colour: str, dash: str = "solid") -> d.Trace:
        values = [value and value / size for value in rows[column]]
        return d.line(name, [*rows["seconds"], end], [*values, *values[-1:]], colour, dash, shape="hv")

    if objective == COMPROMISE:
        traces = [steps("Best plan so far", "satisfaction", 1, d.PLAN)]
        y_axis = d.axis("Satisfaction (0 to 1)", range=[-0.03, 1.03])
    else:
        spec = view.case.schema.objectives[objective]
        size, unit = spoken(view.case.unit(spec.unit), rows["best"])
        traces = [steps("Best plan so far", "best", size, d.PLAN)]
        if any(bound is not None for bound in rows["bound"]):
            traces.append(steps("Bound: no plan does better", "bound", size, d.LIMIT, "dash"))
        y_axis = d.axis(titled(spec.label, unit))
    traces[0] |= {"mode": "lines+markers", "marker": {"size": 6}}
    return d.drawing(traces, xaxis=d.axis("Solving time (s)", rangemode="tozero"), yaxis=y_axis)


TRADE_OFF_CAPTION = "Each dot is a plan that no other beats on every goal."
PARALLEL = Chart(
    "parallel",
    "The plans on all three goals",
    "Each line is a plan that no other beats on every goal. Higher is better on each axis.",
    parallel,
    "trade-off",
    applies=lambda case: len(case.goals_in_use) > 2,
)
SHARED = (
    Chart("trade_off", "The trade-off between the goals", TRADE_OFF_CAPTION, trade_off, "trade-off"),
    Chart(
        "convergence",
        "Progress of the search",
        "Each step is a better plan for your present aim.",
        convergence,
        "search",
    ),
)
