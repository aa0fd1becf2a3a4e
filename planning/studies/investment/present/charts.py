"""The pictures of a building plan: capacity, risk and CO₂ by stage, energy by fuel, the cost by part, a hard week."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from planning.adequacy.net_load import WEEKS, dispatch, week_of
from planning.cases import Case
from planning.cases.fields import Row
from planning.results import Chart, View
from planning.results import drawing as d
from planning.results.fuels import fuel_colours, fuel_label
from planning.runtime.caches import remembered
from planning.studies.base.fleet import in_net_load, resource_of, serves
from planning.studies.investment import rules
from planning.studies.investment.case import as_unit
from planning.studies.investment.check import yearly_costs
from planning.studies.investment.maintenance import MaintainedFleet
from planning.studies.investment.present.report import COST_LABELS, MONEY, added, years_of
from planning.studies.investment.rows import tables_of
from planning.text.words import number

HATCHED = {"pattern": {"shape": "/", "fillmode": "overlay", "fgcolor": "white", "fgopacity": 0.55, "size": 7}}
CHARGING = "Charging"
CURTAILED = "Curtailed"
THERMAL = "Left for thermal units"
#: By `risk_measure`: its name, and its unit.
RISK_TITLES = {"days": ("Short days", "days"), "hours": ("Short hours", "hours"), "energy": ("Unserved", "MWh")}


def fuel_of(unit: Row) -> str:
    if unit.fuel:
        return fuel_label(unit.fuel)
    if not in_net_load(unit):
        return "Thermal"
    return "Wind and sun" if unit.profile else "Reservoirs" if unit.energy_mwh is None else "Stores"


@remembered()
def _colours(case: Case) -> dict[str, str]:
    """Of every fuel, in the order of stacking: thermal by running cost, then what is taken off the load."""
    units = [*case.rows("units"), *map(as_unit, case.rows("candidates"))]
    units.sort(key=lambda unit: (in_net_load(unit), unit.energy_mwh is not None, unit.cost_per_mwh))
    fuels = list(dict.fromkeys(map(fuel_of, units)))
    return dict(zip(fuels, fuel_colours(fuels)))


def _stage_axis(case: Case, **more: Any) -> dict[str, Any]:
    return d.axis(type="category", categoryarray=_stage_names(case), showgrid=False, **more)


def _stage_names(case: Case) -> list[str]:
    return [str(year) for year in years_of(case)]


def _capacity_bars(view: View) -> Iterator[d.Trace]:
    case = view.case
    tables = tables_of(case)
    years = years_of(case)
    x = _stage_names(case)
    existing: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(years)))
    new: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(years)))
    for unit in tables.units:
        existing[fuel_of(unit)] += [unit.capacity_mw if serves(unit, year) else 0.0 for year in years]
    for candidate, blocks in zip(tables.candidates, view.point.plan.T):
        new[fuel_of(as_unit(candidate))] += candidate.capacity_mw * blocks
    for fuel, colour in _colours(case).items():
        name = d.text(fuel)
        if existing[fuel].any():
            retired = -np.diff(existing[fuel], prepend=existing[fuel][0])
            lines = [
                f"{name}: {number(mw)} MW exist" + (f", after {number(gone)} MW retire" if gone > 0 else "")
                for mw, gone in zip(existing[fuel], retired)
            ]
            yield d.bars(fuel, x, existing[fuel], colour, legendgroup=name, **d.hover(lines))
        if new[fuel].any():
            lines = [
                f"{name}: {number(mw)} MW are new, {number(now)} of them built for {year}"
                for mw, now, year in zip(new[fuel], added(new[fuel]), years)
            ]
            look = {"marker": HATCHED, "legendgroup": name, "showlegend": not existing[fuel].any()}
            yield d.bars(fuel, x, new[fuel], colour, **look, **d.hover(lines), **d.decided(_last_built(view, fuel)))


def _last_built(view: View, fuel: str) -> Iterator[str]:
    """For each stage, that fuel's largest addition in the last stage that had one, as "Why this?" names it."""
    candidates = tables_of(view.case).candidates
    mw = [each.capacity_mw if fuel_of(as_unit(each)) == fuel else 0.0 for each in candidates]
    item = ""
    for year, built_mw in zip(years_of(view.case), added(view.point.plan) * mw):
        if built_mw.any():
            item = f"{candidates[built_mw.argmax()].name}, {year}"
        yield item


def _changes(view: View) -> list[str]:
    """For each stage, what is built and what retires at its start."""
    years = years_of(view.case)
    built = added(view.point.plan) @ view.case.column("candidates", "capacity_mw")
    found = []
    for before, year, built_mw in zip([years[0], *years], years, built):
        units = tables_of(view.case).units
        retired_mw = sum(unit.capacity_mw for unit in units if serves(unit, before) and not serves(unit, year))
        changes = ((f"+{number(built_mw)} built", built_mw), (f"−{number(retired_mw)} retired", retired_mw))
        found.append("<br>".join(words for words, mw in changes if mw))
    return found


def capacity(view: View) -> d.Drawing:
    case = view.case
    x = _stage_names(case)
    traces = list(_capacity_bars(view))
    tops = sum((np.array(trace["y"]) for trace in traces), np.zeros(len(x)))
    peaks = case.column("stages", "peak_mw")
    risks = [rules.risk_of(case, year) for year in view.point.detail]
    co2 = [year.co2_t for year in view.point.detail]
    legend_rows = 1 + len(_colours(case)) // 7
    traces.append(d.line("Peak load", x, peaks, d.INK, "dot", mode="lines+markers"))
    changes = {"mode": "text", "text": _changes(view), "textposition": "top center", "hoverinfo": "skip"}
    traces.append(d.dots("", x, tops, d.CLEAR, showlegend=False, cliponaxis=False, **changes))
    panels = ((2, *RISK_TITLES[case.settings["risk_measure"]], risks, d.LIMIT), (3, "CO₂", "t", co2, d.GREY))
    layout: dict[str, object] = {}
    headings = []
    for place, name, unit, values, colour in panels:
        left = 0.53 * (place - 2)
        in_millions = max(values) >= 1e6
        title = f"{name} (million {unit} a year)" if in_millions else f"{name} ({unit} a year)"
        labels = [number(value / 1e6 if in_millions else value, 3) for value in values]
        brief = ["< 0.01" if 0 < value < 0.01 else label for value, label in zip(values, labels)]
        look = {"text": list(map(d.text, brief)), "textposition": "outside", "cliponaxis": False, "showlegend": False}
        look |= d.hover(f"{title}, {year}: {label}" for year, label in zip(x, labels))
        traces.append(d.bars(title, x, values, colour, xaxis=f"x{place}", yaxis=f"y{place}", **look))
        span = [min(0, 1.4 * min(values)), 1.5 * max(values) if max(values) > 0 else 1]
        layout[f"xaxis{place}"] = _stage_axis(case, domain=[left, left + 0.47], anchor=f"y{place}")
        layout[f"yaxis{place}"] = d.axis(domain=[0, 0.17], anchor=f"x{place}", visible=False, range=span)
        where = {"xref": "paper", "yref": "paper", "x": left, "y": 0.17, "xanchor": "left", "yanchor": "bottom"}
        headings.append({"text": title, "showarrow": False, **where})
    highest = 1.2 * max(tops.max(), peaks.max()) or 1
    return d.drawing(
        traces,
        d.MAIN_HEIGHT + 40,
        xaxis=_stage_axis(case),
        yaxis=d.axis("Capacity (MW)", domain=[0.32, 1], range=[0, highest]),
        barmode="relative",
        annotations=headings,
        legend_rows=legend_rows,
        **layout,
    )


def _dispatched(case: Case, stage: int, blocks: rules.Configuration) -> Iterator[dict[str, np.ndarray]]:
    """For each weather year at the central forecast: by hour, what each fuel gives, and what is left over."""
    units = rules.standing(case, stage, blocks)
    fuels = {unit.name: fuel_of(unit) for unit in units}
    resources = [resource_of(unit) for unit in units if in_net_load(unit)]
    ceilings_mw = np.full(WEEKS, sum(unit.capacity_mw for unit in units if not in_net_load(unit)))
    for weather in rules.load_model(case).weathers:
        load = tables_of(case).stages[stage].peak_mw * weather.load
        parts = {CHARGING: np.zeros(len(load))}
        left = load
        for resource, given, _ in dispatch(load[None], weather, resources, ceilings_mw):
            parts[fuels[resource.name]] = parts.get(fuels[resource.name], 0) + given[0].clip(0)
            parts[CHARGING] += given[0].clip(None, 0)
            left = left - given[0]
        yield {THERMAL: left.clip(0), **parts, CURTAILED: left.clip(None, 0)}


@remembered(200)
def _energy_mwh(case: Case, stage: int, blocks: rules.Configuration) -> dict[str, float]:
    energy: dict[str, float] = defaultdict(float)
    thermal, weeks = rules.thermal_and_loads(case, stage, blocks)
    for unit, mwh in zip(thermal, MaintainedFleet(thermal, weeks).run()[-1]):
        energy[fuel_of(unit)] += mwh
    weathers = list(_dispatched(case, stage, blocks))
    for parts in weathers:
        for name, mw in parts.items():
            energy[name] += mw.sum() / len(weathers)
    return {name: mwh for name, mwh in energy.items() if name != THERMAL}


def _with_surplus(case: Case) -> dict[str, str]:
    return {**_colours(case), CHARGING: d.tint(d.GREY, 0.4), CURTAILED: d.tint(d.LIMIT, 0.4)}


def energy(view: View) -> d.Drawing:
    case = view.case
    stages = [_energy_mwh(case, stage, tuple(blocks)) for stage, blocks in enumerate(view.point.plan.tolist())]
    traces = [
        d.bars(name, _stage_names(case), [round(stage.get(name, 0.0)) for stage in stages], colour)
        for name, colour in _with_surplus(case).items()
        if any(round(stage.get(name, 0.0)) for stage in stages)
    ]
    traces, yaxis = d.in_spoken_unit(traces, "Energy", "MWh a year")
    return d.drawing(
        traces, 360, xaxis=_stage_axis(case), yaxis=yaxis, barmode="relative", legend_rows=1 + len(traces) // 7
    )


def costs(view: View) -> d.Drawing:
    case = view.case
    parts = np.transpose([yearly_costs(case, stage, blocks) for stage, blocks in enumerate(view.point.plan.tolist())])
    traces = [
        d.bars(label, _stage_names(case), values, colour)
        for label, values, colour in zip(COST_LABELS.values(), parts, (d.PLAN, d.SKY, d.CHANGED, d.GREY, d.LIMIT))
        if values.any()
    ]
    traces, yaxis = d.in_spoken_unit(traces, "Cost in each year", case.unit(MONEY))
    return d.drawing(traces, xaxis=_stage_axis(case), yaxis=yaxis, barmode="relative")


def hard_week(view: View) -> d.Drawing:
    case = view.case
    weathers = _dispatched(case, len(view.point.plan) - 1, tuple(view.point.plan[-1].tolist()))
    parts = max(weathers, key=lambda parts: parts[THERMAL].max())
    weeks = week_of(len(parts[THERMAL]))
    week = weeks[parts[THERMAL].argmax()]
    shown = {name: mw[weeks == week] for name, mw in parts.items()}
    x = np.arange(len(shown[THERMAL])) + 1
    colours = {THERMAL: d.GREY, **_with_surplus(case)}
    traces = [d.bars(name, x, mw, colours[name], yhoverformat=",.0f") for name, mw in shown.items() if mw.any()]
    traces.append(d.line("Load", x, np.sum(list(shown.values()), axis=0), d.LIMIT, yhoverformat=",.0f"))
    xaxis = d.axis(f"Hour of week {week + 1}, {years_of(case)[-1]}", dtick=24, showgrid=False)
    layout = {"barmode": "relative", "bargap": 0, "hovermode": "x unified", "legend_rows": 1 + len(traces) // 6}
    return d.drawing(traces, 360, xaxis=xaxis, yaxis=d.axis("MW"), **layout)


CHARTS = (
    Chart(
        "capacity",
        "What stands in each stage",
        "Hatched capacity is new. Above each stage are the MW that are built and retired at its start.",
        capacity,
    ),
    Chart(
        "energy",
        "Energy by fuel",
        "What each fuel gives in a year of each stage. Below the line is what charges stores or is spilt.",
        energy,
    ),
    Chart("costs", "The cost by part", "For one year of each stage, before discounting.", costs),
    Chart(
        "week",
        "A hard week of the last stage",
        "The week with the hour that leaves the most to thermal units.",
        hard_week,
    ),
)
