"""The ready workshop on an island's week."""

from planning.studies.base.workshop import Role, Workshop, linear_goals

WORKSHOP = Workshop(
    "An island's week: cost, security and CO₂",
    "island-2030-week",
    {"use_goals": "cost+reserve+emissions", **linear_goals(cost=(9e6, 5e6), reserve=(20, 20), emissions=(80e3, 60e3))},
    "An island with no link to a mainland must agree which power stations run in a spring week of 2030. Coal is cheap "
    "and emits most. Gas emits less than half as much, and costs more. Reserve guards against a breakdown, and means "
    "paying for stations to run below their best. The island and its roles are constructed.",
    (
        Role(
            "Consumer advocate",
            "You speak for households, who pay for every hour that a station runs. Keep the week's bill down.",
            "You may accept a higher bill, if someone shows you what it buys.",
            linear_goals(cost=(8.5e6, 4e6), reserve=(5, 5), emissions=(125e3, 40e3)),
        ),
        Role(
            "System operator",
            "You answer for any blackout, and no neighbour can help. Keep ample reserve in the tightest hour.",
            "You may run with less reserve, if the others share the blame for the risk.",
            linear_goals(cost=(11.5e6, 4e6), reserve=(25, 20), emissions=(125e3, 40e3)),
        ),
        Role(
            "Climate ministry",
            "The island has promised to halve its power stations' CO₂. Get coal off the system.",
            "You may take a smaller cut this year, but must be able to call it progress.",
            linear_goals(cost=(11.5e6, 4e6), reserve=(5, 5), emissions=(65e3, 60e3)),
        ),
        Role(
            "Industry",
            "Your factories lose a day's output in a power cut, and orders when power is dear. You want it both firm "
            "and cheap.",
            "You may pay more for reserve, but hardly for a cut in CO₂.",
            linear_goals(cost=(9.5e6, 2.5e6), reserve=(15, 10), emissions=(125e3, 40e3)),
        ),
    ),
    (
        (5, "Read out the situation. People scan the code and take a role. Several can share one."),
        (10, "Round 1. Each role makes its case. Ask who will be least satisfied. Then Lock, and Reveal."),
        (15, "Next round. Those who hold the plan back each widen one tolerance, and say why. Lock, and Reveal."),
        (10, "Next round. Roles bargain freely, and move any slider. Lock, and Reveal."),
        (5, "Ask the questions below. Write Notes, save the group plan, and download the Minutes."),
    ),
    (
        "Who gave up most? Did a narrow tolerance win its owner a better plan, and is that fair?",
        "On the Rounds tab, did satisfaction rise because the plan changed, or because people asked for less?",
    ),
)
