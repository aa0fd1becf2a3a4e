"""The HiGHS adapter. It runs models written with PuLP or in arrays, with limits, progress and cancelling.

PuLP's own call to HiGHS is not used: it reports an interrupted run as optimal, and rebuilds the model each time.
HiGHS's tolerances are absolute, so every figure is put in per-unit terms here, and callers see only their own units.
"""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import highspy
import numpy as np
import pulp

from planning.runtime import interrupts
from planning.runtime.clocks import Clock
from planning.solver.objective import DEAREST, Objective
from planning.solver.scaling import MOST, median_of, row_bases

Variable = Any  # pulp.LpVariable
Expression = Any  # pulp.LpAffineExpression, or a variable
Range = tuple[float | None, float | None]
Ending = Literal["optimal", "infeasible", "stopped"]
_Status = highspy.HighsModelStatus
# This rule of presolve ignores the time limit and Stop: on 1,000 units it ran for 25 s and removed almost nothing.
DUAL_FIXING, LARGE = 1 << 17, 50_000  # the rule's bit; the variables beyond which it is left out
LEVEL_BASE = 2.0**-13
#: For integer programmes that are solved many times: HiGHS's restarts and heuristics cost more than they gain.
PLAIN_BRANCHING: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
#: Callers take any ending but "stopped" for a proof. Every status that is not here is a `SolverError`.
_ENDINGS: dict[Any, "Ending"] = {
    _Status.kOptimal: "optimal",
    _Status.kModelEmpty: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kTimeLimit: "stopped",
    _Status.kInterrupt: "stopped",
    _Status.kSolutionLimit: "stopped",  # a limit on nodes
}
_this_thread = threading.local()


class SolverError(RuntimeError):
    """HiGHS gave neither an answer nor a proof, and not for want of time."""


class SolverOutOfMemory(SolverError):
    pass


@dataclass(frozen=True)
class Solution:
    """`bound` is on the objective, from below."""

    status: Ending
    values: np.ndarray | None = None
    objective: float = math.inf
    bound: float = -math.inf
    nodes: int = 0
    prices: np.ndarray = field(default_factory=lambda: np.zeros(0))

    def at(self, columns: np.ndarray | list[int]) -> np.ndarray:
        assert self.values is not None
        return self.values[columns]

    def of(self, variables: Iterable[Variable]) -> np.ndarray:
        return self.at([variable.index for variable in variables])

    def value(self, expression: Expression) -> float:
        assert self.values is not None
        terms = pulp.LpAffineExpression(expression)
        return float(terms.constant + sum(self.values[variable.index] * factor for variable, factor in terms.items()))


def total(terms: Iterable[tuple[Variable, float]]) -> Expression:
    """Σ factor × variable. A variable may appear more than once."""
    factors: dict[Variable, float] = {}
    for variable, factor in terms:
        factors[variable] = factors.get(variable, 0.0) + float(factor)
    return pulp.LpAffineExpression(factors)


class Solver(ABC):
    """A linear or integer programme that can be solved again with another objective, other bounds or more rows.

    A continuous variable is taken to be power or energy, and solved in multiples of `base_mw`, unless it has a base of
    its own.
    """

    def __init__(self, base_mw: float = 1.0, **options: Any) -> None:
        self.base_mw = base_mw
        self._bounds: Any = []  # by column: its least and greatest value
        self._bases: Any = []
        self._integers: list[int] = []
        self._new_rows: list[Any] = []
        self._row_bases = np.zeros(0)
        self._objective_base = 1.0
        self._columns_shown = np.zeros((3, 0))  # their lower and upper bounds, and prices
        #: A value for each variable, for an integer programme to start from.
        self.start: np.ndarray | None = None
        self._highs = highspy.Highs()
        self._rules_off = options.get("presolve_rule_off", 0)
        for name, value in {"output_flag": False, "mip_feasibility_tolerance": 1e-7, **options}.items():
            self._highs.setOptionValue(name, value)

    @abstractmethod
    def _factors(self, expression: Expression) -> tuple[np.ndarray, float]:
        """A factor for each column, and the constant."""

    @abstractmethod
    def _add_rows(self, rows: Sequence[Any], bases: np.ndarray) -> None:
        """Hand the waiting rows to `_add_matrix`."""

    def shadow_prices(self, rows: Sequence[int] | np.ndarray) -> np.ndarray:
        """After a linear programme: what one more unit on each row's right-hand side would cost."""
        duals = np.array(self._highs.getSolution().row_dual)[list(rows)]
        return np.asarray(duals * self._objective_base / self._row_bases[list(rows)])

    def minimise(
        self,
        objective: Expression,
        clock: Clock,
        *,
        base: float = 1.0,
        within: Mapping[Variable, Range] | None = None,
        budgets: Iterable[tuple[Expression, float | None]] = (),
        caps: Iterable[tuple[Expression, float]] = (),
        cutoff: float = math.inf,
        gap: float = 0.0,
        relaxed: bool = False,
        afresh: bool = False,
        priced: Sequence[int] = (),
        on_plan: Callable[[Solution], object] | None = None,
        on_bound: Callable[[float], None] | None = None,
    ) -> Solution:
        """`base` is the size of the objective's small terms. No bound above `cutoff` is reported.

        For this run only, `within` replaces variables' bounds, each of `budgets` caps a sum of prices on binaries, and
        each of `caps` any expression. A linear programme's optimum comes with the shadow prices of the `priced` rows.
        It starts from the last one unless `afresh`, which lets presolve drop what is fixed.
        """
        if clock.stopped():
            return Solution("stopped")
        integer, bases = bool(self._integers) and not relaxed, np.array(self._bases)
        bounds = np.array(self._bounds, dtype=float).reshape(len(bases), 2)
        for variable, limits in (within or {}).items():
            bounds[variable.index] = _finite(limits)
        bounds /= bases[:, None]
        self._load(bases, integer)
        if afresh:
            self._highs.clearSolver()
        prices, constant = self._factors(objective)
        prices *= bases
        if math.isfinite(cutoff):  # a price below the cost to beat may well be paid
            base = max(base, min(2 * abs(cutoff), prices.max(initial=0)) / DEAREST)
        try:
            for spent, most in budgets:
                if most is not None and most < math.inf:
                    self._add_budget(self._factors(spent)[0], most, bounds)
            for capped, most in caps:
                factors, fixed = self._factors(capped)
                self._add_cap(factors * bases, most - fixed)
            while True:
                shown = Objective(prices, constant, bounds, base)
                solution = self._solve(shown, bounds, bases, clock, integer, gap, cutoff, on_plan, on_bound)
                paid = 0.0 if solution.values is None else shown.dearest_paid(solution.values / bases)
                if solution.status != "optimal":
                    return solution
                if not paid:
                    return replace(solution, prices=self.shadow_prices(priced)) if priced else solution
                base = 2 * paid / DEAREST
        finally:
            if len(added := np.arange(len(self._row_bases), self._highs.getNumRow(), dtype=np.int32)):
                self._highs.deleteRows(len(added), added)

    def _solve(
        self,
        objective: Objective,
        bounds: np.ndarray,
        bases: np.ndarray,
        clock: Clock,
        integer: bool,
        gap: float,
        cutoff: float,
        on_plan: Callable[[Solution], object] | None,
        on_bound: Callable[[float], None] | None,
    ) -> Solution:
        highs = self._highs
        count = len(bases)
        self._objective_base = objective.base
        self._change_columns(np.vstack([bounds.T, objective.shown]))
        highs.setOptionValue("mip_rel_gap", gap)
        if integer:
            highs.clearSolver()
            highs.setOptionValue("presolve_rule_off", self._rules_off | (DUAL_FIXING if count > LARGE else 0))
            if self.start is not None:
                highs.setSolution(count, np.arange(count, dtype=np.int32), self.start / bases)
        failures: list[BaseException] = []

        def plan(status: Ending, values: Sequence[float], value: float, *more: Any) -> Solution:
            return Solution(status, objective.cleaned(values) * bases, objective.true(value), *more)

        def interrupt(event: Any) -> None:
            try:
                if integer and on_bound and math.isfinite(event.data_out.mip_dual_bound):
                    on_bound(min(objective.true(event.data_out.mip_dual_bound), cutoff))
                event.interrupt(bool(failures or interrupted) or clock.stopped())
            except BaseException as failure:  # must not unwind through C++
                failures.append(failure)
                event.interrupt(True)

        def improved(event: Any) -> None:
            try:
                if on_plan:
                    on_plan(plan("stopped", event.data_out.mip_solution, event.data_out.objective_function_value))
            except BaseException as failure:
                failures.append(failure)

        if integer:
            highs.cbMipInterrupt.subscribe(interrupt)
            highs.cbMipImprovingSolution.subscribe(improved)
        elif count > 20_000:  # a small programme ends sooner than a call on each pivot would pay
            highs.cbSimplexInterrupt.subscribe(interrupt)
        try:
            with interrupts.watched(defer=True) as interrupted:
                status = _run(highs, clock, integer)
        finally:
            highs.clearCallbacks()
        if failures:
            raise failures[0]
        if status is None:
            return self._infeasible_or_unbounded(bounds, clock, integer, cutoff, on_bound)
        info = highs.getInfo()
        nodes, bound = max(0, info.mip_node_count) if integer else 0, -math.inf
        if status == "infeasible":
            bound = cutoff
        elif integer or status == "optimal":
            bound = min(objective.true(info.mip_dual_bound if integer else info.objective_function_value), cutoff)
        solution = Solution(status, bound=bound, nodes=nodes)
        feasible = status == "stopped" and info.primal_solution_status == highspy.kSolutionStatusFeasible
        if status == "optimal" or feasible:
            solution = plan(status, highs.getSolution().col_value, info.objective_function_value, bound, nodes)
            if on_plan:
                on_plan(solution)
        if on_bound and math.isfinite(bound):
            on_bound(bound)
        return solution

    def _infeasible_or_unbounded(
        self, bounds: np.ndarray, clock: Clock, integer: bool, cutoff: float, on_bound: Callable[[float], None] | None
    ) -> Solution:
        """HiGHS could not tell which. With no objective, only the first is possible."""
        self._change_columns(np.vstack([bounds.T, np.zeros(len(bounds))]))
        status = _run(self._highs, clock, integer)
        if status == "stopped":
            return Solution("stopped")
        if status != "infeasible":
            raise SolverError("HiGHS ended with 'Unbounded'")
        if on_bound and math.isfinite(cutoff):
            on_bound(cutoff)
        return Solution("infeasible", bound=cutoff)

    def _change_columns(self, wanted: np.ndarray) -> None:
        """Only those that differ: telling HiGHS of them all takes longer than a solve that only adds a few rows."""
        differs, known = np.ones(wanted.shape[1], bool), self._columns_shown.shape[1]
        differs[:known] = (wanted[:, :known] != self._columns_shown).any(axis=0)
        columns, (low, high, prices) = np.flatnonzero(differs).astype(np.int32), wanted[:, differs].copy()
        self._columns_shown = wanted[:, :0]  # should HiGHS refuse some
        _accepted(self._highs.changeColsBounds(len(columns), columns, low, high))
        _accepted(self._highs.changeColsCost(len(columns), columns, prices))
        self._columns_shown = wanted

    def _load(self, bases: np.ndarray, integer: bool) -> None:
        highs = self._highs
        if new := len(bases) - highs.getNumCol():
            highs.addVars(new, np.zeros(new), np.zeros(new))
        if self._integers:
            kinds = np.full(len(self._integers), integer, dtype=np.uint8)
            highs.changeColsIntegrality(len(kinds), np.array(self._integers, dtype=np.int32), kinds)
        if self._new_rows:
            self._add_rows(self._new_rows, bases)
            self._new_rows = []

    def _add_matrix(
        self, starts: np.ndarray, columns: np.ndarray, given: np.ndarray, limits: np.ndarray, bases: np.ndarray
    ) -> None:
        count = len(starts)
        row_of = np.arange(count).repeat(np.diff(starts, append=len(columns)))
        factors = given * bases[columns]
        largest = np.zeros(count)
        usual = np.ones(count)
        np.maximum.at(largest, row_of, np.abs(factors))
        usual[row_of[bases[columns] == self.base_mw]] = usual[largest == 0] = self.base_mw
        by = row_bases(largest, usual)
        low, high = limits / by
        factors /= by[row_of]
        _accepted(self._highs.addRows(count, low, high, len(columns), starts.astype(np.int32), columns, factors))
        self._row_bases = np.concatenate([self._row_bases, by])

    def _add_cap(self, factors: np.ndarray, most: float) -> None:
        columns = np.flatnonzero(factors).astype(np.int32)
        sizes = np.abs(factors[columns])
        by = max(median_of(sizes) / 64, sizes.max() / MOST**2) if len(sizes) else abs(most) or 1.0
        _accepted(self._highs.addRow(-math.inf, most / by, len(columns), columns, factors[columns] / by))

    def _add_budget(self, prices: np.ndarray, most: float, bounds: np.ndarray) -> None:
        """What the budget cannot buy is ruled out, so that its price does not swamp the row."""
        bounds[prices > max(most, 0), 1] = 0
        columns = np.flatnonzero((prices > 0) & (bounds[:, 1] > 0)).astype(np.int32)
        prices = prices[columns]
        by = max(prices.min(), prices.max() / MOST) if len(prices) else abs(most) or 1.0
        _accepted(self._highs.addRow(-math.inf, most / by, len(columns), columns, prices / by))


class Programme(Solver):
    """A programme written with PuLP's variables and expressions, for the models that people read."""

    @cached_property
    def _problem(self) -> pulp.LpProblem:
        return pulp.LpProblem()

    def variable(
        self, low: float | None = 0.0, high: float | None = None, *, integer: bool = False, base: float | None = None
    ) -> Variable:
        index = len(self._bounds)
        variable = self._problem.add_variable(f"x{index}")  # by index: PuLP would merge G-1, G 1 and G_1
        variable.index = index
        self._bounds.append(_finite((low, high)))
        self._bases.append(1.0 if integer else base or self.base_mw)
        if integer:
            self._integers.append(index)
        return variable

    def binary(self) -> Variable:
        return self.variable(0, 1, integer=True)

    @cached_property
    def level(self) -> Variable:
        """A free variable of about 1, for a run's `caps` to share."""
        return self.variable(None, None, base=LEVEL_BASE)

    def require(self, constraint: Any) -> int:
        """Returns the row's number."""
        self._new_rows.append(constraint)
        return len(self._row_bases) + len(self._new_rows) - 1

    def _factors(self, expression: Expression) -> tuple[np.ndarray, float]:
        terms, factors = pulp.LpAffineExpression(expression), np.zeros(len(self._bounds))
        factors[[variable.index for variable in terms]] = list(terms.values())
        return factors, float(terms.constant)

    def _add_rows(self, rows: Sequence[Any], bases: np.ndarray) -> None:
        starts: list[int] = []
        listed: list[int] = []
        given = []
        for row in rows:
            starts.append(len(listed))
            for variable, factor in row.items():
                if factor:
                    listed.append(variable.index)
                    given.append(factor)
        limits = np.array([_finite((row.getLb(), row.getUb())) for row in rows]).T
        self._add_matrix(np.array(starts), np.array(listed, np.int32), np.array(given), limits, bases)


def _run(highs: Any, clock: Clock, integer: bool) -> Ending | None:
    """Run on one thread, whatever else in this process has used HiGHS. None is "infeasible or unbounded".

    HiGHS keeps a scheduler for each calling thread, and refuses any thread count but the one that it began with. So we
    join one that is there already (a count of 0), and leave none of our own behind.
    """
    nested, _this_thread.running = getattr(_this_thread, "running", False), True
    try:
        for threads in (1, 0, 0):
            highs.setOptionValue("threads", threads)
            # A linear programme's time limit is counted over all runs of the model.
            highs.setOptionValue("time_limit", max(clock.seconds_left(), 1e-3) + (0 if integer else highs.getRunTime()))
            try:
                ran = highs.run() != highspy.HighsStatus.kError
                status = highs.getModelStatus()
            except MemoryError:
                ran, status = False, _Status.kMemoryLimit
            if ran and (status in _ENDINGS or status == _Status.kUnboundedOrInfeasible):
                return _ENDINGS.get(status)
            failure = highs.modelStatusToString(status)
            highs.clearSolver()  # a fresh start gets past most numerical trouble
        kind = SolverOutOfMemory if status == _Status.kMemoryLimit else SolverError
        raise kind(f"HiGHS ended with '{failure}'")
    finally:
        _this_thread.running = nested
        if not nested and threads == 1:
            highspy.Highs.resetGlobalScheduler(True)


def _accepted(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the case's figures as too far apart")


def _finite(limits: Range) -> tuple[float, float]:
    low, high = limits
    return -math.inf if low is None else float(low), math.inf if high is None else float(high)
