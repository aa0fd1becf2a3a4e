"""The paper's three sets of goals, things to try, its figures, and the lesson."""

from collections.abc import Iterator
from functools import partial

from planning.fuzzy.goals import satisfaction
from planning.results.result import Result
from planning.studies.base.declaration import Preset, Published
from planning.studies.base.lesson import Experiment, Lesson, change_pct, memberships

KIM = ("kim-21",)
BY_CUTS = {"objective": "cost", "network": "transport", "method": "cutset"}
CONSTRUCTED = "16 of the paper's 28 branches are missing from the copy at hand, and are constructed here."
OTHER_SEARCH = (
    "The networks differ, and so do the searches. The paper counts one tree; we count all the trees that find the "
    "compromise and prove it."
)


def _goals(cost: int, cost_weight: int, margin: int, margin_weight: int) -> dict[str, object]:
    of_cost = {"cost.aspiration": cost, "cost.weight": cost_weight}
    return {"objective": "compromise", **of_cost, "margin.aspiration": margin, "margin.weight": margin_weight}


def _score(cost: float, margin_pct: float, result: Result) -> float:
    assert result.view and result.view.goals
    return satisfaction(result.view.goals, (cost, -margin_pct))


BUDGET_FIRST = _goals(300, 20, 15, 5)
MARGIN_FIRST = _goals(370, 5, 17, 20)
PRESETS = (
    Preset("Budget first", "Goals from Kim and others (their F1), which weigh cost most.", BUDGET_FIRST, KIM),
    Preset("Margin first", "Goals from Kim and others (their F2), which weigh margin most.", MARGIN_FIRST, KIM),
    Preset("Both alike", "Goals from Kim and others (their F3), which weigh both alike.", _goals(315, 15, 15, 15), KIM),
)
#: For each of those: the cost, margin and satisfaction of the paper's plan, and the nodes of its search.
PRINTED = ((294, 14.738, "0.916", "201"), (383, 17.186, "0.839", "1,018"), (294, 14.738, "0.770", "316"))


def _beside_the_paper() -> Iterator[Published]:
    for place, (preset, (cost, margin, score, nodes)) in enumerate(zip(PRESETS, PRINTED), 1):
        name = f"{preset.label} (F{place})"
        goals = preset.changes
        scored = partial(_score, cost, margin)
        yield Published(f"{name}: satisfaction of the paper's own plan", score, "kim-21", goals, scored)
        yield Published(f"{name}: building cost (million $)", str(cost), "kim-21", goals, "cost", CONSTRUCTED)
        yield Published(f"{name}: delivery margin (%)", str(margin), "kim-21", goals, "margin_pct", CONSTRUCTED)
        # The search draws no random numbers. A seed of its own gives each a front, and so a count, from nothing.
        by_cuts = {**goals, "method": "cutset", "seed": place}
        yield Published(f"{name}: nodes of the branch and bound", nodes, "kim-21", by_cuts, "nodes", OTHER_SEARCH)


THINGS_TO_TRY = (
    Preset("Insist on margin", "A heavy weight on margin, as Kim and others have, builds other circuits.",
           MARGIN_FIRST, KIM),
    Preset("Let the load grow", "Five per cent more load, and the same budget.",
           BUDGET_FIRST | {"load_growth_pct": 5}, KIM),
    Preset("See the branch-and-bound tree", "The method of Kim and others on Garver's six buses, node by node.",
           BY_CUTS, ("garver-6",), "Search"),
    Preset("Build in unequal steps",
           "On Garver's buses, a corridor's first new circuit carries 60 MW and its second 200. See the minimum cut.",
           {"objective": "cost"}, ("garver-6-steps",), "Search"),
    Preset("Survive any one outage", "Garver's cheapest plan rises from 110 to 180 thousand $.",
           {"objective": "cost", "network": "dc", "security": "n-1"}, ("garver-6",)),
    Preset("Ignore running cost",
           "The wind hardly blows at the peak, so with only cost and margin weighed, no line reaches the wind farm.",
           {"objective": "compromise", "use_goals": "cost+margin"}, ("garver-wind",)),
)  # fmt: skip
PUBLISHED = (
    Published("Generation margin (%)", "18.492", "kim-21", BUDGET_FIRST, "generation_margin_pct"),
    *_beside_the_paper(),
    Published("Least cost with a capacity for each step (its equation 13)", "not given", "garver-6-steps",
              {"objective": "cost"}, "cost",
              "The paper lets each step have its own capacity, but a corridor's printed steps are all alike. These, of "
              "60 and then 200 MW on Garver's buses, are constructed."),
)  # fmt: skip
LESSON = Lesson(
    "Circuits come whole",
    "A network must be reinforced so that it can carry its load, with some margin to spare. Half a circuit cannot be "
    "built, so this is an integer programme, and its answers move in steps.",
    {
        "Delivery margin": "How much more load the network could serve: its reserve margin.",
        "Membership function": "A goal's score, μ, from 0 to 1. An exponential one is "
        "exp(−weight × miss / aspiration), where the miss is how far the plan falls short of the aspiration.",
        "Pareto front": "The plans that no other beats on both cost and margin.",
        "Branch and bound": "A search that tries each circuit that could help, and drops any branch that already "
        "costs more than the best plan found.",
        "N−1 security": "The load is served with any one circuit out.",
    },
    (
        Experiment(
            "Insist on margin",
            "The weight on the margin goal goes from 0.5 to 20. What happens to the satisfaction of the compromise?",
            "kim-21", _goals(200, 2, 18, 1), "margin.weight", (0.5, 1, 5, 20), ("satisfaction", "cost", "margin_pct"),
            "trade_off",
            "A heavier weight buys more margin, but it also lowers the score of every plan that falls short. "
            "Satisfaction compares plans under one set of goals, and never one set of goals with another.",
            memberships,
        ),
        Experiment(
            "Branch and bound",
            "The load grows by up to 30 %, and each time we build the cheapest network that serves it. What happens "
            "to that network's delivery margin?",
            "garver-6", BY_CUTS, "load_growth_pct", (0, 10, 20, 30), ("margin_pct", "cost"), "tree",
            "The cheapest plan's margin is only what is left over from whole circuits. To be sure of a margin, make "
            "it a goal. See too how the tree grows.",
            change_pct("cost"),
        ),
        Experiment(
            "Lose a circuit",
            "The network must now survive the loss of any one circuit. What happens to the least building cost?",
            "garver-6", {"objective": "cost", "network": "transport", "method": "milp"}, "security", ("none", "n-1"),
            ("cost", "margin_pct"), "network",
            "Every cut through the network must now carry its load without its largest circuit, so spare ones are "
            "built.",
            change_pct("cost"),
        ),
    ),
)  # fmt: skip
