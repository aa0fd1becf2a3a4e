"""A maintenance case as a system: its periods as hours, and its plan as dated outages."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from planning.cases import Case
from planning.studies.maintenance import in_force
from planning.studies.maintenance.dates import day_of
from planning.studies.maintenance.rules import given_start
from planning.system import views
from planning.system.fields import WEEKS
from planning.system.model import System, build_system
from planning.system.series import TOTAL, Series
from planning.system.year import HOUR, WEEK_HOURS
from planning.text.notes import assumption, warning

YEAR_HOURS = WEEKS * WEEK_HOURS
#: Assumed for a plain case: the hours of a day, and the days of a week, as shares of their peak.
DAY_SHAPE = np.interp(range(24), (0, 4, 9, 13, 18, 21, 24), (0.70, 0.63, 0.93, 0.94, 1.0, 0.88, 0.70))
WEEK_SHAPE = np.array((0.97, 1.0, 0.99, 0.98, 0.95, 0.85, 0.81))
OTHER_SUPPLY = "Other supply"


def period_edges(case: Case, start: datetime) -> list[datetime]:
    """When each period starts, and the last one ends. Periods of no known length divide one year."""
    count = len(case.rows("periods"))
    days = [day_of(case, period) for period in range(1, count + 2)]
    if all(days):
        return [datetime.combine(day, time()) for day in days if day]
    lengths = {"day": 24, "week": WEEK_HOURS, "month": YEAR_HOURS / 12}
    hours = lengths.get(case.settings["period_name"].lower(), YEAR_HOURS / count)
    grain = WEEK_HOURS if hours >= WEEK_HOURS else 24 if hours >= 24 else 1
    return [start + round(period * hours / grain) * grain * HOUR for period in range(count + 1)]


def dated_outages(case: Case, plan: in_force.Plan, start: datetime) -> list[dict[str, Any]]:
    """A plan of the case as rows of a system's outages."""
    edges = period_edges(case, start)
    rows = {unit.name: unit for unit in case.rows("units")}
    found = []
    for name, outage in plan.items():
        if name not in rows:
            continue
        row = {"unit": rows[name].unit or name, "name": name, "derate_pct": rows[name].derate_pct}
        if isinstance(outage.first, date):
            found.append(row | {"start": str(outage.first), "end": str(outage.last)})
            continue
        begins, ends = (edges[min(max(edge, 0), len(edges) - 1)] for edge in (outage.first - 1, outage.last))
        if begins < ends:
            found.append(row | {"start": f"{begins:%Y-%m-%d %H:%M}", "end": f"{ends:%Y-%m-%d %H:%M}"})
    return found


def system_of(case: Case) -> System:
    """A case knows only each period's peak, so the hours are a usual week under those peaks."""
    edges = period_edges(case, datetime(date.today().year, 1, 1))
    period = np.repeat(np.arange(len(edges) - 1), [(stop - first) // HOUR for first, stop in pairwise(edges)])
    shape = np.resize(np.outer(WEEK_SHAPE, DAY_SHAPE), len(period))
    highest = np.zeros(len(edges) - 1)
    np.maximum.at(highest, period, shape)
    other_mw = case.column("periods", "other_mw")[period]
    load_mw = case.column("periods", "load_mw")[period] * shape / highest[period] - other_mw.clip(max=0)
    is_weekly = case.settings["period_name"].lower() == "week" and len(edges) <= WEEKS + 2
    weeks_each = (edges[-1] - edges[0]) / timedelta(weeks=1) / (len(edges) - 1)
    units: dict[str, dict[str, Any]] = {}
    for row in case.rows("units"):
        unit = {name: getattr(row, name) for name in ("capacity_mw", "fuel", "plant", "owner", "region")}
        unit |= {"name": row.unit or row.name, "max_output_pct": row.credit_pct, "duration": 0}
        if is_weekly:
            unit |= {"earliest_start": min(row.earliest_start, WEEKS), "latest_end": min(row.latest_end, WEEKS)}
            unit |= {"delay_cost": row.delay_cost, "crew": row.crew}
        unit = units.setdefault(unit["name"], unit)
        if given_start(row) is None:
            unit["duration"] = min(WEEKS, unit["duration"] + row.duration * weeks_each)
    sentence = (
        "Warning: the maintenance plan knows only each period's peak, so the hourly load is assumed: a usual week "
        "under those peaks. For a figure to rely on, make a system of these units and your hourly load."
    )
    notes = [*views.carried_notes(case), warning("hourly-load-assumed", sentence)]
    if day_of(case, 1) is None:
        sentence = "The plan has no dates, so it is assumed to begin with {year}."
        notes.append(assumption("year-assumed", sentence, year=edges[0].year))
    profiles = {}
    if other_mw.max() > 0:
        profiles[OTHER_SUPPLY] = other_mw.clip(0) / other_mw.max()
        units[OTHER_SUPPLY] = {"name": OTHER_SUPPLY, "capacity_mw": other_mw.max(), "profile": OTHER_SUPPLY}
        sentence = "Warning: the plan's other supply has no hourly figures, so it counts as certain."
        notes.append(warning("other-supply-certain", sentence))
    machines = {row.name: row.unit or row.name for row in case.rows("units")}
    groups = {(row.group, machines.get(row.name, row.name)): row.max_out for row in case.rows("groups")}
    tables = {
        "units": list(units.values()),
        "outages": dated_outages(case, in_force.plan_in_force(case), edges[0]),
        "groups": [{"group": group, "name": name, "max_out": most} for (group, name), most in groups.items()],
        "maintenance.limits": case.records("limits"),
    }
    if is_weekly:
        own = ("period", "min_reserve_pct", "crew_available", "outage_price")
        tables["maintenance.periods"] = [{name: row[name] for name in own} for row in case.records("periods")]
    system = build_system(
        case.title,
        tables,
        [Series(edges[0], {TOTAL: load_mw}, profiles)],
        study_settings={case.study: {"min_reserve_pct": case.settings["min_reserve_pct"]}},
        notes=notes,
    )
    return replace(system, files=dict.fromkeys((*tables, "load", "profiles"), case.title))
