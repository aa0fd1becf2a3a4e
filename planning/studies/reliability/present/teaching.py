"""Things to try, published figures, and the lesson."""

from collections.abc import Sequence

from planning.results.result import Result
from planning.studies.base.declaration import Preset, Published
from planning.studies.base.lesson import Experiment, Lesson, change_pct
from planning.studies.reliability.rules import in_net_load
from planning.text.words import amount, number

PAPER, LEVELISE = ({"objective": "cost", "method": method} for method in ("paper", "levelise"))
NATIONAL = "national-10-years"
CONSTRUCTED = (
    "The paper's unit data are missing, so our fleet is constructed at its size. Compare the kind of "
    "gain, never the figures."
)
SMALL = (
    "Ours is on small-4-years, which was constructed to show the gain, and is about a fortieth of the paper's size. "
    "On rts-10-years the method gains nothing."
)


def _production_change_pct(result: Result) -> float:
    assert result.view is not None
    conventional = result.view.archive.records["conventional"].metrics
    return float(100 * (result.metrics["production_cost"] / conventional["production_cost"] - 1))


def _eens(results: Sequence[Result]) -> tuple[str, str]:
    case = results[0].case
    cost = results[0].metrics["outage_cost"]
    price = case.settings["outage_cost_per_mwh"]
    money = case.unit("{currency}")
    return (
        f"In the first row, unserved energy costs {number(cost)} {money}, at {number(price)} {money} for each MWh. "
        "What is the EENS?",
        f"{number(cost)} / {number(price)} = {amount(sum(results[0].columns['years']['eens_mwh']), 'MWh a year')}.",
    )


def _capacity_credit(results: Sequence[Result]) -> tuple[str, str]:
    built = sum(unit.capacity_mw for unit in results[0].case.rows("units") if in_net_load(unit))
    firm = results[0].metrics["shaping_elcc_mw"]
    return (
        f"Wind, sun, water and stores have {number(built)} MW installed. In the first row, what share of that is firm?",
        f"100 × {number(firm)} / {number(built)} = {number(100 * firm / built, 3)} %.",
    )


THINGS_TO_TRY = (
    Preset("Watch the Korean study's method", "On a national fleet it lowers the worst year's risk (LOLE).",
           PAPER, (NATIONAL,), "Search"),
    Preset("Put safety first", "The least risk costs a little more fuel.",
           {"objective": "risk", "method": "search"}, ("rts-1-year",)),
    Preset("Grow one per cent faster", "Risk in the later years multiplies.",
           {"load_growth_pct": 1, **LEVELISE}, ("rts-10-years",)),
)  # fmt: skip
PUBLISHED = (
    *(
        Published(what, printed, NATIONAL, changes, metric, CONSTRUCTED)
        for what, printed, changes, metric in (
            ("Mean risk (LOLE), conventional (days a year)", "1.25", LEVELISE, "mean_lole_days"),
            ("Mean risk, improved", "1.19", PAPER, "mean_lole_days"),
            ("Variance of risk, conventional", "0.264", LEVELISE, "lole_variance"),
            ("Variance of risk, improved", "0.218", PAPER, "lole_variance"),
            ("Worst year, conventional", "1.91", LEVELISE, "worst_lole_days"),
            ("Worst year, improved", "1.72", PAPER, "worst_lole_days"),
            ("That gain in capacity (MW)", "about 150", PAPER, "equivalent_mw"),
        )
    ),
    Published("Change in production cost (%)", "-0.04", NATIONAL, PAPER, _production_change_pct, CONSTRUCTED),
    Published("Small fleet: worst year, conventional", "1.91", "small-4-years", LEVELISE, "worst_lole_days", SMALL),
    Published("Small fleet: worst year, improved", "1.72", "small-4-years", PAPER, "worst_lole_days", SMALL),
    Published("Small fleet: plant deferred (MW)", "about 150", "small-4-years", PAPER, "equivalent_mw", SMALL),
)
LESSON = Lesson(
    "Risk is not a straight line",
    "Generators also fail without warning, so a reserve margin alone does not say how safe a system is. Here each "
    "plan spreads its maintenance to level the risk, and we work out the chance that the load is not met.",
    {
        "LOLE": "Loss-of-load expectation, or risk: the expected number of days a year on which the peak is not met.",
        "EENS": "Expected energy not served, in MWh a year. Each MWh is priced at the value of lost load.",
        "ELCC": "Effective load-carrying capability, or firm capacity: the load that a plant lets the system add at "
        "no more risk.",
        "Reserve margin": "The capacity in service beyond the peak load.",
    },
    (
        Experiment(
            "An unsure forecast",
            "The load forecast's error grows from 0 to 8 %. It is as likely to be too high as too low. What happens "
            "to the risk (LOLE)?",
            "rts-1-year", LEVELISE | {"outage_cost_per_mwh": 5000}, "load_uncertainty_pct", (0, 2, 5, 8),
            ("worst_lole_days", "outage_cost"), "risk",
            "Risk climbs ever more steeply with load, so a high load adds more than an equally low one takes away. "
            "The errors do not cancel.",
            _eens,
        ),
        Experiment(
            "Ten years of growth",
            "The load grows up to 2 % a year faster than forecast, but only the planned plant is built. What happens "
            "to the worst year's risk (LOLE)?",
            "rts-10-years", LEVELISE, "load_growth_pct", (0, 1, 2), ("worst_lole_days", "mean_lole_days"), "risk",
            "Look at how fast: each further point of growth multiplies the risk. The reserve margin falls "
            "further behind each year, and risk is nearly exponential in it.",
            change_pct("worst_lole_days"),
        ),
        Experiment(
            "What wind is worth",
            "An island has wind, sun, water and stores. They stay as they are, while the load forecast's error grows "
            "from 0 to 8 %. What happens to their firm capacity (ELCC)?",
            "island-2030-risk", LEVELISE, "load_uncertainty_pct", (0, 8), ("shaping_elcc_mw", "worst_lole_days"),
            "risk",
            "ELCC does not belong to the plant alone. It depends on which hours are at risk, and so on the system "
            "around it.",
            _capacity_credit,
        ),
    ),
)  # fmt: skip
