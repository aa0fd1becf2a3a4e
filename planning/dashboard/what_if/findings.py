"""The answers on the What if tab, as the page shows them, the workspace keeps them and the report prints them."""

import hashlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from planning.cases.drivers import FUTURES
from planning.dashboard.what_if.heat_map import heat_map
from planning.results import drawing as d
from planning.results.result import Result
from planning.studies.base.what_if import Decisions
from planning.what_if.scoring import decisions_of
from planning.workspace import work
from planning.workspace.documents import Part
from planning.workspace.packing import reading

#: Their names among the work in hand, and their headings in the report.
KEPT, VERDICTS, ROBUST, WHY, HELP = "kept plan", "verdicts", "robust plan", "why this", "help most"
HEADINGS = {
    KEPT: "Does the plan still hold?",
    VERDICTS: "The plan in each future",
    ROBUST: "The robust plan",
    WHY: "Why this?",
    HELP: "What would help most?",
}
UNFINISHED = "It was stopped before the end, so this is only what was known by then."


@dataclass(frozen=True)
class Finding:
    """Its first paragraph is the answer, which the page shows in `style`."""

    paragraphs: list[str] = field(default_factory=list)
    style: str = "plain"
    warnings: list[str] = field(default_factory=list)
    table: dict[str, list[str]] | None = None
    grid: dict[str, Any] | None = None  # plans against futures, as `heat_map` takes them
    basis: str = ""  # of the inputs that it is true of
    asked: str = ""  # the question in words, where there is a choice of them
    complete: bool = False


def digest(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:24]


def plan_digest(decisions: Decisions) -> str:
    return digest(sorted(repr(each) for each in decisions.items() if each[1]))


def present_digest(result: Result) -> str:
    return plan_digest(decisions_of(result.case, result))


def basis_of(name: str, result: Result) -> str:
    """It changes with whatever that question's answer depends on."""
    case = result.case
    ignored = ("time_limit", "objective") if name == ROBUST else ("time_limit",)
    parts: list[object] = [case.front_key, sorted((k, v) for k, v in case.flat().items() if k not in ignored)]
    if name in (VERDICTS, ROBUST):
        parts.append(case.records(FUTURES))
    if name in (KEPT, VERDICTS, WHY):
        parts.append(present_digest(result))
    return digest(parts)


def keep(subject: str, name: str, finding: Finding | None) -> None:
    if finding or work.kept(subject, name):
        work.keep(subject, name, asdict(finding) if finding else None)


def kept(subject: str, name: str) -> Finding | None:
    stored = work.kept(subject, name)
    with reading(name, subject):
        return Finding(**stored) if stored else None


def report_parts(subject: str, result: Result) -> Iterator[Part]:
    """An answer for other inputs says nothing about this plan, so it is only mentioned."""
    for name, heading in HEADINGS.items():
        if (finding := kept(subject, name)) is None:
            continue
        if finding.basis != basis_of(name, result):
            yield Part(heading, ["It is left out, because the inputs or the plan have changed since it was asked."])
            continue
        words = [finding.asked, *finding.paragraphs, *finding.warnings, "" if finding.complete else UNFINISHED]
        figure = d.as_figure(heat_map(finding.grid, present_digest(result))) if finding.grid else None
        yield Part(heading, words, figure, finding.table)
