"""The goals that a case leaves out, and the plan that they are measured from."""

from planning.cases import Case
from planning.fuzzy.goals import complete_goals
from planning.pareto.aims import Given
from planning.pareto.archive import Archive, Point


def weighs(case: Case, goal: str) -> bool:
    return any(spec.name == goal for spec in case.goals_in_use)


def strictest(case: Case, archive: Archive) -> Point:
    """The crisp plan; or where there is none, the best at the least overrun that works."""
    return archive.end(*case.held_axes, 0)


def lever_applies(case: Case, goal: str) -> bool:
    return goal == "overrun" or not weighs(case, "emissions")


def follows_setting(case: Case, goal: str) -> bool:
    """Whether some part of the goal is left to the setting that usually states it."""
    return weighs(case, goal) and lever_applies(case, goal) and len(case.goals[goal]) < 2


def given_goals(case: Case, archive: Archive) -> Given:
    """Under any parts that the case states itself: the paper's goals, or with emissions, those of the crisp plans."""
    if not case.held_axes:
        return case.goals
    specs = case.goals_in_use
    if weighs(case, "emissions"):
        crisp = [archive.end(*case.held_axes, axis).loss for axis in range(len(specs))]
        goals = complete_goals(specs, {spec.name: {} for spec in specs}, crisp)
        usual = {goal.spec.name: {"aspiration": goal.aspiration, "tolerance": goal.tolerance or 0.0} for goal in goals}
    else:
        cost = strictest(case, archive).metrics["cost"]
        saving = abs(cost) * case.settings["cost_saving_pct"] / 100
        usual = {"cost": {"aspiration": cost - saving, "tolerance": saving}}
    usual["overrun"] = {"aspiration": 0.0, "tolerance": case.settings["heat_tolerance_pct"]}
    merged = {name: {**parts, **case.goals[name]} for name, parts in usual.items()}
    for parts in merged.values():
        if "weight" in parts:
            del parts["tolerance"]
    return merged


def objective(case: Case) -> str:
    """Every single objective keeps the overrun least, so the overrun alone is the best plan on the next goal."""
    asked = case.settings["objective"]
    return next(spec.name for spec in case.goals_in_use if spec.name != asked) if asked == "overrun" else asked


def is_crisp(case: Case) -> bool:
    return case.settings["objective"] in ("cost", "emissions")
