"""Devices in pictures: their colours, their regions, and when they run."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np

from planning.cases import Case
from planning.results import View
from planning.results import drawing as d
from planning.studies.cogeneration.present.timeline import Timeline
from planning.studies.cogeneration.rules import points_of

VIOLET, BROWN, NAVY = "#8E6CD0", "#A0704A", "#3D5A98"
MOST_DOTS = 400


def colours(case: Case) -> list[str]:
    """One for each device, apart from those of the paper's unit and boiler if the plant has them."""
    plant = case.settings
    taken = {d.PLAN: plant["heat_max_mw"], d.CHEAP: plant["boiler_max_mw"] or plant["generator_max_mw"]}
    free = [colour for colour in (d.PLAN, VIOLET, d.CHEAP, d.CHANGED, BROWN, NAVY, d.LIMIT) if not taken.get(colour)]
    return [colour for colour, _ in zip(cycle(free), case.rows("devices"))]


def _outline(points: np.ndarray) -> np.ndarray:
    """The corners of the convex hull in order, with the first again at the end."""
    ordered = sorted(set(map(tuple, points.tolist())))
    corners = []
    for side in (ordered, ordered[::-1]):
        chain: list[tuple[float, ...]] = []
        for x, y in side:
            while len(chain) > 1:
                (x0, y0), (x1, y1) = chain[-2:]
                if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                    break
                chain.pop()
            chain.append((x, y))
        corners += chain
    return np.array(corners)


def _region(name: str, points: np.ndarray, colour: str) -> d.Trace:
    heat, power = _outline(points[:, :2]).T
    shaded = {"fill": "toself", "fillcolor": d.tint(colour, 0.15), "mode": "lines+markers", "hoveron": "points"}
    return d.line(name, heat.round(4), power.round(4), colour, legendgroup=d.text(name)) | shaded


def _plane(traces: list[d.Trace], height: int, **layout: object) -> d.Drawing:
    zero = {"rangemode": "tozero", "zeroline": True, "zerolinecolor": d.GREY}
    return d.drawing(traces, height, xaxis=d.axis("Heat (MW)", **zero), yaxis=d.axis("Power (MW)", **zero), **layout)


def newest_region(case: Case) -> d.Drawing:
    device = case.rows("devices")[-1]
    return _plane([_region(device.name, points_of(device), d.PLAN)], 230, showlegend=False)


def regions(view: View) -> d.Drawing:
    run = view.point.plan
    traces = []
    for index, (device, colour) in enumerate(zip(view.case.rows("devices"), colours(view.case))):
        used = np.column_stack([run["device_heat"][index], run["device_power"][index]])[run["on"][index] > 0.5]
        used = np.unique(used.round(3), axis=0)
        heat, power = used[:: len(used) // MOST_DOTS + 1].T
        grouped = {"legendgroup": d.text(device.name), "showlegend": False}
        traces += [
            _region(device.name, points_of(device), colour),
            d.dots(device.name, heat, power, colour, 9, marker={"symbol": "x-thin-open"}, **grouped),
        ]
    return _plane(traces, 380)


def running(view: View, picked: str | None) -> d.Drawing:
    """Load is by fuel, or by heat or power for a device that burns none."""
    run: Mapping[str, np.ndarray] = view.point.plan
    time = Timeline(view.case, picked)
    devices = view.case.rows("devices")
    loads = []
    for index, device in enumerate(devices):
        most = np.abs(points_of(device)).max(axis=0)
        part, flow = next(
            ((part, flow) for part, flow in ((2, "device_fuel"), (0, "device_heat")) if most[part]), (1, "device_power")
        )
        loads.append(time.of(100 * np.abs(run[flow][index]) / (most[part] or 1)).round(1).tolist())
    hovering = "%{x}: %{z} % of full load"
    trace = d.heatmap(loads, d.PLAN, hovering, "Load (%)", gap=0, x=time.x.tolist(), zmax=100, ygap=4)
    names = d.name_axis([device.name for device in devices], 25, 24)
    return d.drawing([trace], min(520, 130 + 30 * len(devices)), xaxis=time.axis(), yaxis=names, showlegend=False)
