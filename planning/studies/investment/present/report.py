"""The tables, figures, notes and equations that an investment result shows."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from planning.adequacy import production
from planning.cases import Case
from planning.cases.fields import COMPROMISE
from planning.pareto.archive import Point
from planning.results import Columns, Equation, Figure, Profile, View
from planning.studies.base.fleet import in_net_load, serves
from planning.studies.investment.case import RISKS, as_unit
from planning.studies.investment.engine import configurations, is_provable
from planning.studies.investment.from_system import ASSUMED_CANDIDATES
from planning.studies.investment.rows import tables_of
from planning.studies.investment.rules import block_ranges, load_model, stage_years
from planning.text.notes import Note, assumption, information, warning
from planning.text.words import amount, brief, counted, listing, number

MONEY = "{currency}"
MOST_NAMED = 3  # fuels, in the answer
#: By `risk_measure`. No standard is as lax, so a higher limit is likely to be in MWh, from before the measure changed.
LAXEST_LIMITS = {"days": 30, "hours": 200, "energy": np.inf}
COST_LABELS = {
    "capital_cost": "Building",
    "fixed_cost": "Upkeep of new plant",
    "production_cost": "Fuel and running",
    "carbon_cost": "Carbon",
    "outage_cost": "Unserved energy",
}
FIGURES = (
    Figure("total_cost", "Total cost", MONEY,
           "New plant, fuel, carbon and unserved energy over all years, discounted to the first.", digits=5),
    Figure("worst_lole_days", "Worst stage's LOLE", "days a year",
           "Loss-of-load expectation: the expected number of days on which the peak load is not met.", headline=False),
    Figure("worst_lole_hours", "Worst stage's short hours", "hours a year",
           "The expected number of hours in which the load is not met.", headline=False),
    Figure("worst_eens_mwh", "Worst stage's unserved energy", "MWh a year",
           "Expected energy not served (EENS).", headline=False),
    Figure("co2_t", "CO₂ emitted", "t", "Over all years, not discounted."),
    Figure("investment", "Investment", MONEY, "The build cost of all new blocks, not discounted."),
    Figure("mean_cost_per_mwh", "Mean cost", "{currency} per MWh",
           "The total cost over the energy served, both discounted.", headline=False),
    Figure("renewable_pct", "Renewable share", "%",
           "Of the energy served over all years, what came from units with a profile or a reservoir.",
           headline=False),
    *(Figure(part, f"Cost: {label.lower()}", MONEY, "Its part of the total cost.", headline=False)
      for part, label in COST_LABELS.items()),
)  # fmt: skip
LABELS = {
    "builds": "What is built",
    "stages": "Stages",
    "blocks": "Blocks",
    "capacity_mw": "Capacity (MW)",
    "lole_days": "Risk, LOLE (days a year)",
    "lole_hours": "Risk, LOLE (hours a year)",
    "eens_mwh": "Unserved energy, EENS (MWh a year)",
    "production_cost": "Production cost ({currency} a year)",
    "curtailed_mwh": "Curtailed (MWh a year)",
    "co2_t": "CO₂ (t a year)",
}


def years_of(case: Case) -> list[int]:
    return [stage.year for stage in tables_of(case).stages]


def added(plan: np.ndarray) -> np.ndarray:
    """By stage and candidate, the blocks that are built at its start."""
    return np.diff(plan, axis=0, prepend=0)


def sizes(case: Case) -> tuple[float, float]:
    """The first stage's peak, and the capacity that it could have which is nearest to it."""
    first = tables_of(case).stages[0]
    existing = sum(unit.capacity_mw for unit in tables_of(case).units if serves(unit, first.year))
    possible = float(block_ranges(case)[1][0] @ case.column("candidates", "capacity_mw"))
    return first.peak_mw, min(max(first.peak_mw, existing), existing + possible)


def tables(view: View) -> dict[str, Columns]:
    candidates = tables_of(view.case).candidates
    years = years_of(view.case)
    new = added(view.point.plan)
    stages, places = np.nonzero(new)
    return {
        "builds": {
            "name": [candidates[place].name for place in places],
            "year": [years[stage] for stage in stages],
            "blocks": new[new > 0],
            "capacity_mw": new[new > 0] * view.case.column("candidates", "capacity_mw")[places],
        },
        "stages": {"year": years, **dict(zip(production.FIGURES, np.transpose(view.point.detail)))},
    }


def decision(view: View) -> str:
    """The first step, which is the one to be approved now, and then all the rest."""
    plan = view.point.plan
    years = years_of(view.case)
    building = np.flatnonzero(added(plan).any(axis=1))
    if not len(building):
        return "Build nothing."
    first, last = building[0], building[-1]
    sizes_mw = _by_fuel(view.case, plan[first])
    if len(sizes_mw) > MOST_NAMED:
        sizes_mw[MOST_NAMED - 1 :] = [("other plant", sum(mw for _, mw in sizes_mw[MOST_NAMED - 1 :]))]
    now = listing(f"{number(mw)} MW of {fuel}" for fuel, mw in sizes_mw)
    if first == last:
        return f"Build {now} by {years[first]}."
    fuels, further_mw = zip(*_by_fuel(view.case, plan[last] - plan[first]))
    start = f"Build {now} by {years[first]}, and a further {number(sum(further_mw))} MW"
    if len(fuels) == 1:
        return f"{start} of {fuels[0]} by {years[last]}."
    if further_mw[0] > sum(further_mw) / 2:
        return f"{start} by {years[last]}, mostly {fuels[0]}."
    return f"{start} of several kinds by {years[last]}."


def _by_fuel(case: Case, blocks: np.ndarray) -> list[tuple[str, float]]:
    """In MW, the largest first."""
    sizes_mw: dict[str, float] = defaultdict(float)
    for candidate, count in zip(tables_of(case).candidates, blocks.tolist()):
        if count:
            sizes_mw[candidate.fuel or candidate.name] += count * candidate.capacity_mw
    return sorted(sizes_mw.items(), key=lambda item: -item[1])


def decisions(case: Case, point: Point) -> dict[str, str]:
    candidates = tables_of(case).candidates
    years = years_of(case)
    new = added(point.plan)
    return {
        f"{candidates[place].name}, {years[stage]}": f"{number(new[stage, place] * candidates[place].capacity_mw)} MW"
        for stage, place in np.argwhere(new)
    }


def profile(case: Case, point: Point) -> Profile:
    return Profile("Year", "New capacity (MW)", years_of(case), point.plan @ case.column("candidates", "capacity_mw"))


def notes(view: View) -> Iterator[Note]:
    case = view.case
    candidates = tables_of(case).candidates
    yield from _on_risk(view)
    yield from _on_co2(case)
    if (hours := min(len(weather.load) for weather in load_model(case).weathers)) < 8736:
        yield warning(
            "short-load",
            "Warning: the load shape has only {hours:,} hours, so the rest of each year has no load, fuel or risk, "
            "while new plant is paid for in full.",
            hours=hours,
        )
    within_stages = {year for years in stage_years(case) for year in years[:-1]}
    if kept_on := [unit.name for unit in tables_of(case).units if unit.last_year in within_stages]:
        yield warning(
            "retires-within-a-stage",
            "Warning: a unit that retires within a stage is counted until that stage ends, as here {names}. Add a "
            "stage for the year after its last.",
            names=listing(kept_on, 4),
        )
    if not block_ranges(case)[1].any():
        yield assumption(
            "nothing-to-build", "Caveat: no block can be built, so this only scores the fleet that exists."
        )
    if view.point.plan.any() and any(note.code == ASSUMED_CANDIDATES for note in case.provenance.notes):
        sentence = "Caveat: the costs of new plant start from assumed round figures, and there is no network."
        yield assumption("builds-assumed-candidates", sentence)
    if not is_provable(case):
        sentence = "There are too many mixes of plant to score them all, so a better plan than this one may exist."
        yield information("tunnel-search", sentence, count=brief(max(configurations(case))))
    if used_up := [row.name for row, count in zip(candidates, view.point.plan[-1]) if 1 < count == row.max_new]:
        sentence = "The plan builds every block on offer of {names}. Allowing more might give a better plan."
        yield information("candidates-used-up", sentence, names=listing(used_up))
    yield information(
        "no-network",
        "There is no network: any plant can serve any load, and no line is paid for. Each stage is one year, repeated.",
    )


def _on_risk(view: View) -> Iterator[Note]:
    case = view.case
    measure = case.settings["risk_measure"]
    limit = case.settings["risk_limit"]
    if measure == "days" and any(row.energy_mwh is not None and row.max_new for row in tables_of(case).candidates):
        yield warning(
            "stores-counted-in-days",
            "Warning: risk is counted in days, by which even a store of one hour looks nearly firm, so the plan may "
            "lean on stores that would run empty. Set risk_measure to energy.",
        )
    if limit is not None and limit > LAXEST_LIMITS[measure]:
        yield warning(
            "risk-limit-lax",
            "Warning: the risk limit is {limit}, which hardly limits anything. If it was meant in another measure, "
            "set risk_limit again.",
            limit=amount(limit, RISKS[measure].unit),
        )
    weighs_risk = view.objective in ("risk", COMPROMISE) and _is_goal(case, "risk")
    if not (case.settings["outage_cost_per_mwh"] or limit is not None or weighs_risk):
        yield warning(
            "no-outage-cost",
            "Warning: unserved energy costs nothing and risk has no limit, so nothing is built to keep the lights on. "
            "Set outage_cost_per_mwh or risk_limit.",
        )


def _on_co2(case: Case) -> Iterator[Note]:
    """A blank counts as clean, and a plan that weighs CO₂ would favour that plant."""
    plant = (*case.rows("units"), *map(as_unit, case.rows("candidates")))
    blank = [unit.name for unit in plant if unit.capacity_mw and unit.co2_per_mwh is None and not in_net_load(unit)]
    if blank and (case.settings["carbon_price"] or _is_goal(case, "emissions")):
        sentence = "Caveat: no CO₂ is given for {names}, so none is counted."
        yield assumption("co2-taken-as-0", sentence, names=listing(blank, 4))


def _is_goal(case: Case, name: str) -> bool:
    return any(goal.name == name for goal in case.goals_in_use)


def equations(view: View) -> list[Equation]:
    case = view.case
    metrics = view.point.metrics
    years = sum(map(len, stage_years(case)))
    return [
        Equation(
            "A plan says how many whole blocks n of each candidate c stand in each stage s. None is ever removed.",
            r"0 \le n_{c,s-1} \le n_{c,s} \le \text{most}_c",
        ),
        Equation(
            f"A block is paid off in equal yearly sums over its life, at a discount rate r of "
            f"{number(case.settings['discount_pct'])} %.",
            r"a_c = \text{build}_c\,\frac{r}{1 - (1 + r)^{-\text{life}_c}} + \text{fixed}_c",
        ),
        Equation(
            "Wind, sun, reservoirs and stores are taken off the load L. Thermal units fail by chance, which gives the "
            "chance of each available capacity A. Risk is that of the worst stage.",
            r"\text{LOLE}_s = \sum P(A < L), \qquad \text{EENS}_s = \sum_{\text{hours}} E\,[\max(0, L - A)]",
        ),
        Equation(
            f"Over {counted(years, 'year')}, the discounted costs add up to "
            f"{amount(metrics['total_cost'], case.unit(MONEY))}.",
            r"\text{cost} = \sum_y \frac{1}{(1 + r)^{\,y - y_0}} \Big(\sum_c a_c\,n_{c,y} + \text{production}_y + "
            r"{\text{carbon price} \times \text{CO}_{2,y}} + {\text{outage cost} \times \text{EENS}_y}\Big)",
        ),
    ]
