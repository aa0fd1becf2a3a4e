"""Does the approved plan still hold? The verdict, what planning again would gain, and the breaking point."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache

from planning import api
from planning.cases import Case, CaseError
from planning.cases.drivers import DEMAND
from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import Goal, Goals, Loss, satisfaction
from planning.pareto.archive import Point
from planning.pareto.context import Context, Turn
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.answers import aim_of, result_of
from planning.studies.base.keeping import Rescored, best_run, breaches_in_words, cheapest_run, takes_plans
from planning.studies.base.what_if import Decisions
from planning.text.words import amount, listing, lower_first, number, unit_of_change
from planning.what_if.judging import changes_in_words, goals_of, moved, running_axes, with_goals
from planning.what_if.runs import HERE, Progress, Stopped, Where, never, running
from planning.what_if.scoring import decisions_of, kept_result

LOWEST_PCT, HIGHEST_PCT = 50, 300  # of the approved plan's demand: the breaking point is sought between these
STEPS_A_POINT = 10  # it is found to a tenth of a percentage point


class Verdict(StrEnum):
    HOLDS = "holds"
    MISSES = "misses"  # it keeps every rule, but a goal is past its tolerance
    BREAKS = "breaks"


@dataclass(frozen=True)
class BreakingPoint:
    """The highest `demand_pct` at which the plan keeps every rule, and at which it keeps the goals' tolerances too.

    Each is None if no demand in the range tried is so low, and infinite if none is too high.
    """

    rules_pct: float | None
    goals_pct: float | None
    words: str


@dataclass(frozen=True)
class Standing:
    """An approved plan under other figures. `progress` is None once nothing more is coming."""

    kept: Result
    verdict: Verdict
    words: str
    satisfaction: float | None  # by the approved plan's goals, if it has any
    progress: Progress | None = None
    again: Result | None = None  # the answer from planning again
    gain: float | None = None  # of that: in satisfaction, or in the single objective
    gain_words: str = ""
    breaking_point: BreakingPoint | None = None


def keep_plan(approved: Result, case: Case, stopped: Stopped = never, where: Where = HERE) -> Iterator[Standing]:
    """The verdict at once, then the breaking point, and then what planning again would gain."""
    standing = verdict_on(approved, case)
    yield replace(standing, progress=Progress("Finding the breaking point"))
    limit = breaking_point(approved, case, stopped)
    yield replace(standing, breaking_point=limit, progress=Progress("Planning again"))
    yield replace(plan_again(approved, case, stopped, where) or standing, breaking_point=limit)


def verdict_on(approved: Result, case: Case) -> Standing:
    """With no search. So far, all of a change in running cost is taken as unavoidable; `plan_again` settles that."""
    study = study_named(case.study)
    decisions = _decisions(approved, case)
    goals = _goals(approved, case)
    if goals is None:
        return _standing(approved, case, None, decisions, best_run(study, case, decisions))
    if running_axes(case):
        assert approved.view
        before, after = (cheapest_run(study, each, decisions).point for each in (approved.case, case))
        goals = moved(case, goals, _losses(before), _losses(after))
    return _standing(approved, case, goals, decisions, best_run(study, _judged(case, goals), decisions))


def plan_again(approved: Result, case: Case, stopped: Stopped = never, where: Where = HERE) -> Standing | None:
    """Beside the best that can be planned for these figures, within the time limit. None if it is stopped."""
    study = study_named(case.study)
    decisions = _decisions(approved, case)
    goals = _goals(approved, case)
    if study.method.only_scores(case):
        return verdict_on(approved, case)
    base, front = api.front_of(approved.case), api.front_of(case)
    seconds = case.settings["time_limit"]

    def learn(point: Point | None) -> None:
        if point and takes_plans(study, front):
            Context(front, Turn()).keep(point)

    cheapest = cheapest_run(study, case, decisions).point
    learn(cheapest)
    with running(front, where, stopped) as runs:
        if goals and (axes := running_axes(case)):
            assert approved.view
            alone = [{"objective": case.goals_in_use[axis].name} for axis in axes]
            pairs = ((base, approved.case), (front, case))
            seconds /= 2
            list(runs.solve([(f, aim_of(study, each.updated(aim))) for f, each in pairs for aim in alone], seconds))
            before = [*base.archive.losses, *approved.view.archive.losses]
            goals = moved(case, goals, before, [*front.archive.losses, *_losses(cheapest)])
        judged = _judged(case, goals)
        rescored = best_run(study, judged, decisions, stopped)
        learn(rescored.point)
        list(runs.solve([(front, aim_of(study, judged))], seconds))
    if stopped():
        return None
    again = replace(result_of(study, judged, front, front.seconds), case=case)
    standing = _standing(approved, case, goals, decisions, rescored)
    gain, words = _gain(standing, again)
    return replace(standing, again=again, gain=gain, gain_words=words)


def breaking_point(approved: Result, case: Case, stopped: Stopped = never) -> BreakingPoint | None:
    """With the case's other drivers as they stand. None if it is stopped."""
    study = study_named(case.study)
    decisions = _decisions(approved, case)
    assert approved.view
    losses = enumerate(zip(_goals(approved, case) or (), approved.view.point.loss))
    watched = {
        axis: goal for axis, (goal, loss) in losses if axis not in running_axes(case) and not _missed(goal, loss)
    }

    @cache
    def at(steps: int) -> Rescored:
        return cheapest_run(study, case.updated({DEMAND.name: steps / STEPS_A_POINT}), decisions)

    def missed(steps: int) -> list[Goal]:
        point = at(steps).point
        return [goal for axis, goal in watched.items() if point and _missed(goal, point.loss[axis])]

    start = max(2, round(approved.case.settings[DEMAND.name] * STEPS_A_POINT))
    rules = _highest(lambda steps: not stopped() and at(steps).point is not None, start)
    goals = rules
    if watched and rules is not None:
        goals = _highest(
            lambda steps: not stopped() and steps <= rules and bool(at(steps).point) and not missed(steps), start
        )
    if stopped():
        return None
    top = start * HIGHEST_PCT // 100

    def pct(steps: int | None) -> float | None:
        return None if steps is None else float("inf") if steps >= top else steps / STEPS_A_POINT

    def shown(steps: int) -> str:
        return f"{number(steps / STEPS_A_POINT, 6)} %"

    if rules is None:
        sentences = ["Lower demand alone does not make it hold."]
    elif rules >= top:
        sentences = [f"No rule breaks with demand up to {shown(top)}."]
    else:
        sentences = [f"It keeps every rule with demand up to {shown(rules)}."]
        sentences.append(f"At {shown(rules + 1)}: {lower_first(breaches_in_words(at(rules + 1).breaches))}")
    if goals is not None and goals != rules and (past := missed(goals + 1)):
        labels = listing(lower_first(goal.spec.label) for goal in past)
        sentences.insert(0, f"It misses the tolerance on {labels} once demand passes {shown(goals)}.")
    return BreakingPoint(pct(rules), pct(goals), " ".join(sentences))


def _highest(holds: Callable[[int], bool], start: int) -> int | None:
    """The end of the stretch that holds, found by doubling steps from `start` and then by halving."""
    lowest, highest = max(1, start * LOWEST_PCT // 100), start * HIGHEST_PCT // 100
    low = high = start
    step = STEPS_A_POINT
    while not holds(low):
        if low == lowest:
            return None
        high = low
        low = max(lowest, low - step)
        step *= 2
    while holds(high):
        if high == highest:
            return highest
        low = high
        high = min(highest, high + step)
        step *= 2
    while high - low > 1:
        middle = (low + high) // 2
        if holds(middle):
            low = middle
        else:
            high = middle
    return low


def _decisions(approved: Result, case: Case) -> Decisions:
    if approved.view is None:
        raise CaseError("There is no plan to keep.")
    decisions = decisions_of(case, approved)
    return {key: decisions[key] for key in study_named(case.study).what_if.keys(case.plain) if key in decisions}


def _goals(approved: Result, case: Case) -> Goals | None:
    return goals_of(approved) if approved.case.goals_in_use == case.goals_in_use else None


def _judged(case: Case, goals: Goals | None) -> Case:
    """With those goals, and still with its own objective."""
    return with_goals(case, goals).updated({"objective": case.settings["objective"]}) if goals else case


def _losses(point: Point | None) -> list[Loss]:
    return [point.loss] if point else []


def _missed(goal: Goal, loss: float) -> bool:
    """An exponential goal has no tolerance to miss."""
    return goal.weight is None and not goal.satisfaction(goal.spec.loss(loss))


def _standing(approved: Result, case: Case, goals: Goals | None, decisions: Decisions, rescored: Rescored) -> Standing:
    kept = kept_result(case, _judged(case, goals), decisions, rescored)
    if (point := rescored.point) is None:
        words = f"The plan breaks a rule. {breaches_in_words(rescored.breaches)}"
        return Standing(kept, Verdict.BREAKS, words, 0.0 if goals else None)
    comparable = approved.case.goals_in_use == case.goals_in_use
    changes = changes_in_words(case, approved.metrics, point.metrics) if comparable else []
    effect = f" Against the approved figures, {listing(changes)}." if changes else ""
    reached = satisfaction(goals, point.loss) if goals else None
    missed = [lower_first(goal.spec.label) for goal, loss in zip(goals or (), point.loss) if _missed(goal, loss)]
    if missed:
        words = f"The plan holds, but misses the tolerance on {listing(missed)}.{effect}"
        return Standing(kept, Verdict.MISSES, words, reached)
    return Standing(kept, Verdict.HOLDS, f"The plan holds.{effect}", reached)


def _gain(standing: Standing, again: Result) -> tuple[float | None, str]:
    kept, case = standing.kept, again.case
    if again.view is None:
        if again.status == "infeasible":
            return None, f"Planning again would not help: no plan exists. {again.reason}"
        return None, "Planning again found no plan in the time allowed."
    changes = changes_in_words(case, kept.metrics, again.metrics) if kept.view else []
    if again.view.objective == COMPROMISE:
        now, before = again.metrics["satisfaction"], standing.satisfaction or 0.0
        gain = max(0.0, now - before)
        words = f"Planning again would raise satisfaction from {before:.2f} to {now:.2f}"
    else:
        spec = case.schema.objectives[again.view.objective]
        if kept.view is None:
            figure = amount(again.metrics[spec.metric], case.unit(spec.unit))
            return None, f"Planning again gives a plan that holds. Its {lower_first(spec.label)} is {figure}."
        before = spec.loss(kept.metrics[spec.metric])
        gain = max(0.0, before - spec.loss(again.metrics[spec.metric]))
        gain = gain if gain > 1e-8 * abs(before) else 0.0
        words = f"Planning again would gain {amount(gain, unit_of_change(case.unit(spec.unit)), 3)}"
        changes = []
        words = f"{words} in {lower_first(spec.label)}"
    if kept.view is None:
        return gain, f"Planning again gives a plan that holds, with a satisfaction of {now:.2f}."
    if gain > 1e-6:
        return gain, f"{words}: {listing(changes)}." if changes else f"{words}."
    if changes and not standing.satisfaction:
        return 0.0, f"Planning again would miss a tolerance too, though {listing(changes)}."
    return 0.0, "Planning again would gain nothing." if again.status == "optimal" else "Planning again found no gain."
