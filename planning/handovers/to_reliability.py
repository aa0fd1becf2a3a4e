"""A maintenance plan as a reliability case of one year, which scores that plan.

Reliability knows one unbroken outage of whole weeks for each unit. Whatever else the plan takes out (a second outage, a
partial one, odd days) is added to the load in its hours, so that every hour has the plan's own margin.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from planning.cases import Case
from planning.cases.fields import Row
from planning.handovers.draft import Draft
from planning.importers.fuels import fuel_of
from planning.importers.offers import OUTAGE_COST
from planning.results import Choice, View
from planning.studies.maintenance.dates import day_of
from planning.studies.reliability.case import shapes
from planning.studies.reliability.fields import WEEKS
from planning.text.words import counted, listing, number

WEEK, YEAR = 168, WEEKS * 168
HOURS_IN = {"day": 24, "week": WEEK, "month": YEAR / 12}
#: Constructed: the hours of a day, and the days of a week, as shares of their peak.
DAY_SHAPE = np.interp(range(24), (0, 4, 9, 13, 18, 21, 24), (0.70, 0.63, 0.93, 0.94, 1.0, 0.88, 0.70))
WEEK_SHAPE = np.array((0.97, 1.0, 0.99, 0.98, 0.95, 0.85, 0.81))
OWN_LOAD = "The load is made for this plan."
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
    donor = draft.donor if draft.donor and OWN_LOAD not in draft.donor.source else None
    begins = day_of(case, int(period[0]) + 1)
    year = begins.year if begins else donor.rows("years")[0].year if donor else date.today().year
    units, plan, rest_mw = _fleet(draft, view, bounds, hours)
    peaks, other_mw = (case.column("periods", name)[period] for name in ("load_mw", "other_mw"))
    shaping = [draft.donor_units[unit.name] for unit in donor.rows("units") if shapes(unit)] if donor else []
    if shaping and donor:
        theirs = {unit["name"] for unit in shaping}
        units, plan = ([row for row in rows if row["name"] not in theirs] for rows in (units, plan))
        units += [{**unit, "duration": 0} for unit in shaping]
        draft.tables["profiles"] = donor.records("profiles")
        draft.notes.append(
            f"Wind, sun, water and storage ({counted(len(shaping), 'unit')}) come with their hourly output"
            f"{', in place of the other supply in the plan' * bool(other_mw.any())}."
        )
        other_mw = np.zeros(hours)
    elif other_mw.any():
        draft.notes.append("Warning: the plan's other supply is taken off the load, so it counts as certain.")
    if rest_mw.any():
        draft.notes.append(
            f"Warning: second outages, partial ones and odd days (up to {number(rest_mw.max())} MW at once) are added "
            "to the load, as Reliability has one outage of whole weeks for each unit. Moving outages here leaves them "
            "where they are."
        )
    loads = _donors_load(draft, donor, peaks) if donor else {None: _constructed_load(draft, peaks, period)}
    if not donor or rest_mw.any() or other_mw.any():
        draft.notes.append(OWN_LOAD)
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
    draft: Draft, view: View, bounds: np.ndarray, hours: int
) -> tuple[list[dict[str, Any]], list[dict[str, Any]], np.ndarray]:
    """The units, each one's longest outage in whole weeks, and the capacity that the plan takes out beside those."""
    machines: dict[str, list[tuple[Row, int]]] = {}
    for row, start in zip(view.case.rows("units"), view.point.plan):
        machines.setdefault(row.unit or row.name, []).append((row, start))
    units, plan, rest_mw, credited = [], [], np.zeros(hours), []
    for name, outages in machines.items():
        first = outages[0][0]
        if not (capacity := round(first.capacity_mw * first.credit_pct / 100, 6)):
            continue
        lost = np.zeros(hours)
        for row, start in outages:
            if row.duration:
                begin, end = bounds[np.clip([start - 1, start - 1 + row.duration], 0, len(bounds) - 1)].clip(0)
                lost[begin:end] = np.maximum(lost[begin:end], row.derate_pct / 100)
        unit = _unit(draft, name, capacity, first.fuel)
        week, weeks = (0, 0) if "energy_mwh" in unit else _longest_run(lost)
        lost[week * WEEK : (week + weeks) * WEEK] = 0
        rest_mw += 0 if "energy_mwh" in unit else capacity * lost
        units.append({**unit, "duration": weeks})
        plan += [{"name": name, "start_week": week + 1}] * bool(weeks)
        credited += [f"'{name}'"] * (first.credit_pct < 100)
    if credited:
        draft.notes.append(f"Only the credited capacity is counted of {listing(credited, 5)}.")
    return units, plan, rest_mw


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


def _constructed_load(draft: Draft, peaks: np.ndarray, period: np.ndarray) -> np.ndarray:
    shape = np.resize(np.outer(WEEK_SHAPE, DAY_SHAPE), len(peaks))
    highest = np.zeros(period[-1] + 1)
    np.maximum.at(highest, period, shape)
    draft.notes.append(
        "Warning: the plan knows only each period's peak, so the hourly load is constructed: a usual week under those "
        "peaks. For a figure to rely on, bring your hourly load on the Data tab."
    )
    return np.asarray(peaks * shape / highest[period])


def _donors_load(draft: Draft, donor: Case, peaks: np.ndarray) -> dict[str | None, np.ndarray]:
    """Each weather year in MW, scaled to the plan's own peak."""
    listed: dict[str | None, list[float]] = {}
    for row in donor.rows("load"):
        listed.setdefault(row.weather, []).append(row.load)
    factor = peaks.max() / np.mean([max(hours) for hours in listed.values()])
    loads = {weather: factor * np.array(hours) for weather, hours in listed.items()}
    draft.notes.append(f"The hourly load is scaled to the plan's peak of {number(peaks.max())} MW.")
    weeks = min(len(peaks), *map(len, loads.values())) // WEEK
    ours, *theirs = (hours[: weeks * WEEK].reshape(-1, WEEK).max(axis=1) for hours in (peaks, *loads.values()))
    if weeks < WEEKS or np.abs(ours - np.mean(theirs, axis=0)).mean() > 0.05 * peaks.max():
        draft.notes.append(
            "Warning: that hourly load does not follow the plan's own peaks through a whole year. Check that both "
            "start on the same day."
        )
    return loads
