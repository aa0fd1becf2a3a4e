"""Finding good plans fast: a greedy first plan, then rounds of annealing, each longer than the last.

The greedy plan and the rounds are our own. Annealing is from Kirkpatrick, Gelatt and Vecchi, "Optimization by
Simulated Annealing" (1983).
"""

from collections.abc import Callable, Mapping

import numpy as np

from planning.pareto.context import Context, Outcome
from planning.studies.maintenance.solve.problem import CAPACITY, MEASURES, Problem

KERNEL = "planning.studies.maintenance.solve.kernel"
MOVES_PER_CALL = 200_000  # a few hundredths of a second, so that Stop is prompt
IDLE_ROUNDS = 25
# In units of a typical move.
HEAT = {"cost": (1.7, 0.22), "moves": (0.2, 0.04), "reserve": (0.3, 0.01), "level": (0.6, 0.002)}


def greedy(problem: Problem, limits: np.ndarray, goal: str) -> tuple[np.ndarray, bool]:
    """Place the largest blocks first, each where it fits and does best on the goal. Also: did all fit?"""
    room = limits + problem.slack
    reserve = problem.margin_mw[None].repeat(len(limits), 0)
    starts = np.zeros(len(problem.blocks), np.int64)
    fitted = bool((room >= 0).all())

    def difficulty(index: int) -> tuple[bool, float]:
        return len(problem.blocks[index].starts) > 2, -problem.blocks[index].energy

    for index in sorted(range(len(starts)), key=difficulty):
        block = problem.blocks[index]
        broken = (block.left_by(room) < 0).sum(axis=0)
        merit = block.measures[goal] if goal in MEASURES else -block.least_left(reserve[CAPACITY])
        chosen = int(np.lexsort((block.measures["periods_moved"], merit, broken))[0])
        starts[index] = block.first + chosen
        fitted = fitted and not broken[chosen]
        block.draw(room, starts[index])
        block.draw(reserve, starts[index])
    return starts, fitted


class Annealer:
    """The kernel's tolerances are absolute, so it is given power per unit."""

    def __init__(self, problem: Problem, steps: Mapping[str, float]) -> None:
        from planning.studies.maintenance.solve.kernel import Blocks

        self.problem = problem
        blocks = problem.blocks
        self.bases = {"cost": 1.0, "moves": 1.0, "reserve": problem.base_mw, "level": problem.base_mw**2}
        self.steps = {name: steps[name] / self.bases[name] for name in (*MEASURES, "reserve")} | {"level": 1e-3}
        resources, offsets, amounts = map(np.concatenate, zip(*(block.cells for block in blocks)))
        amounts = amounts / problem.bases[resources, 0]
        first, last, home = map(np.array, zip(*((b.first, b.last, -1 if b.home is None else b.home) for b in blocks)))
        rates = np.array([np.abs(np.diff(block.measures["cost"])).mean() for block in blocks if len(block.starts) > 1])
        prohibitive = 30 * np.quantile(rates[rates > 0], 0.5, method="lower") if rates.any() else 0.0
        uses, drawn = (np.bincount(resources, weights, len(problem.limits)) for weights in (amounts > 0, amounts))
        self.blocks = Blocks(
            first,
            last,
            home,
            np.cumsum([0, *(len(block.starts) for block in blocks[:-1])]) - first,
            np.array([np.concatenate([problem.extra(name, block) for block in blocks]) for name in MEASURES]),
            np.array([float(rates.clip(0, prohibitive).mean()) or 1.0, 0.25]),
            np.cumsum([0, *(len(block.uses) for block in blocks)]),
            resources,
            offsets,
            amounts,
            np.where(uses > 0, drawn / uses.clip(1), 1.0),
        )

    def improve(
        self, context: Context, start: np.ndarray, offer: Callable[[np.ndarray], object], rounds: int | None = None
    ) -> Outcome:
        """Each round reheats the best plan known, which may be the integer programme's.

        The least overtime is sought as any plan within a crew limit, which is lowered whenever it is met. Evening out
        the reserve spreads the outages, and so leads towards such a plan.
        """
        from planning.studies.maintenance.solve import kernel

        problem = self.problem
        goal = "level" if context.goal == "overtime" else context.goal
        floor = context.limits.get("reserve")
        random = np.random.default_rng(context.seed)
        task = kernel.Task(
            (*MEASURES, "reserve", "level").index(goal),
            problem.limits_with(floor, context.limits.get("overtime")) / problem.bases,
            problem.margin_mw / problem.base_mw,
            np.array([context.limits.get(name, np.inf) - problem.least[name] for name in MEASURES]),
            self.steps[goal],
        )
        best = start.copy()
        price = 2.0  # of a broken rule, which the kernel adapts
        skipped = 2 * context.attempt if rounds is None else 0  # a later attempt starts with longer rounds
        idle = round_ = 0
        while round_ != rounds and idle < IDLE_ROUNDS:
            found = context.incumbent()
            starts = problem.block_starts(found.plan) if found else start.copy()
            calls = min(2 ** (round_ + skipped), max(32, len(start) // 4))
            heat = np.geomspace(*HEAT[goal], calls + 1).tolist()
            round_ += 1
            idle += 1
            for call in range(calls):
                if context.stopped():
                    return Outcome.UNFINISHED
                to_beat = (context.loss_to_beat() - problem.least.get(goal, 0.0)) / self.bases[goal]
                if context.goal == "overtime":
                    task = task._replace(limits=problem.limits_with(floor, context.loss_to_beat()) / problem.bases)
                    to_beat = np.inf
                cooling = heat[call], heat[call + 1], MOVES_PER_CALL, int(random.integers(2**31))
                beaten, price = kernel.anneal(self.blocks, task, starts, best, to_beat, price, cooling)
                if beaten < to_beat:
                    offer(best)
                    idle = 0
        return Outcome.CONVERGED
