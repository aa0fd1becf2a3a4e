"""What a study's solving method must provide: the best plan on one goal, under limits on the others."""

from collections.abc import Callable
from enum import IntEnum

from planning.cases import Case
from planning.pareto.context import Context, Outcome
from planning.pareto.subproblems import Resolution
from planning.solver.highs import SolverError


class Workload(IntEnum):
    """Decided by a case's size alone, so that the same case is always solved the same way."""

    LIGHT = 0  # over before a worker could start
    MEDIUM = 1  # keeps to its clock, but its front is worth several cores
    HEAVY = 2  # may spend long in one call, which only a process can be stopped in

    @classmethod
    def of(cls, size: float, limits: tuple[float, float]) -> "Workload":
        return cls(sum(size > limit for limit in limits))


class Engine:
    """Finds the best plan for one goal under a limit on the other: an ε-constraint subproblem.

    Each worker has an engine of its own, so whatever they must all know goes into the archive's records.
    """

    resolution: Resolution
    kernels: tuple[str, ...] = ()  # compiled modules that `best` would like to use
    workload = Workload.LIGHT
    parallel = True  # several subproblems of one front may be solved at once

    def __init__(self, case: Case) -> None:
        self.case = case

    def best(self, context: Context) -> Outcome:
        """Offer plans to the context as they are found."""
        raise NotImplementedError

    def explain(self, context: Context) -> str:
        """Why no plan exists, and the smallest change that would give one."""
        raise NotImplementedError

    def solve(self, context: Context, no_plan: Callable[[], None] = lambda: None) -> tuple[Outcome, str | None]:
        """With the reason, if there is no plan. `no_plan` is called once that is proven, before seeking the reason."""
        outcome = context.despite_solver(lambda: self.best(context))
        outcome = Outcome.PROVEN if context.settled() else outcome
        if outcome is not Outcome.PROVEN or context.archive.points:
            return outcome, None
        no_plan()
        try:
            return outcome, self.explain(context.for_explaining())
        except SolverError as error:
            return outcome, f"The solver failed while looking for the cause ({error})."
