"""The server's work behind the pages: its scheduler, and what it does while nobody is asking for anything."""

import logging
import threading
import time
from contextlib import suppress

from planning.api import front_of, whole_front
from planning.cases import Case
from planning.jobs import cache, remote
from planning.jobs.scheduler import IDLE, Scheduler, SolveRequest
from planning.loading import bundled_case, opening_case
from planning.pareto.engine import Workload
from planning.pareto.front import Front
from planning.runtime import compiled
from planning.studies import NAMES, study_named
from planning.studies.base.answers import aim_of, result_of

BRIEF = 0.5  # seconds of solving after which a small case moves to the workers
QUIET = 20.0  # seconds since a study's page was last drawn, before the server counts as idle
WATCHER = "idle"

log = logging.getLogger(__name__)
_preparing = threading.Lock()


def _stays_here(front: Front) -> bool:
    """What takes a moment should not queue behind a search."""
    engine = front.engine
    small = engine.workload is Workload.LIGHT and not engine.kernels
    return small and (front.resolution.continuous or front.seconds < BRIEF)


SCHEDULER = Scheduler(stays_here=_stays_here, rested=cache.save)


def start() -> None:
    threading.Thread(target=_get_ahead, name="idle", daemon=True).start()


def prepare_report(case: Case) -> None:
    """Beside the search for a first plan. One at a time: a report that is passed over is made when it is needed."""
    if (prepare := study_named(case.study).report.prepare) and _preparing.acquire(blocking=False):

        def work() -> None:
            with suppress(Exception):  # the page meets the same fault, and reports it
                prepare(case.plain)
            _preparing.release()

        threading.Thread(target=work, name="report", daemon=True).start()


def _is_idle() -> bool:
    return time.monotonic() > SCHEDULER.last_wanted + QUIET


def _get_ahead() -> None:
    """Start the workers, compile the searches, and map each page's opening case and then its paper's."""
    try:
        remote.warm_up()
        time.sleep(compiled.HEAD_START)  # a browser on this computer draws its first page first
        for name in NAMES:
            opening_case(study_named(name))
        engines = {name: front_of(bundled_case(study_named(name).opens_on)).engine for name in NAMES}
        studies = [study_named(n) for n in sorted(NAMES, key=lambda n: engines[n].workload + bool(engines[n].kernels))]
        for study in studies:
            for kernel in engines[study.name].kernels:
                compiled.fill_cache(kernel)
            _wait_until_idle()
            _map_case(opening_case(study))
        for study in studies:
            _wait_until_idle()
            _map_case(bundled_case(study.opens_on))
        for kernel in compiled.kernels_of("planning"):
            compiled.fill_cache(kernel)
    except Exception:
        log.exception("Preparing the opening cases failed")


def _wait_until_idle() -> None:
    while not _is_idle():
        time.sleep(0.5)


def _map_case(case: Case) -> None:
    study = study_named(case.study)
    cache.recall(front := front_of(case))
    _map(SolveRequest(front, (aim_of(study, case), whole_front(case)), case.settings["time_limit"], IDLE))
    result_of(study, case, front, front.seconds)  # a first report can take a second, and its parts are remembered


def _map(request: SolveRequest) -> None:
    while any(request.open_aims()) and request.failure is None:
        if _is_idle():
            request = SCHEDULER.watch(WATCHER, request.front, request.aims, request.time_limit, IDLE)
            time.sleep(0.1)
        else:
            SCHEDULER.release(WATCHER)
            _wait_until_idle()
    SCHEDULER.release(WATCHER)
