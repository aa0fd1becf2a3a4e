"""What holds a network back in one snapshot: the paper's four verdicts, and the bottleneck."""

import math
from dataclasses import dataclass

from planning.cases import Case
from planning.runtime.clocks import Unhurried
from planning.runtime.memory import remembered
from planning.runtime.solver import total
from planning.studies.expansion.built import BuiltNetwork, Operation, Plan, State
from planning.studies.expansion.cuts import bottleneck
from planning.studies.expansion.problem import Network

NOTICEABLE = 1e-5  # per unit


@dataclass(frozen=True)
class Diagnosis:
    """The load has the fixed withdrawals in it, and the generation the fixed injections."""

    verdict: str
    flow_mw: float
    load_mw: float
    generation_mw: float
    bottleneck: tuple[int, ...]  # branches
    operation: Operation | None


def operate(case: Case, plan: Plan, state: State) -> Operation | None:
    """Serve as much of the load as can be, with the busiest circuit as lightly loaded as can be."""
    built = BuiltNetwork(case, plan, relief=True)
    programme = built.programme
    busiest, loadings = programme.variable(base=1), []
    for flow, each, circuits in zip(built.flow, built.most, built.in_service(state)[0]):
        if circuits and 0 < each < math.inf:
            loadings.append(programme.variable(base=1))
            for sign in (1, -1):
                programme.require(total([*flow, (loadings[-1], sign * each * circuits)]) * sign >= 0)
            programme.require(loadings[-1] <= busiest)
    terms = [
        (busiest, 1.0),
        *((share, 1e-3) for share in loadings),
        *((mw, 1e3 / programme.base_mw) for mw in (*built.unserved, *built.stranded)),
    ]
    solution = programme.minimise(total(terms), Unhurried(), within=built.bounds(state))
    return None if solution.values is None else built.verified(solution, state)


@remembered(256)
def diagnose(case: Case, plan: Plan, snapshot: int) -> Diagnosis:
    network, state = Network(case), State(snapshot)
    load, generation = network.totals_mw(plan, state)
    cut, operation = bottleneck(network, plan, 0, state), operate(case, plan, state)
    noticeable = NOTICEABLE * network.base_mw
    if cut.missing_mw > noticeable:
        both = "short of generation" + " and transmission" * (cut.flow_mw <= generation - noticeable)
        verdict, narrow = "short of transmission" if generation >= load else both, cut.projects
    elif operation is None or operation.unserved_mw.sum() > noticeable:
        verdict = "short of transmission once flows follow the reactances and the links' limits"
        narrow = operation.full if operation else ()
    elif operation.stranded_mw.sum() > noticeable:
        verdict, narrow = "unable to take up its fixed injections", operation.full
    else:
        verdict, narrow = "adequate", _what_limits_growth(network, plan, state)
    standing = tuple(p for p in narrow if p < len(network.ends) and network.branches[p].existing + plan[p])
    return Diagnosis(verdict, cut.flow_mw, load, generation, standing, operation)


def _what_limits_growth(network: Network, plan: Plan, state: State) -> tuple[int, ...]:
    margin, operation = BuiltNetwork(network.case, plan).widest_margin(state)
    if operation is None:
        return ()
    cut = bottleneck(network, plan, 100 * margin + 1e-3, state)
    return cut.projects if cut.missing_mw > 0 else operation.full
