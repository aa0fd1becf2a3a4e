"""The studies' ready workshops, and what is printed for one: role cards, and a guide for the leader."""

from collections.abc import Iterator

from planning.cases import Case
from planning.loading import bundled_case
from planning.results import Columns
from planning.studies import NAMES, study_named
from planning.studies.base.workshop import Role, Workshop
from planning.text.words import amount
from planning.workspace.documents import Part


def ready_workshops() -> list[Workshop]:
    return [workshop for name in NAMES for workshop in study_named(name).teaching.workshops]


def case_of(workshop: Workshop) -> Case:
    return bundled_case(workshop.case_name).updated(workshop.changes)


def goals_table(case: Case, role: Role) -> Columns:
    table: dict[str, list[str]] = {"Goal": [], "Fully satisfied at": [], "Not at all at": []}
    for spec in case.goals_in_use:
        aspiration, tolerance = (role.goals[f"{spec.name}.{part}"] for part in ("aspiration", "tolerance"))
        table["Goal"].append(spec.label)
        table["Fully satisfied at"].append(amount(aspiration, case.unit(spec.unit)))
        table["Not at all at"].append(amount(aspiration + spec.loss(tolerance), case.unit(spec.unit)))
    return table


def role_cards(workshop: Workshop, case: Case) -> Iterator[Part]:
    for role in workshop.roles:
        yield Part(role.name, [f"{role.brief} {role.gives_way}"], table=goals_table(case, role))


def guide(workshop: Workshop, case: Case) -> Iterator[Part]:
    """It fits one printed page."""
    yield Part("The situation", [workshop.story])
    aspirations = {
        spec.label: [amount(role.goals[f"{spec.name}.aspiration"], case.unit(spec.unit)) for role in workshop.roles]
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
    if workshop.surprise:
        yield Part("The surprise: keep it to yourself", [workshop.surprise.story])
    yield Part("To ask at the end", workshop.questions)
