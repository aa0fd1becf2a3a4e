"""The independent checker. It works from the case's rows, on the network as built.

A margin or a running cost is the optimum of a linear programme, so one is solved. Its flows are checked by arithmetic.
"""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planning.cases import Case
from planning.pareto.archive import Verdict, insist
from planning.runtime.caches import LruCache, remembered
from planning.solver.highs import total
from planning.solver.scaling import Prices, tidy
from planning.studies.expansion.case import RUNNING
from planning.studies.expansion.power_flow import BuiltNetwork, Limit, Operation
from planning.studies.expansion.rows import BranchesRow, GeneratorsRow, tables_of
from planning.studies.expansion.rules import LARGE, OperatingState, Plan, snapshots, states

SLACK = 1e-7
_LIMITS: LruCache[dict[OperatingState, Limit]] = LruCache(256)  # by network and plan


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


@remembered()
def _network_key(case: Case) -> str:
    """Equal for cases that differ only in costs, such as a case's futures. No margin depends on a cost."""
    free = {
        table: [row | {name: None for name in ("cost", "cost_per_mwh") if name in row} for row in case.records(table)]
        for table in (table.name for table in case.schema.inputs)
    }
    shaping = [value for name, value in case.settings.items() if case.schema.settings[name].shapes_front]
    return hashlib.sha256(repr((free, shaping)).encode()).hexdigest()


@remembered(1)
def _last_solved(case: Case, plan: Plan) -> list[BuiltNetwork]:
    """A large network is dispatched from where its margin left off, which saves seconds. Whoever pops it owns it."""
    return []


def limits(case: Case, plan: Plan, among: Iterable[OperatingState] | None = None) -> Iterator[Limit]:
    """State by state, so that a caller can stop at the first that fails. A snapshot with no load has no limit."""
    known = _LIMITS.remember((_network_key(case), plan), dict)
    built = None
    for state in states(case, plan) if among is None else among:
        if state not in known:
            built = built or BuiltNetwork(case, plan)
            known[state] = built.widest_margin(state)
        yield known[state]
    if built and len(built.branches) > LARGE:
        _last_solved(case, plan)[:] = [built]


def margins(
    case: Case, plan: Plan, among: Iterable[OperatingState] | None = None
) -> Iterator[tuple[OperatingState, float]]:
    return ((limit.state, limit.margin) for limit in limits(case, plan, among))


@remembered(256)
def dispatches(case: Case, plan: Plan) -> list[Dispatch]:
    """For a plan that serves the load. Of equally cheap dispatches, the one that curtails least."""
    try:
        built = _last_solved(case, plan).pop()
    except IndexError:
        built = BuiltNetwork(case, plan)
    prices = case.column("generators", "cost_per_mwh", 0)
    programme = built.programme
    free = (prices <= 0) & (built.intake == 0)
    found = []
    spent = total(zip(built.output, prices))
    base = Prices(abs(prices)).least * programme.base_mw
    for state, margin in margins(case, plan, map(OperatingState, range(len(built.snapshots)))):
        within = built.bounds(state, 1 + min(margin, 0))
        available = built.in_service(state)[2]
        solution = built.minimise(spent, base=base, within=within, priced=built.balances)
        insist(solution.values is not None, "the load has no dispatch")
        marginal = solution.prices
        made = solution.of(built.output)
        cost = float(np.where(abs(made) > 1e-9 * programme.base_mw, made, 0) @ prices)
        if (available - made)[free].sum() > 1e-9 * programme.base_mw:
            unused = total(zip(built.output, -1.0 * free))
            caps = [(spent, solution.value(spent))]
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
    rows: list[BranchesRow | GeneratorsRow] = [*tables_of(case).branches, *tables_of(case).generators]
    kinds = snapshots(case)
    insist(len(plan) == len(rows), "the plan does not have a count for each row")
    for row, new in zip(rows, plan):
        insist(0 <= new <= row.max_new, f"{row.name} has {new} new")
    by_snapshot: list[list[Limit]] = [[] for _ in kinds]
    for limit in limits(case, plan):
        by_snapshot[limit.state.snapshot].append(limit)
    least = tuple(map(tightest, by_snapshot))
    worst, margin, _ = tightest(least)
    insist(margin >= -SLACK, "the load is not served")
    buses = tables_of(case).buses
    hardest = kinds[worst.snapshot]
    load = sum(bus.load_mw for bus in buses) * (1 + case.settings["load_growth_pct"] / 100) * hardest.share
    units = [row.existing + new for row, new in zip(rows, plan)][len(tables_of(case).branches) :]
    generation = sum(mw * count for mw, count in zip(hardest.unit_mw, units))
    metrics = {
        "cost": tidy(sum(stepwise_cost(row.cost or (), new) for row, new in zip(rows, plan))),
        "margin_pct": round(max(0.0, 100 * margin), 8),
        "generation_margin_pct": 100 * ((generation - sum(bus.fixed_mw for bus in buses)) / load - 1),
    }
    runs = tuple(dispatches(case, plan)) if case.can_weigh(RUNNING) else ()
    if runs:
        curtailed = sum(kind.hours * run.curtailed_mw.sum() for kind, run in zip(kinds, runs))
        metrics |= {"running_cost": running_cost(case, plan), "curtailed_mwh": float(f"{curtailed:.10g}")}
    return Verdict(metrics, Findings(least, runs))
