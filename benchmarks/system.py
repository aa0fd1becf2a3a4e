"""Whole systems: how soon one opens and is viewed, how that grows with its hours, and its DC flows beside PyPSA's."""

import logging
import multiprocessing
import os
import shutil
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

import planning
from benchmarks.harness import Row, duration, peak_megabytes, public_file, timed
from planning.solver.highs import total
from planning.studies import NAMES, study_named
from planning.studies.expansion.power_flow import BuiltNetwork
from planning.studies.expansion.rules import OperatingState
from tests.system.look_alikes import PYPSA, hourly_csv, rts_files, write


def _open_and_view(path: Path) -> tuple[float, dict[str, float], float]:
    """Seconds to open, seconds for each view, and the process's peak in MB."""
    viewed = [name for name in NAMES if study_named(name).system_view]
    planning.load_case("choi-16")
    opening = timed(partial(planning.load_system, path))
    system = planning.load_system(path)
    views = {name: timed(partial(system.case, name)) for name in viewed}
    return opening, views, peak_megabytes(os.getpid())


def _in_own_process(path: Path) -> tuple[float, dict[str, float], float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_open_and_view, path).result()


def _lengthened(source: Path, target: Path, times: int) -> Path:
    shutil.copytree(source, target, ignore=shutil.ignore_patterns("REAL_TIME*", "Reserves", "FormattedData"))
    for path in target.rglob("*.csv"):
        if path.read_bytes().startswith(b"Year,Month,Day,Period"):
            frame = pd.read_csv(path).iloc[:, 4:]
            path.chmod(0o644)
            path.write_text(hourly_csv({name: np.tile(frame[name], times) for name in frame}), "utf-8")
    return target


def flow_difference_mw(path: Path) -> float:
    """The most that a line's or a transformer's flow differs from PyPSA's, when Expansion carries the same dispatch.

    Every generator runs at one share of its capacity in the first snapshot, and no branch has a limit.
    """
    import pypsa

    logging.getLogger("pypsa").setLevel(logging.ERROR)
    network = pypsa.Network(path)
    network.remove("Line", network.lines.index[network.lines.s_nom == 0])
    first = network.snapshots[0]
    load_mw = network.get_switchable_as_dense("Load", "p_set").loc[first].groupby(network.loads.bus).sum()
    electric = network.buses.index[network.buses.carrier == "AC"]
    sizes = network.generators.p_nom * network.generators.bus.isin(electric)
    network.generators["p_set"] = sizes * load_mw.reindex(electric).sum() / sizes.sum()
    network.lpf(first)
    case = planning.load_system(path).case("expansion", security="none")
    tables = case.tables
    passive = tables["branches"].query("not controllable and existing > 0")
    case = case.with_tables(
        {
            "buses": tables["buses"].assign(load_mw=tables["buses"].name.map(load_mw).fillna(0)),
            "generators": [
                {"name": name, "bus": row.bus, "capacity_mw": row.p_set * (1 + 1e-12)}
                for name, row in network.generators[sizes > 0].iterrows()
            ],
            "branches": passive.assign(capacity_mw="unlimited", max_new=0),
            "snapshots": [],
            "availability": [],
        }
    )
    built = BuiltNetwork(case, (0,) * (len(passive) + len(case.rows("generators"))))
    state = OperatingState()
    ours = built.verified(built.minimise(total([]), within=built.bounds(state)), state).flow_mw
    theirs = np.r_[network.lines_t.p0.loc[first, network.lines.index], network.transformers_t.p0.loc[first]]
    return float(np.abs(ours - theirs).max())


def run(folder: Path | None) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        pointers = public_file(folder, "timeseries_pointers.csv")
        path = pointers.parents[1] if pointers else write(Path(scratch, "rts"), rts_files())
        name = "RTS-GMLC" if pointers else "A look-alike of RTS-GMLC"
        opening, views, megabytes = _in_own_process(path)
        yield Row(f"{name} opens", duration(opening), "", "5 s", opening <= 5)
        for study, seconds in views.items():
            yield Row(f"Its view in {study.capitalize()}", duration(seconds), "", "2 s", seconds <= 2)
        yield Row("Peak memory", f"{megabytes:,.0f} MB", "", "1,000 MB", megabytes < 1000)
        longer, longer_views, longer_megabytes = _in_own_process(_lengthened(path, Path(scratch, "longer"), 10))
        once, tenfold = opening + sum(views.values()), longer + sum(longer_views.values())
        measured = f"{tenfold / once:.1f}×, in {longer_megabytes:,.0f} MB"
        yield Row("Ten times the hours, opened and viewed", measured, duration(once), "about 10×", tenfold < 13 * once)
        transformers = public_file(folder, "transformers.csv")
        path = transformers.parent if transformers else write(Path(scratch, "pypsa"), PYPSA)
        what = f"DC flows of {path.name if transformers else 'a look-alike export'}, beside PyPSA's"
        if find_spec("pypsa") is None:
            yield Row(what, "not run: install the `peers` extra")
            return
        difference = flow_difference_mw(path)
        yield Row(what, f"at most {difference:.1e} MW apart", "", "0.01 MW", difference <= 0.01)
