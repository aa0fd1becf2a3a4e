"""Plans against futures: each plan's robust score, the robust plan, its bound, and the regrets.

The score is the pessimistic utility of Dubois and Prade, "Possibility Theory as a Basis for Qualitative Decision
Theory" (1995).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from planning.cases import Case
from planning.fuzzy.goals import Goals, Loss, rank, satisfaction
from planning.results.result import Result, plain
from planning.studies import study_named
from planning.studies.base.keeping import best_run
from planning.studies.base.what_if import Decisions
from planning.text.notes import Note, texts
from planning.text.words import listing
from planning.what_if.futures_table import Future
from planning.what_if.judging import changes_in_words, with_goals
from planning.what_if.runs import Progress
from planning.what_if.scoring import kept_result

if TYPE_CHECKING:
    import pandas as pd

TIE_DECIMALS = 9


@dataclass(frozen=True)
class Figures:
    """A plan's figures in one future; or, with no `loss`, the rules that it breaks there."""

    loss: Loss | None
    metrics: Mapping[str, float] = field(default_factory=dict)
    reason: str | None = None

    def satisfaction(self, goals: Goals) -> float:
        return 0.0 if self.loss is None else satisfaction(goals, self.loss)


@dataclass(frozen=True)
class Candidate:
    number: int  # from 1, in the order found; it never changes
    decisions: Decisions
    figures: Sequence[Figures]  # by future
    satisfactions: Sequence[float]
    score: float

    @property
    def merit(self) -> tuple[float, ...]:
        """Ties go to the better worst future, then to the better `base`, and then to breaking no rule."""
        graded = (round(value, TIE_DECIMALS) for value in (self.score, min(self.satisfactions), self.satisfactions[0]))
        holding = [each.loss is not None for each in self.figures]
        return (*graded, holding[0], sum(holding), round(sum(self.satisfactions), TIE_DECIMALS))


def robust_score(futures: Sequence[Future], satisfactions: Sequence[float]) -> float:
    return min(max(value, 1 - future.possibility) for future, value in zip(futures, satisfactions, strict=True))


@dataclass(frozen=True, eq=False)
class Robustness:
    """`status` is as a result's. `progress` is None once nothing more is coming."""

    futures: Sequence[Future]
    status: str
    plans: Sequence[Candidate] = ()
    goals: Sequence[Goals] = ()  # by future
    best: Sequence[Loss | None] = ()  # the best plan known for each future
    bound: float | None = None
    present: int | None = None  # the number of the plan that was given, or else of the compromise of `base`
    reason: str | None = None
    messages: Sequence[Note] = ()
    progress: Progress | None = None

    @property
    def case(self) -> Case:
        return self.futures[0].case

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(texts(self.messages))

    @cached_property
    def _robust(self) -> Candidate | None:
        return max(self.plans, key=lambda plan: plan.merit, default=None)

    @property
    def robust(self) -> int | None:
        return self._robust.number if self._robust else None

    @property
    def score(self) -> float | None:
        return self._robust.score if self._robust else None

    def plan(self, number: int) -> Candidate:
        return {plan.number: plan for plan in self.plans}[number]

    def result(self, number: int, future: int = 0) -> Result:
        """That plan, kept in one of the futures; by default in `base`."""
        case = self.futures[future].case
        study = study_named(case.study)
        everything = self.plan(number).decisions
        decisions = {key: everything[key] for key in study.what_if.keys(case.plain) if key in everything}
        judged = with_goals(case, self.goals[future])
        return kept_result(case, judged, decisions, best_run(study, judged, decisions))

    @cached_property
    def _in_base(self) -> Result | None:
        return self.result(self._robust.number) if self._robust else None

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The robust plan's, in `base`."""
        return self._in_base.tables if self._in_base else {}

    @cached_property
    def outcomes(self) -> list[dict[str, Any]]:
        """A row for each plan and future. `regret_METRIC` is in the goal's unit; below 0, it does better."""
        return [self._outcome(plan, index) for plan in self.plans for index in range(len(self.futures))]

    def _outcome(self, plan: Candidate, index: int) -> dict[str, Any]:
        figures, best = plan.figures[index], self.best[index]
        most = 0.0 if best is None else satisfaction(self.goals[index], best)
        row = {
            "plan": plan.number,
            "future": self.futures[index].name,
            "feasible": figures.loss is not None,
            "satisfaction": plan.satisfactions[index],
            "regret": max(0.0, most - plan.satisfactions[index]),
        }
        for axis, spec in enumerate(self.case.goals_in_use):
            row[spec.metric] = plain(figures.metrics.get(spec.metric))
            row[f"regret_{spec.metric}"] = figures.loss[axis] - best[axis] if figures.loss and best else None
        return row | {"reason": figures.reason}

    @property
    def words(self) -> str:
        """The robust plan, the future that holds it back, and what robustness costs in `base`."""
        if (robust := self._robust) is None:
            return self.reason or "No plan has been scored yet."
        graded = [max(value, 1 - future.possibility) for future, value in zip(self.futures, robust.satisfactions)]
        worst = self.futures[graded.index(robust.score)].name
        sentences = [f"Plan {robust.number} is the most robust, with a score of {robust.score:.2f}, set by '{worst}'."]
        if broken := [f"'{f.name}'" for f, figures in zip(self.futures, robust.figures) if figures.loss is None]:
            sentences.append(f"It breaks a rule in {listing(broken, 4)}.")
        holding = [plan for plan in self.plans if plan.figures[0].loss is not None]
        usual = min(holding, key=lambda plan: rank(self.goals[0], plan.figures[0].loss or ()), default=None)
        if usual is None or robust not in holding:
            return " ".join(sentences)
        if not (changes := changes_in_words(self.case, usual.figures[0].metrics, robust.figures[0].metrics)):
            return " ".join([*sentences, "No plan found is better as things stand, so robustness costs nothing."])
        sentences.append(
            f"As things stand, robustness takes satisfaction from {usual.satisfactions[0]:.2f} to "
            f"{robust.satisfactions[0]:.2f}: {listing(changes)}."
        )
        return " ".join(sentences)

    def to_dict(self) -> dict[str, Any]:
        """What `gridplan futures --json` prints."""
        return {
            "study": self.case.study,
            "status": self.status,
            "score": self.score,
            "bound": self.bound,
            "robust": self.robust,
            "futures": [{"name": future.name, "possibility": future.possibility} for future in self.futures],
            "plans": [{"plan": plan.number, "score": plan.score} for plan in self.plans],
            "outcomes": self.outcomes,
            "tables": self._in_base.to_dict()["tables"] if self._in_base else {},
            "notes": list(self.notes),
            "messages": [note.message() for note in self.messages],
            "reason": self.reason,
        }
