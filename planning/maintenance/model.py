"""The integer programme: one binary for each block of outages and each period in which it could start."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from planning.fuzzy.probe import Outcome, Probe
from planning.maintenance.problem import CAPACITY, Block, Problem
from planning.solver import Expression, Programme, Range, Solution, Variable, total


class Placements:
    """Each block starts once. `use[resource, period]` is what the chosen starts then draw."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.programme, self.blocks = Programme(mip_feasibility_tolerance=1e-9), blocks
        self.starts_at = [{start: self.programme.binary() for start in block.starts} for block in blocks]
        terms = defaultdict(list)
        for block, choices in zip(blocks, self.starts_at):
            for start, chosen in choices.items():
                for resource, offset, amount in block.uses:
                    terms[resource, start + offset].append((chosen, amount))
        self.use: dict[tuple[int, int], Expression] = {place: total(drawn) for place, drawn in terms.items()}
        self.each_outage_starts_once()

    def drawn(self, resource: int, period: int) -> Expression:
        return self.use.get((resource, period)) or total([])

    def each_outage_starts_once(self) -> None:
        for choices in self.starts_at:
            self.programme.require(total((chosen, 1) for chosen in choices.values()) == 1)

    def resources_suffice(self, limits: np.ndarray) -> None:
        """The reserve floor, the crews, the groups and the machines."""
        for place, use in self.use.items():
            if np.isfinite(limits[place]):
                self.programme.require(use <= float(limits[place]) + 1e-8)

    def block_starts(self, solution: Solution) -> list[int]:
        return [block.first + int(solution.of(c.values()).argmax()) for block, c in zip(self.blocks, self.starts_at)]


class Model(Placements):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.blocks)
        self.problem = problem
        self.resources_suffice(problem.limits)
        pairs = zip(self.blocks, self.starts_at)
        self.delay_cost = total((chosen, block.cost(at)) for block, choices in pairs for at, chosen in choices.items())
        self.budget = self.programme.variable(None)
        self.least_reserve = self.programme.variable(None)
        self.squares: list[Variable] = []
        self.cost_stays_within_budget()
        self.every_period_keeps_the_least_reserve()

    def reserve(self, period: int) -> Expression:
        return float(self.problem.margin_mw[period]) - self.drawn(CAPACITY, period)

    def cost_stays_within_budget(self) -> None:
        self.programme.require(self.delay_cost <= self.budget)

    def every_period_keeps_the_least_reserve(self) -> None:
        for period in range(len(self.problem.margin_mw)):
            self.programme.require(self.reserve(period) >= self.least_reserve)

    def squares_lie_above_tangents(self, reserves_mw: Sequence[float], scale_mw: float) -> None:
        for period, (square, at) in enumerate(zip(self.squares, reserves_mw)):
            self.programme.require(square >= (2 * float(at) * self.reserve(period) - float(at) ** 2) / scale_mw)

    def best(self, probe: Probe, cost_grain: float, reserve_grain: float) -> Outcome:
        if probe.goal == "level":
            return self._level(probe)
        sign, grain = (1, cost_grain) if probe.goal == "cost" else (-1, reserve_grain)
        within: dict[Variable, Range]
        if probe.goal == "cost":
            # A fixed floor lets presolve turn each period's row into a knapsack.
            floor = 0.0 if probe.limit is None else probe.limit
            objective, within = self.delay_cost, {self.least_reserve: (floor, floor)}
        else:
            objective, within = -self.least_reserve, {self.budget: (probe.limit, probe.limit)}

        def on_bound(bound: float) -> None:
            # Plans differ by whole grains, so a bound may be rounded up to one.
            probe.bound(sign * (grain * np.ceil(bound / grain - 1e-4) if grain > 1e-3 else bound))

        solution = self.programme.minimise(
            objective,
            probe,
            within=within,
            cutoff=probe.loss_to_beat(),
            on_bound=on_bound,
            on_plan=lambda found: self._offer(probe, found),
        )
        return Outcome.UNFINISHED if solution.status == "stopped" else Outcome.PROVEN

    def _offer(self, probe: Probe, solution: Solution) -> None:
        probe.offer(self.problem.plan(self.block_starts(solution)))

    def _level(self, probe: Probe) -> Outcome:
        """Squares are convex, so tangents bound them from below. Add those of each answer until one repeats."""
        margin = self.problem.margin_mw
        scale = max(1.0, float(margin.max()))
        if not self.squares:
            self.squares = [self.programme.variable() for _ in margin]
            for share in np.linspace(0.1, 1, 10):
                self.squares_lie_above_tangents(margin * share, scale)
        while True:
            if found := probe.incumbent():
                self.squares_lie_above_tangents(found.detail.reserve_mw, scale)
            solution = self.programme.minimise(
                total((square, 1) for square in self.squares),
                probe,
                on_bound=lambda bound: probe.bound(bound * scale),
                on_plan=lambda found: self._offer(probe, found),
            )
            if solution.status != "optimal":
                return Outcome.UNFINISHED if solution.status == "stopped" else Outcome.PROVEN
            point = probe.offer(self.problem.plan(self.block_starts(solution)))
            if solution.objective * scale >= point.metrics["sum_squared_reserve"] * (1 - 1e-9) - 1e-6 * scale:
                return Outcome.PROVEN
            self.squares_lie_above_tangents(point.detail.reserve_mw, scale)
