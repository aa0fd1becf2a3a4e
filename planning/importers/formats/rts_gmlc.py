"""A system laid out as RTS-GMLC publishes it: `SourceData`, with pointers to its day-ahead series."""

import math
import posixpath
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from planning.cases.fuels import fuel_of
from planning.files.limits import refuse
from planning.importers.formats.records import Converted, Record, not_carried_over, records_of, system_of
from planning.system.folder import Folder, numbers
from planning.system.model import System
from planning.system.series import Series
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import listing

POINTERS = "timeseries_pointers.csv"
SIMULATION = "DAY_AHEAD"
TIME_COLUMNS = ("Year", "Month", "Day", "Period")
KM_PER_MILE = 1.609344
TONNES_PER_POUND = 0.00045359237
CURVE_POINTS = 20  # more than any such file has


def source_data_in(folder: Folder) -> Folder | None:
    """None unless it is such a system."""
    for source in map(folder.inside, folder.homes(POINTERS, "gen.csv", "bus.csv")):
        if source.find(POINTERS) or posixpath.basename(source.home).lower() == "sourcedata":
            return source
        if source.find("gen.csv") and source.find("bus.csv") and b"GEN UID" in source.read("gen.csv")[:2000]:
            return source
    return None


class Pointers:
    """The hourly series that the pointers name. Their values are MW already, so the scaling factor is not applied."""

    def __init__(self, folder: Folder) -> None:
        needs = ("Simulation", "Category", "Object", "Parameter", "Data File")
        records = records_of(folder.sheet(POINTERS, "It says where the hourly series are.", needs))
        self.records = [record for record in records if record.text("Simulation").upper() == SIMULATION]
        self.folder = folder
        self.frames: dict[str, pd.DataFrame] = {}
        self.start = datetime.min

    def of(self, category: str, parameter: str) -> dict[str, Record]:
        """By object."""
        found = (r for r in self.records if (r.text("Category"), r.text("Parameter")) == (category, parameter))
        return {record.text("Object"): record for record in found}

    def values(self, pointer: Record, *columns: str) -> np.ndarray:
        """Under the first of these headings that the file has."""
        path = pointer.text("Data File").replace("\\", "/")
        file = posixpath.basename(path)
        if path not in self.frames:
            why = f"{POINTERS} names it in row {pointer.row}, for '{pointer.text('Object')}'."
            self._add(path, self.folder.frame(path, why, TIME_COLUMNS))
        frame = self.frames[path]
        for column in columns:
            if column in frame:
                return numbers(frame, column, file)
        raise refuse(file, f"this column is missing: '{columns[0]}'. {POINTERS} names it in row {pointer.row}.")

    def _add(self, path: str, frame: pd.DataFrame) -> None:
        file = posixpath.basename(path)
        if frame.empty:
            raise refuse(file, "this file has no hours.")
        year, month, day, period = (numbers(frame, column, file) for column in TIME_COLUMNS)
        days = pd.to_datetime(pd.DataFrame({"year": year, "month": month, "day": day}), errors="coerce")
        hours = days.to_numpy("datetime64[h]") + (period.clip(0, 1000) - 1).astype("timedelta64[h]")
        wrong = np.isnat(hours) | (hours != hours[0] + np.arange(len(hours)))
        if wrong.any():
            raise refuse(file, "this is not the hour after the row above.", int(wrong.argmax()) + 2, "Period")
        for other, earlier in list(self.frames.items())[:1]:
            if (len(earlier), self.start) != (len(frame), hours[0].item()):
                theirs = f"{posixpath.basename(other)} has {len(earlier):,} from {self.start:%Y-%m-%d}"
                raise refuse(file, f"it has {len(frame):,} hours from {hours[0].item():%Y-%m-%d}, but {theirs}.")
        self.start = hours[0].item()
        self.frames[path] = frame


def read_rts_gmlc(folder: Folder) -> System:
    def table(name: str, why: str, *needs: str) -> list[Record]:
        return records_of(folder.sheet(name, why, needs))

    def optional(name: str, *needs: str) -> list[Record]:
        return table(name, "", *needs) if folder.find(name) else []

    ends = ("UID", "From Bus", "To Bus")
    generators = table("gen.csv", "It lists the units.", "GEN UID", "Bus ID", "PMax MW", "Fuel")
    buses = table("bus.csv", "It lists the buses, with their areas and loads.", "Bus ID", "Area", "MW Load")
    lines = table("branch.csv", "It lists the lines and transformers.", *ends, "X", "Cont Rating")
    links = optional("dc_branch.csv", *ends, "MW Load")
    stores = optional("storage.csv", "GEN UID", "Storage", "Max Volume GWh")
    pointers = Pointers(folder)
    areas = pointers.of("Area", "MW Load") or pointers.of("Region", "MW Load")
    wanted = {bus.text("Area") for bus in buses if bus.number("MW Load")}
    if lacking := sorted(wanted - set(areas)):
        raise refuse(POINTERS, f"it has no {SIMULATION} row for the 'MW Load' of area {listing(lacking)}.")
    load = {area: pointers.values(pointer, area) for area, pointer in areas.items()}
    units = [(record, _unit(record)) for record in generators]
    profiles: dict[str, np.ndarray] = {}
    notes = [*_add_profiles(units, stores, pointers, profiles), *_add_stores(units, stores)]
    left_out = ["the real-time series", "emergency ratings", "reactive power and losses"]
    if products := [record.text("Reserve Product") for record in optional("reserves.csv")]:
        left_out.insert(0, f"the reserve products ({listing(products)})")
    if links:
        left_out.append("the failures of a link's converter stations")
    tables = {
        "units": units,
        "buses": [(record, _bus(record)) for record in buses],
        "branches": [*((record, _line(record)) for record in lines), *((record, _link(record)) for record in links)],
    }
    files = {"load": listing({posixpath.basename(p.text("Data File")) for p in areas.values()}), "profiles": POINTERS}
    files |= {f"units.{column}": "storage.csv" for column in ("energy_mwh", "initial_mwh")}
    series = [Series(pointers.start, load, profiles)] if load else []
    return system_of(folder.name, tables, series, files=files, notes=[*notes, not_carried_over(left_out)])


def _bus(record: Record) -> dict[str, Any]:
    position = {"x": record.optional("lng"), "y": record.optional("lat")}
    return {"name": record.text("Bus ID"), "area": record.text("Area"), "load_mw": record.number("MW Load"), **position}


def _ends(record: Record, failures_a_year: str, repair_hours: str) -> dict[str, Any]:
    hours = record.number(repair_hours, 0)
    down = record.number(failures_a_year, 0) * hours
    row = {"name": record.text("UID"), "from_bus": record.text("From Bus"), "to_bus": record.text("To Bus")}
    return row | {"forced_outage_rate": down / (8760 + down), "mttr_hours": max(1.0, hours) if hours else None}


def _line(record: Record) -> dict[str, Any]:
    """As in MATPOWER, a ratio of 0 is no transformer, and a rating of 0 is no limit."""
    return _ends(record, "Perm OutRate", "Duration") | {
        "capacity_mw": record.number("Cont Rating") or "unlimited",
        "reactance_pu": record.number("X") * (record.number("Tr Ratio", 0) or 1),
        "length_km": round(record.number("Length", 0) * KM_PER_MILE, 3) or None,
    }


def _link(record: Record) -> dict[str, Any]:
    capacity = {"capacity_mw": abs(record.number("MW Load")), "controllable": True}
    return _ends(record, "Line FOR Perm", "MTTR Line Hours") | capacity


def _unit(record: Record) -> dict[str, Any]:
    repair_hours = record.optional("MTTR Hr")
    return {
        "name": record.text("GEN UID"),
        "capacity_mw": record.number("PMax MW"),
        "fuel": record.text("Fuel"),
        "bus": record.text("Bus ID"),
        "plant": record.text("Bus ID"),
        "forced_outage_rate": record.optional("FOR"),
        "mttr_hours": max(1.0, repair_hours) if repair_hours else None,
        "duration": record.optional("Scheduled Maint Weeks"),
    }


def _operation(record: Record) -> dict[str, Any]:
    """The limits and costs of a thermal unit. Heat rates are in BTU for each kWh, and start heat is in MMBTU."""
    ramp = record.optional("Ramp Rate MW/Min")
    row: dict[str, Any] = {
        "min_mw": record.optional("PMin MW"),
        "min_up": record.optional("Min Up Time Hr"),
        "min_down": record.optional("Min Down Time Hr"),
        "ramp_mw": round(60 * ramp, 9) if ramp else None,
        "stop_cost": record.optional("Non Fuel Shutdown Cost $"),
    }
    price = record.optional("Fuel Price $/MMBTU")
    if price is None or record.optional("HR_avg_0") is None:
        return row
    points, heat = _heat_curve(record)
    cost = price * heat + record.number("VOM", 0) * points
    row |= {"curve_mw": tuple(points.tolist()), "curve_cost": tuple(cost.round(6).tolist())}
    if record.text("Emissions CO2 Lbs/MMBTU")[:1].isdigit():
        row["co2_per_mwh"] = round(
            record.number("Emissions CO2 Lbs/MMBTU") * TONNES_PER_POUND * heat[-1] / points[-1], 6
        )
    return row | _starts(record, price)


def _heat_curve(record: Record) -> tuple[np.ndarray, np.ndarray]:
    """Outputs, and MMBTU an hour at each. A curve must be convex, so its steps are taken from the cheapest."""
    full_mw = record.number("PMax MW")
    least_mw = min(full_mw, record.number("PMin MW", full_mw * record.number("Output_pct_0", 0)))
    steps = []
    reached_mw = least_mw
    for point in range(1, CURVE_POINTS):
        share, rate = record.optional(f"Output_pct_{point}"), record.optional(f"HR_incr_{point}")
        if share and rate is not None and (mw := min(full_mw, round(share * full_mw, 4))) > reached_mw:
            steps.append((rate, mw - reached_mw))
            reached_mw = mw
    if reached_mw < full_mw:
        steps.append((steps[-1][0] if steps else record.number("HR_avg_0"), full_mw - reached_mw))
    steps.sort(key=lambda step: step[0])
    points = np.cumsum([least_mw, *(mw for _, mw in steps)]).round(6)
    heat = np.cumsum([least_mw * record.number("HR_avg_0"), *(rate * mw for rate, mw in steps)]) / 1000
    return points, heat


def _starts(record: Record, price: float) -> dict[str, Any]:
    """No start comes sooner than the minimum down time. Of two kinds that begin together, the colder holds."""
    down = math.ceil(record.number("Min Down Time Hr", 0))
    by_lag: dict[int, float] = {}
    for kind in ("Hot", "Warm", "Cold"):
        if (heat := record.optional(f"Start Heat {kind} MBTU")) is not None:
            lag = max(down, math.ceil(record.number(f"Start Time {kind} Hr", 0)))
            by_lag = {earlier: cost for earlier, cost in by_lag.items() if earlier < lag} | {
                lag: round(price * heat, 6)
            }
    start = {"start_cost": record.optional("Non Fuel Start Cost $")}
    if not by_lag:
        return start
    costs = tuple(np.maximum.accumulate(list(by_lag.values())).tolist())
    return start | {"start_lags": (down, *list(by_lag)[1:]), "start_costs": costs}


def _add_profiles(
    units: Sequence[Converted], stores: Sequence[Record], pointers: Pointers, profiles: dict[str, np.ndarray]
) -> Iterator[Note]:
    """Units with the same hourly shares follow one profile."""
    greatest, least = pointers.of("Generator", "PMax MW"), pointers.of("Generator", "PMin MW")
    owners = {store.text("Storage"): store.text("GEN UID") for store in stores}
    names = {row["name"] for _, row in units}
    inflows = {}
    for name, pointer in pointers.of("Generator", "Natural_Inflow").items():
        if name not in names and name not in owners:
            raise refuse("storage.csv", f"the store '{name}' is missing. {POINTERS} names it in row {pointer.row}.")
        inflows[owners.get(name, name)] = pointer
    for name, pointer in greatest.items():
        if name not in names:
            raise refuse("gen.csv", f"the unit '{name}' is missing. {POINTERS} names it in row {pointer.row}.")
    known: dict[bytes, str] = {}
    cut = []
    for _, row in units:
        name, capacity_mw = row["name"], row["capacity_mw"]
        if not capacity_mw or (name not in greatest and name not in inflows):
            continue
        pointer = greatest.get(name) or inflows[name]
        mw = pointers.values(pointer, name, pointer.text("Object"))
        if name in greatest and mw.max() > 1.01 * capacity_mw:
            cut.append(f"'{name}'")
        shares = (mw / capacity_mw).clip(0, 1)
        row["profile"] = known.setdefault(shares.tobytes(), name)
        row["must_take"] = name in least and np.array_equal(pointers.values(least[name], name), mw)
        profiles.setdefault(row["profile"], shares)
    if cut:
        sentence = "Warning: the series of {units} pass their 'PMax MW', and are cut to it."
        yield warning("series-cut", sentence, units=listing(cut, 4))
    if fed := [f"'{name}'" for name in inflows if name not in greatest]:
        sentence = (
            "The inflow of {units} is assumed to be used as it comes, up to the capacity. The store behind it, and its "
            "minimum output and times, are not carried over."
        )
        yield assumption("inflow-as-profile", sentence, units=listing(fed, 4))


def _add_stores(units: Sequence[Converted], stores: Sequence[Record]) -> Iterator[Note]:
    """A store is listed twice, by its head and its tail, and the head is what it holds. The rest are thermal."""
    heads = {store.text("GEN UID"): store for store in stores if store.text("position", "head").lower() == "head"}
    for record, row in units:
        if "profile" in row or not row["capacity_mw"]:
            continue
        if fuel_of(row["fuel"]).name != "batteries" and not record.optional("Pump Load MW"):
            row |= _operation(record)
            continue
        if row["name"] not in heads:
            raise refuse("storage.csv", f"the store '{row['name']}' of gen.csv is missing, or the whole file is.")
        head = heads[row["name"]]
        level, pump_mw = head.optional("Initial Volume GWh"), record.optional("Pump Load MW")
        row["energy_mwh"] = round(1000 * head.number("Max Volume GWh"), 6)
        row["initial_mwh"] = None if level is None else round(1000 * level, 6)
        row["efficiency"] = record.number("Storage Roundtrip Efficiency", 0) / 100 or None
        row["charge_mw"] = pump_mw if pump_mw and pump_mw != row["capacity_mw"] else None
    if any(row.get("must_take") and row["name"] in heads for _, row in units):
        yield information("hydro-as-series", "Hydro follows its hourly series, so its reservoirs are not used.")
