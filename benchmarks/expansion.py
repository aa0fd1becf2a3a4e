"""Expansion: time to a first plan, to a proof, and to the whole front; and DC flows beside PYPOWER's."""

import math
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import planning
from benchmarks import networks
from benchmarks.harness import SEEDS, Row, alone, bundled, duration, public_file, timed
from planning.api import front_of
from planning.cases import Case
from planning.pareto.turns import advance
from planning.runtime import compiled
from planning.runtime.caches import forget_everything
from planning.studies import study_named
from planning.studies.base.answers import aim_of
from planning.studies.expansion.check import dispatches
from planning.studies.expansion.solve.rebuilding import KERNEL

PUBLIC = {"case300.m": 300, "pglib_opf_case118_ieee.m": 118}  # and the size of each one's look-alike
MIDDLING = [f"pglib_opf_case{name}__api.m" for name in ("39_epri", "57_ieee", "60_c")]  # heavily loaded


def _cheapest(case: Case, seconds: float, enough: float = -math.inf, searching: bool = True) -> tuple[float, float]:
    """The least cost of a checked plan, and when it was found. The run ends at any that costs `enough`."""
    forget_everything()
    began, front = time.perf_counter(), front_of(case)
    if not searching:
        front.engine.kernels = ()
    setting_up, aim = time.perf_counter() - began, aim_of(study_named(case.study), case)

    def least() -> float:
        return min((point.metrics["cost"] for point in front.archive.points), default=math.inf)

    while advance(front, aim, seconds, lambda: bool(front.archive.points) and least() <= enough + 1e-6):
        pass
    found = (event.seconds for event in front.archive.events if event.metrics and event.metrics["cost"] == least())
    return least(), setting_up + min(found, default=math.inf)


def _over_seeds(label: str, case: Case, seconds: float, within_pct: float, best: float | None = None) -> Row:
    """With no published figure, the best known is that of a run twice as long, on another seed."""
    unaided, _ = _cheapest(case, seconds, best or -math.inf, searching=False)
    known = best or min(unaided, _cheapest(case.updated({"seed": 5}), 2 * seconds)[0])
    costs, times = zip(*(_cheapest(case.updated({"seed": seed}), seconds, known) for seed in SEEDS))
    median, worst, other = (
        f"{cost:g} ({100 * (cost / known - 1):+.1f} %)" if cost < math.inf else "no plan"
        for cost in (statistics.median(costs), max(costs), unaided)
    )
    when = f"found in a median of {duration(statistics.median(times))}, at worst {duration(max(times))}"
    return Row(
        f"{label}, cheapest in {seconds:g} s",
        f"median {median}, worst {worst}; {when}",
        f"{'published' if best else 'a longer run'} {known:g}; the integer programme alone {other}",
        f"{within_pct:g} %",
        max(costs) <= known * (1 + within_pct / 100) + 1e-6,
    )


def _searched(folder: Path | None) -> Iterator[Row]:
    compiled.load(KERNEL)
    if path := public_file(folder, "colombia-93"):
        yield _over_seeds("`colombia-93`", planning.load_case(path), 20, 3, 562.417)
    else:
        yield _over_seeds("A constructed network of 93 buses", networks.outgrown(93), 10, 3)
    yield _over_seeds("`ieee-24`, n-1", bundled("ieee-24", {"security": "n-1", "objective": "cost"}), 20, 0, 441)
    yield _over_seeds("A constructed network of 50 buses", networks.outgrown(50), 5, 0)
    for name in MIDDLING:
        if path := public_file(folder, name):
            case = planning.load_case(path, parallel_cost=1).updated({"security": "n-1", "objective": "cost"})
            yield _over_seeds(f"`{name}`, n-1", case, 5, 0)


def _secure(path: Path) -> Case:
    changes = {"load_growth_pct": 35, "security": "n-1", "objective": "cost", "time_limit": 10}
    return planning.load_case(path, parallel_cost=1).updated(changes)


def _first_secure_plan(label: str, path: Path) -> Row:
    times = [_cheapest(_secure(path).updated({"seed": seed}), 10, math.inf)[1] for seed in SEEDS]
    what, target = f"{label}, 35 % more load, n-1", "a plan in 10 s; 2 GB"
    if max(times) == math.inf:
        return Row(what, f"no plan on {times.count(math.inf)} of {len(SEEDS)} seeds", "", target, False)
    found = alone(_secure, path)
    measured = f"first plan in a median of {duration(statistics.median(times))}, at worst {duration(max(times))}; "
    measured += f"cost {found['cost']:g} in 10 s, {found['mb']:.0f} MB"
    return Row(what, measured, "", target, max(times) < 10 and found["mb"] < 2000)


def _beside_pypower(label: str, path: Path) -> Iterator[Row]:
    case, text = planning.load_case(path), path.read_text()
    branches = case.rows("branches")
    ours = dispatches(case, (0,) * (len(branches) + len(case.rows("generators"))))[0]
    apart = Counter(networks.peer_flows(text, ours.operation.output_mw))
    for row, flow in zip(branches, ours.operation.flow_mw):
        apart[row.from_bus, row.to_bus] -= flow
    most = float(max(map(abs, apart.values())))
    measured = f"{len(apart)} corridors, at most {most:.0e} MW apart"
    yield Row(f"{label}, DC flows", measured, "PYPOWER's `rundcpf`", "0.001 MW", most < 1e-3)
    cost, prices = networks.peer_dispatch(text)
    share, price = abs(ours.cost / cost - 1), float(abs(ours.prices - prices).max())
    measured = f"cost {share:.0e} apart as a share, prices at most {price:.0e}"
    yield Row(
        f"{label}, cheapest dispatch", measured, "PYPOWER's `rundcopf`", "1e-6; 0.01", share < 1e-6 and price < 0.01
    )


def _real_networks(folder: Path | None) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        for name, size in PUBLIC.items():
            label, path = f"`{name}`", public_file(folder, name)
            if path is None:
                label, path = f"A constructed network of {size} buses", Path(scratch) / name
                path.write_text(networks.look_alike(size))
            case = planning.load_case(path, parallel_cost=1).updated({"load_growth_pct": 35, "time_limit": 20})
            result = planning.solve(case)
            measured = f"{result.status}, cost {result.metrics.get('cost', 0):g}, in {duration(result.seconds)}"
            yield Row(f"{label}, 35 % more load", measured, "", "a plan", "cost" in result.metrics)
            if size == 118:
                yield _first_secure_plan(label, path)
            if find_spec("pypower"):
                yield from _beside_pypower(label, path)
    if not find_spec("pypower"):
        yield Row("Beside PYPOWER: not run", 'install it with `pip install -e ".[peers]"`')


def run(folder: Path | None = None) -> Iterator[Row]:
    for name in ("kim-21", "garver-6"):
        first = alone(bundled, name, {})["first"]
        yield Row(f"`{name}`, first plan", duration(first), "", "1 s", first < 1)
        forget_everything()
        case = planning.load_case(name)
        seconds = timed(partial(planning.trade_off, case))
        yield Row(
            f"`{name}`, whole front", duration(seconds), "", "5 s", seconds < 5 and planning.trade_off(case).complete
        )
    cheapest = alone(bundled, "ieee-24", {"objective": "cost"})
    proof = cheapest["proven"]
    measured = f"first plan in {duration(cheapest['first'])}; {cheapest['cost']:g} proven in {duration(proof)}"
    yield Row("`ieee-24`, cheapest", measured, "", "3 s; 10 s", cheapest["first"] < 3 and proof < 10)
    found = alone(bundled, "ieee-24", {"time_limit": 30})
    measured = f"satisfaction {found['satisfaction']:.3f}, gap {100 * found['gap']:.1f} %, {found['mb']:.0f} MB"
    yield Row("`ieee-24`, compromise in 30 s", measured, "", "1 GB", found["mb"] < 1000)
    found = alone(bundled, "garver-wind", {})
    measured = f"satisfaction {found['satisfaction']:.2f}, {found['status']}, in {duration(found['seconds'])}"
    met = found["status"] == "optimal" and found["seconds"] < 5
    yield Row("`garver-wind`, three-goal compromise", measured, "", "5 s", met)
    forget_everything()
    case = planning.load_case("garver-wind")
    seconds, front = timed(partial(planning.trade_off, case)), planning.trade_off(case)
    measured = f"{len(front.points)} plans in {duration(seconds)}"
    yield Row("`garver-wind`, whole front", measured, "", "10 s", front.complete and seconds < 10)
    yield from _searched(folder)
    yield from _real_networks(folder)
