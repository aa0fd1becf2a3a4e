"""Commitment on real fleets: pglib-uc's files, or constructed look-alikes of them; and the island's week."""

import json
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import planning
from benchmarks.harness import SEEDS, Row, alone, bundled, duration, public_file
from planning.cases import Case
from planning.text.words import number


class Public(NamedTuple):
    units: int
    best_known: float
    within_pct: float  # in 20 s
    sooner: int  # than Egret, to 0.5 %; 0 where it is not tried


PUBLIC = {
    "rts_gmlc_2020-01-27.json": Public(73, 1_230_475, 0.5, 3),
    "rts_gmlc_2020-07-06.json": Public(73, 3_729_195, 0.5, 3),
    "ca_2014-09-01_reserves_3.json": Public(610, 48_409, 0.3, 10),
    "ferc_2015-01-01_hw.json": Public(934, 41_483_157, 0.3, 0),
}


def look_alike(count: int, seed: int) -> dict[str, Any]:
    """Two days in pglib-uc's form, with ramps, piecewise costs, hot and cold starts, and wind."""
    random, hour, units = np.random.default_rng(seed), np.arange(48), dict[str, Any]()
    kinds = (400, 18, 12, 0.2), (250, 26, 6, 0.35), (60, 40, 2, 1), (20, 90, 1, 1)  # MW, price, hours, ramp share
    for index in range(count):
        size, price, hours, ramp = kinds[random.choice(4, p=(0.15, 0.2, 0.4, 0.25))]
        mw, own = size * random.uniform(0.7, 1.3), price * random.uniform(0.8, 1.2)
        on, points = hours > 2, np.linspace(0.4, 1, 4)
        units[f"G{index}"] = {
            "must_run": 0, "power_output_minimum": 0.4 * mw, "power_output_maximum": mw,
            "ramp_up_limit": ramp * mw, "ramp_down_limit": ramp * mw,
            "ramp_startup_limit": 0.4 * mw, "ramp_shutdown_limit": 0.4 * mw,
            "time_up_minimum": hours, "time_down_minimum": hours, "power_output_t0": 0.4 * mw * on,
            "unit_on_t0": int(on), "time_up_t0": 24 * on, "time_down_t0": 24 * (not on),
            "startup": [{"lag": hours, "cost": 40 * mw}, {"lag": 3 * hours, "cost": 70 * mw}],
            "piecewise_production": [{"mw": p * mw, "cost": own * mw * (0.15 + 0.7 * p + 0.15 * p**2)} for p in points],
        }  # fmt: skip
    capacity = sum(unit["power_output_maximum"] for unit in units.values())
    load = capacity * (0.58 - 0.14 * np.cos((hour - 3) * np.pi / 12))
    wind = 0.3 * capacity * (0.4 + np.convolve(random.normal(0, 0.8, 59), np.ones(12) / 12, "valid")).clip(0.05, 1)
    limits = {"power_output_minimum": [0] * 48, "power_output_maximum": wind.tolist()}
    hourly = {"time_periods": 48, "demand": load.tolist(), "reserves": (0.03 * load).tolist()}
    return hourly | {"thermal_generators": units, "renewable_generators": {"wind": limits}}


def files(folder: Path | None) -> Iterator[tuple[str, Path, Public]]:
    """Each with its label. A look-alike has no best known cost, and is given 0."""
    with tempfile.TemporaryDirectory() as scratch:
        for seed, (name, public) in enumerate(PUBLIC.items()):
            if path := public_file(folder, name):
                yield f"`{path.stem}`", path, public
            else:
                (path := Path(scratch) / name).write_text(json.dumps(look_alike(public.units, seed)))
                yield f"Constructed fleet {seed + 1}, of {public.units} units", path, public._replace(best_known=0)


def from_file(path: Path, seed: int, time_limit: float) -> Case:
    return planning.load_case(path).updated({"seed": seed, "time_limit": time_limit})


def _cost_by(run: dict[str, Any], seconds: float) -> float:
    return float(min((metrics["cost"] for at, metrics in run["plans"] if at <= seconds), default=np.inf))


def _over(pct: float, places: int) -> str:
    return f"{pct:+.{places}f} %" if pct < np.inf else "no plan"


def _fleet(label: str, path: Path, public: Public) -> Iterator[Row]:
    runs = [alone(from_file, path, seed, 60) for seed in SEEDS]
    best = public.best_known or max(run["lower_bound"] for run in runs)
    baseline = f"{'best known' if public.best_known else 'its bound'} {number(best, 8)}"
    for seconds, within in ((5, 3), (20, public.within_pct), (60, 0.15)):
        costs = [_cost_by(run, seconds) for run in runs]
        median, worst = (100 * (pick(costs) / best - 1) for pick in (statistics.median, max))
        measured = f"median {_over(median, 3)}, worst {_over(worst, 3)}"
        yield Row(f"{label} in {seconds} s", measured, baseline, f"{within} %", worst <= within)
    cheapest = public.best_known or min(run["cost"] for run in runs)
    below = [100 * (1 - run["lower_bound"] / cheapest) for run in runs]
    mb, late = max(run["mb"] for run in runs), max(run["wall"] for run in runs) - 60
    measured = f"bound {max(below):.3f} % below; {mb:.0f} MB; ends {max(late, 0):.1f} s after its limit"
    met = min(below) >= -1e-3 and max(below) <= 1 and mb < 2000 and late < 2
    yield Row(f"{label}, at worst", measured, number(cheapest, 8), "1 %, 2 GB, 2 s", met)


def _other_days(folder: Path) -> Iterator[Row]:
    """Any other of pglib-uc's files there, on one seed. With no best known cost at hand, each is held to its bound."""
    for path in sorted(folder.rglob("*.json")):
        if path.name not in PUBLIC and '"thermal_generators"' in path.read_text():
            run = alone(from_file, path, 0, 20)
            soon, later = (100 * (cost / run["lower_bound"] - 1) for cost in (_cost_by(run, 5), run["cost"]))
            measured = f"{_over(soon, 2)} in 5 s; {_over(later, 2)} in 20 s"
            yield Row(f"`{path.stem}`", measured, "its bound", "3 %; 1 %", soon <= 3 and later <= 1)


def _island() -> Iterator[Row]:
    name, goals = "island-2030-week", {"objective": "compromise", "use_goals": "cost+reserve+emissions"}
    runs = [alone(bundled, name, {"seed": seed, "time_limit": 10}) for seed in SEEDS]
    first, gap = max(run["plans"][0][0] for run in runs), max(run["gap"] for run in runs)
    yield Row(f"`{name}`, first plan", f"worst {duration(first)}", "", "2 s", first < 2)
    yield Row(f"`{name}` in 10 s", f"worst {100 * gap:.2f} %", "its bound", "1 %", gap < 0.01)
    runs = [alone(bundled, name, {"seed": seed, "time_limit": 20, **goals}) for seed in SEEDS]
    worst = min(runs, key=lambda run: run["satisfaction"])
    most = worst["satisfaction"] / (1 - worst["gap"]) if worst["gap"] is not None and worst["gap"] < 1 else 1.0
    measured = f"median {statistics.median(run['satisfaction'] for run in runs):.3f}, worst {worst['satisfaction']:.3f}"
    met = worst["satisfaction"] > most - 0.05
    yield Row(f"`{name}`, satisfaction of three goals in 20 s", measured, f"its bound {most:.3f}", "within 0.05", met)


def rows(folder: Path | None) -> Iterator[Row]:
    for found in files(folder):
        yield from _fleet(*found)
    yield from _other_days(folder) if folder else ()
    yield from _island()
