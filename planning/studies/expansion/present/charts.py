"""The charts of an expansion plan."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from planning.results import Chart, View
from planning.results import drawing as d
from planning.results.charts import TRADE_OFF_CAPTION
from planning.results.fronts import trade_off
from planning.studies.expansion.case import RUNNING
from planning.studies.expansion.present import source_and_sink
from planning.studies.expansion.present.diagnosis import flows
from planning.studies.expansion.present.network_map import bus_choice, network_map
from planning.studies.expansion.present.report import additions
from planning.studies.expansion.present.scene import scene_choice
from planning.studies.expansion.rules import snapshots
from planning.text.words import listing, number

FATES = {
    "branched": ("Short: branched on its cut", d.PLAN, "circle", 7),
    "pruned": ("Pruned: too dear", d.GREY, "x", 6),
    "dead end": ("Dead end: the cut cannot widen", d.CHEAP, "square", 6),
    "adequate": ("Adequate: a better plan", d.CHANGED, "star", 15),
}


def loading(view: View) -> d.Drawing | None:
    rows = view.case.rows("branches")
    plan = view.point.plan
    if (operation := flows(view, view.point.detail.snapshot)) is None:
        return None
    shares = operation.loading_pct
    busiest = sorted((i for i, share in enumerate(shares) if share is not None), key=lambda i: -(shares[i] or 0))[:20]
    traces = []
    for name, colour, new in (("Existing", d.PLAN, False), ("With new circuits", d.CHANGED, True)):
        lines = [line for line, index in enumerate(busiest) if bool(plan[index]) == new]
        values = [round(shares[busiest[line]] or 0, 1) for line in lines]
        traces.append(d.bars(name, values, lines, colour, orientation="h"))
    y_axis = d.name_axis([rows[index].name for index in busiest], 20)
    x_axis = d.axis("Loading (% of capacity)", range=[0, 102])
    return d.drawing(traces, 130 + 16 * len(busiest), xaxis=x_axis, yaxis=y_axis, barmode="overlay")


def dispatch(view: View) -> d.Drawing:
    """A bar for each snapshot, by fuel. Generators that name none stand for themselves."""
    rows = view.case.rows("generators")
    kinds = snapshots(view.case)
    runs = view.point.detail.dispatches
    made: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(runs)))
    for index in sorted(range(len(rows)), key=lambda index: rows[index].cost_per_mwh or 0):
        made[rows[index].fuel or rows[index].name] += [run.operation.output_mw[index] for run in runs]
    used = [name for name, mw in made.items() if abs(mw).max() > 1e-6]
    named = (
        used if len(used) <= len(d.SERIES) else sorted(used, key=lambda name: -made[name].sum())[: len(d.SERIES) - 1]
    )
    parts = [(name, made[name]) for name in used if name in named]
    if others := [made[name] for name in used if name not in named]:
        parts.append((f"{len(others)} others", np.sum(others, axis=0)))
    lines = range(len(runs))
    traces = [d.bars(name, mw, lines, colour, orientation="h") for (name, mw), colour in zip(parts, d.SERIES)]
    if any(curtailed := [float(run.curtailed_mw.sum()) for run in runs]):
        hatched = {"pattern": {"shape": "/"}}
        traces.append(d.bars("Curtailed", curtailed, lines, d.tint(d.GREY, 0.6), orientation="h", marker=hatched))
    y_axis = d.name_axis([f"{kind.name or 'All year'}, {number(kind.hours)} h" for kind in kinds], 20, 28)
    return d.drawing(
        traces, 130 + 30 * min(len(runs), 12), xaxis=d.axis("Output (MW)"), yaxis=y_axis, barmode="relative"
    )


def staircase(view: View) -> d.Drawing:
    plans = [point.plan for point in view.archive.points]
    names = [f"Builds {listing(additions(view, plan), 12) or 'nothing'}" for plan in plans]
    steps = []
    for before, plan in pairwise([(0,) * len(plans[0]), *plans]):
        gained, lost = (additions(view, tuple(sign * (a - b) for a, b in zip(plan, before))) for sign in (1, -1))
        parts = [f"{sign} {listing(changed, 3)}" for sign, changed in (("+", gained), ("−", lost)) if changed]
        steps.append("<br>".join(d.short(part, 28) for part in parts))
    return trade_off(view, names=names, labels=steps)


def search_tree(view: View) -> d.Drawing | None:
    tree, size = view.archive.records.get("trees", {}).get(view.point.plan, ((), 0))
    if not tree:
        return None
    rows = (*view.case.rows("branches"), *view.case.rows("generators"))
    children = defaultdict(list)
    depth = [0] * len(tree)
    place = [0.0] * len(tree)
    leaves = 0
    for index, node in enumerate(tree[1:], 1):
        children[node.parent].append(index)
        depth[index] = depth[node.parent] + 1
    for index in range(len(tree)):
        place[index] = leaves
        leaves = leaves + (not children[index])
    for index in reversed(range(len(tree))):
        if below := children[index]:
            place[index] = (place[below[0]] + place[below[-1]]) / 2
    x, y = (
        [v for i, node in enumerate(tree[1:], 1) for v in (axis[node.parent], axis[i], None)] for axis in (place, depth)
    )
    traces = [d.line("", x, y, d.tint(d.GREY, 0.5), width=1, showlegend=False, hoverinfo="skip")]
    for fate, (name, colour, symbol, dot) in FATES.items():
        nodes = {index: node for index, node in enumerate(tree) if node.fate == fate}
        notes = [
            ("Today's network" if node.project is None else f"Add {d.text(rows[node.project].name)}")
            + f"<br>Cost {number(node.cost)}"
            + (f", {number(node.missing_mw)} MW short" if node.missing_mw else "")
            for node in nodes.values()
        ]
        where = [place[index] for index in nodes], [depth[index] for index in nodes]
        traces.append(d.dots(name, *where, colour, dot, marker={"symbol": symbol}, **d.hover(notes)))
    extent = f"{size:,} nodes" if size == len(tree) else f"the first {len(tree):,} of {size:,} nodes"
    x_axis = d.axis(f"In the order searched: {extent}", showticklabels=False, showgrid=False)
    return d.drawing(traces, 380, xaxis=x_axis, yaxis=d.axis("Circuits added", autorange="reversed", dtick=1))


CHARTS = (
    Chart(
        "network",
        "The network",
        "Dashed lines are the circuits to build; a star marks one that has just changed. Colours show the loading with "
        "nothing out. Crosses mark what limits the margin, and the key says at what load and under which outage.",
        network_map,
        choice=scene_choice,
        find=bus_choice,
    ),
    Chart("loading", "Busiest corridors", "At the load that the margin is measured from, with nothing out.", loading),
    Chart(
        "dispatch",
        "Who generates",
        "The cheapest dispatch of each snapshot, and the free energy that it cannot use.",
        dispatch,
        applies=lambda case: case.can_weigh(RUNNING),
    ),
    Chart(
        "trade_off",
        "What each step in margin costs",
        f"{TRADE_OFF_CAPTION} Labels name the circuits added (+) and dropped (−).",
        staircase,
        "trade-off",
    ),
    Chart(
        "minimum_cut",
        "Source, sink and minimum cut",
        "Generators hang from one source, and loads from one sink. No more can flow between them than crosses the "
        "dashed line. A network that serves its load is shown where a growing load first meets such a cut.",
        source_and_sink.picture,
        "search",
        choice=source_and_sink.choice,
        applies=source_and_sink.applies,
    ),
    Chart(
        "tree",
        "The branch-and-bound tree",
        "The search that found this plan. Each step down adds one circuit to the minimum cut.",
        search_tree,
        "search",
    ),
)
