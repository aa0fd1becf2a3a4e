"""The plant that is offered for an uploaded heat demand, and the open case's plant resized to one."""

from typing import Any

from planning.cases.cells import as_text
from planning.cases.fields import Row
from planning.studies.base.uploads import Change, FromSeries, Uploads
from planning.text.notes import information
from planning.text.words import number

FUEL_PRICE, BUY_PRICE, SELL_PRICE = 30, 90, 55  # US dollars for each MWh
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


def offers(change: Change, per_dollar: float) -> dict[str, float]:
    figures = {}
    if not any(change.numbers("periods", "buy_price") + change.numbers("periods", "sell_price")):
        figures = {"buy_price": BUY_PRICE * per_dollar, "sell_price": SELL_PRICE * per_dollar}
    peak_mw = max(change.numbers("periods", "heat_mw"), default=0.0)
    figures |= {name: share * peak_mw for name, share in PLANT_SIZES.items()}
    fuel = change.numbers("periods", "chp_fuel_price")
    price = sum(fuel) / len(fuel) if any(fuel) else FUEL_PRICE * per_dollar
    if len(fuel) < len(change.uploaded["periods"].cells):
        figures["chp_fuel_price"] = price
    return figures | {"boiler_fuel_price": price, **PLANT}


def resize(change: Change) -> None:
    case = change.before
    peak_mw = max(change.numbers("periods", "heat_mw"), default=0.0)
    if case is None or not peak_mw or not (before_mw := case.column("periods", "heat_mw").max()):
        return
    factor = float(f"{peak_mw / before_mw:.3g}")
    if factor == 1 or not change.ask(f"Scale the plant to this heat demand (× {factor:g})", not 0.67 < factor < 1.5):
        return
    sizes = {name: value for name, value in change.settings.items() if name.endswith(("_mw", "_mwh"))}
    change.settings |= {name: round(value * factor, 6) for name, value in sizes.items()}
    if "devices" not in change.uploaded:
        change.tables["devices"] = [_resized(device, factor) for device in case.rows("devices")]
    sentence = "Every size in the plant was multiplied by {factor}."
    change.notes.append(information("plant-scaled", sentence, factor=number(factor)))


def _resized(device: Row, factor: float) -> dict[str, Any]:
    """Its start costs in proportion to its size."""
    cells: dict[str, Any] = device._asdict()
    for name, value in cells.items():
        if value is not None and (name.endswith("_mw") or name == "start_cost"):
            points = value if isinstance(value, tuple) else [value]
            cells[name] = as_text([round(point * factor, 6) for point in points])
    return cells


_PRICES = {"buy_price": "price", "sell_price": "sell_price", "chp_fuel_price": "fuel_price"}
UPLOADS = Uploads(
    needs={"periods": ("Heat demand", "By the hour or finer; with power demand and prices, if you have them.")},
    series=FromSeries("periods", {"power_mw": "load_mw", "heat_mw": "heat_mw", **_PRICES}, ("week", "day", "year")),
    offers=offers,
    adapt=resize,
)
