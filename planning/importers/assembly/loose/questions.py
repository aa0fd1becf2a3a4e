"""What an assembly would like to know. Each question has a usual answer, unless it must be answered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol


class Ask(Protocol):
    def __call__(self, label: str, options: Sequence[Any], usual: Any, meaning: str = "") -> Any: ...


@dataclass(frozen=True)
class Question:
    file: str  # blank if it is about all of them
    label: str
    options: tuple[Any, ...]
    answer: Any
    meaning: str = ""


@dataclass
class Interview:
    """Answers each question from those given, by file and label, and keeps a list of what was asked."""

    answers: Mapping[tuple[str, str], Any]
    asked: list[Question] = field(default_factory=list)

    def about(self, file: str = "") -> Ask:
        def ask(label: str, options: Sequence[Any], usual: Any, meaning: str = "") -> Any:
            given = self.answers.get((file, label))
            answer = given if given in options else usual
            self.asked.append(Question(file, label, tuple(options), answer, meaning))
            return answer

        return ask
