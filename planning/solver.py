"""The HiGHS adapter. Models are written with PuLP; this file runs them, with limits, progress and cancelling.

PuLP's own call to HiGHS is not used: it reports an interrupted run as optimal, and rebuilds the model each time.
"""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import highspy
import numpy as np
import pulp

Variable = Any  # pulp.LpVariable
Expression = Any  # pulp.LpAffineExpression, or a variable
Range = tuple[float | None, float | None]
_Status = highspy.HighsModelStatus
# This rule of presolve ignores the time limit and Stop: on 1,000 units it ran for 25 s and removed almost nothing.
DUAL_FIXING, LARGE = 1 << 17, 50_000  # the rule's bit; the variables beyond which it is left out


class Clock(Protocol):
    def stopped(self) -> bool: ...

    def seconds_left(self) -> float: ...


class Unhurried:
    """The clock for small linear programmes that must run to their end."""

    def stopped(self) -> bool:
        return False

    def seconds_left(self) -> float:
        return math.inf


class Share:
    """A share of the time that another clock has left."""

    def __init__(self, clock: Clock, share: float) -> None:
        self._clock, self._deadline = clock, time.perf_counter() + share * clock.seconds_left()

    def stopped(self) -> bool:
        return self.seconds_left() <= 0 or self._clock.stopped()

    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()


@dataclass(frozen=True)
class Solution:
    """`bound` is on the objective, from below."""

    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    values: np.ndarray | None = None
    objective: float = math.inf
    bound: float = -math.inf
    nodes: int = 0

    def of(self, variables: Iterable[Variable]) -> np.ndarray:
        assert self.values is not None
        return self.values[[variable.index for variable in variables]]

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


class Programme:
    """A linear or integer programme that can be solved again with another objective, other bounds or more rows."""

    def __init__(self, **options: Any) -> None:
        self._problem = pulp.LpProblem()
        self._bounds: list[tuple[float, float]] = []
        self._integers: list[int] = []
        self._new_rows: list[Any] = []
        self._row_count = 0
        self._highs = highspy.Highs()
        # HiGHS keeps one thread pool, so `threads` must never vary.
        for name, value in {"output_flag": False, "threads": 1, "mip_feasibility_tolerance": 1e-7, **options}.items():
            self._highs.setOptionValue(name, value)

    def variable(self, low: float | None = 0.0, high: float | None = None, *, integer: bool = False) -> Variable:
        index = len(self._bounds)
        variable = self._problem.add_variable(f"x{index}")  # by index: PuLP would merge G-1, G 1 and G_1
        variable.index = index
        self._bounds.append(_finite((low, high)))
        if integer:
            self._integers.append(index)
        return variable

    def binary(self) -> Variable:
        return self.variable(0, 1, integer=True)

    def require(self, constraint: Any) -> int:
        """Returns the row's number."""
        self._new_rows.append(constraint)
        self._row_count += 1
        return self._row_count - 1

    def shadow_prices(self, rows: Sequence[int]) -> np.ndarray:
        """After a linear programme: what one more unit on each row's right-hand side would cost."""
        return np.array(self._highs.getSolution().row_dual)[list(rows)]

    def minimise(
        self,
        objective: Expression,
        clock: Clock,
        *,
        within: Mapping[Variable, Range] | None = None,
        cutoff: float = math.inf,
        gap: float = 0.0,
        relaxed: bool = False,
        on_plan: Callable[[Solution], None] | None = None,
        on_bound: Callable[[float], None] | None = None,
    ) -> Solution:
        """`within` replaces variables' bounds for this run only. No bound above `cutoff` is reported."""
        if clock.stopped():
            return Solution("stopped")
        highs, terms = self._highs, pulp.LpAffineExpression(objective)
        integer = bool(self._integers) and not relaxed
        offset = float(terms.constant)
        self._load(terms, within or {}, integer)
        # HiGHS counts a linear programme's time limit over all runs of the model.
        highs.setOptionValue("time_limit", max(clock.seconds_left(), 1e-3) + (0 if integer else highs.getRunTime()))
        highs.setOptionValue("mip_rel_gap", gap)
        if integer:
            highs.clearSolver()
            highs.setOptionValue("presolve_rule_off", DUAL_FIXING if len(self._bounds) > LARGE else 0)
        failures: list[BaseException] = []

        def interrupt(event: Any) -> None:
            if integer and on_bound and math.isfinite(event.data_out.mip_dual_bound):
                on_bound(min(event.data_out.mip_dual_bound + offset, cutoff))
            event.interrupt(bool(failures) or clock.stopped())

        def improved(event: Any) -> None:
            try:
                if on_plan:
                    found = event.data_out
                    on_plan(Solution("stopped", np.array(found.mip_solution), found.objective_function_value + offset))
            except BaseException as failure:  # must not unwind through C++
                failures.append(failure)

        highs.clearCallbacks()
        if integer:
            highs.cbMipInterrupt.subscribe(interrupt)
            highs.cbMipImprovingSolution.subscribe(improved)
        elif len(self._bounds) > 20_000:  # a small programme ends sooner than a call on each pivot would pay
            highs.cbSimplexInterrupt.subscribe(interrupt)
        highs.run()
        highs.clearCallbacks()
        if failures:
            raise failures[0]
        solution = self._read(integer, offset, cutoff)
        if on_plan and solution.values is not None:
            on_plan(solution)
        if on_bound and math.isfinite(solution.bound):
            on_bound(solution.bound)
        return solution

    def _load(self, objective: Expression, within: Mapping[Variable, Range], integer: bool) -> None:
        highs, count = self._highs, len(self._bounds)
        bounds = np.array(self._bounds, dtype=float).reshape(count, 2)
        for variable, limits in within.items():
            bounds[variable.index] = _finite(limits)
        low, high, known = bounds[:, 0].copy(), bounds[:, 1].copy(), highs.getNumCol()
        if known < count:
            highs.addVars(count - known, low[known:], high[known:])
        columns, costs = np.arange(count, dtype=np.int32), np.zeros(count)
        for variable, factor in objective.items():
            costs[variable.index] = factor
        highs.changeColsBounds(count, columns, low, high)
        highs.changeColsCost(count, columns, costs)
        if self._integers:
            kinds = np.full(len(self._integers), integer, dtype=np.uint8)
            highs.changeColsIntegrality(len(kinds), np.array(self._integers, dtype=np.int32), kinds)
        if self._new_rows:
            self._add_rows(self._new_rows)
            self._new_rows = []

    def _add_rows(self, rows: Sequence[Any]) -> None:
        starts: list[int] = []
        columns: list[int] = []
        factors = []
        for row in rows:
            starts.append(len(columns))
            for variable, factor in row.items():
                if factor:
                    columns.append(variable.index)
                    factors.append(factor)
        low, high = np.array([_finite((row.getLb(), row.getUb())) for row in rows]).T.copy()
        status = self._highs.addRows(
            len(rows),
            low,
            high,
            len(columns),
            np.array(starts, np.int32),
            np.array(columns, np.int32),
            np.array(factors),
        )
        if status == highspy.HighsStatus.kError:
            raise OverflowError("the case's figures are too large for the solver; state them in larger units")

    def _read(self, integer: bool, offset: float, cutoff: float) -> Solution:
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        nodes = max(0, info.mip_node_count) if integer else 0
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return Solution("infeasible", bound=cutoff, nodes=nodes)
        if status == _Status.kUnbounded:
            return Solution("unbounded")
        done = status in (_Status.kOptimal, _Status.kModelEmpty)
        objective = info.objective_function_value + offset
        bound = min(info.mip_dual_bound + offset, cutoff) if integer else objective if done else -math.inf
        if not done and info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Solution("stopped", bound=bound, nodes=nodes)
        values = np.array(self._highs.getSolution().col_value)
        return Solution("optimal" if done else "stopped", values, objective, bound, nodes)


def _finite(limits: Range) -> tuple[float, float]:
    low, high = limits
    return -math.inf if low is None else float(low), math.inf if high is None else float(high)
