"""Why a cogeneration case has no plan, or no crisp one."""

import math

import numpy as np

from planning.cases import Case
from planning.results import View
from planning.runtime.caches import remembered
from planning.runtime.clocks import Clock, Unhurried, Within
from planning.solver.highs import Solution
from planning.studies.cogeneration.goals import strictest
from planning.studies.cogeneration.rules import MOST_OVERRUN_PCT
from planning.studies.cogeneration.solve.model import Model
from planning.studies.cogeneration.solve.problem import Plant
from planning.text.words import number, spans

WORDS = {
    "heat short": "Heat demand is more than the plant can give",
    "heat left over": "The plant makes more heat than can be used or stored, and dump_heat is off,",
    "power short": "Power demand is more than the plant can make or buy",
    "power left over": "There is more power than can be used, stored or sold",
    "battery short": "The battery cannot make up its losses, or reach its final level,",
    "tank short": "The tank cannot make up its losses, or reach its final level,",
}
CYCLING = (
    "Spare power or heat could be lost only by filling and emptying a store at once. "
    "Allow more to be sold, or heat to be dumped."
)
SWITCHING = "The cause is a minimum output or a minimum up time: at its best, no mix of on and off fits."
SECONDS_BESIDE_A_PAGE = 3.0


def missed_in(model: Model) -> np.ndarray:
    """An elastic model's objective. A store's miss costs more, so that a shortfall is named where the demand is."""
    return model.programme.vector(
        (columns, model.hours / model.plant.base_mw * (1e3 if name in ("battery short", "tank short") else 1))
        for name, columns in model.misses.items()
    )


def _shortfalls(plant: Plant, clock: Clock) -> dict[str, str] | None:
    """Within the heat limits: a sentence for each of WORDS that holds. None if time runs out."""
    model = Model(plant, elastic=True)
    missed = missed_in(model)

    def said(found: Solution) -> dict[str, str]:
        assert found.values is not None
        sentences = {}
        for name, columns in model.misses.items():
            amounts = found.values[columns]
            periods = np.flatnonzero(amounts > 1e-6 * plant.base_mw) + 1
            if periods.size:
                worst = f"period {amounts.argmax() + 1} by most, " if len(periods) > 1 else ""
                sentences[name] = f"{WORDS[name]} in {spans('period', periods)}: {worst}by {number(amounts.max())} MW."
        return sentences

    found = model.programme.minimise(missed, clock, relaxed=True)
    if found.status == "optimal" and plant.switches and not said(found):
        found = model.programme.minimise(missed, clock, gap=0.01)
        if found.status == "optimal" and (sentences := said(found)):
            return sentences | {"switching": SWITCHING}
    return said(found) if found.status == "optimal" else None


def explain(plant: Plant, clock: Clock) -> str:
    said = _shortfalls(plant, clock)
    if said is None:
        return "The plant cannot meet its demands within its limits. Raise the time limit to learn where."
    if not said:
        return CYCLING
    shortfalls = " ".join(said.values())
    if not plant.most_overrun_pct:  # with the overrun in use, it has been tried
        model = Model(plant, MOST_OVERRUN_PCT, sought=True)
        found = model.programme.minimise(model.totals["overrun"], clock, base=plant.bases["overrun"])
        if found.status == "optimal":
            return f"{shortfalls} {_would_cover(found.objective)}. To allow that, add overrun to the goals in use."
    if next(iter(said)) in ("heat left over", "power left over"):
        return f"{shortfalls} Give it somewhere to go, or lower a minimum output."
    return f"{shortfalls} Add that much capacity, or change the demand."


def _would_cover(overrun_pct: float) -> str:
    return f"Running {number(math.ceil(overrun_pct * 100 - 1e-4) / 100)} % past the heat limits would cover it"


@remembered()
def _briefly(case: Case) -> str:
    said = _shortfalls(Plant(case), Within(Unhurried(), SECONDS_BESIDE_A_PAGE)) or {}
    return " ".join(said.values())


def why_not_crisp(view: View) -> str:
    case = view.case
    said = _briefly(view.case)
    needed = strictest(case, view.archive).metrics["overrun_pct"]
    within = "within" if needed <= case.settings["heat_tolerance_pct"] else "beyond"
    return (
        f"{said or 'The plant cannot meet its demands within its limits.'} {_would_cover(needed)}, which is {within} "
        "your heat tolerance. This aim allows no overrun: choose the compromise for a plan."
    )
