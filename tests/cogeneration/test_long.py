import numpy as np
import pytest

import planning
from planning.runtime.caches import forget_everything
from planning.studies.cogeneration import engine
from planning.studies.cogeneration.solve import windows
from scripts import district
from tests.support import solve_until, validated_charts

WEEK = planning.load_case("district-week")


def test_the_bundled_cases_are_what_their_script_makes():
    assert all(planning.load_case(name) == case for name, case in district.cases().items())


def test_the_week_is_a_plant_that_can_exist_whose_goals_pull_apart():
    result = solve_until(
        WEEK, lambda result: result.metrics["crisp_cost"] < 110_995 and result.metrics["satisfaction"] > 0.72
    )
    assert result.metrics["crisp_cost"] == pytest.approx(110_994.23, abs=1)  # as PyPSA finds, in the benchmark
    assert 0.72 < result.metrics["satisfaction"] < 0.74 and result.metrics["efficiency_pct"] < 90 and not result.notes
    charts = validated_charts(result)
    assert {"running", "regions"} <= set(charts)
    nodes = charts["sankey"].data[0].node
    for column in set(nodes.x):  # labels stand at their nodes' middles, and are 12 pixels high
        assert (np.diff([y for x, y in zip(nodes.x, nodes.y) if x == column]) * 360 > 14).all()
    hoping = solve_until(WEEK.updated({"cost_saving_pct": 3}), lambda result: result.metrics["satisfaction"] > 0.6)
    assert hoping.metrics["overrun_pct"] > result.metrics["overrun_pct"] + 0.5


@pytest.mark.parametrize(
    "changes",
    [
        {"objective": "cost"},
        {"objective": "cost", "tank_end_mwh": 60, "tank_fill_max_mw": 0.8, "battery_max_mwh": 5},
        {"cost_saving_pct": 1},
        {"use_goals": "cost+emissions"},
    ],
)
def test_windows_come_near_the_exact_answer_and_their_bound_holds(changes, monkeypatch):
    """Two spring days, in which engines start and stop, cut into windows as a year is."""
    case = district.district("", slice(2400, 2448), **changes)
    exact = solve_until(case, lambda result: False)
    assert exact.status == "optimal"
    if case.settings["objective"] == "compromise":
        parts = ("aspiration", "tolerance")
        case = case.updated({f"{g.spec.name}.{part}": getattr(g, part) for g in exact.view.goals for part in parts})
    forget_everything()
    monkeypatch.setattr(engine, "EXACT_UP_TO", 10)
    for name, periods in {"KEPT": 12, "AHEAD": 6, "IMPROVED": 24, "APART": 16}.items():
        monkeypatch.setattr(windows, name, periods)
    found = solve_until(case, lambda result: False)
    forget_everything()
    if case.settings["objective"] == "cost":
        cost, least = found.metrics["cost"], exact.metrics["cost"]
        assert least * 0.98 < cost * (1 - found.gap) <= least * (1 + 1e-7) <= cost * (1 + 2e-7) < least * 1.01
    else:
        score, best = found.metrics["satisfaction"], exact.metrics["satisfaction"]
        assert best - 0.1 < score <= best + 1e-6 <= score / (1 - found.gap) + 2e-6
