"""The fields and goals of an expansion case."""

from collections.abc import Iterator

from planning.cases import Case, Field, GoalSpec, Problem, Schema, Table
from planning.cases.drivers import BUILD, DEMAND, FUEL, RENEWABLES, Cells, by_fuel, removing, scaling, with_drivers
from planning.cases.fields import Row, Rows, Settings, name_field, too_large, unknown_references
from planning.studies.base.fleet import looks_like_wind_or_sun
from planning.studies.expansion.rules import UNLIMITED, angle_limits_deg, has_unlike_circuits
from planning.text.notes import Note, warning

STEPWISE = "The first, second and later ones (123+130); the last figure repeats."

BUSES = Table("buses", "Buses", "One row for each bus.", (
    name_field("The bus.", "bus", "bus name", "bus id", "node", "모선"),
    Field("load_mw", "Load", "number", "The load to be served there.", "MW", required=True),
    Field("x", "Map x", "number", "Position on the map. Unless every bus has one, the layout is automatic.", low=None),
    Field("y", "Map y", "number", "Position on the map, upwards.", low=None),
    Field("fixed_mw", "Fixed", "number", "A fixed withdrawal, or if negative an injection. It cannot be turned down, "
          "and neither growth, snapshots nor the margin scale it.", "MW", default=0.0, low=None, since=2),
), most_rows=1000)  # fmt: skip
GENERATORS = Table("generators", "Generators", "One row for each generator.", (
    name_field("The generator."),
    Field("bus", "Bus", "text", "Where it is connected.", required=True),
    Field("capacity_mw", "Capacity", "number", "The most that one unit can produce.", "MW", required=True),
    Field("max_new", "Most new", "integer", "How many more like it may be built.", default=0, high=100),
    Field("cost", "Cost", "numbers", f"The cost of each new one. {STEPWISE}", "{currency}"),
    Field("cost_per_mwh", "Running cost", "number", "Of each MWh that it produces. Blank is 0.", "{currency}/MWh",
          low=None, since=2),
    Field("fuel", "Fuel", "text", "What it runs on, for the charts.", since=2),
    Field("existing", "Existing", "integer", "Units already built. 0 is a plant that is only a candidate.", default=1,
          high=1000, since=3),
    Field("max_intake_mw", "Most intake", "number", "The most that one unit can take in, as a pump does. It can be "
          "turned down to 0, and is no part of the load.", "MW", default=0.0, since=3),
))  # fmt: skip
BRANCHES = Table("branches", "Branches", "One row for each corridor of parallel circuits.", (
    name_field("The corridor.", "branch", "line", "corridor", "선로", "선로명"),
    Field("from_bus", "From bus", "text", "One end.", required=True),
    Field("to_bus", "To bus", "text", "The other end.", required=True),
    Field("capacity_mw", "Capacity", "number", "Of one circuit.", "MW", required=True, choices=(UNLIMITED,)),
    Field("existing", "Existing", "integer", "Circuits already built.", required=True, high=1000),
    Field("max_new", "Most new", "integer", "How many more may be built.", required=True, high=100),
    Field("cost", "Cost", "numbers", f"The cost of each new circuit. {STEPWISE}", "{currency}"),
    Field("reactance_pu", "Reactance", "number",
          "Of one circuit; negative for a series capacitor, and never 0. The dc network needs it.", "p.u.", low=None),
    Field("controllable", "Controllable", "flag", "Its flow is chosen, as on a DC link.", default=False),
    Field("min_flow_mw", "Least flow", "number",
          "Of one controllable circuit, from its first bus. Blank is minus its capacity.", "MW", low=None),
    Field("note", "Note", "text", "Any remark. 'constructed' marks data that stand in for the real thing."),
    Field("shift_deg", "Phase shift", "number", "In the dc network, it is taken off the angle from the first bus to "
          "the second.", "°", default=0.0, low=-360, high=360, since=2),
    Field("max_angle_deg", "Angle limit", "number", "In the dc network, the most that the first bus's angle may exceed "
          "the second's by, while it has a circuit in service. Blank is no limit.", "°", low=None, since=2),
    Field("min_angle_deg", "Least angle", "number", "The least of that difference. Blank is minus max_angle_deg.", "°",
          low=None, choices=(UNLIMITED,), since=3),
    Field("step_mw", "Capacity of each step", "numbers", "Of the first, second and later new circuits (60+200); the "
          "last figure repeats. Blank is capacity_mw. It needs the transport network.", "MW", since=3),
))  # fmt: skip
SNAPSHOTS = Table("snapshots", "Snapshots", "One row for each kind of hour. With none, the year is 8,760 hours at the "
                  "buses' loads.", (
    name_field("The kind of hour.", "snapshot"),
    Field("hours", "Hours", "number", "How many of them a year has.", "h", required=True),
    Field("load_pct", "Load", "number", "Every load, as a share of that in the buses table.", "%", required=True),
), optional=True, most_rows=200, since=2)  # fmt: skip
AVAILABILITY = Table("availability", "Availability", "What generators can give in each snapshot. Pairs left out are "
                     "100.", (
    Field("snapshot", "Snapshot", "text", "Its name.", required=True),
    Field("generator", "Generator", "text", "Its name. The row covers its new units too.", required=True),
    Field("available_pct", "Available", "number", "The share of its capacity.", "%", required=True, high=100),
), unique=("snapshot", "generator"), optional=True, most_rows=50_000, since=2)  # fmt: skip
RUNNING = GoalSpec(
    "running", "Running cost", "running_cost", "{currency}", needs=("generators", "cost_per_mwh"), called="running cost"
)

SETTINGS = (
    Field("load_growth_pct", "Load growth", "number", "Scales every load, for an uncertain forecast.", "%", default=0.0,
          low=-99, high=1000, slider=(-20, 50, 0.5)),
    Field("network", "Network model", "choice", "Transport lets power take any path; in dc it follows the reactances.",
          default="transport", choices=("transport", "dc"), choice_labels=("Transport (the paper's)", "DC power flow")),
    Field("margin", "Kind of margin", "choice",
          "Uniform: how much every load can grow together. Total: how much more could reach the load buses in all.",
          default="uniform", choices=("uniform", "total"), choice_labels=("Uniform", "Total (the paper's)")),
    Field("security", "Security", "choice", "With n-1, load is served with any one circuit out, after redispatch. "
          "With n-1-all, also with any one generating unit out.", default="none", choices=("none", "n-1", "n-1-all"),
          choice_labels=("All circuits in service", "Any one circuit out (n-1)", "Any one circuit or unit out")),
    Field("method", "Method", "choice", "The integer programme, or the paper's branch and bound (transport only).",
          default="milp", choices=("milp", "cutset"),
          choice_labels=("Integer programme", "Minimum cuts (the paper's)")),
    Field("base_mva", "Base power", "number", "The base of the reactances. It matters only to phase shifts and angle "
          "limits.", "MVA", default=100.0, positive=True, since=2),
)  # fmt: skip


def by_cuts(case: Case) -> bool:
    """The paper's method knows the paper's two goals alone."""
    return case.settings["method"] == "cutset" and RUNNING not in case.goals_in_use


def has_candidates(case: Case) -> bool:
    return any(row.max_new for table in ("branches", "generators") for row in case.rows(table))


def check(rows: Rows, settings: Settings) -> Iterator[Problem]:
    buses = [bus.name for bus in rows["buses"]]
    for table, column in (("generators", "bus"), ("branches", "from_bus"), ("branches", "to_bus")):
        yield from unknown_references(rows, table, column, buses, "bus")
    if buses and all(bus.load_mw == 0 for bus in rows["buses"]):
        yield Problem("no bus has any load, so there is no margin to plan for.", "buses", column="load_mw")
    if settings["method"] == "cutset" and settings["network"] == "dc":
        yield Problem("the method of minimum cuts (cutset) needs the transport network, not dc.", "settings")
    yield from _snapshot_problems(rows)
    for index, bus in enumerate(rows["buses"]):
        if settings["method"] == "cutset" and (bus.fixed_mw or 0) < 0:
            message = "has a fixed injection, which the method of minimum cuts cannot plan for. Use milp."
            yield Problem(f"bus '{bus.name}' {message}", "buses", index, "fixed_mw")
    candidates = sum(row.max_new or 0 for table in ("generators", "branches") for row in rows[table])
    yield from too_large("branches", candidates, 20_000, "candidates")
    for table in ("generators", "branches"):
        for index, row in enumerate(rows[table]):
            if row.max_new and row.cost is None:
                yield Problem(f"'{row.name}' may be built, so it needs a cost.", table, index, "cost")
    if settings["network"] == "dc":
        yield from _reactance_problems(rows["branches"])
    for index, branch in enumerate(rows["branches"]):
        for message, column in _branch_problems(branch, settings):
            yield Problem(f"branch '{branch.name}' {message}", "branches", index, column)


def lacks_reactance(branch: Row) -> bool:
    return not branch.controllable and not branch.reactance_pu


def _reactance_problems(branches: tuple[Row, ...]) -> Iterator[Problem]:
    lacking = [index for index, branch in enumerate(branches) if lacks_reactance(branch)]
    if len(lacking) > 1 and not any(branch.reactance_pu for branch in branches):
        message = "the dc network needs each branch's reactance, and this case has none: add them, or use transport."
        yield Problem(message, "branches", column="reactance_pu")
        return
    for index in lacking:
        message = f"branch '{branches[index].name}' needs a reactance other than 0 in the dc network."
        yield Problem(message, "branches", index, "reactance_pu")


def _snapshot_problems(rows: Rows) -> Iterator[Problem]:
    if rows["snapshots"] and all(row.load_pct == 0 for row in rows["snapshots"]):
        yield Problem("no snapshot has any load, so there is no margin to plan for.", "snapshots", column="load_pct")
    if rows["availability"] and not rows["snapshots"]:
        yield Problem("it names snapshots, so the case needs a snapshots table.", "availability", column="snapshot")
    for column in ("snapshot", "generator"):
        yield from unknown_references(rows, "availability", column, (row.name for row in rows[f"{column}s"]), column)


def _branch_problems(branch: Row, settings: Settings) -> Iterator[tuple[str, str]]:
    if branch.from_bus is not None and branch.from_bus == branch.to_bus:
        yield "begins and ends at the same bus.", "to_bus"
    least, most = angle_limits_deg(branch)
    if branch.min_angle_deg is None and most <= 0:
        yield "needs an angle limit above 0, since it holds both ways unless min_angle_deg is given.", "max_angle_deg"
    elif least > most:
        yield "has a least angle above its angle limit.", "min_angle_deg"
    if has_unlike_circuits(branch):
        remedy = "Give each size of circuit a row of its own"
        if settings["network"] == "dc":
            yield f"has steps of other sizes, whose reactances are unknown. {remedy}, or use transport.", "step_mw"
        elif branch.capacity_mw == UNLIMITED or branch.min_flow_mw is not None:
            yield f"has steps of other sizes, so it cannot be unlimited or have a least flow. {remedy}.", "step_mw"
    if branch.min_flow_mw is None:
        return
    if not branch.controllable:
        yield "has a least flow, which only a controllable link can keep.", "min_flow_mw"
    elif isinstance(branch.capacity_mw, float) and abs(branch.min_flow_mw) > branch.capacity_mw:
        yield "has a least flow beyond its capacity.", "min_flow_mw"
    elif branch.min_flow_mw > 0 and settings["method"] == "cutset":
        yield "must carry some flow, which the method of minimum cuts cannot plan for. Use milp.", "min_flow_mw"


def contradictions(rows: Rows) -> Iterator[Note]:
    for generator in rows["generators"]:
        if generator.max_new and not generator.capacity_mw and not generator.max_intake_mw:
            sentence = "Warning: '{name}' may be built, yet its capacity_mw is 0, so a new one would produce nothing."
            yield warning("generator-without-capacity", sentence, name=generator.name)
    for branch in rows["branches"]:
        if (branch.existing or branch.max_new) and branch.capacity_mw == 0 and not has_unlike_circuits(branch):
            sentence = (
                "Warning: '{name}' has a capacity_mw of 0, so it can carry nothing. For no limit, write '{word}'."
            )
            yield warning("branch-without-capacity", sentence, name=branch.name, word=UNLIMITED)


_WITHOUT_DRIVERS = Schema(
    "expansion",
    (BUSES, GENERATORS, BRANCHES, SNAPSHOTS, AVAILABILITY),
    SETTINGS,
    (
        GoalSpec("cost", "Building cost", "cost", "{currency}"),
        GoalSpec("margin", "Delivery margin", "margin_pct", "%", more_is_better=True),
    ),
    check,
    contradictions=contradictions,
    further_goals=(RUNNING,),
    last_tie_break="cost",
)
SCHEMA = with_drivers(
    _WITHOUT_DRIVERS,
    scaling(DEMAND, Cells("buses", ("load_mw",))),
    scaling(FUEL, Cells("generators", ("cost_per_mwh",))),
    by_fuel(Cells("generators", ("cost_per_mwh",))),
    scaling(RENEWABLES, Cells("generators", ("capacity_mw",), looks_like_wind_or_sun), worse=-1),
    scaling(BUILD, Cells("generators", ("cost",)), Cells("branches", ("cost",))),
    removing(
        "generator or corridor",
        Cells("generators", ("name",)),
        Cells("branches", ("name",)),
        members=(Cells("availability", ("generator",)),),
        needed=("generators", "branches"),
    ),
)
