"""The on/off grid as plain SVG, which a browser can show before it has loaded Plotly."""

import html
from collections.abc import Sequence

import numpy as np

from planning.results.drawing import GREY, PLAN

WIDTH, HEIGHT = 988, 300
LEFT, TOP, ROWS_HEIGHT = 66, 41, 212  # about where the full chart draws its grid


def grid_sketch(on: np.ndarray, names: Sequence[str], most_named: int) -> str:
    """A bar for each run of hours on. Rows are named if there are at most `most_named`."""
    count, hours = on.shape
    across, down = (WIDTH - LEFT - 8) / hours, ROWS_HEIGHT / count
    switches = np.diff(on.astype(int), prepend=0, append=0)
    runs = zip(np.argwhere(switches > 0).tolist(), np.nonzero(switches < 0)[1].tolist())
    bars = "".join(f"M{first} {row + 0.5}H{end}" for (row, first), end in runs)
    named = ["".join(filter(str.isprintable, name))[:9] for name in names] if count <= most_named else []
    below = TOP + ROWS_HEIGHT + 16
    labels = [
        *(_text(LEFT - 6, TOP + (row + 0.5) * down + 4, name, "end") for row, name in enumerate(named)),
        *(_text(LEFT + (hour + 0.5) * across, below, str(hour + 1)) for hour in range(0, hours, -(-hours // 24))),
        _text(WIDTH / 2, below + 20, "Hour"),
        _text(LEFT, TOP - 14, "A bar is a unit running", "start"),
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" '
        f'font-size="11" fill="{GREY}"><path transform="translate({LEFT} {TOP}) scale({across} {down})" d="{bars}" '
        f'stroke="{PLAN}" stroke-width="0.92"/>{"".join(labels)}</svg>'
    )


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{html.escape(words)}</text>'
