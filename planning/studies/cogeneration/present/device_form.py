"""What the form that adds a device starts from."""

from planning.cases import Case
from planning.studies.base.declaration import Kinds
from planning.studies.cogeneration.present.device_charts import newest_region
from planning.studies.cogeneration.rules import KINDS, points_of


def _usual(case: Case, kind: str) -> dict[str, float | None]:
    """A quarter of the peak in size. It burns what the plant's dearest burner does, so as not to be flattered."""
    size = float(f"{case.column('periods', 'heat_mw').max() / 4 or 1:.1g}")
    figures: dict[str, float | None] = {"size_mw": size, **{name: float(usual) for name, usual in KINDS[kind].items()}}
    if kind not in ("heat pump", "electric boiler"):
        plant = case.settings
        devices = case.rows("devices")
        fuels = [(row.fuel_price, row.co2_per_mwh) for row in devices if points_of(row)[:, 2].any()]
        fuels += [(plant[f"{name}_fuel_price"], plant[f"{name}_co2_per_mwh"]) for name in ("chp", "boiler")]
        figures["fuel_price"], figures["co2_per_mwh"] = max(fuels, key=lambda fuel: fuel[0])
    return figures | {"start_cost": 0.0, "min_up_hours": 0.0}


DEVICE_KINDS = Kinds(
    "devices", "device", _usual, newest_region, "While on, it runs anywhere in this region. Negative power is consumed."
)
