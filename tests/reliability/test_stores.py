import numpy as np
import pytest

import planning
from planning.studies.reliability.check import judge
from planning.studies.reliability.net_load import hours_of
from planning.studies.reliability.solve.problem import OutageProblem
from tests.reliability.test_modern_fleets import HEAD, hours, random_case, year_of
from tests.support import make_case, validated_charts


def evening_peak(units, days=1):
    return make_case(
        "reliability",
        {"method": "levelise"},
        units=f"{HEAD},co2_per_mwh,first_year,first_week,energy_mwh,efficiency; Battery,50,0,0,0,,,,200,0.8; {units}",
        years="year,peak_mw; 2030,150",
        load=hours(*([95] * 20 + [150] * 4) * days),
    )


def test_a_store_charges_only_up_to_the_thermal_capacity():
    """It takes 5 MW for 20 hours, and gives 80 of the 200 MWh that are lacking."""
    case = evening_peak("A,100,0,10,0,0.5,,,,")
    assert year_of(case) == pytest.approx([1, 4, 120, 24_000, 0, 1200])
    assert list(hours_of(case, 2030).store_mw["Battery"]) == pytest.approx([-5] * 20 + [20] * 4)
    week = {trace.name: list(trace.y) for trace in validated_charts(planning.solve(case))["week"].data}
    assert week["Charging"] == pytest.approx([-5] * 20 + [0] * 4)


def test_charging_that_a_failure_stops_is_not_lost_load():
    """With B failed, 95 MW are left for the 20 hours of 95 MW. The store's 5 MW then go without."""
    case = evening_peak("A,95,0,10,0,,,,,; B,5,0.5,20,0,,,,,")
    assert year_of(case)[:4] == pytest.approx([1, 4, 4 * 32.5, 24 * (950 + 0.5 * 100)])


def test_a_new_unit_raises_the_limit_of_charging_from_its_first_week():
    case = evening_peak("A,100,0,10,0,,,,,; B,2,0,10,0,,2030,2,,", days=14)
    assert hours_of(case, 2030).store_mw["Battery"][[0, 167, 168, 335]] == pytest.approx([-5, 20, -7, 28])


def test_a_last_week_of_eight_days_has_eight_days_water():
    units = f"{HEAD},weekly_energy_mwh; A,100,0,0,0,; Lake,20,0,0,0,1764"
    case = make_case("reliability", units=units, years="year,peak_mw; 2030,110", load=hours(*[110] * 8760))
    assert year_of(case)[:3] == [0, 0, 0]
    assert hours_of(case, 2030).reservoir_mw["Lake"] == pytest.approx(np.full(8760, 10.5))


@pytest.mark.parametrize("seed", range(40))
def test_stores_never_add_risk_to_a_fleet_in_any_week(seed):
    case = random_case(seed, days=14).with_tables({"groups": []})
    plan, units = OutageProblem(case).earliest + 1, case.records("units")

    def risk(stores):
        kept = [index for index, unit in enumerate(units) if unit["energy_mwh"] is None or unit["name"] in stores]
        return judge(case.with_tables({"units": [units[index] for index in kept]}), plan[kept]).detail[:, :, :3]

    without = risk([])
    for stores in (["S1"], ["S2"], ["S1", "S2"]):
        assert (risk(stores) <= without * (1 + 1e-9) + 1e-9).all()
