"""What if: rescoring a kept plan, nine futures against one front, and how soon Stop ends a question."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import planning
from benchmarks.harness import Row, bundled, duration, public_file, timed, with_peak_memory
from benchmarks.maintenance import large_fleet
from planning.cases import Case
from planning.runtime.caches import forget_everything
from planning.what_if.help_most import help_most
from planning.what_if.robust_search import search_futures
from planning.what_if.runs import Stopped
from planning.what_if.triangles import fuzzy_keys, with_triangles
from planning.what_if.verdicts import keep_plan

PAPERS_CASES = ("choi-16", "kim-21", "rts-10-years", "lee-8", "chun-10")
SECONDS = 10  # the time limit of a front, and of the futures
PAPERS_SECONDS, LARGE_SECONDS = 0.1, 2.0
MOST_FRONTS, MOST_MB = 5, 2000
STOP_AFTER, STOP_WITHIN = (1.0, 4.0), 1.0  # seconds


def rescoring(what: str, case: Case, most_seconds: float) -> Row:
    """Each time under a new demand, so that nothing is remembered."""
    approved = planning.solve(case)
    demands = iter((99.9, 99.8, 99.7))
    seconds = timed(lambda: planning.score(case.updated({"demand_pct": next(demands)}), approved), 3)
    baseline = f"solving {duration(approved.seconds)}" if approved.seconds else ""
    return Row(f"{what}, a kept plan", duration(seconds), baseline, duration(most_seconds), seconds <= most_seconds)


def nine_futures(case: Case) -> Case:
    """`base` and eight more: four of demand, and four of a second driver if there is one, or else of demand too."""
    rows = with_triangles(case, {"demand_pct": (96, 104)}).records("futures")
    second = next((key for key in fuzzy_keys(case) if key in ("fuel_pct", "build_pct")), None)
    rows += with_triangles(case, {second: (80, 130)} if second else {"demand_pct": (94, 106)}).records("futures")
    return case.with_tables({"futures": rows})


def _run_futures(name: str) -> None:
    planning.futures(nine_futures(bundled(name, {"time_limit": SECONDS})))


def against_one_front(name: str, case: Case) -> Row:
    forget_everything()
    front = timed(partial(planning.trade_off, case))
    forget_everything()
    seconds = timed(partial(planning.futures, nine_futures(case)))
    _, megabytes = with_peak_memory(partial(_run_futures, name))  # this process may still hold a peer's models
    return Row(
        f"`{name}`, nine futures",
        f"{duration(seconds)}, {seconds / front:.1f} fronts, {megabytes:,.0f} MB",
        f"one front {duration(front)}",
        f"{MOST_FRONTS} fronts, {MOST_MB:,} MB",
        seconds <= MOST_FRONTS * front and megabytes < MOST_MB,
    )


def stopping(name: str, case: Case) -> Iterator[Row]:
    approved = planning.solve(case)

    def lag(question: Callable[[Stopped], Iterator[object]], after: float) -> float:
        forget_everything()
        pressed = time.monotonic() + after
        for _ in question(lambda: time.monotonic() > pressed):
            pass
        return max(0.0, time.monotonic() - pressed)

    for what, question in (
        ("futures", partial(search_futures, nine_futures(case), approved)),
        ("the breaking point", partial(keep_plan, approved, case.updated({"demand_pct": 101}))),
        ("why", partial(help_most, case)),
    ):
        seconds = max(lag(question, after) for after in STOP_AFTER)
        yield Row(f"`{name}`, Stop in {what}", duration(seconds), "", duration(STOP_WITHIN), seconds <= STOP_WITHIN)


def run(folder: Path | None = None) -> Iterator[Row]:
    for name in PAPERS_CASES:
        case = bundled(name, {"time_limit": SECONDS})
        yield rescoring(f"`{name}`", case, PAPERS_SECONDS)
        yield against_one_front(name, case)
    yield from stopping("rts-10-years", bundled("rts-10-years", {"time_limit": SECONDS}))
    quickly = {"objective": "cost", "time_limit": SECONDS}
    yield rescoring("Maintenance of 430 units", large_fleet(430).updated(quickly), LARGE_SECONDS)
    if path := public_file(folder, "ca_2014-09-01_reserves_3.json"):
        yield rescoring("Commitment of 610 units", planning.load_case(path).updated(quickly), LARGE_SECONDS)
