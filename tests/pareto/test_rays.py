"""Divisible fronts, on plans that are the points of a few segments in the space of three goals."""

import dataclasses
import random

import numpy as np
import pytest

from planning.cases import Field, GoalSpec, Schema, Table
from planning.cases.case import build_case
from planning.fuzzy.goals import satisfaction
from planning.pareto.aims import WHOLE_FRONT, Aim
from planning.pareto.archive import Verdict
from planning.pareto.boxes import is_complete
from planning.pareto.context import Context, Outcome, Turn
from planning.pareto.engine import Engine
from planning.pareto.front import Front
from planning.pareto.scalarising import scalarise
from planning.pareto.subproblems import Resolution, Subproblem
from planning.pareto.turns import advance
from planning.solver.highs import Programme, total
from tests.support import score

NAMES, SIGNS = ("cost", "cover", "smoke"), np.array([1, -1, 1])
COST, COVER, SMOKE = (GoalSpec(name, name, name, "t", more_is_better=name == "cover") for name in NAMES)
TABLE = Table("rows", "Rows", "Unused.", (Field("x", "X", "number", "Unused."),), unique=())
SCHEMA = dataclasses.replace(
    Schema("toy", (TABLE,), (), (COST, COVER), lambda rows, settings: ()), further_goals=(SMOKE,)
)


def solved(segments, objective, settings):
    """`segments[n]` holds the two ends of one, and a plan is its three figures."""
    size = np.abs(segments).max(axis=(0, 1))

    class Segments(Engine):
        def best(self, context):
            programme = Programme()
            weights = [[programme.variable(), programme.variable()] for _ in segments]
            chosen = [programme.binary() for _ in segments]
            for (one, other), binary in zip(weights, chosen):
                programme.require(one + other == binary)
            programme.require(sum(chosen) == 1)
            flat = [weight for pair in weights for weight in pair]
            values = {name: total(zip(flat, segments[:, :, axis].ravel())) for axis, name in enumerate(NAMES)}
            single = scalarise(context, programme, values, dict(zip(NAMES, size / 1e4)))
            found = programme.minimise(single.objective, context, base=single.base, caps=single.caps)
            if found.status == "optimal":
                context.offer(tuple(found.value(values[name]) for name in NAMES))
                context.bound_loss(found.bound)
            return Outcome.PROVEN

    case = build_case(SCHEMA, {"tables": {"rows": [{"x": 1}]}}).updated(settings)
    steps = tuple(1e-7 * size[NAMES.index(goal.name)] for goal in case.goals_in_use)
    Segments.resolution = Resolution(steps, divisible=True)
    front = Front(case, Segments, lambda case, plan: Verdict(dict(zip(NAMES, plan))))
    aim = Aim(case, objective, given=lambda archive: case.goals)
    while advance(front, aim, 600, lambda: False):
        assert front.attempts.total() < 150, "the subproblems do not end"
    return front, aim


def best_on(segment, goals):
    """The least satisfaction is quasi-concave along a segment, so a grid can close in on its peak."""

    def least(share):
        values = segment[0] + share * (segment[1] - segment[0])
        return min(score(goal, SIGNS[axis] * (values[axis] - goal["aspiration"])) for axis, goal in goals.items())

    low, high = 0.0, 1.0
    for points in (201, *[11] * 12):
        peak, step = max(np.linspace(low, high, points), key=least), (high - low) / (points - 1)
        low, high = max(0, peak - step), min(1, peak + step)
    return least(peak)


@pytest.mark.parametrize("seed", range(40))
def test_a_compromise_is_exact_and_unbeaten(seed):
    rng, scale = random.Random(seed), np.array([10.0 ** (seed % 4 * 3), 1, 1])
    segments = np.array([[[rng.randint(10, 20) for _ in NAMES] for _ in range(2)] for _ in range(4)]) * scale
    segments[:, 1, 1] = segments[:, 0, 1] if seed % 2 else segments[:, 1, 1]
    goals = {}
    for axis in rng.choice([(0, 1, 2), (0, 1, 2), (0, 2), (0, 1), (1, 2)]):
        shape = {"weight": rng.choice([0, 1, 5, 40])}, {"tolerance": rng.choice([0, 6, 9, 12, 15]) * scale[axis]}
        goals[axis] = rng.choice(shape)
        ambition = 0.5 if goals[axis].get("tolerance") == 0 else rng.uniform(2, 5)
        goals[axis]["aspiration"] = (15 - SIGNS[axis] * ambition) * scale[axis]
    settings = {f"{NAMES[axis]}.{part}": float(value) for axis, goal in goals.items() for part, value in goal.items()}
    front, aim = solved(segments, "compromise", settings | {"use_goals": "+".join(NAMES[axis] for axis in goals)})
    point = aim.choose(front.archive)
    expected = max(best_on(segment, goals) for segment in segments)
    assert satisfaction(aim.goals(front.archive), point.loss) == pytest.approx(expected, abs=1e-5)
    assert aim.certainty(front.archive, point, front.resolution) == (True, 0.0)
    shares = np.linspace(0, 1, 401)[:, None, None]
    gains = ((point.plan - (segments[:, 0] * (1 - shares) + segments[:, 1] * shares)) * SIGNS / scale)[..., [*goals]]
    assert not ((gains.min(axis=2) > -1e-9) & (gains.max(axis=2) > 0.01)).any()


def test_an_end_breaks_its_ties_in_order():
    segments = np.array([[[5, 1, 1], [9, 9, 1]], [[5, 3, 8], [5, 3, 6]], [[5, 2, 0], [7, 2, 0]]], float)
    front, aim = solved(segments, "cost", {"use_goals": "+".join(NAMES)})
    assert aim.choose(front.archive).plan == pytest.approx((5, 3, 6))


def test_a_slope_is_sampled_and_a_few_steps_are_listed():
    front, _ = solved(np.array([[[0, 0, 12], [12, 0, 0]]], float), WHOLE_FRONT, {"use_goals": "cost+smoke"})
    assert [point.plan[0] for point in front.archive.points] == pytest.approx(range(13), abs=1e-6)
    assert not is_complete(front.archive)
    steps = np.array([[[0, 0, 12], [3, 0, 15]], [[8, 0, 7], [9, 0, 7]], [[9, 0, 0], [9, 0, 4]]], float)
    front, _ = solved(steps, WHOLE_FRONT, {"use_goals": "cost+smoke"})
    assert np.array(front.archive.losses) == pytest.approx(np.array([(0, 12), (8, 7), (9, 0)]), abs=1e-6)
    assert is_complete(front.archive)


@pytest.mark.parametrize(("plan_first", "over"), [(True, 1e-8), (False, 1e-8), (True, 2e-6)])
def test_a_ray_that_ends_a_rounding_past_a_step_leaves_the_tie_open(plan_first, over):
    """The ray reaches a smoke of 5, where a step stops it. Nothing is known of cheaper plans with that smoke."""

    class Told(Engine):
        resolution = Resolution((1e-6, 1e-6), divisible=True)

    goals = {"cost.aspiration": 0, "cost.tolerance": 10, "smoke.aspiration": 0, "smoke.tolerance": 10}
    case = build_case(SCHEMA, {"tables": {"rows": [{"x": 1}]}}).updated({"use_goals": "cost+smoke", **goals})
    front = Front(case, Told, lambda case, plan: Verdict(dict(zip(NAMES, plan))))
    context = Context(front, Turn(Subproblem(corner=(0, 0), direction=(10, 10))))
    steps = [lambda: context.offer((5 + over, 0, 5)), lambda: context.bound((5 + over) / 10)]
    for step in steps if plan_first else reversed(steps):
        step()
    aim = Aim(case, "compromise", given=lambda archive: case.goals)
    (tie,) = aim.worth_solving(front.archive, front.resolution)
    assert (tie.axis, tie.direction) == (0, ())
    assert not Context(front, Turn(tie)).settled()
