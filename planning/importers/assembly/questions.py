"""What an assembly would like to know, and what comes of it. Each question has a usual answer, unless it needs one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from planning.cases import CaseError

Made = TypeVar("Made")
Answers = Mapping[tuple[str, str], Any]  # by a question's file and label


@dataclass(frozen=True)
class Question:
    """Its answer is a flag, a number, a day or a text; one or several of the options; or figures by row and column."""

    file: str  # blank if it is about all of them
    label: str
    answer: Any
    options: tuple[Any, ...] = ()
    meaning: str = ""
    limits: tuple[Any, Any] = (None, None)  # of a number or a day
    takes_others: bool = False  # besides its options
    is_minor: bool = False  # few users need to see it


@dataclass(frozen=True)
class Interview:
    """Answers each question from those given, and keeps a list of what was asked."""

    answers: Answers = field(default_factory=dict)
    asked: list[Question] = field(default_factory=list)
    file: str = ""

    def about(self, file: str) -> "Interview":
        return replace(self, file=file)

    def __call__(self, label: str, usual: Any, options: Iterable[Any] = (), **details: Any) -> Any:
        question = Question(self.file, label, usual, tuple(options), **details)
        given = self.answers.get((self.file, label))
        if isinstance(usual, dict):
            given = {place: (given or {}).get(place, figure) for place, figure in usual.items()}
        if given not in (None, [], "") and _fits(given, question):
            question = replace(question, answer=given)
        self.asked.append(question)
        return question.answer


def _fits(given: Any, question: Question) -> bool:
    """An answer may have been given about other files."""
    if question.options and not question.takes_others:
        return set(given if isinstance(given, list) else [given]) <= set(question.options)
    low, high = question.limits
    return (low is None or low <= given) and (high is None or given <= high)


@dataclass(frozen=True)
class Assembly(Generic[Made]):
    questions: Sequence[Question]
    made: Made | None = None
    error: CaseError | None = None  # why nothing was made
    has: Mapping[str, str] = field(default_factory=dict)  # for a checklist: what has been given, in a few words


class Wanting(CaseError):
    """Nothing is wrong, but a file or an answer has yet to be given."""
