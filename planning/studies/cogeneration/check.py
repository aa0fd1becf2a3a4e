"""The independent checker: every balance, limit and cost of an operation, by plain arithmetic."""

from collections.abc import Mapping

import numpy as np

from planning.cases import Case
from planning.pareto.archive import Verdict, insist
from planning.studies.cogeneration.case import EMISSIONS
from planning.studies.cogeneration.check_devices import overruns_of, starts_of
from planning.studies.cogeneration.rows import tables_of
from planning.studies.cogeneration.rules import DEVICE_FLOWS, FLOWS, LEVELS, MOST_OVERRUN_PCT, Operation, points_of


def unpack(plan: Mapping[str, list[float]]) -> Operation:
    names = (*FLOWS, *LEVELS, "on", *DEVICE_FLOWS) if "on" in plan else (*FLOWS, *LEVELS)
    return {name: np.array(plan[name], dtype=float) for name in names}


def judge(case: Case, run: Operation) -> Verdict:
    """The detail is the fuel burnt in each period, in MW, by the unit, the boiler and the generator."""
    plant = case.settings
    hours = case.column("periods", "hours")
    power_mw, heat_mw = case.column("periods", "power_mw"), case.column("periods", "heat_mw")
    devices = tables_of(case).devices
    largest = max([plant["heat_max_mw"], *(abs(points_of(device)).max() for device in devices)])
    slack = 1e-5 * (max(abs(power_mw).max(), heat_mw.max(), plant["heat_min_mw"]) or largest or 1.0)
    outputs = np.array([run[name] for name in DEVICE_FLOWS]) if devices else np.zeros((3, 0, len(hours)))
    insist(outputs.shape[1] == len(devices), "the plan is for other devices")
    their_heat, their_power, their_fuel = outputs

    def at_most(smaller: np.ndarray | float, larger: np.ndarray | float | None, rule: str) -> None:
        insist(larger is None or np.all(smaller <= larger + slack), rule)

    heat, power, waste, recovered = (run[name] for name in ("heat", "power", "waste", "recovered"))
    for name in FLOWS:
        at_most(0, run[name], f"{name} is negative")
    heat_in = heat + run["boiler"] + run["draw"] + recovered + their_heat.sum(axis=0)
    heat_out = run["fill"] + waste
    at_most(abs(heat_in - heat_out - heat_mw / plant["load_pipe_efficiency"]), 0, "heat does not balance")
    power_in = power + run["buy"] + run["discharge"] + run["generator"]
    power_out = run["sell"] + run["charge"]
    at_most(abs(power_in + their_power.sum(axis=0) - power_out - power_mw), 0, "power does not balance")
    at_most(plant["power_ratio_min"] * heat, power, "too little power for the heat")
    at_most(power, plant["power_ratio_max"] * heat, "too much power for the heat")
    is_on = heat > 0 if plant["chp_can_stop"] else np.full(len(heat), plant["heat_max_mw"] > 0)
    at_most(plant["power_min_mw"], power[is_on], "the unit's power is under its minimum")
    at_most(power, plant["power_max_mw"], "the unit's power is over its limit")
    at_most(plant["waste_share"] * (heat - waste), waste, "too little waste heat")
    at_most(waste, None if plant["dump_heat"] else plant["waste_share"] * (heat - waste), "heat is dumped")
    at_most(recovered, plant["recovery_share"] * (heat + recovered), "too much recovered heat")
    raised = run["boiler"] / plant["boiler_pipe_efficiency"]
    at_most(raised, plant["boiler_max_mw"], "the boiler is over its size")
    for name in ("generator", "buy", "sell"):
        at_most(run[name], plant[f"{name}_max_mw"], f"{name} is over its limit")
    for one, other in (("buy", "sell"), ("charge", "discharge"), ("fill", "draw")):
        at_most(np.minimum(run[one], run[other]), 0, f"a period has both {one} and {other}")
    for store, into, out in (("battery", "charge", "discharge"), ("tank", "fill", "draw")):
        for name in (into, out):
            at_most(run[name], plant[f"{store}_{name}_max_mw"], f"{name} is over its limit")
        level = run[store]
        most = plant[f"{store}_max_mwh"]
        least = plant[f"{store}_min_mwh"] if most else 0.0
        first = plant[f"{store}_start_mwh"] if most and plant[f"{store}_start_mwh"] is not None else least
        kept = np.concatenate([[first], level[:-1]]) * (1 - plant[f"{store}_loss_per_hour"]) ** hours
        net = run[into] * plant[f"{store}_{into}_efficiency"] - run[out] / plant[f"{store}_{out}_efficiency"]
        at_most(abs(kept + net * hours - level) / np.maximum(1, hours), 0, f"the {store} does not balance")
        at_most(np.maximum(least - level, level - most), 0, f"the {store} is outside its limits")
        last = plant[f"{store}_end_mwh"] if most and plant[f"{store}_end_mwh"] is not None else first
        at_most(last, level[-1], f"the {store} ends too low")

    fuel = {"heat": heat / plant["chp_efficiency"], "boiler": raised / plant["boiler_efficiency"]}
    fuel["generator"] = run["generator"] / plant["generator_efficiency"]
    rate = (
        run["buy"] * case.column("periods", "buy_price") / plant["grid_efficiency"]
        - run["sell"] * case.column("periods", "sell_price") * plant["grid_efficiency"]
        + fuel["heat"] * case.column("periods", "chp_fuel_price", plant["chp_fuel_price"])
        + fuel["boiler"] * plant["boiler_fuel_price"]
        + fuel["generator"] * plant["generator_fuel_price"]
    )
    tonnes = run["buy"] / plant["grid_efficiency"] * (plant["grid_co2_per_mwh"] or 0)
    for flow, name in (("heat", "chp"), ("boiler", "boiler"), ("generator", "generator")):
        tonnes = tonnes + fuel[flow] * (plant[f"{name}_co2_per_mwh"] or 0)
    overrun = float(overruns(case, run).max())
    starting = 0.0
    for index, device in enumerate(devices):
        on = run["on"][index] > 0.5
        starting += device.start_cost * starts_of(device, on, hours)
        rate = rate + their_fuel[index] * device.fuel_price
        tonnes = tonnes + their_fuel[index] * (device.co2_per_mwh or 0)
    allowed_pct = MOST_OVERRUN_PCT if case.held_axes else 0.0
    insist(100 * overrun <= allowed_pct + 1e-6, "the overrun is more than is allowed")

    fired = np.array([points_of(device)[:, 2].any() for device in devices], dtype=bool)
    burnt = float(hours @ (sum(fuel.values()) + their_fuel.sum(axis=0)))
    kept = heat + recovered + run["boiler"] + their_heat[fired].sum(axis=0) - waste
    kept = kept if fired.all() else kept.clip(0)  # any more waste was made without fuel
    useful = float(hours @ (kept + power + run["generator"] + their_power[fired].sum(axis=0)))
    metrics = {
        "cost": float(hours @ rate) + starting,
        "overrun_pct": round(100 * overrun, 9),
        "peak_heat_mw": float(heat.max()),
        "efficiency_pct": 100 * useful / burnt if burnt > 0 else np.nan,
    }
    return Verdict(metrics | ({"co2_t": float(hours @ tonnes)} if case.can_weigh(EMISSIONS) else {}), fuel)


def overruns(case: Case, run: Operation) -> np.ndarray:
    """By period, the greatest share by which the unit or any device is past its limits."""
    shares = [_unit_overruns(case, run["heat"])]
    for index, device in enumerate(case.rows("devices")):
        outputs = np.array([run[flow][index] for flow in DEVICE_FLOWS])
        shares.append(overruns_of(device, run["on"][index] > 0.5, outputs))
    return np.asarray(np.max(shares, axis=0))


def _unit_overruns(case: Case, heat: np.ndarray) -> np.ndarray:
    least, most = case.settings["heat_min_mw"], case.settings["heat_max_mw"]
    insist(most or not heat.any(), "there is no unit to give heat")
    if not most:
        return np.zeros(len(heat))
    shares = np.maximum(heat / most - 1, 1 - heat / least if least else 0.0).clip(0)
    return np.where(heat > 0, shares, 0.0) if case.settings["chp_can_stop"] else shares
