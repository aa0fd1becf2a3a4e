"""A long horizon, window by window, for one overrun and one weighing of cost against CO₂.

The linear relaxation of the whole gives a bound, and levels for the stores to aim at. A rolling horizon then gives a
plan, and small integer programmes improve it. Windows solved apart, with what they hand on priced as in the relaxation,
give a tighter bound: the decomposition of Guignard and Kim, "Lagrangean Decomposition: A Model Yielding Stronger
Lagrangean Bounds" (1987).
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from planning.runtime.clocks import Clock, Within
from planning.studies.cogeneration.rules import Operation
from planning.studies.cogeneration.solve.exclusive_flows import Question, dispatch, solve
from planning.studies.cogeneration.solve.model import Model
from planning.studies.cogeneration.solve.problem import Plant, Span

KEPT, AHEAD = 144, 24  # periods of a rolling window: those that are kept, and those solved beyond them
IMPROVED, APART = 48, 96  # periods of a window that is improved, and of one that bounds
QUICK_GAP, CAREFUL_GAP = 4e-3, 3e-4
STRETCH, UP_FROM = 8, 0.25  # periods in which a dive rounds one choice at a time; the share that it rounds up
MOST_SECONDS = 1.0  # for a window that is improved, or bounds


class Relaxation:
    """`status` is the solver's. The rest is there only if it is optimal."""

    def __init__(self, model: Model, question: Question, clock: Clock) -> None:
        self.plant = model.plant
        self.overrun_pct = model.overrun_pct
        self.question = question
        found = question.minimise(model, clock, relaxed=True)
        self.status, self.bound = found.status, found.bound
        if found.status == "optimal" and found.values is not None:
            self.levels = {store: found.values[model.flow[store]] for store in model.store_rows}
            self.choices = found.values[model.choices].reshape(-1, self.plant.count)
            self.both_ways = sum(model.both_ways(model.operation(found)).values(), np.zeros(self.plant.count))
            self.store_prices = {store: model.programme.shadow_prices(rows) for store, rows in model.store_rows.items()}
            self.start_prices = [model.programme.shadow_prices(running.start_rows) for running in model.running]


def sweep(
    plant: Plant, overrun_pct: float, question: Question, clock: Clock, aims: Mapping[str, np.ndarray] | None = None
) -> Operation | None:
    """`aims` are the least levels that a window leaves. Without them it leaves the final ones, and is not retried."""
    span = plant.whole
    pieces = list[tuple[Span, Operation]]()
    reach = 1
    while span.first < plant.count and not clock.stopped():
        end = min(plant.count, span.first + reach * (KEPT + AHEAD))
        left = {store: levels[end - 1] for store, levels in (aims or {}).items() if end < plant.count}
        span = replace(span, end=end, least_left=plant.whole.least_left | left)
        model = Model(plant, overrun_pct, span)
        found = list[Operation]()
        if not (run := _dive(model, question, clock)):
            solve(model, question, clock, found.append, gap=QUICK_GAP)
            run = found[-1] if found else None
        if run is None and (aims is None or (span.first, end) == (0, plant.count)):
            return None
        if run is None:  # what came before has left it too little, so they are solved together
            for _ in range(min(reach, len(pieces))):
                span = pieces.pop()[0]
            reach = 2 * math.ceil((end - span.first) / (KEPT + AHEAD))
            continue
        count = end - span.first - (AHEAD if end < plant.count else 0)
        pieces.append((span, _part(run, 0, count)))
        span = _after(plant, *pieces[-1])
        reach = 1
    if span.first < plant.count:
        return None
    return {name: np.concatenate([run[name] for _, run in pieces], axis=-1) for name in pieces[0][1]}


def _dive(model: Model, question: Question, clock: Clock) -> Operation | None:
    """Round the surest open choice of each stretch, and solve the linear programme again, until none is open."""
    columns = model.choices
    count = len(model.hours)
    stretch = np.arange(len(columns)) % count // STRETCH
    fixed = np.zeros(len(columns), dtype=bool)
    values = np.zeros(len(columns))
    last = np.zeros(0, dtype=int)
    while True:
        with model.programme.fixing(columns[fixed], values[fixed]):
            found = question.minimise(model, clock, relaxed=True)
        if found.status == "infeasible" and len(last):  # try only the first of them; and then that the other way
            fixed[last[1:]] = False
            values[last[0]] = values[last[0]] if len(last) > 1 else 1 - values[last[0]]
            last = last[: len(last) > 1]
            continue
        if found.status != "optimal" or found.values is None:
            return None
        shares = found.values[columns]
        if not len(unsure := np.flatnonzero(np.abs(shares - shares.round()) > 1e-6)):
            break
        unsure = unsure[np.argsort(-np.abs(shares[unsure] - UP_FROM))]
        last = unsure[np.unique(stretch[unsure], return_index=True)[1]]
        fixed[last] = True
        values[last] = shares[last] > UP_FROM
    if model.both_ways(run := model.operation(found)):
        found = dispatch(model, question, clock, run, shares.round())
    return model.operation(found) if found.status == "optimal" else None


def _after(plant: Plant, span: Span, run: Operation) -> Span:
    """What the periods that follow this plan inherit."""
    first = span.first + len(run["heat"])
    levels = {store: float(run[store][-1]) for store in plant.whole.least_left}
    if not plant.devices:
        return replace(span, first=first, levels=levels)
    started = np.diff(run["on"], prepend=span.on[:, None]) > 0
    latest = np.where(started, plant.begins[span.first : first], -np.inf).max(axis=1)
    on_until = np.maximum(span.on_until, latest + [device.row.min_up_hours for device in plant.devices])
    return replace(span, first=first, levels=levels, on=run["on"][:, -1], on_until=on_until)


def doubtful(relaxation: Relaxation) -> list[int]:
    """Where the windows to improve begin, the most promising last. A second round straddles the first one's seams."""
    doubt = np.abs(relaxation.choices - relaxation.choices.round()).sum(axis=0) + relaxation.both_ways
    rounds = (range(first, relaxation.plant.count, IMPROVED) for first in (IMPROVED // 2, 0))
    ranked = (sorted((doubt[first : first + IMPROVED].sum(), first) for first in firsts) for firsts in rounds)
    return [first for windows in ranked for amount, first in windows if amount > 1e-6]


def improved(relaxation: Relaxation, run: Operation, first: int, clock: Clock) -> Operation:
    """With one window solved again. It ends with the same levels, and the same choices for a minimum up time."""
    plant = relaxation.plant
    question = relaxation.question
    end = min(first + IMPROVED, relaxation.plant.count)
    span = _after(plant, plant.whole, _part(run, 0, first)) if first else plant.whole
    left = {store: run[store][end - 1] for store in relaxation.levels}
    model = Model(plant, relaxation.overrun_pct, replace(span, end=end, least_left=left))
    old = _part(run, first, end)
    columns = [model.flow[store][-1:] for store in left]
    values = [[level] for level in left.values()]
    for running, on in zip(model.running, old.get("on", ())):
        if running.device.switched and running.device.counts_starts and end < plant.count:
            since = running.begins.searchsorted(plant.begins[end] - running.device.row.min_up_hours, "right") - 1
            columns.append(running.on[max(since, 0) :])
            values.append(on[-len(columns[-1]) :])
    with model.programme.fixing(np.concatenate([*columns, np.zeros(0, int)]), np.concatenate([*values, []])):
        before = dispatch(model, question, clock, old, model.choices_of(old))
        found = question.minimise(model, Within(clock, MOST_SECONDS), gap=CAREFUL_GAP)
        if found.values is not None and found.objective < before.objective:
            found = dispatch(model, question, clock, model.operation(found), found.values[model.choices].round())
    best = min((each for each in (before, found) if each.status == "optimal"), key=lambda s: s.objective, default=None)
    if before.status != "optimal" or best is None or model.both_ways(new := model.operation(best)):
        return run
    return {name: np.concatenate([run[name][..., :first], new[name], run[name][..., end:]], axis=-1) for name in run}


def _part(run: Operation, first: int, end: int) -> Operation:
    return {name: values[..., first:end] for name, values in run.items()}


def tighter_bound(relaxation: Relaxation, clock: Clock) -> float:
    plant = relaxation.plant
    total = 0.0
    least = {store: plant.store_range(store)[0] for store in relaxation.levels}
    for first, end in pairwise([*range(0, plant.count, APART), plant.count]):
        span = replace(plant.whole, first=first, end=end)
        span = replace(span, levels=None) if first else span
        model = Model(plant, relaxation.overrun_pct, replace(span, least_left=least) if end < plant.count else span)
        handed = []
        for period, sign in ((first, 1), (end, -1)):
            for store, prices in relaxation.store_prices.items() if 0 < period < plant.count else ():
                kept = (1 - plant.settings[f"{store}_loss_per_hour"]) ** plant.hours[period]
                handed.append(
                    (model.before[store] if sign > 0 else model.flow[store][-1:], sign * kept * prices[period])
                )
            for running, prices in zip(model.running, relaxation.start_prices) if 0 < period < plant.count else ():
                if len(prices):
                    handed.append((running.before if sign > 0 else running.on[-1:], sign * prices[period]))
        total += relaxation.question.minimise(
            model, Within(clock, MOST_SECONDS), model.programme.vector(handed), gap=CAREFUL_GAP
        ).bound
        if not math.isfinite(total):
            return -math.inf
    return total
