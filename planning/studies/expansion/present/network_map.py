"""The map of the network. A large one names only what is new or full, until a bus is looked for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from planning.results import Choice, View
from planning.results import drawing as d
from planning.studies.expansion.present.layout import (
    BADGE,
    CANVAS,
    PADDING,
    Callouts,
    badge_shift,
    clear_spot,
    phone_length,
    positions,
)
from planning.studies.expansion.present.scene import BEFORE, outage, scene
from planning.studies.expansion.rules import OperatingState
from planning.studies.expansion.solve.problem import Network
from planning.text.words import amount, counted, number, titled

BANDS = (
    ("Under 60 % loaded", 0, 60, d.tint(d.GREY, 0.7), 1.3),
    ("60 to 90 %", 60, 90, d.SKY, 1.8),
    ("Over 90 %", 90, 1e9, d.PLAN, 2.6),
)
BUS_COLOUR, GENERATOR_COLOUR = "#5F6670", "#007A59"
ROOMY = 40  # buses up to which names fit inside the markers
PRICE_SCALE = [[0, "#007A59"], [0.5, "#3B5BA9"], [1, "#B0246B"]]  # dark throughout, to carry white names
MOST_CALLED_OUT = 40  # labels of each kind on a large map; more would hide it
NEIGHBOURS = 14  # about so many buses are in view around one that is looked for


def _dots(name: str, spots: np.ndarray, colour: str, size: int, **more: Any) -> d.Trace:
    return d.dots(name, spots[:, 0], spots[:, 1], colour, size, **more)


class _Map:
    def __init__(self, view: View, picked: str, found: str | None) -> None:
        self.network = Network(view.case)
        self.places = positions(view.case)
        self.scene = scene(view, picked)
        self.plan = self.scene.plan
        self.operation = self.scene.operation
        self.taken = list(self.places)
        self.earlier = view.previous.plan if view.previous and picked != BEFORE else self.plan
        self.roomy = len(self.places) <= ROOMY
        self.sought = self.network.buses.index(found) if found in self.network.buses else None
        self.zoom = 1.0
        self.centre = CANVAS / 2
        if self.sought is not None:
            self.centre = self.places[self.sought]
            reach = np.sort((abs(self.places - self.centre) / (CANVAS / 2)).max(axis=1))
            self.zoom = 1 / float(np.clip(reach[:NEIGHBOURS][-1], 0.02, 1))
        self.labels: list[dict[str, Any]] = []
        self.callouts = Callouts((self.places - self.centre) * self.zoom)

    def line(self, index: int, beside: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """With `beside`, shifted off the existing circuits of the corridor."""
        one, two = self.places[list(self.network.ends[index])]
        across = np.array([[0, -1], [1, 0]]) @ (two - one) / max(float(np.linalg.norm(two - one)), 1e-9)
        shift = 6 / self.zoom * across if beside and self.network.branches[index].existing else 0.0
        return one + shift, two + shift

    def lines(
        self, name: str, branches: Sequence[int], colour: str, beside: bool = False, **style: Any
    ) -> list[d.Trace]:
        points = [
            point for index in branches for point in (*map(np.ndarray.tolist, self.line(index, beside)), (None, None))
        ]
        return (
            [d.line(name, [x for x, _ in points], [y for _, y in points], colour, hoverinfo="skip", **style)]
            if points
            else []
        )

    def circuits(self) -> list[d.Trace]:
        rows = self.network.branches
        traces = []
        loading = self.operation.loading_pct if self.operation else [None] * len(rows)
        bands = BANDS if self.operation else [("Existing", *BANDS[0][1:])]
        existing = [index for index, row in enumerate(rows) if row.existing]
        # One that limits the margin may be lightly loaded today, but to draw it so would belie its cross.
        full = [index for index in existing if index in self.scene.marked]
        for name, low, high, colour, width in bands:
            within = [index for index in existing if index not in full and low <= (loading[index] or 0) < high]
            traces += self.lines(name, within, colour, width=width)
        traces += self.lines("Bottleneck", full, d.LIMIT, width=2.6, showlegend=False)
        new = [index for index in range(len(rows)) if self.plan[index]]
        dropped = [index for index in range(len(rows)) if self.earlier[index] and not self.plan[index]]
        traces += self.lines("Just dropped", dropped, d.tint(d.CHANGED, 0.55), True, dash="dot", width=1.5)
        named = new if self.roomy else self.nearest(new)
        for index in sorted(named, key=lambda index: phone_length(*self.line(index))):  # short lines have least choice
            spot = clear_spot(*self.line(index, True), self.taken)
            words = f"+{self.plan[index]}"
            if self.roomy:
                shift = badge_shift(*self.line(index), self.taken)
                self.label(spot, words, index, xshift=float(shift[0]), yshift=float(shift[1]))
            else:
                self.call_out(spot, f"{d.short(rows[index].name)} ({words})", index)
        return [*traces, *self.lines("New", new, d.CHANGED, True, dash="10px,4px", width=5, legendrank=1)]

    def nearest(self, branches: Sequence[int]) -> list[int]:
        """As many as can be named, from the middle of the view outwards."""
        ends = np.array([self.network.ends[index] for index in branches], int).reshape(-1, 2)
        away = np.linalg.norm(self.places[ends].mean(axis=1) - self.centre, axis=1)
        return sorted(branches[place] for place in away.argsort()[:MOST_CALLED_OUT])

    def call_out(self, spot: np.ndarray, words: str, project: int, colour: str = d.CHANGED) -> None:
        """A small label at the end of a line, where it hides least."""
        x, y = self.callouts.place((spot - self.centre) * self.zoom, len(words))
        ink = "black" if colour == d.CHANGED else "white"
        line = {"showarrow": True, "arrowhead": 0, "arrowwidth": 1, "arrowcolor": colour, "ax": x, "ay": -y}
        self.label(spot, words, project, bgcolor=colour, font={"color": ink, "size": 10}, borderpad=0, **line)

    def label(self, spot: np.ndarray, words: str, project: int, **more: Any) -> None:
        fresh = self.plan[project] != self.earlier[project]
        self.labels.append(
            {
                "x": float(spot[0]),
                "y": float(spot[1]),
                "text": f"<b>★ {words}</b>" if fresh else f"<b>{words}</b>",
                "showarrow": False,
                "bgcolor": d.CHANGED,
                "font": {"color": "black", "size": 12},
                "borderpad": 2,
                **more,
            }
        )

    def marks(self) -> list[d.Trace]:
        """A cross on each corridor that limits, and an unseen point on every corridor to hover over."""
        operation = self.operation
        traces = []
        standing = [index for index, row in enumerate(self.network.branches) if row.existing + self.plan[index]]
        for name, narrow in ((d.text(self.scene.marked_as), True), ("", False)):
            chosen = [index for index in standing if (index in self.scene.marked) == narrow]
            named = (chosen if self.roomy else self.nearest(chosen)) if narrow else []
            spots = [clear_spot(*self.line(i), self.taken) if i in named else np.mean(self.line(i), 0) for i in chosen]
            notes = [
                f"{d.text(self.network.branches[i].name)}: {counted(self.network.branches[i].existing, 'circuit')}, "
                f"{self.plan[i]} new"
                + (
                    f"<br>{number(abs(operation.flow_mw[i]))} MW, {number(operation.loading_pct[i] or 0, 2)} % loaded"
                    if operation
                    else ""
                )
                + (f"<br>{name}" if narrow else "")
                for i in chosen
            ]
            for index, spot in zip(chosen, spots):
                if index in named and not self.roomy and not self.plan[index]:
                    self.call_out(spot, d.short(self.network.branches[index].name), index, d.LIMIT)
            if chosen:
                marker = {"symbol": "x", "opacity": float(narrow)}
                told = d.hover(notes) | d.decided(self.network.branches[index].name for index in chosen)
                keyed = {"showlegend": narrow, "legendrank": 2000}  # last, as its long name takes a row on a phone
                traces.append(_dots(name, np.array(spots), d.LIMIT, 10, marker=marker, **keyed, **told))
        return traces

    def outage(self) -> list[d.Trace]:
        """The circuit or unit whose loss sets the margin."""
        network = self.network
        out = self.scene.out
        if out is None:
            return []
        if out < len(network.ends):
            spot = clear_spot(*self.line(out), self.taken)
        else:
            spot = self.places[network.generator_bus[out - len(network.ends)]]
        name = d.text(f"Worst outage: {outage(network.case, out)}")
        ring = {"symbol": "diamond-open", "line": {"width": 2}}
        size = 16 if out < len(network.ends) else 34
        return [_dots(name, np.array([spot]), d.LIMIT, size, marker=ring, **d.hover([name]))]

    def new_units(self) -> None:
        network = self.network
        first = len(self.network.ends)
        built: dict[int, list[int]] = {}
        for project, bus in enumerate(network.generator_bus, first):
            if self.plan[project]:
                built.setdefault(bus, []).append(project)
        for bus, projects in built.items():
            words = f"+{counted(sum(self.plan[project] for project in projects), 'unit')}"
            spot = self.places[bus]
            if self.roomy:
                self.label(spot, words, projects[0], yshift=-24)
            else:
                self.call_out(spot, f"{words} at {d.short(network.buses[bus])}", projects[0])

    def bus_note(self, bus: int, generation_mw: float) -> str:
        network = self.network
        operation = self.operation
        prices = self.scene.prices
        load = network.load_mw[self.scene.snapshot, bus]
        fixed = network.fixed_mw[bus]
        lines = [f"Bus {network.buses[bus]}", f"Load {number(load)} MW, generation {number(generation_mw)} MW"]
        if fixed:
            lines.append(f"Fixed {'withdrawal' if fixed > 0 else 'injection'} {number(abs(fixed))} MW")
        if operation:
            lacks = (operation.unserved_mw[bus], "unserved"), (operation.stranded_mw[bus], "stranded")
            lines += [f"{number(mw)} MW {word}" for mw, word in lacks if mw > 1e-5]
        if operation and prices and (price := prices[bus]) is not None:
            if generation_mw:
                lines.append(f"Producing {number(operation.output_mw[np.equal(network.generator_bus, bus)].sum())} MW")
            lines.append(f"Marginal price {amount(price, network.case.unit('{currency} per MWh'))}")
        return "<br>".join(map(d.text, lines))

    def buses(self) -> list[d.Trace]:
        network = self.network
        prices = self.scene.prices
        available = network.available_mw(self.plan, OperatingState(self.scene.snapshot))
        generation = np.bincount(network.generator_bus, available, len(network.buses))
        capacity = network.case.column("generators", "capacity_mw")
        plants = np.bincount(network.generator_bus, network.units(self.plan) * capacity, len(generation))
        named = self.roomy or self.sought is not None
        inside = self.roomy and max(map(len, network.buses)) <= 3
        size = 22 if inside else 12 if named else 7
        traces = []
        kinds = (
            ("Bus", plants == 0, BUS_COLOUR, "circle"),
            ("With generation", plants > 0, GENERATOR_COLOUR, "square"),
        )
        for name, chosen, colour, symbol in kinds:
            buses = np.flatnonzero(chosen).tolist()
            notes = [self.bus_note(bus, generation[bus]) for bus in buses]
            marker = dict[str, Any](symbol=symbol)
            if prices:
                marker |= {"color": [prices[bus] for bus in buses], "coloraxis": "coloraxis"}
            trace = _dots(name, self.places[buses], colour, size, marker=marker, **d.hover(notes))
            if named:
                font = {"size": 11, **({"color": "white"} if inside else {})}
                trace |= {"mode": "markers+text", "text": [d.short(network.buses[bus], 12) for bus in buses]}
                trace |= {"textposition": "middle center" if inside else "top center", "textfont": font}
            traces.append(trace | {"showlegend": not prices})
        if prices and self.roomy:
            written = ["" if price is None else f"{number(price, 3)}/MWh" for price in prices]
            shown = {"mode": "markers+text", "text": written, "textposition": "bottom center", "cliponaxis": False}
            traces.append(_dots("Price", self.places, d.CLEAR, size, showlegend=False, hoverinfo="skip", **shown))
        return [*traces, *self.rings(size + 12)]

    def rings(self, size: int) -> list[d.Trace]:
        ringed = [("Found", [] if self.sought is None else [self.sought], d.PLAN)]
        if operation := self.operation:
            ringed.append(("Load unserved", np.flatnonzero(operation.unserved_mw > 1e-5).tolist(), d.LIMIT))
            ringed.append(("Injection stranded", np.flatnonzero(operation.stranded_mw > 1e-5).tolist(), d.CHEAP))
        ring = {"symbol": "circle-open", "line": {"width": 3}}
        return [
            _dots(name, self.places[buses], colour, size, marker=ring, hoverinfo="skip")
            for name, buses, colour in ringed
            if buses
        ]

    def price_axis(self) -> dict[str, Any]:
        known = [price for price in self.scene.prices or () if price is not None]
        if not known:
            return {}
        title = {
            "text": d.text(titled("Marginal price", self.network.case.unit("{currency} per MWh"))),
            "side": "right",
        }
        bar = {"title": title, "thickness": 12, "outlinewidth": 0}
        # On a large map, a few extreme prices must not leave all the others one colour.
        low, high = (min(0, *known), max(known)) if self.roomy else np.percentile(known, (3, 97)).tolist()
        return {
            "coloraxis": {
                "colorscale": PRICE_SCALE,
                "cmin": low,
                "cmax": high if high > low else low + 1,
                "colorbar": bar,
            }
        }


def bus_choice(view: View) -> Choice | None:
    buses = view.case.rows("buses")
    return Choice("Find a bus", [bus.name for bus in buses], None) if len(buses) > ROOMY else None


def network_map(view: View, picked: str, found: str | None = None) -> d.Drawing:
    drawn = _Map(view, picked, found)
    traces = [*drawn.circuits(), *drawn.marks(), *drawn.outage(), *drawn.buses()]
    drawn.new_units()
    reach = (CANVAS / 2 + PADDING) / drawn.zoom
    if drawn.roomy:
        reach[1] += BADGE  # for a badge beside the top or the bottom line
    x_axis, y_axis = (
        {"visible": False, "range": [at - by, at + by]} for at, by in zip(drawn.centre.tolist(), reach.tolist())
    )
    layout = {"xaxis": x_axis, "yaxis": y_axis, "annotations": drawn.labels, "hovermode": "closest"}
    if not drawn.roomy:
        hint = "Drag a box to zoom; double-click to go back" if drawn.sought is None else "Drag to move about"
        corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "showarrow": False, "font": {"color": d.GREY}}
        layout |= {
            "annotations": [*drawn.labels, {"text": hint, **corner}],
            "dragmode": "zoom" if drawn.sought is None else "pan",
        }
    return d.drawing(traces, d.MAIN_HEIGHT if drawn.roomy else 480, **layout, **drawn.price_axis())
