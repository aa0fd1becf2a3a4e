"""The tables and settings of a reliability case."""

from planning.adequacy.net_load import WEEKS as WEEKS
from planning.adequacy.weekly_loads import MEASURES
from planning.cases import Field, Table
from planning.cases.fields import name_field
from planning.studies.base.fleet_tables import LOAD as LOAD
from planning.studies.base.fleet_tables import LONGEST_YEAR as LONGEST_YEAR
from planning.studies.base.fleet_tables import PROFILES as PROFILES
from planning.studies.base.fleet_tables import UNITS as UNITS

MOST_AREAS = 50

YEARS = Table("years", "Years", "One row for each year, without a gap.", (
    Field("year", "Year", "integer", "The year.", required=True),
    Field("peak_mw", "Peak load", "number", "The highest hourly load of the year.", "MW", required=True),
), unique=("year",), counter="year", counts_from_one=False, most_rows=50)  # fmt: skip
GROUPS = Table("groups", "Groups", "Units that may not all be in maintenance at once: one row for each member.", (
    Field("group", "Group", "text", "The group's name.", required=True),
    name_field("A unit in the group."),
    Field("max_out", "Most out at once", "integer", "How many members may be out in any week.", required=True),
), unique=("group", "name"), optional=True, most_rows=20_000, since=2)  # fmt: skip
DURATIONS = Table("durations", "Outage lengths", "Years in which a unit's outage is not of its usual length.", (
    name_field("The unit."),
    Field("year", "Year", "integer", "The year.", required=True),
    Field("duration", "Outage length", "integer", "Its length in that year. 0 is no outage.", "weeks", required=True,
          high=WEEKS),
), unique=("name", "year"), optional=True, most_rows=50_000, since=2)  # fmt: skip
PLAN = Table("plan", "Given plan", "The plan that the method 'given' scores: one row for each outage.", (
    name_field("The unit."),
    Field("year", "Year", "integer", "The year of the outage.", required=True),
    Field("start_week", "Start week", "integer", "Its first week.", required=True, low=1, high=WEEKS),
), unique=("name", "year"), optional=True, most_rows=50_000)  # fmt: skip
OUTAGES = Table("outages", "Fixed outages",
                "Hours in which a unit is out or derated, whatever the plan. Where rows overlap, the least holds.", (
    name_field("The unit."),
    Field("year", "Year", "integer", "The year of the outage. Blank is every year."),
    Field("first_hour", "First hour", "integer", "Of that year, counted from 1.", required=True, low=1),
    Field("last_hour", "Last hour", "integer", "Included. It may lie past the year's end.", required=True, low=1),
    Field("available_mw", "Available", "number", "Its capacity then.", "MW", default=0.0),
), unique=(), optional=True, most_rows=20_000, since=3)  # fmt: skip
TIES = Table("ties", "Ties", "The limits on transfers between areas, for the simulation.", (
    name_field("The tie."),
    Field("from_area", "From", "text", "An area: a column of the load.", required=True),
    Field("to_area", "To", "text", "Another area.", required=True),
    Field("capacity_mw", "Capacity", "number", "The most that it carries that way.", "MW", required=True),
    Field("reverse_mw", "Reverse capacity", "number", "The most the other way. Blank is the same.", "MW"),
    Field("forced_outage_rate", "Forced outage rate", "fraction", "The chance that it has failed in any one hour.",
          default=0.0),
    Field("mttr_hours", "Repair time", "number", "The mean time to repair a failure. Blank is 50.", "hours", low=1),
), optional=True, most_rows=1000, since=3)  # fmt: skip
TABLES = (UNITS, YEARS, LOAD, PLAN, PROFILES, GROUPS, DURATIONS, OUTAGES, TIES)

SETTINGS = (
    Field("outage_cost_per_mwh", "Value of lost load", "number", "What a MWh of unserved energy costs society.",
          "{currency}/MWh", default=0.0, slider=(0, 20_000, 250)),
    Field("load_growth_pct", "Extra growth", "number",
          "Growth of the peak beyond the table's, each year after the first.",
          "% a year", default=0.0, low=-50, high=100, slider=(-3, 3, 0.1)),
    Field("load_uncertainty_pct", "Load uncertainty", "number", "One standard deviation of the load forecast.", "%",
          default=0.0, high=30, slider=(0, 10, 0.5), since=2),
    Field("method", "Method", "choice",
          "Our search, the paper's iteration, conventional levelling, or scoring the plan table.",
          default="search", choices=("search", "paper", "levelise", "given"),
          choice_labels=("Our search", "The paper's iteration", "Conventional levelling", "Score the given plan")),
    Field("risk_measure", "Risk is counted in", "choice",
          "What the risk goal, the search and ELCC count: days whose peak is not met, short hours, or energy unserved.",
          default="days", choices=MEASURES, choice_labels=("Days", "Hours", "Energy unserved"), since=3),
    Field("samples", "Samples", "integer",
          "How often each year is simulated. Blank goes on until the energy unserved is known to 2 %.",
          low=2, high=10**9, shapes_front=False, since=3),
)  # fmt: skip
