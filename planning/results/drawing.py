"""One palette and one look for every chart.

A chart is drawn as plain dictionaries, which a page sends as they are: Plotly's own classes would copy each value
twice, and validating them would cost more than a slider move's whole budget. The tests validate every chart instead.
"""

import html
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from planning.text.words import spoken, titled

if TYPE_CHECKING:
    import plotly.graph_objects as go

Trace = dict[str, Any]
Drawing = dict[str, Any]  # a chart as Plotly's script takes it: `data` and `layout`

# Okabe and Ito's colours, which colour-blind readers can tell apart; each shows on white and on black.
PLAN = "#1583C4"  # the chosen plan
CHANGED = "#E69F00"  # what has just changed, or is new
LIMIT = "#D55E00"  # a floor, a ceiling, a bottleneck
SECURE = "#009E73"  # the most secure plan; reserve
CHEAP = "#CC79A7"  # the cheapest plan
SKY = "#56B4E9"
YELLOW = "#CDBE2A"
GREY = "#8A8F98"  # context: demand, what exists already, the conventional plan
FAINT = "rgba(138,143,152,0.18)"
CLEAR = "rgba(0,0,0,0)"
INK = "rgb(68, 68, 68)"  # of labels and lines; style.css turns it into the page's own colour, light or dark
SERIES = (PLAN, CHANGED, SECURE, CHEAP, SKY, LIMIT, YELLOW, GREY)
MAIN_HEIGHT = 410
DECISIONS = "decisions"  # the `meta` of a trace whose marks can be asked about


def text(words: object) -> str:
    """Plotly reads tags in every label, and a pair of dollar signs as mathematics."""
    return html.escape(str(words), quote=False).replace("$", "&#36;")


def short(name: str, most: int = 18) -> str:
    return text(name if len(name) <= most else name[: most - 1] + "…")


def tint(colour: str, opacity: float) -> str:
    red, green, blue = (int(colour[index : index + 2], 16) for index in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    heading = {"text": text(title), "font": {"size": 13}, "standoff": 8}
    plain = {"zeroline": False, "gridcolor": FAINT, "ticks": "", "ticklabelstandoff": 4}
    plain |= {"exponentformat": "none", "separatethousands": True, "showspikes": False}
    return {"title": heading, "automargin": True, **plain, **more}


def in_spoken_unit(traces: Sequence[Trace], label: str, unit: str) -> tuple[list[Trace], dict[str, Any]]:
    """The traces and their upright axis, counted as the answer's figures are: in million won, say."""
    size, unit = spoken(unit, (value for trace in traces for value in trace["y"]))
    return [trace | {"y": [value / size for value in trace["y"]]} for trace in traces], axis(titled(label, unit))


def counting_axis(title: str, first: int, last: int, **more: Any) -> dict[str, Any]:
    """For periods and years: whole numbers only."""
    ticks = {"dtick": 1, "ticklabeloverflow": "allow"} if last - first < 13 else {}
    return axis(title, range=[first - 0.5, last + 0.5], tickformat="d", showgrid=False, **ticks, **more)


def clock_axis(first: int, starts: Sequence[float], **more: Any) -> dict[str, Any]:
    """For periods from `first` on. `starts` holds the hours from the case's start to each one's, and to the end."""
    every = next(hours for hours in (3, 6, 24, 48, 168, np.inf) if starts[-1] - starts[0] <= 10 * hours)
    marks = {first + index - 0.5: round(hour) for index, hour in enumerate(starts[:-1]) if round(hour, 6) % every == 0}
    last = first + len(starts) - 2
    if len(marks) < 3:
        return counting_axis("Period", first, last, **more)
    if every < 24:
        title = "Time (the start is taken as 00:00)"
        names = [f"{hour % 24:02d}:00" for hour in marks.values()]
    else:
        title = "Start of each day"
        names = [f"Day {hour // 24 + 1}" for hour in marks.values()]
    ticks = {"tickvals": list(marks), "ticktext": names, "ticks": "outside", "ticklabeloverflow": "allow"}
    return axis(title, range=[first - 0.5, last + 0.5], hoverformat="d", showgrid=False, **ticks, **more)


def name_axis(names: Sequence[str], most: int, longest: int = 18, **more: Any) -> dict[str, Any]:
    """Row i is names[i], from the top. Past `most` rows only some are named, and hovering names the rest."""
    rows = list(range(0, len(names), -(-len(names) // most) or 1))
    labels = [short(names[row], longest) for row in rows]
    return axis(tickvals=rows, ticktext=labels, range=[len(names) - 0.4, -0.6], showgrid=False, **more)


def line(name: str, x: Iterable[Any], y: Iterable[Any], colour: str, dash: str = "solid", **more: Any) -> Trace:
    style = {"color": colour, "dash": dash, "width": more.pop("width", 2), "shape": more.pop("shape", "linear")}
    return {
        "type": "scatter",
        "mode": "lines",
        "name": text(name),
        "x": _values(x),
        "y": _values(y),
        "line": style,
        **more,
    }


def dots(name: str, x: Iterable[Any], y: Iterable[Any], colour: Any, size: Any = 9, **more: Any) -> Trace:
    marker = {"color": colour, "size": size, **more.pop("marker", {})}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": text(name),
        "x": _values(x),
        "y": _values(y),
        "marker": marker,
        **more,
    }


def bars(name: str, x: Iterable[Any], y: Iterable[Any], colour: Any, **more: Any) -> Trace:
    marker = {"color": colour, "line": {"width": 0}, **more.pop("marker", {})}
    return {"type": "bar", "name": text(name), "x": _values(x), "y": _values(y), "marker": marker, **more}


def spans(
    name: str, rows: Sequence[int], first: Sequence[float], last: Sequence[float], colour: str, **more: Any
) -> Trace:
    """Gantt bars: each covers its row from the start of period `first` to the end of period `last`."""
    lengths = [end - start + 1 for start, end in zip(first, last)]
    return bars(name, lengths, rows, colour, base=[start - 0.5 for start in first], orientation="h", width=0.72, **more)


def heatmap(z: Any, colour: str, hovering: str, key: str = "", gap: int = 1, **more: Any) -> Trace:
    """Cells from 0 upwards, ever stronger in one colour. With a `key`, a colour bar of that title explains them."""
    bar = {"title": {"text": key, "side": "right"}, "thickness": 12, "outlinewidth": 0, "exponentformat": "none"}
    return {
        "type": "heatmap",
        "z": _values(z),
        "zmin": 0,
        "xgap": gap,
        "ygap": gap,
        "colorscale": [[0, tint(colour, 0.04)], [1, colour]],
        "showscale": bool(key),
        "colorbar": bar,
        "hoverongaps": False,
        "hovertemplate": f"{hovering}<extra></extra>",
        **more,
    }


def firm_bars(name: str, wholes: list[float], parts: list[float], labels: list[str], notes: list[str]) -> list[Trace]:
    """A row for each plant: its capacity, with a label, and over that the part of it that is firm."""
    rows = range(len(wholes))
    look = {"orientation": "h", "width": 0.66, **hover(map(text, notes))}
    label = {"text": labels, "textposition": "outside", "cliponaxis": False, "constraintext": "none"}
    return [bars("Capacity", wholes, rows, FAINT, **look, **label), bars(name, parts, rows, SECURE, **look)]


class Outage(NamedTuple):
    first: int
    last: int
    moved: bool
    lines: Sequence[str]  # what hovering says, as plain text
    item: str  # as "Why this?" lists it


def outage_bars(outages: Sequence[Outage]) -> list[Trace]:
    """One row each, those that have just moved picked out."""
    traces = []
    for name, colour, moved in (("Outage", PLAN, False), ("Just moved", CHANGED, True)):
        if shown := {row: outage for row, outage in enumerate(outages) if outage.moved == moved}:
            first, last, _, lines, items = zip(*shown.values())
            notes = hover("<br>".join(map(text, each)) for each in lines)
            traces.append(spans(name, list(shown), first, last, colour, **notes, **decided(items)))
    return traces


def decided(names: Iterable[str]) -> dict[str, Any]:
    """For marks that stand for decisions, so that a click can ask why. Each is named as "Why this?" lists it."""
    return {"meta": DECISIONS, "customdata": [text(name) for name in names]}


def hover(lines: Iterable[str]) -> dict[str, Any]:
    """Each point's explanation, already made safe with `text`."""
    return {"hovertext": list(lines), "hoverinfo": "text"}


def figure(traces: Iterable[Trace], height: int = 320, **layout: Any) -> "go.Figure":
    return as_figure(drawing(traces, height, **layout))


def words_alone(words: str) -> Drawing:
    """In place of a chart."""
    lines = "<br>".join(map(text, textwrap.wrap(words, 50)))
    middle = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5, "showarrow": False}
    return drawing([], 160, xaxis={"visible": False}, yaxis={"visible": False}, annotations=[{"text": lines, **middle}])


def as_figure(drawn: Drawing) -> "go.Figure":
    import plotly.graph_objects as go

    return go.Figure(drawn, _validate=False)


def drawing(traces: Iterable[Trace], height: int = 320, **layout: Any) -> Drawing:
    """`layout` is Plotly's, and `legend_rows` for a legend that usually wraps."""
    # Plotly widens a margin that is too narrow by drawing the chart again, so these start at what is usually needed.
    titled = {name[0] for name, part in layout.items() if name[1:5] == "axis" and part.get("title", {}).get("text")}
    legend_rows = layout.pop("legend_rows", 1)
    top = 22 + 19 * legend_rows if layout.get("showlegend", True) else 30
    # It also measures each tick's label, to hide any that leaves the chart. One beside a vertical axis cannot.
    layout |= {name: {"ticklabeloverflow": "allow"} | part for name, part in layout.items() if name[:5] == "yaxis"}
    base = {
        "height": height,
        "margin": {"l": 66 if "y" in titled else 8, "r": 8, "t": top, "b": 47 if "x" in titled else 8},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "showlegend": True,
        "template": {},
        "font": {"family": '"Source Sans", sans-serif', "size": 12, "color": INK},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "hoverlabel": {"bgcolor": "#2B2F36", "bordercolor": GREY, "font": {"color": "white"}, "namelength": -1},
        "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": PLAN},
    }
    return {"data": [_explained(trace, layout) for trace in traces], "layout": base | layout}


def _explained(trace: Trace, layout: dict[str, Any]) -> Trace:
    """Where a trace does not say what hovering shows, it is its name, and each value under its axis's title."""
    if trace["type"] not in ("scatter", "bar") or {"hoverinfo", "hovertemplate"} & trace.keys():
        return trace
    if layout.get("hovermode") == "x unified":  # one box lists every trace by name
        return {"yhoverformat": ",.6~r"} | trace
    lines = ["%{fullData.name}"] if trace.get("name") else []
    for letter in "xy":
        along = layout.get(trace.get(f"{letter}axis", letter).replace(letter, f"{letter}axis"), {})
        title = along.get("title", {}).get("text", "").replace("%{", "%&#123;")
        title = "Period" if "hoverformat" in along and "ticktext" in along else title  # under a clock's ticks
        named = (
            "ticktext" in along or "tickformat" in along or any(isinstance(v, str) for v in trace.get(letter, ())[:1])
        )
        value = f"%{{{letter}}}" if named else f"%{{{letter}:,.7~r}}"
        lines.append(f"{title}: {value}" if title else value)
    return trace | {"hovertemplate": "<br>".join(lines) + "<extra></extra>"}


def _values(values: Iterable[Any]) -> list[Any]:
    return values.tolist() if isinstance(values, np.ndarray) else list(values)
