"""Ready workshops: a bundled case, a role card for each stakeholder, and a guide for the leader."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from planning.api import bundled_case
from planning.cases import Case
from planning.results import Columns
from planning.text.words import number, titled
from planning.workspace.documents import Part


@dataclass(frozen=True)
class Role:
    """`goals` are where its sliders start: an aspiration and a tolerance for each goal in use."""

    name: str
    brief: str
    gives_way: str
    goals: Mapping[str, float]


@dataclass(frozen=True)
class Workshop:
    """A room keeps its own copy, so that it outlives a change here. `steps` are minutes, and what to do in them."""

    title: str
    case_name: str
    changes: Mapping[str, Any]
    story: str
    roles: tuple[Role, ...]
    steps: tuple[tuple[int, str], ...]
    questions: tuple[str, ...]

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Workshop":
        parts: dict[str, Any] = {
            "roles": tuple(Role(**role) for role in stored["roles"]),
            "steps": tuple(map(tuple, stored["steps"])),
            "questions": tuple(stored["questions"]),
        }
        return cls(**{**stored, **parts})

    @property
    def case(self) -> Case:
        return bundled_case(self.case_name).updated(self.changes)

    @property
    def minutes(self) -> int:
        return sum(minutes for minutes, _ in self.steps)

    def role(self, name: str | None) -> Role | None:
        return next((role for role in self.roles if role.name == name), None)


def _goals(**goals: tuple[float, float]) -> dict[str, float]:
    return {
        f"{name}.{part}": float(value)
        for name, pair in goals.items()
        for part, value in zip(("aspiration", "tolerance"), pair)
    }


ISLAND = Workshop(
    "An island's week: cost, security and CO₂",
    "island-2030-week",
    {"use_goals": "cost+reserve+emissions", **_goals(cost=(9e6, 5e6), reserve=(20, 20), emissions=(80e3, 60e3))},
    "An island with no link to a mainland must agree which power stations run in a spring week of 2030. Coal is cheap "
    "and emits most. Gas emits less than half as much, and costs more. Reserve guards against a breakdown, and means "
    "paying for stations to run below their best. The island and its roles are constructed.",
    (
        Role(
            "Consumer advocate",
            "You speak for households, who pay for every hour that a station runs. Keep the week's bill down.",
            "You may accept a higher bill, if someone shows you what it buys.",
            _goals(cost=(8.5e6, 4e6), reserve=(5, 5), emissions=(125e3, 40e3)),
        ),
        Role(
            "System operator",
            "You answer for any blackout, and no neighbour can help. Keep ample reserve in the tightest hour.",
            "You may run with less reserve, if the others share the blame for the risk.",
            _goals(cost=(11.5e6, 4e6), reserve=(25, 20), emissions=(125e3, 40e3)),
        ),
        Role(
            "Climate ministry",
            "The island has promised to halve its power stations' CO₂. Get coal off the system.",
            "You may take a smaller cut this year, but must be able to call it progress.",
            _goals(cost=(11.5e6, 4e6), reserve=(5, 5), emissions=(65e3, 60e3)),
        ),
        Role(
            "Industry",
            "Your factories lose a day's output in a power cut, and orders when power is dear. You want it both firm "
            "and cheap.",
            "You may pay more for reserve, but hardly for a cut in CO₂.",
            _goals(cost=(9.5e6, 2.5e6), reserve=(15, 10), emissions=(125e3, 40e3)),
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
READY = (ISLAND,)


def goals_table(case: Case, role: Role) -> Columns:
    table: dict[str, list[str]] = {"Goal": [], "Fully satisfied at": [], "Not at all at": []}
    for spec in case.goals_in_use:
        aspiration, unit = role.goals[f"{spec.name}.aspiration"], case.unit(spec.unit)
        spent = aspiration + spec.loss(role.goals[f"{spec.name}.tolerance"])
        for column, cell in zip(
            table.values(), (spec.label, f"{number(aspiration)} {unit}", f"{number(spent)} {unit}")
        ):
            column.append(cell)
    return table


def role_cards(workshop: Workshop, case: Case) -> Iterator[Part]:
    for role in workshop.roles:
        yield Part(role.name, [f"{role.brief} {role.gives_way}"], table=goals_table(case, role))


def guide(workshop: Workshop, case: Case) -> Iterator[Part]:
    """It fits one printed page."""
    yield Part("The situation", [workshop.story])
    aspirations = {
        titled(spec.label, case.unit(spec.unit)): [role.goals[f"{spec.name}.aspiration"] for role in workshop.roles]
        for spec in case.goals_in_use
    }
    yield Part("What each role hopes for", table={"Role": [role.name for role in workshop.roles], **aspirations})
    before = (
        "Start with python run.py --share, and open this workshop on the Workshop page a few minutes early. A role "
        "that nobody takes keeps its card's goals. The group plan is the one that leaves the least satisfied person "
        "best off. Wait for “Still improving” to go before you Lock."
    )
    steps = {"Minutes": [minutes for minutes, _ in workshop.steps], "Do this": [words for _, words in workshop.steps]}
    yield Part(f"The {workshop.minutes} minutes", [before], table=steps)
    yield Part("To ask at the end", workshop.questions)
