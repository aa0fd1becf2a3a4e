"""A sheet's first and last rows, marked with how they are read; and the totals or the series that this gives."""

from collections.abc import Sequence
from contextlib import suppress
from html import escape
from math import gcd

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from planning.cases import CaseError
from planning.cases.cells import as_text
from planning.dashboard.components.display import plot
from planning.dashboard.components.text import say
from planning.files.layout import under_header
from planning.files.raw_sheet import RawSheet
from planning.importers import reader
from planning.importers.outages.logs import Log
from planning.importers.reading import Reading, Role
from planning.importers.series.reader import drawn
from planning.importers.tables import Rows
from planning.importers.units.unit_list import Units
from planning.text.words import counted, number

FIRST_ROWS, LAST_ROWS, MOST_COLUMNS = 25, 5, 60
MOST_POINTS, MOST_LINES = 1500, 6
HEADER = "font-weight: bold; background-color: rgba(70, 130, 220, 0.35)"
IN_USE = "background-color: rgba(70, 130, 220, 0.12)"
LEFT_OUT = "color: gray; background-color: rgba(128, 128, 128, 0.15)"


def show(sheet: RawSheet, reading: Reading, roles: Sequence[Role], contents: reader.Contents | None, key: str) -> None:
    _marked_rows(sheet, reading, roles)
    if isinstance(contents, Units):
        capacity = number(sum(filter(None, contents.capacities_mw)))
        say(f"{counted(len(contents.layout.rows), 'unit')}, with {capacity} MW in all.")
    elif isinstance(contents, Log):
        units = counted(len({outage.unit for outage in contents.outages}), "unit")
        say(f"{counted(len(contents.outages), 'outage')} of {units}.")
    elif isinstance(contents, Rows):
        say(f"{counted(len(contents.layout.rows), 'row')}.")
    elif contents is not None:
        step = len(contents.times) // MOST_POINTS + 1
        while gcd(step, 24) > 1:  # or it would always show the same hours of the day
            step += 1
        lines = list(drawn(contents).items())[:MOST_LINES]
        figure = go.Figure([go.Scatter(x=contents.times[::step], y=y[::step], name=escape(name)) for name, y in lines])
        figure.update_layout(height=200, margin={"l": 50, "r": 0, "t": 10, "b": 40}, showlegend=True)
        plot(figure, f"{key}_drawn", "The series, as it is read")


def _marked_rows(sheet: RawSheet, reading: Reading, roles: Sequence[Role]) -> None:
    header_row, count = reading.header_row or 0, len(sheet.rows)
    labels: dict[int, str] = {}
    in_use = set(range(header_row + 1, count + 1)) - set(reading.left_out or ())
    with suppress(CaseError):
        layout = under_header(sheet, header_row)
        labels = {index: role.label for role in reversed(roles) for index in reading.columns(layout, role.name)}
        in_use = set(reader.layout_of(sheet, reading).row_numbers)
    wanted = {
        *range(1, header_row + FIRST_ROWS),
        *range(count - LAST_ROWS + 1, count + 1),
        *(reading.left_out or ())[:50],
    }
    numbers = sorted(row for row in wanted if max(0, header_row - 100) < row <= count)
    width = max((len(sheet.rows[row - 1]) for row in numbers), default=0)
    places = [index for index in range(width) if index < MOST_COLUMNS or index in labels][: 2 * MOST_COLUMNS]
    cells, styles = [], []
    for row in numbers:
        texts = [as_text(cell)[:60] for cell in sheet.rows[row - 1]] + [""] * width
        mark, style = (
            ("", IN_USE) if row in in_use else ("header", HEADER) if row == header_row else ("left out", LEFT_OUT)
        )
        cells.append([f"{row} {mark}".strip(), *(texts[index] for index in places)])
        styles.append(["" if style == IN_USE and index not in labels else style for index in (-1, *places)])
    names = ["Row", *(f"{index + 1}: {labels[index]}" if index in labels else str(index + 1) for index in places)]
    marked = pd.DataFrame(cells, columns=names).style.apply(lambda _: pd.DataFrame(styles, columns=names), axis=None)
    st.dataframe(marked, hide_index=True, height=min(300, 26 * len(cells) + 40), row_height=26)
