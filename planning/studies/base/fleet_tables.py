"""The tables of a fleet, its hourly load and its profiles, for the studies that count the risk of a shortfall."""

from planning.adequacy.net_load import WEEKS
from planning.cases import Field, Table
from planning.cases.fields import name_field

LONGEST_YEAR = 8784  # hours
MOST_WEATHER_YEARS = 50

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
), most_rows=2000)  # fmt: skip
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
