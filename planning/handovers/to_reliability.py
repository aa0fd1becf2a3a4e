"""A maintenance plan as a reliability case of one year, which scores that plan.

Reliability knows one unbroken outage of whole weeks for each unit. Whatever else the plan takes out (a second outage, a
partial one, odd days) is added to the load in its hours, so that every hour has the plan's own margin.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from planning.cases import Case
from planning.cases.fields import Row
from planning.handovers.draft import Draft, has_made_load
from planning.importers.assembly.defaults import OUTAGE_COST
from planning.importers.assembly.fleet import counted_as_firm
from planning.importers.assembly.origins import OUTAGES_IN_LOAD
from planning.importers.assembly.study_table import ENDLESS_WATER
from planning.importers.units.unit_rows import WIND_OR_SUN
from planning.results import Choice, View
from planning.studies.maintenance.dates import day_of
from planning.studies.reliability.fields import WEEKS
from planning.studies.reliability.rules import in_net_load
from planning.system.fuels import fuel_of
from planning.text.notes import Note, information, warning
from planning.text.words import counted, listing, number

WEEK, YEAR = 168, WEEKS * 168
HOURS_IN = {"day": 24, "week": WEEK, "month": YEAR / 12}
#: Assumed: the hours of a day, and the days of a week, as shares of their peak.
DAY_SHAPE = np.interp(range(24), (0, 4, 9, 13, 18, 21, 24), (0.70, 0.63, 0.93, 0.94, 1.0, 0.88, 0.70))
WEEK_SHAPE = np.array((0.97, 1.0, 0.99, 0.98, 0.95, 0.85, 0.81))
FROM_DONOR = ("forced_outage_rate", "cost_per_mwh", "derated_mw", "derated_rate", "fuel", "co2_per_mwh")


def edges(case: Case) -> np.ndarray:
    """The hour at which each period starts, and the last one ends. Periods of no known length divide one year."""
    count = len(case.rows("periods"))
    hours = HOURS_IN.get(case.settings["period_name"].lower(), YEAR / count)
    grain = WEEK if hours >= WEEK else 24 if hours >= 24 else 1
    return (np.round(np.arange(count + 1) * hours / grain) * grain).astype(int)


def choices(view: View, picked: Mapping[str, Any]) -> Sequence[Choice]:
    years = max(1, -(-(edges(view.case)[-1] - WEEK) // YEAR))  # a 53rd week is no second year
    return [Choice("Year of the plan", list(range(1, years + 1)), 1)]


def fill(draft: Draft, view: View, picked: Mapping[str, Any]) -> None:
    case, later = view.case, picked["Year of the plan"] - 1
    bounds = edges(case) - later * YEAR
    hours = int(min(YEAR, bounds[-1]))
    period = np.searchsorted(bounds, np.arange(hours), side="right") - 1
    donor = draft.donor if draft.donor and not has_made_load(draft.donor) else None
    begins = day_of(case, int(period[0]) + 1)
    year = begins.year if begins else donor.rows("years")[0].year if donor else date.today().year
    peaks, other_mw = (case.column("periods", name)[period] for name in ("load_mw", "other_mw"))
    shaping = [draft.donor_units[unit.name] for unit in donor.rows("units") if in_net_load(unit)] if donor else []
    units, plan, rest_mw = _fleet(draft, view, bounds, hours, {unit["name"] for unit in shaping})
    if shaping and donor:
        units += [{**unit, "duration": 0} for unit in shaping]
        draft.tables["profiles"] = donor.records("profiles")
        draft.notes.append(
            information(
                "weather-from-donor",
                "Wind, sun, water and storage ({units}) come with their hourly output.",
                units=counted(len(shaping), "unit"),
            )
        )
        if other_mw.any():
            draft.notes.append(
                information("other-supply-replaced", "They take the place of the other supply in the plan.")
            )
        other_mw = np.zeros(hours)
    elif other_mw.any():
        note = warning(
            "other-supply-certain", "Warning: the plan's other supply is taken off the load, so it counts as certain."
        )
        draft.notes.append(note.about("load"))
    loads = _donors_load(draft, donor, peaks) if donor else {None: _assumed_load(draft, peaks, period)}
    draft.load_is_made = bool(not donor or rest_mw.any() or other_mw.any())
    for load in loads.values():
        load[:hours] = np.maximum(0, load[:hours] + (rest_mw - other_mw)[: len(load)])
    draft.tables |= {
        "units": units,
        "plan": [{**row, "year": year} for row in plan],
        "years": [{"year": year, "peak_mw": round(float(np.mean([load.max() for load in loads.values()])), 3)}],
        "load": [
            {"weather": weather, "hour": hour, "load": mw}
            for weather, load in loads.items()
            for hour, mw in enumerate(load.round(3).tolist(), 1)
        ],
    }
    draft.title, draft.settings["method"] = f"Risk in {year} of: {case.title}", "given"
    draft.offer("outage_cost_per_mwh", OUTAGE_COST * draft.per_dollar)
    if draft.donor:
        draft.settings["load_uncertainty_pct"] = draft.donor.settings["load_uncertainty_pct"]


def _fleet(
    draft: Draft, view: View, bounds: np.ndarray, hours: int, theirs: Collection[str]
) -> tuple[list[dict[str, Any]], list[dict[str, Any]], np.ndarray]:
    """The units, each one's longest outage in whole weeks, and the capacity that the plan takes out beside those.

    `theirs` are the units that the donor gives, with their hourly output or stored energy.
    """
    machines: dict[str, list[tuple[Row, int]]] = {}
    for row, start in zip(view.case.rows("units"), view.point.plan):
        machines.setdefault(row.unit or row.name, []).append((row, start))
    units, plan, credited = [], [], []
    rest_mw = np.zeros(hours)
    dropped = Counter[str]()  # outages, by unit
    total = carried = 0
    for name, outages in machines.items():
        first = outages[0][0]
        capacity = round(first.capacity_mw * first.credit_pct / 100, 6)
        lost = np.zeros(hours)
        stays = []
        for row, start in outages:
            if row.duration:
                begin, end = bounds[np.clip([start - 1, start - 1 + row.duration], 0, len(bounds) - 1)].clip(0, hours)
                lost[begin:end] = np.maximum(lost[begin:end], row.derate_pct / 100)
                if begin < end and row.derate_pct:
                    stays.append(slice(begin, end))
        total += len(stays)
        if first.credit_pct < 100 and name not in theirs:
            credited.append(f"'{name}'")
        if not capacity or name in theirs:
            dropped[name] += len(stays)
            continue
        unit = _unit(draft, name, capacity, first.fuel)
        if "energy_mwh" in unit:
            dropped[name] += len(stays)
            lost[:] = 0
        week, weeks = _longest_run(lost)
        lost[week * WEEK : (week + weeks) * WEEK] = 0
        carried += sum(bool(lost[stay].any()) for stay in stays)
        rest_mw += capacity * lost
        units.append({**unit, "duration": weeks})
        if weeks:
            plan.append({"name": name, "start_week": week + 1})
    if credited:
        draft.notes.append(
            information(
                "credited-capacity", "Only the credited capacity is counted of {units}.", units=listing(credited, 5)
            )
        )
    if carried:
        note = warning(
            OUTAGES_IN_LOAD,
            "Warning: {count} of the plan's {total} outages are added to the load, in whole or in part (up to"
            " {mw} MW at once), as Reliability has one outage of whole weeks for each unit. Moving outages "
            "here leaves them where they are, and another load would leave them out.",
            count=carried,
            total=total,
            mw=number(rest_mw.max()),
        )
        draft.notes.append(note.about("plan"))
    if dropped.total():
        names = listing((f"'{name}'" for name, count in dropped.items() if count), 4)
        note = warning(
            "outages-dropped",
            "Warning: {count} of the plan's {total} outages are left out, as their units follow the weather, "
            "store energy or have no credited capacity: {names}.",
            count=dropped.total(),
            total=total,
            names=names,
        )
        draft.notes.append(note.about("plan"))
    draft.notes += [note.about("units") for note in _counted_in_full(units)]
    return units, plan, rest_mw


def _counted_in_full(units: Sequence[Mapping[str, Any]]) -> list[Note]:
    """Of wind, sun and water, for which a maintenance plan has no hourly output."""
    notes = []
    plain = [unit for unit in units if "energy_mwh" not in unit]
    if weak := [unit for unit in plain if not _is_firm(unit)]:
        notes.append(counted_as_firm(_described(weak)))
    if water := [unit for unit in plain if fuel_of(unit["fuel"] or "").name in ("hydro", "pumped storage")]:
        notes.append(ENDLESS_WATER.followed_by(information("units-meant", "That is {units}.", units=_described(water))))
    return notes


def _described(units: Sequence[Mapping[str, Any]]) -> str:
    names = listing((f"'{unit['name']}'" for unit in units), 4)
    return f"{counted(len(units), 'unit')} of {number(sum(unit['capacity_mw'] for unit in units))} MW ({names})"


def _is_firm(unit: Mapping[str, Any]) -> bool:
    return fuel_of(unit["fuel"]).firm if unit["fuel"] else not WIND_OR_SUN.search(unit["name"])


def _unit(draft: Draft, name: str, capacity: float, fuel: str | None) -> dict[str, Any]:
    unit: dict[str, Any] = {"name": name, "capacity_mw": capacity, "fuel": fuel}
    if known := draft.donor_units.get(name):
        same_size = known["capacity_mw"] == capacity
        kept = (key for key in FROM_DONOR if known[key] is not None and (same_size or "derated" not in key))
        return unit | {key: known[key] for key in kept}
    lacking = ["forced_outage_rate", "cost_per_mwh"]
    lacking += ["energy_mwh", "efficiency"] * (fuel_of(fuel or "").name == "batteries")
    return unit | {key: draft.figure(key, fuel, capacity) for key in lacking}


def _longest_run(lost: np.ndarray) -> tuple[int, int]:
    """The first week, from 0, and the length of the longest run of weeks that are lost whole."""
    whole = lost[: len(lost) // WEEK * WEEK].reshape(-1, WEEK).min(axis=1) == 1
    runs = np.flatnonzero(np.diff(np.r_[0, whole, 0])).reshape(-1, 2)
    return max(((int(begin), int(end - begin)) for begin, end in runs), key=lambda run: run[1], default=(0, 0))


def _assumed_load(draft: Draft, peaks: np.ndarray, period: np.ndarray) -> np.ndarray:
    shape = np.resize(np.outer(WEEK_SHAPE, DAY_SHAPE), len(peaks))
    highest = np.zeros(period[-1] + 1)
    np.maximum.at(highest, period, shape)
    note = warning(
        "hourly-load-assumed",
        "Warning: the plan knows only each period's peak, so the hourly load is assumed: a usual week under those "
        "peaks. For a figure to rely on, first make a Reliability case of these units and your hourly load, "
        "and take what this plan lacks from it.",
    )
    draft.notes.append(note.about("load"))
    return np.asarray(peaks * shape / highest[period])


def _donors_load(draft: Draft, donor: Case, peaks: np.ndarray) -> dict[str | None, np.ndarray]:
    """Each weather year in MW, scaled to the plan's own peak."""
    listed: dict[str | None, list[float]] = {}
    for row in donor.rows("load"):
        listed.setdefault(row.weather, []).append(row.load)
    factor = peaks.max() / np.mean([max(hours) for hours in listed.values()])
    loads = {weather: factor * np.array(hours) for weather, hours in listed.items()}
    draft.notes.append(
        information("load-scaled", "The hourly load is scaled to the plan's peak of {mw} MW.", mw=number(peaks.max()))
    )
    weeks = min(len(peaks), *map(len, loads.values())) // WEEK
    ours, *theirs = (hours[: weeks * WEEK].reshape(-1, WEEK).max(axis=1) for hours in (peaks, *loads.values()))
    if weeks < WEEKS or np.abs(ours - np.mean(theirs, axis=0)).mean() > 0.05 * peaks.max():
        note = warning(
            "load-unlike-peaks",
            "Warning: that hourly load does not follow the plan's own peaks through a whole year. Check that both "
            "start on the same day.",
        )
        draft.notes.append(note.about("load"))
    return loads
