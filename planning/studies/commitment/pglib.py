"""A pglib-uc file as a commitment case, under that library's own rules for ramps and reserve."""

import json
from collections.abc import Mapping
from typing import Any

from planning.cases import Case
from planning.cases.case import build_case
from planning.files.limits import refuse, within
from planning.studies.base.declaration import CaseFormat
from planning.studies.commitment.case import SCHEMA
from planning.text.notes import information
from planning.text.words import counted

MOST_VALUES = 2_000_000


def is_json(file: str, text: str) -> bool:
    return text.lstrip().startswith("{") or file.lower().endswith(".json")


def read_case(file: str, text: str, parallel_cost: float | None) -> Case:
    within(file, text.count(","), MOST_VALUES, "values")
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise refuse(file, f"this is not valid JSON: {error}.") from None
    if not isinstance(data, dict) or "thermal_generators" not in data:
        raise refuse(file, "this JSON is not a pglib-uc case: it has no 'thermal_generators'.")
    part = "the file"
    try:
        hours, renewables = len(data["demand"]), list(data.get("renewable_generators", {}).values())
        limits = {end: [unit[f"power_output_{end}"] for unit in renewables] for end in ("minimum", "maximum")}
        reserves = data.get("reserves", [0] * hours)
        if {hours} != {data.get("time_periods", hours), *map(len, (reserves, *limits["minimum"], *limits["maximum"]))}:
            raise refuse(file, "demand, reserves and renewables must each have one value for every time period.")
        periods = [
            {"period": hour + 1, "load_mw": data["demand"][hour], "reserve_mw": reserves[hour]}
            | {
                f"renewable_{end[:3]}_mw": round(sum(unit[hour] for unit in series), 9)
                for end, series in limits.items()
            }
            for hour in range(hours)
        ]
        units = []
        for name, unit in data["thermal_generators"].items():
            part = f"the unit '{name}'"
            units.append(_unit(name, unit))
    except KeyError as error:
        raise refuse(file, f"{part} lacks {error}.") from None
    except (TypeError, AttributeError, OverflowError) as error:
        raise refuse(file, f"{part} has a value of the wrong kind ({error}).") from None
    document = {
        "title": file,
        "source": f"The pglib-uc case {file}.",
        "settings": {"reserve_rule": "ramp", "gap_pct": 0.01, "currency": "$"},
        "tables": {"units": units, "periods": periods},
    }
    sentence = "{units} became one least and one greatest output for each hour."
    note = information("renewables-summed", sentence, units=counted(len(renewables), "renewable unit"))
    return build_case(SCHEMA, document, file).noted([note] if renewables else [])


def _unit(name: str, unit: Mapping[str, Any]) -> dict[str, Any]:
    least, on = unit["power_output_minimum"], unit["unit_on_t0"]
    curve, starts = unit["piecewise_production"], unit["startup"]
    return {
        "name": name,
        "min_mw": least,
        "max_mw": unit["power_output_maximum"],
        **dict.fromkeys(("cost_fixed", "cost_linear", "cost_quadratic", "start_cost"), 0),
        "min_up": unit["time_up_minimum"],
        "min_down": unit["time_down_minimum"],
        "initial_hours": max(1, unit["time_up_t0"]) if on else -max(1, unit["time_down_t0"]),
        "initial_mw": unit["power_output_t0"] if on else None,
        "must_run": unit["must_run"],
        "ramp_up_mw": unit["ramp_up_limit"],
        "ramp_down_mw": unit["ramp_down_limit"],
        # There, ramps count from the least output in the hours of a start and a stop too.
        "startup_mw": min(unit["ramp_startup_limit"], least + unit["ramp_up_limit"]),
        "shutdown_mw": min(unit["ramp_shutdown_limit"], least + unit["ramp_down_limit"]),
        "curve_mw": [point["mw"] for point in curve] or None,
        "curve_cost": [point["cost"] for point in curve] or None,
        "start_lags": [start["lag"] for start in starts] or None,
        "start_costs": [start["cost"] for start in starts] or None,
    }


PGLIB_UC = CaseFormat(is_json, read_case)
