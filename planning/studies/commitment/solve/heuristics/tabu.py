"""The paper's tabu search, from the priority list, with path relinking.

The paper is Chun, Kim, Hwang, Mun and Park, "Thermal Unit Commitment using Tabu Search". The method is from Glover,
"Tabu Search, Part I" (1989).

The paper leaves most of relinking open, and in one place says only "every 6 iterations". Here a small system relinks
when no move has led down to a new schedule, so that a cycle is broken but a fresh descent is never cut short.
"""

import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from planning.studies.commitment.solve.heuristics.search_data import SearchData
from planning.studies.commitment.solve.kernels import kernel, kernel_anneal
from planning.studies.commitment.solve.kernels.kernel_state import ScheduleState, adopt, stretch

NEVER = -(10**9)
RELINKED_SHARE = 0.05  # of a large system's units, at each relinking; the paper does not say how many


@dataclass(frozen=True)
class Step:
    iteration: int
    current: float
    best: float
    relinked: bool
    new_best: np.ndarray | None
    on: np.ndarray | None = None  # the tabu search's current schedule
    tabu: np.ndarray | None = None  # its unit-hours that the next iteration may not flip


def guide(data: SearchData) -> np.ndarray:
    """The cheapest of the priority lists by max_mw − λ × average cost, as λ rises from 0."""
    fleet = data.fleet
    scale = (np.ptp(fleet.max_mw) + 1) / (np.ptp(fleet.average_cost[fleet.max_mw > 0]) + 1e-9)
    merits = (weight * scale * fleet.average_cost - fleet.max_mw for weight in (0, *np.geomspace(0.05, 50, 24)))
    return min((fleet.priority_list(data.needed_mw, merit) for merit in merits), key=lambda on: data.state(on)[1])


def tabu_search(data: SearchData, start: np.ndarray, settings: Mapping[str, Any]) -> Iterator[Step]:
    """It depends on the settings alone, never on the clock."""
    units = data.units
    system = data.system
    count = len(start)
    large = settings["neighbourhood"] == "large"
    adaptive = settings["tabu_size"] == "adaptive"
    size = (3 if large else 12) if adaptive else settings["tabu_size"]
    random = np.random.default_rng(settings["seed"])
    state, cost = data.state(start)
    chain = kernel_anneal.new_chain(data.fleet.hours, 0)
    guiding = guide(data)
    flipped_at = np.full(start.shape, NEVER)
    flips = stalled = turn = 0
    best = cost
    seen = set()
    yield Step(0, cost, best, False, start, start, np.zeros(start.shape, bool))
    for iteration in range(1, settings["iterations"] + 1):
        relinked = False
        before = cost
        if iteration > settings["relink_after"] and stalled >= settings["relink_every"]:
            order = random.permutation(count) if large else (turn + np.arange(count)) % count
            stalled = 0
            turn += 1
            was = state.on.copy()
            # A unit that is like the guide still takes its turn.
            if large or (was[order[0]] != guiding[order[0]]).any():
                wanted = max(1, round(RELINKED_SHARE * count)) if large else 1
                cost += _relink(data, state, guiding, order, wanted)
            if relinked := bool((state.on != was).any()):
                flips += 1  # else the next moves would only undo it
                flipped_at[state.on != was] = flips
        if not relinked:
            cost, flips = kernel.tabu_step(units, system, state, chain, flipped_at, flips, int(size), large, cost, best)
        again = (mark := hash(state.on.tobytes())) in seen
        seen.add(mark)
        if adaptive:  # longer when a schedule comes round again, and slowly shorter while none does
            size = min(size * 1.3 + 1, 40.0) if again else max(1.0, size * 0.99)
        gained = cost < best - 1e-9 * abs(best)
        # The paper waits on the best plan of a large system, but on "the solution" of a small one.
        improving = gained if large else cost < before - 1e-9 * abs(before) and not again
        best = cost if gained else best
        stalled = 0 if improving else stalled + 1
        on = state.on.copy()
        yield Step(iteration, cost, best, relinked, on if gained else None, on, flips - flipped_at < int(size))


def neighbours(data: SearchData, on: np.ndarray, large: bool) -> np.ndarray:
    """By unit and hour, what flipping it would add to the cost, as `tabu_step` sees it; NaN if that breaks a rule."""
    state, _ = data.state(on)
    changes = np.zeros(on.shape)
    for unit, hour in np.ndindex(on.shape):
        row = on[[unit]]
        value = 1 - row[0, hour]
        if large:  # in plain Python, since it is compiled only inside other kernels
            inspect.unwrap(stretch)(data.units, unit, row, 0, hour, hour, value, False)
        row[0, hour] = value
        changes[unit, hour] = adopt(data.units, data.system, state, unit, row, 0)
        adopt(data.units, data.system, state, unit, on, unit)
    return np.where(changes < data.system.fine / 2, changes, np.nan)


def _relink(data: SearchData, state: ScheduleState, guiding: np.ndarray, order: np.ndarray, wanted: int) -> float:
    """Copy units' schedules from the guide in this order: `wanted` of them, and more while reserve is then short.

    Returns the change in cost.
    """
    copied = 0
    change = 0.0
    for unit in order[(state.on[order] != guiding[order]).any(axis=1)].tolist():
        short = state.capacity_mw < data.needed_mw - 1e-7
        if copied >= wanted:
            if change < data.system.fine / 2:
                break
            if short.any() and not (guiding[unit] > state.on[unit])[short].any():
                continue
        change += adopt(data.units, data.system, state, unit, guiding, unit)
        copied += 1
    return change
