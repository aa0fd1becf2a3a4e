"""A question that is answered in the background, and whose answer the workspace keeps."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components import background
from planning.dashboard.components.actions import action
from planning.dashboard.components.display import text_table
from planning.dashboard.components.text import say
from planning.dashboard.study.solving import PATIENCE
from planning.dashboard.what_if import findings
from planning.dashboard.what_if.findings import Finding
from planning.dashboard.what_if.questions import Steps
from planning.what_if.runs import Stopped


@dataclass(frozen=True)
class Question:
    """The workspace keeps its answer under `subject` and `name`; with no subject, it is not kept."""

    subject: str | None
    name: str
    basis: str
    steps: Callable[[Stopped], Steps]
    asked: str = ""

    def answered(self, stopped: Stopped) -> Steps:
        finding = None
        for step, progress in self.steps(stopped):
            finding = replace(step, basis=self.basis, asked=self.asked, complete=not (progress or stopped()))
            yield finding, progress
        if self.subject and finding and not background.is_dropped():
            try:
                findings.keep(self.subject, self.name, finding)
            except CaseError as error:
                warning = f"This answer is not being kept, so the report will lack it. {error}"
                yield replace(finding, warnings=[*finding.warnings, warning]), None


def show_finding(finding: Finding) -> None:
    for place, words in enumerate(finding.paragraphs):
        say(words, "plain" if place else finding.style)
    for words in finding.warnings:
        say(words, "warning")
    if finding.table:
        text_table(finding.table)


def ask(question: Question, button: str = "", show: Callable[[Finding], None] = show_finding) -> None:
    """Shows its answer. If there is none, the work starts at once, or else on the `button`. Not for guests."""
    identity = question.subject, question.name, question.basis, question.asked
    work = background.Work(_key(question.name), identity, question.answered, PATIENCE, lasting=True)
    run = background.found(work)
    stored = findings.kept(question.subject, question.name) if question.subject and not run else None
    if stored and (stored.basis, stored.asked) != (question.basis, question.asked):
        stored = None
    if not (run or stored or button):
        run = background.start(work)
    with st.container(key=work.key):
        if run and run.is_alive():
            return background.follow(run, show)
        if run and run.failure:
            background.drop(work.key)
            if not isinstance(run.failure, CaseError):
                raise run.failure
            return say(str(run.failure), "error")
        finding = run.news if run else stored
        if not (run or stored):
            action(button, partial(background.start, work), f"{work.key}_start", identity)
        elif finding is None or not finding.complete:
            background.offer_to_continue(work, findings.UNFINISHED)
        if finding:
            with st.container():
                show(finding)


def is_going(name: str) -> bool:
    run = background.latest(_key(name))
    return bool(run and run.is_alive())


def drop(name: str, subject: str) -> None:
    """Ends this visitor's work on that question. Its answer leaves the workspace and the report too."""
    background.drop(_key(name))
    with suppress(CaseError):  # then it could not have been kept either
        findings.keep(subject, name, None)


def _key(name: str) -> str:
    return name.replace(" ", "_")
