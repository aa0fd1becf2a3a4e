"""The network as flows from one source to one sink, with its minimum cut: section 3.1 of Kim and others."""

import math
from typing import NamedTuple

import numpy as np

from planning.cases import Case
from planning.results import Choice, View
from planning.results import drawing as d
from planning.studies.expansion.present.diagnosis import after, before
from planning.studies.expansion.present.scene import AFTER, BEFORE, outage
from planning.studies.expansion.rules import OperatingState, Plan
from planning.studies.expansion.solve.cuts import bottleneck
from planning.studies.expansion.solve.problem import Network
from planning.text.words import number

MOST_BUSES = 40  # beyond which the arcs cannot be told apart
PAST_THE_MARGIN_PCT = 1e-3  # enough load to make the cut fall short, and too little to show in its figures
SOURCE, SINK = -1, -2


class Arc(NamedTuple):
    tail: int
    head: int
    name: str
    mw: float


def applies(case: Case) -> bool:
    return case.settings["network"] == "transport" and len(case.rows("buses")) <= MOST_BUSES


def choice(view: View) -> Choice:
    return Choice("Show the cut", (BEFORE, AFTER), BEFORE, ordered=False)


def _arcs(network: Network, plan: Plan, state: OperatingState, margin_pct: float, starved: frozenset[int]) -> list[Arc]:
    """A corridor points towards the buses behind the cut. Under a `total` margin, a load can take any amount."""
    supply = np.bincount(network.generator_bus, network.available_mw(plan, state), len(network.buses))
    supply = supply - network.fixed_mw.clip(max=0)
    demand = network.load_mw[state.snapshot] * (1 + margin_pct / 100) + network.fixed_mw.clip(0)
    arcs = [Arc(SOURCE, bus, f"Generation at {network.buses[bus]}", mw) for bus, mw in enumerate(supply)]
    for index, (one, two) in enumerate(network.ends):
        least, most = network.corridor_mw(index, plan[index], state.out)
        name = network.branches[index].name
        arcs.append(Arc(two, one, name, -least) if one in starved else Arc(one, two, name, most))
    arcs += [Arc(bus, SINK, f"Load at {network.buses[bus]}", mw) for bus, mw in enumerate(demand)]
    return [arc for arc in arcs if arc.mw > 0]


def _places(count: int, starved: frozenset[int]) -> dict[int, tuple[float, float]]:
    """Each side of the cut stands on half a circle, so that no arc runs through a bus."""
    places = {SOURCE: (-2.2, 0.0), SINK: (2.2, 0.0)}
    for side, buses in ((-1, sorted(set(range(count)) - starved)), (1, sorted(starved))):
        for rank, bus in enumerate(buses, 1):
            height = 1 - 2 * rank / (len(buses) + 1)
            places[bus] = side * (0.3 + math.sqrt(1 - height**2)), height + 0.04 * side
    return places


def picture(view: View, picked: str) -> d.Drawing | None:
    network = Network(view.case)
    plan = network.nothing if picked == BEFORE else view.point.plan
    if (found := before(view) if picked == BEFORE else after(view)) is None:
        return None
    state = found.limit.state
    margin_pct = max(0.0, 100 * found.limit.margin)
    cut = bottleneck(network, plan, margin_pct, state)
    if is_served := cut.missing_mw < 1e-7 * network.base_mw:
        cut = bottleneck(network, plan, margin_pct + PAST_THE_MARGIN_PCT, state)
    if not cut.missing_mw:
        return d.words_alone("No cut limits this network: a fixed injection or a link's least flow does.")
    places = _places(len(network.buses), cut.starved)
    arcs = _arcs(network, plan, state, margin_pct, cut.starved)
    behind = {*cut.starved, SINK}
    crossing = [arc for arc in arcs if arc.head in behind and arc.tail not in behind]
    others = [arc for arc in arcs if arc not in crossing]
    across = f"Minimum cut: {number(sum(arc.mw for arc in crossing), 5)} MW"
    traces = [
        d.line("", (0, 0), (-1.05, 1.05), d.LIMIT, "dash", width=1, showlegend=False, hoverinfo="skip"),
        *_drawn("Other arcs", others, places, d.tint(d.GREY, 0.5), 1),
        *_drawn(across, crossing, places, d.LIMIT, 2.5),
    ]
    buses = range(len(network.buses))
    for nodes, names, colour, size in (
        (buses, [d.short(name, 10) for name in network.buses], d.PLAN, 9),
        ((SOURCE, SINK), ["Source", "Sink"], d.SECURE, 16),
    ):
        x, y = zip(*(places[node] for node in nodes))
        sides = ["top center" if node < 0 else "middle right" if node in behind else "middle left" for node in nodes]
        labels: d.Trace = {"mode": "markers+text", "text": names, "textposition": sides, "hoverinfo": "skip"}
        traces.append(d.dots("", x, y, colour, size, showlegend=False, **labels))
    words = f"Full with {number(margin_pct, 3)} % more load" if is_served else f"{number(cut.missing_mw, 5)} MW short"
    if state.out is not None:
        words += f", when {outage(view.case, state.out)} is out"
    x_axis = d.axis(words, range=[-2.6, 2.6], showticklabels=False, showgrid=False)
    return d.drawing(traces, 420, xaxis=x_axis, yaxis={"visible": False, "range": [-1.1, 1.15]})


def _drawn(
    name: str, arcs: list[Arc], places: dict[int, tuple[float, float]], colour: str, width: float
) -> list[d.Trace]:
    """The lines, and a dot on each that tells its capacity."""
    ends = [(places[arc.tail], places[arc.head]) for arc in arcs]
    x, y = ([value for one, two in ends for value in (one[axis], two[axis], None)] for axis in (0, 1))
    middles = ([(one[axis] + two[axis]) / 2 for one, two in ends] for axis in (0, 1))
    notes = d.hover(f"{d.text(arc.name)}: {number(arc.mw, 5)} MW" for arc in arcs)
    return [
        d.line(name, x, y, colour, width=width, hoverinfo="skip"),
        d.dots(name, next(middles), next(middles), colour, 3 * width, showlegend=False, **notes),
    ]
