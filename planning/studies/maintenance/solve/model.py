"""The integer programme: one binary for each block of outages and each period in which it could start.

After Choi and Do, "Development of a Method for the Generator Maintenance Scheduling using Fuzzy Integer Programming".
Gathering outages into blocks is our own.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from planning.pareto.archive import Point
from planning.pareto.context import Context, Outcome
from planning.solver.highs import Expression, Programme, Range, Solution, Variable, total
from planning.studies.maintenance.solve.problem import CAPACITY, CREW, MEASURES, Block, Problem

SMALL = 150  # choices of start up to which branching alone is quicker than any heuristic, ours or HiGHS's
LARGEST = 3_000_000  # factors, beyond which the programme would take too long even to build: 2,400 outages by days
Offer = Callable[[np.ndarray], Point]


def rounded_up(bound: float, base: float, step: float) -> float:
    """Plans differ by whole steps, so a solver's bound may be rounded up to one."""
    surely = bound - 1e-5 * base - 1e-9 * abs(bound)
    return float(step * np.ceil(surely / step) if step else surely)


class Placements:
    """Each block starts once. `use[resource, period]` is what the chosen starts then draw."""

    def __init__(self, problem: Problem, blocks: Sequence[Block]) -> None:
        self.problem = problem
        self.blocks = blocks
        self.programme = Programme(
            problem.base_mw, mip_feasibility_tolerance=1e-9, mip_heuristic_run_feasibility_jump=problem.choices > SMALL
        )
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
                self.programme.require(use <= float(limits[place] + self.problem.slack[place[0], 0] / 10))

    def block_starts(self, solution: Solution) -> np.ndarray:
        return np.array([b.first + solution.of(c.values()).argmax() for b, c in zip(self.blocks, self.starts_at)])


class Model(Placements):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, problem.blocks)
        self.resources_suffice(problem.limits)
        self.extra = {name: total(self._terms(name)) for name in MEASURES}
        self.least_reserve = self.programme.variable(None)
        self.squares: list[Variable] = []
        self.every_period_keeps_the_least_reserve()
        if problem.allows_overtime:
            self.overtime = self.programme.variable(base=1)
            self.overtime_covers_every_period()

    def _terms(self, measure: str) -> Iterator[tuple[Variable, float]]:
        for block, choices in zip(self.blocks, self.starts_at):
            yield from (term for term in zip(choices.values(), self.problem.extra(measure, block)) if term[1])

    def reserve(self, period: int) -> Expression:
        return float(self.problem.margin_mw[period]) - self.drawn(CAPACITY, period)

    def every_period_keeps_the_least_reserve(self) -> None:
        for period in range(len(self.problem.margin_mw)):
            self.programme.require(self.reserve(period) >= self.least_reserve)

    def overtime_covers_every_period(self) -> None:
        for period, spare in enumerate(self.problem.spare_crew.tolist()):
            if spare < np.inf:
                self.programme.require(self.drawn(CREW, period) - self.overtime <= spare)

    def squares_lie_above_tangents(self, reserves_mw: Sequence[float], scale_mw: float) -> None:
        for period, (square, at) in enumerate(zip(self.squares, reserves_mw)):
            self.programme.require(square >= (2 * float(at) * self.reserve(period) - float(at) ** 2) / scale_mw)

    def best(self, context: Context, offer: Offer) -> Outcome:
        if context.goal == "level":
            return self._level(context, offer)
        problem = self.problem
        goal = context.goal
        base, step = {
            "cost": (problem.prices.base, problem.prices.step),
            "moves": (1.0, 1.0),
            "reserve": (problem.base_mw, problem.reserve_step_mw),
            "overtime": (1.0, problem.crew_step),
        }[goal]
        if goal in MEASURES:
            objective = self.extra[goal] + problem.least[goal]
        else:
            objective = -self.least_reserve if goal == "reserve" else total([(self.overtime, 1)])
        # A fixed floor lets presolve turn each period's row into a knapsack. The rules alone keep the lowest one.
        lowest = float((problem.margin_mw - problem.limits[CAPACITY]).min() - problem.base_mw)
        floor = context.limits.get("reserve", lowest)
        within: dict[Variable, Range] = {} if goal == "reserve" else {self.least_reserve: (floor, floor)}
        if (overtime := context.limits.get("overtime")) is not None:
            within[self.overtime] = (overtime, overtime)
        budgets = [(self.extra[n], most - problem.least[n]) for n, most in context.limits.items() if n in MEASURES]

        def on_bound(bound: float) -> None:
            context.bound_loss(rounded_up(bound, base, step))

        while True:
            solution = self.programme.minimise(
                objective,
                context,
                base=base,
                within=within,
                budgets=budgets,
                cutoff=context.loss_to_beat(),
                on_bound=on_bound,
                on_plan=lambda found: offer(self.block_starts(found)),
            )
            if solution.status != "optimal":
                return Outcome.UNFINISHED if solution.status == "stopped" else Outcome.PROVEN
            if solution.objective > context.loss_to_beat():
                return Outcome.PROVEN
            # The solver's tolerance has flattered this plan. It has been offered, so the model can do without it.
            taken = (choices[start] for choices, start in zip(self.starts_at, self.block_starts(solution)))
            self.programme.require(total((chosen, 1) for chosen in taken) <= len(self.blocks) - 1)

    def _level(self, context: Context, offer: Offer) -> Outcome:
        """Squares are convex, so tangents bound them from below. Add those of each answer until one repeats."""
        margin = self.problem.margin_mw
        base_mw = self.problem.base_mw
        scale = max(base_mw, float(margin.max()))
        ahead = slice(self.problem.today - 1, None)
        if not self.squares:
            self.squares = [self.programme.variable() for _ in margin]
            for share in np.linspace(0.1, 1, 10):
                self.squares_lie_above_tangents(margin * share, scale)
        while True:
            if found := context.incumbent():
                self.squares_lie_above_tangents(found.detail.reserve_mw[ahead], scale)
            solution = self.programme.minimise(
                total((square, 1) for square in self.squares),
                context,
                base=base_mw,
                on_bound=lambda bound: context.bound(bound * scale),
                on_plan=lambda found: offer(self.block_starts(found)),
            )
            if solution.status != "optimal":
                return Outcome.UNFINISHED if solution.status == "stopped" else Outcome.PROVEN
            point = offer(self.block_starts(solution))
            if solution.objective * scale >= point.metrics["sum_squared_reserve"] * (1 - 1e-9) - 1e-6 * scale * base_mw:
                return Outcome.PROVEN
            self.squares_lie_above_tangents(point.detail.reserve_mw[ahead], scale)
