"""What would help most? Each rule that can be eased is eased by one step and solved, and the gains are ranked."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from planning import api
from planning.cases import Case, CaseError
from planning.cases.fields import COMPROMISE
from planning.pareto.front import Front
from planning.results.result import Result
from planning.studies import study_named
from planning.studies.base.answers import aim_of, result_of
from planning.studies.base.keeping import learn, start_from, takes_plans
from planning.text.notes import Note, texts, warning
from planning.text.words import lower_first, unit_of_change
from planning.what_if.judging import changes_in_words, figures_only, searched, with_goals
from planning.what_if.runs import HERE, Progress, Runs, Stopped, Where, last, never, running

BASE_SHARE = 0.3  # of the time limit, for the case as it stands
LEAST_SATISFACTION, LEAST_SHARE = 1e-5, 1e-7  # gains below these are the solver's tolerance


@dataclass(frozen=True)
class Help:
    """`gain` is `proven` if both plans are the best, or if it is more than any plan could gain without this help."""

    what: str
    gain: float
    proven: bool
    metrics: Mapping[str, float]  # of the plan under the eased rule
    effect: str  # on each goal, in words


@dataclass(frozen=True)
class Helps:
    """`rules` are best first. `progress` is None once nothing more is coming."""

    result: Result  # of the case as it stands
    rules: Sequence[Help] = ()
    progress: Progress | None = None

    @property
    def measure(self) -> str:
        """What the gains are in: 'satisfaction', or 'total cost ($)'."""
        case = self.result.case
        if (spec := case.schema.objectives.get(study_named(case.study).method.objective(case))) is None:
            return "satisfaction"
        unit = unit_of_change(case.unit(spec.unit))
        return f"{lower_first(spec.label)} ({unit})" if unit else lower_first(spec.label)

    @property
    def messages(self) -> list[Note]:
        if self.measure == "satisfaction" and self.result.metrics.get("satisfaction") == 0:
            sentence = (
                "Warning: satisfaction is 0, so a help shows a gain only if it brings every goal within tolerance."
            )
            return [warning("no-satisfaction", sentence), *self.result.messages]
        return list(self.result.messages)

    def to_dict(self) -> dict[str, Any]:
        """What `gridplan why --json` prints."""
        return {
            "study": self.result.study,
            "status": self.result.status,
            "measure": self.measure,
            "metrics": dict(self.result.metrics),
            "rules": [{**vars(rule), "metrics": dict(rule.metrics)} for rule in self.rules],
            "notes": texts(self.messages),
            "messages": [note.message() for note in self.messages],
            "reason": self.result.reason,
        }


def why(case: Case) -> Helps:
    """The rules that can be eased, by what one step of each would gain. All runs share the time limit."""
    return last(help_most(case))


def help_most(case: Case, stopped: Stopped = never, where: Where = HERE) -> Iterator[Helps]:
    """The ranking so far, after each run."""
    study = study_named(case.study)
    case = searched(case)
    base = api.front_of(case)
    with running(base, where, stopped) as runs:
        limit = case.settings["time_limit"]
        deadline = time.monotonic() + limit
        for seconds in (BASE_SHARE * limit, limit):
            if seconds < limit or not base.archive.points:
                list(runs.solve([(base, aim_of(study, case))], seconds))
        result = result_of(study, case, base, 0.0)
        if (view := result.view) is None:
            yield Helps(result)
            return
        if view.objective == COMPROMISE and view.goals:
            case = with_goals(case, view.goals)  # so that every run is scored on one scale
        eased = {}
        for easing in study.what_if.easings(base.case, study.what_if.decisions(base.case, view.point.plan)):
            if stopped():
                break
            with suppress(CaseError):  # one step further is past what a case may hold
                eased[easing.what] = case.plain.edited(easing.tables).updated(easing.settings)
        yield Helps(result, progress=Progress("Easing each rule", 0, len(eased)))
        wanted = [(api.front_of(each), aim_of(study, each)) for each in eased.values()]
        for front, _ in wanted:
            if not front.archive.points and not stopped():
                start_from(study, front, base, case)
        found: dict[str, Result] = {}
        for index in runs.solve(wanted, deadline - time.monotonic()):
            what = list(eased)[index]
            found[what] = figures_only(eased[what], wanted[index][0])
            if _learn(runs, base, found[what]):
                result = result_of(study, case, base, 0.0)
            yield Helps(result, _ranked(result, found), Progress("Easing each rule", len(found), len(eased)))
    yield Helps(result, _ranked(result, {what: found[what] for what in eased if what in found}))


def _learn(runs: Runs, base: Front, eased: Result) -> bool:
    """A better plan that needed no help is the search's luck, and must not pass for a gain."""
    study = study_named(eased.study)
    if eased.view is None or not takes_plans(study, base):
        return False
    before = base.archive.points
    decisions = study.what_if.decisions(eased.view.case, eased.view.point.plan)
    learn(study, base, runs.kept(base.case, decisions, for_goals=False).point)
    return base.archive.points is not before


def _ranked(result: Result, found: Mapping[str, Result]) -> list[Help]:
    assert result.view
    case = result.case
    spec = case.schema.objectives.get(result.view.objective)

    def merit(each: Result) -> float:
        return float(-spec.loss(each.metrics[spec.metric]) if spec else each.metrics["satisfaction"])

    reached = merit(result)
    unseen = LEAST_SHARE * abs(reached) if spec else LEAST_SATISFACTION
    gap = math.inf if result.gap is None or result.gap >= 1 else abs(reached) * result.gap / (1 - result.gap)
    rules = []
    for what, eased in found.items():
        gain = merit(eased) - reached if eased.view else 0.0
        is_both_best = result.status == eased.status == "optimal"
        if gain < -unseen or not eased.view:  # the help need not be used
            rules.append(Help(what, 0.0, is_both_best, _figures(result), ""))
            continue
        gain = gain if gain > unseen else 0.0
        effect = "; ".join(changes_in_words(case, result.metrics, eased.metrics))
        rules.append(Help(what, gain, is_both_best or gain > gap, _figures(eased), effect))
    return sorted(rules, key=lambda rule: (-rule.gain, not rule.effect))


def _figures(result: Result) -> dict[str, float]:
    names = (*(spec.metric for spec in result.case.goals_in_use), "satisfaction")
    return {name: result.metrics[name] for name in names if name in result.metrics}
