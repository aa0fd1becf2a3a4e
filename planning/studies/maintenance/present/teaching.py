"""Things to try, the paper's figures, and the lesson."""

from planning.studies.base.declaration import Preset, Published
from planning.studies.base.lesson import Experiment, Lesson, change_pct, memberships, rate

CHOI = ("choi-16",)
GOALS = {
    "objective": "compromise",
    "cost.aspiration": 150,
    "cost.tolerance": 220,
    "reserve.aspiration": 320,
    "reserve.tolerance": 120,
}
FUZZY_CREW = GOALS | {"use_goals": "cost+reserve+overtime", "overtime.aspiration": 0, "overtime.tolerance": 4}
CONSTRUCTED_CREWS = (
    "The paper states fuzzy constraints (its equation 2), but its example has none. The crews here are constructed: "
    "20 people, or 24 at a stretch."
)
THINGS_TO_TRY = (
    Preset("Loosen the budget", "With 29 billion won, both goals can be met in full.", GOALS | {"cost.aspiration": 290},
           CHOI),
    Preset("Make reserve a hard limit", "A tolerance of 0 buys 320 MW, whatever it costs.",
           GOALS | {"reserve.tolerance": 0}, CHOI),
    Preset("Ask for too much", "A reserve margin of 40 % has no plan. Read why, and what would do.",
           GOALS | {"min_reserve_pct": 40}, CHOI),
    Preset("Score Choi and Do's own plan", "Their most secure plan (Table 3) costs 37 billion won, where 29 would do.",
           {}, ("choi-16-table-3",)),
    Preset("Let the crew stretch", "20 people, or 24 at a stretch: the crew limit becomes a third goal.", {},
           ("choi-16-crews",)),
)  # fmt: skip
PUBLISHED = (
    Published("Compromise: satisfaction", "0.727", "choi-16", GOALS, "satisfaction"),
    Published("Compromise: delay cost (100 million won)", "210", "choi-16", GOALS, "cost"),
    Published("Compromise: minimum reserve (MW)", "300", "choi-16", GOALS, "min_reserve_mw"),
    Published("Cheapest plan: delay cost (100 million won)", "150", "choi-16", {"objective": "cost"}, "cost"),
    Published("Cheapest plan: minimum reserve (MW)", "200", "choi-16", {"objective": "cost"}, "min_reserve_mw"),
    Published("Most secure plan: minimum reserve (MW)", "320", "choi-16", {"objective": "reserve"}, "min_reserve_mw"),
    Published("Most secure plan: delay cost (100 million won)", "370", "choi-16", {"objective": "reserve"}, "cost",
              "The paper maximises reserve alone. Breaking the tie by cost buys the same 320 MW for less."),
    Published("Its plan of Table 3, scored as given: delay cost (100 million won)", "370", "choi-16-table-3", {},
              "cost"),
    Published("Its plan of Table 3, scored as given: minimum reserve (MW)", "320", "choi-16-table-3", {},
              "min_reserve_mw"),
    Published("Crisp crew limit: satisfaction", "not given", "choi-16-crews", GOALS | {"use_goals": "cost+reserve"},
              "satisfaction", CONSTRUCTED_CREWS),
    Published("Fuzzy crew limit: satisfaction", "not given", "choi-16-crews", FUZZY_CREW, "satisfaction",
              CONSTRUCTED_CREWS),
    Published("Fuzzy crew limit: overtime (people)", "not given", "choi-16-crews", FUZZY_CREW, "most_overtime",
              CONSTRUCTED_CREWS),
)  # fmt: skip
LESSON = Lesson(
    "What a fuzzy goal decides",
    "Sixteen generators must each go out for maintenance within a year. To delay an outage costs money, but to take "
    "too many at once leaves little in reserve. Two fuzzy goals say how much each matters, and choose the plan.",
    {
        "Reserve margin": "The capacity in service beyond the peak load, in MW or as a share of that load.",
        "Membership function": "A goal's score, μ, from 0 to 1. A linear one is 1 − miss / tolerance, where the miss "
        "is how far the plan falls short of the aspiration.",
        "Max-min compromise": "The plan whose lowest score is highest. That score is its satisfaction.",
        "Pareto front": "The plans that no other beats on every goal.",
    },
    (
        Experiment(
            "A larger budget",
            "The delay cost that you hope for goes from 10 to 25 billion won. What happens to the delay cost of the "
            "chosen plan?",
            "choi-16", GOALS, "cost.aspiration", (100, 150, 200, 250), ("cost", "min_reserve_mw", "satisfaction"),
            "trade_off",
            "The Pareto front has only three plans, so one of them wins over a wide range of goals. Its score changes; "
            "the plan does not.",
            memberships,
        ),
        Experiment(
            "From crisp to fuzzy",
            "The tolerance on reserve goes from 0, a hard limit, to 320 MW. What happens to the delay cost?",
            "choi-16", GOALS | {"cost.tolerance": 150}, "reserve.tolerance", (0, 40, 120, 320),
            ("cost", "min_reserve_mw", "satisfaction"), "trade_off",
            "A hard limit buys its last megawatt at any price. A flatter membership function forgives a shortfall, "
            "and the compromise steps down the front.",
            rate("cost", "min_reserve_mw"),
        ),
        Experiment(
            "A rule, not a wish",
            "Cost is now the only aim. The reserve margin that every month must keep goes from 15 % to 30 %. What "
            "happens to the delay cost?",
            "choi-16", {"objective": "cost"}, "min_reserve_pct", (15, 20, 25, 30), ("cost", "min_reserve_mw"), "gantt",
            "A floor strikes plans out, so the cheapest that is left can only cost as much or more. It does so in "
            "jumps, as whole outages move.",
            change_pct("cost"),
        ),
    ),
)  # fmt: skip
