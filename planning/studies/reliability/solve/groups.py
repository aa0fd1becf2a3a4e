"""An integer programme that moves outages until no group is crowded, or proves that it cannot be done."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from planning.runtime.clocks import Clock, Share
from planning.solver.highs import Ending, Programme, Solution, Variable, total
from planning.studies.reliability.solve.problem import Group, OutageProblem

NEAR_ENOUGH = 0.3  # the gap at which the moves are few enough


def linked(groups: Sequence[Group]) -> Iterator[list[Group]]:
    """Sets of groups that share no unit with another set."""
    left = list(groups)
    while left:
        found = [left.pop(0)]
        for group in found:
            joined = [other for other in left if not set(group.members).isdisjoint(other.members)]
            found += joined
            left = [other for other in left if other not in joined]
        yield found


def untangle(fleet: OutageProblem, starts: np.ndarray, clock: Clock) -> tuple[Ending, np.ndarray | None]:
    """A plan near `starts` that keeps every group's limit; or why there is none."""
    crowded = fleet.crowded(starts)
    for groups in linked(fleet.groups):
        if any(group in crowded for group in groups):
            ending, found = fit(fleet, groups, clock, starts)
            if found is None:
                return ending, None
            starts = found
    return "optimal", starts


def fit(
    fleet: OutageProblem, groups: Sequence[Group], clock: Clock, near: np.ndarray | None = None
) -> tuple[Ending, np.ndarray | None]:
    """Starts for the members of these groups, as few megawatt-weeks from `near` as is easily found.

    Shifts make many years hard to fit, so plans that keep the same week every year are tried first.
    """
    if fleet.duration.shape[1] > 1 and (found := _fit(fleet, groups, Share(clock, 0.5), near, True))[1] is not None:
        return found
    return _fit(fleet, groups, clock, near, False)


class _Patience(Share):
    """Its share of the time once there is a plan to improve, and all of it until then."""

    def __init__(self, clock: Clock, share: float) -> None:
        super().__init__(clock, share)
        self.whole = clock
        self.plans = list[Solution]()

    def seconds_left(self) -> float:
        return super().seconds_left() if self.plans else self.whole.seconds_left()


def _options(
    programme: Programme, fleet: OutageProblem, unit: int, steady: bool
) -> Iterator[tuple[int, dict[int, Variable]]]:
    """For each year with an outage, a binary for each start. If `steady`, the years share them where they can."""
    years = np.flatnonzero(fleet.duration[unit]).tolist()
    shares = steady and fleet.earliest[unit, years].max() <= fleet.latest[unit, years].min()
    for alike in [years] if shares else ([year] for year in years):
        starts = range(fleet.earliest[unit, alike].max(), fleet.latest[unit, alike].min() + 1)
        options = {start: programme.binary() for start in starts}
        programme.require(total((option, 1) for option in options.values()) == 1)
        yield from ((year, options) for year in alike)


def _fit(
    fleet: OutageProblem, groups: Sequence[Group], clock: Clock, near: np.ndarray | None, steady: bool
) -> tuple[Ending, np.ndarray | None]:
    programme = Programme()
    units = sorted({unit for group in groups for unit in group.members})
    chosen = {(unit, year): options for unit in units for year, options in _options(programme, fleet, unit, steady)}
    covering: dict[int, list[tuple[tuple[int, int], Variable]]] = defaultdict(list)
    moves = []
    largest = fleet.capacity_mw.max() or 1.0
    for (unit, year), options in chosen.items():
        if (before := chosen.get((unit, year - 1), options)) is not options and fleet.shift[unit] < max(
            options | before
        ):
            shift = total(
                [*((x, start) for start, x in options.items()), *((x, -start) for start, x in before.items())]
            )
            programme.require(shift <= int(fleet.shift[unit]))
            programme.require(shift >= -int(fleet.shift[unit]))
        for start, option in options.items():
            covering[unit] += [((year, week), option) for week in range(start, start + fleet.duration[unit, year])]
            if near is not None:
                moves.append((option, abs(start - near[unit, year]) * (0.1 + fleet.capacity_mw[unit] / largest)))
    for group in groups:
        weeks = defaultdict(list)
        for week, option in (pair for unit in group.members for pair in covering[unit]):
            weeks[week].append((option, 1))
        for terms in weeks.values():
            programme.require(total(terms) <= group.max_out)
    patience = _Patience(clock, 0.2 / len(fleet.groups))
    solution = programme.minimise(total(moves), patience, gap=NEAR_ENOUGH, on_plan=patience.plans.append)
    if solution.values is None:
        return solution.status, None
    starts = (fleet.earliest if near is None else near).copy()
    for outage, options in chosen.items():
        starts[outage] = list(options)[solution.of(options.values()).argmax()]
    return solution.status, starts
