"""The browser and Python choose the same plan, give it the same scores, and say the same of it."""

import json
import os
import random
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest

import planning
from planning.cases import GoalSpec
from planning.fuzzy.goals import Goal, rank
from planning.live.sliders import for_ranking
from planning.results import verdicts

SPECS = (
    GoalSpec("cost", "Cost", "cost", "{currency}"),
    GoalSpec("reserve", "Reserve", "reserve", "%", more_is_better=True, scale=40.0),
    GoalSpec("changes", "Changes", "changes", "", scale_at_zero=1.0),
)


def random_row(chance):
    """Half are on a coarse grid, where ties and limits met exactly are common."""
    specs = SPECS[: chance.choice((2, 3))]
    size = 10.0 ** chance.choice((-3, 0, 0, 4, 8, 10))
    coarse = chance.random() < 0.5

    def value():
        return size * (chance.randint(0, 6) if coarse else chance.uniform(0, 6))

    goals = []
    for spec in specs:
        aspiration = value()
        if chance.random() < 0.35 and spec.measure(aspiration):
            goals.append(Goal(spec, aspiration, weight=chance.choice((0.0, 1.0, chance.uniform(0, 9), 5000.0))))
        else:
            goals.append(Goal(spec, aspiration, tolerance=chance.choice((0.0, value(), 6 * size, 6 * size))))
    return tuple(goals), [tuple(spec.loss(value()) for spec in specs) for _ in range(chance.randint(1, 9))]


def test_one_table_of_goals_and_fronts_gets_the_same_answers():
    if not shutil.which("node"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs Node.js.")
    case = planning.load_case("chun-10")
    chance = random.Random(26)
    rows = [random_row(chance) for _ in range(3000)]
    wordings = {
        count: {
            "verdicts": verdicts.verdicts(SPECS[:count]),
            "misses": [[form._asdict() for form in verdicts.miss_formats(case, spec)] for spec in SPECS[:count]],
        }
        for count in (2, 3)
    }
    table = [
        {"goals": list(map(for_ranking, goals)), "losses": losses, "wording": len(goals)} for goals, losses in rows
    ]
    command = ["node", str(Path(__file__).with_name("rank.js"))]
    asked = json.dumps({"wordings": wordings, "rows": table})
    answers = json.loads(subprocess.run(command, input=asked, capture_output=True, encoding="utf-8", check=True).stdout)
    met = Counter()
    for (goals, losses), answer in zip(rows, answers, strict=True):
        ranks = [rank(goals, loss) for loss in losses]
        assert answer["place"] == ranks.index(min(ranks)), (goals, losses)
        loss = losses[answer["place"]]
        scores = [goal.satisfaction(goal.spec.loss(part)) for goal, part in zip(goals, loss)]
        assert answer["scores"] == pytest.approx(scores, rel=1e-12)
        assert answer["verdict"] == verdicts.verdict(case, goals, loss)
        met[f"state {min(ranks)[0]}"] += 1
        met["tie"] += sum(each[:2] == min(ranks)[:2] for each in ranks) > 1
        met["steep"] += "Lower the weight" in answer["verdict"]
    assert len(met) == 5 and min(met.values()) > 50
