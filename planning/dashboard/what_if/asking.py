"""A question answered in the background, with its progress, its answer so far, and Stop."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from weakref import WeakValueDictionary

import streamlit as st

from planning.cases import CaseError
from planning.dashboard.components.actions import action
from planning.dashboard.components.display import is_poll, progress_row, text_table
from planning.dashboard.components.text import say
from planning.dashboard.study.solving import PATIENCE, POLL
from planning.dashboard.what_if import findings
from planning.dashboard.what_if.findings import Finding
from planning.dashboard.what_if.questions import Steps
from planning.what_if.runs import Progress, Stopped


@dataclass(frozen=True)
class Question:
    """The workspace keeps its answer under `subject` and `name`; with no subject, it is not kept."""

    subject: str | None
    name: str
    basis: str
    steps: Callable[[Stopped], Steps]
    asked: str = ""

    @property
    def identity(self) -> tuple[str | None, ...]:
        return self.subject, self.name, self.basis, self.asked


class _Run(threading.Thread):
    """It goes on while its page is closed, so that the answer is there on return."""

    def __init__(self, question: Question) -> None:
        super().__init__(name="what if", daemon=True)
        self.question = question
        self.finding: Finding | None = None
        self.progress = Progress("Starting")
        self.failure: Exception | None = None
        self.stopped = False
        self.wanted = True

    def run(self) -> None:
        question = self.question
        try:
            for finding, progress in question.steps(lambda: self.stopped):
                complete = progress is None and not self.stopped
                self.finding = replace(finding, basis=question.basis, asked=question.asked, complete=complete)
                self.progress = progress or self.progress
        except Exception as failure:
            self.failure = failure
            return
        if question.subject and self.finding and self.wanted:
            try:
                findings.keep(question.subject, question.name, self.finding)
            except CaseError as error:
                warning = f"This answer is not being kept, so the report will lack it. {error}"
                self.finding = replace(self.finding, warnings=[*self.finding.warnings, warning])

    def stop(self) -> None:
        self.stopped = True


_RUNS: WeakValueDictionary[object, _Run] = WeakValueDictionary()  # so that a reloaded page finds its run again


def show_finding(finding: Finding) -> None:
    for place, words in enumerate(finding.paragraphs):
        say(words, "plain" if place else finding.style)
    for words in finding.warnings:
        say(words, "warning")
    if finding.table:
        text_table(finding.table)


def ask(question: Question, button: str = "", show: Callable[[Finding], None] = show_finding) -> None:
    """Shows its answer. If there is none, the work starts at once, or else on the `button`. Not for guests."""
    key = question.name.replace(" ", "_")
    run: _Run | None = st.session_state.get(f"asking:{question.name}")
    if run is None or run.question.identity != question.identity or not run.wanted:
        drop(question.name)
        run = _RUNS.get(question.identity)
        run = st.session_state[f"asking:{question.name}"] = run if run and run.wanted and run.is_alive() else None
    stored = findings.kept(question.subject, question.name) if question.subject and not run else None
    if stored and (stored.basis, stored.asked) != (question.basis, question.asked):
        stored = None
    if not (run or stored or button):
        run = _start(question)
    going = bool(run and run.is_alive())
    with st.container(key=key):
        if run and going:
            st.fragment(_poll, run_every=POLL)(run, key, show, object())
            return
        if run and run.failure:
            run.wanted = False
            if not isinstance(run.failure, CaseError):
                raise run.failure
            return say(str(run.failure), "error")
        finding = run.finding if run else stored
        again = partial(_start, question)
        if not (run or stored):
            action(button, again, f"{key}_start", question.identity)
        elif finding is None or not finding.complete:
            with st.container(horizontal=True, vertical_alignment="center"):
                say(findings.UNFINISHED, "small")
                action("Continue", again, f"{key}_continue", question.identity)
        if finding:
            with st.container():
                show(finding)


def is_going(name: str) -> bool:
    run: _Run | None = st.session_state.get(f"asking:{name}")
    return bool(run and run.is_alive())


def drop(name: str, subject: str | None = None) -> None:
    """Ends this visitor's work on that question. With a subject, its answer leaves the workspace and the report too."""
    if run := st.session_state.pop(f"asking:{name}", None):
        run.wanted = False
        run.stop()
    if subject:
        with suppress(CaseError):  # then it could not have been kept either
            findings.keep(subject, name, None)


def _start(question: Question) -> _Run:
    drop(question.name)
    run = _RUNS[question.identity] = st.session_state[f"asking:{question.name}"] = _Run(question)
    run.start()
    run.join(PATIENCE)
    return run


def _poll(run: _Run, key: str, show: Callable[[Finding], None], drawn_with: object) -> None:
    if is_poll(key, drawn_with) and not run.is_alive():
        st.rerun()  # only a whole run ends the timer
    progress = run.progress
    words = f"{progress.doing}: {progress.done} of {progress.total}" if progress.total else progress.doing
    share = progress.done / progress.total if progress.total else 0.0
    progress_row(share, "Stopping" if run.stopped else words, key, None if run.stopped else run.stop)
    if run.finding:
        with st.container():
            show(run.finding)
