"""A result as it is stored, and as it comes back: the same plan, goals and figures, with no solving."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from planning.cases import Case, CaseError
from planning.cases.fields import COMPROMISE
from planning.cases.provenance import note_from, note_record
from planning.fuzzy.goals import Goals, given_in_full, rank, satisfaction
from planning.pareto.archive import Archive, Event, Point, with_point
from planning.results import View
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.answers import aim_of
from planning.text.notes import Note, from_earlier_release
from planning.workspace.packing import packed, point_from
from planning.workspace.sliders import slider_values

MOST_PLANS = 40  # of the trade-off around a saved plan
MOST_CHARACTERS = 1_500_000  # in those plans together; the trade-off's two ends are always kept
ALIKE = 1e-7  # figures this close, as a share, are the same


def pack_result(result: Result) -> dict[str, Any]:
    content = {
        "case": result.case.document(),
        "plan": None,
        **{key: packed(getattr(result, key)) for key in ("status", "gap", "metrics", "reason", "notes")},
        "messages": [note_record(note) for note in result.messages],
    }
    if (view := result.view) is None:
        return content
    plan = packed(view.point.plan)
    records = view.archive.records
    around = view.archive.spread(max(2, min(MOST_PLANS, MOST_CHARACTERS // len(str(plan)))))
    return content | {
        "plan": plan,
        "goals": view.goals and packed(slider_values(view.goals)),
        "front": [packed(point.plan) for point in around if point is not view.point],
        "references": {name: packed(kept.plan) for name, kept in records.items() if isinstance(kept, Point)},
    }


def unpack_result(case: Case, point: Point, content: Mapping[str, Any]) -> Result:
    """Its case states the goals that were in force. Its view has no goals where `content` does not tell them."""
    study = study_named(case.study)
    only_scored = study.method.only_scores(case)
    archive = Archive(
        efficient([point, *(point_from(case, plan) for plan in content.get("front", ()))]),
        events=(Event(0.0, point.metrics),),
        records={name: point_from(case, plan) for name, plan in content.get("references", {}).items()},
    )
    if stored := content.get("goals"):
        # What a study works out from its own settings is left to them, so that they still move the goals.
        given = {f"{name}.{part}" for name, parts in study.method.given_goals(case, archive).items() for part in parts}
        case = case.updated({key: value for key, value in stored.items() if key not in given})
    aim = aim_of(study, case)
    goals = aim.goals(archive) if stored or given_in_full(case.goals_in_use, case.goals) else None
    view = View(case, archive, point, goals, aim.objective)
    notes = stored_notes(content) if "notes" in content else case.messages
    reason = study.method.breaches(view) if only_scored else None
    return Result(case, content["status"], content["gap"], 0.0, content["metrics"], notes, reason, study.report, view)


def stored_notes(content: Mapping[str, Any]) -> tuple[Note, ...]:
    """A scenario that was saved without `messages` has only their sentences."""
    if "messages" in content:
        return tuple(map(note_from, content["messages"]))
    return tuple(from_earlier_release(str(text)) for text in content["notes"])


def with_goals_from(saved: Result, archive: Archive) -> Result:
    """For a result stored without its goals: those of a finished search, if its plan scores under them as it did."""
    view = saved.view
    if view is None or not archive.points or study_named(saved.study).method.only_scores(saved.case):
        return saved
    try:
        goals = aim_of(study_named(saved.study), saved.case).goals(archive)
    except CaseError:
        return saved
    scored = saved.metrics.get("satisfaction")
    if scored is not None and abs(satisfaction(goals, view.point.loss) - scored) > 10 * ALIKE:
        return saved
    archive = replace(archive, points=efficient([view.point, *archive.points]))
    return replace(saved, view=replace(view, archive=archive, goals=goals))


def improves_on(found: View, saved: View) -> bool:
    """Whether a plan is better than the saved one by more than rounding, for the saved aim and goals."""
    goals: Goals | None = saved.goals or found.goals

    def figures(point: Point) -> tuple[float, ...]:
        spec = saved.case.schema.objectives.get(saved.objective)
        return (spec.loss(point.metrics[spec.metric]), *point.loss) if spec else point.loss

    apart = [
        new - old
        for new, old in zip(figures(found.point), figures(saved.point))
        if abs(new - old) > ALIKE * max(abs(new), abs(old))
    ]
    if apart and saved.objective == COMPROMISE and goals:
        return rank(goals, found.point.loss) < rank(goals, saved.point.loss)
    return bool(apart) and apart[0] < 0


def efficient(points: Iterable[Point], known: tuple[Point, ...] = ()) -> tuple[Point, ...]:
    """Of these and the `known` efficient plans, those that no other beats. Of two that tie, the earlier."""
    for point in points:
        known = with_point(known, point) or known
    return known
