"""From a case's Pareto front to its result: the chosen plan, its status and its notes."""

from collections.abc import Sequence
from typing import Any

from planning.cases import Case, CaseError
from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import satisfaction
from planning.pareto.aims import Aim
from planning.pareto.archive import FAR_APART, Archive, floor
from planning.pareto.front import Front
from planning.results.presentation import View
from planning.results.result import Result, plain
from planning.results.sentences import out_of_reach
from planning.runtime.allowance import Allowance
from planning.studies.base.declaration import Study
from planning.studies.base.driver_words import driver_notes
from planning.studies.base.idle import idle_notes
from planning.studies.base.plausibility import size_warnings
from planning.text.notes import Note, information, warning
from planning.text.words import lower_first

OUT_OF_TIME = "No plan was found in the time allowed. One may still exist: raise the time limit."


def aim_of(study: Study, case: Case) -> Aim:
    objective = study.method.objective(case)
    loose = [value for name, value in case.settings.items() if not study.schema.settings[name].shapes_front]
    key = repr((loose, [sorted(goal.items()) for goal in case.goals.values()])) if objective == COMPROMISE else ""
    return Aim(
        case,
        objective,
        key,
        lambda archive: study.method.given_goals(case, archive),
        not study.method.demonstrates(case),
    )


def appraise(study: Study, view: View, of_case: Sequence[Note] | None = None) -> tuple[dict[str, Any], list[Note]]:
    """A plan's metrics and notes, but for those that say how well it meets the goals."""
    further = view.allowance.attempt("its further figures", lambda: study.report.more_metrics(view))
    of_plan = view.allowance.attempt(
        "the notes on this plan, and any warnings in them", lambda: list(study.report.notes(view))
    )
    metrics = {name: plain(value) for name, value in {**view.point.metrics, **(further or {})}.items()}
    of_case = notes_on(study, view.case) if of_case is None else of_case
    return metrics, [*of_case, *study.plausibility.costless(view), *(of_plan or ())]


def notes_on(study: Study, case: Case) -> tuple[Note, ...]:
    """What every answer to the case should say, whatever its plan."""
    idle = idle_notes(study.controls.idle, case)
    return (*driver_notes(case), *case.messages, *size_warnings(study, case.plain), *idle)


def result_of(study: Study, case: Case, front: Front, seconds: float, archive: Archive | None = None) -> Result:
    """The best answer to the case in what the front knows now."""
    archive = archive or front.archive
    aim = aim_of(study, case)
    point = aim.choose(archive)
    of_case = notes_on(study, case)

    def no_plan(status: str, reason: str | None) -> Result:
        return Result(case, status, None, seconds, {}, of_case, reason, study.report, None)

    if point is None and archive.infeasible:
        return no_plan("infeasible", archive.reason)
    if point is None:
        return no_plan("no_solution", archive.trouble or OUT_OF_TIME)
    try:
        goals = aim.goals(archive)
    except CaseError:  # goals that cannot be completed do not stand in the way of a single objective
        goals = None
    if scored := study.method.only_scores(case):  # goals drawn from the plan itself would say nothing about it
        goals = goals if aim.stated_in_full(archive) else None
    allowance = Allowance(case.settings["time_limit"] - seconds)
    view = View(case, archive, point, goals, aim.objective, allowance=allowance)
    for axis in case.held_axes if study.method.is_crisp(case) else ():
        if floor(archive.empty, axis) > 0 and point.loss[axis] > 0:
            return no_plan("infeasible", study.method.why_not_crisp(view))
        if point.loss[axis] > 0:
            return no_plan("no_solution", archive.trouble or OUT_OF_TIME)
    metrics, notes = appraise(study, view, of_case)
    if goals and (aim.objective == COMPROMISE or aim.stated_in_full(archive)):
        metrics["satisfaction"] = satisfaction(goals, point.loss)
    if scored:
        reason = study.method.breaches(view)
        status = "infeasible" if reason else "feasible"
        return Result(case, status, None, seconds, metrics, tuple(notes), reason, study.report, view)
    proven, gap = aim.certainty(archive, point, front.resolution)
    if aim.objective == COMPROMISE:
        notes = [*out_of_reach(view, proven), *notes]
    if proven and aim.axis is not None and aim.open_subproblems(archive, archive.empty, front.resolution):
        sentence = "No plan does better on this objective. One that ties with it may be better on the other goal."
        notes.append(information("tie-unsettled", sentence))
    if not proven and (why := FAR_APART if front.resolution.blurs(point) else archive.why_given_up):
        notes.append(warning("not-proven", "Warning: this plan is not proven best. {why}", why=why))
    if archive.worker_warning:
        notes.append(warning("worker-replaced", "Warning: {what}", what=lower_first(archive.worker_warning)))
    status = "optimal" if proven else "feasible"
    return Result(case, status, plain(gap), seconds, metrics, tuple(notes), None, study.report, view)
