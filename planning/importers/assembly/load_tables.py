"""A study's table, from a series."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from planning.cases.tables import Sheet
from planning.importers.assembly.imported import ImportedTable, Taken
from planning.importers.series import resampling
from planning.importers.series.time_series import Series
from planning.text.notes import information
from planning.text.words import listing

HOURLY_MEANS = "hourly-means"  # the code of a note
PRICE_FIELDS = {"buy_price": "price", "sell_price": "sell_price", "chp_fuel_price": "fuel_price"}
#: The table that a series fills in each study, and the role of the column for each of its fields.
FROM_SERIES = {
    "maintenance": ("periods", {"load_mw": "load_mw"}),
    "reliability": ("load", {"load": "load_mw"}),
    "commitment": ("periods", {"load_mw": "load_mw"}),
    "cogeneration": ("periods", {"power_mw": "load_mw", "heat_mw": "heat_mw", **PRICE_FIELDS}),
}


def columns_for(series: Series, fields: Mapping[str, str]) -> dict[str, str]:
    """Of each field whose role the series has. Power is sold at the price that it is bought at, unless that differs."""
    roles = {"sell_price": series.roles["price"], **series.roles} if "price" in series.roles else series.roles
    return {name: roles[role] for name, role in fields.items() if role in roles}


def series_table(
    series: Series, study: str, chosen: Mapping[str, str | float], start: date, span: str
) -> ImportedTable:
    """`chosen` gives each field a column or a constant. `span` is each peak's period, or else how much is taken."""
    notes, settings = list(series.notes), dict[str, Any]()
    if study == "maintenance":
        cells: dict[str, Any] = {"load_mw": resampling.peaks(series, str(chosen["load_mw"]), start, span)}
        settings = {"period_name": span, "first_day": start.isoformat() if series.dated else None}
        notes.append(
            information(
                "peaks", "Each {span}'s load is its highest value in '{column}'.", span=span, column=chosen["load_mw"]
            )
        )
    else:
        days = {"day": 1, "week": 7}.get(span) or (date(start.year + 1, start.month, 1) - start.replace(day=1)).days
        cells = {
            name: resampling.hourly(series, c, start, days, notes)[:8784].tolist()
            for name, c in chosen.items()
            if isinstance(c, str)
        }
        sources = listing(f"{name} from {column!r}" for name, column in chosen.items())
        notes.append(information(HOURLY_MEANS, "Hourly means from {start}: {sources}.", start=start, sources=sources))
    count = len(next(iter(cells.values())))
    cells |= {name: [value] * count for name, value in chosen.items() if not isinstance(value, str)}
    cells["hour" if study == "reliability" else "period"] = range(1, count + 1)
    if study == "cogeneration":
        cells["hours"] = [1] * count
        if currency := re.search("[$€£₩]", str(chosen.get("buy_price"))):
            settings["currency"] = currency[0]
    sheet = Sheet(list(cells), list(zip(*cells.values())), series.file, notes=notes)
    return ImportedTable(FROM_SERIES[study][0], sheet, settings, Taken(series, str(next(iter(chosen.values()))), start))
