"""What makes a reliability case sound, and its goals."""

from collections.abc import Iterator

from planning.cases import Case, GoalSpec, Problem, Schema
from planning.cases.drivers import DEMAND, FUEL, RENEWABLES, Cells, by_fuel, removing, scaling, with_drivers
from planning.cases.fields import Row, Rows, Settings, too_large, unknown_references
from planning.studies.base import fleet
from planning.studies.base.fleet import MOST_HOURS, MOST_PROFILE_CELLS, areas_in, in_net_load
from planning.studies.reliability.fields import MOST_AREAS, SETTINGS, TABLES, WEEKS
from planning.text.notes import Note, warning
from planning.text.words import listing

Lengths = dict[str, dict[int, int]]
SENTENCES = {
    "always-failed": "Warning: '{name}' has a forced_outage_rate of 1, which is 100 %, so it never runs.",
    "always-in-maintenance": "Warning: '{name}' is in maintenance for all 52 weeks of each year, so it never runs.",
    "never-in-service": "Warning: '{name}' is in service in no year of the years table, so it never runs.",
    "week-without-year": "Warning: '{name}' has a first_week but no first_year, so it is in service from the start.",
    "outage-in-first-year": "Warning: '{name}' has a duration for its first year, in which a new unit has no outage.",
    "outage-outside-years": "Warning: '{name}' has a fixed outage in a year that is not in the years table, so it is "
    "not used.",
}


def outage_lengths(units: tuple[Row, ...], years: tuple[Row, ...], durations: tuple[Row, ...]) -> Lengths:
    """For each unit, the years in which it has an outage, and that outage's weeks."""
    stated = {(row.name, row.year): row.duration for row in durations}
    found = Lengths()
    for unit in units:
        found[unit.name] = {
            year: length
            for year in (row.year for row in years if row.year is not None and not in_net_load(unit))
            if (unit.first_year is None or year > unit.first_year)
            and (unit.last_year is None or year <= unit.last_year)
            and (length := stated.get((unit.name, year), unit.duration))
        }
    return found


def check(rows: Rows, settings: Settings) -> Iterator[Problem]:
    lengths = outage_lengths(rows["units"], rows["years"], rows["durations"])
    for index, unit in enumerate(rows["units"]):
        for column, words in fleet.unit_problems(unit, max(lengths[unit.name].values(), default=0)):
            yield Problem(f"'{unit.name}' {words}", "units", index, column)
    yield from fleet.hour_problems(rows, settings, len(rows["years"]))
    yield from fleet.profile_problems(rows)
    yield from _area_problems(rows)
    yield from fleet.outage_problems(rows)
    yield from _outage_problems(rows)
    for table in ("plan", "groups", "durations"):
        yield from unknown_references(rows, table, "name", (unit.name for unit in rows["units"]), "unit")
    yield from fleet.group_problems(rows)
    if settings["method"] == "given":
        yield from _plan_problems(rows, lengths)


def _area_problems(rows: Rows) -> Iterator[Problem]:
    areas = areas_in(rows["load"])
    if not areas:
        if rows["load"] and rows["ties"]:
            message = "a tie joins two areas, but the load has none. Give it a column for each area in place of 'load'."
            yield Problem(message, "ties", 0, "from_area")
        return
    if rows["units"] and all(unit.area is None for unit in rows["units"]):
        message = f"this column is missing. If the load's areas are {listing(areas, 6)}, give each unit its area."
        yield Problem(message, "load", column="load")
        return
    yield from too_large("load", len(areas), MOST_AREAS, "areas")
    yield from too_large("load", len(areas) * len(rows["load"]), MOST_PROFILE_CELLS, "cells of load")
    cells = len(areas) * max(len(rows["load"]), len(rows["profiles"])) * len(rows["years"])
    yield from too_large("load", cells, MOST_HOURS, "hours, over all areas, years and weather years")
    for index, unit in enumerate(rows["units"]):
        if unit.area is None:
            yield Problem(f"'{unit.name}' needs an area: {listing(areas, 6, joint='or')}.", "units", index, "area")
    for table, column in (("units", "area"), ("ties", "from_area"), ("ties", "to_area")):
        yield from unknown_references(rows, table, column, areas, "area")
    for index, tie in enumerate(rows["ties"]):
        if tie.from_area is not None and tie.from_area == tie.to_area:
            yield Problem(f"'{tie.name}' joins '{tie.to_area}' to itself.", "ties", index, "to_area")


def _outage_problems(rows: Rows) -> Iterator[Problem]:
    capacities = {unit.name: unit.capacity_mw for unit in rows["units"]}
    for index, outage in enumerate(rows["outages"]):
        capacity_mw = capacities.get(outage.name)
        if None not in (capacity_mw, outage.available_mw) and outage.available_mw > capacity_mw:
            message = f"'{outage.name}' cannot give more than its capacity, {capacity_mw:g} MW."
            yield Problem(message, "outages", index, "available_mw")


def _plan_problems(rows: Rows, lengths: Lengths) -> Iterator[Problem]:
    if not rows["plan"] and any(lengths.values()):
        yield Problem("the method 'given' scores this table, which is empty.", "plan")
        return
    given: dict[str, dict[int, tuple[int, int]]] = {}
    for index, row in enumerate(rows["plan"]):
        if None not in row:
            given.setdefault(row.name, {})[row.year] = (index, row.start_week)
    for unit in rows["units"]:
        planned = not in_net_load(unit) and (unit.duration or lengths[unit.name])
        if planned and unit.first_week and unit.earliest_start and unit.latest_end:
            yield from _given_problems(unit, lengths[unit.name], given.get(unit.name, {}))
    out: dict[tuple[str, int, int], list[str]] = {}
    for member in rows["groups"]:
        for year, (_, start) in given.get(member.name, {}).items():
            for week in range(start, start + lengths.get(member.name, {}).get(year, 0)):
                out.setdefault((member.group, year, week), []).append(member.name)
    limits = {member.group: member.max_out for member in rows["groups"][::-1] if member.max_out is not None}
    said = set[tuple[str, int]]()
    for (group, year, week), names in out.items():
        if len(names) > limits.get(group, len(names)) and (group, year) not in said:
            said.add((group, year))
            message = f"week {week} of {year} has {listing(names)} out, but group '{group}' allows {limits[group]}."
            yield Problem(message, "plan", given[names[-1]][year][0], "start_week")


def _given_problems(unit: Row, lengths: dict[int, int], given: dict[int, tuple[int, int]]) -> Iterator[Problem]:
    if missing := [year for year in lengths if year not in given]:
        yield Problem(f"'{unit.name}' needs an outage in {listing(missing)}.", "plan")
    for year, (index, start) in given.items():
        latest = unit.latest_end + 1 - lengths.get(year, 0)
        anniversary = max(unit.earliest_start, min(unit.first_week, latest))
        if year not in lengths:
            message = (
                f"has no outage in {year}: that is its first year, one with a duration of 0, or outside its service "
                "or the years table."
            )
        elif start > latest:
            end = "inside the year" if unit.latest_end == WEEKS else f"by week {unit.latest_end}"
            message = f"must start by week {latest} to end {end}."
        elif start < unit.earliest_start:
            message = f"may not start before week {unit.earliest_start}."
        elif year - 1 == unit.first_year and start != anniversary:
            message = f"is new, so its first outage starts on its anniversary, in week {anniversary}."
        elif unit.max_shift is not None and abs(start - given.get(year - 1, (0, start))[1]) > unit.max_shift:
            message = f"moves by more than {unit.max_shift} weeks from {year - 1}."
        else:
            continue
        yield Problem(f"'{unit.name}' {message}", "plan", index, "start_week")


def always_in_maintenance(lengths: dict[int, int], unit: Row, years: tuple[Row, ...]) -> bool:
    """A new unit has no outage in its first year."""
    first, last = years[0].year, years[-1].year
    served = range(max(first, unit.first_year or first), min(last, unit.last_year or last) + 1)
    return bool(lengths) and all(lengths.get(year) == WEEKS for year in served)


def lacks_plan(case: Case) -> bool:
    """Whether there are outages, and no plan of them to score."""
    lengths = outage_lengths(case.rows("units"), case.rows("years"), case.rows("durations"))
    return not case.rows("plan") and any(lengths.values())


def contradictions(rows: Rows) -> Iterator[Note]:
    first, last = rows["years"][0].year, rows["years"][-1].year
    lengths = outage_lengths(rows["units"], rows["years"], rows["durations"])
    stated = {(row.name, row.year) for row in rows["durations"] if row.duration}
    with_lengths = {name for name, _ in stated}
    for unit in rows["units"]:
        holds = {
            "always-failed": unit.forced_outage_rate == 1,
            "always-in-maintenance": always_in_maintenance(lengths[unit.name], unit, rows["years"]),
            "never-in-service": not any(fleet.serves(unit, row.year) for row in rows["years"]),
            "week-without-year": unit.first_year is None and unit.first_week != 1,
            "outage-in-first-year": (unit.name, unit.first_year) in stated,
        }
        yield from (warning(code, SENTENCES[code], name=unit.name) for code in holds if holds[code])
        yield from fleet.passed_over(unit, unit.name in with_lengths)
    for outage in rows["outages"]:
        if outage.year is not None and not first <= outage.year <= last:
            yield warning("outage-outside-years", SENTENCES["outage-outside-years"], name=outage.name)


COST = GoalSpec("cost", "Total cost", "total_cost", "{currency}")
#: By `risk_measure`.
RISKS = {
    "days": GoalSpec("risk", "Shortfall risk", "worst_lole_days", "days a year"),
    "hours": GoalSpec("risk", "Shortfall risk", "worst_lole_hours", "hours a year"),
    "energy": GoalSpec("risk", "Shortfall risk", "worst_eens_mwh", "MWh a year"),
}
_WITHOUT_DRIVERS = Schema(
    "reliability",
    TABLES,
    SETTINGS,
    (COST, RISKS["days"]),
    check,
    default_objective="cost",
    contradictions=contradictions,
    starts_with=lambda rows: {"risk_measure": "energy"} if any(unit.energy_mwh for unit in rows["units"]) else {},
    goals_for=lambda settings: (COST, RISKS[settings["risk_measure"] or "days"]),  # None where it could not be read
)
SCHEMA = with_drivers(
    _WITHOUT_DRIVERS,
    scaling(DEMAND, Cells("years", ("peak_mw",))),
    scaling(FUEL, Cells("units", ("cost_per_mwh",))),
    by_fuel(Cells("units", ("cost_per_mwh",))),
    scaling(RENEWABLES, Cells("units", ("capacity_mw",), lambda unit: unit.profile), worse=-1),
    removing(
        "unit",
        Cells("units", ("name",)),
        members=tuple(Cells(table, ("name",)) for table in ("plan", "groups", "durations", "outages")),
        needed=("units",),
    ),
)
