"""Things to try, the paper's figures, and the lesson."""

from collections.abc import Sequence

from planning.results.result import Result
from planning.studies.base.declaration import Preset, Published
from planning.studies.base.lesson import Experiment, Lesson, change_pct, rate
from planning.text.words import number

FLAT = (
    "Its printed data cannot give its costs. Ours are on chun-10-flat, the reading that comes to their level: "
    "context, not a contest."
)
UNSTATED = "It does not print its initial states or reserve, so ours are assumed: context, not a contest."
TABU, LISTED, OURS = ({"objective": "cost", "method": method} for method in ("tabu", "priority", "auto"))
LAGRANGIAN, GENETIC = ({"objective": "cost", "method": method} for method in ("lagrangian", "genetic"))
RIVAL = " It does not describe this rival, so ours is a plain form of the method."
HYBRID = " Our genetic algorithm starts from the priority list, so it stands beside the paper's hybrid one."
ESCAPES = TABU | {"reserve_pct": 10, "tabu_size": 15, "iterations": 600, "relink_after": 50, "relink_every": 6}
MEMORY_ALONE = ESCAPES | {"relink_after": 600}
THINGS_TO_TRY = (
    Preset("Watch tabu search", "On Kazarlis's ten units, it climbs out of one local minimum after another.",
           ESCAPES | {"slow_motion": 20}, ("kazarlis-10",), "Search"),
    Preset("Take its memory away", "With no tabu list and no relinking, the search goes round in circles.",
           MEMORY_ALONE | {"tabu_size": 0}, ("kazarlis-10",), "Search"),
    Preset("Price more reserve", "What would 15 % of spinning reserve cost?",
           OURS | {"objective": "compromise", "reserve.aspiration": 15, "reserve.tolerance": 5}, ("chun-10",)),
)  # fmt: skip
PUBLISHED = (
    Published("10 units: priority list", "48,698", "chun-10-flat", LISTED, "cost", FLAT),
    Published("10 units: genetic algorithm", "47,576", "chun-10-flat", GENETIC, "cost", FLAT + RIVAL),
    Published("10 units: Lagrangian relaxation", "47,511", "chun-10-flat", LAGRANGIAN, "cost", FLAT + RIVAL),
    *(
        Published(f"10 units: tabu search, list of {size}", printed, "chun-10-flat", TABU | {"tabu_size": size}, "cost",
                  FLAT)
        for size, printed in ((10, "47,514"), (12, "47,447"), (15, "47,520"))
    ),
    Published("10 units: best plan (its dynamic programming)", "47,261", "chun-10-flat", OURS | {"time_limit": 2},
              "cost", FLAT),
    Published("110 units: priority list", "3,854,821", "orero-110", LISTED, "cost", UNSTATED),
    Published("110 units: genetic algorithm", "3,826,775 (hybrid); 3,834,467 (plain)", "orero-110", GENETIC, "cost",
              UNSTATED + HYBRID),
    Published("110 units: tabu search", "3,816,900", "orero-110", TABU, "cost", UNSTATED),
)  # fmt: skip


def _gap(results: Sequence[Result]) -> tuple[str, str]:
    cost, bound = min(result.metrics["cost"] for result in results), results[0].metrics["lower_bound"]
    return (
        f"The lower bound is {number(bound)}. At most what percentage could be saved on the table's cheapest plan?",
        f"100 × (1 − {number(bound)} / {number(cost)}) = {number(100 * (1 - bound / cost), 3)} %.",
    )


LESSON = Lesson(
    "How tabu search escapes",
    "Ten units over 24 hours make 240 choices of on or off. Tabu search starts from a priority list, and at each "
    "iteration flips the one choice that leaves the cheapest plan, even if that is dearer than the last.",
    {
        "Local minimum": "A plan that no single flip makes cheaper, though a cheaper plan exists.",
        "Tabu list": "The most recent flips. They may be undone only for a new best plan (the aspiration criterion).",
        "Path relinking": "When the search stalls, it copies a unit's schedule from another good plan.",
        "Spinning reserve": "Committed capacity beyond the load: the reserve margin of one hour.",
        "Lower bound": "A cost that no plan can beat, here from Lagrangian relaxation.",
    },
    (
        Experiment(
            "Memory",
            "With no relinking, the tabu list grows from 0 to 50 flips. What happens to the cost of the best plan "
            "found?",
            "kazarlis-10", MEMORY_ALONE, "tabu_size", (0, 6, 10, 15, 50), ("cost",), "convergence",
            "With a short list, the search falls back into the minimum that it has just left. With a very long one, "
            "it may not undo its bad moves, and stays far above its best.",
            _gap,
        ),
        Experiment(
            "Relinking",
            "The search has no memory. Relinking starts ever earlier, from iteration 600 (never) to 50. What happens "
            "to the cost of the best plan found?",
            "kazarlis-10", ESCAPES | {"tabu_size": 0}, "relink_after", (600, 400, 200, 50), ("cost",), "convergence",
            "Alone, it flips one choice back and forth for ever. To copy a whole unit's schedule is a jump that no "
            "single flip can make. An earlier start finds the same plan sooner.",
            change_pct("cost"),
        ),
        Experiment(
            "The price of reserve",
            "The spinning reserve that every hour must keep goes from 0 to 10 % of the load. What happens to the cost?",
            "kazarlis-10", ESCAPES, "reserve_pct", (0, 5, 10), ("cost", "min_reserve_pct"), "grid",
            "Reserve is capacity that runs without being needed. Small, dear units start around the peaks, and "
            "cheap ones turn down to make room.",
            rate("cost", "min_reserve_pct"),
        ),
    ),
)  # fmt: skip
