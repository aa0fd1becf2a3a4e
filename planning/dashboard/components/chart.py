"""A Plotly chart that is updated in place. `st.plotly_chart` would build a new one whenever its data change."""

import hashlib
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

import plotly
import plotly.graph_objects as go
import streamlit as st
from plotly.io.json import to_json_plotly

from planning.live.explorable import SCRIPTS
from planning.results.drawing import Drawing

SCRIPT = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
#: The name under which `gate.py` serves it. The version lets a browser keep it for good.
SCRIPT_NAME = f"plotly-{version('plotly')}.js"
USUAL_HEIGHT = 450
#: The folder under which it serves planning/live/js. The digest lets a browser keep those for good too.
MODULES = f"live-{hashlib.sha256(b''.join(path.read_bytes() for path in sorted(SCRIPTS.iterdir()))).hexdigest()[:12]}"


def stub(name: str) -> str:
    """Streamlit loads a component from a `blob:` address, where modules cannot import each other."""
    address = f"new URL('{MODULES}/streamlit.js', document.baseURI)"
    return f"const scripts = import({address});\nexport default async (given) => (await scripts).{name}(given);\n"


def plot(
    figure: Drawing | go.Figure,
    key: str,
    description: str,
    on_select: Callable[[Any], None] | None = None,
    store: str = "",
    follows: Literal["", "plan", "goals"] = "",
) -> None:
    """`on_select` gets the `customdata` of the mark that was clicked.

    While a slider of `store` is held, a chart that follows the plan is swapped for that of the plan chosen, and one
    that follows the goals moves its marks.
    """
    drawn = figure if isinstance(figure, dict) else figure.to_dict()
    layout = {name: part for name, part in drawn["layout"].items() if name != "template"}
    if on_select:
        layout.setdefault("dragmode", "pan")  # a click that slips must not zoom
    height = int(layout.get("height") or USUAL_HEIGHT)
    data = {
        "figure": to_json_plotly({"data": drawn["data"], "layout": layout}),
        "height": height,
        "description": description,
        "clickable": on_select is not None,
        "script": SCRIPT_NAME,
        "store": store,
        "follows": follows,
    }

    def selected() -> None:
        # A click can arrive after its chart has left the page.
        selection = st.session_state.get(key, {}).get("selection") or {"points": []}
        marks = [point["customdata"] for point in selection["points"] if point.get("customdata") is not None]
        if on_select and marks:
            on_select(marks[0])

    # Declared here, since this file is imported before there is a server to declare it to.
    mount = st.components.v2.component("chart", js=stub("plot"), isolate_styles=False)
    mount(key=key, data=data, height=height, on_selection_change=selected if on_select else None)
