"""Commitment as a view of a system: some hours of a year, with their outages, wind, sun, water and stores."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import Any

import numpy as np

from planning.cases import Case, CaseError, Field, Problem
from planning.cases.fields import Row
from planning.cases.fuels import fuel_of
from planning.studies.commitment.case import PERIODS, RENEWABLE_PARTS, UNITS
from planning.system import fields, views
from planning.system.model import System, build_system
from planning.system.series import TOTAL, Series
from planning.system.units import described, has_cost_shape, is_thermal, kind_of, shape_cost_per_mwh, usable_mw
from planning.system.views import Choices, Draft, SystemView
from planning.system.year import HOUR, WEEK_HOURS, Year
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, suggestion

RESERVE_PCT = 5.0
USUAL_HOURS = 48
WORST = "worst"
READS = ("cost_per_mwh", "min_mw", "min_up", "min_down", "start_cost", "co2_per_mwh", "energy_mwh", "efficiency")
PART_OF_KIND = dict(zip(("wind", "sun", "hydro"), RENEWABLE_PARTS))


def missing(system: System) -> list[str]:
    if not any(is_thermal(unit) and usable_mw(unit) for unit in system.units):
        return ["A thermal unit, to start and stop.", *views.needs_hours(system)]
    return views.needs_hours(system)


def choices(system: System) -> Sequence[Field]:
    found = [
        *views.year_choices(system),
        Field("week", "Week", "integer", "A week of the year, or 'worst' for the one with the least reserve. Blank "
              "begins with the year's first hour.", low=1, high=fields.WEEKS, choices=(WORST,)),
        Field("hours", "Hours", "integer", f"Blank is the whole week, or {USUAL_HOURS} if no week is chosen.", "h",
              low=1, high=PERIODS.most_rows),
    ]  # fmt: skip
    if len(system.series) > 1:
        weathers = ", ".join(series.weather for series in system.series)
        found.append(Field("weather", "Weather year", "text", f"One of {weathers}. Blank has the least reserve."))
    return found


def _chosen_hours(year: Year, chosen: Choices) -> tuple[Series, slice, int | None]:
    """The weather year, the hours, and their week if one was asked for."""
    weather, week, edges = chosen.get("weather"), chosen["week"], year.week_edges
    offered = [series for series in year.series if weather in (None, series.weather)]
    if not offered:
        hint = suggestion(str(weather), (series.weather for series in year.series))
        raise CaseError([Problem(f"weather: there is no weather year '{weather}'. {hint}", "choices")])
    reserves = np.array([year.reserve_mw(series) for series in offered])
    if week == WORST:
        week = int(np.searchsorted(edges, reserves.min(axis=0).argmin(), side="right"))
    if week and week >= len(edges):
        raise CaseError([Problem(f"week: the system's hours end in week {len(edges) - 1}.", "choices")])
    first, stop = edges[week - 1 : week + 1] if week else (0, USUAL_HOURS)
    span = slice(first, min(year.hours, first + chosen["hours"] if chosen["hours"] else stop))
    return offered[int(reserves[:, span].min(axis=1).argmin())], span, week


def draft(system: System, chosen: Choices) -> Draft:
    year = views.chosen_year(system, chosen)
    series, span, week = _chosen_hours(year, chosen)
    in_service = {unit.name: year.share_in_service(unit)[span] for unit in year.units}
    thermal = [unit for unit in year.units if is_thermal(unit) and usable_mw(unit)]
    stores = [unit for unit in year.units if not is_thermal(unit) and unit.profile is None and usable_mw(unit)]
    periods = _periods(year, series, span, in_service)
    units = [_unit(unit) for unit in thermal]
    is_first = span.start == 0 and year.start == system.series[0].start
    if is_first:
        by_hour = views.rules_by_period(system, "commitment.periods")
    else:  # the rules and the initial states are those of the system's first hours
        by_hour = {}
        units = [row | {"initial_hours": None} for row in units]
    stated = all(row["initial_hours"] for row in units)
    needed_mw = (1 + RESERVE_PCT / 100) * periods[0]["load_mw"] - periods[0]["renewable_max_mw"]
    _begin(thermal, units, in_service, needed_mw)
    periods = [row | by_hour.get(str(row["period"]), {}) for row in periods]
    tables = {
        "units": units,
        "periods": periods,
        "storage": [_store(unit, in_service[unit.name], is_first) for unit in stores],
        "outages": [row for unit in thermal for row in _outages(unit, in_service[unit.name])],
    }
    when = f"week {week} of {year.number}" if week else f"the first {counted(len(periods), 'hour')} of {year.number}"
    if series.weather:
        when = f"{when}, weather {series.weather}"
    notes = [*year.notes(), *views.free_energy_notes(year.units), *_notes(year, span, stores, in_service, stated)]
    merged = ("periods",) if is_first else ()
    return Draft(f"{system.title}: {when}", tables, {}, {"reserve_pct": RESERVE_PCT}, READS, notes=notes, merged=merged)


def _periods(year: Year, series: Series, span: slice, in_service: Mapping[str, np.ndarray]) -> list[dict[str, Any]]:
    load_mw = series.total_mw[span]
    columns = {name: np.zeros(len(load_mw)) for name in ("renewable_min_mw", "renewable_max_mw", *RENEWABLE_PARTS)}
    for unit in year.units:
        if unit.profile is not None:
            mw = usable_mw(unit) * series.profiles[unit.profile][span] * in_service[unit.name]
            columns["renewable_max_mw"] += mw
            if unit.must_take:
                columns["renewable_min_mw"] += mw
            if kind_of(unit) in PART_OF_KIND:
                columns[PART_OF_KIND[kind_of(unit)]] += mw
    values = {name: mw.round(3).tolist() for name, mw in {"load_mw": load_mw, **columns}.items()}
    return [{"period": hour, **dict(zip(values, row))} for hour, row in enumerate(zip(*values.values()), 1)]


def _unit(unit: Row) -> dict[str, Any]:
    """At full output it costs its `cost_per_mwh`, and its curve is stretched over its range of output."""
    most_mw = usable_mw(unit)
    least_mw = min(unit.min_mw, most_mw)
    row = views.shared_cells(unit, UNITS) | {"min_mw": least_mw, "max_mw": most_mw, "start_cost": unit.start_cost or 0}
    row |= {name: math.ceil(round(row[name], 6)) for name in ("min_up", "min_down")}
    own_cost = shape_cost_per_mwh(unit)
    if not has_cost_shape(unit) or (unit.cost_per_mwh != own_cost and unit.cost_per_mwh * own_cost <= 0):
        no_load = fuel_of(unit.fuel or "").no_load_share
        costs = {"cost_linear": unit.cost_per_mwh * (1 - no_load), "cost_fixed": unit.cost_per_mwh * no_load * most_mw}
        row |= {"cost_quadratic": 0, "curve_mw": None, "curve_cost": None}
        return row | {name: round(cost, 9) for name, cost in costs.items()}
    factor = unit.cost_per_mwh / own_cost if own_cost else 1.0
    row |= {name: factor * (row[name] or 0) for name in ("cost_fixed", "cost_linear", "cost_quadratic")}
    if unit.curve_mw:
        points, costs_at = np.array(unit.curve_mw), factor * np.array(unit.curve_cost)
        if (points[0], points[-1]) != (least_mw, most_mw):
            costs_at *= most_mw / (points[-1] or most_mw)
            if least_mw < most_mw and points[0] < points[-1]:
                points = np.interp(points, points[[0, -1]], [least_mw, most_mw])
            else:
                points = np.unique([least_mw, most_mw])
                costs_at = costs_at[-1] * points / most_mw
        row |= {"curve_mw": tuple(points.tolist()), "curve_cost": tuple(costs_at.tolist())}
    return row


def _begin(units: Sequence[Row], rows: Sequence[dict[str, Any]], shares: Mapping[str, np.ndarray], mw: float) -> None:
    """Of the units with no initial state, the cheapest that cover `mw` are on, and each may leave its state at once."""
    mw -= sum(row["max_mw"] * shares[row["name"]][0] for row in rows if (row["initial_hours"] or 0) > 0)
    unstated = [(unit, row) for unit, row in zip(units, rows) if not row["initial_hours"]]
    for unit, row in sorted(unstated, key=lambda pair: (not pair[0].must_run, pair[0].cost_per_mwh)):
        available_mw = row["max_mw"] * shares[unit.name][0]
        is_on = (mw > 0 or unit.must_run) and available_mw >= max(row["min_mw"], 1e-9)
        hours = max(24, row["min_up"], row["min_down"])
        row |= {"initial_hours": hours if is_on else -hours, "initial_mw": None}
        if is_on:
            mw -= available_mw


def _outages(unit: Row, share: np.ndarray) -> Iterator[dict[str, Any]]:
    changes = [0, *(np.flatnonzero(np.diff(share)) + 1).tolist(), len(share)]
    for first, stop in pairwise(changes):
        if share[first] < 1:
            available_mw = usable_mw(unit) * float(share[first])
            yield {"name": unit.name, "first_hour": first + 1, "last_hour": stop, "available_mw": available_mw}


def _store(unit: Row, share: np.ndarray, is_first: bool) -> dict[str, Any]:
    """The study knows no outage of a store, so it has its least power of these hours throughout."""
    least = float(share.min())
    store = {"name": unit.name, "power_mw": usable_mw(unit) * least}
    if unit.weekly_energy_mwh is not None:
        energy = unit.weekly_energy_mwh * len(share) / WEEK_HOURS
        return store | {"energy_mwh": energy, "charge_mw": 0, "initial_mwh": energy, "final_mwh": 0}
    level = unit.initial_mwh if is_first and unit.initial_mwh is not None else unit.energy_mwh / 2
    store |= {"charge_mw": None if unit.charge_mw is None else unit.charge_mw * least, "inflow_mw": unit.inflow_mw}
    return store | {"energy_mwh": unit.energy_mwh, "efficiency": unit.efficiency, "initial_mwh": level}


def _notes(
    year: Year, span: slice, stores: Sequence[Row], in_service: Mapping[str, np.ndarray], stated: bool
) -> Iterator[Note]:
    sentence = "Hour 1 begins at {start:%H:%M} on {start.day} {start:%B %Y}. The plan has {units} out, and none fails."
    out = sum(bool((share < 1).any()) for share in in_service.values())
    yield information("week-as-planned", sentence, start=year.time_of(span.start), units=counted(out, "unit"))
    if not stated:
        sentence = (
            "Of the units whose state before these hours is not known, the cheapest that cover the first hour are "
            "assumed to be on, and any may start or stop at once."
        )
        yield assumption("first-hour", sentence)
    if following := [unit for unit in year.units if unit.profile is not None]:
        sentence = "The renewable output is that of {units}, added up hour by hour."
        yield information("profiles-summed", sentence, units=described(following))
    if stores:
        sentence = (
            "A store ends as it begins: half full, unless its level is known. A reservoir has these hours' water."
        )
        yield information("stores-half-full", sentence)
    if partly := [unit for unit in stores if np.ptp(in_service[unit.name])]:
        sentence = "Warning: this study knows no outage of a store, so that of {units} lasts through all these hours."
        yield warning("store-outage-lengthened", sentence, units=described(partly))
    if idle := [unit for unit in year.units if not usable_mw(unit)]:
        yield information("idle-units-left-out", "There is nothing to commit in {units}.", units=described(idle))
    if lowered := [unit for unit in year.units if is_thermal(unit) and 0 < usable_mw(unit) < unit.min_mw]:
        sentence = "Warning: the minimum output of {units} is above what they can give, and is lowered to that."
        yield warning("minimum-lowered", sentence, units=described(lowered))
    yield from views.network_notes(year.system)


def system_of(case: Case) -> System:
    start = datetime(date.today().year, 1, 1)
    units = [views.shared_cells(unit, fields.UNITS) | {"capacity_mw": unit.max_mw} for unit in case.rows("units")]
    for store in case.rows("storage"):
        units.append(views.shared_cells(store, fields.UNITS) | {"capacity_mw": store.power_mw})
    least_mw, most_mw = (case.column("periods", name) for name in ("renewable_min_mw", "renewable_max_mw"))
    profiles = {}
    for name, mw, must_take in (("Must-take renewable", least_mw, True), ("Renewable", most_mw - least_mw, False)):
        if mw.any():
            profiles[name] = mw / mw.max()
            units.append({"name": name, "capacity_mw": mw.max(), "profile": name, "must_take": must_take})
    capacities = {unit.name: unit.max_mw for unit in case.rows("units")}
    outages = [
        {
            "unit": row.name,
            "start": f"{start + (row.first_hour - 1) * HOUR:%Y-%m-%d %H:%M}",
            "end": f"{start + min(row.last_hour, len(most_mw)) * HOUR:%Y-%m-%d %H:%M}",
            "derate_pct": 100 - 100 * row.available_mw / capacities[row.name],
        }
        for row in case.rows("outages")
        if row.available_mw < capacities[row.name] and row.first_hour <= len(most_mw)
    ]
    reserves = [{"period": row.period, "reserve_mw": row.reserve_mw} for row in case.rows("periods")]
    tables = {"units": units, "outages": outages, "commitment.periods": reserves}
    sentence = "The hours have no dates, so they are assumed to begin with {year}."
    return build_system(
        case.title,
        tables,
        [Series(start, {TOTAL: case.column("periods", "load_mw")}, profiles)],
        settings={"currency": case.settings["currency"]},
        study_settings=views.own_settings(case),
        files=dict.fromkeys((*tables, "load", "profiles"), case.title),
        notes=[*views.carried_notes(case), assumption("year-assumed", sentence, year=start.year)],
    )


VIEW = SystemView(choices, missing, draft, system_of)
