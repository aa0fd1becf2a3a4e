"""Assumed figures for what a new case needs and its files do not give. None is taken from a bundled case."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from planning.cases import Field, Schema
from planning.files.numerals import as_number
from planning.importers.assembly.imported import ImportedTable
from planning.text.notes import Note, information
from planning.text.words import counted, listing

OUTAGE_COST, FUEL_PRICE, BUY_PRICE, SELL_PRICE = 10_000, 30, 90, 55  # US dollars for each MWh
RESERVE_PCT = 5
#: A gas-fired unit that turns at most 85 % of its fuel into heat and power, a boiler for the peak, and a tank.
PLANT = {
    "power_ratio_min": 0.5,
    "power_ratio_max": 0.9,
    "chp_efficiency": 0.45,
    "boiler_efficiency": 0.92,
    "tank_loss_per_hour": 0.002,
    "cost_saving_pct": 1,
    "heat_tolerance_pct": 5,
}
PLANT_SIZES = {"heat_max_mw": 0.6, "boiler_max_mw": 0.6, "tank_max_mwh": 2}  # times the peak heat demand


@dataclass(frozen=True)
class Default:
    """For a setting, or with `table` for a whole column."""

    field: Field
    value: float
    table: str = ""


def defaults(schema: Schema, pieces: Sequence[ImportedTable], per_dollar: float) -> list[Default]:
    if schema.study == "cogeneration":
        return _plant(schema, pieces[0], per_dollar)
    figures: dict[str, dict[str, float]] = {
        "reliability": {"outage_cost_per_mwh": OUTAGE_COST * per_dollar},
        "commitment": {} if any(any(p.numbers("reserve_mw")) for p in pieces) else {"reserve_pct": RESERVE_PCT},
    }
    return [Default(schema.settings[name], _round(value)) for name, value in figures.get(schema.study, {}).items()]


def opening_settings(schema: Schema, pieces: Sequence[ImportedTable]) -> dict[str, Any]:
    """A maintenance fleet with no costs has none to weigh, so it opens on an even reserve."""
    if schema.study != "maintenance":
        return {}
    return {"delay_cost": 0} | ({} if is_priced(pieces) else {"objective": "level"}) | plan_settings(pieces)


def is_priced(pieces: Sequence[ImportedTable]) -> bool:
    return any(any(piece.numbers(name)) for piece in pieces for name in ("delay_cost", "outage_price", "cost"))


def plan_settings(pieces: Sequence[ImportedTable]) -> dict[str, Any]:
    """Planned starts are the plan in force. It is scored as given, unless some outages have yet to be placed."""
    fleet = next((piece for piece in pieces if piece.table == "units"), None)
    if fleet is None or not fleet.numbers("planned_start"):
        return {}
    return {
        "method": "search" if _unplaced(fleet) else "given",
        "use_goals": "moves+reserve",
        "objective": "compromise",
    }


def plan_notes(pieces: Sequence[ImportedTable]) -> list[Note]:
    if not plan_settings(pieces):
        return []
    if names := _unplaced(next(piece for piece in pieces if piece.table == "units")):
        which = f"{counted(len(names), 'outage')} ({listing(names, 3)})"
        return [
            information(
                "starts-lacking",
                "With no planned start for {outages}, the plan cannot be scored as given. The search places the rest.",
                outages=which,
            )
        ]
    return [information("plan-in-force", "The planned starts are the plan in force, and open scored as given.")]


def _unplaced(fleet: ImportedTable) -> list[str]:
    return [
        f"'{row.get('name')}'"
        for row in fleet.records()
        if as_number(row.get("duration"), ".")
        and all(as_number(row.get(name), ".") is None for name in ("planned_start", "fixed_start"))
    ]


def _plant(schema: Schema, piece: ImportedTable, per_dollar: float) -> list[Default]:
    peak, fuel = max(piece.numbers("heat_mw"), default=0.0), piece.numbers("chp_fuel_price")
    price = sum(fuel) / len(fuel) if any(fuel) else FUEL_PRICE * per_dollar
    figures = {name: share * peak for name, share in PLANT_SIZES.items()}
    figures |= {} if len(fuel) == len(piece.sheet.cells) else {"chp_fuel_price": price}
    figures |= {"boiler_fuel_price": price, **PLANT}
    offered = [Default(schema.settings[name], _round(value)) for name, value in figures.items()]
    if not any(piece.numbers("buy_price") + piece.numbers("sell_price")):
        fields = schema.table(piece.table).by_name
        prices = {"buy_price": BUY_PRICE, "sell_price": SELL_PRICE}
        offered[:0] = [Default(fields[name], _round(usual * per_dollar), piece.table) for name, usual in prices.items()]
    return offered


def _round(value: float) -> float:
    return float(f"{value:.3g}")
