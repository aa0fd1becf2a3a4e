"""The methods side by side, and the sweep over the tabu list's size, as in the paper's tables 4, 5, 9 and 10."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from planning.cases import Case
from planning.runtime.allowance import OutOfTime, ReportClock
from planning.runtime.caches import remembered
from planning.studies.commitment.case import tabu_settings
from planning.studies.commitment.check import judge
from planning.studies.commitment.solve.problem import ThermalFleet

LARGEST = 3000  # unit-hours; beyond this the runs would keep the page waiting
LIST_SIZES = {"small": (0, 2, 6, 10, 12, 15, 25, 50), "large": (1, 2, 3, 4, 5)}


@dataclass(frozen=True)
class Comparison:
    by_method: dict[str, float | None]
    by_list_size: dict[Any, float | None]
    bound: float


@remembered()
def compare(case: Case) -> Comparison:
    """Costs at the case's own reserve. None where a method finds no plan. It raises `OutOfTime` if it is cut short."""
    from planning.studies.commitment.solve.heuristics.search import Annealer
    from planning.studies.commitment.solve.heuristics.search_data import SearchData
    from planning.studies.commitment.solve.heuristics.tabu import tabu_search

    fleet = ThermalFleet(case)
    clock = ReportClock()
    settings = tabu_settings(case)
    settings["iterations"] = min(settings["iterations"], 3000)
    needed = fleet.needed_mw(None)
    data, start = SearchData(fleet, needed), fleet.priority_list(needed)

    def cost(on: np.ndarray) -> float | None:
        return judge(case, fleet.dispatch(on)).metrics["cost"] if fleet.covers(on, needed) else None

    def by_tabu(size: Any) -> float | None:
        best = start
        for step in tabu_search(data, start, settings | {"tabu_size": size}):
            if clock.stopped():
                raise OutOfTime
            if step.new_best is not None:
                best = step.new_best
        return cost(best)

    relaxation = data.relax(start, clock)
    searched = list(Annealer(data, relaxation, clock).improvements(clock, settings["seed"], 8))
    sizes = {
        size: by_tabu(size)
        for size in dict.fromkeys((*LIST_SIZES[settings["neighbourhood"]], "adaptive", settings["tabu_size"]))
    }
    methods = {
        "Priority list": cost(start),
        "Tabu search": sizes[settings["tabu_size"]],
        "Our search, briefly": cost(searched[-1]),
    }
    return Comparison(methods, sizes, relaxation.bound)
