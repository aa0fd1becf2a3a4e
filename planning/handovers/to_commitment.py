"""One week of a reliability plan as a commitment case: its outages, load, wind, sun, water and stores."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from planning.cases.fields import Row
from planning.handovers.draft import Draft
from planning.importers.assembly.defaults import RESERVE_PCT
from planning.results import Choice, View
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.net_load import hours_of, weather_years
from planning.studies.reliability.rules import in_net_load
from planning.system.fuels import fuel_of
from planning.text.notes import information
from planning.text.words import counted

WEEK = 168
OF_THE_DONORS_WEEK = ("initial_hours", "initial_mw")


def choices(view: View, picked: Mapping[str, Any]) -> Sequence[Choice]:
    """Each starts at the riskiest, given those before it."""
    case, days = view.case, view.point.detail[:, :, 0]
    years = [row.year for row in case.rows("years")]
    riskiest = years[int(days.max(axis=1).argmax())]
    year = picked.get("Year", riskiest)
    left = {weather: hours_of(case, year, weather).left_mw for weather in weather_years(case)}
    weeks = list(range(1, min(WEEKS, -(-min(map(len, left.values())) // WEEK)) + 1))
    usual = int(days[years.index(year), : len(weeks)].argmax()) + 1
    hardest = max(left, key=lambda weather: left[weather][_span(picked.get("Week", usual))].max())
    return [Choice("Year", years, riskiest), Choice("Week", weeks, usual), Choice("Weather", list(left), hardest)]


def fill(draft: Draft, view: View, picked: Mapping[str, Any]) -> None:
    case, year, week, weather = view.case, picked["Year"], picked["Week"], picked["Weather"]
    hours = hours_of(case, year, weather)
    load = hours.load_mw[_span(week)]
    renewable = sum((mw[_span(week)] for mw in hours.profile_mw.values()), np.zeros(len(load)))
    starts = view.point.plan[:, [row.year for row in case.rows("years")].index(year)]
    weeks_out = {row.name: row.duration for row in case.rows("durations") if row.year == year}
    serving = [(unit, start) for unit, start in zip(case.rows("units"), starts) if _serves(unit, year, week)]
    thermal = [unit for unit, _ in serving if not in_net_load(unit)]
    out = [u.name for u, start in serving if start and start <= week < start + weeks_out.get(u.name, u.duration)]
    units = [_unit(draft, unit) for unit in thermal]
    draft.offer("reserve_pct", RESERVE_PCT)
    needed = (1 + draft.settings["reserve_pct"] / 100) * load[0] - renewable[0]
    for index in np.argsort([unit.cost_per_mwh for unit in thermal], kind="stable"):
        unit, on = units[index], needed > 0 and thermal[index].name not in out
        unit["initial_hours"] = max(24, unit["min_up"], unit["min_down"]) * (1 if on else -1)
        needed -= unit["max_mw"] * on
    draft.tables = {
        "units": units,
        "periods": [
            {"period": hour, "load_mw": mw, "renewable_max_mw": free}
            for hour, (mw, free) in enumerate(zip(load.round(1).tolist(), renewable.round(1).tolist()), 1)
        ],
        "storage": [_store(unit) for unit, _ in serving if in_net_load(unit) and unit.profile is None],
        "outages": [{"name": name, "first_hour": 1, "last_hour": len(load)} for name in out],
    }
    draft.title = f"Week {week} of {year}{f', weather {weather}' * bool(weather)}, of: {case.title}"
    draft.settings["shortfall_price"] = case.settings["outage_cost_per_mwh"] or None
    if draft.donor:
        draft.settings |= {name: draft.donor.settings[name] for name in ("reserve_rule", "carbon_price")}
    draft.notes += [
        information(
            "week-as-planned",
            "The plan has {units} out all week. No other unit fails, so this is the week as planned.",
            units=counted(len(out), "unit"),
        ),
        information(
            "first-hour",
            "The cheapest units that cover the first hour begin on, and any unit may start or stop at once.",
        ),
    ]
    if draft.tables["storage"]:
        draft.notes.append(
            information(
                "stores-half-full", "A store begins and ends half full. A reservoir has the week's energy to spend."
            )
        )


def _span(week: int) -> slice:
    return slice((week - 1) * WEEK, week * WEEK)


def _serves(unit: Row, year: int, week: int) -> bool:
    begun = unit.first_year is None or (year, week) >= (unit.first_year, unit.first_week)
    return bool(begun and (unit.last_year is None or year <= unit.last_year) and unit.capacity_mw)


def _unit(draft: Draft, unit: Row) -> dict[str, Any]:
    """At full output it costs what it does in Reliability, unless the donor has its cost curve."""
    known = draft.donor_units.get(unit.name)
    if known and known["max_mw"] == unit.capacity_mw:
        row = {key: value for key, value in known.items() if key not in OF_THE_DONORS_WEEK}
    else:
        no_load = fuel_of(unit.fuel or "").no_load_share
        row = {"name": unit.name, "max_mw": unit.capacity_mw, "cost_quadratic": 0}
        row["cost_linear"] = round(unit.cost_per_mwh * (1 - no_load), 9)
        row["cost_fixed"] = round(unit.cost_per_mwh * no_load * unit.capacity_mw, 9)
        row |= {key: draft.figure(key, unit.fuel, unit.capacity_mw) for key in ("min_mw", "start_cost")}
        row |= {key: int(np.ceil(draft.figure(key, unit.fuel))) for key in ("min_up", "min_down")}
    row |= {key: getattr(unit, key) for key in ("fuel", "co2_per_mwh") if getattr(unit, key) is not None}
    if row.get("co2_per_mwh") is None and unit.fuel:
        row["co2_per_mwh"] = draft.figure("co2_per_mwh", unit.fuel)
    return row


def _store(unit: Row) -> dict[str, Any]:
    store = {"name": unit.name, "power_mw": round(unit.capacity_mw * (1 - unit.forced_outage_rate), 6)}
    if (energy := unit.weekly_energy_mwh) is not None:
        return store | {"energy_mwh": energy, "charge_mw": 0, "initial_mwh": energy, "final_mwh": 0}
    return store | {"energy_mwh": unit.energy_mwh, "efficiency": unit.efficiency, "initial_mwh": unit.energy_mwh / 2}
