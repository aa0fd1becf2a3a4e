"""A page's side of a background job: asking for it, waiting briefly, showing progress, and Stop."""

import time
from dataclasses import dataclass
from functools import partial

import streamlit as st

from planning.api import forget_front, front_of, whole_front
from planning.cases import Case
from planning.dashboard.components.actions import action
from planning.dashboard.components.display import is_poll, progress_row
from planning.dashboard.components.text import say
from planning.dashboard.frame import SCHEDULER, session_id
from planning.dashboard.server import access
from planning.dashboard.study.state import PageState
from planning.jobs import cache
from planning.jobs.scheduler import GUEST, OWNER
from planning.pareto.aims import Aim
from planning.pareto.archive import Archive
from planning.pareto.engine import Workload
from planning.pareto.front import Front
from planning.pareto.turns import advance, pending
from planning.results.result import Result
from planning.runtime import compiled
from planning.studies import study_named
from planning.studies.base.answers import aim_of, result_of
from planning.text.words import counted

PATIENCE = 0.5  # seconds that a page waits for an answer before it shows progress instead
LOOK_EVERY = 0.01  # seconds, while it waits
POLL = 0.6  # seconds, while it shows progress
FEW = 3  # watchers that the server keeps up with at that pace
SLOWEST = 10  # how many times slower it may get
SLOWEST_WITH_NO_PLAN = 3


@dataclass(frozen=True)
class Job:
    case: Case
    front: Front
    aims: tuple[Aim, ...]
    purpose: str = ""  # one session may watch one job for each purpose
    guest: bool = False

    @classmethod
    def of(cls, case: Case, guest: bool = False) -> "Job":
        """The case's own aim first; then the whole front, which makes later slider moves free.

        A guest's goals get no time of their own, except the moment that a point on a curve takes.
        """
        study = study_named(case.study)
        front = front_of(case)
        cache.recall(front)
        own = [] if guest and not front.resolution.solved_afresh else [aim_of(study, case)]
        alone = own and study.method.demonstrates(case) and case.settings["objective"] != "compromise"
        return cls(case, front, (*own, *([] if alone else [whole_front(case)])), guest=guest)

    @classmethod
    def alone(cls, case: Case, purpose: str, aim: Aim | None = None) -> "Job":
        cache.recall(front_of(case))
        return cls(
            case, front_of(case), (aim or aim_of(study_named(case.study), case),), purpose, not access.is_owner()
        )

    def watch(self) -> None:
        request = SCHEDULER.watch(
            session_id() + self.purpose,
            self.front,
            self.aims,
            self.case.settings["time_limit"],
            GUEST if self.guest else OWNER,
        )
        if request.failure:
            raise request.failure

    def release(self) -> None:
        SCHEDULER.release(session_id() + self.purpose)

    def open_aim(self) -> Aim | None:
        return next((aim for aim in self.aims if pending(self.front, aim, self.case.settings["time_limit"])), None)

    def solve_at_once(self) -> None:
        """A new point on a small case's curve takes less time to find than to hand to the scheduler and get back."""
        front = self.front
        deadline = time.monotonic() + PATIENCE
        if front.archive.points and front.resolution.continuous and front.engine.workload is Workload.LIGHT:
            while advance(front, self.aims[0], self.case.settings["time_limit"], lambda: time.monotonic() > deadline):
                pass

    def wait(self) -> None:
        """Give new work a moment, so that what takes under a second just appears. The longer a queue, the less."""
        patience = PATIENCE
        front = self.front
        if front.archive.points:
            # Where each move is solved afresh, the front's seconds are those of all moves so far.
            momentary = front.resolution.solved_afresh and front.engine.workload is Workload.LIGHT
            patience -= 0 if momentary else front.seconds / 4
        patience /= crowding() ** 2 if SCHEDULER.must_queue(front) else 1
        deadline = time.monotonic() + patience
        while time.monotonic() + LOOK_EVERY < deadline and self.open_aim():
            if front.archive.points and self.compiling():
                break
            time.sleep(LOOK_EVERY)

    def compiling(self) -> bool:
        return not all(compiled.cached(kernel) for kernel in self.front.engine.kernels)

    def result(self) -> Result:
        return result_of(study_named(self.case.study), self.case, self.front, self.front.seconds)


def crowding() -> int:
    """How many times less often a page looks for news, so that a full room's moves do not queue behind its polls."""
    return min(SLOWEST, max(1, SCHEDULER.crowd() // FEW))


def progress(state: PageState, job: Job, drawn: Archive, busy: bool, follow_bounds: bool) -> None:
    if state.stopped_on == state.case.key:
        with st.container(horizontal=True, vertical_alignment="center"):
            say(
                "Stopped. The best plan so far is kept." if drawn.points else "Stopped before a plan was found.",
                "small",
            )
            action("Continue", partial(setattr, state, "stopped_on", ""), "continue_search")
    elif busy:
        slower = crowding() if drawn.points else min(crowding(), SLOWEST_WITH_NO_PLAN)
        st.fragment(_poll, run_every=POLL * slower)(state, job, drawn, follow_bounds)
    elif follow_bounds and not state.guest and state.study.method.demonstrates(state.case):
        forget = partial(forget_front, state.case)
        action("Run the search again", forget, "search_again", state.case.front_key, icon=":material/replay:")


def _poll(state: PageState, job: Job, drawn: Archive, follow_bounds: bool) -> None:
    if job.case is not state.case or state.stopped_on == state.case.key:
        st.rerun()
    job.watch()
    aim = job.open_aim()
    archive = job.front.archive
    limit = job.case.settings["time_limit"]
    news = archive.points is not drawn.points or archive.leaders is not drawn.leaders
    news |= follow_bounds and archive.version != drawn.version
    if is_poll("job", job) and (aim is None or news):
        st.rerun()
    spent = job.front.spent_on(aim.identity) if aim else limit
    if not archive.points:
        doing = "Looking for a first plan"
    elif aim is job.aims[0]:
        proven = state.answers.last and state.answers.last.case == job.case and state.answers.last.status == "optimal"
        doing = "Looking for a plan that ties with it and is better on another goal" if proven else "Improving the plan"
    else:
        doing = f"Mapping the trade-off: {counted(len(archive.points), 'efficient plan')} so far"
    if job.compiling():
        doing += " (preparing the fast search)"
    stop = partial(setattr, state, "stopped_on", state.case.key)
    progress_row(spent / limit, f"{doing} · {spent:.0f} s of at most {limit:g}", "job", stop)
