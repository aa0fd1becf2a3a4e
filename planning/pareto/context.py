"""What an engine is given for one subproblem: its limits, its clock, and where to send plans and bounds."""

import operator
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, Protocol

from planning.cases import Case
from planning.fuzzy.goals import Loss, noise
from planning.pareto.archive import (
    FAR_APART_CURE,
    INF,
    Archive,
    Event,
    Point,
    Verdict,
    below,
    drawn_back,
    floor,
    making_room,
    with_point,
    with_region,
)
from planning.pareto.subproblems import EXACT, Resolution, Subproblem
from planning.runtime import compiled
from planning.solver.highs import SolverError, SolverOutOfMemory

LONGEST_EXPLAINING = 10.0  # seconds
BALANCE = "balance"  # the goal of a ray: its level
LEVEL_STEP = 1e-7


class Outcome(Enum):
    PROVEN = "no better plan exists than the best one offered"
    CONVERGED = "more time is unlikely to help"
    UNFINISHED = "time ran out"


@dataclass(frozen=True, eq=False)
class Turn:
    """A stretch of work on one subproblem. `deadline`, by `time.monotonic`, is when its aim's time limit is up."""

    subproblem: Subproblem = field(default_factory=Subproblem)
    aim: Hashable = None
    seconds: float = 0.0
    deadline: float = INF
    attempt: int = 0
    seed: int = 0


class Keeper(Protocol):
    """Of the archive: a front."""

    case: Case
    archive: Archive
    judge: Callable[[Case, Any], Verdict]

    @property
    def resolution(self) -> Resolution: ...

    def spent_on(self) -> float: ...

    def change(self, changes: Callable[[Archive], Mapping[str, Any]]) -> None: ...


class Context:
    """One subproblem put to an engine. Values here are in the goals' own units and signs."""

    def __init__(self, front: Keeper, turn: Turn, cancelled: Callable[[], bool] = lambda: False) -> None:
        subproblem = turn.subproblem
        schema = front.case.schema
        self.turn = turn
        self.attempt = turn.attempt
        self.seed = turn.seed
        self._front = front
        self._subproblem = subproblem
        self._cancelled = cancelled
        self._done = False
        self._deadline = min(time.monotonic() + turn.seconds, turn.deadline)
        self._settled = (-1, False)
        specs = front.case.goals_in_use
        resolution = front.resolution
        self._spec = schema.objectives[subproblem.other] if subproblem.other else specs[subproblem.axis]
        self._corner = tuple(resolution.aligned(axis, subproblem.edge(axis)) for axis in range(len(specs)))
        steps = [resolution.step(axis, edge) for axis, edge in enumerate(self._corner)]
        moving = [a for a, width in enumerate(subproblem.direction) if width]
        sought = moving or [subproblem.axis]
        self._most = [INF if a in sought else self._corner[a] - steps[a] for a in range(len(specs))]
        self._admitted = [most + step / 2 for most, step in zip(self._most, steps)]
        self.goal = BALANCE if moving else self._spec.name
        self.goals = specs
        #: By name, where a ray starts and how wide a level is: each loss is at most start + level × width.
        self.ray = {specs[a].name: (subproblem.edge(a), subproblem.direction[a]) for a in moving}
        #: By name, how good each other goal must be at least, if it has a limit.
        self.limits = {spec.name: spec.loss(most) for spec, most in zip(specs, self._most) if most < INF}
        #: The same, where there is only one other goal.
        self.limit = next(iter(self.limits.values()), None)

    def for_explaining(self) -> "Context":
        """With a clock of its own, which may run a little past the time limit."""
        seconds = min(max(self.turn.deadline - time.monotonic(), 0.7), LONGEST_EXPLAINING)
        return Context(self._front, replace(self.turn, seconds=seconds, deadline=INF), self._cancelled)

    def overtime(self) -> "Context":
        """For a step that is lost if cut short: its clock runs past the turn, up to the time limit."""
        return Context(self._front, replace(self.turn, seconds=INF), self._cancelled)

    @property
    def archive(self) -> Archive:
        return self._front.archive

    def clock(self) -> float:
        return self._front.spent_on()

    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def stopped(self) -> bool:
        """Time is up, nobody is waiting, or a plan has met the bound."""
        return self._done or self.seconds_left() <= 0 or self._cancelled() or self.settled()

    def settled(self) -> bool:
        archive = self.archive
        version, answer = self._settled
        if version != archive.version:
            answer = not below(self._floor(archive), self._reached())
            self._settled = archive.version, answer
        return answer

    def loss_to_beat(self) -> float:
        """The greatest loss (the goal's value, negated where more is better) that would still be news."""
        reached = self._reached()
        if self.ray:
            return reached - LEVEL_STEP
        if self._subproblem.other:
            return reached - 10 * noise(reached)
        return reached - self._front.resolution.step(self._subproblem.axis, reached)

    def admits(self, point: Point) -> bool:
        """Whether the plan keeps the limits, allowing for a solver's tolerance."""
        return all(map(operator.le, point.loss, self._admitted))

    def loss_of(self, point: Point) -> float:
        """What this subproblem minimises."""
        return self._subproblem.level(point.loss) if self.ray else self._spec.loss(point.metrics[self._spec.metric])

    def incumbent(self) -> Point | None:
        """The best known answer to this subproblem."""
        if self._subproblem.other:
            return self.archive.leaders.get(self.goal)
        return min(filter(self.admits, self.archive.points), key=self.loss_of, default=None)

    def offer(self, plan: Any) -> Point:
        """Have a plan checked, and keep it if it is a gain."""
        case = self._front.case
        point = Point.judged(case, plan, self._front.judge(case, plan))
        self.keep(point)
        return point

    def keep(self, point: Point) -> None:
        """For a plan that has been checked."""
        self._front.change(lambda archive: self._with_plan(archive, point))

    def bound(self, value: float) -> None:
        """Report that no plan within the limit does better than `value`."""
        loss = min(float(value if self.ray else self._spec.loss(value)), self._reached())
        if loss < INF:  # that no plan exists at all is said by the outcome, together with the reason
            self._front.change(lambda archive: self._with_bound(archive, loss))

    def bound_loss(self, loss: float) -> None:
        """The same, for a bound on what is minimised."""
        self.bound(loss if self.ray else self._spec.loss(loss))

    def record(self, name: str, value: Any, join: Callable[[Any, Any], Any] | None = None) -> None:
        """`join` makes one of what is recorded already and `value`. It must be a named function, for pickling."""

        def with_it(archive: Archive) -> dict[str, Any]:
            joined = join(archive.records[name], value) if join and name in archive.records else value
            return {"records": {**archive.records, name: joined}}

        self._front.change(with_it)

    def give_up(self, why: str) -> Outcome:
        """End without a proof, for a reason that more time would not cure."""
        self._front.change(lambda archive: {"why_given_up": why})
        return Outcome.CONVERGED

    def wait_for(self, kernel: str) -> bool:
        """Wait until a compiled module is ready. False if the subproblem ends first."""
        while not compiled.ready(kernel):
            if self.stopped():
                return False
            time.sleep(0.05)
        return True

    def despite_solver(self, method: Callable[[], Outcome]) -> Outcome:
        """A solver's error keeps the plans so far, and is reported as what it is."""
        try:
            return method()
        except SolverOutOfMemory:
            return self.give_up("The solver ran out of memory. Make the case smaller, or close other programs.")
        except SolverError as error:
            return self.give_up(f"The solver failed ({error}), and more time would not help. {FAR_APART_CURE}")

    def race(self, prover: Callable[[], Outcome], searcher: Callable[[], Outcome]) -> Outcome:
        """Run an exact method and a search side by side, until either has a proof or both have ended."""

        def run(method: Callable[[], Outcome]) -> Outcome:
            outcome = Outcome.PROVEN  # so that a failure stops the other one too
            try:
                outcome = self.despite_solver(method)
                return outcome
            finally:
                self._done |= outcome is Outcome.PROVEN

        with ThreadPoolExecutor(1, "prover") as pool:
            proving = pool.submit(run, prover)
            searched = run(searcher)
            proved = proving.result()
        self._done = False
        return searched if searched is Outcome.PROVEN else proved

    def conclusion(self, archive: Archive, outcome: Outcome) -> dict[str, Any]:
        reached = self._reached()
        changes = self._with_bound(archive, reached, final=True) if outcome is Outcome.PROVEN else {}
        if self._subproblem.other and reached < INF:
            return changes | {"finished": archive.finished | {self.goal}}
        return changes | {"tried": with_region(changes.get("tried", archive.tried), self._region(archive, reached))}

    def _reached(self) -> float:
        best = self.incumbent()
        return min(self.loss_of(best) if best else INF, INF if self.ray else self._corner[self._subproblem.axis])

    def _floor(self, archive: Archive) -> float:
        if self._subproblem.other:
            return archive.bounds.get(self.goal, -INF)
        if self.ray:
            return self._subproblem.floor(archive.empty)
        return floor(archive.empty, self._subproblem.axis, self._most)

    def _region(self, archive: Archive, loss: float) -> Loss:
        if widths := self._subproblem.direction:
            region = tuple(self._subproblem.edge(a) + (width and loss * width) for a, width in enumerate(widths))
        else:
            region = tuple(loss if axis == self._subproblem.axis else edge for axis, edge in enumerate(self._corner))
        return drawn_back(region, archive.losses, self._margins(region))

    def _margins(self, loss: Loss) -> list[float]:
        """By how much a bound must clear a plan. Less may be a rounding, and would rule out plans that tie."""
        margins = [self._front.resolution.step(axis, part) / 2 for axis, part in enumerate(loss)]
        for axis, width in enumerate(self._subproblem.direction):
            margins[axis] = max(margins[axis], width * EXACT / 2)
        return margins

    def _with_room(self, regions: Sequence[Loss], new: Point, points: Sequence[Point]) -> tuple[Loss, ...]:
        """The regions, cut back where they hold a new plan or barely clear it."""
        margins = self._margins(new.loss)
        kept = making_room(regions, new.loss)
        close = [region for region in kept if drawn_back(region, [new.loss], margins) != region]
        kept = tuple(region for region in kept if region not in close)
        for region in close:
            kept = with_region(kept, drawn_back(region, [point.loss for point in points], margins))
        return kept

    def _with_plan(self, archive: Archive, point: Point) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        if screen := self._front.resolution.screen:
            if (screened := screen(archive, point)) is None:
                return {}
            changes = screened
            archive = replace(archive, **changes)
        if points := with_point(archive.points, point, self._front.resolution.outdoes):
            changes["points"] = points
            changes["empty"] = self._with_room(archive.empty, point, points)
            changes["tried"] = self._with_room(archive.tried, point, points)
            beaten = (old for old in archive.points if old not in points and old.loss != point.loss)
            if any(not below(point.loss[0], old.loss[0]) for old in beaten):
                changes["tied_costs"] = archive.tied_costs | {point.loss[0]}
        for spec in self._front.case.schema.other_objectives:
            leader = archive.leaders.get(spec.name)
            mine, theirs = (spec.loss(p.metrics[spec.metric]) if p else INF for p in (point, leader))
            if below(mine, theirs) or (
                leader and not below(theirs, mine) and (point.loss, point.tie) < (leader.loss, leader.tie)
            ):
                changes["leaders"] = {**changes.get("leaders", archive.leaders), spec.name: point}
        return changes and changes | {"events": (*archive.events, Event(self.clock(), point.metrics))}

    def _with_bound(self, archive: Archive, loss: float, final: bool = False) -> dict[str, Any]:
        subproblem = self._subproblem
        changes = dict[str, Any]()
        if subproblem.other and loss < INF:
            before = archive.bounds.get(self.goal, -INF)
            changes = {"bounds": {**archive.bounds, self.goal: max(before, loss)}}
        else:
            before = self._floor(archive) if self.ray else floor(archive.empty, subproblem.axis, self._most)
            region = self._region(archive, loss)
            changes = {"empty": with_region(archive.empty, region), "tried": with_region(archive.tried, region)}
        if not final and below(loss, self._reached()) and loss <= before + 1e-6 * abs(loss):
            return {}
        if not subproblem.limited and before < loss < INF:
            changes["events"] = (*archive.events, Event(self.clock(), objective=self.goal, bound=loss))
        return changes
