"""Reliability: plan quality on the test system, and time at the size of a national fleet."""

from collections.abc import Iterator

import numpy as np

import planning
from benchmarks.harness import SEEDS, Row, alone, duration, solve_afresh
from planning.cases import Case
from planning.studies.reliability.check import thermal_fleet
from planning.text.words import number


def national(years: int) -> Case:
    """Past its ten years, the fleet and the peak stay as they are."""
    case = planning.load_case("national-10-years").updated({"method": "paper"})
    given = case.records("years")
    return case.with_tables({"years": [given[min(index, 9)] | {"year": 1997 + index} for index in range(years)]})


def modern_national() -> Case:
    """With wind, sun, two stores, three weather years and load uncertainty, all constructed."""
    case, random = national(10), np.random.default_rng(0)
    shape, load, profiles = case.column("load", "load"), [], []
    hours, days = np.arange(len(shape)), -(-len(shape) // 24)
    for weather in ("mild", "usual", "hot"):
        swing, cloud, breeze = (random.uniform(low, 1, days).repeat(24)[hours] for low in (0.95, 0.3, 0))
        sun = (cloud * np.sin((hours % 24 - 6) * np.pi / 12)).clip(0).round(3)
        wind = (breeze**2 * random.uniform(0.7, 1, len(hours))).round(3)
        for hour, (mw, of_sun, of_wind) in enumerate(np.array([shape * swing, sun, wind]).T.tolist(), 1):
            load.append({"weather": weather, "hour": hour, "load": mw})
            profiles.append({"weather": weather, "hour": hour, "sun": of_sun, "wind": of_wind})
    free = {"forced_outage_rate": 0.02, "cost_per_mwh": 0, "duration": 0}
    added = [
        free | {"name": "Wind", "capacity_mw": 4000, "profile": "wind"},
        free | {"name": "Sun", "capacity_mw": 5000, "profile": "sun"},
        free | {"name": "Pumped", "capacity_mw": 1200, "energy_mwh": 9600, "efficiency": 0.75},
        free | {"name": "Battery", "capacity_mw": 800, "energy_mwh": 2400, "efficiency": 0.88},
    ]
    years = [row | {"peak_mw": row["peak_mw"] + 3000} for row in case.records("years")]  # to keep a like risk
    tables = {"units": case.records("units") + added, "years": years, "load": load, "profiles": profiles}
    return case.with_tables(tables).updated({"load_uncertainty_pct": 2})


def largest() -> Case:
    """The most units and years that a case may have, constructed, on the modern fleet's first weather year."""
    case, random = modern_national(), np.random.default_rng(0)
    units = [
        {"name": f"U{index}", "capacity_mw": int(random.choice([20, 50, 76, 100, 155, 200]))}
        | {"forced_outage_rate": float(random.choice([0.02, 0.05, 0.1])), "cost_per_mwh": random.uniform(10, 90)}
        | {"duration": int(random.integers(1, 7)), "co2_per_mwh": 0.5}
        for index in range(996)
    ]
    tables = {name: [row for row in case.records(name) if row["weather"] == "mild"] for name in ("load", "profiles")}
    tables["units"] = units + case.records("units")[-4:]
    tables["years"] = [{"year": 2030 + index, "peak_mw": 85_000 + 170 * index} for index in range(50)]
    return case.with_tables(tables).updated({"load_uncertainty_pct": 0, "method": "levelise"})


def run() -> Iterator[Row]:
    case = planning.load_case("rts-1-year").updated({"time_limit": 5})
    conventional = solve_afresh(case, method="levelise").metrics
    for objective, metric, target in (("cost", "total_cost", 136_500_000), ("risk", "worst_lole_days", 2.56)):
        worst = max(solve_afresh(case, objective=objective, seed=seed).metrics[metric] for seed in SEEDS)
        baseline = f"`levelise` {number(conventional[metric])}"
        yield Row(
            f"`rts-1-year`, {objective} in 5 s", f"worst {number(worst)}", baseline, number(target), worst <= target
        )
    ten = alone(national, 10)
    measured = f"first plan in {duration(ten['first'])}, done in {duration(ten['seconds'])}, {ten['mb']:.0f} MB"
    yield Row(
        "`national-10-years`, `paper`",
        measured,
        "",
        "3 s, 30 s, 1 GB",
        ten["first"] < 3 and ten["seconds"] < 30 and ten["mb"] < 1000,
    )
    modern = alone(modern_national)
    yield Row(
        "The same with wind, sun, two stores, three weather years and load uncertainty",
        f"done in {duration(modern['seconds'])}, {modern['seconds'] / ten['seconds']:.2f}×, {modern['mb']:.0f} MB",
        "without them",
        "3×, 1.5 GB",
        modern["seconds"] <= 3 * ten["seconds"] and modern["mb"] < 1500,
    )
    most = alone(largest)
    yield Row(
        "1,000 units over 50 years, `levelise`",
        f"checked and reported in {duration(most['wall'])}, {most['mb']:.0f} MB",
        "",
        "30 s, 2 GB",
        most["wall"] < 30 and most["mb"] < 2000,
    )
    fleet = thermal_fleet(national(10))
    yield Row(
        "Grid of its reported figures", f"{fleet.step_mw:g} MW, exact: {fleet.exact}", "", "1 MW", fleet.step_mw == 1
    )
    for years in (5, 20):
        found = alone(national, years)
        times = f"first plan {found['first'] / ten['first']:.2f}×, done {found['seconds'] / ten['seconds']:.2f}×"
        yield Row(f"The same over {years} years", times, "ten years", f"about {years / 10:g}×")
    costs = [
        solve_afresh(national(10), method=method, time_limit=20).metrics["total_cost"]
        for method in ("levelise", "paper", "search")
    ]
    measured = (
        f"`paper` {100 * (costs[1] / costs[0] - 1):+.3f} %, `search` in 20 s {100 * (costs[2] / costs[0] - 1):+.3f} %"
    )
    yield Row("`national-10-years`, total cost", measured, "`levelise`", "each lower", costs[2] < costs[1] <= costs[0])
