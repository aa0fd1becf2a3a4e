"""A note: something that a reader should know about a file, a case or a result.

Code tells notes apart by their code and severity, and never by their words. Each sentence is written whole where its
note is made, with its figures in braces, so that it could be translated.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any


class Severity(StrEnum):
    INFORMATION = "information"
    ASSUMPTION = "assumption"  # a figure or a reading that the user did not give
    WARNING = "warning"  # the answer may mislead


@dataclass(frozen=True)
class Note:
    code: str
    severity: Severity
    text: str
    figures: Mapping[str, Any] = field(default_factory=dict, compare=False)
    table: str = ""  # of the case, if the note is about one

    def about(self, table: str) -> "Note":
        """A note that is about a table already stays so."""
        return self if self.table else replace(self, table=table)

    def followed_by(self, more: "Note") -> "Note":
        """With a further whole sentence."""
        return replace(self, text=f"{self.text} {more.text}", figures={**self.figures, **more.figures})

    def message(self) -> dict[str, str]:
        """As `messages` lists it in JSON."""
        return {"code": self.code, "severity": self.severity.value, "text": self.text}


def information(code: str, sentence: str, /, **figures: Any) -> Note:
    return Note(code, Severity.INFORMATION, sentence.format_map(figures), figures)


def assumption(code: str, sentence: str, /, **figures: Any) -> Note:
    return Note(code, Severity.ASSUMPTION, sentence.format_map(figures), figures)


def warning(code: str, sentence: str, /, **figures: Any) -> Note:
    return Note(code, Severity.WARNING, sentence.format_map(figures), figures)


def texts(notes: Iterable[Note], *severities: Severity) -> list[str]:
    """Of all the notes, or of those with one of these severities."""
    return [note.text for note in notes if not severities or note.severity in severities]


def from_earlier_release(text: str) -> Note:
    """A note that was stored as a bare sentence, whose first word told how much it mattered."""
    if text.startswith("Warning:") or "out of reach" in text:
        return Note("stored", Severity.WARNING, text)
    return Note("stored", Severity.ASSUMPTION if text.startswith("Caveat:") else Severity.INFORMATION, text)
