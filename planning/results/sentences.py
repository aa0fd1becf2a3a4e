"""A result in plain words."""

import math

from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import Goal, rank, satisfaction
from planning.pareto.archive import Point, below, floor
from planning.pareto.boxes import is_complete
from planning.results.presentation import Report, View
from planning.results.result import Result
from planning.results.verdicts import every_goal, verdict
from planning.text.notes import Note, Severity, warning
from planning.text.words import amount, listing, lower_first, number

#: Notes that no plan found meets the goals. While a search runs, the answer's own sentence says all that is known.
NOT_REACHED_YET = ("goal-not-reached", "goals-not-reached")


def answer(result: Result) -> str:
    """The decision, and which goal holds it back. The figures stand below it."""
    view = result.view
    if view is None or result.reason:
        return result.reason or ""
    case = view.case
    objective = case.settings["objective"]
    is_scored = case.settings.get("method") == "given" or result.kept is not None
    if view.goals is None if objective == COMPROMISE else is_scored:
        return result.report.decision(view)
    if objective == COMPROMISE:
        return compromise(result.report, view)
    spec = case.schema.objectives[objective]
    extreme = "highest" if spec.more_is_better else "fewest" if spec.is_count else "lowest"
    aim = result.report.aims.get(objective) or f"the {extreme} {lower_first(spec.label)}"
    return f"{result.report.decision(view)} The only aim is {aim}."


def compromise(report: Report, view: View) -> str:
    assert view.goals is not None
    return f"{report.decision(view)} {verdict(view.case, view.goals, view.point.loss)}"


def certainty(result: Result) -> str:
    if result.status == "optimal":
        return result.report.no_choice(result.case) or "Proven best"
    if result.kept is not None:
        return "Kept as it was decided"
    if result.case.settings.get("method") == "given":
        return "Scored as given"
    if not result.gap or result.gap >= 0.999:
        return "Best found, not proven"
    if result.view and result.view.objective == COMPROMISE and "satisfaction" in result.metrics:
        # A bare percentage would be taken for one of cost.
        most = math.ceil(100 * result.metrics["satisfaction"] / (1 - result.gap) - 1e-9) / 100
        return f"Best found; no plan scores over {most:.2f}" if most < 1 else "Best found, not proven"
    return f"Best found, within {number(100 * result.gap, 2)} % of the best possible"


def why_this_plan(view: View) -> str:
    """What the neighbours on the front would gain and lose."""
    points = view.archive.points
    goals = view.goals
    if goals is None or view.point not in points:
        return ""
    if len(points) == 1 and is_complete(view.archive):
        return f"This plan is the best on {every_goal(len(goals))}, so there is nothing to trade."
    if len(points) == 1:
        return f"This plan is the best found on {every_goal(len(goals))}. A longer search may find others to weigh."

    def said(goal: Goal, point: Point) -> str:
        spec = goal.spec
        return f"{lower_first(spec.label)} {amount(point.metrics[spec.metric], view.case.unit(spec.unit))}"

    sentences = []
    usual = view.case.goals_in_use == view.case.schema.goals
    if usual:  # on a curve, the nearest points differ in no digit shown
        visible = (points[0].loss[1] - points[-1].loss[1]) / 500
        points = tuple(point for point in points if abs(point.loss[1] - view.point.loss[1]) > visible)
    for axis, goal in enumerate(goals):
        seen = 0 if usual else (max(p.loss[axis] for p in points) - min(p.loss[axis] for p in points)) / 500
        better = (point for point in points if point.loss[axis] < view.point.loss[axis] - seen)
        better = (point for point in better if said(goal, point) != said(goal, view.point))
        if other := min(better, key=lambda point: (-point.loss[axis], rank(goals, point.loss)), default=None):
            figures = listing(said(each, other) for each in goals)
            which = (
                f"{('cheaper', 'more secure')[axis]} plan"
                if usual
                else f"better plan on {lower_first(goal.spec.label)}"
            )
            sentences.append(f"The next {which} has {figures}, and scores {satisfaction(goals, other.loss):.2f}.")
    return " ".join(sentences)


def out_of_reach(view: View, proven: bool) -> list[Note]:
    """Where every plan scores 0: which goal cannot be met, and what can. Until that is proven, it is not claimed."""
    goals = view.goals
    if goals is None or rank(goals, view.point.loss)[0] == 0:
        return []
    notes = []
    bests = []
    for axis, goal in enumerate(goals):
        best = view.archive.end(axis).metrics[goal.spec.metric]
        unit = view.case.unit(goal.spec.unit)
        bests.append(f"{lower_first(goal.spec.label)} {amount(best, unit)}")
        if not goal.discontent(best)[0]:
            continue
        if not proven and below(floor(view.archive.empty, axis), goal.spec.loss(best)):
            code = "goal-not-reached"
            sentence = (
                "The {label} goal is out of reach of the plans found so far: you ask for {asked}, and the best has "
                "{best}. A better one may exist."
            )
        else:
            code = "goal-out-of-reach"
            sentence = (
                "The {label} goal is out of reach: you ask for {asked}, and the best attainable is {best}. Ease the "
                "aspiration or widen the tolerance."
            )
        figures = {"asked": amount(goal.aspiration, unit), "best": amount(best, unit)}
        notes.append(warning(code, sentence, goal=goal.spec.name, label=lower_first(goal.spec.label), **figures))
    if notes:
        return notes
    if not proven:
        sentence = "Together, the goals are out of reach of the plans found so far. Each alone has {bests}."
        return [warning("goals-not-reached", sentence, bests=listing(bests))]
    sentence = (
        "The {goals} goals are out of reach together. Each alone can attain {bests}. Ease one, or widen its tolerance."
    )
    names = listing(lower_first(goal.spec.label) for goal in goals)
    return [warning("goals-out-of-reach", sentence, goals=names, bests=listing(bests))]


def caveats(result: Result) -> list[Note]:
    """The assumptions that stand beside the answer. One caveat speaks for all those that were made in the data."""
    in_data = result.case.provenance.notes
    return [note for note in result.messages if note.severity is Severity.ASSUMPTION and note not in in_data]


def warnings(result: Result) -> list[Note]:
    return [note for note in result.messages if note.severity is Severity.WARNING]


def small_print(result: Result) -> list[Note]:
    """All that does not stand beside the answer."""
    beside = (*warnings(result), *caveats(result))
    return [note for note in result.messages if note not in beside]
