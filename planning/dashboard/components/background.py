"""Work that a page has done in the background, with its progress, its news so far, Stop and Continue."""

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st

from planning.dashboard.components.actions import action
from planning.dashboard.components.display import is_poll, progress_row
from planning.dashboard.components.text import say
from planning.runtime.allowance import UNWANTED
from planning.what_if.runs import Progress, Stopped

POLL = 0.6  # seconds between looks
UNWATCHED = 5.0  # seconds without a look, after which work that is not lasting ends


@dataclass(frozen=True)
class Work:
    """A visitor has one run under each `key`. Work of another `identity` ends it.

    `steps` gives its news, and its progress or at last None. It must end soon after `stopped`.
    """

    key: str
    identity: Hashable
    steps: Callable[[Stopped], Iterator[tuple[Any, Progress | None]]]
    patience: float = 0.0  # seconds that the page waits for the end before it shows progress instead
    lasting: bool = False  # it goes on while its page is closed, and a reloaded page finds it again
    stoppable: bool = True


class Run(threading.Thread):
    def __init__(self, work: Work) -> None:
        super().__init__(name=work.key, daemon=True)
        self.work = work
        self.news: Any = None
        self.progress = Progress("Starting")
        self.failure: Exception | None = None
        self.stopped = False  # by its visitor
        self.dropped = False
        self.seen = time.monotonic() + work.patience

    def run(self) -> None:
        UNWANTED.set(self._must_end)
        try:
            for news, progress in self.work.steps(self._must_end):
                self.news = news
                self.progress = progress or self.progress
        except Exception as failure:
            self.failure = failure

    def stop(self) -> None:
        self.stopped = True

    def _must_end(self) -> bool:
        return self.stopped or self.dropped or not (self.work.lasting or time.monotonic() < self.seen + UNWATCHED)


_LASTING: WeakValueDictionary[Hashable, Run] = WeakValueDictionary()


def latest(key: str) -> Run | None:
    run: Run | None = st.session_state.get(f"run:{key}")
    return run


def found(work: Work) -> Run | None:
    """This visitor's run of it, going or ended, if there is one."""
    run = latest(work.key)
    if run is None or run.work.identity != work.identity or run.dropped:
        drop(work.key)
        run = _LASTING.get(work.identity)
        run = st.session_state[f"run:{work.key}"] = run if run and run.is_alive() and not run.dropped else None
    return run


def start(work: Work) -> Run:
    drop(work.key)
    run = st.session_state[f"run:{work.key}"] = Run(work)
    if work.lasting:
        _LASTING[work.identity] = run
    run.start()
    run.join(work.patience)
    return run


def kept_going(work: Work) -> Run:
    """For work that is not done. It is started, or started again after a pause, unless it was stopped or has failed."""
    run = found(work)
    return run if run and (run.is_alive() or run.stopped or run.failure) else start(work)


def drop(key: str) -> None:
    if run := st.session_state.pop(f"run:{key}", None):
        run.dropped = True


def is_dropped() -> bool:
    """For steps: whether their run has been given up for good, and not merely stopped."""
    run = threading.current_thread()
    return isinstance(run, Run) and run.dropped


def offer_to_continue(work: Work, words: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        say(words, "small")
        action("Continue", partial(start, work), f"{work.key}_continue", hash(work.identity))


def follow(run: Run, show: Callable[[Any], None] | None = None) -> None:
    """Shows its progress, and its news by `show`. The page is drawn again at its end; with no `show`, at any news."""
    st.fragment(_look, run_every=POLL)(run, show, run.news, object())


def _look(run: Run, show: Callable[[Any], None] | None, drawn: Any, drawn_with: object) -> None:
    run.seen = time.monotonic()
    work, progress = run.work, run.progress
    if is_poll(work.key, drawn_with) and (not run.is_alive() or (show is None and run.news != drawn)):
        st.rerun()  # only a whole run ends the timer
    stop = run.stop if work.stoppable and not run.stopped else None
    progress_row(progress.share, "Stopping" if run.stopped else progress.words, work.key, stop)
    if show and run.news:
        with st.container():
            show(run.news)
