"""Timing and memory, measured the same way for every study."""

import multiprocessing
import os
import re
import statistics
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

import planning
from planning.api import front_of
from planning.cases import Case
from planning.cases.case import build_case
from planning.results.result import Result
from planning.runtime import compiled
from planning.runtime.caches import forget_everything
from planning.studies import schema_named
from planning.text.words import number

SEEDS = list(range(5))  # `--seeds` shortens it


@dataclass(frozen=True)
class Row:
    what: str
    measured: str
    baseline: str = ""
    target: str = ""
    met: bool | None = None


def case_of(study: str, settings: Mapping[str, Any], **tables: Any) -> Case:
    return build_case(schema_named(study), {"settings": settings, "tables": tables})


def bundled(name: str, changes: Mapping[str, Any]) -> Case:
    return planning.load_case(name).updated(changes)


def public_file(folder: Path | None, name: str) -> Path | None:
    return next(folder.rglob(name), None) if folder else None


def duration(seconds: float) -> str:
    if seconds == float("inf"):
        return "never"
    return f"{number(seconds * 1000, 2)} ms" if seconds < 1 else f"{number(seconds, 3)} s"


def timed(work: Callable[[], object], repeats: int = 1) -> float:
    """The median of the repeats, in seconds."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def solve_afresh(case: Case, **changes: Any) -> Result:
    forget_everything()
    return planning.solve(case.updated(changes))


def slider_move(case: Case, key: str, values: Iterable[float]) -> float:
    """Median seconds from a new value to a result with its tables, on a built front."""
    planning.trade_off(case)
    moves = iter(listed := list(values))
    return timed(
        lambda: planning.solve(case.updated({"objective": "compromise", key: next(moves)})).tables, len(listed)
    )


def first_plan_seconds(result: Result) -> float:
    return next((event.seconds for event in front_of(result.case).archive.events if event.metrics), float("inf"))


def alone(make: Callable[..., Case], *arguments: Any) -> dict[str, Any]:
    """Solve a case in a process of its own, for its peak memory and its workers. Times include setting up."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, make, arguments).result()


def with_peak_memory(work: Callable[[], Any]) -> tuple[Any, float]:
    """What it gives, and the megabytes that it took, in a process of its own and that one's workers."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, work).result()


def _with_peak_memory(work: Callable[[], Any]) -> tuple[Any, float]:
    with _peaks_of_workers() as in_workers:
        found = work()
    return found, peak_megabytes(os.getpid()) + sum(in_workers.values())


def _measure(make: Callable[..., Case], arguments: tuple[Any, ...]) -> dict[str, Any]:
    case = make(*arguments)
    setting_up = timed(lambda: front_of(case).engine)
    for kernel in front_of(case).engine.kernels:
        compiled.load(kernel)
    with _peaks_of_workers() as in_workers:
        began = time.perf_counter()
        result = planning.solve(case)
        wall = setting_up + time.perf_counter() - began
    front = front_of(case)
    plans = [(wall - front.seconds + event.seconds, event.metrics) for event in front.archive.events if event.metrics]
    figures = {"status": result.status, "gap": result.gap, "seconds": setting_up + result.seconds}
    bounds = [event.seconds for event in front_of(case).archive.events if event.objective == case.settings["objective"]]
    figures["proven"] = setting_up + max(bounds, default=0.0) if result.status == "optimal" else float("inf")
    return {
        **result.metrics,
        **figures,
        "wall": wall,
        "plans": plans,  # each with its time by the wall clock, the workers' start included
        "first": setting_up + first_plan_seconds(result),
        "mb": peak_megabytes(os.getpid()) + sum(in_workers.values()),
    }


def peak_megabytes(pid: int) -> float:
    """0 for a process that has ended."""
    with suppress(OSError, psutil.Error):
        if sys.platform == "linux":  # where getrusage would report the parent's peak
            peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
            return int(peak[1]) / 1e3 if peak else 0.0
        memory = psutil.Process(pid).memory_info()
        return float(getattr(memory, "peak_wset", memory.rss)) / 1e6
    return 0.0


@contextmanager
def _peaks_of_workers() -> Iterator[dict[int, float]]:
    """Megabytes by process, read as they work: a worker that is killed at the time limit takes its figure with it."""
    peaks: dict[int, float] = {}
    done = threading.Event()

    def read() -> None:
        for child in psutil.Process().children():
            peaks[child.pid] = max(peaks.get(child.pid, 0.0), peak_megabytes(child.pid))

    def watch() -> None:
        while not done.wait(0.2):
            read()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        done.set()
        watcher.join()
        read()


def over_seeds(case: Case, metric: str, best_known: float, within_pct: float, what: str, **changes: Any) -> Row:
    """The median and the worst of the seeds, against the best value known."""
    values = [solve_afresh(case, seed=seed, **changes).metrics[metric] for seed in SEEDS]
    median, worst = statistics.median(values), max(values)
    shown = [f"{number(value, 6)} ({100 * (value / best_known - 1):+.3f} %)" for value in (median, worst)]
    met = worst <= best_known * (1 + within_pct / 100)
    return Row(
        what, f"median {shown[0]}, worst {shown[1]}", f"best known {number(best_known, 7)}", f"{within_pct} %", met
    )
