"""Does the approved plan still hold? The verdict, what planning again would gain, and the breaking point."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache

from planning import api
from planning.cases import Case, CaseError
from planning.cases.drivers import DEMAND
from planning.cases.fields import COMPROMISE
from planning.cases.parcel import Parcel
from planning.fuzzy.goals import Goal, Goals, Loss, satisfaction
from planning.jobs.executor import STOP_ASKED
from planning.pareto.archive import Point
from planning.results.result import Result
from planning.runtime.caches import LruCache
from planning.studies import study_named
from planning.studies.base.answers import aim_of
from planning.studies.base.keeping import Rescored, breaches_in_words, cheapest_run, learn
from planning.studies.base.what_if import Decisions, Hazard
from planning.text.words import amount, listing, lower_first, number, unit_of_change
from planning.what_if.judging import changes_in_words, figures_only, goals_of, moved, running_axes, with_goals
from planning.what_if.runs import HERE, Progress, Runs, Stopped, Where, never, running
from planning.what_if.scoring import decisions_of, kept_result

LOWEST_PCT, HIGHEST_PCT = 50, 300  # of the approved plan's demand: the breaking point is sought between these
ROUNDING = 1e-6  # of a hazard, which a solver may leave just above 0
STEPS_A_POINT = 10  # it is found to a tenth of a percentage point


class Verdict(StrEnum):
    HOLDS = "holds"
    MISSES = "misses"  # it keeps every rule, but a goal is past its tolerance, or a hazard past its limit
    BREAKS = "breaks"


@dataclass(frozen=True)
class BreakingPoint:
    """The highest `demand_pct` at which the plan keeps every rule, and at which its verdict is that it holds.

    Each is None if no demand in the range tried is so low, and infinite if none is too high.
    """

    rules_pct: float | None
    goals_pct: float | None
    words: str
    first_breach: str = ""


#: Each takes some fifteen times as long as a verdict, and is asked for again whenever a future is added.
_BREAKING_POINTS: LruCache[BreakingPoint] = LruCache(32)


@dataclass(frozen=True)
class _Watch:
    """What an approved plan keeps besides the rules: these goals' tolerances, and its study's hazard up to `most`."""

    goals: Goals
    hazard: Hazard | None
    most: float = 0.0

    @classmethod
    def of(cls, approved: Result, case: Case) -> "_Watch":
        running_goals = study_named(case.study).what_if.running_goals
        within = (goal for goal in _goals(approved, case) or () if not _missed(goal, approved.metrics))
        goals = tuple(goal for goal in within if goal.spec.name not in running_goals)
        hazard = study_named(case.study).what_if.hazard
        stated = {goal.spec.name for goal in goals if "tolerance" in approved.case.goals[goal.spec.name]}
        if hazard is None or hazard.goal in stated:
            return cls(goals, None)
        return cls(goals, hazard, hazard.most(approved.metrics))

    def is_exceeded(self, metrics: Mapping[str, float]) -> bool:
        return self.hazard is not None and metrics[self.hazard.metric] > self.most + ROUNDING

    @property
    def most_in_words(self) -> str:
        assert self.hazard
        figure = amount(self.most, self.hazard.unit, 2)
        if self.most > self.hazard.standard:
            return f"{figure} (twice the approved figure)"
        return f"{figure} (the usual standard)" if self.most else figure


@dataclass(frozen=True)
class Standing:
    """An approved plan under other figures. `progress` is None once nothing more is coming."""

    kept: Result
    verdict: Verdict
    words: str
    satisfaction: float | None  # by the approved plan's goals, if it has any
    progress: Progress | None = None
    gain: float | None = None  # from planning again: in satisfaction, or in the single objective
    gain_words: str = ""
    breaking_point: BreakingPoint | None = None


def keep_plan(approved: Result, case: Case, stopped: Stopped = never, where: Where = HERE) -> Iterator[Standing]:
    """The verdict at once, then the breaking point, and then what planning again would gain."""
    with running(api.front_of(approved.case), where, stopped) as runs:
        standing = verdict_on(approved, case, runs)
        yield replace(standing, progress=Progress("Finding the breaking point"))
        limit = next((limit for _, limit in breaking_points(approved, [case], runs)), None)
        yield replace(standing, breaking_point=limit, progress=Progress("Planning again"))
        if not study_named(case.study).method.only_scores(case):
            standing = _plan_again(approved, case, runs)
        yield replace(standing, breaking_point=limit)


def verdict_on(approved: Result, case: Case, runs: Runs) -> Standing:
    """With no search, so all of a change in running cost is taken as unavoidable. Planning again settles that."""
    assert approved.view
    decisions = _decisions(approved, case)
    goals = _goals(approved, case)
    rescored = runs.kept(case, decisions, for_goals=goals is None)
    if goals and rescored.point:
        before = runs.kept(approved.case, decisions, False).point if rescored.archive else approved.view.point
        goals = moved(case, goals, _losses(before), _losses(rescored.point))
        if rescored.archive:
            rescored = runs.kept(_judged(case, goals), decisions)
    return _standing(approved, case, goals, decisions, rescored)


def _plan_again(approved: Result, case: Case, runs: Runs) -> Standing:
    """Beside the best that can be planned for these figures, within the time limit."""
    assert approved.view
    study = study_named(case.study)
    decisions = _decisions(approved, case)
    goals = _goals(approved, case)
    cheapest = runs.kept(case, decisions, for_goals=False).point
    base, front = api.front_of(approved.case), api.front_of(case)
    seconds = case.settings["time_limit"]
    learn(study, front, cheapest)
    if goals and (axes := running_axes(case)):
        alone = [{"objective": case.goals_in_use[axis].name} for axis in axes]
        pairs = ((base, approved.case), (front, case))
        seconds /= 2
        list(runs.solve([(f, aim_of(study, each.updated(aim))) for f, each in pairs for aim in alone], seconds))
        before = [*base.archive.losses, *approved.view.archive.losses]
        goals = moved(case, goals, before, [*front.archive.losses, *_losses(cheapest)])
    judged = _judged(case, goals)
    rescored = runs.kept(judged, decisions)
    learn(study, front, rescored.point)
    standing = _standing(approved, case, goals, decisions, rescored)
    list(runs.solve([(front, aim_of(study, judged))], seconds))
    if runs.stopped():
        return standing
    gain, words = _gain(standing, figures_only(judged, front))
    return replace(standing, gain=gain, gain_words=words)


def breaking_points(approved: Result, cases: Sequence[Case], runs: Runs) -> Iterator[tuple[int, BreakingPoint]]:
    """Each case's place and breaking point, as it is found. The drivers other than demand stay as they stand."""
    start = max(2, round(approved.case.settings[DEMAND.name] * STEPS_A_POINT))
    asked: dict[Hashable, tuple[Case, Decisions, _Watch]] = {}
    places = defaultdict(list)  # cases that differ only in demand share one
    for place, case in enumerate(cases):
        case = case.updated({DEMAND.name: None})
        decisions, watch = _decisions(approved, case), _Watch.of(approved, case)
        key: Hashable = case.front_key, tuple(decisions.items()), watch, start
        if known := _BREAKING_POINTS.known(key):
            yield place, known
        else:
            asked[key] = case, decisions, watch
            places[key].append(place)
    pieces = ((Parcel.of(case), decisions, watch, start) for case, decisions, watch in asked.values())
    for index, limit in runs.each(_breaking_point, pieces):
        if limit:
            key = list(asked)[index]
            _BREAKING_POINTS.remember(key, lambda: limit)  # noqa: B023
            yield from ((place, limit) for place in places[key])


def _breaking_point(parcel: Parcel, decisions: Decisions, watch: _Watch, start: int) -> BreakingPoint | None:
    """The piece of work. Demand is counted in steps, and `start` is the approved plan's. None if it is stopped."""
    study = study_named(parcel.study)
    case = parcel.opened(study.schema)
    stop_asked = STOP_ASKED.get()
    top = start * HIGHEST_PCT // 100

    @cache
    def at(steps: int) -> Rescored:
        if stop_asked():
            return Rescored(None)
        return cheapest_run(study, case.updated({DEMAND.name: steps / STEPS_A_POINT}), decisions)

    def highest(fails: Callable[[Mapping[str, float]], object]) -> int | None:
        return _highest(lambda steps: (point := at(steps).point) is not None and not fails(point.metrics), start, top)

    def missed(metrics: Mapping[str, float]) -> list[str]:
        return [lower_first(goal.spec.label) for goal in watch.goals if _missed(goal, metrics)]

    def shown(steps: int) -> str:
        return f"{number(steps / STEPS_A_POINT, 6)} %"

    def pct(steps: int | None) -> float | None:
        return None if steps is None else float("inf") if steps == top else steps / STEPS_A_POINT

    rules, goals, safe = map(highest, (lambda metrics: False, missed, watch.is_exceeded))
    sentences = []
    if goals not in (None, rules) and goals and (past := at(goals + 1).point):
        sentences.append(f"It misses the tolerance on {listing(missed(past.metrics))} above {shown(goals)} of demand.")
    if watch.hazard and safe != rules:
        when = f"above {shown(safe)} of demand" if safe else "even with half the demand"
        sentences.append(f"Its {watch.hazard.label} passes {watch.most_in_words} {when}.")
    first_breach = ""
    if rules is None:
        sentences.append("Lower demand alone does not make it hold.")
    elif rules < top:
        sentences.append(f"It keeps every rule with demand up to {shown(rules)}.")
        first_breach = f"At {shown(rules + 1)}: {lower_first(breaches_in_words(at(rules + 1).breaches))}"
    words = " ".join(sentences) or f"No rule breaks with demand up to {shown(top)}."
    holds = min(goals, safe) if goals and safe else None
    return None if stop_asked() else BreakingPoint(pct(rules), pct(holds), words, first_breach)


def _highest(holds: Callable[[int], bool], start: int, highest: int) -> int | None:
    """The end of the stretch that holds, found by doubling steps from `start` and then by halving."""
    lowest = max(1, start * LOWEST_PCT // 100)
    low = high = start
    step = STEPS_A_POINT
    while not holds(low):
        if low == lowest:
            return None
        high = low
        low = max(lowest, low - step)
        step *= 2
    if holds(high) and holds(highest):
        return highest
    while holds(high):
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


def _missed(goal: Goal, metrics: Mapping[str, float]) -> bool:
    """An exponential goal has no tolerance to miss."""
    return goal.weight is None and not goal.satisfaction(metrics[goal.spec.metric])


def _standing(approved: Result, case: Case, goals: Goals | None, decisions: Decisions, rescored: Rescored) -> Standing:
    kept = kept_result(case, _judged(case, goals), decisions, rescored)
    if (point := rescored.point) is None:
        words = f"The plan breaks a rule. {breaches_in_words(rescored.breaches)}"
        return Standing(kept, Verdict.BREAKS, words, 0.0 if goals else None)
    comparable = approved.case.goals_in_use == case.goals_in_use
    changes = changes_in_words(case, approved.metrics, point.metrics) if comparable else []
    effect = f" Against the approved figures, {listing(changes)}." if changes else ""
    reached = satisfaction(goals, point.loss) if goals else None
    watch = _Watch.of(approved, case)
    if watch.hazard and watch.is_exceeded(point.metrics):
        figure = amount(point.metrics[watch.hazard.metric], watch.hazard.unit, 2)
        words = f"The plan breaks no rule, but its {watch.hazard.label} is {figure}, past {watch.most_in_words}."
        return Standing(kept, Verdict.MISSES, f"{words}{effect}", reached)
    missed = [lower_first(goal.spec.label) for goal in goals or () if _missed(goal, point.metrics)]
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
