"""Reliability as a view of a system: one year's risk, under the plan in force or under a plan that is searched for."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from planning.cases import Case, CaseError
from planning.cases.cells import is_blank
from planning.cases.tables import Sheet, read_table, runs
from planning.results import View
from planning.studies.reliability.case import outage_lengths
from planning.studies.reliability.fields import DURATIONS, LOAD, MOST_AREAS, PROFILES, UNITS, WEEKS
from planning.studies.reliability.present.risk import weekly_risk
from planning.studies.reliability.rules import peaks_mw
from planning.system import fields, views
from planning.system.checks import span_of
from planning.system.model import System, build_system, records
from planning.system.series import TOTAL, Series
from planning.system.units import described, is_thermal
from planning.system.views import Choices, Draft, NextView, SystemView
from planning.system.year import WEEK_HOURS, Outage, Year, load_by_area
from planning.text.notes import Note, information, warning
from planning.text.words import counted


def draft(system: System, chosen: Choices) -> Draft:
    year = views.chosen_year(system, chosen)
    needs = _needs(year)
    planned = {} if needs else _in_whole_weeks(year)
    weeks = needs | {name: length for name, (_, _, length) in planned.items()}
    by_area = [load_by_area(system, series) for series in year.series]
    has_areas = 0 < len(by_area[0]) <= MOST_AREAS and all((mw >= 0).all() for each in by_area for mw in each.values())
    loads = by_area if has_areas else [{TOTAL: series.total_mw.clip(0)} for series in year.series]
    followed = dict.fromkeys(unit.profile for unit in year.units if unit.profile)
    shares = [{name: series.profiles[name] for name in followed} for series in year.series]
    tables = {
        "units": [views.risk_unit(unit, UNITS, weeks.get(unit.name, 0)) for unit in year.units],
        "years": [{"year": year.number, "peak_mw": year.peak_mw}],
        "load": views.hourly_table(year.series, loads),
        "profiles": views.hourly_table(year.series, shares) if followed else [],
        "plan": [{"name": name, "year": year.number, "start_week": week} for name, (_, week, _) in planned.items()],
        "outages": [
            views.hours_out(unit, outage)
            for unit in year.units
            for outage in year.outages[unit.name]
            if unit.name not in planned or outage is not planned[unit.name][0]
        ],
        "groups": [row for row in records(system.rows("groups")) if row["name"] in year.outages],
        "durations": [],
        "ties": [*_ties(system), *system.rules.get("reliability.ties", ())] if has_areas else [],
    }
    settings = {"method": "search" if needs else "given"}
    if any(unit.energy_mwh for unit in year.units):
        settings["risk_measure"] = "energy"
    notes = [*year.notes(), *views.free_energy_notes(year.units), *_notes(year, needs, has_areas)]
    if has_areas and not tables["ties"]:
        sentence = (
            "Warning: no branch joins the areas. The usual figures take them as one system, and the simulation takes "
            "each on its own."
        )
        notes.append(warning("areas-not-joined", sentence))
    title = f"{system.title}: risk in {year.number}"
    reads = views.RISK_COLUMNS if year.is_planned else (*views.RISK_COLUMNS, "duration")
    merged = ("durations", "ties") if has_areas else ("durations",)
    return Draft(title, tables, settings, views.lost_load_setting(system), reads, notes=notes, merged=merged)


def _needs(year: Year) -> dict[str, int]:
    """The weeks of each outage that has yet to be placed. Hours of less than a year hold no such plan."""
    if year.is_short:
        return {}
    rules = read_table(DURATIONS, Sheet.of(year.system.rules.get("reliability.durations", ())))
    if rules.problems:
        raise CaseError(rules.problems)
    stated = {rule.name: rule.duration for rule in rules.rows if rule.year == year.number}
    weeks = {
        unit.name: math.ceil(round(stated.get(unit.name, unit.duration) or 0, 6))
        for unit in year.units
        if is_thermal(unit) and not year.outages[unit.name] and unit.first_year != year.number
    }
    return {name: length for name, length in weeks.items() if length}


def _in_whole_weeks(year: Year) -> dict[str, tuple[Outage, int, int]]:
    """For each unit, an outage that the study's own plan can hold, with its first week and its length.

    A search can then move it. It must lie wholly in this year, and keep the unit's window and its groups; any other
    is a fixed outage.
    """
    found = {}
    out = Counter[tuple[str, int]]()
    edges = year.week_edges
    for unit in year.units:
        if not is_thermal(unit) or (unit.first_year or 0) >= year.number - 1:
            continue
        groups = [row for row in year.system.rows("groups") if row.name == unit.name]
        for outage in year.outages[unit.name]:
            if outage.share_left or outage.first not in edges or outage.stop not in edges:
                continue
            weeks = range(edges.index(outage.first) + 1, edges.index(outage.stop) + 1)
            if span_of(outage.row) != _span_of_weeks(year, weeks[0], len(weeks)):
                continue
            in_window = (unit.earliest_start or 1) <= weeks[0] and weeks[-1] <= (unit.latest_end or WEEKS)
            if in_window and all(out[row.group, week] < row.max_out for row in groups for week in weeks):
                out.update((row.group, week) for row in groups for week in weeks)
                found[unit.name] = (outage, weeks[0], len(weeks))
                break
    return found


def _ties(system: System) -> Iterator[dict[str, Any]]:
    """One for each circuit between two areas."""
    areas = {bus.name: bus.area for bus in system.rows("buses")}
    no_limit_mw = sum(unit.capacity_mw for unit in system.units)
    for branch in system.rows("branches"):
        if areas[branch.from_bus] == areas[branch.to_bus]:
            continue
        capacity_mw = no_limit_mw if branch.capacity_mw == fields.UNLIMITED else branch.capacity_mw
        for circuit in range(1, branch.existing + 1):
            yield {
                "name": branch.name if branch.existing == 1 else f"{branch.name} ({circuit})",
                "from_area": areas[branch.from_bus],
                "to_area": areas[branch.to_bus],
                "capacity_mw": capacity_mw,
                "reverse_mw": None if branch.min_flow_mw is None else max(0.0, -branch.min_flow_mw),
                "forced_outage_rate": branch.forced_outage_rate,
                "mttr_hours": branch.mttr_hours,
            }


def _notes(year: Year, needs: Mapping[str, int], has_areas: bool) -> Iterator[Note]:
    if year.has_plan:
        outages = counted(sum(map(len, year.outages.values())), "outage")
        yield information("plan-in-force", "The plan in force counts as it is dated: {outages}.", outages=outages)
    if year.is_short:
        sentence = (
            "Warning: the system has only {hours}, so every figure 'a year' is for those hours alone, and no "
            "maintenance is planned in them."
        )
        yield warning("short-year", sentence, hours=counted(year.hours, "hour"))
    elif unplanned := [u for u in year.units if u.duration and not is_thermal(u) and not year.outages[u.name]]:
        sentence = (
            "Warning: this study cannot place the maintenance of {units}, which follow the weather or store energy. "
            "It counts once it is in the plan in force."
        )
        yield warning("maintenance-not-placed", sentence, units=described(unplanned))
    if year.has_plan and needs:
        sentence = "The plan in force has no outage for {units}, so the search places theirs."
        yield information("starts-lacking", sentence, units=counted(len(needs), "unit"))
    if needs and any(row.name in year.outages and year.outages[row.name] for row in year.system.rows("groups")):
        sentence = "Warning: the groups limit only the outages that the search places, and not those already dated."
        yield warning("groups-without-dated", sentence)
    rules = year.system.rules
    has_crews = any(not is_blank(row.get("crew_available")) for row in rules.get("maintenance.periods", ()))
    if needs and (has_crews or rules.get("maintenance.limits")):
        sentence = (
            "Warning: this study's search knows nothing of Maintenance's crews and limits. Put its plan in force and "
            "open Maintenance, to see whether it keeps them."
        )
        yield warning("maintenance-rules-unused", sentence)
    yield from views.store_notes(year.units)
    within = "Branches within an area set no limit here."
    yield from views.network_notes(year.system, within if has_areas else "The network sets no limit here.")


def _dated(name: str, start: datetime, end: datetime, derate_pct: float = 100.0) -> dict[str, Any]:
    if start.hour == end.hour == 0:
        times = {"start": f"{start:%Y-%m-%d}", "end": f"{end - timedelta(days=1):%Y-%m-%d}"}
    else:
        times = {"start": f"{start:%Y-%m-%d %H:%M}", "end": f"{end:%Y-%m-%d %H:%M}"}
    return {"unit": name, **times, "derate_pct": derate_pct}


def _span_of_weeks(year: Year, week: int, length: int) -> tuple[datetime, datetime]:
    stop = (week - 1 + length) * WEEK_HOURS
    return year.time_of((week - 1) * WEEK_HOURS), year.time_of(max(stop, year.hours) if week + length > WEEKS else stop)


def put_in_force(system: System, view: View) -> System:
    """The plan's outages take the place of those that the case held in its own plan. Fixed outages stay."""
    case = view.case
    lengths = outage_lengths(case.rows("units"), case.rows("years"), case.rows("durations"))
    fixed = {(row.name, row.first_hour - 1, row.last_hour) for row in case.rows("outages") if not row.available_mw}
    replaced = set()
    rows = []
    for index, row in enumerate(case.rows("years")):
        year = Year(system, row.year)
        for unit, week in zip(case.rows("units"), view.point.plan[:, index].tolist()):
            if week and (length := lengths[unit.name].get(row.year)):
                whole = (each for each in year.outages.get(unit.name, ()) if not each.share_left)
                old = [each for each in whole if (unit.name, each.first, each.stop) not in fixed]
                replaced |= {outage.row for outage in old}
                dated = _dated(unit.name, *_span_of_weeks(year, week, length))
                rows.append(dated | {"name": old[0].row.name if old else None})
    return system.with_tables({"outages": [*records(r for r in system.rows("outages") if r not in replaced), *rows]})


def _series_of(case: Case) -> list[Series]:
    """In MW, at the first year's peak."""
    parts = []
    for table in (LOAD, PROFILES):
        rows = case.rows(table.name)
        names = [name for name in (rows[0]._fields if rows else ()) if name not in ("hour", "weather")]
        columns = {name: case.column(table.name, name) for name in names}
        columns = {name: values for name, values in columns.items() if not np.isnan(values).all()}
        parts.append(
            {w: {name: values[run] for name, values in columns.items()} for w, run in runs(table, rows).items()}
        )
    loads, profiles = parts
    if len(next(iter(loads.values()))) > 1:
        loads = {weather: {n: mw for n, mw in load.items() if n != TOTAL} for weather, load in loads.items()}
    factor = peaks_mw(case)[0] / np.mean([np.sum(list(load.values()), axis=0).max() for load in loads.values()])
    start = datetime(min(max(case.rows("years")[0].year, 1), 9000), 1, 1)
    found = []
    for weather in profiles if None in loads and profiles else loads:
        load = {name: factor * shape for name, shape in (loads.get(weather) or loads[None]).items()}
        hours = len(next(iter(load.values())))
        shares = {name: each[:hours] for name, each in (profiles.get(weather) or profiles.get(None, {})).items()}
        found.append(Series(start, load, shares, weather or ""))
    return found


def system_of(case: Case) -> System:
    tables: dict[str, Sequence[Any]] = {
        "units": [views.shared_cells(unit, fields.UNITS) for unit in case.rows("units")],
        "years": [{"year": row.year, "peak_mw": mw} for row, mw in zip(case.rows("years"), peaks_mw(case).tolist())],
        "groups": case.records("groups"),
        "reliability.durations": case.records("durations"),
        "reliability.ties": case.records("ties"),
    }
    kept = ("outage_cost_per_mwh", "load_uncertainty_pct", "risk_measure")
    system = build_system(
        case.title,
        tables,
        _series_of(case),
        settings={"currency": case.settings["currency"]},
        study_settings={case.study: {name: case.settings[name] for name in kept}},
        files=dict.fromkeys((*tables, "load", "profiles"), case.title),
        notes=views.carried_notes(case),
    )
    years = {row.year: Year(system, row.year) for row in case.rows("years")}
    lengths = outage_lengths(case.rows("units"), case.rows("years"), case.rows("durations"))
    capacities = {unit.name: unit.capacity_mw for unit in case.rows("units")}
    outages = [
        _dated(row.name, *_span_of_weeks(years[row.year], row.start_week, lengths[row.name][row.year]))
        for row in case.rows("plan")
        if row.year in lengths[row.name]
    ]
    outages += [
        _dated(
            row.name,
            year.time_of(row.first_hour - 1),
            year.time_of(min(row.last_hour, year.hours)),
            100 - 100 * row.available_mw / mw,
        )
        for row in case.rows("outages")
        for number, year in years.items()
        if row.year in (None, number)
        and row.first_hour <= year.hours
        and (mw := capacities[row.name]) > row.available_mw
    ]
    return system.with_tables({"outages": outages}) if outages else system


def _riskiest_week(view: View) -> Choices:
    risk = weekly_risk(view.case, view.point)
    index, week = np.unravel_index(risk.argmax(), risk.shape)
    chosen = {"year": view.case.rows("years")[index].year, "week": int(week) + 1 if risk.any() else "worst"}
    return chosen | {"peak_mw": float(peaks_mw(view.case)[index])}


VIEW = SystemView(
    views.year_choices,
    views.needs_hours,
    draft,
    system_of,
    put_in_force,
    NextView("Run this week", "commitment", _riskiest_week),
)
