"""A network as PyPSA exports it to CSV. A column at its default is left out there, so the defaults are stated here."""

import math
import posixpath
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from planning.cases import CaseError
from planning.files.limits import refuse, within
from planning.importers.formats.pypsa_types import LINE_TYPES, TRANSFORMER_COLUMNS, TRANSFORMER_TYPES
from planning.importers.formats.records import Converted, Record, located, read_records, sheet_of
from planning.system.folder import Folder, numbers
from planning.system.fuels import fuel_of
from planning.system.model import System, build_system
from planning.system.series import MOST_VALUES, Series
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import counted, listing, number

BASE_MVA = 100.0
MOST_HOURS = 1_000_000
ELECTRIC = ("ac", "dc", "electricity", "electric", "elec", "el", "power", "low voltage")
COMPONENTS = ("generators", "loads", "storage_units", "stores", "lines", "transformers", "links")
#: Hourly inputs that a system cannot hold. Any other file of a component that is not read is a result.
HOURLY_INPUTS = (
    "p_set", "p_min_pu", "p_max_pu", "s_max_pu", "marginal_cost", "marginal_cost_quadratic", "efficiency",
    "state_of_charge_set", "ramp_limit_up", "ramp_limit_down", "standing_loss",
)  # fmt: skip


def home_of(folder: Folder) -> str | None:
    """Where its files are, if it is such an export. A case has buses and generators too, but no such file as these."""
    for home in folder.homes("network.csv", "snapshots.csv", "loads.csv", "loads-p_set.csv", "generators-p_max_pu.csv"):
        for name, mark in (("network.csv", b"pypsa_version"), ("generators.csv", b"p_nom"), ("lines.csv", b"bus0")):
            if (path := folder.find(posixpath.join(home, name))) and mark in folder.read(path).partition(b"\n")[0]:
                return home
    return None


class Export:
    """The files of one export, with its snapshots laid out as hours."""

    def __init__(self, folder: Folder, home: str) -> None:
        self.folder = folder
        self.home = home
        self.notes: list[Note] = []
        self.left_out: list[str] = []
        self.read_series: set[str] = set()
        self.period: int | None = None
        self._read_snapshots()

    def has(self, name: str) -> bool:
        return self.folder.find(posixpath.join(self.home, f"{name}.csv")) is not None

    def names(self) -> list[str]:
        paths = map(posixpath.split, self.folder.readers)
        return [name.removesuffix(".csv") for home, name in paths if home == self.home and name.endswith(".csv")]

    def records(self, name: str, why: str = "", needs: Sequence[str] = ()) -> list[Record]:
        """With no reason why it is needed, a file may be absent, unless it has series. The first column is the name."""
        if not why and not self.has(name):
            if not (series := [each for each in self.names() if each.startswith(f"{name}-")]):
                return []
            why = f"{series[0]}.csv has hours for what it lists."
        found = read_records(self.folder, posixpath.join(self.home, f"{name}.csv"), why)
        if found and (absent := [column for column in needs if column not in found[0].cells]):
            raise refuse(f"{name}.csv", f"this column is missing: '{absent[0]}'.")
        return [Record(r.file, r.row, {"name": next(iter(r.cells.values())), **r.cells}) for r in found]

    def is_active(self, record: Record) -> bool:
        built = record.number("build_year", 0)
        in_period = self.period is None or built <= self.period < built + record.number("lifetime", math.inf)
        return record.flag("active", True) and in_period

    def _read_snapshots(self) -> None:
        has_series = any(name.partition("-")[0] in COMPONENTS and "-" in name for name in self.names())
        why = "It says which hours the series are for." if has_series else ""
        rows = self.records("snapshots", why) or [Record("snapshots.csv", 2, {})]
        self.count = len(rows)
        self.labels = [row.text("name") for row in rows]
        periods = [row.text("period") for row in rows]
        self.kept = np.flatnonzero(np.array(periods) == periods[0])
        if periods[0]:
            self.period = int(rows[0].number("period"))
            self.left_out += [f"the investment periods after {self.period}"] if len(set(periods)) > 1 else []
        rows = [rows[place] for place in self.kept]
        weights = np.array([row.number("generators", row.number("weightings", 1)) for row in rows])
        if weights.min() < 0 or weights.sum() <= 0:
            raise refuse("snapshots.csv", "the snapshots' weightings must be hours: none below 0, and some above.")
        within("snapshots.csv", int(weights.sum()), MOST_HOURS, "hours")
        self.edges = np.r_[0, weights.cumsum()]
        self.hours = max(1, round(self.edges[-1]))
        self.start = self._start(rows[0].text("timestep") or rows[0].text("snapshot") or rows[0].text("name"))
        if (weights != 1).any():
            sentence = "The {snapshots} stand for {hours}, which are assumed to follow each other in that order."
            figures = {"snapshots": counted(len(weights), "snapshot"), "hours": counted(self.hours, "hour")}
            self.notes.append(assumption("snapshots-weighted", sentence, **figures))

    def _start(self, label: str) -> datetime:
        try:
            return datetime.fromisoformat(label if "-" in label else "").replace(tzinfo=None)
        except ValueError:
            year = self.period if self.period and 1000 < self.period < 9000 else date.today().year
            sentence = "The snapshots have no dates, so they are assumed to begin with {year}."
            self.notes.append(assumption("year-assumed", sentence, year=year))
            return datetime(year, 1, 1)

    def series(self, name: str, records: Sequence[Record]) -> dict[str, np.ndarray]:
        """By snapshot, for each component that has a column. `records` are all that their own file lists."""
        if not self.has(name):
            return {}
        file = f"{name}.csv"
        self.read_series.add(name)
        frame = self.folder.table(posixpath.join(self.home, file), text=False)
        if len(frame) != self.count:
            raise refuse(file, f"it has {counted(len(frame), 'row')}, but snapshots.csv has {self.count:,}.")
        within(file, self.hours * frame.shape[1], MOST_VALUES, "hourly values")
        labels = pd.Index(frame.iloc[:, 0].astype(str))
        if labels.is_unique and set(labels) == set(self.labels):
            frame = frame.iloc[labels.get_indexer(pd.Index(self.labels))]
        known = {record.text("name") for record in records}
        columns = [column for column in frame.columns[1:] if column in known or column not in ("timestep", "snapshot")]
        if strange := [column for column in columns if column not in known]:
            raise refuse(f"{name.partition('-')[0]}.csv", f"'{strange[0]}' is missing, though {file} has its hours.")
        return {column: numbers(frame, column, file)[self.kept] for column in columns}

    def hourly(self, values: np.ndarray) -> np.ndarray:
        """A snapshot is repeated for its hours, and parts of an hour are averaged, so that the energy is kept."""
        weights = np.diff(self.edges)
        if (weights == weights.round()).all():
            return np.repeat(values, weights.astype(int))
        energy = np.interp(
            np.linspace(0, self.edges[-1], self.hours + 1), self.edges, np.r_[0, (values * weights).cumsum()]
        )
        return np.asarray(np.diff(energy) * self.hours / self.edges[-1]).clip(values.min(), values.max())


def read_pypsa(folder: Folder, home: str) -> System:
    export = Export(folder, home)
    everywhere = {record.text("name"): record for record in export.records("buses", "It lists the buses.")}
    wired = {name: export.records(name, needs=("bus0", "bus1")) for name in ("lines", "transformers", "links")}
    ends = {row.text(end) for name in ("lines", "transformers") for row in wired[name] for end in ("bus0", "bus1")}
    buses = {n: r for n, r in everywhere.items() if n in ends or r.text("carrier", "AC").lower() in ELECTRIC}
    if not buses and len({record.text("carrier") for record in everywhere.values()}) == 1:
        buses = everywhere
    if others := sorted({record.text("carrier") for name, record in everywhere.items() if name not in buses}):
        export.left_out.append(f"the other carriers ({listing(others)}), and all that stands at their buses")

    def electric(records: Sequence[Record], *columns: str) -> list[Record]:
        for record in records:
            for column in columns:
                if record.text(column) not in everywhere:
                    raise record.refuse(f"buses.csv has no bus named '{record.text(column)}'.", column)
        return [r for r in records if export.is_active(r) and all(r.text(column) in buses for column in columns)]

    has_other_plant = export.has("storage_units") and not any(n.startswith("generators") for n in export.names())
    generators = export.records("generators", "" if has_other_plant else "It lists the units.", ("bus",))
    stores = export.records("storage_units", needs=("bus",))
    loads = export.records("loads", "It says where the load is.", ("bus",))
    load = _load(export, electric(loads, "bus"), export.series("loads-p_set", loads))
    co2 = {record.text("name"): record.optional("co2_emissions") for record in export.records("carriers")}
    shares = [export.series(f"generators-{limit}", generators) for limit in ("p_max_pu", "p_min_pu")]
    inflows = export.series("storage_units-inflow", stores)
    profiles: dict[str, np.ndarray] = {}
    units = [(r, _generator(export, r, co2, shares, profiles)) for r in electric(generators, "bus") if _produces(r)]
    units += [(record, _store(export, record, inflows)) for record in electric(stores, "bus")]
    line_types = LINE_TYPES | {
        r.text("name"): (r.number("r_per_length", 0), r.number("x_per_length", 0)) for r in export.records("line_types")
    }
    transformer_types = TRANSFORMER_TYPES | {
        r.text("name"): tuple(r.number(column, 0) for column in TRANSFORMER_COLUMNS)
        for r in export.records("transformer_types")
    }
    live = {name: electric(records, "bus0", "bus1") for name, records in wired.items()}
    branches = [(record, _line(record, buses[record.text("bus0")], line_types)) for record in live["lines"]]
    branches += [(record, _transformer(record, transformer_types)) for record in live["transformers"]]
    branches += [(record, _link(record)) for record in live["links"]]
    tables = {
        "units": _named_apart(units),
        "buses": [(record, _bus(record, load)) for record in buses.values()],
        "branches": _named_apart(branches),
    }
    notes = [
        *_doubts(export, tables, wired["links"], buses),
        *export.notes,
        *_left_out(export, generators, stores, live),
    ]
    title = next((record.text("name") for record in export.records("network")), "")
    try:
        return build_system(
            title if title and title != "Unnamed Network" else folder.name,
            {name: sheet_of(rows) for name, rows in tables.items()},
            [Series(export.start, load, profiles)],
            settings={"currency": "€", "base_mva": BASE_MVA},
            files={"load": "loads-p_set.csv", "profiles": "generators-p_max_pu.csv"},
            notes=notes,
        )
    except CaseError as error:
        raise located(error, tables) from None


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
    carrier = record.text("carrier").lower().replace("_", " ").replace("-", " ")
    return record.number("sign", 1) > 0 and carrier not in ("load", "load shedding", "shedding", "unserved", "voll")


def _extension(record: Record, size: str, usable: float = 1.0) -> dict[str, Any]:
    if not record.flag(f"{size}_extendable") or usable <= 0:
        return {}
    limit = record.optional(f"{size}_max")
    most_mw = None if limit is None else limit * usable
    return {"build_cost_per_mw": record.number("capital_cost", 0) / usable, "build_limit_mw": most_mw}


def _plant(record: Record) -> dict[str, Any]:
    row = {"name": record.text("name"), "bus": record.text("bus"), "fuel": record.text("carrier")}
    figures = {"capacity_mw": record.number("p_nom", 0), "cost_per_mwh": record.number("marginal_cost", 0)}
    return {**row, **figures, **_extension(record, "p_nom")}


def _generator(
    export: Export,
    record: Record,
    co2: Mapping[str, float | None],
    shares: Sequence[Mapping[str, np.ndarray]],
    profiles: dict[str, np.ndarray],
) -> dict[str, Any]:
    row = _plant(record)
    name, size_mw = row["name"], row["capacity_mw"]
    if (emitted := co2.get(row["fuel"])) is not None:
        row["co2_per_mwh"] = emitted / (record.number("efficiency", 1) or 1)
    greatest, least = (each.get(name) for each in shares)
    usable = record.number("p_max_pu", 1)
    if greatest is None and usable < 1 and not fuel_of(row["fuel"] or name).firm:
        greatest = np.full(len(export.kept), usable)
    if greatest is not None:
        profiles[name] = export.hourly(greatest).clip(0, 1)
        must_take = least is not None and np.allclose(least, greatest)
        if least is not None and not must_take and least.any():
            export.read_series.discard("generators-p_min_pu")
        return row | {"profile": name, "must_take": must_take}
    if least is not None:
        export.read_series.discard("generators-p_min_pu")
    row["max_output_pct"] = 100 * min(1.0, max(0.0, usable))
    floor = record.number("p_min_pu", 0)
    hours = float(np.diff(export.edges).mean())  # of a snapshot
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


def _store(export: Export, record: Record, inflows: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """Our stores lose on charging alone, so what one holds is counted as it comes out."""
    row = _plant(record)
    size_mw, out = row["capacity_mw"], record.number("efficiency_dispatch", 1)
    inflow = inflows.get(row["name"])
    inflow_mw = out * (record.number("inflow", 0) if inflow is None else float(export.hourly(inflow).mean()))
    charge_mw = max(0.0, -record.number("p_min_pu", -1)) * size_mw if record.number("efficiency_store", 1) else 0.0
    row["max_output_pct"] = 100 * min(1.0, record.number("p_max_pu", 1))
    if inflow is not None and np.ptp(inflow):
        export.left_out.append("the changes in a store's inflow, of which the mean is kept")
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
    row = {"name": record.text("name"), "from_bus": record.text("bus0"), "to_bus": record.text("bus1")}
    row |= _extension(record, size, usable)
    return row | {
        "capacity_mw": rating_mw * usable,
        "existing": int(rating_mw > 0),
        "length_km": record.optional("length"),
    }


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
    export: Export, tables: Mapping[str, Sequence[Converted]], links: Sequence[Record], buses: Mapping[str, Record]
) -> Iterator[Note]:
    feeding = [link for link in links if link.text("bus0") not in buses and link.text("bus1") in buses]
    if mw := sum(link.number("p_nom", 0) * link.number("efficiency", 1) for link in feeding):
        sentence = "Warning: {mw} MW that links bring from other carriers are left out ({names}), so supply is too low."
        names = listing((f"'{link.text('name')}'" for link in feeding), 4)
        yield warning("plant-left-out", sentence, mw=number(mw), names=names)
    drawing = [link for link in links if link.text("bus0") in buses and link.text("bus1") not in buses]
    if mw := sum(link.number("p_nom", 0) for link in drawing):
        sentence = "Warning: up to {mw} MW that links take to other carriers are left out, so the load may be too low."
        yield warning("load-left-out", sentence, mw=number(mw))
    if extendable := sum("build_cost_per_mw" in row for rows in tables.values() for _, row in rows):
        sentence = (
            "Warning: {count} of the units and branches may be extended. They count at the size that is built, "
            "whatever size an optimisation gave them."
        )
        yield warning("not-built-yet", sentence, count=extendable)
    if len(tables["buses"]) > 1 and not tables["branches"]:
        sentence = "Warning: there are {count} buses, but no lines.csv, transformers.csv or links.csv to join them."
        yield warning("no-branches", sentence, count=len(tables["buses"]))
    weather_driven = (row for _, row in tables["units"] if fuel_of(row["fuel"]).name in ("wind", "sun"))
    if not export.has("generators-p_max_pu") and any("profile" not in row for row in weather_driven):
        yield warning(
            "no-profiles", "Warning: generators-p_max_pu.csv is missing, so wind and sun have no hourly output."
        )
    if any(record.number("num_parallel", 1) > 1 for record, _ in tables["branches"]):
        yield information("parallel-as-one", "A line of several parallel circuits is one branch, and is lost as one.")


def _left_out(
    export: Export, generators: Sequence[Record], stores: Sequence[Record], branches: Mapping[str, Sequence[Record]]
) -> Iterator[Note]:
    parts = list(export.left_out)
    for name, words in (("global_constraints", "the global constraints"), ("stores", "the stores of stores.csv")):
        if found := export.records(name):
            parts.append(f"{words} ({listing((record.text('name') for record in found), 4)})")
    if shedding := [record.text("name") for record in generators if not _produces(record)]:
        parts.append(f"generators that stand for load or its shedding ({listing(shedding, 4)})")
    if inactive := [r.text("name") for r in (*generators, *stores) if not export.is_active(r)]:
        parts.append(f"units that are not active ({listing(inactive, 4)})")
    for words, records, column, default in (
        ("the losses of links", branches["links"], "efficiency", 1),
        ("the running costs of links", branches["links"], "marginal_cost", 0),
        ("the standing losses of stores", stores, "standing_loss", 0),
        ("the generators' limits on energy", generators, "e_sum_max", -1),
        ("the generators' set outputs", generators, "p_set", 0),
    ):
        if any(record.number(column, default) != default for record in records):
            parts.append(words)
    unread = (name for name in sorted(export.names()) if name not in export.read_series)
    parts += [f"{name}.csv" for name in unread if name.partition("-")[2] in HOURLY_INPUTS]
    if parts:
        yield assumption("not-carried-over", "Not carried over: {parts}.", parts="; ".join(dict.fromkeys(parts)))
