"""The simulation: years a second beside gen-adequacy, on one core and on two, and RTS-GMLC to a stated precision."""

import multiprocessing
import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import planning
from benchmarks.harness import Row, duration, peak_megabytes, public_file, timed
from planning.adequacy.chronology import KERNEL, Year
from planning.adequacy.simulation import simulate
from planning.cases import Case
from planning.runtime import compiled
from planning.runtime.clocks import Unhurried
from planning.studies.reliability import engine
from planning.studies.reliability.simulation import years_of
from tests.system.look_alikes import rts_files, write

REPAIR_HOURS = {12: 60, 20: 50, 50: 20, 76: 40, 100: 50, 155: 40, 197: 50, 350: 100, 400: 150}
OUR_YEARS, THEIR_YEARS, REPEATS = 200_000, 1000, 3


def rts() -> Case:
    """With its published repair times, and no maintenance."""
    case = planning.load_case("rts-1-year")
    units = [unit | {"duration": 0, "mttr_hours": REPAIR_HOURS[unit["capacity_mw"]]} for unit in case.records("units")]
    return case.with_tables({"units": units})


def _their_years_a_second(year: Year) -> float:
    """It only draws the capacity by hour. Comparing that with the load is not counted."""
    from gen_adequacy import Generator, SingleNodeSystem

    kinds = [(unit.capacity_mw, unit.forced_outage_rate, unit.mttr_hours) for unit in year.units]
    generators = [
        Generator(mw, 1 - rate, repair / rate, kinds.count((mw, rate, repair)))
        for mw, rate, repair in dict.fromkeys(kinds)
    ]
    system = SingleNodeSystem(generators, year.peak_mw * year.weathers[None].load)
    random = np.random.default_rng(0)

    def draw() -> None:
        for _ in range(THEIR_YEARS):
            system.generation_trace(rng=random)

    return THEIR_YEARS / timed(draw, REPEATS)


def _speed_rows() -> Iterator[Row]:
    case = rts()
    view = planning.solve(case).view
    assert view
    years = years_of(case, view.point)
    compiled.load(KERNEL)
    on_one, on_two = (
        OUR_YEARS / timed(partial(simulate, years, Unhurried(), samples=OUR_YEARS, cores=cores), REPEATS)
        for cores in (1, 2)
    )
    if find_spec("gen_adequacy"):
        theirs = _their_years_a_second(years[0])
        measured = f"{on_one:,.0f}: {on_one / theirs:.0f}×"
        yield Row(
            "RTS years a second, on one core", measured, f"gen-adequacy {theirs:,.0f}", "50×", on_one >= 50 * theirs
        )
    else:
        yield Row("RTS years a second, on one core", f"{on_one:,.0f}", 'for the peer, `pip install -e ".[peers]"`')
    yield Row(
        "The same on two cores", f"{on_two:,.0f}: {on_two / on_one:.2f}×", "one core", "1.7×", on_two >= 1.7 * on_one
    )


def _whole_system(path: Path) -> tuple[float, float, dict[str, float], float]:
    """Seconds to open and plan, and to simulate; the metrics; and megabytes."""
    for kernel in (KERNEL, engine.KERNEL):
        compiled.load(kernel)
    began = time.perf_counter()
    case = planning.load_system(path).case("reliability", peak_mw=9500).updated({"method": "levelise"})
    result = planning.solve(case)
    planned = time.perf_counter()
    metrics = planning.simulate(case, result).metrics
    return planned - began, time.perf_counter() - planned, metrics, peak_megabytes(os.getpid())


def _megabytes_after_more_and_more() -> list[float]:
    peaks = []
    for samples in (30_000, 3_000_000):
        planning.simulate(rts().updated({"samples": samples, "time_limit": 600}))
        peaks.append(peak_megabytes(os.getpid()))
    return peaks


def run(folder: Path | None = None) -> Iterator[Row]:
    yield from _speed_rows()
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        pointers = public_file(folder, "timeseries_pointers.csv")
        path = pointers.parents[1] if pointers else write(Path(scratch, "rts"), rts_files())
        planning_time, seconds, metrics, megabytes = pool.submit(_whole_system, path).result()
        few, many = pool.submit(_megabytes_after_more_and_more).result()
    error = metrics["eens_mwh_error"] / metrics["eens_mwh"]
    yield Row(
        f"{'RTS-GMLC' if pointers else 'A look-alike of RTS-GMLC'} at 9,500 MW, with its areas and its store",
        f"to {100 * error:.1f} % in {duration(seconds)} ({metrics['samples']:,} years), {megabytes:,.0f} MB",
        f"opened and levelled in {duration(planning_time)}",
        "2 %, 10 s, 1 GB",
        error <= 0.02 and seconds <= 10 and megabytes < 1000,
    )
    yield Row(
        "Memory for 3 million RTS years", f"{many:,.0f} MB", f"{few:,.0f} MB for 30,000", "the same", many < few + 5
    )
