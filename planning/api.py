"""Solving cases and remembering their fronts, for `import planning`, the command line and the dashboard."""

import time
from collections.abc import Iterable

from planning.cases import Case, CaseError
from planning.cases.fields import COMPROMISE
from planning.fuzzy.goals import satisfaction
from planning.jobs import remote
from planning.jobs.scheduler import Scheduler
from planning.loading import load_case, load_system, new_case
from planning.pareto.aims import WHOLE_FRONT, Aim
from planning.pareto.archive import FAR_APART
from planning.pareto.boxes import is_complete
from planning.pareto.context import Context, Turn
from planning.pareto.engine import Workload
from planning.pareto.front import Front
from planning.pareto.turns import advance, pending
from planning.results.result import Result, TradeOff, plain
from planning.runtime import compiled, interrupts
from planning.runtime.caches import LruCache
from planning.studies import study_named
from planning.studies.base.answers import OUT_OF_TIME, aim_of, result_of
from planning.studies.base.keeping import start_from
from planning.system.model import System

__all__ = ["Case", "CaseError", "Result", "System", "load_case", "load_system", "new_case", "solve", "trade_off"]

FRONTS: LruCache[Front] = LruCache(48)
FREE_START = 0.6  # seconds of a worker's start that do not count against the time limit


def solve(case: Case) -> Result:
    """The best plan for the case's objective and goals that can be found within its time limit."""
    return solve_with(case, None)


def solve_with(case: Case, most_workers: int | None) -> Result:
    """Given a number of workers, it uses them however small the case."""
    study = study_named(case.study)
    front = front_of(case)
    aim = aim_of(study, case)
    limit = case.settings["time_limit"]
    mapped = front.archive.points and limit <= front.mapped_within
    looked_up = mapped and aim.objective == COMPROMISE and not front.resolution.solved_afresh
    seconds = 0.0 if looked_up else _work(front, aim, limit, most_workers)
    return result_of(study, case, front, seconds)


def trade_off(case: Case) -> TradeOff:
    """Every efficient plan. It is remembered: solving this case under other goals is then a look-up."""
    study = study_named(case.study)
    case = case.updated({"objective": COMPROMISE})
    front = front_of(case)
    whole = whole_front(case)
    own = aim_of(study, case)
    limit = case.settings["time_limit"]
    _work(front, whole, limit)
    if front.resolution.dense and limit > front.mapped_within:
        # Such a front is only sampled, so time left over goes to the part that the case's own goals point at.
        _work(front, own, limit - front.spent_on(whole.identity))
    front.mapped_within = max(front.mapped_within, limit)
    archive = front.archive
    resolution = front.resolution
    if not archive.points:
        return TradeOff(archive.infeasible, (), archive.reason or archive.trouble or OUT_OF_TIME)
    if study.method.only_scores(case):
        result = result_of(study, case, front, 0.0)
        return TradeOff(False, () if result.reason else (result.metrics,), result.reason)
    goals = own.goals(archive)
    scored = ({**point.metrics, "satisfaction": satisfaction(goals, point.loss)} for point in archive.points)
    points = tuple({name: plain(value) for name, value in metrics.items()} for metrics in scored)
    traced = resolution.continuous and not whole.open_subproblems(archive, archive.empty, resolution)
    if any(map(resolution.blurs, archive.points)):
        return TradeOff(False, points, FAR_APART)
    complete = is_complete(archive) or traced
    return TradeOff(complete, points, None if complete else archive.trouble or None)


def front_of(case: Case, seeded: bool = True) -> Front:
    """The front that all cases with these tables and assumptions share, whatever their goals.

    Under a driver, a new front is `seeded` with the plans known without it.
    """
    study = study_named(case.study)

    def new_front() -> Front:
        front = Front(case, study.method.engine, study.method.judge)
        if seeded and case.drivers:
            at_rest = case.updated(dict.fromkeys(case.drivers))
            if (known := FRONTS.known(_front_key(at_rest))) and known.archive.points:
                start_from(study, front, known, at_rest)
        return front

    return FRONTS.remember(_front_key(case), new_front)


def remember_plan(case: Case, plan: object) -> None:
    """Give the case's front a stored plan, so that the answer is at least as good. A curve is just solved again."""
    front = front_of(case)
    if not front.resolution.continuous:
        Context(front, Turn()).offer(plan)


def allow_more_time(case: Case, aims: Iterable[Aim]) -> None:
    """Give each aim the whole time limit again."""
    for aim in aims:
        front_of(case).spent.pop(aim.identity, None)


def forget_front(case: Case) -> None:
    FRONTS.forget(_front_key(case))


def _front_key(case: Case) -> tuple[str, str]:
    return case.front_key, case.settings["objective"] if study_named(case.study).method.demonstrates(case) else ""


def whole_front(case: Case) -> Aim:
    return Aim(case, WHOLE_FRONT)


def _work(front: Front, aim: Aim, time_limit: float, most_workers: int | None = None) -> float:
    """Solve until the aim is settled or its time is spent. Returns the seconds taken."""
    if not pending(front, aim, time_limit):
        return 0.0
    engine = front.engine
    spread = engine.parallel and aim.objective in (COMPROMISE, WHOLE_FRONT)
    if most_workers or engine.workload + spread >= Workload.HEAVY:
        return round(_on_workers(front, aim, time_limit, most_workers), 4)
    for module in engine.kernels:
        compiled.load(module)
    began = time.perf_counter()
    with interrupts.watched() as interrupted:
        while advance(front, aim, time_limit, lambda: bool(interrupted)):
            pass
    return round(time.perf_counter() - began, 4)


def _on_workers(front: Front, aim: Aim, time_limit: float, most_workers: int | None) -> float:
    began = time.perf_counter()
    compiling = not all(map(compiled.cached, front.engine.kernels))
    remote.prepare(front)
    # Compiling is outside the time limit. A slow start is inside it, but may not leave nothing for the search.
    charged = 0.0 if compiling else min(max(0.0, time.perf_counter() - began - FREE_START), time_limit / 2)
    front.spent[aim.identity] = front.spent.get(aim.identity, 0.0) + charged
    began = time.perf_counter()
    Scheduler(most_workers, wait_for_kernels=True).finish(front, aim, time_limit)
    return charged + time.perf_counter() - began
