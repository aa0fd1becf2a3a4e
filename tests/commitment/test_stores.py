"""No store cycles or spills in vain, in a small case or by the stages of a large one."""

import random

import highspy
import numpy as np
import pytest

import planning
from planning.runtime import compiled
from planning.studies.commitment.solve import coupled
from planning.studies.commitment.solve.problem import Stores
from tests.commitment.test_modern import CHEAP, SEEDS, figures, random_fleet, with_tables, worked


@pytest.fixture(params=["whole", "by stages"], autouse=True)
def either_way(request, monkeypatch):
    if request.param == "by stages":
        monkeypatch.setattr(coupled, "QUICK_TO_PROVE", 0)
        compiled.load(coupled.KERNEL)


@pytest.mark.parametrize("objective", ["cost", "reserve"])
def test_a_lake_with_room_spills_nothing(objective):
    result = worked("needless-spill", objective=objective)
    assert figures(result, "cost") == [7500]
    assert list(result.tables["storage"]["level_mwh"]) == pytest.approx([20, 40, 60])


@pytest.mark.parametrize("objective", ["cost", "reserve"])
def test_a_battery_is_idle_while_wind_is_curtailed(objective):
    result = worked("cycling-in-a-surplus", objective=objective)
    assert figures(result, "cost", "curtailed_mwh") == [6000, 300]
    assert not result.tables["storage"]["discharge_mw"].any()


def test_a_lake_spills_early_only_to_make_room_for_output_that_must_be_taken():
    """A must give 20 MW in hour 2, so 15 are pumped. The lake holds 30, and so may have only 15 before."""
    lake = {"power_mw": 0, "charge_mw": 20, "inflow_mw": 25}
    result = planning.solve(with_tables(CHEAP | {"must_run": 1}, [20, 5], storage=[lake]))
    assert list(result.tables["storage"]["level_mwh"]) == pytest.approx([15, 30])


def test_output_that_must_be_taken_is_lost_by_turns_and_never_by_flowing_both_ways():
    """The full battery gives 5 MWh in hour 1, to make room for 10 at half efficiency in hour 2."""
    battery = {"efficiency": 0.5, "initial_mwh": 30}
    result = planning.solve(with_tables(CHEAP | {"must_run": 1}, [25, 10], storage=[battery]))
    storage = result.tables["storage"]
    assert [*storage["discharge_mw"], *storage["charge_mw"]] == pytest.approx([5, 0, 0, 10])


def least_moved(case, left_mw):
    """The least charge and discharge with which the stores and renewables can meet what the units leave."""
    highs, supply, moved = highspy.Highs(), [0] * len(left_mw), 0
    highs.silent()
    for power, energy, intake, efficiency, level, final, inflow in np.transpose(Stores.of(case)).tolist():
        for hour in range(len(left_mw)):
            charge, discharge, filling = highs.addVariable(), highs.addVariable(), highs.addBinary()
            level = level + efficiency * charge - discharge + highs.addVariable(0, inflow)
            highs.addConstrs(charge <= intake * filling, discharge <= power * (1 - filling))
            highs.addConstrs(level >= 0, level <= energy)
            supply[hour] = supply[hour] + discharge - charge
            moved = moved + charge + discharge
        highs.addConstr(level >= final)
    for period, given, left in zip(case.rows("periods"), supply, left_mw):
        free = highs.addVariable(period.renewable_min_mw - 1e-6, period.renewable_max_mw + max(0, -period.load_mw))
        highs.addConstr(given + free == left)
    highs.minimize(moved)
    highspy.Highs.resetGlobalScheduler(True)
    return highs.getObjectiveValue()


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_random_stores_move_and_spill_no_more_than_they_must(seed):
    rng, result = random.Random(seed), None
    while result is None or result.status != "optimal":
        if (case := random_fleet(rng)).rows("storage"):
            result = planning.solve(case.updated({"objective": rng.choice(["cost", "reserve"])}))
    plan, stores = result.view.point.plan, Stores.of(case)
    left = case.column("periods", "load_mw").clip(0) - plan.output_mw.sum(axis=0) - result.view.point.detail.unserved_mw
    assert plan.charge_mw.sum() + plan.discharge_mw.sum() <= least_moved(case, left.tolist()) + 1e-2
    for store, level in enumerate(plan.level_mwh):
        gained = stores.efficiency[store] * plan.charge_mw[store] - plan.discharge_mw[store]
        spilt = gained + stores.inflow_mw[store] - np.diff(level, prepend=stores.initial_mwh[store])
        for hour in np.flatnonzero(spilt > 1e-4):  # it is full then, or will be with no more inflow
            assert level[hour] + np.append(0, gained[hour + 1 :].cumsum()).max() > stores.energy_mwh[store] - 1e-4
