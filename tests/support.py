"""Small cases written as text, and the goals' rules worked out again without the product's code."""

import csv
import functools
import io
import math
import random

import plotly.graph_objects as go
import pytest

import planning
from planning.api import front_of
from planning.cases.case import build_case
from planning.pareto.turns import advance
from planning.runtime import compiled
from planning.runtime.caches import forget_everything
from planning.studies import schema_named, study_named
from planning.studies.base.answers import aim_of, result_of

AWKWARD_NAMES = ["G-1", "G 1", "G_1", "NA", "007", "보령1", "<b>x</b>", "=1+1"]


def make_case(study, settings=None, **tables):
    """A table is a list of dictionaries, or CSV text with ';' between the lines."""
    for name, table in tables.items():
        if isinstance(table, str):
            tables[name] = list(csv.DictReader(io.StringIO("\n".join(line.strip() for line in table.split(";")))))
    return build_case(schema_named(study), {"tables": tables}).updated(settings or {})


def loads(*megawatts):
    return [{"period": period, "load_mw": load} for period, load in enumerate(megawatts, 1)]


def efficient(pairs):
    """Of (cost, security) pairs, where more security is better, those that no other beats. Cheapest first."""
    front = []
    for cost, security in sorted(pairs, key=lambda pair: (round(pair[0], 6), -pair[1])):
        if not front or security > front[-1][1] + 1e-6:
            front.append((cost, security))
    return front


def score(goal, miss):
    miss = miss if miss > 1e-7 else 0
    if "weight" in goal:
        return math.exp(-goal["weight"] * miss / abs(goal["aspiration"]))
    return max(0, 1 - miss / goal["tolerance"]) if goal["tolerance"] else float(miss == 0)


def random_goals(rng: random.Random, front):
    goals = []
    for values in zip(*front):
        span = max(values) - min(values) + 1
        goal = {"aspiration": round(rng.uniform(min(values) - span / 3, max(values) + span / 3), 2) or 0.5}
        if rng.random() < 0.5:
            goal["tolerance"] = rng.choice([0, 1, 1, 1, 1]) * round(rng.uniform(0.2, 2) * span, 2)
        else:
            goal["weight"] = rng.choice([0, 0.5, 2, 5, 20])
        goals.append(goal)
    return goals


def assert_matches_enumeration(case, pairs, rng, tolerance=1e-6, whole_front=True):
    """Both single objectives, three random compromises and the front, each solved from nothing."""
    cost, security = case.goals_in_use

    def solved(changes):
        forget_everything()
        return planning.solve(case.updated(changes))

    if not pairs:
        result = solved({})
        assert result.status == "infeasible" and result.reason
        return
    front = efficient(pairs)
    for goal, expected in ((cost, front[0]), (security, front[-1])):
        result = solved({"objective": goal.name})
        assert result.status == "optimal"
        assert (result.metrics[cost.metric], result.metrics[security.metric]) == pytest.approx(expected, abs=tolerance)
    for _ in range(3):
        goals = random_goals(rng, front)
        scores = [
            (score(goals[0], c - goals[0]["aspiration"]), score(goals[1], goals[1]["aspiration"] - s)) for c, s in front
        ]
        changes = {f"{spec.name}.{part}": v for spec, goal in zip((cost, security), goals) for part, v in goal.items()}
        result = solved({"objective": "compromise", **changes})
        assert result.status == "optimal"
        assert result.metrics["satisfaction"] == pytest.approx(max(map(min, scores)), abs=1e-5), changes
        if max(map(min, scores)) > 1e-6:
            best = max(range(len(front)), key=lambda i: (round(min(scores[i]), 10), round(sum(scores[i]), 10), -i))
            found = (result.metrics[cost.metric], result.metrics[security.metric])
            assert found == pytest.approx(front[best], abs=tolerance), changes
    if whole_front:
        found = planning.trade_off(case)
        assert found.complete
        flat = [point[spec.metric] for point in found.points for spec in (cost, security)]
        assert flat == pytest.approx([value for pair in front for value in pair], abs=tolerance)


def solve_until(case, good_enough):
    """Search until the result is good enough, or the search ends: so that a slow machine only makes a test slower."""
    study, front = study_named(case.study), front_of(case)
    for kernel in front.engine.kernels:
        compiled.load(kernel)

    @functools.cache
    def reached(version):
        return bool(front.archive.points) and good_enough(result_of(study, case, front, 0))

    while advance(front, aim_of(study, case), 120, lambda: reached(front.archive.version)):
        pass
    return result_of(study, case, front, front.seconds)


def validated_charts(result):
    """The product skips Plotly's validation for speed, so the tests run it."""
    return {name: go.Figure(figure.to_dict()) for name, figure in result.charts().items()}
