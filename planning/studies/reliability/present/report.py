"""The tables, figures, notes and equations that a reliability result shows."""

from collections.abc import Iterator

import numpy as np

from planning.adequacy import production
from planning.cases import Case
from planning.pareto.archive import Point
from planning.results import Columns, Equation, Figure, Profile, View
from planning.studies.base.fleet import areas_in
from planning.studies.reliability.check import thermal_fleet
from planning.studies.reliability.elcc import elcc_mw, joint_elcc_mw
from planning.studies.reliability.fixed_outages import fixed_in_year
from planning.studies.reliability.net_load import demand, weather_years
from planning.studies.reliability.present.firm_capacity import (
    equivalent_mw,
    firm_capacity_notes,
    has_net_load_units,
    net_load_kinds,
)
from planning.studies.reliability.present.risk import measure_of, riskiest_year, weekly_risk, years_of
from planning.text.notes import Note, information, warning
from planning.text.words import amount, counted, listing, number, spelt

MONEY, RISK = "{currency}", "days a year"
MOST_OUTAGES_NAMED = 3
NO_RISK = 1e-4  # days a year: a thousandth of the usual standard, one day in ten years
FIGURES = (
    Figure("total_cost", "Total cost", MONEY, "Expected production cost, plus the cost of unserved energy."),
    Figure(
        "worst_lole_days",
        "Worst year's risk, LOLE",
        RISK,
        "Loss-of-load expectation: the expected number of days on which the peak load is not met.",
        headline=False,
        digits=3,
        relabel=lambda case: "Shortfall risk, LOLE" if len(case.rows("years")) == 1 else "",
    ),
    Figure(
        "saving",
        "Saving on the conventional plan",
        MONEY,
        "The conventional plan levels the risk over the year, and ignores cost. Negative where this plan costs more.",
        digits=3,
    ),
    Figure(
        "equivalent_mw",
        "Gain over conventional",
        "MW",
        "The firm new capacity that would improve the conventional, levelled plan's risk as much. Negative where "
        "this plan is the riskier.",
        headline=False,
    ),
    Figure(
        "shaping_elcc_mw",
        "Firm capacity of wind, sun, water and stores",
        "MW",
        "The load that they carry together in the last year, at no more risk (their ELCC). Each unit's own is in the "
        "chart 'Firm capacity', on the Plan tab.",
        headline=False,
        relabel=lambda case: (
            f"ELCC of {net_load_kinds(case)}, by {measure_of(case).counts}" if has_net_load_units(case) else ""
        ),
    ),
    Figure(
        "outage_cost",
        "Cost of unserved energy, EENS",
        MONEY,
        "Expected energy not served (EENS), times the value of lost load.",
        headline=False,
    ),
    Figure("production_cost", "Production cost", MONEY, "Each unit's expected energy times its price.", headline=False),
    Figure("mean_lole_days", "Mean risk, LOLE", RISK, "Over all years.", headline=False),
    Figure("curtailed_mwh", "Curtailed", "MWh", "Wind and sun that no load or store takes.", headline=False),
    Figure("co2_t", "CO₂ emitted", "t", "By the units that have a co2_per_mwh.", headline=False),
)
LABELS = {
    "years": "Years",
    "schedule": "Schedule",
    "units": "Units",
    "iterations": "The paper's iterations",
    "lole_days": "Risk, LOLE (days a year)",
    "lole_hours": "Risk, LOLE (hours a year)",
    "eens_mwh": "Unserved energy, EENS (MWh a year)",
    "production_cost": "Production cost ({currency})",
    "curtailed_mwh": "Curtailed (MWh a year)",
    "co2_t": "CO₂ (t a year)",
    "elcc_mw": "Firm capacity, ELCC (MW)",
}


def sizes(case: Case) -> tuple[float, float]:
    """The highest peak, and the capacity in service in its year."""
    year, peak = max(case.rows("years"), key=lambda row: row.peak_mw)
    serving = (case.column("units", "first_year", year) <= year) & (case.column("units", "last_year", year) >= year)
    return peak, case.column("units", "capacity_mw")[serving].sum()


def prepare(case: Case) -> None:
    joint_elcc_mw(case)
    elcc_mw(case)
    demand(case)


def more_metrics(view: View) -> dict[str, float | None]:
    metrics = {"equivalent_mw": equivalent_mw(view), "saving": _saving(view)}
    if (joint := view.allowance.attempt("the joint ELCC", lambda: joint_elcc_mw(view.case))) is not None:
        metrics["shaping_elcc_mw"] = joint
    return metrics


def _saving(view: View) -> float | None:
    conventional = view.archive.records.get("conventional")
    return None if conventional is None else conventional.loss[0] - view.point.loss[0]


def tables(view: View) -> dict[str, Columns]:
    case = view.case
    plan = view.point.plan
    years = years_of(view)
    names = [unit.name for unit in case.rows("units")]
    (units, in_years) = np.nonzero(plan)
    elcc = view.allowance.attempt("each unit's ELCC", lambda: elcc_mw(case).tolist()) or [None] * len(names)
    found: dict[str, Columns] = {
        "years": {"year": years, **dict(zip(production.FIGURES, view.point.detail.sum(axis=1).T))},
        "schedule": {
            "name": [names[unit] for unit in units],
            "year": np.array(years)[in_years],
            "start_week": plan[plan > 0],
        },
        "units": {"name": names, "capacity_mw": case.column("units", "capacity_mw"), "elcc_mw": elcc},
    }
    if "paper" in view.archive.records:
        points, steps = view.archive.records["paper"]
        bases = {step.iteration: years[step.base_year] for step in steps}
        found["iterations"] = {
            "iteration": np.arange(len(points)).repeat(len(years)),
            "base_year": [bases.get(iteration) for iteration in range(len(points)) for _ in years],
            "year": years * len(points),
            "lole_days": np.concatenate([point.detail[:, :, 0].sum(axis=1) for point in points]),
            measure_of(case).figure: np.concatenate([weekly_risk(case, point).sum(axis=1) for point in points]),
        }
    return found


def _areas(case: Case) -> Iterator[Note]:
    areas = areas_in(case.rows("load"))
    if len(areas) > 1:
        sentence = (
            "The search and these figures take the {areas} areas as one, with no limit on transfers. Only the "
            "simulation has the ties."
        )
        yield information("search-saw-one-area", sentence, areas=len(areas))
    elif not areas and len({unit.area for unit in case.rows("units")} - {None}) > 1:
        sentence = "The units name their areas, but the load has no column for each, so all count as one area."
        yield information("areas-unused", sentence)


def notes(view: View) -> Iterator[Note]:
    yield from _risk_taken(view)
    yield from _areas(view.case)
    yield from view.allowance.attempt("the note on ELCC", lambda: list(firm_capacity_notes(view.case))) or ()
    if not (fleet := thermal_fleet(view.case)).exact:
        sentence = (
            "Capacities are too fine for an exact table, so each is shared between two points of a {step_mw} MW grid, "
            "which keeps its mean. On the fleets tested, that moves risk by under 0.1 %."
        )
        yield information("capacities-on-a-grid", sentence, step_mw=number(fleet.step_mw or 0))
    if (hours := min(len(weather.load) for weather in weather_years(view.case).values())) < 8736:
        sentence = (
            "Warning: the load shape has only {hours:,} hours, so the rest of each year carries no load and no risk."
        )
        yield warning("short-load", sentence, hours=hours)
    if not view.case.settings["outage_cost_per_mwh"]:
        sentence = "Warning: the value of lost load is 0, so failing to serve load costs nothing and saves fuel."
        yield warning("no-outage-cost", sentence)
    if has_net_load_units(view.case):
        yield information(
            "net-load",
            "Wind, sun, reservoirs and stores are taken off the load before the other units meet it. A store cycles "
            "within each day, knowing that day's load but not which units have failed. Its charging costs fuel, but "
            "never counts as load that is lost.",
        )
    yield from _next_to_no_risk(view)


def _risk_taken(view: View) -> Iterator[Note]:
    """What a plan that is riskier than the conventional one has in return."""
    if (conventional := view.archive.records.get("conventional")) is None:
        return
    saving = conventional.loss[0] - view.point.loss[0]
    more = view.point.loss[1] - conventional.loss[1]
    if saving > 0 and more > 0:
        yield information(
            "risk-taken",
            "Against the conventional plan, this one saves {saving}, and adds {risk} to the risk.",
            saving=amount(saving, view.case.unit(MONEY), 3),
            risk=amount(more, f"{measure_of(view.case).unit} a year", 2),
        )


def _next_to_no_risk(view: View) -> Iterator[Note]:
    if view.point.metrics["worst_lole_days"] >= NO_RISK:
        return
    peak, capacity = sizes(view.case)
    if view.case.settings["load_uncertainty_pct"]:
        sentence = (
            "Warning: the risk is next to nothing, under {days:g} days a year where 0.1 is a usual standard, so it "
            "hardly tells plans apart. Here {capacity_mw} MW meet a peak of {peak_mw} MW, and units fail "
            "independently. Check that the fleet and the load are of the same year, that capacities are those "
            "available at the peak, and the forced outage rates; or try a higher peak on the Data tab."
        )
    else:
        sentence = (
            "Warning: the risk is next to nothing, under {days:g} days a year where 0.1 is a usual standard, so it "
            "hardly tells plans apart. Here {capacity_mw} MW meet a peak of {peak_mw} MW that is known for certain, "
            "and units fail independently. Check that the fleet and the load are of the same year, that capacities "
            "are those available at the peak, and the forced outage rates; or try a higher peak on the Data tab."
        )
    yield warning("next-to-no-risk", sentence, days=NO_RISK, capacity_mw=number(capacity), peak_mw=number(peak))


def equations(view: View) -> list[Equation]:
    metrics = view.point.metrics
    money = view.case.unit(MONEY)
    measure = measure_of(view.case)
    risks = weekly_risk(view.case, view.point).sum(axis=1)
    return [
        Equation(
            "Each unit has one unbroken outage a year, whose start s moves only so far from year to year. A new unit's "
            "first outage starts on its anniversary.",
            r"1 \le s_{iy} \le 53 - d_i, \qquad |s_{iy} - s_{i,y-1}| \le \text{shift}_i",
        ),
        *_load_equations(view),
        Equation(
            "In each week, every unit that is not in maintenance fails with its own chance q. Adding units one by one "
            "gives the chance of each available capacity A.",
            r"P_{k}(A) = q_k\,P_{k-1}(A) + (1 - q_k)\,P_{k-1}(A - C_k)",
        ),
        Equation(
            f"Risk is {measure.meaning}. At its highest, "
            f"in {years_of(view)[risks.argmax()]}, it is {number(risks.max())} {measure.unit}.",
            rf"\text{{risk}}_y = {measure.latex}, \qquad \text{{unserved}} = "
            r"\sum_{\text{hours}} E\,[\max(0, L - A)]",
        ),
        Equation(
            f"Units are loaded cheapest first, for {amount(metrics['production_cost'], money)}. Unserved energy adds "
            f"{amount(metrics['outage_cost'], money)}, at the value of lost load (VOLL).",
            r"\text{cost} = \sum_i \text{price}_i\,E[\text{energy}_i] + \text{VOLL} \times \text{unserved}",
        ),
    ]


def _load_equations(view: View) -> Iterator[Equation]:
    case = view.case
    weathers = len(weather_years(view.case))
    if case.rows("groups"):
        yield Equation(
            "In every week, only so many of a group are in maintenance.",
            r"\sum_{i \in g} [\,s_{iy} \le w < s_{iy} + d_{iy}\,] \le \text{max out}_g",
        )
    if (deviation := case.settings["load_uncertainty_pct"]) or weathers > 1:
        yield Equation(
            f"Every figure is a mean over {counted(weathers, 'weather year')}, and over seven steps k of a load "
            f"forecast whose standard deviation σ is {number(deviation)} %.",
            r"L = (1 + k\sigma)\,L_{\text{weather}}, \qquad k = -3, \dots, 3",
        )
    if has_net_load_units(case):
        yield Equation(
            "Profiles are taken off the load. Reservoirs then cut each week's highest hours, and stores cut each day's "
            "and fill its lowest, up to the thermal capacity in service. Risk counts the lesser of the load before and "
            f"after the stores. There is {amount(view.point.metrics['curtailed_mwh'], 'MWh')} of surplus.",
            r"L \leftarrow \max(0,\ L - \text{profiles} - \text{reservoirs} - \text{discharge} + \text{charge})",
        )
    if any(unit.derated_rate for unit in case.rows("units")):
        yield Equation(
            "A unit that can be derated has a third state: with the chance r it gives only D.",
            r"P_{k}(A) = q_k\,P_{k-1}(A) + r_k\,P_{k-1}(A - D_k) + (1 - q_k - r_k)\,P_{k-1}(A - C_k)",
        )


def decision(view: View) -> str:
    """The riskiest year's largest outages, which do most to the risk, and how many more are fixed."""
    plan = view.point.plan
    year = riskiest_year(view)
    if plan.any() and not plan[:, year].any():
        year = int(plan.any(axis=0).argmax())
    when = "" if plan.shape[1] == 1 else f" in {years_of(view)[year]}"
    fixed = len(fixed_in_year(view.case, years_of(view)[year]))
    if not plan.any():
        if fixed:
            return f"There is nothing to schedule. The risk{when} includes {spelt(fixed, 'fixed outage')}."
        return "No unit goes out for maintenance."
    out = [(unit, start) for unit, start in zip(view.case.rows("units"), plan[:, year]) if start]
    out.sort(key=lambda outage: -outage[0].capacity_mw)
    names = listing((f"{unit.name} from week {start}" for unit, start in out[:MOST_OUTAGES_NAMED]))
    joint = ", among them" if len(out) > MOST_OUTAGES_NAMED else ":"
    lead = "The plan as given has" if view.case.settings["method"] == "given" else "Schedule"
    scheduled = f"{lead} {spelt(len(out), 'outage')}{when}{joint} {names}."
    if fixed:
        return f"{scheduled} The risk also includes {spelt(fixed, 'fixed outage')}, making {len(out) + fixed:,} in all."
    return scheduled


def decisions(case: Case, point: Point) -> dict[str, str]:
    units, years = case.rows("units"), case.rows("years")
    return {
        f"{units[unit].name}, {years[year].year}": f"from week {point.plan[unit, year]}"
        for unit, year in np.argwhere(point.plan)
    }


def profile(case: Case, point: Point) -> Profile:
    return Profile(
        "Year",
        f"Risk ({measure_of(case).unit} a year)",
        [row.year for row in case.rows("years")],
        weekly_risk(case, point).sum(axis=1),
    )
