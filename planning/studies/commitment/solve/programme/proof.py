"""The integer programme for a fleet whose hours can be dispatched one by one. Each plan is costed exactly."""

from functools import cached_property

import numpy as np

from planning.pareto.archive import FAR_APART, Point
from planning.pareto.context import Context, Outcome
from planning.runtime.clocks import Clock
from planning.solver.highs import Solution
from planning.studies.commitment.check import Schedule
from planning.studies.commitment.solve.problem import ThermalFleet
from planning.studies.commitment.solve.programme.model import Model
from planning.studies.commitment.solve.totals import COST, RESERVE


def known_plan(context: Context) -> Schedule | None:
    """The best to start from. A worker has only the figures of most plans, and one of those may come to be the best."""
    whole = (point for point in context.archive.points if point.plan is not None and context.admits(point))
    best = min(whole, key=context.loss_of, default=None)
    return best.plan if best else None


class Prover:
    def __init__(self, fleet: ThermalFleet) -> None:
        self.fleet = fleet

    @cached_property
    def model(self) -> Model:
        return Model(self.fleet)

    def offer(self, context: Context, on: np.ndarray) -> Point | None:
        """Dispatch a commitment and offer it, unless it cannot meet load and reserve."""
        fleet = self.fleet
        if not fleet.covers(on, fleet.needed_mw(None)) or (on.astype(bool) & fleet.held_off).any():
            return None
        return context.offer(fleet.dispatch(on))

    def cheapest(
        self, context: Context, clock: Clock, reserve_pct: float | None, budget: float | None = None
    ) -> Outcome:
        """With a `budget`, stop at the first plan within it; PROVEN then means that there is one, or can be none."""
        if clock.stopped():
            return Outcome.UNFINISHED
        model = self.model
        gap = self.fleet.case.settings["gap_pct"] / 100
        wanted = max(0.0, reserve_pct or 0.0)
        model.programme.bound(model.reserve_pct, wanted, wanted)
        offered: dict[bytes, Point | None] = {}

        def heard(found: Solution) -> None:
            on = model.commitment(found)
            if on.tobytes() not in offered:
                offered[on.tobytes()] = self.offer(context, on)

        if known := known_plan(context):
            model.touch(known)
        while True:
            solution = model.programme.minimise(
                model.totals[COST],
                clock,
                base=self.fleet.cost_base,
                gap=gap,
                on_plan=heard,
                cutoff=context.loss_to_beat() if budget is None else budget,
                on_bound=context.bound if budget is None else None,
            )
            if solution.status != "optimal":
                return Outcome.UNFINISHED if solution.status == "stopped" else Outcome.PROVEN
            point = offered[model.commitment(solution).tobytes()]
            if solution.bound > (context.loss_to_beat() if budget is None else budget):
                return Outcome.PROVEN
            if budget is not None and point and point.metrics["cost"] <= budget:
                return Outcome.PROVEN
            if gap or point is None:
                return Outcome.CONVERGED
            if not model.touch(point.plan):  # the model should now be exact at its own optimum
                if point.metrics["cost"] - solution.objective < 1e-5 * self.fleet.usual_price:
                    return Outcome.PROVEN
                return context.give_up(FAR_APART) if model.prices_starts_exactly else Outcome.CONVERGED

    def most_reserve(self, context: Context) -> Outcome:
        if context.stopped():
            return Outcome.UNFINISHED
        model = self.model
        model.programme.bound(model.reserve_pct, 0, np.inf)

        def heard(found: Solution) -> None:
            self.offer(context, model.commitment(found))

        solution = model.programme.minimise(
            -model.totals[RESERVE],
            context,
            cutoff=context.loss_to_beat(),
            on_plan=heard,
            on_bound=lambda b: context.bound(-b),
        )
        return Outcome.UNFINISHED if solution.status == "stopped" else Outcome.PROVEN
