"""The ready workshop on what the island should build."""

from planning.studies.base.workshop import Role, Surprise, Workshop, linear_goals

WORKSHOP = Workshop(
    "An island to 2045: what to build when coal closes",
    "island-2045",
    {"use_goals": "cost+risk+emissions", **linear_goals(cost=(12e9, 5e9), risk=(300, 2000), emissions=(70e6, 80e6))},
    "An island's load grows by a quarter by 2045, and its two coal stations close by 2040. You must agree what to "
    "build. Gas is the cheapest way to stay firm, and emits. Wind, sun and batteries cost more at first, and burn "
    "nothing. The less you build, the more often the lights go out. The island and its roles are constructed.",
    (
        Role(
            "Treasury",
            "Every dollar ends up on a bill or in a tax. Keep the cost of the next twenty years down.",
            "You may pay more, if someone shows you what it insures against.",
            linear_goals(cost=(12e9, 6e9), risk=(2000, 2000), emissions=(130e6, 60e6)),
        ),
        Role(
            "System operator",
            "You answer for any blackout, and no neighbour can help. Keep unserved energy low in every stage.",
            "You may accept more risk, if the others put their names to it.",
            linear_goals(cost=(16e9, 6e9), risk=(100, 1500), emissions=(130e6, 60e6)),
        ),
        Role(
            "Climate ministry",
            "The island has promised deep cuts in CO₂. Gas that is built now will still be burning in 2050.",
            "You may take a smaller cut, but must be able to call it progress.",
            linear_goals(cost=(17e9, 6e9), risk=(2000, 2000), emissions=(55e6, 80e6)),
        ),
        Role(
            "Industry",
            "Your factories lose a day's output in a power cut, and orders when power is dear. You want it both firm "
            "and cheap.",
            "You may pay more for firm supply, but hardly for a cut in CO₂.",
            linear_goals(cost=(13e9, 5e9), risk=(400, 1600), emissions=(130e6, 60e6)),
        ),
    ),
    (
        (5, "Read out the situation. People scan the code and take a role. Several can share one."),
        (10, "Round 1. Each role makes its case. Ask who will be least satisfied. Then Lock, and Reveal."),
        (10, "Next round. Those who hold the plan back each widen one tolerance, and say why. Lock, and Reveal."),
        (15, "Spring the surprise, and read it out. Roles bargain while new plans are found. Lock, and Reveal."),
        (5, "Ask the questions below. Write Notes, save the group plan, and download the Minutes."),
    ),
    (
        "Whose first wish would have served the island best, once gas had doubled?",
        "What would you have built in 2030, had you known only that gas might double?",
    ),
    Surprise(
        "News: the island's gas contract has fallen through, and gas will cost twice as much from now on.",
        {"by_fuel_pct": "gas:200+open-cycle gas:200"},
    ),
)
