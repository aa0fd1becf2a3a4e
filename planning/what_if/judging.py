"""Judging a plan under other figures by the goals that it was made for."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from planning.cases import Case
from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import Goal, Goals, Loss
from planning.pareto.front import Front
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.answers import result_of
from planning.text.words import amount, lower_first, unit_of_change

RUNNING_SHARE = 0.01  # of a running cost: the least that is tolerated where a plan had one aim alone
HELD_DECIMALS = 6  # to which plans tie on a goal that is held at its best


def with_goals(case: Case, goals: Goals) -> Case:
    """Aiming for the compromise of these goals, stated in full."""
    parts = ((goal, part) for goal in goals for part in ("aspiration", "tolerance", "weight"))
    stated = {f"{goal.spec.name}.{part}": getattr(goal, part) for goal, part in parts}
    return case.updated({**stated, "objective": COMPROMISE})


def goals_of(result: Result) -> Goals | None:
    """None for a single objective whose goals were left out: they are then no more than the ends found on the way."""
    return result.view.goals if result.view and "satisfaction" in result.metrics else None


def least_tolerances(result: Result) -> dict[str, float]:
    """For the goals that a single objective left out, by name.

    Their usual tolerances span the efficient plans, which can lie so close that any other future would score them all
    0. Risk may instead grow as far as the plan's verdict allows.
    """
    what_if = study_named(result.study).what_if
    hazard = what_if.hazard
    tolerances = {}
    for spec in result.case.goals_in_use:
        if goals_of(result) or result.case.goals[spec.name].keys() & {"tolerance", "weight"}:
            continue
        figure = abs(result.metrics[spec.metric])
        if spec.name in what_if.running_goals:
            tolerances[spec.name] = RUNNING_SHARE * figure
        elif hazard and hazard.goal == spec.name and (approved := result.metrics[hazard.metric]):
            tolerances[spec.name] = figure * (hazard.most(result.metrics) / approved - 1)
    return tolerances


def figures_only(case: Case, front: Front) -> Result:
    """The front's answer to the case, without the further figures and notes of a report, which can take seconds."""
    study = study_named(case.study)
    report = replace(study.report, more_metrics=lambda view: {}, notes=lambda view: ())
    return result_of(replace(study, report=report), case, front, front.seconds)


def running_axes(case: Case) -> list[int]:
    running = study_named(case.study).what_if.running_goals
    return [axis for axis, spec in enumerate(case.goals_in_use) if spec.name in running]


def least(case: Case, losses: Iterable[Loss], axis: int) -> float | None:
    """What that goal would be as the only objective, among these plans."""
    held = case.held_axes
    best = min(losses, key=lambda loss: ([round(loss[a], HELD_DECIMALS) for a in held], loss[axis]), default=None)
    return None if best is None else best[axis]


def shifted(goals: Goals, shifts: Mapping[str, float]) -> Goals:
    """Goals that score a loss as these score that loss less its shift."""

    def one(goal: Goal) -> Goal:
        spec = goal.spec
        aspiration = goal.aspiration + spec.loss(shifts.get(spec.name, 0.0))
        if goal.weight is None or aspiration == goal.aspiration:
            return replace(goal, aspiration=aspiration)
        aspiration = aspiration or math.ulp(goal.aspiration)  # an exponential goal cannot have one of 0
        weight = goal.weight * spec.measure(aspiration) / spec.measure(goal.aspiration)
        return replace(goal, aspiration=aspiration, weight=weight)

    return tuple(map(one, goals))


def moved(case: Case, goals: Goals, base: list[Loss], future: list[Loss]) -> Goals:
    """With each goal that measures running moved by what no plan could avoid, as far as these plans show that."""
    shifts = {}
    for axis in running_axes(case):
        before, after = least(case, base, axis), least(case, future, axis)
        if before is not None and after is not None:
            shifts[goals[axis].spec.name] = after - before
    return shifted(goals, shifts)


def changes_in_words(case: Case, before: Mapping[str, float], after: Mapping[str, float]) -> list[str]:
    """'delay cost rises by 20', for each goal that differs."""
    parts = []
    for spec in case.goals_in_use:
        was, now = before[spec.metric], after[spec.metric]
        if not math.isclose(was, now, rel_tol=1e-7, abs_tol=1e-6):
            by = amount(abs(now - was), unit_of_change(case.unit(spec.unit)), 3)
            label = lower_first(spec.label)
            parts.append(f"{label} {'rises' if now > was else 'falls'} by {by}")
    return parts


def searched(case: Case) -> Case:
    """By the study's own search, where the case scores a given plan or demonstrates a paper's method."""
    study = study_named(case.study)
    is_own = study.what_if.takes_plans(case) and not (study.method.only_scores(case) or study.method.demonstrates(case))
    return case if is_own or "method" not in case.settings else case.updated({"method": None})
