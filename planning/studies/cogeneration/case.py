"""The fields and goals of a cogeneration case."""

from collections.abc import Iterator
from dataclasses import replace

from planning.cases import Field, GoalSpec, Problem, Schema, Table
from planning.cases.drivers import DEMAND, FUEL, POWER_PRICE, Cells, by_fuel, removing, scaling, with_drivers
from planning.cases.fields import Rows, Settings, too_large
from planning.studies.cogeneration import devices
from planning.studies.cogeneration.rules import MOST_OVERRUN_PCT

PRICE = "{currency}/MWh"
MOST_POINT_PERIODS, MOST_RUN_TERMS = 1_000_000, 5_000_000
EMITTERS = {"grid": "Grid", "chp": "Unit", "boiler": "Boiler", "generator": "Generator"}
EMISSIONS = GoalSpec("emissions", "CO₂", "co2_t", "t", needs=("devices", "co2_per_mwh"), called="CO₂",
                     or_settings=tuple(f"{name}_co2_per_mwh" for name in EMITTERS))  # fmt: skip

PERIODS = Table("periods", "Periods", "One row for each period.", (
    Field("period", "Period", "integer", "Counted from 1.", required=True, low=1),
    Field("hours", "Length", "number", "How long the period lasts.", "h", required=True, positive=True),
    Field("power_mw", "Power demand", "number", "The site's electric load. Negative is power to spare.", "MW",
          required=True, low=None),
    Field("heat_mw", "Heat demand", "number", "The site's heat load.", "MW", required=True),
    Field("buy_price", "Buying price", "number", "Of power from the grid.", PRICE, required=True, low=None),
    Field("sell_price", "Selling price", "number", "Of power to the grid.", PRICE, required=True, low=None),
    Field("chp_fuel_price", "Unit's fuel price", "number", "Blank uses the setting.", PRICE, low=None),
), unique=("period",), counter="period", most_rows=36_000)  # fmt: skip


def _size(name: str, label: str, meaning: str, default: float | None = 0.0) -> Field:
    return Field(name, label, "number", meaning, "MWh" if name.endswith("mwh") else "MW", default=default)


def _efficiency(name: str, label: str, meaning: str) -> Field:
    return Field(name, label, "fraction", meaning, default=1.0, positive=True)


def _price(name: str, label: str) -> Field:
    return Field(name, label, "number", "For each MWh of fuel.", PRICE, default=0.0, low=None)


def _store(name: str, label: str, filling: str, emptying: str) -> tuple[Field, ...]:
    return (
        _size(f"{name}_max_mwh", f"{label}: size", "0 means that there is none."),
        _size(f"{name}_min_mwh", f"{label}: least level", "It is never emptier than this."),
        _size(f"{name}_start_mwh", f"{label}: first level", "By default it ends no lower. Blank is its least level.",
              None),
        Field(f"{name}_loss_per_hour", f"{label}: loss", "fraction", "The share of its content lost each hour.",
              default=0.0),
        _efficiency(f"{name}_{filling}_efficiency", f"{label}: efficiency in",
                    "The share of what goes in that is stored."),
        _efficiency(f"{name}_{emptying}_efficiency", f"{label}: efficiency out",
                    "The share of what is taken that comes out."),
    )  # fmt: skip


SETTINGS = (
    Field("cost_saving_pct", "Saving hoped for", "number", "The saving on the crisp cost that would satisfy you fully.",
          "%", default=2.2, high=1000, slider=(0, 10, 0.1), shapes_front=False),
    Field("heat_tolerance_pct", "Heat tolerance", "number",
          "The overrun of the heat limits at which satisfaction reaches 0.", "%",
          default=4.0, high=MOST_OVERRUN_PCT, slider=(0, 20, 0.5), shapes_front=False),
    _size("heat_max_mw", "Unit: greatest heat", "The cogeneration unit's heat limit. 0 means that there is no unit."),
    _size("heat_min_mw", "Unit: minimum heat output", "It never runs lower while on."),
    Field("power_ratio_min", "Unit: least power per heat", "number", "Power is at least this times heat.", default=0.0),
    Field("power_ratio_max", "Unit: most power per heat", "number", "Power is at most this times heat.", default=1.0),
    _efficiency("chp_efficiency", "Unit: efficiency", "Heat out for each MWh of fuel. Its power comes on top."),
    _price("chp_fuel_price", "Unit: fuel price"),
    Field("waste_share", "Waste heat", "number",
          "At least this much is wasted for each MW of the unit's heat that is used.", default=0.0),
    Field("recovery_share", "Recovered heat", "fraction",
          "The most of the unit's and recovered heat together that may be recovered.", default=0.0),
    _size("boiler_max_mw", "Boiler: size", "Before its pipe. 0 means that there is none."),
    replace(_efficiency("boiler_efficiency", "Boiler: efficiency",
                        "Heat out for each MWh of fuel. Up to 1.2, if it condenses."), high=1.2),
    _efficiency("boiler_pipe_efficiency", "Boiler: pipe efficiency", "The share of its heat that is delivered."),
    _price("boiler_fuel_price", "Boiler: fuel price"),
    _size("generator_max_mw", "Generator: size", "0 means that there is none."),
    _efficiency("generator_efficiency", "Generator: efficiency", "Power out for each MWh of fuel."),
    _price("generator_fuel_price", "Generator: fuel price"),
    _efficiency("grid_efficiency", "Grid: efficiency", "Of the connection, both ways."),
    _size("buy_max_mw", "Grid: most bought", "Blank is unlimited.", None),
    _size("sell_max_mw", "Grid: most sold", "Blank is unlimited.", None),
    _efficiency("load_pipe_efficiency", "Heat pipe: efficiency", "The share of heat sent that reaches the load."),
    *_store("battery", "Battery", "charge", "discharge"),
    _size("battery_charge_max_mw", "Battery: fastest charge", "Blank is unlimited.", None),
    _size("battery_discharge_max_mw", "Battery: fastest discharge", "Blank is unlimited.", None),
    *_store("tank", "Tank", "fill", "draw"),
    *(replace(field, since=2) for field in (
        _size("tank_fill_max_mw", "Tank: fastest fill", "Blank is unlimited.", None),
        _size("tank_draw_max_mw", "Tank: fastest draw", "Blank is unlimited.", None),
        _size("tank_end_mwh", "Tank: least final level", "Blank is its first level.", None),
        _size("battery_end_mwh", "Battery: least final level", "Blank is its first level.", None),
        Field("chp_can_stop", "Unit: can stop", "flag", "It may be off, with no heat and no power.", default=False),
        Field("dump_heat", "Heat may be dumped", "flag", "If not, only the unit's share is wasted.", default=True),
        *(Field(f"{name}_co2_per_mwh", f"{label}: CO₂", "number",
                "For each MWh bought, before the connection's loss. Sales earn no credit. Blank is none."
                if name == "grid" else "For each MWh of fuel. Blank is none, and negative is net capture.", "t/MWh",
                low=0 if name == "grid" else None)
          for name, label in EMITTERS.items()),
    )),
    Field("power_max_mw", "Unit: greatest power", "number", "It holds whatever the overrun. Blank is unlimited.", "MW",
          since=3),
    Field("power_min_mw", "Unit: minimum power output", "number", "It never runs lower while on, whatever the overrun.",
          "MW", default=0.0, since=3),
)  # fmt: skip


def _power_limit_problems(settings: Settings) -> Iterator[Problem]:
    least, most = settings["power_min_mw"] or 0.0, settings["power_max_mw"]
    reached = settings["heat_max_mw"] * (settings["power_ratio_max"] or 0.0)
    forced = (settings["heat_min_mw"] or 0.0) * (settings["power_ratio_min"] or 0.0)
    if most is not None and least > most:
        yield Problem(f"power_min_mw ({least:g}) is above power_max_mw ({most:g}).", "settings")
    if least > reached * (1 + 1e-9):
        message = f"power_min_mw ({least:g}) is above the {reached:g} MW that heat_max_mw and power_ratio_max allow."
        yield Problem(message, "settings")
    if most is not None and most < forced * (1 - 1e-9):
        message = f"power_max_mw ({most:g}) is below the {forced:g} MW that heat_min_mw and power_ratio_min require."
        yield Problem(message, "settings")


def check(rows: Rows, settings: Settings) -> Iterator[Problem]:
    ordered = [("power_ratio_min", "power_ratio_max")]
    # Equipment of size 0 is absent, whatever else is said of it.
    if settings["heat_max_mw"] != 0:
        ordered.insert(0, ("heat_min_mw", "heat_max_mw"))
    for store in ("battery", "tank"):
        least, start, end, most = (f"{store}_{level}_mwh" for level in ("min", "start", "end", "max"))
        if settings[most] != 0:
            ordered += [(least, most), (least, start), (start, most), (end, most)]
    for low, high in ordered:
        if None not in (settings[low], settings[high]) and settings[low] > settings[high]:
            yield Problem(f"{low} ({settings[low]:g}) is above {high} ({settings[high]:g}).", "settings")
    if settings["heat_max_mw"]:
        yield from _power_limit_problems(settings)
    if settings["recovery_share"] == 1:
        yield Problem("recovery_share: 1 would make recovered heat unlimited. It must be below 1.", "settings")
    yield from devices.problems(rows["devices"])
    count = len(rows["periods"])
    shortest = min((row.hours for row in rows["periods"] if row.hours), default=1.0)
    points = sum(len(row.heat_mw or (0, 0)) for row in rows["devices"])
    yield from too_large("devices", points * count, MOST_POINT_PERIODS, "operating points over all periods")
    runs = sum(min(count, int((row.min_up_hours or 0) / shortest)) for row in rows["devices"] if not row.must_run)
    yield from too_large("devices", runs * count, MOST_RUN_TERMS, "terms for minimum up times")


_WITHOUT_DRIVERS = Schema(
    "cogeneration",
    (PERIODS, devices.DEVICES),
    SETTINGS,
    (
        GoalSpec("cost", "Running cost", "cost", "{currency}"),
        GoalSpec("overrun", "Heat overrun", "overrun_pct", "%", scale=100, held_at_best=True),
    ),
    check,
    further_goals=(EMISSIONS,),
)
SCHEMA = with_drivers(
    _WITHOUT_DRIVERS,
    scaling(DEMAND, Cells("periods", ("heat_mw", "power_mw"))),
    scaling(
        FUEL,
        Cells("periods", ("chp_fuel_price",)),
        Cells("devices", ("fuel_price",)),
        settings=("chp_fuel_price", "boiler_fuel_price", "generator_fuel_price"),
    ),
    by_fuel(),
    scaling(POWER_PRICE, Cells("periods", ("buy_price", "sell_price"))),
    removing("device", Cells("devices", ("name",)), needed=()),
)
