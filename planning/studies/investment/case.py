"""The tables, settings and goals of an investment case, and what makes one sound."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from planning.adequacy.weekly_loads import MEASURES
from planning.cases import Field, GoalSpec, Problem, Schema, Table
from planning.cases.drivers import BUILD, DEMAND, FUEL, RENEWABLES, Cells, by_fuel, removing, scaling, with_drivers
from planning.cases.fields import Row, Rows, Settings, name_field, unknown_references
from planning.studies.base import fleet, fleet_tables
from planning.studies.investment.closing import CLOSE
from planning.text.notes import Note, warning

SINCE = 3
MOST_BLOCKS = 1000  # of one candidate
MOST_THERMAL_BLOCKS = 1000  # of all candidates: each is a unit of its own
UNLIKE_RELIABILITY = {
    "duration": {"required": False, "default": 0},
    "first_year": {"meaning": "It serves in the stages from this year on. Blank is already in service."},
    "last_year": {"meaning": "It serves in the stages that begin in this year or before."},
}
_COLUMNS = {
    name: replace(column, **UNLIKE_RELIABILITY.get(name, {}))  # type: ignore[arg-type]
    for name, column in fleet_tables.UNITS.by_name.items()
    if name not in ("max_shift", "first_week", "area")
}

UNITS = replace(
    fleet_tables.UNITS,
    meaning="One row for each unit that exists, or is already on its way.",
    fields=tuple(_COLUMNS.values()),
    optional=True,
)
LOAD = replace(
    fleet_tables.LOAD,
    meaning="One year's hours, scaled so that the highest is each stage's peak.",
    fields=(
        fleet_tables.HOUR,
        replace(fleet_tables.LOAD.by_name["load"], meaning="In any unit: only the shape counts."),
        fleet_tables.WEATHER,
    ),
    splits="",
)
STAGES = Table("stages", "Stages", "When plant can be added. Each stands for every year up to the next.", (
    Field("year", "Year", "integer", "The stage's first year.", required=True, high=9999),
    Field("peak_mw", "Peak load", "number", "The highest hourly load of each of its years.", "MW", required=True),
), unique=("year",), most_rows=30, since=SINCE)  # fmt: skip
CANDIDATES = Table("candidates", "Candidates", "What could be built, in whole blocks: one row for each kind.", (
    name_field("The candidate."),
    replace(_COLUMNS["fuel"], since=1),
    Field("capacity_mw", "Block size", "number", "One block's full output.", "MW", required=True),
    Field("build_cost", "Build cost", "number", "Of one block.", "{currency}", required=True),
    Field("fixed_cost", "Fixed cost", "number", "Of one block, whether it runs or not.", "{currency} a year",
          default=0.0),
    Field("life_years", "Life", "number", "A block that wears out is replaced at the same cost.", "years",
          required=True, positive=True),
    Field("max_new", "Most blocks", "integer", "Over all stages together.", required=True, high=MOST_BLOCKS),
    Field("first_year", "First year", "integer", "No block can serve before this year. Blank is from the start."),
    replace(_COLUMNS["forced_outage_rate"], required=False, default=0.0),
    replace(_COLUMNS["cost_per_mwh"], required=False, default=0.0),
    *(_COLUMNS[name] for name in ("co2_per_mwh", "duration", "profile", "energy_mwh", "efficiency", "mttr_hours")),
), optional=True, most_rows=30, since=SINCE)  # fmt: skip
DECIDED = Table("decided", "Already decided", "Stages in which a candidate's blocks are not open to choice.", (
    name_field("The candidate."),
    Field("year", "Year", "integer", "The stage's year.", required=True),
    Field("blocks", "Blocks standing", "integer", "In that stage, with those built before it.", required=True),
), unique=("name", "year"), optional=True, since=SINCE)  # fmt: skip

SETTINGS = (
    Field("discount_pct", "Discount rate", "number", "How much less a cost counts for each year that it is put off.",
          "% a year", default=7.0, high=100, slider=(0, 15, 0.5)),
    Field("last_stage_years", "Years in the last stage", "integer", "How many years the last stage stands for.",
          "years", default=5, low=1, high=100),
    Field("carbon_price", "Carbon price", "number",
          "Paid on each tonne of CO₂. It changes what is built, but not the order in which units are loaded.",
          "{currency}/t", default=0.0, slider=(0, 300, 10)),
    Field("outage_cost_per_mwh", "Outage cost", "number", "What a MWh of unserved energy costs society.",
          "{currency}/MWh", default=0.0, slider=(0, 20_000, 250)),
    Field("load_uncertainty_pct", "Load uncertainty", "number", "One standard deviation of the load forecast.", "%",
          default=0.0, high=30, slider=(0, 10, 0.5)),
    Field("risk_measure", "Risk is counted in", "choice",
          "What the risk goal and the risk limit count: days whose peak is not met, short hours, or energy unserved.",
          default="days", choices=MEASURES, choice_labels=("Days", "Hours", "Energy unserved")),
    Field("risk_limit", "Risk limit", "number",
          "No stage may exceed it: in days, hours or MWh a year, as risk is counted. Blank is no limit."),
    Field("samples", "Samples", "integer",
          "How often each stage is simulated. Blank goes on until the energy unserved is known to 2 %.",
          low=2, high=10**9, shapes_front=False),
)  # fmt: skip

#: A unit's row with nothing stated, for a candidate's figures to be written over.
_BLANK_UNIT = UNITS.row_type(*(column.default for column in UNITS.fields))


def as_unit(candidate: Row, blocks: int = 1) -> Row:
    """So many blocks as one row of the table of units."""
    unit = _BLANK_UNIT._replace(**{name: value for name, value in candidate._asdict().items() if name in _COLUMNS})
    if blocks == 1:
        return unit
    return unit._replace(capacity_mw=blocks * unit.capacity_mw, energy_mwh=unit.energy_mwh and blocks * unit.energy_mwh)


def check(rows: Rows, settings: Settings) -> Iterator[Problem]:
    candidates = [as_unit(row) for row in rows["candidates"]]
    for table, units in (("units", rows["units"]), ("candidates", candidates)):
        for index, unit in enumerate(units):
            for column, words in fleet.unit_problems(unit, 0 if fleet.in_net_load(unit) else unit.duration or 0):
                yield Problem(f"'{unit.name}' {words}", table, index, column)
    yield from fleet.hour_problems(rows, settings, len(rows["stages"]))
    yield from fleet.profile_problems(rows, ("units", "candidates"))
    existing = {unit.name for unit in rows["units"]}
    for index, unit in enumerate(candidates):
        if unit.name is not None and unit.name in existing:
            yield Problem(f"'{unit.name}' is also a unit's name. Give it another.", "candidates", index, "name")
    for index, (before, stage) in enumerate(pairwise(rows["stages"]), 1):
        if None not in (before.year, stage.year) and stage.year < before.year:
            yield Problem(f"{stage.year} follows {before.year}. List the earliest first.", "stages", index, "year")
    blocks = sum(row.max_new or 0 for row in rows["candidates"] if not fleet.in_net_load(as_unit(row)))
    if blocks > MOST_THERMAL_BLOCKS:
        message = (
            f"{blocks:,} thermal blocks could be built, and the limit is {MOST_THERMAL_BLOCKS:,}. Use larger ones."
        )
        yield Problem(message, "candidates", column="max_new")
    if not rows["units"] and not rows["candidates"]:
        yield Problem("there are no units and no candidates. Add at least one of either.", "candidates")
    yield from unknown_references(rows, "decided", "name", (unit.name for unit in candidates), "candidate")
    yield from _decided_problems(rows)


def _decided_problems(rows: Rows) -> Iterator[Problem]:
    candidates = {row.name: row for row in rows["candidates"]}
    years = {stage.year for stage in rows["stages"]}
    whole = [(index, row) for index, row in enumerate(rows["decided"]) if None not in row]
    standing: dict[str, int] = {}
    for index, row in sorted(whole, key=lambda each: each[1].year):
        candidate = candidates.get(row.name)
        if candidate is None:
            if not candidates:
                yield Problem(f"there is no candidate named '{row.name}'.", "decided", index, "name")
        elif row.year not in years:
            yield Problem(f"no stage begins in {row.year}.", "decided", index, "year")
        elif candidate.max_new is not None and row.blocks > candidate.max_new:
            yield Problem(f"'{row.name}' may have at most {candidate.max_new}.", "decided", index, "blocks")
        elif row.blocks and row.year < (candidate.first_year or 0):
            yield Problem(f"'{row.name}' cannot serve before {candidate.first_year}.", "decided", index, "blocks")
        elif row.blocks < standing.get(row.name, 0):
            yield Problem(
                f"'{row.name}' has more in an earlier stage, and none is removed.", "decided", index, "blocks"
            )
        standing[row.name] = row.blocks


def contradictions(rows: Rows) -> Iterator[Note]:
    years = [stage.year for stage in rows["stages"]]
    for unit in (*rows["units"], *map(as_unit, rows["candidates"])):
        yield from fleet.passed_over(unit)
        if not any(fleet.serves(unit, year) for year in years):
            yield warning("never-in-service", "Warning: '{name}' can serve in no stage.", name=unit.name)


COST = GoalSpec("cost", "Total cost", "total_cost", "{currency}")
#: By `risk_measure`.
RISKS = {
    "days": GoalSpec("risk", "Worst stage's risk", "worst_lole_days", "days a year"),
    "hours": GoalSpec("risk", "Worst stage's risk", "worst_lole_hours", "hours a year"),
    "energy": GoalSpec("risk", "Worst stage's risk", "worst_eens_mwh", "MWh a year"),
}
EMISSIONS = GoalSpec("emissions", "CO₂ emitted", "co2_t", "t", called="CO₂")
_WITHOUT_DRIVERS = Schema(
    "investment",
    (UNITS, STAGES, CANDIDATES, LOAD, fleet_tables.PROFILES, DECIDED),
    SETTINGS,
    (COST, RISKS["days"]),
    check,
    contradictions=contradictions,
    further_goals=(EMISSIONS,),
    starts_with=lambda rows: {"risk_measure": "energy"} if any(row.energy_mwh for row in rows["candidates"]) else {},
    goals_for=lambda settings: (COST, RISKS[settings["risk_measure"] or "days"]),  # None where it could not be read
)
_PLANT = ("units", "candidates")
_RUNNING_COSTS = [Cells(table, ("cost_per_mwh",)) for table in _PLANT]
SCHEMA = with_drivers(
    _WITHOUT_DRIVERS,
    scaling(DEMAND, Cells("stages", ("peak_mw",))),
    scaling(FUEL, *_RUNNING_COSTS),
    by_fuel(*_RUNNING_COSTS),
    scaling(RENEWABLES, *(Cells(table, ("capacity_mw",), lambda unit: unit.profile) for table in _PLANT), worse=-1),
    scaling(BUILD, Cells("candidates", ("build_cost",))),
    CLOSE,
    removing(
        "unit or candidate",
        *(Cells(table, ("name",)) for table in _PLANT),
        members=(Cells("decided", ("name",)),),
        needed=(),
    ),
)
