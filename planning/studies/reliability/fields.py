"""The tables and settings of a reliability case."""

from planning.adequacy.net_load import WEEKS as WEEKS
from planning.adequacy.weekly_loads import MEASURES
from planning.cases import Field, Table
from planning.cases.fields import name_field

LONGEST_YEAR = 8784  # hours
MOST_WEATHER_YEARS = 50
MOST_AREAS = 50

UNITS = Table("units", "Units", "One row for each generator.", (
    name_field("The unit."),
    Field("capacity_mw", "Capacity", "number", "Its full output.", "MW", required=True),
    Field("forced_outage_rate", "Forced outage rate", "fraction",
          "The chance that it has failed in any one hour: 0.05 or 5%.", required=True),
    Field("cost_per_mwh", "Running cost", "number", "Cheaper units are loaded first.", "{currency} per MWh",
          required=True, low=None),
    Field("duration", "Outage length", "integer", "Its one unbroken maintenance outage each year.", "weeks",
          required=True, high=WEEKS),
    Field("max_shift", "Greatest shift", "integer",
          "How far its start may move from one year to the next. Blank is any.", "weeks"),
    Field("first_year", "First year", "integer", "When a new unit enters service. Blank is already in service."),
    Field("first_week", "First week", "integer", "The week of that year in which it does.", default=1, low=1,
          high=WEEKS),
    Field("last_year", "Last year", "integer", "It serves to the end of this year."),
    Field("profile", "Profile", "text", "For wind or sun: the column of the profiles table that it follows.", since=2),
    Field("weekly_energy_mwh", "Weekly energy", "number", "For a reservoir: the most that it gives in seven days.",
          "MWh", since=2),
    Field("energy_mwh", "Stored energy", "number", "For a battery or pumped storage: the most that it gives in a day.",
          "MWh", since=2),
    Field("efficiency", "Efficiency", "fraction", "A store's round trip: what it gives, as a share of what it takes.",
          default=1.0, positive=True, since=2),
    Field("derated_mw", "Derated output", "number", "What it still gives when it has partly failed.", "MW", since=2),
    Field("derated_rate", "Derated rate", "fraction", "The chance of that, besides the chance that it has failed.",
          default=0.0, since=2),
    Field("earliest_start", "Earliest start", "integer", "The first week of any year that its outage may occupy.",
          default=1, low=1, high=WEEKS, since=2),
    Field("latest_end", "Latest end", "integer", "The last such week.", default=WEEKS, low=1, high=WEEKS, since=2),
    Field("fuel", "Fuel", "text", "For the charts.", since=2),
    Field("co2_per_mwh", "CO₂", "number", "Emitted for each MWh. Negative where more is captured.",
          "t/MWh", low=None, since=2),
    Field("mttr_hours", "Repair time", "number",
          "The mean time to repair a failure, for the simulation. Blank is assumed by fuel.", "hours", low=1, since=3),
    Field("initial_mwh", "Energy at the start", "number",
          "What a store holds in hour 1 of a simulated year. Blank is full.", "MWh", since=3),
    Field("area", "Area", "text", "Where it stands, if the load has a column for each area.", since=3),
), most_rows=1000)  # fmt: skip
YEARS = Table("years", "Years", "One row for each year, without a gap.", (
    Field("year", "Year", "integer", "The year.", required=True),
    Field("peak_mw", "Peak load", "number", "The highest hourly load of the year.", "MW", required=True),
), unique=("year",), counter="year", counts_from_one=False, most_rows=50)  # fmt: skip
HOUR = Field("hour", "Hour", "integer", "Counted from 1. Hours past 8,736 belong to week 52.", required=True, low=1)
WEATHER = Field("weather", "Weather year", "text",
                "One of several equally likely years, each with its own hours. Blank throughout serves them all.",
                since=2)  # fmt: skip
LOAD = Table("load", "Load shape", "One year's hours, scaled so that the highest is each year's peak.", (
    HOUR,
    Field("load", "Load", "number",
          "In any unit: only the shape counts. A case with areas has a column for each area in its place.",
          required=True),
    WEATHER,
), unique=("hour",), counter="hour", counts_within="weather", most_rows=MOST_WEATHER_YEARS * LONGEST_YEAR,
    splits="load")  # fmt: skip
PROFILES = Table(
    "profiles", "Profiles", "The output of wind and sun, for the same hours as the load: a column for each profile.",
    (HOUR, WEATHER), unique=("hour",), optional=True, counter="hour", counts_within="weather",
    most_rows=LOAD.most_rows, since=2,
    named=Field("any other name", "Profile", "fraction", "Output as a share of capacity, from 0 to 1.", required=True),
)  # fmt: skip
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

SETTINGS = (
    Field("outage_cost_per_mwh", "Outage cost", "number", "What a MWh of unserved energy costs society.",
          "{currency}/MWh",
          default=0.0, slider=(0, 20_000, 250)),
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
