"""The fields and goals of a commitment case."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from planning.cases import Case, Field, GoalSpec, Problem, Schema, Table
from planning.cases.drivers import DEMAND, FUEL, RENEWABLES, Cells, by_fuel, removing, scaling, with_drivers
from planning.cases.fields import Row, Rows, Settings, name_field, too_large
from planning.studies.base.fleet import outage_problems
from planning.studies.commitment.contradictions import contradictions

MONEY = "{currency}"
SMALL_SYSTEM = 20  # units up to which the paper uses its small neighbourhood
METHOD_NAMES = {
    "tabu": "Tabu search",
    "priority": "Priority list",
    "lagrangian": "Lagrangian relaxation",
    "genetic": "Genetic algorithm",
}  # those that the paper compares
RIVALS = ("lagrangian", "genetic")
RENEWABLE_PARTS = {"wind_mw": "Wind", "sun_mw": "Sun", "water_mw": "Water"}
RAMP_COLUMNS = ("ramp_mw", "ramp_up_mw", "ramp_down_mw", "startup_mw", "shutdown_mw")
FUEL_COSTS = Cells("units", ("cost_fixed", "cost_linear", "cost_quadratic", "curve_cost"))

UNITS = Table("units", "Units", "One row for each thermal unit.", (
    name_field("The unit."),
    Field("min_mw", "Minimum output", "number", "While it is on.", "MW", required=True),
    Field("max_mw", "Greatest output", "number", "Its capacity.", "MW", required=True),
    Field("cost_fixed", "Fixed cost", "number", "For each hour that it is on.", MONEY, required=True, low=None),
    Field("cost_linear", "Linear cost", "number", "For each MWh.", MONEY, required=True, low=None),
    Field("cost_quadratic", "Quadratic cost", "number", "Times the square of the output, each hour.", MONEY,
          required=True),
    Field("min_up", "Minimum up time", "integer", "Once started, it stays on this long.", "h", required=True),
    Field("min_down", "Minimum down time", "integer", "Once stopped, it stays off this long.", "h", required=True),
    Field("initial_hours", "Initial state", "integer", "Hours on before hour 1; negative for hours off.", "h",
          required=True, low=None),
    Field("start_cost", "Start cost", "number", "For each start.", MONEY, required=True),
    Field("cold_extra", "Cold start extra", "number", "What a cold start costs on top.", MONEY, default=0.0),
    Field("cooling_hours", "Cooling time", "number", "After h hours off, 1 − exp(−h / this) of the extra is due.", "h"),
    Field("cold_after", "Cold after", "number", "Instead: all the extra is due after more than this many hours off.",
          "h"),
    Field("stop_cost", "Stop cost", "number", "For each shutdown.", MONEY, default=0.0),
    Field("must_run", "Must run", "flag", "It is on in every hour.", default=False),
    Field("ramp_mw", "Ramp", "number", "The greatest change between two committed hours.", "MW"),
    Field("ramp_up_mw", "Ramp up", "number", "In place of the ramp, for a rise.", "MW"),
    Field("ramp_down_mw", "Ramp down", "number", "In place of the ramp, for a fall.", "MW"),
    Field("startup_mw", "First-hour limit", "number", "The greatest output in the hour of a start.", "MW"),
    Field("shutdown_mw", "Last-hour limit", "number", "The greatest output in the hour before a stop.", "MW"),
    Field("initial_mw", "Initial output", "number", "If given, ramps apply to hour 1 too.", "MW"),
    Field("curve_mw", "Curve outputs", "numbers", "Points of a convex piecewise cost, from minimum to maximum output.",
          "MW"),
    Field("curve_cost", "Curve costs", "numbers", "The hourly cost at each point, added to the other costs.", MONEY,
          low=None),
    Field("start_lags", "Start categories", "numbers", "The hours off from which each start category applies.", "h"),
    Field("start_costs", "Category costs", "numbers", "The cost of each category, added to the start cost.", MONEY),
    Field("fuel", "Fuel", "text", "For the charts.", since=2),
    Field("co2_per_mwh", "CO₂", "number", "Emitted for each MWh. Below 0, it is taken from the air.", "t/MWh", low=None,
          since=2),
))  # fmt: skip
PERIODS = Table("periods", "Hours", "One row for each hour.", (
    Field("period", "Hour", "integer", "Counted from 1.", required=True, low=1),
    Field("load_mw", "Load", "number", "To be met exactly. Below 0, it is a surplus to store or curtail.", "MW",
          required=True, low=None),
    Field("reserve_mw", "Reserve", "number", "Spinning reserve needed. Blank uses the setting.", "MW"),
    Field("renewable_min_mw", "Least renewable", "number", "Free output that must be taken.", "MW", default=0.0),
    Field("renewable_max_mw", "Greatest renewable", "number", "Free output that may be taken.", "MW", default=0.0),
    *(Field(name, label, "number", "Its part of the free output that may be taken, for the charts.", "MW", default=0.0,
            since=3) for name, label in RENEWABLE_PARTS.items()),
), unique=("period",), counter="period", most_rows=750)  # fmt: skip
STORAGE = Table("storage", "Storage", "One row for each battery, pumped storage plant or reservoir.", (
    name_field("The store."),
    Field("power_mw", "Power", "number", "Its greatest discharge.", "MW", required=True),
    Field("energy_mwh", "Energy", "number", "What it holds when full.", "MWh", required=True),
    Field("charge_mw", "Charging power", "number", "Its greatest charge. Blank is its power; 0 for a reservoir.", "MW"),
    Field("efficiency", "Efficiency", "fraction", "The share of a charge that comes back.", default=1.0, positive=True,
          high=1),
    Field("initial_mwh", "Initial level", "number", "What it holds before hour 1.", "MWh", default=0.0),
    Field("final_mwh", "Final level", "number", "The least that it ends with. Blank is the initial level.", "MWh"),
    Field("inflow_mw", "Inflow", "number", "What flows in each hour. What it cannot hold is spilled.", "MW",
          default=0.0),
), optional=True, most_rows=200, since=2)  # fmt: skip
OUTAGES = Table("outages", "Outages", "Hours in which a unit is out or derated. Where rows overlap, the least holds.", (
    name_field("The unit."),
    Field("first_hour", "First hour", "integer", "Counted from 1.", required=True, low=1),
    Field("last_hour", "Last hour", "integer", "Included. It may lie past the horizon.", required=True, low=1),
    Field("available_mw", "Available", "number", "Its capacity then. At 0, or below its minimum, it is off.", "MW",
          default=0.0),
), unique=(), optional=True, most_rows=20_000, since=2)  # fmt: skip

SETTINGS = (
    Field("method", "Method", "choice",
          "Our search, the paper's tabu search, its priority list, the integer programme, or the paper's other rivals.",
          default="auto", choices=("auto", "tabu", "priority", "milp", *RIVALS),
          choice_labels=("Our search", "Tabu search (the paper's)", "Priority list", "Integer programme",
                         *(METHOD_NAMES[method] for method in RIVALS)),
          choices_since=tuple((method, 3) for method in RIVALS)),
    Field("reserve_pct", "Reserve needed", "number", "No plan may have less spinning reserve.", "% of load",
          default=0.0, high=1000, slider=(0, 30, 0.5)),
    Field("tabu_size", "Tabu list size", "integer",
          "How many recent flips may not be undone. Blank is 12 (small) or 3 (large).",
          high=1000, choices=("adaptive",), slider=(0, 40, 1)),
    Field("iterations", "Iterations", "integer", "Of the tabu search or a rival. Blank is 600 (small) or 800 (large).",
          high=1_000_000, slider=(0, 3000, 50)),
    Field("relink_after", "Relink from iteration", "integer", "Path relinking starts here.", default=50,
          slider=(0, 600, 10)),
    Field("relink_every", "Idle iterations before relinking", "integer",
          "Iterations without a better plan between relinkings.", default=6, low=1, slider=(1, 60, 1)),
    Field("neighbourhood", "Neighbourhood", "choice",
          "Flip one unit-hour, or repair up and down times too. Blank is small up to 20 units.",
          choices=("small", "large")),
    Field("slow_motion", "Slow motion", "number", "Spreads the tabu search over this long, so that it can be watched.",
          "s", default=0.0, high=600, slider=(0, 45, 1)),
    Field("gap_pct", "Gap to stop at", "number", "The integer programme stops this near to its bound.", "%",
          default=0.0, high=100),
    Field("reserve_rule", "Reserve counts", "choice",
          "All spare committed capacity, or only what ramps can reach within the hour.",
          default="capacity", choices=("capacity", "ramp"),
          choice_labels=("All spare capacity", "Only what ramps can reach")),
    Field("carbon_price", "Carbon price", "number", "For each tonne of CO₂; part of the cost.", "{currency}/t",
          default=0.0, since=2),
    Field("shortfall_price", "Shortfall price", "number",
          "For each MWh unserved; part of the cost. If blank, load must be met.", "{currency}/MWh", since=2),
)  # fmt: skip


def has_column(case: Case, *columns: str) -> bool:
    return any(getattr(unit, name) is not None for unit in case.rows("units") for name in columns)


def weighs_emissions(case: Case) -> bool:
    return any(goal.name == "emissions" for goal in case.goals_in_use)


def couplings(case: Case) -> list[str]:
    """What the case has that keeps its hours from being dispatched one by one, at one marginal cost."""
    present = {
        "ramps": has_column(case, *RAMP_COLUMNS),
        "renewables": any(period.renewable_max_mw for period in case.rows("periods")),
        "piecewise costs": has_column(case, "curve_mw"),
        "storage": case.rows("storage"),
        "outages": case.rows("outages"),
        "a shortfall price": case.settings["shortfall_price"] is not None,
        "a goal for CO₂": weighs_emissions(case),
    }
    return [words for words, there in present.items() if there]


def is_coupled(case: Case) -> bool:
    return bool(couplings(case))


def is_divisible(case: Case) -> bool:
    """Whether one commitment can be dispatched to favour one goal or another."""
    curtails = any(hour.renewable_max_mw or hour.load_mw < 0 for hour in case.rows("periods"))
    by_ramps = has_column(case, *RAMP_COLUMNS) and (curtails or case.settings["reserve_rule"] == "ramp")
    sheds = case.settings["shortfall_price"] is not None
    return by_ramps or sheds or bool(case.rows("storage")) or weighs_emissions(case)


def tabu_settings(case: Case) -> dict[str, Any]:
    """The search's settings, with the paper's own where they are blank."""
    given = case.settings
    size = given["neighbourhood"] or ("small" if len(case.rows("units")) <= SMALL_SYSTEM else "large")
    papers = {
        "neighbourhood": size,
        "tabu_size": 12 if size == "small" else 3,
        "iterations": 600 if size == "small" else 800,
    }
    return {name: papers.get(name) if value is None else value for name, value in given.items()}


def check(rows: Rows, settings: Settings) -> Iterator[Problem]:
    yield from too_large("units", len(rows["units"]) * len(rows["periods"]), 200_000, "unit-hours")
    for index, unit in enumerate(rows["units"]):
        for message, column in (*_unit_problems(unit), *_list_problems(unit)):
            yield Problem(f"'{unit.name}' {message}", "units", index, column)
    for index, hour in enumerate(rows["periods"]):
        if None not in (hour.renewable_min_mw, hour.renewable_max_mw) and hour.renewable_min_mw > hour.renewable_max_mw:
            yield Problem("the least renewable output is above the greatest.", "periods", index, "renewable_min_mw")
    if rows["periods"] and all(hour.load_mw is not None and hour.load_mw <= 0 for hour in rows["periods"]):
        yield Problem("no hour has any load, so there is nothing to plan.", "periods", column="load_mw")
    yield from too_large("storage", len(rows["storage"]) * len(rows["periods"]), 50_000, "store-hours")
    for index, store in enumerate(rows["storage"]):
        for column in ("initial_mwh", "final_mwh"):
            level = getattr(store, column)
            if None not in (level, store.energy_mwh) and level > store.energy_mwh:
                words = f"'{store.name}' cannot hold {level:g} MWh: it is full at {store.energy_mwh:g} MWh."
                yield Problem(words, "storage", index, column)
    yield from outage_problems(rows)


def _unit_problems(unit: Row) -> Iterator[tuple[str, str]]:
    if None not in (unit.min_mw, unit.max_mw) and unit.min_mw > unit.max_mw:
        yield f"has a minimum of {unit.min_mw:g} MW, above its maximum of {unit.max_mw:g} MW.", "min_mw"
    if unit.initial_hours == 0:
        yield "must have been on (a positive number of hours) or off (a negative one); 0 is neither.", "initial_hours"
    if unit.cold_extra and unit.cooling_hours is None and unit.cold_after is None:
        yield "has a cold start extra, so it needs cooling_hours or cold_after.", "cold_extra"


def _list_problems(unit: Row) -> Iterator[tuple[str, str]]:
    for places, values in (("curve_mw", "curve_cost"), ("start_lags", "start_costs")):
        xs, ys = getattr(unit, places) or (), getattr(unit, values) or ()
        if len(xs) != len(ys):
            yield f"needs as many figures in {values} as in {places}.", values
        elif any(one >= two for one, two in pairwise(xs)):
            yield "needs these figures in rising order.", places
        elif places == "start_lags":
            if any(one > two for one, two in pairwise(ys)):
                yield "has a colder start that costs less than a warmer one.", values
        elif xs and None not in (unit.min_mw, unit.max_mw):
            slopes = [(y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in pairwise(zip(xs, ys))]
            if abs(xs[0] - unit.min_mw) + abs(xs[-1] - unit.max_mw) > 1e-6:
                yield "needs a curve that runs from its minimum output to its maximum.", places
            elif any(two < one - 1e-4 * (abs(one) + 1) for one, two in pairwise(slopes)):
                yield "has a curve that is not convex: each step must cost at least as much per MW as the last.", values


_WITHOUT_DRIVERS = Schema(
    "commitment",
    (UNITS, PERIODS, STORAGE, OUTAGES),
    SETTINGS,
    (
        GoalSpec("cost", "Total cost", "cost", MONEY),
        GoalSpec("reserve", "Minimum reserve", "min_reserve_pct", "%", more_is_better=True),
    ),
    check,
    default_objective="cost",
    contradictions=contradictions,
    further_goals=(GoalSpec("emissions", "CO₂ emitted", "co2_t", "t", needs=("units", "co2_per_mwh"), called="CO₂"),),
)
SCHEMA = with_drivers(
    _WITHOUT_DRIVERS,
    scaling(DEMAND, Cells("periods", ("load_mw",))),
    scaling(FUEL, FUEL_COSTS),
    by_fuel(FUEL_COSTS),
    scaling(RENEWABLES, Cells("periods", ("renewable_min_mw", "renewable_max_mw", *RENEWABLE_PARTS)), worse=-1),
    removing(
        "unit or store",
        Cells("units", ("name",)),
        Cells("storage", ("name",)),
        members=(Cells("outages", ("name",)),),
        needed=("units",),
    ),
)
