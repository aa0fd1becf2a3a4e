"""What is asked for (one objective, a compromise or the whole front): its best plan, its gap, and what is left."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from planning.cases import Case, CaseError
from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import Goals, Loss, complete_goals, given_in_full, rank, satisfaction
from planning.pareto import boxes, rays, staircase
from planning.pareto.archive import INF, Archive, Point, below, floor
from planning.pareto.subproblems import CLEARLY, Resolution, Subproblem, for_end

WHOLE_FRONT = "front"
Given = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Aim:
    """An objective with its goals, or the whole front.

    `given` turns what is known into the stated parts of the goals; `key` tells two aims apart.
    """

    case: Case = field(compare=False)
    objective: str
    key: str = ""
    given: Callable[[Archive], Given] = field(default=lambda archive: {}, compare=False)
    break_ties: bool = True
    shares: tuple[float, ...] = field(default=(), compare=False)  # of a continuous front: more places to solve it

    @property
    def identity(self) -> tuple[str, str]:
        """In plain values, by which its time is counted."""
        return self.objective, self.key

    @property
    def axis(self) -> int | None:
        names = [goal.name for goal in self.case.goals_in_use]
        return names.index(self.objective) if self.objective in names else None

    def goals(self, archive: Archive) -> Goals:
        return complete_goals(self.case.goals_in_use, self.given(archive), archive.payoff_table)

    def stated_in_full(self, archive: Archive) -> bool:
        return given_in_full(self.case.goals_in_use, self.given(archive))

    def choose(self, archive: Archive) -> Point | None:
        if not archive.points:
            return None
        if self.objective == COMPROMISE:
            goals = self.goals(archive)
            return min(archive.points, key=lambda point: rank(goals, point.loss))
        return archive.leaders[self.objective] if self.axis is None else archive.end(*self.case.held_axes, self.axis)

    def open_subproblems(self, archive: Archive, empty: Sequence[Loss], resolution: Resolution) -> list[Subproblem]:
        points = archive.points
        specs = self.case.goals_in_use
        # Engines do best at spending least under a limit on security, and not the other way round.
        order = sorted(range(len(specs)), key=lambda axis: specs[axis].more_is_better)
        if not points:
            first = Subproblem(order[0] if self.axis is None else self.axis, other=self.objective * self._is_other)
            return [first] if floor(empty, 0) < INF else []
        if self._is_other:
            return [] if self.objective in archive.finished else [Subproblem(other=self.objective)]

        def end(axis: int, held: Sequence[int] = self.case.held_axes) -> list[Subproblem]:
            if resolution.divisible:
                return rays.for_end(archive, empty, (*held, axis), resolution)
            return for_end(points, empty, held[0] if held else axis, resolution)

        if self.axis is not None:
            return end(self.axis)
        usual = self._usual_pair and not resolution.divisible
        if self.objective == WHOLE_FRONT and usual:
            return staircase.for_front(archive, empty, resolution) or staircase.at_shares(
                points, empty, self.shares, resolution
            )
        payoff = []
        if self.objective == WHOLE_FRONT or not self.stated_in_full(archive):
            payoff = [subproblem for axis in order for subproblem in end(axis, ())]
        crisp = []  # the plans with a goal held at its best, which goals and savings are measured from
        if any(goal.held_at_best for goal in self.case.schema.goals) and resolution.divisible:
            left_out = any(len(self.case.goals[s.name]) < 2 for s in specs if not s.held_at_best)
            crisp = [subproblem for axis in order[: len(order) if left_out else 1] for subproblem in end(axis)]
        try:
            if self.objective == WHOLE_FRONT:
                between = (rays if resolution.divisible else boxes).for_front(archive, empty, resolution, order)
            elif resolution.divisible:
                between = rays.for_compromise(archive, empty, self.goals(archive), resolution)
            elif usual:
                between = staircase.for_compromise(archive, empty, self.goals(archive), resolution)
            else:
                between = boxes.for_compromise(archive, empty, self.goals(archive), resolution, order)
        except CaseError:  # the payoff table so far gives an exponential goal an aspiration of 0
            return payoff
        ends = [subproblem for subproblem in payoff if not subproblem.limited]
        return list(dict.fromkeys(crisp + ends + between + payoff))

    def worth_solving(self, archive: Archive, resolution: Resolution) -> list[Subproblem]:
        """What is open and has not been tried. A tie that is not to be broken is open all the same."""
        untried = self.open_subproblems(archive, archive.tried, resolution)
        if self.axis is None or self.break_ties:
            return untried
        return [subproblem for subproblem in untried if not subproblem.limited]

    def certainty(self, archive: Archive, point: Point, resolution: Resolution) -> tuple[bool, float | None]:
        """Whether the chosen plan is proven best, and its relative distance to a bound if there is one."""
        if resolution.blurs(point):
            return False, None
        if self.objective == COMPROMISE:
            if not self.open_subproblems(archive, archive.empty, resolution):
                return True, 0.0
            goals = self.goals(archive)
            if not archive.empty:
                return False, None
            reached = satisfaction(goals, point.loss)
            hoped = (ideal for _, ideals in boxes.promising_ideals(archive, archive.empty, goals) for ideal in ideals)
            most = max([reached, *(satisfaction(goals, ideal) for ideal in hoped)])
            return False, (most - reached) / most if most else None
        spec = self.case.schema.objectives[self.objective]
        loss = spec.loss(point.metrics[spec.metric])
        bound = self.bound(archive)
        if resolution.continuous and self.case.held_axes:  # that end is a given, so what needs proof is its cost
            loss = point.loss[0]
            bound = floor(archive.empty, 0, point.loss)
        if resolution.divisible and self.axis is not None:
            for held in self.case.held_axes:
                if floor(archive.empty, held) < point.loss[held] - resolution.step(held, point.loss[held]):
                    return False, None
                up_to = [part if axis == held else INF for axis, part in enumerate(point.loss)]
                bound = floor(archive.empty, self.axis, up_to)
            # Breaking a tie may have cost a solver's tolerance, and what is held is itself a tie to be broken.
            bound += resolution.step(self.axis, loss) * (CLEARLY if self.case.held_axes else 1)
        if not below(bound, loss):
            return True, 0.0
        return False, min(1.0, (loss - bound) / max(abs(loss), abs(bound))) if bound > -INF else None

    def bound(self, archive: Archive) -> float:
        """The least loss that a single objective could still have."""
        return archive.bounds.get(self.objective, -INF) if self.axis is None else floor(archive.empty, self.axis)

    @property
    def _usual_pair(self) -> bool:
        return self.case.goals_in_use == self.case.schema.goals

    @property
    def _is_other(self) -> bool:
        return self.axis is None and self.objective in self.case.schema.objectives
