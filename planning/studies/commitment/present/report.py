"""The tables, figures, notes and equations that a commitment result shows."""

from collections.abc import Iterator

import numpy as np

from planning.cases import Case
from planning.pareto.archive import Point, floor
from planning.results import Columns, Equation, Figure, Profile, View
from planning.studies.commitment.case import (
    METHOD_NAMES,
    RAMP_COLUMNS,
    couplings,
    has_column,
    is_coupled,
    weighs_emissions,
)
from planning.studies.commitment.solve.thresholds import ALWAYS_PROVEN
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import amount, listing, number, spans, spelt

MONEY = "{currency}"
FIGURES = (
    Figure("cost", "Total cost", MONEY, "Fuel, starts and stops over all hours, and any price on CO₂ or shortfall."),
    Figure(
        "min_reserve_pct",
        "Minimum reserve",
        "%",
        "Spare committed capacity as a share of load, in the tightest hour.",
        digits=3,
    ),
    Figure("co2_t", "CO₂ emitted", "t", "Each unit's output times its emission factor."),
    Figure("start_cost", "Start cost", MONEY, "The part of the cost that is spent on starting units.", headline=False),
    Figure("fuel_cost", "Fuel cost", MONEY, "The part of the cost that is spent on running units.", headline=False),
    Figure("carbon_cost", "Carbon cost", MONEY, "The part of the cost that is paid for CO₂.", headline=False),
    Figure("shortfall_cost", "Shortfall cost", MONEY, "The part that is paid for unserved load.", headline=False),
    Figure("curtailed_mwh", "Curtailed", "MWh", "Free output that is neither used nor stored.", headline=False),
    Figure("unserved_mwh", "Unserved", "MWh", "Load that is not met.", headline=False),
    Figure("lower_bound", "Lower bound", MONEY, "No plan as good on the other goals costs less.", headline=False),
)
LABELS = {
    "dispatch": "Dispatch",
    "periods": "Hours",
    "storage": "Storage",
    "on": "On",
    "charge_mw": "Charge (MW)",
    "discharge_mw": "Discharge (MW)",
    "level_mwh": "Level (MWh)",
    "curtailed_mw": "Curtailed (MW)",
    "unserved_mw": "Unserved (MW)",
    "output_mw": "Output (MW)",
    "committed_mw": "Committed (MW)",
    "renewable_mw": "Renewable (MW)",
    "reserve_pct": "Reserve (% of load)",
    "marginal_price": "Marginal price ({currency}/MWh)",
}


def lower_bound(view: View) -> dict[str, float]:
    """On the cost of any plan; or, where other goals count, of any that is as good on them as this one."""
    if view.case.goals_in_use[0].name != "cost":
        return {}
    as_good = () if view.case.settings["objective"] == "cost" else view.point.loss
    return {"lower_bound": min(view.point.loss[0], floor(view.archive.empty, 0, as_good))}


def tabu_trace(view: View) -> Columns | None:
    steps = view.archive.records.get("tabu")
    if not steps:
        return None
    iteration, seconds, current, best, relinked = zip(*steps)
    bound = [floor(view.archive.empty, 0)] * len(steps)
    return {
        "seconds": seconds,
        "iteration": iteration,
        "current": current,
        "best": best,
        "bound": bound,
        "relinked": relinked,
    }


def tables(view: View) -> dict[str, Columns]:
    plan = view.point.plan
    found = view.point.detail
    load = view.case.column("periods", "load_mw")
    count, hours = plan.on.shape
    names = np.array([unit.name for unit in view.case.rows("units")], dtype=object)
    stores = np.array([store.name for store in view.case.rows("storage")], dtype=object)
    trace, more = tabu_trace(view), dict[str, Columns]()
    if len(stores):
        more["storage"] = {
            "name": stores.repeat(hours),
            "period": np.tile(np.arange(1, hours + 1), len(stores)),
            **{name: getattr(plan, name).ravel() for name in ("charge_mw", "discharge_mw", "level_mwh")},
        }
    return {
        "dispatch": {
            "name": names.repeat(hours),
            "period": np.tile(np.arange(1, hours + 1), count),
            "on": plan.on.ravel().astype(int),
            "output_mw": plan.output_mw.ravel(),
        },
        "periods": {
            "period": np.arange(1, hours + 1),
            "load_mw": load,
            "committed_mw": found.committed_mw,
            "renewable_mw": found.renewable_mw + load.clip(None, 0),
            **({"curtailed_mw": found.curtailed_mw} if (found.renewable_mw + found.curtailed_mw).any() else {}),
            **({} if plan.unserved_mw is None else {"unserved_mw": found.unserved_mw}),
            "reserve_mw": found.reserve_mw,
            "reserve_pct": 100 * found.reserve_mw / np.where(load > 0, load, np.nan),
            "marginal_price": plan.price,
        },
        **more,
        **({"trace": trace} if trace else {}),
    }


def notes(view: View) -> Iterator[Note]:
    load_mw = view.case.column("periods", "load_mw")
    if (short := np.flatnonzero(view.point.detail.unserved_mw > 1e-6 * load_mw.max())).size:
        sentence = "Warning: {mwh} MWh of load goes unserved, in {hours}."
        mwh = number(view.point.metrics["unserved_mwh"])
        yield warning("unserved-load", sentence, mwh=mwh, hours=spans("hour", short + 1))
    yield from _on_co2(view)
    if (below_zero := np.flatnonzero(load_mw < 0)).size:
        sentence = "The load is below zero in {hours}. That surplus is stored or curtailed."
        yield information("load-below-zero", sentence, hours=spans("hour", below_zero + 1))
    yield from _on_the_method(view)


def _on_co2(view: View) -> Iterator[Note]:
    case = view.case
    names = listing(f"'{unit.name}'" for unit in case.rows("units") if unit.co2_per_mwh is None)
    if "co2_t" not in view.point.metrics:
        if case.settings["carbon_price"]:
            yield warning("no-co2", "Warning: no unit has a co2_per_mwh, so the carbon price changes nothing.")
    elif names and (case.settings["carbon_price"] or weighs_emissions(case)):
        yield assumption("co2-taken-as-0", "Caveat: with no co2_per_mwh, CO₂ is taken as 0 for {names}.", names=names)
    elif names:
        yield information("co2-taken-as-0", "With no co2_per_mwh, CO₂ is taken as 0 for {names}.", names=names)


def _on_the_method(view: View) -> Iterator[Note]:
    case = view.case
    if is_coupled(case) and case.settings["method"] in METHOD_NAMES:
        has = listing(couplings(case), 9)
        if view.point.plan.on.size <= ALWAYS_PROVEN:
            yield information("other-method", "This case has {has}, so the integer programme solves it.", has=has)
        elif case.settings["objective"] != "cost":
            sentence = (
                "This case has {has}, so the chosen method seeks only the cheapest plan. The others are from our "
                "search."
            )
            yield information("method-for-cheapest", sentence, has=has)
        elif case.settings["method"] != "priority":
            sentence = (
                "This case has {has}, so the search's trace is an estimate. Each plan that it found was costed exactly."
            )
            yield information("trace-estimated", sentence, has=has)
    if view.archive.records.get("fell_back"):
        sentence = "Caveat: the chosen method found no plan that keeps every rule, so this plan is from our search."
        yield assumption("method-found-nothing", sentence)


def _other_supply(case: Case) -> str:
    terms = {
        r" + \text{renewable}_t": case.column("periods", "renewable_max_mw").any(),
        r" + \sum_s (d_{st} - c_{st})": case.rows("storage"),
        r" + \text{unserved}_t": case.settings["shortfall_price"] is not None,
    }
    return "".join(term for term, there in terms.items() if there)


def equations(view: View) -> list[Equation]:
    case, plan, metrics = view.case, view.point.plan, view.point.metrics
    peak = int(case.column("periods", "load_mw").argmax())
    money = case.unit(MONEY)
    supply = "Output and all other supply" if is_coupled(case) else "Output"
    rules = [
        Equation(
            f"u is 1 while a unit is on, and P is its output. Fuel costs {amount(metrics['fuel_cost'], money)}. Starts "
            f"cost {amount(metrics['start_cost'], money)}: more, the longer a unit has been off.",
            r"\text{cost} = \sum_{i,t} u_{it}\,(a_i + b_i P_{it} + c_i P_{it}^2) + \sum_{\text{starts}} "
            r"S_i(h_{\text{off}}) + \sum_{\text{stops}} D_i",
        ),
        Equation(
            f"{supply} must meet load exactly. "
            f"At the peak (hour {peak + 1}), {int(plan.on[:, peak].sum())} units give "
            f"{number(plan.output_mw[:, peak].sum(), 6)} MW.",
            rf"\sum_i P_{{it}}{_other_supply(case)} = L_t, "
            r"\qquad u_{it} P_i^{\min} \le P_{it} \le u_{it} P_i^{\max}",
        ),
        Equation(
            f"Committed capacity covers the units' output and the reserve. "
            f"The minimum reserve is {number(metrics['min_reserve_pct'])} "
            f"% of load.",
            r"\sum_i (u_{it} P_{it}^{\max} - P_{it}) \ge R_t"
            if is_coupled(case)
            else r"\sum_i u_{it} P_i^{\max} \ge L_t + R_t",
        ),
        Equation(
            "A unit that starts stays on, and one that stops stays off, for its minimum up or down time. "
            "Time on or off before hour 1 counts too.",
            r"h_{\text{on}} \ge \text{up}_i \text{ at a stop}, \qquad h_{\text{off}} \ge \text{down}_i \text{ at "
            r"a start}",
        ),
    ]
    if has_column(case, *RAMP_COLUMNS):
        words = "Between two committed hours, output changes by no more than the ramp, unless an outage forces it."
        rules.append(Equation(words, r"-r_i^{\text{down}} \le P_{it} - P_{i,t-1} \le r_i^{\text{up}}"))
    if case.rows("storage"):
        words = "A store's level E follows its charge c and its discharge d, which never share an hour."
        latex = r"E_{st} = E_{s,t-1} + \eta_s c_{st} - d_{st} + \text{inflow}_s - \text{spill}_{st}"
        rules.append(Equation(words, latex))
    if "co2_t" in metrics:
        words = f"The units emit {number(metrics['co2_t'])} t of CO₂"
        if metrics["carbon_cost"] > 0:
            words += f", which adds {amount(metrics['carbon_cost'], money)} to the cost"
        elif metrics["carbon_cost"] < 0:
            words += f", which takes {amount(-metrics['carbon_cost'], money)} off the cost"
        rules.append(Equation(f"{words}.", r"\text{CO}_2 = \sum_{i,t} e_i P_{it}"))
    if "shortfall_cost" in metrics:
        words = (
            f"Unserved load adds {amount(metrics['shortfall_cost'], money)} to the cost. No plan may leave more "
            "unserved than the cheapest does."
        )
        rules.append(Equation(words, r"\text{price} \times \sum_t \text{unserved}_t"))
    return rules


def decision(view: View) -> str:
    """Those that run for part of the time are what a plan chooses, so the largest of them are named."""
    hours_on = view.point.plan.on.sum(axis=1)
    hours = view.point.plan.on.shape[1]
    if not hours_on.any():
        return "Run no unit."
    throughout = int((hours_on == hours).sum())
    partly = [(unit, int(on)) for unit, on in zip(view.case.rows("units"), hours_on) if 0 < on < hours]
    if not partly:
        return f"Run {spelt(throughout, 'unit')} in every hour."
    partly.sort(key=lambda each: -each[0].max_mw)
    names = listing((f"{unit.name} for {on} h" for unit, on in partly), 4)
    if not throughout:
        return f"Run {spelt(len(partly), 'unit')} for part of the time: {names}."
    return f"Run {spelt(throughout, 'unit')} throughout, and {spelt(len(partly))} for part of the time: {names}."


def decisions(case: Case, point: Point) -> dict[str, str]:
    running = zip(case.rows("units"), point.plan.on)
    return {
        unit.name: f"on in {spans('hour', np.flatnonzero(on) + 1, len(on))}" if on.any() else "off"
        for unit, on in running
    }


def profile(case: Case, point: Point) -> Profile:
    committed = point.detail.committed_mw
    return Profile("Hour", "Committed (MW)", range(1, len(committed) + 1), committed)
