"""A sweep: the case solved once for each of several values of one setting or goal."""

import math
import re
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from decimal import Decimal
from typing import Any

from planning import api
from planning.cases import Case, CaseError, Problem
from planning.cases.cells import is_blank
from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import Goals, given_in_full
from planning.jobs.executor import WorkerExecutor
from planning.jobs.solves import solve_each
from planning.pareto.engine import Workload
from planning.results.result import Result
from planning.runtime import compiled, workers
from planning.studies import study_named
from planning.studies.base.answers import aim_of, result_of
from planning.studies.base.idle import idle_settings
from planning.workspace.sliders import slider_values

MOST_RUNS = 200


def values_of(text: str) -> list[str]:
    """'A,B,C', or 'FIRST:LAST:STEP'."""
    if text.count(":") != 2 or re.search(r"[,+]\s*[^\W\d]", text):  # 'gas:100,gas:200' has two colons too
        values = [value.strip() for value in text.split(",")]
    else:
        try:
            first, last, step = map(Decimal, text.split(":"))
            values = [str(first + step * index) for index in range(min(int((last - first) / step), MOST_RUNS) + 1)]
        except (ArithmeticError, ValueError):
            raise CaseError(f"'{text}' is not a range. Write FIRST:LAST:STEP, as in 100:300:50.") from None
    if not 0 < len(values) <= MOST_RUNS or any(map(is_blank, values)):
        raise CaseError(f"A sweep needs from 1 to {MOST_RUNS} values, none of them blank: A,B,C or FIRST:LAST:STEP.")
    return values


def variants(case: Case, key: str, values: Sequence[Any]) -> list[Case]:
    """Every value is checked before anything is solved."""
    goal = case.schema.catalogue.get(key.partition(".")[0]) if "." in key else None
    if goal and goal not in case.goals_in_use:
        raise CaseError(
            f"{key} would change nothing: '{goal.name}' is not among the goals in use. Add it to use_goals."
        )
    cases = []
    problems: dict[Problem, None] = {}
    for value in values:
        try:
            cases.append(case.updated({key: value}))
        except CaseError as error:
            problems |= dict.fromkeys(error.problems)
    if problems:
        raise CaseError(problems)
    return cases


def why_idle(case: Case, key: str, values: Sequence[Any]) -> str:
    """Why no value of the key can change the plan; blank if one may."""
    study = study_named(case.study)
    if "." in key:
        if study.method.only_scores(case):
            return "the plan is scored as given"
        return "" if case.settings["objective"] == COMPROMISE else "the aim is one objective, and not the compromise"
    reasons = [idle_settings(study.controls.idle, varied).get(key, "") for varied in variants(case, key, values)]
    return reasons[0] if all(reasons) else ""


def with_goals_held(case: Case, goals: Goals | None) -> Case:
    """With these goals stated in full, so that every run is scored on one scale.

    A goal that a setting states, such as a saving on the crisp cost, stays with that setting.
    """
    controls = study_named(case.study).controls
    own = tuple(goal for goal in goals or () if not controls.lever_of(case, goal.spec.name))
    return case.updated(slider_values(own))


def runs_of(case: Case, key: str, values: Sequence[Any]) -> list[Case]:
    """The case to solve for each value. An idle setting is left alone, lest a search's noise pass for its effect."""
    if "." not in key and why_idle(case, key, values):
        return [case] * len(values)
    return variants(case, key, values)


def _goals_to_hold(case: Case, cases: Sequence[Case], seconds: float) -> Goals | None:
    """Those of the case as it stands; or if it has no plan, of the first run that has one."""
    if given_in_full(case.goals_in_use, case.goals) or all(run.settings["objective"] != COMPROMISE for run in cases):
        return None
    for each in dict.fromkeys((case, *cases)):
        result = api.solve(each.updated({"objective": COMPROMISE, "time_limit": seconds}))
        if result.status != "infeasible":
            return result.view.goals if result.view else None
    return None


def sweep(
    case: Case, key: str, values: Sequence[Any], jobs: int | None = None, executor: Executor | None = None
) -> list[tuple[Any, Result]]:
    """`jobs` runs at a time, on this computer unless an executor is given. They share the case's time limit."""
    stated = variants(case, key, values)
    jobs = min(jobs or workers.count(), len(stated))
    engines = [api.front_of(varied).engine for varied in stated]
    for kernel in {kernel for engine in engines for kernel in engine.kernels}:
        compiled.load(kernel)  # outside the time limit
    limit = case.settings["time_limit"]
    deadline = time.monotonic() + limit
    goals = _goals_to_hold(case, stated, limit / (math.ceil(len(stated) / jobs) + 1))
    cases = runs_of(with_goals_held(case, goals), key, values)

    study = study_named(case.study)
    wanted = [(api.front_of(run), aim_of(study, run)) for run in dict.fromkeys(cases)]
    shared_seconds = None if key == "time_limit" else deadline - time.monotonic()
    light = all(engine.workload is Workload.LIGHT for engine in engines)
    results = {}
    with nullcontext(executor) if executor else WorkerExecutor(jobs, light) as running:
        for index in solve_each(running, wanted, jobs, shared_seconds):
            front, aim = wanted[index]
            results[aim.case] = result_of(study, aim.case, front, front.spent_on(aim.identity))
    return [(varied.flat().get(key), results[run]) for varied, run in zip(stated, cases)]
