"""Which goals hold a plan back, and by how much. A browser fills in the same sentences (live/js/words.js)."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from planning.cases import Case, GoalSpec
from planning.fuzzy.goals import FADING, Goals, Loss
from planning.text.words import listing, lower_first, number, spoken, unit_of_change

UNSEEN = 0.005  # a score, or a difference of scores, that two decimals do not show


class MissFormat(NamedTuple):
    """A miss of at least `least` is divided by `size`, given to three digits, and followed by `suffix`."""

    least: float
    size: float
    suffix: str


def every_goal(count: int) -> str:
    return "both goals" if count == 2 else "all three goals"


def verdict(case: Case, goals: Goals, loss: Loss) -> str:
    values = [goal.spec.loss(part) for goal, part in zip(goals, loss)]
    scores = [goal.satisfaction(value) for goal, value in zip(goals, values)]
    axes = range(len(goals))
    kinds = {
        "nearest": [axis for axis in axes if goals[axis].discontent(values[axis])[0] != FADING],
        "steep": [axis for axis in axes if goals[axis].weight and scores[axis] < UNSEEN],
        "held": [axis for axis in axes if scores[axis] < min(1, min(scores) + UNSEEN)],
    }
    key = next((_key(kind, holding) for kind, holding in kinds.items() if holding), "satisfied")
    misses = [miss_in_words(case, goal.spec, goal.miss(value)) for goal, value in zip(goals, values)]
    return re.sub(r"\{(\d)\}", lambda place: misses[int(place[1])], verdicts([goal.spec for goal in goals])[key])


def verdicts(specs: Sequence[GoalSpec]) -> dict[str, str]:
    """Every sentence that these goals can lead to. {0} stands for the first goal's miss, and so on."""
    every = every_goal(len(specs))
    sentences = {"satisfied": f"{every.capitalize()} are fully satisfied."}
    for count in range(1, len(specs) + 1):
        for holding in combinations(range(len(specs)), count):
            gaps = [f"{{{axis}}} {'short of' if specs[axis].more_is_better else 'over'}" for axis in holding]
            names = [lower_first(specs[axis].label) for axis in holding]
            misses = f"{listing(f'{name} is {gap}' for name, gap in zip(names, gaps))} what you hope for"
            if count == 1:
                held = f"{specs[holding[0]].label} holds it back: {gaps[0]} what you hope for."
            elif count == len(specs):
                held = f"The goals are in balance: {misses}."
            else:
                held = f"Two goals hold it back: {misses}."
            sentences[_key("held", holding)] = held
            sentences[_key("nearest", holding)] = f"No plan found satisfies {every}, so this is the nearest: {misses}."
            sentences[_key("steep", holding)] = (
                f"Every plan found scores 0.00, and this is the nearest: {misses}. "
                f"Lower the weight on {listing(names)}, or hope for less."
            )
    return sentences


def miss_formats(case: Case, spec: GoalSpec) -> list[MissFormat]:
    per, unit = spoken(unit_of_change(case.unit(spec.unit)))
    steps = ((0.0, 1.0, ""), (1e5, 1e6, " million"), (1e11, 1e9, " billion"))
    return [MissFormat(least * per, size * per, f"{word} {unit}".rstrip()) for least, size, word in steps]


def miss_in_words(case: Case, spec: GoalSpec, miss: float) -> str:
    form = [form for form in miss_formats(case, spec) if miss >= form.least][-1]
    return number(miss / form.size, 3) + form.suffix


def _key(kind: str, holding: Sequence[int]) -> str:
    return f"{kind} {''.join(map(str, holding))}"
