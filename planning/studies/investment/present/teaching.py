"""Things to try, and the lesson."""

from collections.abc import Sequence

from planning.results.result import Result
from planning.studies.base.declaration import Preset
from planning.studies.base.lesson import Experiment, Lesson, change_pct, rate
from planning.studies.investment.check import yearly_capital
from planning.text.words import amount, brief, number

ISLAND = "island-2045"
CHEAPEST = {"objective": "cost"}


def _annuity(results: Sequence[Result]) -> tuple[str, str]:
    case = results[-1].case
    block = case.rows("candidates")[0]
    pct = case.settings["discount_pct"]
    money = case.unit("{currency}")
    return (
        f"A block of {block.name.lower()} costs {amount(block.build_cost, money)}, and lasts "
        f"{number(block.life_years)} years. At {number(pct)} %, what equal yearly sum pays it off?",
        f"{brief(block.build_cost)} × {pct / 100:g} / (1 − {1 + pct / 100:g}^−{number(block.life_years)}) = "
        f"{amount(yearly_capital(block, pct / 100), money)} a year.",
    )


THINGS_TO_TRY = (
    Preset(
        "Close coal in 2035", "Its replacement has to be built five years sooner.", {"close": "coal:2035"}, (ISLAND,)
    ),
    Preset(
        "Put a price on carbon",
        "At 100 $ a tonne, the cheapest plan builds far more wind and sun.",
        {**CHEAPEST, "carbon_price": 100},
        (ISLAND,),
    ),
)
PRESETS = (
    Preset(
        "Cost against CO₂",
        "The compromise between the two, among the plans that keep the risk limit.",
        {"objective": "compromise", "use_goals": "cost+emissions"},
        tab="Trade-off",
    ),
    *THINGS_TO_TRY,
)
LESSON = Lesson(
    "Pay now, or pay for fuel",
    "An island's load grows while its coal stations close. Wind, sun and batteries cost much to build and little to "
    "run, and gas is the other way round. Each experiment asks for the cheapest plan that keeps the risk limit.",
    {
        "Stage": "A run of years with one fleet and one peak. Plant is added only at its start.",
        "Discount rate": "How much less a cost counts for each year that it is put off.",
        "Annuity": "The equal yearly sum that pays off a plant over its life, with interest.",
        "EENS": "Expected energy not served, in MWh a year: here, the measure of risk.",
    },
    (
        Experiment(
            "A price on carbon",
            "Each tonne of CO₂ comes to cost up to 100 $. What happens to the sum invested?",
            ISLAND, CHEAPEST, "carbon_price", (0, 50, 100), ("investment", "co2_t"), "capacity",
            "Each MWh of coal or gas now costs more, so wind and sun that did not pay for themselves begin to. The "
            "island spends on plant what it would have spent on fuel and carbon.",
            rate("investment", "co2_t"),
        ),
        Experiment(
            "The price of money",
            "The discount rate rises from 3 to 12 %. What happens to the CO₂ emitted?",
            ISLAND, CHEAPEST, "discount_pct", (3, 12), ("co2_t", "investment"), "energy",
            "Nearly all the cost of wind and sun is paid before they run, so dear money hurts them most. Gas pays for "
            "its fuel as it goes.",
            _annuity,
        ),
        Experiment(
            "A stricter standard",
            "The limit on unserved energy falls from 2,000 to 200 MWh a year. What happens to the total cost?",
            ISLAND, CHEAPEST, "risk_limit", (2000, 200), ("total_cost", "worst_eens_mwh"), "capacity",
            "Look at how little: risk falls nearly exponentially with firm capacity, so a tenth of the risk takes "
            "only a few more peakers or batteries.",
            change_pct("total_cost"),
        ),
    ),
)  # fmt: skip
