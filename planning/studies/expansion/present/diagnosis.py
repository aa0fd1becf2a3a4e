"""What holds a network back in one snapshot: the paper's four verdicts, and the bottleneck."""

import math
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from planning.cases import Case
from planning.results import View
from planning.runtime.caches import remembered
from planning.solver.highs import total
from planning.studies.expansion.check import SLACK, limits, tightest
from planning.studies.expansion.power_flow import BuiltNetwork, Limit, Operation
from planning.studies.expansion.rules import LARGE, OperatingState, Plan, states
from planning.studies.expansion.solve.cuts import bottleneck
from planning.studies.expansion.solve.problem import Network

NOTICEABLE = 1e-5  # per unit


@dataclass(frozen=True)
class Diagnosis:
    """The load has the fixed withdrawals in it, and the generation the fixed injections."""

    verdict: str
    flow_mw: float
    load_mw: float
    generation_mw: float
    limit: Limit  # the bottleneck, and the state in which it binds. A margin of -inf: it stops the load itself


@remembered(256)
def operate(case: Case, plan: Plan, state: OperatingState) -> Operation | None:
    """Serve as much of the load as can be, with the busiest circuit as lightly loaded as can be unless it is large."""
    built = BuiltNetwork(case, plan, relief=True)
    programme = built.programme
    busiest = programme.variable(base=1)
    loadings = []
    spared = np.count_nonzero(built.circuits) <= LARGE
    for flow, each, circuits in zip(built.flow, built.ratings(state)[1], built.in_service(state)[0]):
        if spared and circuits and 0 < each < math.inf:
            loadings.append(programme.variable(base=1))
            for sign in (1, -1):
                programme.require(total([*flow, (loadings[-1], sign * each * circuits)]) * sign >= 0)
            programme.require(loadings[-1] <= busiest)
    terms = [
        (busiest, 1.0),
        *((share, 1e-3) for share in loadings),
        *((mw, 1e3 / programme.base_mw) for mw in (*built.unserved, *built.stranded)),
    ]
    solution = built.minimise(total(terms), within=built.bounds(state))
    return None if solution.values is None else built.verified(solution, state)


def flows(view: View, snapshot: int) -> Operation | None:
    """Of the plan's intact network. None if the report has to do without them."""
    case = view.case
    plan = view.point.plan
    runs = view.point.detail.dispatches
    if runs and sum(share is not None for share in runs[snapshot].operation.loading_pct) > LARGE:
        return cast(Operation, runs[snapshot].operation)
    return view.allowance.attempt("the flows", lambda: operate(case, plan, OperatingState(snapshot)))


def before(view: View) -> Diagnosis | None:
    """In the snapshot that sets the plan's margin. None if the report has to do without it."""
    if not any(view.point.plan):
        return after(view)
    snapshot = view.point.detail.snapshot
    return view.allowance.attempt("the diagnosis of the network before", lambda: _as_it_stands(view.case, snapshot))


def after(view: View) -> Diagnosis:
    """The check has shown that the plan serves the load, and what limits its growth."""
    limit = view.point.detail.limit
    load, generation = Network(view.case).totals_mw(view.point.plan, OperatingState(limit.state.snapshot))
    return Diagnosis("adequate", load, load, generation, limit)


@remembered(256)
def _as_it_stands(case: Case, snapshot: int) -> Diagnosis:
    """The verdict is on the intact network. If that is adequate, the bottleneck is that of the worst outage."""
    network = Network(case)
    intact = _at_its_load(network, OperatingState(snapshot))
    if intact.verdict != "adequate":
        return intact
    among = [state for state in states(case, network.nothing) if state.snapshot == snapshot]
    limit = tightest(limits(case, network.nothing, among))
    return replace(intact, limit=_at_its_load(network, limit.state).limit if limit.margin < -SLACK else limit)


def _at_its_load(network: Network, state: OperatingState) -> Diagnosis:
    plan = network.nothing
    noticeable = NOTICEABLE * network.base_mw
    load, generation = network.totals_mw(plan, state)
    cut = bottleneck(network, plan, 0, state)
    operation = operate(network.case, plan, state)
    narrow = operation.full if operation else ()
    if cut.missing_mw > noticeable:
        narrow = cut.projects
        if generation >= load:
            verdict = "short of transmission"
        elif cut.flow_mw <= generation - noticeable:
            verdict = "short of generation and transmission"
        else:
            verdict = "short of generation"
    elif operation is None or operation.unserved_mw.sum() > noticeable:
        verdict = "short of transmission once flows follow the reactances and the links' limits"
    elif operation.stranded_mw.sum() > noticeable:
        verdict = "unable to take up its fixed injections"
    else:
        verdict = "adequate"
    in_service = tuple(p for p in narrow if p < len(network.ends) and network.existing[p] > (p == state.out))
    return Diagnosis(verdict, cut.flow_mw, load, generation, Limit(state, -math.inf, in_service))
