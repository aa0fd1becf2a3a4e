"""Why this? One decision is forced to be otherwise: which rule forbids it, or what else moves and what is lost."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from planning import api
from planning.cases import CaseError
from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import rank, satisfaction
from planning.pareto.archive import Point
from planning.results import View
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.answers import aim_of
from planning.studies.base.keeping import Rescored, breaches_in_words, learn, takes_plans
from planning.studies.base.what_if import Breach, Decisions, Key
from planning.text.words import listing, suggestion
from planning.what_if.judging import changes_in_words, figures_only, searched, shifted, with_goals
from planning.what_if.runs import HERE, Progress, Stopped, Where, never, running

MOST_TRIED = 8  # of the forced case's plans, where its best may not hold in the case itself


@dataclass(frozen=True)
class Otherwise:
    """`status` is that of the best plan with the decision forced. `progress` is None once nothing more is coming."""

    status: str
    words: str
    metrics: Mapping[str, float] = field(default_factory=dict)  # of that plan, in the case as it stands
    alone: Sequence[Breach] = ()  # what the change would break if nothing else moved
    moved: Sequence[Key] = ()  # the other items that differ
    losses: Mapping[str, float] = field(default_factory=dict)  # by goal, in its own unit; below 0 where it gains
    progress: Progress | None = None


def items(result: Result) -> list[Key]:
    """What can be asked about: outages, corridors, units or devices."""
    what_if = study_named(result.study).what_if
    return list(dict.fromkeys(key[: what_if.item_columns] for key in what_if.keys(result.case.plain)))


def item_in_words(study: str, item: Key) -> str:
    """Its name, and its year if it has one."""
    what_if = study_named(study).what_if
    return ", ".join(str(part) for part in item[what_if.key_columns.index("name") :])


def alternatives(result: Result, item: Key) -> Mapping[str, Decisions]:
    """The item's other choices, by their words. Those that a rule forbids are among them, to be told why."""
    view = _view_of(result)
    what_if = study_named(result.study).what_if
    if item not in (known := items(result)):
        name = item_in_words(result.study, item)
        hint = suggestion(name, (item_in_words(result.study, each) for each in known))
        raise CaseError(f"The plan decides nothing about '{name}'. {hint}".strip())
    return what_if.alternatives(view.case, what_if.decisions(view.case, view.point.plan), item)


def why_this(result: Result, wanted: Decisions, stopped: Stopped = never, where: Where = HERE) -> Iterator[Otherwise]:
    """First with nothing else moved, and then with the rest planned again. `wanted` is one of `alternatives`."""
    view = _view_of(result)
    study = study_named(result.study)
    what_if = study.what_if
    case = searched(view.case)
    if view.objective == COMPROMISE and view.goals:
        case = with_goals(case, view.goals)
    only_that = {**what_if.decisions(case, view.point.plan), **wanted}
    tried: list[tuple[Decisions, Rescored]] = []

    def answer(status: str, reason: str = "") -> Otherwise:
        alone = tried[0][1].breaches
        holding = [(decisions, rescored.point) for decisions, rescored in tried if rescored.point]
        if not holding:
            return _forbidden(status, alone, reason)
        decisions, point = min(holding, key=lambda pair: _order(view, pair[1]))
        return _allowed(view, wanted, decisions, point, alone, status == "optimal")

    with running(api.front_of(case), where, stopped) as runs:
        tried.append((only_that, runs.kept(case, only_that)))
        yield replace(answer("feasible"), progress=Progress("Planning the rest again"))
        try:
            forced = what_if.force(case, wanted)
        except CaseError:  # no case can state it, so nothing else can be planned again
            yield answer("no_solution")
            return
        if forced is None:
            yield answer("infeasible")
            return
        asked = forced.case
        if view.objective == COMPROMISE and view.goals:
            asked = with_goals(asked, shifted(view.goals, {name: -spent for name, spent in forced.spent.items()}))
        front = api.front_of(asked)
        if not front.archive.points and takes_plans(study, front):
            learn(study, front, runs.kept(asked, only_that, for_goals=False).point)
        list(runs.solve([(front, aim_of(study, asked))], case.settings["time_limit"]))
        found = figures_only(asked, front)
        if found.view is None:
            is_proven = found.status == "infeasible" and forced.exact
            yield answer("infeasible", found.reason or "") if is_proven else answer("no_solution")
            return
        for point in dict.fromkeys((found.view.point, *front.archive.spread(MOST_TRIED))):
            decisions = {**only_that, **what_if.decisions(front.case, point.plan), **wanted}
            tried.append((decisions, runs.kept(case, decisions)))
            if tried[-1][1].point:
                yield answer(found.status if forced.exact and point is found.view.point else "feasible")
                return
        yield answer("no_solution")


def _view_of(result: Result) -> View:
    if result.view is None:
        raise CaseError("There is no plan to ask about.")
    return result.view


def _order(view: View, point: Point) -> tuple[float, ...]:
    """Least for the plan that the view's aim prefers."""
    if view.objective == COMPROMISE and view.goals:
        return rank(view.goals, point.loss)
    spec = view.case.schema.objectives.get(view.objective)
    return (spec.loss(point.metrics[spec.metric]), *point.loss) if spec else point.loss


def _forbidden(status: str, breaches: Sequence[Breach], reason: str) -> Otherwise:
    broken = breaches_in_words(breaches)
    if status == "infeasible":
        return Otherwise(status, f"No plan allows that. {reason or broken}", alone=breaches)
    words = f"With nothing else changed, that breaks a rule. {broken}"
    if status == "no_solution":
        words = f"{words} No other plan was found that allows it, though one may exist."
    return Otherwise("no_solution", words, alone=breaches)


def _allowed(
    view: View, wanted: Decisions, decisions: Decisions, point: Point, alone: Sequence[Breach], is_proven: bool
) -> Otherwise:
    case = view.case
    what_if = study_named(case.study).what_if
    before = what_if.decisions(case, view.point.plan)
    differing = (key for key, value in before.items() if decisions[key] != value and key not in wanted)
    moved = list(dict.fromkeys(key[: what_if.item_columns] for key in differing))
    sentences = []
    if alone:
        sentences.append(f"With nothing else changed, that breaks a rule. {breaches_in_words(alone)}")
    best = "the best plan that allows it" if is_proven else "the best plan found that allows it"
    names = listing((f"'{item_in_words(case.study, item)}'" for item in moved), 6)
    sentences.append(
        f"In {best}, the decisions on {names} change too." if moved else f"In {best}, nothing else changes."
    )
    changes = changes_in_words(case, view.point.metrics, point.metrics)
    sentences.append(f"Then {listing(changes)}." if changes else "It is as good on every goal.")
    if changes and view.goals and view.objective == COMPROMISE:
        was, now = (satisfaction(view.goals, each.loss) for each in (view.point, point))
        sentences.append(f"Satisfaction goes from {was:.2f} to {now:.2f}.")
    if changes and _order(view, point) < _order(view, view.point):
        sentences.append("That beats the plan shown, so a longer search would not keep that plan.")
    losses = {spec.name: new - old for spec, old, new in zip(case.goals_in_use, view.point.loss, point.loss)}
    return Otherwise("optimal" if is_proven else "feasible", " ".join(sentences), point.metrics, alone, moved, losses)
