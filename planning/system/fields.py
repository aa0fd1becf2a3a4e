"""The tables and settings of a system. Its hourly load and profiles are arrays, in series.py."""

from planning.cases import Field, Table
from planning.cases.fields import name_field

WEEKS = 52
MONEY = "{currency}"
UNLIMITED = "unlimited"
EXTENSION = (
    Field("build_cost_per_mw", "Cost of more", "number", "If it may be extended: the cost of each further MW.", MONEY),
    Field("build_limit_mw", "Greatest size", "number", "The capacity that it may be extended to. Blank is any.", "MW"),
)

UNITS = Table("units", "Units", "One row for each generator or store.", (
    name_field("The unit."),
    Field("capacity_mw", "Capacity", "number", "Its full output.", "MW", required=True),
    Field("fuel", "Fuel", "text", "Blank figures are assumed by fuel."),
    Field("bus", "Bus", "text", "Where it is connected."),
    Field("area", "Area", "text", "Blank is the area of its bus."),
    *(Field(name, name.capitalize(), "text", "For finding and for limits.") for name in ("plant", "owner", "region")),
    Field("max_output_pct", "Usable share", "number", "The share of its capacity that it can ever give.", "%",
          default=100.0, high=100),
    Field("cost_per_mwh", "Running cost", "number", "The mean at full output. A cost curve is scaled to agree with it.",
          "{currency}/MWh", low=None),
    Field("co2_per_mwh", "CO₂", "number", "Emitted for each MWh.", "t/MWh", low=None),
    Field("forced_outage_rate", "Forced outage rate", "fraction", "The chance that it has failed in any one hour."),
    Field("mttr_hours", "Repair time", "number", "The mean time to repair.", "h", low=1),
    Field("derated_mw", "Derated output", "number", "What it still gives when it has partly failed.", "MW"),
    Field("derated_rate", "Derated rate", "fraction", "The chance of that."),
    Field("duration", "Outage length", "number", "The maintenance that it needs each year.", "weeks", high=WEEKS),
    Field("earliest_start", "Earliest start", "integer", "The first week that it may occupy.", low=1, high=WEEKS),
    Field("latest_end", "Latest end", "integer", "The last such week.", low=1, high=WEEKS),
    Field("delay_cost", "Delay cost", "number", "The cost of starting it a week later.", MONEY),
    Field("crew", "Crew", "numbers", "People needed in each week of it (10+10+5).", "people"),
    Field("first_year", "First year", "integer", "When a new unit enters service."),
    Field("first_week", "First week", "integer", "The week of that year in which it does.", default=1, low=1,
          high=WEEKS),
    Field("last_year", "Last year", "integer", "It serves to the end of this year."),
    Field("profile", "Profile", "text", "For wind, sun or a river: the column of the profiles that it follows."),
    Field("must_take", "Must be taken", "flag", "The output of its profile cannot be curtailed.", default=False),
    Field("weekly_energy_mwh", "Weekly energy", "number", "For a reservoir: the most that it gives in a week.", "MWh"),
    Field("energy_mwh", "Stored energy", "number", "For a store: what it gives from full to empty.", "MWh"),
    Field("efficiency", "Efficiency", "fraction", "A store's round trip.", positive=True),
    Field("initial_mwh", "Initial level", "number", "What a store holds in the first hour.", "MWh"),
    Field("charge_mw", "Charging power", "number", "A store's greatest charge. Blank is its capacity.", "MW"),
    Field("inflow_mw", "Inflow", "number", "What flows into a store each hour.", "MW"),
    Field("min_mw", "Minimum output", "number", "While it is on.", "MW"),
    Field("min_up", "Minimum up time", "number", "Once started, it stays on this long.", "h"),
    Field("min_down", "Minimum down time", "number", "Once stopped, it stays off this long.", "h"),
    Field("must_run", "Must run", "flag", "It is on in every hour.", default=False),
    Field("ramp_mw", "Ramp", "number", "The greatest change in an hour.", "MW"),
    Field("ramp_up_mw", "Ramp up", "number", "In place of the ramp, for a rise.", "MW"),
    Field("ramp_down_mw", "Ramp down", "number", "In place of the ramp, for a fall.", "MW"),
    Field("startup_mw", "First-hour limit", "number", "The greatest output in the hour of a start.", "MW"),
    Field("shutdown_mw", "Last-hour limit", "number", "The greatest output in the hour before a stop.", "MW"),
    Field("initial_hours", "Initial state", "integer", "Hours on before the first; negative for off.", "h", low=None),
    Field("initial_mw", "Initial output", "number", "Its output before the first hour.", "MW"),
    Field("cost_fixed", "Fixed cost", "number", "For each hour that it is on.", MONEY, low=None),
    Field("cost_linear", "Linear cost", "number", "For each MWh.", MONEY, low=None),
    Field("cost_quadratic", "Quadratic cost", "number", "Times the square of the output, each hour.", MONEY),
    Field("curve_mw", "Curve outputs", "numbers", "Points of a convex cost curve, from minimum to full output.", "MW"),
    Field("curve_cost", "Curve costs", "numbers", "The hourly cost at each point.", MONEY, low=None),
    Field("start_cost", "Start cost", "number", "For each start.", MONEY),
    Field("start_lags", "Start categories", "numbers", "The hours off from which each start category applies.", "h"),
    Field("start_costs", "Category costs", "numbers", "The cost of each category, added to the start cost.", MONEY),
    Field("cold_extra", "Cold start extra", "number", "What a cold start costs on top.", MONEY),
    Field("cooling_hours", "Cooling time", "number", "After h hours off, 1 − exp(−h / this) of the extra is due.", "h"),
    Field("cold_after", "Cold after", "number", "Instead: all the extra is due after this many hours off.", "h"),
    Field("stop_cost", "Stop cost", "number", "For each shutdown.", MONEY),
    Field("max_intake_mw", "Most intake", "number", "A load that can be turned down, as a pump is.", "MW"),
    *EXTENSION,
), most_rows=20_000)  # fmt: skip
BUSES = Table("buses", "Buses", "One row for each bus.", (
    name_field("The bus."),
    Field("area", "Area", "text", "The area that it belongs to."),
    Field("load_mw", "Load", "number", "The hourly load of its area is shared in proportion to this.", "MW",
          default=0.0),
    Field("fixed_mw", "Fixed", "number", "A fixed withdrawal, or if negative an injection.", "MW", default=0.0,
          low=None),
    Field("x", "Map x", "number", "Its longitude, or any position on a map.", low=None),
    Field("y", "Map y", "number", "Its latitude.", low=None),
), optional=True, most_rows=20_000)  # fmt: skip
BRANCHES = Table("branches", "Branches", "One row for each line, transformer or link, or for several alike.", (
    name_field("The branch."),
    Field("from_bus", "From bus", "text", "One end.", required=True),
    Field("to_bus", "To bus", "text", "The other end.", required=True),
    Field("capacity_mw", "Capacity", "number", "Of one circuit.", "MW", required=True, choices=(UNLIMITED,)),
    Field("existing", "Existing", "integer", "Circuits already built.", default=1, high=1000),
    Field("reactance_pu", "Reactance", "number", "Of one circuit, on the system's base power.", "p.u.", low=None),
    Field("length_km", "Length", "number", "It prices a parallel circuit.", "km"),
    Field("controllable", "Controllable", "flag", "Its flow is chosen, as on a DC link.", default=False),
    Field("min_flow_mw", "Least flow", "number", "Of a link. Blank is minus its capacity.", "MW", low=None),
    Field("shift_deg", "Phase shift", "number", "Taken off the angle across it.", "°", low=-360, high=360),
    Field("max_angle_deg", "Angle limit", "number", "The greatest angle across it.", "°", low=None),
    Field("min_angle_deg", "Least angle", "number", "Blank is minus the limit.", "°", low=None, choices=(UNLIMITED,)),
    Field("forced_outage_rate", "Forced outage rate", "fraction", "The chance that a circuit has failed."),
    Field("mttr_hours", "Repair time", "number", "The mean time to repair.", "h", low=1),
    Field("max_new", "Most new", "integer", "How many more circuits may be built.", default=0, high=100),
    Field("cost", "Cost", "numbers", "The cost of each new circuit.", MONEY),
    Field("step_mw", "Capacity of each step", "numbers", "Of each new circuit. Blank is the capacity.", "MW"),
    *EXTENSION,
), optional=True, most_rows=40_000)  # fmt: skip
OUTAGES = Table("outages", "Outages", "The plan in force: one row for each outage, and any number for a unit.", (
    Field("unit", "Unit", "text", "The unit that is out.", required=True),
    Field("start", "Start", "text", "Its first day (2027-03-01), or a day and a time.", required=True),
    Field("end", "End", "text", "Its last day, or the day and time at which the unit is back.", required=True),
    Field("derate_pct", "Share lost", "number", "The share of the capacity that is lost.", "%", default=100.0,
          high=100),
    Field("name", "Name", "text", "What the outage is called. Blank names it after its unit."),
), unique=(), optional=True, most_rows=100_000)  # fmt: skip
GROUPS = Table("groups", "Groups", "Units that may not all be in maintenance at once: one row for each member.", (
    Field("group", "Group", "text", "The group's name.", required=True),
    name_field("A unit in the group."),
    Field("max_out", "Most out at once", "integer", "How many members may be out together.", required=True),
), unique=("group", "name"), optional=True, most_rows=20_000)  # fmt: skip
YEARS = Table("years", "Years", "A forecast: the hourly load is scaled to each year's peak.", (
    Field("year", "Year", "integer", "The year.", required=True, low=1, high=9000),
    Field("peak_mw", "Peak load", "number", "Its highest hourly load.", "MW", required=True),
), unique=("year",), optional=True, most_rows=200)  # fmt: skip
ASSUMED = Table("assumed", "Assumed figures", "What stands in for a blank cell of the units, by fuel.", (
    Field("column", "Column", "text", "The column of the units.", required=True),
    Field("fuel", "Fuel", "text", "As the units spell it. Blank is for units with none.", default=""),
    Field("value", "Value", "number", "Minimum output is in % of capacity, stored energy in hours, and fixed and start "
          "costs are for each MW.", required=True, low=None),
), unique=("column", "fuel"), optional=True, most_rows=200_000)  # fmt: skip

TABLES = {table.name: table for table in (UNITS, BUSES, BRANCHES, OUTAGES, GROUPS, YEARS, ASSUMED)}
#: A table, its column, and the table whose rows that column names.
REFERENCES = (
    ("units", "bus", "buses"),
    ("branches", "from_bus", "buses"),
    ("branches", "to_bus", "buses"),
    ("outages", "unit", "units"),
    ("groups", "name", "units"),
)
SETTINGS = {setting.name: setting for setting in (
    Field("currency", "Currency", "text", "The unit that costs are stated in.", default="$"),
    Field("per_dollar", "Exchange rate", "number", "How many of it make a US dollar, for assumed costs.", default=1.0,
          positive=True),
    Field("base_mva", "Base power", "number", "The base of the reactances.", "MVA", default=100.0, positive=True),
)}  # fmt: skip
