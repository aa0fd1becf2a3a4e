import itertools
import math
import random

import numpy as np
import pytest

import planning
from planning.adequacy import convolution
from planning.runtime.caches import forget_everything
from planning.studies.reliability.check import judge
from planning.studies.reliability.solve.problem import OutageProblem
from tests.support import make_case

FIGURES = ("lole_days", "lole_hours", "eens_mwh", "production_cost")


def fleet(capacities, hours, rate=0.1):
    units = [
        {"name": f"U{i}", "capacity_mw": mw, "forced_outage_rate": rate, "cost_per_mwh": 0, "duration": 0}
        for i, mw in enumerate(capacities)
    ]
    load = [{"hour": hour, "load": mw} for hour, mw in enumerate(hours, 1)]
    return make_case("reliability", units=units, years=[{"year": 2030, "peak_mw": max(hours)}], load=load)


def year_of(case):
    return planning.solve(case).tables["years"].iloc[0]


def test_the_published_figures_of_the_reliability_test_system():
    case = planning.load_case("rts-1-year")
    idle = case.with_tables({"units": [unit | {"duration": 0} for unit in case.records("units")]})
    assert list(year_of(idle)[list(FIGURES)]) == pytest.approx([1.368863, 9.394175, 1176.298, 117_795_052.85], rel=5e-7)
    given = year_of(planning.load_case("rts-given-plan"))
    assert list(given[list(FIGURES)]) == pytest.approx([2.666587, 17.911573, 2092.636, 126_460_400.01], rel=5e-7)


@pytest.mark.parametrize(
    ("capacities", "hours", "figure", "expected"),
    [
        ([50, 50], [100] * 8736, "lole_hours", 0.19 * 8736),
        ([50, 50], [50] * 8736, "lole_hours", 0.01 * 8736),
        ([10.4, 10.4], [20.5] * 8736, "lole_days", 0.19 * 364),
        ([10.4, 10.4], [20.5] * 8736, "eens_mwh", 2.023 * 8736),
        ([100], [50] * 8736 + [150] * 24, "lole_hours", 897.6),
        ([100], [50] * 8784, "lole_hours", 878.4),
    ],
)
def test_risk_by_hand(capacities, hours, figure, expected):
    assert year_of(fleet(capacities, hours))[figure] == pytest.approx(expected)


def test_an_outage_rate_in_per_cent():
    assert fleet([1], [1], "5%").rows("units")[0].forced_outage_rate == 0.05
    with pytest.raises(planning.CaseError, match=r"write 5% or 0\.05"):
        fleet([1], [1], "5")


def test_a_unit_that_never_fails_carries_its_capacity():
    case = planning.load_case("rts-1-year").updated({"method": "levelise"})
    units = case.records("units")
    firm = units[0] | {"name": "Firm", "capacity_mw": 70, "forced_outage_rate": 0}
    table = planning.solve(case.with_tables({"units": [*units, firm]})).tables["units"].set_index("name")
    assert table.loc["Firm", "elcc_mw"] == 70
    assert 200 < table.loc["U400-1", "elcc_mw"] < 400 * 0.88


def by_every_state(case, plan, year, column):
    shape = case.column("load", "load")
    loads = shape / shape.max() * year.peak_mw * (1 + case.settings["load_growth_pct"] / 100) ** column
    totals = np.zeros(4)
    for week in range(1, 53):
        hours = loads[168 * (week - 1) : 168 * week if week < 52 else None]
        units = sorted(
            (
                u
                for u, start in zip(case.rows("units"), plan[:, column])
                if not 0 < start <= week < start + u.duration
                and (year.year, week) >= (u.first_year or 0, u.first_week)
                and year.year <= (u.last_year or 9999)
            ),
            key=lambda unit: unit.cost_per_mwh,
        )
        for working in itertools.product((True, False), repeat=len(units)):
            chance = math.prod(
                1 - u.forced_outage_rate if up else u.forced_outage_rate for u, up in zip(units, working)
            )
            left, cost = hours.copy(), 0.0
            for unit in itertools.compress(units, working):
                cost += unit.cost_per_mwh * left.clip(0, unit.capacity_mw).sum()
                left -= unit.capacity_mw
            lost = left > 1e-7
            totals += chance * np.array([lost.reshape(-1, 24).any(axis=1).sum(), lost.sum(), left.clip(0).sum(), cost])
    return totals


@pytest.mark.parametrize("seed", range(9))
def test_random_fleets_equal_the_sum_over_every_state(seed):
    rng, digits = random.Random(seed), (-1, 0, 7)[seed % 3]
    units = [
        {
            "name": f"U{i}",
            "capacity_mw": round(rng.uniform(10, 60), digits),
            "forced_outage_rate": rng.choice([0, 0.02, 0.1, 0.5, 1]),
            "cost_per_mwh": rng.choice([-2, 5, 5, 30]),
            "duration": rng.choice([0, 2, 7, 52]),
            "max_shift": rng.choice([None, 0, 3]),
            **rng.choice(
                [
                    {},
                    {},
                    {"first_year": rng.choice([2028, 2029, 2030]), "first_week": rng.randint(1, 52)},
                    {"last_year": 2030},
                ]
            ),
        }
        for i in range(rng.randint(3, 6))
    ]
    years = [
        {"year": year, "peak_mw": sum(u["capacity_mw"] for u in units) * rng.uniform(0.5, 1.1)}
        for year in (2030, 2031, 2032)
    ]
    load = [{"hour": hour + 1, "load": rng.uniform(0.2, 1)} for hour in range(rng.choice([8736, 8760, 8784]))]
    settings = {"outage_cost_per_mwh": 900, "load_growth_pct": rng.choice([0, 2]), "time_limit": 0.5}
    case = make_case("reliability", settings, units=units, years=years, load=load)
    result = planning.solve(case)
    expected = np.array(
        [by_every_state(case, result.view.point.plan, year, i) for i, year in enumerate(case.rows("years"))]
    )
    assert result.tables["years"][list(FIGURES)].to_numpy() == pytest.approx(expected, rel=1e-8, abs=1e-7)
    assert result.metrics["total_cost"] == pytest.approx(expected[:, 3].sum() + 900 * expected[:, 2].sum())
    assert result.metrics["lole_variance"] == pytest.approx(expected[:, 0].var())


def test_a_grid_that_is_not_exact_stays_within_a_thousandth(monkeypatch):
    case, rng = planning.load_case("rts-1-year"), random.Random(1)
    units = [
        unit | {"capacity_mw": round(unit["capacity_mw"] * rng.uniform(0.95, 1.05), 2)}
        for unit in case.records("units")
    ]
    case = case.with_tables({"units": units})
    plan = OutageProblem(case).level_reserve(np.zeros((1, 52))) + 1
    assert not planning.studies.reliability.check.thermal_fleet(case).exact
    coarse = judge(case, plan).detail.sum(axis=1)
    forget_everything()
    monkeypatch.setattr(convolution, "MOST_CELLS", 400_000)
    assert planning.studies.reliability.check.thermal_fleet(case).exact
    assert coarse == pytest.approx(judge(case, plan).detail.sum(axis=1), rel=1e-3)
