"""The paper's two sweeps: over the heat tolerance, and over the saving hoped for."""

from functools import partial

from planning.cases import Case
from planning.cases.fields import COMPROMISE, GOAL_PARTS
from planning.fuzzy.goals import satisfaction
from planning.pareto.aims import Aim
from planning.pareto.archive import Point
from planning.pareto.front import Front
from planning.pareto.turns import advance
from planning.runtime.caches import remembered
from planning.studies.cogeneration.check import judge
from planning.studies.cogeneration.engine import CogenerationEngine
from planning.studies.cogeneration.goals import given_goals

SWEEPS = {"heat_tolerance_pct": (2, 4, 6, 8), "cost_saving_pct": (1.1, 2.2, 3.3)}
LONGEST = 200  # periods; beyond this the runs would keep the page waiting
SECONDS_A_RUN = 0.5


@remembered()
def are_quick(case: Case) -> bool:
    return len(case.rows("periods")) <= LONGEST and not CogenerationEngine(case).dense


@remembered()
def _own_front(case: Case) -> Front:
    """Apart from the page's, whose worker may be busy."""
    return Front(case, CogenerationEngine, judge)


def sweep(case: Case, setting: str) -> list[tuple[float, float, Point]]:
    """For each value of the setting: that value, the satisfaction and the plan, under the paper's linear goals."""
    front = _own_front(case)
    runs = []
    linear = case.updated({f"{goal}.{part}": None for goal in case.goals for part in GOAL_PARTS})
    for value in SWEEPS[setting]:
        varied = linear.updated({setting: value})
        aim = Aim(case, COMPROMISE, varied.key, partial(given_goals, varied))
        while advance(front, aim, SECONDS_A_RUN, lambda: False):
            pass
        archive = front.archive
        if point := aim.choose(archive):
            runs.append((value, satisfaction(aim.goals(archive), point.loss), point))
    return runs
