"""A report as a list of parts, and those parts as one HTML file or one workbook."""

import html
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from planning.files.workbook import writing
from planning.live import explorable
from planning.results import Columns
from planning.results.result import Result, plain
from planning.text.words import number

MOST_PRINTED_ROWS = 500
MOST_FILE_BYTES = 6_900_000  # so that it goes through a mail server
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2229; max-width: 700px; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; } h2 { font-size: 1.15rem; margin: 1.8rem 0 0.4rem; break-after: avoid; }
p, h1 { overflow-wrap: anywhere; } .table { overflow-x: auto; } .chart, tr { break-inside: avoid; }
table { border-collapse: collapse; font-size: 0.85rem; } .wide { font-size: 0.65rem; }
th, td { padding: 0.2rem 0.5rem; border-bottom: 1px solid #d5d9de; text-align: left; }
td.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
@media screen and (max-width: 767px) {
  body { margin-top: 0.5rem; } h1 { font-size: 1.2rem; }
  table { font-size: 0.8rem; } th, td { padding-inline: 0.25rem; }
}
@page { margin: 12mm; } @media print { body { margin: 0; padding: 0; } }
"""
# The page can load nothing from anywhere, whatever is in it.
POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"
# On a phone, a swipe over a chart must scroll the page.
SWIPES = 'if (matchMedia("(pointer: coarse)").matches) Plotly.relayout("{plot_id}", {dragmode: false})'


@dataclass(frozen=True)
class Part:
    """All of its text is plain. It may have a chart or a table."""

    heading: str
    paragraphs: Sequence[str] = ()
    figure: Any = None
    table: Columns | None = None


def as_html(title: str, parts: Iterable[Part | Result]) -> bytes:
    """Each result among the parts becomes a section with sliders. They share what room the rest of the file leaves."""
    from plotly.offline import get_plotlyjs

    parts = list(parts)
    written = {place: _part(part) for place, part in enumerate(parts) if isinstance(part, Part)}
    results = {place: part for place, part in enumerate(parts) if isinstance(part, Result)}
    head = f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{POLICY}">'
    head += f'<meta name="viewport" content="width=device-width"><title>{html.escape(title)}</title>'
    head += f"<style>{STYLE}</style><script>{get_plotlyjs()}</script>"
    if results:
        head += explorable.head()
        room = MOST_FILE_BYTES - sum(len(text.encode()) for text in (head, *written.values()))
        written |= {place: explorable.section(result, room // len(results)) for place, result in results.items()}
    body = f"<h1>{html.escape(title)}</h1>{''.join(text for _, text in sorted(written.items()))}"
    return f'<!DOCTYPE html><html lang="en"><head>{head}</head><body>{body}</body></html>'.encode()


def _part(part: Part) -> str:
    words = f"<h2>{html.escape(part.heading)}</h2>" if part.heading else ""
    words += "".join(f"<p>{html.escape(paragraph)}</p>" for paragraph in part.paragraphs if paragraph)
    shown = f'<div class="chart">{words}{_chart(part.figure)}</div>' if part.figure else words
    return shown + (_table(part.table) if part.table else "")


def as_workbook(sheets: Mapping[str, Columns]) -> bytes:
    target = io.BytesIO()
    with writing(target) as book:
        for name, table in sheets.items():
            book.sheet(name, list(table), ([plain(cell) for cell in row] for row in zip(*table.values())))
    return target.getvalue()


def _chart(figure: Any) -> str:
    import plotly.io as pio

    drawn = figure.to_dict()
    drawn["layout"]["template"] = pio.templates["plotly_white"].to_plotly_json()
    # The legend is packed as `fitLegend` packs it on a page.
    drawn["data"] = [{"legendgroup": f"trace {index}"} | trace for index, trace in enumerate(drawn["data"])]
    drawn["layout"]["legend"] = drawn["layout"].get("legend", {}) | {"traceorder": "grouped", "tracegroupgap": 0}
    options = {"default_height": f"{drawn['layout']['height']}px", "post_script": SWIPES, "validate": False}
    config = {"displayModeBar": False, "showTips": False}
    return str(pio.to_html(drawn, config, include_plotlyjs=False, full_html=False, **options))


def _table(table: Columns) -> str:
    def cell(value: Any) -> str:
        value = plain(value)
        if isinstance(value, int | float):
            return f'<td class="number">{value if isinstance(value, int) else number(value, 5)}</td>'
        return f"<td>{html.escape('' if value is None else str(value))}</td>"

    table = {name: cells for name, cells in table.items() if any(cell is not None for cell in cells)}
    rows = list(zip(*table.values()))
    head = "".join(f"<th>{html.escape(name)}</th>" for name in table)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows[:MOST_PRINTED_ROWS])
    more = ""
    if len(rows) > MOST_PRINTED_ROWS:
        more = f"<p>The first {MOST_PRINTED_ROWS} of {len(rows):,} rows. The workbook has them all.</p>"
    style = "wide" if len(table) > 8 else ""
    whole = f'<table class="{style}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    return f'<div class="table">{whole}</div>{more}'
