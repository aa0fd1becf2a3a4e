"""The independent checker. It works from the case's rows, on the network as built.

A margin or a running cost is the optimum of a linear programme, so one is solved. Its flows are checked by arithmetic.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planning.cases import Case
from planning.pareto.archive import Verdict, insist
from planning.runtime.caches import remembered
from planning.solver.highs import total
from planning.solver.scaling import Prices, tidy
from planning.studies.expansion.case import RUNNING
from planning.studies.expansion.power_flow import LARGE, BuiltNetwork, Limit, Operation, Plan, State, snapshots

SLACK = 1e-7


@dataclass(frozen=True)
class Dispatch:
    """The cheapest way to run the intact network for an hour of one snapshot."""

    operation: Operation
    cost: float
    curtailed_mw: np.ndarray  # by generator
    prices: np.ndarray  # by bus


@dataclass(frozen=True)
class Findings:
    """What the check worked out, so that a report need not solve it again."""

    limits: tuple[Limit, ...]  # by snapshot, in the state that leaves it least margin
    dispatches: tuple[Dispatch, ...]  # by snapshot, where generators have running costs

    @property
    def limit(self) -> Limit:
        return tightest(self.limits)

    @property
    def snapshot(self) -> int:
        """The one that sets the margin."""
        return self.limit.state.snapshot


def tightest(among: Iterable[Limit]) -> Limit:
    """Of equals, one with nothing out."""
    return min(among, key=lambda limit: (round(limit.margin, 9), limit.state.out is not None))


def states(case: Case, plan: Plan) -> list[State]:
    """Every snapshot of the intact network, and then of each outage that the security setting asks for."""
    branches, security, kinds = case.rows("branches"), case.settings["security"], snapshots(case)
    circuits = [index for index, row in enumerate(branches) if row.existing + plan[index] and security != "none"]
    found = [State(snapshot) for snapshot in range(len(kinds))]
    for snapshot, kind in enumerate(kinds):
        units = [
            index
            for index, (row, mw) in enumerate(zip(case.rows("generators"), kind.unit_mw), len(branches))
            if security == "n-1-all" and row.existing + plan[index] and (mw or row.max_intake_mw)
        ]
        found += [State(snapshot, out) for out in (*circuits, *units)]
    return found


@remembered(256)
def _known_limits(case: Case, plan: Plan) -> dict[State, Limit]:
    return {}


@remembered(1)
def _last_solved(case: Case, plan: Plan) -> list[BuiltNetwork]:
    """A large network is dispatched from where its margin left off, which saves seconds. Whoever pops it owns it."""
    return []


def limits(case: Case, plan: Plan, among: Iterable[State] | None = None) -> Iterator[Limit]:
    """State by state, so that a caller can stop at the first that fails. A snapshot with no load has no limit."""
    known, built = _known_limits(case, plan), None
    for state in states(case, plan) if among is None else among:
        if state not in known:
            built = built or BuiltNetwork(case, plan)
            known[state] = built.widest_margin(state)
        yield known[state]
    if built and len(built.branches) > LARGE:
        _last_solved(case, plan)[:] = [built]


def margins(case: Case, plan: Plan, among: Iterable[State] | None = None) -> Iterator[tuple[State, float]]:
    return ((limit.state, limit.margin) for limit in limits(case, plan, among))


@remembered(256)
def dispatches(case: Case, plan: Plan) -> list[Dispatch]:
    """For a plan that serves the load. Of equally cheap dispatches, the one that curtails least."""
    try:
        built = _last_solved(case, plan).pop()
    except IndexError:
        built = BuiltNetwork(case, plan)
    prices = case.column("generators", "cost_per_mwh", 0)
    programme, free, found = built.programme, (prices <= 0) & (built.intake == 0), []
    spent, base = total(zip(built.output, prices)), Prices(abs(prices)).least * programme.base_mw
    for state, margin in margins(case, plan, map(State, range(len(built.snapshots)))):
        within, available = built.bounds(state, 1 + min(margin, 0)), built.in_service(state)[2]
        solution = built.minimise(spent, base=base, within=within, priced=built.balances)
        insist(solution.values is not None, "the load has no dispatch")
        marginal, made = solution.prices, solution.of(built.output)
        cost = float(np.where(abs(made) > 1e-9 * programme.base_mw, made, 0) @ prices)
        if (available - made)[free].sum() > 1e-9 * programme.base_mw:
            unused, caps = total(zip(built.output, -1.0 * free)), [(spent, solution.value(spent))]
            other = built.minimise(unused, base=programme.base_mw, within=within, caps=caps)
            solution = solution if other.values is None else other
        operation = built.verified(solution, state)
        curtailed = (available - operation.output_mw) * free
        found.append(Dispatch(operation, cost, np.where(curtailed > 1e-6 * programme.base_mw, curtailed, 0), marginal))
    return found


def running_cost(case: Case, plan: Plan) -> float:
    """To ten figures, so that plans which run alike cost the same."""
    return float(f"{sum(kind.hours * run.cost for kind, run in zip(snapshots(case), dispatches(case, plan))):.10g}")


def stepwise_cost(steps: Sequence[float], count: int) -> float:
    return sum(steps[min(index, len(steps) - 1)] for index in range(count))


def judge(case: Case, plan: Plan) -> Verdict:
    rows, kinds = (*case.rows("branches"), *case.rows("generators")), snapshots(case)
    insist(len(plan) == len(rows), "the plan does not have a count for each row")
    for row, new in zip(rows, plan):
        insist(0 <= new <= row.max_new, f"{row.name} has {new} new")
    by_snapshot: list[list[Limit]] = [[] for _ in kinds]
    for limit in limits(case, plan):
        by_snapshot[limit.state.snapshot].append(limit)
    least = tuple(map(tightest, by_snapshot))
    worst, margin, _ = tightest(least)
    insist(margin >= -SLACK, "the load is not served")
    buses, hardest = case.rows("buses"), kinds[worst.snapshot]
    load = sum(bus.load_mw for bus in buses) * (1 + case.settings["load_growth_pct"] / 100) * hardest.share
    units = [row.existing + new for row, new in zip(rows, plan)][len(case.rows("branches")) :]
    generation = sum(mw * count for mw, count in zip(hardest.unit_mw, units))
    metrics = {
        "cost": tidy(sum(stepwise_cost(row.cost, new) for row, new in zip(rows, plan))),
        "margin_pct": round(max(0.0, 100 * margin), 8),
        "generation_margin_pct": 100 * ((generation - sum(bus.fixed_mw for bus in buses)) / load - 1),
    }
    runs = tuple(dispatches(case, plan)) if case.can_weigh(RUNNING) else ()
    if runs:
        curtailed = sum(kind.hours * run.curtailed_mw.sum() for kind, run in zip(kinds, runs))
        metrics |= {"running_cost": running_cost(case, plan), "curtailed_mwh": float(f"{curtailed:.10g}")}
    return Verdict(metrics, Findings(least, runs))
