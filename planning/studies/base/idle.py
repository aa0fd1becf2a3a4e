"""Settings that cannot change a case's plan, such as growth in a case of one year, and choices that it cannot take."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from planning.cases import Case
from planning.text.notes import Note, information
from planning.text.words import listing


@dataclass(frozen=True)
class Idle:
    """These settings change nothing in a case for which `when` holds. `why` says what is so of that case."""

    settings: tuple[str, ...]
    why: str
    when: Callable[[Case], bool]


@dataclass(frozen=True)
class Closed:
    """A case for which `when` holds lacks the data for this choice. The schema's check says what is missing."""

    setting: str
    choice: str
    when: Callable[[Case], bool]


def idle_settings(rules: Iterable[Idle], case: Case) -> dict[str, str]:
    """Each setting that cannot act on the case, and why."""
    return {name: rule.why for rule in rules if rule.when(case) for name in rule.settings}


def no_effect(names: Iterable[str], why: str) -> str:
    return _idle_note(names, why).text


def _idle_note(names: Iterable[str], why: str) -> Note:
    sentence = "Changing {settings} cannot change this plan: {why}."
    return information("idle-setting", sentence, settings=listing(names, joint="or"), why=why)


def idle_notes(rules: Iterable[Idle], case: Case) -> list[Note]:
    """For the settings that were given a value, and cannot use it."""
    given: dict[str, list[str]] = {}
    for name, why in idle_settings(rules, case).items():
        if case.settings[name] != case.schema.settings[name].default:
            given.setdefault(why, []).append(name)
    return [_idle_note(names, why) for why, names in given.items()]


def lacks(table: str, column: str) -> Callable[[Case], bool]:
    """Whether no row of the table has a value in the column."""
    return lambda case: all(getattr(row, column) is None for row in case.rows(table))


def all_have(table: str, column: str) -> Callable[[Case], bool]:
    return lambda case: all(getattr(row, column) is not None for row in case.rows(table))
