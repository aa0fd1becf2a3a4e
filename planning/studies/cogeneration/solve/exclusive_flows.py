"""Solving the programme until no period both buys and sells, or both fills and empties a store."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from planning.pareto.context import Outcome
from planning.runtime.clocks import Clock
from planning.solver.highs import LEVEL_BASE, Solution
from planning.studies.cogeneration.rules import Operation
from planning.studies.cogeneration.solve.model import Model

Ray = Mapping[str, tuple[float, float]]
Offer = Callable[[Operation], object]


@dataclass(frozen=True)
class Question:
    """The least weighted sum of the goals, within limits on them. On a ray, what is weighed is its "level"."""

    weights: Mapping[str, float]
    limits: Mapping[str, float] = field(default_factory=dict)
    ray: Ray = field(default_factory=dict)

    def minimise(self, model: Model, clock: Clock, extra: np.ndarray | float = 0.0, **options: Any) -> Solution:
        totals = model.totals
        caps = [(totals[name], most) for name, most in self.limits.items() if name != "overrun"]
        caps += [(totals[name] - width * totals["level"], start) for name, (start, width) in self.ray.items()]
        bases = model.plant.bases | {"level": LEVEL_BASE}
        base = max(bases[name] * weight for name, weight in self.weights.items())
        objective = sum(totals[name] * weight for name, weight in self.weights.items()) + extra
        return model.programme.minimise(objective, clock, base=base, caps=caps, **options)


def dispatch(model: Model, question: Question, clock: Clock, like: Operation, choices: np.ndarray) -> Solution:
    with model.held_like(like, choices):
        return question.minimise(model, clock, relaxed=True)


def solve(
    model: Model,
    question: Question,
    clock: Clock,
    offer: Offer,
    bound: Callable[[float], None] | None = None,
    gap: float = 0.0,
    streams: bool = False,
) -> Outcome:
    """PROVEN is to within `gap`; CONVERGED is as near as the solver's tolerance lets it come.

    If it `streams`, an integer programme's plans are offered as they are found.
    """

    def heard(found: Solution) -> None:
        if not model.both_ways(run := model.operation(found)):
            offer(run)

    def run_once(relaxed: bool) -> Solution:
        on_plan = heard if streams and not relaxed else None
        return question.minimise(model, clock, relaxed=relaxed, gap=gap, on_plan=on_plan, on_bound=bound)

    found = run_once(relaxed := not len(model.choices))
    while found.values is not None and not (relaxed and found.status == "stopped"):
        run = model.operation(found)
        clashes = model.both_ways(run)
        if relaxed and not clashes:
            offer(run)
            return Outcome.PROVEN
        # This clears an integer answer of the solver's tolerance, and makes a sound plan of one that clashes.
        sound = dispatch(model, question, clock, run, found.values[model.choices].round())
        if sound.status == "optimal" or not clashes:
            offer(model.operation(sound) if sound.status == "optimal" else run)
        if found.status == "stopped":
            break
        # Where a binary is in place already, flows go both ways only by the solver's tolerance.
        new = {pair: where & ~model.one_way[pair[0]] for pair, where in clashes.items()}
        stuck = not (relaxed or any(where.any() for where in new.values()))
        near = found.bound + max(gap, 1e-6 if stuck else 1e-12) * abs(found.bound)
        if not clashes or (sound.status == "optimal" and sound.objective <= near):
            return Outcome.PROVEN
        if stuck:
            return Outcome.UNFINISHED if clock.stopped() else Outcome.CONVERGED
        for pair, where in new.items():
            model.flows_go_one_way(*pair, where)
        found = run_once(relaxed := False)
    return Outcome.UNFINISHED if found.status == "stopped" else Outcome.PROVEN
