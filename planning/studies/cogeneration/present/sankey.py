"""Where the energy comes from and goes to."""

from collections import Counter

import numpy as np

from planning.results import View
from planning.results import drawing as d
from planning.studies.cogeneration.present.report import NAMES
from planning.studies.cogeneration.present.timeline import Timeline
from planning.studies.cogeneration.rules import DEVICE_FLOWS

Node = tuple[int, str]  # its column, and its label
FUEL, HEAT, POWER = (0, "Fuel"), (2, "Heat"), (2, "Power")
ACROSS = (0.001, 0.22, 0.58, 0.999)  # the columns, each with room for its longest label
PAD, NODE_HEIGHT = 16, 34  # pixels: between nodes, which is more than a label's height; of the chart, for each node


def _links(view: View) -> list[tuple[Node, Node, np.ndarray]]:
    """A device that takes power stands on both sides, so that no link runs backwards."""
    run = view.point.plan
    fuel = view.point.detail
    column = view.case.column
    heat_mw, power_mw = column("periods", "heat_mw"), column("periods", "power_mw")
    none = np.zeros(len(heat_mw))
    makers = [
        ("Unit", fuel["heat"], run["heat"], run["power"]),
        ("Boiler", fuel["boiler"], run["boiler"], none),
        ("Generator", fuel["generator"], none, run["generator"]),
    ]
    for index, device in enumerate(view.case.rows("devices")):
        own = "\u200b" * (index + 1)  # a device may be called Boiler too
        heat, power, burnt = (run[flow][index] for flow in DEVICE_FLOWS)
        makers.append((d.short(device.name, 24) + own, burnt, heat, power))
    links = []
    for name, burnt, heat, power in makers:
        links += [(FUEL, (1, name), burnt), ((1, name), HEAT, heat), ((1, name), POWER, power.clip(0))]
    return [
        *links,
        *(((1, NAMES[flow]), HEAT, run[flow]) for flow in ("recovered", "draw")),
        *(((1, NAMES[flow]), POWER, run[flow]) for flow in ("buy", "discharge")),
        ((1, "Spare on site"), POWER, (-power_mw).clip(0)),
        (HEAT, (3, "Heat demand"), heat_mw),
        (HEAT, (3, "Pipe loss"), heat_mw / view.case.settings["load_pipe_efficiency"] - heat_mw),
        *((HEAT, (3, NAMES[flow]), run[flow]) for flow in ("waste", "fill")),
        (POWER, (3, "Power demand"), power_mw.clip(0)),
        *((POWER, (3, NAMES[flow]), run[flow]) for flow in ("sell", "charge")),
        *((POWER, (3, f"To {name}"), (-power).clip(0)) for name, _, _, power in makers),
    ]


def _heights(sizes: dict[Node, float], pixels: float) -> dict[Node, float]:
    """Each node's middle, as a share of the height: in its column's order, and never nearer the next than PAD."""
    columns = [[node for node in sizes if node[0] == column] for column in range(len(ACROSS))]
    columns = [nodes for nodes in columns if nodes]
    gap = PAD / pixels
    middles = {}
    scale = min((1 - gap * (len(nodes) - 1)) / sum(map(sizes.__getitem__, nodes)) for nodes in columns)
    for nodes in columns:
        top = (1 - scale * sum(map(sizes.__getitem__, nodes)) - gap * (len(nodes) - 1)) / 2
        for node in nodes:
            middles[node] = max(top + scale * sizes[node] / 2, 1e-3)
            top += scale * sizes[node] + gap
    return middles


def sankey(view: View, picked: str | None) -> d.Drawing | None:
    time = Timeline(view.case, picked)
    links = [(one, two, mwh) for one, two, mw in _links(view) if (mwh := time.energy_mwh(mw)) > 1e-6]
    if not links:
        return None
    nodes = sorted(dict.fromkeys(node for *ends, _ in links for node in ends), key=lambda n: (n[0], n == POWER))
    sizes = {node: max(sum(link[2] for link in links if link[end] == node) for end in (0, 1)) for node in nodes}
    pixels = max(360, NODE_HEIGHT * max(Counter(column for column, _ in nodes).values()))
    middles = _heights(sizes, pixels)
    node = {"label": [label.rstrip("\u200b") for _, label in nodes], "color": d.GREY, "pad": PAD, "thickness": 12}
    node |= {"x": [ACROSS[column] for column, _ in nodes], "y": [middles[each] for each in nodes], "line": {"width": 0}}
    node["align"] = "right"  # so that Plotly sizes the nodes by the same columns
    link = {
        "source": [nodes.index(one) for one, _, _ in links],
        "target": [nodes.index(two) for _, two, _ in links],
        "value": [mwh for *_, mwh in links],
        "color": [d.tint(d.LIMIT if HEAT in ends else d.PLAN if POWER in ends else d.GREY, 0.3) for *ends, _ in links],
        "hovertemplate": "%{source.label} to %{target.label}: %{value}<extra></extra>",
    }
    trace = {"type": "sankey", "arrangement": "fixed", "node": node, "link": link, "textfont": {"shadow": "none"}}
    margin = {"l": 8, "r": 8, "t": 30, "b": 14}
    return d.drawing(
        [trace | {"valuesuffix": " MWh", "valueformat": ",.1f"}], pixels + 44, showlegend=False, margin=margin
    )
