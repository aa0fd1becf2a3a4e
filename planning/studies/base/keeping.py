"""Keeping a plan's decisions under other figures: the rest is run as well as it can be, and then checked."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from planning.cases import Case, CaseError
from planning.pareto.archive import Archive, BrokenPlan, Point
from planning.pareto.context import Context, Turn
from planning.pareto.front import Front
from planning.pareto.turns import advance
from planning.studies.base.answers import aim_of
from planning.studies.base.declaration import Study
from planning.studies.base.what_if import Breach, Decisions
from planning.text.words import counted

SEEDING_SECONDS = 0.1  # beyond the first plan, since a page waits for it
MOST_SEEDS = 12


@dataclass(frozen=True)
class Rescored:
    """A checked plan, or what it breaks. `archive` has the known ways to run it, if the goals have a say in that."""

    point: Point | None
    breaches: Sequence[Breach] = ()
    archive: Archive | None = None


def cheapest_run(study: Study, case: Case, decisions: Decisions) -> Rescored:
    """The decisions, run with no regard to the goals."""
    return _rescored(study, case.plain, decisions, None)


def best_run(study: Study, case: Case, decisions: Decisions, stopped: Callable[[], bool] = lambda: False) -> Rescored:
    """The decisions, run for the case's objective and goals."""
    return _rescored(study, case.plain, decisions, stopped)


def _rescored(study: Study, case: Case, decisions: Decisions, stopped: Callable[[], bool] | None) -> Rescored:
    kept = study.what_if.keep(case, decisions)
    if kept.breaches:
        return Rescored(None, kept.breaches)
    point = Point.judged(case, kept.plan, study.method.judge(case, kept.plan))
    if kept.engine is None:
        return Rescored(point)
    if stopped is None:
        return Rescored(point, archive=Archive((point,)))
    front = Front(case, kept.engine, study.method.judge)
    Context(front, Turn()).keep(point)
    aim = aim_of(study, case)
    while advance(front, aim, case.settings["time_limit"], stopped):
        pass
    return Rescored(aim.choose(front.archive), archive=Archive(front.archive.points))


def by_the_checker(check: Callable[[], object]) -> list[Breach]:
    """For rules that no driver touches: the first that the checker refuses, in its words."""
    try:
        check()
    except BrokenPlan as broken:
        return [Breach("rule", None, "", None, f"{broken}.")]
    return []


def breaches_in_words(breaches: Sequence[Breach]) -> str:
    """The worst breach of each rule, and how many others it has."""
    by_rule: dict[str, list[Breach]] = {}
    for breach in breaches:
        by_rule.setdefault(breach.rule, []).append(breach)
    sentences = []
    for alike in by_rule.values():
        sentences.append(max(alike, key=lambda breach: breach.amount or 0.0).message)
        if len(alike) > 1:
            sentences.append(f"That rule is also broken in {counted(len(alike) - 1, 'other place')}.")
    return " ".join(sentences)


def takes_plans(study: Study, front: Front) -> bool:
    """Not where the answer must be one method's own, nor on a curve, which is just solved again."""
    case = front.case
    is_searched = not (study.method.demonstrates(case) or study.method.only_scores(case))
    return is_searched and study.what_if.takes_plans(case) and not front.resolution.continuous


def learn(study: Study, front: Front, point: Point | None) -> None:
    """Give a front a kept plan that has been checked in its case, if it takes such plans."""
    if point and takes_plans(study, front):
        Context(front, Turn()).keep(point)


def start_from(study: Study, front: Front, known: Front, known_case: Case) -> None:
    """Give a front the plans known for other figures, where they still hold: first, the answer to `known_case`."""
    if not known.archive.points or not takes_plans(study, front):
        return
    try:
        first = [aim_of(study, known_case).choose(known.archive) or known.archive.points[0]]
    except (CaseError, KeyError):  # its goals cannot be completed, or its objective has not been solved for
        first = [known.archive.points[0]]
    until = time.monotonic() + SEEDING_SECONDS
    for point in dict.fromkeys((*first, *known.archive.spread(MOST_SEEDS))):
        if point not in first and time.monotonic() > until:
            return
        learn(study, front, cheapest_run(study, front.case, study.what_if.decisions(known.case, point.plan)).point)
