"""Runs for the charts: the methods compared, as in the paper's tables 4, 5, 9 and 10, and one step of tabu search."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from planning.cases import Case
from planning.runtime import compiled
from planning.runtime.allowance import OutOfTime, ReportClock
from planning.runtime.caches import remembered
from planning.studies.commitment.case import tabu_settings
from planning.studies.commitment.check import judge
from planning.studies.commitment.engine import KERNEL
from planning.studies.commitment.solve.problem import ThermalFleet

if TYPE_CHECKING:
    from planning.studies.commitment.solve.heuristics.search_data import SearchData
    from planning.studies.commitment.solve.heuristics.tabu import Step

MOST_ITERATIONS = 3000
LARGEST = 3000  # unit-hours; beyond this the runs would keep the page waiting
LIST_SIZES = {"small": (0, 2, 6, 10, 12, 15, 25, 50), "large": (1, 2, 3, 4, 5)}


@dataclass(frozen=True)
class Comparison:
    by_method: dict[str, float | None]
    by_list_size: dict[Any, float | None]
    bound: float


@dataclass(frozen=True)
class Run:
    cost: float | None  # of its best plan, by the checker; None if it found none
    best: list[float | None]  # the same after each iteration, as the search costs it
    seconds: float  # of processor time


@dataclass(frozen=True)
class Race:
    runs: dict[str, Run]  # by method
    bound: float


@dataclass(frozen=True)
class Move:
    """One iteration of the tabu search. The arrays are by unit and hour."""

    before: np.ndarray
    after: np.ndarray
    neighbours: np.ndarray  # what each flip would have added to the cost
    tabu: np.ndarray
    relinked: bool
    change: float  # in the cost; NaN if either schedule breaks a rule


def can_run() -> bool:
    """False while the search is being compiled. A plan from a worker or from disk leaves it to be loaded here."""
    if not compiled.soon(KERNEL):
        return False
    compiled.load(KERNEL)
    return True


def _start(case: Case) -> tuple["SearchData", np.ndarray, dict[str, Any]]:
    """What every method begins with: the fleet at the case's own reserve, the priority list, and the settings."""
    from planning.studies.commitment.solve.heuristics.search_data import SearchData

    fleet = ThermalFleet(case)
    settings = tabu_settings(case)
    settings["iterations"] = min(settings["iterations"], MOST_ITERATIONS)
    needed = fleet.needed_mw(None)
    return SearchData(fleet.affordable(), needed), fleet.priority_list(needed), settings


def _cost(case: Case, on: np.ndarray) -> float | None:
    fleet = ThermalFleet(case)
    return judge(case, fleet.dispatch(on)).metrics["cost"] if fleet.covers(on, fleet.needed_mw(None)) else None


def _in_time(steps: Iterable["Step"], clock: ReportClock) -> Iterator["Step"]:
    for step in steps:
        if clock.stopped():
            raise OutOfTime
        yield step


def _run(case: Case, data: "SearchData", steps: Iterable["Step"], clock: ReportClock) -> Run:
    began = time.thread_time()
    best: list[float | None] = []
    for step in _in_time(steps, clock):
        if step.new_best is not None:
            plan = step.new_best
            feasible = data.fleet.covers(plan, data.needed_mw)
        best.append(step.best if feasible else None)
    seconds = time.thread_time() - began
    return Run(_cost(case, plan), best, seconds)


@remembered()
def compare(case: Case) -> Comparison:
    """Costs at the case's own reserve. None where a method finds no plan. It raises `OutOfTime` if it is cut short."""
    from planning.studies.commitment.solve.heuristics.search import Annealer
    from planning.studies.commitment.solve.heuristics.tabu import tabu_search

    clock = ReportClock()
    data, start, settings = _start(case)
    relaxation = data.relax(start, clock)
    searched = list(Annealer(data, relaxation, clock).improvements(clock, settings["seed"], 8))
    sizes = {
        size: _run(case, data, tabu_search(data, start, settings | {"tabu_size": size}), clock).cost
        for size in dict.fromkeys((*LIST_SIZES[settings["neighbourhood"]], "adaptive", settings["tabu_size"]))
    }
    methods = {
        "Priority list": _cost(case, start),
        "Tabu search": sizes[settings["tabu_size"]],
        "Our search, briefly": _cost(case, searched[-1]),
    }
    return Comparison(methods, sizes, relaxation.bound)


@remembered()
def race(case: Case) -> Race:
    """The paper's methods from the same start, for the same iterations. It raises `OutOfTime` if it is cut short."""
    from planning.studies.commitment.solve.heuristics.rivals import SEARCHES

    clock = ReportClock()
    data, start, settings = _start(case)
    runs = {method: _run(case, data, search(data, start, settings), clock) for method, search in SEARCHES.items()}
    return Race({"priority": Run(_cost(case, start), [], 0.0), **runs}, data.relax(start, clock).bound)


def tabu_move(case: Case, iteration: int) -> Move:
    """The search is the same every time, so it is run again as far as this iteration."""
    from planning.studies.commitment.solve.heuristics.tabu import neighbours, tabu_search

    data, start, settings = _start(case)
    steps = _in_time(tabu_search(data, start, settings), ReportClock())
    last, step = next(pair for pair in pairwise(steps) if pair[1].iteration == iteration)
    assert last.on is not None and last.tabu is not None and step.on is not None
    feasible = all(data.fleet.covers(on, data.needed_mw) for on in (last.on, step.on))
    changes = neighbours(data, last.on, settings["neighbourhood"] == "large")
    return Move(
        last.on, step.on, changes, last.tabu, step.relinked, step.current - last.current if feasible else np.nan
    )
