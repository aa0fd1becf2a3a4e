"""Things to try, the paper's findings, and the lesson."""

from planning.studies.base.declaration import Preset, Published
from planning.studies.base.lesson import Experiment, Lesson, change_pct, memberships, rate

LEE = ("lee-8",)
PAPER = {"objective": "compromise", "cost_saving_pct": 2.2, "heat_tolerance_pct": 4}
WEEK = {"objective": "compromise", "cost_saving_pct": 1.5, "heat_tolerance_pct": 6}
THINGS_TO_TRY = (
    Preset("Tolerate more heat", "At 8 % in place of 4, satisfaction rises and cost falls.",
           PAPER | {"heat_tolerance_pct": 8}, LEE),
    Preset("Hope for more", "Asking for a larger saving lowers the cost, and the satisfaction.",
           PAPER | {"cost_saving_pct": 3.3}, LEE),
    Preset("Take the tank away", "Over a constructed week, see what storing heat was worth.",
           WEEK | {"tank_max_mwh": 0}, ("sound-week",)),
)  # fmt: skip
PUBLISHED = (
    Published("Satisfaction, as the heat tolerance goes from 2 to 8 %", "rises", "lee-8",
              PAPER | {"heat_tolerance_pct": 2}, "satisfaction", then={"heat_tolerance_pct": 8}),
    Published("Cost, as the saving asked for goes from 1.1 to 3.3 %", "rises", "lee-8",
              PAPER | {"cost_saving_pct": 1.1}, "cost",
              "Under this reading of its model, to ask for more leans further on the heat limit, which saves money. "
              "Its numbers are in figures that the copy at hand lacks.", then={"cost_saving_pct": 3.3}),
    Published("Peak heat, as the heat tolerance goes from 2 to 8 % (its figure 8)", "rises", "lee-8",
              PAPER | {"heat_tolerance_pct": 2}, "peak_heat_mw", then={"heat_tolerance_pct": 8}),
    Published("Cost, with the unit's power held between 5 and 30 MW", "not given", "lee-8",
              PAPER | {"power_min_mw": 5, "power_max_mw": 30}, "cost",
              "The paper names both electric limits, and prints only the lower. The 30 MW is constructed."),
    Published("Periods in which power is bought", "1", "lee-8", PAPER,
              lambda result: (result.tables["operation"]["buy_mw"] > 1e-6).sum(),
              "The paper remarks that power is bought in one period. Under this reading of its model, it is not so."),
    Published("Overall efficiency (%)", "not given", "lee-8", PAPER, "efficiency_pct",
              "Its printed parameters yield more energy than the fuel holds."),
)  # fmt: skip
LESSON = Lesson(
    "A limit that bends",
    "A combined heat and power plant has a rated heat output, but can run a little over it, and that saves money. "
    "Fuzzy linear programming weighs the saving against the overrun, through a constructed week.",
    {
        "Crisp plan": "The cheapest plan that keeps the limit exactly.",
        "Membership function": "A goal's score, μ, from 0 to 1. A linear one is 1 − miss / tolerance, where the miss "
        "is how far the plan falls short of the aspiration.",
        "Max-min compromise": "The plan whose lowest score is highest. That score is its satisfaction, λ.",
        "Pareto front": "The least cost for each overrun. Here it is a curve, and any point on it can be had.",
    },
    (
        Experiment(
            "Tolerate more",
            "The overrun that can be tolerated goes from 2 % to 12 %. What happens to the satisfaction?",
            "sound-week", WEEK, "heat_tolerance_pct", (2, 4, 6, 12), ("satisfaction", "overrun_pct", "saving"), "crisp",
            "Each overrun now scores higher, so the plan takes a little more and saves more. It uses only part of "
            "the tolerance: it stops where the two scores are equal.",
            memberships,
        ),
        Experiment(
            "Hope for more",
            "The saving that you ask for goes from 0.5 % to 3 %. The plant and its prices stay as they are. What "
            "happens to the running cost?",
            "sound-week", WEEK, "cost_saving_pct", (0.5, 1, 2, 3), ("cost", "overrun_pct", "satisfaction"), "crisp",
            "A higher hope lowers the cost goal's score, so the plan runs further over the limit to restore the "
            "balance. It is cheaper, and yet you are less satisfied.",
            rate("cost", "overrun_pct"),
        ),
        Experiment(
            "Store it instead",
            "Now the limit is crisp. The heat tank grows from 10 to 120 MWh. What happens to the running cost?",
            "sound-week", {"objective": "cost"}, "tank_max_mwh", (10, 20, 30, 60, 120), ("cost",), "stores",
            "A tank lets heat be made in the hours when that pays best. The returns diminish, and the last doubling "
            "saves almost nothing.",
            change_pct("cost"),
        ),
    ),
)  # fmt: skip
