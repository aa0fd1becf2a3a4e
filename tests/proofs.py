"""Holding everything that a front claims to an oracle, also when its solving was cut short.

An oracle's `least(goal, **limits)` is the least loss on a goal among plans whose other losses keep the limits, or
infinity. Its `hair` is the difference within which two losses tie.
"""

import itertools
import math

import pytest

from planning.api import front_of, whole_front
from planning.pareto.boxes import is_complete
from planning.pareto.turns import advance
from planning.runtime import compiled
from planning.runtime.caches import forget_everything
from planning.studies import study_named
from planning.studies.base.answers import aim_of, result_of

NO_LIMIT = 1e6  # seconds


class Listed:
    """The oracle of a case whose plans can be listed. Each is given by its metrics."""

    def __init__(self, case, plans, hair=1e-6):
        self.hair = hair
        specs = case.schema.objectives.values()
        self.losses = [{s.name: s.loss(plan[s.metric]) for s in specs if s.metric in plan} for plan in plans]

    def least(self, goal, **limits):
        allowed = (loss for loss in self.losses if all(loss[name] <= most for name, most in limits.items()))
        return min((loss[goal] for loss in allowed), default=math.inf)


def solve_for(front, aim, looks=math.inf):
    """Cut short once the engine has looked at its clock so many times. Returns how often it did."""
    counted = itertools.count(1)
    for kernel in front.engine.kernels:
        compiled.load(kernel)
    while advance(front, aim, NO_LIMIT, lambda: next(counted) > looks):
        pass
    return next(counted)


class Audit:
    """`slack` is the error that a figure may have, as a share of its size plus 1."""

    def __init__(self, case, oracle, slack):
        self.case, self.oracle, self.slack = case, oracle, slack
        self.names, self.known = [goal.name for goal in case.goals_in_use], {}

    def less(self, loss):
        return loss - self.slack * (1 + abs(loss)) if math.isfinite(loss) else loss

    def least(self, goal, limits):
        limits = {name: most for name, most in limits.items() if name != goal and most < math.inf}
        if (key := (goal, *limits.items())) not in self.known:
            self.known[key] = self.oracle.least(goal, **limits)
        return self.known[key]

    def none_below(self, edges):
        limits = dict(zip(self.names, map(self.less, edges)))
        return self.least(self.names[0], limits) >= limits[self.names[0]]

    def tied_with(self, point, names):
        return {name: loss + self.oracle.hair for name, loss in zip(self.names, point.loss) if name in names}

    def assert_efficient(self, point):
        for name, loss in zip(self.names, point.loss):
            best = self.least(name, self.tied_with(point, self.names))
            assert best >= loss - 100 * self.slack * (1 + abs(loss)), f"{point.loss} is beaten on {name} by {best}"

    def assert_none_scores_over(self, goals, score):
        score += 100 * self.slack
        if score >= 1:
            return
        limits = {}
        for goal in goals:
            if goal.weight is None:
                miss = goal.tolerance * (1 - score)
            else:
                miss = -math.log(score) * goal.spec.measure(goal.aspiration) / goal.weight if goal.weight else math.inf
            limits[goal.spec.name] = goal.spec.loss(goal.aspiration) + miss
        best = self.least(self.names[0], limits)
        assert best > limits[self.names[0]] or best == math.inf, f"a plan scores over {score}"

    def assert_true(self, case, front):
        """Every bound of the front, and the status and gap of this case's result, which is returned."""
        archive, result = front.archive, result_of(study_named(case.study), case, front, 0)
        for region in archive.empty:
            assert self.none_below(region), f"a plan lies below {region}"
        for name, bound in archive.bounds.items():
            assert self.least(name, {}) >= self.less(bound)
        if is_complete(archive):
            for point in archive.points:
                self.assert_efficient(point)
        if result.status == "infeasible":
            crisp = {self.names[axis]: 0 for axis in case.held_axes if archive.points}
            assert self.least(self.names[0], crisp) == math.inf
        if result.view:
            self._assert_answer(case, result)
        return result

    def _assert_answer(self, case, result):
        point, gap, objective = result.view.point, result.gap, result.view.objective
        assert result.status != "optimal" or gap == 0
        if result.metrics.get("lower_bound") is not None:
            assert self.least("cost", self.tied_with(point, self.names)) >= self.less(result.metrics["lower_bound"])
        if gap is None or gap >= 1:
            return
        if objective == "compromise":
            self.assert_none_scores_over(result.view.goals, result.metrics["satisfaction"] / (1 - gap))
        else:
            spec = case.schema.objectives[objective]
            loss = spec.loss(point.metrics[spec.metric])
            best = self.least(objective, self.tied_with(point, [self.names[axis] for axis in case.held_axes]))
            assert loss - best <= gap * max(abs(loss), abs(best)) + 100 * self.slack * (1 + abs(loss))
        may_tie = any("ties with it" in note for note in result.notes)
        if result.status == "optimal" and not may_tie and objective in ("compromise", *self.names):
            self.assert_efficient(point)


def random_aims(case, oracle, rng):
    """A single objective; goals left out; goals that meet inside the front; and goals with one out of reach."""
    specs = case.goals_in_use
    aims = [{"objective": rng.choice(specs).name}, {"objective": "compromise"}]
    best = {spec.name: oracle.least(spec.name) for spec in specs}
    if math.inf in best.values():
        return aims
    worst = {
        name: max(oracle.least(name, **{other: best[other] + oracle.hair}) for other in best if other != name)
        for name in best
    }
    for beyond in (None, rng.choice(specs)):
        changes = {"objective": "compromise"}
        for spec in specs:
            span = worst[spec.name] - best[spec.name] + 1
            loss = best[spec.name] + span * (-1 if spec is beyond else rng.uniform(0, 0.6))
            changes[f"{spec.name}.aspiration"] = round(spec.loss(loss), 2) or 0.5
            if rng.random() < 0.7:
                changes[f"{spec.name}.tolerance"] = round(span * rng.uniform(1, 3), 2)
            else:
                changes[f"{spec.name}.weight"] = rng.choice([0.5, 2, 8])
        aims.append(changes)
    return aims


def assert_no_false_proof(case, oracle, rng, aims=None, cuts=2, slack=1e-6, proves=True):
    """Each aim is solved from nothing. Then it, or the whole front, is cut short; it is cut again; and resumed."""
    audit, study = Audit(case, oracle, slack), study_named(case.study)
    for changes in aims or random_aims(case, oracle, rng):
        asked = case.updated(changes)
        aim = aim_of(study, asked)
        forget_everything()
        looks = solve_for(front := front_of(asked), aim)
        whole = audit.assert_true(asked, front)
        assert whole.status in ("optimal", "infeasible") or not proves, changes
        for _ in range(cuts):
            forget_everything()
            front = front_of(asked)
            for cut_short in (rng.choice([aim, whole_front(asked)]), aim):
                solve_for(front, cut_short, rng.randint(1, looks))
                audit.assert_true(asked, front)
            solve_for(front, aim)
            resumed = audit.assert_true(asked, front)
            if proves:
                assert resumed.status == whole.status, changes
                score = pytest.approx(whole.metrics.get("satisfaction"), abs=100 * slack)
                assert resumed.metrics.get("satisfaction") == score, changes
