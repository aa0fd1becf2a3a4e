"""The dispatch stacked by fuel, with storage and curtailment; and the stores' levels."""

from itertools import cycle
from typing import Any

import numpy as np

from planning.cases import Case
from planning.results import View
from planning.results import drawing as d
from planning.results.fuels import fuel_colours, fuel_label
from planning.studies.commitment.case import RENEWABLE_PARTS, has_column

MOST_BANDS = 8


def has_fuels(case: Case) -> bool:
    """Whether it is a fleet of today, whose main picture this is."""
    return bool(case.rows("storage")) or has_column(case, "fuel", "co2_per_mwh")


def time_axis(view: View, **more: Any) -> dict[str, Any]:
    return d.clock_axis(1, range(view.point.plan.on.shape[1] + 1), **more)


def _bands(case: Case) -> dict[str, list[int]]:
    """Units by fuel, or by name in a small fleet with none. The order follows the case alone, so it holds still."""
    units, size = case.rows("units"), case.column("units", "max_mw")
    by_name = len(units) <= MOST_BANDS and not has_column(case, "fuel")
    bands: dict[str, list[int]] = {}
    for index, unit in enumerate(units):
        fuel = unit.name if by_name else unit.fuel or "Thermal"
        bands.setdefault(fuel_label(fuel), []).append(index)
    if len(bands) > MOST_BANDS:
        smallest = sorted(bands, key=lambda fuel: -size[bands[fuel]].sum())[MOST_BANDS - 1 :]
        rest = [index for fuel in smallest for index in bands.pop(fuel)]
        bands.setdefault("Other fuels", []).extend(rest)
    price = case.column("units", "cost_linear")
    return dict(sorted(bands.items(), key=lambda band: price[band[1]].mean()))


def _band(name: str, mw: np.ndarray, colour: str) -> list[d.Trace]:
    shown = mw.round(4)
    return [d.bars(name, np.arange(len(mw)) + 1, shown, colour, yhoverformat=",.0f")] if shown.any() else []


def _renewable_bands(case: Case, used_mw: np.ndarray) -> list[d.Trace]:
    """Wind, sun and water apart, where the case tells them. Each is curtailed in proportion to what it offers."""
    parts = {label: case.column("periods", name) for name, label in RENEWABLE_PARTS.items()}
    told_mw = np.sum(list(parts.values()), axis=0)
    if not told_mw.any():
        return _band("Renewable", used_mw, d.SECURE)
    offered_mw = np.maximum(told_mw, case.column("periods", "renewable_max_mw"))
    share_used = used_mw / np.maximum(offered_mw, 1e-9)
    traces = []
    for (label, mw), colour in zip(parts.items(), fuel_colours(list(parts))):
        traces += _band(label, mw * share_used, colour)
    return traces + _band("Other renewable", ((offered_mw - told_mw) * share_used).round(2), d.tint(d.SECURE, 0.6))


def beyond_generation(view: View) -> list[d.Trace]:
    """Storage, and unserved load."""
    plan, traces = view.point.plan, []
    if plan.level_mwh is not None:
        traces += _band("From storage", plan.discharge_mw.sum(axis=0), d.SKY)
        traces += _band("Into storage", -plan.charge_mw.sum(axis=0), d.tint(d.SKY, 0.5))
    return traces + _band("Unserved", view.point.detail.unserved_mw, "#E0102F")


def by_fuel(view: View) -> d.Drawing:
    found = view.point.detail
    bands = _bands(view.case)
    load = view.case.column("periods", "load_mw").clip(0)
    traces = []
    for (fuel, units), colour in zip(bands.items(), fuel_colours(list(bands))):
        traces += _band(fuel, view.point.plan.output_mw[units].sum(axis=0), colour)
    traces += _renewable_bands(view.case, found.renewable_mw) + beyond_generation(view)
    traces += _band("Curtailed", found.curtailed_mw, d.tint(d.SECURE, 0.3))
    traces.append(d.line("Load", np.arange(len(load)) + 1, load, d.GREY, shape="hvh", yhoverformat=",.0f"))
    return d.drawing(
        traces,
        d.MAIN_HEIGHT,
        xaxis=time_axis(view),
        yaxis=d.axis("Output (MW)"),
        barmode="relative",
        bargap=0.05 if len(load) <= 48 else 0,
        hovermode="x unified",
        legend_rows=1 + (len(traces) > 9),
    )


def levels(view: View) -> d.Drawing:
    stores, level = view.case.rows("storage"), view.point.plan.level_mwh
    traces = [
        d.line(store.name, range(len(mwh) + 1), [store.initial_mwh, *mwh.tolist()], colour)
        for store, mwh, colour in zip(stores, level, cycle(d.SERIES))
    ]
    y_axis = d.axis("Level (MWh)", rangemode="tozero")
    return d.drawing(traces, 300, xaxis=d.axis("Hour", tickformat="d"), yaxis=y_axis, showlegend=len(traces) <= 12)
