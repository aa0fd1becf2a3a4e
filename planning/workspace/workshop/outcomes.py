"""A round's outcome: each person's own best plan, and the plan that leaves the least satisfied of them best off."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from planning.cases import Case
from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import FADING, Goal, Goals, rank, satisfaction
from planning.pareto.aims import Aim
from planning.pareto.archive import Archive
from planning.results import View
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.answers import appraise, notes_on
from planning.studies.base.keeping import breaches_in_words, cheapest_run
from planning.text.notes import information
from planning.text.words import amount, listing, lower_first
from planning.workspace.sliders import parts_of, slider_values
from planning.workspace.snapshots import MOST_PLANS
from planning.workspace.workshop.candidates import Candidates, fairest
from planning.workspace.workshop.room_records import Room, Round

UNSEEN = 0.005  # a difference in satisfaction too small to be shown, and so to be blamed on anyone


@dataclass(frozen=True)
class Stance:
    name: str
    goals: Goals
    moved: bool
    own_plan: int
    satisfaction: float  # with the group plan
    at_best: float  # satisfaction with their own best plan
    least: bool  # is among the least satisfied
    content: bool  # no plan would satisfy them more
    holds_back: bool = False  # is least satisfied, and would be more so with another plan


@dataclass(frozen=True)
class Outcome:
    candidates: Candidates
    plan: int
    stances: tuple[Stance, ...]

    @property
    def view(self) -> View:
        return self.candidates.view(self.plan, None)

    @property
    def least(self) -> float:
        return min(stance.satisfaction for stance in self.stances)


def outcome(candidates: Candidates, round_: Round) -> Outcome | None:
    """Ties go to the plan that is best for the next least satisfied person, and so on; then to the cheaper."""
    if not round_.preferences:
        return None
    candidates = candidates.first(round_.plans)
    goals = [candidates.goals_with(stated.goals) for stated in round_.preferences]
    points = candidates.points
    ranks = [[rank(each, point.loss) for point in points] for each in goals]
    plan = fairest(ranks)
    worst = max(own[plan][:2] for own in ranks)
    scores = [satisfaction(each, points[plan].loss) for each in goals]
    stances = []
    for stated, each, own, here in zip(round_.preferences, goals, ranks, scores):
        best = own.index(min(own))
        alone = satisfaction(each, points[best].loss)
        least = own[plan][:2] > (0, 0) and (own[plan][:2] == worst or _alike(here, min(scores)))
        content = own[plan][:2] == own[best][:2] or _alike(alone, here)
        stances.append(Stance(stated.label, each, stated.moved, best, here, alone, least, content))
    # If one of the least satisfied could do no better alone, no concession by anyone else would raise the least.
    if not any(stance.least and stance.content for stance in stances):
        stances = [replace(stance, holds_back=stance.least) for stance in stances]
    return Outcome(candidates, plan, tuple(stances))


def _alike(higher: float, lower: float) -> bool:
    """Near 0, a small difference in satisfaction can be a large one between plans."""
    return higher - lower < min(UNSEEN, lower / 10)


def outcomes(room: Room) -> dict[int, Outcome]:
    found = {}
    for each in room.rounds:
        candidates = each.candidates or (room.candidates if each in room.since_drivers else None)
        if candidates and (chosen := outcome(candidates, each)):
            found[each.number] = chosen
    return found


def plan_in_words(candidates: Candidates, plan: int) -> str:
    return _figures_in_words(candidates.case, candidates.points[plan].metrics)


def _figures_in_words(case: Case, metrics: Mapping[str, float]) -> str:
    return listing(f"{lower_first(s.label)} {amount(metrics[s.metric], case.unit(s.unit))}" for s in case.goals_in_use)


def kept_in_words(room: Room) -> str:
    """What this round's new drivers do to the last round's group plan, if that was revealed."""
    if not room.now.drivers or not (last := room.rounds[-2]).revealed:
        return ""
    if last.candidates is None or (found := outcome(last.candidates, last)) is None:
        return ""
    study = study_named(room.case.study)
    kept = cheapest_run(study, room.case, study.what_if.decisions(last.candidates.case.plain, found.view.point.plan))
    if kept.point is None:
        return f"The group plan of round {last.number} no longer holds. {breaches_in_words(kept.breaches)}"
    figures = _figures_in_words(room.case, kept.point.metrics)
    return f"Kept as it is, the group plan of round {last.number} has {figures}."


def in_words(found: Outcome) -> str:
    said = f"The group plan has {plan_in_words(found.candidates, found.plan)}."
    metrics = found.candidates.points[found.plan].metrics
    stances = found.stances

    def named(chosen: Sequence[Stance]) -> str:
        least_met = (max(s.goals, key=lambda goal: goal.discontent(metrics[goal.spec.metric])) for s in chosen)
        return listing((f"{s.name} (on {lower_first(goal.spec.label)})" for s, goal in zip(chosen, least_met)), 4)

    if not any(stance.least for stance in stances):
        return f"{said} It satisfies everyone fully."
    said += f" The least satisfaction is {found.least:.2f}"
    plan = "plan" if found.candidates.complete else "known plan"
    apart = ""
    if left_out := [stance.name for stance in stances if stance.satisfaction == 0]:
        apart = f" No {plan} is within everyone's tolerances: this one comes nearest."
        if len(left_out) > 1:
            apart += f" It scores 0 with {listing(left_out, 4)}."
    if holders := [stance for stance in stances if stance.holds_back]:
        return f"{said}, held back by {named(holders)}.{apart}"
    alone = [stance for stance in stances if stance.least and stance.content]
    said += f", that of {named(alone)}, whom no {plan} suits better.{apart}"
    giver = max(stances, key=lambda stance: stance.at_best - stance.satisfaction)
    if giver.at_best - giver.satisfaction < UNSEEN:
        return said
    return f"{said} {giver.name} gives up most, from {giver.at_best:.2f} to {giver.satisfaction:.2f}."


def joint_goals(found: Outcome, level: float) -> Goals:
    """One linear goal on each axis that stands for everyone's: it is the strictest of theirs at 1, and at `level`.

    So a plan that scores `level` or more on these leaves nobody below `level`, and the other way round.
    """
    level = min(max(level, 1e-9), 0.999)
    joint = []
    for goals in zip(*(stance.goals for stance in found.stances)):
        keenest = min(goals, key=lambda goal: goal.loss_at(FADING, 0.0))
        span = min(goal.loss_at(FADING, -math.log(level)) for goal in goals) - keenest.loss_at(FADING, 0.0)
        cares = math.isfinite(span)
        joint.append(Goal(keenest.spec, keenest.aspiration, float(f"{span / (1 - level):.7g}")) if cares else keenest)
    return tuple(joint)


def group_aim(found: Outcome) -> Aim:
    """What to search for, to better the group plan. A small gain leaves it the same aim, whose time runs on."""
    return _aim(found.candidates.case, joint_goals(found, max(0.05, math.floor(10 * found.least) / 10)))


def own_aims(found: Outcome) -> tuple[Aim, ...]:
    """Likewise for each person whom no plan found satisfies fully, the worst served first."""
    wanting = sorted((stance for stance in found.stances if stance.at_best < 1), key=lambda stance: stance.at_best)
    return tuple(dict.fromkeys(_aim(found.candidates.case, stance.goals) for stance in wanting))


def _aim(case: Case, goals: Goals) -> Aim:
    stated = {goal.spec.name: parts_of(goal) for goal in goals}
    return Aim(case, COMPROMISE, f"room {stated}", lambda archive: stated)


def group_result(room: Room, number: int) -> Result:
    """A round's group plan as a result, under the joint goals that give it the room's least satisfaction."""
    study = study_named(room.case.study)
    found = outcomes(room)[number]
    candidates = found.candidates
    goals = joint_goals(found, found.least)
    case = candidates.case.updated(slider_values(goals))
    chosen = candidates.points[found.plan]
    around = {chosen, *Archive(candidates.points).spread(MOST_PLANS)}
    archive = Archive(tuple(candidates.judged(point) for point in candidates.points if point in around))
    view = replace(found.view, case=case, archive=archive, goals=goals)
    metrics, notes = appraise(study, view, notes_on(study, case))
    metrics["satisfaction"] = satisfaction(goals, chosen.loss)
    origin = information(
        "group-plan",
        "The group plan of round {number} in the room '{title}'. Each goal is the strictest of the room's.",
        number=number,
        title=room.title,
    )
    status, gap = ("optimal", 0.0) if candidates.complete else ("feasible", None)
    return Result(case, status, gap, 0.0, metrics, (origin, *notes), None, study.report, view)
