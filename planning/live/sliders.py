"""The goals and their sliders, as a browser is told of them, and what a change made there means."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from planning.cases import CaseError
from planning.cases.fields import GOAL_PARTS
from planning.fuzzy.goals import Goal
from planning.live import scales
from planning.live.scales import Scale
from planning.results import View
from planning.studies import study_named
from planning.text.words import lower_first, number, spoken, unit_of_change

LABELS = {
    "aspiration": "I hope for (aspiration)",
    "tolerance": "I could live with (tolerance)",
    "weight": "How much it matters (weight)",
}
LINEAR = "Linear"
EXPONENTIAL = "Exponential"
SHAPE_HELP = (
    "The shape of the goal's membership function. Linear: satisfaction falls evenly to 0 over a tolerance. "
    "Exponential: it fades, faster with more weight."
)


@dataclass(frozen=True)
class Slider:
    """`sets` gives each part of the goal that it moves as (a, b), meaning a + b × the slider's value."""

    key: str
    label: str
    meaning: str
    value: float
    scale: Scale
    sets: Mapping[str, tuple[float, float]]
    unit: str = ""
    size: float = 1.0  # what its box counts in, such as millions

    def described(self) -> dict[str, Any]:
        scale = self.scale.holding(self.value)
        words = {"key": self.key, "label": self.label, "meaning": self.meaning, "unit": self.unit}
        track = {"low": scale.low, "high": scale.high, "step": scale.step, "size": self.size}
        decimals = max(0, -math.floor(math.log10(scale.step / self.size) + 1e-9))
        return {**words, **track, "value": self.value, "decimals": decimals, "sets": dict(self.sets)}


@dataclass(frozen=True)
class GoalControl:
    """`attainable` holds the goal's values along the front. `has_lever` says that a setting usually states it."""

    goal: Goal
    sliders: Sequence[Slider]
    attainable: Sequence[float]
    has_lever: bool = False
    per: float = 1.0  # what its values are divided by on screen

    def described(self) -> dict[str, Any]:
        goal = self.goal
        reach = scales.of_goal(goal, "aspiration", self.attainable)
        spent = goal.aspiration + goal.spec.loss(goal.tolerance or 0.0)
        reach = reach.holding(goal.aspiration).holding(spent)
        return {
            **for_ranking(goal),
            "name": goal.spec.name,
            "label": goal.spec.label,
            "sliders": [slider.described() for slider in self.sliders],
            "reach": [reach.low, reach.high],
            "ends": [number(end / self.per) for end in (reach.low, reach.high)],
            "shapes": {"names": [LINEAR, EXPONENTIAL], "meaning": SHAPE_HELP},
        }

    def reshaped(self, shape: str) -> dict[str, Any]:
        """The new curve starts as steeply as the old one, so the plan does not jump for no reason."""
        goal = self.goal
        name = goal.spec.name
        measure = goal.spec.measure(goal.aspiration)
        widest = scales.of_goal(goal, "tolerance", self.attainable).high
        if (shape == LINEAR) == (goal.weight is None):
            return {}
        if shape == EXPONENTIAL:
            weight = measure / (goal.tolerance or widest / 10)
            return {f"{name}.aspiration": goal.aspiration, f"{name}.weight": float(f"{weight:.2g}")}
        if self.has_lever:
            return {f"{name}.{part}": None for part in GOAL_PARTS}
        tolerance = float(f"{measure / goal.weight:.2g}") if goal.weight else widest
        return {f"{name}.tolerance": max(1, round(tolerance)) if goal.spec.is_count else tolerance}


def for_ranking(goal: Goal) -> dict[str, Any]:
    """What ranking.js needs to know of a goal."""
    spec = goal.spec
    parts = {part: getattr(goal, part) for part in GOAL_PARTS}
    return {**parts, "sign": spec.loss(1), "scale": spec.scale, "scaleAtZero": spec.scale_at_zero}


def controls_for(
    view: View, levers: bool = True, reach: Mapping[str, Sequence[float]] | None = None
) -> list[GoalControl]:
    """Without `levers`, every goal has its own two sliders. `reach` gives, by goal, more values for them to cover."""
    controls = []
    for goal in view.goals or ():
        name = goal.spec.name
        attainable = [*scales.attainable_in(view, goal.spec), *(reach or {}).get(name, ())]
        lever = study_named(view.case.study).controls.lever_of(view.case, name) if levers else None
        if lever and not view.case.goals[name]:
            sliders = [_lever(view, name, lever)]
        else:
            parts = ("aspiration", "tolerance" if goal.weight is None else "weight")
            sliders = [_own_slider(goal, part, view.case.unit(goal.spec.unit), attainable) for part in parts]
        size = spoken(view.case.unit(goal.spec.unit), attainable)[0]
        controls.append(GoalControl(goal, sliders, attainable, lever is not None, size))
    return controls


def changes_from(controls: Sequence[GoalControl], moved: Mapping[str, Any]) -> dict[str, Any]:
    """The changes to a case that a browser's message stands for. It may name only these goals and their sliders."""
    shapes = {f"{control.goal.spec.name}.shape": control for control in controls}
    allowed = {slider.key for control in controls for slider in control.sliders}
    allowed |= {f"{control.goal.spec.name}.{part}" for control in controls for part in GOAL_PARTS}
    changes: dict[str, Any] = {}
    for key, value in moved.items():
        if key in shapes and value in (LINEAR, EXPONENTIAL):
            changes |= shapes[key].reshaped(value)
        elif key in allowed:
            changes[key] = value
        else:
            raise CaseError("That slider is no longer on the page.")
    return changes


def _own_slider(goal: Goal, part: str, unit: str, attainable: Sequence[float]) -> Slider:
    key = f"{goal.spec.name}.{part}"
    scale = scales.of_goal(goal, part, attainable).with_room_for(getattr(goal, part))
    slider = Slider(key, LABELS[part], GOAL_PARTS[part].meaning, getattr(goal, part), scale, {part: (0.0, 1.0)})
    if part == "weight":
        return slider
    size, unit = spoken(unit, attainable)
    # A tolerance is a distance from the aspiration, and its label alone would make it seem a level.
    if part == "tolerance":
        side = "less" if goal.spec.more_is_better else "more"
        unit = f"{unit_of_change(unit).replace('percentage', '%')} {side}".strip()  # the box is narrow
    return replace(slider, size=size, unit=unit)


def _lever(view: View, goal: str, setting: str) -> Slider:
    """A goal's parts are linear in the setting that states it, so its values at 0 and 1 give the whole mapping."""
    case = view.case
    field = case.schema.settings[setting]
    assert field.slider
    given_goals = study_named(case.study).method.given_goals
    at_zero, at_one = (
        given_goals(replace(case, settings={**case.settings, setting: value}), view.archive)[goal]
        for value in (0.0, 1.0)
    )
    sets = {part: (start, at_one[part] - start) for part, start in at_zero.items() if at_one[part] != start}
    label, unit = LABELS["tolerance"], case.unit(field.unit)
    if "aspiration" in sets:
        label, unit = LABELS["aspiration"], f"{unit} {'less' if sets['aspiration'][1] < 0 else 'more'}"
    meaning = f"{field.label}: {lower_first(field.meaning)}"
    return Slider(setting, label, meaning, case.settings[setting], Scale(*field.slider), sets, unit)
