"""The tables, figures, notes and equations that a cogeneration result shows."""

from collections.abc import Iterator

import numpy as np

from planning.cases import Case
from planning.pareto.archive import Point, floor
from planning.results import Columns, Equation, Figure, Profile, View
from planning.studies.cogeneration.check import overruns
from planning.studies.cogeneration.check_devices import NEAR, starts_in, stops_too_soon
from planning.studies.cogeneration.goals import strictest, weighs
from planning.studies.cogeneration.present import rated_heat
from planning.studies.cogeneration.rules import DEVICE_FLOWS, FLOWS, LEVELS, LISTS, points_of
from planning.text.notes import Note, warning
from planning.text.words import amount, number

MONEY = "{currency}"
FIGURES = (
    Figure("cost", "Running cost", MONEY, "Fuel and purchases, less sales."),
    Figure("saving", "Saving", MONEY, "On the crisp plan: the cheapest that keeps the heat limits exactly."),
    Figure("overrun_pct", "Heat overrun", "%", "How far the plant runs outside its heat limits, at worst.", digits=2),
    Figure(
        "efficiency_pct",
        "Efficiency",
        "%",
        "Useful heat and power from fuel, as a share of that fuel.",
        headline=False,
        digits=3,
    ),
    Figure("co2_t", "CO₂", "t", "From the fuel burnt and the power bought.", headline=False),
    Figure("crisp_cost", "Crisp cost", MONEY, "The least cost within the heat limits.", headline=False),
    Figure("peak_heat_mw", "Peak heat", "MW", "The unit's greatest heat output.", headline=False),
)
NAMES = {
    "heat": "Unit's heat",
    "power": "Unit's power",
    "boiler": "Boiler",
    "generator": "Generator",
    "waste": "Wasted",
    "recovered": "Recovered",
    "buy": "Bought",
    "sell": "Sold",
    "charge": "Into battery",
    "discharge": "From battery",
    "fill": "Into tank",
    "draw": "From tank",
}
LABELS = {"operation": "Operation", "battery_mwh": "Battery (MWh)", "tank_mwh": "Tank (MWh)"}
LABELS |= {"devices": "Devices", "on": "On", "fuel_mw": "Fuel (MW)"}
LABELS |= {f"{flow}_mw": f"{name} (MW)" for flow, name in NAMES.items()} | {
    "heat_mw": "Heat (MW)",
    "power_mw": "Power (MW)",
}


def against_crisp(view: View) -> dict[str, float | None]:
    crisp = strictest(view.case, view.archive).metrics
    if crisp["overrun_pct"] or not weighs(view.case, "cost"):
        return {"crisp_cost": None, "saving": None}
    return {"crisp_cost": crisp["cost"], "saving": crisp["cost"] - view.point.metrics["cost"]}


def tables(view: View) -> dict[str, Columns]:
    run = view.point.plan
    flows = {f"{name}_mw": run[name] for name in FLOWS}
    levels = {f"{name}_mwh": run[name] for name in LEVELS}
    periods = np.arange(len(run["heat"])) + 1
    names = [device.name for device in view.case.rows("devices")]
    found: dict[str, Columns] = {"operation": {"period": periods, **flows, **levels}}
    if names:
        found["devices"] = {
            "name": [name for name in names for _ in periods],
            "period": np.tile(periods, len(names)),
            "on": run["on"].ravel() > 0.5,
            **{column: run[flow].ravel() for column, flow in zip(LISTS, DEVICE_FLOWS)},
        }
    return found


def notes(view: View) -> list[Note]:
    return [*_no_crisp_plan(view), *_too_efficient(view), *_idling(view)]


def _no_crisp_plan(view: View) -> Iterator[Note]:
    least = strictest(view.case, view.archive).metrics
    if not least["overrun_pct"]:
        return
    if all(floor(view.archive.empty, axis) > 0 for axis in view.case.held_axes):
        code = "no-crisp-plan"
        sentence = (
            "Warning: there is no crisp plan: the demand is met only by running at least {pct} % past the heat "
            "limits. Goals left out are measured from the best plan at that overrun, which costs {cost}."
        )
    else:
        code = "no-crisp-plan-found"
        sentence = (
            "Warning: no crisp plan has been found: the demand is met only by running at least {pct} % past the heat "
            "limits. Goals left out are measured from the best plan at that overrun, which costs {cost}."
        )
    yield warning(code, sentence, pct=number(least["overrun_pct"]), cost=amount(least["cost"], view.case.unit(MONEY)))


IDLING = {  # by whether it spares a start, and whether it fills the minimum up time
    (True, False): "Warning: '{name}' avoids its start cost by staying on at 0 MW.",
    (False, True): "Warning: '{name}' fills its minimum up time by staying on at 0 MW.",
    (True, True): "Warning: '{name}' avoids its start cost and fills its minimum up time by staying on at 0 MW.",
}
IDLING_CURE = (
    "If it cannot idle like that, give it a minimum output: least_load_pct, or no operating point that is all 0."
)


def _idling(view: View) -> Iterator[Note]:
    """With no minimum output, a device can be on and do nothing, to spare a start or fill its minimum up time."""
    run = view.point.plan
    hours = view.case.column("periods", "hours")
    for index, device in enumerate(view.case.rows("devices")):
        outputs = np.abs([run[flow][index] for flow in DEVICE_FLOWS])
        works = outputs.max(axis=0) > NEAR * np.abs(points_of(device)).max()
        on = run["on"][index] > 0.5
        if device.must_run or not (on & ~works).any():
            continue
        spares_start = bool(device.start_cost) and starts_in(device, works).sum() > starts_in(device, on).sum()
        if sentence := IDLING.get((spares_start, stops_too_soon(device, works, hours))):
            yield warning("idles-at-no-load", f"{sentence} {IDLING_CURE}", name=device.name)


def _condenses(case: Case) -> bool:
    """On the lower heating value, a boiler that condenses gives more heat than its fuel holds."""
    each = (points_of(device).T for device in case.rows("devices"))
    boilers = ((heat > fuel).any() for heat, power, fuel in each if fuel.any() and power.max() <= 0)
    return bool(case.settings["boiler_max_mw"] and case.settings["boiler_efficiency"] > 1) or any(boilers)


def _too_efficient(view: View) -> Iterator[Note]:
    efficiency = view.point.metrics["efficiency_pct"]
    if efficiency > (120 if _condenses(view.case) else 100) + 1e-6:
        sentence = (
            "Warning: overall efficiency is {pct} %: these parameters yield more energy than the fuel holds. The case "
            "sound-week has a plant that could exist."
        )
        yield warning("too-efficient", sentence, pct=number(efficiency, 3))


def _power_limits(case: Case) -> str:
    """A further sentence, where the unit has electric limits."""
    least, most = case.settings["power_min_mw"], case.settings["power_max_mw"]
    if most is not None:
        return f" While on, it gives {number(least)} to {number(most)} MW of power, whatever the overrun."
    return f" While on, it gives at least {number(least)} MW of power, whatever the overrun." if least else ""


def equations(view: View) -> list[Equation]:
    plant = view.case.settings
    metrics = view.point.metrics
    strict = strictest(view.case, view.archive).metrics
    has_devices = bool(view.case.rows("devices"))
    starts = r" + \text{starts}" if has_devices else ""
    crisp = ""
    if weighs(view.case, "cost") and not strict["overrun_pct"]:
        crisp = f" With no overrun they would be {number(strict['cost'])}."
    heat, power, limits, shares, stores, cost = [
        Equation(
            "In every period, heat balances; that of any devices counts too. No period both fills and empties a store.",
            r"\text{heat} + \text{boiler} + \text{draw} + \text{recovered} = H/\eta_{\text{pipe}} + \text{fill} "
            r"+ \text{waste}",
        ),
        Equation(
            "So does power. No period both buys and sells.",
            r"\text{power} + \text{generator} + \text{discharge} + \text{buy} = P + \text{charge} + \text{sell}",
        ),
        Equation(
            f"The unit's heat stays from {number(plant['heat_min_mw'])} to {number(plant['heat_max_mw'])} MW, but "
            f"for the "
            f"overrun g, now {number(metrics['overrun_pct'])} %. Its power is {number(plant['power_ratio_min'])} to "
            f"{number(plant['power_ratio_max'])} times its heat.{_power_limits(view.case)}",
            r"H_{\min}(1 - g) \le \text{heat} \le H_{\max}(1 + g), \qquad r_{\min}\,\text{heat} \le \text{power} "
            r"\le r_{\max}\,\text{heat}",
        ),
        Equation(
            "Some heat is always wasted, and some can be recovered.",
            r"\text{waste} \ge w\,(\text{heat} - \text{waste}), \qquad \text{recovered} \le \rho\,(\text{heat} + "
            r"\text{recovered})",
        ),
        Equation(
            "The battery and the tank lose a little each hour, stay within their limits, and by default end no lower "
            "than they began.",
            r"E_t = E_{t-1}(1 - \ell)^{h} + \left(\eta_{\text{in}}\,\text{in} - \text{out}/\eta_{\text{out}}\right) h",
        ),
        Equation(
            f"Fuel and purchases, less sales, come to {amount(metrics['cost'], view.case.unit(MONEY))}.{crisp}",
            r"\text{cost} = \sum_t h \left(\text{buy}\cdot p_b/\eta_g - \text{sell}\cdot p_s\,\eta_g + \sum "
            r"\text{output}\cdot p_{\text{fuel}}/\eta\right)" + starts,
        ),
    ]
    devices = Equation(
        "A device is off, or runs at a mix of its operating points. One that may overrun scales them up by as much as "
        f"g, now {number(metrics['overrun_pct'])} %. After a start it stays on for its minimum up time.",
        r"(\text{heat}, \text{power}, \text{fuel}) = \sum_k \lambda_k\,\text{point}_k, \qquad "
        r"\text{on} \le \sum_k \lambda_k \le (1 + g)\,\text{on}",
    )
    co2 = Equation(
        "CO₂ comes from fuel and from the power bought. Sales earn no credit.",
        r"\text{CO}_2 = \sum_t h \left(\text{buy}\cdot e_g/\eta_g + \sum \text{fuel}\cdot e\right)",
    )
    shown = [heat, power, limits, shares] if plant["heat_max_mw"] else [heat, power]
    if has_devices:
        shown.append(devices)
    shown += [stores, cost]
    return [*shown, co2] if "co2_t" in metrics else shown


def decision(view: View) -> str:
    hours = view.case.column("periods", "hours")
    past = overruns(view.case, view.point.plan) > NEAR
    if not past.any():
        return f"Keep within the heat limits in all {number(hours.sum())} hours."
    return f"Run past the heat limits in {number(hours[past].sum())} of the {number(hours.sum())} hours."


def decisions(case: Case, point: Point) -> dict[str, str]:
    run = point.plan
    heat, power = (run[flow] + sum(run.get(f"device_{flow}", ())) for flow in ("heat", "power"))
    flows = zip(heat, power, run["buy"] - run["sell"])
    return {
        f"Period {period}": "heat {}, power {}, grid {} MW".format(*map(number, mw))
        for period, mw in enumerate(flows, 1)
    }


def profile(case: Case, point: Point) -> Profile:
    heat = rated_heat.heat(case, point.plan)
    return Profile(
        "Period", "Heat (MW)" if case.rows("devices") else "Unit's heat (MW)", range(1, len(heat) + 1), heat.tolist()
    )
