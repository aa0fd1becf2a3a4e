"""Workers: what a second one gains, and how closely a time limit is kept."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.harness import SEEDS, Row, bundled, duration, timed
from planning import api
from planning.cases import Case
from planning.jobs.scheduler import Scheduler
from planning.pareto.archive import Archive, Point, Verdict, with_point
from planning.runtime.caches import forget_everything
from planning.workspace import sweeps

SECONDS, QUALITY = 20, 0.95


def mapped(case: Case, workers: int, seconds: float) -> Archive:
    forget_everything()
    Scheduler(workers, wait_for_kernels=True).finish(front := api.front_of(case), api.whole_front(case), seconds)
    return front.archive


def hypervolumes(case: Case, archive: Archive, ideal: list[float], nadir: list[float]) -> Iterator[tuple[float, float]]:
    """After each new plan: the time, and the share of the box from ideal to nadir that the plans dominate."""
    points: tuple[Point, ...] = ()
    for event in archive.events:
        if event.metrics:
            new = Point.judged(case, None, Verdict(event.metrics))
            points = with_point(points, new) or points
            shares = [[(v - low) / (high - low) for v, low, high in zip(p.loss, ideal, nadir)] for p in points]
            edges = [min(1.0, x) for x, _ in shares] + [1.0]
            yield event.seconds, sum((b - a) * max(0.0, 1 - y) for a, b, (_, y) in zip(edges, edges[1:], shares))


def speed_up(name: str, seeds: int) -> Row:
    """The quality to reach is QUALITY of the hypervolume that one worker ends with, as a mean over the seeds."""
    cases = [bundled(name, {"seed": seed}) for seed in range(seeds)]
    mapped(cases[0], 2, 4)  # both workers are started, and their searches loaded
    # They take turns, since a machine's speed drifts.
    runs = list(zip(*([mapped(case, workers, SECONDS) for workers in (1, 2)] for case in cases)))
    ideal, nadir = ([end(v) for v in zip(*(loss for run in runs[0] for loss in run.losses))] for end in (min, max))
    times = np.linspace(0, SECONDS, 100 * SECONDS + 1)

    def so_far(archive: Archive) -> np.ndarray:
        moments, shares = zip((0.0, 0.0), *hypervolumes(cases[0], archive, ideal, nadir))
        return np.array(shares)[np.searchsorted(moments, times, side="right") - 1]

    curves = [np.mean([so_far(archive) for archive in archives], axis=0) for archives in runs]
    alone, together = (times[curve >= QUALITY * curves[0][-1]].min(initial=np.inf) for curve in curves)
    measured, met = f"two workers {duration(together)}: {alone / together:.2f}× as fast", alone / together >= 1.6
    return Row(f"`{name}`, front to a given quality", measured, f"one {duration(alone)}", "1.6×", bool(met))


def run() -> Iterator[Row]:
    # Annealing ends a fifth higher on one seed than on another, so its mean needs more seeds than usual.
    yield from map(speed_up, ("ieee-24", "rts-10-years"), (1, 3 * len(SEEDS)))
    case, times = bundled("garver-6", {}), []
    for jobs in (1, None):
        forget_everything()
        times.append(timed(partial(sweeps.sweep, case, "load_growth_pct", range(-6, 6, 2), jobs)))
    yield Row("`garver-6`, a sweep of six", f"every core {duration(times[1])}", f"one {duration(times[0])}")
