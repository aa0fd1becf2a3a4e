"""Expansion as a view of a system: its network, in snapshots that are chosen from the year's own hours."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from planning.cases import Case, Field
from planning.cases.fields import Row
from planning.studies.expansion.case import BRANCHES, BUSES, lacks_reactance
from planning.studies.expansion.rules import has_unlike_circuits
from planning.system import fields, views
from planning.system.model import System, build_system
from planning.system.snapshots import choose_snapshots
from planning.system.units import described, is_thermal, kind_of, usable_mw
from planning.system.views import Choices, Draft, SystemView
from planning.system.year import Year, load_by_bus
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import amount, counted, number

PARALLEL_CIRCUITS = 2  # offered beside each existing branch
COST_PER_KM = 1e6  # US dollars: a round figure for an overhead circuit
SHORTEST_KM = 5  # a transformer, or a branch of no known length, costs as much as this
BLOCKS = 10  # what may be extended by any amount is built in at most so many blocks, which together carry the peak
Tables = dict[str, list[dict[str, Any]]]


def missing(system: System) -> list[str]:
    if not system.rows("branches"):
        return ["A network: buses and branches."]
    lacking = []
    if unplaced := [unit for unit in system.units if unit.bus is None]:
        lacking.append(f"A bus for {described(unplaced)}.")
    if not system.series and not any(bus.load_mw for bus in system.rows("buses")):
        lacking.append("A load, at the buses or by the hour.")
    return lacking


def _has_candidates(system: System) -> bool:
    extendable = any(row.build_cost_per_mw is not None for row in (*system.units, *system.rows("branches")))
    return extendable or "expansion.generators" in system.rules or any(b.max_new for b in system.rows("branches"))


def choices(system: System) -> Sequence[Field]:
    found = []
    if system.series:
        meaning = "How many hours stand for the ordinary ones, beside the peak and the other extremes."
        typical = Field("typical_hours", "Typical hours", "integer", meaning, default=4, low=2, high=100)
        found += [*views.year_choices(system), typical]
    if not _has_candidates(system):
        usual = float(f"{COST_PER_KM * system.settings['per_dollar']:.3g}")
        meaning = "The cost of a km of parallel circuit."
        found.append(Field("cost_per_km", "Cost of a new circuit", "number", meaning, "{currency}/km", default=usual))
    return found


def draft(system: System, chosen: Choices) -> Draft:
    year = views.chosen_year(system, chosen) if system.series else None
    units = year.units if year else system.units
    tables: Tables = {
        "buses": [views.shared_cells(bus, BUSES) for bus in system.rows("buses")],
        "generators": [*map(_generator, units), *map(dict, system.rules.get("expansion.generators", ()))],
        "branches": [views.shared_cells(branch, BRANCHES) for branch in system.rows("branches")],
    }
    notes = (
        [*year.notes(), *_add_snapshots(tables, year, chosen["typical_hours"])] if year else [*_undated_notes(system)]
    )
    if _has_candidates(system):
        notes += _add_extensions(tables, system, units)
    else:
        notes += _offer_parallel_circuits(tables, system, chosen["cost_per_km"])
    without = [branch for branch in system.rows("branches") if lacks_reactance(branch)]
    if without:
        sentence = "With no reactance for {count} of the branches, power is assumed to take any path."
        notes.append(assumption("no-reactances", sentence, count=number(len(without))))
    unlike = [branch for branch in system.rows("branches") if has_unlike_circuits(branch)]
    if unlike:
        sentence = "With new circuits of other sizes in {count} of the branches, power is assumed to take any path."
        notes.append(assumption("unlike-circuits", sentence, count=number(len(unlike))))
    settings = {"network": "transport" if without or unlike else "dc", "security": "n-1", "objective": "cost"}
    settings["base_mva"] = system.settings["base_mva"]
    title = f"{system.title}: the network in {year.number}" if year else f"{system.title}: the network"
    return Draft(
        title, tables, settings, reads=("cost_per_mwh",), units_table="generators", notes=notes, merged=("generators",)
    )


def _undated_notes(system: System) -> Iterator[Note]:
    out = {outage.unit for outage in system.rows("outages")}
    timed = [u for u in system.units if u.name in out or u.first_year or u.last_year or not is_thermal(u)]
    if timed:
        sentence = (
            "Warning: with no hourly load, {units} count in full, whatever their outages, years of service or stored "
            "energy."
        )
        yield warning("counted-without-hours", sentence, units=described(timed))


def _generator(unit: Row) -> dict[str, Any]:
    cells = {name: getattr(unit, name) for name in ("name", "bus", "fuel", "cost_per_mwh", "max_intake_mw")}
    return cells | {"capacity_mw": usable_mw(unit)}


def _add_snapshots(tables: Tables, year: Year, typical: int) -> list[Note]:
    """The weather years are laid end to end, and share the year's hours between them."""
    supplies = [year.supply_mw(series) for series in year.series]
    load_mw = np.concatenate([series.total_mw for series in year.series])
    given = {name: np.concatenate([supply[name].clip(0) for supply in supplies]) for name in supplies[0]}
    free_mw = sum(given.values(), np.zeros(len(load_mw)))
    extremes = {"Peak": int(load_mw.argmax())}
    extremes["Least reserve"] = int((np.tile(year.thermal_mw(), len(supplies)) + free_mw - load_mw).argmin())
    if winds := [given[unit.name] for unit in year.units if unit.profile and kind_of(unit) == "wind"]:
        wind_mw = np.sum(winds, axis=0)
        extremes |= {"Windiest": int(wind_mw.argmax()), "Calmest": int(np.lexsort((-load_mw, wind_mw))[0])}
    in_service = {unit.name: year.share_in_service(unit) for unit in year.units}
    tables |= {"snapshots": [], "availability": []}
    for snapshot in choose_snapshots(load_mw, free_mw, extremes, typical):
        weather, hour = divmod(snapshot.hour, year.hours)
        series, moment = year.series[weather], year.time_of(hour)
        name = f"{snapshot.name}, {moment.day} {moment:%b %H:%M} {series.weather}".strip()
        load_pct = 100 * max(0.0, load_mw[snapshot.hour]) / load_mw.max()
        tables["snapshots"].append({"name": name, "hours": snapshot.weight / len(supplies), "load_pct": load_pct})
        for unit in year.units:
            share = in_service[unit.name][hour]
            if unit.profile is not None:
                share *= series.profiles[unit.profile][hour]
            elif not is_thermal(unit):
                share = given[unit.name][snapshot.hour] / (usable_mw(unit) or 1)
            if share < 1:
                row = {"snapshot": name, "generator": unit.name, "available_pct": round(100 * share, 4)}
                tables["availability"].append(row)
    weather, hour = divmod(extremes["Peak"], year.hours)
    at_peak = load_by_bus(year.system, {name: float(mw[hour]) for name, mw in year.series[weather].load.items()})
    for bus in tables["buses"]:
        mw = at_peak[bus["name"]]
        bus |= {"load_mw": max(0.0, mw), "fixed_mw": bus["fixed_mw"] + min(0.0, mw)}
    sentence = (
        "{snapshots} stand for the system's {hours}, each with its own weather and planned outages. A store or a "
        "reservoir gives what it does in that hour when it cuts the peaks."
    )
    count = counted(len(tables["snapshots"]), "snapshot")
    notes = [information("snapshots-chosen", sentence, snapshots=count, hours=counted(year.hours, "hour"))]
    notes += views.store_notes(year.units)
    if len(year.series[0].load) > 1:
        sentence = "In every snapshot, the load is assumed to be spread over the buses as it is at the peak."
        notes.append(assumption("load-spread-as-at-peak", sentence).about("snapshots"))
    return notes


def _offer_parallel_circuits(tables: Tables, system: System, cost_per_km: float) -> list[Note]:
    for branch, row in zip(system.rows("branches"), tables["branches"]):
        if branch.existing and not branch.controllable and branch.capacity_mw != fields.UNLIMITED:
            row |= {"max_new": PARALLEL_CIRCUITS, "cost": round(cost_per_km * max(SHORTEST_KM, branch.length_km or 0))}
    sentence = (
        "Up to {count} parallel circuits are offered beside each line and transformer, at an assumed {cost} a km. One "
        "that is shorter than {km} km, or of no known length, is priced as that long."
    )
    cost = amount(cost_per_km, system.settings["currency"])
    return [
        assumption("parallel-circuits", sentence, count=PARALLEL_CIRCUITS, cost=cost, km=SHORTEST_KM).about("branches")
    ]


def _add_extensions(tables: Tables, system: System, units: Sequence[Row]) -> Iterator[Note]:
    """What may be extended by any amount becomes a candidate in blocks, since the study builds whole ones."""
    peak_mw = sum(bus["load_mw"] for bus in tables["buses"])
    block_mw = float(f"{peak_mw / BLOCKS:.2g}")
    offered = 0
    for table, sources in (("generators", units), ("branches", system.rows("branches"))):
        for source, row in zip(sources, list(tables[table])):
            if source.build_cost_per_mw is None or source.capacity_mw == fields.UNLIMITED:
                continue
            room_mw = BLOCKS * block_mw if source.build_limit_mw is None else source.build_limit_mw - source.capacity_mw
            if room_mw <= 0 or (table == "generators" and source.profile is None and not is_thermal(source)):
                continue
            size_mw = min(block_mw, room_mw)
            new = row | {"name": f"New {source.name}", "capacity_mw": size_mw, "existing": 0}
            new |= {
                "max_new": min(BLOCKS, math.floor(room_mw / size_mw + 1e-9)),
                "cost": size_mw * source.build_cost_per_mw,
            }
            if table == "generators":
                new["capacity_mw"] = size_mw * source.max_output_pct / 100
                shares = tables.get("availability", [])
                shares += [each | {"generator": new["name"]} for each in shares if each["generator"] == source.name]
            elif source.min_flow_mw is not None:
                new["min_flow_mw"] = size_mw * source.min_flow_mw / source.capacity_mw if source.capacity_mw else 0
            tables[table].append(new)
            offered += 1
    if offered:
        sentence = (
            "What may be extended is assumed to be built in blocks of up to {mw} MW, each new circuit with its line's "
            "reactance. No store is built."
        )
        yield assumption("extension-blocks", sentence, mw=number(block_mw)).about("branches")


def system_of(case: Case) -> System:
    units = []
    candidates = []
    copies: dict[str, list[str]] = {}
    for row, record in zip(case.rows("generators"), case.records("generators")):
        names = [row.name] if row.existing == 1 else [f"{row.name} #{n}" for n in range(1, row.existing + 1)]
        units += [views.shared_cells(row, fields.UNITS) | {"name": name} for name in names]
        if row.max_new:
            candidates.append(record | {"name": f"New {row.name}" if row.existing else row.name, "existing": 0})
            names = [*names, candidates[-1]["name"]]
        copies[row.name] = names
    tables = {
        "units": units,
        "buses": [views.shared_cells(bus, fields.BUSES) for bus in case.rows("buses")],
        "branches": [views.shared_cells(branch, fields.BRANCHES) for branch in case.rows("branches")],
        "expansion.generators": candidates,
        "expansion.snapshots": case.records("snapshots"),
        "expansion.availability": [
            row | {"generator": name} for row in case.records("availability") for name in copies[row["generator"]]
        ],
    }
    return build_system(
        case.title,
        tables,
        settings={name: case.settings[name] for name in ("currency", "base_mva")},
        study_settings=views.own_settings(case, but=("base_mva",)),
        files=dict.fromkeys(tables, case.title),
        notes=views.carried_notes(case),
    )


VIEW = SystemView(choices, missing, draft, system_of)
