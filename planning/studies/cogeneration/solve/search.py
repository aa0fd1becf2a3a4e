"""The search over a long horizon: it varies the overrun and the weight on CO₂, and solves window by window."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from planning.pareto.archive import Point
from planning.pareto.context import Context, Outcome
from planning.runtime.clocks import Unhurried
from planning.solver.arrays import ArrayProgramme
from planning.studies.cogeneration.check import judge
from planning.studies.cogeneration.rules import Operation
from planning.studies.cogeneration.solve import windows
from planning.studies.cogeneration.solve.exclusive_flows import Offer, Question
from planning.studies.cogeneration.solve.model import Model
from planning.studies.cogeneration.solve.problem import Plant

TIE_WEIGHT = 1e-3  # of a goal that does not decide, beside one that does
WORTH_STEERING, MOST_STEERS = 0.01, 8  # in a ray's level; tries for one ray
OFFER_EVERY = 1.0  # seconds
MOST_KEPT = 12


@dataclass
class Course:
    """The work done for one overrun and one set of weights."""

    relaxation: windows.Relaxation
    bound: float
    plan: Operation | None = None
    waiting: list[int] = field(default_factory=list)  # where the windows begin that are yet to be improved
    bounded: bool = False


class WindowSearch:
    """Its methods give None where only the whole integer programme can tell."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._courses: dict[tuple[object, ...], Course] = {}
        self._steered: dict[tuple[object, ...], list[Course]] = {}
        self._model: Model | None = None

    def first_plan(self, context: Context, overrun_pct: float, question: Question, offer: Offer) -> Outcome | None:
        if rough := windows.sweep(self.plant, overrun_pct, question, context.overtime()):
            offer(rough)
            return Outcome.PROVEN
        course = self._course(context, overrun_pct, question.weights)
        if course.plan:
            offer(course.plan)
        return Outcome.PROVEN if course.plan else self._without_plan(context, course)

    def least_overrun(self, context: Context) -> float | None:
        """Of the relaxation."""
        model = Model(self.plant, self.plant.most_overrun_pct, sought=True)
        found = Question({"overrun": 1.0}).minimise(model, context.overtime(), relaxed=True)
        return found.objective if found.status == "optimal" else None

    def best(self, context: Context, question: Question) -> Outcome | None:
        if question.ray:
            return self._along_ray(context, question)
        if context.goal == "overrun" or question.limits.keys() - {"overrun"}:
            return Outcome.CONVERGED  # it only breaks a tie
        course = self._course(
            context, question.limits.get("overrun", self.plant.most_overrun_pct), question.weights, True
        )
        if course.plan is None:
            return self._without_plan(context, course)
        context.offer(course.plan)
        for bound in self._refine(context, course):
            context.bound(bound)
        return Outcome.CONVERGED if course.bounded else Outcome.UNFINISHED

    def _without_plan(self, context: Context, course: Course) -> Outcome | None:
        if course.relaxation.status == "infeasible":
            return Outcome.PROVEN
        return Outcome.UNFINISHED if context.overtime().stopped() else None

    def _course(
        self, context: Context, overrun_pct: float, weights: Mapping[str, float], bounds: bool = False
    ) -> Course:
        """With `bounds`, the weighted sum is the context's own goal, so its bound is told before a plan is sought."""
        key = (overrun_pct, *weights.items())
        clock = context.overtime()
        if key not in self._courses or self._courses[key].relaxation.status == "stopped":
            if self._model is None or self._model.overrun_pct != overrun_pct:  # else it starts from its last basis
                self._model = Model(self.plant, overrun_pct)
            relaxation = windows.Relaxation(self._model, Question(weights), clock)
            self._courses = {
                **dict(list(self._courses.items())[-MOST_KEPT:]),
                key: Course(relaxation, relaxation.bound),
            }
        course = self._courses[key]
        if course.plan is None and course.relaxation.status == "optimal":
            if bounds:
                context.bound(course.bound)
            course.plan = windows.sweep(self.plant, overrun_pct, Question(weights), clock, course.relaxation.levels)
            course.waiting = windows.doubtful(course.relaxation)
        return course

    def _refine(self, context: Context, course: Course) -> Iterator[float]:
        """Offers better plans while the turn lasts, and gives bounds on the weighted sum."""
        yield course.bound
        clock = context.overtime()
        told = time.monotonic()
        while course.plan and course.waiting and not context.stopped():
            course.plan = windows.improved(course.relaxation, course.plan, course.waiting.pop(), clock)
            if time.monotonic() > told + OFFER_EVERY or not course.waiting or context.stopped():
                context.offer(course.plan)
                told = time.monotonic()
        if not course.bounded and not context.stopped():
            course.bound = max(course.bound, windows.tighter_bound(course.relaxation, context))
            course.bounded = not context.stopped()
            yield course.bound

    def _along_ray(self, context: Context, question: Question) -> Outcome:
        """False position: go where a mix of the known plans would be best, until that promises little more."""
        tried = self._steered.setdefault((*question.limits.items(), *(n for n in question.ray)), [])
        known = context.incumbent()
        level, weights = _best_mix(context, question, context.archive.points)
        sums = {name: 1 / width for name, (_, width) in question.ray.items() if name != "overrun"}
        if not tried and len(sums) == len(weights):  # the few plans so far are no guide
            level = min(level, 0.5) if "overrun" in question.ray else level
            weights = sums
        elif known and (context.loss_of(known) - level < WORTH_STEERING or context.attempt >= MOST_STEERS):
            planned = [course for course in tried if course.plan]
            if not planned:
                return Outcome.CONVERGED
            course = min(planned, key=lambda course: self._level_of(context, course))
            if self._level_of(context, course) < context.loss_of(known) + WORTH_STEERING:
                for bound in self._refine(context, course):
                    context.bound(_least_level(question, course, bound))
                return Outcome.CONVERGED if course.bounded else Outcome.UNFINISHED
            level = min(level, context.loss_of(known))
        if context.attempt >= 2 * MOST_STEERS:
            return Outcome.CONVERGED
        start, width = question.ray.get("overrun", (question.limits.get("overrun", self.plant.most_overrun_pct), 0))
        least = min(point.metrics["overrun_pct"] for point in context.archive.points)
        overrun_pct = float(np.clip(start + width * level, least, self.plant.most_overrun_pct))
        course = self._course(context, overrun_pct, {name: w / max(weights.values()) for name, w in weights.items()})
        tried[:] = [*tried[-MOST_KEPT:], course]
        if course.plan:
            context.offer(course.plan)
            context.bound(_least_level(question, course, course.bound))
        return Outcome.UNFINISHED

    def _level_of(self, context: Context, course: Course) -> float:
        assert course.plan is not None
        case = self.plant.case
        point = Point.judged(case, course.plan, judge(case, course.plan))
        return context.loss_of(point) if context.admits(point) else math.inf


def _best_mix(context: Context, question: Question, points: tuple[Point, ...]) -> tuple[float, dict[str, float]]:
    """The least level that a mix of these plans reaches, and the prices that cost and CO₂ have there."""
    programme = ArrayProgramme()
    rows = {}
    widths = {}
    shares = programme.columns(len(points))
    level = programme.columns(1, -np.inf)
    programme.rows([(share, 1.0) for share in shares[:, None]], 1, 1)
    objective = [(level, 1.0)]
    for axis, goal in enumerate(context.goals):
        losses = np.array([point.loss[axis] for point in points])
        if goal.name in question.ray:
            (start, width) = question.ray[goal.name]
            slack = level
        else:  # a limit is missed only at a high price
            start = question.limits.get(goal.name, losses.max())
            width = float(np.ptp(losses) or abs(losses[0]) or 1)
            objective.append((slack := programme.columns(1), 1e3))
        rows[goal.name] = programme.rows([*zip(shares[:, None], (losses - start) / width), (slack, -1.0)], high=0)
        widths[goal.name] = width
    found = programme.minimise(programme.vector(objective), Unhurried())
    assert found.values is not None
    prices = {name: -float(programme.shadow_prices(row)[0]) for name, row in rows.items() if name != "overrun"}
    return float(found.values[level[0]]), {
        name: max(price, TIE_WEIGHT) / widths[name] for name, price in prices.items()
    }


def _least_level(question: Question, course: Course, bound: float) -> float:
    """No plan within the course's overrun has a weighted sum below `bound`."""
    edges = {name: (limit, 0.0) for name, limit in question.limits.items()} | dict(question.ray)
    weights = course.relaxation.question.weights
    overrun_pct = course.relaxation.overrun_pct
    start, width = (sum(w * edges.get(name, (math.inf, 0.0))[part] for name, w in weights.items()) for part in (0, 1))
    within = (bound - start) / width if width else math.inf if bound > start else -math.inf
    start, width = question.ray.get("overrun", (0.0, 0.0))
    return min(within, (overrun_pct - start) / width if width else math.inf)
