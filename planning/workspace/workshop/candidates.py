"""The plans that a room chooses among. They are stored with the room, so a participant's page never solves.

The store lists them so that those which a locked round chose among come first, and stay.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from planning.cases import Case
from planning.fuzzy.goals import Goal, Goals, rank
from planning.pareto.aims import WHOLE_FRONT, Aim
from planning.pareto.archive import Archive, Point, Verdict, below
from planning.pareto.boxes import is_complete
from planning.results import View
from planning.studies import study_named
from planning.studies.base.answers import aim_of
from planning.workspace.packing import packed, point_from
from planning.workspace.sliders import slider_values
from planning.workspace.snapshots import efficient

MOST_CHARACTERS = 7_500_000  # in all of a round's plans as stored; past this, a spread of them is kept
LEAST_KEPT = 8  # plans in that spread, however large they are
#: Where a continuous front is solved, as shares of its range from the secure end, near which goals usually lie.
CURVE_SHARES = tuple(np.geomspace(0.002, 0.9, 90).tolist())


def candidates_aim(case: Case) -> Aim:
    return Aim(case, WHOLE_FRONT, "menu", shares=CURVE_SHARES)


def fairest(ranks: Sequence[Sequence[tuple[float, ...]]]) -> int:
    """From each person's rank of each plan: the best for the least satisfied, then the next; then the first."""
    return min(range(len(ranks[0])), key=lambda plan: sorted((own[plan][:2] for own in ranks), reverse=True))


@dataclass(frozen=True)
class Candidates:
    """`goals` are where everyone's sliders start. Points are given their detail only when they are drawn."""

    case: Case
    listed: tuple[Point, ...]
    goals: Mapping[str, float]
    complete: bool
    _judged: dict[Point, Point] = field(default_factory=dict)
    _earlier: dict[int, "Candidates"] = field(default_factory=dict)

    @classmethod
    def of(cls, case: Case, stored: Mapping[str, Any]) -> "Candidates":
        points = tuple(Point.judged(case, item["plan"], Verdict(item["metrics"])) for item in stored["plans"])
        return cls(case, points, stored["goals"], stored["complete"])

    def packed(self) -> dict[str, Any]:
        plans = [{"metrics": packed(point.metrics), "plan": packed(point.plan)} for point in self.listed]
        return {"plans": plans, "goals": dict(self.goals), "complete": self.complete}

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """Those that no other beats, cheapest first."""
        return efficient(self.listed)

    def first(self, count: int | None) -> "Candidates":
        """As they were when there were so many."""
        if count is None or count >= len(self.listed):
            return self
        return self._earlier.setdefault(count, replace(self, listed=self.listed[:count], complete=False))

    def goals_with(self, changes: Mapping[str, Any]) -> Goals:
        """Checked as any goals are."""
        stated = self.case.updated(self.goals).updated(changes).goals
        return tuple(Goal(spec, **stated[spec.name]) for spec in self.case.goals_in_use)

    def judged(self, point: Point) -> Point:
        if point not in self._judged:
            self._judged[point] = point_from(self.case, point.plan)
        return self._judged[point]

    def view(self, index: int, goals: Goals | None) -> View:
        return View(self.case, Archive(self.points), self.judged(self.points[index]), goals, "compromise")


def gathered(
    case: Case, known: Candidates | None, archive: Archive, pinned: int, people: Sequence[Goals]
) -> Candidates | None:
    """The known plans with what a search has found; None if that adds nothing. The first `pinned` stay."""
    listed, before = (known.listed, known.points) if known else ((), ())
    every = Archive(efficient(archive.points, before))
    kept = set(every.spread(max(LEAST_KEPT, MOST_CHARACTERS // len(str(packed(every.points[0].plan))))))
    if people:
        kept.add(every.points[fairest([[rank(goals, loss) for loss in every.losses] for goals in people])])
    complete = is_complete(archive) and len(kept) == len(every.points)
    if known and kept <= set(before) and known.complete >= complete:
        return None
    # Sliders start from the front's ends, which a search that has begun again may not have reached yet.
    behind = any(map(below, np.min(every.losses, axis=0), np.min(archive.losses, axis=0)))
    goals = known.goals if known and (pinned or behind) else _starting_goals(case, archive)
    fresh = (point for point in every.points if point in kept and point not in listed[:pinned])
    return Candidates(case, (*listed[:pinned], *fresh), goals, complete)


def _starting_goals(case: Case, archive: Archive) -> dict[str, float]:
    return slider_values(aim_of(study_named(case.study), case).goals(archive))
