"""The two-stage case, whose plans were worked out by hand, and the bundled island."""

import json
from pathlib import Path

import numpy as np
import pytest

import planning
from planning.adequacy.production import FIGURES
from planning.api import front_of
from planning.pareto.archive import BrokenPlan
from planning.studies.investment import check, rules
from planning.studies.investment.maintenance import MaintainedFleet
from planning.studies.investment.what_if import WHAT_IF
from planning.studies.reliability.check import judge as judge_outages
from scripts import island_2045
from tests.investment.oracle import as_reliability
from tests.support import make_case, validated_charts

TWO_STAGES = planning.load_case(Path(__file__).parents[1] / "samples" / "investment-two-stages")
STANDING = {"never": (0, 0), 2035: (0, 1), 2030: (1, 1)}
BY_HAND = (
    ("never", "never", 653912.21, 1.0, 11880.00),
    ("never", 2035, 590005.90, 0.1, 11448.00),
    ("never", 2030, 626274.50, 0.1, 9201.60),
    (2035, "never", 656554.52, 0.19, 12852.00),
    (2035, 2035, 606496.77, 0.1, 11836.80),
    (2035, 2030, 642765.37, 0.1, 9590.40),
    (2030, "never", 688304.50, 0.19, 12887.64),
    (2030, 2035, 638246.75, 0.1, 11872.44),
    (2030, 2030, 674515.35, 0.1, 9626.04),
)


def codes(result):
    return {note.code for note in result.messages}


def with_candidates(case, *more, **cells):
    return case.with_tables({"candidates": [*(row | cells for row in case.records("candidates")), *more]})


def test_every_plan_has_the_figures_worked_by_hand():
    for turbine, sun, *figures in BY_HAND:
        metrics = check.judge(TWO_STAGES, np.transpose([STANDING[turbine], STANDING[sun]])).metrics
        assert [metrics[name] for name in ("total_cost", "worst_lole_days", "co2_t")] == pytest.approx(
            figures, abs=6e-3
        )


def test_the_compromise_builds_the_sun_at_once_and_no_turbine():
    result = planning.solve(TWO_STAGES)
    assert result.status == "optimal" and result.metrics["satisfaction"] == pytest.approx(2 / 3)
    assert result.tables["builds"].values.tolist() == [["Sun", 2030, 1, 80]]
    assert list(result.tables["stages"]) == ["year", *FIGURES]
    assert result.report.decision(result.view) == "Build 80 MW of sun by 2030."
    # The sun gives 480 MWh a day, of the 1,800 and 2,160 asked for less the 13.2 and 168 that go unserved.
    assert result.metrics["investment"] == 240_000
    assert result.metrics["renewable_pct"] == pytest.approx(100 * 960 / (3960 - 13.2 - 168))
    charts = validated_charts(result)
    standing = {(bar.name, bool(bar.marker.pattern.shape)): bar.y for bar in charts["capacity"].data[:3]}
    assert standing == {("Coal", False): (100, 0), ("Gas", False): (100, 100), ("Sun", True): (80, 80)}
    assert np.sum([bar.y for bar in charts["energy"].data], axis=0) == pytest.approx([1786.8, 1992], abs=1)


@pytest.mark.parametrize(
    "plan", [[[1, 0], [0, 1]], [[0, 0], [2, 0]], [[0, 1], [0, 1]], [[0, 0], [0, 0]], [[1, 0], [1, 1]]]
)
def test_the_checker_refuses_removal_too_many_too_early_too_risky_and_what_was_decided_otherwise(plan):
    turbine, sun = TWO_STAGES.records("candidates")
    decided = [{"name": "Turbine", "year": 2030, "blocks": 0}] if plan[1] == [1, 1] else []
    case = TWO_STAGES.with_tables({"candidates": [turbine, sun | {"first_year": 2031}], "decided": decided})
    with pytest.raises(BrokenPlan):
        check.judge(case.updated({"risk_limit": 0.5}), np.array(plan))


@pytest.mark.parametrize("max_new", [1, 300])
def test_a_case_that_no_building_can_make_adequate_names_the_stage_and_the_shortfall(max_new):
    """With gas out, 2035 has only the turbine's 60 MW and the sun's 40 for its 120. So 20 MW are lacking."""
    rows = [
        row | {"max_new": max_new, "capacity_mw": row["capacity_mw"] / max_new, "forced_outage_rate": 0}
        for row in TWO_STAGES.records("candidates")
    ]
    result = planning.solve(TWO_STAGES.with_tables({"candidates": rows}).updated({"risk_limit": 0.02}))
    assert result.status == "infeasible"
    assert result.reason.startswith("2035 falls short whatever is built: its risk is at least 0.1 days a year")
    assert "lacks about 20 MW" in result.reason and "2030" not in result.reason


def test_a_risk_that_just_meets_the_limit_is_allowed():
    result = planning.solve(TWO_STAGES.updated({"risk_limit": 2.4, "risk_measure": "hours", "objective": "cost"}))
    assert result.metrics["total_cost"] == pytest.approx(590005.90)


def test_candidate_stores_are_warned_off_days():
    store = {"name": "Store", "capacity_mw": 10, "energy_mwh": 10, "build_cost": 9, "life_years": 9, "max_new": 1}
    case = with_candidates(TWO_STAGES, store)
    assert "stores-counted-in-days" in codes(planning.solve(case))
    assert "stores-counted-in-days" not in codes(planning.solve(case.updated({"risk_measure": "energy"})))
    assert "stores-counted-in-days" not in codes(planning.solve(TWO_STAGES))


@pytest.mark.parametrize(
    ("code", "cells", "changes"),
    [
        ("co2-taken-as-0", {"co2_per_mwh": None}, {}),
        ("nothing-to-build", {"max_new": 0}, {}),
        ("risk-limit-lax", {}, {"risk_limit": 2000}),
        ("no-outage-cost", {}, {"objective": "emissions", "outage_cost_per_mwh": 0}),
    ],
)
def test_what_could_mislead_is_said(code, cells, changes):
    assert code in codes(planning.solve(with_candidates(TWO_STAGES, **cells).updated(changes)))
    assert code not in codes(planning.solve(TWO_STAGES))


def test_one_stage_with_no_discount_and_no_profile_costs_what_hand_arithmetic_gives():
    """Gas fails one day in ten. Alone it gives 1,920 of the day's 2,160 MWh; with the turbine, all of them."""
    turbine = TWO_STAGES.records("candidates")[0] | {"forced_outage_rate": 0, "cost_per_mwh": 80}
    gas = TWO_STAGES.records("units")[1] | {"cost_per_mwh": 50}
    tables = {"units": [gas], "candidates": [turbine], "profiles": [], "stages": [{"year": 2035, "peak_mw": 120}]}
    changes = {"discount_pct": 0, "last_stage_years": 2, "objective": "risk", "outage_cost_per_mwh": 100}
    result = planning.solve(TWO_STAGES.with_tables(tables).updated(changes))
    running = 0.9 * (1920 * 50 + 240 * 80) + 0.1 * (1440 * 80 + 720 * 100)
    assert result.metrics["total_cost"] == pytest.approx(2 * (90_000 / 20 + turbine["fixed_cost"] + running))


def test_a_tiny_risk_is_labelled_briefly_and_hovering_gives_it():
    unit = {"name": "Gas", "capacity_mw": 200, "forced_outage_rate": 1e-4, "cost_per_mwh": 50}
    result = planning.solve(TWO_STAGES.with_tables({"units": [unit]}).updated({"objective": "cost"}))
    (risk,) = (bar for bar in validated_charts(result)["capacity"].data if bar.yaxis == "y2")
    assert risk.text == ("&lt; 0.01",) * 2 and risk.hovertext[0].endswith("2030: 0.0001")


def test_stores_alone_serve_nothing():
    store = {"name": "Store", "capacity_mw": 20, "energy_mwh": 80, "build_cost": 9, "life_years": 9, "max_new": 2}
    result = planning.solve(TWO_STAGES.with_tables({"units": [], "candidates": [store]}).updated({"objective": "cost"}))
    assert result.tables["stages"].eens_mwh.tolist() == pytest.approx([1800, 2160])
    assert result.tables["builds"].empty and validated_charts(result)


def test_the_answer_names_the_first_step_and_then_the_rest():
    steps = (("Sun", 2030, 1), ("Sun", 2035, 2), ("Turbine", 2030, 0), ("Turbine", 2035, 2))
    decided = [{"name": name, "year": year, "blocks": blocks} for name, year, blocks in steps]
    result = planning.solve(with_candidates(TWO_STAGES, max_new=2).with_tables({"decided": decided}))
    words = "Build 80 MW of sun by 2030, and a further 200 MW by 2035, mostly gas."
    assert result.report.decision(result.view) == words


def test_a_candidate_may_not_have_a_units_name():
    with pytest.raises(planning.CaseError, match="'Coal' is also a unit's name"):
        with_candidates(TWO_STAGES, TWO_STAGES.records("candidates")[0] | {"name": "Coal"})


def test_drivers_equal_the_tables_changed_by_hand():
    coal, gas = TWO_STAGES.records("units")
    turbine, sun = TWO_STAGES.records("candidates")
    by_hand = TWO_STAGES.with_tables(
        {
            "units": [coal | {"last_year": 2029}, gas | {"cost_per_mwh": 100}],
            "candidates": [turbine | {"cost_per_mwh": 160, "build_cost": 45_000}, sun | {"build_cost": 120_000}],
            "stages": [{"year": 2030, "peak_mw": 110}, {"year": 2035, "peak_mw": 132}],
        }
    )
    driven = TWO_STAGES.updated({"close": "Coal:2030", "by_fuel_pct": "gas:200", "build_pct": 50, "demand_pct": 110})
    assert planning.solve(driven).metrics == pytest.approx(planning.solve(by_hand).metrics)
    assert planning.solve(TWO_STAGES.updated({"close": "coal:2050"})).metrics == planning.solve(TWO_STAGES).metrics
    assert "retires-within-a-stage" in codes(planning.solve(TWO_STAGES.updated({"close": "coal:2032"})))
    for wrong, words in (("cole:2035", "Did you mean 'coal'"), ("coal", "as in coal:2035")):
        with pytest.raises(planning.CaseError, match=words):
            TWO_STAGES.updated({"close": wrong})


@pytest.mark.parametrize(("without", "cost"), [("Turbine+Sun", 653912.21), ("Coal+Gas", None)])
def test_a_case_may_lack_candidates_or_units(without, cost):
    result = planning.solve(TWO_STAGES.updated({"without": without, "objective": "cost"}))
    assert result.status == "optimal" and len(validated_charts(result)) > 4
    assert cost is None or result.metrics["total_cost"] == pytest.approx(cost)


def test_a_kept_plan_is_scored_under_other_figures_and_a_forced_choice_holds():
    cheapest = planning.solve(TWO_STAGES.updated({"objective": "cost"}))
    assert planning.score(TWO_STAGES, cheapest).metrics["total_cost"] == pytest.approx(590005.90)
    broken = planning.score(TWO_STAGES.updated({"without": "Sun", "risk_limit": 0.5}), cheapest)
    assert broken.status == "infeasible" and "In 2035 the risk is 1 days a year" in broken.reason
    decisions = WHAT_IF.decisions(TWO_STAGES, cheapest.view.point.plan)
    (wanted,) = WHAT_IF.alternatives(TWO_STAGES, decisions, ("Turbine", 2035)).values()
    assert planning.solve(WHAT_IF.force(cheapest.case, wanted).case).metrics["total_cost"] == pytest.approx(606496.77)
    json.dumps(cheapest.to_dict())


def test_futures_need_no_code_of_the_studys_own():
    """Were coal gone from the start, both stages would be short whenever gas fails."""
    case = TWO_STAGES.with_tables({"futures": [{"name": "Early", "close": "coal:2030"}]})
    found = planning.futures(case)
    outcomes = found.to_dict()["outcomes"]
    robust = {row["future"]: row for row in outcomes if row["plan"] == found.robust}
    assert robust["Early"]["worst_lole_days"] == pytest.approx(0.1)
    assert found.score == pytest.approx(min(row["satisfaction"] for row in robust.values())) and found.score > 0.5


def test_each_block_fails_on_its_own_in_the_simulation():
    case = with_candidates(TWO_STAGES, max_new=3).updated({"objective": "risk", "samples": 20_000})
    result = planning.solve(case)
    simulated = planning.simulate(case, result).tables["years"].iloc[-1]
    planned = result.tables["stages"].iloc[-1]
    assert planned.lole_hours > 0 and abs(simulated.lole_hours - planned.lole_hours) < 4 * simulated.lole_hours_error


@pytest.mark.parametrize(
    ("stage", "blocks"), [(3, (3, 14, 1, 8, 3, 0)), pytest.param(1, (0, 6, 2, 0, 1, 0), marks=pytest.mark.long)]
)
def test_with_maintenance_the_figures_are_reliabilitys_and_the_risk_is_near_that_of_its_levelling(stage, blocks):
    island = planning.load_case("island-2045")
    ours = rules.year_figures(island, stage, blocks)
    year = as_reliability(island, island.rows("stages")[stage], blocks, method="levelise")
    thermal, weeks = rules.thermal_and_loads(island, stage, blocks)
    first_weeks = iter(MaintainedFleet(thermal, weeks).running.argmin(axis=1) + 1)
    starts = np.array([[next(first_weeks) if unit.duration else 0] for unit in year.rows("units")])
    assert ours[:6] == pytest.approx(judge_outages(year, starts).detail.sum(axis=(0, 1)), rel=1e-6)
    levelled = planning.solve(year).tables["years"].iloc[0]
    assert ours[:3] == pytest.approx([levelled[name] for name in FIGURES[:3]], rel=0.1)


@pytest.mark.long
@pytest.mark.parametrize("peak_mw", [2400, 2650, 2850, 3050])
def test_on_the_ieee_test_system_the_risk_is_within_a_tenth_of_levelling(peak_mw):
    rts = planning.load_case("rts-1-year")
    columns = ("name", "capacity_mw", "forced_outage_rate", "cost_per_mwh", "duration")
    units = [{name: unit[name] for name in columns} for unit in rts.records("units")]
    case = make_case("investment", units=units, load=rts.records("load"), stages=[{"year": 2030, "peak_mw": peak_mw}])
    levelled = planning.solve(as_reliability(case, case.rows("stages")[0], (), method="levelise")).tables["years"]
    assert rules.year_figures(case, 0, ())[:4] == pytest.approx([levelled[name][0] for name in FIGURES[:4]], rel=0.1)


@pytest.mark.long
def test_the_bundled_case_is_what_its_script_makes():
    assert island_2045.cases()["island-2045"] == planning.load_case("island-2045")


@pytest.mark.long
def test_a_search_on_workers_gives_a_front():
    small = with_candidates(TWO_STAGES, max_new=80).updated({"time_limit": 10})
    assert front_of(small).engine.workload and front_of(small).engine.parallel
    planning.trade_off(small)
    assert len(front_of(small).archive.points) > 2
