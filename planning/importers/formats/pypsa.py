"""A network as PyPSA exports it to CSV. A column at its default is left out there, so the defaults are stated here."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from planning.cases.fuels import CO2, OTHER, fuel_of
from planning.files.limits import refuse, within
from planning.importers.formats.pypsa_export import Export
from planning.importers.formats.pypsa_types import LINE_TYPES, TRANSFORMER_COLUMNS, TRANSFORMER_TYPES
from planning.importers.formats.records import Converted, Record, not_carried_over, system_of
from planning.system.fields import UNLIMITED, WEEKS
from planning.system.folder import Folder
from planning.system.model import System
from planning.system.series import MOST_VALUES, Series
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import listing, number

BASE_MVA = 100.0
ELECTRIC = ("ac", "dc", "electricity", "electric", "elec", "el", "power", "low voltage")
BRANCH_FILES = ("lines", "transformers", "links")
SHEDDING = ("load", "load shedding", "shedding", "unserved", "voll")
MOST_CHANGES = 100  # in the availability of a thermal unit: more than that are weather, and not outages
LEAST_CABLE_EFFICIENCY = 0.8  # a link below it is a plant that converts energy
Buses = Mapping[str, Record]


def read_pypsa(folder: Folder, *other_exports: Folder) -> System:
    export = Export(folder)
    if other_exports:
        export.left_out.append(f"the other exports ({listing(other.home for other in other_exports)})")
    everywhere = {record.text("name"): record for record in export.records("buses", "It lists the buses.")}
    has_other_plant = "storage_units" in export.names and not any(n.startswith("generators") for n in export.names)
    why = "" if has_other_plant else "It lists the units."
    listed = {name: export.records(name, needs=("bus0", "bus1")) for name in BRANCH_FILES}
    listed["generators"] = export.records("generators", why, ("bus",), hourly=("p_max_pu", "p_min_pu"))
    listed |= {name: export.records(name, needs=("bus",)) for name in ("storage_units", "stores")}
    listed["loads"] = export.records("loads", "It says where the load is.", ("bus",))
    active = _active(export, listed, everywhere)
    active["storage_units"] += _stores_as_units(active, everywhere)
    buses = _electric(export, everywhere, active)
    live = {name: [r for r in rows if buses.keys() >= set(_ends(r).values())] for name, rows in active.items()}
    load = _load(export, live["loads"], export.series("loads-p_set", listed["loads"]))
    plant = Plant(export, listed["generators"], float(np.max(sum(load.values()))))
    units = [(record, plant.generator(record)) for record in live["generators"] if _produces(record)]
    units += [(record, _store(record)) for record in live["storage_units"]]
    line_types = LINE_TYPES | {
        r.text("name"): (r.number("r_per_length", 0), r.number("x_per_length", 0)) for r in export.records("line_types")
    }
    transformer_types = TRANSFORMER_TYPES | {
        r.text("name"): tuple(r.number(column, 0) for column in TRANSFORMER_COLUMNS)
        for r in export.records("transformer_types")
    }
    branches = [(record, _line(record, buses[record.text("bus0")], line_types)) for record in live["lines"]]
    branches += [(record, _transformer(record, transformer_types)) for record in live["transformers"]]
    branches += [(record, _link(record)) for record in live["links"]]
    tables = {
        "units": _named_apart(units),
        "buses": [(record, _bus(record, load)) for record in buses.values()],
        "branches": _named_apart(branches),
        "outages": plant.outages,
    }
    notes = [*_doubts(export, tables, active, buses), *export.notes, *plant.notes()]
    if left_out := [*export.left_out, *_left_out(export, live)]:
        notes.append(not_carried_over(left_out))
    title = next((record.text("name") for record in export.records("network")), "")
    return system_of(
        title if title and title != "Unnamed Network" else folder.name,
        tables,
        [Series(export.start, load, plant.profiles)],
        settings={"currency": "€", "base_mva": BASE_MVA},
        files={"load": "loads-p_set.csv", **dict.fromkeys(("profiles", "outages"), "generators-p_max_pu.csv")},
        notes=notes,
    )


def _ends(record: Record) -> dict[str, str]:
    """The buses that a component stands at, by column. A link's further outputs do not count."""
    return {column: record.text(column) for column in (("bus0", "bus1") if "bus0" in record.cells else ("bus",))}


def _active(export: Export, listed: Mapping[str, list[Record]], buses: Buses) -> dict[str, list[Record]]:
    for name, records in listed.items():
        for record in records:
            for column, bus in _ends(record).items():
                if bus not in buses:
                    raise record.refuse(f"buses.csv has no bus named '{bus}'.", column)
        if inactive := [record.text("name") for record in records if not export.is_active(record)]:
            export.left_out.append(f"{name.replace('_', ' ')} that are not active ({listing(inactive, 4)})")
    return {name: list(filter(export.is_active, records)) for name, records in listed.items()}


def _electric(export: Export, buses: Buses, active: Mapping[str, list[Record]]) -> Buses:
    wired = {bus for name in ("lines", "transformers") for row in active[name] for bus in _ends(row).values()}
    found = {name: bus for name, bus in buses.items() if name in wired or bus.text("carrier", "AC").lower() in ELECTRIC}
    others = sorted({bus.text("carrier") for name, bus in buses.items() if name not in found})
    if not found and len(others) == 1:
        return buses
    if others:
        export.left_out.append(f"the other carriers ({listing(others)}), and all that stands at their buses")
    return found


def _stores_as_units(active: dict[str, list[Record]], buses: dict[str, Record]) -> list[Record]:
    """A built store that has a bus to itself, with a link each way to one other bus, is a storage unit there.

    The store, its links and its bus are taken out of `active` and `buses`.
    """
    standing = defaultdict(list)
    for record in (record for records in active.values() for record in records):
        for bus in _ends(record).values():
            standing[bus].append(record)
    found = []
    gone = set[tuple[str, int]]()
    for store in active["stores"]:
        own = store.text("bus")
        links = {link.text("bus0") == own: link for link in standing[own] if link.file == "links.csv"}
        if len(links) != 2 or len(standing[own]) != 3 or links[True].text("bus1") != links[False].text("bus0"):
            continue
        discharger, charger = links[True], links[False]
        out, full_mwh = discharger.number("efficiency", 1), store.number("e_nom", 0)
        size_mw = discharger.number("p_nom", 0) * discharger.number("p_max_pu", 1) * out
        if size_mw <= 0 or full_mwh <= 0:
            continue
        empty_mwh = full_mwh * store.number("e_min_pu", 0)
        figures = {
            "p_nom": size_mw,
            "p_min_pu": -charger.number("p_nom", 0) * charger.number("p_max_pu", 1) / size_mw,
            "max_hours": (full_mwh * store.number("e_max_pu", 1) - empty_mwh) / size_mw,
            "efficiency_store": charger.number("efficiency", 1),
            "efficiency_dispatch": out,
            "marginal_cost": (discharger.number("marginal_cost", 0) + store.number("marginal_cost", 0)) / out,
            "state_of_charge_initial": max(0.0, store.number("e_initial", 0) - empty_mwh),
            "cyclic_state_of_charge": store.flag("e_cyclic"),
        }
        cells = {"name": store.text("name"), "bus": charger.text("bus0"), "carrier": store.text("carrier")}
        cells["standing_loss"] = store.text("standing_loss")
        found.append(replace(store, cells=cells | {name: str(value) for name, value in figures.items()}))
        gone |= {(record.file, record.row) for record in standing[own]}
        del buses[own]
    for name in ("stores", "links"):
        active[name] = [record for record in active[name] if (record.file, record.row) not in gone]
    return found


def _load(export: Export, loads: Sequence[Record], series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    within("loads.csv", export.hours * len(loads), MOST_VALUES, "hourly values")
    by_bus: dict[str, np.ndarray] = {}
    for record in loads:
        name, bus = record.text("name"), record.text("bus")
        mw = export.hourly(series[name]) if name in series else np.full(export.hours, record.number("p_set", 0))
        by_bus[bus] = by_bus.get(bus, 0.0) - record.number("sign", -1) * mw
    if not any(mw.max() > 0 for mw in by_bus.values()):
        if series:
            raise refuse("loads-p_set.csv", "no hour has any electric load.")
        raise refuse("loads-p_set.csv", "this file is missing, and loads.csv has no p_set: there is no load.")
    return by_bus


def _bus(record: Record, load: Mapping[str, np.ndarray]) -> dict[str, Any]:
    name = record.text("name")
    row = {"name": name, "area": record.text("country") or record.text("area")}
    if "x" in record.cells or "y" in record.cells:
        row |= {"x": record.text("x", "0"), "y": record.text("y", "0")}
    return row | {"load_mw": max(0.0, float(load[name].mean())) if name in load else 0.0}


def _produces(record: Record) -> bool:
    """Load shedding is modelled as a generator, and would hide every shortage."""
    words = (record.text("carrier") or record.text("name")).lower().replace("_", " ").replace("-", " ")
    return record.number("sign", 1) > 0 and words not in SHEDDING and "shedding" not in words


def _extension(record: Record, size: str, usable: float = 1.0) -> dict[str, Any]:
    """An overnight cost counts as its annuity."""
    if not record.flag(f"{size}_extendable") or usable <= 0:
        return {}
    cost = record.number("capital_cost", 0)
    if (overnight := record.optional("overnight_cost")) is not None:
        rate, years = record.number("discount_rate", 0), record.number("lifetime", math.inf) or 1
        cost = overnight * (rate / (1 - (1 + rate) ** -years) if rate > 0 else 1 / years)
    limit = record.optional(f"{size}_max")
    most_mw = None if limit is None else limit * usable
    return {"build_cost_per_mw": (cost + record.number("fom_cost", 0)) / usable, "build_limit_mw": most_mw}


def _plant(record: Record) -> dict[str, Any]:
    row = {"name": record.text("name"), "bus": record.text("bus"), "fuel": record.text("carrier")}
    figures = {"capacity_mw": record.number("p_nom", 0), "cost_per_mwh": record.number("marginal_cost", 0)}
    return {**row, **figures, **_extension(record, "p_nom")}


class Plant:
    """The generators, with the profiles and outages that their series give."""

    def __init__(self, export: Export, generators: Sequence[Record], peak_mw: float) -> None:
        self.export = export
        self.peak_mw = peak_mw
        self.co2 = {record.text("name"): record.optional("co2_emissions") for record in export.records("carriers")}
        self.greatest = export.series("generators-p_max_pu", generators)
        self.least = export.series("generators-p_min_pu", generators)
        self.profiles: dict[str, np.ndarray] = {}
        self.outages: list[Converted] = []
        self.resized: list[str] = []

    def generator(self, record: Record) -> dict[str, Any]:
        row = _plant(record)
        name, fuel = row["name"], fuel_of(row["fuel"] or row["name"])
        if (emitted := self.co2.get(row["fuel"])) is not None:
            row["co2_per_mwh"] = emitted / (record.number("efficiency", 1) or 1)
        if record.flag("maintainable"):
            hours = record.number("maintenance_duration", 0) * record.number("maintenance_events", 1)
            row["duration"] = min(WEEKS, hours / 168)
        shares = self.greatest.get(name, np.array([record.number("p_max_pu", 1)]))
        least = self.least.get(name)
        # A sign of 0.001 states a generator in kW, and a p_nom of 1 states its series in MW.
        sign = record.number("sign", 1)
        overshoot = float(shares.max()) if shares.max() > 1.01 else 1.0
        nominal_mw = self.peak_mw if record.is_infinite("p_nom") else row["capacity_mw"] * sign
        if nominal_mw * overshoot != row["capacity_mw"]:
            self.resized.append(f"'{name}'")
        row |= {"capacity_mw": nominal_mw * overshoot, "cost_per_mwh": row["cost_per_mwh"] / sign}
        available = ((self.export.hourly(shares) if name in self.greatest else shares) / overshoot).clip(0, 1)
        changes = (np.flatnonzero(np.diff(available)) + 1).tolist()
        is_thermal = record.flag("committable") or (fuel is not OTHER and (fuel.name in CO2 or fuel.least_pct > 0))
        follows_weather = name in self.greatest or (available.max() < 1 and not fuel.firm)
        if follows_weather and not (is_thermal and len(changes) <= MOST_CHANGES):
            self.profiles[name] = np.broadcast_to(available, self.export.hours).copy()
            must_take = least is not None and np.allclose(least, shares)
            if not must_take and (record.number("p_min_pu", 0) if least is None else least.any()):
                self.export.left_out.append("the least output of generators that follow a profile")
            return row | {"profile": name, "must_take": must_take}
        most = float(available.max())
        for first, stop in pairwise([0, *changes, len(available)]):
            if available[first] < most:
                start, end = (f"{self.export.start + timedelta(hours=hour):%Y-%m-%d %H:%M}" for hour in (first, stop))
                lost_pct = round(100 - 100 * float(available[first]) / most, 6)
                self.outages.append((record, {"unit": name, "start": start, "end": end, "derate_pct": lost_pct}))
        record = self.export.with_mean(record, "p_min_pu", least)
        return _with_limits(self.export, record, row | {"max_output_pct": 100 * most}, nominal_mw)

    def notes(self) -> Iterator[Note]:
        if self.resized:
            sentence = (
                "The capacity of {units} is not their p_nom. It is multiplied by their sign and by a p_max_pu above 1, "
                "and an infinite one is assumed to be the peak load."
            )
            yield assumption("capacity-restated", sentence, units=listing(self.resized, 4))
        if units := dict.fromkeys(f"'{row['unit']}'" for _, row in self.outages):
            sentence = "The dips in the p_max_pu of {units} are assumed to be outages, and are the plan in force."
            yield assumption("availability-as-outages", sentence, units=listing(units, 4))


def _with_limits(export: Export, record: Record, row: dict[str, Any], size_mw: float) -> dict[str, Any]:
    """Of a generator that can be dispatched. PyPSA counts its times and ramps in snapshots."""
    floor = record.number("p_min_pu", 0)
    hours = float(export.weights.mean())  # of a snapshot
    for ours, theirs in {"ramp_up_mw": "up", "ramp_down_mw": "down"}.items():
        if (limit := record.optional(f"ramp_limit_{theirs}")) is not None:
            row[ours] = limit * size_mw / hours
    fixed = record.number("stand_by_cost", 0) if record.flag("committable") else 0.0
    if (quadratic := record.number("marginal_cost_quadratic", 0)) or record.flag("committable"):
        row |= {"cost_linear": row.pop("cost_per_mwh"), "cost_quadratic": quadratic, "cost_fixed": fixed}
    if floor < 0:
        row["max_intake_mw"] = -floor * size_mw
    if not record.flag("committable"):
        return row | ({"min_mw": floor * size_mw, "must_run": True} if floor > 0 else {})
    for ours, theirs in {"startup_mw": "start_up", "shutdown_mw": "shut_down"}.items():
        if (limit := record.number(f"ramp_limit_{theirs}", 1)) < 1:
            row[ours] = limit * size_mw
    before = record.number("up_time_before", 1) or -record.number("down_time_before", 0)
    return row | {
        "min_mw": max(0.0, floor) * size_mw,
        "min_up": record.number("min_up_time", 0) * hours,
        "min_down": record.number("min_down_time", 0) * hours,
        "start_cost": record.number("start_up_cost", 0),
        "stop_cost": record.number("shut_down_cost", 0),
        "initial_hours": int(math.copysign(math.ceil(abs(before) * hours), before)) or -max(24, export.hours),
    }


def _store(record: Record) -> dict[str, Any]:
    """Our stores lose on charging alone, so what one holds is counted as it comes out."""
    row = _plant(record)
    size_mw, out = row["capacity_mw"], record.number("efficiency_dispatch", 1)
    inflow_mw = out * record.number("inflow", 0)
    charge_mw = max(0.0, -record.number("p_min_pu", -1)) * size_mw if record.number("efficiency_store", 1) else 0.0
    row["max_output_pct"] = 100 * min(1.0, record.number("p_max_pu", 1))
    if size_mw and not charge_mw and inflow_mw:
        return row | {"weekly_energy_mwh": 168 * inflow_mw}
    energy_mwh = size_mw * record.number("max_hours", 1) * out
    if not record.flag("cyclic_state_of_charge"):
        row["initial_mwh"] = min(energy_mwh, out * record.number("state_of_charge_initial", 0))
    return row | {
        "energy_mwh": energy_mwh,
        "efficiency": (record.number("efficiency_store", 1) or 1) * out,
        "charge_mw": None if charge_mw == size_mw else charge_mw,
        "inflow_mw": inflow_mw or None,
    }


def _branch(record: Record, size: str, rating_mw: float, usable: float) -> dict[str, Any]:
    """A rating of 0 is a branch that is not built."""
    row: dict[str, Any] = {"name": record.text("name"), "from_bus": record.text("bus0"), "to_bus": record.text("bus1")}
    row |= _extension(record, size, usable)
    row |= {"capacity_mw": rating_mw * usable, "existing": int(rating_mw > 0), "length_km": record.optional("length")}
    return row | ({"capacity_mw": UNLIMITED, "existing": 1} if record.is_infinite(size) else {})


def _line(record: Record, bus: Record, types: Mapping[str, tuple[float, float]]) -> dict[str, Any]:
    """Its impedance is in ohms. On a DC bus, power divides by resistance."""
    ohms = (record.number("r", 0), record.number("x", 0))
    circuits = record.number("num_parallel", 1)
    rating_mw = record.number("s_nom", 0)
    if kind := record.text("type"):
        if kind not in types:
            raise record.refuse(f"'{kind}' is no standard type of line, and line_types.csv does not have it.", "type")
        km = record.number("length", 0) / (circuits or 1)
        ohms = (types[kind][0] * km, types[kind][1] * km)
        rating_mw = rating_mw if circuits else 0.0
    impedance = ohms[0] if bus.text("carrier") == "DC" else ohms[1]
    row = _branch(record, "s_nom", rating_mw, record.number("s_max_pu", 1))
    return row | {"reactance_pu": impedance * BASE_MVA / (bus.number("v_nom", 1) or 1) ** 2 or None}


def _transformer(record: Record, types: Mapping[str, tuple[float, ...]]) -> dict[str, Any]:
    """Its impedance is per unit of its own rating. In the T model, the shunt adds a little to it."""
    rating, shift, tap = record.number("s_nom", 0), record.number("phase_shift", 0), record.number("tap_ratio", 1)
    series = complex(record.number("r", 0), record.number("x", 0))
    shunt = complex(record.number("g", 0), record.number("b", 0))
    if kind := record.text("type"):
        if kind not in types or not types[kind][0]:
            raise record.refuse(f"'{kind}' is no standard type, and transformer_types.csv does not have it.", "type")
        rating, vsc, vscr, iron_kw, idle_pct, shift, neutral, step = types[kind]
        count = record.number("num_parallel", 1) or 1
        series = complex(vscr, math.sqrt(max(0.0, vsc**2 - vscr**2))) / 100 / count
        conductance = iron_kw / 1000 / rating
        shunt = count * complex(conductance, -math.sqrt(max(0.0, (idle_pct / 100) ** 2 - conductance**2)))
        tap = 1 + (record.number("tap_position", 0) - neutral) * step / 100
    if record.text("model", "t") == "t":
        series += series**2 * shunt / 4
    row = _branch(record, "s_nom", rating, record.number("s_max_pu", 1))
    return row | {"reactance_pu": series.imag * tap * BASE_MVA / (rating or BASE_MVA) or None, "shift_deg": shift}


def _link(record: Record) -> dict[str, Any]:
    """It carries power one way unless `p_min_pu` is negative. It is turned round if it carries more backwards."""
    size_mw, least, most = record.number("p_nom", 0), record.number("p_min_pu", 0), record.number("p_max_pu", 1)
    row = _branch(record, "p_nom", size_mw, max(most, -least)) | {"controllable": True}
    if -least > most:
        row |= {"from_bus": row["to_bus"], "to_bus": row["from_bus"]}
        least, most = -most, -least
    return row | {"min_flow_mw": None if least == -most else least * size_mw}


def _named_apart(rows: list[Converted]) -> list[Converted]:
    """PyPSA lets a line and a transformer, or a generator and a store, have one name."""
    files: dict[str, str] = {}
    for record, row in rows:
        if files.setdefault(row["name"], record.file) != record.file:
            row["name"] = f"{row['name']} ({record.file.removesuffix('s.csv').replace('_', ' ')})"
    return rows


def _doubts(
    export: Export, tables: Mapping[str, Sequence[Converted]], active: Mapping[str, list[Record]], buses: Buses
) -> Iterator[Note]:
    feeding: dict[str, float] = {}
    drawn_mw = 0.0
    for link in active["links"]:
        size_mw = link.number("p_nom", 0)
        if link.text("bus0") in buses:
            drawn_mw += 0 if link.text("bus1") in buses else size_mw
            continue
        for end, efficiency in (("bus1", "efficiency"), ("bus2", "efficiency2"), ("bus3", "efficiency3")):
            if link.text(end) in buses:
                feeding[f"'{link.text('name')}'"] = max(0.0, size_mw * link.number(efficiency, 1))
    if fed_mw := sum(feeding.values()):
        sentence = "Warning: {mw} MW that links bring from other carriers are left out ({names}), so supply is too low."
        yield warning("plant-left-out", sentence, mw=number(fed_mw), names=listing(feeding, 4))
    if drawn_mw:
        sentence = "Warning: up to {mw} MW that links take to other carriers are left out, so the load may be too low."
        yield warning("load-left-out", sentence, mw=number(drawn_mw))
    links = (link for link, _ in tables["branches"] if link.file == "links.csv")
    if names := [f"'{r.text('name')}'" for r in links if not LEAST_CABLE_EFFICIENCY <= r.number("efficiency", 1) <= 1]:
        sentence = (
            "Warning: the links {names} seem to convert energy, but count as cables with no losses, since both their "
            "buses are electric. Give a bus of fuel or heat its own carrier."
        )
        yield warning("links-convert", sentence, names=listing(names, 4))
    if files := [f"{name}.csv" for name in export.names if name == "processes" or name.endswith("-pw")]:
        sentence = "Warning: processes and piecewise figures are not read, so what is in {files} is missing."
        yield warning("files-unused", sentence, files=listing(files))
    if extendable := sum("build_cost_per_mw" in row for rows in tables.values() for _, row in rows):
        sentence = (
            "Warning: {count} of the units and branches may be extended. They count at the size that is built, "
            "whatever size an optimisation gave them."
        )
        yield warning("not-built-yet", sentence, count=extendable)
    joined = {row[end] for _, row in tables["branches"] for end in ("from_bus", "to_bus")}
    if len(buses) > 1 and (alone := len(buses.keys() - joined)):
        files = [f"{name}.csv" for name in BRANCH_FILES if name not in export.names] or ["a row of lines.csv"]
        sentence = "Warning: no branch reaches {count} of the {buses} buses. Check whether {files} is missing."
        yield warning("no-branches", sentence, count=alone, buses=len(buses), files=listing(files, 3, "or"))
    if "loads-p_set" not in export.names and not all(load.number("p_set", 0) for load in active["loads"]):
        yield warning("no-load-series", "Warning: loads-p_set.csv is missing, so some loads are 0 in every hour.")
    weather_driven = (row for _, row in tables["units"] if fuel_of(row["fuel"]).name in ("wind", "sun"))
    if "generators-p_max_pu" not in export.names and any("profile" not in row for row in weather_driven):
        yield warning(
            "no-profiles", "Warning: generators-p_max_pu.csv is missing, so wind and sun have no hourly output."
        )
    if any(record.number("num_parallel", 1) > 1 for record, _ in tables["branches"]):
        yield information("parallel-as-one", "A line of several parallel circuits is one branch, and is lost as one.")


def _left_out(export: Export, live: Mapping[str, list[Record]]) -> Iterator[str]:
    for words, records in (
        ("the global constraints", export.records("global_constraints")),
        ("the stores of stores.csv", live["stores"]),
        ("generators that stand for load or its shedding", [r for r in live["generators"] if not _produces(r)]),
    ):
        if records:
            yield f"{words} ({listing((record.text('name') for record in records), 4)})"
    for words, name, column, default in (
        ("the losses of links", "links", "efficiency", 1),
        ("the running costs of links", "links", "marginal_cost", 0),
        ("the set flows of links", "links", "p_set", 0),
        ("the standing losses of stores", "storage_units", "standing_loss", 0),
        ("the generators' limits on energy", "generators", "e_sum_max", -1),
        ("the generators' least energies", "generators", "e_sum_min", 0),
        ("the generators' set outputs", "generators", "p_set", 0),
    ):
        if any(record.number(column, default) != default for record in live[name]):
            yield words
    yield from (f"{name}.csv" for name in export.names if name.endswith("_set") and not name.startswith("loads-"))
